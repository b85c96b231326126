"""ZIP archives, opened within limits, and the cells of XLSX workbooks as the text that a person sees in them."""

import datetime
import io
import re
import warnings
import zipfile
from bisect import bisect_right
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any, NamedTuple

from blastnet.load.text.decoding import MOST_BYTES
from blastnet.model.limits import LimitReached, checkpoint
from blastnet.model.problems import InputError, refusal

UNREADABLE = "\0"
"""Starts the text of a cell that holds no usable value; the rest says why. No real cell can hold it."""

_MOST_ROWS, _MOST_CELLS = 1_048_576, 30_000_000
_MOST_SQUEEZED = 100
_SILENCE = ("ignore", None, Warning, re.compile(r"openpyxl\b"), 0)


class Sheet(NamedTuple):
    """`part` is its name in the archive. `rows` and `hidden` go by the rows' numbers."""

    part: str
    rows: dict[int, list[str]]
    hidden: set[int]


def open_archive(data: bytes, path: str) -> zipfile.ZipFile:
    try:
        archive = zipfile.ZipFile(io.BytesIO(data))
    except (zipfile.BadZipFile, NotImplementedError, ValueError, OverflowError):
        raise refusal(
            "cannot-read",
            "this file is damaged, or is not the ZIP archive that its kind should be; save it again",
            path,
        ) from None
    # zipfile stops reading a member at its declared size, so that size can be trusted.
    size = sum(member.file_size for member in archive.infolist())
    if size > MOST_BYTES:
        raise refusal(
            "too-large",
            "unpacked, this file is larger than the limit of 100 MB; save only the table that is needed",
            path,
        )
    if size > max(MOST_BYTES / 20, _MOST_SQUEEZED * len(data)):
        raise refusal(
            "too-large",
            f"this file unpacks to over the limit of {_MOST_SQUEEZED} times its size, as a zip bomb does; "
            "save it again, or as CSV",
            path,
        )
    return archive


def read_sheets(data: bytes, path: str) -> dict[str, Sheet]:
    """Each sheet that is not hidden."""
    archive = open_archive(data, path)
    try:
        with _openpyxl_silenced():
            sheets = _sheets(data, path, True)
            parts = {name: archive.read(sheet.part) for name, sheet in sheets.items()}
            if any(re.search(rb"<(\w+:)?f[ >]", part) for part in parts.values()):
                _mark_unsaved_formulas(sheets, _sheets(data, path, False))
        for name, sheet in sheets.items():
            _read_layout(sheet, parts[name], path)
    except (InputError, LimitReached):
        raise
    except Exception:  # openpyxl lets out whatever its XML and ZIP readers raise.
        raise refusal(
            "cannot-read", "this is not a sound .xlsx workbook; save it again as .xlsx, or as CSV", path
        ) from None
    return sheets


@contextmanager
def _openpyxl_silenced() -> Iterator[None]:
    """`catch_warnings` swaps the whole list of filters, which threads undo out of turn; this moves one entry."""
    filters: Any = warnings.filters
    filters.insert(0, _SILENCE)
    try:
        yield
    finally:
        with suppress(ValueError):
            filters.remove(_SILENCE)


def _too_many_cells(path: str) -> InputError:
    message = f"the workbook is over the limit of {_MOST_CELLS:,} cells; save only the table that is needed"
    return refusal("too-large", message, path)


def _sheets(data: bytes, path: str, saved_values: bool) -> dict[str, Sheet]:
    from openpyxl import load_workbook

    sheets: dict[str, Sheet] = {}
    cells = 0
    sheet: Any
    for sheet in load_workbook(io.BytesIO(data), read_only=True, data_only=saved_values, keep_links=False).worksheets:
        if sheet.sheet_state != "visible":
            continue
        # Some writers state a wrong size, which would cut rows off.
        sheet.reset_dimensions()
        rows: dict[int, list[str]] = {}
        sheets[sheet.title] = Sheet(sheet._worksheet_path, rows, set())
        for line, row in enumerate(sheet.iter_rows(), 1):
            checkpoint()
            cells += len(row)
            if line > _MOST_ROWS or cells > _MOST_CELLS:
                raise _too_many_cells(path)
            if row:
                rows[line] = [_shown(cell) for cell in row]
    return sheets


def _mark_unsaved_formulas(sheets: dict[str, Sheet], formulas: dict[str, Sheet]) -> None:
    for name, sheet in sheets.items():
        for line, cells in sheet.rows.items():
            for column, (cell, formula) in enumerate(zip(cells, formulas[name].rows[line], strict=False)):
                if not cell and formula.startswith("=") and '""' not in formula:
                    cells[column] = (
                        UNREADABLE + "a formula with no saved value; open the workbook in a spreadsheet and save it"
                    )


def _read_layout(sheet: Sheet, part: bytes, path: str) -> None:
    """Hidden rows and merged cells, which openpyxl does not give when it reads row by row."""
    from defusedxml.ElementTree import iterparse

    if not re.search(rb"hidden\s*=\s*.[1t]|mergeCell|\sht\s*=\s*.0", part):
        return
    line, merged = 0, []
    for _, element in iterparse(io.BytesIO(part)):
        tag = element.tag.rpartition("}")[2]
        if tag == "row":
            checkpoint()
            line = int(float(element.get("r", line + 1)))
            if element.get("hidden") in ("1", "true") or float(element.get("ht") or 1) == 0:
                sheet.hidden.add(line)
            element.clear()
        elif tag == "mergeCell":
            merged.append(element.get("ref", ""))
    _fill_down(sheet.rows, merged, path)


def _fill_down(rows: dict[int, list[str]], merged: list[str], path: str) -> None:
    """A merged value holds for each row that has something of its own: a record two rows tall is still one record."""
    from openpyxl.utils.cell import range_boundaries

    spans = []
    work = 0
    lines = list(rows)
    for reference in merged:
        checkpoint()
        left, top, _, bottom = range_boundaries(reference)
        if left and top and bottom and (value := "".join(rows.get(top, [])[left - 1 : left])):
            under = lines[bisect_right(lines, top) : bisect_right(lines, bottom)]
            if (work := work + len(under) * left) > _MOST_CELLS:
                raise _too_many_cells(path)
            spans.append((left - 1, value, under))
            # Some spreadsheets keep what a merge has covered, and nobody sees it.
            for line in under:
                rows[line] += [""] * (left - len(rows[line]))
                rows[line][left - 1] = ""
    with_content = {line for line, cells in rows.items() if any(cell.strip() for cell in cells)}
    for place, value, under in spans:
        for line in with_content.intersection(under):
            rows[line][place] = value


def _shown(cell: Any) -> str:
    value = cell.value
    if value is None:
        return ""
    if cell.data_type == "e":
        return f"{UNREADABLE}the error {value}; mend it in the spreadsheet"
    if isinstance(value, datetime.date | datetime.time | datetime.timedelta):
        return (
            UNREADABLE
            + "a date or a time, which a spreadsheet makes of names like 1-2; format the column as text, and retype it"
        )
    if isinstance(value, bool) or not isinstance(value, int | float):
        return str(value)
    text = f"{value:.15g}" if isinstance(value, float) else str(value)
    # A format such as 000 or 0.00 shows the zeros of a name like 010 or 1.10; it is followed where it loses no digit.
    if found := re.fullmatch(r"(0+)(?:\.(0+))?", cell.number_format or ""):
        decimals = len(found[2] or "")
        padded = f"{value:0{len(found[1]) + decimals + bool(decimals)}.{decimals}f}"
        return padded if float(padded) == value else text
    return text
