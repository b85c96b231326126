"""Why a file has its figure: the working, the weak points, and what to change."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, TypeVar

from blastnet.analysis.advice.adviser import Adviser
from blastnet.analysis.advice.doubling import may_fail
from blastnet.analysis.advice.independence import Doubled, Independence, independence
from blastnet.analysis.advice.leaks import note_leaks
from blastnet.analysis.advice.outages import Outages, intact_analyses
from blastnet.analysis.advice.trials import Trials, followed
from blastnet.analysis.advice.twins import without_twins
from blastnet.analysis.answer import INTERNAL, Answer, given
from blastnet.analysis.catalogue import analysis_of
from blastnet.analysis.evaluation import evaluate_model
from blastnet.analysis.explain import single_points, unserved
from blastnet.analysis.explain.ladder_working import LadderWorking, ladder_working
from blastnet.analysis.explain.working import Working, working
from blastnet.analysis.figures import cuts
from blastnet.analysis.figures.chain import ladders
from blastnet.analysis.figures.cuts import SinglePoint
from blastnet.analysis.figures.hazards import time_dangerous
from blastnet.analysis.figures.importance import Weighing
from blastnet.analysis.figures.targets import targets
from blastnet.analysis.requirements import worst_met
from blastnet.analysis.result import RESULT_VERSION, Advice, Contributor, Interval, Outage, Result, json_value
from blastnet.analysis.settings import Settings
from blastnet.analysis.study import NotApplicable, Study
from blastnet.analysis.vocabulary import GENERAL, Vocabulary, vocabulary_of
from blastnet.model.contents import networks_of
from blastnet.model.items import Fixed, Item, Timed
from blastnet.model.laws import Exponential
from blastnet.model.model import Model
from blastnet.model.outage import holders, taken_out
from blastnet.model.problems import InputError
from blastnet.model.rewriting import rewritten
from blastnet.model.sentences import Key, Sentence, first_few
from blastnet.solve.budget import WORK_A_SECOND, Budget, EffortSpent, LimitReached

Found = TypeVar("Found")

_SHOWN = 5
_LADDERS_SHOWN = 2
_ENOUGH = 1e-4
"""Weak points are shown to three digits."""
_SHARE_OF_THE_LIMIT = 1 / 5
"""The effort that each part of an explanation may take, in seconds of the time limit."""
_MODEST_BYTES = 700e6
"""Link by link, a long ladder would take all that there is to say what its matrix already has."""
_TRIAL_SECONDS = {True: 3.0, False: 0.5}
_TRIAL_CHECKS = {True: 4, False: 1}
"""By whether they are needed, changes are tried for this much effort, or for this many checks' worth if more."""
_SECONDS_FOR_A_GUIDE = 1.5
_SHARE_FOR_THE_FIGURES = 0.7
"""Of the time limit. Figures that would use all of any limit must leave some for their explanation."""
_WIDEST_WEIGHING = 1e-2

_plainly = partial(evaluate_model, advise=False)


@dataclass(frozen=True, repr=False)
class Explanation(Answer):
    """`single_points` and `targets` are whole, worst first. What could not be given is named in `left_out`.

    The advice is in `result`, and so are timing, air and outages where the network has cut-offs or air.
    """

    result: Result
    working: Working | None
    ladders: tuple[LadderWorking, ...]
    single_points: tuple[SinglePoint, ...] | None
    targets: Mapping[str, float] | None
    targets_method: str | None
    contributors: tuple[Contributor, ...] | None
    time_dangerous: Mapping[str, float]
    left_out: tuple[str, ...]
    always_fails: bool = False
    independence: Independence | None = None
    cut_offs: unserved.CutOffs | None = None
    shortage: unserved.Shortage | None = None
    targets_bounds: Mapping[str, Interval] | None = field(default=None, metadata=INTERNAL)
    words: Vocabulary = field(default=GENERAL, metadata=INTERNAL)

    _main_table = "single_points"

    def _lists(self) -> Mapping[str, Callable[[], Any]]:
        lists = {**super()._lists(), "advice": given(self.result.advice or ())}
        if self.targets:
            bounds = {"targets": self.targets_bounds, "method": self.targets_method} if self.targets_bounds else None
            lists["targets"] = partial(replace(self.result, targets=self.targets, bounds=bounds).table, "targets")
        if self.cut_offs:
            lists |= {"exposures": given(self.cut_offs.exposures), "late": given(self.cut_offs.late or ())}
        return lists | ({"causes": given(self.shortage.causes or ())} if self.shortage else {})

    def to_dict(self) -> dict[str, Any]:
        return {"version": RESULT_VERSION, "verdict": self.result.verdict, **json_value(self)}


def explain(
    model: Model, settings: Settings, budget: Budget | None = None, advise: bool = True, known: Result | None = None
) -> Explanation:
    """A model's explanation. Without `advise` it has only what a drawing shows: figures, targets and single points.

    `known` is this model's result under these settings. What it holds is not worked out again.
    """
    return _Explainer(taken_out(model, settings.out), settings, budget or settings.budget(), known).explanation(advise)


class _Explainer:
    def __init__(self, model: Model, settings: Settings, budget: Budget, known: Result | None) -> None:
        self.model, self.budget, self.known = model, budget, known
        self.has_cut_offs_or_air = any(network.has_cut_offs_or_air for network in networks_of(model))
        if self.has_cut_offs_or_air:
            # The states that give the system's figure give the targets' too.
            settings = replace(settings, analyses=(*settings.analyses, "targets"))
        before = budget.work
        self.result = known or _plainly(model, settings, budget.share(_SHARE_FOR_THE_FIGURES))
        self.checked = (budget.work - before) / WORK_A_SECOND
        self.seconds = settings.time_limit * _SHARE_OF_THE_LIMIT
        self.settings = replace(settings, tolerance=settings.tolerance and max(settings.tolerance, _ENOUGH))
        self.study = Study(model, self.settings)
        self.left_out: list[str] = []
        self._weighed: Weighing | None = None

    def explanation(self, advise: bool) -> Explanation:
        model, study, system = self.model, self.study, self.result.system
        if not self.known:
            note_leaks(study, self.result, self.budget, _plainly)
        always = self._always_fails()
        outages = self._outages() if self.has_cut_offs_or_air else None
        further = outages.further if outages else None
        # What to change comes first, so that no slower part can use up its time.
        advice = self.result.advice or (self._advice(further or {}, always) if advise else ())
        hangs_on = self._independence() if advise and self.result.verdict == "pass" else None
        steps = self._attempt("the working", partial(working, study, system)) if system and advise else None
        chains = [
            self._attempt("a step matrix", partial(ladder_working, study, number))
            for number in range(len(ladders(study)[:_LADDERS_SHOWN]) if advise else 0)
        ]
        failures, ends, method = self._targets()
        single = () if always else self._single_points(outages)
        weighing = self._attempt("the parts that matter most", self._weighing) if advise and not always else None
        result, site = self.result, model.hazards
        shot = next((network for network in networks_of(model) if network.timing and network.timing.cut_off), None)
        return Explanation(
            replace(result, advice=advice or None, notes=tuple(dict.fromkeys([*result.notes, *study.notes]))),
            steps,
            tuple(chain for chain in chains if chain),
            single,
            failures,
            method,
            weighing.contributors(_SHOWN) if weighing else None,
            {name: time_dangerous(site, name) for name in site.conditions} if site else {},
            always_fails=always,
            independence=hangs_on,
            cut_offs=unserved.cut_offs(shot, result.timing, further) if shot and result.timing else None,
            shortage=unserved.shortage(result.air, further, self._worst_off() if advise else None)
            if result.air
            else None,
            left_out=tuple(self.left_out),
            targets_bounds=ends,
            words=vocabulary_of(model),
        )

    def _attempt(self, what: str, work: Callable[[Budget], Found]) -> Found | None:
        """What does not apply to a file is passed over; what cannot be given for it is named."""
        if not self.model.system:
            return None
        try:
            return work(self.budget.effort(self.seconds))
        except NotApplicable as reason:
            self.left_out += [Sentence(what, " (", reason.message, ")")] if self.has_cut_offs_or_air else []
        except EffortSpent:
            self.left_out.append(f"{what} (too much work for this time limit)")
        except (LimitReached, MemoryError) as reached:
            limit = reached.limit if isinstance(reached, LimitReached) else "memory-limit"
            self.left_out.append(f"{what} ({limit.replace('-', ' ')})")
        return None

    def _trials(self, model: Model, result: Result) -> Trials:
        return Trials(model, result, self.settings, self.budget.effort(self._trial_seconds(True)), _plainly)

    def _trial_seconds(self, needed: bool) -> float:
        return min(self.seconds, max(_TRIAL_SECONDS[needed], _TRIAL_CHECKS[needed] * self.checked))

    def _always_fails(self) -> bool:
        """A reliability of 0 may also be one that is too small for a float, so it is tried with nothing failing."""
        system = self.result.system
        if not system or system.reliability_bounds[0]:
            return False
        sound = rewritten(replace(self.model, requirements=()), _made_sound)
        found = self._trials(sound, self.result).of(sound, "failure")
        if not found or not found.result.system or found.result.system.reliability_bounds[1]:
            return False
        # Under cut-offs or air a failure can also help, so "always" would say too much.
        how = "fails" if self.has_cut_offs_or_air else "always fails: it does so"
        self.study.remark("always-fails", f"the system {how} even when everything works that can")
        return True

    def _targets(self) -> tuple[dict[str, float] | None, Mapping[str, Interval] | None, str | None]:
        failures, bounds = self.result.targets, self.result.bounds or {}
        if not failures and (self.known or not self.has_cut_offs_or_air) and holders(self.model):
            found = self._attempt(
                f"each {vocabulary_of(self.model).target}'s failure", partial(targets, self.study, self.result)
            )
            failures, bounds = found.targets if found else None, self.study.bounds
        if not failures:
            return None, None, None
        ordered = dict(sorted(failures.items(), key=lambda entry: -entry[1]))
        return ordered, bounds.get("targets"), bounds["method"] if "targets" in bounds else "exact"

    def _outages(self) -> Outages | None:
        """The effect of each single outage. They are also added to `self.result`, with its timing or air."""
        for name in intact_analyses(self.study):
            if getattr(self.result, name) is None:
                self.result = self._attempt(name, partial(analysis_of(name), self.study, self.result)) or self.result
        if found := self._attempt("outages, and the single points that come from them", partial(Outages, self.study)):
            listed = {name: outage for name, outage in found.whole.items() if outage.kind != "target"}
            self.result = replace(self.result, outages=listed)
        return found

    def _single_points(self, outages: Outages | None) -> tuple[SinglePoint, ...] | None:
        if not self.has_cut_offs_or_air:
            return self._attempt("single points of failure", self._points)
        return single_points.of_outages(self.model, outages) if outages else None

    def _weighing(self, budget: Budget) -> Weighing:
        if self._weighed is None:
            weighing = Weighing(self.study, _modest(budget))
            if weighing.forcing.width() > _WIDEST_WEIGHING:
                raise EffortSpent if weighing.stopped != "memory-limit" else LimitReached(weighing.stopped)
            self._weighed = weighing
        return self._weighed

    def _points(self, budget: Budget) -> tuple[SinglePoint, ...]:
        points = cuts.single_points(self.study, _modest(budget))
        if any(point.failure == 1 for point in points):
            budget.tick()  # A figure that a limit kept back is given as 1, and must not be shown.
        return points

    def _advice(self, outages: Mapping[str, Outage], always: bool) -> tuple[Advice, ...]:
        if self.result.verdict == "invalid":
            return ()
        adviser = Adviser(self.study, self.result, _plainly, outages=outages)
        if self.model.system and not (self.has_cut_offs_or_air or always):
            little = self.budget.effort(min(self.seconds, _SECONDS_FOR_A_GUIDE))
            with suppress(LimitReached, NotApplicable, MemoryError):
                adviser.weighing = self._weighing(little)
                if followed(self.result) == "expected_lost":
                    adviser.lost = {point.name: point.lost or 1 for point in self._points(little)}
        advice = adviser.advice(_SHOWN, self.budget, self._trial_seconds(self.result.fails_a_requirement))
        if adviser.cut_short and (self.result.fails_a_requirement or not adviser.tried):
            self.left_out.append(f"{'some ' if adviser.tried else ''}changes to try (too much work)")
        best = adviser.tried[0] if adviser.tried else None
        if not best or not self.result.fails_a_requirement or not best.outcome.passes:
            return advice
        if not any(change.assumes_independence for change in best.changes):
            return advice
        improved, result = best.outcome.model, best.outcome.result
        if not (found := independence(Doubled(improved), self._trials(improved, result), result)):
            return advice
        already = tuple(Doubled(self.model).names)
        where = f", on the new pairs and on what is doubled already ({first_few(already, _SHOWN)})," if already else ""
        line = next(line for line in advice if line.kind != "floor")
        before = self.result.figure(line.figure)
        assert before
        warned = best.advice(line.figure, before, f"if independent; at a beta of {found.beta:g}{where} it fails again")
        return tuple(warned if other is line else other for other in advice)

    def _independence(self) -> Independence | None:
        required = tuple(
            judgement for judgement in self.result.requirements if judgement.name not in ("hazard", "routes")
        )
        if not required:
            return None
        doubled, result = Doubled(self.model), replace(self.result, requirements=required)
        trials = self._trials(self.model, result)
        found = independence(doubled, trials, result)
        what = "whether a common cause would fail it"
        if trials.cut_short and not found:
            self.left_out.append(f"{what} (it could not be decided in the effort allowed)")
        if doubled.unmodelled:
            parts = first_few(doubled.unmodelled, _SHOWN)
            self.left_out.append(f"{what}, for {parts} (`common` cannot stand beside it)")
        if found:
            message = Sentence(
                f"this pass hangs on doubled parts ({first_few(found.parts, _SHOWN)}) failing independently: "
                f"with a common cause of beta {found.beta:g} it would fail ",
                Key(found.requirement),
                f", and with {found.passes_at:g} it still passes" if found.passes_at else "",
                "; state the site's own figure, as `common: {beta: ...}`",
            )
            self.study.remark("rests-on-independence", message)
        else:
            self._note_twins(result)
        return found

    def _note_twins(self, passing: Result) -> None:
        with suppress(LimitReached):
            alone = without_twins(self.model)
            outcome = self._trials(self.model, passing).of(alone) if alone else None
            if outcome and (worst := worst_met(outcome.result.requirements)) and worst.verdict == "fail":
                message = Sentence(
                    "this pass hangs on like trains, or like links side by side, failing independently: if they always "
                    "failed together it would fail ",
                    Key(worst.name),
                    "; make their parts `elements`, and state the site's own figure under `groups`",
                )
                self.study.remark("rests-on-independence", message)
                self.left_out.append("the beta at which it would fail (no one beta fits like trains or like links)")

    def _worst_off(self) -> unserved.WorstOff | None:
        def steady(budget: Budget) -> unserved.WorstOff:
            result, bounds = self.result, self.result.bounds or {}
            if not (result.availability and result.availability.targets):
                try:
                    result, bounds = analysis_of("availability")(self.study, result, budget), self.study.bounds
                except InputError:
                    raise NotApplicable("every part that fails in time needs a `repair`") from None
            if not (each := result.availability and result.availability.targets):
                raise EffortSpent
            return unserved.worst_off(each, bounds.get("availability", {}).get("targets", {}), bounds.get("method", ""))

        what = "hours a year without air"
        if self.model.mission is None:
            self.left_out.append(f"{what} (they need failure rates and `repair` times)")
            return None
        return self._attempt(what, steady)


def _modest(budget: Budget) -> Budget:
    return replace(budget, memory=min(budget.memory, _MODEST_BYTES))


def _made_sound(_: object, __: Item, item: Item) -> Item:
    if isinstance(item, Timed):
        return replace(item, law=Exponential(0.0))
    return Fixed(0.0, 1.0) if may_fail(item) else item
