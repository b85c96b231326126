"""The time, memory and work that a solve may use.

Effort is counted, not timed: every choice between methods follows `work`, so that one file gives one answer on every
machine. The clock only ends a run.
"""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import TypeAlias

from blastnet.model.limits import Limit as Limit
from blastnet.model.limits import LimitReached as LimitReached
from blastnet.model.limits import checkpoint

Progress: TypeAlias = Callable[[str, float], None]

WORK_A_SECOND = 1e8
"""A unit of work is about one frontier state followed through one step; a laptop does roughly this many a second."""
_WORK_A_TICK = 1500
_INTERPRETER_BYTES = 90e6
_FIRST_SHARE_TO_JUDGE_BY = 0.05


class EffortSpent(LimitReached):
    """The work that `Budget.effort` allowed is done. Unlike the clock, that happens at the same step on every run."""

    def __init__(self, limit: Limit = "time-limit") -> None:
        super().__init__(limit)


class PassTooLong(Exception):
    """A pass over a network would take more work than `Budget.most_for_a_pass`."""


@dataclass
class _Meter:
    work: float = 0.0


@dataclass(frozen=True)
class Budget:
    """Long loops call `tick`, large steps `spend`, and anything large is passed to `need` before it is allocated."""

    seconds: float = math.inf
    memory: float = 2e9
    progress: Progress | None = None
    start: float = field(default_factory=time.monotonic)
    most_work: float = math.inf
    most_for_a_pass: float = math.inf
    _meter: _Meter = field(default_factory=_Meter)

    @property
    def seconds_left(self) -> float:
        return self.start + self.seconds - time.monotonic()

    @property
    def work(self) -> float:
        """All that has been done under this budget, and under those that it came from or gave."""
        return self._meter.work

    @property
    def room(self) -> float:
        """Bytes for the solver's own arrays."""
        return max(self.memory - _INTERPRETER_BYTES, self.memory / 8)

    def tick(self, task: str = "", done: float = 0.0) -> None:
        self.keep_time()
        self.spend(_WORK_A_TICK)
        if task and self.progress:
            self.progress(task, done)

    def keep_time(self) -> None:
        """For whoever is only waiting, which is no work."""
        checkpoint()
        if self.seconds_left <= 0:
            raise LimitReached("time-limit")

    def spend(self, work: float) -> None:
        self._meter.work += work
        if self._meter.work > self.most_work:
            raise EffortSpent

    def keep_pace(self, task: str, done: float, work_before: float) -> None:
        """Also gives up early on a pass that will clearly take too much work, so that a coarser one can be tried."""
        self.tick(task, done)
        spent, allowed = self.work - work_before, self.most_for_a_pass
        # A pass starts slowly, until its transitions are known, so its first steps prove nothing.
        if done > _FIRST_SHARE_TO_JUDGE_BY and spent > allowed / 8 and spent / done > allowed:
            raise PassTooLong

    def need(self, size: float) -> None:
        if size > self.room:
            raise LimitReached("memory-limit")

    def share(self, fraction: float) -> "Budget":
        """A budget that ends after `fraction` of the time that is left."""
        return replace(self, seconds=self.seconds_left * fraction, start=time.monotonic())

    def effort(self, seconds: float) -> "Budget":
        """A budget that also ends, with `EffortSpent`, after the work that a laptop does in about this time."""
        return replace(self, most_work=min(self.most_work, self.work + seconds * WORK_A_SECOND))
