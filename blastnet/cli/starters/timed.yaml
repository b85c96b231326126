# A bench with delays. A hole that fires can cut a surface line near it that the signal has yet to pass.
# The figures are illustrative. `reach` and `chance` are made up: only your own site can give them.
# Run `blastnet check --with timing` on this file, then again with `--set in_hole=100ms`.
blastnet: 1
name: Timed bench

# Written below as $name. `--set`, `sweep` and `limit` change them.
parameters:
  in_hole: 500 ms

# Kinds of thing: every mention is a new, independent copy.
parts:
  connector: {fails: 5e-5, delay: 25 ms}
  row-connector: {fails: 5e-5, delay: 67 ms}
  back-up: {fails: 1e-4, delay: 109 ms}
  detonator: {fails: 2e-5, delay: $in_hole}

system:
  network:
    timing:
      scatter: 0.5 %              # the standard deviation of each delay
      cut_off: {reach: 6 m, chance: 0.3}    # how near a hole must be to a line, and how often it then cuts it
      neighbours: 4.5 m           # holes this close should fire in their planned order
    sources: [a1]
    targets: [{range: a1..a5}, {range: b1..b5}]
    in_hole: detonator
    nodes:                        # in metres; a hole list gives these, as in `blastnet init bench`
      a1: {at: [0, 0]}
      a2: {at: [4, 0]}
      a3: {at: [8, 0]}
      a4: {at: [12, 0]}
      a5: {at: [16, 0]}
      b1: {at: [0, 3.5]}
      b2: {at: [4, 3.5]}
      b3: {at: [8, 3.5]}
      b4: {at: [12, 3.5]}
      b5: {at: [16, 3.5]}
    links:
      - {chain: [{range: a1..a5}], via: connector}
      - {from: a1, to: b1, via: row-connector}
      - {chain: [{range: b1..b5}], via: connector, both_ways: true}
      - {between: [a5, b5], via: back-up}

require:
  reliability: 0.999              # the chance that every hole fires
  out_of_sequence: 0.001          # the most for any pair of neighbours to fire the wrong way round
