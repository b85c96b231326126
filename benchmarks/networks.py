"""The network solver: against its peers, beyond them, and as networks grow."""

import sys

from benchmarks import cases
from benchmarks.measure import Bench, agree, row, timed

_EXACT = ("--tolerance", "0")
_PIPES = ("--link", "{fails: 0.01}", "--both-ways")


def against_peers(bench: Bench) -> None:
    for case, rows, holes, both_ways, corner, solvers in (
        ("one-way 12 x 50, far corner", 12, 50, False, True, ["graphillion_one_way"]),
        ("two-way 11 x 11, corner to corner", 11, 11, True, True, ["graphillion_corners", "repyability_corners"]),
        ("two-way 12 x 12, every node", 12, 12, True, False, ["graphillion_every_node"]),
    ):
        ours = bench.check(cases.lattice(rows, holes, 0.1, both_ways, corner), *_EXACT)
        for solver in solvers:
            theirs = timed(sys.executable, "-m", "benchmarks.peers", solver, str(rows), str(holes), "0.1")
            agree(case, ours.entry["system"]["reliability"], float(theirs.output))
            row(case, ours, solver.partition("_")[0], theirs)


def whole_sites(bench: Bench) -> None:
    every_hole = cases.lattice(20, 100, 0.01, corner=False)
    row("one-way 20 x 100, all 2,000 targets", bench.check(every_hole, "--with", "targets", *_EXACT))
    row("one-way 40 x 100, q = 1e-3, far corner", bench.check(cases.lattice(40, 100, 1e-3)))
    row("two-way 30 x 100, q = 1e-3, far corner", wide := bench.check(cases.lattice(30, 100, 1e-3, True)))
    row("the same as shuffled links", bench.check(cases.shuffled_lattice(30, 100, 1e-3, True)), "as a pattern", wide)
    row("two-way 30 x 100, q = 1e-3, every node", bench.check(cases.lattice(30, 100, 1e-3, True, False)))
    row("4,000 generated pipes, treewidth 12, q = 1e-3", bench.check(cases.pipe_network(4000, 12, 1e-3)))
    if path := bench.imported("ky4.inp", _PIPES):
        row("ky4, 1,158 real pipes, q = 0.01", plain := bench.check(path))
        row("ky4, all targets", bench.check(path, "--with", "targets"), "plain", plain)
        row("ky4, cuts of order 2", bench.check(path, "--with", "cuts"), "plain", plain)
    if path := bench.imported("Net6.inp", _PIPES):
        row("Net6, 3,892 real pipes, q = 0.01", bench.check(path))


def growth(bench: Bench) -> None:
    for words, rows, both_ways in (("one-way", 16, False), ("two-way", 9, True)):
        short = bench.check(cases.lattice(rows, 100, 0.1, both_ways), *_EXACT)
        row(f"{words} {rows} x 1,000", bench.check(cases.lattice(rows, 1000, 0.1, both_ways), *_EXACT), "x 100", short)
        shuffled = bench.check(cases.shuffled_lattice(rows, 100, 0.1, both_ways), *_EXACT)
        agree("shuffled", shuffled.entry["system"]["failure"], short.entry["system"]["failure"])
        row(f"{words} {rows} x 100, shuffled links", shuffled, "as a pattern", short)
