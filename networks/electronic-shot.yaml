# An electronic shot of 86 holes on four branch lines. A broken wire loses the holes beyond it, and a short loses all.
# The part figures are illustrative, and are for faults that arise after the last circuit test: use your own.
blastnet: 1
name: Electronic shot, four branch lines
parameters:
  detonators: 1
parts:
  firing-line: {fails: 5e-5}
  bus: {fails: 2e-5}
  wire: {fails: 5e-6}
  clip: {fails: 1e-5}
  detonator: {fails: 2e-5}
  primer: {series: [clip, detonator]}
elements:
  blaster: {fails: 1e-5}
  short: {fails: 2e-5}
system:
  series:
    - blaster
    - short
    - network:
        sources: [box]
        targets: [{range: A01..A24}, {range: B01..B23}, {range: C01..C21}, {range: D01..D18}]
        in_hole: {parallel: [{use: primer, count: $detonators}]}
        links:
          - {from: box, to: branch-A, via: firing-line}
          - {chain: [branch-A, branch-B, branch-C, branch-D], via: bus}
          - {chain: [branch-A, {range: A01..A24}], via: wire}
          - {chain: [branch-B, {range: B01..B23}], via: wire}
          - {chain: [branch-C, {range: C01..C21}], via: wire}
          - {chain: [branch-D, {range: D01..D18}], via: wire}
require:
  reliability: 0.995
choices:
  detonators: [{value: 1, cost: 0}, {value: 2, cost: 2600}]
