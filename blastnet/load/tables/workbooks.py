"""ZIP archives, opened within limits, and the cells of XLSX workbooks as the text that a person sees in them."""

import datetime
import io
import re
import warnings
import zipfile
from typing import Any

from blastnet.load.text.decoding import MOST_BYTES
from blastnet.model.problems import InputError, refusal

UNREADABLE = "\0"
"""Starts the text of a cell that holds no usable value; the rest says why. No real cell can hold it."""

_MOST_ROWS, _MOST_CELLS = 1_048_576, 30_000_000
_MOST_SQUEEZED = 100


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


def read_sheets(data: bytes, path: str) -> dict[str, list[tuple[int, list[str]]]]:
    """The numbered rows of each sheet that is not hidden."""
    archive = open_archive(data, path)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            sheets = _sheets(data, path, True)
            if any(
                re.search(rb"<(\w+:)?f[ >]", archive.read(name)) for name in archive.namelist() if "worksheets/" in name
            ):
                _mark_unsaved_formulas(sheets, _sheets(data, path, False))
    except InputError:
        raise
    except Exception:  # openpyxl lets out whatever its XML and ZIP readers raise.
        raise refusal(
            "cannot-read", "this is not a sound .xlsx workbook; save it again as .xlsx, or as CSV", path
        ) from None
    return {name: list(rows.items()) for name, rows in sheets.items()}


def _sheets(data: bytes, path: str, saved_values: bool) -> dict[str, dict[int, list[str]]]:
    from openpyxl import load_workbook

    sheets: dict[str, dict[int, list[str]]] = {}
    cells = 0
    sheet: Any
    for sheet in load_workbook(io.BytesIO(data), read_only=True, data_only=saved_values, keep_links=False).worksheets:
        if sheet.sheet_state != "visible":
            continue
        # Some writers state a wrong size, which would cut rows off.
        sheet.reset_dimensions()
        rows = sheets[sheet.title] = {}
        for line, row in enumerate(sheet.iter_rows(), 1):
            cells += len(row)
            if line > _MOST_ROWS or cells > _MOST_CELLS:
                raise refusal(
                    "too-large",
                    f"the workbook is over the limit of {_MOST_CELLS:,} cells; save only the table that is needed",
                    path,
                )
            if row:
                rows[line] = [_shown(cell) for cell in row]
    return sheets


def _mark_unsaved_formulas(sheets: dict[str, dict[int, list[str]]], formulas: dict[str, dict[int, list[str]]]) -> None:
    for name, rows in sheets.items():
        for line, cells in rows.items():
            for column, (cell, formula) in enumerate(zip(cells, formulas[name][line], strict=False)):
                if not cell and formula.startswith("=") and '""' not in formula:
                    cells[column] = (
                        UNREADABLE + "a formula with no saved value; open the workbook in a spreadsheet and save it"
                    )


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
