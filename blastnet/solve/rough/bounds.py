"""Bounds on any gate in one pass, after Esary and Proschan.

Gates that share elements are associated: one's working makes another's no less likely. So a series works at least as
often as if its members were independent, and at most as often as some of them that really are. A parallel is the same
with working and failing exchanged. A network lies between two such blocks, which `networks` builds.
Where a series lists many cuts that overlap, Bonferroni's second inequality is the sharper lower bound.
"""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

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
from blastnet.solve.pair import FAILS, WORKS, Floats, Pair
from blastnet.solve.rough.networks import necessary, sufficient

_MOST_PAIRS = 300_000


class _Known(NamedTuple):
    """`shared` has a bit for each element under the gate that is mentioned more than once.

    A gate that fails just when all of those do, and whatever else it holds, is a `cut`: it has their best failures.
    """

    best: Pair
    worst: Pair
    shared: int
    cut: Mapping[int, float] | None = None

    def swapped(self) -> "_Known":
        return _Known(self.worst.swapped(), self.best.swapped(), self.shared)


def rough_ranges(gates: Sequence[Gate], root: int, leaves: Pair, budget: Budget) -> dict[int, Range]:
    """For the root and the gates under it. It must answer only whether it works, for one column of figures."""
    rough = _Rough(gates, root, leaves, budget)
    rough.of(root)
    return {index: Range(one.best, one.worst) for index, one in rough.known.items() if index < len(gates)}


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
                if is_scope(gate):
                    found = _Known(found.best, found.worst, 0)
                elif index in self.bits:
                    cut = None if found.shared else {index: float(found.best.fails[0])}
                    found = _Known(found.best, found.worst, found.shared | self.bits[index], cut)
                self.known[index] = found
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
            found = _series(inputs, counts)
            least = _any_cut([operand for operand, count in zip(inputs, counts, strict=True) if count])
            return found._replace(best=Pair(1 - least, least)) if least[0] > found.best.fails[0] else found
        if isinstance(gate, AnyOf):
            found = _series([operand.swapped() for operand in inputs], counts).swapped()
            cuts = [operand.cut or {} for operand in inputs]
            members = {element: fails for cut in cuts for element, fails in cut.items()}
            plain = all(
                not operand.shared or (operand.cut and count == 1)
                for operand, count in zip(inputs, counts, strict=True)
            )
            return found._replace(cut=members) if plain and len(members) == sum(map(len, cuts)) else found
        assert isinstance(gate, Threshold | Accumulate | Ladder)
        if len(_independent(inputs)) == len(inputs) and not any(
            operand.shared for operand, n in zip(inputs, counts, strict=True) if n > 1
        ):
            best, worst = (
                self._value(gate, [operand.best for operand in inputs]),
                self._value(gate, [operand.worst for operand in inputs]),
            )
            return _Known(best, worst, _series(inputs, counts).shared)
        # What shares nothing keeps its figure. The rest is taken to work, or else is needed whole.
        best = self._value(gate, [WORKS if operand.shared else operand.best for operand in inputs])
        alone = self._value(gate, [WORKS if operand.shared else operand.worst for operand in inputs])
        rest = _series([operand if operand.shared else _Known(WORKS, WORKS, 0) for operand in inputs], counts)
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
    for operand in inputs:
        shared |= operand.shared
    best = all_of(
        [inputs[at].best for at in apart], [min(counts[at], 1) if inputs[at].shared else counts[at] for at in apart]
    )
    return _Known(best, all_of([operand.worst for operand in inputs], counts), shared)


def _any_cut(inputs: list[_Known]) -> Floats:
    """A lower bound on any of the cuts failing: the sum of their chances, less that of each pair."""
    cuts = [(float(operand.best.fails[0]), operand.cut) for operand in inputs if operand.cut and operand.best.fails[0]]
    cuts.sort(key=lambda entry: -entry[0])
    holding: dict[int, list[int]] = {}
    total, before, pairs = 0.0, 0.0, 0
    for number, (chance, cut) in enumerate(cuts):
        overlapping = {other for element in cut for other in holding.get(element, ())}
        if (pairs := pairs + len(overlapping)) > _MOST_PAIRS:
            break
        given = sum(
            cuts[other][0] / math.prod(cut[one] for one in cut.keys() & cuts[other][1].keys()) for other in overlapping
        )
        total, before = total + chance * max(0.0, 1 - before - given), before + chance
        for element in cut:
            holding.setdefault(element, []).append(number)
    return np.array([total])


def _independent(inputs: list[_Known]) -> list[int]:
    """Some inputs that share nothing with each other, the likeliest to fail first."""
    taken, found = 0, []
    for at in sorted(range(len(inputs)), key=lambda at: -inputs[at].best.fails[0] if inputs[at].shared else 0):
        if not taken & inputs[at].shared:
            taken |= inputs[at].shared
            found.append(at)
    return found
