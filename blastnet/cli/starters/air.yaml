# Compressed air: a compressor house, a shaft main, and a ring that serves two faces and a refuge.
# The figures are illustrative: put in your own, then run `blastnet check --with air,targets` on this file.
blastnet: 1
name: Air ring
mission: 8 h                      # the time over which the supply must hold

# Written below as $name. `--set leak=8m3/min`, `sweep` and `limit` change them.
parameters:
  leak: 4 m3/min                  # free air; cfm, l/s and m3/h are read too
  ring: 100 mm

# Kinds of thing: every mention is a new, independent copy. `repair` serves `--with availability`.
parts:
  compressor: {mttf: 4000 h, repair: 24 h}
  pipe: {rate: 0.4 /km/year, repair: 6 h}

system:
  network:
    air: {pressure: 7 bar, needs: 5.5 bar}    # gauge: what the house holds, and the least that a consumer needs
    sources: [house]
    targets: [face-1, face-2, refuge]
    nodes:                        # or a spreadsheet: `nodes: places.csv`
      house: {compressors: [{use: compressor, gives: 25 m3/min, count: 3}]}
      shaft: {elevation: -400 m, leak: $leak}
      face-1: {elevation: -400 m, demand: 20 m3/min}
      face-2: {elevation: -400 m, demand: 15 m3/min}
      refuge: {elevation: -400 m, demand: 2 m3/min, needs: 4 bar}
    links:                        # or a spreadsheet: `links: pipes.csv`
      - {from: house, to: shaft, via: pipe, length: 400 m, diameter: 150 mm}    # one way, like a check valve
      - {chain: [shaft, face-1, refuge, face-2, shaft], via: pipe, step_length: 400 m, diameter: $ring, both_ways: true}

require:
  reliability: 0.999              # the chance that every consumer has its pressure
  target_failure: 0.0005          # the most for any one consumer
