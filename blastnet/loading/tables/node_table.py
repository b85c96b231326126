"""A table's rows as the `nodes` that a network file would have."""

from blastnet.loading.tables.records import FIGURES, Layout, Record
from blastnet.loading.tables.table import cell_at, read_table
from blastnet.loading.tables.trimmings import split_rows, trimmed, without_totals
from blastnet.loading.text import units
from blastnet.loading.text.document import Entries, Items, Node, Scalar
from blastnet.loading.text.log import Log
from blastnet.model.limits import checkpoint
from blastnet.model.suggest import quoted

_MEASURED = ("elevation", "demand", "needs", "leak", "gives", "live_at", "x", "y", "fails", "works")
_OF_A_COMPRESSOR = {"compressor": "use", "gives": "gives", "count": "count"}
_LAYOUT = Layout(
    ("name", *_MEASURED, "via", "shed", *_OF_A_COMPRESSOR),
    _MEASURED,
    {"node": "name", "easting": "x", "northing": "y", "leakage": "leak", "compressors": "compressor"}
    | dict.fromkeys(("elev", "elev."), "elevation")
    | dict.fromkeys(("min_pressure", "min._pressure", "minimum_pressure", "required_pressure"), "needs"),
    {
        **dict.fromkeys(("z", "rl", "height", "depth"), "elevation"),
        **dict.fromkeys(("flow", "consumption", "usage"), "demand"),
        "pressure": "needs",
        "priority": "shed",
        "capacity": "gives",
    },
    watchful=True,
)
_TELLING = {"elevation", "demand", "needs", "leak", "shed", "gives", "live_at", *FIGURES}
"""With a name, any of these shows a table to be one of nodes."""


def read_node_table(path: str, sheet: str | None, encoding: str | None, log: Log) -> Entries:
    wanted = "a column `name`, and one such as `demand`, `elevation`, `via`, or `x` and `y`"
    table = trimmed(read_table(path, sheet, encoding, _is_header, wanted), _LAYOUT.vocabulary(["name"]), log)
    place = [_LAYOUT.heading(cell)[0] for cell in table.header[1]].index("name")
    table = without_totals(table, lambda cells, label: label != place and bool(cell_at(cells, place)), log)
    columns = _LAYOUT.columns(table, log)
    if not table.rows:
        raise log.fatal(
            table.spot(table.header[0]), "empty-file", "the table has no rows under its header; add the nodes"
        )
    _LAYOUT.refuse_thousands_points(table, columns, log)
    suspects = split_rows(table)
    nodes = Entries(table.origin, table.header[0], 0, {}, {})
    for line, cells in table.rows:
        checkpoint()
        row = Record(table, line, cells, columns, (), log)
        if row.is_split(suspects) or not row.is_sound():
            continue
        if not isinstance(name := row.entries.values.pop("name", None), Scalar) or not name.text:
            log.add(row.entries, "missing-key", "this row has no `name`; fill it in, or remove the row")
            continue
        row.take_figure()
        _take_position(row.entries, log)
        _take_compressor(row.entries, log)
        if isinstance(earlier := nodes.values.get(name.text), Entries):
            _add_to(earlier, row.entries, name, log)
        else:
            nodes.values[name.text], nodes.keys[name.text] = row.entries, name
    return nodes


def _is_header(cells: list[str]) -> bool:
    names = {_LAYOUT.heading(cell)[0] for cell in cells}
    return "name" in names and "from" not in names and bool(names & _TELLING or names >= {"x", "y"})


def _take_position(row: Entries, log: Log) -> None:
    given = [row.keys[axis] for axis in "xy" if row.values.pop(axis, None)]
    if len(given) == 1:
        log.add(given[0], "missing-key", "a position needs both `x` and `y`; fill in the other, or empty this one")
    elif given:
        numbers = [units.split_number(cell.text or "") for cell in given]
        unit = next((number[1] for number in numbers if number and number[1]), "")
        row.values["at"] = Items(row.origin, row.line, given[0].column, [_in_metres(cell, unit) for cell in given])
        row.keys["at"] = given[0]


def _in_metres(cell: Scalar, of_the_other: str) -> Node:
    """A coordinate in metres, from its own unit or else the other coordinate's. Any other is left for `at` to check."""
    found = units.split_number(cell.text or "")
    if not found or (metres := units.convert(found[0], found[1] or of_the_other, "m")) is None or abs(metres) > 10**100:
        return cell
    return Scalar(cell.origin, cell.line, cell.column, repr(float(metres)))


def _take_compressor(row: Entries, log: Log) -> None:
    given = {key: row.keys[name] for name, key in _OF_A_COMPRESSOR.items() if row.values.pop(name, None)}
    if given.keys() >= {"use", "gives"}:
        cell = row.keys["compressors"] = given["use"]
        compressor = Entries(row.origin, row.line, cell.column, dict(given), given)
        row.values["compressors"] = Items(row.origin, row.line, cell.column, [compressor])
    elif given.keys() == {"count"}:
        message = "`count` is the number of compressors, and this row has none; for several consumers, add up `demand`"
        log.add(given["count"], "misplaced-modifier", message)
    elif given:
        message = "a compressor needs both `compressor`, the name of its part, and `gives`; fill in the other"
        log.add(next(iter(given.values())), "missing-key", message)


def _add_to(earlier: Entries, row: Entries, name: Scalar, log: Log) -> None:
    """A node has one row, and one more for each further kind of compressor."""
    if isinstance(more := row.values.get("compressors"), Items) and len(row.values) == 1:
        held = earlier.values.setdefault("compressors", Items(more.origin, more.line, more.column, []))
        earlier.keys.setdefault("compressors", row.keys["compressors"])
        assert isinstance(held, Items)
        held.values += more.values
    else:
        message = f"the node {quoted(name.text or '')} is on row {earlier.line} too; keep one row, with their sum"
        log.add(name, "defined-twice", message)
