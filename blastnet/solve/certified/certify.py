"""Answers with certain bounds, tightened until they are within a tolerance or a limit stops the work."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from blastnet.solve.budget import Budget, Limit, LimitReached
from blastnet.solve.certified.plan import Plan
from blastnet.solve.certified.run import Memo, Run
from blastnet.solve.pair import Floats, Pair

Answer = TypeVar("Answer")

ROUNDING = 1e-12
"""Bounds are widened by this share of their value, which covers the rounding of sums of non-negative terms."""
_MOST_CELLS = 10_000_000
_COARSEST = 1e-4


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
    """The hopeful and the gloomy run, which are one if nothing was dropped."""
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
    hopeful, gloomy = (Pair(*side) for side in np.concatenate(sides, axis=-1).clip(0, 1))
    return Range(hopeful, hopeful if exact else gloomy)


def bounded_root(plan: Plan, leaves: Pair, tolerance: float, budget: Budget) -> Certified[Range]:
    memo: Memo = {}
    return certify(
        lambda threshold, share: root_range(plan, leaves, threshold, memo, share),
        Range.relative_width,
        tolerance,
        budget,
    )


def certify(
    attempt: Callable[[float, Budget], Answer], width_of: Callable[[Answer], float], tolerance: float, budget: Budget
) -> Certified[Answer]:
    """Call `attempt` with ever smaller thresholds until its answer's relative width is within `tolerance`."""
    stopped: Limit | None = None
    if not tolerance:
        try:
            return Certified(attempt(0.0, budget.share(0.8)))
        except LimitReached as reached:
            stopped = reached.limit
    goal = max(tolerance, 8 * ROUNDING)
    answer, width = None, math.inf
    threshold, coarser, too_fine = max(goal, 1e-6) * 1e-3, 1.0, 0.0
    while True:
        started = time.monotonic()
        try:
            latest = attempt(threshold, budget)
        except LimitReached as reached:
            stopped, too_fine = stopped or reached.limit, threshold
            threshold = (
                min(threshold * 300, _COARSEST) if answer is None else math.sqrt(coarser * max(threshold, 1e-300))
            )
        else:
            if (latest_width := width_of(latest)) <= width:
                answer, width = latest, latest_width
            if not width or (width <= goal and tolerance):
                return Certified(answer)
            if width <= goal or not threshold:
                return Certified(answer, stopped)
            # A width falls a little more slowly than the threshold. A long leap is risked only while passes are quick.
            spent = (time.monotonic() - started) / max(budget.seconds_left, 1e-3)
            longest = min(1e-7, threshold**0.5) if spent < 1 / 30 else min(spent**4, 1e-2)
            coarser = threshold
            threshold *= min(max((goal / 3 / width) ** 1.15, longest), 0.1)
            threshold = max(threshold, math.sqrt(coarser * too_fine)) if threshold > 1e-300 or too_fine else 0.0
        if budget.seconds_left <= 0 or threshold < 3 * too_fine:
            return Certified(answer, stopped or "time-limit")
