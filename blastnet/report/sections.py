"""A page as sections of sentences and tables, which the terminal, Markdown and HTML each lay out in their own way."""

import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from blastnet.report.safe import markdown, plain


@dataclass(frozen=True)
class Table:
    rows: Sequence[Sequence[str]]
    header: Sequence[str] = ()


@dataclass(frozen=True)
class Section:
    """Its text is raw: whatever lays it out makes it safe."""

    title: str
    parts: Sequence[str | Table]


def more(count: int, shown: int, where: str = "") -> list[str]:
    return [f"... and {count - shown:,} more{where}"] if count > shown else []


def display_width(text: str) -> int:
    if text.isascii():
        return len(text)
    return sum(0 if unicodedata.combining(c) else 2 if unicodedata.east_asian_width(c) in "WF" else 1 for c in text)


def as_text(section: Section, indent: str = "") -> Iterator[str]:
    if section.title:
        yield indent + plain(section.title)
        indent += "  "
    for part in section.parts:
        if isinstance(part, str):
            yield indent + plain(part)
            continue
        rows = [[plain(cell) for cell in row] for row in (part.header, *part.rows) if row]
        # A cell that is very long pushes its own row along, not every row.
        widths = [
            max(w if (w := display_width(cell)) <= 64 else 0 for cell in column) for column in zip(*rows, strict=True)
        ]
        for row in rows:
            cells = (
                cell + " " * (width - display_width(cell))
                for cell, width in zip(row, widths, strict=True)
                if width or cell
            )
            yield (indent + "  ".join(cells)).rstrip()


def as_markdown(section: Section) -> Iterator[str]:
    if section.title:
        yield from (f"**{markdown(section.title)}**", "")
    for part in section.parts:
        if isinstance(part, str):
            yield from (markdown(part), "")
        elif part.rows:
            header = part.header or [""] * len(part.rows[0])
            yield "| " + " | ".join(map(markdown, header)) + " |"
            yield "|" + "---|" * len(header)
            yield from ("| " + " | ".join(map(markdown, row)) + " |" for row in part.rows)
            yield ""
