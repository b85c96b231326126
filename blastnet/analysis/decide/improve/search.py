"""Branch and bound over picks. Risk is a figure as a multiple of its limit, for the requirement that is worst met."""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from blastnet.analysis.decide.improve.menu import Gauge, Menu, Pick
from blastnet.solve.pair import Floats, Integers

_DOUBT = 1e-9
"""A risk this near to 1 is left to a real check."""


class Known(NamedTuple):
    cost: float
    risk: float
    pick: Pick


Check = Callable[[Sequence[Pick]], list[tuple[float, bool]]]
"""The real risk of some picks, and whether each passes."""


class Search:
    """`best` and `front` hold what has been found so far, whenever a limit interrupts."""

    def __init__(self, menu: Menu, gauges: list[tuple[Gauge, float]], complete: bool, check: Check, rows: int) -> None:
        """Each gauge comes with its limit; they are `complete` if there is one for every requirement."""
        self.menu, self.gauges, self.complete, self.check, self.rows = menu, gauges, complete, check, rows
        self.sizes = np.array(menu.sizes)
        self.best: Known | None = None
        self.front: list[Known] = []

    def climb(self) -> None:
        """From the cheapest pick towards the safest, by the most risk removed for the money; then back down."""
        here = (0,) * len(self.sizes)
        ends = np.array([here, self.sizes - 1])
        risk = self.visit(ends)[0]
        while True:
            near = self._neighbours([here])
            risks = self.visit(near)
            with np.errstate(all="ignore"):
                gain = np.log(risk / risks) / np.maximum(self._costs(near) - self.menu.cost(here), 1e-300)
            if not (risks < risk).any():
                break
            step = int(np.argmax(np.where(risks < risk, gain, -1)))
            here, risk = tuple(near[step].tolist()), risks[step]
        last = None
        while self.best and self.best is not last:
            last = self.best
            self.visit(self._neighbours([last.pick]))

    def widen_front(self) -> None:
        seen: set[Pick] = set()
        while fresh := [known.pick for known in self.front if known.pick not in seen]:
            seen.update(fresh)
            near = self._neighbours(fresh)
            for start in range(0, len(near), self.rows):
                self.visit(near[start : start + self.rows])

    def prove_best(self) -> None:
        def promising(codes: Integers, costs: Floats) -> Integers:
            codes = codes[costs < self.best.cost] if self.best else codes
            if self.best:
                # An option that would use up the lead over the best pick so far cannot be part of a better one.
                spare = self.best.cost - costs[costs < self.best.cost]
                for choice, prices in enumerate(self.menu.costs):
                    within = len(prices) + np.searchsorted(prices - prices[0], spare, side="right") - 1
                    codes[:, choice] = np.minimum(codes[:, choice], within)
            return codes[self._bounds(codes)[0] <= 1 + _DOUBT]

        for picks in self._branches(promising):
            if self.complete:
                self.visit(picks)
                continue
            for start in range(0, len(picks), 32):
                some = picks[start : start + 32]
                self.visit(some[self._costs(some) < self.best.cost] if self.best else some)

    def prove_front(self) -> None:
        def promising(codes: Integers, costs: Floats) -> Integers:
            return codes[self._bounds(codes)[0] < self._front_at(costs)]

        for picks in self._branches(promising):
            self.visit(picks)

    def visit(self, picks: Integers) -> Floats:
        """Each pick's risk, noted for the front and the best."""
        if not len(picks):
            return np.zeros(0)
        self.menu.budget.tick()
        costs = self._costs(picks)
        if self.complete:
            low, high = self._bounds(picks)
            risks, passes = high.copy(), high <= 1 - _DOUBT
            to_beat = min(costs[passes].min(initial=math.inf), self.best.cost if self.best else math.inf)
            for row in sorted(np.flatnonzero(~passes & (low <= 1 + _DOUBT) & (costs < to_beat)), key=costs.__getitem__):
                ((risks[row], passes[row]),) = self.check([tuple(picks[row].tolist())])
                if passes[row]:
                    break
        else:
            risks, passes = map(np.array, zip(*self.check(list(map(tuple, picks.tolist()))), strict=True))

        def known(rows: Integers) -> list[Known]:
            rows = rows[np.lexsort((risks[rows], costs[rows]))]
            rows = rows[risks[rows] < np.append(math.inf, np.minimum.accumulate(risks[rows])[:-1])]
            return [Known(float(costs[row]), float(risks[row]), tuple(picks[row].tolist())) for row in rows]

        for cheapest in known(np.flatnonzero(passes))[:1]:
            self.best = min(self.best or cheapest, cheapest)
        merged, self.front = sorted(self.front + known(np.flatnonzero(risks < self._front_at(costs)))), []
        for one in merged:
            if not self.front or one.risk < self.front[-1].risk * (1 - 1e-12):
                self.front.append(one)
        return risks

    def _branches(self, promising: Callable[[Integers, Floats], Integers]) -> Iterator[Integers]:
        """Whole picks, depth first and many at a time. The choices with the widest range of cost are made first."""
        order = sorted(range(len(self.sizes)), key=lambda choice: -np.ptp(self.menu.costs[choice]))
        pending = [(0, (2 * self.sizes - 1).astype(np.int16)[None])]
        while pending:
            self.menu.budget.tick()
            depth, codes = pending.pop()
            choice = order[depth]
            size = self.sizes[choice]
            allowed = np.arange(size) <= codes[:, choice, None] - size
            codes = np.repeat(codes, allowed.sum(axis=1), axis=0)
            codes[:, choice] = np.nonzero(allowed)[1]
            codes = promising(codes, self._costs(codes))
            codes = codes[np.argsort(self._costs(codes), kind="stable")]
            if depth + 1 == len(order):
                yield codes
            else:
                step = max(1, self.rows // self.sizes[order[depth + 1]])
                pending += [(depth + 1, codes[at : at + step]) for at in reversed(range(0, len(codes), step))]

    def _bounds(self, codes: Integers) -> tuple[Floats, Floats]:
        risks = np.zeros((2, len(codes)))
        for gauge, limit in self.gauges if len(codes) else ():
            figures = np.array(gauge.bounds(codes))
            risks = np.maximum(risks, figures / limit if limit else np.where(figures > 0, math.inf, 0))
        return risks[0], risks[1]

    def _costs(self, codes: Integers) -> Floats:
        """The least that each row can cost, rounded so that equal sums compare equal."""
        total = np.zeros(len(codes))
        for choice, prices in enumerate(self.menu.costs):
            total += np.append(prices, [prices[0]] * len(prices)).take(codes[:, choice])
        return total.round(6)

    def _front_at(self, costs: Floats) -> Floats:
        """The least risk known at or under each cost."""
        risks = np.array([math.inf, *(known.risk for known in self.front)])
        return risks[np.searchsorted([known.cost for known in self.front], costs, side="right")]

    def _neighbours(self, picks: Sequence[Pick]) -> Integers:
        near = {
            (*pick[:choice], option, *pick[choice + 1 :]): None
            for pick in picks
            for choice, size in enumerate(self.menu.sizes)
            for option in range(size)
        }
        return np.array(list(near))
