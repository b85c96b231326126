"""Plain data as tidy YAML: a line for each link and definition, and names that any YAML tool keeps as text."""

import json
import re
from collections.abc import Iterator
from typing import Any

WIDTH = 116
FIGURES = {
    *("fails", "works", "count", "weight", "need", "at", "size", "failed", "confidence", "shape", "sigma", "at_least"),
    *("loss_given", "running", "spares", "start_fails", "waiting", "parameters", "require", "beta", "mgl", "alpha"),
    *("blastnet", "both_ways", "shed", "finds", "probability", "chance", "rows", "holes_per_row", "trunks", "every"),
}
"""Under these keys, text that looks like a number is one. Elsewhere it is a name, and gets quotes."""
OPENED = ("system", "network", "holes", "links", "nodes", "parts", "elements", "groups", "parameters", "require")
"""What is under these keys is written a line for each member."""
_WORD = re.compile(r"(?:[^\W\d]|\$)[\w$/+.-]*(?: [\w/+.-]+)*|-?\d[\d.]*(?:e[-+]?\d+)? (?:%|/?[a-zA-Z][\w/]*)")
_FIGURE = re.compile(r"-?\d+\.?\d*(?:e[-+]?\d+)?|true|false")
_RESERVED = {"null", "true", "false", "yes", "no", "on", "off", "y", "n"}


def entry_lines(key: str, value: Any, indent: str = "", opened: bool = True, figure: bool = False) -> Iterator[str]:
    """One key of a block mapping. Without `opened` it is in braces, whatever the key."""
    head, figure = f"{indent}{flow(key)}:", figure or key in FIGURES
    if opened and key in (*OPENED, "targets") and isinstance(value, dict) and value:
        yield head
        for name, inner in value.items():
            yield from entry_lines(name, inner, indent + "  ", key in ("system", "network"), figure)
    elif opened and key in ("links", "nodes") and isinstance(value, list) and value:
        yield head
        yield from (f"{indent}  - {flow(member)}" for member in value)
    else:
        line = head
        for piece in flow(value, figure, ",\n").split("\n"):
            if len(line) + len(piece) >= WIDTH and line != head:
                yield line
                line = indent + "   "
            line += " " + piece
        yield line


def flow(value: Any, figure: bool = False, comma: str = ", ") -> str:
    """In braces and brackets."""
    if isinstance(value, dict):
        entries = (f"{flow(key)}: {flow(inner, key in FIGURES, comma)}" for key, inner in value.items())
        return "{" + comma.join(entries) + "}"
    if isinstance(value, list):
        return "[" + comma.join(flow(inner, figure, comma) for inner in value) + "]"
    if not isinstance(value, str):
        return json.dumps(value)
    if (figure and _FIGURE.fullmatch(value)) or (_WORD.fullmatch(value) and value.lower() not in _RESERVED):
        return value
    return printable(json.dumps(value, ensure_ascii=False))


def printable(text: str) -> str:
    return "".join(c if c.isprintable() else f"\\u{ord(c):04x}" if ord(c) < 2**16 else f"\\U{ord(c):08x}" for c in text)
