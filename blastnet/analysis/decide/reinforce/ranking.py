"""Every candidate's worth at once, estimated from the likeliest failure states.

In a state, feeding a dead node revives whatever it leads to, which has a value: the fall in the figure. A link from u
to v gains the sum, over the states in which u is live and v is dead, of the state's weight times the value of v.

On the line s - a - b - c with links that fail with q, the states are "s-a fails" (a, b, c dead), "a-b fails" (b, c) and
"b-c fails" (c). A two-way tie s - c mends all three, and gains 3 q; s - b gains 2 q, and so does a - c.

An *opener* mends little alone, but lets another tie mend more: it revives a node that the other starts from, or one
of two branches. It is credited with the value of them all, divided by their number.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from blastnet.analysis.decide.reinforce.candidates import Candidates
from blastnet.analysis.decide.reinforce.failure_states import WORK_AN_ARC, Mask, State, Wiring
from blastnet.solve.budget import Budget
from blastnet.solve.pair import Floats, Integers

_STATES_FOR_OPENERS, _DEAD_NODES_FOR_OPENERS = 150, 4000
_LONGEST_CHAIN = 4
_MOST_REMEMBERED = 20_000
_MOST_ONWARD = 24
"""With more candidates than this at a node, it is tied directly, and needs no chain."""


class Loss(NamedTuple):
    """Each node's loss counts for a whole number of `points`; `harm` has the figure for each number lost."""

    points: Integers
    harm: Floats


class Ranking:
    """Remembers what each dead stretch revives, since one more tie changes few of them."""

    def __init__(self, candidates: Candidates) -> None:
        self.candidates = candidates
        tails, heads = candidates.tails, candidates.heads
        if candidates.both_ways:
            tails, heads = np.concatenate([tails, heads]), np.concatenate([heads, tails])
        self._tails, self._heads, size = tails, heads, len(candidates.names)
        self._into = _grouped(heads, size)
        self._feedable = np.array([len(arcs) > 0 for arcs in self._into])
        self._out_of = _grouped(tails, size) if len(tails) <= _MOST_ONWARD * size else None
        self._revived: dict[object, Integers] = {}

    def gains(
        self, wiring: Wiring, states: Sequence[State], live: Mask, loss: Loss, openers: bool, budget: Budget
    ) -> tuple[Floats, Floats]:
        """Each candidate's gain alone, and if `openers` are wanted, as one."""
        added = wiring.links[len(self.candidates.network.links) :]
        entries = []
        if len(self._revived) > _MOST_REMEMBERED:
            self._revived.clear()
        for place, state in enumerate(states):
            dead = np.flatnonzero(~live[place])
            inside = tuple(link for link in added if not (live[place, link[0]] or live[place, link[1]]))
            key = state[1:], inside, dead.tobytes(), loss.points[dead].tobytes()
            if key not in self._revived:
                self._revived[key] = _Stretch(wiring, state, dead, budget).revived(loss.points)
            lost = loss.points[dead].sum()
            entries.append((place, dead, state.weight * (loss.harm[lost] - loss.harm[lost - self._revived[key]])))
        budget.spend(100 * WORK_AN_ARC * len(states) + live.size)
        alone = self._summed(entries, live, budget)
        if not openers:
            return alone, 0 * alone
        return alone, self._summed(self._openings(wiring, states, entries, loss, budget), live, budget)

    def _openings(
        self,
        wiring: Wiring,
        states: Sequence[State],
        entries: Sequence[tuple[int, Integers, Floats]],
        loss: Loss,
        budget: Budget,
    ) -> list[tuple[int, Integers, Floats]]:
        """From a systematic sample of the states, by the harm that each does."""
        harms = loss.harm[[loss.points[dead].sum() for _, dead, _ in entries]]
        weights = harms * [state.weight for state in states]
        if not weights.any():
            return []
        usual = float(weights @ [len(dead) for _, dead, _ in entries] / weights.sum())
        count = int(min(_STATES_FOR_OPENERS, 8 + _DEAD_NODES_FOR_OPENERS / usual))
        step = weights.sum() / count
        drawn = np.bincount(np.searchsorted(weights.cumsum(), step * (np.arange(count) + 0.5)))
        found = []
        for place in np.flatnonzero(drawn).tolist():
            _, dead, values = entries[place]
            stretch, alone = _Stretch(wiring, states[place], dead, budget), values / weights[place]
            together, best = np.zeros(len(dead)), alone * self._feedable[dead]
            if 0 < best.max() < 0.5:
                together = stretch.revived(loss.points) / loss.points[dead].sum() * (alone < 0.5) / 2
            for ties in range(2, _LONGEST_CHAIN + 1) if self._out_of else ():
                further = stretch.best_within_reach(self._best_onward(dead, best))
                together = np.maximum(together, np.where(further > 2 * best, further / ties, 0))
                best = np.maximum(best, further)
            found.append((place, dead, together * drawn[place] * step))
        return found

    def _best_onward(self, dead: Integers, values: Floats) -> Floats:
        assert self._out_of
        value = np.zeros(len(self._out_of))
        value[dead] = values
        arcs = [self._out_of[node] for node in dead.tolist()]
        best = np.zeros(len(dead))
        np.maximum.at(
            best, np.repeat(np.arange(len(dead)), list(map(len, arcs))), value[self._heads[np.concatenate(arcs)]]
        )
        return best

    def _summed(self, entries: Sequence[tuple[int, Integers, Floats]], live: Mask, budget: Budget) -> Floats:
        gains = np.zeros(len(self._tails))
        if entries:
            places = np.concatenate([np.full(len(dead), place) for place, dead, _ in entries])
            nodes, values = (np.concatenate([entry[part] for entry in entries]) for part in (1, 2))
            places, nodes, values = (column[values > 0] for column in (places, nodes, values))
            for arcs, own in zip(self._into, _grouped(nodes, len(self._into)), strict=True):
                if len(arcs) and len(own):
                    budget.tick()
                    budget.spend(len(arcs) * len(own) / 2)
                    gains[arcs] = values[own] @ live[places[own, None], self._tails[arcs]]
        return np.asarray(gains.reshape(1 + self.candidates.both_ways, -1).sum(axis=0))


class _Stretch:
    """A state's dead nodes, numbered afresh, and the working links between them."""

    def __init__(self, wiring: Wiring, state: State, dead: Integers, budget: Budget) -> None:
        self.dead, self.budget = dead, budget
        nodes = dead.tolist()
        place = {node: number for number, node in enumerate(nodes) if node not in state.nodes}
        self.sound = np.array([node in place for node in nodes], bool)
        self.arcs = [
            (number, place[head])
            for node, number in place.items()
            for head, link in wiring.onward[node]
            if head in place and link not in state.links
        ]
        budget.spend(4 * WORK_AN_ARC * len(nodes))

    def revived(self, points: Integers) -> Integers:
        """The points that feeding each node wins back."""
        own = points[self.dead] * self.sound
        masks = [
            ((1 << bits) - 1) << (end - bits) for bits, end in zip(own.tolist(), own.cumsum().tolist(), strict=True)
        ]
        return np.array([mask.bit_count() for mask in self._gathered(masks, int.__or__)], int)

    def best_within_reach(self, values: Floats) -> Floats:
        levels, ranks = np.unique(values * self.sound, return_inverse=True)
        return levels[self._gathered(ranks.tolist(), max)]

    def _gathered(self, held: list[int], join: Callable[[int, int], int]) -> list[int]:
        """For each node, the join of what is held by all that it leads to."""
        arcs, changed = self.arcs, True
        while changed:
            self.budget.tick()
            self.budget.spend(WORK_AN_ARC * len(arcs) / 2)
            arcs, changed = arcs[::-1], False
            for tail, head in arcs:
                if (joined := join(held[tail], held[head])) != held[tail]:
                    held[tail], changed = joined, True
        return held


def _grouped(keys: Integers, size: int) -> list[Integers]:
    """The places at which each number below `size` stands in `keys`."""
    return np.split(np.argsort(keys, kind="stable"), np.bincount(keys, minlength=size).cumsum()[:-1])
