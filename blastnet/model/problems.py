"""What is wrong with an input, and where."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

from blastnet.model.sentences import without_fields

UNTIED_TARGET = "untied-target"
"""The one error that leaves a file valid: it loads, and fails the check."""


class Place(NamedTuple):
    """A spot in a file. Lines and columns count from 1; a table's line is its row."""

    file: str | None = None
    line: int | None = None
    column: int | None = None


@dataclass(frozen=True, slots=True)
class Problem:
    """An error, a warning, or a note, which fails nothing.

    `message` ends with what to do; `excerpt` is the source line, marked `width` wide.
    """

    severity: Literal["error", "warning", "note"]
    code: str
    message: str
    file: str | None = None
    line: int | None = None
    column: int | None = None
    excerpt: str | None = None
    width: int = 1

    def to_dict(self) -> dict[str, Any]:
        keys = "severity", "code", "message", "file", "line", "column"
        return {key: without_fields(getattr(self, key)) for key in keys}

    def __str__(self) -> str:
        place = ":".join(str(part) for part in (self.file, self.line, self.column) if part is not None)
        return f"{place}{': ' if place else ''}{self.severity}: {self.message} [{self.code}]"


class InputError(ValueError):
    """Bad input. `problems` holds everything that was found, warnings included."""

    def __init__(self, problems: Iterable[Problem]) -> None:
        self.problems = tuple(problems)
        super().__init__(self.problems)

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))


def refusal(code: str, message: str, file: str | None = None, line: int | None = None) -> InputError:
    """An `InputError` of one problem."""
    return InputError([Problem("error", code, message, file, line)])


class NotApplicable(Exception):
    """The model has nothing that this analysis is about, or it cannot be given truly. The message says why."""

    def __init__(self, message: str) -> None:
        super().__init__(message)
        self.message = message
