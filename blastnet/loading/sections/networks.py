"""Reading a `network`: its sources, targets and nodes, round its links."""

import re
from collections.abc import Collection, Container, Mapping
from functools import cache, partial
from itertools import islice
from typing import TYPE_CHECKING

from blastnet.loading.named_files import Files
from blastnet.loading.sections.air import PIPE_KEYS, with_air, with_valves
from blastnet.loading.sections.fields import Reader
from blastnet.loading.sections.items import ItemReader
from blastnet.loading.sections.links import Links, NetworkPlaces, no_such_link
from blastnet.loading.sections.timing import with_timing
from blastnet.loading.text import measures, values
from blastnet.loading.text.document import Entries, Items, Node, Scalar, entries_of, is_null, place_of
from blastnet.loading.text.units import split_number
from blastnet.model.frozen import FrozenMap
from blastnet.model.items import Item, Network, Success
from blastnet.model.limits import checkpoint
from blastnet.model.suggest import quoted, suggestion

if TYPE_CHECKING:
    from blastnet.loading.sections.holes import HoleList

_RULES = values.OneOf(("all", "any"), "{at_least: N}")
_AT_LEAST = values.Whole(1)
_TARGET_WORDS = ("all", "consumers")
_NEWER_COLUMNS = (*PIPE_KEYS, "delay", "scatter", "valves")
_NEWER_SECTIONS = {"air", "timing", "isolation"}
"""Without one of these, a link table's newer columns are the user's own, as they always were."""
_TABLE = re.compile(r"(?i)\$|.*\.(csv|tsv|txt|(xls[xm]?|ods)(#.+)?)$")
_MOST_UNKNOWN_NODES = 20


def read_success(reader: Reader, node: Node | None, targets: int) -> Success:
    if not isinstance(node, Entries):
        return "any" if reader.value(node, _RULES, "all") == "any" else "all"
    count = (reader.fields(node, "success_count") or {}).get("at_least")
    need = reader.value(count, _AT_LEAST, 1)
    if count and targets and need > targets:
        reader.log.add(
            count,
            "out-of-range",
            f"{need:,} targets must be served, but there are only {targets:,}; lower it, or add targets",
        )
    return need


class NetworkReader:
    """One network. A hole list or a layout first puts in what it stands for; the file's own keys then add to that."""

    def __init__(self, items: ItemReader, node: Entries, files: Files) -> None:
        self.items, self.reader, self.log = items, items.reader, items.log
        self.node, self.fields, self.files = node, node.values, files
        self.places = NetworkPlaces()
        self.links = Links(items, self.places)
        self.targets: dict[str, Item | None] = {}
        self.positions: dict[str, tuple[float, float]] = {}
        self.live_at: dict[str, float] = {}
        self.in_metres = False
        self._holes: HoleList | None = None
        self._errors = items.log.errors

    def written(self) -> Network | None:
        """A `network`; None if its hole list cannot be read."""
        fields, places = self.fields, self.places
        if "holes" in fields and not self._take_holes():
            return None
        if "sources" in fields:
            places.sources = self.items.ranges.names(fields["sources"], "source nodes")
        added = self.read_links()
        nodes = self.read_nodes()
        self._read_targets(nodes)
        if self._holes:
            self.check_ends(added, {*self._holes.names, *nodes}, self._holes.skipped)
            self._check_sources(self._holes.names, nodes)
            given = [name for name, own in places.nodes.items() if "live_at" in own.values]
            self.live_at = self._holes.starts.times(places.sources, given, self.log)
        self.check_named(nodes)
        return self.finished()

    def read_links(self) -> dict[str, Node]:
        """`links` and `without`. Gives the place of each node that only these links name."""
        # Ties of a list or a layout go first, so that a new link can take the name of one.
        unwanted = self.links.remove(self.reader.names(self.fields.get("without"), "links' names", 0))
        listed, before = self.fields.get("links"), len(self.places.linked)
        amendments = []
        whole = isinstance(listed, Scalar) and listed.text
        for entry in [listed] if listed and whole else self.reader.items(listed, "links", 0):
            if isinstance(entry, Scalar) and (whole or _TABLE.match(entry.text or "")):
                table = self.files.table(self.reader.name(entry), entry, self.log)
                extra = _NEWER_COLUMNS if self.fields.keys() & _NEWER_SECTIONS else ()
                for row in self.files.links(*table, self.log, extra) if table else ():
                    self.reader.documents.append(row)
                    self.reader.named_by[row.origin] = entry.origin
                    self.links.read(row)
            elif isinstance(entry, Entries) and "amend" in entry.values:
                amendments.append(entry)
            else:
                self.links.read(entry)
        if amendments:
            from blastnet.loading.sections.amendments import amend

            amend(self.links, amendments)
        if unwanted:
            known = self.links.named()
            for name, place in self.links.remove(unwanted).items():
                self.log.add(place, "unknown-name", partial(no_such_link, name, known))
        return dict(islice(self.places.linked.items(), before, None))

    def check_ends(self, added: Mapping[str, Node], known: Collection[str], left_out: Container[str]) -> None:
        """A hole that has left a list or a pattern is no new node."""
        strange = [name for name in added if not (name in known or name in self.targets or name in self.places.sources)]
        for name in strange[:_MOST_UNKNOWN_NODES]:
            junction = "if it is a junction, list it under `nodes`"
            if name in left_out:
                message = f"the hole {quoted(name)} is left out, so no link can end there; tie past it, or, {junction}"
            else:
                message = f"there is no hole {quoted(name)}; {suggestion(name, known, junction)}"
            self.log.add(added[name], "unknown-name", message)

    def finished(self) -> Network:
        reader, fields, places = self.reader, self.fields, self.places
        in_hole = self.items.closed(fields.get("in_hole"))
        failing, elevations, labels = {}, {}, {}
        for name, own in places.nodes.items():
            checkpoint()
            if via := self.items.closed(own.values.get("via")):
                failing[name] = via
            if "at" in own.values:
                self.positions[name] = _position(reader, own.values["at"])
            if "elevation" in own.values:
                elevations[name] = reader.value(own.values["elevation"], measures.elevation, 0.0)
            if not is_null(own.values.get("in_hole")):
                self._read_own_item(name, own)
            if "live_at" in own.values:
                self._read_start(name, own)
            if label := reader.free_text(own.values.get("label")):
                labels[name] = label
        if in_hole:
            places.in_hole = dict.fromkeys(self.targets, fields["in_hole"]) | places.in_hole
        network = Network(
            tuple(places.sources),
            FrozenMap((name, own or in_hole) for name, own in self.targets.items()),
            self.links.named(),
            nodes=FrozenMap(failing),
            success=read_success(reader, fields.get("success"), len(self.targets)),
            positions=FrozenMap((name, at) for name, at in self.positions.items() if self._has(name)),
            in_metres=self.in_metres,
            elevations=FrozenMap(elevations),
            labels=FrozenMap(labels),
            schematic=places.schematic,
            live_at=FrozenMap((name, ms) for name, ms in self.live_at.items() if ms),
            place=place_of(self.node),
        )
        if "air" in fields and "timing" in fields:
            message = "a network carries air or a firing signal, so it takes only one of `air` and `timing`; keep one"
            self.log.add(self.node.keys["timing"], "conflicting-keys", message)
        network = with_air(self.items, fields.get("air"), network, places)
        network = with_valves(reader, fields.get("isolation"), network, places)
        return with_timing(reader, fields.get("timing"), network, places)

    def _read_own_item(self, name: str, own: Entries) -> None:
        if name not in self.targets:
            message = f"`in_hole` is a target's own item, and {quoted(name)} is no target; make it one, or write `via`"
            self.log.add(own.keys["in_hole"], "misplaced-modifier", message)
        elif not is_null(entries_of(self.fields.get("targets")).get(name)):
            message = f"the target {quoted(name)} has an item under `targets` too; keep one"
            self.log.add(own.keys["in_hole"], "conflicting-keys", message)
        else:
            usual = self.targets[name] or self.items.closed(self.fields.get("in_hole"))
            self.items.seen.idle += [usual] if usual else []
            item = self._holes.delayed(name, own.values["in_hole"]) if self._holes else own.values["in_hole"]
            self.targets[name], self.places.in_hole[name] = self.items.closed(item), item
            self.places.targets[name] = own.keys["in_hole"]

    def _read_start(self, name: str, own: Entries) -> None:
        if name in self.places.sources:
            self.items.seen.any_delay = True
            self.live_at[name] = self.reader.value(own.values["live_at"], measures.time_ms, 0.0)
        else:
            message = f"`live_at` is when a source starts, and {quoted(name)} is no source; make it one, or remove this"
            self.log.add(own.keys["live_at"], "bad-delay", message)

    def _has(self, name: str) -> bool:
        return name in self.places.linked or name in self.places.sources or name in self.targets

    def _take_holes(self) -> bool:
        from blastnet.loading.sections.holes import read_holes

        fields = self.fields
        holes = read_holes(
            self.reader, fields["holes"], self.files, fields.get("in_hole"), "sources" not in fields, "timing" in fields
        )
        if holes is None:
            return False
        self._holes, self.in_metres, self.positions = holes, True, dict(holes.positions)
        self.places.sources = self.reader.distinct(holes.sources)
        self.places.travelled, self.places.saved_times = holes.travelled, holes.saved_times
        self.places.listed_links = set(holes.links)
        for node in holes.links:
            self.links.read(node)
        for name, own in holes.targets.values.items():
            self.targets[name], self.places.targets[name] = self.items.closed(own), holes.targets.keys[name]
        self.places.in_hole = {name: own for name, own in holes.targets.values.items() if not is_null(own)}
        idle = (self.items.closed(node) for node in (*holes.idle_items, fields.get("in_hole")))
        self.items.seen.idle += [item for item in idle if item]
        return True

    def _check_sources(self, holes: Collection[str], nodes: Collection[str]) -> None:
        for name, place in self.places.sources.items():
            if not (name in holes or name in nodes or name in self.places.linked):
                hint = suggestion(name, holes, "name a hole of the list, or link it to one")
                self.log.add(place, "unknown-name", f"the source {quoted(name)} is no hole, and has no link; {hint}")

    def read_nodes(self) -> dict[str, Node]:
        """Keeps what `nodes` says of each, and gives the place of each name."""
        listed = self.fields.get("nodes")
        keys: dict[str, Node] = {}
        for source in listed.values if isinstance(listed, Items) else [listed]:
            is_table = isinstance(source, Scalar) and bool(source.text)
            if source and is_table:
                table = self.files.table(self.reader.name(source), source, self.log)
                source = self.files.nodes(*table, self.log) if table else None
                if source:
                    self.reader.documents.append(source)
                    self.reader.named_by[source.origin] = self.node.origin
            for name, key, node in self.reader.named(source, "nodes"):
                checkpoint()
                if is_table and name in keys:
                    message = f"the node {quoted(name)} is given earlier too; only a mapping after a table amends it"
                    self.log.add(key, "defined-twice", message)
                keys.setdefault(name, key)
                if not is_null(node) and self.reader.fields(node, "node") and isinstance(node, Entries):
                    earlier = self.places.nodes.get(name)
                    self.places.nodes[name] = self._amended(earlier, node) if isinstance(listed, Items) else node
        return keys

    def _amended(self, earlier: Entries | None, node: Entries) -> Entries:
        """The node's keys take the place of the earlier ones, and a null takes a key away."""
        if earlier and "via" in node.values and (replaced := self.items.closed(earlier.values.get("via"))):
            self.items.seen.idle.append(replaced)
        values = {key: value for key, value in (entries_of(earlier) | node.values).items() if not is_null(value)}
        return Entries(node.origin, node.line, node.column, values, (earlier.keys if earlier else {}) | node.keys)

    def _read_targets(self, nodes: Mapping[str, Node]) -> None:
        given = self.fields.get("targets")
        own: dict[str, Node | None] = {}
        places: dict[str, Node]
        if isinstance(given, Entries):
            named = self.reader.named(given, "targets", 1)
            places, own = {name: key for name, key, _ in named}, {name: item for name, _, item in named}
        elif isinstance(given, Scalar):
            places = self._targets_by_word(given, nodes)
        else:
            members = dict(self.items.ranges.entries(given, "target nodes", 1, "target_range"))
            places = self.reader.distinct(members)
            own = {
                name: one.values.get("via") for name, at in places.items() if isinstance(one := members[at], Entries)
            }
        # A range's item is read once, so that a sample in it is one sample, as in a chain.
        read = self.items.closed if isinstance(given, Entries) else cache(self.items.closed)
        for name, place in places.items():
            checkpoint()
            if (item := own.get(name)) and not is_null(item):
                own[name] = self.places.in_hole[name] = self._holes.delayed(name, item) if self._holes else item
            self.targets[name] = read(own.get(name)) or self.targets.get(name)
            self.places.targets[name] = place

    def _targets_by_word(self, node: Scalar, nodes: Mapping[str, Node]) -> dict[str, Node]:
        if (word := self.reader.scalar(node, str)) is None:
            return {}
        if word.text not in _TARGET_WORDS:
            self.reader.wrong_type(word, "a list of target nodes in [ ], or `all`, or `consumers`")
            return {}
        if word.text == "all":
            found = {name: at for name, at in self.places.linked.items() if name not in self.places.sources}
            for name in self._holes.names.difference(self.targets) if self._holes else ():
                found.pop(name, None)
        else:
            found = {name: nodes[name] for name, own in self.places.nodes.items() if _draws_air(own.values)}
        if not found and self.log.errors == self._errors:
            lack = "every node is a source" if word.text == "all" else "no node has a `demand`"
            self.log.add(node, "bad-value", f"`targets: {word.text}` finds none, since {lack}; list the targets")
        return found

    def check_named(self, nodes: Mapping[str, Node]) -> None:
        if self.log.errors > self._errors:
            return
        known = {**self.places.linked, **self.places.sources, **self.places.targets}
        for name in [name for name in nodes if name not in known][:_MOST_UNKNOWN_NODES]:
            hint = suggestion(name, known, "link it, or remove it")
            self.log.add(
                nodes[name], "unknown-name", f"no link, source or target names the node {quoted(name)}; {hint}"
            )


def _draws_air(own: Mapping[str, Node]) -> bool:
    """A spreadsheet gives its junctions a demand of 0; a parameter that is 0 today still marks a consumer."""
    demand = own.get("demand")
    typed = split_number(demand.text or "") if isinstance(demand, Scalar) else None
    return "needs" in own or (demand is not None and not (typed and typed[0] == 0))


def _position(reader: Reader, node: Node) -> tuple[float, float]:
    numbers = [float(reader.value(entry, values.coordinate, 0)) for entry in reader.items(node, "coordinates", 2)]
    if len(numbers) > 2:
        reader.log.add(
            node, "bad-value", "a position is `[x, y]`; write two numbers, with decimal points and not commas"
        )
    return (numbers[0], numbers[1]) if len(numbers) == 2 else (0.0, 0.0)
