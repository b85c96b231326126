"""Results as CSV, a row for each file. The columns are always the same, so that a spreadsheet can refer to them."""

import io
from collections.abc import Sequence

from blastnet.analysis.answer import Row
from blastnet.analysis.result import Interval, Result
from blastnet.report.safe import plain

_FIGURES = (
    "connected_failure",
    "hazard",
    "expected_lost",
    "target_failure",
    "unavailability",
    "out_of_sequence",
    "mttf_h",
    "per_year_failures",
    "per_year_lost",
    "records_expected",
    "records_p_value",
)
_COLUMNS = (
    *("path", "name", "verdict", "reliability", "failure", "failure_low", "failure_high", "method"),
    *("unmet", "errors", "warnings", "first_problem"),
    *(name + end for name in _FIGURES for end in ("", "_low", "_high")),
    "added_method",
)


def as_csv(results: Sequence[Result]) -> str:
    import csv

    from blastnet.load.tables.table import safe_cell

    out = io.StringIO()
    writer = csv.DictWriter(out, _COLUMNS, lineterminator="\n")
    writer.writeheader()
    for row in map(_row, results):
        writer.writerow({key: safe_cell(plain(cell)) if isinstance(cell, str) else cell for key, cell in row.items()})
    return out.getvalue()


def _row(result: Result) -> Row:
    errors = [problem for problem in result.problems if problem.severity == "error"]
    row: Row = {
        "path": result.path,
        "name": result.name,
        "verdict": result.verdict,
        "unmet": " ".join(one.name for one in result.requirements if one.verdict != "pass"),
        "errors": len(errors),
        "warnings": len(result.problems) - len(errors),
        "first_problem": next(map(str, errors or result.problems), None),
    }
    bounds = result.bounds or {}
    methods = {bounds.get("method")}

    def add(name: str, value: float | None, ends: Interval | None) -> None:
        row[name], row[f"{name}_low"], row[f"{name}_high"] = value, *(ends or (value, value))

    if system := result.system:
        row |= {"reliability": system.reliability, "method": system.method}
        add("failure", system.failure, system.failure_bounds)
    if connected := result.connected:
        add("connected_failure", connected.failure, connected.failure_bounds)
        methods.add(connected.method)
    if site := result.hazards:
        add("hazard", site.probability, site.probability_bounds)
        methods.add(site.method)
    if result.targets:
        lows, highs = zip(
            *(bounds.get("targets") or {n: (q, q) for n, q in result.targets.items()}).values(), strict=True
        )
        add("target_failure", max(result.targets.values()), (max(lows), max(highs)))
        add("expected_lost", result.expected_lost, bounds.get("expected_lost"))
    if timing := result.timing:
        add("out_of_sequence", timing.out_of_sequence, timing.out_of_sequence_bounds)
        methods.add(timing.method)
    for holder, prefix, keys in (
        ("availability", "", ("unavailability",)),
        ("life", "", ("mttf_h",)),
        ("per_year", "per_year_", ("failures", "lost")),
        ("records", "records_", ("expected", "p_value")),
    ):
        for key in keys if (held := getattr(result, holder)) else ():
            add(prefix + key, getattr(held, key), bounds.get(holder, {}).get(key))
    if row.keys() & _FIGURES:
        row["added_method"] = next((one for one in ("simulated", "bounded") if one in methods), "exact")
    return row
