# A bench, read from the design software's hole list each time that it is checked.
# The list is made up, and the figures are illustrative: put in your own, then run `blastnet check` on this file.
blastnet: 1
name: Bench from a hole list

# Kinds of thing: every mention is a new, independent copy.
parts:
  connector: {fails: 2e-5}        # or 0.002 %, 1/50000, or {tested: {size: 200000, failed: 1, confidence: 0.9}}
  row-connector: {fails: 3e-5}
  detonator: {fails: 1e-5}
  wet-detonator: {fails: 5e-4}
  doubled: {parallel: [{use: wet-detonator, count: 2}]}

system:
  network:
    holes:
      file: bench-holes.csv       # CSV, XLSX or SHOTPlus, beside this file; it needs a hole and a from-hole column
      skip: {Status: [Abandoned, Collapsed]}                                    # rows that are not to fire
      tie: {by: Surface Delay (ms), cases: {17: connector, 42: row-connector}}  # the tie that leads to each hole
      in_hole: {by: Wet, cases: {Y: doubled}, else: detonator}
      delays: {tie: Surface Delay (ms), in_hole: Downhole Delay (ms)}           # for `--with timing`
    # Lines that the list does not have go here:
    # links:
    #   - {between: [A9, B8], via: row-connector}

require:
  reliability: 0.999              # the chance that every hole fires
