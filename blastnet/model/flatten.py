"""Any system as one network that means the same: blocks become links between `in` and `out`."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import count

from blastnet.model.frozen import FrozenMap
from blastnet.model.items import Fixed, Item, Layout, Link, Member, Modified, Network, Parallel, Ref, Series
from blastnet.model.layouts import MOST_LINKS, expand, link_count, link_name
from blastnet.model.problems import refusal
from blastnet.model.sentences import numbered
from blastnet.model.timing import Delay
from blastnet.model.walk import reachable

_MOST_WRITTEN_OUT = 100_000


def system_network(system: Item, parts: Mapping[str, Item], elements: Mapping[str, Item]) -> Network:
    """Series and parallel blocks are opened, through parts. Anything else, an element above all, stays one link.

    A network keeps its nodes if it is the system, or the only one in series in it; what else is in series feeds it.
    """
    layout, others = principal_layout(system, parts, elements)
    if layout is None:
        return Network(("in",), FrozenMap({"out": None}), tuple(_opened(system, "in", "out", parts, "n")))
    if link_count(layout) > MOST_LINKS:
        raise refusal(
            "too-large",
            f"written out, the layout has {link_count(layout):,} links, over the limit of {MOST_LINKS:,}; "
            "make it shorter",
        )
    network = expand(layout)
    if not others:
        return network
    _refuse_to_feed(network, Series(others), {**parts, **elements})
    taken = {*network.sources, *network.targets, *(name for link in network.links for name in link[:3])}
    start = next(
        name
        for name in ("in" + "'" * marks for marks in count())
        if not any(other.startswith((f"{name}:", f"{name}->")) or other == name for other in taken)
    )
    feed = f"{start}:feed"
    lead = list(_opened(Series(others), start, feed, parts, f"{start}:"))
    waits = {source: Modified(Fixed(0.0, 1.0), delay=Delay(ms)) for source, ms in network.live_at.items()}
    lead += [Link(link_name(feed, source, False), feed, source, waits.get(source)) for source in network.sources]
    # What stands in series fails alone, as a link does that has a valve at both ends.
    valves = network.valves
    if valves is not None:
        valves = FrozenMap({**{link.name: (link.tail, link.head) for link in lead}, **valves})
    return replace(network, sources=(start,), links=(*lead, *network.links), valves=valves, live_at=FrozenMap())


def _refuse_to_feed(network: Network, others: Item, definitions: Mapping[str, Item]) -> None:
    """Links before the sources would be pipes that have no size, or would change the firing times."""
    delayed = any(isinstance(item, Modified) and item.delay for item in reachable(others, definitions))
    if key := "air" if network.air else "timing" if network.timing else "delay" if delayed else None:
        raise refusal(
            "cannot-export",
            f"with `{key}`, a network and what stands in series with it cannot be written as one graph; "
            "make those items the `via` of a source node, or of a link",
            *network.place[:2],
        )


def principal_layout(
    system: Item, parts: Mapping[str, Item], elements: Mapping[str, Item]
) -> tuple[Layout | None, tuple[Member, ...]]:
    """The one layout that stands in the system through series blocks, if nothing else there holds it, and the rest."""
    definitions = {**parts, **elements}
    members: list[Member] = []
    pending = [Member(system)]
    while pending and len(members) < _MOST_WRITTEN_OUT:
        member = pending.pop()
        item = _behind(member.item, parts)
        if isinstance(item, Series) and member.count == 1:
            pending += [member for member in reversed(item.members) if member.count]
        else:
            members.append(member)
    found = [
        (place, item)
        for place, member in enumerate(members)
        if isinstance(item := _behind(member.item, definitions), Layout)
    ]
    if pending or len(found) != 1 or members[found[0][0]].count != 1:
        return None, ()
    place, layout = found[0]
    others = (*members[:place], *members[place + 1 :])
    return (None, ()) if any(item is layout for item in reachable(Series(others), definitions)) else (layout, others)


def _behind(item: Item, definitions: Mapping[str, Item]) -> Item:
    while isinstance(item, Ref) and item.name in definitions:
        item = definitions[item.name]
    return item


def _pieces(block: Series | Parallel) -> int:
    """How many links it opens into. Copies with a common cause stay one link, so a block of only those stays shut."""
    if len(block.members) == 1 and block.members[0].common:
        return 0
    return sum(1 if member.common else member.count for member in block.members)


def _opened(root: Item, start: str, end: str, parts: Mapping[str, Item], prefix: str) -> Iterator[Link]:
    nodes = (f"{prefix}{number}" for number in count(1))
    repeats: dict[str, int] = {}
    pending, room = [(root, start, end)], _MOST_WRITTEN_OUT
    while pending:
        use, tail, head = pending.pop()
        item = _behind(use, parts)
        if isinstance(item, Series | Parallel) and 0 < (size := _pieces(item)) <= room:
            room -= size
            copies = [
                copy
                for member in item.members
                for copy in ([type(item)((member,))] if member.common else [member.item] * member.count)
            ]
            if isinstance(item, Series):
                stops = [tail, *(next(nodes) for _ in copies[1:]), head]
                pending += reversed(list(zip(copies, stops, stops[1:], strict=False)))
            else:
                pending += [(copy, tail, head) for copy in reversed(copies)]
        else:
            name = link_name(tail, head, False)
            repeats[name] = repeats.get(name, 0) + 1
            yield Link(numbered(name, repeats[name]), tail, head, use)
