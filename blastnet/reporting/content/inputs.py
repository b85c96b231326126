"""Every figure that went in, as sections."""

from collections import Counter
from collections.abc import Iterator

from blastnet.analysis.explain.item_words import common, condition, describe, number, scatter
from blastnet.analysis.vocabulary import SUPPLY, Vocabulary
from blastnet.model.items import CrossedTies, Item, Layout, Modified, Network, Pattern, Ref, TakenOut
from blastnet.model.layouts import copies, target_count
from blastnet.model.model import Model
from blastnet.model.outage import compressor_names
from blastnet.model.sentences import how_many, joined
from blastnet.model.walk import present
from blastnet.reporting.format.numbers import amount
from blastnet.reporting.format.sections import Section, Table

_M3_MIN, _BAR = 60, 1e5


def rate_sections(model: Model, words: Vocabulary) -> Iterator[Section]:
    used = list(present(model.system, model.definitions))
    uses: dict[str, Counter[str]] = {}
    for layout in (item for item in used if isinstance(item, Layout)):
        for item, role, count in _places(layout, words):
            if item is not None and count and not isinstance(item, TakenOut):
                uses.setdefault(describe(_without_length(item)), Counter())[role] += count

    def where(name: str) -> str:
        return ", ".join(how_many(count, role) for role, count in uses.pop(name, Counter()).items())

    definitions = model.definitions
    names = dict.fromkeys(item.name for item in used if isinstance(item, Ref))
    rows = [(n, describe(definitions[n]), where(n)) for n in names if not isinstance(definitions[n], Layout)]
    rows += [("", kind, where(kind)) for kind in list(uses)]
    if model.system and not isinstance(model.system, Ref | Layout):
        rows.append(("the whole", describe(model.system), ""))
    if rows:
        yield Section("", [Table(rows, ("part", "given as", "stands as" if any(row[2] for row in rows) else ""))])
    if model.groups:
        groups = [(name, ", ".join(group.members), common(group.common)) for name, group in model.groups.items()]
        yield Section("Common causes", [Table(groups, ("group", "members", "factors"))])
    if model.hazards:
        conditions = [(name, condition(danger)) for name, danger in model.hazards.conditions.items()]
        yield Section("Conditions" if rows else "", [Table(conditions, ("condition", "given as"))])


def network_sections(model: Model) -> Iterator[Section]:
    """The figures for air and timing."""
    for network in (item for item in present(model.system, model.definitions) if isinstance(item, Network)):
        if rows := list(_settings(network, model)):
            yield Section("Air" if network.air else "Timing", [Table(rows)])
        if not (air := network.air):
            continue
        consumers = [
            (name, amount(consumer.demand * _M3_MIN), amount(consumer.needs / _BAR), str(consumer.shed or "never"))
            for name, consumer in air.consumers.items()
        ]
        yield Section("Consumers", [Table(consumers, ("consumer", "demand, m³/min", "needs, bar", "shed in turn"))])
        pipes = [
            (name, amount(pipe.length, 6), amount(pipe.diameter * 1e3), amount(pipe.roughness * 1e3))
            for name, pipe in air.pipes.items()
        ]
        yield Section("Pipes", [Table(pipes, ("pipe", "length, m", "diameter, mm", "roughness, mm"))])
        if air.leaks:
            leaks = [(name, amount(leak * _M3_MIN)) for name, leak in air.leaks.items()]
            yield Section("Leaks", [Table(leaks, ("at", "m³/min at full pressure"))])


def _settings(network: Network, model: Model) -> Iterator[tuple[str, str]]:
    if timing := network.timing:
        if timing.cut_off:
            yield "reach of a cut-off", f"{amount(timing.cut_off.reach)} m"
            yield "chance that an exposed tie is cut", number(timing.cut_off.chance)
        if timing.neighbours:
            yield "holes are neighbours within", f"{amount(timing.neighbours)} m"
        if timing.scatter:
            yield "scatter of a delay that gives none", scatter(timing.scatter)
    if network.air:
        yield "pressure at the source", f"{amount(network.air.pressure / _BAR)} bar"
    names = list(compressor_names(network, model.elements))
    for source, house in network.compressors.items():
        for place, compressor in enumerate(house):
            own = [name for name, at, entry, _ in names if (at, entry) == (source, place)]
            called = joined(" to ", dict.fromkeys(own[:1] + own[-1:]))
            shared = f", common cause {common(compressor.member.common)}" if compressor.member.common else ""
            gives = f"{amount(compressor.gives * _M3_MIN)} m³/min each{shared}"
            yield (
                f"{compressor.member.count} × " + describe(compressor.member.item) + f" at {source}",
                f"{gives}; " + called,
            )


def _without_length(item: Item) -> Item:
    if not isinstance(item, Modified) or item.length is None:
        return item
    bare = Modified(item.item, None, item.repair, item.delay, item.scatter)
    return item.item if bare == Modified(item.item) else bare


def _places(layout: Layout, words: Vocabulary) -> Iterator[tuple[Item | None, str, int]]:
    """Each item in a layout, what it stands as (such as a tie or a junction), and how many times."""
    own = words.own_item if words is not SUPPLY else f"{words.target}'s own item"
    if isinstance(layout, Pattern | CrossedTies):
        yield from zip((layout.along, layout.across), [words.link] * 2, copies(layout), strict=True)
        yield layout.in_hole, own, target_count(layout)
        return
    yield from ((link.via, words.link, 1) for link in layout.links)
    yield from ((item, "junction", 1) for item in layout.nodes.values())
    yield from ((item, own, 1) for item in layout.targets.values())
    for house in layout.compressors.values():
        yield from ((compressor.member.item, "compressor", compressor.member.count) for compressor in house)
