"""What to work out, and within what limits."""

from dataclasses import dataclass, field
from typing import Literal

from blastnet.model.problems import refusal
from blastnet.model.suggest import suggestion
from blastnet.solve.budget import Budget, Progress

ANALYSES: tuple[str, ...] = ("targets", "losses", "chain", "importance", "cuts", "life", "availability", "uncertainty")
ANALYSES += ("timing", "air", "outages")


class _NotGiven(float):
    """The usual tolerance, which can be told from the same number asked for."""


_USUAL_STATE_TOLERANCE = 1e-2


@dataclass(frozen=True)
class Settings:
    """`time_limit` is in seconds and `memory_limit` in bytes, both for each file.

    `state_tolerance` is the tolerance under cut-offs or air: the one that was asked for, or else a looser default.
    """

    analyses: tuple[str, ...] = ()
    tolerance: float = _NotGiven(1e-6)
    time_limit: float = 60.0
    memory_limit: float = 2e9
    method: Literal["auto", "simulated"] = "auto"
    seed: int = 0
    order: int = 2
    max_cuts: int = 10_000
    draws: int = 2048
    strict: bool = False
    out: tuple[str, ...] = ()
    state_tolerance: float = -1.0
    progress: Progress | None = field(default=None, compare=False)

    def __post_init__(self) -> None:
        if self.state_tolerance < 0:
            given = not isinstance(self.tolerance, _NotGiven)
            object.__setattr__(self, "state_tolerance", self.tolerance if given else _USUAL_STATE_TOLERANCE)
        for name in self.analyses:
            if name not in ANALYSES:
                raise refusal("usage", f"there is no analysis called {name!r}; {suggestion(name, ANALYSES)}")
        rules = {
            "the tolerance must be from 0 to 1": 0 <= self.tolerance <= 1,
            "the time limit must be above 0": self.time_limit > 0,
            "the memory limit must be above 0": self.memory_limit > 0,
            "the method is 'auto' or 'simulated'": self.method in ("auto", "simulated"),
            "the seed must not be negative": self.seed >= 0,
            "the order of cuts must be 1 or more": self.order >= 1,
            "the number of cuts to list must not be negative": self.max_cuts >= 0,
            "the number of draws must be from 20 to 1,000,000": 20 <= self.draws <= 1_000_000,
        }
        for rule, holds in rules.items():
            if not holds:
                raise refusal("usage", rule)

    def budget(self) -> Budget:
        """A new budget with these limits. Its clock starts now."""
        return Budget(self.time_limit, self.memory_limit, self.progress)
