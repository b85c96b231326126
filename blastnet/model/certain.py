"""Items that can never work, whatever else does: taken out of service, certain to fail, or made of too few copies."""

from dataclasses import replace

from blastnet.model import items
from blastnet.model.frozen import FrozenMap
from blastnet.model.items import CrossedTies, Item, Layout, Network
from blastnet.model.layouts import expand, targets_needed
from blastnet.model.model import Model
from blastnet.model.segments import segments
from blastnet.model.walk import Recursion, children, spread, unwind

_LADDER_REPEATS_AFTER = 4
"""Holes. What a dead kind of link does to a ladder shows within this many."""


class DeadItems:
    def __init__(self, model: Model) -> None:
        self._definitions = model.definitions
        self._known: dict[int, bool] = {id(None): False}

    def __contains__(self, item: Item | None) -> bool:
        return self._known[id(item)] if item is None or id(item) in self._known else unwind(self._is_dead(item))

    def left_of(self, layout: Layout) -> Network:
        """The layout without the links and sources that are dead, or that a dead node or valve segment takes with it.
        Of a ladder, only the first few holes are given."""
        if isinstance(layout, CrossedTies):
            layout = replace(layout, holes=min(layout.holes, _LADDER_REPEATS_AFTER))
        network = expand(layout)
        if not any(child in self for child in children(layout)) and not network.compressors:
            return network
        of_node, of_link = segments(network)
        lost = {segment for link, segment in zip(network.links, of_link, strict=True) if link.via in self}
        lost.update(of_node[name] for name, item in network.nodes.items() if item in self)
        links = tuple(
            link
            for link, segment in zip(network.links, of_link, strict=True)
            if lost.isdisjoint((segment, of_node[link.tail], of_node[link.head]))
        )
        sources = tuple(name for name in network.sources if of_node[name] not in lost and self._supplies(network, name))
        return replace(network, sources=sources, links=links, nodes=FrozenMap())

    def _supplies(self, network: Network, source: str) -> bool:
        house = network.compressors.get(source)
        return house is None or any(
            len(kind.out) < kind.member.count and kind.member.item not in self for kind in house
        )

    def _is_dead(self, item: Item) -> Recursion[bool]:
        inside = [self._definitions[item.name]] if isinstance(item, items.Ref) else list(children(item))
        for child in inside:
            if id(child) not in self._known:
                yield self._is_dead(child)
        if isinstance(item, items.Fixed):
            dead = not item.works
        elif isinstance(item, items.Block):
            dead = self._is_block_dead(item)
        elif isinstance(item, Layout):
            dead = any(child in self for child in inside) and self._is_layout_dead(item)
        else:
            dead = any(child in self for child in inside)
        self._known[id(item)] = dead
        return dead

    def _is_block_dead(self, block: items.Block) -> bool:
        failed = sum(member.count for member in block.members if member.item in self)
        if isinstance(block, items.Series):
            return failed > 0
        if isinstance(block, items.Accumulating):
            return failed > 0 and not block.loss_given[:failed][-1].works
        working = [member for member in block.members if member.count and member.item not in self]
        if isinstance(block, items.AtLeast):
            return sum(member.count * member.weight for member in working) < block.need
        return not working

    def _is_layout_dead(self, layout: Layout) -> bool:
        network = self.left_of(layout)
        live = spread(network.sources, network.onward())
        served = sum(name in live and own not in self for name, own in network.targets.items())
        return served < min(targets_needed(layout), len(network.targets))
