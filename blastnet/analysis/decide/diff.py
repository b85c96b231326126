"""What changed between two files, and what that does to each figure."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from blastnet.analysis.evaluation import evaluate_model
from blastnet.analysis.explain.item_words import condition, describe, layout_fields, number, success
from blastnet.analysis.result import RESULT_VERSION, Interval, Result, json_value
from blastnet.analysis.settings import Settings
from blastnet.model.items import CrossedTies, Item, Network, Pattern
from blastnet.model.model import Model
from blastnet.model.walk import reachable

_Entry = tuple[tuple[str, str], str]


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


@dataclass(frozen=True)
class Difference:
    changes: tuple[Change, ...]
    figures: tuple[Shift, ...]
    old: Result
    new: Result

    def to_dict(self) -> dict[str, Any]:
        return {"version": RESULT_VERSION, "verdict": self.new.verdict, **json_value(self)}


def diff(old: Model, new: Model, settings: Settings) -> Difference:
    before, after = dict(_entries(old)), dict(_entries(new))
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


def _entries(model: Model) -> Iterator[_Entry]:
    yield from ((("parameter", name), value) for name, value in model.parameters.items())
    if model.mission is not None:
        yield ("mission", ""), f"{number(model.mission)} h"
    for kind, definitions in (("part", model.parts), ("element", model.elements)):
        for name, item in definitions.items():
            yield from _item_entries(kind, name, item)
    if model.system:
        yield from _item_entries("system", "", model.system)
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


def _item_entries(kind: str, name: str, item: Item) -> Iterator[_Entry]:
    if isinstance(item, CrossedTies | Pattern):
        yield from (((kind, f"{name} {key}".strip()), value) for key, value in layout_fields(item).items())
    else:
        yield (kind, name), describe(item)
    networks = [inner for inner in reachable(item, {}) if isinstance(inner, Network)]
    for place, network in enumerate(networks, 1):
        holder = name + f"#{place}" * (place > 1)
        yield from _network_entries(f"{holder}/" if holder else "", network)


def _network_entries(prefix: str, network: Network) -> Iterator[_Entry]:
    yield ("success", prefix.rstrip("/")), success(network.success)
    yield from ((("source", prefix + name), "a source") for name in network.sources)
    yield from (
        (("target", prefix + name), describe(own) if own else "a target") for name, own in network.targets.items()
    )
    yield from ((("node", prefix + name), describe(own)) for name, own in network.nodes.items())
    described: dict[int, str] = {}
    repeats: dict[str, int] = {}
    for link in network.links:
        ends = sorted((link.tail, link.head)) if link.both_ways else (link.tail, link.head)
        way = ("--" if link.both_ways else "->").join(ends)
        via = described.get(id(link.via)) or described.setdefault(id(link.via), describe(link.via))
        if link.name.startswith((f"{link.tail}--{link.head}", f"{link.tail}->{link.head}")):
            # `between: [b, a]` is the link that `between: [a, b]` was.
            repeats[way] = repeats.get(way, 0) + 1
            yield ("link", prefix + way + f"#{repeats[way]}" * (repeats[way] > 1)), via
        else:
            yield ("link", prefix + link.name), f"{way}: {via}"


def _figures(result: Result) -> Iterator[tuple[str, tuple[float | None, Interval | None]]]:
    bounds = result.bounds or {}
    if system := result.system:
        yield "reliability", (system.reliability, system.reliability_bounds)
        yield "failure", (system.failure, system.failure_bounds)
    if site := result.hazards:
        yield "hazard", (site.probability, site.probability_bounds)
    yield from ((one.name, (one.value, one.bounds)) for one in result.requirements)
    if result.expected_lost is not None:
        yield "expected_lost", (result.expected_lost, bounds.get("expected_lost"))
    for group, keys in (
        ("life", ("mttf_h",)),
        ("availability", ("availability", "failures_per_year", "mean_down_h")),
        ("uncertainty", ("p05", "p50", "p95")),
    ):
        for key in keys if getattr(result, group) else ():
            yield key, (getattr(getattr(result, group), key), bounds.get(group, {}).get(key))
    for name, situation in site.situations.items() if site else ():
        yield f"situation {name}", (situation.probability, situation.probability_bounds)
    for name, element in (result.elements or {}).items():
        yield f"element {name} failure", (element.failure, element.failure_bounds)
    for name, failure in (result.targets or {}).items():
        yield f"target {name} failure", (failure, bounds.get("targets", {}).get(name))
