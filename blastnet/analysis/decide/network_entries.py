"""All that a network says, as named lines of words, so that two networks can be compared line by line."""

from collections.abc import Iterator
from typing import TypeAlias

from blastnet.analysis.explain.item_words import describe, members_of, number, scatter, success
from blastnet.model.air import Air
from blastnet.model.items import Link, Network
from blastnet.model.sentences import joined
from blastnet.model.timing import Timing

Entry: TypeAlias = tuple[tuple[str, str], str]
"""A kind and a name, and what is said of it."""

_PA_A_BAR = 1e5


def network_entries(prefix: str, network: Network, per_metre: bool) -> Iterator[Entry]:
    """Positions are given only where a figure rests on them; `per_metre` says that some delay is by length."""
    yield ("success", prefix.rstrip("/")), success(network.success)
    yield from ((("source", prefix + name), "a source") for name in network.sources)
    yield from ((("timing", f"{prefix}{name} live_at"), f"{number(ms)} ms") for name, ms in network.live_at.items())
    for name, own in network.targets.items():
        yield ("target", prefix + name), describe(own) if own else "a target"
    yield from ((("node", prefix + name), describe(own)) for name, own in network.nodes.items())
    yield from _links(prefix, network)
    if network.valves is not None:
        yield ("isolation", prefix.rstrip("/")), "valves"
    if timing := network.timing:
        yield from _timing(prefix, timing)
    if per_metre or (timing and (timing.cut_off or timing.neighbours)):
        for name, (x, y) in network.positions.items():
            yield ("position", prefix + name), number(x) + ", " + number(y)
    if network.air:
        yield from _air(prefix, network, network.air)


def _links(prefix: str, network: Network) -> Iterator[Entry]:
    described: dict[int, str] = {}
    repeats: dict[str, int] = {}
    for link in network.links:
        ends = sorted((link.tail, link.head)) if link.both_ways else (link.tail, link.head)
        way = ("--" if link.both_ways else "->").join(ends)
        via = described.get(id(link.via)) or described.setdefault(id(link.via), describe(link.via))
        via += _as_a_pipe(link, network)
        if link.name.startswith((f"{link.tail}--{link.head}", f"{link.tail}->{link.head}")):
            # `between: [b, a]` is the link that `between: [a, b]` was.
            repeats[way] = repeats.get(way, 0) + 1
            yield ("link", prefix + (f"{way}#{repeats[way]}" if repeats[way] > 1 else way)), via
        else:
            yield ("link", prefix + link.name), f"{way}: " + via


def _as_a_pipe(link: Link, network: Network) -> str:
    words = ""
    if network.air:
        pipe = network.air.pipes[link.name]
        bore, rough = number(1000 * pipe.diameter), number(1000 * pipe.roughness)
        words = "; " + number(pipe.length, "m") + " of " + bore + " mm, roughness " + rough + " mm"
    if network.valves and (ends := network.valves.get(link.name)):
        words += f"; valve at {' and '.join(sorted(ends))}"
    return words


def _timing(prefix: str, timing: Timing) -> Iterator[Entry]:
    if cut_off := timing.cut_off:
        yield ("timing", prefix + "cut_off"), "reach " + number(cut_off.reach) + f" m, chance {number(cut_off.chance)}"
    if timing.neighbours is not None:
        yield ("timing", prefix + "neighbours"), number(timing.neighbours, "m")
    if timing.scatter:
        yield ("timing", prefix + "scatter"), scatter(timing.scatter)


def _air(prefix: str, network: Network, air: Air) -> Iterator[Entry]:
    yield ("air", prefix + "pressure"), number(air.pressure / _PA_A_BAR, "bar")
    yield ("air", prefix + "temperature"), number(air.temperature, "K")
    for name, consumer in air.consumers.items():
        shed = "" if consumer.shed is None else f", shed {consumer.shed}"
        yield (
            ("consumer", prefix + name),
            _flow(consumer.demand) + " at " + number(consumer.needs / _PA_A_BAR, "bar") + shed,
        )
    yield from ((("leak", prefix + name), _flow(flow)) for name, flow in air.leaks.items() if flow)
    yield from ((("elevation", prefix + name), number(z, "m")) for name, z in network.elevations.items() if z)
    for name, house in network.compressors.items():
        words = (members_of((compressor.member,)) + " giving " + _flow(compressor.gives) for compressor in house)
        yield ("compressors", prefix + name), joined("; ", words)


def _flow(free_air: float) -> str:
    return number(60 * free_air, "m3/min")
