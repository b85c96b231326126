"""Reading `holes`: a hole list as the links, targets and positions that a network file would have."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from fractions import Fraction

from blastnet.loading.named_files import Files
from blastnet.loading.sections.fields import Reader
from blastnet.loading.sections.hole_items import ListedItems, named_column, retimed
from blastnet.loading.tables import hole_list, hole_times
from blastnet.loading.tables.hole_columns import SPELLINGS, role_and_heading
from blastnet.loading.tables.hole_list import Hole, HoleRows, Shot, Tie
from blastnet.loading.tables.hole_starts import Starts
from blastnet.loading.tables.hole_table import coordinate_units
from blastnet.loading.tables.table import cell_at
from blastnet.loading.text import units
from blastnet.loading.text.document import Entries, Items, Node, Scalar, entries_at, is_null
from blastnet.loading.text.log import Log
from blastnet.model.limits import checkpoint
from blastnet.model.problems import InputError
from blastnet.model.sentences import how_many
from blastnet.model.suggest import listed, quoted, suggestion

_UNDER_SOURCES = "under `sources`"


@dataclass
class HoleList:
    """`targets` maps each hole to its item, or to a null. `names` are those holes and the junctions that they hang on.

    `positions` are in metres, and include those of skipped holes. `idle_items` are written for no row of today's list.
    `travelled` are the links whose item is the tie's own, in series with the signal's travel.
    """

    sources: list[Scalar]
    targets: Entries
    positions: dict[str, tuple[float, float]]
    links: list[Node]
    names: set[str]
    skipped: set[str]
    idle_items: list[Node]
    travelled: set[Node]
    saved_times: dict[str, hole_times.SavedTime]
    starts: Starts
    _timings: dict[str, dict[str, Scalar]]

    def delayed(self, name: str, item: Node) -> Node:
        """An item as it stands in the place of this hole's own."""
        return retimed(self._timings.get(name, {}), item)


def read_holes(
    reader: Reader, node: Node, files: Files, in_hole: Node | None, own_sources: bool, is_timed: bool
) -> HoleList | None:
    """`in_hole` is the network's own. Without `own_sources`, the network names its sources. None after an error.

    `is_timed` says that the network has `timing`.
    """
    log, errors = reader.log, reader.log.errors
    fields = reader.fields(node, "holes") or {}
    columns = _mapped_columns(reader, fields.get("columns"))
    place = files.table(reader.name(fields["file"]), fields["file"], log) if "file" in fields else None
    if not place or log.errors > errors or not (rows := files.holes(*place, columns, log)):
        return None
    skipped = _skipped(reader, rows, fields.get("skip"))
    delays = {} if is_null(fields.get("delays")) else reader.fields(fields["delays"], "hole_delays") or {}
    mapped = {role: rows.roles.get(role) for role in columns}
    ties = ListedItems(reader, rows, "tie", fields.get("tie"), delays.get("tie"), mapped.get("delay"))
    own = in_hole if is_null(fields.get("in_hole")) else fields["in_hole"]
    devices = ListedItems(reader, rows, "in_hole", own, delays.get("in_hole"), mapped.get("in_hole_delay"))
    metres = _metres(reader, rows, fields.get("units"))
    if log.errors > errors:
        return None
    try:
        shot = hole_list.shot_of(rows, skipped, hole_list.Asked(place[0]), log)
    except InputError as error:
        log.take(error.problems)
        return None
    if not shot.targets:
        log.add(fields.get("skip", node), "empty-file", "every row of the hole list is skipped, so no hole is left")
        return None
    sources = hole_list.own_sources(rows, shot, _UNDER_SOURCES, log) if own_sources else []
    if own_sources and not sources:
        why = hole_list.why_no_source(rows, shot, _UNDER_SOURCES)
        log.add(fields["file"], "missing-key", f"nothing says where this hole list is fed, since {why}")
    if is_null(fields.get("tie")) and shot.ties:
        message = "`holes` has no `tie`, so its ties never fail; give it one, or `tie: {fails: 0}` if that is meant"
        log.add(node, "no-via", message)
    travel = {}
    if is_timed or ties.times:
        travel = hole_times.travel_times(rows, shot, metres, log)
    elif any(hole_times.travel_times(rows, shot, metres, Log()).values()):
        message = "the signal speeds are not read, since the list has no `delays` and the network no `timing`"
        log.note(fields["file"], "left-out", message)
    links, travelled = _links(rows, shot, ties, travel, own_sources)
    targets, timings = _targets(reader, rows, shot, devices)
    found = HoleList(
        [_named(rows, shot.kept.get(name), None, name) for name in sources],
        targets,
        {name: hole_list.scaled(at, metres) for name, at in shot.positions.items()},
        links,
        set(shot.kept),
        {hole.name for hole in rows.holes} - shot.kept.keys(),
        ties.idle() + devices.idle(),
        travelled,
        hole_times.saved_times(rows, shot),
        Starts(
            rows,
            shot,
            ties.times,
            ties.by.place if ties.by else None,
            [column.place for column in (devices.by, devices.times) if column],
            is_timed,
        ),
        timings,
    )
    if not is_null(fields.get("skip")):
        _note_skipped(reader, fields["skip"], skipped, shot)
    ties.note_else()
    devices.note_else()
    return found if log.errors == errors else None


def _named(rows: HoleRows, hole: Hole | None, place: int | None, name: str) -> Scalar:
    """A hole's name is never a parameter."""
    text = "$" + name if name.startswith("$") else name
    return rows.spot(hole, place, text) if hole else Scalar(rows.origin, 0, 0, text)


def _mapped_columns(reader: Reader, node: Node | None) -> dict[str, str]:
    mapped = {}
    for role, key, value in reader.named(node, "columns"):
        if (heading := reader.name(value)) and (found := role_and_heading(role, heading)):
            mapped[found[0]] = found[1]
        elif heading:
            reader.log.add(key, "unknown-key", f"no column has the role {quoted(role)}; {suggestion(role, SPELLINGS)}")
    return mapped


def _skipped(reader: Reader, rows: HoleRows, node: Node | None) -> set[Hole]:
    skipped: set[Hole] = set()
    for heading, key, given in reader.named(node, "headings"):
        scalars = [reader.scalar(entry, str) for entry in (given.values if isinstance(given, Items) else [given])]
        if column := named_column(reader, rows, key, heading):
            skipped |= column.matching((scalar.text or "" for scalar in scalars if scalar), reader.log)
    return skipped


def _note_skipped(reader: Reader, node: Node, skipped: Collection[Hole], shot: Shot) -> None:
    message = f"{how_many(len(skipped), 'row')} of the hole list {'is' if len(skipped) == 1 else 'are'} skipped"
    if junctions := [name for name, hole in shot.kept.items() if hole in skipped]:
        message += f"; other holes hang on {listed(junctions)}, whose ties stay"
    reader.log.add(node, "rows-skipped", message)


def _metres(reader: Reader, rows: HoleRows, node: Node | None) -> Fraction:
    word = (node and reader.name(node)) or ""
    if node and word and not units.convert(Fraction(1), word, "m"):
        reader.log.add(node, "bad-unit", f"{quoted(word)} is not a unit of length; write `m` or `ft`")
        return Fraction(1)
    stated = coordinate_units(rows, reader.log, word)
    if len(stated) > 1:
        message = f"the coordinates are said to be in both {' and '.join(map(quoted, stated.values()))}; keep to one"
        reader.log.add(node or Scalar(rows.origin, 1, 0, None), "conflicting-keys", message)
    return next(iter(stated), Fraction(1))


def _links(
    rows: HoleRows, shot: Shot, ties: ListedItems, travel: Mapping[Tie, float], with_lead_ins: bool
) -> tuple[list[Node], set[Node]]:
    links: list[Node] = []
    travelled: set[Node] = set()
    feeder = rows.roles.get("from")
    for tie in (tie for tie in shot.ties if with_lead_ins or tie.part is not None):
        checkpoint()
        hole = tie.hole
        item = None if tie.part is None else ties.chosen(hole, tie.cells)
        timing = ties.timing(hole, () if tie.part is None else tie.cells, dict(tie.beside), travel.get(tie, 0))
        ends = {"from": _named(rows, hole, feeder, tie.tail), "to": _named(rows, hole, None, hole.name)}
        via, is_apart = ties.shared(item, timing, hole), bool(travel.get(tie)) and "delay" not in timing
        link = entries_at(ends["from"], {**ends, "via": ties.with_travel(via, travel[tie], hole) if is_apart else via})
        links.append(link)
        if is_apart:
            travelled.add(link)
    return links, travelled


def _targets(
    reader: Reader, rows: HoleRows, shot: Shot, devices: ListedItems
) -> tuple[Entries, dict[str, dict[str, Scalar]]]:
    targets = Entries(rows.origin, 0, 0, {}, {})
    timings: dict[str, dict[str, Scalar]] = {}
    for name, holes in shot.targets.items():
        checkpoint()
        # A hole's second row may give only its second tie.
        first = holes[0]
        telling = [hole for hole in holes if devices.by and cell_at(hole.cells, devices.by.place)] or [first]
        items = {devices.chosen(hole, hole.cells): hole for hole in telling}
        stated = [own for hole in holes if (own := devices.timing(hole, hole.cells, dict(hole.beside)))]
        delays = {units.split_number(own["delay"].text or "") for own in stated} if len(stated) > 1 else ()
        if len({item.text if isinstance(item, Scalar) else item for item in items}) > 1 or len(delays) > 1:
            message = f"the rows of the hole {quoted(name)} differ in its in-hole item or delay; make them agree"
            reader.log.add(rows.spot(holes[-1]), "conflicting-keys", message)
        item, timings[name] = next(iter(items)), stated[0] if stated else {}
        targets.keys[name] = rows.spot(first, None, name)
        targets.values[name] = devices.shared(item, timings[name], first) if item or stated else rows.spot(first)
    return targets, timings
