"""What an import is asked for, and what it makes."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import PurePath
from typing import Any

from blastnet.model.problems import InputError, Problem, refusal
from blastnet.model.suggest import listed


@dataclass(frozen=True)
class Request:
    """The options of `import`. `link`, `in_hole` and the values of `parts` are items, written in YAML.

    `more_paths` are the other files of an Open-PSA model. `output` is where the network file will be saved.
    """

    path: str
    encoding: str | None = None
    link: str | None = None
    parts: Mapping[str, str] = field(default_factory=dict)
    in_hole: str | None = None
    sources: tuple[str, ...] = ()
    targets: tuple[str, ...] = ()
    both_ways: bool = False
    columns: Mapping[str, str] = field(default_factory=dict)
    sheet: str | None = None
    mission: str | None = None
    kind: str | None = None
    more_paths: tuple[str, ...] = ()
    air: bool = False
    output: str | None = None
    in_place: bool = False
    skip: tuple[str, ...] = ()

    def refuse(self, message: str, line: int | None = None) -> InputError:
        return refusal("cannot-import", message, self.path, line)


@dataclass
class Draft:
    """`document` is a network file's data; `comments` go above its top-level keys.

    `included` are the files that were read besides those of the request. `advice` is printed, and not saved.
    """

    request: Request
    kind: str
    document: dict[str, Any] = field(default_factory=dict)
    comments: dict[str, str] = field(default_factory=dict)
    notes: list[Problem] = field(default_factory=list)
    summary: str = ""
    included: list[str] = field(default_factory=list)
    advice: list[str] = field(default_factory=list)

    def note(self, message: str, line: int | None = None, path: str | None = None) -> None:
        """Something that was left out or assumed. `path` is its file, where a model has several."""
        problem = Problem("warning", "left-out", message, path or self.request.path, line)
        if problem not in self.notes[-20:]:
            self.notes.append(problem)

    def fault_of_all(self, message: str) -> Problem:
        """An error of the model as a whole, for which no one of several files is blamed."""
        paths = dict.fromkeys((self.request.path, *self.request.more_paths, *self.included))
        if len(paths) == 1:
            return Problem("error", "cannot-import", message, self.request.path)
        names = listed((PurePath(path).name for path in paths), 6)
        return Problem("error", "cannot-import", f"the model in the files {names}: " + message)
