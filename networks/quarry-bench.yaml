# A production bench of 5 rows of 24 holes, started from the middle of the front row.
# Each row is fed through a tie at every fourth hole, so most holes can be reached by more than one route.
# The part figures are illustrative: use your own.
blastnet: 1
name: Quarry bench, 5 rows of 24
parameters:
  tie_every: 4
  primers: 2
parts:
  connector: {fails: 5e-5, note: surface delay between holes}
  row-tie: {fails: 1e-4, note: surface delay between rows}
  downline: {fails: 5e-4, note: in-hole detonator with its tube}
elements:
  lead-in: {fails: 2e-5}
system:
  series:
    - lead-in
    - pattern:
        rows: 5
        holes_per_row: 24
        start: 12
        along: connector
        across: row-tie
        ties: {every: $tie_every}
        in_hole: {parallel: [{use: downline, count: $primers}]}
require:
  reliability: 0.99
  expected_lost: 0.05
choices:
  tie_every: [{value: 12, cost: 0}, {value: 4, cost: 130}, {value: 2, cost: 320}, {value: 1, cost: 700}]
  primers: [{value: 1, cost: 0}, {value: 2, cost: 1100}]
