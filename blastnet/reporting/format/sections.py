"""A page as sections of sentences and tables, which the terminal, Markdown and HTML each lay out in their own way."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from blastnet.model.sentences import Option, Sentence
from blastnet.reporting.format.fitting import display_width as display_width
from blastnet.reporting.format.fitting import table_lines, terminal_columns, wrapped
from blastnet.reporting.format.safe import markdown, plain

SHOWN = 10
IN_JSON = Sentence(" in ", Option("--format"), " json")


@dataclass(frozen=True)
class Table:
    rows: Sequence[Sequence[str]]
    header: Sequence[str] = ()


@dataclass(frozen=True)
class Section:
    """A title, with sentences and tables. Its text is not escaped: the writer that lays it out does that."""

    title: str
    parts: Sequence[str | Table]


def more(count: int, shown: int, where: str = "") -> list[str]:
    return [f"... and {count - shown:,} more" + where] if count > shown else []


def as_text(section: Section, indent: str = "") -> Iterator[str]:
    if section.title:
        yield from wrapped(indent + plain(section.title), terminal_columns(), hang=0)
        indent += "  "
    for part in section.parts:
        if isinstance(part, str):
            yield from wrapped(indent + plain(part), terminal_columns())
        else:
            header, *rows = ([plain(cell) for cell in row] for row in (part.header, *part.rows))
            yield from table_lines(header, rows, indent)


def as_html(section: Section) -> Iterator[str]:
    """A section as bare HTML tags, for a notebook to style."""
    from html import escape

    def tagged(tag: str, text: str) -> str:
        return f'<{tag} style="text-align:left">{escape(plain(text))}</{tag}>'

    if section.title:
        yield tagged("h4", section.title)
    for part in section.parts:
        if isinstance(part, str):
            yield tagged("p", part)
        elif part.rows:
            rows = [[tagged("th", cell) for cell in part.header]]
            rows += [[tagged("td", cell) for cell in row] for row in part.rows]
            yield "<table>" + "".join(f"<tr>{''.join(row)}</tr>" for row in rows if row) + "</table>"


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
