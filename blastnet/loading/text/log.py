"""The problems of one reading, gathered so that all are reported at once."""

import re
from collections import Counter
from collections.abc import Callable, Collection
from dataclasses import replace
from typing import Literal, TypeAlias

from blastnet.loading.text.document import Node, Scalar, paths, place_of
from blastnet.model.codes import NOTES, WARNINGS
from blastnet.model.problems import UNTIED_TARGET, InputError, Problem
from blastnet.model.sentences import KeyPath, Sentence

Message: TypeAlias = str | Callable[[], str]
"""A message that is slow to write is given as a function, which is called only if it will be shown."""

_MOST_ERRORS, _MOST_WARNINGS = 200, 20
_NOT_QUOTED = (
    "this does not look like a blastnet file, so nothing of it is quoted; check the `include`, or, for a catalogue, "
    "start it with `blastnet: 1` to see what is wrong"
)
_PASTED = {
    "[“”‘’«»]": "curly quotes are not quotes in YAML: use \" or '",
    "^\\s*[–—−•]": "a list entry starts with a plain hyphen, not a dash or a bullet",
    "[：，｛｝［］\u3000]": "this line has full-width punctuation or spaces: use the ASCII ones",
}


class Log:
    """`data` is the root of a document that has no lines; its problems name the keys that lead to them."""

    def __init__(self, data: Node | None = None) -> None:
        self.errors = 0
        self._problems: dict[Problem, None] = {}
        self._counts: Counter[str] = Counter()
        self._data = data
        self._paths: dict[Node, str] = {}

    def add(self, node: Node, code: str, message: Message) -> None:
        self.errors += _severity(code) == "error" and code != UNTIED_TARGET
        if self._counts[code] >= _most(code):
            self._counts[code] += 1
            return
        problem = self._problem(node, code, message if isinstance(message, str) else message())
        self._counts[code] += problem not in self._problems
        self._problems[problem] = None

    def note(self, node: Node, code: str, message: str) -> None:
        """A warning's code as a note, for a file that an earlier release passed under `--strict`."""
        self._problems[replace(self._problem(node, code, message), severity="note")] = None

    def fatal(self, node: Node, code: str, message: str) -> InputError:
        self.add(node, code, message)
        return InputError(self.problems())

    def take(self, problems: Collection[Problem]) -> None:
        self._problems.update(dict.fromkeys(problems))
        self.errors += sum(problem.severity == "error" for problem in problems)

    def problems(self, allow: Collection[str] = ()) -> tuple[Problem, ...]:
        return tuple(problem for problem in self.everything(allow) if problem.severity != "note")

    def notes(self, allow: Collection[str] = ()) -> tuple[Problem, ...]:
        return tuple(problem for problem in self.everything(allow) if problem.severity == "note")

    def everything(self, allow: Collection[str] = ()) -> tuple[Problem, ...]:
        """Errors first; then by file and line."""
        files = {file: rank for rank, file in enumerate(dict.fromkeys(problem.file for problem in self._problems))}
        found = sorted(
            self._problems,
            key=lambda problem: (problem.severity, files[problem.file], problem.line or 0, problem.column or 0),
        )
        for code, count in self._counts.items():
            if (hidden := count - _most(code)) > 0:
                last = max(place for place, problem in enumerate(found) if problem.code == code)
                found[last] = replace(found[last], message=found[last].message + f" ({hidden:,} more like this)")
        return tuple(problem for problem in found if problem.code not in allow)

    def _problem(self, node: Node, code: str, message: str) -> Problem:
        if node.origin.foreign:
            return Problem(_severity(code), code, _NOT_QUOTED, node.origin.name)
        origin, excerpt, width = node.origin, node.origin.line(node.line), int(node.origin.columns)
        if isinstance(node, Scalar):
            width = len(node.text or " ") if origin.columns else 0
            if node.parameter:
                message = f"parameter {node.parameter!r}: " + message
        if excerpt and _severity(code) == "error" and origin.columns:
            message += "".join(f" ({hint})" for sign, hint in _PASTED.items() if re.search(sign, excerpt))
        if self._data and origin is self._data.origin:
            self._paths = self._paths or dict(paths(self._data))
            message = Sentence(KeyPath(self._paths[node]), message) if self._paths.get(node) else message
        return Problem(_severity(code), code, message, *place_of(node), excerpt, width)


def _severity(code: str) -> Literal["error", "warning", "note"]:
    return "warning" if code in WARNINGS else "note" if code in NOTES else "error"


def _most(code: str) -> int:
    return _MOST_ERRORS if _severity(code) == "error" else _MOST_WARNINGS
