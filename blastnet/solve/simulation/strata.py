"""Trials stratified by their number of rare failures, so that the many in which next to nothing fails are not run.

A rare variable fails when a Poisson stream of its own hits it. Given the number of hits on all of them, each hit falls
on a variable independently. A stratum of few hits is listed whole, if nothing else is random.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from blastnet.solve.laws.confidence import Stratum
from blastnet.solve.pair import Flags, Floats, Integers
from blastnet.solve.simulation.trials import AT_A_TIME, Sampler, Trials

_RARE = 0.05
_MOST_EXPECTED_HITS, _OWN_STRATA = 4.0, 6
_MOST_LISTED = 4


@dataclass
class TrialStratum(Stratum):
    """`run` makes some trials, at most `batch`, and counts the hits in each column."""

    run: Callable[[int], Integers]
    batch: int
    work: float = 0.0


def strata(sampler: Sampler, counted: Callable[[Trials], Flags]) -> tuple[Floats, list[TrialStratum]]:
    """The exact chance of what `counted` marks in the strata that are listed, and the other strata."""
    rare = np.flatnonzero(sampler.chances <= _RARE)
    rates = -np.log1p(-sampler.chances[rare])
    expected, exact = float(rates.sum()), np.zeros(sampler.columns)

    def stratum(mass: float, trials: Callable[[int], Trials], hits: float) -> TrialStratum:
        batch = sampler.batch(hits + float(common.sum()))
        return TrialStratum(
            mass, np.zeros(sampler.columns, int), lambda count: counted(trials(count)).sum(axis=1), batch
        )

    common = np.where(sampler.chances > _RARE, sampler.chances, 0.0)
    if not 0 < expected < _MOST_EXPECTED_HITS:
        return exact, [stratum(1.0, lambda count: sampler.drawn(sampler.chances, count), expected)]

    def with_hits(numbers: Integers, masses: Floats) -> TrialStratum:
        def trials(count: int) -> Trials:
            owners = np.repeat(np.arange(count), sampler.random.choice(numbers, count, p=masses / masses.sum()))
            hit = rare[sampler.random.choice(len(rare), len(owners), p=rates / expected)]
            return sampler.drawn(common, count).along_with(Trials(hit, owners, count))

        return stratum(float(masses.sum()), trials, float(numbers[0] + expected))

    # Beyond 80 hits, less is left than a float can add to the rest.
    numbers = np.arange(80)
    masses = np.exp(numbers * math.log(expected) - expected - [math.lgamma(number + 1) for number in numbers])
    found = []
    for hits in range(_OWN_STRATA):
        size = len(rare) ** hits
        if common.any() or size > max(_MOST_LISTED * sampler.batch(hits), AT_A_TIME):
            found += [with_hits(numbers[[hits]], masses[[hits]])] if masses[hits] else []
            continue
        places = np.indices([len(rare)] * hits).reshape(hits, size).T
        every = Trials(rare[places].ravel(), np.repeat(np.arange(size), hits), size)
        exact += counted(every) @ (masses[hits] * (rates / expected)[places].prod(axis=1))
    if masses[_OWN_STRATA]:
        found.append(with_hits(numbers[_OWN_STRATA:], masses[_OWN_STRATA:]))
    return exact, found
