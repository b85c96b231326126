"""Crossed ties as a Markov chain over the set of live trunks: bit t of a state is trunk t + 1."""

from bisect import bisect_left
from itertools import product

import numpy as np

from blastnet.model.items import CrossedTies
from blastnet.model.layouts import targets_needed
from blastnet.solve.blocks.independent import all_of
from blastnet.solve.budget import Budget
from blastnet.solve.laws import binomial
from blastnet.solve.laws.markov import power, stochastic
from blastnet.solve.pair import FAILS, WORKS, Floats, Pair, choose


class Chain:
    """The matrices of one ladder. `along` and `across` have one axis, the batch, and so has every matrix."""

    def __init__(self, layout: CrossedTies, along: Pair, across: Pair, budget: Budget) -> None:
        budget.need(80 * len(along.works) * 4**layout.trunks)
        self.layout, self.budget = layout, budget
        self.plain = _advance(layout.trunks, along, FAILS)
        if layout.style == "diagonal":
            self.tied, self.untied_before = _advance(layout.trunks, along, across), layout.every - 1
        else:
            self.tied, self.untied_before = (
                self.plain @ _rungs(layout.trunks, across),
                (layout.every - 2) % layout.every,
            )
        self.step = self._within_repeat(layout.every)

    def _within_repeat(self, moves: int) -> Floats:
        matrix = power(self.plain, min(moves, self.untied_before), self.budget)
        if moves > self.untied_before:
            matrix = matrix @ self.tied @ power(self.plain, moves - self.untied_before - 1, self.budget)
        return matrix

    def to_hole(self, hole: int) -> Floats:
        """The matrix from hole 1 to `hole`."""
        repeats, rest = divmod(hole - 1, self.layout.every)
        return stochastic(power(self.step, repeats, self.budget) @ self._within_repeat(rest))

    def live_at(self, hole: int) -> Pair:
        return _live(self.to_hole(hole)[:, -1])

    def states(self, first: int, last: int) -> Floats:
        """The state distribution at each hole from `first` to `last`, on axis 1."""
        every, count = self.layout.every, last - first + 1
        self.budget.need(40 * self.step[:, 0].size * count)
        # One repeat, begun at `first`'s place in it, gives the first hole of every repeat; the others follow.
        offset = (self.untied_before - first + 1) % every
        leap = power(self.plain, offset, self.budget) @ self.tied @ power(self.plain, every - offset - 1, self.budget)
        starts, repeats = self.to_hole(first)[:, -1:], -(-count // every)
        while starts.shape[1] < repeats:
            starts = np.concatenate([starts, starts[:, : repeats - starts.shape[1]] @ leap], axis=1)
            leap = stochastic(leap @ leap)
        rows = [starts]
        for hole in range(first, first + min(every, count) - 1):
            self.budget.tick()
            rows.append(rows[-1] @ self.move(hole))
        return np.stack(rows, axis=2).reshape(len(starts), -1, starts.shape[2])[:, :count]

    def move(self, hole: int) -> Floats:
        """The matrix from `hole` to the next."""
        return self.tied if (hole - 1) % self.layout.every == self.untied_before else self.plain


def ladder_value(chain: Chain, in_hole: Pair) -> Pair:
    holes, need = chain.layout.holes, targets_needed(chain.layout)
    if need == holes:
        return all_of([chain.live_at(holes), in_hole], [1, holes])
    if not in_hole.fails.any():
        return chain.live_at(need)

    # Live holes are always the first so many. Between `first` and `last` of them, the in-hole items decide.
    def enough(live: int) -> Pair:
        return binomial.tails(np.array([live]), in_hole, need)

    optimistic = in_hole.works[:, None] > 0
    candidates = range(need, holes)
    first = need + bisect_left(candidates, True, key=lambda live: bool(enough(live).works.any()))
    last = need + bisect_left(candidates, True, key=lambda live: not (enough(live).fails * optimistic).any())
    last = max(first, last)
    states = chain.states(first, last)
    tied = (np.arange(first, last) - 1) % chain.layout.every == chain.untied_before
    dying = [(states[:, :-1, 1:] @ matrix[:, 1:, :1])[..., 0] for matrix in (chain.tied, chain.plain)]
    ending_at = np.concatenate([np.where(tied, *dying), _live(states[:, -1:]).works], axis=1)
    served = binomial.tails(np.arange(first, last + 1), in_hole, need)
    return Pair((ending_at * served.works).sum(axis=1), (ending_at * served.fails).sum(axis=1) + states[:, 0, 0])


def ladder_targets(chain: Chain, in_hole: Pair) -> Pair:
    """Each hole's chance of being served, on axis 1."""
    return choose(in_hole.reshaped(-1, 1), _live(chain.states(1, chain.layout.holes)), FAILS)


def _live(states: Floats) -> Pair:
    return Pair(states[..., 1:].sum(axis=-1), states[..., 0])


def _advance(trunks: int, along: Pair, across: Pair) -> Floats:
    """Given this hole's live set, each node of the next hole is reached independently."""
    states = np.arange(2**trunks)
    matrix = np.ones((len(along.works), len(states), 1))
    for trunk in range(trunks):
        reached = FAILS
        for feeder, link in ((trunk, along), (trunk - 1, across), (trunk + 1, across)):
            if 0 <= feeder < trunks:
                live = (states >> feeder & 1).astype(float)
                reached = choose(choose(Pair(live, 1 - live), link.reshaped(-1, 1), FAILS), WORKS, reached)
        matrix = np.concatenate([matrix * reached.fails[..., None], matrix * reached.works[..., None]], axis=-1)
    return matrix


def _rungs(trunks: int, across: Pair) -> Floats:
    """From the nodes that the trunks reach to those that are live once the hole's rungs have carried."""
    states = np.arange(2**trunks)
    matrix = np.zeros((len(across.works), len(states), len(states)))
    for working in product((False, True), repeat=trunks - 1):
        rungs = sum(1 << place for place, works in enumerate(working) if works)
        spread = states
        for _ in working:
            spread = spread | (spread & rungs) << 1 | (spread >> 1) & rungs
        good = sum(working)
        matrix[:, states, spread] += (across.works**good * across.fails ** (trunks - 1 - good))[:, None]
    return matrix
