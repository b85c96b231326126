"""A whole system as one judge: independent variables give each network's slots, and the networks the system's outcome.

The connection solver already has every failure by disconnection, exactly. What is judged here is only the *excess*: the
states in which the system, or a target, is connected and still not served.
"""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from blastnet.model.items import Fixed
from blastnet.model.walk import Recursion
from blastnet.solve.budget import Budget, LimitReached
from blastnet.solve.certified.marginals import marginals
from blastnet.solve.certified.plan import group_independent
from blastnet.solve.circuit.gates import BROKEN, Named, is_element, is_scope, under
from blastnet.solve.circuit.reduce import GateList
from blastnet.solve.judged.build import WiringBuilder
from blastnet.solve.logic.formula import Logic, Truth
from blastnet.solve.pair import Flags, Integers, Pair, constant, stack
from blastnet.solve.states.judge import Findings
from blastnet.solve.wiring.network import Service, Wiring, slots_of

_CELLS_AT_ONCE, _MOST_AT_ONCE = 500_000, 16_384


class _Needs(frozenset[int]):
    """The variables that something depends on, as a value that `Logic` can combine."""

    def __or__(self, other: frozenset[int], /) -> "_Needs":  # type: ignore[override]
        return _Needs(self.union(other))

    __and__ = __xor__ = __or__  # type: ignore[assignment]


class _Formula(Logic[Truth]):
    """`at_network` gives a wired network's truths from those of its `shared` slots. An element works only where its
    entry in `spared` does."""

    shared: Mapping[int, Sequence[int]]
    at_network: Callable[[int, list[Truth]], list[Truth]]
    spared: Mapping[str, Truth] = {}

    def new_copy(self, index: int) -> Recursion[list[Truth]]:
        if index in self.shared:
            slots = []
            for slot in self.shared[index]:
                slots += yield self.truths(slot)
            self.is_private()
            truths = self.at_network(index, slots)
        else:
            truths = yield from super().new_copy(index)
        gate = self.gates[index]
        if isinstance(gate, Named) and gate.kind == "element" and gate.name in self.spared:
            return [truth & self.spared[gate.name] for truth in truths]
        return truths


class _Copy(NamedTuple):
    """One copy of a wired network. Its `private` slots are the `variables`; slot `slots[i]` needs `needed[i]`."""

    gate: int
    private: Integers
    variables: slice
    shared: Integers
    slots: Integers
    needed: Integers


class Outcome(NamedTuple):
    """Whether the system works by connection and in truth, and the same if the network asked about works."""

    connected: Flags
    served: Flags
    rest_connected: Flags
    rest_served: Flags
    services: list[tuple[int, Flags, Service]]
    """For each copy of a network: its gate, the state of its slots, and what came of it."""


class SystemJudge:
    """Event 0 is the excess of `root`. If a network is `asked` about, its targets' excesses follow, each counting what
    else is in series."""

    def __init__(self, built: WiringBuilder, root: int, asked: int | None, budget: Budget) -> None:
        self.built, self.root, self.asked = built, root, asked
        self.gates = GateList(built.gates)
        opened: set[int] = set()
        for index in under(built.gates, root):
            gate = built.gates[index]
            holds = not is_scope(gate) and any(child in opened for child, _ in gate.inputs)
            if holds or is_element(gate) or index in built.wired or index == BROKEN:
                opened.add(index)
        for index in opened.difference(built.wired):
            group_independent(self.gates, index, opened)
        self._opened = opened
        self._shared = {gate: [one for one in wired.slots if one in opened] for gate, wired in built.wired.items()}
        self._sources: list[int | Fixed] = []
        self._copies: list[_Copy] = []
        tracing: _Formula[_Needs] = self._formula()
        tracing.at_network = self._traced
        (rest,) = tracing.run(root, lambda source: _Needs([self._new_variable(source)]), _Needs(), budget)
        self._logic: _Formula[int] = self._formula()
        self._secondary = np.zeros(len(self._sources), bool)
        """What matters to the excess only in a state where some network has one."""
        self._secondary[list(rest)] = True
        wirings = [built.wired[copy.gate].wiring for copy in self._copies]
        for copy, wiring in zip(self._copies, wirings, strict=True):
            own = np.zeros((wiring.slots + 1, 1), bool)
            own[slots_of([way for ways in wiring.own.things for way in ways])] = True
            self._look(self._secondary[:, None], copy, own)
        self.events = 1 + (0 if asked is None else len(built.wired[asked].wiring.targets))
        self.is_random = any(wiring.is_random for wiring in wirings)
        size = len(self._sources) + sum(len(wiring.names) + len(wiring.tail) for wiring in wirings)
        self.batch = int(np.clip(min(4 * _CELLS_AT_ONCE, budget.room / 200) // (size + 1), 8, _MOST_AT_ONCE))

    @property
    def variables(self) -> int:
        return len(self._sources)

    def chances(self, leaves: Pair, budget: Budget) -> Pair:
        wanted = {source for source in self._sources if isinstance(source, int)}
        figures = marginals(GateList(self.gates.gates), wanted, {}, leaves, 0, budget)
        if len(figures) < len(wanted) or not all(one.exact for one in figures.values()):
            raise LimitReached("time-limit" if budget.seconds_left <= 0 else "memory-limit")
        pairs = [figures[source].best if isinstance(source, int) else constant(source) for source in self._sources]
        return stack([*pairs, constant(Fixed(0.0, 1.0))]).reshaped(-1).at(slice(-1))

    def __call__(self, works: Flags, random: np.random.Generator | None, budget: Budget) -> Findings:
        found = self.outcome(works, lambda _, wiring, slots: wiring.judge(slots, random, budget), budget)
        events, looked = [(found.connected & ~found.served)[None]], np.zeros_like(works)
        doubt, excess = np.zeros(works.shape[1]), np.zeros(works.shape[1], bool)
        for copy, (gate, _, service) in zip(self._copies, found.services, strict=True):
            self._look(looked, copy, service.looked)
            doubt, excess = doubt + service.doubt, excess | (service.connected & ~service.served).any(axis=0)
            if gate == self.asked:
                events.append(service.connected & found.rest_connected & ~(service.served & found.rest_served))
        looked[self._secondary] |= excess
        return Findings(np.vstack(events), looked, doubt.clip(0, 1))

    def outcome(
        self,
        works: Flags,
        judge: Callable[[int, Wiring, Flags], Service],
        budget: Budget,
        spared: Mapping[str, Flags] | None = None,
    ) -> Outcome:
        """`judge` is given each network's gate, its wiring and the state of its slots."""
        count, drawn, copies = works.shape[1], 0, iter(self._copies)
        services: list[tuple[int, Flags, Service]] = []
        true = (1 << count) - 1

        def draw(_: int | Fixed) -> int:
            nonlocal drawn
            drawn += 1
            return _packed(works[drawn - 1])

        def at_network(gate: int, shared: list[int]) -> list[int]:
            nonlocal drawn
            copy, wiring = next(copies), self.built.wired[gate].wiring
            slots = np.ones((wiring.slots + 1, count), bool)
            slots[copy.private], slots[copy.shared] = works[copy.variables], _unpacked(shared, count)
            drawn = copy.variables.stop
            service = judge(gate, wiring, slots)
            services.append((gate, slots, service))
            enough = [_packed(own.sum(axis=0) >= wiring.need) for own in (service.connected, service.served)]
            return enough + ([true, true] if gate == self.asked else enough)

        self._logic.at_network = at_network
        self._logic.spared = {name: _packed(states) for name, states in (spared or {}).items()}
        truths = self._logic.run(self.root, draw, true, budget)
        connected, served, rest_connected, rest_served = _unpacked((truths * 4)[:4], count)
        return Outcome(connected, served, rest_connected, rest_served, services)

    def _formula(self) -> _Formula[Truth]:
        formula: _Formula[Truth] = _Formula(self.gates.gates, lambda index: index not in self._opened)
        formula.shared = self._shared
        return formula

    def _new_variable(self, source: int | Fixed) -> int:
        self._sources.append(source)
        return len(self._sources) - 1

    def _traced(self, gate: int, shared: list[_Needs]) -> list[_Needs]:
        slots = self.built.wired[gate].slots
        is_shared = np.array([one in self._opened for one in slots], dtype=bool)
        first = len(self._sources)
        self._sources += [one for one in slots if one not in self._opened]
        places = np.flatnonzero(is_shared)
        needs = [(slot, one) for slot, own in zip(places.tolist(), shared, strict=True) for one in sorted(own)]
        pairs = np.array(needs, dtype=int).reshape(-1, 2).T
        self._copies.append(_Copy(gate, np.flatnonzero(~is_shared), slice(first, len(self._sources)), places, *pairs))
        return [_Needs()]

    @staticmethod
    def _look(looked: Flags, copy: _Copy, slots: Flags) -> None:
        looked[copy.variables] |= slots[copy.private]
        pairs, states = np.nonzero(slots[copy.slots])
        looked[copy.needed[pairs], states] = True


def _packed(flags: Flags) -> int:
    return int.from_bytes(np.packbits(flags, bitorder="little").tobytes(), "little")


def _unpacked(truths: Sequence[int], count: int) -> Flags:
    width = -(-count // 8)
    rows = np.frombuffer(b"".join(truth.to_bytes(width, "little") for truth in truths), np.uint8).reshape(-1, width)
    return np.unpackbits(rows, axis=1, count=count, bitorder="little").view(bool)
