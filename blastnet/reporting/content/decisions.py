"""The answers of `sweep`, `limit`, `improve` and `diff`, for people."""

import csv
import io
import math
from collections.abc import Iterator
from typing import Any

from blastnet.analysis.decide.diff import Difference, Shift
from blastnet.analysis.decide.improve.cheapest import Improvement, Purchase
from blastnet.analysis.decide.limit import Boundary
from blastnet.analysis.decide.sweep import Sweep
from blastnet.analysis.result import Interval, Result
from blastnet.loading.tables.table import safe_cell
from blastnet.reporting.content.result import requirement_table
from blastnet.reporting.format.numbers import amount, bounded, chance_texts, exactly, interval, limits_of, rounded
from blastnet.reporting.format.safe import plain, shortened
from blastnet.reporting.format.sections import IN_JSON, Section, Table, more
from blastnet.reporting.format.wording import for_comparison

_MOST_CHANGES, _MOST_FIGURES, _MOST_ON_THE_FRONT = 60, 30, 15
_SETTLED = 1e-4
"""A limit that is known to this share of its value is given with no word of doubt."""


def sweep_csv(sweep: Sweep) -> str:
    figures = [point.figures() for point in sweep.points]
    columns = [*dict.fromkeys(key for row in figures for key in row if key != "verdict"), "verdict"]
    names = [f"{axis.name} ({axis.unit})" if axis.unit else axis.name for axis in sweep.axes]
    names = [f"${name}" if name in columns else name for name in names]
    out = io.StringIO()
    writer = csv.writer(out, lineterminator="\n")
    writer.writerow([*(safe_cell(plain(name)) for name in names), *columns])
    for point, row in zip(sweep.points, figures, strict=True):
        values: list[Any] = [
            safe_cell(plain(setting.text)) if setting.number is None else setting.number for setting in point.settings
        ]
        writer.writerow([*values, *map(row.get, columns)])
    return out.getvalue()


def limit_sections(found: Boundary) -> Iterator[Section]:
    span, unit = found.span, f" {found.unit}" if found.unit else ""
    whole_range = f"{found.parameter} from {_to_paste(span.low)} to {_to_paste(span.high)}{unit}"
    if found.value is None or found.shown is None:
        lines = [
            f"Every value of {whole_range} that was scanned passes."
            if found.outcome == "all-pass"
            else f"No value of {whole_range} that was scanned passes."
        ]
    else:
        gap = math.inf if found.fails_at is None else abs(found.fails_at - found.value)
        near_zero = _SETTLED * (span.high - span.low)
        size = near_zero if span.low <= 0 and abs(found.value) < near_zero else span.size(found.value)
        settled = gap <= (1 if span.whole else _SETTLED * size)
        most, passes = "most" if found.passes == "below" else "least", "passes" if settled else "was found to pass"
        lines = [f"{found.parameter} = {_to_paste(found.shown)}{unit} is the {most} that {passes}."]
        if found.fails_at is None:
            lines.append("No value beyond it is known to fail.")
        elif not settled:
            lines.append(f"{_to_paste(found.fails_at)}{unit} fails; the limit lies between the two.")
    if found.changes > 1:
        lines.append(
            f"The verdict changes {found.changes} times over {whole_range}: this is the first. See them with `sweep`."
        )
    if found.verdict == "undecided":
        lines.append("Some values were undecided, and are not counted as passing.")
    yield Section("", lines)
    nearest = "there" if found.value is not None else f"at the nearest to a change, {found.judged_at.text}"
    yield Section(f"Requirements {nearest}", [requirement_table(found.requirements)])


def _to_paste(value: float) -> str:
    """A number in a form that can be pasted into a file or `--set`."""
    return str(value) if isinstance(value, int) else exactly(value).replace(",", "")


def improve_sections(found: Improvement) -> Iterator[Section]:
    shown = found.choices or (found.nearest.choices if found.nearest else {})
    table = Table(
        [(name, value, exactly(found.prices[name])) for name, value in shown.items()], ("choice", "value", "cost")
    )
    if found.cost is not None:
        proof = "the cheapest, proved" if found.optimal else "the cheapest found, but not proved the cheapest"
        yield Section(f"For a cost of {exactly(found.cost)} every requirement is met: {proof}", [table])
    else:
        words = "No choices suffice" if found.optimal else "No choices that suffice were found, though some may exist"
        nearest = f". The nearest, at a cost of {exactly(found.nearest.cost)}" if found.nearest else ""
        yield Section(words + nearest, [table])
    yield Section("Requirements", [requirement_table(found.requirements)])
    front = found.front
    step = -(-len(front) // _MOST_ON_THE_FRONT) or 1
    kept = [
        purchase
        for place, purchase in enumerate(front)
        if not place % step or purchase is front[-1] or purchase.cost == found.cost
    ]
    rows = [
        (
            exactly(purchase.cost),
            _risk(purchase),
            shortened(
                ", ".join(
                    f"{name} {value}" for name, value in purchase.choices.items() if value != front[0].choices[name]
                )
                or "the cheapest of each",
                110,
            ),
        )
        for purchase in kept
    ]
    title = "Cost against risk" + (", as far as it was searched" if not found.front_complete else "")
    yield Section(title, [Table(rows, ("cost", "risk / limit", "bought")), *more(len(front), len(kept), IN_JSON)])


def _risk(purchase: Purchase) -> str:
    if purchase.risk_bounds and purchase.risk > purchase.risk_bounds[0] * (1 + _SETTLED):
        return interval(purchase.risk_bounds)
    return amount(purchase.risk, 3, [rounded(1.0)])


def diff_sections(found: Difference) -> Iterator[Section]:
    changed = [shift for shift in found.figures if shift.before != shift.after or shift.metric.name]
    rows = [(shift.name, *_sides(found, shift), _trend(shift)) for shift in changed[:_MOST_FIGURES]]
    table = Table(
        [("verdict", found.old.verdict, found.new.verdict, ""), *rows], ("figure", "before", "after", "change")
    )
    yield Section("", [table, *more(len(changed), _MOST_FIGURES, IN_JSON)])
    changes = [
        (
            "added" if change.before is None else "removed" if change.after is None else "changed",
            f"{change.kind} {change.name}".strip(),
            *(shortened(side, 200) for side in for_comparison(change.before or "", change.after or "")),
        )
        for change in found.changes[:_MOST_CHANGES]
    ]
    listed = Table(changes, ("", "what", "before", "after")) if changes else "Nothing in the model changed."
    yield Section("", [listed, *more(len(found.changes), _MOST_CHANGES, IN_JSON)])


def _sides(found: Difference, shift: Shift) -> Iterator[str]:
    for result, value, bounds in (
        (found.old, shift.before, shift.before_bounds),
        (found.new, shift.after, shift.after_bounds),
    ):
        if result.system and shift.name in ("reliability", "failure"):
            yield chance_texts(result.system, result.requirements)[shift.name == "failure"]
        else:
            yield "-" if value is None else _figure(shift, value, bounds, result)


def _figure(shift: Shift, value: float, bounds: Interval | None, result: Result) -> str:
    if shift.metric.kind == "measure":
        return amount(value, 5)
    return bounded(value, bounds, limits_of(result.requirements, shift.name))


def _trend(shift: Shift) -> str:
    before, after = shift.before, shift.after
    if before is None or after is None or shift.metric.risk not in (shift.metric.name, None):
        return ""
    if before == after:
        return "same"
    (low, high), (new_low, new_high) = shift.before_bounds or (before, before), shift.after_bounds or (after, after)
    if low <= new_high and new_low <= high:
        return "within the bounds"
    if shift.metric.kind in ("measure", "count"):
        return ("+" if after > before else "") + amount(after - before, 3)
    return f"x {amount(after / before, 3, [rounded(1.0)])}" if 0 < before < float("inf") else ""
