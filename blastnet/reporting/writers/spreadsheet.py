"""Results as CSV, a row for each file. The columns are always the same, so that a spreadsheet can refer to them."""

import io
from collections.abc import Sequence

from blastnet.analysis.answer import Row
from blastnet.analysis.result import Result, least_sure
from blastnet.model.metrics import METRICS
from blastnet.reporting.format.safe import plain

_RELEASED = (
    *("connected_failure", "hazard", "expected_lost", "target_failure", "unavailability", "out_of_sequence", "mttf_h"),
    *("failed_uses_per_year", "per_year_lost", "records_expected", "records_p_value"),
)
"""The metrics whose columns come first, in this order. Those of any other follow `added_method`."""
_ADDED = [name for name, metric in METRICS.items() if name != "failure" and metric.risk in (name, None)]


def _columns_of(*names: str) -> list[str]:
    return [METRICS[name].also_called.get("csv", name) + end for name in names for end in ("", "_low", "_high")]


_COLUMNS = (
    *("path", "name", "verdict", "reliability", *_columns_of("failure"), "method"),
    *("unmet", "errors", "warnings", "first_problem"),
    *_columns_of(*_RELEASED),
    "added_method",
    *_columns_of(*(name for name in _ADDED if name not in _RELEASED)),
)


def as_csv(results: Sequence[Result]) -> str:
    import csv

    from blastnet.loading.tables.table import safe_cell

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
        "unmet": " ".join(judgement.name for judgement in result.requirements if judgement.verdict != "pass"),
        "errors": len(errors),
        "warnings": len(result.problems) - len(errors),
        "first_problem": next(map(str, errors or result.problems), None),
    }
    figures = result.figures()
    for name in figures.keys() & {"failure", *_ADDED}:
        row.update(zip(_columns_of(name), (figures[name].value, *figures[name].bounds), strict=True))
    if system := result.system:
        row |= {"reliability": system.reliability, "method": system.method}
    if added := [figures[name].method for name in _ADDED if name in figures]:
        row["added_method"] = least_sure(added)
    return row
