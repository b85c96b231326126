"""Figures judged against `require`. A requirement passes only if the whole interval does."""

import math
from typing import NamedTuple

from blastnet.analysis.result import Interval, Judgement, Result, Verdict
from blastnet.analysis.study import Study
from blastnet.model.model import Requirement

ROUNDING = 1e-12
"""A figure that equals its limit in decimal must not fail by the last bit of a float."""

NEEDS = {"availability": "availability", "expected_lost": "targets", "target_failure": "targets"}
NEEDS["out_of_sequence"] = "timing"
"""The added analysis that a requirement is judged on."""


class Reading(NamedTuple):
    """A figure, and its complement where it is a probability: the smaller of the two has the good digits."""

    value: float
    bounds: Interval
    complement: float | None = None
    complement_bounds: Interval | None = None


def judge(requirement: Requirement, reading: Reading | None) -> Judgement:
    name, limit = requirement.name, requirement.limit
    if reading is None:
        return Judgement(name, limit, None, "undecided", None, None, requirement.place)
    at_least = name in ("reliability", "availability", "routes")
    (low, high), mark = reading.bounds, limit
    if reading.complement_bounds and limit > 0.5:
        (low, high), mark, at_least = reading.complement_bounds, requirement.complement, not at_least
    slack = ROUNDING * mark if low == high else 0.0
    verdict: Verdict
    if at_least:
        verdict = "pass" if low >= mark - slack else "fail" if high < mark else "undecided"
    else:
        verdict = "pass" if high <= mark + slack else "fail" if low > mark else "undecided"
    return Judgement(
        name, limit, reading.value, verdict, reading.bounds, _margin(requirement, reading), requirement.place
    )


def judgements(study: Study, result: Result) -> tuple[Judgement, ...]:
    judged = tuple(judge(one, _reading(study, one, result)) for one in study.model.requirements)
    site = result.hazards
    for one in judged:
        if one.name == "hazard" and one.verdict == "pass" and site and (site.exponential_estimate or 0) > one.limit:
            texts = (f"{site.exponential_estimate:.{digits}g}" for digits in range(3, 18))
            estimate = next(text for text in texts if float(text) > one.limit)
            message = (
                f"the customary estimate, {estimate}, breaks the limit that this period meets: "
                "later periods may be worse than the first; check with a longer `period` as well"
            )
            study.report("warning", "estimate-breaks-limit", message, one.place)
    return judged


def _margin(requirement: Requirement, reading: Reading) -> float | None:
    if requirement.name == "routes":
        return None
    # From the unfavourable end of the bounds.
    allowed, found = requirement.limit, reading.bounds[1]
    if requirement.name in ("reliability", "availability"):
        allowed, found = requirement.complement, (reading.complement_bounds or (0.0, 0.0))[1]
    return allowed / found if found else math.inf


def _reading(study: Study, requirement: Requirement, result: Result) -> Reading | None:
    bounds, system, steady, timing = study.bounds, result.system, result.availability, result.timing
    match requirement.name:
        case "routes":
            return _routes(study, requirement)
        case "reliability" if system:
            return Reading(system.reliability, system.reliability_bounds, system.failure, system.failure_bounds)
        case "failure" if system:
            return Reading(system.failure, system.failure_bounds, system.reliability, system.reliability_bounds)
        case "hazard" if result.hazards:
            return Reading(result.hazards.probability, result.hazards.probability_bounds)
        case "availability" if steady:
            up, down, own = steady.availability, steady.unavailability, bounds.get("availability", {})
            return Reading(up, own.get("availability", (up, up)), down, own.get("unavailability", (down, down)))
        case "expected_lost" if (lost := result.expected_lost) is not None:
            return Reading(lost, bounds.get("expected_lost", (lost, lost)))
        case "target_failure" if result.targets is not None:
            most = max(result.targets.values(), default=0.0)
            lows, highs = zip(*bounds.get("targets", {"": (most, most)}).values(), strict=True)
            return Reading(most, (max(lows), max(highs)))
        case "out_of_sequence" if timing and timing.out_of_sequence is not None and timing.out_of_sequence_bounds:
            return Reading(timing.out_of_sequence, timing.out_of_sequence_bounds)
    return None


def _routes(study: Study, requirement: Requirement) -> Reading:
    from blastnet.model.routes import route_report

    report = route_report(study.model, int(requirement.limit))
    for target, count, hangs_on in report.short[:20]:
        held = f"; it hangs on {', '.join(map(repr, hangs_on))}" if hangs_on else ""
        routes = f"{count} independent route{'s' * (count != 1)}"
        message = f"target {target!r} has {routes}, not {requirement.limit:g}{held}; tie it in from another side"
        study.report("error", "routes-short", message, requirement.place)
    if len(report.short) > 20:
        names = ", ".join(repr(target) for target, _, _ in report.short[20:220]) + ", ..." * (len(report.short) > 220)
        study.report("error", "routes-short", f"{len(report.short) - 20} more fall short: {names}", requirement.place)
    least = math.inf if report.least is None else report.least
    return Reading(least, (least, least))
