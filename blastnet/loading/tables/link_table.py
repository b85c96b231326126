"""A table's rows as the links that a network file would have."""

from collections.abc import Collection

from blastnet.loading.tables.records import FIGURES, Layout, Record
from blastnet.loading.tables.table import InputTable, cell_at, read_table
from blastnet.loading.tables.trimmings import split_rows, trimmed, without_totals
from blastnet.loading.text.document import Entries, Items, Node, Scalar
from blastnet.loading.text.log import Log
from blastnet.loading.text.values import BadValue, boolean
from blastnet.model.limits import checkpoint
from blastnet.model.problems import refusal
from blastnet.model.suggest import quoted

COLUMNS = ("from", "to", *FIGURES, "length", "both_ways", "name")

_TWO_WAY = ("two_way", "two_ways", "bidirectional", "both", "direction", "directed", "one_way")
_SPELLINGS = {
    "diameter": ("inside_diameter", "inner_diameter", "internal_diameter", "bore", "dia", "diam", "pipe_diameter"),
    "valves": ("valve", "isolation_valves", "isolation_valve"),
}


def read_link_table(
    path: str, sheet: str | None, encoding: str | None, log: Log, extra: Collection[str] = ()
) -> list[Node]:
    table = read_table(
        path,
        sheet,
        encoding,
        lambda cells: {"from", "to"} <= {_layout(()).heading(cell)[0] for cell in cells},
        "the columns `from` and `to`",
    )
    return table_links(table, log, extra)


def table_links(table: InputTable, log: Log, extra: Collection[str] = ()) -> list[Node]:
    """`extra` are the columns that only some networks read, such as `diameter`."""
    layout = _layout(extra)
    table = trimmed(table, layout.vocabulary(("from", "to")), log)
    headings = [layout.heading(cell)[0] for cell in table.header[1]]
    if not set(headings).intersection(FIGURES):
        # Many a table has `from` and `to`; without a figure it may be somebody else's, so it is not quoted.
        message = "the table has no column `via`, `fails` or `works`, so its links have no failure figure; add one"
        raise refusal("missing-key", message, table.origin.name, table.header[0])
    ends = [headings.index(end) for end in ("from", "to") if end in headings]
    table = without_totals(table, lambda cells, _: all(cell_at(cells, end) for end in ends), log)
    columns = layout.columns(table, log)
    if not table.rows:
        raise log.fatal(
            table.spot(table.header[0]), "empty-file", "the table has no rows under its header; add the links"
        )
    layout.refuse_thousands_points(table, columns, log)
    suspects = split_rows(table) if extra else set()
    links = (
        _link(Record(table, line, cells, columns, ("from", "to"), log), suspects, log) for line, cells in table.rows
    )
    return [link for link in links if link]


def _layout(extra: Collection[str]) -> Layout:
    spellings = {word: name for name in extra for word in _SPELLINGS.get(name, ())} | {"bothways": "both_ways"}
    measured = ("length", "fails", "works", *(name for name in extra if name != "valves"))
    near_misses = dict.fromkeys(_TWO_WAY, "both_ways")
    if not extra:
        return Layout(COLUMNS, measured, spellings, near_misses)
    # A pipe's size may be its outside diameter, so it is asked about and not read.
    near_misses |= {"size": "diameter", "dn": "diameter", "nb": "diameter", "valve": "valves"}
    inside = dict.fromkeys(("id", "i.d.", "pipe_id"), "diameter")
    return Layout((*COLUMNS, *extra), measured, spellings, near_misses, inside, watchful=True)


def _link(row: Record, suspects: set[int], log: Log) -> Entries | None:
    checkpoint()
    link = row.entries
    if row.is_split(suspects):
        return None
    if "from" not in link.values or "to" not in link.values:
        end = "to" if "from" in link.values else "from"
        log.add(link, "missing-key", f"this row has no `{end}`; fill it in, or remove the row")
    elif not row.take_figure():
        log.add(link, "missing-figure", "this row has no failure figure; fill in `via`, `fails` or `works`")
    elif "valves" in link.values:
        link.values["valves"] = _valves(link.keys["valves"], link.keys["from"], link.keys["to"], log)
    return link if row.is_sound() else None


def _valves(cell: Scalar, tail: Scalar, head: Scalar, log: Log) -> Node:
    """The ends at which a link has a valve: by their names, or as `from`, `to`, `both` or `none`."""
    text, names = cell.text or "", {tail.text: [tail], head.text: [head]}
    words = {"from": [tail], "to": [head], "both": [tail, head], "none": [], "-": []}
    ends: list[Node] = []
    for word in [text] if text in names else text.strip("[]").replace(";", ",").split(","):
        if (found := names.get(word.strip(), words.get(word.strip().lower()))) is not None:
            ends += [end for end in found if end not in ends]
        elif not _is_no(word):
            message = (
                f"{quoted(text)} does not say which ends have a valve; write `both`, `from`, `to`, or an end's name"
            )
            log.add(cell, "bad-value", message)
    return Items(cell.origin, cell.line, cell.column, ends)


def _is_no(word: str) -> bool:
    try:
        return not boolean(word)
    except BadValue:
        return False
