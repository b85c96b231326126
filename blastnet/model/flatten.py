"""Any system as one network that means the same: blocks become links between `in` and `out`."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import count

from blastnet.model.frozen import FrozenMap
from blastnet.model.items import Item, Layout, Link, Member, Network, Parallel, Ref, Series
from blastnet.model.layouts import MOST_LINKS, expand, link_count, link_name
from blastnet.model.problems import refusal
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
    taken = {*network.sources, *network.targets, *(name for link in network.links for name in link[:3])}
    start = next(
        name
        for name in ("in" + "'" * marks for marks in count())
        if not any(one.startswith((f"{name}:", f"{name}->")) or one == name for one in taken)
    )
    feed = f"{start}:feed"
    lead = list(_opened(Series(others), start, feed, parts, f"{start}:"))
    lead += [Link(link_name(feed, source, False), feed, source) for source in network.sources]
    return replace(network, sources=(start,), links=(*lead, *network.links))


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
            pending += [one for one in reversed(item.members) if one.count]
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


def _opened(root: Item, start: str, end: str, parts: Mapping[str, Item], prefix: str) -> Iterator[Link]:
    nodes = (f"{prefix}{number}" for number in count(1))
    repeats: dict[str, int] = {}
    pending, room = [(root, start, end)], _MOST_WRITTEN_OUT
    while pending:
        use, tail, head = pending.pop()
        item = _behind(use, parts)
        if isinstance(item, Series | Parallel) and 0 < (size := sum(one.count for one in item.members)) <= room:
            room -= size
            copies = [member.item for member in item.members for _ in range(member.count)]
            if isinstance(item, Series):
                stops = [tail, *(next(nodes) for _ in copies[1:]), head]
                pending += reversed(list(zip(copies, stops, stops[1:], strict=False)))
            else:
                pending += [(copy, tail, head) for copy in reversed(copies)]
        else:
            name = link_name(tail, head, False)
            repeats[name] = repeats.get(name, 0) + 1
            yield Link(name + f"#{repeats[name]}" * (repeats[name] > 1), tail, head, use)
