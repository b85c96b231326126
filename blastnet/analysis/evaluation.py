"""A model in, a result out."""

from contextlib import suppress
from dataclasses import replace

from blastnet.analysis.catalogue import analysis_of
from blastnet.analysis.requirements import NEEDS, judgements
from blastnet.analysis.result import Contributor, Result, Verdict, worst
from blastnet.analysis.settings import ANALYSES, Settings
from blastnet.analysis.study import NotApplicable, Study
from blastnet.model.codes import NEVER_STRICT
from blastnet.model.model import Model
from blastnet.model.problems import UNTIED_TARGET, InputError, Problem
from blastnet.solve.budget import Budget, LimitReached

_FAILING_ERRORS = (UNTIED_TARGET, "routes-short")
_CONTRIBUTOR_SECONDS, _CONTRIBUTOR_BYTES = 1.5, 130e6


def evaluate_model(model: Model, settings: Settings, budget: Budget | None = None, advise: bool = True) -> Result:
    """With `advise`, a model that fails also gets its largest contributors, where they are cheap."""
    budget = budget or settings.budget()
    study = Study(model, settings)
    required = {NEEDS[one.name] for one in model.requirements if one.name in NEEDS}
    jobs = ["hazards"] * bool(model.hazards) + ["system"] * bool(model.system) + ["causes"] * bool(model.causes)
    jobs += sorted(
        (name for name in ANALYSES if name in (*required, *settings.analyses)), key=lambda n: n not in required
    )
    result = Result(model.path, model.name, "undecided")
    for left, job in zip(range(len(jobs), 0, -1), jobs, strict=True):
        # What one leaves unused goes to the rest, and most finish at once.
        result = _attempt(study, result, job, job in required, budget.share(1 if left == 1 else 0.6))
    judged = judgements(study, result)
    if not model.requirements and (model.system or model.hazards):
        message = "nothing is required, so no figure can fail; add a limit, such as "
        study.report("warning", "no-requirement", message + f"`require: {{{_example(model)}}}`")
    if advise and any(one.verdict == "fail" and one.name not in ("hazard", "routes") for one in judged):
        result = replace(result, contributors=_contributors(study, budget))
    problems = (*model.problems, *study.problems)
    verdict = worst([*(one.verdict for one in judged), verdict_of(problems, settings.strict)])
    notes = (*model.notes, *study.notes)
    return replace(
        result, verdict=verdict, problems=problems, notes=notes, requirements=judged, bounds=study.bounds or None
    )


def verdict_of(problems: tuple[Problem, ...], strict: bool) -> Verdict:
    errors = {problem.code for problem in problems if problem.severity == "error"}
    if errors.difference(_FAILING_ERRORS):
        return "invalid"
    return "fail" if errors or (strict and any(problem.code not in NEVER_STRICT for problem in problems)) else "pass"


def _example(model: Model) -> str:
    return "reliability: 0.999" if model.system else "hazard: 1e-6"


def _attempt(study: Study, result: Result, job: str, required: bool, budget: Budget) -> Result:
    """One analysis; if it cannot be done, it says why and the others go on."""
    try:
        if job in ANALYSES and not study.model.system:
            raise NotApplicable("the file has no `system`")
        return analysis_of(job)(study, result, budget)
    except NotApplicable as reason:
        if required:
            place = next(one.place for one in study.model.requirements if NEEDS.get(one.name) == job)
            study.report("error", "cannot-answer", f"this requirement cannot be judged: {reason}", place)
        else:
            study.report("warning", "analysis-skipped", f"no `{job}`: {reason}")
    except (LimitReached, MemoryError) as reached:
        limit = reached.limit if isinstance(reached, LimitReached) else "memory-limit"
        message = f"no `{job}`: the {limit.replace('-', ' ')} came first; raise --{limit}"
        study.report("warning", "limit-reached", message)
    except InputError as error:
        study.problems += error.problems
    return result


def _contributors(study: Study, budget: Budget) -> tuple[Contributor, ...] | None:
    from blastnet.analysis.figures.importance import Weighing

    little = replace(budget.effort(_CONTRIBUTOR_SECONDS), memory=min(_CONTRIBUTOR_BYTES, budget.memory))
    with suppress(LimitReached):
        weighing = Weighing(Study(study.model, replace(study.settings, tolerance=1e-3)), little)
        return None if weighing.stopped else weighing.contributors(3) or None
    return None
