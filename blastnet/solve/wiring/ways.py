"""Links and holes that have several ways to work, such as two detonators side by side, each with its own time."""

from collections.abc import Hashable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from blastnet.solve.pair import Flags, Floats, Integers


class Term(NamedTuple):
    """One delay, in ms. Terms with the same `draw` scatter together."""

    mean: float
    sd: float = 0.0
    draw: int = 0


class Way(NamedTuple):
    """It works if all its `slots` do, and takes the sum of its `terms`."""

    slots: tuple[int, ...]
    terms: tuple[Term, ...] = ()

    @property
    def mean(self) -> float:
        return sum(term.mean for term in self.terms)


class Draws:
    """The standard normal draws of one batch of states. An element's delay has one, whichever networks mention it."""

    def __init__(self, random: np.random.Generator, states: int) -> None:
        self._random, self._states = random, states
        self._of_elements: dict[Hashable, Floats] = {}

    def rows(self, count: int, of_elements: Mapping[Hashable, int]) -> Floats:
        """`count` rows for one copy of a network. `of_elements` has the row of each draw that is an element's."""
        rows = self._random.standard_normal((count, self._states))
        for key, row in of_elements.items():
            rows[row] = self._of_elements.setdefault(key, rows[row])
        return rows


class Ways:
    """The ways of many things; each has one at least. A state has a row for each slot, and a last one that works."""

    def __init__(self, things: Sequence[Sequence[Way]]) -> None:
        self.things = things
        ways = [way for own in things for way in own]
        self.counts = np.array([len(own) for own in things], dtype=int)
        self._firsts = np.cumsum(self.counts) - self.counts
        self._slots = _columns([way.slots for way in ways])
        self._means = np.array([way.mean for way in ways], dtype=float)
        self._steady = np.array([sum(term.mean for term in way.terms if not term.sd) for way in ways], dtype=float)
        scattered = [[term for term in way.terms if term.sd] for way in ways]
        self._scattered = []
        for place in range(max(map(len, scattered), default=0)):
            rows = [row for row, terms in enumerate(scattered) if len(terms) > place]
            mean, sd, draw = np.array([scattered[row][place] for row in rows]).T
            self._scattered.append((np.array(rows), mean[:, None], sd[:, None], draw.astype(int)))

    @property
    def planned(self) -> Floats:
        return np.minimum.reduceat(self._means, self._firsts) if len(self._means) else self._means

    def working(self, works: Flags) -> Flags:
        found: Flags = self._best(self._ways_working(works), np.logical_or)
        return found

    def times(self, works: Flags, draws: Floats | None) -> Floats:
        """That of each thing's quickest working way, or infinity. `draws` are standard normal, a row for each."""
        delays = self._means[:, None]
        if draws is not None and self._scattered:
            delays = np.repeat(self._steady[:, None], works.shape[1], axis=1)
            for rows, mean, sd, draw in self._scattered:
                delays[rows] += np.maximum(mean + sd * draws[draw], 0)
        return self._best(np.where(self._ways_working(works), delays, np.inf), np.minimum)

    def _ways_working(self, works: Flags) -> Flags:
        found: Flags = works[self._slots[0]]
        for slots in self._slots[1:]:
            found &= works[slots]
        return found

    def _best(self, ways: Integers, choose: np.ufunc) -> Integers:
        if len(ways) == len(self.counts):
            return ways
        best: Integers = ways[self._firsts]
        for place in range(1, self.counts.max()):
            more = np.flatnonzero(self.counts > place)
            best[more] = choose(best[more], ways[self._firsts[more] + place])
        return best


def _columns(rows: Sequence[tuple[int, ...]]) -> Integers:
    width = max((1, *map(len, rows)))
    return np.array([(*row, *[-1] * (width - len(row))) for row in rows], dtype=int).reshape(-1, width).T
