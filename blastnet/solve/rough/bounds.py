"""Bounds on any gate in one pass, after Esary and Proschan.

Gates that share elements are associated: one's working makes another's no less likely. So a series works at least as
often as if its members were independent, and at most as often as some of them that really are. A parallel is the same
with working and failing exchanged. A network lies between two such blocks, which `networks` builds.
"""

from collections.abc import Sequence
from typing import NamedTuple

from blastnet.solve.blocks.independent import all_of, block_value
from blastnet.solve.blocks.ladder import Chain, ladder_value
from blastnet.solve.budget import Budget
from blastnet.solve.certified.certify import Range
from blastnet.solve.circuit.gates import (
    Accumulate,
    AllOf,
    AnyOf,
    Gate,
    Graph,
    Ladder,
    Leaf,
    Named,
    Threshold,
    is_element,
    is_scope,
    mentions,
    under,
)
from blastnet.solve.circuit.reduce import GateList, reduced
from blastnet.solve.pair import FAILS, WORKS, Pair
from blastnet.solve.rough.networks import necessary, sufficient


class _Known(NamedTuple):
    """`shared` has a bit for each element under the gate that is mentioned more than once."""

    best: Pair
    worst: Pair
    shared: int

    def swapped(self) -> "_Known":
        return _Known(self.worst.swapped(), self.best.swapped(), self.shared)


def rough_range(gates: Sequence[Gate], root: int, leaves: Pair, budget: Budget) -> Range:
    """For one column of figures, and a root that answers only whether it works."""
    found = _Rough(gates, root, leaves, budget).of(root)
    return Range(found.best, found.worst)


class _Rough:
    def __init__(self, gates: Sequence[Gate], root: int, leaves: Pair, budget: Budget) -> None:
        self.list, self.leaves, self.budget = GateList(gates), leaves, budget
        times = mentions(gates, under(gates, root))
        shared = (index for index, count in times.items() if count > 1 and is_element(gates[index]))
        self.bits = {index: 1 << place for place, index in enumerate(shared)}
        self.known: dict[int, _Known] = {}

    def of(self, root: int) -> _Known:
        for index in () if root in self.known else under(self.list.gates, root):
            if index not in self.known:
                self.budget.tick()
                found, gate = self._worked_out(index), self.list.gates[index]
                self.known[index] = found._replace(
                    shared=0 if is_scope(gate) else found.shared | self.bits.get(index, 0)
                )
        return self.known[root]

    def _worked_out(self, index: int) -> _Known:
        gate = self.list.gates[index]
        if isinstance(gate, Leaf):
            return _Known(self.leaves.at(gate.row), self.leaves.at(gate.row), 0)
        if isinstance(gate, Graph):
            return self._network(gate) if index >= self.list.given else self.of(reduced(gate, self.list, self.budget))
        inputs = [self.known[child] if count else _Known(WORKS, WORKS, 0) for child, count in gate.inputs]
        counts = [count for _, count in gate.inputs]
        if isinstance(gate, Named):
            return inputs[0]
        if isinstance(gate, AllOf):
            return _series(inputs, counts)
        if isinstance(gate, AnyOf):
            return _series([one.swapped() for one in inputs], counts).swapped()
        assert isinstance(gate, Threshold | Accumulate | Ladder)
        if len(_independent(inputs)) == len(inputs) and not any(
            one.shared for one, n in zip(inputs, counts, strict=True) if n > 1
        ):
            best, worst = (
                self._value(gate, [one.best for one in inputs]),
                self._value(gate, [one.worst for one in inputs]),
            )
            return _Known(best, worst, _series(inputs, counts).shared)
        # What shares nothing keeps its figure. The rest is taken to work, or else is needed whole.
        best = self._value(gate, [WORKS if one.shared else one.best for one in inputs])
        alone = self._value(gate, [WORKS if one.shared else one.worst for one in inputs])
        rest = _series([one if one.shared else _Known(WORKS, WORKS, 0) for one in inputs], counts)
        return _Known(best, all_of([alone, rest.worst], [1, 1]), rest.shared)

    def _value(self, gate: Threshold | Accumulate | Ladder, inputs: list[Pair]) -> Pair:
        if isinstance(gate, Ladder):
            return ladder_value(Chain(gate.layout, inputs[0], inputs[1], self.budget), inputs[2])
        return block_value(gate, inputs, self.budget)

    def _network(self, graph: Graph) -> _Known:
        failures = {gate: float(self.known[gate].best.fails[0]) for gate, _ in graph.inputs}
        best = self.of(necessary(graph, failures, self.list, self.budget)).best
        enough = [self.of(gate).worst for gate in sufficient(graph, self.list, self.budget)]
        shared = _series([self.known[gate] for gate, _ in graph.inputs], [1] * len(graph.inputs)).shared
        return _Known(best, min([*enough, FAILS], key=lambda pair: (pair.fails[0], -pair.works[0])), shared)


def _series(inputs: list[_Known], counts: list[int]) -> _Known:
    shared, apart = 0, _independent(inputs)
    for one in inputs:
        shared |= one.shared
    best = all_of(
        [inputs[at].best for at in apart], [min(counts[at], 1) if inputs[at].shared else counts[at] for at in apart]
    )
    return _Known(best, all_of([one.worst for one in inputs], counts), shared)


def _independent(inputs: list[_Known]) -> list[int]:
    """Some inputs that share nothing with each other, the likeliest to fail first."""
    taken, found = 0, []
    for at in sorted(range(len(inputs)), key=lambda at: -inputs[at].best.fails[0] if inputs[at].shared else 0):
        if not taken & inputs[at].shared:
            taken |= inputs[at].shared
            found.append(at)
    return found
