"""Earliest arrival at every node, in many states at once: Bellman and Ford's method, in Yen's order.

State. A time for each node, in each state of the batch.

Step. Relax the arcs that lead away from the sources, nearest first; then those that lead back, farthest first. Repeat
for the states that changed. Arcs that do not feed each other are relaxed together.

Worked case. Arcs s->a, s->b and b->a, where a is the nearer. With s->a failed, the outward sweep reaches b, the sweep
back reaches a, and a second round changes nothing.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from blastnet.model.walk import arrivals
from blastnet.solve.budget import Budget
from blastnet.solve.pair import Floats, Integers

_WORK_A_ROUND, _WORK_AN_ARC = 800, 0.4


class _Round(NamedTuple):
    links: Integers
    tails: Integers
    heads: Integers


class Routes:
    """Arc i leads from `tails[i]` to `heads[i]` along `links[i]`. `usual` are the links' usual costs."""

    def __init__(
        self, size: int, sources: Sequence[int], tails: Integers, heads: Integers, links: Integers, usual: Floats
    ) -> None:
        self.size, self.tails, self.heads, self.links = size, tails, heads, links
        rank = _ranks(size, sources, tails.tolist(), heads.tolist(), usual[links].tolist())
        outward = np.flatnonzero(rank[tails] < rank[heads])
        back = np.flatnonzero(rank[tails] > rank[heads])
        self._outward = self._rounds(outward[np.argsort(rank[heads[outward]], kind="stable")])
        self._back = self._rounds(back[np.argsort(-rank[heads[back]], kind="stable")])

    def times(self, starts: Floats, costs: Floats, budget: Budget) -> Floats:
        """`starts` is a working source's own time, and otherwise infinite, as a link's cost is if it does not carry.

        An arc into a node that is dead must be kept out by its link's cost.
        """
        times = starts.copy()
        self._sweep(self._outward, times, costs, budget)
        states, own = np.arange(times.shape[1]), times
        while self._back and len(states):
            before = own.copy()
            self._sweep(self._back, own, costs, budget)
            changed = np.flatnonzero((own != before).any(axis=0))
            states, own, costs = states[changed], own.take(changed, axis=1), costs.take(changed, axis=1)
            self._sweep(self._outward, own, costs, budget)
            times[:, states] = own
        return times

    def _sweep(self, rounds: list[_Round], times: Floats, costs: Floats, budget: Budget) -> None:
        budget.tick()
        budget.spend(_WORK_A_ROUND * len(rounds) + _WORK_AN_ARC * costs.size)
        for links, tails, heads in rounds if times.shape[1] else ():
            times[heads] = np.minimum(times[heads], times[tails] + costs[links])

    def _rounds(self, arcs: Integers) -> list[_Round]:
        """Each arc comes after all that feed its tail, and no two of a round have one head."""
        settled = [0] * self.size
        rounds: list[list[int]] = []
        for arc, tail, head in zip(arcs.tolist(), self.tails[arcs].tolist(), self.heads[arcs].tolist(), strict=True):
            turn = max(settled[tail], settled[head])
            settled[head] = turn + 1
            if turn == len(rounds):
                rounds.append([])
            rounds[turn].append(arc)
        return [_Round(self.links[own], self.tails[own], self.heads[own]) for own in rounds]


def _ranks(size: int, sources: Sequence[int], tails: list[int], heads: list[int], costs: list[float]) -> Integers:
    """Each node's place in the order in which the usual signal reaches them."""
    live = arrivals(dict.fromkeys(sources, 0.0), zip(tails, heads, costs, strict=True))
    rank = {node: place for place, node in enumerate(live)}
    return np.array([rank.get(node, size + node) for node in range(size)], dtype=int)
