"""The chance that neighbouring holes fire in the wrong order, with everything working and no cut-offs."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from blastnet.solve.budget import WORK_A_SECOND, Budget, Limit, LimitReached
from blastnet.solve.laws.confidence import TAIL, clopper_pearson
from blastnet.solve.pair import Flags, Floats, Integers
from blastnet.solve.timing import geometry
from blastnet.solve.timing.shot import Shot
from blastnet.solve.timing.spread import SAME_TIME_MS, Spread, below

_NEGLIGIBLE = 1e-9
"""Of a pair's probability: a doubt this small leaves it exact."""
_TOLERABLE = 1e-3
"""Of the worst pair's probability: a doubt this small is added to the bounds, and a larger one is simulated away."""
_RARELY_CLIPPED = 0.01
_USUAL_WORK = 0.25 * WORK_A_SECOND
_FEWEST_TRIALS, _CELLS_AT_ONCE = 2000, 500_000


class Reversals(NamedTuple):
    """Holes by number, `first` planned before `second`. `worst` bounds the largest of the probabilities."""

    first: Integers
    second: Integers
    gap: Floats
    probability: Floats
    low: Floats
    high: Floats
    simulated: Flags
    worst: tuple[float, float]
    stopped: Limit | None


def reversals(
    shot: Shot, intact: Flags, within: float, is_decided: Callable[[float, float], bool], seed: int, budget: Budget
) -> Reversals:
    """A simulation makes its usual number of trials, and more until the worst pair's bounds decide."""
    starts, costs = shot.usable(intact)
    live = shot.routes.times(starts, costs, budget)[:, 0]
    fires = live[shot.targets] + shot.own.times(intact, None)[:, 0]
    holes = np.where(fires[:, None] < np.inf, shot.places[shot.targets], np.nan)
    first, second = geometry.within(
        holes, holes, holes, within, geometry.MOST_NEIGHBOURS, ("neighbours", shot.network.place), budget
    )
    later = fires[second] > fires[first] + SAME_TIME_MS
    first, second = first[later], second[later]
    gap = fires[second] - fires[first]

    spread = Spread(shot, live, costs[:, 0])
    own = spread.moments([ways[0] for ways in shot.own.things])
    variance, clipped = spread.difference(shot.targets[first], own[first], shot.targets[second], own[second])
    chance = below(gap, variance)
    alone = spread.one_route[shot.targets[first]] & spread.one_route[shot.targets[second]]
    elsewhere = 0.0 if alone.all() else spread.other_routes()
    doubt = np.where(alone, clipped, clipped + elsewhere) * shot.is_random
    simulated = (shot.own.counts[first] > 1) | (shot.own.counts[second] > 1) | (clipped > _RARELY_CLIPPED)
    simulated |= ~alone & (elsewhere > max(_TOLERABLE * chance.max(initial=0), _NEGLIGIBLE)) | (not spread.is_usable)
    simulated &= shot.is_random
    doubt[doubt <= _NEGLIGIBLE * chance] = 0
    low, high = (chance - doubt).clip(0), (chance + doubt).clip(0, 1)
    worst, stopped = (float(low.max(initial=0)), float(high.max(initial=0))), None
    if not simulated.any():
        return Reversals(first, second, gap, chance, low, high, simulated, worst, stopped)

    random, start = np.random.default_rng(seed), budget.work
    hits, trials, next_look = np.zeros(int(simulated.sum()), int), 0, _FEWEST_TRIALS
    works = np.repeat(intact, max(1, _CELLS_AT_ONCE // max(len(hits), len(intact))), axis=1)

    def bounds() -> tuple[float, float]:
        # Among many pairs, one is bound to look worse than it is.
        least = clopper_pearson(hits.max(keepdims=True), trials, TAIL / len(hits))[0][0]
        largest = clopper_pearson(hits.max(keepdims=True), trials)[1][0]
        return float(low[~simulated].max(initial=least)), float(high[~simulated].max(initial=largest))

    try:
        while True:
            draws = random.standard_normal((shot.draws, works.shape[1]))
            times = shot.routes.times(*shot.usable(works, draws), budget)[shot.targets] + shot.own.times(works, draws)
            hits += (times[second[simulated]] < times[first[simulated]] - SAME_TIME_MS).sum(axis=1)
            trials += works.shape[1]
            budget.spend(3 * draws.size + len(hits) * works.shape[1])
            if trials >= next_look and budget.work - start > _USUAL_WORK:
                if is_decided(*bounds()):
                    break
                next_look = 2 * trials
    except LimitReached as reached:
        if not trials:
            raise
        stopped = reached.limit
    chance[simulated] = hits / trials
    low[simulated], high[simulated] = clopper_pearson(hits, trials)
    return Reversals(first, second, gap, chance, low, high, simulated, bounds(), stopped)
