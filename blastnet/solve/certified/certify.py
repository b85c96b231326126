"""Answers with certain bounds, tightened until they are within a tolerance: iterative deepening on a pruning threshold.

State. The best answer so far, and the threshold under which a pass drops states.

Step. Run the plan twice: once with the dropped mass taken to work, and once with it taken to fail. Every gate is
monotone, so the two enclose the truth. If they are too far apart, lower the threshold by about as much as they are.

Worked case. For a tolerance of 1e-6 the first threshold is 1e-9. If that gives a relative width of 1e-4, the next is
1e-9 x (1e-6/3/1e-4)^1.15, which is 1.4e-12.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from blastnet.solve.budget import WORK_A_SECOND, Budget, Limit, LimitReached, PassTooLong
from blastnet.solve.certified.plan import Plan
from blastnet.solve.certified.run import Memo, Run
from blastnet.solve.pair import Floats, Pair

Answer = TypeVar("Answer")

ROUNDING = 1e-12
"""Bounds are widened by this share of their value, which covers the rounding of sums of non-negative terms."""
_MOST_CELLS = 10_000_000
WORTH_SIMULATING = 1e-2
"""Certain bounds that are narrower than this, in relative terms, are better than a simulation would be."""

_COARSEST, _FIRST_BELOW_TOLERANCE, _FINEST_FIRST = 1e-4, 1e-3, 1e-9
_BACK_OFF = 300
"""How much coarser the next threshold is, when a pass could not end and none has yet."""
_AIM_BELOW_TOLERANCE, _LEAST_POWER, _MOST_POWER = 3, 1.15, 1.4
"""A width falls more slowly than the threshold: by the power that the last two passes show, within these."""
_SHORTEST_LEAP, _LONGEST_LEAP, _CAUTIOUS_LEAP = 0.3, 1e-7, 1e-2
_USUAL_WORK = 45 * WORK_A_SECOND
_QUICK_SHARE = 1 / 30
"""Of the usual work: after a pass that took less, the longest leap is risked."""
_FIRST_PASS_WORK, _LATER_PASS_WORK = 15 * WORK_A_SECOND, 60 * WORK_A_SECOND
_NEARLY_THE_SAME = 3


class Range(NamedTuple):
    """The truth lies between the `best` and the `worst` case; when it is exact, they are one object."""

    best: Pair
    worst: Pair

    @property
    def exact(self) -> bool:
        return self.best is self.worst

    def relative_width(self) -> float:
        """The widest column's width, as a share of the smaller of its failure and its reliability."""
        if self.exact:
            return 0.0
        best, worst = self
        width = np.where(best.fails < worst.works, worst.fails - best.fails, best.works - worst.works)
        return ratio(width, np.minimum(best.fails, worst.works))


def ratio(width: Floats, size: Floats) -> float:
    """The largest width over size, with room for rounding; a width of nothing is narrow beside any size."""
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        return float(np.where(width > 0, width / size, 0).max(initial=0)) + 4 * ROUNDING


@dataclass(frozen=True)
class Certified(Generic[Answer]):
    """`stopped` names the limit that kept `answer` wider than was asked, or left none."""

    answer: Answer | None
    stopped: Limit | None = None


def runs(plan: Plan, leaves: Pair, threshold: float, memo: Memo, budget: Budget) -> tuple[Run, Run]:
    """The optimistic and the pessimistic run, which are one if nothing was dropped."""
    best = Run(plan, leaves, threshold, True, memo, budget)
    best.upward()
    if not best.dropped:
        return best, best
    worst = Run(plan, leaves, threshold, False, memo, budget)
    worst.upward()
    return best, worst


def root_range(plan: Plan, leaves: Pair, threshold: float, memo: Memo, budget: Budget) -> Range:
    """The root's value for every batch column, a share of the columns at a time."""
    size = max(1, _MOST_CELLS // plan.cells)
    sides, exact = [], True
    for start in range(0, leaves.works.shape[1], size):
        part = leaves.at((..., slice(start, start + size)))
        best, worst = runs(plan, part, threshold, memo, budget)
        exact &= best is worst
        # A gate without inputs has one column for all.
        sides.append(np.array([best.values[plan.root], worst.values[plan.root]]) * np.ones(part.works.shape[1]))
    optimistic, pessimistic = (Pair(*side) for side in np.concatenate(sides, axis=-1).clip(0, 1))
    return Range(optimistic, optimistic if exact else pessimistic)


def bounded_root(plan: Plan, leaves: Pair, tolerance: float, budget: Budget) -> Certified[Range]:
    memo: Memo = {}
    return certify(
        lambda threshold, share: root_range(plan, leaves, threshold, memo, share),
        Range.relative_width,
        tolerance,
        budget,
    )


def certify(
    attempt: Callable[[float, Budget], Answer],
    width_of: Callable[[Answer], float],
    tolerance: float,
    budget: Budget,
    while_wide: float = 1.0,
) -> Certified[Answer]:
    """Call `attempt` with ever smaller thresholds until its answer's relative width is within `tolerance`.

    While a simulation would do better, only the share `while_wide` of the time is used.
    """
    stopped: Limit | None = None
    early = budget.share(while_wide)
    if not tolerance:
        try:
            return Certified(attempt(0.0, early.share(0.8)))
        except LimitReached as reached:
            stopped = reached.limit
    goal = max(tolerance, 8 * ROUNDING)
    answer, width = None, math.inf
    threshold, coarser, too_fine = max(goal * _FIRST_BELOW_TOLERANCE, _FINEST_FIRST), 1.0, 0.0
    pass_work, too_long = _FIRST_PASS_WORK, False
    while True:
        before = budget.work
        try:
            latest = attempt(
                threshold, replace(early if width > WORTH_SIMULATING else budget, most_for_a_pass=pass_work)
            )
        except (LimitReached, PassTooLong) as reached:
            too_long, too_fine = isinstance(reached, PassTooLong), threshold
            if isinstance(reached, LimitReached) and reached.limit == "time-limit":
                return Certified(answer, stopped or reached.limit)
            threshold = min(threshold * _BACK_OFF, _COARSEST) if answer is None else _between(coarser, threshold)
        else:
            power = _LEAST_POWER
            if (latest_width := width_of(latest)) <= width:
                if threshold and 0 < latest_width < width < math.inf:
                    power = min(max(math.log(threshold / coarser) / math.log(latest_width / width), power), _MOST_POWER)
                answer, width = latest, latest_width
            if not width or (width <= goal and tolerance):
                return Certified(answer)
            if width <= goal or not threshold:
                return Certified(answer, stopped)
            coarser, pass_work = threshold, max(pass_work, _LATER_PASS_WORK)
            threshold *= _leap(
                (goal / width / _AIM_BELOW_TOLERANCE) ** power, threshold, (budget.work - before) / _USUAL_WORK
            )
            threshold = max(threshold, _between(coarser, too_fine)) if too_fine else threshold * (threshold > 1e-300)
        if threshold < _NEARLY_THE_SAME * too_fine:
            if not too_long:
                return Certified(answer, stopped or "memory-limit")
            # Nothing coarser is left to try, so the long pass is run after all, and only the clock ends it.
            pass_work, too_fine = math.inf, 0.0


def _between(coarse: float, fine: float) -> float:
    return math.sqrt(coarse) * math.sqrt(max(fine, 1e-300))


def _leap(wanted: float, threshold: float, spent: float) -> float:
    """The factor from one threshold to the next. `spent` is the last pass's share of the usual work."""
    longest = min(_LONGEST_LEAP, threshold**0.5) if spent < _QUICK_SHARE else min(spent**4, _CAUTIOUS_LEAP)
    return float(min(max(wanted, longest), _SHORTEST_LEAP))
