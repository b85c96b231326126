"""Tables as spreadsheets save them: as text, or in a workbook.

A network file can name any file of the machine, and messages end in logs that others read. So nothing here quotes a
file, and its callers quote it only once its header, or its content, shows it to be the table that they look for.
"""

import csv
import io
import os
import re
from collections.abc import Callable, Iterator, Sequence
from itertools import islice
from typing import NamedTuple, TypeAlias

from blastnet.loading.tables.cells import UNCALCULATED, UNREADABLE, WithUnit
from blastnet.loading.tables.workbooks import is_workbook, read_sheets
from blastnet.loading.text.decoding import decode, ordinary_spaces, read_bytes
from blastnet.loading.text.document import Origin, Scalar
from blastnet.loading.text.log import Log
from blastnet.model.layouts import MOST_LINKS
from blastnet.model.limits import checkpoint
from blastnet.model.problems import InputError, refusal
from blastnet.model.sentences import first_few
from blastnet.model.suggest import listed, quoted, suggestion

Row: TypeAlias = tuple[int, list[str]]
"""Its number, from 1, and its cells without the spaces around them."""

_ROWS_ABOVE_THE_HEADER = 60
_MOST_ROWS_NAMED = 30
_FORMULA_START = re.compile(r"'*[=+\-@\t\r]")


class InputTable(NamedTuple):
    """`rows` are those under the header that are not empty. A workbook has no `separator`.

    Once headings of several rows are put together in `header`, `short_headings` is the one row that was found first,
    and `plain_units` are the columns that had a unit, and no more, under it. `zeros` are the rows that have formulas,
    on a sheet where every formula holds 0 or nothing.
    """

    origin: Origin
    header: Row
    rows: list[Row]
    separator: str | None
    above: Sequence[Row] = ()
    hidden: frozenset[int] = frozenset()
    short_headings: Sequence[str] = ()
    plain_units: frozenset[int] = frozenset()
    zeros: frozenset[int] = frozenset()

    def spot(self, line: int, place: int = -1, text: str | None = None) -> Scalar:
        """A cell, or a whole row."""
        return Scalar(self.origin, line, place + 1, text)

    def heading(self, place: int) -> Scalar:
        return self.spot(self.header[0], place, cell_at(self.header[1], place))

    def tell_of_formulas(self, log: Log) -> None:
        for place, cell in enumerate(self.header[1]):
            if cell.startswith(UNCALCULATED):
                raise log.fatal(self.spot(self.header[0], place), "bad-value", f"this heading is {cell[1:]}")
        if line := next((line for line, _ in self.rows if line in self.zeros), None):
            message = (
                "every formula on this sheet holds 0 or nothing, and is read so; if a program wrote them, have them "
                "calculated (Ctrl+Alt+F9 in Excel, Ctrl+Shift+F9 in LibreOffice), and save the workbook"
            )
            log.add(self.spot(line), "formulas-zero", message)

    def warn_of_hidden_rows(self, log: Log) -> None:
        if lines := [line for line, _ in self.rows if line in self.hidden]:
            numbers = first_few(map(str, lines), _MOST_ROWS_NAMED)
            which = f"row {numbers} is" if len(lines) == 1 else f"{len(lines):,} rows ({numbers}) are"
            message = f"{which} hidden or filtered out, and read all the same; delete what should not count"
            log.add(self.spot(lines[0]), "hidden-rows", message)


def cell_at(cells: Sequence[str], place: int | None) -> str:
    return cells[place] if place is not None and place < len(cells) else ""


def safe_cell(text: str) -> str:
    """The text with an apostrophe first if a spreadsheet would run it as a formula. `read_table` takes that off."""
    return "'" + text if _FORMULA_START.match(text) else text


def read_table(
    path: str, sheet: str | None, encoding: str | None, is_header: Callable[[list[str]], bool], wanted: str
) -> InputTable:
    """`wanted` says, for a message, what `is_header` looks for."""
    if table := find_table(read_bytes(path), path, sheet, encoding, is_header):
        return table
    raise no_header(path, wanted)


def no_header(path: str, wanted: str) -> InputError:
    message = "no row near the top of this table is a header with " + wanted + "; add one, or check its spelling"
    return refusal("missing-key", message, path, 1)


def find_table(
    data: bytes, path: str, sheet: str | None, encoding: str | None, is_header: Callable[[list[str]], bool]
) -> InputTable | None:
    if is_workbook(data):
        return _from_workbook(data, path, sheet, is_header)
    text = decode(data, path, encoding)
    table = _from_text(text, path, is_header)
    if not table and path.lower().endswith(".xls") and text.lstrip().startswith("<"):
        message = "this is a web page or XML under the name of a workbook; open it in Excel and save it as .xlsx"
        raise refusal("cannot-read", message, path)
    return table


def _from_text(text: str, path: str, is_header: Callable[[list[str]], bool]) -> InputTable | None:
    if text.count("\n") > MOST_LINKS + _ROWS_ABOVE_THE_HEADER:
        raise refusal("too-large", f"the table has more rows than the limit of {MOST_LINKS:,} links; split it", path)
    for separator in "\t;,|":
        try:
            above, header = [], None
            for row in islice(_text_rows(text[:1_000_000], separator, False), _ROWS_ABOVE_THE_HEADER):
                if is_header(row[1]):
                    header = row
                    break
                above.append(row)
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
                    "a quote on this row is not closed, or has text after it; correct it, "
                    "or save the table again from the spreadsheet"
                )
                raise refusal("syntax", message, path, rows[-1][0] + 1) from None
            return InputTable(Origin(path, text, False), header, rows[1:], separator, above)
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
        checkpoint()
        if any(cells := [_tidy(cell) for cell in cells]):
            yield line, cells
        line = reader.line_num + 1


def _from_workbook(
    data: bytes, path: str, sheet: str | None, is_header: Callable[[list[str]], bool]
) -> InputTable | None:
    sheets = read_sheets(data, path)
    found = {}
    for name, own in sheets.items():
        rows = []
        for line, raw in sorted(own.rows.items()):
            checkpoint()
            if any(cells := [cell if isinstance(cell, WithUnit) else _tidy(ordinary_spaces(cell)) for cell in raw]):
                rows.append((line, cells))
        start = next((place for place, row in enumerate(rows[:_ROWS_ABOVE_THE_HEADER]) if is_header(row[1])), None)
        if start is not None:
            origin = Origin(path, _as_text(rows), False)
            zeros = frozenset(() if own.has_results else (line for line, _ in own.zeros))
            above, hidden = rows[:start], frozenset(own.hidden)
            found[name] = InputTable(origin, rows[start], rows[start + 1 :], None, above, hidden, zeros=zeros)
    if sheet is not None:
        if found and sheet not in sheets:
            message = f"the workbook has no sheet called {quoted(sheet)}; {suggestion(sheet, found)}"
            raise refusal("unknown-name", message, path)
        return found.get(sheet)
    if len(found) > 1:
        message = (
            f"the sheets {listed(found)} each hold such a table; name one after the file, "
            f"as in `{os.path.basename(path)}#{next(iter(found))}`"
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
