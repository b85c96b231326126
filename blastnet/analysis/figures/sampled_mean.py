"""The mean failure over samples that are too many for a quadrature, with a 99 % interval.

The mean of a product of small figures lies in draws that are rare. So half the draws come from laws that are tilted
towards the products that matter, by as many more failures as each figure's power there, and all are weighted back
(defensive importance sampling). The error comes from the spread of independent Latin hypercubes.

There are certain bounds too. Whatever the other copies of a sample have done, one more fails with a chance between
that after they all worked and that after they all failed, and the system is monotone.
"""

import math
from collections.abc import Callable, Sequence

import numpy as np

from blastnet.analysis.figures.beta_law import BetaLaw
from blastnet.analysis.result import Interval
from blastnet.analysis.study import Solved
from blastnet.solve.budget import Budget
from blastnet.solve.pair import Floats, Pair

_REPLICATES, _FEWEST_IN_A_REPLICATE = 32, 16
_STANDARD_ERRORS = 3.5
"""Student's 2.74 for 99 % over the replicates, with room for their skew."""
_FEWEST_THAT_COUNT = 40
"""Where the mean rests on fewer draws than this, in effect, only the certain upper bound is given."""
_NUDGE, _SINGLED_OUT = 1.05, 100
_MOST_TILTS, _MOST_NUDGES = 32, 4096


def sampled_mean(
    laws: Sequence[BetaLaw],
    copies: Sequence[int],
    failure: Callable[[Sequence[Pair]], Solved],
    draws: int,
    seed: int,
    budget: Budget,
) -> tuple[float, Interval]:
    """`failure` gives the system's, for a figure of each sample. Those with one copy stay at their means."""
    means = [law.quadrature(1)[0] for law in laws]
    repeated = [number for number, count in enumerate(copies) if count > 1]

    def with_repeated(figures: Sequence[Pair]) -> Solved:
        given = dict(zip(repeated, figures, strict=True))
        return failure([given.get(number, mean) for number, mean in enumerate(means)])

    own, counts = [laws[number] for number in repeated], np.array([float(copies[number]) for number in repeated])
    extremes = [
        Pair(*np.array([[law.good + more, law.good], [law.bad, law.bad + more]]) / (law.bad + law.good + more))
        for law, more in zip(own, counts - 1, strict=True)
    ]
    best, worst = with_repeated(extremes).interval
    least, most = float(best.fails[0]), float(worst.fails[-1])
    if not repeated:
        return (least + most) / 2, (least, most)
    tilts = _tilts(np.array([means[number].fails[0] for number in repeated]), counts, with_repeated)
    random, size = np.random.default_rng(seed), 2 * (max(draws // _REPLICATES, _FEWEST_IN_A_REPLICATE) // 2)
    budget.need(32 * _REPLICATES * size * (len(own) + tilts.shape[1]))
    chosen = random.integers(tilts.shape[1], size=_REPLICATES * size)
    tilted = np.arange(_REPLICATES * size) % size >= size // 2
    figures, log_ratios = [], np.zeros((tilts.shape[1], _REPLICATES * size))
    for law, powers in zip(own, tilts, strict=True):
        strata = random.random((2 * _REPLICATES, size // 2)).argsort(axis=1).ravel()
        figures.append(law.at((strata + random.random(len(strata))) / (size // 2), budget, powers[chosen] * tilted))
        log_ratios += np.outer(powers, np.log(figures[-1].fails.clip(1e-300))) - law.log_moment(powers)[:, None]
    weights = 2 * np.exp(-np.logaddexp(0, np.logaddexp.reduce(log_ratios) - math.log(len(log_ratios))))
    solved = with_repeated(figures)
    terms, low, high = (weights * side.fails for side in (solved.value, *solved.interval))
    largest = terms.max() or 1.0
    shares = terms / largest
    error = _STANDARD_ERRORS * largest * shares.reshape(_REPLICATES, -1).mean(axis=1).std(ddof=1) / _REPLICATES**0.5
    trusted = shares.sum() ** 2 >= _FEWEST_THAT_COUNT * (shares**2).sum()
    found = terms.mean(), low.mean() - error, high.mean() + error if trusted else most
    mean, lower, upper = np.clip(found, least, most).tolist()
    return mean, (lower, upper)


def _tilts(means: Floats, copies: Floats, failure: Callable[[Sequence[Pair]], Solved]) -> Floats:
    """The power to which the system's failure depends on each sample's figure, with a row for each sample.

    The columns are taken at the means, and with one figure after another raised.
    """

    def powers(points: Floats) -> Floats:
        nudges = np.where(np.eye(len(means), len(means) + 1, 1), _NUDGE, 1)
        nudged = (points[:, :, None] / nudges[:, None, :]).reshape(len(means), -1)
        logs = np.log(failure([Pair(1 - row, row) for row in nudged]).value.fails.clip(1e-300))
        logs = logs.reshape(points.shape[1], -1)
        return np.asarray(((logs[:, :1] - logs[:, 1:]).T / math.log(_NUDGE)).clip(0, copies[:, None]))

    plain = powers(means[:, None])
    singled_out = np.argsort(-plain[:, 0], kind="stable")[: min(_MOST_TILTS, _MOST_NUDGES // len(means) + 1)]
    raised = np.maximum(np.minimum(means * _SINGLED_OUT, 1 / copies), means)
    points = np.where(np.arange(len(means))[:, None] == singled_out, raised[:, None], means[:, None])
    return np.unique(np.hstack([plain, powers(points)]).round(1), axis=1)
