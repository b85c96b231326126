"""A plan run on figures: values from the leaves up, and forced outcomes from the root down."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import reduce
from typing import TYPE_CHECKING, TypeAlias

import numpy as np

from blastnet.solve.blocks.independent import all_of, block_forced, block_value
from blastnet.solve.blocks.ladder import Chain, ladder_targets, ladder_value
from blastnet.solve.budget import Budget
from blastnet.solve.certified.plan import Dependent, Plan
from blastnet.solve.circuit.gates import Graph, Ladder, Leaf, Named, Outcome, is_element
from blastnet.solve.pair import FAILS, WORKS, Floats, Forced, Pair, choose, constant, scatter, stack

if TYPE_CHECKING:
    from blastnet.solve.frontier.solver import Split
    from blastnet.solve.logic.diagram import Diagram

_WORK_A_GATE = 1000

Memo: TypeAlias = "dict[tuple[int, bool], tuple[Pair, float, Split]]"
"""Each network's last chances, threshold and answer, forward and backward."""


class Run:
    """Mass that a network drops is taken to work if `optimistic`, else to fail; every gate is monotone, so the two runs
    enclose the truth. `values` holds each closed gate's probability, and the marginal one of named gates in modules."""

    def __init__(
        self, plan: Plan, leaves: Pair, threshold: float, optimistic: bool, memo: Memo, budget: Budget
    ) -> None:
        self.plan, self.gates, self.leaves = plan, plan.gates, leaves
        self.threshold, self.optimistic, self.memo, self.budget = threshold, optimistic, memo, budget
        self.dropped = False
        self.values: dict[int, Pair] = {}

    def upward(self) -> Pair:
        values, methods = self.values, self.plan.methods
        for done, index in enumerate(self.plan.closed):
            if not done % 16:
                self.budget.spend(16 * _WORK_A_GATE)
                self.budget.tick()
            if index in methods:
                self._module_value(index, methods[index])
            else:
                values[index] = self._value(index, [values.get(child, WORKS) for child, _ in self.gates[index].inputs])
        return values[self.plan.root]

    def downward(self) -> tuple[dict[int, Floats], dict[int, float]]:
        """After `upward`: the root's outcome as (gate made to work or fail, root works or fails, batch), summed over
        the gate's copies, and the number of those. A gate that cannot matter may be left out."""
        self.sums = {self.plan.root: np.eye(2)[..., None] * np.ones_like(self.values[self.plan.root].works)}
        self.copies = {self.plan.root: 1.0}
        for done, index in enumerate(reversed(self.plan.closed)):
            if not done % 16:
                self.budget.spend(16 * _WORK_A_GATE)
                self.budget.tick()
            if index not in self.sums:
                continue
            if index in self.plan.methods:
                self._module_forced(index, self.plan.methods[index])
            else:
                for child, count, outcome in self._forced(index, self.sums[index], self.values):
                    self._add(child, outcome, count * self.copies[index])
        return self.sums, self.copies

    def _add(self, index: int, outcome: Floats, copies: float) -> None:
        self.sums[index] = self.sums[index] + outcome if index in self.sums else outcome
        self.copies[index] = 1.0 if is_element(self.gates[index]) else self.copies.get(index, 0.0) + copies

    def _value(self, index: int, inputs: Sequence[Pair]) -> Pair:
        gate = self.gates[index]
        if isinstance(gate, Leaf):
            return self.leaves.at(gate.row)
        if isinstance(gate, Named):
            return inputs[0]
        if isinstance(gate, Outcome):
            bits = np.arange(2 ** len(inputs)) >> np.arange(len(inputs))[:, None] & 1
            wanted = [
                choose(Pair(1.0 - bit, 1.0 * bit), operand, operand.swapped())
                for bit, operand in zip(bits, inputs, strict=True)
            ]
            return all_of(wanted, [1] * len(wanted))
        if not isinstance(gate, Graph | Ladder):
            return block_value(gate, inputs, self.budget)
        stacked = stack(inputs or [WORKS])
        shape, flat = stacked.works.shape[1:], stacked.reshaped(len(stacked.works), -1)
        if isinstance(gate, Graph):
            value = self._network(index, gate, flat, False)
        else:
            chain = Chain(gate.layout, flat.at(0), flat.at(1), self.budget)
            value = (ladder_targets if gate.question == "targets" else ladder_value)(chain, flat.at(2))
        return value.reshaped(*shape[:-1], -1)

    def _forced(self, index: int, later: Floats, values: dict[int, Pair]) -> Iterator[tuple[int, int, Floats]]:
        """Each input, its count, and the root's outcomes summed over its copies, given those of the gate itself."""
        gate = self.gates[index]
        if isinstance(gate, Leaf | Named):
            yield from ((child, 1, later) for child, _ in gate.inputs)
            return
        assert not isinstance(gate, Ladder | Outcome)
        inputs = [values.get(child, WORKS) for child, _ in gate.inputs]
        if not isinstance(gate, Graph):
            for (child, count), forced in zip(gate.inputs, block_forced(gate, inputs, self.budget), strict=True):
                yield child, count, count * _through(forced, later)
            return
        stacked = stack(inputs)
        forced_pairs = self._network(index, gate, stacked.reshaped(len(inputs), -1), True)
        summed = (scatter(_rows(gate), np.moveaxis(side, 0, -1), len(inputs)) for side in forced_pairs)
        works, fails = (np.moveaxis(side, -1, 0).reshape(len(inputs), 2, *stacked.works.shape[1:]) for side in summed)
        for (child, count), up, down in zip(gate.inputs, works, fails, strict=True):
            yield child, count, _through(Forced(Pair(up[0], down[0]), Pair(up[1], down[1])), later)

    def _network(self, index: int, graph: Graph, inputs: Pair, forcing: bool) -> Pair:
        known = self.memo.get((index, forcing))
        if known and all(map(np.array_equal, known[0], inputs)) and known[1] in (0, self.threshold):
            split = known[2]
        else:
            solver = self.plan.solver(index, graph, self.budget)
            self.budget.need(64 * len(graph.variables) * inputs.works.shape[1])
            split = (solver.forced if forcing else solver.value)(inputs.at(_rows(graph)), self.threshold, self.budget)
            self.memo[index, forcing] = inputs, self.threshold if split.unknown.any() else 0, split
        self.dropped |= bool(split.unknown.any())
        return split.side(self.optimistic)

    def _conditional(self, method: Dependent) -> tuple[dict[int, Pair], list[Floats]]:
        """Each gate's value given the conditioned elements, and the chance of each one's state given the others'."""
        axes = len(method.conditioned)
        self.budget.need(40 * len(method.numeric) * self.leaves.works.shape[1] << axes)
        axis_of = {index: axis for axis, index in enumerate(method.conditioned)}
        given: dict[int, Pair] = {}
        weights: dict[int, Floats] = {}

        def settle(index: int, value: Pair) -> None:
            given[index] = value
            if index in axis_of:
                given[index] = Pair(*np.eye(2).reshape(2, 2, *[1] * (axes - axis_of[index])))
                weights[index] = given[index].works * value.works + given[index].fails * value.fails

        inside = set(method.numeric)
        for index in method.conditioned:
            if index not in inside:
                settle(index, self.values[index])
        for index in method.numeric:
            self.budget.tick()
            for child, _ in self.gates[index].inputs:
                given.setdefault(child, self.values.get(child, WORKS))
            settle(index, self._value(index, [given[child] for child, _ in self.gates[index].inputs]))
        return given, [weights[index] for index in method.conditioned]

    def _module_value(self, root: int, method: Dependent) -> None:
        given, weights = self._conditional(method)
        named = [index for index in method.numeric if isinstance(self.gates[index], Named)]
        if method.entangled:
            diagram = self.plan.diagram(root, False, self.budget)
            named += self._diagram_values(diagram, root, given)
        weight = reduce(np.multiply, weights, np.ones(1))
        for index in (*named, root):
            self.values[index] = Pair(*(_over_axes(weight * side, 0) for side in given[index]))

    def _diagram_chances(self, diagram: Diagram, given: dict[int, Pair]) -> Pair:
        sources = diagram.sources
        return stack([given.get(s) or self.values[s] if isinstance(s, int) else constant(s) for s in sources] + [WORKS])

    def _diagram_values(self, diagram: Diagram, root: int, given: dict[int, Pair]) -> list[int]:
        chances = self._diagram_chances(diagram, given)
        shape = chances.works.shape[1:]
        outputs = diagram.values(chances.reshaped(len(chances.works), -1), self.budget).reshaped(-1, *shape)
        given.update((index, outputs.at(row)) for row, index in enumerate(diagram.named, diagram.columns))
        given[root] = Pair(*(np.concatenate(side[: diagram.columns], axis=-1) for side in outputs))
        return diagram.named

    def _module_forced(self, root: int, method: Dependent) -> None:
        given, weights = self._conditional(method)
        axes = len(weights)
        top = self.sums[root].reshape(2, 2, *[1] * axes, -1)
        weight = reduce(np.multiply, weights, np.ones(1))
        inside = set(method.numeric)
        local: dict[int, Floats] = {}

        def add(index: int, outcome: Floats, copies: float) -> None:
            if index not in method.conditioned:
                self._add(index, _over_axes(outcome, 2), copies)
                if index in inside:
                    local[index] = local[index] + outcome if index in local else outcome

        if method.entangled:
            diagram = self.plan.diagram(root, True, self.budget)
            for index in self._diagram_values(diagram, root, given):
                self.values[index] = Pair(*(_over_axes(weight * side, 0) for side in given[index]))
            chances = self._diagram_chances(diagram, given)
            forced = diagram.forced(chances.reshaped(len(chances.works), -1), self.budget)
            forced = forced.reshape(-1, 2, 2, *chances.works.shape[1:])
            found = [
                (source, one) for source, one in zip(diagram.sources, forced, strict=True) if isinstance(source, int)
            ]
            found += [(index, (forced[at, 0], forced[at + 1, 1])) for index, at in diagram.tags]
            for index, (up, down) in found:
                add(index, _through(Forced(Pair(*up), Pair(*down)), top * weight), 1.0)
        else:
            local[root] = top * weight
        outcome = top[0] * given[root].works + top[1] * given[root].fails
        for axis, index in enumerate(method.conditioned):
            others = reduce(np.multiply, weights[:axis] + weights[axis + 1 :], np.ones((2,) * axes + (1,)))
            # The element's own axis is kept, empty at index 1, so that summing over all axes counts nothing twice.
            forced = np.stack(np.split(outcome * others, 2, axis=axis + 1)) * given[index].works
            self._add(index, _over_axes(forced, 2), 1.0)
            if index in inside:
                local[index] = forced
        for index in reversed(method.numeric):
            self.budget.tick()
            if index in local:
                for child, count, later in self._forced(index, local.pop(index), given):
                    add(child, later, count * self.copies[index])


def _rows(graph: Graph) -> Floats:
    """Each variable's place among the graph's distinct inputs."""
    row = {gate: number for number, (gate, _) in enumerate(graph.inputs)}
    return np.array([row[gate] for gate in graph.variables], dtype=np.intp)


def _through(forced: Forced, later: Floats) -> Floats:
    """The root's outcomes when an input is forced, from the gate's, and the root's when the gate is."""
    return np.array(
        [
            later[0] if pair is WORKS else later[1] if pair is FAILS else later[0] * pair.works + later[1] * pair.fails
            for pair in forced
        ]
    )


def _over_axes(array: Floats, leading: int) -> Floats:
    """Summed over the axes of conditioned elements."""
    return array.sum(axis=tuple(range(leading, array.ndim - 1)))  # type: ignore[no-any-return]
