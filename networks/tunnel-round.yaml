# A tunnel round of 78 holes in four bunches. Two starters fire the ring of cord, so that only a bunch connector
# can lose more than one hole. The part figures are illustrative: use your own.
blastnet: 1
name: Tunnel round, four bunches
parts:
  starter: {fails: 2e-4}
  cord: {fails: 5e-4}
  bunch-connector: {fails: 5e-5}
  tube: {fails: 2e-5}
  detonator: {fails: 3e-5}
system:
  network:
    sources: [exploder]
    targets: [{range: cut-1..cut-12}, {range: stope-1..stope-36}, {range: contour-1..contour-22}, {range: lifter-1..lifter-8}]
    in_hole: detonator
    nodes:
      centre: {via: bunch-connector}
      left: {via: bunch-connector}
      crown: {via: bunch-connector}
      right: {via: bunch-connector}
    links:
      - {from: exploder, to: [left, right], via: starter}
      - {chain: [centre, left, crown, right, centre], via: cord, both_ways: true}
      - {from: centre, to: [{range: cut-1..cut-12}, {range: lifter-1..lifter-8}], via: tube}
      - {from: left, to: [{range: stope-1..stope-18}], via: tube}
      - {from: right, to: [{range: stope-19..stope-36}], via: tube}
      - {from: crown, to: [{range: contour-1..contour-22}], via: tube}
require:
  reliability: 0.995
  expected_lost: 0.01
