# A bench of uneven rows, read from its hole list. Two holes are abandoned, and six are wet.
# The list is made up, and the figures are illustrative: use your own.
blastnet: 1
name: East bench, from its hole list
parts:
  connector: {fails: 2e-5}
  detonator: {fails: 1e-5}
  doubled: {parallel: [{fails: 5e-4, count: 2}]}
system:
  network:
    holes:
      file: east-bench.csv
      skip: {Status: Abandoned}
      tie: connector
      in_hole: {by: Wet, cases: {Y: doubled}, else: detonator}
require:
  reliability: 0.998
