"""What each question costs beside the plain check."""

from benchmarks import cases
from benchmarks.measure import Bench, row

_AGEING, _TESTED = {"mttf": "1000 h"}, {"tested": {"size": 200, "failed": 9}}


def _ladder(item: object) -> cases.Document:
    spec = {"holes": 162, "along": {"parallel": [{"use": "tie", "count": 2}]}, "across": "tie"}
    return {"parts": {"tie": item}, "system": {"crossed_ties": spec}}


def added_figures(bench: Bench) -> None:
    for case, make in (("the 162-hole ladder", _ladder), ("one-way 8 x 40", lambda item: cases.lattice(8, 40, item))):
        plain = bench.check(path := bench.file(make(_AGEING) | {"mission": "50 h"}))
        times = bench.blastnet("sweep", path, "--vary", "mission=1 h..200 h", "--points", "1000")
        row(f"{case}, 1,000 times", times, "plain", plain)
        row(
            f"{case}, 1,000 draws",
            bench.check(make(_TESTED), "--with", "uncertainty", "--draws", "1000"),
            "plain",
            plain,
        )
    for case, document in (
        ("one-way 12 x 50", cases.lattice(12, 50, 0.1)),
        ("one-way 16 x 100", cases.lattice(16, 100, 0.1)),
        ("two-way 9 x 40", cases.lattice(9, 40, 0.1, True)),
        ("one-way 40 x 100, q = 1e-3", cases.lattice(40, 100, 1e-3)),
    ):
        row(f"{case}, importance", bench.check(document, "--with", "importance"), "plain", bench.check(document))
    bench_round = cases.lattice(20, 100, 1e-3, corner=False)
    row("one-way 20 x 100, q = 1e-3, losses", bench.check(bench_round, "--with", "losses"))
    row("10 conditions in one situation", bench.check(cases.hazard_site(10, 1, 10)))
    row("100 situations that share 40 conditions", bench.check(cases.hazard_site(40, 100, 4)))


def decisions(bench: Bench) -> None:
    row(
        "improve, 12 choices of 4 values",
        bench.blastnet("improve", bench.file(cases.priced_choices(12)), "--format", "json"),
    )
    path, page = bench.file(cases.lattice(20, 100, 1e-3, corner=False)), bench.folder / "report.html"
    plain, explained, report = (
        bench.check(path),
        bench.blastnet("explain", path),
        bench.blastnet("report", path, "-o", page),
    )
    row(f"explain, 2,000 holes, {len(explained.output.splitlines())} lines", explained, "check", plain)
    row(f"report, 2,000 holes, {page.stat().st_size / 1e6:.1f} MB", report, "check", plain)
