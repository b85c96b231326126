"""The figures of leaves: at a time, and in the steady state."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TypeAlias

import numpy as np

from blastnet.model import laws
from blastnet.model.items import Fixed, Tested, Timed
from blastnet.solve.budget import Budget
from blastnet.solve.laws.standby import Spared, standby_at, standby_steady
from blastnet.solve.pair import Floats, Pair, from_log_works


@dataclass(frozen=True, slots=True)
class Portion:
    """A common-cause event's share of a sample's figure."""

    of: Tested
    share: float


LeafSpec: TypeAlias = Fixed | Tested | Timed | Spared | Portion

_erfc = np.vectorize(math.erfc, otypes=[float])


def tested_figure(sample: Tested) -> Fixed:
    """The Jeffreys mean, or with a confidence the one-sided Clopper-Pearson upper bound."""
    good = sample.size - sample.failed
    if sample.confidence is None:
        return Fixed((sample.failed + 0.5) / (sample.size + 1), (good + 0.5) / (sample.size + 1))
    if not good:
        return Fixed(1.0, 0.0)
    from scipy.special import betainccinv, betaincinv

    return Fixed(
        float(betaincinv(sample.failed + 1, good, sample.confidence)),
        float(betainccinv(good, sample.failed + 1, sample.confidence)),
    )


def portion(leaf: LeafSpec, share: float) -> LeafSpec:
    """The event that has a share of a leaf's probability, or of its constant rate."""
    if isinstance(leaf, Tested):
        return Portion(leaf, share)
    if isinstance(leaf, Timed):
        assert isinstance(leaf.law, laws.Exponential | laws.Leak)
        return replace(leaf, law=laws.Exponential(leaf.law.rate * share))
    assert isinstance(leaf, Fixed)
    return _shared_out(leaf, share)


def _shared_out(figure: Fixed, share: float) -> Fixed:
    """What is certain to fail stays so."""
    return Fixed(figure.fails * share, figure.works + figure.fails * (1 - share)) if figure.works else figure


def _normal(deviations: Floats) -> Pair:
    return Pair(_erfc(deviations / math.sqrt(2)) / 2, _erfc(-deviations / math.sqrt(2)) / 2)


def law_at(law: laws.Law, hours: Floats) -> Pair:
    """Survival and failure by each time; a time may be 0 or infinite."""
    with np.errstate(divide="ignore", over="ignore"):
        match law:
            case laws.Exponential() | laws.Leak():
                return from_log_works(-law.rate * hours if law.rate else np.zeros_like(hours))
            case laws.Weibull(shape, scale):
                return from_log_works(-((hours / scale) ** shape))
            case laws.Rayleigh(sigma):
                return from_log_works(-((hours / sigma) ** 2) / 2)
            case laws.Normal(mean, sd):
                return _normal((hours - mean) / sd)
            case laws.Lognormal(median, sigma):
                return _normal(np.log(hours / median) / sigma)
    raise ValueError("a rate per length has no figure until it is given a length")


def mean_life(law: laws.Law) -> float:
    """The integral of survival from time 0."""
    try:
        match law:
            case laws.Exponential() | laws.Leak():
                return 1 / law.rate if law.rate else math.inf
            case laws.Weibull(shape, scale):
                return scale * math.gamma(1 + 1 / shape)
            case laws.Rayleigh(sigma):
                return sigma * math.sqrt(math.pi / 2)
            case laws.Normal(mean, sd):
                ratio = mean / sd
                density = math.exp(-ratio * ratio / 2) / math.sqrt(2 * math.pi)
                return mean * math.erfc(-ratio / math.sqrt(2)) / 2 + sd * density
            case laws.Lognormal(median, sigma):
                return median * math.exp(sigma * sigma / 2)
    except OverflowError:
        return math.inf
    raise ValueError("a rate per length has no life until it is given a length")


def leaves_at(leaves: Sequence[LeafSpec], hours: Floats, budget: Budget) -> Pair:
    """A row for each leaf and a column for each time."""
    budget.need(16 * len(leaves) * len(hours))
    works, fails = np.empty((2, len(leaves), len(hours)))
    for row, leaf in enumerate(leaves):
        figure: Pair | Fixed
        if isinstance(leaf, Fixed):
            figure = leaf
        elif isinstance(leaf, Tested):
            figure = tested_figure(leaf)
        elif isinstance(leaf, Portion):
            figure = _shared_out(tested_figure(leaf.of), leaf.share)
        elif isinstance(leaf, Timed):
            figure = law_at(leaf.law, hours)
        else:
            figure = standby_at(leaf, hours, budget)
        works[row], fails[row] = figure.works, figure.fails
    return Pair(works, fails)


def leaves_at_log(leaves: Sequence[LeafSpec], logs: Floats, budget: Budget) -> Pair:
    """The same by the logarithm of time, since a long tail reaches times that no float can hold."""
    with np.errstate(over="ignore"):
        works, fails = leaves_at(leaves, np.exp(logs), budget)
        for row, law in ((row, leaf.law) for row, leaf in enumerate(leaves) if isinstance(leaf, Timed)):
            if isinstance(law, laws.Lognormal):
                works[row], fails[row] = _normal((logs - math.log(law.median)) / law.sigma)
            elif isinstance(law, laws.Weibull) and law.shape < 1:
                works[row], fails[row] = from_log_works(-np.exp(law.shape * (logs - math.log(law.scale))))
    return Pair(works, fails)


def steady_state(leaf: LeafSpec, budget: Budget) -> tuple[Fixed, float]:
    """The share of time down, and failures an hour. A timed leaf must have a repair time."""
    if isinstance(leaf, Fixed):
        return leaf, 0.0
    if isinstance(leaf, Tested):
        return tested_figure(leaf), 0.0
    if isinstance(leaf, Portion):
        return _shared_out(tested_figure(leaf.of), leaf.share), 0.0
    assert leaf.repair is not None
    if isinstance(leaf, Spared):
        return standby_steady(leaf, leaf.repair, budget)
    life = mean_life(leaf.law)
    if math.isinf(life):
        return Fixed(0.0, 1.0), 0.0
    cycle = life + leaf.repair
    return Fixed(leaf.repair / cycle, life / cycle), 1 / cycle
