"""CSV, TSV and XLSX tables, as spreadsheets save them."""

import csv
import io
import re
from collections.abc import Callable, Iterator
from itertools import islice
from typing import NamedTuple, TypeAlias

from blastnet.load.tables.workbooks import UNREADABLE, read_sheets
from blastnet.load.text.decoding import decode, ordinary_spaces, read_bytes
from blastnet.load.text.document import Origin
from blastnet.model.layouts import MOST_LINKS
from blastnet.model.problems import refusal
from blastnet.model.suggest import listed, mend, quoted

Row: TypeAlias = tuple[int, list[str]]
"""Its number, from 1, and its cells without the spaces around them."""

_ROWS_ABOVE_THE_HEADER = 60
_FORMULA_START = re.compile(r"'*[=+\-@\t\r]")


class Table(NamedTuple):
    """`rows` are those under the header that are not empty. A workbook has no `separator`."""

    origin: Origin
    header: Row
    rows: list[Row]
    separator: str | None


def safe_cell(text: str) -> str:
    """With an apostrophe before what a spreadsheet would run as a formula. `read_table` takes it off again."""
    return "'" + text if _FORMULA_START.match(text) else text


def read_table(
    path: str, sheet: str | None, encoding: str | None, is_header: Callable[[list[str]], bool], wanted: str
) -> Table:
    """`wanted` says, for a message, what `is_header` looks for."""
    data = read_bytes(path)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise refusal(
            "cannot-read", "this is an old or a password-protected workbook; save it as plain .xlsx, or as CSV", path
        )
    if data.startswith(b"PK\x03\x04"):
        table = _from_workbook(data, path, sheet, is_header)
    else:
        table = _from_text(decode(data, path, encoding), path, is_header)
    if table is None:
        raise refusal(
            "missing-key",
            f"no row near the top of this table is a header with {wanted}; add one, or check its spelling",
            path,
            1,
        )
    return table


def _from_text(text: str, path: str, is_header: Callable[[list[str]], bool]) -> Table | None:
    if text.count("\n") > MOST_LINKS + _ROWS_ABOVE_THE_HEADER:
        raise refusal("too-large", f"the table has more rows than the limit of {MOST_LINKS:,} links; split it", path)
    for separator in "\t;,|":
        try:
            above = islice(_text_rows(text[:1_000_000], separator, False), _ROWS_ABOVE_THE_HEADER)
            header = next((row for row in above if is_header(row[1])), None)
        except csv.Error:
            continue
        if header:
            rows = [header]
            body = "".join(islice(io.StringIO(text, newline=""), header[0] - 1, None))
            try:
                for line, cells in islice(_text_rows(body, separator, True), 1, None):
                    rows.append((line + header[0] - 1, cells))
            except csv.Error:
                message = (
                    "a quote on this row is not closed, or has text after it; mend it, "
                    "or save the table again from the spreadsheet"
                )
                raise refusal("syntax", message, path, rows[-1][0] + 1) from None
            return Table(Origin(path, text, False), header, rows[1:], separator)
    return None


def _text_rows(text: str, separator: str, strict: bool) -> Iterator[Row]:
    lines = io.StringIO(ordinary_spaces(text), newline="")
    spaced = re.compile(rf'" +(?=[{separator}\r\n]|$)')
    reader = csv.reader(
        (spaced.sub('"', line) if '" ' in line else line for line in lines),
        delimiter=separator,
        skipinitialspace=True,
        strict=strict,
    )
    line = 1
    for cells in reader:
        if any(cells := [_tidy(cell) for cell in cells]):
            yield line, cells
        line = reader.line_num + 1


def _from_workbook(data: bytes, path: str, sheet: str | None, is_header: Callable[[list[str]], bool]) -> Table | None:
    sheets = read_sheets(data, path)
    if sheet is not None and sheet not in sheets:
        raise refusal("unknown-name", f"the workbook has no sheet called {quoted(sheet)}; {mend(sheet, sheets)}", path)
    found = {}
    for name, written in sheets.items():
        rows = [(line, cells) for line, raw in written if any(cells := [_tidy(ordinary_spaces(cell)) for cell in raw])]
        start = next((place for place, row in enumerate(rows[:_ROWS_ABOVE_THE_HEADER]) if is_header(row[1])), None)
        if start is not None and sheet in (None, name):
            found[name] = Table(Origin(path, _as_text(rows), False), rows[start], rows[start + 1 :], None)
    if len(found) > 1:
        message = (
            f"the sheets {listed(found)} each hold such a table; name one after the file, "
            f"as in `ties.xlsx#{next(iter(found))}`"
        )
        raise refusal("conflicting-keys", message, path)
    return next(iter(found.values()), None)


def _as_text(rows: list[Row]) -> str:
    """A line for each row of a sheet, for excerpts."""
    shown = ((line, ["?" if cell.startswith(UNREADABLE) else cell for cell in cells]) for line, cells in rows)
    lines = {line: " | ".join(" ".join(cell.split()) for cell in cells) for line, cells in shown}
    return "\n".join(lines.get(line, "") for line in range(1, rows[-1][0] + 1))


def _tidy(cell: str) -> str:
    cell = cell.strip()
    return cell[1:] if cell.startswith("'") and _FORMULA_START.match(cell, 1) else cell
