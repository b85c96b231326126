"""A model in, a result out."""

from dataclasses import replace
from functools import partial

from blastnet.analysis.catalogue import analysis_of
from blastnet.analysis.requirements import judgements
from blastnet.analysis.result import Result, Verdict, worst
from blastnet.analysis.settings import ANALYSES, Settings
from blastnet.analysis.study import NotApplicable, Study
from blastnet.model.codes import NEVER_STRICT
from blastnet.model.contents import networks_of
from blastnet.model.limits import limit_message
from blastnet.model.metrics import METRICS
from blastnet.model.model import Model
from blastnet.model.outage import taken_out
from blastnet.model.problems import UNTIED_TARGET, InputError, Problem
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
    result = _figures(study, budget)
    result = _with_record(study, _judged(study, result))
    if advise:
        result = _advised(study, result, budget)
    return _with_verdict(study, result)


def _figures(study: Study, budget: Budget) -> Result:
    model = study.model
    required = {METRICS[requirement.name].analysis for requirement in model.requirements}
    analyses = _analyses_to_run(study, required)
    by_pressure = any(network.air for network in networks_of(model))
    result = Result(model.path, model.name, "undecided", by_pressure=by_pressure)
    # Under cut-offs or air, the targets' figures come with the system's.
    quick = ("routes", "targets") if study.has_cut_offs_or_air else ("routes",)
    last = next((name for name in reversed(analyses) if name not in quick), None)
    for name in analyses:
        # What one leaves unused goes to the rest, and most finish at once.
        share = budget.share(1 if name in (last, analyses[-1]) else _SHARE_OF_THE_REST)
        result = _attempt(study, result, name, name in required, share)
    return replace(result, bounds=study.bounds or None, stopped_by=study.stopped_by)


def _judged(study: Study, result: Result) -> Result:
    model = study.model
    result = replace(result, requirements=judgements(model, result))
    _warn_of_later_periods(study, result)
    if not model.requirements and (model.system or model.hazards):
        example = "reliability: 0.999" if model.system else "hazard: 1e-6"
        message = f"nothing is required, so no figure can fail; add a limit, such as `require: {{{example}}}`"
        study.report("warning", "no-requirement", message)
    return result


def _with_record(study: Study, result: Result) -> Result:
    """With the figures a year, and the test against the site's record, if the file gives what they need."""
    model = study.model
    if not model.records and model.uses_per_year is None:
        return result
    if model.out:
        study.remark("not-given", "an outage is no usual use, so the site's record and figures a year are not given")
        return result
    from blastnet.analysis.figures.records import with_records

    return replace(with_records(study, result), bounds=study.bounds or None)


def _with_verdict(study: Study, result: Result) -> Result:
    problems, notes = (*study.model.problems, *study.problems), (*study.model.notes, *study.notes)
    verdicts = [judgement.verdict for judgement in result.requirements]
    verdict = worst([*verdicts, verdict_of(problems, study.settings.strict)])
    result = replace(result, verdict=verdict, problems=problems, notes=notes)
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


def _warn_of_later_periods(study: Study, result: Result) -> None:
    estimate = result.hazards and result.hazards.exponential_estimate
    for met in (
        judgement for judgement in result.requirements if judgement.name == "hazard" and judgement.verdict == "pass"
    ):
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


def _attempt(study: Study, result: Result, name: str, required: bool, budget: Budget) -> Result:
    """One analysis; if it cannot be done, it says why and the others go on."""
    try:
        if name in ANALYSES and not study.model.system:
            raise NotApplicable("the file has no `system`")
        return analysis_of(name)(study, result, budget)
    except NotApplicable as reason:
        if name == "system":
            study.report("error", "cannot-answer", "the system cannot be judged: " + reason.message)
        elif required:
            place = next(
                requirement.place
                for requirement in study.model.requirements
                if METRICS[requirement.name].analysis == name
            )
            study.report("error", "cannot-answer", "this requirement cannot be judged: " + reason.message, place)
        else:
            study.report("warning", "analysis-skipped", f"no `{name}`: " + reason.message)
    except (LimitReached, MemoryError) as reached:
        limit = reached.limit if isinstance(reached, LimitReached) else "memory-limit"
        study.stopped_by = study.stopped_by or limit
        message = f"no `{name}`: " + limit_message(limit, "came first")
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
