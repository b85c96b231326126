"""One network's solver: it chooses an order and an engine, and whether states must be dropped."""

import math
from collections.abc import Callable
from contextlib import suppress
from functools import cached_property
from typing import NamedTuple, TypeVar

import numpy as np

from blastnet.solve.budget import Budget, LimitReached
from blastnet.solve.circuit.gates import PERFECT, Graph
from blastnet.solve.frontier.automaton import Automaton
from blastnet.solve.frontier.dense import Dense
from blastnet.solve.frontier.order import Order, orders, with_solid_start
from blastnet.solve.frontier.passes import Pass, Table, TooDear
from blastnet.solve.frontier.program import compile_order
from blastnet.solve.frontier.sparse import Sparse
from blastnet.solve.frontier.task import SINKS, UNKNOWN, task_of
from blastnet.solve.pair import Floats, Pair

Answer = TypeVar("Answer")

CHEAP = 2.5e8
"""The states that an exact pass may follow unasked: about two seconds' work."""
_CHEAP_DENSE = 5e9
_SPARSE_COLUMNS = 16
_DENSE_PER_SECOND = 1e9
_DENSE_PER_WORD = 200
"""A sparse pass gives way to the dense one when it has taken about half as long as that would."""


class Split(NamedTuple):
    """Probability that is known to work, known to fail, and was dropped."""

    works: Floats
    fails: Floats
    unknown: Floats

    def side(self, hopeful: bool) -> Pair:
        if hopeful:
            return Pair(self.works + self.unknown, self.fails)
        return Pair(self.works, self.fails + self.unknown)


class NetworkSolver:
    """`chances` have a row for each of the graph's variables. A `threshold` of 0 demands exactness; under any other,
    the answer is still exact where that is cheap."""

    def __init__(self, graph: Graph, budget: Budget) -> None:
        self.graph = graph
        split = task_of(graph, "split")
        guarded = bool(graph.shared or graph.node_gates) and not split.acyclic
        found = orders(task_of(graph, "guard") if guarded else split, None if graph.shared else split, budget)
        self.exact_order = min(found, key=lambda order: order.exact_cost)
        self._orders = found
        self._automata: dict[bool, Automaton] = {}
        self._too_dear = self.exact_order.exact_cost > CHEAP * (1 if self.exact_order.parents is None else 300)
        self._pruned_work = 0.0
        self._widest = 0
        self._dropping_saves_little = False

    def value(self, chances: Pair, threshold: float, budget: Budget) -> Split:
        """The last axis is the batch; for `targets` and `losses` another follows it, as `Question` describes."""
        if not self._suits_dense(threshold, budget) and self._suits_sparse(threshold):
            with suppress(TooDear):
                return self._with_items(_normalised(self._sparse_value(chances, threshold, budget)), chances)
            self._dropping_saves_little = True
        if self._suits_dense(threshold, budget):
            works, fails = self._dense.solve(chances, budget)
            return self._with_items(_normalised(np.array([works, fails, 0 * works])), chances)
        if self.graph.question == "targets":
            columns = [chances.at((..., [at, at])) for at in range(chances.works.shape[1])]
            live = np.stack([self._run(self._marked, one, threshold, budget, True) for one in columns], axis=1)
            return self._with_items(Split(*live), chances)
        parts, done = [], 0
        while done < chances.works.shape[1]:
            size = max(1, 2**18 // self._widest) if self._widest else 1
            part = chances.at((..., slice(done, done + size)))
            parts.append(self._run(self._outcomes, part, threshold, budget, False))
            done += size
        return Split(*np.concatenate(parts, axis=1))

    def forced(self, chances: Pair, threshold: float, budget: Budget) -> Split:
        """The outcome with each variable made to work and to fail, as (variable, works or fails, batch)."""
        count, columns = chances.works.shape
        if self._suits_dense(threshold, budget) and self._dense.folds:
            try:
                return _normalised(self._dense.forced(chances, budget))
            except LimitReached as reached:
                if not threshold or reached.limit == "time-limit":
                    raise
        if threshold and not (chances.works * chances.fails)[np.array(self.graph.variables) != PERFECT].all():
            # An outcome that cannot happen may still be forced: a guide column keeps the states that follow it.
            chances = Pair(*(np.column_stack([side, np.maximum(side[:, 0], 1e-4)]) for side in chances))

        def both_ways(run: Pass) -> Floats:
            table = run.forward()
            ends = self._ends(run, table)
            found = run.backward(np.broadcast_to(ends[:, None], (SINKS, *table.weights.shape)))
            unforced = np.repeat((ends @ table.weights.T)[..., None], 2, axis=-1)
            return np.stack([found.get(variable, unforced) for variable in range(count)], axis=1)

        if self._suits_sparse(threshold):
            return _normalised(self._sparse.forced(chances, threshold, budget)[..., :columns])
        return _normalised(self._run(both_ways, chances, threshold, budget, True)[:, :, :columns].swapaxes(2, 3))

    @cached_property
    def pruned_order(self) -> Order:
        return with_solid_start(min(self._orders, key=lambda order: order.pruned_cost))

    @cached_property
    def _dense(self) -> Dense:
        return Dense(self.exact_order)

    @cached_property
    def _sparse(self) -> Sparse:
        return Sparse(self.pruned_order)

    def _suits_vector(self, order: Order) -> bool:
        return (
            order.task.acyclic
            and order.parents is None
            and order.task.rule.cap == 1
            and self.graph.question != "losses"
        )

    def _dense_fits(self, budget: Budget) -> bool:
        order = self.exact_order
        # A long and narrow network repeats its moves, and these cost less than a dense step.
        if order.width < 6 and len(order.nodes) > 3000:
            return False
        return self._suits_vector(order) and 80 * 2**order.width <= budget.room

    def _suits_dense(self, threshold: float, budget: Budget) -> bool:
        wanted = not threshold or self._dropping_saves_little or self.exact_order.exact_cost < _CHEAP_DENSE
        return wanted and self._dense_fits(budget)

    def _suits_sparse(self, threshold: float) -> bool:
        return bool(threshold) and self._too_dear and self._suits_vector(self.pruned_order) and self._sparse.fits

    def _sparse_value(self, chances: Pair, threshold: float, budget: Budget) -> Floats:
        cost, columns = self.exact_order.exact_cost, chances.works.shape[1]
        dense_will_do = self._dense_fits(budget) and cost * columns < _DENSE_PER_SECOND * budget.seconds_left
        allowance = cost / _DENSE_PER_WORD if dense_will_do else math.inf
        parts = [
            self._sparse.solve(chances.at((..., slice(at, at + _SPARSE_COLUMNS))), threshold, allowance, budget)
            for at in range(0, columns, _SPARSE_COLUMNS)
        ]
        return np.concatenate(parts, axis=1)

    def _run(
        self, question: Callable[[Pass], Answer], chances: Pair, threshold: float, budget: Budget, recording: bool
    ) -> Answer:
        # Once dropping states saves little, it is better to keep them all.
        allowance = math.inf if not threshold else max(CHEAP, 4 * self._pruned_work) * chances.works.shape[1]
        if not threshold or not self._too_dear:
            try:
                return question(
                    Pass(self._automaton(self.exact_order, budget), chances, 0, budget, recording, allowance)
                )
            except (TooDear, LimitReached) as stop:
                self._automata.clear()
                if not threshold or (isinstance(stop, LimitReached) and stop.limit == "time-limit"):
                    raise
                self._too_dear = True
        run = Pass(self._automaton(self.pruned_order, budget), chances, threshold, budget, recording)
        answer = question(run)
        if run.work > max(2 * self._pruned_work, self.exact_order.exact_cost / 2):
            self._too_dear = False
        self._pruned_work = max(self._pruned_work, run.work)
        return answer

    def _automaton(self, order: Order, budget: Budget) -> Automaton:
        key = order is self.exact_order
        if key not in self._automata:
            self._automata = {key: Automaton(compile_order(order, budget))}
        return self._automata[key]

    def _outcomes(self, run: Pass) -> Floats:
        table = run.forward()
        self._widest = max(self._widest, run.widest)
        weights = table.weights / table.weights.sum(axis=1, keepdims=True)
        if self.graph.question == "success":
            return np.asarray(self._ends(run, table) @ weights.T)
        lost = np.zeros((len(weights), len(self.graph.targets) + 1))
        lost[:, run.automaton.tallies(table.states)] = weights[:, SINKS:]
        fewer, more = np.zeros((2, *lost.shape))
        fewer[:, 1:], more[:, :-1] = lost[:, :-1].cumsum(axis=1), lost[:, :0:-1].cumsum(axis=1)[:, ::-1]
        outcomes = np.array([lost, fewer + more, weights[:, UNKNOWN, None] + 0 * lost])
        outcomes[:2, :, -1] = outcomes[1::-1, :, -1].copy()
        return outcomes

    def _marked(self, run: Pass) -> Floats:
        table = run.forward()
        found = run.backward(self._ends(run, table)[:, None])
        outcomes = np.array([found[goal][:, 0, 0] for goal in range(len(self.graph.targets))]).T
        return outcomes / outcomes.sum(axis=0)  # type: ignore[no-any-return]

    @staticmethod
    def _ends(run: Pass, table: Table) -> Floats:
        """Which outcome each final state counts for. One that no goal has decided has not reached the rule's cap."""
        ends = np.eye(SINKS, len(table.states.numbers))
        ends[run.automaton.program.task.rule.ends[1], SINKS:] = 1
        return ends

    def _with_items(self, live: Split, chances: Pair) -> Split:
        """From each target's node being live to the target being served."""
        if self.graph.question != "targets":
            return live
        first = len(self.graph.edges) + len(self.graph.node_gates)
        works, fails = (side[first : first + len(self.graph.targets)].T for side in chances)
        return Split(live.works * works, live.fails * works + fails, live.unknown * works)


def _normalised(outcomes: Floats) -> Split:
    return Split(*(outcomes / outcomes.sum(axis=0)))
