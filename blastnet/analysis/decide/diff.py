"""What changed between two files, and what that does to each figure."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

from blastnet.analysis.answer import Answer
from blastnet.analysis.decide.network_entries import Entry, network_entries
from blastnet.analysis.evaluation import evaluate_model
from blastnet.analysis.explain.item_words import common, condition, describe, layout_fields, number
from blastnet.analysis.result import RESULT_VERSION, Interval, Result, json_value
from blastnet.analysis.settings import Settings
from blastnet.model.frozen import FrozenMap
from blastnet.model.items import CrossedTies, Item, Modified, Network, Pattern
from blastnet.model.layouts import expand
from blastnet.model.model import Model
from blastnet.model.walk import present, reachable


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
    was, now = (dict(_figures(result)) for result in results)
    shifts = []
    for name in was | now:
        (first, first_bounds), (second, second_bounds) = (side.get(name, (None, None)) for side in (was, now))
        bounds = (ends if ends and ends[0] != ends[1] else None for ends in (first_bounds, second_bounds))
        shifts.append(Shift(name, first, second, *bounds))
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
        yield ("mission", ""), f"{number(model.mission)} h"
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
        yield ("period", ""), f"{number(float(site.period))} h"
        yield from ((("condition", name), condition(one)) for name, one in site.conditions.items())
        yield from ((("situation", name), ", ".join(sorted(names))) for name, names in site.situations.items())
    yield from ((("requirement", one.name), number(one.limit)) for one in model.requirements)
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
        holder = name + f"#{place}" * (place > 1)
        yield from network_entries(f"{holder}/" if holder else "", network, per_metre)


def _figures(result: Result) -> Iterator[tuple[str, tuple[float | None, Interval | None]]]:
    bounds = result.bounds or {}
    if system := result.system:
        yield "reliability", (system.reliability, system.reliability_bounds)
        yield "failure", (system.failure, system.failure_bounds)
    if connected := result.connected:
        yield "connected_failure", (connected.failure, connected.failure_bounds)
    if site := result.hazards:
        yield "hazard", (site.probability, site.probability_bounds)
    yield from ((one.name, (one.value, one.bounds)) for one in result.requirements)
    if result.expected_lost is not None:
        yield "expected_lost", (result.expected_lost, bounds.get("expected_lost"))
    for group, keys in (
        ("life", ("mttf_h",)),
        ("availability", ("availability", "failures_per_year", "mean_down_h")),
        ("uncertainty", ("mean", "p05", "p50", "p95")),
        ("timing", ("clearance_m",)),
        ("air", ("margin_bar", "supplied_m3_min", "leak_m3_min")),
    ):
        for key in keys if getattr(result, group) else ():
            yield key, (getattr(getattr(result, group), key), bounds.get(group, {}).get(key))
    if timing := result.timing:
        yield "exposed", (len(timing.exposed), None)
        if timing.out_of_sequence is not None:
            yield "out_of_sequence", (timing.out_of_sequence, timing.out_of_sequence_bounds)
    if result.air:
        yield "unserved", (len(result.air.unserved), None)
    if result.per_year and system:
        uses = result.per_year.failures / system.failure if system.failure else 0.0
        low, high = system.failure_bounds
        yield "failed_uses_per_year", (result.per_year.failures, (uses * low, uses * high))
    if result.records:
        yield "records_p_value", (result.records.p_value, None)
    for name, situation in site.situations.items() if site else ():
        yield f"situation {name}", (situation.probability, situation.probability_bounds)
    for name, element in (result.elements or {}).items():
        yield f"element {name} failure", (element.failure, element.failure_bounds)
    for name, failure in (result.targets or {}).items():
        yield f"target {name} failure", (failure, bounds.get("targets", {}).get(name))
    for name, time in result.timing.times_ms.items() if result.timing else ():
        yield f"hole {name} fires_ms", (time, None)
    for name, pressure in result.air.pressure_bar.items() if result.air else ():
        yield f"node {name} pressure_bar", (pressure, None)
