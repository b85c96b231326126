"""What to change, in words."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from decimal import Decimal

from blastnet.analysis.result import Advice, Result
from blastnet.analysis.vocabulary import GENERAL, Vocabulary
from blastnet.model.metrics import METRICS
from blastnet.model.sentences import capitalised
from blastnet.reporting.format.numbers import amount, interval, limits_of, probability
from blastnet.reporting.format.sections import Section, Table

_AGREE = 1e-2
"""Bounds that are closer than this are shown as one figure."""


def advice_sections(result: Result, shown: int = 3, words: Vocabulary | None = None) -> Iterator[Section]:
    if not (advice := result.advice):
        return
    first, limits = advice[0], _limits(result, advice[0].figure)
    changes = [line for line in advice if line.kind != "floor"][:shown]
    failing = any(judgement.verdict == "fail" for judgement in result.requirements)
    parts: list[str | Table] = []
    if changes:
        allowed = f", where {amount(float(min(limits)))} is allowed" if limits else ""
        parts.append(f"From {_figure(first.before, limits)}{allowed}, {_called(first, words)} would become:")
        parts.append(
            Table(
                [
                    (_after(change, limits), _verdict(change, limits, result) if failing else "", change.change)
                    for change in changes
                ]
            )
        )
        if any(change.method == "simulated" for change in changes):
            parts.append("These ranges are simulated, at 99 % confidence.")
    for line in advice:
        if line.kind == "floor":
            said = capitalised(line.change)
            sentence = f"{said}, {_called(line, words)} would be {_after(line, limits)}."
            if not line.after_bounds[1]:
                # Where only ties can fail, it goes without saying that nothing is left without them.
                sentence = capitalised(line.finding) + "."
            parts.insert(0 if line is first else len(parts), sentence)
    yield Section("What to change" if failing else "What would help most", parts)


def best_change(result: Result, words: Vocabulary | None = None) -> str | None:
    """The first change, as one sentence."""
    best = next((line for line in result.advice or () if line.kind != "floor"), None)
    if best is None:
        return None
    limits = _limits(result, best.figure)
    failing = any(judgement.verdict == "fail" for judgement in result.requirements)
    verdict = {True: ", and it would pass", False: ", but it would still fail", None: ""}[
        best.passes if failing else None
    ]
    return (
        f"{best.change[0].upper()}{best.change[1:]}: {_called(best, words)} would go from "
        f"{_figure(best.before, limits)} to {_after(best, limits)}{verdict}."
    )


def _called(one: Advice, words: Vocabulary | None) -> str:
    return (words or replace(GENERAL, target="one")).label(one.figure)


def _limits(result: Result, figure: str) -> list[Decimal]:
    others = limits_of(result.requirements, METRICS[figure].complement or "")
    return [*limits_of(result.requirements, figure), *(1 - limit for limit in others)]


def _figure(value: float, limits: Sequence[Decimal]) -> str:
    return probability(value, None, limits, 3) if value < 1 else amount(value, 3, limits)


def _after(one: Advice, limits: Sequence[Decimal]) -> str:
    low, high = one.after_bounds
    if high - low > _AGREE * low or any(low < limit < high for limit in limits):
        return interval(one.after_bounds)
    return ("about " if high - low > _AGREE * low / 10 else "") + _figure(one.after, limits)


def _verdict(one: Advice, limits: Sequence[Decimal], result: Result) -> str:
    if one.passes is None:
        return "undecided"
    if one.passes:
        return "passes"
    if not limits or one.after_bounds[1] > min(limits):
        return "still fails"
    # A limit that the change bears on is named in the change's own words.
    failed = dict.fromkeys(other.name for other in result.requirements if other.verdict == "fail")
    apart = [name for name in failed if (name == "hazard") != (one.figure == "hazard")]
    return f"still fails {' and '.join(apart)}" if apart else "fails another limit"
