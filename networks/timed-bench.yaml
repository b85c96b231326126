# The east bench with its delays, and a back-up line beside the ties between rows. With 500 ms in the holes, the
# back-up delivers before anything near it fires. The figures are illustrative, and `reach` and `chance` are made up.
blastnet: 1
name: East bench, with delays and cut-offs
parts:
  connector: {fails: 2e-5}
  row-tie: {fails: 5e-4}
  back-up: {fails: 5e-4, delay: 109 ms}
  detonator: {fails: 1e-5}
system:
  network:
    timing:
      cut_off: {reach: 6 m, chance: 0.5}
    holes:
      file: east-bench.csv
      skip: {Status: Abandoned}
      tie: {by: Surface Delay (ms), cases: {17: connector, 42: row-tie}}
      in_hole: detonator
      delays: {tie: Surface Delay (ms), in_hole: Downhole Delay (ms)}
    links:
      - {chain: [A8, B8, C8, D8], via: back-up}
require:
  reliability: 0.998
