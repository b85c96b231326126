# An accident needs several dangerous conditions at once. The customary norm is one in a million in a year.
# The figures are illustrative: put in your own, then run `blastnet check` on this file.
blastnet: 1
name: Hazard study

# Written below as $name. `--set inspection=6month`, `sweep` and `limit` change them.
parameters:
  inspection: 7 day

hazards:
  period: 1 year
  conditions:
    gas: {onset: 2 /year, lasts: 3 h}                               # comes and goes
    arc: {onset: 0.5 /year, lasts: 2 s}
    relay-dead: {onset: 0.1 /year, inspected_every: $inspection}    # stays hidden until an inspection
  situations:
    ignition: [gas, arc, relay-dead]

require:
  hazard: 1e-6

# Priced alternatives: `blastnet improve` finds the cheapest that pass.
choices:
  inspection: [{value: 6 month, cost: 0}, {value: 30 day, cost: 1200}, {value: 7 day, cost: 4000}]
