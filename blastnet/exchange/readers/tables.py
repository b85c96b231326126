"""Tables: a hole list with a "from hole" column, or a table of links."""

import re
from collections.abc import Mapping

from blastnet.exchange.draft import Draft, Request
from blastnet.exchange.wiring import Tie, Wiring, finish, position
from blastnet.load.tables.link_table import table_links
from blastnet.load.tables.table import Table, read_table
from blastnet.load.tables.workbooks import UNREADABLE
from blastnet.load.text.document import Entries
from blastnet.load.text.log import Log
from blastnet.load.text.python_data import data_of
from blastnet.load.text.values import BadValue, boolean
from blastnet.model.problems import InputError, refusal
from blastnet.model.suggest import closest, listed, mend, quoted

_SPELLINGS = {
    "hole": "holeid holename holeno holenumber holenum holelabel hole blasthole id name tohole toholeid to",
    "from": (
        "fromholeid fromhole fromholename fromholeno fromholenumber fromid tiedfrom tiefrom connectedfrom from "
        "parenthole parent"
    ),
    "x": "collarx xcollar startxlocation startx collareasting easting east x",
    "y": "collary ycollar startylocation starty collarnorthing northing north y",
    "part": "tietype connectortype connector surfaceconnector",
    "group": "entityname",
}
"""For each column, the likeliest first."""
_GROUP_MARK = ":::"
"""Some planners write a from-hole as its pattern's name, this, and the hole's."""


def read_hole_table(request: Request) -> Draft:
    mapped = _mapped(request.columns)
    wanted = (
        "a hole column and a from-hole column, "
        "such as `Hole ID` and `From Hole` (map others with --column hole=HEADING --column from=HEADING)"
    )
    table = read_table(
        request.path,
        request.sheet,
        request.encoding,
        lambda cells: _columns(cells, mapped).keys() >= {"hole", "from"},
        wanted,
    )
    headings = {_plain(cell) for cell in table.header[1]}
    if not mapped and {"from", "to"} <= headings and headings & {"via", "fails", "works"}:
        return _from_links(table, request)
    columns = _columns(table.header[1], mapped)
    for role in mapped.keys() - columns.keys():
        raise request.refuse(
            f"it has no column {quoted(mapped[role])}; {mend(mapped[role], table.header[1])}", table.header[0]
        )
    return _from_holes(table, columns, request)


def _plain(heading: str) -> str:
    return re.sub(r"[(\[].*[)\]]|[\W_]+", "", heading.casefold())


def _mapped(given: Mapping[str, str]) -> dict[str, str]:
    """Either `hole=HEADING` or `HEADING=hole`."""

    def role(word: str) -> str | None:
        return next((name for name, words in _SPELLINGS.items() if _plain(word) in (name, *words.split())), None)

    mapped = {}
    for first, second in given.items():
        if (found := role(first) or role(second)) is None:
            raise refusal("usage", f"--column {first}={second} names no column that is read; {mend(first, _SPELLINGS)}")
        mapped[found] = second if role(first) else first
    return mapped


def _columns(cells: list[str], mapped: Mapping[str, str]) -> dict[str, int]:
    plain = [_plain(cell) for cell in cells]
    columns = {
        role: cells.index(heading) if heading in cells else plain.index(_plain(heading))
        for role, heading in mapped.items()
        if heading in cells or (_plain(heading) and _plain(heading) in plain)
    }
    for role in (role for role in _SPELLINGS if role not in mapped):
        places = (plain.index(word) for word in _SPELLINGS[role].split() if word in plain)
        if (place := next((one for one in places if one not in columns.values()), None)) is not None:
            columns[role] = place
    return columns


def _from_holes(table: Table, columns: dict[str, int], request: Request) -> Draft:
    draft, wiring = Draft(request, "hole list"), Wiring()
    rows = [
        (line, {role: "".join(cells[place : place + 1]) for role, place in columns.items()})
        for line, cells in table.rows
    ]
    if not rows:
        raise request.refuse("it has no holes under its header; check the file", table.header[0])
    for line, cells in table.rows:
        if table.separator == "," and any(cells[len(table.header[1]) :]):
            raise request.refuse(
                "this row has more cells than the header, as if a decimal comma had split one; "
                "save it with semicolons, or with decimal points",
                line,
            )
    grouped = len({row.get("group") for _, row in rows}) > 1 and any(_GROUP_MARK in row["from"] for _, row in rows)
    starts: dict[str, int] = {}
    unplaced: list[str] = []
    seen: set[tuple[str, str, str]] = set()
    for line, row in rows:
        if not row["hole"]:
            raise request.refuse("this row names no hole; fill it in, or remove the row", line)
        for cell in (row[role] for role in ("hole", "from") if row[role].startswith(UNREADABLE)):
            raise request.refuse(f"a hole's cell holds {cell[1:]}", line)
        hole, feeder = row["hole"], row["from"]
        if grouped:
            hole = f"{row['group']}{_GROUP_MARK}{hole}"
        elif _GROUP_MARK not in hole:
            feeder = feeder.removeprefix(row.get("group", feeder.partition(_GROUP_MARK)[0]) + _GROUP_MARK)
        at = position(row.get("x"), row.get("y"))
        unplaced += [hole] * bool(not at and (row.get("x") or row.get("y")))
        if at and (wiring.nodes.get(hole) or at) != at:
            raise request.refuse(f"two holes at different places are called {quoted(hole)}; rename one", line)
        wiring.nodes[hole], wiring.targets[hole] = at or wiring.nodes.get(hole, {}), None
        if feeder in ("", hole):
            starts.setdefault(hole, line)
        elif (key := (feeder, hole, row.get("part") or "tie")) in seen:
            draft.note(f"this row repeats the tie from {quoted(feeder)} to {quoted(hole)}, and is left out", line)
        else:
            seen.add(key)
            wiring.ties.append(Tie(*key))
    _find_sources(draft, wiring, starts)
    if unplaced:
        draft.note(f"positions that are not two plain numbers are left out: {listed(unplaced)}")
    if unread := [cell for place, cell in enumerate(table.header[1]) if cell and place not in columns.values()]:
        draft.note(f"these columns are left out: {listed(unread)}")
    return finish(draft, wiring)


def _find_sources(draft: Draft, wiring: Wiring, starts: dict[str, int]) -> None:
    feeders, fed = dict.fromkeys(tie.tail for tie in wiring.ties), {tie.head for tie in wiring.ties}
    wiring.sources = [hole for hole in starts if hole in feeders]
    for hole in [
        hole for hole in starts if hole not in feeders and hole not in fed and hole not in draft.request.sources
    ][:50]:
        draft.note(
            f"the hole {quoted(hole)} comes from no other, and none hangs on it, so it is untied and not a source",
            starts[hole],
        )
    if len(wiring.sources) > 1 and not draft.request.sources:
        draft.note(
            f"{listed(wiring.sources)} each start a line and are taken as sources; if one is merely untied, "
            "name the real ones with --source"
        )
    strangers = [name for name in feeders if name not in wiring.nodes]
    if len(strangers) == 1 and not wiring.sources and not draft.request.sources:
        wiring.sources = strangers
        draft.note(f"{quoted(strangers[0])} is no hole in the list, and is taken as the source")
    for name in [name for name in strangers if name not in (*wiring.sources, *draft.request.sources)][:20]:
        close = closest(name, wiring.targets)
        draft.note(
            f"the from-hole {quoted(name)} is not in the list; "
            + (f"did you mean {quoted(close)}?" if close else "if it is fed, name it with --source")
        )
    wiring.nodes |= {name: {} for name in strangers}


def _from_links(table: Table, request: Request) -> Draft:
    """The columns `from_is` and `to_is`, which `export` writes, say which ends are sources and targets."""
    log, draft, wiring = Log(), Draft(request, "link table"), Wiring()
    links = table_links(table, log)
    if log.errors:
        raise InputError(log.problems())
    draft.notes += log.problems()
    headings, cells = [_plain(cell) for cell in table.header[1]], dict(table.rows)
    for link in links:
        assert isinstance(link, Entries)
        data = data_of(link)
        ends = [data.pop(key).removeprefix("$") for key in ("from", "to")]
        for end, column in zip(ends, ("fromis", "tois"), strict=True):
            wiring.nodes.setdefault(end, {})
            roles = dict(zip(headings, cells[link.line], strict=False)).get(column, "")
            wiring.sources += [end] * ("source" in roles and end not in wiring.sources)
            wiring.targets |= {end: None} if "target" in roles else {}
        try:
            both_ways, via = boolean(data.pop("both_ways", "false")), data.pop("via")
        except BadValue as bad:
            raise request.refuse(str(bad), link.line) from None
        part, item = (via, None) if isinstance(via, str) else ("", via)
        wiring.ties.append(Tie(ends[0], ends[1], part, both_ways, item, data))
    return finish(draft, wiring)
