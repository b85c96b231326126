# Two compressors run and a third waits; one of two coolers is enough. The part figures are illustrative: use your own.
#
#   blastnet check networks/compressor-house.yaml --with life,availability
blastnet: 1
name: Compressor house with a spare
parameters:
  spares: 1
mission: 1 week
parts:
  compressor: {mttf: 4000 h, repair: 24 h}
  cooler: {rate: 4e-5 /h, repair: 12 h}
elements:
  power: {rate: 0.2 /year, repair: 2 h}
  compressors: {standby: {of: compressor, running: 2, spares: $spares, start_fails: 1 %}}
  coolers: {parallel: [{use: cooler, count: 2}]}
system:
  series: [power, compressors, coolers]
require:
  reliability: 0.99
  availability: 0.9995
choices:
  spares: [{value: 0, cost: 0}, {value: 1, cost: 60000}, {value: 2, cost: 120000}]
