# A ring main round one level. Air reaches every district from both sides, so no single pipe cuts one off.
# The part figures are illustrative: use your own.
blastnet: 1
name: Ring main, 640 level
mission: 1 month
parts:
  pipe: {rate: 0.3 /km/year, repair: 6 h}
system:
  network:
    sources: [shaft]
    targets: [west, north-west, north, north-east, east, pumps]
    nodes:
      shaft: {at: [0, -330]}
      west: {at: [-380, -100]}
      north-west: {at: [-330, 260]}
      north: {at: [0, 430]}
      north-east: {at: [470, 290]}
      east: {at: [480, -100]}
      pumps: {at: [-90, 20]}
    links:
      - {chain: [shaft, west, north-west, north], via: pipe, step_length: 400 m, both_ways: true}
      - {chain: [north, north-east, east, shaft], via: pipe, step_length: 550 m, both_ways: true}
      - {between: [west, pumps], via: pipe, length: 300 m}
      - {between: [pumps, east], via: pipe, length: 700 m}
require:
  reliability: 0.998
  availability: 0.99999
  routes: 2
