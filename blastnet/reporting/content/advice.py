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
    changes = [one for one in advice if one.kind != "floor"][:shown]
    failing = any(one.verdict == "fail" for one in result.requirements)
    parts: list[str | Table] = []
    if changes:
        allowed = f", where {amount(float(min(limits)))} is allowed" if limits else ""
        parts.append(f"From {_figure(first.before, limits)}{allowed}, {_called(first, words)} would become:")
        parts.append(
            Table([(_after(one, limits), _verdict(one, limits, result) * failing, one.change) for one in changes])
        )
        if any(one.method == "simulated" for one in changes):
            parts.append("These ranges are simulated, at 99 % confidence.")
    for one in advice:
        if one.kind == "floor":
            said = capitalised(one.change)
            sentence = f"{said}, {_called(one, words)} would be {_after(one, limits)}."
            if not one.after_bounds[1]:
                # Where only ties can fail, it goes without saying that nothing is left without them.
                sentence = capitalised(one.finding) + "."
            parts.insert(0 if one is first else len(parts), sentence)
    yield Section("What to change" if failing else "What would help most", parts)


def best_change(result: Result, words: Vocabulary | None = None) -> str | None:
    """The first change, as one sentence."""
    best = next((one for one in result.advice or () if one.kind != "floor"), None)
    if best is None:
        return None
    limits = _limits(result, best.figure)
    failing = any(one.verdict == "fail" for one in result.requirements)
    verdict = {True: ", and it would pass", False: ", but it would still fail", None: ""}[best.passes] * failing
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
    return "about " * (high - low > _AGREE * low / 10) + _figure(one.after, limits)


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
