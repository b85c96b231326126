"""From a model's items to gates and leaves."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Literal

from blastnet.model import items, laws, layouts
from blastnet.model.items import Fixed, Item, Ref
from blastnet.model.model import Model
from blastnet.model.problems import Place
from blastnet.model.walk import Recursion, children, unwind
from blastnet.solve.budget import Budget
from blastnet.solve.circuit.gates import (
    PERFECT,
    Accumulate,
    AllOf,
    AnyOf,
    Edge,
    Gate,
    Graph,
    Ladder,
    Leaf,
    Named,
    Threshold,
    under,
)
from blastnet.solve.laws.leaves import LeafSpec
from blastnet.solve.laws.standby import Spared

Detail = Literal["plain", "links", "named"]
"""`links` writes ladders out link by link; `named` also gives each part, link, node and member a gate of its own."""

_BYTES_PER_LINK = 1200


@dataclass(frozen=True)
class Circuit:
    """Two models that differ only in their figures have equal `gates`."""

    gates: tuple[Gate, ...]
    leaves: tuple[LeafSpec, ...]
    system: int
    elements: dict[str, int]
    layouts: dict[int, items.Layout]
    extras: tuple[int, ...]


def build_circuit(model: Model, budget: Budget, detail: Detail = "plain", extras: Sequence[Item] = ()) -> Circuit:
    """The gates of the system, of every element, and of any `extras`."""
    builder = _Builder(model, budget, detail)
    system = builder.root(model.system) if model.system else PERFECT
    elements = {name: builder.root(Ref(name)) for name in model.elements}
    others = tuple(builder.root(item) for item in extras)
    return Circuit(tuple(builder.gates), tuple(builder.leaves), system, elements, builder.layouts, others)


def graph_of(network: items.Network, links: Sequence[int], nodes: Sequence[int], targets: Sequence[int]) -> Graph:
    """`network` with numbered nodes, given the gate of each link, failing node and target."""
    number: dict[str, int] = {}

    def node(name: str) -> int:
        return number.setdefault(name, len(number) + 1)

    edges = [Edge(0, node(source), False, PERFECT) for source in network.sources]
    edges += [
        Edge(node(link.tail), node(link.head), link.both_ways, gate)
        for link, gate in zip(network.links, links, strict=True)
    ]
    failing = tuple(zip(map(node, network.nodes), nodes, strict=True))
    served = tuple(zip(map(node, network.targets), targets, strict=True))
    return Graph(len(number) + 1, tuple(edges), failing, served, layouts.targets_needed(network))


@lru_cache(maxsize=2)
def layout_graph(shape: items.Pattern | items.CrossedTies, along: int, across: int, in_hole: int) -> Graph:
    """A layout as a graph. Cached, so that a sweep over figures writes it out once."""
    marks = Ref("along"), Ref("across")
    network = layouts.expand(replace(shape, along=marks[0], across=marks[1]))
    links = [along if link.via is marks[0] else across if link.via else PERFECT for link in network.links]
    return graph_of(network, links, [], [in_hole] * len(network.targets))


def ladder_graph(ladder: Ladder, budget: Budget) -> Graph:
    budget.need(_BYTES_PER_LINK * layouts.link_count(ladder.layout))
    graph = layout_graph(ladder.layout, *(gate for gate, _ in ladder.inputs))
    return replace(graph, question=ladder.question)


class _Builder:
    def __init__(self, model: Model, budget: Budget, detail: Detail) -> None:
        self.model, self.budget, self.detail = model, budget, detail
        self.gates: list[Gate] = [Leaf(0), Leaf(1)]
        self.leaves: list[LeafSpec] = [Fixed(0.0, 1.0), Fixed(1.0, 0.0)]
        self.layouts: dict[int, items.Layout] = {}
        self.known: dict[tuple[str | int, float | None, float | None], int] = {}

    def root(self, item: Item) -> int:
        return unwind(self.gate(item, None, None))

    def add(self, gate: Gate) -> int:
        self.gates.append(gate)
        return len(self.gates) - 1

    def leaf(self, spec: LeafSpec) -> int:
        self.leaves.append(spec)
        return self.add(Leaf(len(self.leaves) - 1))

    def named(self, kind: Literal["part", "link", "node", "target", "member"], name: str, gate: int) -> int:
        return self.add(Named(kind, name, ((gate, 1),))) if self.detail == "named" else gate

    def gate(self, item: Item | None, length: float | None, repair: float | None) -> Recursion[int]:
        if item is None:
            return PERFECT
        if isinstance(item, Fixed | items.Tested | items.Layout) or (
            isinstance(item, Ref) and item.name in self.model.elements
        ):
            length = repair = None
        key = (item.name if isinstance(item, Ref) else id(item), length, repair)
        if key not in self.known:
            self.known[key] = yield from self.new_gate(item, length, repair)
        return self.known[key]

    def new_gate(self, item: Item, length: float | None, repair: float | None) -> Recursion[int]:
        inner: int
        match item:
            case Fixed() | items.Tested():
                return self.leaf(item)
            case items.Timed(law, own_repair, place):
                if isinstance(law, laws.PerLength):
                    assert length is not None
                    law = laws.Exponential(law.rate_per_metre * length)
                return self.leaf(items.Timed(law, own_repair if repair is None else repair, place))
            case Ref(name) if name in self.model.elements:
                inner = yield self.gate(self.model.elements[name], None, None)
                return self.add(Named("element", name, ((inner, 1),)))
            case Ref(name):
                inner = yield self.gate(self.model.parts[name], length, repair)
                return self.named("part", name, inner)
            case items.Modified():
                length = length if item.length is None else item.length
                modified: int = yield self.gate(item.item, length, item.repair if repair is None else repair)
                return modified
            case items.Standby():
                inner = yield self.gate(item.unit, length, None)
                return self.leaf(self.spared(item, inner, repair))
            case items.Network() | items.Pattern() | items.CrossedTies():
                inner = self.add((yield from self.layout(item)))
                self.layouts[inner] = item
                return inner
        return self.add((yield from self.block(item, length)))

    def spared(self, standby: items.Standby, unit: int, repair: float | None) -> Spared:
        rates: dict[int, float] = {}
        timed = []
        for index in under(self.gates, unit):
            gate = self.gates[index]
            rates[index] = math.fsum(rates[child] * count for child, count in gate.inputs)
            if isinstance(gate, Leaf):
                leaf = self.leaves[gate.row]
                assert isinstance(leaf, items.Timed) and isinstance(leaf.law, laws.Exponential | laws.Leak)
                rates[index] = leaf.law.rate
                timed.append(leaf)
        repairs = {leaf.repair for leaf in timed}
        if repair is None and len(repairs) == 1:
            repair = repairs.pop()
        place = timed[0].place if timed else Place()
        return Spared(rates[unit], repair, standby.running, standby.spares, standby.start, place)

    def block(self, block: items.Block, length: float | None) -> Recursion[Gate]:
        kind = type(block).__name__.lower().replace("atleast", "at_least")
        members, gates = [], []
        for place, member in enumerate(block.members, 1):
            if member.count:
                gate = yield self.gate(member.item, length, None)
                part = f":{member.item.name}" if isinstance(member.item, Ref) else ""
                members.append(member)
                gates.append((self.named("member", f"{kind}[{place}]{part}", gate), member.count))
        if isinstance(block, items.Accumulating):
            return Accumulate(tuple(gates), block.loss_given)
        if isinstance(block, items.AtLeast):
            scale = math.lcm(*(member.weight.denominator for member in members))
            weights = [int(member.weight * scale) for member in members]
            unit = math.gcd(*weights) or 1
            return Threshold(tuple(gates), tuple(w // unit for w in weights), math.ceil(block.need * scale / unit))
        return AllOf(tuple(gates)) if isinstance(block, items.Series) else AnyOf(tuple(gates))

    def layout(self, layout: items.Layout) -> Recursion[Gate]:
        self.budget.tick()
        gate_of = {id(None): PERFECT}
        for child in children(layout):
            if id(child) not in gate_of:
                gate_of[id(child)] = yield self.gate(child, None, None)
        if isinstance(layout, items.Network) or self.detail == "named":
            return self.network(layout, gate_of)
        parts = [gate_of[id(item)] for item in (layout.along, layout.across, layout.in_hole)]
        shape = replace(layout, along=Ref("along"), across=None, in_hole=None)
        if isinstance(shape, items.Pattern):
            self.budget.need(_BYTES_PER_LINK * layouts.link_count(shape))
            return layout_graph(shape, *parts)
        ladder = Ladder(tuple(zip(parts, (*layouts.copies(shape), shape.holes), strict=True)), shape)
        if self.detail == "plain" and shape.trunks <= layouts.MOST_TRUNKS_IN_A_MATRIX:
            return ladder
        return ladder_graph(ladder, self.budget)

    def network(self, layout: items.Layout, gate_of: dict[int, int]) -> Graph:
        self.budget.need(_BYTES_PER_LINK * layouts.link_count(layout) * (3 if self.detail == "named" else 1))
        network = layouts.expand(layout)
        # A ladder's links without an item only gather a hole's trunks: they are not things in the field.
        drawn = isinstance(layout, items.CrossedTies)
        links = [
            PERFECT if drawn and link.via is None else self.named("link", link.name, gate_of[id(link.via)])
            for link in network.links
        ]
        nodes = [self.named("node", name, gate_of[id(item)]) for name, item in network.nodes.items()]
        targets = [
            self.named("target", name, gate_of[id(item)]) if item else PERFECT for name, item in network.targets.items()
        ]
        return graph_of(network, links, nodes, targets)
