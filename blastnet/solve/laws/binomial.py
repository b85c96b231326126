"""The number of working copies among `count` independent ones, accurate in both tails."""

import math

import numpy as np

from blastnet.solve.pair import Floats, Integers, Pair, scatter

_FEW = 40


def tails(count: int | Integers, copy: Pair, needs: int | Integers) -> Pair:
    """P(at least `needs` of `count` work) and its complement; `count` and `needs` form a new last axis."""
    from scipy.special import betainc, betaincc

    works, fails = copy.works[..., None], copy.fails[..., None]
    spare = np.asarray(count - needs + 1, dtype=float)
    wanted = np.asarray(needs, dtype=float)
    # The argument must be the small side of the pair, whose digits are all good.
    small = fails < works
    first = np.maximum(np.where(small, spare, wanted), 1)
    second = np.maximum(np.where(small, wanted, spare), 1)
    below, above = (function(first, second, np.minimum(works, fails)) for function in (betainc, betaincc))
    enough, short = np.where(small, above, below), np.where(small, below, above)
    settled = (wanted <= 0) | (spare <= 0)
    return Pair(np.where(settled, wanted <= 0, enough), np.where(settled, wanted > 0, short))


def likely_range(count: int, copy: Pair) -> tuple[int, int]:
    """The numbers of working copies outside which the probability underflows (Bernstein's inequality)."""
    margin = 39 * math.sqrt(count * float((copy.works * copy.fails).max())) + 500
    low, high = count * float(copy.works.min()) - margin, count * float(copy.works.max()) + margin
    return max(0, math.floor(low)), min(count, math.ceil(high))


def distribution(count: int, copy: Pair, low: int, high: int) -> Floats:
    """P(k work) for k from `low` to `high` on a new last axis; each end also holds all that lies beyond it."""
    if count <= _FEW:
        working = np.arange(count + 1)
        ways = np.array([float(math.comb(count, k)) for k in range(count + 1)])
        each = ways * copy.works[..., None] ** working * copy.fails[..., None] ** (count - working)
        return scatter(working.clip(low, high) - low, each, high - low + 1)
    inner = tails(count, copy, np.arange(low + 1, high + 1))
    ones, zeros = np.ones((*copy.works.shape, 1)), np.zeros((*copy.works.shape, 1))
    at_least = np.concatenate([ones, inner.works, zeros], axis=-1)
    fewer = np.concatenate([zeros, inner.fails, ones], axis=-1)
    return np.where(at_least[..., :-1] < 0.5, -np.diff(at_least), np.diff(fewer)).clip(0)
