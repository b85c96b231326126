"""The sheets of an `.xls` workbook, as Excel 5 to 2003 save them."""

import io
import struct
from collections.abc import Iterator

import xlrd
from xlrd.compdoc import CompDoc

from blastnet.loading.tables.cells import BUILT_IN_FORMATS, Sheet, an_error, formatted
from blastnet.model.limits import checkpoint

_SHEET_RECORD, _START_RECORD, _END_RECORD, _FORMULA_RECORD = 0x85, 0x809, 0x0A, 0x06
_SHORTEST_REFERENCE = 4
"""In bytes. A formula under this is a constant, which is how LibreOffice saves TRUE and FALSE."""
_FIRST_OWN_FORMAT = 164


def xls_sheets(data: bytes) -> dict[str, Sheet]:
    container = CompDoc(data, logfile=io.StringIO())
    stream = container.get_named_stream("Workbook") or container.get_named_stream("Book") or b""
    book = xlrd.open_workbook(file_contents=data, formatting_info=True, ragged_rows=True, logfile=io.StringIO())
    codes = {key: own.format_str or "" for key, own in book.format_map.items()}
    codes = BUILT_IN_FORMATS | {key: code for key, code in codes.items() if code or key >= _FIRST_OWN_FORMAT}
    formats = [codes.get(style.format_key, "") for style in book.xf_list]
    starts = [
        int.from_bytes(body[:4], "little")
        for kind, body in _records(stream, 0)
        if kind == _SHEET_RECORD and not body[5]
    ]
    sheets = {}
    for own, start in zip(book.sheets(), starts, strict=True):
        if own.visibility:
            continue
        sheets[own.name] = sheet = Sheet()
        for row in range(own.nrows):
            checkpoint()
            for place, cell in enumerate(own.row(row)):
                if text := _text(cell, formats):
                    sheet.put(row + 1, place, text)
        sheet.hidden = {row + 1 for row, layout in own.rowinfo_map.items() if layout.hidden or not layout.height}
        sheet.merged = [(top + 1, left, below, beyond - 1) for top, below, left, beyond in own.merged_cells]
        # xlrd gives a formula's saved value, and does not say that it is one.
        for body in (body for kind, body in _records(stream, start) if kind == _FORMULA_RECORD):
            row, place, length = struct.unpack_from("<HH16xH", body)
            value = own.cell_value(row, place)
            if length >= _SHORTEST_REFERENCE or value == "":
                sheet.count_formula(row + 1, place, value in (0, ""))
    return sheets


def _records(stream: bytes, start: int) -> Iterator[tuple[int, bytes]]:
    """The kind and the body of each record of the part that starts there. A chart is a part inside a sheet's."""
    depth = 0
    while True:
        kind, size = struct.unpack_from("<HH", stream, start)
        depth += (kind == _START_RECORD) - (kind == _END_RECORD)
        if depth <= 0:
            return
        yield kind, stream[start + 4 : start + 4 + size]
        start += 4 + size


def _text(cell: xlrd.sheet.Cell, formats: list[str]) -> str:
    match cell.ctype:
        case xlrd.XL_CELL_NUMBER | xlrd.XL_CELL_DATE:
            return formatted(float(cell.value), formats[cell.xf_index or 0])
        case xlrd.XL_CELL_BOOLEAN:
            return str(bool(cell.value))
        case xlrd.XL_CELL_ERROR:
            return an_error(xlrd.error_text_from_code.get(int(cell.value), "#N/A"))
    return str(cell.value).replace("\0", "")
