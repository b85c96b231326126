"""What a failure takes with it where bursts are shut off at valves."""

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


def closing_valves(network: Network, found: Segments) -> dict[int, list[str]]:
    """The valves that shut each segment off, as `LINK@NODE`."""
    closing: dict[int, list[str]] = {}
    for link, own in zip(network.links, found.of_link, strict=True):
        for end in network.valves.get(link.name, ()) if network.valves else ():
            if found.of_node[end] != own:
                for side in (own, found.of_node[end]):
                    closing.setdefault(side, []).append(f"{link.name}@{end}")
    return closing
