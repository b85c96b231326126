"""From a result to its advice."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace

from blastnet.analysis.advice.changes import Lever
from blastnet.analysis.advice.conditions import condition_levers
from blastnet.analysis.advice.delays import delay_levers, scatter_levers
from blastnet.analysis.advice.floor import floor, is_most
from blastnet.analysis.advice.outages import Outages, intact_analyses
from blastnet.analysis.advice.parts import PartLevers
from blastnet.analysis.advice.pipework import pipework_levers
from blastnet.analysis.advice.places import Weights, place_levers, weighing_for, weights_of, weights_of_outages
from blastnet.analysis.advice.ranking import Tried, ranked
from blastnet.analysis.advice.sites import Sites
from blastnet.analysis.advice.trials import Evaluate, Trials, followed
from blastnet.analysis.catalogue import analysis_of
from blastnet.analysis.figures.cuts import single_points
from blastnet.analysis.figures.importance import Weighing
from blastnet.analysis.result import Advice, Outage, Result
from blastnet.analysis.study import NotApplicable, Study
from blastnet.analysis.vocabulary import vocabulary_of
from blastnet.loading.design import Design
from blastnet.model.contents import networks_of
from blastnet.solve.budget import Budget, LimitReached

_SECONDS_IN_A_CHECK, _BYTES_IN_A_CHECK = 1.5, 130e6
"""Counted effort, once for finding what weighs most and once for trying changes."""
_LINES_IN_A_CHECK = 3
_WEIGHING_TOLERANCE = 1e-3
_SLIGHT = 0.01
"""In a file that passes, a place with less than this share of the figure is not worth a trial."""
_GIVEN_UP = (LimitReached, NotApplicable, MemoryError)


def with_advice(study: Study, result: Result, budget: Budget, evaluate: Evaluate) -> Result:
    """For a check that fails: its largest contributors and the best changes, as far as they are cheap."""
    budget = replace(budget, memory=min(_BYTES_IN_A_CHECK, budget.memory))
    study = Study(study.model, replace(study.settings, tolerance=_WEIGHING_TOLERANCE))
    adviser, little = Adviser(study, result, evaluate), budget.effort(_SECONDS_IN_A_CHECK)
    if any(
        judgement.verdict == "fail" and judgement.name not in ("hazard", "routes") for judgement in result.requirements
    ):
        with suppress(*_GIVEN_UP):
            if study.has_cut_offs_or_air:
                for name in intact_analyses(study):
                    adviser.result = analysis_of(name)(study, adviser.result, little)
                adviser.outages = Outages(study, little).further
            else:
                adviser.weighing = Weighing(study, little)
                if followed(result) == "expected_lost":
                    adviser.lost = {point.name: point.lost or 1 for point in single_points(study, little)}
    weighing = adviser.weighing
    contributors = weighing.contributors(3) if weighing and not weighing.stopped else None
    advice = adviser.advice(_LINES_IN_A_CHECK, budget, _SECONDS_IN_A_CHECK)
    return replace(result, contributors=contributors or None, advice=advice or None)


@dataclass
class Adviser:
    """What is known already guides the choice of levers: the `weighing` of the system's failure, how many targets each
    single point has `lost`, the `outages`, and the result's timing and air.

    Afterwards `tried` has the changes behind the advice, best first, and `cut_short` whether some were not tried.
    """

    study: Study
    result: Result
    evaluate: Evaluate
    weighing: Weighing | None = None
    lost: Mapping[str, int] = field(default_factory=dict)
    outages: Mapping[str, Outage] = field(default_factory=dict)
    tried: list[Tried] = field(default_factory=list)
    cut_short: bool = False

    def advice(self, lines: int, budget: Budget, seconds: float) -> tuple[Advice, ...]:
        """Choosing the levers, and trying them, may each take `seconds` of counted effort."""
        figure = followed(self.result)
        before = self.result.figure(figure)
        if before is None or not before.bounds[0]:
            return ()
        try:
            model = self.study.model
            levers = list(self._levers(figure, budget.effort(seconds)))
            trials = Trials(model, self.result, self.study.settings, budget.effort(seconds), self.evaluate)
            left = None if figure in ("hazard", "out_of_sequence") else floor(trials, before, vocabulary_of(model))
            self.tried = ranked(levers, trials, before)[:lines]
        except LimitReached:
            self.cut_short = True
            return ()
        self.cut_short |= trials.cut_short
        changes = tuple(tried.advice(figure, before) for tried in self.tried)
        if left is None:
            return changes
        return (left, *changes) if is_most(left.after_bounds[0], before.bounds[1]) else (*changes, left)

    def _levers(self, figure: str, budget: Budget) -> Iterator[Lever]:
        model, result, design = self.study.model, self.result, self.study.model.origin
        if not isinstance(design, Design) or design.work > budget.most_work - budget.work:
            self.cut_short = True
            return
        sites = Sites(design, model.out)
        if figure == "hazard":
            assert model.hazards and result.hazards
            yield from condition_levers(sites, model.hazards, result.hazards)
            return
        if figure == "out_of_sequence":
            yield from scatter_levers(sites)
            return
        words, weights = vocabulary_of(model), self._weights(figure, budget)
        yield from pipework_levers(sites, result.air)
        if result.timing and any(network.timing and network.timing.cut_off for network in networks_of(model)):
            yield from delay_levers(sites, result.timing, self.outages)
        yield from PartLevers(sites, words, weights.by_name).levers(repairs=figure == "unavailability")
        places = place_levers(model, sites, words, weights)
        yield from (lever for lever in places if result.fails_a_requirement or lever.promise >= _SLIGHT)

    def _weights(self, figure: str, budget: Budget) -> Weights:
        model = self.study.model
        if judged := [network for network in networks_of(model) if network.has_cut_offs_or_air]:
            return weights_of_outages(model, judged[0], self.outages)
        with suppress(*_GIVEN_UP):
            if weighing := weighing_for(figure, self.study, self.result, budget) or self.weighing:
                return weights_of(model, weighing, self.lost if figure == "expected_lost" else {})
        return Weights()
