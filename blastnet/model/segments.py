"""What a failure takes with it where bursts are shut off at valves."""

from collections import Counter
from typing import NamedTuple

from blastnet.model.items import Network
from blastnet.model.walk import spread


class Segments(NamedTuple):
    """The number of each node's segment, and of each link's, in the order of the links."""

    of_node: dict[str, int]
    of_link: list[int]


def node_names(network: Network) -> list[str]:
    ends = (end for link in network.links for end in (link.tail, link.head))
    return list(dict.fromkeys([*network.sources, *ends, *network.nodes, *network.targets]))


def segments(network: Network) -> Segments:
    """A link and each of its ends where it has no valve are in one segment. Without `isolation`, each stands alone."""
    open_ends = [
        [end for end in (link.tail, link.head) if end not in network.valves.get(link.name, ())]
        if network.valves is not None
        else []
        for link in network.links
    ]
    joined: dict[str, list[str]] = {}
    for tail, head in (ends for ends in open_ends if len(ends) == 2):
        joined.setdefault(tail, []).append(head)
        joined.setdefault(head, []).append(tail)
    of_node: dict[str, int] = {}
    for number, name in enumerate(node_names(network)):
        if name not in of_node:
            of_node.update(dict.fromkeys(spread([name], joined), number))
    alone = len(of_node)
    return Segments(of_node, [of_node[ends[0]] if ends else alone + place for place, ends in enumerate(open_ends)])


def split_segments(network: Network) -> set[int]:
    """The segments in which air that enters at some node cannot reach all the others, for a check valve inside.

    A link with a valve at each end is no part of a segment, even if both its ends are in one.
    """
    of_node, of_link = segments(network)
    onward: dict[str, list[str]] = {}
    back: dict[str, list[str]] = {}
    entries: dict[int, set[str]] = {}
    for source in network.sources:
        entries.setdefault(of_node[source], set()).add(source)
    for link, segment in zip(network.links, of_link, strict=True):
        for start, end in ((link.tail, link.head), (link.head, link.tail))[: 1 + link.both_ways]:
            if of_node[start] == of_node[end] == segment:
                onward.setdefault(start, []).append(end)
                back.setdefault(end, []).append(start)
            else:
                entries.setdefault(of_node[end], set()).add(end)
    sizes = Counter(of_node.values())

    def is_whole(segment: int) -> bool:
        first = [min(entries[segment])]
        return len(spread(first, onward)) == sizes[segment] and entries[segment] <= spread(first, back)

    return {segment for segment in entries if not is_whole(segment)}


def closing_valves(network: Network, found: Segments) -> dict[int, list[str]]:
    """The valves that shut each segment off, as `LINK@NODE`."""
    closing: dict[int, list[str]] = {}
    for link, own in zip(network.links, found.of_link, strict=True):
        for end in network.valves.get(link.name, ()) if network.valves else ():
            if found.of_node[end] != own:
                for side in (own, found.of_node[end]):
                    closing.setdefault(side, []).append(link.name + f"@{end}")
    return closing
