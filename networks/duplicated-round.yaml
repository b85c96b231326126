# A shaft round of 48 holes, wired as two separate series circuits with one detonator of each in every hole.
# One open detonator or splice kills its whole circuit; the round fires if either circuit does.
# The part figures are illustrative: use your own.
blastnet: 1
name: Shaft round, duplicated series circuit
parameters:
  holes: 48
parts:
  detonator: {tested: {size: 20000, failed: 1, confidence: 0.9}}
  splice: {fails: 1/10000}
  circuit:
    series:
      - {use: detonator, count: $holes}
      - {use: splice, count: $holes}
elements:
  exploder: {fails: 2e-5}
  firing-cable: {fails: 1e-4}
  circuit-a: circuit
  circuit-b: circuit
system:
  series:
    - exploder
    - firing-cable
    - parallel: [circuit-a, circuit-b]
require:
  reliability: 0.999
