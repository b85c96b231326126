"""An estimate of a rare outcome's chance, and trials that have it: multilevel splitting.

State. Trials that have the outcome when each variable's chance q is raised to a power between 0 and 1. At a small power
the outcome is common.

Step. Raise the power: variables recover at random, and trials in which the outcome persists are copied in place of the
others. The product of the surviving shares estimates the chance.

Worked case. For one variable with q = 1e-4, the power 0.25 has the outcome in a tenth of the trials. Each further 0.25
keeps a tenth of those, which gives 1e-4.

A way of failing that is rare at small powers can be missed altogether, so no interval rests on this estimate.
"""

import math
from itertools import pairwise

import numpy as np

from blastnet.solve.pair import Flags
from blastnet.solve.simulation.trials import AT_A_TIME, Sampler, Trials

_COMMON_ENOUGH, _AIMED_SHARE, _LEAST_SHARE = 0.15, 0.35, 0.1
_MOST_TRIALS = 32 * AT_A_TIME


def split(sampler: Sampler) -> tuple[float, Trials]:
    """The outcome must be possible."""
    powers = _powers(sampler)
    count = min(sampler.batch(float((sampler.chances ** powers[0]).sum())), _MOST_TRIALS)
    trials, chance = sampler.drawn(sampler.chances ** powers[0], count).tidied(), 1.0
    for power, following in pairwise(powers):
        (sought,) = sampler.outcomes(trials)
        chance *= float(sought.mean())
        trials = _recovered(sampler, _refilled(sampler, trials, sought), following - power)
    (sought,) = sampler.outcomes(trials)
    return chance * float(sought.mean()), trials.where(sought)


def _powers(sampler: Sampler) -> list[float]:
    """From a run that is not counted: powers at each of which about a third of the trials survive."""
    power = 1.0
    while (
        sought := sampler.outcomes(trials := sampler.drawn(sampler.chances**power, AT_A_TIME))[0]
    ).mean() < _COMMON_ENOUGH:
        power *= 0.75
    powers, rise = [power], power / 2
    trials = _refilled(sampler, trials.tidied(), sought)
    while powers[-1] < 1:
        power = min(powers[-1] + rise, 1.0)
        later = _recovered(sampler, trials, power - powers[-1])
        share = (sought := sampler.outcomes(later)[0]).mean()
        rise = (power - powers[-1]) * min(2.0, math.log(_AIMED_SHARE) / math.log(np.clip(share, 0.01, 0.9)))
        if share >= _LEAST_SHARE:
            powers.append(power)
            trials = _refilled(sampler, later, sought)
    return powers


def _recovered(sampler: Sampler, trials: Trials, rise: float) -> Trials:
    stays = sampler.random.random(len(trials.variables)) < (sampler.chances**rise)[trials.variables]
    return Trials(trials.variables[stays], trials.trials[stays], trials.size)


def _refilled(sampler: Sampler, trials: Trials, sought: Flags) -> Trials:
    kept = np.flatnonzero(sought)
    evenly = (np.arange(trials.size) + sampler.random.random()) * len(kept) / trials.size
    return trials.picked(kept[evenly.astype(int)]) if len(kept) else trials
