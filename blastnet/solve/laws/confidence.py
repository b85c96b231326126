"""What a count of hits says about their chance."""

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
