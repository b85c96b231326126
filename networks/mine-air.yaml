# A mine's compressed air over one shift: intake filters, compressors and receivers on the surface, two shaft
# mains, district pipes, and the machines at the faces. The part figures are illustrative: use your own.
blastnet: 1
name: Mine air supply, one shift
mission: 8 h
parts:
  filter: {rate: 2e-5 /h, repair: 1 h}
  compressor: {mttf: 4000 h, repair: 24 h}
  receiver: {rate: 1e-6 /h, repair: 48 h}
  main: {rate: 0.2 /km/year, repair: 10 h}
  pipe: {rate: 0.6 /km/year, repair: 4 h}
  valve: {rate: 3e-6 /h, repair: 3 h}
  drill: {weibull: {shape: 1.4, scale: 1500 h}, repair: 2 h}
  loader: {mttf: 6000 h, repair: 5 h}
  train: {series: [filter, compressor]}
elements:
  compressors: {at_least: {need: 2, of: [{use: train, count: 3}]}}
  receivers: {parallel: [{use: receiver, count: 2}]}
  distribution:
    network:
      sources: [collar]
      targets: {north-1: drill, north-2: drill, south-1: drill, south-2: loader, workshop: null}
      nodes:
        collar: {at: [0, 0]}
        level-1: {via: valve, at: [0, -200]}
        level-2: {via: valve, at: [0, -400]}
        north: {at: [-300, -200]}
        north-1: {at: [-550, -120]}
        north-2: {at: [-550, -280]}
        workshop: {at: [300, -200]}
        south: {at: [300, -400]}
        south-1: {at: [550, -320]}
        south-2: {at: [550, -480]}
      links:
        - {from: collar, to: level-1, via: main, length: 350 m, name: downcast main}
        - {from: collar, to: level-1, via: main, length: 420 m, name: upcast main}
        - {from: level-1, to: level-2, via: main, length: 200 m}
        - {from: level-1, to: north, via: pipe, length: 600 m}
        - {from: north, to: north-1, via: pipe, length: 250 m}
        - {from: north, to: north-2, via: pipe, length: 310 m}
        - {from: level-1, to: workshop, via: pipe, length: 150 m}
        - {from: level-2, to: south, via: pipe, length: 800 m}
        - {between: [workshop, south], via: pipe, length: 450 m, name: raise}
        - {from: south, to: south-1, via: pipe, length: 180 m}
        - {from: south, to: south-2, via: pipe, length: 220 m}
system:
  series: [compressors, receivers, distribution]
require:
  reliability: 0.99
  target_failure: 0.002
