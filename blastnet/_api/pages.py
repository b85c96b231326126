"""What can be handed over: `draw` and `report`."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Unpack

from blastnet._api.arguments import Options, Parameters, PathName, misuse, parameters_of, path_of, settings_of
from blastnet._api.checking import executor_of, files_of
from blastnet._api.inputs import ModelOrPath, inputs_of, model_of, name_of, parameter_names
from blastnet.analysis.answer import Basis, basis_of
from blastnet.analysis.jobs import Job, Unfinished, run_jobs, within_limits
from blastnet.analysis.result import Result
from blastnet.analysis.settings import Settings
from blastnet.loading.design import Design
from blastnet.model.limits import watched
from blastnet.model.model import Model
from blastnet.model.problems import InputError

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from blastnet.reporting.pages import Drawing, Report
    from blastnet.reporting.writers.html import Page

_LEAST_SECONDS_TO_READ = 0.5
_LIMITS = ("time_limit", "memory_limit", "progress")


def draw(
    model: ModelOrPath | Result,
    output: PathName | None = None,
    *,
    colour: str = "auto",
    mark: Iterable[str | tuple[str, str]] = (),
    parameters: Parameters | None = None,
    encoding: str | None = None,
    **options: Unpack[Options],
) -> Drawing:
    """Draw a model: a network as a plan, and blocks as a block diagram, with the weak points marked.

    It needs the `report` extra.

    Parameters
    ----------
    model : Model, path or Result
        A result of `evaluate` is not solved again, so of the options it takes only the limits and `progress`.
    parameters, encoding, **options
        As for `evaluate`.
    output : path, optional
        A file to write, ending in .svg or .png.
    colour : {"auto", "failure", "time", "pressure"}
        What the targets' colours show. "auto" is pressure with `air`, and time where firing order decides.
    mark : list of str or of (str, str)
        Links to show as proposed, by name or by their ends.

    Returns
    -------
    Drawing
        It shows itself in a notebook. `svg` is its text, `save(path)` writes it, and `result` is what `evaluate` gives.

    Notes
    -----
    It costs a check with targets and outages, and a layout where nodes have no positions.

    Examples
    --------
    >>> "<svg" in blastnet.draw("networks/ring-main.yaml").svg
    True
    """
    from blastnet.reporting.pages import draw_model, font_problems, picture_format, require_report_extra
    from blastnet.reporting.writers.files import check_output, write_output

    require_report_extra("draw")
    settings, path = settings_of((), options, parameter_names(model)), _output(output, ".svg", ".png")
    known = None
    if isinstance(model, Result):
        known, (model, settings) = model, _basis(model, settings, options, parameters, encoding)
    budget = settings.budget()
    with within_limits(settings, name_of(model)):
        loaded = model_of(model, parameters, encoding, settings)
        if path:
            check_output(path, inputs_of(loaded), overwrite=True)
        drawing = draw_model(loaded, settings, colour, [mark] if isinstance(mark, str) else list(mark), budget, known)
        drawing = replace(drawing, result=replace(drawing.result, inputs=tuple(inputs_of(loaded))))
        if not path:
            return drawing
        picture = drawing.picture(picture_format(path))
    write_output(path, picture.data, inputs=inputs_of(loaded), overwrite=True)
    problems = (*drawing.result.problems, *font_problems(picture, path))
    return replace(drawing, result=replace(drawing.result, problems=problems))


def report(
    models: Model | Result | PathName | Iterable[Model | Result | PathName],
    output: PathName | None = None,
    analyses: Iterable[str] = (),
    *,
    date: str | None = None,
    parameters: Parameters | None = None,
    encoding: str | None = None,
    executor: Executor | None = None,
    **options: Unpack[Options],
) -> Report:
    """Make one HTML document with the verdict, the plan, what to change and the working. It works offline, and prints.

    It needs the `report` extra.

    Parameters
    ----------
    models : Model, path or Result, or a list of them
        A path may be a folder or a wildcard. Several get an index, worst first. A result is taken as by `draw`.
    output : path, optional
        A file to write, ending in .html.
    date : str, optional
        Printed as it is given. Nothing reads the clock, so the same input gives the same bytes.
    analyses, parameters, encoding, executor, **options
        As for `check`.

    Returns
    -------
    Report
        It shows itself in a notebook. `html` is its text, and `results` has one for each file.

    Notes
    -----
    It costs a `draw` and an `explain` for each file, and a few seconds at most for the losses and the curve over time.

    Examples
    --------
    >>> [result.verdict for result in blastnet.report("networks/ring-main.yaml").results]
    ['pass']
    """
    from blastnet.reporting.pages import report_of, require_report_extra

    require_report_extra("report")
    settings, path = settings_of(analyses, options, parameter_names(models)), _output(output, ".html", ".htm")
    given = list(models) if isinstance(models, Iterable) and not isinstance(models, str | dict) else [models]
    paths = [
        path_of(path, "models", "a Model, a Result or a path") for path in given if not isinstance(path, Model | Result)
    ]
    solved = [
        (_basis(result, settings, options, parameters, encoding), result)
        for result in given
        if isinstance(result, Result)
    ]
    jobs = [Job(file, settings, parameters_of(parameters), encoding) for file in files_of(paths)]
    done = list(run_jobs(page_of_file, jobs, executor_of(executor)))
    done += [
        _page_of_model(model_of(model, parameters, None, settings), settings)
        for model in given
        if isinstance(model, Model)
    ]
    done += [_page_of_model(*basis, result) for basis, result in solved]
    if not done:
        raise misuse("there is nothing to report on; give a model or a path")
    if len(done) == 1 and not done[0][0].first and done[0][0].result.verdict == "invalid":
        raise InputError(done[0][0].result.problems)
    pages = [replace(page, result=replace(page.result, inputs=tuple(read))) for page, read in done]
    found = report_of(pages, None if date is None else str(date))
    if path:
        found.save(path)
    return found


def _basis(
    result: Result, settings: Settings, options: Options, parameters: Parameters | None, encoding: str | None
) -> Basis:
    """The model and settings that gave a result, with any limits that this call sets. Other changes are refused."""
    if (basis := basis_of(result)) is None:
        raise misuse(
            "this result does not hold its model; pass the model, its path, or a result just as evaluate gave it"
        )
    given = {name: getattr(settings, name) for name, value in options.items() if value is not None}
    changed = [name for name in given if name not in _LIMITS and given[name] != getattr(basis.settings, name)]
    changed += [name for name, value in (("parameters", parameters), ("encoding", encoding)) if value]
    if not set(settings.analyses) <= set(basis.settings.analyses):
        changed.append("analyses")
    if changed:
        raise misuse(f"a result has its figures already; give `{changed[0]}` to evaluate, or pass the model here")
    return Basis(basis.model, replace(basis.settings, **{name: given[name] for name in _LIMITS if name in given}))


def _page_of_model(model: Model, settings: Settings, known: Result | None = None) -> tuple[Page, list[str]]:
    from blastnet.reporting.pages import report_page

    checksums = model.origin.source.checksums() if isinstance(model.origin, Design) and model.path else None
    return report_page(model, settings, checksums, known=known), inputs_of(model)


def page_of_file(job: Job) -> tuple[Page, list[str]]:
    """The report page of one file, and the paths of all that was read for it."""
    # The drawing libraries take seconds to import, so the clock starts first.
    source, budget = None, job.settings.budget()
    from blastnet.reporting.pages import report_page
    from blastnet.reporting.writers.html import Page

    try:
        left = max(budget.seconds_left, _LEAST_SECONDS_TO_READ)
        with within_limits(job.settings, job.path, reading=True), watched(left):
            source = job.source()
            model = Design(source, job.overrides).model()
        return report_page(model, job.settings, source.checksums(), budget), source.inputs
    except (InputError, Unfinished) as error:
        result = error.result() if isinstance(error, Unfinished) else Result(job.path, None, "invalid", error.problems)
        return Page(result), source.inputs if source else [job.path]


def _output(output: PathName | None, *suffixes: str) -> Path | None:
    path = None if output is None else Path(path_of(output, "output"))
    if path and path.suffix.lower() not in suffixes:
        raise misuse(f"`output` is the file to write, and its name must end in {' or '.join(suffixes)}")
    return path
