"""From a model's items to gates and leaves."""

import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import lru_cache, partial
from itertools import cycle
from typing import Literal

from blastnet.model import items, laws, layouts
from blastnet.model.items import Fixed, Item, Ref
from blastnet.model.limits import checkpoint, watched
from blastnet.model.model import Model
from blastnet.model.outage import compressor_name
from blastnet.model.problems import NotApplicable
from blastnet.model.segments import node_names, segments, split_segments
from blastnet.model.sentences import COMMON_CAUSE, CopyNumber, MemberName, Sentence, numbered
from blastnet.model.walk import Recursion, children, unwind
from blastnet.solve.budget import Budget
from blastnet.solve.circuit.gates import (
    BROKEN,
    PERFECT,
    Accumulate,
    AllOf,
    AnyOf,
    Edge,
    Gate,
    Graph,
    Inputs,
    Kind,
    Ladder,
    Leaf,
    Named,
    Threshold,
    counted,
    is_element,
    is_scope,
    under,
)
from blastnet.solve.circuit.groups import all_or_one, group_events
from blastnet.solve.circuit.valves import isolated
from blastnet.solve.laws.leaves import LeafSpec, portion
from blastnet.solve.laws.standby_unit import spared

Detail = Literal["plain", "links", "named"]
"""`links` writes ladders out link by link; `named` also gives each part, link, node and member a gate of its own."""

_BYTES_PER_LINK = 1200
_BYTES_PER_GATE = 400
_WORK_A_LINK = 600
_LINKS_AT_ONCE = 50_000


@dataclass(frozen=True)
class Circuit:
    """Two models that differ only in their figures have equal `gates`.

    `fittings` has the gates of each network's links, nodes, targets and compressors.
    """

    gates: tuple[Gate, ...]
    leaves: tuple[LeafSpec, ...]
    system: int
    elements: dict[str, int]
    layouts: dict[int, items.Layout]
    extras: tuple[int, ...]
    fittings: dict[int, list[int]]


def build_circuit(
    model: Model,
    budget: Budget,
    detail: Detail = "plain",
    extras: Sequence[Item] = (),
    by_connection: bool = False,
    stand_ins: Mapping[int, Item] | None = None,
) -> Circuit:
    """The gates of the system, of every element, and of any `extras`.

    Gates know connections alone, so a network with cut-offs or air is refused unless `by_connection` is what is wanted.
    `stand_ins` are built in place of some items, by their `id`.
    """
    builder = Builder(model, budget, detail, by_connection)
    builder.stand_ins = stand_ins or {}
    with watched(budget.seconds_left):
        system = builder.root(model.system) if model.system else PERFECT
        elements = {name: builder.root(Ref(name)) for name in model.elements}
        elements |= builder.own_events
        others = tuple(builder.root(item) for item in extras)
    gates, leaves = tuple(builder.gates), tuple(builder.leaves)
    return Circuit(gates, leaves, system, elements, builder.layouts, others, builder.fittings)


def graph_of(
    network: items.Network,
    links: Sequence[int],
    nodes: Sequence[int],
    targets: Sequence[int],
    supplies: Sequence[int] = (PERFECT,),
) -> Graph:
    """`network` with numbered nodes, given the gate of each link, failing node, target and source's supply."""
    number = {name: place for place, name in enumerate(node_names(network), 1)}
    edges = [Edge(0, number[source], False, gate) for source, gate in zip(network.sources, cycle(supplies))]
    for start in range(0, len(links), _LINKS_AT_ONCE):
        checkpoint()
        part = slice(start, start + _LINKS_AT_ONCE)
        edges += [
            Edge(number[link.tail], number[link.head], link.both_ways, gate)
            for link, gate in zip(network.links[part], links[part], strict=True)
        ]
    failing = tuple(zip(map(number.__getitem__, network.nodes), nodes, strict=True))
    served = tuple(zip(map(number.__getitem__, network.targets), targets, strict=True))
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


class Builder:
    """An item gets one gate for all its mentions, unless that gate is `unrepeatable`: it holds the events of a group
    that stands beside `count`, or a valve segment, and each copy must have those of its own."""

    def __init__(self, model: Model, budget: Budget, detail: Detail = "plain", by_connection: bool = False) -> None:
        self.model, self.budget, self.detail, self.by_connection = model, budget, detail, by_connection
        self.gates: list[Gate] = [Leaf(0), Leaf(1)]
        self.leaves: list[LeafSpec] = [Fixed(0.0, 1.0), Fixed(1.0, 0.0)]
        self.layouts: dict[int, items.Layout] = {}
        self.fittings: dict[int, list[int]] = {}
        self.known: dict[tuple[str | int, float | None, float | None], int] = {}
        self.unrepeatable: set[int] = set()
        self.stand_ins: Mapping[int, Item] = {}
        self._group_of = {member: name for name, group in model.groups.items() for member in group.members}
        self._grouped: dict[str, tuple[float, list[int], int]] = {}
        self._event_names: Counter[str] = Counter(list(model.elements))
        self.common_causes: dict[str, int] = {}
        """The events that take whole elements or compressors together, by name."""
        self.own_events: dict[str, int] = {}
        self._in_bulk = 0
        """How many networks and counts stand above the item in hand."""

    def root(self, item: Item | None, length: float | None = None) -> int:
        return unwind(self.gate(item, length, None))

    def add(self, gate: Gate) -> int:
        self.gates.append(gate)
        if not len(self.gates) % 64:
            self.budget.tick()
            self.budget.spend(64 * _WORK_A_LINK)
            self.budget.need(_BYTES_PER_GATE * len(self.gates))
        sealed = not self.unrepeatable or is_element(gate) or is_scope(gate)
        if not sealed and any(child in self.unrepeatable for child, _ in gate.inputs):
            self.unrepeatable.add(len(self.gates) - 1)
        return len(self.gates) - 1

    def leaf(self, spec: LeafSpec) -> int:
        self.leaves.append(spec)
        return self.add(Leaf(len(self.leaves) - 1))

    def named(self, kind: Kind, name: str, gate: int) -> int:
        return self.add(Named(kind, name, ((gate, 1),))) if self.detail == "named" else gate

    def _named_member(self, gate: int, *name: MemberName | CopyNumber) -> int:
        return self.named("member", Sentence(*name), gate) if self.detail == "named" else gate

    def gate(self, item: Item | None, length: float | None, repair: float | None) -> Recursion[int]:
        if item is None or isinstance(item, items.TakenOut):
            return PERFECT if item is None else BROKEN
        if isinstance(item, Fixed | items.Tested | items.Layout) or (
            isinstance(item, Ref) and item.name in self.model.elements
        ):
            length = repair = None
        key = (item.name if isinstance(item, Ref) else id(item), length, repair)
        if key in self.known:
            return self.known[key]
        gate = yield from self.new_gate(self.stand_ins.get(id(item), item), length, repair)
        if gate not in self.unrepeatable:
            self.known[key] = gate
        return gate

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
                if name in self._group_of and inner != BROKEN:
                    return self._group_member(name, inner)
                return self.add(Named("element", name, ((inner, 1),)))
            case Ref(name):
                inner = yield self.gate(self.model.parts[name], length, repair)
                return self.named("part", name, inner)
            case items.Modified():
                length = length if item.length is None else item.length
                modified: int = yield self.gate(item.item, length, item.repair if repair is None else repair)
                return modified
            case items.Standby():
                return self.leaf(spared(item, self.model.parts, length, repair))
            case items.Network() | items.Pattern() | items.CrossedTies():
                self._in_bulk += 1
                inner = yield from self.layout(item)
                self._in_bulk -= 1
                self.layouts[inner] = item
                return inner
        return (yield from self.block(item, length))

    def block(self, block: items.Block, length: float | None) -> Recursion[int]:
        kind = type(block).__name__.lower().replace("atleast", "at_least")
        first_new = len(self.gates)
        inputs: list[tuple[int, int]] = []
        weights = []
        for place, member in enumerate(block.members, 1):
            name = MemberName(kind, place, member.item.name if isinstance(member.item, Ref) else None)
            copies = yield from self._folded_group(block, member, length, name)
            if not copies:
                found = yield from self.copies(member, length)
                copies = [
                    (self._named_member(gate, name, *([CopyNumber(copy)] if len(found) > 1 else [])), count)
                    for copy, (gate, count) in enumerate(found, 1)
                ]
            inputs += copies
            weights += [member.weight] * len(copies)
        gate = self.add(_block_gate(block, tuple(inputs), weights))
        if gate in self.unrepeatable and self.detail == "plain":
            # A scope is solved once and in one piece, so nothing in it may be shared, or be asked about its targets.
            inside = under(self.gates, gate)
            elements = (index for index in inside if is_element(self.gates[index]))
            own = all(index >= first_new and index in self.unrepeatable for index in elements)
            if own and self.layouts.keys().isdisjoint(inside):
                return self.add(Named("scope", "", ((gate, 1),)))
        return gate

    def copies(self, member: items.Member, length: float | None) -> Recursion[list[tuple[int, int]]]:
        """A member's gates, each with the number of copies that it stands for."""
        if not member.count:
            return []
        self._in_bulk += member.count > 1
        gate = yield self.gate(member.item, length, None)
        found = [(gate, member.count)]
        if gate in self.unrepeatable:
            self.budget.need(8 * _BYTES_PER_GATE * member.count)
            found = [(gate, 1)]
            for _ in range(member.count - 1):
                found.append(((yield self.gate(member.item, length, None)), 1))
        self._in_bulk -= member.count > 1
        if not member.common or member.count < 2:
            return found
        name = member.item.name if isinstance(member.item, Ref) else "group"
        alike = all_or_one(member.common, member.count)
        if alike:
            own, taking = alike[0], [[self._event(gate, name + COMMON_CAUSE, alike[1])]]
        else:
            numbers = [f"#{copy}" for copy in range(1, member.count + 1)]
            own, taking = group_events(name, numbers, member.common, partial(self._event, gate))
        self.unrepeatable.update(event for events in taking for event in events)
        alone = self._portion(gate, own)
        return [(self.add(AllOf(counted([alone, *events]))), member.count if alike else 1) for events in taking]

    def _folded_group(
        self, block: items.Block, member: items.Member, length: float | None, name: MemberName
    ) -> Recursion[list[tuple[int, int]]]:
        """In a series or a parallel, an event that takes a whole group is in series with it, and is not shared."""
        by_name = self.detail == "named" and not self._in_bulk
        if not member.common or member.count < 2 or by_name or not isinstance(block, items.Series | items.Parallel):
            return []
        if not (shares := all_or_one(member.common, member.count)):
            return []
        gate = yield self.gate(member.item, length, None)
        own = self._named_member(self._portion(gate, shares[0]), name)
        together = self._named_member(self._portion(gate, shares[1], COMMON_CAUSE), replace(name, is_common_cause=True))
        return [(self.add(AllOf(((together, 1), (self.add(_block_gate(block, ((own, member.count),), [])), 1)))), 1)]

    def _group_member(self, name: str, own: int) -> int:
        if name not in self._grouped:
            group = self.model.groups[self._group_of[name]]
            share, taking = group_events(self._group_of[name], group.members, group.common, partial(self._event, own))
            for member, events in zip(group.members, taking, strict=True):
                self._grouped[member] = share, events, own
        share, events, first = self._grouped[name]
        # The members have one figure, so if that is a sample's it is one unknown, with one draw.
        alone = self._portion(own, share, figure_of=first)
        self._note_common_causes(events)
        if self.detail != "named":
            return self.add(Named("element", name, ((self.add(AllOf(counted([alone, *events]))), 1),)))
        # In cuts and importance, a member's name stands for its own event.
        self.own_events[name] = self.add(Named("element", name, ((alone, 1),)))
        return self.add(AllOf(counted([self.own_events[name], *events])))

    def _note_common_causes(self, gates: Iterable[int]) -> None:
        for index in gates:
            if isinstance(gate := self.gates[index], Named) and is_element(gate):
                self.common_causes[gate.name] = index

    def _event(self, member: int, name: str, share: float) -> int:
        self._event_names[name] += 1
        unique = numbered(name, self._event_names[name])
        return self.add(Named("element", unique, ((self._portion(member, share, COMMON_CAUSE), 1),)))

    def _portion(self, member: int, share: float, suffix: str = "", figure_of: int | None = None) -> int:
        """A leaf with a share of a member's figure, under the names of the parts that lead to it."""
        parts = []
        while isinstance(gate := self.gates[member], Named):
            parts.append(gate.name)
            member = gate.inputs[0][0]
        if figure_of is not None:
            gate = self.gates[under(self.gates, figure_of)[0]]
        assert isinstance(gate, Leaf)
        member = self.leaf(portion(self.leaves[gate.row], share))
        for part in reversed(parts):
            member = self.named("part", part + suffix, member)
        return member

    def layout(self, layout: items.Layout) -> Recursion[int]:
        self.budget.tick()
        if isinstance(layout, items.Network) and layout.has_cut_offs_or_air and not self.by_connection:
            what = "air pressure" if layout.air else "cut-offs"
            raise NotApplicable(f"it cannot be given under {what}, where one more failure can also help")
        gate_of = {id(None): PERFECT}
        for child in children(layout):
            if id(child) not in gate_of:
                gate_of[id(child)] = yield self.gate(child, None, None)
        alike = self.detail != "named" and self.unrepeatable.isdisjoint(gate_of.values())
        if isinstance(layout, items.Network) or not alike:
            return self._network(layout, gate_of)
        parts = [gate_of[id(item)] for item in (layout.along, layout.across, layout.in_hole)]
        shape = replace(layout, along=Ref("along"), across=None, in_hole=None)
        if isinstance(shape, items.Pattern):
            self.budget.need(_BYTES_PER_LINK * layouts.link_count(shape))
            return self.add(layout_graph(shape, *parts))
        ladder = Ladder(tuple(zip(parts, (*layouts.copies(shape), shape.holes), strict=True)), shape)
        if self.detail == "plain" and shape.trunks <= layouts.MOST_TRUNKS_IN_A_MATRIX:
            return self.add(ladder)
        return self.add(ladder_graph(ladder, self.budget))

    def _network(self, layout: items.Layout, gate_of: dict[int, int]) -> int:
        self.budget.need(_BYTES_PER_LINK * layouts.link_count(layout) * (3 if self.detail == "named" else 1))
        self.budget.spend(_WORK_A_LINK * layouts.link_count(layout))
        network = layouts.expand(layout)

        def fitting(kind: Kind, name: str, item: Item | None) -> int:
            gate = gate_of[id(item)]
            return self.named(kind, name, self.root(item) if gate in self.unrepeatable else gate)

        # A ladder's links without an item only gather a hole's trunks: they are not things in the field.
        drawn = isinstance(layout, items.CrossedTies)
        links = [PERFECT if drawn and not link.via else fitting("link", link.name, link.via) for link in network.links]
        nodes = [fitting("node", name, item) for name, item in network.nodes.items()]
        targets = [fitting("target", name, item) if item else PERFECT for name, item in network.targets.items()]
        houses = self.compressors(network)
        supplies = [
            self.add(AnyOf(counted(houses[source]))) if source in houses else PERFECT for source in network.sources
        ]
        graph = graph_of(network, links, nodes, targets, supplies)
        if network.valves is not None:
            of_node, of_link = segments(network)
            of_edge = [*[None] * len(supplies), *of_link]
            by_number = [-1, *map(of_node.__getitem__, node_names(network))]
            graph = isolated(graph, by_number, of_edge, split_segments(network), self._add_to_one_copy)
        index = self.add(graph)
        self.fittings[index] = [*links, *nodes, *targets, *(gate for house in houses.values() for gate in house)]
        return index

    def _add_to_one_copy(self, gate: Gate) -> int:
        """A valve segment may be an element, which the next copy of its network must not share."""
        index = self.add(gate)
        if is_element(gate):
            self.unrepeatable.add(index)
        return index

    def compressors(self, network: items.Network) -> dict[str, list[int]]:
        """The gate of each compressor, by source."""
        houses: dict[str, list[int]] = {}
        for source, house in network.compressors.items():
            gates = houses[source] = []
            for compressor in house:
                self.budget.need(8 * _BYTES_PER_GATE * compressor.member.count)
                each = [gate for gate, count in unwind(self.copies(compressor.member, None)) for _ in range(count)]
                if compressor.member.common:
                    self._note_common_causes(child for gate in each for child, _ in self.gates[gate].inputs)
                for copy, gate in enumerate(each):
                    own = BROKEN if copy in compressor.out else gate
                    name = compressor_name(source, len(gates) + 1)
                    gates.append(own if is_element(self.gates[own]) else self.named("compressor", name, own))
        return houses


def _block_gate(block: items.Block, inputs: Inputs, weights: Sequence[Fraction]) -> Gate:
    if isinstance(block, items.Accumulating):
        return Accumulate(inputs, block.loss_given)
    if isinstance(block, items.AtLeast):
        scale = math.lcm(*(weight.denominator for weight in weights))
        whole = [int(weight * scale) for weight in weights]
        unit = math.gcd(*whole) or 1
        return Threshold(inputs, tuple(weight // unit for weight in whole), math.ceil(block.need * scale / unit))
    return AllOf(inputs) if isinstance(block, items.Series) else AnyOf(inputs)
