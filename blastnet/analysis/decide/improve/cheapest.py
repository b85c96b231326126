"""The search as a whole: what is known about each requirement, the time that each stage gets, and the answer."""

import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from blastnet.analysis.decide.batch import evaluate_many
from blastnet.analysis.decide.improve.hazard import HazardGauge
from blastnet.analysis.decide.improve.menu import Gauge, Menu, Pick, Unknown
from blastnet.analysis.decide.improve.search import Known, Search
from blastnet.analysis.decide.improve.system import SystemGauge
from blastnet.analysis.decide.ranges import Variants
from blastnet.analysis.result import INTERNAL, RESULT_VERSION, Judgement, Result, Verdict, json_value
from blastnet.analysis.settings import Settings
from blastnet.analysis.study import NotApplicable
from blastnet.model.frozen import FrozenMap
from blastnet.model.model import Model, Requirement
from blastnet.model.problems import InputError, Problem, refusal
from blastnet.solve.budget import Budget, LimitReached

_FEW_ENOUGH_TO_TRY = 64
_FRONT_SECONDS = 2.5
_HOPELESS_SECONDS = 5.0
_CHECKS_A_SECOND = 2000
"""More than can be expected, so that only a search that cannot end in time is called hopeless."""


@dataclass(frozen=True)
class Purchase:
    """`risk` is the worst-met requirement's figure, on its failure side, as a multiple of its limit."""

    cost: float
    risk: float
    choices: Mapping[str, str]


@dataclass(frozen=True)
class Improvement:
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
    prices: Mapping[str, float] = field(metadata=INTERNAL)

    def to_dict(self) -> dict[str, Any]:
        return {"version": RESULT_VERSION, **json_value(self)}


class _Checker:
    def __init__(self, menu: Menu, settings: Settings) -> None:
        self.menu, self.settings = menu, replace(settings, strict=False)
        self.results: dict[Pick, Result] = {}

    def __call__(self, picks: Sequence[Pick]) -> list[tuple[float, bool]]:
        models: dict[Pick, Model] = {}
        for pick in set(picks) - self.results.keys():
            self.menu.budget.tick()
            try:
                models[pick] = self.menu.variants.model(self.menu.values(pick))
            except InputError as error:
                self.results[pick] = Result(None, None, "invalid", error.problems)
        results = evaluate_many(list(models.values()), self.settings, self.menu.budget)
        self.menu.budget.tick()
        self.results.update(zip(models, results, strict=True))
        return [(_risk(self.results[pick]), self.results[pick].verdict == "pass") for pick in picks]


def improve(variants: Variants, settings: Settings) -> Improvement:
    model = variants.model({})
    if not model.choices or not model.requirements:
        lacking = "`require`" if model.choices else "`choices`: priced values for its parameters"
        raise refusal("usage", f"there is nothing to improve until the file has {lacking}", model.path)
    # A parameter that is set on the command line is no longer a choice.
    held = {name for name in model.choices if name in variants.overrides}
    if held == set(model.choices):
        raise refusal("usage", "--set has fixed every choice, so there is nothing to improve", model.path)
    budget = settings.budget()
    menu = Menu(
        variants, replace(model, choices=FrozenMap((n, o) for n, o in model.choices.items() if n not in held)), budget
    )
    check = _Checker(menu, settings)
    try:
        search, optimal, complete = _searched(menu, model, check, settings, budget, True)
    except Unknown:
        search, optimal, complete = _searched(menu, model, check, settings, budget, False)
    menu.budget = Budget(max(budget.seconds_left, 1.0), budget.memory)
    shown = search.best or (search.front[-1] if search.front else None)
    pick = shown.pick if shown else (0,) * len(menu.sizes)
    with suppress(LimitReached):
        check([pick])
    result = check.results.get(pick, Result(model.path, model.name, "undecided"))
    if result.verdict == "invalid":
        raise InputError(result.problems)
    found = search.best if result.verdict == "pass" else None
    doubts = [one for one, other in check.results.items() if other.verdict == "undecided"]
    optimal &= found is search.best and not any(not found or menu.cost(one) < found.cost for one in doubts)

    def purchase(known: Known) -> Purchase:
        return Purchase(_tidy(known.cost), known.risk, menu.values(known.pick))

    return Improvement(
        menu.values(pick) if found else None,
        _tidy(found.cost) if found else None,
        optimal,
        "pass" if found else "fail" if optimal else "undecided",
        purchase(shown) if shown and not found else None,
        result.requirements,
        tuple(map(purchase, search.front)),
        complete,
        result.problems,
        {name: options[at].cost for name, options, at in zip(menu.names, menu.options, pick, strict=True)},
    )


def _searched(
    menu: Menu, model: Model, check: _Checker, settings: Settings, budget: Budget, gauged: bool
) -> tuple[Search, bool, bool]:
    """The search, and whether its best pick and its front are proved."""
    total = math.prod(menu.sizes)
    gauges = []
    menu.budget = budget.share(0.4)
    with suppress(LimitReached):
        for requirement in model.requirements if gauged and total > _FEW_ENOUGH_TO_TRY else ():
            with suppress(Unknown, InputError, NotApplicable):
                gauges.append(_gauge(menu, requirement, settings))
    complete = len(gauges) == len(model.requirements)
    slow = not complete or any(one.name in ("expected_lost", "target_failure") for one in model.requirements)
    slow |= any(isinstance(gauge, HazardGauge) and None in gauge.tables for gauge, _ in gauges)
    search = Search(menu, gauges, complete, check, 64 if slow else 16384)
    optimal = front = False
    menu.budget = budget.share(0.9)
    with suppress(LimitReached):
        if not complete and total <= _FEW_ENOUGH_TO_TRY:
            search.visit(np.array(list(menu.picks_over(range(len(menu.sizes))))))
            return search, True, True
        search.climb()
        if not slow:
            search.widen_front()
        elif total > _CHECKS_A_SECOND * budget.seconds_left and not gauges:
            menu.budget = Budget(min(_HOPELESS_SECONDS, menu.budget.seconds_left), budget.memory)
        search.prove_best()
        optimal = True
    menu.budget = Budget(min(_FRONT_SECONDS, budget.seconds_left * 0.9), budget.memory)
    with suppress(LimitReached):
        search.widen_front()
        search.prove_front()
        front = True
    return search, optimal, front


def _gauge(menu: Menu, requirement: Requirement, settings: Settings) -> tuple[Gauge, float]:
    name = requirement.name
    if name == "routes" or menu.moving(lambda pick: menu.model(pick).requirements):
        raise Unknown
    limit = requirement.complement if name in ("reliability", "availability") else requirement.limit
    return HazardGauge(menu) if name == "hazard" else SystemGauge(menu, name, settings), limit


def _risk(result: Result) -> float:
    risks = [
        (one.limit / one.value if one.value else math.inf)
        if one.margin is None
        else 1 / one.margin
        if one.margin
        else math.inf
        for one in result.requirements
    ]
    risk = max(risks, default=math.inf)
    # A file can fail on an untied target whatever its figures are.
    return math.inf if result.verdict in ("fail", "invalid") and risk <= 1 else risk


def _tidy(cost: float) -> float:
    return int(cost) if cost.is_integer() else cost
