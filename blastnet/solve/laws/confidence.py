"""What a count of hits says about their chance."""

from dataclasses import dataclass, field

import numpy as np

from blastnet.solve.pair import Floats, Integers

TAIL = 0.001
"""Each side of one count's interval. A 99 % interval may add up several counts, and is looked at more than once."""


def clopper_pearson(hits: Integers, trials: int, tail: float = TAIL) -> tuple[Floats, Floats]:
    """The least and the most that each chance is. With no trials, that is 0 and 1."""
    from scipy.special import betainccinv, betaincinv

    counts, which = np.unique(hits, return_inverse=True)
    misses = trials - counts
    low = np.where(counts > 0, betaincinv(np.maximum(counts, 1), misses + 1, tail), 0.0)
    high = np.where(misses > 0, betainccinv(counts + 1, np.maximum(misses, 1), tail), 1.0)
    return low[which], high[which]


@dataclass
class Stratum:
    """A part of the states that has the chance `mass`, and what the trials in it have shown of each event.

    A trial that is `undecided` counts as a miss for the lower bound, and as a hit for the upper.
    """

    mass: float
    hits: Integers
    trials: int = field(default=0, kw_only=True)
    undecided: int = field(default=0, kw_only=True)

    @property
    def value(self) -> Floats:
        return self.mass * self.hits / max(self.trials, 1)

    def bounds(self) -> Floats:
        if not self.trials:
            return np.outer([0.0, self.mass], np.ones(len(self.hits)))
        low, high = clopper_pearson(self.hits, self.trials)
        if self.undecided:
            high = clopper_pearson(self.hits + self.undecided, self.trials)[1]
        return self.mass * np.array([low, high])
