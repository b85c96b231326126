"""Small files that between them use every key. Their figures are made up."""

SHOT = """
name: A shot
uses_per_year: 40
records: {uses: 180, failed: 3, note: since the new crew}
parameters: {in_hole: 500 ms}
parts:
  connector: {fails: 0.02, delay: 25 ms, scatter: 1 ms}
  cord: {fails: 0.01, delay: 0.15 ms/m}
  detonator: {fails: 0.005, delay: $in_hole, scatter: 2 %}
  doubled: {parallel: [{use: detonator, count: 2, common: {beta: 0.1}}], delay: 475 ms}
system:
  network:
    timing: {scatter: 1 %, cut_off: {reach: 4 m, chance: 0.3}, neighbours: 20 ft}
    sources: [start]
    targets: [{range: h1..h2}, {range: h3..h4, via: doubled}]
    in_hole: detonator
    nodes: {h1: {at: [0, 0]}, h2: {at: [5, 0]}, h3: {at: [0, 4]}, h4: {at: [5, 4], via: {fails: 0.001}}}
    links:
      - {from: start, to: h1, via: cord, length: 200 m}
      - {from: h1, to: [{range: h2..h3}, h4], via: connector, delay: 42 ms}
      - {chain: [{range: h4..h2}], via: cord, both_ways: true}
    without: [h1->h4]
require: {failure: 0.5, out_of_sequence: 0.5}
"""

MINE = """
mission: 8 h
parts:
  screw: {mttf: 4000 h, repair: 24 h}
  pipe: {rate: 0.6 /km/year, repair: 4 h}
elements: {fan-1: screw, fan-2: screw}
groups: {fans: {of: [fan-1, fan-2], common: {alpha: [0.9, 0.1]}}}
causes: [fan-1]
system:
  network:
    air: {pressure: 7 barg, needs: 550 kPa, diameter: 4 in, roughness: 0.1 mm, temperature: 25 C}
    isolation: valves
    sources: [house]
    targets: consumers
    nodes:
      house:
        compressors:
          - {use: screw, gives: 30 m3/min, count: 3, common: {mgl: [0.1, 0.3]}}
          - {use: fan-1, gives: 200 l/s}
      level: {elevation: -450 m, leak: 240 m3/h, via: fan-2}
      stope: {elevation: -450 m, demand: 1000 cfm, shed: 1, label: Stope 4}
      refuge: {elevation: -1000 ft, demand: 2 m3/min, needs: 4 bar}
    links:
      - {from: house, to: level, via: pipe, length: 450 m, diameter: 150 mm, valves: both}
      - {chain: [level, stope, refuge], via: pipe, step_length: 300 m, both_ways: true, valves: [stope]}
      - {between: [refuge, level], via: {fails: 0.01}, length: 150 m, roughness: 1 mm, name: bypass}
"""

BENCH = """
parts: {tie: {fails: 0.01, delay: 17 ms}}
system:
  pattern:
    holes_per_row: [3, 3, 2]
    spacing: 4 m
    burden: 3 m
    stagger: true
    align: right
    tie_up: V
    start: r1h2
    leave_out: [r2h1]
    along: tie
    across: {use: tie, delay: 42 ms}
    in_hole: {fails: 0.001, delay: 500 ms}
    timing: {cut_off: {reach: 5 m}}
    without: [r1h2->r1h1]
    nodes: {post: {at: [-2, 2]}}
    links: [{chain: [r1h2, post, r1h1], via: tie}]
"""

BLOCKS = """
blastnet: 1
mission: 500 h
allow: [sample-mean]
parameters: {copies: 2}
choices: {copies: [{value: 1, cost: 0}, {value: 3, cost: 5}]}
parts:
  unit: {mttf: 1000 h}
  tie: {works: 0.99, delay: 9 ms}
system:
  series:
    - standby: {of: unit, spares: 1, waiting: 0.3, start_fails: 0.01}
    - parallel: [{use: unit, count: $copies, common: {beta: 0.2}}, {tested: {size: 50, failed: 1}}]
    - at_least: {need: 2, of: [{fails: 0.001, count: 3, weight: 1, common: {alpha: [0.7, 0.2, 0.1]}}]}
    - accumulating: {of: [{weibull: {shape: 2, scale: 9000 h}}], loss_given: [0.1, 0.5]}
    - leak: {decay: {drop: 1 kPa, over: 9 h}, supply: 7 bar, consumer: 5 bar, pipes: [{length: 9 m, diameter: 1 m}]}
    - crossed_ties: {holes: 3, along: tie, across: tie, style: rung, spacing: 4 m, timing: {neighbours: 5 m},
        in_hole: {fails: 0, delay: 0 ms}}
    - pattern: {rows: 2, holes_per_row: 3, along: tie, across: tie, ties: [1, 3], success: {at_least: 4}}
hazards:
  conditions:
    relay: {onset: 0.2 /year, inspected_every: 3 month, first_inspection: 1 month, finds: 0.8}
    gas: {onset: 2 1/year, lasts: 2 h}
    wrong-cable: {probability: 0.01}
  situations: {ignition: [relay, gas, wrong-cable]}
"""

SAMPLES = {"shot": SHOT, "mine": MINE, "bench": BENCH, "blocks": BLOCKS}
