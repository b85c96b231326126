"""The text of a changed document: the old text, with only the stretches that differ written anew.

The two documents are walked together. Scalars that differ are replaced, and members are added to or taken from their
list or mapping in the style that it has. Comments in a stretch that is replaced move to the lines above it. An alias of
anything that has changed is written out as it was, so that it does not change too.
"""

import re
from collections.abc import Callable, Sequence
from difflib import SequenceMatcher
from functools import cached_property
from typing import Any, NamedTuple

from blastnet.loading.editing.spans import Span, spans_of
from blastnet.loading.text.document import LINE_END, Entries, Items, Node, Scalar
from blastnet.loading.text.python_data import data_of
from blastnet.loading.text.yaml_out import FIGURES, entry_lines, flow

_COMMENT = re.compile(r"(?<![^\s\[{,])#[^\r\n]*")
_AFTER_A_MEMBER = re.compile(r"\s*(,?)\s*(#.*)?\s*")
_BEFORE_A_MEMBER = {"list": re.compile(r"( *)- +"), "mapping": re.compile("( *)")}
"""What stands on its line before a member of a block that has the line to itself."""


class _Gap(NamedTuple):
    """The members from `first` up to `last` give way to `new` ones, each a key (or None in a list) and its value."""

    first: int
    last: int
    new: list[tuple[str | None, Any]]


def revised_text(text: str, old: Node, new: Node) -> str:
    """`old` was read from `text`. A program's data has no text, and is written out whole."""
    if not text:
        return "".join(f"{line}\n" for key, value in data_of(new).items() for line in entry_lines(key, value))
    return text if new is old else _Rewriter(text).result(old, new)


def is_same(first: Node, second: Node) -> bool:
    if first is second or (isinstance(first, Scalar) and isinstance(second, Scalar) and first.text == second.text):
        return True
    if isinstance(first, Items) and isinstance(second, Items):
        return len(first.values) == len(second.values) and all(map(is_same, first.values, second.values))
    if isinstance(first, Entries) and isinstance(second, Entries):
        same_keys = list(first.values) == list(second.values)
        return same_keys and all(map(is_same, first.values.values(), second.values.values()))
    return False


class _Rewriter:
    def __init__(self, text: str) -> None:
        self.newline = "\r\n" if "\r\n" in text else "\n"
        self.text = text if text.endswith(("\n", "\r")) else text + self.newline
        self.top, self.aliases = spans_of(self.text)
        self.splices: list[tuple[int, int, str]] = []
        self.changed: set[Span] = set()
        self.gone: set[Span] = set()

    def result(self, old: Node, new: Node) -> str:
        self._value(self.top, old, new, False)
        for alias in self.aliases:
            if alias not in self.gone and (alias.anchor in self.changed or alias.anchor in self.gone):
                self.splices.append((alias.start, alias.end, flow(alias.data(), True)))
        parts, late, done = [], [], 0
        for start, end, written in sorted(self.splices, key=lambda splice: splice[:2]):
            if start < done:  # Comments for a line whose start is replaced too.
                late.append(written)
            else:
                parts += [self.text[done:start], written]
                done = end
        return "".join([*parts, self.text[done:], *late])

    def _value(self, span: Span, old: Node, new: Node, figure: bool, key: Span | None = None) -> None:
        """`key` is the one that it stands under."""
        if is_same(old, new):
            return
        self.changed.add(span)
        if span.kind == "mapping" and isinstance(old, Entries) and isinstance(new, Entries):
            done = self._mapping(span, old, new, figure)
        else:
            done = (
                span.kind == "list"
                and isinstance(old, Items)
                and isinstance(new, Items)
                and self._list(span, old, new, figure)
            )
        if done:
            return
        written = flow(data_of(new), figure or self.text[span.start : span.end][:1].isdigit())
        if key and span.start == span.end:
            self._replace(key.end, span.end, [span], f": {written}")
        else:
            # A block list may stand level with its key, and brackets may not.
            self._replace(
                span.start, span.end, [span], f"  {written}" if span.kind == "list" and not span.flow else written
            )

    def _mapping(self, span: Span, old: Entries, new: Entries, figure: bool) -> bool:
        """False if it must be written anew as a whole."""
        members = {key.data(): (key, value) for key, value in zip(span.inside[::2], span.inside[1::2], strict=True)}
        keys = list(new.values)
        if members.keys() != old.values.keys():  # It merges others in, with `<<`.
            if not old.values.keys() <= new.values.keys():
                return False
            fresh = (key for key in keys if key not in old.values or not is_same(old.values[key], new.values[key]))
            keys = list(dict.fromkeys([*members, *fresh]))
        names = list(members)
        gaps, kept = [], []
        for tag, first, last, start, end in SequenceMatcher(None, names, keys, autojunk=False).get_opcodes():
            if tag == "equal":
                kept += [name for name in names[first:last] if name in old.values]
            else:
                gaps.append(_Gap(first, last, [(key, data_of(new.values[key])) for key in keys[start:end]]))

        def change_those_kept() -> None:
            for name in kept:
                self._entry(span, *members[name], old.values[name], new.values[name], figure or name in FIGURES)

        return self._members(span, [list(pair) for pair in members.values()], gaps, change_those_kept, figure)

    def _entry(self, mapping: Span, key: Span, value: Span, old: Node, new: Node, figure: bool) -> None:
        """What was empty or a single value, and becomes a list of links or the like, gets a line for each member."""
        grows = not value.inside and not value.anchor and not mapping.flow and not isinstance(new, Scalar)
        if grows and not is_same(old, new):
            indent = " " * self._column(key.start)
            lines = entry_lines(key.data(), data_of(new), indent, figure=figure)
            self._replace(key.start, value.end, [key, value], self.newline.join(lines).removeprefix(indent))
        else:
            self._value(value, old, new, figure, key)

    def _list(self, span: Span, old: Items, new: Items, figure: bool) -> bool:
        """False if it must be written anew as a whole."""
        shared = set(old.values) & set(new.values)
        before, after = (
            # An alias makes one node stand twice, so one that has kept its place is matched by that.
            [
                place if other[place : place + 1] == [node] else node if node in shared else flow(data_of(node))
                for place, node in enumerate(own)
            ]
            for own, other in ((old.values, new.values), (new.values, old.values))
        )
        gaps, paired = [], []
        for tag, first, last, start, end in SequenceMatcher(None, before, after, autojunk=False).get_opcodes():
            count = min(last - first, end - start)
            paired += [(first + step, start + step) for step in range(count if tag != "equal" else 0)]
            if last - first != end - start:
                gaps.append(
                    _Gap(first + count, last, [(None, data_of(node)) for node in new.values[start + count : end]])
                )

        def change_those_kept() -> None:
            for place, new_place in paired:
                self._value(span.inside[place], old.values[place], new.values[new_place], figure)

        return self._members(span, [[member] for member in span.inside], gaps, change_those_kept, figure)

    def _members(
        self,
        holder: Span,
        members: list[list[Span]],
        gaps: list[_Gap],
        change_those_kept: Callable[[], None],
        figure: bool,
    ) -> bool:
        if gaps and sum(gap.last - gap.first for gap in gaps) == len(members):
            return False
        if not holder.flow and not all(self._has_lines_of_its_own(holder, members, gap) for gap in gaps):
            return False
        # What is added inside a member must stand before what is added after it, at the same spot.
        change_those_kept()
        for gap in gaps:
            (self._in_flow if holder.flow else self._in_block)(holder, members, gap, figure)
        return True

    def _has_lines_of_its_own(self, block: Span, members: list[list[Span]], gap: _Gap) -> bool:
        touched = members[gap.first : gap.last] if gap.first else members[: max(gap.last, 1)]
        if block.kind == "list":
            touched = [members[0], *touched]
        return all(self._indent(block, member[0]) is not None for member in touched)

    def _in_block(self, block: Span, members: list[list[Span]], gap: _Gap, figure: bool) -> None:
        first = members[0][0]
        indent = " " * self._column(first.start) if block.kind == "mapping" else self._indent(block, first) or ""
        lines: list[str] = []
        for key, value in gap.new:
            lines += (
                [f"{indent}- {flow(value, figure)}"] if key is None else entry_lines(key, value, indent, figure=figure)
            )
        spot = self._next_line(members[gap.first - 1][-1].end) if gap.first else self._line_start(first.start)
        self.splices.append((spot, spot, "".join(line + self.newline for line in lines)))
        self._delete_lines(members[gap.first : gap.last])

    def _delete_lines(self, members: list[list[Span]]) -> None:
        """A member that goes takes the comment at the end of its line with it."""
        for member in members:
            self.gone.update(inner for span in member for inner in span.walk())
            self.splices.append((self._line_start(member[0].start), self._next_line(member[-1].end), ""))

    def _is_alone_in_brackets(self, member: list[Span], is_last: bool) -> bool:
        """Whether it has its lines to itself, with its comma."""
        start, end = member[0].start, member[-1].end
        rest = _AFTER_A_MEMBER.fullmatch(self.text, end, self._next_line(end))
        return bool(rest and (rest[1] or is_last) and self.text[self._line_start(start) : start].isspace())

    def _in_flow(self, holder: Span, members: list[list[Span]], gap: _Gap, figure: bool) -> None:
        new = [
            flow(value, figure) if key is None else f"{flow(key)}: {flow(value, figure or key in FIGURES)}"
            for key, value in gap.new
        ]
        leaving = members[gap.first : gap.last]
        if not new and all(self._is_alone_in_brackets(member, member is members[-1]) for member in leaving):
            self._delete_lines(leaving)
            return
        going = [span for member in leaving for span in member]
        start = members[min(gap.last, len(members) - 1)][0].start
        indent = self.text[self._line_start(start) : start]
        comma = f",{self.newline}{indent}" if indent.isspace() else ", "
        if gap.last < len(members):
            self._replace(members[gap.first][0].start, start, going, "".join(member + comma for member in new))
            return
        end, last = members[gap.first - 1][-1].end, members[-1][-1].end
        if not going and self._is_alone_in_brackets(members[-1], True):
            # A member a line: the last keeps its own comment.
            self.splices.append((last, last, "" if self.text[last:].lstrip(" \t").startswith(",") else ","))
            spot = self._next_line(last)
            self.splices.append((spot, spot, indent + comma.join(new) + self.newline))
        else:
            self._replace(end, last, going, "".join(comma + member for member in new))

    def _replace(self, start: int, end: int, going: Sequence[Span], written: str) -> None:
        """`going` are the values in that stretch."""
        inside = [inner for span in going for inner in span.walk()]
        self.gone.update(inside)
        edges = [start, *(edge for span in inside if span.kind == "scalar" for edge in (span.start, span.end)), end]
        comments = [
            found[0]
            for pair in zip(edges[::2], edges[1::2], strict=True)
            for found in _COMMENT.finditer(self.text, *pair)
        ]
        if comments:
            line = self._line_start(start)
            for scalar in self._long_scalars:
                line = self._line_start(scalar.start) if scalar.start < line <= scalar.end else line
            indent = " " * (len(self.text[line:start]) - len(self.text[line:start].lstrip(" ")))
            self.splices.append((line, line, "".join(indent + comment + self.newline for comment in comments)))
        self.splices.append((start, end, written))

    @cached_property
    def _long_scalars(self) -> list[Span]:
        """Those that run over several lines, last first. A comment cannot stand inside one."""
        scalars = (span for span in self.top.walk() if span.kind == "scalar")
        return [span for span in scalars if LINE_END.search(self.text, span.start, span.end)][::-1]

    def _indent(self, block: Span, member: Span) -> str | None:
        found = _BEFORE_A_MEMBER[block.kind].fullmatch(self.text, self._line_start(member.start), member.start)
        return found[1] if found else None

    def _line_start(self, offset: int) -> int:
        after_newline = self.text.rfind("\n", 0, offset) + 1
        return max(after_newline, self.text.rfind("\r", after_newline, offset) + 1)

    def _column(self, offset: int) -> int:
        return offset - self._line_start(offset)

    def _next_line(self, offset: int) -> int:
        found = LINE_END.search(self.text, offset)
        return found.end() if found else len(self.text)
