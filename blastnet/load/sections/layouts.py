"""Reading `crossed_ties` and `pattern`, and keeping every layout with its places for the walk over it."""

import re
from dataclasses import replace

from blastnet.load.named_files import Files
from blastnet.load.sections.fields import Reader
from blastnet.load.sections.items import ItemReader
from blastnet.load.sections.leaves import STAND_IN
from blastnet.load.sections.links import NetworkPlaces
from blastnet.load.sections.networks import NetworkReader, read_success
from blastnet.load.text import values
from blastnet.load.text.document import Entries, Items, Node, is_null
from blastnet.model.items import CrossedTies, Item, Layout, Pattern
from blastnet.model.layouts import MOST_LINKS, MOST_TRUNKS_IN_A_MATRIX, link_count
from blastnet.model.suggest import quoted

_NUMBER = values.Whole(1)
_STYLES = values.OneOf(("diagonal", "rung"))
_ALL = values.OneOf(("all",), "[1, 5]` or `{every: 4}")


class LayoutReader:
    """`sound` holds the layouts whose topology is whole."""

    def __init__(self, files: Files) -> None:
        self.sound: list[tuple[Layout, Node, NetworkPlaces | None]] = []
        self._files = files
        self._links = 0

    def __call__(self, items: ItemReader, kind: str, node: Node) -> Item:
        errors = items.log.errors
        listed = kind == "network" and not (isinstance(node, Entries) and "holes" in node.values)
        if (fields := items.reader.fields(node, kind, ("sources", "targets", "links") if listed else ())) is None:
            return STAND_IN
        assert isinstance(node, Entries)
        layout: Layout
        places = None
        if kind == "network":
            network = NetworkReader(items, node, self._files)
            if (written := network.written()) is None:
                return STAND_IN
            layout, places = written, network.places
        else:
            layout = _pattern(items, node, fields) if kind == "pattern" else _crossed_ties(items, node, fields)
        if not isinstance(layout, CrossedTies) or layout.trunks > MOST_TRUNKS_IN_A_MATRIX:
            self._links += link_count(layout)
        if self._links > MOST_LINKS:
            message = (
                f"this brings the file to {self._links:,} links, over the limit of {MOST_LINKS:,}; check its size, "
                "or split it"
            )
            items.log.add(node, "too-large", message)
            self._links = 0
        if items.log.errors == errors + (places.via_errors if places else 0):
            self.sound.append((layout, node, places))
        return layout


def _link_item(items: ItemReader, node: Node, fields: dict[str, Node], key: str, needed: bool) -> Item | None:
    if needed and is_null(fields.get(key)):
        items.log.add(
            fields.get(key, node),
            "missing-key",
            f"this layout needs an item for its `{key}` links; give one, such as `{key}: {{fails: 0.001}}`",
        )
    return items.closed(fields.get(key))


def _crossed_ties(items: ItemReader, node: Node, fields: dict[str, Node]) -> CrossedTies:
    value = items.reader.value
    holes, trunks = value(fields.get("holes"), _NUMBER, 0), value(fields.get("trunks"), _NUMBER, 2)
    return CrossedTies(
        holes or 1,
        _link_item(items, node, fields, "along", "along" in fields) or STAND_IN,
        _link_item(items, node, fields, "across", trunks > 1),
        trunks,
        "rung" if value(fields.get("style"), _STYLES, "") == "rung" else "diagonal",
        value(fields.get("every"), _NUMBER, 1),
        items.closed(fields.get("in_hole")),
        read_success(items.reader, fields.get("success"), holes),
    )


def _pattern(items: ItemReader, node: Node, fields: dict[str, Node]) -> Pattern:
    reader = items.reader
    rows, holes = (reader.value(fields.get(key), _NUMBER, 0) for key in ("rows", "holes_per_row"))
    pattern = Pattern(
        rows or 1,
        holes or 1,
        _link_item(items, node, fields, "along", holes > 1),
        _link_item(items, node, fields, "across", rows > 1),
        both_ways=reader.value(fields.get("both_ways"), values.boolean, False),
        in_hole=items.closed(fields.get("in_hole")),
    )
    if not rows or not holes or rows * (holes - 1) > MOST_LINKS:
        return pattern
    start = _hole(reader, fields["start"], holes) if "start" in fields else 1
    targets = None
    if "targets" in fields:
        targets = items.ranges.names(fields["targets"], "holes")
        for name, entry in targets.items():
            found = re.fullmatch("r([1-9][0-9]{0,9})h([1-9][0-9]{0,9})", name)
            if not found or int(found[1]) > rows or int(found[2]) > holes:
                reader.log.add(
                    entry,
                    "unknown-name",
                    f"this pattern has no hole {quoted(name)}; its holes are r1h1 to r{rows}h{holes}",
                )
    return replace(
        pattern,
        start=start,
        ties=_ties(reader, fields.get("ties"), start, holes),
        targets=None if targets is None else tuple(targets),
        success=read_success(reader, fields.get("success"), rows * holes if targets is None else len(targets)),
    )


def _hole(reader: Reader, node: Node, holes: int) -> int:
    if (hole := reader.value(node, _NUMBER, 1)) > holes:
        reader.log.add(node, "out-of-range", f"there is no hole {hole} in a row of {holes}; give one from 1 to {holes}")
    return hole


def _ties(reader: Reader, node: Node | None, start: int, holes: int) -> tuple[int, ...] | None:
    if isinstance(node, Entries):
        every = reader.value((reader.fields(node, "ties_every") or {}).get("every"), _NUMBER, 1)
        return None if every == 1 else tuple(range((start - 1) % every + 1, holes + 1, every))
    if not isinstance(node, Items):
        reader.value(node, _ALL, None)
        return None
    tied: set[int] = set()
    for entry in node.values:
        if (hole := _hole(reader, entry, holes)) in tied:
            reader.log.add(entry, "repeated-name", f"hole {hole} is listed twice, and is tied once; was another meant?")
        tied.add(hole)
    return tuple(sorted(tied))
