"""A `pattern` or `crossed_ties` that is more than a plain rectangle or ladder, written out as a network."""

import re
from collections.abc import Container
from dataclasses import dataclass
from fractions import Fraction

from blastnet.loading.sections.fields import Reader
from blastnet.loading.sections.items import ItemReader
from blastnet.loading.sections.networks import NetworkReader
from blastnet.loading.sections.tie_ups import Hole, TieUp, ties_of
from blastnet.loading.text import measures, units, values
from blastnet.loading.text.document import Entries, Items, Node, is_null
from blastnet.model.items import CrossedTies, Fixed, Item, Modified, Network
from blastnet.model.layouts import expand
from blastnet.model.limits import checkpoint
from blastnet.model.suggest import quoted, suggestion
from blastnet.model.timing import Delay

MOST_WRITTEN_OUT = 1_000_000
"""Holes of a pattern, or nodes of a ladder."""

NUMBER = values.Whole(1)
HOLE_NAME = re.compile("r([1-9][0-9]{0,9})h([1-9][0-9]{0,9})")
_KEYS = {"spacing", "burden", "trunk_spacing", "stagger", "align", "leave_out", "tie_up"}
_KEYS |= {"links", "without", "nodes", "timing"}
_ALL = values.OneOf(("all",), "[1, 5]` or `{every: 4}")
_ALIGN = values.OneOf(("left", "centre", "center", "right"))
_TIE_UPS: dict[str, TieUp] = {"rows": "rows", "row-by-row": "rows", "v": "v", "chevron": "v", "echelon": "echelon"}
_DOWNLINE = Modified(Fixed(0.0, 1.0), delay=Delay(0.0))


def is_written_out(reader: Reader, fields: dict[str, Node]) -> bool:
    if fields.keys() & _KEYS or isinstance(fields.get("holes_per_row"), Items):
        return True
    start = reader.scalar(fields["start"], str) if "start" in fields else None
    return bool(start and start.text and start.text.startswith("r"))


def link_item(items: ItemReader, node: Entries, key: str, needed: bool) -> Item | None:
    if needed and is_null(node.values.get(key)):
        items.log.add(
            node.values.get(key, node),
            "missing-key",
            f"this layout needs an item for its `{key}` links; give one, such as `{key}: {{fails: 0.001}}`",
        )
    return items.closed(node.values.get(key))


def hole_number(reader: Reader, node: Node, holes: int) -> int:
    if (hole := reader.value(node, NUMBER, 1)) > holes:
        reader.log.add(node, "out-of-range", f"there is no hole {hole} in a row of {holes}; give one from 1 to {holes}")
    return hole


def tied_holes(reader: Reader, node: Node | None, start: int, holes: int) -> tuple[int, ...] | None:
    """The holes of a row that `ties` gives a tie across; None if all have one."""
    if isinstance(node, Entries):
        every = reader.value((reader.fields(node, "ties_every") or {}).get("every"), NUMBER, 1)
        return None if every == 1 else tuple(range((start - 1) % every + 1, holes + 1, every))
    if not isinstance(node, Items):
        reader.value(node, _ALL, None)
        return None
    tied: set[int] = set()
    for entry in node.values:
        if (hole := hole_number(reader, entry, holes)) in tied:
            reader.log.add(entry, "repeated-name", f"hole {hole} is listed twice, and is tied once; was another meant?")
        tied.add(hole)
    return tuple(sorted(tied))


def written_ladder(ladder: CrossedTies, network: NetworkReader) -> Network | None:
    reader, node, fields, places = network.reader, network.node, network.fields, network.places
    spacing = _scale(network, ("spacing",))
    apart = float(reader.value(fields.get("trunk_spacing"), values.length, 0))
    if _too_many(network, ladder.holes * (ladder.trunks + 1), "nodes"):
        return None
    plain = expand(ladder)
    for name, (x, y) in plain.positions.items():
        network.positions[name] = ((x - 1) * spacing[0], y * apart) if spacing else (x, y)
    network.items.seen.any_delay |= "timing" in fields
    for _, tail, head, via, both_ways in plain.links:
        if via is None:
            network.links.add(tail, head, _DOWNLINE if "timing" in fields else None, both_ways, node)
        else:
            network.links.add(
                tail, head, via, both_ways, fields.get("along" if via is ladder.along else "across", node)
            )
    places.sources = dict.fromkeys(plain.sources, node)
    places.targets = dict.fromkeys(plain.targets, fields.get("in_hole", node))
    return _with_own_keys(network, re.compile("(t[0-9]+)?h[0-9]+"), ())


def written_pattern(network: NetworkReader) -> Network | None:
    items, reader, node, fields = network.items, network.reader, network.node, network.fields
    lengths = _row_lengths(network)
    scale = _scale(network, ("spacing", "burden") if len(lengths) > 1 else ("spacing",))
    reader.value(fields.get("burden"), measures.distance, None)
    tie_up = reader.value(fields.get("tie_up"), _tie_up, None) or "grid"
    bench = _Bench.read(network, lengths, scale[0] if scale else None)
    opening = bench.opening(reader, fields.get("start"), tie_up)
    along = link_item(items, node, "along", any(len(row) > 1 for row in bench.rows))
    across = link_item(items, node, "across", len(bench.rows) > 1)
    both_ways = reader.value(fields.get("both_ways"), values.boolean, False)
    if opening is None:
        return None
    tied: Container[int] | None = tied_holes(reader, fields.get("ties"), opening.column, max(lengths))
    if "ties" in fields and tie_up in ("v", "echelon"):
        message = "a V or an echelon has its own ties across, so it takes no `ties`; add others under `links`"
        reader.log.add(node.keys["ties"], "conflicting-keys", message)
    elif "ties" in fields:
        tie_up, tied = "grid", set(tied) if isinstance(tied, tuple) else None
    for tail, head, is_across in ties_of(bench.rows, opening, tie_up, tied):
        via, key = (across, "across") if is_across else (along, "along")
        network.links.add(tail.name, head.name, via, both_ways, fields.get(key, node))
    for name, hole in bench.holes.items():
        network.positions[name] = (
            ((hole.x - 1) * scale[0], (1 - hole.row) * scale[-1]) if scale else (hole.x, -hole.row * 1.0)
        )
    network.places.sources = {opening.name: fields.get("start", node)}
    network.places.targets = dict.fromkeys(bench.holes, fields.get("in_hole", node))
    if "targets" in fields:
        chosen = items.ranges.names(fields["targets"], "holes")
        network.places.targets = {name: place for name, place in chosen.items() if bench.find(reader, name, place)}
    return _with_own_keys(network, HOLE_NAME, bench.left_out)


def _with_own_keys(network: NetworkReader, like_a_hole: re.Pattern[str], left_out: Container[str]) -> Network:
    network.targets = dict.fromkeys(network.places.targets)
    network.places.laid_out = holes = set(network.positions)
    added = network.read_links()
    nodes = network.read_nodes()
    network.check_ends(
        {name: at for name, at in added.items() if like_a_hole.fullmatch(name)}, {*holes, *nodes}, left_out
    )
    network.check_named(nodes)
    return network.finished()


def _scale(network: NetworkReader, keys: tuple[str, ...]) -> list[float]:
    """The lengths that put the layout in metres: all of them, or none."""
    fields, timing = network.fields, network.fields.get("timing")
    wanted_by = [key for key in (*keys, "burden", "trunk_spacing") if key in fields]
    wanted_by += [key for key in ("cut_off", "neighbours") if isinstance(timing, Entries) and key in timing.values]
    if wanted_by and (missing := [key for key in keys if key not in fields]):
        lack = " and ".join(f"`{key}`" for key in missing)
        message = f"with `{wanted_by[0]}`, the holes need positions in metres; add {lack}, such as `{missing[0]}: 4 m`"
        network.log.add(network.node, "missing-position", message)
    network.in_metres, network.places.schematic = bool(wanted_by), not wanted_by
    return [network.reader.value(fields.get(key), measures.distance, 1.0) for key in keys if wanted_by]


def _too_many(network: NetworkReader, count: int, what: str) -> bool:
    if count > MOST_WRITTEN_OUT:
        message = (
            f"this layout has {count:,} {what}, over the limit of {MOST_WRITTEN_OUT:,} for one that is written out"
        )
        network.log.add(network.node, "too-large", f"{message}; check its size")
    return count > MOST_WRITTEN_OUT


def _row_lengths(network: NetworkReader) -> list[int]:
    """Empty if they are at fault."""
    reader, fields = network.reader, network.fields
    rows, given = reader.value(fields.get("rows"), NUMBER, 0), fields.get("holes_per_row")
    if not isinstance(given, Items):
        holes = reader.value(given, NUMBER, 0)
        return [] if not holes or _too_many(network, rows * holes, "holes") else [holes] * rows
    lengths = [reader.value(entry, NUMBER, 0) for entry in reader.items(given, "numbers of holes")]
    if rows and lengths and rows != len(lengths):
        message = (
            f"`rows` is {rows:,}, but `holes_per_row` lists {len(lengths):,}; correct the list, or leave `rows` out"
        )
        reader.log.add(fields["rows"], "conflicting-keys", message)
    return [] if 0 in lengths or _too_many(network, sum(lengths), "holes") else lengths


def _tie_up(text: str) -> TieUp:
    if (word := re.sub("[ _]", "-", text.lower())) not in _TIE_UPS:
        hint = suggestion(word, _TIE_UPS, "write `rows`, `V` or `echelon`")
        raise values.BadValue("bad-value", f"{quoted(text)} is not a tie-up; {hint}")
    return _TIE_UPS[word]


def _stagger(text: str) -> tuple[float, bool]:
    """How far every second row is moved, and whether that is in metres and not in spacings."""
    number, unit = units.split_number(text) or (Fraction(0), "")
    if unit == "%" and abs(number) < 100:
        return float(number / 100), False
    if (metres := units.convert(number, unit, "m")) is not None and abs(metres) < 10**9:
        return float(metres), True
    try:
        return 0.5 * values.boolean(text), False
    except values.BadValue:
        message = f"{quoted(text)} is not a stagger; write `true` for half a spacing, a share such as '25 %', or '2 m'"
        raise values.BadValue("bad-value", message) from None


@dataclass
class _Bench:
    holes: dict[str, Hole]
    rows: list[list[Hole]]
    left_out: Container[str]

    @staticmethod
    def read(network: NetworkReader, lengths: list[int], spacing: float | None) -> "_Bench":
        reader, fields = network.reader, network.fields
        stagger, in_metres = reader.value(fields.get("stagger"), _stagger, (0.0, False))
        if in_metres and not (spacing and abs(stagger := stagger / spacing) < 1):
            message = "a `stagger` in metres needs a `spacing` that is longer than it; check both, or write `true`"
            reader.log.add(fields["stagger"], "out-of-range", message)
        align, longest = reader.value(fields.get("align"), _ALIGN, "left"), max(lengths, default=0)
        holes = {}
        for row, length in enumerate(lengths, 1):
            shift = {"left": 0, "right": longest - length}.get(align, (longest - length) // 2)
            for number in range(1, length + 1):
                checkpoint()
                name, column = f"r{row}h{number}", number + shift
                holes[name] = Hole(name, row, column, column + stagger * (row % 2 == 0))
        left_out = network.items.ranges.names(fields.get("leave_out"), "holes", 0)
        for name, place in left_out.items() if holes else ():
            _Bench(holes, [], ()).find(reader, name, place)
        kept = {name: hole for name, hole in holes.items() if name not in left_out}
        if holes and not kept:
            reader.log.add(fields["leave_out"], "bad-value", "this leaves out every hole; keep at least one")
        rows: dict[int, list[Hole]] = {}
        for hole in kept.values():
            rows.setdefault(hole.row, []).append(hole)
        return _Bench(kept, list(rows.values()), left_out)

    def find(self, reader: Reader, name: str, place: Node) -> Hole | None:
        if name in self.left_out:
            reader.log.add(place, "unknown-name", f"the hole {quoted(name)} is left out; name another")
        elif name not in self.holes:
            reader.log.add(
                place, "unknown-name", lambda: f"this pattern has no hole {quoted(name)}; {self._near(name)}"
            )
        return self.holes.get(name)

    def opening(self, reader: Reader, node: Node | None, tie_up: TieUp) -> Hole | None:
        if not self.rows:
            return None
        if node is None:
            return self.rows[0][(len(self.rows[0]) - 1) // 2 if tie_up == "v" else 0]
        name = reader.name(node)
        if name and not name.startswith("r"):
            number = reader.value(node, NUMBER, None)
            name = f"r1h{number}" if number else None
        return self.find(reader, name, node) if name else None

    def _near(self, name: str) -> str:
        found = HOLE_NAME.fullmatch(name)
        row = [other for other, hole in self.holes.items() if found and hole.row == int(found[1])]
        names = row or list(self.holes)
        return f"{'that row has' if row else 'its holes are'} {names[0]} to {names[-1]}"
