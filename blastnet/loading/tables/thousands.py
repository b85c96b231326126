"""Where a table writes decimal commas, the point in `1.000` may be a thousands mark."""

import re
from collections.abc import Collection, Iterator

from blastnet.loading.tables.table import InputTable, cell_at
from blastnet.loading.text.document import Scalar
from blastnet.loading.text.units import narrow_digits
from blastnet.model.suggest import quoted

_DECIMAL_COMMA = re.compile(
    r"[-+−]?(?![1-9]\d{0,2},\d{3}(?!\d))\d+(?:[. ]\d{3})*,\d+(?:[eE][-+]?\d+)?(?:\s*[^\d\s.,][^,]*)?"
)
_GROUPED = re.compile(r"[-+−]?[1-9]\d{0,2}(?:(?:[. ]\d{3})+,\d|(?:\.\d{3}){2})")
_THOUSANDS_POINT = re.compile(r"([-+−]?[1-9]\d{0,2})\.(\d{3})(?![\d.,]|[eE][-+]?\d)")
_WITH_A_POINT = re.compile(r"[-+−]?\d*\.\d+(?![\d.])")


def has_decimal_commas(table: InputTable) -> bool:
    """A workbook holds numbers, which are read with a point whatever it shows."""
    cells = (cell for _, row in table.rows for cell in row if "," in cell)
    return table.separator is not None and any(map(_DECIMAL_COMMA.fullmatch, cells))


def groups_thousands(table: InputTable, place: int) -> bool:
    """Whether a column has a number such as `1.450,5`, `1 450,5` or `1.450.000`, whose point is no decimal point."""
    return any(_GROUPED.match(cell_at(cells, place)) for _, cells in table.rows)


def doubt_about(cell: str) -> str | None:
    """A message if a point in this cell could be a thousands mark, in a table that has decimal commas; else None."""
    if not (found := _THOUSANDS_POINT.match(narrow_digits(cell))):
        return None
    decimals = found[2].rstrip("0") or "0"
    return (
        f"{quoted(cell)} is ambiguous: this table has decimal commas, so its point could be a thousands mark; "
        f"write {found[1]}{found[2]}, or {found[1]},{decimals}{'0' if len(decimals) == 3 else ''}"
    )


def doubtful_cells(table: InputTable, places: Collection[int]) -> Iterator[tuple[Scalar, str]]:
    if places and not has_decimal_commas(table):
        places = [place for place in places if groups_thousands(table, place)]
    for line, cells in table.rows if places else ():
        for place in places:
            if doubt := doubt_about(cell_at(cells, place)):
                yield table.spot(line, place), doubt


def lone_points(table: InputTable, places: Collection[int]) -> dict[int, tuple[Scalar, str]]:
    """Each column's first number like `1.450`, where no number of the table shows which decimal mark it uses.

    A spreadsheet that separates by semicolons mostly has decimal commas, and one that separates by commas never.
    """
    if table.separator in (None, ","):
        return {}
    found: dict[int, tuple[Scalar, str]] = {}
    for line, cells in table.rows:
        for place, cell in enumerate(cells):
            if "." not in cell:
                continue
            if not (number := _THOUSANDS_POINT.match(cell)):
                if _WITH_A_POINT.match(cell):
                    return {}
            elif place in places and place not in found:
                message = (
                    f"{quoted(cell)} is read as a decimal, though the table has no other kind of decimals; if its "
                    f"point is a thousands mark, write {number[1]}{number[2]}"
                )
                found[place] = table.spot(line, place), message
    if found and has_decimal_commas(table):
        return {}
    return {place: doubt for place, doubt in found.items() if not groups_thousands(table, place)}
