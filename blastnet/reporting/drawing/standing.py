"""What a plan knows of each thing on it: whether it is out, whether it is lost, and what its loss would take."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import repeat
from typing import Literal, TypeAlias

import numpy as np

from blastnet.analysis.explain.page_contents import Site
from blastnet.model.items import CrossedTies, Item, Modified, Network, Ref, TakenOut
from blastnet.model.model import Model
from blastnet.model.rewriting import bare
from blastnet.model.segments import segments
from blastnet.model.walk import spread
from blastnet.reporting.content.verdict import CERTAIN

Kind: TypeAlias = Literal["link", "node", "target"]


class Standing:
    """`untied` are the targets that no link leads to, and `unserved` all that are lost with nothing failed."""

    def __init__(self, model: Model, site: Site, network: Network) -> None:
        self._definitions, self._site = model.definitions, site
        self._elements = model.elements
        self.has_outage = bool(model.out)
        self._onward: dict[str, list[str]] = {}
        for link in network.links:
            for tail, head in ((link.tail, link.head), (link.head, link.tail))[: 1 + link.both_ways]:
                self._onward.setdefault(tail, []).append(head)
        reached = network.targets if isinstance(site.layout, CrossedTies) else spread(network.sources, self._onward)
        self.untied = {name for name in network.targets if name not in reached}
        self.unserved = self.untied | set(site.air.unserved if site.air else ())
        if model.out:
            self.unserved.update(name for name, failure in site.failures.items() if failure >= CERTAIN)
        self.order = self._depth_first(network)
        self._dead = set(self._shut_off(network)) if model.out else set()

    def is_dead(self, kind: Kind, name: str) -> bool:
        """Out of service, or between the same valves as something that is."""
        return (kind, name) in self._dead

    def _shut_off(self, network: Network) -> Iterator[tuple[Kind, str]]:
        of_node, of_link = segments(network)
        links = list(zip(network.links, of_link, strict=True))
        dead = {segment for link, segment in links if self.is_out(link.via)}
        dead.update(of_node[name] for name, own in network.nodes.items() if self.is_out(own))
        yield from (("link", link.name) for link, segment in links if segment in dead)
        yield from (("node", name) for name, segment in of_node.items() if segment in dead)

    def is_out(self, item: Item | None) -> bool:
        while isinstance(item, Ref | Modified):
            item = item.item if isinstance(item, Modified) else self._definitions[item.name]
        return isinstance(item, TakenOut)

    def is_single(self, kind: Kind, name: str, item: Item | None) -> bool:
        return any(label in (self._site.single or ()) for label in self._labels(kind, name, item))

    def takes(self, kind: Kind, name: str, item: Item | None) -> Sequence[str] | None:
        """The targets that are lost with it alone, beyond those that are lost anyway; None if that is not known."""
        outages = self._site.outages
        if outages is None:
            return None
        found = (outages[label].lost for label in self._labels(kind, name, item) if label in outages)
        lost = next(found, ())
        return [target for target in lost if target not in self.unserved] if self.unserved else lost

    def count_taken(self, kind: Kind, name: str, item: Item | None) -> int:
        if (lost := self.takes(kind, name, item)) is not None:
            return len(lost)
        single = self._site.single or {}
        return next((single[label] or 0 for label in self._labels(kind, name, item) if label in single), 0)

    def _labels(self, kind: Kind, name: str, item: Item | None) -> Iterator[str]:
        """An element comes first: it fails wherever it stands."""
        if item is None or self.is_out(item):
            return
        item = bare(item)
        if isinstance(item, Ref) and item.name in self._elements:
            yield item.name
        yield f"{kind}:{name}"
        if kind != "target":
            yield name

    def _depth_first(self, network: Network) -> Mapping[str, int]:
        """A number for each target, such that what one link loses is mostly one run of them."""
        seen: dict[str, None] = {}
        pending = [*network.targets, *reversed(network.sources)]
        while pending:
            if (node := pending.pop()) not in seen:
                seen[node] = None
                pending += self._onward.get(node, ())
        return {name: place for place, name in enumerate(node for node in seen if node in network.targets)}

    def runs(self, targets: Sequence[str]) -> str:
        """Their numbers, as in `0-4 9-9`."""
        places = np.sort(np.fromiter(map(self.order.get, targets, repeat(-1)), int, len(targets)))
        places = places[places >= 0]
        runs = np.split(places, np.flatnonzero(np.diff(places) > 1) + 1) if len(places) else []
        return " ".join(f"{run[0]}-{run[-1]}" for run in runs)
