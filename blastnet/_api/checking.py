"""The figures of a model as it stands: `evaluate`, `check` and `explain`."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, NoReturn, Unpack

from blastnet._api.arguments import Options, Parameters, PathName, misuse, parameters_of, path_of, settings_of
from blastnet._api.inputs import ModelOrPath, model_of, name_of, parameter_names
from blastnet.analysis.answer import remembering
from blastnet.analysis.evaluation import evaluate_model
from blastnet.analysis.jobs import Job, Unfinished, run_job, run_jobs, within_limits
from blastnet.analysis.paths import network_files
from blastnet.analysis.result import Result

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from blastnet.analysis.explain.explanation import Explanation


class Results(list[Result]):
    """A list, which says so when it is taken for one of its results."""

    def __getattr__(self, name: str) -> NoReturn:
        raise AttributeError(
            f"check gives a list, with a result for each file, and a list has no {name!r}; "
            "take one, as in check(path)[0].verdict, or use evaluate(path)"
        )


def evaluate(
    model: ModelOrPath,
    analyses: Iterable[str] = (),
    *,
    parameters: Parameters | None = None,
    encoding: str | None = None,
    **options: Unpack[Options],
) -> Result:
    """Compute the chance that a model's system fails, or that its hazard occurs, and judge it against `require`.

    Parameters
    ----------
    model : Model, or the path of a network file
    analyses : list of str, optional
        Figures to add: the words of `--with`, such as "targets".
    parameters : mapping, optional
        Other values for parameters, or for `mission`, on top of those that the model was loaded with.
    encoding : str, optional
        As for `load`, where `model` is a path.
    **options
        `tolerance`, `time_limit` (seconds), `memory_limit` (bytes), `method`, `seed`, `order`, `max_cuts`, `draws`,
        `strict` and `out`, as on the command line; and `progress`, a function of a task and the share of it done.

    Returns
    -------
    Result
        Every figure says whether it is exact, bounded or simulated. A limit gives wider bounds, not an exception.
        `draw` and `report` take it in place of the model, and do not solve it again.

    Notes
    -----
    The cost is linear in the length of a network, and exponential in its width, where bounds take over.
    Under cut-offs or air it grows with the number of states that the tolerance needs.

    Examples
    --------
    >>> model = blastnet.loads("{parameters: {n: 2}, system: {parallel: [{fails: 0.5, count: $n}]}}")
    >>> blastnet.evaluate(model).system.failure
    0.25
    >>> blastnet.evaluate(model, parameters={"n": 1}).system.failure
    0.5
    """
    settings = settings_of(analyses, options, parameter_names(model))
    budget = settings.budget()
    try:
        with within_limits(settings, name_of(model)):
            loaded = model_of(model, parameters, encoding, settings)
            return remembering(evaluate_model(loaded, settings, budget), loaded, settings)
    except Unfinished as stop:
        return stop.result()


def check(
    paths: PathName | Iterable[PathName],
    analyses: Iterable[str] = (),
    *,
    parameters: Parameters | None = None,
    encoding: str | None = None,
    executor: Executor | None = None,
    **options: Unpack[Options],
) -> list[Result]:
    """Read and evaluate many files. Each gets a result, whatever is wrong with the others.

    Parameters
    ----------
    paths : path, or list of paths
        Files, wildcards, and folders, which are searched for .yaml and .yml files.
    analyses, parameters, encoding, **options
        As for `evaluate`. The limits are for each file.
    executor : concurrent.futures.Executor, optional
        Threads, processes or Dask. Ctrl-C cancels what waits there, and stops what runs.

    Returns
    -------
    list of Result
        In the order of the paths. A bad file's verdict is "invalid".

    Notes
    -----
    The cost is that of `load` and `evaluate` for each file.

    Examples
    --------
    >>> [result.verdict for result in blastnet.check(["networks/cofferdam.yaml", "nowhere.yaml"])]
    ['pass', 'invalid']
    """
    settings, values = settings_of(analyses, options), parameters_of(parameters)
    jobs = [Job(path, settings, values, encoding) for path in files_of(paths)]
    return Results(run_jobs(run_job, jobs, executor_of(executor)))


def explain(
    model: ModelOrPath, *, parameters: Parameters | None = None, encoding: str | None = None, **options: Unpack[Options]
) -> Explanation:
    """Show how a model's figure comes about, where the model is weak, and what to change.

    A single point is one thing whose failure alone fails the system, and that holds no spare of its own.

    Parameters
    ----------
    model, parameters, encoding, **options
        As for `evaluate`.

    Returns
    -------
    Explanation
        With `result`, `working`, `single_points`, `targets` and the other keys of `explain --format json`.
        What a limit stopped is named in `left_out`.

    Notes
    -----
    It costs a few evaluations, however many parts there are: one pass back through the solver weighs them all.

    Examples
    --------
    >>> model = blastnet.loads('''
    ... elements: {lead-in: {fails: 0.01}, left: {fails: 0.1}, right: {fails: 0.1}}
    ... system: {series: [lead-in, {parallel: [left, right]}]}
    ... ''')
    >>> [point.name for point in blastnet.explain(model).single_points]
    ['lead-in']
    """
    from blastnet.analysis.explain import explanation

    settings = settings_of((), options, parameter_names(model))
    budget = settings.budget()
    with within_limits(settings, name_of(model)):
        return explanation.explain(model_of(model, parameters, encoding, settings), settings, budget)


def files_of(paths: object) -> list[str]:
    if not isinstance(paths, Iterable) or isinstance(paths, str | bytes | dict) or hasattr(paths, "read"):
        return files_of([paths])
    return network_files([path_of(path, "paths") for path in paths])


def executor_of(executor: Executor | None) -> Executor | None:
    if executor is not None and (isinstance(executor, type) or not hasattr(executor, "submit")):
        raise misuse("`executor` is an executor, such as concurrent.futures.ProcessPoolExecutor(4)")
    return executor
