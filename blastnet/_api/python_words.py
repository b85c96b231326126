"""Refusals are worded for the command line. A caller in Python is told the argument instead of the option."""

import functools
import inspect
import re
from collections.abc import Callable
from dataclasses import replace
from typing import ParamSpec, TypeVar

from blastnet._api.arguments import misuse
from blastnet.analysis.jobs import Unfinished
from blastnet.model.problems import InputError, NotApplicable, Problem

Arguments = ParamSpec("Arguments")
Returned = TypeVar("Returned")

_SWITCHES = ("force", "strict", "log", "air", "both-ways", "in-place")
_ALIKE = ["add", "colour", "draws", "encoding", "in-hole", "link", "mark", "max-cuts", "memory-limit", "method"]
_ALIKE += ["mission", "order", "out", "points", "seed", "sheet", "skip", "time-limit", "tolerance", "vary", "via"]
_ARGUMENTS = {f"--{flag}": flag.replace("-", "_") for flag in (*_SWITCHES, *_ALIKE, "within")} | {
    "--set": "parameters",
    "--with": "analyses",
    "--for": "figure",
    "--from": "kind",
    "--to": "kind",
    "--source": "sources",
    "--target": "targets",
    "--part": "parts",
    "--column": "columns",
    "-o": "output",
}
# What stands in quotes is the user's own text, and stays.
_OPTION = re.compile(r"""(?<!\w)(?:'[^']*'|"[^"]*")|(?<![^\s(`])(`?)(--[a-z]+(?:-[a-z]+)*|-o)\1(?![\w>-])""")


def for_python(function: Callable[Arguments, Returned]) -> Callable[Arguments, Returned]:
    """The function as `blastnet` gives it out. The command line calls the bare one."""

    @functools.wraps(function)
    def public(*given: Arguments.args, **named: Arguments.kwargs) -> Returned:
        try:
            return function(*given, **named)
        except InputError as error:
            error.problems = tuple(map(_reworded, error.problems))
            error.args = (error.problems,)
            raise
        except Unfinished as stop:
            stop.problem = _reworded(stop.problem)
            stop.args = (stop.problem,)
            raise
        except NotApplicable as reason:
            reason.message = _with_arguments(reason.message)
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
    varied = next((one for one in named if one not in known and one not in _ARGUMENTS.values()), "name")
    return f'write {name}(model, {{"{varied}": {"[1, 2, 3]" if name == "sweep" else "(low, high)"}}})'


def _reworded(problem: Problem) -> Problem:
    problem = replace(problem, message=_with_arguments(problem.message))
    if (argument := _ARGUMENTS.get(problem.file or "")) is None:
        return problem
    if problem.file in ("--set", "--vary") and problem.excerpt:
        argument += f'["{problem.excerpt.partition("=")[0]}"]'
    return replace(problem, file=argument, line=None, column=None, excerpt=None)


def _with_arguments(message: str) -> str:
    def argument(found: re.Match[str]) -> str:
        if found[2] not in _ARGUMENTS:
            return found[0]
        return f"`{_ARGUMENTS[found[2]]}{'=True' * (found[2][2:] in _SWITCHES)}`"

    return _OPTION.sub(argument, message)
