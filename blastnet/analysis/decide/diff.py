"""What changed between two files, and what that does to each figure."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any

from blastnet.analysis.answer import Answer
from blastnet.analysis.decide.network_entries import Entry, network_entries
from blastnet.analysis.evaluation import evaluate_model
from blastnet.analysis.explain.item_words import common, condition, describe, layout_fields, number
from blastnet.analysis.result import INTERNAL, RESULT_VERSION, Figure, Interval, Result, json_value
from blastnet.analysis.settings import Settings
from blastnet.model.frozen import FrozenMap
from blastnet.model.items import CrossedTies, Item, Modified, Network, Pattern
from blastnet.model.layouts import expand
from blastnet.model.metrics import METRICS, Metric
from blastnet.model.model import Model
from blastnet.model.walk import present, reachable

_OF_ONE_THING = Metric("", "the probability for one situation, element or target", "")
_AT_ONE_PLACE = Metric("", "a firing time or a pressure", "", kind="measure")


@dataclass(frozen=True)
class Change:
    """`before` is None for what was added, and `after` for what was removed."""

    kind: str
    name: str
    before: str | None
    after: str | None


@dataclass(frozen=True)
class Shift:
    """A figure on both sides; bounds are given where it is not exact."""

    name: str
    before: float | None
    after: float | None
    before_bounds: Interval | None = None
    after_bounds: Interval | None = None
    metric: Metric = field(default=_OF_ONE_THING, kw_only=True, metadata=INTERNAL)


@dataclass(frozen=True, repr=False)
class Difference(Answer):
    changes: tuple[Change, ...]
    figures: tuple[Shift, ...]
    old: Result
    new: Result

    _main_table = "figures"

    def to_dict(self) -> dict[str, Any]:
        return {"version": RESULT_VERSION, "verdict": self.new.verdict, **json_value(self)}


def diff(old: Model, new: Model, settings: Settings) -> Difference:
    per_metre = any(map(_has_delay_per_metre, (old, new)))
    before, after = (dict(_entries(_like(*pair), per_metre)) for pair in ((old, new), (new, old)))
    changes = [
        Change(*key, before.get(key), after.get(key)) for key in before | after if before.get(key) != after.get(key)
    ]
    results = [evaluate_model(model, settings, advise=False) for model in (old, new)]
    listed = [list(_figures(result)) for result in results]
    was, now = ({name: figure for name, _, figure in side} for side in listed)
    shifts = []
    for name, metric in {name: metric for side in listed for name, metric, _ in side}.items():
        first, second = was.get(name), now.get(name)
        bounds = (side.bounds if side and side.low != side.high else None for side in (first, second))
        shifts.append(
            Shift(name, first.value if first else None, second.value if second else None, *bounds, metric=metric)
        )
    return Difference(tuple(changes), tuple(shifts), *results)


def _like(model: Model, other: Model) -> Model:
    """A pattern that has gained a link is a network, and is compared with the old one link by link."""

    def written_out(item: Item, beside: Item | None) -> Item:
        return expand(item) if isinstance(item, Pattern) and isinstance(beside, Network) else item

    parts, elements = (
        FrozenMap((name, written_out(item, others.get(name))) for name, item in own.items())
        for own, others in ((model.parts, other.parts), (model.elements, other.elements))
    )
    return replace(
        model, system=model.system and written_out(model.system, other.system), parts=parts, elements=elements
    )


def _has_delay_per_metre(model: Model) -> bool:
    inside = present(model.system, model.definitions)
    return any(isinstance(item, Modified) and item.delay and item.delay.per_metre for item in inside)


def _entries(model: Model, per_metre: bool) -> Iterator[Entry]:
    yield from ((("parameter", name), value) for name, value in model.parameters.items())
    if model.mission is not None:
        yield ("mission", ""), number(model.mission, "h")
    for kind, definitions in (("part", model.parts), ("element", model.elements)):
        for name, item in definitions.items():
            yield from _item_entries(kind, name, item, per_metre)
    if model.system:
        yield from _item_entries("system", "", model.system, per_metre)
    for name, group in model.groups.items():
        yield ("group", name), f"{', '.join(sorted(group.members))}: {common(group.common)}"
    if model.uses_per_year is not None:
        yield ("uses_per_year", ""), number(model.uses_per_year)
    if model.records:
        yield ("records", ""), f"{model.records.failed} failed of {model.records.uses}"
    if model.causes:
        yield ("causes", ""), ", ".join(model.causes)
    if site := model.hazards:
        yield ("period", ""), number(float(site.period), "h")
        yield from ((("condition", name), condition(one)) for name, one in site.conditions.items())
        yield from ((("situation", name), ", ".join(sorted(names))) for name, names in site.situations.items())
    yield from ((("requirement", requirement.name), number(requirement.limit)) for requirement in model.requirements)
    for name, options in model.choices.items():
        yield ("choice", name), ", ".join(f"{option.value} for {number(option.cost)}" for option in options)
    yield from ((("allow", code), "silenced") for code in sorted(model.allow))


def _item_entries(kind: str, name: str, item: Item, per_metre: bool) -> Iterator[Entry]:
    if isinstance(item, CrossedTies | Pattern):
        yield from (((kind, f"{name} {key}".strip()), value) for key, value in layout_fields(item).items())
    else:
        yield (kind, name), describe(item)
    networks = [inner for inner in reachable(item, {}) if isinstance(inner, Network)]
    for place, network in enumerate(networks, 1):
        holder = f"{name}#{place}" if place > 1 else name
        yield from network_entries(f"{holder}/" if holder else "", network, per_metre)


def _figures(result: Result) -> Iterator[tuple[str, Metric, Figure | None]]:
    """Each with its name, and the metric that it is or is like."""
    required = {judgement.name for judgement in result.requirements}
    for name, metric in METRICS.items():
        if (figure := result.figure(name)) or name in required:
            yield metric.also_called.get("diff", name), metric, figure
    for name in result.hazards.situations if result.hazards else ():
        yield f"situation {name}", _OF_ONE_THING, result.figure_at("hazards", "situations", name, "probability")
    for name in result.elements or ():
        yield f"element {name} failure", _OF_ONE_THING, result.figure_at("elements", name, "failure")
    for name in result.targets or ():
        yield f"target {name} failure", _OF_ONE_THING, result.figure_at("targets", name)
    for name, time in result.timing.times_ms.items() if result.timing else ():
        yield f"hole {name} fires_ms", _AT_ONE_PLACE, Figure.exact(time)
    for name, pressure in result.air.pressure_bar.items() if result.air else ():
        yield f"node {name} pressure_bar", _AT_ONE_PLACE, Figure.exact(pressure)
