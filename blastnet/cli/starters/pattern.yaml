# A bench of rows. Holes are called r1h1, r1h2, ... by row and hole.
# The figures are illustrative: put in your own, then run `blastnet check` on this file.
blastnet: 1
name: Bench

# Written below as $name. `--set rows=6`, `sweep` and `limit` change them.
parameters:
  rows: 3
  holes_per_row: 12
  tie_every: 4
  detonators_per_hole: 2

# Kinds of thing: every mention is a new, independent copy.
parts:
  connector: {fails: 2e-5}        # or 0.002 %, 1/50000, or {tested: {size: 200000, failed: 1, confidence: 0.9}}
  detonator: {fails: 2e-4}

system:
  pattern:
    rows: $rows
    holes_per_row: $holes_per_row
    start: 1                      # the hole of row 1 that the lead-in fires
    along: connector              # from hole to hole in a row, away from `start`
    across: connector             # from a row to the next
    ties: {every: $tie_every}     # or all, or hole numbers: [1, 6, 12]
    both_ways: false              # true for cord, which carries a signal either way
    in_hole: {parallel: [{use: detonator, count: $detonators_per_hole}]}

require:
  reliability: 0.999              # the chance that every hole fires

# Priced alternatives: `blastnet improve` finds the cheapest that pass.
choices:
  tie_every: [{value: 12, cost: 0}, {value: 4, cost: 40}, {value: 2, cost: 100}, {value: 1, cost: 220}]
  detonators_per_hole: [{value: 1, cost: 0}, {value: 2, cost: 300}]
