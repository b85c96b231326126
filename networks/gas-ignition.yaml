# Firedamp in a heading, against the norm of one explosion in a million years. An ignition needs gas, a source,
# and the protection against that source to be dead, all at once. The figures are illustrative: use your own.
blastnet: 1
name: Gas ignition in a heading
parameters:
  monitor_check: 7 day
  relay_check: 30 day
hazards:
  period: 1 year
  conditions:
    gas: {onset: 4 /year, lasts: 3 h}
    monitor-dead: {onset: 0.3 /year, inspected_every: $monitor_check}
    cable-arc: {onset: 0.5 /year, lasts: 2 s}
    relay-dead: {onset: 0.1 /year, inspected_every: $relay_check}
    switch-sparks: {onset: 3000 /year, lasts: 0.2 s}
    enclosure-open: {onset: 0.01 /year, inspected_every: 1 day}
  situations:
    damaged-cable: [gas, monitor-dead, cable-arc, relay-dead]
    open-switchgear: [gas, monitor-dead, switch-sparks, enclosure-open]
require:
  hazard: 1e-6
choices:
  monitor_check: [{value: 90 day, cost: 0}, {value: 30 day, cost: 900}, {value: 7 day, cost: 4200}]
  relay_check: [{value: 6 month, cost: 0}, {value: 30 day, cost: 1500}]
