"""Many files, each with a result of its own, whatever is wrong with the others."""

import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, TypeVar

from blastnet.analysis.evaluation import evaluate_model, verdict_of
from blastnet.analysis.paths import network_files as network_files
from blastnet.analysis.paths import readable
from blastnet.analysis.result import Result
from blastnet.analysis.settings import Settings
from blastnet.loading.design import Design
from blastnet.loading.source import Source
from blastnet.model.contents import networks_of
from blastnet.model.limits import Limit, LimitReached, limit_message, watched
from blastnet.model.problems import InputError, Problem, refusal

if TYPE_CHECKING:
    from concurrent.futures import Executor

Done = TypeVar("Done")

_SECONDS_TO_WIND_UP = 1.0
"""Work that has a budget ends at the limit and gives what it has. Only what goes on this much longer is broken off."""
_MOST_LINKS_KEPT, _MOST_CHARACTERS_KEPT = 50_000, 3_000_000
"""A larger file is too slow to read again for advice, and its document would hold memory that the solver can use."""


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
            return Source.from_path(readable(self.path), self.encoding)
        return Source.from_bytes(self.data, self.path, self.encoding)


class Unfinished(TimeoutError):
    """A limit came before there was anything to show."""

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        self.problem = problem

    @staticmethod
    def by(limit: Limit, path: str | None = None, reading: bool = False) -> "Unfinished":
        stage = "while the file was being read" if reading else "before there was an answer"
        message = limit_message(limit, f"came {stage}")
        return Unfinished(Problem("warning", "limit-reached", message, path))

    def result(self) -> Result:
        return Result(self.problem.file, None, "undecided", (self.problem,))


@contextmanager
def within_limits(settings: Settings, path: str | None = None, reading: bool = False) -> Iterator[None]:
    """Holds the time limit over stages that have no budget of their own, and raises `Unfinished` if it ends one."""
    try:
        with watched(settings.time_limit + (0 if reading else _SECONDS_TO_WIND_UP)):
            yield
    except (LimitReached, MemoryError) as reached:
        limit: Limit = reached.limit if isinstance(reached, LimitReached) else "memory-limit"
        raise Unfinished.by(limit, path, reading) from None


def run_job(job: Job) -> Result:
    inputs = [job.path]
    try:
        with within_limits(job.settings, job.path):
            result = _checked(job, inputs)
    except InputError as error:
        result = Result(job.path, None, "invalid", error.problems)
    except Unfinished as stop:
        result = stop.result()
    return replace(result, path=str(job.path), inputs=tuple(inputs))


def _checked(job: Job, inputs: list[str]) -> Result:
    budget = job.settings.budget()
    with within_limits(job.settings, job.path, reading=True):
        source = job.source()
        try:
            model = Design(source, job.overrides).model()
        finally:
            inputs += source.inputs
        if not job.solve:
            source.check_schema()
            verdict = verdict_of(model.problems, job.settings.strict)
            return Result(job.path, model.name, verdict, model.problems, notes=model.notes)
        links = sum(len(network.links) for network in networks_of(model))
        if links > _MOST_LINKS_KEPT or len(source.root.origin.text) > _MOST_CHARACTERS_KEPT:
            model = model.read_from(None)
        del source
    return evaluate_model(model, job.settings, budget)


def run_jobs(work: Callable[[Job], Done], jobs: Iterable[Job], executor: "Executor | None") -> Iterator[Done]:
    """Answers in the order of the jobs."""
    if executor is None:
        return map(work, jobs)
    from blastnet.analysis.executors import stoppable_map

    return stoppable_map(executor, work, (replace(job, settings=replace(job.settings, progress=None)) for job in jobs))
