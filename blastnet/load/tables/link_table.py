"""A table's rows as the links that a network file would have."""

import re

from blastnet.load.tables.table import Table, read_table
from blastnet.load.tables.workbooks import UNREADABLE
from blastnet.load.text.document import Entries, Node, Scalar
from blastnet.load.text.log import Log
from blastnet.load.text.units import split_number
from blastnet.model.suggest import closest, quoted

FIGURES = ("via", "fails", "works")
COLUMNS = ("from", "to", *FIGURES, "length", "both_ways", "name")

_WITH_UNIT = re.compile(r"(length|fails|works)\s*(?:[(\[]\s*(.+?)\s*[)\]]|[,_ ]\s*(%|m|km|ft)|(%))", re.IGNORECASE)
_TWO_WAY = ("two_way", "two_ways", "bidirectional", "both", "direction", "directed", "one_way")


def read_link_table(path: str, sheet: str | None, encoding: str | None, log: Log) -> list[Node]:
    table = read_table(
        path,
        sheet,
        encoding,
        lambda cells: {"from", "to"} <= {_heading(cell)[0] for cell in cells},
        "the columns `from` and `to`",
    )
    return table_links(table, log)


def table_links(table: Table, log: Log) -> list[Node]:
    columns = _columns(table, log)
    if not columns.keys() & FIGURES:
        message = "the table has no column `via`, `fails` or `works`, so its links have no failure figure; add one"
        raise log.fatal(Scalar(table.origin, table.header[0], 0, None), "missing-key", message)
    if not table.rows:
        raise log.fatal(
            Scalar(table.origin, table.header[0], 0, None),
            "empty-file",
            "the table has no rows under its header; add the links",
        )
    links = (_link(table, line, cells, columns, log) for line, cells in table.rows)
    return [link for link in links if link]


def _heading(cell: str) -> tuple[str, str]:
    """The column's name, and the unit in a heading such as `Length (m)`."""
    if found := _WITH_UNIT.fullmatch(cell):
        return found[1].lower(), found[2] or found[3] or found[4]
    name = re.sub(r"[\s_-]+", "_", cell.lower().rstrip(":"))
    return "both_ways" if name == "bothways" else name, ""


def _columns(table: Table, log: Log) -> dict[str, tuple[int, str]]:
    line, cells = table.header
    headings = [_heading(cell) for cell in cells]
    absent = set(COLUMNS).difference(name for name, _ in headings)
    columns: dict[str, tuple[int, str]] = {}
    for place, (name, unit) in enumerate(headings):
        spot = Scalar(table.origin, line, place + 1, cells[place])
        if name in columns:
            log.add(spot, "repeated-key", f"there are two columns called `{name}`; rename or remove one")
        elif name in COLUMNS:
            columns[name] = place, unit
        elif close := "both_ways" if name in _TWO_WAY and "both_ways" in absent else closest(name, absent, 0.8):
            log.add(spot, "left-out", f"the column {quoted(cells[place])} is not read; did you mean {close!r}?")
    return columns


def _link(table: Table, line: int, cells: list[str], columns: dict[str, tuple[int, str]], log: Log) -> Entries | None:
    origin, errors = table.origin, log.errors
    given: dict[str, Scalar] = {}
    for name, (place, unit) in columns.items():
        if place < len(cells) and (text := cells[place]):
            if unit and (number := split_number(text)) and not number[1]:
                text = f"{text} {unit}"
            # A node's name is never a parameter.
            given[name] = Scalar(
                origin, line, place + 1, "$" + text if text[0] == "$" and name in ("from", "to") else text
            )
            if text[0] == UNREADABLE:
                log.add(given[name], "bad-value", f"the `{name}` cell holds {text[1:]}")
    link = Entries(origin, line, 0, dict(given), given)
    figures = [name for name in FIGURES if name in given]
    if table.separator == "," and _split_at_a_comma(
        table, cells, [columns[name][0] for name in figures if name != "via"]
    ):
        log.add(
            link,
            "decimal-comma",
            "a comma inside a value seems to have split this row; write a decimal point, put the value in quotes, "
            "or save with semicolons",
        )
    elif "from" not in given or "to" not in given:
        log.add(
            link,
            "missing-key",
            f"this row has no `{'to' if 'from' in given else 'from'}`; fill it in, or remove the row",
        )
    elif not figures:
        log.add(link, "missing-figure", "this row has no failure figure; fill in `via`, `fails` or `works`")
    elif len(figures) > 1:
        log.add(given[figures[1]], "conflicting-keys", f"this row has both `{figures[0]}` and `{figures[1]}`; keep one")
    elif (kind := figures[0]) != "via":
        link.values["via"] = Entries(
            origin, line, given[kind].column, {kind: link.values.pop(kind)}, {kind: given[kind]}
        )
    return link if log.errors == errors else None


def _split_at_a_comma(table: Table, cells: list[str], figures: list[int]) -> bool:
    """A row that outruns its header, or a figure of 0 before what looks like its decimals."""
    header = table.header[1]
    if any(cells[len(header) :]):
        return True
    for place in figures:
        if re.fullmatch(r"\d+", cells[place]) and (
            after := re.fullmatch(r"(\d+)(\s*%|[eE]-\d+)?", "".join(cells[place + 1 : place + 2]))
        ):
            return (
                len(cells) > len(header)
                or not header[place + 1]
                or bool(after[2])
                or (after[1][0] == "0" and after[1] != "0")
            )
    return False
