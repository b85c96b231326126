"""The value of a parameter at which a file stops passing."""

import math
from dataclasses import dataclass, field, replace
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal
from typing import Any, Literal

from blastnet.analysis.answer import INTERNAL, Answer
from blastnet.analysis.decide.batch import evaluate_many, is_slow_to_evaluate
from blastnet.analysis.decide.ranges import MOST_DIGITS, Setting, Span, Variants
from blastnet.analysis.result import RESULT_VERSION, Judgement, Result, Verdict, json_value
from blastnet.analysis.settings import Settings
from blastnet.model.limits import limit_message
from blastnet.model.model import Model
from blastnet.model.problems import InputError, Problem, refusal
from blastnet.solve.budget import WORK_A_SECOND, LimitReached

_SCANNED, _SCANNED_IF_SLOW = 33, 9
_MOST_HALVINGS = 200
_DIGITS_SHOWN = 6
_SECONDS_UNASKED = 4.0
"""Counted effort that a slow file's search may take beyond what the tolerance asks."""
_NEAR_ZERO = 0.01
"""As a share of the range: a limit nearer to 0 than this is found to the tolerance of a value of that size."""


@dataclass(frozen=True, repr=False)
class Boundary(Answer):
    """`value`, in `unit`, passes, and the next value tried on the side that `passes` does not name does not.

    `fails_at` is the nearest value on that side that is sure to fail, so the true limit lies between the two.
    `changes` counts the scan's changes of verdict; `value` is at the first. `requirements` are as judged at `value`,
    or, without one, at the scanned value that is nearest to changing the verdict. `shown` is `value` with
    fewer digits, and passes too.
    """

    parameter: str
    value: float | None
    fails_at: float | None
    unit: str | None
    outcome: Literal["found", "all-pass", "none-pass"]
    passes: Literal["below", "above"] | None
    changes: int
    scanned: int
    verdict: Verdict
    requirements: tuple[Judgement, ...]
    problems: tuple[Problem, ...]
    notes: tuple[Problem, ...]
    span: Span = field(metadata=INTERNAL)
    judged_at: Setting = field(metadata=INTERNAL)
    shown: float | None = field(metadata=INTERNAL)

    _main_table = "requirements"

    def to_dict(self) -> dict[str, Any]:
        return {"version": RESULT_VERSION, **json_value(self)}


class _Trials:
    """The values that have been tried, and their results."""

    def __init__(self, variants: Variants, span: Span, settings: Settings) -> None:
        self.variants, self.span, self.settings, self.budget = variants, span, settings, settings.budget()
        self.results: dict[Setting, Result] = {}
        model = self._model(span.at(span.low))
        if not model.requirements:
            raise refusal("usage", "the file requires nothing, so no value can fail; add `require`", model.path)
        self.is_slow = is_slow_to_evaluate(model)

    def passing(self, values: list[Setting]) -> list[bool]:
        new = [value for value in values if value not in self.results]
        found = evaluate_many([self._model(value) for value in new], self.settings, self.budget, one_of_many=True)
        self.results.update(zip(new, found, strict=True))
        for result in found:
            if result.verdict == "invalid":
                raise InputError(result.problems)
        return [self.results[value].verdict == "pass" for value in values]

    def scan(self) -> list[Setting]:
        span, values = self.span, list[Setting]()
        for points in (_SCANNED_IF_SLOW, _SCANNED) if self.is_slow else (_SCANNED,):
            if values and self.budget.work * _SCANNED / _SCANNED_IF_SLOW > _SECONDS_UNASKED * WORK_A_SECOND:
                break
            values = span.spread(points, False)
            if span.low > 0 and span.high > 100 * span.low:
                values = sorted({*span.spread(points // 2 + 1, False), *span.spread(points, True)}, key=_number)
            self.passing(values)
        return values

    def narrow(self, good: Setting, bad: Setting) -> Setting:
        """The last value that passes on the way from `good` to `bad`."""
        span, budget = self.span, self.budget
        until = budget.work + _SECONDS_UNASKED * WORK_A_SECOND
        for _ in range(_MOST_HALVINGS):
            ends = _number(good), _number(bad)
            size = max(min(map(span.size, ends)), 0 if min(ends) > 0 else _NEAR_ZERO * (span.high - span.low))
            near_enough = abs(ends[0] - ends[1]) <= self.settings.state_tolerance * size
            if self.is_slow and near_enough and (budget.work > until or self.results[bad].verdict == "undecided"):
                break
            middle = span.at(_round_middle(*ends) if self.is_slow and not span.whole else _middle(*ends))
            if middle in (good, bad) or budget.seconds_left <= 0:
                break
            try:
                good, bad = (middle, bad) if self.passing([middle])[0] else (good, middle)
            except LimitReached:
                break
        return good

    def shortened(self, good: Setting, below: bool) -> Setting:
        """`good`, rounded to the side that passes; or as it is, unless the rounded value is tried and passes."""
        span, number = self.span, _number(good)
        rounding = Context(span.digits(number, _DIGITS_SHOWN), ROUND_FLOOR if below else ROUND_CEILING)
        short = span.at(float(rounding.plus(Decimal(repr(number)))))
        if span.whole or not span.low <= _number(short) <= span.high or self.budget.seconds_left <= 0:
            return good
        try:
            return short if self.passing([short])[0] else good
        except (InputError, LimitReached):
            return good

    def nearest_failing(self, good: Setting, above: bool) -> float | None:
        """Unless a value that passes comes first."""
        beyond = [value for value in self.results if value != good and (_number(value) > _number(good)) == above]
        for value in sorted(beyond, key=_number, reverse=not above):
            if (verdict := self.results[value].verdict) != "undecided":
                return value.number if verdict == "fail" else None
        return None

    def _model(self, value: Setting) -> Model:
        self.budget.spend(self.variants.design.work)
        return self.variants.model({self.span.name: value.text})


def find_limit(variants: Variants, span: Span, settings: Settings) -> Boundary:
    """Scan, then halve. A value that is undecided does not count as passing."""
    span = replace(span, low=min(span.low, span.high), high=max(span.low, span.high))
    trials = _Trials(variants, span, settings)
    scanned, results = trials.scan(), trials.results
    verdicts = trials.passing(scanned)
    changes = [place for place in range(1, len(scanned)) if verdicts[place] != verdicts[place - 1]]
    fails_at = None
    if changes:
        below = verdicts[changes[0] - 1]
        good = trials.narrow(*scanned[changes[0] - 1 : changes[0] + 1][:: 1 if below else -1])
        fails_at = trials.nearest_failing(good, below)
    else:
        good = (min if verdicts[0] else max)(scanned, key=lambda value: _least_margin(results[value]))
    stops = [p for result in results.values() for p in result.problems if p.code == "limit-reached"][:1]
    out_of_time = trials.budget.seconds_left <= 0
    if out_of_time and not stops:
        message = limit_message("time-limit", "stopped the search, so the limit may lie further on")
        stops = [Problem("warning", "limit-reached", message, variants.design.source.path)]
    unsure = out_of_time or any(results[value].verdict == "undecided" for value in scanned)
    # Where a figure is sampled or loosely bounded, the values next to the limit cannot but be undecided.
    unsure &= out_of_time or not (trials.is_slow and len(changes) == 1 and fails_at is not None)
    # Last, since a trial that only tidies the value must not change what is said of the search.
    shown = trials.shortened(good, below).number if changes else None
    return Boundary(
        span.name,
        good.number if changes else None,
        fails_at,
        span.unit or None,
        "found" if changes else "all-pass" if verdicts[0] else "none-pass",
        ("below" if below else "above") if changes else None,
        len(changes),
        len(scanned),
        "undecided" if unsure else "pass" if any(verdicts) else "fail",
        results[good].requirements,
        tuple(dict.fromkeys([*results[good].problems, *stops])),
        results[good].notes,
        span,
        good,
        shown,
    )


def _number(setting: Setting) -> float:
    assert setting.number is not None
    return setting.number


def _middle(one: float, other: float) -> float:
    low, high = sorted((one, other))
    return math.sqrt(low) * math.sqrt(high) if 0 < 10 * low < high else (low + high) / 2


def _round_middle(one: float, other: float) -> float:
    """Near the middle, with few digits: a search that stops early then stops at a value that one would write."""
    middle = _middle(one, other)
    room = min(abs(middle - one), abs(middle - other)) / 2
    roundings = (float(f"{middle:.{digits}g}") for digits in range(1, MOST_DIGITS))
    return next((value for value in roundings if abs(value - middle) <= room), middle)


def _least_margin(result: Result) -> float:
    return min((judgement.margin for judgement in result.requirements if judgement.margin is not None), default=0.0)
