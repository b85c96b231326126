parts: {tie: {fails: 0.01, delay: 25 ms}}
system:
  pattern:
    rows: 2
    holes_per_row: [3, 4]
    spacing: 4 m
    burden: 3 m
    leave_out: [r2h4]
    tie_up: V
    start: r1h2
    along: tie
    across: tie
    in_hole: {fails: 0.001, delay: 500 ms}
