# How tight must the pipes be? A leak's rate is 1 / the time it needs to drain the pressure margin with no
# make-up air: a pessimistic tightness index, not a flow simulation. The part figures are illustrative: use your own.
#
#   blastnet limit networks/leaking-mine.yaml --vary 'leak=1 W..100 W'
blastnet: 1
name: Leaking mine
parameters:
  leak: 2 W            # Pa m3/s; free air, such as 0.001 m3/min, is read too
  supply: 0.7 MPa
mission: 1 h
parts:
  compressor: {mttf: 3000 h}
elements:
  station: {parallel: [{use: compressor, count: 2}]}
  pipework:
    leak:
      flow: $leak
      supply: $supply
      consumer: 0.5 MPa
      pipes:
        - {length: 900 m, diameter: 300 mm}
        - {length: 2.4 km, diameter: 200 mm}
        - {length: 3.5 km, diameter: 100 mm}
system:
  series: [station, pipework]
require:
  reliability: 0.998
