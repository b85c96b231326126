# A cofferdam wall of 162 holes in one line, fired by two trunks that are cross-tied at every hole.
# The layout is that of Fan, Yao, Meng and Shi. The part figures are illustrative: use your own.
blastnet: 1
name: Cofferdam wall, crossed double trunk
parameters:
  holes: 162
  detonator_fails: 0.1
parts:
  detonator: {fails: $detonator_fails}
system:
  crossed_ties:
    holes: $holes
    along: {parallel: [{use: detonator, count: 2}]}   # two relay detonators from each hole to the next
    across: detonator                                 # one from each trunk to the other
require:
  reliability: 0.999
