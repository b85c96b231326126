"""From the paths that a user types to files: wildcards, which a Windows shell leaves to the program, and folders."""

import glob
import os
from collections.abc import Iterable, Iterator

from blastnet.model.problems import refusal
from blastnet.model.suggest import listed

YAML_SUFFIXES = (".yaml", ".yml")


class NotAFile(str):
    """The path of a pipe or a device that a search came upon. Reading it might never end."""


def expanded(paths: Iterable[str | os.PathLike[str]]) -> list[str]:
    """Wildcards count only where no file has that very name. A path that matches nothing stays, to be reported."""
    return [match for path in paths for match in _matches(os.fspath(path))]


def one_file(path: str | os.PathLike[str]) -> str:
    first, *others = expanded([path])
    if others:
        raise refusal("usage", f"this matches {listed([first, *others], 4)}; name one file", os.fspath(path))
    return readable(first)


def readable(path: str) -> str:
    if isinstance(path, NotAFile):
        raise refusal("cannot-read", "this is a pipe or a device, not a file; move it out of the folder", str(path))
    return path


def network_files(paths: Iterable[str | os.PathLike[str]]) -> list[str]:
    """The files that these paths name, each once.

    A folder gives its YAML files, but not hidden ones. A folder without any stays in the list, to be reported.
    """
    found: dict[str, str] = {}
    for path in expanded(paths):
        for file in (list(yaml_files(path)) if os.path.isdir(path) else None) or [path]:
            found.setdefault(os.path.realpath(file), file)
    return list(found.values())


def yaml_files(folder: str) -> Iterator[str]:
    for parent, folders, files in os.walk(folder):
        folders[:] = sorted(name for name in folders if not name.startswith("."))
        for name in sorted(files):
            if name.lower().endswith(YAML_SUFFIXES) and not name.startswith("."):
                yield _found(os.path.normpath(os.path.join(parent, name)))


def _matches(path: str) -> list[str]:
    if os.path.lexists(path) or "\0" in path:
        return [path]
    # Brackets are first taken as letters, since folders with names like `shots [old]` are common.
    patterns = dict.fromkeys((path.replace("[", "[[]"), path))
    matches = next(filter(None, (glob.glob(pattern, recursive=True) for pattern in patterns)), [])
    return [_found(match) for match in sorted(matches)] or [path]


def _found(path: str) -> str:
    special = os.path.exists(path) and not os.path.isfile(path) and not os.path.isdir(path)
    return NotAFile(path) if special else path
