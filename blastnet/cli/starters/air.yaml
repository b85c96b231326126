# Compressed air: a compressor house, a shaft main, and a ring that serves three faces.
# The figures are illustrative: put in your own, then run `blastnet check --with targets` on this file.
blastnet: 1
name: Air ring
mission: 8 h                      # the time over which the supply must hold

# Written below as $name. `--set 'leak=1 W'`, `sweep` and `limit` change them.
parameters:
  leak: 0.2 W                     # Pa m3/s, or free air such as 0.0001 m3/min

# Kinds of thing: every mention is a new, independent copy. `repair` serves `--with availability`.
parts:
  compressor: {mttf: 4000 h, repair: 24 h}
  pipe: {rate: 0.4 /km/year, repair: 6 h}
  drill: {mttf: 9000 h, repair: 2 h}

# Single things: every mention is the same one.
elements:
  compressors: {at_least: {need: 2, of: [{use: compressor, count: 3}]}}
  tightness:                      # a pessimistic index of how fast leaks drain the pressure margin
    leak: {flow: $leak, supply: 0.7 MPa, consumer: 0.5 MPa, volume: 60 m3}
    repair: 4 h

system:
  series:
    - compressors
    - tightness
    - network:
        sources: [station]
        targets: {face-1: drill, face-2: drill, face-3: null}   # each with its own machine, or none
        links:
          - {from: station, to: shaft, via: pipe, length: 400 m}   # one way
          - {between: [shaft, face-1], via: pipe, length: 300 m}   # both ways
          - {chain: [face-1, face-2, face-3, shaft], via: pipe, step_length: 500 m, both_ways: true}

require:
  reliability: 0.99               # the chance that every face is served for the whole mission
  target_failure: 0.005           # the most for any one face
