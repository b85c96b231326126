"""A draft as tidy YAML: comments, a line for each link and definition, and names that any YAML tool keeps as text."""

import json
import re
import textwrap
from collections.abc import Iterator
from pathlib import PurePath
from typing import Any

from blastnet.exchange.draft import Draft

_WIDTH = 116
_ORDER = (
    *("name", "parameters", "mission", "uses_per_year", "records", "parts", "elements", "groups", "system"),
    *("require", "allow"),
)
_FIGURES = {
    *("fails", "works", "count", "weight", "need", "at", "size", "failed", "confidence", "shape", "sigma", "at_least"),
    *("loss_given", "running", "spares", "start_fails", "parameters", "require"),
    *("beta", "mgl", "alpha"),
}
_OPENED = ("system", "network", "holes", "links", "nodes", "parts", "elements", "groups", "parameters", "require")
_WORD = re.compile(r"(?:[^\W\d]|\$)[\w$/+.-]*(?: [\w/+.-]+)*|-?\d[\d.]*(?:e[-+]?\d+)? /?[a-zA-Z][\w/]*")
_NUMBER = re.compile(r"-?\d+\.?\d*(?:e[-+]?\d+)?")
_RESERVED = {"null", "true", "false", "yes", "no", "on", "off", "y", "n"}


def yaml_text(draft: Draft) -> str:
    lines = [*_comment(f"Imported by blastnet from {PurePath(draft.request.path).name} ({draft.kind}).")]
    for note in draft.notes:
        lines += _comment(f"- {note.message[0].upper()}{note.message[1:]}.")
    lines.append("blastnet: 1")
    for key in _ORDER:
        if draft.document.get(key) or key in draft.comments:
            lines += [""] * (key != "name") + [*_comment(draft.comments.get(key, ""))]
        if draft.document.get(key):
            lines += _block(key, draft.document[key], "", key in _OPENED, key in _FIGURES)
    return "\n".join(lines) + "\n"


def _comment(text: str) -> Iterator[str]:
    for paragraph in text.split("\n") if text else ():
        yield from ("# " + line for line in textwrap.wrap(_printable(paragraph), _WIDTH, break_on_hyphens=False))


def _printable(text: str) -> str:
    return "".join(c if c.isprintable() else f"\\u{ord(c):04x}" if ord(c) < 2**16 else f"\\U{ord(c):08x}" for c in text)


def _block(key: str, value: Any, indent: str, opened: bool, figure: bool) -> Iterator[str]:
    head = f"{indent}{_flow(key, False)}:"
    if opened and isinstance(value, dict) and value:
        yield head
        structural = key in ("system", "network")
        for name, inner in value.items():
            yield from _block(name, inner, indent + "  ", structural and (name in _OPENED or name == "targets"), figure)
    elif opened and key == "links" and value:
        yield head
        yield from (f"{indent}  - {_flow(link, False)}" for link in value)
    else:
        line = head
        for piece in _flow(value, figure, ",\n").split("\n"):
            if len(line) + len(piece) >= _WIDTH and line != head:
                yield line
                line = indent + "   "
            line += " " + piece
        yield line


def _flow(value: Any, figure: bool, comma: str = ", ") -> str:
    if isinstance(value, dict):
        return (
            "{"
            + comma.join(f"{_flow(key, False)}: {_flow(inner, key in _FIGURES, comma)}" for key, inner in value.items())
            + "}"
        )
    if isinstance(value, list):
        return "[" + comma.join(_flow(inner, figure, comma) for inner in value) + "]"
    if not isinstance(value, str):
        return json.dumps(value)
    if (figure and _NUMBER.fullmatch(value)) or (_WORD.fullmatch(value) and value.lower() not in _RESERVED):
        return value
    return _printable(json.dumps(value, ensure_ascii=False))
