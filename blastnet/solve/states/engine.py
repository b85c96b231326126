"""The probability of an evaluator's events: by listing states while that pays, and then by sampling what is left.

Sampling is stratified: the states that were not listed are one stratum, and if the evaluator makes draws of its own,
the state in which nothing fails is another. Each has Clopper and Pearson's interval.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from blastnet.solve.budget import WORK_A_SECOND, Budget, Limit, LimitReached
from blastnet.solve.laws.confidence import Stratum
from blastnet.solve.pair import Flags, Floats, Pair
from blastnet.solve.states.evaluator import StateEvaluator
from blastnet.solve.states.listing import Listing

_EXACT_WORK = 0.15 * WORK_A_SECOND
"""Listing goes on this far past the tolerance, in case it can end."""
_LISTING_WORK = 8 * WORK_A_SECOND
"""Listing gives way to sampling when it cannot meet the tolerance within this."""
_LISTING_SHARE = 0.7
"""Of the time limit."""
_FIRST_BATCH, _FIRST_TRIALS = 64, 256
_TRIALS_GROW_BY = 0.5
_NEGLIGIBLE_DOUBT = 0.5
"""A random evaluator's doubt of the likeliest state is not sampled away if it is under this share of the width."""
_BEYOND_SAMPLING = 1e-7
_UNLIKELY = 0.1


class Estimate(NamedTuple):
    """For each event. `doubted` is the mass that the evaluator could not decide: it counts in `high` alone."""

    value: Floats
    low: Floats
    high: Floats
    method: Literal["exact", "bounded", "simulated"]
    doubted: float
    stopped: Limit | None = None


Shortfall = Callable[[Floats, Floats], float]
"""How many times too wide some bounds are: 1 or less if they will do."""


def estimate(
    evaluator: StateEvaluator, chances: Pair, shortfall: Shortfall, seed: int, sample: bool, budget: Budget
) -> Estimate:
    """With `sample`, only the likeliest state is listed. A `shortfall` of infinity asks for every state."""
    listing = Listing(evaluator, chances)
    findings = evaluator(listing.state(np.zeros((1, len(listing.order)), bool)), None, budget)
    listing.start(findings)
    strata = [_Stratum(0.0, np.zeros(evaluator.events, int), listing.unlisted_cubes)]
    stopped = None
    doubtful = listing.doubted > _BEYOND_SAMPLING
    doubtful &= shortfall(listing.found, listing.found + listing.doubted) > _NEGLIGIBLE_DOUBT
    if evaluator.is_random and (sample or doubtful):
        listing = Listing(evaluator, chances)
        # What is likely to fail is left free, or the state in which nothing does would be no stratum worth having.
        listing.start(findings._replace(looked=(chances.fails < _UNLIKELY)[:, None], doubt=np.ones(1)))
        strata = [_Stratum(0.0, np.zeros(evaluator.events, int), listing.unlisted_cubes), _calm_stratum(listing)]
    elif not evaluator.is_random and not sample:
        stopped = _list(listing, shortfall, budget.share(_LISTING_SHARE))
    strata[0].mass = listing.unlisted
    certain = _combined(listing, strata, None)
    if not any(stratum.mass for stratum in strata) or (not sample and _will_do(certain, shortfall)):
        return certain
    stopped = _sample(listing, strata, shortfall, np.random.default_rng(seed), budget) or stopped
    return _combined(listing, strata, stopped)


def _will_do(found: Estimate, shortfall: Shortfall) -> bool:
    """More work cannot narrow what an evaluator could not decide, so once that is most of the width, it will do."""
    return shortfall(found.low, found.high) <= 1 or bool((found.high - found.low).max() < 1.5 * found.doubted)


def _list(listing: Listing, shortfall: Shortfall, budget: Budget) -> Limit | None:
    start, count, before, step_work = budget.work, min(_FIRST_BATCH, listing.evaluator.batch), math.inf, 0.0
    while unlisted := listing.unlisted:
        spent = budget.work - start
        times = shortfall(listing.found, listing.found + unlisted)
        if spent > _EXACT_WORK and (times <= 1 or unlisted < listing.doubted / 2):
            break
        # Each step settles less than the one before, so the last one's pace is the best that can be hoped for.
        pace = max(before - unlisted, 1e-300) / max(step_work, 1.0)
        if 1 < times < math.inf and spent > _EXACT_WORK and spent + unlisted * (1 - 1 / times) / pace > _LISTING_WORK:
            break
        try:
            budget.tick("Listing states", 1 - unlisted)
            listing.step(count, budget)
        except LimitReached as reached:
            return reached.limit
        count, before, step_work = min(2 * count, listing.evaluator.batch), unlisted, budget.work - start - spent
    return None


@dataclass
class _Stratum(Stratum):
    cubes: Callable[[int, np.random.Generator], tuple[Flags, Flags]]


def _calm_stratum(listing: Listing) -> _Stratum:
    """The root's own part of the states, which the listing has only doubted."""
    held, mass, listing.doubted = listing.root_open(), listing.doubted, 0.0

    def cubes(count: int, _: np.random.Generator) -> tuple[Flags, Flags]:
        return np.zeros((count, held.shape[1]), bool), held

    return _Stratum(mass, np.zeros(listing.evaluator.events, int), cubes)


def _combined(listing: Listing, strata: list[_Stratum], stopped: Limit | None) -> Estimate:
    low, high = sum(
        (stratum.bounds() for stratum in strata), np.array([listing.found, listing.found + listing.doubted])
    )
    doubted = listing.doubted + sum(
        stratum.mass * stratum.undecided / stratum.trials for stratum in strata if stratum.trials
    )
    if not any(stratum.trials for stratum in strata):
        return Estimate((low + high) / 2, low, high, "exact" if (low == high).all() else "bounded", doubted, stopped)
    value = listing.found + sum(stratum.value if stratum.trials else stratum.mass / 2 for stratum in strata)
    return Estimate(value, low, high, "simulated", doubted, stopped)


def _sample(
    listing: Listing, strata: list[_Stratum], shortfall: Shortfall, random: np.random.Generator, budget: Budget
) -> Limit | None:
    strata = [stratum for stratum in strata if stratum.mass]
    while True:
        # The stratum that narrows the most for each trial goes next.
        stratum = max(strata, key=lambda one: float(np.ptp(one.bounds(), axis=0).max()) / (one.trials + 1e-9))
        wanted = max(_FIRST_TRIALS, int(stratum.trials * _TRIALS_GROW_BY))
        try:
            for start in range(0, wanted, listing.evaluator.batch):
                budget.tick("Sampling states", start / wanted)
                _try(listing, stratum, min(listing.evaluator.batch, wanted - start), random, budget)
        except LimitReached as reached:
            return reached.limit
        if all(stratum.trials for stratum in strata) and _will_do(_combined(listing, strata, None), shortfall):
            return None


def _try(listing: Listing, stratum: _Stratum, count: int, random: np.random.Generator, budget: Budget) -> None:
    failed, held = stratum.cubes(count, random)
    # A Poisson number of hits, spread over the trials, hits each with the variable's own chance.
    variables = np.repeat(np.arange(len(listing.logs)), random.poisson(-count * listing.logs))
    drawn = np.zeros_like(failed)
    drawn[random.integers(count, size=len(variables)), variables] = True
    budget.spend(failed.size + 2 * len(variables))
    findings = listing.evaluator(listing.state(failed | drawn & ~held), random, budget)
    sure = findings.doubt == 0
    stratum.hits += (findings.events & sure).sum(axis=1)
    stratum.undecided += int((~sure).sum())
    stratum.trials += count
