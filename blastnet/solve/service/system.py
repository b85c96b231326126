"""The states of a whole system: independent variables give each network's slots, and the networks its outcome.

The connection solver already has every failure by disconnection, exactly. What is evaluated here is only the *excess*:
the states in which the system, or a target, is connected and still not served.

The blocks round the networks are worked out by `Logic`, on integers with a bit for each state. Four views of the same
states lie side by side in each integer (see `Outcome`), and only a network gives them different bits. So one run of the
logic serves all four, and each variable is read once, in the same order in every run.
"""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from blastnet.model.items import Fixed
from blastnet.model.walk import Recursion
from blastnet.solve.budget import Budget, LimitReached
from blastnet.solve.certified.marginals import marginals
from blastnet.solve.certified.plan import group_independent
from blastnet.solve.circuit.gates import BROKEN, Gate, Named, is_element, is_scope, under
from blastnet.solve.circuit.reduce import GateList
from blastnet.solve.logic.formula import Logic
from blastnet.solve.pair import Flags, Integers, Pair, constant, stack
from blastnet.solve.service.build import WiringBuilder
from blastnet.solve.states.evaluator import Findings
from blastnet.solve.wiring.network import Service, Wiring, slots_of
from blastnet.solve.wiring.ways import Draws

_CELLS_AT_ONCE, _MOST_AT_ONCE = 500_000, 16_384
_VIEWS = 4


class _Formula(Logic[int]):
    """The system's logic down to its wired networks. Only the `opened` gates are written out.

    `at_network` gives a network's truth from those of its `shared` slots: the ones that are opened. An element works
    only where its entry in `in_service` does.
    """

    at_network: Callable[[int, list[int]], int]
    in_service: Mapping[str, int] = {}

    def __init__(self, gates: Sequence[Gate], opened: set[int], shared: Mapping[int, Sequence[int]]) -> None:
        super().__init__(gates, lambda index: index not in opened)
        self.shared = shared

    def new_copy(self, index: int) -> Recursion[list[int]]:
        if index in self.shared:
            slots = []
            for slot in self.shared[index]:
                slots += yield self.truths(slot)
            self.is_private()
            return [self.at_network(index, slots)]
        (truth,) = yield from super().new_copy(index)
        gate = self.gates[index]
        if isinstance(gate, Named) and is_element(gate) and gate.name in self.in_service:
            truth &= self.in_service[gate.name]
        return [truth]


class _Tracing(_Formula):
    """Notes which variables each gate reads. `reads` has a set for each input that the gate in hand has had so far."""

    def __init__(self, gates: Sequence[Gate], opened: set[int], shared: Mapping[int, Sequence[int]]) -> None:
        super().__init__(gates, opened, shared)
        self.reads: list[set[int]] = []
        self._first_read: dict[int, set[int]] = {}

    def truths(self, index: int) -> Recursion[list[int]]:
        is_known = index in self._known
        outer, self.reads = self.reads, []
        truths = yield from super().truths(index)
        if not is_known:
            self._first_read[index] = set().union(*self.reads)
        self.reads = outer
        outer.append(self._first_read.get(index, set()))
        return truths


class _Copy(NamedTuple):
    """One copy of a wired network. Its `private` slots are the `variables`; slot `slots[i]` reads `needed[i]`."""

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


class SystemEvaluator:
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
        shared = {gate: [slot for slot in wired.slots if slot in opened] for gate, wired in built.wired.items()}
        self._logic = _Formula(self.gates.gates, opened, shared)
        self._sources: list[int | Fixed] = []
        self._copies: list[_Copy] = []
        self._trace(_Tracing(self.gates.gates, opened, shared), opened, budget)
        wirings = [built.wired[copy.gate].wiring for copy in self._copies]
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
        if len(figures) < len(wanted) or not all(figure.exact for figure in figures.values()):
            raise LimitReached("time-limit" if budget.seconds_left <= 0 else "memory-limit")
        pairs = [figures[source].best if isinstance(source, int) else constant(source) for source in self._sources]
        return stack([*pairs, constant(Fixed(0.0, 1.0))]).reshaped(-1).at(slice(-1))

    def __call__(self, works: Flags, random: np.random.Generator | None, budget: Budget) -> Findings:
        draws = Draws(random, works.shape[1]) if random else None
        found = self.outcome(works, lambda _, wiring, slots: wiring.evaluate(slots, draws, budget), budget)
        events, looked = [(found.connected & ~found.served)[None]], np.zeros_like(works)
        doubt, excess = np.zeros(works.shape[1]), np.zeros(works.shape[1], bool)
        for copy, (gate, _, service) in zip(self._copies, found.services, strict=True):
            _mark(looked, copy, service.looked)
            doubt, excess = doubt + service.doubt, excess | (service.connected & ~service.served).any(axis=0)
            if gate == self.asked:
                events.append(service.connected & found.rest_connected & ~(service.served & found.rest_served))
        looked[self._secondary] |= excess
        return Findings(np.vstack(events), looked, doubt.clip(0, 1))

    def outcome(
        self,
        works: Flags,
        evaluate: Callable[[int, Wiring, Flags], Service],
        budget: Budget,
        in_service: Mapping[str, Flags] | None = None,
    ) -> Outcome:
        """`evaluate` is given each network's gate, its wiring and the state of its slots."""
        count, drawn, copies = works.shape[1], 0, iter(self._copies)
        services: list[tuple[int, Flags, Service]] = []
        always = np.ones(count, bool)

        def draw(_: int | Fixed) -> int:
            nonlocal drawn
            drawn += 1
            return _in_every_view(works[drawn - 1])

        def at_network(gate: int, shared: list[int]) -> int:
            nonlocal drawn
            copy, wiring = next(copies), self.built.wired[gate].wiring
            assert (copy.gate, copy.variables.start) == (gate, drawn)
            slots = np.ones((wiring.slots + 1, count), bool)
            slots[copy.private], slots[copy.shared] = works[copy.variables], _unpacked(shared, count)[:, 0]
            drawn = copy.variables.stop
            service = evaluate(gate, wiring, slots)
            services.append((gate, slots, service))
            enough = [targets.sum(axis=0) >= wiring.need for targets in (service.connected, service.served)]
            return _packed(np.array(enough + ([always, always] if gate == self.asked else enough)))

        self._logic.at_network = at_network
        self._logic.in_service = {name: _in_every_view(states) for name, states in (in_service or {}).items()}
        truths = self._logic.run(self.root, draw, _in_every_view(always), budget)
        connected, served, rest_connected, rest_served = _unpacked(truths, count)[0]
        return Outcome(connected, served, rest_connected, rest_served, services)

    def _trace(self, tracing: _Tracing, opened: set[int], budget: Budget) -> None:
        """Lists the variables and the networks' copies, and finds the secondary variables: those that matter only in a
        state where some network has an excess. No network reports that it has looked at one."""

        def draw(source: int | Fixed) -> int:
            tracing.reads.append({len(self._sources)})
            self._sources.append(source)
            return 1

        def at_network(gate: int, _: list[int]) -> int:
            slots = self.built.wired[gate].slots
            is_shared = np.array([slot in opened for slot in slots], dtype=bool)
            first, places = len(self._sources), np.flatnonzero(is_shared)
            self._sources += [slot for slot in slots if slot not in opened]
            reads = zip(places.tolist(), tracing.reads, strict=True)
            pairs = np.array([(slot, variable) for slot, read in reads for variable in sorted(read)], dtype=int)
            private = np.flatnonzero(~is_shared), slice(first, len(self._sources))
            self._copies.append(_Copy(gate, *private, places, *pairs.reshape(-1, 2).T))
            tracing.reads.clear()
            return 1

        tracing.at_network = at_network
        tracing.run(self.root, draw, 1, budget)
        self._secondary = np.zeros(len(self._sources), bool)
        self._secondary[list(tracing.reads[0])] = True
        for copy in self._copies:
            wiring = self.built.wired[copy.gate].wiring
            unreported = np.full((wiring.slots + 1, 1), not wiring.network.has_cut_offs_or_air)
            unreported[slots_of([way for ways in wiring.own.things for way in ways])] = True
            _mark(self._secondary[:, None], copy, unreported)


def _mark(variables: Flags, copy: _Copy, slots: Flags) -> None:
    """Marks, state by state, the variables that some marked slots of a network read."""
    variables[copy.variables] |= slots[copy.private]
    pairs, states = np.nonzero(slots[copy.slots])
    variables[copy.needed[pairs], states] = True


def _in_every_view(states: Flags) -> int:
    return int.from_bytes(np.packbits(states, bitorder="little").tobytes() * _VIEWS, "little")


def _packed(views: Flags) -> int:
    return int.from_bytes(np.packbits(views, axis=1, bitorder="little").tobytes(), "little")


def _unpacked(truths: Sequence[int], count: int) -> Flags:
    """By truth, view and state."""
    width = -(-count // 8)
    rows = np.frombuffer(b"".join(truth.to_bytes(_VIEWS * width, "little") for truth in truths), np.uint8)
    return np.unpackbits(rows.reshape(-1, _VIEWS, width), axis=2, count=count, bitorder="little").view(bool)
