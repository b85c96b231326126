"""Lines and tables fitted to a terminal, so that it never has to break one inside a word or a number."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar

_COLUMNS: ContextVar[int | None] = ContextVar("columns", default=None)
_COLOUR = re.compile(r"\x1b\[[0-9;]*m")
_WORD = re.compile(
    r"(?:1 - |1 in )?\S*\d (?:%|ms|h|m|mm|bar|m3/min|years?)(?![\w/])\S*"  # A figure keeps its unit,
    r"|(?:1 - |1 in )\d\S*"  # and these are one figure each.
    r"|[^ ]+"
)
_GAP = "  "
_WIDEST_ALIGNED_CELL = 64
_NARROWEST_PROSE = 16


@contextmanager
def fitted_to(columns: int | None) -> Iterator[None]:
    """Within this context, text is fitted to so many columns. With None, as for a file or a pipe, lines stay whole."""
    token = _COLUMNS.set(columns)
    try:
        yield
    finally:
        _COLUMNS.reset(token)


def terminal_columns() -> int | None:
    return _COLUMNS.get()


def display_width(text: str) -> int:
    text = _COLOUR.sub("", text) if "\x1b" in text else text
    if text.isascii():
        return len(text)
    return sum(0 if unicodedata.combining(c) else 2 if unicodedata.east_asian_width(c) in "WF" else 1 for c in text)


def wrapped(line: str, columns: int | None, hang: int = 2) -> list[str]:
    """A line broken between words, with later lines indented by `hang` more. A word that is too wide stands alone."""
    if columns is None or display_width(line) <= columns:
        return [line]
    indent = " " * (len(line) - len(line.lstrip(" ")) + hang)
    lines, end = [""], 0
    for word in _WORD.finditer(line):
        longer = lines[-1] + line[end : word.end()]
        if end and display_width(longer) > columns:
            lines.append(indent + word[0] if len(indent) + display_width(word[0]) <= columns else word[0])
        else:
            lines[-1] = longer
        end = word.end()
    return lines


def wrapped_at_last_clause(line: str, columns: int | None, hang: int) -> list[str]:
    """As `wrapped`, but the first choice of break is the last semicolon, so that what to do starts a line."""
    start, semicolon, last = line.rpartition("; ")
    if not semicolon or columns is None or display_width(line) <= columns:
        return wrapped(line, columns, hang)
    return [*wrapped(f"{start};", columns, hang), *wrapped(" " * hang + last, columns, hang=0)]


def table_lines(header: Sequence[str], rows: Sequence[Sequence[str]], indent: str) -> Iterator[str]:
    """A table in columns, with the wordiest wrapped. Where even that is too wide, each row becomes a sentence."""
    every_row = [row for row in (header, *rows) if row]
    columns = terminal_columns()
    widths = _widths(list(zip(*every_row, strict=True)), columns and columns - len(indent))
    if widths is None:
        for row in rows:
            named = zip(header or [""] * len(row), row, strict=True)
            sentence = "; ".join(f"{heading} {cell}".strip() for heading, cell in named if cell)
            yield from wrapped(indent + sentence, columns)
        return
    for row in every_row:
        cells = [
            (wrapped(cell, columns and width, hang=0), width)
            for cell, width in zip(row, widths, strict=True)
            if width or cell
        ]
        for level in range(max((len(lines) for lines, _ in cells), default=0)):
            pieces = (_padded(lines[level] if level < len(lines) else "", width) for lines, width in cells)
            yield (indent + _GAP.join(pieces)).rstrip()


def _widths(columns: Sequence[Sequence[str]], room: int | None) -> list[int] | None:
    if room is None:
        # A cell that is very long pushes its own row along, not every row.
        return [
            max(w if (w := display_width(cell)) <= _WIDEST_ALIGNED_CELL else 0 for cell in column) for column in columns
        ]
    widths = [max(map(display_width, column)) for column in columns]
    room -= len(_GAP) * (sum(map(bool, widths)) - 1)
    words = [
        max((display_width(word) for cell in column for word in _WORD.findall(cell)), default=0) for column in columns
    ]
    # Prose gives way first; headings and ranges of figures only if that is not enough.
    for floor in (2 * _NARROWEST_PROSE, _NARROWEST_PROSE, 0):
        least = [min(width, max(word, floor)) for width, word in zip(widths, words, strict=True)]
        while sum(widths) > room and widths != least:
            widths[max(range(len(widths)), key=lambda n: widths[n] - least[n])] -= 1
    return widths if sum(widths) <= room else None


def _padded(cell: str, width: int) -> str:
    return cell + " " * (width - display_width(cell))
