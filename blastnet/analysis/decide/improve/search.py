"""Branch and bound over picks. Risk is a figure as a multiple of its limit, for the requirement that is worst met."""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from blastnet.analysis.decide.improve.menu import Gauge, Menu, Pick
from blastnet.solve.pair import Floats, Integers

_DOUBT = 1e-9
"""A risk this near to 1 is left to a real check."""
_AS_GOOD_AS_EXACT = 1e-9
_WORK_A_CODE = 4
_CHECKS_AT_ONCE = 32


class Known(NamedTuple):
    """The true risk is from `least` to `risk`. It is `settled` if a real check would say no more."""

    cost: float
    risk: float
    pick: Pick
    least: float
    settled: bool


Check = Callable[[Sequence[Pick]], list[tuple[float, float, bool]]]
"""For each pick, the least and the most that a real check finds its risk to be, and whether it passes."""


class Search:
    """`best` and `front` hold what has been found so far, whenever a limit interrupts."""

    def __init__(self, menu: Menu, gauges: list[tuple[Gauge, float]], complete: bool, check: Check, rows: int) -> None:
        """Each gauge comes with its limit; they are `complete` if there is one for every requirement."""
        self.menu, self.gauges, self.complete, self.check, self.rows = menu, gauges, complete, check, rows
        self.sizes = np.array(menu.sizes)
        self.best: Known | None = None
        self.front: list[Known] = []
        self._settling = False
        self._dearest = float(sum(prices[-1] for prices in menu.costs)) or 1.0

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
            self.menu.budget.spend(_WORK_A_CODE * near.size)
            for start in range(0, len(near), self.rows):
                self.visit(near[start : start + self.rows])

    def prove_best(self) -> None:
        def promising(codes: Integers, costs: Floats) -> Integers:
            codes = codes[costs < self.best.cost] if self.best else codes
            if self.best:
                # An option that would use up the lead over the best pick so far cannot be part of a better one.
                spare = self.best.cost - costs[costs < self.best.cost] + 1e-9 * self._dearest
                for choice, prices in enumerate(self.menu.costs):
                    within = len(prices) + np.searchsorted(prices - prices[0], spare, side="right") - 1
                    codes[:, choice] = np.minimum(codes[:, choice], within)
            return codes[self._bounds(codes)[0] <= 1 + _DOUBT]

        for picks in self._branches(promising):
            if self.complete:
                self.visit(picks)
                continue
            for start in range(0, len(picks), _CHECKS_AT_ONCE):
                some = picks[start : start + _CHECKS_AT_ONCE]
                self.visit(some[self._costs(some) < self.best.cost] if self.best else some)

    def settle_front(self) -> None:
        """From here on, a pick that may belong on the front gets a real check wherever the gauges only bound it."""
        self._settling = True
        while loose := [known for known in self.front if not known.settled]:
            self._note([self._checked(known) for known in loose[:_CHECKS_AT_ONCE]])

    def prove_front(self) -> None:
        def promising(codes: Integers, costs: Floats) -> Integers:
            return codes[self._bounds(codes)[0] < self._front_at(costs)]

        for picks in self._branches(promising):
            self.visit(picks)

    def visit(self, picks: Integers) -> Floats:
        """Each pick's risk, or a bound above it, noted for the front and the best."""
        if not self.complete:
            return np.array(
                [risk for at in range(0, len(picks), _CHECKS_AT_ONCE) for risk in self._check_all(picks, at)]
            )
        self.menu.budget.tick()
        costs, (low, high) = self._costs(picks), self._bounds(picks)
        tight = high <= low * (1 + _AS_GOOD_AS_EXACT)

        def known(row: int) -> Known:
            pick = tuple(picks[row].tolist())
            return Known(float(costs[row]), float(high[row]), pick, float(low[row]), bool(tight[row]))

        by_cost = np.lexsort((high, costs))
        # Only a real check says that a pick passes: a gauge knows nothing of a target that is not tied in.
        for row in by_cost[low[by_cost] <= 1 + _DOUBT].tolist():
            if self.best and (costs[row], high[row]) >= self.best[:2]:
                break
            checked = self._checked(known(row))
            low[row], high[row], tight[row] = checked.least, checked.risk, True
        rows = by_cost[(high < self._front_at(costs))[by_cost] & (tight[by_cost] | (not self._settling))]
        rows = rows[high[rows] < np.append(math.inf, np.minimum.accumulate(high[rows])[:-1])]
        self._note([known(row) for row in rows.tolist()])
        for row in by_cost[(~tight & (low < self._front_at(costs)))[by_cost]].tolist() if self._settling else ():
            if low[row] < self._front_at(costs[row : row + 1])[0]:
                self._note([self._checked(known(row))])
        return high

    def _check_all(self, picks: Integers, start: int) -> list[float]:
        some = picks[start : start + _CHECKS_AT_ONCE]
        asked = list(map(tuple, some.tolist()))
        self.check(asked)
        costs = self._costs(some).tolist()
        found = [
            self._checked(Known(cost, math.inf, pick, 0.0, False)) for cost, pick in zip(costs, asked, strict=True)
        ]
        self._note(found)
        return [one.risk for one in found]

    def _checked(self, known: Known) -> Known:
        ((least, most, passes),) = self.check([known.pick])
        known = known._replace(risk=most, least=least, settled=True)
        if passes:
            self.best = min(self.best or known, known)
        return known

    def _note(self, found: Sequence[Known]) -> None:
        self.menu.budget.spend(_WORK_A_CODE * 20 * len(self.front))
        latest = {known.pick: known for known in sorted([*self.front, *found], key=lambda one: one.settled)}
        front: list[Known] = []
        for one in sorted(latest.values()):
            if one.risk < (front[-1].risk * (1 - 1e-12) if front else math.inf):
                front.append(one)
        self.front = front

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
        self.menu.budget.spend(_WORK_A_CODE * codes.size)
        return (total / self._dearest).round(12) * self._dearest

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
