"""States listed likeliest first: best-first search of a decision tree, also known as state-space decomposition.

State. A cube: some variables are failed, some are held working, and the others are free. Its mass is the chance of the
failed and the held ones being so.

Step. Evaluate the cube's state in which all free variables work. Call the free ones that the evaluator looked at
*open*. The part of the cube in which they all work is settled, whatever the rest do. What remains splits into one child
for each open variable: that one has failed, and the open ones before it are held working.

The children that have not been evaluated are all that is unknown, so their mass is the width of a certain bound.
"""

import numpy as np

from blastnet.solve.budget import Budget
from blastnet.solve.pair import Flags, Floats, Integers, Pair, log_works
from blastnet.solve.states.evaluator import Findings, StateEvaluator

_FAILED, _HELD, _OPEN, _WAITING = range(4)
"""A cube's sets of variables. The waiting ones are open, and their children are still to be evaluated."""
_WORK_A_CELL = 2.0


class Listing:
    """`found` is the mass that is known to have each event, and `doubted` the mass that could not be evaluated."""

    def __init__(self, evaluator: StateEvaluator, chances: Pair) -> None:
        self.evaluator = evaluator
        self.certain = chances.works == 0
        # The likeliest to fail come first, so that their children hold the fewest others working.
        by_chance = np.argsort(-chances.fails, kind="stable")
        self.order = by_chance[((chances.fails > 0) & ~self.certain)[by_chance]]
        self.fails, self.logs = chances.fails[self.order], log_works(chances.at(self.order))
        self.found, self.doubted = np.zeros(evaluator.events), 0.0
        self.sets = np.zeros((0, 4, -(-len(self.order) // 8)), np.uint8)
        self.mass, self.left, self.likeliest = np.zeros((3, 0))
        self.size = 0

    @property
    def unlisted(self) -> float:
        return float(self.left[: self.size].sum())

    def state(self, failed: Flags) -> Flags:
        """For the evaluator, from a row for each state of which variables have failed, in this listing's order."""
        works = np.repeat(~self.certain[:, None], len(failed), axis=1)
        works[self.order] = ~failed.T
        return works

    def start(self, findings: Findings) -> None:
        nothing = np.zeros((1, len(self.order)), bool)
        self._settle(nothing, nothing, np.ones(1), findings)

    def step(self, count: int, budget: Budget) -> None:
        """Evaluate up to `count` of the likeliest children. A limit leaves the listing as it was."""
        rows = _largest(self.likeliest[: self.size], count)
        rows = rows[np.argsort(-self.likeliest[rows], kind="stable")]
        # Few rows are needed where each has many children that are about as likely as its first.
        rows = rows[: np.searchsorted(np.cumsum(self.left[rows] / self.likeliest[rows]), 2 * count) + 1]
        masses = self._children(rows)
        at, variable = np.divmod(_largest(masses.ravel(), count), len(self.order))
        budget.need(3 * (self.size + len(at)) * (self.sets[0].nbytes + 24))
        budget.spend(_WORK_A_CELL * (len(rows) + len(at) / 3) * len(self.order) + self.size)
        failed, held = self._descend(rows[at], variable)
        findings = self.evaluator(self.state(failed), None, budget)
        mass = masses[at, variable]
        masses[at, variable] = 0
        self._wait(rows, masses)
        self._settle(failed, held, mass, findings)

    def unlisted_cubes(self, count: int, random: np.random.Generator) -> tuple[Flags, Flags]:
        """Children that have not been evaluated, each drawn by its mass: their failed and their held variables."""
        rows = _drawn(self.left[: self.size], random.random(count))
        distinct, which = np.unique(rows, return_inverse=True)
        masses = self._children(distinct)
        # Each row's shares sum to 1, so row i's draws fall between i and i + 1.
        shares = masses / masses.sum(axis=1, keepdims=True)
        place = _drawn(shares.ravel(), (which + random.random(count)) / len(distinct))
        at, variable = np.divmod(place, len(self.order))
        return self._descend(distinct[at], variable)

    def root_open(self) -> Flags:
        return self._set(np.zeros(1, int), _OPEN)

    def _set(self, rows: Integers, which: int) -> Flags:
        return np.unpackbits(self.sets[rows, which], axis=1, count=len(self.order)).view(bool)

    def _descend(self, rows: Integers, variable: Integers) -> tuple[Flags, Flags]:
        failed = self._set(rows, _FAILED)
        failed[np.arange(len(rows)), variable] = True
        return failed, self._set(rows, _HELD) | self._set(rows, _OPEN) & (
            np.arange(len(self.order)) < variable[:, None]
        )

    def _children(self, rows: Integers) -> Floats:
        """The mass of each waiting child."""
        before = np.zeros((len(rows), len(self.order)))
        np.cumsum((self._set(rows, _OPEN) * self.logs)[:, :-1], axis=1, out=before[:, 1:])
        masses: Floats = np.exp(before, out=before)
        masses *= self._set(rows, _WAITING) * self.fails
        return masses * self.mass[rows, None]

    def _wait(self, rows: Integers, masses: Floats) -> None:
        self.sets[rows, _WAITING] = np.packbits(masses > 0, axis=1)
        self.left[rows], self.likeliest[rows] = masses.sum(axis=1), masses.max(axis=1, initial=0)

    def _settle(self, failed: Flags, held: Flags, mass: Floats, findings: Findings) -> None:
        opened = ~(failed | held)
        opened &= findings.looked[self.order].T
        all_work = opened @ self.logs
        settled = mass * np.exp(all_work)
        self.doubted += float(settled @ findings.doubt)
        some = findings.events.any(axis=0)
        self.found += findings.events[:, some] @ (settled * (1 - findings.doubt))[some]
        rows = np.arange(self.size, self.size + len(mass))
        self.size += len(mass)
        if self.size > len(self.mass):
            self.sets = _grown(self.sets, self.size)
            self.mass, self.left, self.likeliest = (
                _grown(a, self.size) for a in (self.mass, self.left, self.likeliest)
            )
        self.sets[rows] = np.packbits(np.stack([failed, held, opened, opened], axis=1), axis=2)
        self.mass[rows] = mass
        if opened.any():
            # The first open variable is the likeliest to fail, and holds no other working.
            self.likeliest[rows] = mass * self.fails[opened.argmax(axis=1)] * (all_work < 0)
            self.left[rows] = mass * -np.expm1(all_work) * (self.likeliest[rows] > 0)


def _grown(array: Integers, size: int) -> Integers:
    return np.concatenate([array, np.zeros((max(size, 2 * len(array)) - len(array), *array.shape[1:]), array.dtype)])


def _largest(masses: Floats, count: int) -> Integers:
    """The places of the largest that are above 0; among equals, the first."""
    places = np.flatnonzero(masses)
    if len(places) > count:
        least = np.partition(masses[places], -count)[-count]
        larger = places[masses[places] > least]
        places = np.append(larger, places[masses[places] == least][: count - len(larger)])
    return places


def _drawn(masses: Floats, levels: Floats) -> Integers:
    places: Integers = np.flatnonzero(masses)
    totals = np.cumsum(masses[places])
    found: Integers = places[np.searchsorted(totals[:-1], levels * totals[-1], side="right")]
    return found
