"""Many files, each with a result of its own, whatever is wrong with the others."""

import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

from blastnet.analysis.evaluation import evaluate_model, verdict_of
from blastnet.analysis.result import Result
from blastnet.analysis.settings import Settings
from blastnet.load.source import Source, without_collection
from blastnet.model.problems import InputError, refusal

if TYPE_CHECKING:
    from concurrent.futures import Executor

Done = TypeVar("Done")


@dataclass(frozen=True)
class Job:
    """One file to check. `data` stands in for a file that came from standard input."""

    path: str
    settings: Settings
    overrides: Mapping[str, object] = field(default_factory=dict)
    encoding: str | None = None
    solve: bool = True
    data: bytes | None = None

    def source(self) -> Source:
        if self.data is None and os.path.isdir(self.path):
            raise refusal("no-files", "this folder has no .yaml or .yml files; check the path", self.path)
        if self.data is None:
            return Source.from_path(self.path, self.encoding)
        return Source.from_bytes(self.data, self.path, self.encoding)


def network_files(paths: Iterable[str | os.PathLike[str]]) -> list[str]:
    """Each path once. A folder gives its YAML files, but not hidden ones; one without any stays, to be reported."""
    found: dict[str, str] = {}
    for path in (os.fspath(given) for given in paths):
        for file in (list(_inside(path)) if os.path.isdir(path) else None) or [path]:
            found.setdefault(os.path.realpath(file), file)
    return list(found.values())


def run_job(job: Job) -> Result:
    budget = job.settings.budget()
    try:
        with without_collection():
            source = job.source()
            model = source.model(job.overrides)
            if not job.solve:
                source.check_schema()
            del source  # A large document would hold memory that the solver can use.
    except InputError as error:
        return Result(job.path, None, "invalid", error.problems)
    if not job.solve:
        return Result(job.path, model.name, verdict_of(model.problems, job.settings.strict), model.problems)
    return replace(evaluate_model(model, job.settings, budget), path=job.path)


def run_jobs(work: Callable[[Job], Done], jobs: Iterable[Job], executor: "Executor | None") -> Iterator[Done]:
    """Answers in the order of the jobs."""
    if executor is None:
        return map(work, jobs)
    futures = [executor.submit(work, replace(job, settings=replace(job.settings, progress=None))) for job in jobs]
    return (future.result() for future in futures)


def _inside(folder: str) -> Iterator[str]:
    for parent, folders, files in os.walk(folder):
        folders[:] = sorted(name for name in folders if not name.startswith("."))
        for name in sorted(files):
            if Path(name).suffix.lower() in (".yaml", ".yml") and not name.startswith("."):
                yield os.path.normpath(os.path.join(parent, name))
