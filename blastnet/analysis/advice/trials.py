"""The figure that advice follows, and what it is in a changed model."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple, TypeAlias

from blastnet.analysis.requirements import worst_met
from blastnet.analysis.result import Figure, Result
from blastnet.analysis.settings import Settings
from blastnet.loading.design import Design
from blastnet.loading.editing.revision import Edit
from blastnet.model.items import Network
from blastnet.model.metrics import METRICS
from blastnet.model.model import Model, Requirement
from blastnet.model.outage import taken_out
from blastnet.model.problems import UNTIED_TARGET, InputError
from blastnet.model.walk import present
from blastnet.solve.budget import WORK_A_SECOND, Budget

Evaluate: TypeAlias = Callable[[Model, Settings, Budget], Result]

_TOLERANCE, _STATE_TOLERANCE, _SAMPLED_TOLERANCE = 1e-3, 3e-2, 0.15
"""Advice is shown to three digits; to two where states are evaluated one by one, and as a range if they are sampled."""
_SHARE_OF_A_TRIAL_BY_STATES = 1 / 3
"""Of all the effort. Under cut-offs or air, a trial that is ended early still has useful bounds."""
_WORK_A_TRIAL, _WORK_AN_ITEM, _WORK_A_LINK = 2e5, 4e3, 2e3
"""Building and planning a model, which the solver does not count in full."""
_WORK_TO_READ_A_LINK = 4e3
_TIMES_THE_COSTLIEST = 5
"""A trial is ended when it has cost this many times more than any before it, so that others have their turn."""


class Outcome(NamedTuple):
    """`passes` is None where nothing is required, or the bounds leave it open."""

    figure: Figure
    passes: bool | None
    result: Result
    model: Model


def followed(result: Result) -> str:
    """The metric that advice sets out to lower: the risk of the worst-met requirement."""
    worst = worst_met(result.requirements)
    return (worst and METRICS[worst.name].risk) or ("failure" if result.system else "hazard")


class Trials:
    """Evaluates changed forms of one model, until the work that `budget` allows is done."""

    def __init__(self, model: Model, result: Result, settings: Settings, budget: Budget, evaluate: Evaluate) -> None:
        self.model, self.result, self.budget, self.evaluate = model, result, budget, evaluate
        self.figure = followed(result)
        sampled = result.system and result.system.method == "simulated"
        enough = _SAMPLED_TOLERANCE if sampled else _STATE_TOLERANCE
        self.settings = replace(
            settings,
            analyses=(),
            out=(),
            method="auto",
            tolerance=settings.tolerance and max(settings.tolerance, _TOLERANCE),
            state_tolerance=settings.state_tolerance and max(settings.state_tolerance, enough),
        )
        self.cut_short = False
        """Whether some trial was not made, or not finished, for want of effort or time."""
        items = list(present(model.system, model.definitions))
        self._link_count = sum(len(item.links) for item in items if isinstance(item, Network))
        self._overhead = _overhead(model, len(items), self._link_count)
        self._costliest = math.inf
        self._most = (budget.most_work - budget.work) * (_SHARE_OF_A_TRIAL_BY_STATES if result.connected else 1)
        untouched = [judgement.verdict for judgement in result.requirements if not self._touches(judgement.name)]
        self._other_verdicts = untouched + ["fail" for problem in model.problems if problem.code == UNTIED_TARGET]

    def spent(self, more: float = 0.0) -> bool:
        """Asked before each trial, with any `more` work that this one needs."""
        over = self.budget.work + self._overhead + more >= self.budget.most_work or self.budget.seconds_left <= 0
        self.cut_short |= over
        return over

    def of_edits(self, design: Design, edits: Sequence[Edit]) -> Outcome | None:
        """None too if the edited file is not valid, as where they would make the members of a group unlike."""
        # The links of a hole list or a layout are made anew at each reading, though no document holds them.
        reading = max(design.work, _WORK_TO_READ_A_LINK * self._link_count)
        if self.spent(reading):
            return None
        self.budget.spend(reading)
        try:
            return self.of(taken_out(design.tried(edits), self.model.out))
        except InputError:
            return None

    def of(self, model: Model, figure: str | None = None) -> Outcome | None:
        """Judged on all that the file requires; or, given a `figure`, on the limits to that alone."""
        if self.spent():
            return None
        budget, before = self.budget, self.budget.work
        budget.spend(self._overhead)
        share = budget.effort(min(_TIMES_THE_COSTLIEST * self._costliest, self._most) / WORK_A_SECOND)
        result = self.evaluate(self._asking(model, figure), self.settings, share)
        if any(problem.code == "limit-reached" for problem in result.problems):
            self.cut_short = True
        elif figure is None:
            cost = max(budget.work - before, WORK_A_SECOND / 10)
            self._costliest = cost if math.isinf(self._costliest) else max(self._costliest, cost)
        if result.verdict == "invalid" or (found := result.figure(figure or self.figure)) is None:
            return None
        verdicts = {
            *(judgement.verdict for judgement in result.requirements),
            *(() if figure else self._other_verdicts),
        }
        return Outcome(found, False if "fail" in verdicts else True if verdicts == {"pass"} else None, result, model)

    def _touches(self, requirement: str) -> bool:
        """No lever for a hazard alters the system, or the other way round, and none takes a route away."""
        is_met = any(
            judgement.name == requirement and judgement.verdict == "pass" for judgement in self.result.requirements
        )
        return not (requirement == "routes" and is_met) and (requirement == "hazard") == (self.figure == "hazard")

    def _asking(self, model: Model, figure: str | None) -> Model:
        def wanted(one: Requirement) -> bool:
            return METRICS[one.name].risk == figure if figure else self._touches(one.name)

        required = tuple(filter(wanted, model.requirements))
        model = replace(model, requirements=required, causes=(), records=None, uses_per_year=None)
        model = replace(model, problems=(), allow=frozenset())
        return replace(model, system=None) if (figure or self.figure) == "hazard" else replace(model, hazards=None)


def _overhead(model: Model, items: int, links: int) -> float:
    named = sum(map(len, model.hazards.situations.values())) if model.hazards else 0
    return _WORK_A_TRIAL * (1 + named / 4) + _WORK_AN_ITEM * items + _WORK_A_LINK * links
