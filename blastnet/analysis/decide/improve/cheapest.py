"""The search as a whole: what is known about each requirement, the effort that each stage gets, and the answer."""

import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from blastnet.analysis.answer import INTERNAL, OPTIONAL, Answer
from blastnet.analysis.decide.batch import evaluate_many, is_slow_to_evaluate
from blastnet.analysis.decide.improve.hazard import HazardGauge
from blastnet.analysis.decide.improve.menu import Gauge, Menu, Pick, Unknown
from blastnet.analysis.decide.improve.search import Known, Search
from blastnet.analysis.decide.improve.system import SystemGauge
from blastnet.analysis.decide.ranges import Variants
from blastnet.analysis.result import RESULT_VERSION, Interval, Judgement, Result, Verdict, json_value
from blastnet.analysis.settings import Settings
from blastnet.analysis.study import NotApplicable
from blastnet.model.frozen import FrozenMap
from blastnet.model.limits import limit_message
from blastnet.model.metrics import METRICS
from blastnet.model.model import Model, Requirement
from blastnet.model.problems import InputError, Problem, refusal
from blastnet.model.sentences import Option, Sentence
from blastnet.solve.budget import Budget, EffortSpent, Limit, LimitReached

_GAUGED = ("failure", "unavailability", "expected_lost", "target_failure", "hazard")
"""The metrics that can be bounded over many picks at once."""
_FEW_ENOUGH_TO_TRY = 64
_FRONT_SECONDS, _HOPELESS_SECONDS = 2.5, 5.0
"""Of counted effort."""
_SHARE_FOR_GAUGES = 0.3
_CHECKS_A_SECOND = 2000
"""More than can be expected, so that only a search that cannot end in time is called hopeless."""
_WORK_A_CHECK = 5e4


@dataclass(frozen=True)
class Purchase:
    """`risk` is the worst-met requirement's figure, on its failure side, as a multiple of its limit.

    Where that is not known exactly, it is the upper end of `risk_bounds`.
    """

    cost: float
    risk: float
    choices: Mapping[str, str]
    risk_bounds: Interval | None = field(default=None, metadata=OPTIONAL)


@dataclass(frozen=True, repr=False)
class Improvement(Answer):
    """`choices` is None if no pick was found to pass; `optimal` then says whether it is proved that none does.

    `nearest` is then the safest pick that was found. `requirements` are as judged for `choices`, or for that.
    """

    choices: Mapping[str, str] | None
    cost: float | None
    optimal: bool
    verdict: Verdict
    nearest: Purchase | None
    requirements: tuple[Judgement, ...]
    front: tuple[Purchase, ...]
    front_complete: bool
    problems: tuple[Problem, ...]
    notes: tuple[Problem, ...]
    prices: Mapping[str, float] = field(metadata=INTERNAL)
    edits: tuple[Mapping[str, Any], ...] = ()
    """They write the `choices` into the file, through `blastnet.edit`."""

    _main_table = "front"

    def to_dict(self) -> dict[str, Any]:
        return {"version": RESULT_VERSION, **json_value(self)}


class _Checker:
    """A stage's effort never cuts a check short, so that what is remembered is its true result."""

    def __init__(self, menu: Menu, settings: Settings, budget: Budget) -> None:
        self.menu, self.settings, self.budget = menu, replace(settings, strict=False), budget
        self.results: dict[Pick, Result] = {}

    def __call__(self, picks: Sequence[Pick]) -> list[tuple[float, float, bool]]:
        models: dict[Pick, Model] = {}
        for pick in (pick for pick in dict.fromkeys(picks) if pick not in self.results):
            try:
                models[pick] = self.menu.load(pick)
            except InputError as error:
                self.results[pick] = Result(None, None, "invalid", error.problems)
        self.budget.spend(_WORK_A_CHECK * len(models))
        results = evaluate_many(list(models.values()), self.settings, self.budget, one_of_many=True)
        self.results.update(zip(models, results, strict=True))
        return [(*_risk(self.results[pick]), self.results[pick].verdict == "pass") for pick in picks]


def improve(variants: Variants, settings: Settings) -> Improvement:
    model = variants.model({})
    if not model.choices or not model.requirements:
        lacking = "`require`" if model.choices else "`choices`: priced values for its parameters"
        raise refusal("usage", f"there is nothing to improve until the file has {lacking}", model.path)
    # A parameter that is set on the command line is no longer a choice.
    held = {name for name in model.choices if name in variants.design.values}
    if held == set(model.choices):
        raise refusal(
            "usage", Sentence(Option("--set"), " has fixed every choice, so there is nothing to improve"), model.path
        )
    budget = settings.budget()
    menu = Menu(
        variants, replace(model, choices=FrozenMap((n, o) for n, o in model.choices.items() if n not in held)), budget
    )
    check = _Checker(menu, settings, budget)
    try:
        search, optimal, complete, stopped = _searched(menu, model, check, True)
    except Unknown:
        search, optimal, complete, stopped = _searched(menu, model, check, False)
    menu.budget = check.budget = Budget(max(budget.seconds_left, 1.0), budget.memory)
    found, safest = search.best, search.front[-1] if search.front else None
    shown = found or safest
    pick = shown.pick if shown else (0,) * len(menu.sizes)
    with suppress(LimitReached):
        check([pick])
    result = check.results.get(pick, Result(model.path, model.name, "undecided"))
    if result.verdict == "invalid":
        raise InputError(result.problems)
    doubts = [doubt for doubt, other in check.results.items() if other.verdict == "undecided"]
    optimal &= not any(not found or menu.cost(doubt) < menu.cost(pick) for doubt in doubts)
    problems = result.problems
    cut_short = [
        problem for other in check.results.values() for problem in other.problems if problem.code == "limit-reached"
    ]
    complete &= not cut_short
    if cut_short and not optimal and not stopped:
        problems = tuple(dict.fromkeys([*problems, cut_short[0]]))
    elif stopped:
        message = limit_message(stopped, "stopped the search for cheaper choices")
        problems += (Problem("warning", "limit-reached", message, model.path),)

    def purchase(known: Known) -> Purchase:
        bounds = None if known.risk <= known.least * (1 + 1e-9) else (known.least, known.risk)
        return Purchase(_tidy(menu.cost(known.pick)), known.risk, menu.values(known.pick), bounds)

    return Improvement(
        menu.values(pick) if found else None,
        _tidy(menu.cost(pick)) if found else None,
        optimal,
        "pass" if found else "fail" if optimal else "undecided",
        purchase(shown) if shown and not found else None,
        result.requirements,
        tuple(map(purchase, search.front)),
        complete,
        problems,
        result.notes,
        {name: options[at].cost for name, options, at in zip(menu.names, menu.options, pick, strict=True)},
        variants.design.with_values(menu.values(pick)).value_edits if found else (),
    )


def _searched(menu: Menu, model: Model, check: _Checker, gauged: bool) -> tuple[Search, bool, bool, Limit | None]:
    """The search, whether its best pick and its front are proved, and the limit that kept it from proving the best."""
    total, settings, budget = math.prod(menu.sizes), check.settings, check.budget
    gauges = []
    menu.budget = budget.effort(_SHARE_FOR_GAUGES * settings.time_limit)
    with suppress(LimitReached):
        for requirement in model.requirements if gauged and total > _FEW_ENOUGH_TO_TRY else ():
            with suppress(Unknown, InputError, NotApplicable):
                gauges.append(_gauge(menu, requirement, settings))
    complete = len(gauges) == len(model.requirements)
    slow = not complete or any(
        requirement.name in ("expected_lost", "target_failure") for requirement in model.requirements
    )
    slow |= any(isinstance(gauge, HazardGauge) and None in gauge.tables for gauge, _ in gauges)
    search = Search(menu, gauges, complete, check, 64 if slow else 16384)
    menu.budget = budget
    try:
        if not complete and total <= _FEW_ENOUGH_TO_TRY:
            search.visit(np.array(sorted(menu.picks_over(range(len(menu.sizes))), key=menu.cost)))
            return search, True, True, None
        search.climb()
        if not slow:
            search.widen_front()
        elif total > _CHECKS_A_SECOND * settings.time_limit and not gauges:
            menu.budget = budget.effort(_HOPELESS_SECONDS)
        search.prove_best()
        optimal = True
    except EffortSpent:
        optimal = False
    except LimitReached as reached:
        return search, False, False, reached.limit
    menu.budget = budget.effort(_FRONT_SECONDS)
    with suppress(LimitReached):
        search.settle_front()
        search.widen_front()
        search.prove_front()
        return search, optimal, True, None
    return search, optimal, False, None


def _gauge(menu: Menu, requirement: Requirement, settings: Settings) -> tuple[Gauge, float]:
    name = requirement.name
    if METRICS[name].risk not in _GAUGED or menu.moving(lambda pick: menu.model(pick).requirements):
        raise Unknown
    if name != "hazard" and (
        settings.out or settings.method != "auto" or is_slow_to_evaluate(menu.model(menu.probes[0]))
    ):
        raise Unknown
    return HazardGauge(menu) if name == "hazard" else SystemGauge(menu, name, settings), requirement.allowed


def _risk(result: Result) -> Interval:
    least, most = (max(ends) for ends in zip(*map(_ratios, result.requirements), (0.0, 0.0), strict=True))
    # A file can fail on an untied target whatever its figures are.
    return (math.inf, math.inf) if result.verdict in ("fail", "invalid") and most <= 1 else (least, most)


def _ratios(judged: Judgement) -> Interval:
    if judged.margin is None or judged.risk is None:
        ratio = judged.limit / judged.value if judged.value else math.inf
        return ratio if judged.value is not None else 0.0, ratio
    most, (low, high) = 1 / judged.margin if judged.margin else math.inf, judged.risk.bounds
    return most if low == high else most * low / high if low else 0.0, most


def _tidy(cost: float) -> float:
    return int(cost) if cost.is_integer() else float(f"{cost:.15g}")
