"""A result's lists of figures as rows. Each has its bounds and method, so that no table looks surer than it is."""

from collections.abc import Callable, Collection, Iterator, Mapping
from functools import partial
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

from blastnet.analysis.answer import Row, cells_of, rows_of
from blastnet.model.suggest import listed, suggestion

if TYPE_CHECKING:
    from blastnet.analysis.result import Result

Rows: TypeAlias = Callable[["Result", str], Iterator[Row]]
"""From a result, and the name of the attribute that holds the table."""


class _RowSource(NamedTuple):
    """Where a table's rows come from: the result's attribute `holder`, which the analysis of that name fills.

    Where it is there for another reason, `given` says which.
    """

    holder: str
    rows: Rows
    given: str = ""


def lists_in(result: "Result") -> dict[str, Callable[[], list[Row]]]:
    held = {name: table for name, table in _TABLES.items() if getattr(result, table.holder) is not None}
    return {name: partial(_rows, table, result) for name, table in held.items()}


def how_to_get(name: str, present: Collection[str]) -> str:
    if table := _TABLES.get(name):
        asking = f'ask for it, as in evaluate(model, ["{table.holder}"]), or see `problems` for why it was not given'
        return table.given or asking
    return suggestion(name, _TABLES, f"this result has {listed(present, 30)}")


def _rows(table: _RowSource, result: "Result") -> list[Row]:
    return list(table.rows(result, table.holder))


def _sure(row: Row, result: "Result", paths: Mapping[str, tuple[str | int, ...]]) -> Row:
    """The row with both ends of some of its columns, each found at its path in the result, and the row's method."""
    figures = {column: result.figure_at(*path) for column, path in paths.items()}
    for column, figure in figures.items():
        row[f"{column}_low"], row[f"{column}_high"] = figure.bounds if figure else (None, None)
    methods = {figure.method for figure in figures.values() if figure} - {"exact"}
    return row | {"method": methods.pop() if methods else "exact"}


def _listed(result: "Result", holder: str) -> Iterator[Row]:
    return rows_of(getattr(result, holder))


def _alone(*columns: str) -> Rows:
    def rows(result: "Result", holder: str) -> Iterator[Row]:
        row = cells_of(getattr(result, holder))
        yield _sure(row, result, {column: (holder, column) for column in columns}) if columns else row

    return rows


def _named(*columns: str) -> Rows:
    return lambda result, holder: (
        _sure(row, result, {column: (holder, row["name"], column) for column in columns})
        for row in _listed(result, holder)
    )


def _inner(attribute: str) -> Rows:
    return lambda result, holder: rows_of(getattr(getattr(result, holder), attribute))


def _metrics(result: "Result", _: str) -> Iterator[Row]:
    return rows_of(result.figures())


def _targets(result: "Result", holder: str) -> Iterator[Row]:
    for name, failure in getattr(result, holder).items():
        yield _sure({"name": name, "failure": failure}, result, {"failure": (holder, name)})


def _losses(result: "Result", holder: str) -> Iterator[Row]:
    for lost, chance in enumerate(getattr(result, holder)):
        yield _sure({"lost": lost, "probability": chance}, result, {"probability": (holder, lost)})


def _causes(result: "Result", holder: str) -> Iterator[Row]:
    for number, row in enumerate(_listed(result, holder)):
        yield _sure(row, result, {"probability": (holder, number, "probability")})


def _cuts(result: "Result", holder: str) -> Iterator[Row]:
    cuts = getattr(result, holder)
    return ({"order": len(cut), "members": list(cut)} for cut in cuts)


def _chain(result: "Result", holder: str) -> Iterator[Row]:
    chain = getattr(result, holder)
    for state, steps, totals in zip(chain.states, chain.step, chain.total, strict=True):
        for later, step, total in zip(chain.states, steps, totals, strict=True):
            yield {"from": state, "to": later, "step": step, "total": total}


def _availability(result: "Result", holder: str) -> Iterator[Row]:
    """The system's row comes first, and has no `target`."""
    steady = getattr(result, holder)
    for name, steady_state in [(None, steady), *(steady.targets or {}).items()]:
        row = {key: cell for key, cell in vars(steady_state).items() if key != "targets"}
        path = (holder,) if name is None else (holder, "targets", name)
        yield _sure({"target": name, **row}, result, {column: (*path, column) for column in row})


def _times(result: "Result", holder: str) -> Iterator[Row]:
    timing = getattr(result, holder)
    return ({"name": name, "time_ms": time} for name, time in timing.times_ms.items())


def _link_times(result: "Result", holder: str) -> Iterator[Row]:
    timing = getattr(result, holder)
    exposed = set(timing.exposed)
    for name, (live, delivers) in timing.links_ms.items():
        yield {"name": name, "live_ms": live, "delivers_ms": delivers, "exposed": name in exposed}


def _pressures(result: "Result", holder: str) -> Iterator[Row]:
    air = getattr(result, holder)
    unserved = set(air.unserved)
    for name, pressure in air.pressure_bar.items():
        yield {"name": name, "pressure_bar": pressure, "unserved": name in unserved, "why": air.why.get(name)}


def _flows(result: "Result", holder: str) -> Iterator[Row]:
    air = getattr(result, holder)
    return ({"name": name, "flow_m3_min": flow} for name, flow in air.flow_m3_min.items())


def _outages(result: "Result", holder: str) -> Iterator[Row]:
    outages = getattr(result, holder)
    margin = {"margin_bar": None} if result.by_pressure else {}
    return (row | {"lost_count": len(row["lost"])} | (margin | row) for row in rows_of(outages))


_NEEDS_SYSTEM, _NEEDS_HAZARDS = "the file needs a `system`", "the file needs `hazards`"
_ON_FAILING = "it is given for a file that fails a requirement; see also blastnet.explain"
_TABLES = {
    "system": _RowSource("system", _alone(), _NEEDS_SYSTEM),
    "connected": _RowSource("connected", _alone(), "the network needs `cut_off` or `air`"),
    "elements": _RowSource("elements", _listed, _NEEDS_SYSTEM),
    "causes": _RowSource("causes", _causes, "the file needs `causes`"),
    "hazards": _RowSource("hazards", _inner("situations"), _NEEDS_HAZARDS),
    "situations": _RowSource("hazards", _inner("situations"), _NEEDS_HAZARDS),
    "requirements": _RowSource("requirements", _listed),
    "targets": _RowSource("targets", _targets),
    "losses": _RowSource("losses", _losses),
    "chain": _RowSource("chain", _chain),
    "importance": _RowSource("importance", _named("birnbaum", "criticality", "raw", "rrw")),
    "part_importance": _RowSource(
        "part_importance",
        _named("birnbaum", "criticality"),
        'ask for it, as in evaluate(model, ["importance"])',
    ),
    "cuts": _RowSource("cuts", _cuts),
    "life": _RowSource("life", _alone("mttf_h")),
    "availability": _RowSource("availability", _availability),
    "uncertainty": _RowSource("uncertainty", _alone("mean", "p05", "p50", "p95")),
    "timing": _RowSource("timing", _times),
    "times_ms": _RowSource("timing", _times),
    "links_ms": _RowSource("timing", _link_times),
    "exposures": _RowSource("timing", _inner("exposures")),
    "pairs": _RowSource("timing", _inner("pairs")),
    "air": _RowSource("air", _pressures),
    "pressure_bar": _RowSource("air", _pressures),
    "flow_m3_min": _RowSource("air", _flows),
    "outages": _RowSource("outages", _outages),
    "records": _RowSource("records", _alone("expected", "p_value"), "the file needs `records`"),
    "per_year": _RowSource("per_year", _alone("failures", "lost"), "the file needs `uses_per_year`"),
    "contributors": _RowSource("contributors", _listed, _ON_FAILING),
    "advice": _RowSource("advice", _listed, _ON_FAILING),
    "metrics": _RowSource("verdict", _metrics),
    "problems": _RowSource("problems", _listed),
    "notes": _RowSource("notes", _listed),
}
