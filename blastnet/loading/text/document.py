"""A file as a tree of text, lists and mappings, each with its place. No scalar has a type until it is read."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

from blastnet.model.problems import Place

LINE_END = re.compile("\r\n|[\r\n\x85\u2028\u2029]")
MOST_LEVELS = 100
MOST_VALUES = 5_000_000
TOO_DEEP = f"the nesting is deeper than the limit of {MOST_LEVELS} levels; give the inner items names under `parts`"
TOO_MANY = (
    f"the file is over the limit of {MOST_VALUES:,} values, with aliases written out; use `count`, parts or a layout"
)


@dataclass(eq=False)
class Origin:
    """Where values come from: a file, a table, `--set` or a program's data."""

    name: str | None
    text: str = ""
    columns: bool = True
    """Whether a column counts characters of `text`; in a table it counts cells."""
    foreign: bool = False
    """It may be some other program's file, so no message may quote it."""

    @cached_property
    def _lines(self) -> list[str]:
        return LINE_END.split(self.text)

    def line(self, number: int | None) -> str | None:
        return self._lines[number - 1] if self.text and number and number <= len(self._lines) else None


@dataclass(slots=True, eq=False)
class Scalar:
    """`text` is None for a null. Lines and columns count from 1, and are 0 where there are none."""

    origin: Origin
    line: int
    column: int
    text: str | None
    parameter: str | None = None
    """The parameter that it is the value of."""


@dataclass(slots=True, eq=False)
class Items:
    origin: Origin
    line: int
    column: int
    values: "list[Node]"


@dataclass(slots=True, eq=False)
class Entries:
    origin: Origin
    line: int
    column: int
    values: "dict[str, Node]"
    keys: dict[str, Scalar]


Node: TypeAlias = Scalar | Items | Entries


def entries_at(place: Node, values: dict[str, Node]) -> Entries:
    """A mapping that is written nowhere. Its problems point at `place`, and those of its keys at their values."""
    keys = {key: Scalar(value.origin, value.line, value.column, key) for key, value in values.items()}
    return Entries(place.origin, place.line, place.column, values, keys)


def members_of(node: Node | None) -> list[Node]:
    """Of a list. A single value stands for a list of itself, and a null for an empty one."""
    return node.values if isinstance(node, Items) else [] if node is None or is_null(node) else [node]


def entries_of(node: Node | None) -> dict[str, Node]:
    """Of a mapping; anything else has none."""
    return node.values if isinstance(node, Entries) else {}


def place_of(node: Node) -> Place:
    return Place(node.origin.name, node.line or None, node.column or None)


def is_null(node: Node | None) -> bool:
    return node is None or (isinstance(node, Scalar) and node.text is None)


def paths(node: Node, path: str = "") -> Iterator[tuple[Node, str]]:
    """Every node with the keys that lead to it, for data that has no lines."""
    yield node, path
    if isinstance(node, Items):
        for number, value in enumerate(node.values):
            yield from paths(value, f"{path}[{number}]")
    elif isinstance(node, Entries):
        for key, value in node.values.items():
            inner = f"{path}.{key}" if path else key
            yield node.keys[key], inner
            yield from paths(value, inner)
