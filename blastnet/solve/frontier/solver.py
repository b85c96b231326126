"""One network's solver: it finds an order, and runs the engines that `choice` lists until one ends."""

from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from blastnet.solve.budget import Budget, LimitReached
from blastnet.solve.circuit.gates import PERFECT, Graph
from blastnet.solve.frontier.automaton import Automaton
from blastnet.solve.frontier.choice import Attempt, Experience, Measures, Request, attempts
from blastnet.solve.frontier.dense import Dense
from blastnet.solve.frontier.order import Order, orders, with_solid_start
from blastnet.solve.frontier.passes import OverAllowance, Pass, WeightedStates
from blastnet.solve.frontier.program import compile_order
from blastnet.solve.frontier.sparse import Sparse
from blastnet.solve.frontier.task import SINKS, UNKNOWN, task_of
from blastnet.solve.pair import Floats, Pair

_SPARSE_COLUMNS = 16
_LOOSE_THRESHOLD = 1e-8
"""A first threshold above this comes from a tolerance that wants only a few digits."""
_GUIDE = 1e-4
_CELLS_AT_ONCE = 2**18


class Split(NamedTuple):
    """Probability that is known to work, known to fail, and was dropped."""

    works: Floats
    fails: Floats
    unknown: Floats

    def side(self, optimistic: bool) -> Pair:
        if optimistic:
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
        self._experience = Experience()
        self._first_threshold = 0.0
        self._widest = 0

    def value(self, chances: Pair, threshold: float, budget: Budget) -> Split:
        """The last axis is the batch; for `targets` and `losses` another follows it, as `Question` describes."""

        def by(attempt: Attempt) -> Floats:
            if attempt.engine == "dense":
                works, fails = self._dense.solve(chances, budget)
                return np.array([works, fails, 0 * works])
            parts, done = [], 0
            while done < chances.works.shape[1]:
                size = _SPARSE_COLUMNS if attempt.engine == "sparse" else self._columns_at_once()
                part = chances.at((..., slice(done, done + size)))
                if attempt.engine == "sparse":
                    parts.append(self._sparse.solve(part, threshold, attempt.allowance, budget))
                elif self.graph.question == "targets":
                    parts.append(self._pass(self._marked, attempt, part.at((..., [0, 0])), threshold, budget)[:, None])
                else:
                    parts.append(self._pass(self._outcomes, attempt, part, threshold, budget, recording=False))
                done += size
            return np.concatenate(parts, axis=1)

        found = self._first_to_end(by, self._suits_vector(self.exact_order), chances, threshold, budget)
        return self._with_items(Split(*found) if self.graph.question == "losses" else _normalised(found), chances)

    def forced(self, chances: Pair, threshold: float, budget: Budget) -> Split:
        """The outcome with each variable made to work and to fail, as (variable, works or fails, batch)."""
        count, columns = chances.works.shape
        guided = chances
        if threshold and not (chances.works * chances.fails)[np.array(self.graph.variables) != PERFECT].all():
            # An outcome that cannot happen may still be forced: a guide column keeps the states that follow it.
            guided = Pair(*(np.column_stack([side, np.maximum(side[:, 0], _GUIDE)]) for side in chances))

        def both_ways(run: Pass) -> Floats:
            table = run.forward()
            ends = self._ends(run, table)
            found = run.backward(np.broadcast_to(ends[:, None], (SINKS, *table.weights.shape)))
            unforced = np.repeat((ends @ table.weights.T)[..., None], 2, axis=-1)
            return np.stack([found.get(variable, unforced) for variable in range(count)], axis=1)

        def by(attempt: Attempt) -> Floats:
            if attempt.engine == "dense":
                return self._dense.forced(chances, budget)
            if attempt.engine == "sparse":
                return self._sparse.forced(guided, threshold, budget)[..., :columns]
            return self._pass(both_ways, attempt, guided, threshold, budget)[:, :, :columns].swapaxes(2, 3)

        dense = self._suits_vector(self.exact_order) and self._dense.folds
        return _normalised(self._first_to_end(by, dense, chances, threshold, budget))

    def _first_to_end(
        self, by: Callable[[Attempt], Floats], dense: bool, chances: Pair, threshold: float, budget: Budget
    ) -> Floats:
        self._first_threshold = self._first_threshold or threshold
        order = self.exact_order
        sparse = bool(threshold) and self._suits_vector(order if dense else self.pruned_order)
        measures = Measures(order.exact_cost, order.width, len(order.nodes), order.parents is not None, dense, sparse)
        request = Request(not threshold, self._first_threshold > _LOOSE_THRESHOLD, chances.works.shape[1], budget.room)
        *earlier, last = attempts(measures, request, self._experience)

        def fitting(attempt: Attempt) -> Attempt:
            """Whether the sparse vector's words can hold a network is known only once it is laid out."""
            unfit = attempt.engine == "sparse" and not (self._suits_vector(self.pruned_order) and self._sparse.fits)
            return Attempt("pruned") if unfit else attempt

        for attempt in earlier:
            try:
                return by(fitting(attempt))
            except (OverAllowance, LimitReached) as stop:
                if isinstance(stop, LimitReached) and stop.limit == "time-limit":
                    raise
                self._automata.clear()
                if attempt.engine == "exact":
                    self._experience = self._experience._replace(exact=attempt.allowance)
                elif attempt.engine == "sparse":
                    self._experience = self._experience._replace(sparse=attempt.allowance)
        return by(fitting(last))

    def _columns_at_once(self) -> int:
        return max(1, _CELLS_AT_ONCE // self._widest) if self._widest else 1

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

    def _pass(
        self,
        question: Callable[[Pass], Floats],
        attempt: Attempt,
        chances: Pair,
        threshold: float,
        budget: Budget,
        recording: bool = True,
    ) -> Floats:
        if attempt.engine == "exact":
            allowance = attempt.allowance * chances.works.shape[1]
            return question(Pass(self._automaton(self.exact_order, budget), chances, 0, budget, recording, allowance))
        run = Pass(self._automaton(self.pruned_order, budget), chances, threshold, budget, recording)
        answer = question(run)
        self._experience = self._experience._replace(pruned=max(self._experience.pruned, run.work))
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
    def _ends(run: Pass, table: WeightedStates) -> Floats:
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
