"""What a caller passes, checked so that each likely slip is told what to write."""

import json
import math
import numbers
import os
import re
from collections.abc import Callable, Collection, Iterable, Mapping
from typing import Any, Literal, TypeAlias, TypedDict

from blastnet.analysis.settings import Settings
from blastnet.model.problems import InputError, Problem
from blastnet.model.suggest import suggestion

PathName: TypeAlias = str | os.PathLike[str]
Parameters: TypeAlias = Mapping[str, object]
Item: TypeAlias = str | Mapping[str, Any]


class Options(TypedDict, total=False):
    """The keyword options of the public functions, named as on the command line.

    `time_limit` is in seconds, and `memory_limit` in bytes.

    `progress` is called with the name of a long task and the share of it that is done.
    """

    tolerance: float
    time_limit: float
    memory_limit: float
    method: Literal["auto", "simulated"]
    seed: int
    order: int
    max_cuts: int
    draws: int
    strict: bool
    out: str | Iterable[str]
    progress: Callable[[str, float], None] | None


class Misuse(InputError, TypeError):
    """An argument of the wrong kind. It is a `TypeError` as well, as Python's own complaint would be."""

    def __reduce__(self) -> tuple[Any, ...]:
        return Misuse, (self.problems,)


def misuse(message: str) -> Misuse:
    return Misuse([Problem("error", "usage", message)])


_NUMBERS = {
    "tolerance": "a share of the figure, as in tolerance=1e-3",
    "time_limit": "a number of seconds, as in time_limit=300",
    "memory_limit": "a number of bytes, as in memory_limit=4e9",
}
_COMPRESSOR_AS_PRINTED = re.compile(r"(?<=/compressor) \((\d+)\)$")
_WHOLE_NUMBERS = ("seed", "order", "max_cuts", "draws")
_ANALYSES_HINT = 'evaluate, check, sweep, diff and report take a list of them, as in evaluate(model, ["targets"])'
_SAID_OTHERWISE = {
    **dict.fromkeys(("with", "with_", "analysis", "analyses"), _ANALYSES_HINT),
    **dict.fromkeys(("set", "params", "overrides"), 'write parameters={"name": value}'),
    **dict.fromkeys(("jobs", "n_jobs", "workers", "executor"), "give check an executor=ProcessPoolExecutor()"),
    "mission": 'write parameters={"mission": "8 h"}',
    "timeout": "write time_limit, in seconds",
    "format": "an answer has to_dict() for JSON and table() for rows, and print() shows its text",
}


def settings_of(analyses: Iterable[str] | None, options: Options, parameter_names: Collection[str] = ()) -> Settings:
    """An option of None is one that is not given. The default tolerance depends on the model, so none is added."""
    given: dict[str, Any] = {}
    for name, value in options.items():
        if name not in Options.__annotations__:
            hint = f'write parameters={{"{name}": ...}}' if name in parameter_names else _SAID_OTHERWISE.get(name)
            hint = hint or suggestion(name, [*Options.__annotations__, "parameters"])
            raise misuse(f"there is no option called {name!r}; {hint}")
        if value is not None:
            given[name] = _option(name, value)
    if isinstance(analyses, Mapping):
        raise misuse('the analyses are a list of words, such as ["targets"]; for other values write parameters={...}')
    words = analyses.split(",") if isinstance(analyses, str) else names_of(analyses, "analyses", '["targets"]')
    return Settings(tuple(word.strip() for word in words), **given)


def settings_in_service(function: str, analyses: Iterable[str] | None, options: Options) -> Settings:
    """Settings for a search, such as `limit` or `improve`. Those refuse `out`."""
    settings = settings_of(analyses, options)
    if settings.out:
        raise misuse(f"{function} does not take `out`; use it with evaluate, check, explain, diff, draw or report")
    return settings


def names_of(given: object, argument: str, example: str) -> tuple[str, ...]:
    """An argument that is one name or several, as strings. Whole numbers count, as networkx nodes often are."""
    if given is None:
        return ()
    names = list(given) if isinstance(given, Iterable) and not isinstance(given, str | bytes) else [given]
    if not all(isinstance(name, str | numbers.Integral) and not isinstance(name, bool) for name in names):
        raise misuse(f"`{argument}` takes names, such as {example}, not {kind_of(given)}")
    return tuple(map(str, names))


def parameters_of(given: Parameters | None) -> dict[str, object]:
    if given is None:
        return {}
    if not hasattr(given, "items") or not all(isinstance(name, str) for name, _ in given.items()):
        raise misuse(f'`parameters` maps names to values, such as {{"holes": 40}}, and is not {kind_of(given)}')
    if several := [name for name, value in given.items() if isinstance(value, list | tuple | range | set)]:
        raise misuse(f"{several[0]!r} takes one value; for several, use sweep(model, {{{several[0]!r}: [...]}})")
    return dict(given.items())


def path_of(given: object, argument: str, wanted: str = "the path of a file") -> str:
    if not isinstance(given, str | bytes | os.PathLike):
        raise misuse(f"`{argument}` is {wanted}, not {kind_of(given)}{instead(given)}")
    path = os.fsdecode(given)
    if ("\n" in path or ": " in path) and not os.path.exists(path) and not path.lower().endswith((".yaml", ".yml")):
        raise misuse("this looks like a file's text, not its path; read text with blastnet.loads(text)")
    return path


def item_text(given: Item, argument: str) -> str:
    """An item that is given as text or as a mapping, as YAML text."""
    if not isinstance(given, str | Mapping):
        raise misuse(f'`{argument}` takes an item, such as {{"fails": 1e-4}}, not {kind_of(given)}')
    return given if isinstance(given, str) else json.dumps(dict(given), default=str, ensure_ascii=False)


def kind_of(given: object) -> str:
    name = type(given).__name__
    return "None" if given is None else f"{'an' if name[0].lower() in 'aeiou' else 'a'} {name}"


def instead(given: object) -> str:
    """The end of a message: the function that does take this."""
    if isinstance(given, Mapping):
        return "; read it with blastnet.from_dict(data)"
    if hasattr(given, "adj") and hasattr(given, "edges"):
        return "; read it with blastnet.from_networkx(graph, sources, targets)"
    if hasattr(given, "requirements") and hasattr(given, "graph"):
        return "; it is loaded already, so pass it to blastnet.evaluate(model)"
    if hasattr(given, "text") and hasattr(given, "summary"):
        return "; read what was imported with blastnet.loads(imported.text)"
    if hasattr(given, "verdict") or hasattr(given, "tables"):
        return "; pass the model that gave this answer"
    if hasattr(given, "read"):
        return "; read an open file with blastnet.loads(file.read())"
    return "; for several files use blastnet.check(paths)" if isinstance(given, list | tuple) else ""


def whole_number(name: str, value: object) -> int:
    if isinstance(value, numbers.Integral) or (isinstance(value, float) and value.is_integer()):
        return int(value)
    raise misuse(f"`{name}` is a whole number, not {value!r}")


def _option(name: str, value: Any) -> Any:
    if name in _NUMBERS and not isinstance(value, numbers.Real):
        raise misuse(f"`{name}` is {_NUMBERS[name]}, not {value!r}")
    if name == "progress" and not callable(value):
        raise misuse("`progress` is a function of a task's name and the share of it that is done, such as print")
    if name in _WHOLE_NUMBERS and not (name == "max_cuts" and value == math.inf):
        return whole_number(name, value)
    if name == "out":
        return tuple(_COMPRESSOR_AS_PRINTED.sub(r"#\1", name) for name in names_of(value, "out", '["a->b"]'))
    return value
