"""Reading `crossed_ties` and `pattern`, and keeping every layout with its places for the walk over it."""

from dataclasses import replace

from blastnet.loading.named_files import Files
from blastnet.loading.sections.benches import (
    HOLE_NAME,
    NUMBER,
    hole_number,
    is_written_out,
    link_item,
    tied_holes,
    written_ladder,
    written_pattern,
)
from blastnet.loading.sections.items import ItemReader
from blastnet.loading.sections.leaves import STAND_IN
from blastnet.loading.sections.links import NetworkPlaces
from blastnet.loading.sections.networks import NetworkReader, read_success
from blastnet.loading.text import values
from blastnet.loading.text.document import Entries, Items, Node
from blastnet.model.items import CrossedTies, Item, Layout, Pattern
from blastnet.model.layouts import MOST_LINKS, MOST_TRUNKS_IN_A_MATRIX, link_count
from blastnet.model.suggest import quoted

_STYLES = values.OneOf(("diagonal", "rung"))


class LayoutReader:
    """`sound` holds the layouts whose topology is whole."""

    def __init__(self, files: Files) -> None:
        self.sound: list[tuple[Layout, Node, NetworkPlaces | None]] = []
        self._files = files
        self._links = 0

    def __call__(self, items: ItemReader, kind: str, node: Node) -> Item:
        errors = items.log.errors
        if items.reader.fields(node, kind, _needed(kind, node)) is None:
            return STAND_IN
        assert isinstance(node, Entries)
        layout, places = self._read(items, kind, node)
        if layout is None:
            return STAND_IN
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

    def _read(self, items: ItemReader, kind: str, node: Entries) -> tuple[Layout | None, NetworkPlaces | None]:
        network = NetworkReader(items, node, self._files)
        if kind == "network":
            return network.written(), network.places
        if not is_written_out(items.reader, node.values):
            return (_pattern if kind == "pattern" else _crossed_ties)(items, node), None
        if kind == "pattern":
            return written_pattern(network), network.places
        return written_ladder(_crossed_ties(items, node), network), network.places


def _needed(kind: str, node: Node) -> tuple[str, ...]:
    """The keys that only another key can stand for."""
    fields = node.values if isinstance(node, Entries) else {}
    if kind == "network" and "holes" not in fields:
        return "sources", "targets", "links"
    return ("rows",) if kind == "pattern" and not isinstance(fields.get("holes_per_row"), Items) else ()


def _crossed_ties(items: ItemReader, node: Entries) -> CrossedTies:
    value, fields = items.reader.value, node.values
    holes, trunks = value(fields.get("holes"), NUMBER, 0), value(fields.get("trunks"), NUMBER, 2)
    return CrossedTies(
        holes or 1,
        link_item(items, node, "along", "along" in fields) or STAND_IN,
        link_item(items, node, "across", trunks > 1),
        trunks,
        "rung" if value(fields.get("style"), _STYLES, "") == "rung" else "diagonal",
        value(fields.get("every"), NUMBER, 1),
        items.closed(fields.get("in_hole")),
        read_success(items.reader, fields.get("success"), holes),
    )


def _pattern(items: ItemReader, node: Entries) -> Pattern:
    reader, fields = items.reader, node.values
    rows, holes = (reader.value(fields.get(key), NUMBER, 0) for key in ("rows", "holes_per_row"))
    pattern = Pattern(
        rows or 1,
        holes or 1,
        link_item(items, node, "along", holes > 1),
        link_item(items, node, "across", rows > 1),
        both_ways=reader.value(fields.get("both_ways"), values.boolean, False),
        in_hole=items.closed(fields.get("in_hole")),
    )
    if not rows or not holes or rows * (holes - 1) > MOST_LINKS:
        return pattern
    start = hole_number(reader, fields["start"], holes) if "start" in fields else 1
    targets = None
    if "targets" in fields:
        targets = items.ranges.names(fields["targets"], "holes")
        for name, entry in targets.items():
            found = HOLE_NAME.fullmatch(name)
            if not found or int(found[1]) > rows or int(found[2]) > holes:
                reader.log.add(
                    entry,
                    "unknown-name",
                    f"this pattern has no hole {quoted(name)}; its holes are r1h1 to r{rows}h{holes}",
                )
    return replace(
        pattern,
        start=start,
        ties=tied_holes(reader, fields.get("ties"), start, holes),
        targets=None if targets is None else tuple(targets),
        success=read_success(reader, fields.get("success"), rows * holes if targets is None else len(targets)),
    )
