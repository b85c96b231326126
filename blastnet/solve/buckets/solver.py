"""A network with loops and many nodes that can fail, as valves make one. The frontier would hold each such node
twice."""

import numpy as np

from blastnet.solve.buckets.losses import multiplied
from blastnet.solve.buckets.schedule import Schedule, scheduled
from blastnet.solve.budget import Budget, LimitReached
from blastnet.solve.circuit.gates import Graph
from blastnet.solve.frontier.solver import NetworkSolver, Split
from blastnet.solve.pair import Floats, Pair

_MOST_COLUMNS = 64


class BucketSolver:
    """Exact. It hands over to the frontier where the network is too wide, for large batches, and for forced
    outcomes."""

    def __init__(self, graph: Graph, budget: Budget) -> None:
        self.graph = graph
        self._other: NetworkSolver | None = None
        try:
            self._schedule = scheduled(graph, budget)
        except LimitReached as reached:
            if reached.limit == "time-limit":
                raise
            self._schedule = None

    def value(self, chances: Pair, threshold: float, budget: Budget) -> Split:
        if not self._schedule or chances.works.shape[1] > _MOST_COLUMNS:
            return self._frontier(budget).value(chances, threshold, budget)
        columns = (chances.at((..., column)) for column in range(chances.works.shape[1]))
        works, fails = np.stack([self._outcome(self._schedule, column, budget) for column in columns], axis=1)
        return Split(works, fails, 0 * works)

    def forced(self, chances: Pair, threshold: float, budget: Budget) -> Split:
        return self._frontier(budget).forced(chances, threshold, budget)

    def _frontier(self, budget: Budget) -> NetworkSolver:
        self._other = self._other or NetworkSolver(self.graph, budget)
        return self._other

    def _outcome(self, schedule: Schedule, chances: Pair, budget: Budget) -> Floats:
        leaves, targets = schedule.polynomials(chances), len(self.graph.targets)
        budget.tick()
        if self.graph.question == "success":
            too_many = targets - self.graph.need + 1
            counts = multiplied(leaves, schedule.steps, True, budget, too_many)
            return np.array([counts[:too_many].sum(), counts[too_many:].sum()])
        outside = schedule.outside(schedule.inside([leaf.sum(axis=1) for leaf in leaves]))
        return np.array([outside[target] @ leaves[target] for target in range(1, targets + 1)]).T
