"""A hole list as a table: a row for each hole, with the hole that its tie comes from."""

import re
from collections.abc import Mapping
from fractions import Fraction

from blastnet.loading.tables.cells import SHOWN_AS_ANOTHER, UNCALCULATED, UNREADABLE, WithUnit, stored
from blastnet.loading.tables.headings import COORDINATE
from blastnet.loading.tables.hole_columns import roles_of, speaks_of_holes, unheaded_columns, vocabulary
from blastnet.loading.tables.hole_list import Asked, Hole, HoleRows, Tie, is_empty, position
from blastnet.loading.tables.table import InputTable, cell_at, find_table, no_header
from blastnet.loading.tables.thousands import doubtful_cells, groups_thousands, has_decimal_commas, lone_points
from blastnet.loading.tables.trimmings import split_rows, trimmed, without_totals
from blastnet.loading.tables.workbooks import is_workbook
from blastnet.loading.text import units
from blastnet.loading.text.decoding import read_bytes
from blastnet.loading.text.log import Log
from blastnet.model.limits import checkpoint
from blastnet.model.problems import refusal
from blastnet.model.sentences import Option, Sentence
from blastnet.model.suggest import listed, quoted, suggestion

MOST_ROWS = 1_000_000
GROUP_MARK = ":::"
"""Some planners write a from-hole as its blast's name, this, and the hole's."""
_CELLS_OF_A_RECORD = 8
"""In a list with no header, a row with this many cells and a number among them is a hole, and no title."""


def find_hole_table(asked: Asked) -> InputTable:
    """A list with no header is given one, on line 0."""
    data = read_bytes(asked.path)
    if not is_workbook(data) and max(data.count(b"\n"), data.count(b"\r")) > MOST_ROWS:
        raise refusal("too-large", f"the list has more rows than the limit of {MOST_ROWS:,}; split it", asked.path)
    where = data, asked.path, asked.sheet, asked.encoding
    if table := find_table(*where, lambda cells: roles_of(cells, asked.columns).keys() >= {"hole", "from"}):
        return table
    if table := find_table(*where, lambda cells: bool(unheaded_columns(cells))):
        headings = list(unheaded_columns(table.header[1]))
        rows = [table.header, *table.rows]
        above = [
            row
            for row in table.above
            if sum(map(bool, row[1])) >= _CELLS_OF_A_RECORD and any(map(units.split_number, row[1]))
        ]
        return table._replace(header=(0, headings), rows=above + rows)
    how = (
        Sentence(Option("--column"), " hole=HEADING ", Option("--column"), " from=HEADING")
        if asked.importing
        else "`columns: {hole: HEADING, from: HEADING}`"
    )
    wanted = "a hole column and a from-hole column, such as `Hole ID` and `From Hole` (map others with " + how + ")"
    raise no_header(asked.path, wanted)


def table_holes(table: InputTable, asked: Asked, log: Log) -> HoleRows:
    line, headings = table.header
    mapped = asked.columns if line else {"group": "Blast", **asked.columns}
    roles = roles_of(headings, mapped)
    if not roles.keys() >= {"hole", "from"}:
        raise asked.refuse("unknown-name", "this list has no header, so its hole and from-hole cannot be mapped", 1)
    if not asked.importing and not _is_ours(table, roles):
        message = (
            "this does not look like a hole list, since most of its from-holes are not among its holes; check the file "
            "and `columns`, or head its columns `Hole ID` and `From Hole`"
        )
        raise asked.refuse("bad-value", message, line)
    table = trimmed(table, vocabulary(mapped), log)
    headings = table.header[1]
    roles = {role: place for role, place in roles.items() if role in mapped} | roles_of(headings, mapped)
    for role in (role for role in asked.columns if role not in roles):
        heading = asked.columns[role]
        raise asked.refuse("unknown-name", f"it has no column {quoted(heading)}; {suggestion(heading, headings)}", line)
    if roles["hole"] == roles["from"]:
        raise asked.refuse("conflicting-keys", "the hole and the from-hole are mapped to one column; name two", line)
    table = _records(table, roles, asked, log)
    rows = HoleRows(table.origin, headings, roles, table.short_headings, header_line=line)
    rows.lone_points = lone_points(table, range(len(headings)))
    rows.decimal_commas = has_decimal_commas(table) or any(groups_thousands(table, place) for place in roles.values())
    for spot, doubt in doubtful_cells(table, [roles[axis] for axis in "xy" if axis in roles]):
        if not asked.importing:
            raise asked.refuse("decimal-comma", doubt, spot.line, spot.column)
        # `import` has always read these as decimals, and what it writes can be looked over.
        log.add(spot, "not-given", f"coordinates are read with a decimal point, but {doubt}")
        break
    written = [cell_at(cells, roles.get(axis)) for _, cells in table.rows for axis in "xy"]
    bare = ["" if is_empty(cell) else units.narrow_digits(_bare(cell)) for cell in written]
    shown = {cell.unit for cell in written if isinstance(cell, WithUnit)}
    if typed := _typed_unit(bare):
        bare = [cell.removesuffix(typed).strip() for cell in bare]
    rows.shown_units = sorted({*shown, typed} - {""})
    numbers = _with_decimal_points(bare)
    for (line, cells), (name, feeder), x, y in zip(
        table.rows, _names(table, roles), numbers[::2], numbers[1::2], strict=True
    ):
        checkpoint()
        rows.holes.append(hole := Hole(name, line, cells, position(x, y)))
        if not hole.at and (x or y):
            rows.misplaced[hole] = roles.get("y" if position(x, "0") else "x")
        if feeder in ("", name):
            rows.starts.append(hole)
        else:
            rows.ties.append(Tie(feeder, hole, cell_at(cells, roles.get("part")) or "tie", cells))
    if unplaced := list(rows.misplaced):
        message = f"positions that are not two plain numbers are left out: {listed(hole.name for hole in unplaced)}"
        if unreadable := next((cell for cell in written if cell.startswith(UNREADABLE)), None):
            message += f"; a cell holds {unreadable[1:]}"
        log.add(rows.spot(unplaced[0], roles.get("x")), "left-out", message)
    return rows


def coordinate_units(rows: HoleRows, log: Log, given: str = "") -> dict[Fraction, str]:
    """The lengths, in metres, of the units that the coordinates' columns state, and of the one that is `given`."""
    places = [rows.roles[axis] for axis in "xy" if axis in rows.roles]
    stated = [*(rows.unit(place, COORDINATE, Log()) for place in places), *rows.shown_units, given]
    found = {size: unit for unit in stated if (size := units.convert(Fraction(1), unit, "m"))}
    for place in places:
        rows.unit(place, COORDINATE, log, next(iter(found.values()), ""))
    return found


def _bare(cell: str) -> str:
    """A coordinate's cell without the unit of length that its format shows, which stands for the whole column's."""
    if isinstance(cell, WithUnit) and COORDINATE.unit(cell.unit):
        return cell.removesuffix(cell.unit).strip()
    return stored(cell)


def _typed_unit(cells: list[str]) -> str:
    """The length that is written after every coordinate, if one is."""
    first = units.split_number(next(filter(None, cells), ""))
    unit = first[1] if first and COORDINATE.unit(first[1]) else ""
    return unit if unit and all(cell.endswith(unit) for cell in cells if cell) else ""


def _with_decimal_points(cells: list[str]) -> list[str]:
    """A lone comma before three digits is taken as a decimal comma only where other cells show it to be one."""
    decimal_commas = not any("." in cell for cell in cells) and any(
        re.fullmatch(r"-?\d+,\d+", cell) and not units.has_thousands_mark(cell) for cell in cells
    )

    return [units.ungrouped(cell).replace(",", ".") if decimal_commas else cell for cell in cells]


def _is_ours(table: InputTable, roles: Mapping[str, int]) -> bool:
    """Headings that a network file maps prove nothing, nor do common ones; ties that lead from hole to hole do."""
    line, headings = table.header
    if line and any(speaks_of_holes(headings[roles[role]]) for role in ("hole", "from")):
        return True
    pairs = [_ends(cells, roles) for _, cells in table.rows]
    if not line and any(GROUP_MARK in feeder for _, feeder in pairs):
        return True
    holes = {hole.rpartition(GROUP_MARK)[2] for hole, _ in pairs}
    found = [feeder.rpartition(GROUP_MARK)[2] in holes for hole, feeder in pairs if feeder not in ("", hole)]
    return bool(found) and 2 * sum(found) >= len(found)


def _records(table: InputTable, roles: Mapping[str, int], asked: Asked, log: Log) -> InputTable:
    hole, feeder = roles["hole"], roles["from"]
    feeders = {cell_at(cells, feeder) for _, cells in table.rows}
    blasts = {cell_at(cells, roles.get("group")) for _, cells in table.rows if cell_at(cells, feeder)}

    def is_record(cells: list[str], label: int) -> bool:
        # A total is often a formula.
        name, tied_from = ("0" if cell.startswith(UNCALCULATED) else cell for cell in _ends(cells, roles))
        if label == hole:
            return cells[hole] in feeders or bool(tied_from and not units.split_number(tied_from))
        # Beside the word, a row of totals has at most a count of the holes.
        in_a_blast = label == roles.get("group") and cells[label] in blasts
        return bool(name) and (bool(tied_from) or in_a_blast or not units.split_number(name))

    table = without_totals(table, is_record, log)
    if not table.rows:
        raise asked.refuse("empty-file", "it has no holes under its header; check the file", table.header[0])
    width = len(table.header[1])
    suspects = set() if asked.importing else split_rows(table)
    for line, cells in table.rows:
        if line in suspects or (table.separator == "," and any(cells[width:])):
            message = (
                f"this row has more cells than the {'header' if table.header[0] else 'others'}, as if a decimal comma "
                "had split one; save it with semicolons, or with decimal points"
            )
            raise asked.refuse("decimal-comma", message, line)
        if not table.header[0] and len(cells) < width - 1:
            message = (
                f"this row has {len(cells)} cells, where a list with no header has {width}; correct it, or remove it"
            )
            raise asked.refuse("missing-key", message, line)
        if not cell_at(cells, hole):
            raise asked.refuse("missing-key", "this row names no hole; fill it in, or remove the row", line, hole + 1)
        for place in (place for place in (hole, feeder) if cell_at(cells, place).startswith(UNREADABLE)):
            raise asked.refuse("bad-value", f"a hole's cell holds {cells[place][1:]}", line, place + 1)
        for place in (roles[role] for role in ("x", "y", "group") if role in roles):
            if cell_at(cells, place).startswith((UNCALCULATED, SHOWN_AS_ANOTHER)):
                message = f"the {quoted(table.header[1][place])} cell holds {cells[place][1:]}"
                raise asked.refuse("bad-value", message, line, place + 1)
    return table


def _ends(cells: list[str], roles: Mapping[str, int]) -> tuple[str, str]:
    return stored(cell_at(cells, roles["hole"])), stored(cell_at(cells, roles["from"]))


def _names(table: InputTable, roles: Mapping[str, int]) -> list[tuple[str, str]]:
    """Each row's hole and from-hole. In a list of several blasts, both are written `blast:::hole`."""
    pairs = [_ends(cells, roles) for _, cells in table.rows]
    holes = [hole for hole, _ in pairs]
    no_holes = {feeder for _, feeder in pairs if is_empty(feeder)}.difference(holes)
    pairs = [(hole, "" if feeder in no_holes else feeder) for hole, feeder in pairs]
    marked = any(GROUP_MARK in feeder for _, feeder in pairs)
    if "group" in roles:
        groups = [cell_at(cells, roles["group"]) for _, cells in table.rows]
    else:
        groups = [feeder.partition(GROUP_MARK)[0] for _, feeder in pairs]
    repeats = len(set(zip(groups, holes, strict=True))) > len(set(holes))
    if "group" in roles:
        several = len(set(groups)) > 1 and (marked or repeats)
    elif several := not table.header[0] and marked and len(set(holes)) < len(holes):
        groups = _blasts_of(pairs)
        several = len(set(groups)) > 1
    if several:
        names = [group + GROUP_MARK + hole for group, hole in zip(groups, holes, strict=True)]
        known = set(names)
        return [
            (name, own if (own := group + GROUP_MARK + feeder) in known else feeder)
            for name, group, (_, feeder) in zip(names, groups, pairs, strict=True)
        ]
    return [
        (hole, feeder if GROUP_MARK in hole else feeder.removeprefix(group + GROUP_MARK))
        for group, (hole, feeder) in zip(groups, pairs, strict=True)
    ]


def _blasts_of(pairs: list[tuple[str, str]]) -> list[str]:
    """The blast of each (hole, from-hole), for a list that has no column for it.

    A hole is in its from-hole's blast, unless the next row's blast names the hole and has no row for it.
    """
    groups = [feeder.partition(GROUP_MARK)[0] if GROUP_MARK in feeder else "" for _, feeder in pairs]
    listed_as = {group + GROUP_MARK + hole for group, (hole, _) in zip(groups, pairs, strict=True)}
    lacking = {feeder for _, feeder in pairs if feeder not in listed_as}
    for row in reversed(range(len(pairs) - 1)):
        if (name := groups[row + 1] + GROUP_MARK + pairs[row][0]) in lacking:
            lacking.remove(name)
            groups[row] = groups[row + 1]
    return groups
