"""The verdict in one plain sentence, about the requirement that decided it."""

import math
from collections.abc import Iterator, Sequence
from decimal import Decimal

from blastnet.analysis.explain.page_contents import DrawingContents
from blastnet.analysis.result import VERDICTS, Interval, Judgement, Result
from blastnet.analysis.vocabulary import SHOT, SUPPLY
from blastnet.model.layouts import target_count, targets_needed
from blastnet.model.metrics import METRICS
from blastnet.model.problems import UNTIED_TARGET
from blastnet.reporting.content.result import judged_value
from blastnet.reporting.format.numbers import (
    ShownRange,
    amount,
    as_fraction,
    as_typed,
    bounded,
    chance_texts,
    duration,
    limits_of,
    odds,
    one_in,
    probability,
)
from blastnet.reporting.format.safe import few_names
from blastnet.reporting.format.wording import for_page

CERTAIN = 1 - 1e-12
_AGREE = 1e-2
"""In a sentence, bounds that are closer than this are told as one figure."""
_HOW_SURE = {"exact": "", "bounded": "", "simulated": "simulated, 99 % confidence"}


def deciding(result: Result) -> Judgement | None:
    """The requirement that is worst met."""

    def rank(judgement: Judgement) -> tuple[int, float]:
        return -VERDICTS.index(judgement.verdict), math.inf if judgement.margin is None else judgement.margin

    return min(result.requirements, key=rank, default=None)


def verdict_sentence(contents: DrawingContents) -> str:
    result, model = contents.explanation.result, contents.model
    subject = "site" if not model.system else {SHOT: "shot", SUPPLY: "supply"}.get(contents.words, "system")
    lead = (
        f"With {', '.join(for_page(name, contents.words) for name in model.out)} out of service, this {subject}"
        if model.out
        else f"This {subject}"
    )
    worst = deciding(result)
    if result.verdict == "invalid":
        return f"{lead} could not be judged: its file has errors."
    if any(problem.code == UNTIED_TARGET for problem in result.problems):
        return f"{lead} fails: not every {contents.words.target} is connected, so some are certain to be lost."
    if result.verdict == "fail" and (worst is None or worst.verdict != "fail"):
        return f"{lead} fails on the problems that are listed, not on a figure."
    if model.out and (lost := _certainly_lost(contents)):
        lead += f" loses {contents.words.targets(len(lost))} ({few_names(sorted(lost))})"
        if worst is None:
            return f"{lead}."
        lead += ", and"
    if worst is None:
        figures = "; ".join(_figures(contents)) or "no figure was worked out"
        return f"{lead} has no requirement to meet: {figures}."
    count = len(result.requirements)
    every = "both" if count == 2 else f"all {count}"
    outcome = {
        "pass": "meets its requirement"
        if count == 1
        else f"meets {every} of its requirements, and this one most narrowly",
        "fail": "does not meet its requirement" if count == 1 else "does not meet a requirement",
        "undecided": "cannot be shown to meet its requirement" + ("s" if count > 1 else ""),
    }[worst.verdict]
    return f"{lead} {outcome}: {_finding(contents, worst)}."


def requirement_subject(contents: DrawingContents, name: str) -> str:
    """What a requirement of this name is about."""
    words, model = contents.words, contents.model
    timed = model.mission is not None and words is not SHOT
    span = f" within {duration(model.mission or 0)}" if timed else ""
    match name:
        case "reliability" | "failure":
            return _failure_subject(contents) + span
        case "hazard":
            return "the chance of a dangerous situation" + (
                f" within {duration(float(model.hazards.period))}" if model.hazards else ""
            )
        case "availability":
            return "the share of the time that it works" if words is not SUPPLY else "the share of the time with supply"
        case "expected_lost":
            return f"the mean number of {words.target}s lost" + (span or f" in a {words.use}")
        case "target_failure":
            return f"the worst {words.target}'s chance of {words.loss}{span}"
    return words.label(name)


def requirement_row(contents: DrawingContents, judgement: Judgement) -> tuple[str, str]:
    """The figure and its limit. Reliability is told as failure, which is what its subject names."""
    result = contents.explanation.result
    if judgement.name == "reliability":
        allowed = float(1 - limits_of([judgement], judgement.name)[0])
        return chance_texts(result.system, [judgement])[
            1
        ] if result.system else "unknown", f"at most {amount(allowed, 12)}"
    side = "least" if METRICS[judgement.name].better == "higher" else "most"
    return judged_value(judgement), f"at {side} {as_typed(judgement.limit)}"


def _certainly_lost(contents: DrawingContents) -> set[str]:
    """The targets whose failure is certain, and the consumers that are short of air when nothing else has failed."""
    found = contents.explanation
    lost = {name for name, failure in (found.targets or {}).items() if failure >= CERTAIN}
    return lost.union(found.result.air.unserved if found.result.air else ())


def _failure_subject(contents: DrawingContents) -> str:
    for site in contents.sites if len(contents.sites) == 1 else ():
        needed, count = targets_needed(site.layout), target_count(site.layout)
        if needed < count:
            verb = "fire" if contents.words is SHOT else "are served"
            some = f"fewer than {needed:,}" if needed > 1 else "none"
            return f"the chance that {some} of its {contents.words.targets(count)} {verb}"
    return f"the chance of {contents.words.failure}"


def _finding(contents: DrawingContents, judgement: Judgement) -> str:
    result = contents.explanation.result
    subject, (figure, limit) = requirement_subject(contents, judgement.name), requirement_row(contents, judgement)
    verb = "allowed" if judgement.name == "reliability" or METRICS[judgement.name].better == "lower" else "required"
    if judgement.value is None:
        return f"{subject} could not be worked out"
    is_chance = judgement.name in ("reliability", "failure", "hazard", "target_failure", "out_of_sequence")
    worst = result.system.failure_bounds if judgement.name == "reliability" and result.system else judgement.bounds
    if is_chance and worst:
        limits = [
            1 - mark if judgement.name == "reliability" else mark for mark in limits_of([judgement], judgement.name)
        ]
        if judgement.name == "reliability" or not as_fraction(judgement.limit):
            limit += _aside(one_in(float(limits[0])), "exact")
        figure = _chance(figure, worst, _method(result, judgement.name), limits)
    else:
        figure += _aside("", _method(result, judgement.name))
    return f"{subject} is {figure}, and {limit} is {verb}"


def _method(result: Result, name: str) -> str:
    bounds = result.bounds or {}
    match name:
        case "reliability" | "failure" if result.system:
            return result.system.method
        case "hazard" if result.hazards:
            return result.hazards.method
        case "out_of_sequence" if result.timing:
            return result.timing.method
    return str(bounds["method"]) if {"target_failure": "targets"}.get(name, name) in bounds else "exact"


def _chance(figure: str, bounds: Interval, method: str, limits: Sequence[Decimal] = ()) -> str:
    low, high = bounds
    if low <= 0 and high >= 1:
        return "not known, as a limit ended the work"
    if (
        isinstance(figure, ShownRange)
        and high - low < _AGREE * low
        and not any(low <= limit <= high for limit in limits)
    ):
        figure = f"about {probability(high, None, limits, 3)}"
    return figure + _aside(odds(high, figure), method)


def _aside(chance: str, method: str) -> str:
    asides = "; ".join(filter(None, [chance, _HOW_SURE[method]]))
    return f" ({asides})" if asides else ""


def _figures(contents: DrawingContents) -> Iterator[str]:
    result = contents.explanation.result
    if system := result.system:
        figure = _chance(chance_texts(system)[1], system.failure_bounds, system.method)
        yield f"{requirement_subject(contents, 'failure')} is {figure}"
    if site := result.hazards:
        figure = _chance(bounded(site.probability, site.probability_bounds), site.probability_bounds, site.method)
        yield f"{requirement_subject(contents, 'hazard')} is {figure}"
