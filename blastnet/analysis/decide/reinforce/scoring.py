"""The true figure of the network with a set of ties added, from the solver."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from blastnet.analysis.decide.reinforce.candidates import Candidates, Ties
from blastnet.analysis.evaluation import evaluate_model
from blastnet.analysis.requirements import judgements, worst_met
from blastnet.analysis.result import Figure, Judgement, Result, Verdict, worst
from blastnet.analysis.settings import ANALYSES, Settings
from blastnet.analysis.study import Solved, Study
from blastnet.model.items import Fixed, Member, Network, Series
from blastnet.model.metrics import METRICS
from blastnet.model.model import Model
from blastnet.model.problems import InputError
from blastnet.model.walk import spread
from blastnet.solve.budget import Budget, LimitReached
from blastnet.solve.certified.certify import bounded_root
from blastnet.solve.certified.plan import Plan
from blastnet.solve.circuit.reduce import GateList
from blastnet.solve.pair import Pair

FIGURES = ("failure", "expected_lost", "target_failure", "unavailability")
"""The metrics that new links can be chosen to lower."""
_WORK_A_SOLVE, _WORK_A_LINK, _WORK_A_COLUMN = 2e5, 3e3, 6e3
"""Building a model and its circuit, which the solver does not count."""
_SLOWER_FOR_EACH_TARGET = 8
_FEWEST_IN_A_BATCH = 3
_DIGITS = 11


class Score(NamedTuple):
    """`shortfall` is 0 where every requirement that counts is met, and `aim` is the figure most in need of help.

    `crowd` is a smooth stand-in for the worst target's failure, which also falls when one of two equals is helped.
    """

    figure: Figure
    verdict: Verdict
    untied: int
    shortfall: float
    aim: str
    crowd: float
    metres: float = 0.0

    @property
    def rank(self) -> tuple[float, ...]:
        """Figures that differ only by rounding are equal, and then shorter ties are better."""
        return self.shortfall, _rounded(self.figure.value), self.untied, self.crowd, self.metres

    @property
    def promise(self) -> tuple[float, ...]:
        """The rank of a set that is still to be added to."""
        return self.untied, self.crowd if self.aim == "target_failure" else 0, *self.rank


def settings_for(metric: str, settings: Settings) -> Settings:
    return replace(settings, analyses=tuple({METRICS[metric].analysis}.intersection(ANALYSES)))


def figure_or_refusal(result: Result, metric: str) -> Figure:
    """Raises what kept the figure from being worked out."""
    if figure := result.figure(metric):
        return figure
    if result.verdict == "invalid":
        raise InputError(result.problems)
    if skipped := [problem for problem in result.problems if problem.code == "analysis-skipped"]:
        raise InputError([replace(skipped[-1], severity="error", code="cannot-answer")])
    raise LimitReached(result.stopped_by or "time-limit")


def most_in_need(judged: Iterable[Judgement]) -> str | None:
    """The risk of the worst-met requirement, among those that new links can lower."""
    worst = worst_met(judgement for judgement in judged if METRICS[judgement.name].risk in FIGURES)
    return METRICS[worst.name].risk if worst else None


class Scorer:
    """With `required`, the file's requirements on the system count too. `scores` keeps all that has been scored."""

    def __init__(self, candidates: Candidates, figure: str, required: bool, settings: Settings, budget: Budget) -> None:
        self.candidates, self.figure, self.required, self.budget = candidates, figure, required, budget
        self.settings = replace(settings_for(figure, settings), strict=False)
        self.requirements = tuple(
            requirement for requirement in candidates.model.requirements if required and requirement.name != "hazard"
        )
        figures = {figure, *(METRICS[requirement.name].risk for requirement in self.requirements)}
        self.batches = (
            figures == {"failure"} and not candidates.network.has_cut_offs_or_air and settings.method == "auto"
        )
        self._a_link = _WORK_A_LINK * (1 if figures == {"failure"} else _SLOWER_FOR_EACH_TARGET)
        self.scores: dict[Ties, Score] = {}
        self._all_tied = not _untied(candidates.network)

    def __call__(self, sets: Sequence[Ties]) -> list[Score]:
        """Sets whose ties start at the same nodes are one batch: together they make the network little wider."""
        alike: dict[Ties, list[Ties]] = {}
        for ties in dict.fromkeys(sets):
            if ties not in self.scores:
                alike.setdefault(self.starts(ties), []).append(ties)
        for group in alike.values():
            if self.batches and len(group) >= _FEWEST_IN_A_BATCH:
                self._score_together(group)
            else:
                self.scores.update((ties, self.score(ties, self.settings, self.budget)) for ties in group)
        return [self.scores[ties] for ties in sets]

    def begin_with(self, unchanged: Result) -> None:
        """The network with no ties has been checked already."""
        names = {requirement.name for requirement in self.requirements}
        own = replace(
            unchanged, requirements=tuple(judgement for judgement in unchanged.requirements if judgement.name in names)
        )
        self.scores[()] = self._scored(own, self.model(self.candidates.network), _untied(self.candidates.network))

    def starts(self, ties: Ties) -> Ties:
        return tuple(self.candidates.tails[list(ties)].tolist())

    def score(self, ties: Ties, settings: Settings, budget: Budget) -> Score:
        network = self.candidates.network_with(ties)
        return self.score_of(self.model(network), network, settings, budget)._replace(metres=self._metres(ties))

    def score_of(self, model: Model, network: Network, settings: Settings, budget: Budget) -> Score:
        result = evaluate_model(model, settings, budget, advise=False)
        budget.tick()
        return self._scored(result, model, 0 if self._all_tied else _untied(network))

    def model(self, network: Network) -> Model:
        """With nothing in it but what is scored."""
        self.budget.spend(_WORK_A_SOLVE + self._a_link * len(network.links))
        model = self.candidates.model_with(network)
        return replace(
            model,
            hazards=None,
            causes=(),
            requirements=self.requirements,
            problems=(),
            records=None,
            uses_per_year=None,
        )

    def _score_together(self, group: Sequence[Ties]) -> None:
        """Every tie of the group is in the network, in series with a switch that each column turns on or off."""
        candidates, budget = self.candidates, self.budget
        switches = {tie: Fixed(0.5, 0.5) for ties in group for tie in ties}
        links = [
            link._replace(via=Series((Member(link.via or Fixed(0.0, 1.0)), Member(switch))))
            for tie, switch in switches.items()
            for link in [candidates.link(tie)]
        ]
        study = Study(self.model(candidates.network_with(list(switches), links)), self.settings)
        circuit = study.circuit(budget)
        row = {id(leaf): row for row, leaf in enumerate(circuit.leaves)}
        budget.need(32 * len(circuit.leaves) * len(group))
        budget.spend(_WORK_A_COLUMN * len(group))
        works, fails = np.repeat(study.leaves(circuit, budget), len(group), axis=-1)
        for tie, switch in switches.items():
            works[row[id(switch)]] = [tie in ties for ties in group]
            fails[row[id(switch)]] = 1 - works[row[id(switch)]]
        plan = Plan(GateList(circuit.gates), circuit.system, budget)
        certified = bounded_root(plan, Pair(works, fails), self.settings.tolerance, budget)
        if certified.stopped or not certified.answer:
            raise LimitReached(certified.stopped or "time-limit")
        solved = Solved.of(certified.answer)
        for column, ties in enumerate(group):
            result = Result(None, None, "undecided", system=solved.chance(column))
            untied = 0 if self._all_tied else _untied(candidates.network_with(ties))
            score = self._scored(replace(result, requirements=judgements(study.model, result)), study.model, untied)
            self.scores[ties] = score._replace(metres=self._metres(ties))

    def _metres(self, ties: Ties) -> float:
        return sum(self.candidates.length(tie) or 0.0 for tie in ties)

    def _scored(self, result: Result, model: Model, untied: int) -> Score:
        unmet = [judgement for judgement in result.requirements if judgement.verdict != "pass"]
        verdict = worst([*(judgement.verdict for judgement in unmet), "fail" if untied and self.required else "pass"])
        shortfall = math.fsum(_shortfall(judgement, model) for judgement in unmet) + (untied + 1e-9) * (
            verdict != "pass"
        )
        failures = np.array(list((result.targets or {}).values()))
        most = failures.max(initial=0)
        aim = most_in_need(unmet) or (
            "routes" if any(judgement.name == "routes" for judgement in unmet) else self.figure
        )
        return Score(
            figure_or_refusal(result, self.figure),
            verdict,
            untied,
            _rounded(shortfall),
            aim,
            _rounded(most * np.linalg.norm(failures / most, 8)) if most else 0.0,
        )


def _shortfall(unmet: Judgement, model: Model) -> float:
    if unmet.name != "routes":
        return -math.log(min(max(unmet.margin or 0.0, 1e-300), 1.0))
    from blastnet.model.routes import route_report

    return sum(unmet.limit - shortfall.routes for shortfall in route_report(model, int(unmet.limit)).short)


def _untied(network: Network) -> int:
    return len(network.targets.keys() - spread(network.sources, network.onward()))


def _rounded(value: float) -> float:
    return float(f"{value:.{_DIGITS}g}")
