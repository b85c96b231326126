# Which is to blame for a misfire: faulty detonators, a damaged hook-up, or both? A rock fall damages both, so the
# two causes are not independent. The part figures are illustrative: use your own.
blastnet: 1
name: Faulty detonators against a damaged hook-up
parts:
  detonator: {tested: {size: 50000, failed: 2, confidence: 0.9}}
  connection: {fails: 4e-5}
elements:
  rock-fall: {fails: 3e-4}
  detonators: {series: [{use: detonator, count: 30}, rock-fall]}
  hook-up: {series: [{use: connection, count: 36}, rock-fall]}
system:
  series: [detonators, hook-up]
causes: [detonators, hook-up]
require:
  failure: 1/150
