"""Refusals are worded for the command line. A caller in Python is told the argument instead of the option."""

import functools
import inspect
from collections.abc import Callable
from dataclasses import replace
from typing import ParamSpec, TypeVar

from blastnet._api.arguments import Options, misuse
from blastnet.analysis.jobs import Unfinished
from blastnet.model.problems import InputError, NotApplicable, Problem
from blastnet.model.sentences import Field, Option, option_in, worded

Arguments = ParamSpec("Arguments")
Returned = TypeVar("Returned")

_SWITCHES = ("force", "strict", "log", "air", "both_ways", "in_place")
_RENAMED = {
    "set": "parameters",
    "with": "analyses",
    "for": "figure",
    "from": "kind",
    "to": "kind",
    "source": "sources",
    "target": "targets",
    "part": "parts",
    "column": "columns",
    "o": "output",
}
"""Every other option has an argument of its own name."""


def for_python(function: Callable[Arguments, Returned]) -> Callable[Arguments, Returned]:
    """The function as `blastnet` gives it out. The command line calls the bare one."""

    @functools.wraps(function)
    def public(*given: Arguments.args, **named: Arguments.kwargs) -> Returned:
        try:
            return function(*given, **named)
        except InputError as error:
            error.problems = tuple(map(_problem_for_python, error.problems))
            error.args = (error.problems,)
            raise
        except Unfinished as stop:
            stop.problem = _problem_for_python(stop.problem)
            stop.args = (stop.problem,)
            raise
        except NotApplicable as reason:
            reason.message = worded(reason.message, _field_for_python)
            reason.args = (reason.message,)
            raise
        except TypeError as error:
            if error.__traceback__ and error.__traceback__.tb_next:
                raise  # From inside the function, so the call itself was in order.
            raise misuse(f"{error}; {_how_to_call(function, list(named))}") from None

    # Pickle finds a function by its module and name.
    public.__module__ = "blastnet"
    return public


def _how_to_call(function: Callable[..., object], named: list[str]) -> str:
    name, known = function.__name__, inspect.signature(function).parameters
    if "vary" not in known:
        return f"see help(blastnet.{name})"
    varied = next(
        (keyword for keyword in named if keyword not in known and keyword not in Options.__annotations__), "name"
    )
    return f'write {name}(model, {{"{varied}": {"[1, 2, 3]" if name == "sweep" else "(low, high)"}}})'


def _problem_for_python(problem: Problem) -> Problem:
    problem = replace(problem, message=worded(problem.message, _field_for_python))
    if (option := option_in(problem.file)) is None:
        return problem
    argument = _argument(option)
    if argument in ("parameters", "vary") and problem.excerpt:
        argument += f'["{problem.excerpt.partition("=")[0]}"]'
    return replace(problem, file=argument, line=None, column=None, excerpt=None)


def _field_for_python(field: Field) -> str:
    if not isinstance(field, Option):
        return str(field)
    argument = _argument(field)
    return f"`{argument}=True`" if argument in _SWITCHES else f"`{argument}`"


def _argument(option: Option) -> str:
    name = option.flag.lstrip("-").replace("-", "_")
    return _RENAMED.get(name, name)
