# A site with four stores and a mixing house. One accident seldom costs the whole site, but damage adds up.
# The figures are illustrative: use your own.
blastnet: 1
name: Store site, one year
mission: 1 year
parts:
  store: {rate: 2e-5 /year}
elements:
  mixing-house: {rate: 1e-4 /year}
system:
  accumulating:
    of: [{use: store, count: 4}, mixing-house]
    loss_given: [0.004, 0.3, 1]   # the chance of losing the site after one, two, and three or more accidents
require:
  failure: 1e-6
