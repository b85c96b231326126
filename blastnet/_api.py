"""The public functions."""

from __future__ import annotations

import os
from collections.abc import Hashable, Iterable, Mapping
from typing import TYPE_CHECKING, Any, Literal, TypedDict, Unpack

from blastnet.analysis.evaluation import evaluate_model
from blastnet.analysis.jobs import Job, network_files, run_job, run_jobs
from blastnet.analysis.result import Result
from blastnet.analysis.settings import Settings
from blastnet.load.source import Source
from blastnet.model.model import Model

if TYPE_CHECKING:
    from concurrent.futures import Executor

    import networkx


class Options(TypedDict, total=False):
    """Each is the command line's option of that name. `time_limit` is in seconds, and `memory_limit` in bytes."""

    tolerance: float
    time_limit: float
    memory_limit: float
    method: Literal["auto", "simulated"]
    seed: int
    order: int
    max_cuts: int
    draws: int
    strict: bool


def load(
    path: str | os.PathLike[str], *, parameters: Mapping[str, object] | None = None, encoding: str | None = None
) -> Model:
    """Read a network file. `parameters` does what `--set` does. Bad input raises `InputError`."""
    return Source.from_path(path, encoding).model(parameters)


def loads(text: str, *, parameters: Mapping[str, object] | None = None, encoding: str | None = None) -> Model:
    """Read a network file's text. Files that it names are relative to the working folder; `encoding` is for those."""
    return Source.from_text(text, encoding).model(parameters)


def from_dict(
    data: Mapping[str, Any], *, parameters: Mapping[str, object] | None = None, encoding: str | None = None
) -> Model:
    """Read the dicts and lists that a network file would hold."""
    return Source.from_data(data, encoding).model(parameters)


def from_networkx(
    graph: networkx.Graph[Any],
    sources: Iterable[Hashable] | None = None,
    targets: Iterable[Hashable] | None = None,
    *,
    via: object = None,
    success: object = None,
    parts: Mapping[str, Any] | None = None,
    elements: Mapping[str, Any] | None = None,
    mission: str | None = None,
    require: Mapping[str, Any] | None = None,
    name: str | None = None,
) -> Model:
    """Read a graph whose edges have `fails`, `works` or `via`; the argument `via` is the item for those with none.

    An undirected edge is a two-way link. What is not passed is read from the attributes that `Model.graph` sets.
    """
    from blastnet.load.from_networkx import graph_data

    given = {
        "name": name,
        "mission": mission,
        "parts": parts,
        "elements": elements,
        "success": success,
        "require": require,
    }
    return from_dict(graph_data(graph, sources, targets, via, given))


def evaluate(model: Model, analyses: Iterable[str] = (), **options: Unpack[Options]) -> Result:
    """Compute a model's figures and judge them. `analyses` are the words of `--with`.

    >>> evaluate(loads("system: {parallel: [{fails: 0.25, count: 2}]}")).system.failure
    0.0625
    """
    return evaluate_model(model, _settings(analyses, options))


def check(
    paths: str | os.PathLike[str] | Iterable[str | os.PathLike[str]],
    analyses: Iterable[str] = (),
    *,
    parameters: Mapping[str, object] | None = None,
    encoding: str | None = None,
    executor: Executor | None = None,
    **options: Unpack[Options],
) -> list[Result]:
    """Check files and folders, on `executor` if one is given. A bad file gives an `invalid` result."""
    settings = _settings(analyses, options)
    files = network_files([paths] if isinstance(paths, str | os.PathLike) else paths)
    return list(run_jobs(run_job, [Job(path, settings, parameters or {}, encoding) for path in files], executor))


def _settings(analyses: Iterable[str], options: Options) -> Settings:
    words = analyses.split(",") if isinstance(analyses, str) else analyses
    return Settings(tuple(word.strip() for word in words), **options)
