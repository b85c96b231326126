"""Between documents and a program's own dicts and lists."""

import datetime
import numbers
import os
from collections.abc import Mapping
from decimal import Decimal
from typing import Any

from blastnet.loading.text.document import (
    MOST_LEVELS,
    MOST_VALUES,
    TOO_DEEP,
    TOO_MANY,
    Entries,
    Items,
    Node,
    Origin,
    Scalar,
)
from blastnet.model.limits import checkpoint
from blastnet.model.problems import refusal


def scalar_text(value: object) -> str | None:
    """A Python value as a file would write it. A float gives its shortest digits, which are those that were typed."""
    if value is None or isinstance(value, str):
        return value
    if isinstance(value, bool) or type(value).__name__ in ("bool", "bool_"):
        return "true" if value else "false"
    if isinstance(value, int) and value.bit_length() > 2000:
        raise refusal("out-of-range", "a whole number has hundreds of digits; check it")
    if isinstance(value, numbers.Real | Decimal | datetime.date | os.PathLike):
        return str(value)
    raise refusal(
        "wrong-type", f"a {type(value).__name__} cannot stand in a network; use text, numbers, lists and dicts"
    )


def document_of(data: object, within: Origin | None = None) -> Node:
    """`within` is the file that it is to be part of."""
    origin = within or Origin(None)
    known: dict[int, tuple[Node, int, int, object]] = {}

    def build(value: object, level: int) -> tuple[Node, int, int]:
        """The node, its count of values, and its height."""
        if not isinstance(value, Mapping | list | tuple):
            return Scalar(origin, 0, 0, scalar_text(value)), 1, 0
        checkpoint()
        if id(value) not in known and level <= MOST_LEVELS:
            inner = [build(entry, level + 1) for entry in (value.values() if isinstance(value, Mapping) else value)]
            nodes = [node for node, _, _ in inner]
            node = _entries(origin, list(value), nodes) if isinstance(value, Mapping) else Items(origin, 0, 0, nodes)
            known[id(value)] = (
                node,
                1 + sum(built[1] for built in inner),
                1 + max((built[2] for built in inner), default=0),
                value,
            )
        if id(value) not in known or level + known[id(value)][2] - 1 > MOST_LEVELS:
            raise refusal("too-large", TOO_DEEP)
        if known[id(value)][1] > MOST_VALUES:
            raise refusal("too-large", TOO_MANY)
        return known[id(value)][:3]

    return build(data, 1)[0]


def data_of(node: Node) -> Any:
    """A document as dicts and lists, with every scalar as text."""
    if isinstance(node, Entries):
        return {key: data_of(value) for key, value in node.values.items()}
    return [data_of(value) for value in node.values] if isinstance(node, Items) else node.text


def _entries(origin: Origin, keys: list[object], values: list[Node]) -> Entries:
    entries = Entries(origin, 0, 0, {}, {})
    for key, value in zip(keys, values, strict=True):
        if (name := scalar_text(key)) is None:
            raise refusal("bad-value", "None is no key or name; use text")
        if name in entries.values:
            raise refusal("repeated-key", f"{name!r} is given twice, once as text and once as a number; keep one")
        entries.values[name], entries.keys[name] = value, Scalar(origin, 0, 0, name)
    return entries
