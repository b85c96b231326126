"""A result's lists of figures as rows. Each row has its bounds and its method, so that no table looks surer than it is.

`figures` are the attributes of a `Result`, by name.
"""

from collections.abc import Callable, Collection, Iterator, Mapping
from functools import partial
from typing import Any, NamedTuple, TypeAlias

from blastnet.analysis.answer import Row, cells_of, rows_of
from blastnet.model.suggest import listed, mend

Figures: TypeAlias = Mapping[str, Any]


class _Table(NamedTuple):
    """Its rows come from the attribute `holder`, which is there if the analysis of that name is asked for.

    Where it is there for another reason, `given` says which.
    """

    holder: str
    rows: Callable[[Any, Any, Figures], Iterator[Row]]
    given: str = ""


def lists_in(figures: Figures) -> dict[str, Callable[[], list[Row]]]:
    return {name: partial(_rows, one, figures) for name, one in _TABLES.items() if figures[one.holder] is not None}


def how_to_get(name: str, present: Collection[str]) -> str:
    if table := _TABLES.get(name):
        asking = f'ask for it, as in evaluate(model, ["{table.holder}"]), or see `problems` for why it was not given'
        return table.given or asking
    return mend(name, _TABLES, f"this result has {listed(present, 30)}")


def _rows(table: _Table, figures: Figures) -> list[Row]:
    return list(table.rows(figures[table.holder], (figures["bounds"] or {}).get(table.holder), figures))


def _sure(row: Row, bounds: Mapping[str, Any] | None, figures: Figures, *keys: str) -> Row:
    """The row with both ends of each of `keys`, and its method."""
    for key in keys:
        row[f"{key}_low"], row[f"{key}_high"] = (bounds or {}).get(key) or (row.get(key), row.get(key))
    return row | {"method": figures["bounds"]["method"] if bounds else "exact"}


def _listed(held: Any, bounds: Any, figures: Figures) -> Iterator[Row]:
    return rows_of(held)


def _alone(held: Any, bounds: Any, figures: Figures) -> Iterator[Row]:
    yield cells_of(held)


def _alone_with_bounds(*keys: str) -> Callable[[Any, Any, Figures], Iterator[Row]]:
    return lambda held, bounds, figures: iter([_sure(cells_of(held), bounds, figures, *keys)])


def _named_with_bounds(*keys: str) -> Callable[[Any, Any, Figures], Iterator[Row]]:
    return lambda held, bounds, figures: (
        _sure(row, bounds and bounds.get(row["name"]), figures, *keys) for row in rows_of(held)
    )


def _inner(attribute: str) -> Callable[[Any, Any, Figures], Iterator[Row]]:
    return lambda held, bounds, figures: rows_of(getattr(held, attribute))


def _targets(targets: Mapping[str, float], bounds: Any, figures: Figures) -> Iterator[Row]:
    for name, failure in targets.items():
        yield _sure({"name": name, "failure": failure}, bounds and {"failure": bounds.get(name)}, figures, "failure")


def _losses(losses: tuple[float, ...], bounds: Any, figures: Figures) -> Iterator[Row]:
    rows = ({"lost": lost, "probability": chance} for lost, chance in enumerate(losses))
    return _in_order(rows, bounds, figures)


def _causes(causes: Any, bounds: Any, figures: Figures) -> Iterator[Row]:
    return _in_order(rows_of(causes), bounds, figures)


def _in_order(rows: Iterator[Row], bounds: Any, figures: Figures) -> Iterator[Row]:
    return (_sure(row, bounds and {"probability": bounds[n]}, figures, "probability") for n, row in enumerate(rows))


def _cuts(cuts: Any, bounds: Any, figures: Figures) -> Iterator[Row]:
    return ({"order": len(cut), "members": list(cut)} for cut in cuts)


def _chain(chain: Any, bounds: Any, figures: Figures) -> Iterator[Row]:
    for state, steps, totals in zip(chain.states, chain.step, chain.total, strict=True):
        for later, step, total in zip(chain.states, steps, totals, strict=True):
            yield {"from": state, "to": later, "step": step, "total": total}


def _availability(steady: Any, bounds: Any, figures: Figures) -> Iterator[Row]:
    """The system's row comes first, and has no `target`."""
    each = (bounds or {}).get("targets", {})
    for name, one in [(None, steady), *(steady.targets or {}).items()]:
        row = {key: cell for key, cell in vars(one).items() if key != "targets"}
        yield _sure({"target": name, **row}, bounds if name is None else each.get(name), figures, *row)


def _times(timing: Any, bounds: Any, figures: Figures) -> Iterator[Row]:
    return ({"name": name, "time_ms": time} for name, time in timing.times_ms.items())


def _link_times(timing: Any, bounds: Any, figures: Figures) -> Iterator[Row]:
    exposed = set(timing.exposed)
    for name, (live, delivers) in timing.links_ms.items():
        yield {"name": name, "live_ms": live, "delivers_ms": delivers, "exposed": name in exposed}


def _pressures(air: Any, bounds: Any, figures: Figures) -> Iterator[Row]:
    unserved = set(air.unserved)
    for name, pressure in air.pressure_bar.items():
        yield {"name": name, "pressure_bar": pressure, "unserved": name in unserved, "why": air.why.get(name)}


def _flows(air: Any, bounds: Any, figures: Figures) -> Iterator[Row]:
    return ({"name": name, "flow_m3_min": flow} for name, flow in air.flow_m3_min.items())


def _outages(outages: Any, bounds: Any, figures: Figures) -> Iterator[Row]:
    margin = {"margin_bar": None} if figures["by_pressure"] else {}
    return (row | {"lost_count": len(row["lost"])} | (margin | row) for row in rows_of(outages))


_NEEDS_SYSTEM, _NEEDS_HAZARDS = "the file needs a `system`", "the file needs `hazards`"
_ON_FAILING = "it is given for a file that fails a requirement; see also blastnet.explain"
_TABLES = {
    "system": _Table("system", _alone, _NEEDS_SYSTEM),
    "connected": _Table("connected", _alone, "the network needs `cut_off` or `air`"),
    "elements": _Table("elements", _listed, _NEEDS_SYSTEM),
    "causes": _Table("causes", _causes, "the file needs `causes`"),
    "hazards": _Table("hazards", _inner("situations"), _NEEDS_HAZARDS),
    "situations": _Table("hazards", _inner("situations"), _NEEDS_HAZARDS),
    "requirements": _Table("requirements", _listed),
    "targets": _Table("targets", _targets),
    "losses": _Table("losses", _losses),
    "chain": _Table("chain", _chain),
    "importance": _Table("importance", _named_with_bounds("birnbaum", "criticality", "raw", "rrw")),
    "part_importance": _Table(
        "part_importance",
        _named_with_bounds("birnbaum", "criticality"),
        'ask for it, as in evaluate(model, ["importance"])',
    ),
    "cuts": _Table("cuts", _cuts),
    "life": _Table("life", _alone_with_bounds("mttf_h")),
    "availability": _Table("availability", _availability),
    "uncertainty": _Table("uncertainty", _alone_with_bounds("mean", "p05", "p50", "p95")),
    "timing": _Table("timing", _times),
    "times_ms": _Table("timing", _times),
    "links_ms": _Table("timing", _link_times),
    "exposures": _Table("timing", _inner("exposures")),
    "pairs": _Table("timing", _inner("pairs")),
    "air": _Table("air", _pressures),
    "pressure_bar": _Table("air", _pressures),
    "flow_m3_min": _Table("air", _flows),
    "outages": _Table("outages", _outages),
    "records": _Table("records", _alone_with_bounds("expected", "p_value"), "the file needs `records`"),
    "per_year": _Table("per_year", _alone_with_bounds("failures", "lost"), "the file needs `uses_per_year`"),
    "contributors": _Table("contributors", _listed, _ON_FAILING),
    "advice": _Table("advice", _listed, _ON_FAILING),
    "problems": _Table("problems", _listed),
    "notes": _Table("notes", _listed),
}
