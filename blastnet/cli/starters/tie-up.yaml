# One line of holes, fired by two trunks that are tied to each other.
# The figures are illustrative: put in your own, then run `blastnet check` on this file.
blastnet: 1
name: Crossed tie-up

# Written below as $name. `--set holes=80`, `sweep` and `limit` change them.
parameters:
  holes: 40
  tie_every: 1

# Kinds of thing: every mention is a new, independent copy.
parts:
  connector: {fails: 0.002}       # or 0.2 %, 1/500, or {tested: {size: 2000, failed: 1, confidence: 0.9}}
  detonator: {fails: 0.001}

# Single things: every mention is the same one.
elements:
  lead-in: {fails: 1e-4}

system:
  series:
    - lead-in
    - crossed_ties:
        holes: $holes
        along: connector          # from each hole to the next, on each trunk
        across: connector         # from one trunk to the other
        every: $tie_every
        in_hole: {parallel: [{use: detonator, count: 2}]}

require:
  reliability: 0.999              # the chance that every hole fires
