"""ZIP archives, opened within limits, and workbooks of any format as sheets of text."""

import io
import zipfile
from bisect import bisect_left, bisect_right

from blastnet.loading.tables.cells import MOST_CELLS, UNCALCULATED, Sheet, TooManyCells
from blastnet.loading.text.decoding import MOST_BYTES
from blastnet.model.limits import LimitReached, checkpoint
from blastnet.model.problems import InputError, refusal

_ZIP, _COMPOUND = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_MOST_SQUEEZED = 100
_ALL_ZEROS = UNCALCULATED + (
    "may never have been calculated, since all on its sheet hold 0 or nothing; open it in Excel and save it as .xlsx"
)


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _COMPOUND))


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
    try:
        sheets = _sheets(data, path)
        if sum(sheet.size for sheet in sheets.values()) > MOST_CELLS:
            raise TooManyCells
        for sheet in sheets.values():
            _fill_down(sheet)
    except (InputError, LimitReached):
        raise
    except TooManyCells:
        message = f"the workbook is over the limit of {MOST_CELLS:,} cells; save only the table that is needed"
        raise refusal("too-large", message, path) from None
    except Exception:  # The readers of XML, ZIP and `.xls` let out errors of every kind.
        message = "this is not a sound workbook, or it has a password; save it again as plain .xlsx, or as CSV"
        raise refusal("cannot-read", message, path) from None
    return sheets


def _sheets(data: bytes, path: str) -> dict[str, Sheet]:
    if data.startswith(_COMPOUND):
        from blastnet.loading.tables.xls import xls_sheets

        sheets = xls_sheets(data)
    else:
        from blastnet.loading.tables.ods import ods_sheets
        from blastnet.loading.tables.xlsx import xlsx_sheets

        archive = open_archive(data, path)
        if "xl/workbook.bin" in archive.namelist():
            raise refusal("cannot-read", "a binary workbook (.xlsb) is not read; save it as .xlsx, or as CSV", path)
        if "content.xml" not in archive.namelist():
            return xlsx_sheets(archive)
        sheets = ods_sheets(archive)
    # These two formats do not say whether their formulas were calculated.
    for sheet in sheets.values():
        if not sheet.has_results:
            sheet.refuse_zeros(_ALL_ZEROS)
    return sheets


def _fill_down(sheet: Sheet) -> None:
    """A merged value holds for each row that has something of its own: a record two rows tall is still one record."""
    rows, lines, spans, work = sheet.rows, sorted(sheet.rows), [], 0
    for top, left, bottom, right in sheet.merged:
        checkpoint()
        value = next(iter(rows.get(top, [])[left : left + 1]), "")
        covered = lines[bisect_left(lines, top) : bisect_right(lines, bottom)]
        if (work := work + len(covered) * (right + 1)) > MOST_CELLS:
            raise TooManyCells
        # Some spreadsheets keep what a merge has covered, and nobody sees it.
        for line in covered:
            first = left + (line == top)
            rows[line][first : right + 1] = [""] * len(rows[line][first : right + 1])
        if value:
            spans.append((left, value, covered))
    with_content = {line for line, cells in rows.items() if any(cell.strip() for cell in cells)} if spans else set()
    for place, value, covered in spans:
        for line in with_content.intersection(covered):
            sheet.put(line, place, value)
