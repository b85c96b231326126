# One level's compressed air, judged by the pressure that arrives, with its pipes and consumers in spreadsheets.
# The mine is made up, and the figures are illustrative: use your own.
blastnet: 1
name: Air on 450 level
mission: 8 h
parameters:
  leak: 4 m3/min
parts:
  screw: {mttf: 4000 h, repair: 24 h}
  main: {rate: 0.2 /km/year, repair: 10 h}
  pipe: {rate: 0.6 /km/year, repair: 4 h}
system:
  network:
    air: {pressure: 7 bar, needs: 5.5 bar}
    isolation: valves
    sources: [house]
    targets: consumers
    nodes: level-air-places.csv
    links: level-air-pipes.csv
require:
  reliability: 0.99
