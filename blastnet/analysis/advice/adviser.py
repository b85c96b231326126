"""From a result to its advice."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import cached_property

from blastnet.analysis.advice.changes import Lever, networks
from blastnet.analysis.advice.conditions import condition_levers
from blastnet.analysis.advice.parts import Kinds
from blastnet.analysis.advice.places import Weights, place_levers, weighing_for, weights_of
from blastnet.analysis.advice.ranking import Tried, ranked
from blastnet.analysis.advice.ties import floor, is_most
from blastnet.analysis.advice.trials import Evaluate, Trials, figure_in, followed
from blastnet.analysis.explain.vocabulary import vocabulary_of
from blastnet.analysis.figures.importance import Weighing
from blastnet.analysis.result import Advice, Result
from blastnet.analysis.study import NotApplicable, Study
from blastnet.solve.budget import Budget, LimitReached

_SECONDS_IN_A_CHECK, _BYTES_IN_A_CHECK = 1.5, 130e6
"""Counted effort, once for weighing the parts and once for trying changes."""
_LINES_IN_A_CHECK = 3
_WEIGHING_TOLERANCE = 1e-3


def with_advice(study: Study, result: Result, budget: Budget, evaluate: Evaluate) -> Result:
    """For a check that fails: its largest contributors and the best changes, as far as they are cheap."""
    budget = replace(budget, memory=min(_BYTES_IN_A_CHECK, budget.memory))
    adviser = Adviser(study, result, budget, evaluate, _SECONDS_IN_A_CHECK)
    contributors = None
    if any(one.verdict == "fail" and one.name not in ("hazard", "routes") for one in result.requirements):
        weighing = adviser.weighing
        contributors = weighing.contributors(3) if weighing and not weighing.stopped else None
    return replace(result, contributors=contributors or None, advice=adviser.advice(_LINES_IN_A_CHECK) or None)


class Adviser:
    """Weighing and trying may each take `seconds` of counted effort.

    `lost` gives how many targets each single point loses. `tried` has the changes behind the advice, best first.
    """

    def __init__(self, study: Study, result: Result, budget: Budget, evaluate: Evaluate, seconds: float) -> None:
        self.study = Study(study.model, replace(study.settings, tolerance=_WEIGHING_TOLERANCE))
        self.model, self.settings, self.result = study.model, study.settings, result
        self.budget, self.evaluate, self.seconds = budget, evaluate, seconds
        self.figure, self.words = followed(result), vocabulary_of(study.model)
        self.lost: Callable[[], Mapping[str, int]] = dict
        self.tried: list[Tried] = []
        self.cut_short = False

    @cached_property
    def weighing(self) -> Weighing | None:
        """Of the system's failure."""
        with suppress(LimitReached, NotApplicable, MemoryError):
            return Weighing(self.study, self.budget.effort(self.seconds))
        return None

    def advice(self, lines: int) -> tuple[Advice, ...]:
        before = figure_in(self.result, self.figure)
        if before is None or not before.bounds[0]:
            return ()
        try:
            levers = list(self._levers())
            trials = Trials(self.model, self.result, self.settings, self.budget.effort(self.seconds), self.evaluate)
            left = floor(trials, before, self.words) if self.figure not in ("hazard", "out_of_sequence") else None
            self.tried = ranked(levers, trials, before)[:lines]
        except LimitReached:
            self.cut_short = True
            return ()
        self.cut_short = trials.cut_short
        changes = tuple(one.advice(self.figure, before) for one in self.tried)
        if left is None:
            return changes
        return (left, *changes) if is_most(left.after_bounds[0], before.bounds[1]) else (*changes, left)

    def _levers(self) -> Iterator[Lever]:
        model, result = self.model, self.result
        if self.figure == "hazard":
            assert model.hazards and result.hazards
            yield from condition_levers(model.hazards, result.hazards)
        elif self.figure != "out_of_sequence":
            weights = self._weights()
            yield from Kinds(model, self.words, weights.by_name).levers(repairs=self.figure == "unavailability")
            yield from place_levers(model, self.words, weights)

    def _weights(self) -> Weights:
        if any(one.is_judged for one in networks(self.model)):
            return Weights()
        with suppress(LimitReached, NotApplicable, MemoryError):
            own = weighing_for(self.figure, self.study, self.result, self.budget.effort(self.seconds))
            if weighing := own or self.weighing:
                return weights_of(self.model, weighing, self.lost() if self.figure == "expected_lost" else {})
        return Weights()
