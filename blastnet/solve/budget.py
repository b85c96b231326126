"""The time and memory that a solve may use."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Literal, TypeAlias

Limit: TypeAlias = Literal["time-limit", "memory-limit"]
Progress: TypeAlias = Callable[[str, float], None]

_INTERPRETER_BYTES = 90e6


class LimitReached(Exception):
    def __init__(self, limit: Limit) -> None:
        super().__init__(limit)
        self.limit: Limit = limit


@dataclass(frozen=True)
class Budget:
    """Long loops call `tick`, and anything large is passed to `need` before it is allocated."""

    seconds: float = math.inf
    memory: float = 2e9
    progress: Progress | None = None
    start: float = field(default_factory=time.monotonic)

    @property
    def seconds_left(self) -> float:
        return self.start + self.seconds - time.monotonic()

    @property
    def room(self) -> float:
        """Bytes for the solver's own arrays."""
        return max(self.memory - _INTERPRETER_BYTES, self.memory / 8)

    def tick(self, task: str = "", done: float = 0.0) -> None:
        if self.seconds_left <= 0:
            raise LimitReached("time-limit")
        if task and self.progress:
            self.progress(task, done)

    def keep_pace(self, task: str, done: float, started: float) -> None:
        """Also gives up early on work that cannot end in time, so that a coarser try can."""
        self.tick(task, done)
        spent, left = time.monotonic() - started, self.seconds_left
        # A pass starts slowly, until its moves are known, so its first moments prove nothing.
        if done > 0.02 and spent > left / 6 and spent * (1 - done) / done > 3 * left:
            raise LimitReached("time-limit")

    def need(self, size: float) -> None:
        if size > self.room:
            raise LimitReached("memory-limit")

    def share(self, fraction: float) -> "Budget":
        """A budget that ends after `fraction` of the time that is left."""
        return replace(self, seconds=self.seconds_left * fraction, start=time.monotonic())
