"""A file's figures over one or two parameters."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any

from blastnet.analysis.answer import Answer, Row, given
from blastnet.analysis.decide.batch import evaluate_many
from blastnet.analysis.decide.ranges import Axis, Setting, Variants
from blastnet.analysis.result import RESULT_VERSION, Result, json_value
from blastnet.analysis.settings import Settings
from blastnet.model.limits import limit_message
from blastnet.model.metrics import METRICS
from blastnet.model.model import Model
from blastnet.model.problems import InputError, Problem, refusal
from blastnet.model.sentences import Option, Sentence
from blastnet.solve.budget import LimitReached

MOST_POINTS = 100_000
_AT_ONCE = 2000
_ALWAYS_WITH_BOUNDS = ("failure", "hazard")


@dataclass(frozen=True)
class Point:
    """`settings` has a value for each axis."""

    settings: tuple[Setting, ...]
    result: Result

    def figures(self) -> dict[str, Any]:
        """The point's columns, after its parameters."""
        columns: dict[str, Any] = {}
        for name, figure in self.result.figures().items():
            columns[name] = figure.value
            # Reliability and availability have their bounds on the side of failure.
            if name in _ALWAYS_WITH_BOUNDS or (figure.low != figure.high and METRICS[name].risk in (name, None)):
                columns[f"{name}_low"], columns[f"{name}_high"] = figure.bounds
            if name == "failure":
                columns["method"] = figure.method
        # Where timing or air is worked out, a measure that it lacks keeps its column, empty.
        empty = (name for name, metric in METRICS.items() if metric.kind == "measure" and name not in columns)
        columns |= {name: None for name in empty if getattr(self.result, METRICS[name].analysis, None)}
        return columns | {"verdict": self.result.verdict}


@dataclass(frozen=True, repr=False)
class Sweep(Answer):
    """The first axis changes fastest."""

    path: str | None
    axes: tuple[Axis, ...]
    points: tuple[Point, ...]

    _main_table = "rows"

    @property
    def problems(self) -> tuple[Problem, ...]:
        problems = (problem for point in self.points for problem in point.result.problems)
        return _once_each(problem for problem in problems if problem.code != "no-requirement")

    @property
    def notes(self) -> tuple[Problem, ...]:
        return _once_each(note for point in self.points for note in point.result.notes)

    def rows(self) -> list[Row]:
        """A parameter that has the name of a figure gets a `$` before it."""
        figures = [point.figures() for point in self.points]
        taken = {key for row in figures for key in row}
        return [
            {(f"${name}" if name in taken else name): value for name, value in self._parameters(point).items()} | row
            for point, row in zip(self.points, figures, strict=True)
        ]

    def _parameters(self, point: Point) -> Row:
        settings = zip(self.axes, point.settings, strict=True)
        return {axis.name: setting.text if setting.number is None else setting.number for axis, setting in settings}

    def _lists(self) -> Mapping[str, Callable[[], Any]]:
        return {"rows": self.rows, "problems": given(self.problems), "notes": given(self.notes)}

    def to_dict(self) -> dict[str, Any]:
        rows = [{"parameters": self._parameters(point), **point.figures()} for point in self.points]
        units = {axis.name: axis.unit or None for axis in self.axes}
        document = {
            "version": RESULT_VERSION,
            "path": self.path,
            "units": units,
            "rows": rows,
            "problems": self.problems,
            "notes": self.notes,
        }
        return dict(json_value(document))


def _once_each(problems: Iterable[Problem]) -> tuple[Problem, ...]:
    """Each kind once for each place, as the first point to have it words it."""
    found: dict[tuple[Any, ...], Problem] = {}
    for problem in problems:
        found.setdefault((problem.code, problem.file, problem.line, problem.column), problem)
    return tuple(found.values())


def sweep(variants: Variants, axes: Sequence[Axis], settings: Settings) -> Sweep:
    """A value that makes the file invalid gives an invalid point; the others are still worked out."""
    if not 1 <= len({axis.name for axis in axes}) == len(axes) <= 2:
        raise refusal("usage", Sentence("give ", Option("--vary"), " once, or twice for different parameters"))
    if len(axes[0].settings) * (len(axes[1].settings) if axes[1:] else 1) > MOST_POINTS:
        raise refusal("usage", Sentence(f"a sweep has at most {MOST_POINTS:,} points; lower ", Option("--points")))
    grid = [values[::-1] for values in product(*(axis.settings for axis in reversed(axes)))]
    budget = settings.budget()
    results: dict[int, Result] = {}
    for start in range(0, len(grid), _AT_ONCE):
        models: dict[int, Model] = {}
        for number in range(start, min(start + _AT_ONCE, len(grid))):
            try:
                budget.tick()
                models[number] = variants.model(
                    {axis.name: setting.text for axis, setting in zip(axes, grid[number], strict=True)}
                )
            except InputError as error:
                results[number] = Result(variants.design.source.path, None, "invalid", error.problems)
            except LimitReached:
                message = limit_message("time-limit", "came before every point was worked out")
                stop = Problem("warning", "limit-reached", message, variants.design.source.path)
                results[number] = Result(variants.design.source.path, None, "undecided", (stop,))
        results.update(zip(models, evaluate_many(list(models.values()), settings, budget), strict=True))
    found = Sweep(
        variants.design.source.path, tuple(axes), tuple(Point(values, results[n]) for n, values in enumerate(grid))
    )
    if all(result.verdict == "invalid" for result in results.values()):
        raise InputError(found.problems)
    return found
