"""The value of a parameter at which a file stops passing."""

import math
from dataclasses import dataclass, field, replace
from typing import Any, Literal

from blastnet.analysis.decide.batch import evaluate_many
from blastnet.analysis.decide.ranges import Setting, Span, Variants
from blastnet.analysis.result import INTERNAL, RESULT_VERSION, Judgement, Result, Verdict, json_value
from blastnet.analysis.settings import Settings
from blastnet.model.problems import InputError, Problem, refusal

_SCANNED = 33
_MOST_HALVINGS = 200


@dataclass(frozen=True)
class Boundary:
    """`value`, in `unit`, passes, and the next value on the side that `passes` does not name does not.

    `changes` counts the scan's changes of verdict; `value` is at the first. `requirements` are as judged at `value`,
    or, without one, at the scanned value that is nearest to changing the verdict.
    """

    parameter: str
    value: float | None
    unit: str | None
    outcome: Literal["found", "all-pass", "none-pass"]
    passes: Literal["below", "above"] | None
    changes: int
    verdict: Verdict
    requirements: tuple[Judgement, ...]
    problems: tuple[Problem, ...]
    span: Span = field(metadata=INTERNAL)
    judged_at: Setting = field(metadata=INTERNAL)

    def to_dict(self) -> dict[str, Any]:
        return {"version": RESULT_VERSION, **json_value(self)}


def find_limit(variants: Variants, span: Span, settings: Settings) -> Boundary:
    """Scan, then halve. A value that is undecided does not count as passing."""
    span = replace(span, low=min(span.low, span.high), high=max(span.low, span.high))
    budget = settings.budget()
    results: dict[Setting, Result] = {}

    def passing(values: list[Setting], share: float) -> list[bool]:
        models = [variants.model({span.name: value.text}) for value in values]
        if not models[0].requirements:
            raise refusal("usage", "the file requires nothing, so no value can fail; add `require`", models[0].path)
        results.update(zip(values, evaluate_many(models, settings, budget.share(share)), strict=True))
        for value in values:
            if results[value].verdict == "invalid":
                raise InputError(results[value].problems)
        return [results[value].verdict == "pass" for value in values]

    scanned = span.spread(_SCANNED, False)
    if span.low > 0 and span.high > 100 * span.low:
        scanned = sorted({*span.spread(_SCANNED // 2 + 1, False), *span.spread(_SCANNED, True)}, key=_number)
    verdicts = passing(scanned, 0.6)
    changes = [place for place in range(1, len(scanned)) if verdicts[place] != verdicts[place - 1]]
    if changes:
        below = verdicts[changes[0] - 1]
        good, bad = scanned[changes[0] - 1 : changes[0] + 1][:: 1 if below else -1]
        for _ in range(_MOST_HALVINGS):
            middle = span.at(_middle(_number(good), _number(bad)))
            if middle in (good, bad) or budget.seconds_left <= 0:
                break
            good, bad = (middle, bad) if passing([middle], 0.3)[0] else (good, middle)
    else:
        good = (min if verdicts[0] else max)(scanned, key=lambda value: _least_margin(results[value]))
    stops = [p for result in results.values() for p in result.problems if p.code == "limit-reached"][:1]
    if budget.seconds_left <= 0 and not stops:
        message = "the time limit stopped the search, so the limit may lie further on; raise --time-limit"
        stops = [Problem("warning", "limit-reached", message, variants.source.path)]
    unsure = budget.seconds_left <= 0 or any(results[value].verdict == "undecided" for value in scanned)
    return Boundary(
        span.name,
        good.number if changes else None,
        span.unit or None,
        "found" if changes else "all-pass" if verdicts[0] else "none-pass",
        ("below" if below else "above") if changes else None,
        len(changes),
        "undecided" if unsure else "pass" if any(verdicts) else "fail",
        results[good].requirements,
        tuple(dict.fromkeys([*results[good].problems, *stops])),
        span,
        good,
    )


def _number(setting: Setting) -> float:
    assert setting.number is not None
    return setting.number


def _middle(one: float, other: float) -> float:
    low, high = sorted((one, other))
    return math.sqrt(low) * math.sqrt(high) if 0 < 10 * low < high else (low + high) / 2


def _least_margin(result: Result) -> float:
    return min((one.margin for one in result.requirements if one.margin is not None), default=0.0)
