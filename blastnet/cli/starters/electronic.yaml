# An electronic shot: a firing line, a bus, and a branch line along each row with the detonators clipped to it.
# The figures are illustrative, and are for faults that arise after the last circuit test. Put in your own,
# then run `blastnet check` on this file.
blastnet: 1
name: Electronic shot

# Kinds of thing: every mention is a new, independent copy.
parts:
  firing-line: {fails: 5e-5}
  bus: {fails: 2e-5}
  wire: {fails: 5e-6, note: a break in the branch line between two holes}
  clip: {fails: 1e-5}
  detonator: {fails: 2e-5}

# Single things: every mention is the same one.
elements:
  blaster: {fails: 1e-5}
  short: {fails: 2e-5, note: a short or a leak anywhere that takes the whole circuit down}

system:
  series:
    - blaster
    - short
    - network:
        sources: [box]
        targets: [{range: a1..a12}, {range: b1..b12}, {range: c1..c10}]
        in_hole: {series: [clip, detonator]}    # these lose one hole; a broken wire loses all beyond it
        links:
          - {from: box, to: row-a, via: firing-line}
          - {chain: [row-a, row-b, row-c], via: bus}
          - {chain: [row-a, {range: a1..a12}], via: wire}
          - {chain: [row-b, {range: b1..b12}], via: wire}
          - {chain: [row-c, {range: c1..c10}], via: wire}

require:
  reliability: 0.998              # the chance that every hole fires
