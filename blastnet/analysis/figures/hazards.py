"""A site's hazard probability, with the customary figures beside it."""

import math
from collections.abc import Mapping
from dataclasses import replace

from blastnet.analysis.result import HazardFigures, Interval, Method, Result, Situation
from blastnet.analysis.study import Study
from blastnet.model.hazards import Hazards, Standing
from blastnet.model.laws import HOURS_PER_YEAR
from blastnet.solve.budget import Budget, LimitReached
from blastnet.solve.hazards.chain import customary_duration, customary_moments
from blastnet.solve.hazards.site import SiteSolver

_MOST_CUSTOMARY_CONDITIONS = 11


def hazards(study: Study, result: Result, budget: Budget) -> Result:
    site = study.model.hazards
    assert site is not None
    chances = SiteSolver(budget.share(0.85)).solve(site)
    study.note_stop("the hazards", chances.stopped)
    situations = {name: _situation(study, site, name, own, budget) for name, own in chances.situations.items()}
    rates = [situation.rate_per_year for situation in situations.values()]
    rate = None if None in rates else math.fsum(rate or 0.0 for rate in rates)
    main = max(situations, key=lambda name: situations[name].probability)
    figures = HazardFigures(
        *_bounded(chances.site),
        rate,
        _estimate(rate, site),
        float(site.period),
        main,
        _main_condition(site, situations),
        situations,
        chances.stopped,
    )
    return replace(result, hazards=figures)


def time_dangerous(site: Hazards, name: str) -> float:
    """The long-run share of time for which a condition is dangerous."""
    condition = site.conditions[name]
    if isinstance(condition, Standing):
        return condition.probability
    load = condition.onset and condition.onset * customary_duration(condition)
    return load / (1 + load) if load < math.inf else 1.0


def _bounded(interval: Interval) -> tuple[float, Interval, Method]:
    return sum(interval) / 2, interval, "exact" if interval[0] == interval[1] else "bounded"


def _estimate(rate_per_year: float | None, site: Hazards) -> float | None:
    return None if rate_per_year is None else 0.0 - math.expm1(-rate_per_year * float(site.period) / HOURS_PER_YEAR)


def _situation(study: Study, site: Hazards, name: str, interval: Interval, budget: Budget) -> Situation:
    conditions = [site.conditions[condition_name] for condition_name in dict.fromkeys(site.situations[name])]
    standing = [condition.probability for condition in conditions if isinstance(condition, Standing)]
    conditions = [condition for condition in conditions if not isinstance(condition, Standing)]
    if not 0 < len(conditions) <= _MOST_CUSTOMARY_CONDITIONS:
        return Situation(*_bounded(interval), None, None, None, None)
    try:
        mean, deviation = customary_moments(conditions, budget)
    except LimitReached as reached:
        study.note_stop("the customary hazard figures", reached.limit)
        return Situation(*_bounded(interval), None, None, None, None)
    rate = HOURS_PER_YEAR / mean
    if (given := math.prod(standing)) < 1:
        # Where a condition may be absent for good, there is no mean time.
        return Situation(*_bounded(interval), None, None, given * rate, given * (_estimate(rate, site) or 0.0))
    return Situation(*_bounded(interval), mean, deviation, rate, _estimate(rate, site))


def _main_condition(site: Hazards, situations: Mapping[str, Situation]) -> str:
    involved: dict[str, float] = {}
    for name, situation in situations.items():
        for condition in site.situations[name]:
            involved[condition] = involved.get(condition, 0.0) + situation.probability
    return max(involved, key=lambda name: (involved[name], time_dangerous(site, name)))
