"""A seeded simulation whose interval covers every way of failing.

The interval rests only on counts of hits in independent trials, each with Clopper and Pearson's bounds. Strata and
known cuts narrow it, and assume nothing. Where the outcome is too rare for them, it stays wide, and splitting gives no
more than the estimate inside it.
"""

from collections.abc import Sequence
from contextlib import suppress
from typing import Literal, NamedTuple

import numpy as np

from blastnet.solve.budget import WORK_A_SECOND, Budget, EffortSpent, Limit, LimitReached
from blastnet.solve.certified.certify import ROUNDING, Range
from blastnet.solve.circuit.gates import Gate
from blastnet.solve.pair import Flags, Floats, Pair
from blastnet.solve.simulation.known_cuts import KnownCuts
from blastnet.solve.simulation.splitting import split
from blastnet.solve.simulation.strata import TrialStratum, strata
from blastnet.solve.simulation.trials import AT_A_TIME, Sampler, Trials

_RARE = 0.01
_SOUGHT_WIDTH, _USUAL_TRIALS = 0.05, 2**20
_BRIEF_WORK, _USUAL_WORK, _SPLITTING_SECONDS = 0.3 * WORK_A_SECOND, 8 * WORK_A_SECOND, 6.0
_WIDE = 0.5
"""Inside an interval that is wider than this share of its low end, splitting's estimate is the better one."""
_MOST_EVENTS_FOR_CUTS = 80
"""Finding a trial's cut takes a run for each of its failures."""
_FIRST_TRIALS = 32 * AT_A_TIME
_FROM_INSIDE_AT_ONCE = 8 * AT_A_TIME


Length = Literal["brief", "usual", "to the limit"]


class Estimate(NamedTuple):
    value: Pair
    interval: Range
    stopped: Limit | None


class _Tally:
    def __init__(self, sampler: Sampler, exact: Floats, own: list[TrialStratum]) -> None:
        self.sampler, self.exact, self.strata = sampler, exact, own
        self.stopped: Limit | None = None

    def figures(self) -> tuple[Floats, Floats, Floats]:
        low, high = sum((stratum.bounds() for stratum in self.strata), np.array([self.exact, self.exact]))
        value = sum((stratum.value for stratum in self.strata), self.exact)
        return value.clip(0, 1), (low * (1 - ROUNDING)).clip(0, 1), (high * (1 + ROUNDING)).clip(0, 1)

    def width(self) -> float:
        _, low, high = self.figures()
        return float((high - low).max() / max(low.max(), 1e-300))

    def run(self, work: float, width: float, trials: int = 0) -> None:
        """Until `width` and `trials` are both reached, `work` is done, or a limit comes."""
        until = self.sampler.budget.work + work
        while self.strata:
            at = next((place for place, stratum in enumerate(self.strata) if not stratum.trials), None)
            if at is None:
                enough = self.width() <= width and sum(stratum.trials for stratum in self.strata) >= trials
                if enough or self.sampler.budget.work > until:
                    return
                # The stratum that narrows the most for its work goes next.
                at = int(
                    np.argmax([np.ptp(stratum.bounds(), axis=0).max() / (stratum.work + 1) for stratum in self.strata])
                )
            stratum, before = self.strata[at], self.sampler.budget.work
            count = min(stratum.batch, max(_FIRST_TRIALS, 2 * stratum.trials))
            try:
                stratum.hits += stratum.run(count)
            except LimitReached as reached:
                self.stopped = reached.limit
                return
            stratum.trials += count
            stratum.work += self.sampler.budget.work - before


def simulate(
    gates: Sequence[Gate], root: int, leaves: Pair, seed: int, everything: bool, length: Length, budget: Budget
) -> Estimate:
    to_the_limit = length == "to the limit"
    sampler = Sampler(gates, root, leaves, everything, seed, budget)
    pilot = float(sampler.outcomes(sampler.drawn(sampler.chances, AT_A_TIME)).mean())
    if sampler.columns == 1:
        sampler.seek(failing=pilot <= 0.5)
    work, width = (np.inf, 0.0) if to_the_limit and budget.seconds < np.inf else (_USUAL_WORK, _SOUGHT_WIDTH)
    tally, guess = _Tally(sampler, *strata(sampler, sampler.outcomes)), 0.0
    if length == "brief":
        tally.run(_BRIEF_WORK, _SOUGHT_WIDTH)
    elif sampler.columns == 1 and min(pilot, 1 - pilot) < _RARE:
        if not sampler.outcomes(sampler.drawn(np.ones(len(sampler.chances)), 1)).any():
            tally = _Tally(sampler, np.zeros(1), [])
        (plain := tally).run(_BRIEF_WORK, _SOUGHT_WIDTH)
        if tally.strata and tally.width() > _SOUGHT_WIDTH and not tally.stopped:
            sampler.budget = budget.share(0.5 if to_the_limit else 1).effort(_SPLITTING_SECONDS)
            with suppress(LimitReached if to_the_limit else EffortSpent):
                guess, seen = split(sampler)
                tally = _with_known_cuts(sampler, seen) or tally
            sampler.budget = budget
        tally.run(work, width)
        plain.stopped = tally.stopped
        tally = min(tally, plain, key=_Tally.width)
    else:
        tally.run(work, width if sampler.columns == 1 or not width else np.inf, _USUAL_TRIALS)
    value, low, high = tally.figures()
    if tally.width() > _WIDE:
        value = np.maximum(value, guess).clip(low, high)
    found, best, worst = (Pair(1 - side, side) for side in (value, low, high))
    if not sampler.failing:
        found, best, worst = found.swapped(), worst.swapped(), best.swapped()
    return Estimate(found, Range(best, worst), tally.stopped)


def _with_known_cuts(sampler: Sampler, seen: Trials) -> _Tally | None:
    if not seen.size or len(seen.trials) > _MOST_EVENTS_FOR_CUTS * seen.size:
        return None
    cuts = KnownCuts(sampler, seen)
    if not cuts.mass:
        return None

    def unexplained(trials: Trials) -> Flags:
        found = sampler.outcomes(trials)
        if found.any():
            found[found] = ~cuts.explain(trials.where(found[0]))
        return found

    exact, others = strata(sampler, unexplained)
    inside = TrialStratum(cuts.mass, np.zeros(1, int), lambda count: np.array([cuts.hits(count)]), _FROM_INSIDE_AT_ONCE)
    return _Tally(sampler, exact, [inside, *others])
