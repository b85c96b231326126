"""Small changes to YAML text that leave everything else, comments above all, as it was typed."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Literal

import yaml

from blastnet.loading.text.decoding import ordinary_spaces
from blastnet.loading.text.document import Items, Node, Scalar
from blastnet.loading.text.yaml_text import NULLS
from blastnet.model.limits import checkpoint

_PARSER = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
_LINE_END = re.compile("\r\n|[\r\n\x85\u2028\u2029]")
_PLAIN = re.compile(r"[\w$]([\w./ +-]*[\w.])?")


@dataclass(eq=False)
class Piece:
    """A value and the stretch of text that writes it. A mapping's `inside` is key, value, key, value."""

    kind: Literal["scalar", "list", "mapping", "alias"]
    start: int
    end: int
    flow: bool = False
    text: str | None = None
    inside: list["Piece"] = field(default_factory=list)

    @property
    def meant(self) -> "Piece":
        return self.inside[0] if self.kind == "alias" else self

    def entries(self) -> dict[str | None, "Piece"]:
        """A mapping's values by key, with those that it merges in."""
        if self.meant.kind != "mapping":
            return {}
        inside = self.meant.inside
        own = {key.meant.text: value for key, value in zip(inside[::2], inside[1::2], strict=True)}
        if merged := own.pop("<<", None):
            for other in merged.meant.members():
                own = other.entries() | own
        return own

    def members(self) -> list["Piece"]:
        """Of a list; anything else stands for a list of itself."""
        return self.meant.inside if self.meant.kind == "list" else [self]

    def mappings(self) -> Iterator["Piece"]:
        """This and every mapping written in it, the outer ones first."""
        pending = [self]
        for piece in pending:
            if piece.kind == "mapping":
                yield piece
            if piece.kind != "alias":
                pending += piece.inside


def written(text: str | None) -> str:
    """As a scalar that is safe inside braces."""
    if text is None:
        return "null"
    if _PLAIN.fullmatch(text) and text not in NULLS:
        return text
    return yaml.safe_dump(text, default_style='"', allow_unicode=text.isprintable(), width=2**30).strip()


def flow_text(node: Node) -> str:
    if isinstance(node, Scalar):
        return written(node.text)
    if isinstance(node, Items):
        return f"[{', '.join(map(flow_text, node.values))}]"
    return "{" + ", ".join(f"{written(key)}: {flow_text(value)}" for key, value in node.values.items()) + "}"


def parsed(text: str) -> Piece:
    """`text` has been loaded before, so it is well formed."""
    starts = [0, *(found.end() for found in _LINE_END.finditer(text)), len(text)]
    anchors: dict[str, Piece] = {}
    top = Piece("list", 0, 0)
    unfinished = [top]
    for event in yaml.parse(ordinary_spaces(text), _PARSER):
        checkpoint()
        start, end = (starts[mark.line] + mark.column for mark in (event.start_mark, event.end_mark) if mark)
        if isinstance(event, yaml.CollectionEndEvent):
            piece = unfinished.pop()
            # The parser ends a block where the next thing starts, beyond any comments.
            piece.end = end if piece.flow else piece.inside[-1].end
        elif isinstance(event, yaml.AliasEvent):
            unfinished[-1].inside.append(Piece("alias", start, end, inside=[anchors[event.anchor or ""]]))
        elif isinstance(event, yaml.ScalarEvent | yaml.CollectionStartEvent):
            if isinstance(event, yaml.ScalarEvent):
                null = event.value in NULLS and not event.style
                piece = Piece("scalar", start, end, text=None if null else event.value)
            else:
                kind: Literal["list", "mapping"] = "list" if isinstance(event, yaml.SequenceStartEvent) else "mapping"
                piece = Piece(kind, start, end, bool(event.flow_style))
            unfinished[-1].inside.append(piece)
            anchors[event.anchor or ""] = piece
            if piece.kind != "scalar":
                unfinished.append(piece)
    return next(piece for piece in top.inside if piece.kind == "mapping")


class Edits:
    """Changes to `text`, each placed by the pieces of the text as it was."""

    def __init__(self, text: str) -> None:
        self.text = text
        self._newline = "\r\n" if "\r\n" in text else "\n"
        self._changes: list[tuple[int, int, str]] = []
        self._replaced: dict[Piece, str] = {}

    def result(self) -> str:
        parts, done = [], 0
        changes = self._changes + [(piece.start, piece.end, new) for piece, new in self._replaced.items()]
        for start, end, new in sorted(changes, key=lambda change: change[:2]):
            parts += [self.text[done:start], new]
            done = end
        return "".join(parts) + self.text[done:]

    def replace(self, piece: Piece, new: str) -> None:
        old = self.text[piece.start : piece.end]
        anchor = re.match(r"&\S+\s+", old)
        ending = old[len(old.rstrip("\r\n")) :]
        self._replaced[piece] = (anchor[0] if anchor else " " * (not old)) + new + ending

    def set_value(self, mapping: Piece, key: str, value: str) -> None:
        if key in mapping.entries():
            self.replace(mapping.entries()[key], value)
        elif mapping.flow:
            self._add_in_flow(mapping, [f"{written(key)}: {value}"])
        else:
            self._add_lines(mapping, self._column(mapping.inside[0].start), [f"{written(key)}: {value}"])

    def append(self, mapping: Piece, key: str, members: Sequence[str], comment: str) -> None:
        """To the list under `key`, which is made if there is none; a single value there becomes its first member."""
        held = mapping.entries().get(key)
        if held is None and not mapping.flow:
            lines = [f"{key}:", f"  # {comment}", *(f"  - {member}" for member in members)]
            self._add_lines(mapping, self._column(mapping.inside[0].start), lines)
        elif held and held.meant.text:
            self._changes.append((held.start, held.start, "["))
            self._changes.append((held.end, held.end, "".join(f", {member}" for member in members) + "]"))
            # Inside brackets it may need quotes.
            self._replaced.setdefault(held, written(held.meant.text))
        elif held is None or held.meant.kind != "list":
            self.set_value(mapping, key, f"[{', '.join(members)}]")
        elif held.meant.flow:
            self._add_in_flow(held.meant, members)
        else:
            dash = re.compile(r"(?<![^\r\n]) *(?=-\s)").search(self.text, self._line_start(held.meant.start))
            assert dash
            self._add_lines(held.meant, len(dash[0]), [f"# {comment}", *(f"- {member}" for member in members)])

    def _add_lines(self, block: Piece, indent: int, lines: Sequence[str]) -> None:
        end = self._line_end(len(self.text[: block.end].rstrip("\r\n")))
        self._changes.append((end, end, "".join(f"{self._newline}{' ' * indent}{line}" for line in lines)))

    def _add_in_flow(self, holder: Piece, members: Sequence[str]) -> None:
        if not holder.inside:
            self._changes.append((holder.end - 1, holder.end - 1, ", ".join(members)))
            return
        last = holder.inside[-1]
        rest = self.text[last.end : self._line_end(last.end)]
        if holder.kind == "list" and re.fullmatch(r"\s*,?\s*(#.*)?", rest):
            # One member a line: the last keeps its own comment.
            self._changes.append((last.end, last.end, "," * (not rest.lstrip().startswith(","))))
            self._add_lines(last, self._column(last.start), [*(f"{one}," for one in members[:-1]), members[-1]])
        else:
            self._changes.append((last.end, last.end, "".join(f", {member}" for member in members)))

    def _line_start(self, offset: int) -> int:
        return max(self.text.rfind(ending, 0, offset) for ending in "\r\n") + 1

    def _column(self, offset: int) -> int:
        return offset - self._line_start(offset)

    def _line_end(self, offset: int) -> int:
        found = _LINE_END.search(self.text, offset)
        return found.start() if found else len(self.text)
