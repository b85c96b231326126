"""Figures held against `require`. A requirement passes only if the whole interval does."""

import math
from collections.abc import Iterable

from blastnet.analysis.result import Judgement, Result, Verdict
from blastnet.model.metrics import METRICS
from blastnet.model.model import Model, Requirement

ROUNDING = 1e-12
"""A figure that equals its limit in decimal must not fail by the last bit of a float."""


def judgements(model: Model, result: Result) -> tuple[Judgement, ...]:
    return tuple(_judgement(requirement, result) for requirement in model.requirements)


def worst_met(judged: Iterable[Judgement]) -> Judgement | None:
    """Among the requirements that have a margin, the one that fails by most, or else passes by least."""
    with_margins = [judgement for judgement in judged if judgement.margin is not None]
    return min(with_margins, key=lambda judgement: (judgement.verdict != "fail", judgement.margin), default=None)


def _judgement(requirement: Requirement, result: Result) -> Judgement:
    name, limit, metric = requirement.name, requirement.limit, METRICS[requirement.name]
    if (figure := result.figure(name)) is None:
        return Judgement(name, limit, None, "undecided", None, None, requirement.place)
    at_least, (low, high), mark = metric.better == "higher", figure.bounds, limit
    if metric.complement and limit > 0.5 and (complement := result.figure(metric.complement)):
        # Near 1, the complement has the good digits.
        at_least, (low, high), mark = not at_least, complement.bounds, requirement.complement
    slack = ROUNDING * mark if low == high else 0.0
    verdict: Verdict
    if at_least:
        verdict = "pass" if low >= mark - slack else "fail" if high < mark else "undecided"
    else:
        verdict = "pass" if high <= mark + slack else "fail" if low > mark else "undecided"
    risk = result.figure(metric.risk) if metric.risk else None
    margin = None if risk is None else requirement.allowed / risk.high if risk.high else math.inf
    return Judgement(name, limit, figure.value, verdict, figure.bounds, margin, requirement.place, risk)
