"""A model in, a result out."""

from dataclasses import replace
from functools import partial

from blastnet.analysis.catalogue import analysis_of
from blastnet.analysis.requirements import judgements
from blastnet.analysis.result import Judgement, Result, Verdict, worst
from blastnet.analysis.settings import ANALYSES, Settings
from blastnet.analysis.study import NotApplicable, Study
from blastnet.model.codes import NEVER_STRICT
from blastnet.model.items import Network
from blastnet.model.limits import limit_message
from blastnet.model.metrics import METRICS
from blastnet.model.model import Model
from blastnet.model.outage import taken_out
from blastnet.model.problems import UNTIED_TARGET, InputError, Problem
from blastnet.model.walk import present
from blastnet.solve.budget import Budget, LimitReached

_FAILING_ERRORS = (UNTIED_TARGET, "routes-short")
_SHARE_OF_THE_REST = 0.6


def evaluate_model(model: Model, settings: Settings, budget: Budget | None = None, advise: bool = True) -> Result:
    """With `advise`, a model that fails also gets its largest contributors and what to change, where they are cheap."""
    budget = budget or settings.budget()
    try:
        model = taken_out(model, settings.out)
    except InputError as error:
        return Result(model.path, model.name, "invalid", error.problems)
    study = Study(model, settings)
    required = {METRICS[requirement.name].analysis for requirement in model.requirements}
    jobs = _analyses_to_run(study, required)
    result = Result(model.path, model.name, "undecided", by_pressure=study.has_cut_offs_or_air and _has_air(model))
    # Under cut-offs or air, the targets' figures come with the system's.
    quick = ("routes", "targets") if study.has_cut_offs_or_air else ("routes",)
    last = next((job for job in reversed(jobs) if job not in quick), None)
    for job in jobs:
        # What one leaves unused goes to the rest, and most finish at once.
        result = _attempt(
            study, result, job, job in required, budget.share(1 if job in (last, jobs[-1]) else _SHARE_OF_THE_REST)
        )
    result = replace(result, bounds=study.bounds or None, stopped_by=study.stopped_by)
    judged = judgements(model, result)
    _warn_of_later_periods(study, result, judged)
    if not model.requirements and (model.system or model.hazards):
        message = "nothing is required, so no figure can fail; add a limit, such as "
        study.report("warning", "no-requirement", message + f"`require: {{{_example(model)}}}`")
    if model.out and (model.records or model.uses_per_year is not None):
        study.remark("not-given", "an outage is no usual use, so the site's record and figures a year are not given")
    elif model.records or model.uses_per_year is not None:
        from blastnet.analysis.figures.records import with_records

        result = with_records(study, result)
    if advise:
        result = _advised(study, replace(result, requirements=judged, bounds=study.bounds or None), budget)
    problems = (*model.problems, *study.problems)
    verdict = worst([*(one.verdict for one in judged), verdict_of(problems, settings.strict)])
    notes = (*model.notes, *study.notes)
    result = replace(
        result, verdict=verdict, problems=problems, notes=notes, requirements=judged, bounds=study.bounds or None
    )
    return replace(result, verdict="undecided") if verdict == "pass" and result.says_nothing else result


def _analyses_to_run(study: Study, required: set[str]) -> list[str]:
    """Those that a verdict rests on come before those that were only asked for."""
    model = study.model
    always = {
        "intact": model.system and (model.out or study.has_cut_offs_or_air),
        "hazards": model.hazards,
        "system": model.system,
        "causes": model.causes,
    }
    needed = [*(name for name in ANALYSES if name in required), *sorted(required.difference(ANALYSES, always))]
    asked = [name for name in ANALYSES if name in study.settings.analyses and name not in required]
    return [*(name for name, applies in always.items() if applies), *needed, *asked]


def _warn_of_later_periods(study: Study, result: Result, judged: tuple[Judgement, ...]) -> None:
    estimate = result.hazards and result.hazards.exponential_estimate
    for met in (judgement for judgement in judged if judgement.name == "hazard" and judgement.verdict == "pass"):
        if estimate and estimate > met.limit:
            texts = (f"{estimate:.{digits}g}" for digits in range(3, 18))
            message = (
                f"the customary estimate, {next(text for text in texts if float(text) > met.limit)}, breaks the limit "
                "that this period meets: later periods may be worse than the first; check with a longer `period` "
                "as well"
            )
            study.report("warning", "estimate-breaks-limit", message, met.place)


def verdict_of(problems: tuple[Problem, ...], strict: bool) -> Verdict:
    errors = {problem.code for problem in problems if problem.severity == "error"}
    if errors.difference(_FAILING_ERRORS):
        return "invalid"
    return "fail" if errors or (strict and any(problem.code not in NEVER_STRICT for problem in problems)) else "pass"


def _has_air(model: Model) -> bool:
    return any(isinstance(item, Network) and item.air for item in present(model.system, model.definitions))


def _example(model: Model) -> str:
    return "reliability: 0.999" if model.system else "hazard: 1e-6"


def _attempt(study: Study, result: Result, job: str, required: bool, budget: Budget) -> Result:
    """One analysis; if it cannot be done, it says why and the others go on."""
    try:
        if job in ANALYSES and not study.model.system:
            raise NotApplicable("the file has no `system`")
        return analysis_of(job)(study, result, budget)
    except NotApplicable as reason:
        if job == "system":
            study.report("error", "cannot-answer", "the system cannot be judged: " + reason.message)
        elif required:
            place = next(one.place for one in study.model.requirements if METRICS[one.name].analysis == job)
            study.report("error", "cannot-answer", "this requirement cannot be judged: " + reason.message, place)
        else:
            study.report("warning", "analysis-skipped", f"no `{job}`: " + reason.message)
    except (LimitReached, MemoryError) as reached:
        limit = reached.limit if isinstance(reached, LimitReached) else "memory-limit"
        study.stopped_by = study.stopped_by or limit
        message = f"no `{job}`: " + limit_message(limit, "came first")
        study.report("warning", "limit-reached", message)
    except InputError as error:
        study.problems += [problem for problem in error.problems if problem not in study.problems]
    return result


def _advised(study: Study, result: Result, budget: Budget) -> Result:
    plainly = partial(evaluate_model, advise=False)
    if study.model.mission is not None:
        from blastnet.analysis.advice.leaks import note_leaks

        note_leaks(study, result, budget, plainly)
    if any(judgement.verdict == "fail" and judgement.risk for judgement in result.requirements):
        from blastnet.analysis.advice.adviser import with_advice

        result = with_advice(study, result, budget, plainly)
    return result
