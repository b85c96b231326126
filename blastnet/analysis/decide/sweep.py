"""A file's figures over one or two parameters."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any

from blastnet.analysis.decide.batch import evaluate_many
from blastnet.analysis.decide.ranges import Axis, Setting, Variants
from blastnet.analysis.result import RESULT_VERSION, Result, json_value
from blastnet.analysis.settings import Settings
from blastnet.model.model import Model
from blastnet.model.problems import InputError, Problem, refusal

MOST_POINTS = 100_000
_AT_ONCE = 2000


@dataclass(frozen=True)
class Point:
    """`settings` has a value for each axis."""

    settings: tuple[Setting, ...]
    result: Result

    def figures(self) -> dict[str, Any]:
        """The point's columns, after its parameters."""
        result = self.result
        found: dict[str, Any] = {}
        if system := result.system:
            found |= {"reliability": system.reliability, "failure": system.failure}
            found |= dict(
                zip(("failure_low", "failure_high"), system.failure_bounds, strict=True), method=system.method
            )
        if site := result.hazards:
            found["hazard"] = site.probability
            found |= dict(zip(("hazard_low", "hazard_high"), site.probability_bounds, strict=True))
        if steady := result.availability:
            found |= {"availability": steady.availability, "unavailability": steady.unavailability}
        if result.targets:
            found |= {"target_failure": max(result.targets.values()), "expected_lost": result.expected_lost}
        if result.life:
            found["mttf_h"] = result.life.mttf_h
        found |= {one.name: one.value for one in result.requirements if one.name == "routes"}
        return found | {"verdict": result.verdict}


@dataclass(frozen=True)
class Sweep:
    """The first axis changes fastest."""

    path: str | None
    axes: tuple[Axis, ...]
    points: tuple[Point, ...]

    @property
    def problems(self) -> tuple[Problem, ...]:
        """Each kind of problem once for each place, as the first point to have it words it."""
        found: dict[tuple[Any, ...], Problem] = {}
        for problem in (problem for point in self.points for problem in point.result.problems):
            if problem.code != "no-requirement":
                found.setdefault((problem.code, problem.file, problem.line, problem.column), problem)
        return tuple(found.values())

    def to_dict(self) -> dict[str, Any]:
        rows = [
            {
                "parameters": {
                    axis.name: setting.text if setting.number is None else setting.number
                    for axis, setting in zip(self.axes, point.settings, strict=True)
                },
                **point.figures(),
            }
            for point in self.points
        ]
        units = {axis.name: axis.unit or None for axis in self.axes}
        document = {
            "version": RESULT_VERSION,
            "path": self.path,
            "units": units,
            "rows": rows,
            "problems": self.problems,
        }
        return dict(json_value(document))


def sweep(variants: Variants, axes: Sequence[Axis], settings: Settings) -> Sweep:
    """A value that makes the file invalid gives an invalid point; the others are still worked out."""
    if not 1 <= len({axis.name for axis in axes}) == len(axes) <= 2:
        raise refusal("usage", "give --vary once, or twice for different parameters")
    if len(axes[0].settings) * (len(axes[1].settings) if axes[1:] else 1) > MOST_POINTS:
        raise refusal("usage", f"a sweep has at most {MOST_POINTS:,} points; lower --points")
    grid = [values[::-1] for values in product(*(axis.settings for axis in reversed(axes)))]
    budget = settings.budget()
    results: dict[int, Result] = {}
    for start in range(0, len(grid), _AT_ONCE):
        models: dict[int, Model] = {}
        for number in range(start, min(start + _AT_ONCE, len(grid))):
            if budget.seconds_left <= 0:
                message = "the time limit came before every point was worked out; raise --time-limit"
                stop = Problem("warning", "limit-reached", message, variants.source.path)
                results[number] = Result(variants.source.path, None, "undecided", (stop,))
                continue
            try:
                models[number] = variants.model(
                    {axis.name: one.text for axis, one in zip(axes, grid[number], strict=True)}
                )
            except InputError as error:
                results[number] = Result(variants.source.path, None, "invalid", error.problems)
        results.update(zip(models, evaluate_many(list(models.values()), settings, budget), strict=True))
    found = Sweep(variants.source.path, tuple(axes), tuple(Point(values, results[n]) for n, values in enumerate(grid)))
    if all(result.verdict == "invalid" for result in results.values()):
        raise InputError(found.problems)
    return found
