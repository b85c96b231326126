"""A system's gates, with networks that are wired slot by slot instead of being left to the connection solver."""

import math
from collections.abc import Callable, Hashable
from dataclasses import replace
from itertools import product
from typing import NamedTuple

import numpy as np

from blastnet.model.frozen import FrozenMap
from blastnet.model.items import Fixed, Item, Layout, Parallel
from blastnet.model.layouts import MOST_LINKS, expand, link_count
from blastnet.model.model import Model
from blastnet.model.problems import NotApplicable
from blastnet.model.segments import node_names
from blastnet.model.walk import Recursion, unwind
from blastnet.solve.budget import Budget
from blastnet.solve.circuit.build import Builder, Circuit
from blastnet.solve.circuit.gates import PERFECT, AllOf, Named, counted, is_element
from blastnet.solve.timing.delays import MOST_WAYS, TOO_MANY_WAYS, Race, SummedTime, Timelines
from blastnet.solve.timing.shot import Shot
from blastnet.solve.wiring.network import Wiring
from blastnet.solve.wiring.ways import Term, Way

_BYTES_PER_LINK = 2500


class Wired(NamedTuple):
    """`slots` are the gate of each of the wiring's slots; each is a new copy of that gate, as any mention is."""

    layout: Layout
    wiring: Wiring
    slots: list[int]


class WiringBuilder(Builder):
    """Wires the layouts that are `wanted`; with `timed`, each as a shot. `opened` has the gates of the members of
    elements whose time depends on which of those work."""

    def __init__(self, model: Model, wanted: Callable[[Layout], bool], budget: Budget, timed: bool = False) -> None:
        super().__init__(model, budget, by_connection=timed)
        self.wanted, self.timed = wanted, timed
        self.wired: dict[int, Wired] = {}
        self.opened: dict[tuple[str | int, ...], int] = {}
        self._inside = False
        self.system = self.root(model.system)
        for name, *_ in self.opened:
            if (name, None, None) in self.known:
                raise NotApplicable(
                    f"the time of the element {name!r} depends on which of its members work, and it also stands where "
                    "no time is asked of it; make those members elements, and it a part"
                )

    def circuit(self) -> Circuit:
        """For its leaves' sake: a wired network stands in it as no more than a list of its slots."""
        return Circuit(tuple(self.gates), tuple(self.leaves), self.system, {}, {}, (), {})

    def layout(self, layout: Layout) -> Recursion[int]:
        if self._inside or not self.wanted(layout):
            # Any network with cut-offs or air that stands in here is refused.
            inside, self._inside = self._inside, True
            gate = yield from super().layout(layout)
            self._inside = inside
            return gate
        if link_count(layout) > MOST_LINKS:
            raise NotApplicable(f"it needs the layout link by link, which is over the limit of {MOST_LINKS:,} links")
        self.budget.need(_BYTES_PER_LINK * link_count(layout))
        self._inside = True
        wired = _Slots(self, layout).wired()
        self._inside = False
        gate = self.add(AllOf(counted(wired.slots)))
        self.wired[gate] = wired
        return gate


class _Slots:
    def __init__(self, builder: WiringBuilder, layout: Layout) -> None:
        self.builder, self.layout = builder, layout
        network = expand(layout)
        to_scale = network is layout and not network.schematic
        self.network = network if to_scale else replace(network, positions=FrozenMap())
        self.timed = builder.timed or bool(network.timing and network.timing.cut_off)
        self.timelines = Timelines(builder.model, network.timing.scatter if network.timing else None)
        self.gates: list[int] = []
        self.draws: dict[Hashable, int] = {}

    def wired(self) -> Wired:
        network, places = self.network, self.network.positions
        spans = (
            math.dist(places[link.tail], places[link.head]) if link.tail in places and link.head in places else None
            for link in network.links
        )
        links = [self._ways(link.via, span) for link, span in zip(network.links, spans, strict=True)]
        nodes = [[self._way(self.builder.root(network.nodes.get(name)))] for name in node_names(network)]
        own = [self._ways(item, None) for item in network.targets.values()]
        supplies = {name: list(map(self._slot, house)) for name, house in self.builder.compressors(network).items()}
        cut_slots = self._cut_slots()
        parts = network, links, nodes, own, supplies, len(self.gates)
        wiring: Wiring
        if self.timed:
            wiring = shot = Shot(*parts)
            shot.cut_slots, shot.draws = np.array(cut_slots, dtype=int), len(self.draws)
            shot.draws_of_elements = {key: row for key, row in self.draws.items() if not isinstance(key, int)}
        elif network.air:
            from blastnet.solve.air.mains import Mains

            wiring = mains = Mains(*parts)
            mains.prepare(self.builder.budget)
        else:
            wiring = Wiring(*parts)
        return Wired(self.layout, wiring, self.gates)

    def _slot(self, gate: int) -> int:
        self.gates.append(gate)
        if not len(self.gates) % 512:
            self.builder.budget.tick()
        return len(self.gates) - 1

    def _way(self, gate: int, step: SummedTime = SummedTime(())) -> Way:  # noqa: B008
        terms = (
            Term(mean, sd, self.draws.setdefault(shared or len(self.draws), len(self.draws)) if sd else 0)
            for mean, sd, shared in step.lapses
        )
        return Way(() if gate == PERFECT else (self._slot(gate),), tuple(terms))

    def _cut_slots(self) -> list[int]:
        """Links with the same two ends lie together, and share their draw."""
        cut_off = self.network.timing and self.network.timing.cut_off
        if not cut_off or not cut_off.chance:
            return [-1] * len(self.network.links)
        spared = self.builder.leaf(Fixed(cut_off.chance, 1 - cut_off.chance))
        pairs = [frozenset((link.tail, link.head)) for link in self.network.links]
        slots = {pair: self._slot(spared) for pair in dict.fromkeys(pairs)}
        return [slots[pair] for pair in pairs]

    def _ways(self, item: Item | None, span: float | None) -> list[Way]:
        timeline = self.timelines.of(item, span) if self.timed else SummedTime(())
        if isinstance(timeline, SummedTime):
            return [self._way(self.builder.root(item), timeline)]
        return unwind(self._race(timeline, ()))

    def _of_element(self, gate: int, step: SummedTime, path: tuple[str | int, ...]) -> Way:
        """What lies at a `path` inside an element is one thing, with one draw, wherever that element is mentioned."""
        if not path or is_element(self.builder.gates[gate]):
            return self._way(gate, step)
        if path not in self.builder.opened:
            self.builder.opened[path] = self.builder.add(Named("element", "", ((gate, 1),)))
        lapses = (lapse._replace(shared=lapse.shared or (path, place)) for place, lapse in enumerate(step.lapses))
        return self._way(self.builder.opened[path], SummedTime(tuple(lapses)))

    def _race(self, race: Race, path: tuple[str | int, ...]) -> Recursion[list[Way]]:
        path = race.elements[-1:] or path
        copies: list[list[Way]] = []
        for member, timeline in race.members:
            if member.count > MOST_WAYS:
                raise NotApplicable(TOO_MANY_WAYS)
            if isinstance(timeline, SummedTime):
                gates = yield self.builder.copies(member, race.length)
                for gate in (gate for gate, count in gates for _ in range(count)):
                    copies.append([self._of_element(gate, timeline, path and (*path, len(copies)))])
            else:
                for _ in range(member.count):
                    copies.append((yield self._race(timeline, path and (*path, len(copies)))))
        if not isinstance(race.block, Parallel):
            if math.prod(map(len, copies)) > MOST_WAYS:
                raise NotApplicable(TOO_MANY_WAYS)
            copies = [[_in_series(ways) for ways in product(*copies)]]
        ways = [way for own in copies for way in own]
        if len(ways) > MOST_WAYS:
            raise NotApplicable(TOO_MANY_WAYS)
        for name in race.elements:
            # The element's name needs a gate, so that it can be taken out.
            whole = self._way(self.builder.add(Named("element", name, ((PERFECT, 1),))))
            ways = [_in_series((way, whole)) for way in ways]
        return ways


def _in_series(ways: tuple[Way, ...]) -> Way:
    return Way(tuple(slot for way in ways for slot in way.slots), tuple(term for way in ways for term in way.terms))
