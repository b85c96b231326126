"""The figure as failures a year, and beside the site's own record."""

from dataclasses import replace

import numpy as np

from blastnet.analysis.result import Chance, PerYear, Records, Result, least_sure
from blastnet.analysis.study import Study
from blastnet.analysis.vocabulary import vocabulary_of
from blastnet.model.model import SiteRecord
from blastnet.solve.laws.binomial import tails
from blastnet.solve.pair import Pair

MISFIT = 0.05
"""A record does not fit if its p-value is under this."""


def with_records(study: Study, result: Result) -> Result:
    model, system = study.model, result.system
    if system is None:
        if not model.system:
            study.report("warning", "analysis-skipped", "no `records` or `per_year`: the file has no `system`")
        return result
    if model.uses_per_year is not None:
        result = replace(result, per_year=_per_year(study, result, system, model.uses_per_year))
    if model.records and model.out:
        study.remark("not-given", "`records` are of normal service, so they are not compared with an outage")
    elif model.records:
        result = replace(result, records=_records(study, system, model.records))
    return result


def _per_year(study: Study, result: Result, system: Chance, uses: float) -> PerYear:
    lost = result.figure("expected_lost")
    yearly = {"failures": result.figure("failure"), "lost": lost}
    unsure = {key: figure for key, figure in yearly.items() if figure and figure.method != "exact"}
    method = least_sure(figure.method for figure in unsure.values())
    study.note_bounds(method, per_year={key: (uses * figure.low, uses * figure.high) for key, figure in unsure.items()})
    return PerYear(uses * system.failure, uses * lost.value if lost else None, vocabulary_of(study.model).use)


def _records(study: Study, system: Chance, record: SiteRecord) -> Records:
    (low, high), (least_works, most_works) = system.failure_bounds, system.reliability_bounds
    fails, works = np.array([low, system.failure, high]), np.array([most_works, system.reliability, least_works])
    # `tails` counts the copies that work, so here a use "works" when it fails.
    at_least, fewer = tails(record.uses, Pair(fails, works), np.array([record.failed, record.failed + 1]))
    as_many, as_few = at_least[:, 0], fewer[:, 1]
    p_values = np.minimum(1.0, 2 * np.minimum(as_many, as_few))
    # One tail rises with the figure and the other falls, so no figure within the bounds fits better than this.
    best = min(1.0, 2 * float(min(as_many[2], as_few[0])))
    expected = record.uses * low, record.uses * high
    study.note_bounds(system.method, records={"expected": expected, "p_value": (float(p_values.min()), best)})
    if best < MISFIT:
        too_low = bool(as_many[2] < as_few[0])
        study.report("warning", "records-misfit", _misfit(record, system, too_low, best), record.place)
    use = vocabulary_of(study.model).use
    return Records(record.uses, record.failed, record.uses * system.failure, float(p_values[1]), use)


def _misfit(record: SiteRecord, system: Chance, too_low: bool, p_value: float) -> str:
    low, high = system.failure_bounds
    expected = record.uses * (high if too_low else low)
    wide = high > 1.05 * low
    about = ("at most " if too_low else "at least ") * wide
    if too_low and not expected:
        factor = "the file says that it cannot fail"
    elif record.failed:
        times = record.failed / expected if too_low else expected / record.failed
        factor = f"it fails {'at least' if wide else 'about'} {_short(times)} times {'more' if too_low else 'less'}"
        factor += " often than the file says"
    else:
        # With no failure seen, the record only puts a ceiling on the figure.
        ceiling = -float(np.expm1(np.log(MISFIT / 2) / record.uses))
        factor = f"it fails at least {_short(low / ceiling)} times less often than the file says"
    remedy = "raise the rates, or look for a cause that is left out" if too_low else "check the rates and the record"
    return (
        f"the rates are too {'low' if too_low else 'high'} for the site's record, where {record.failed:,} of "
        f"{record.uses:,} failed and {about}{_short(expected)} would be expected (p = {about and 'at most '}"
        f"{p_value:.2g}): {factor}; {remedy}"
    )


def _short(number: float) -> str:
    return f"{number:,.0f}" if 10 <= number < 1e9 else f"{number:.2g}"
