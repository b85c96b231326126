"""Reading a `network`: its sources, targets, nodes and links."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field

from blastnet.load.sections.fields import Reader
from blastnet.load.sections.items import ItemReader
from blastnet.load.text import values
from blastnet.load.text.document import Entries, Node, Scalar, is_null
from blastnet.model.frozen import FrozenMap
from blastnet.model.items import Fixed, Item, Link, Network, Success
from blastnet.model.layouts import link_name
from blastnet.model.suggest import mend, quoted

_RULES = values.OneOf(("all", "any"), "{at_least: N}")
_AT_LEAST = values.Whole(1)
_WAYS = ("from", "between", "chain")


@dataclass
class NetworkPlaces:
    """Where each name is first written, and where each link is. `via_errors` do not affect the topology."""

    sources: dict[str, Node]
    targets: dict[str, Node]
    linked: dict[str, Node] = field(default_factory=dict)
    links: list[Node] = field(default_factory=list)
    via_errors: int = 0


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


def read_network(
    items: ItemReader, fields: dict[str, Node], table: Callable[[Node], list[Node]]
) -> tuple[Network, NetworkPlaces]:
    reader, errors = items.reader, items.log.errors
    given = fields.get("targets")
    targets: dict[str, Item | None]
    places = NetworkPlaces(reader.names(fields.get("sources"), "source nodes"), {})
    if isinstance(given, Entries):
        named = reader.named(given, "targets", 1)
        places.targets = {name: key for name, key, _ in named}
        targets = {name: items.closed(own) for name, _, own in named}
    else:
        places.targets = reader.names(given, "target nodes")
        targets = dict.fromkeys(places.targets)
    links = _Links(items, places)
    listed = fields.get("links")
    for node in table(listed) if isinstance(listed, Scalar) and listed.text else reader.items(listed, "links", 0):
        links.read(node)
    sound = items.log.errors == errors
    failing, positions = {}, {}
    for name, key, node in reader.named(fields.get("nodes"), "nodes"):
        if sound and not any(name in names for names in (places.linked, places.sources, targets)):
            known = {**places.linked, **places.sources, **places.targets}
            items.log.add(
                key,
                "unknown-name",
                f"no link, source or target names the node {quoted(name)}; "
                f"{mend(name, known, 'link it, or remove it')}",
            )
            sound = items.log.errors - errors < 20
        own = {} if is_null(node) else reader.fields(node, "node") or {}
        if via := items.closed(own.get("via")):
            failing[name] = via
        if "at" in own:
            positions[name] = _position(reader, own["at"])
    success = read_success(reader, fields.get("success"), len(targets))
    network = Network(
        tuple(places.sources), FrozenMap(targets), links.named(), FrozenMap(failing), success, FrozenMap(positions)
    )
    return network, places


def _position(reader: Reader, node: Node) -> tuple[float, float]:
    numbers = [float(reader.value(entry, values.coordinate, 0)) for entry in reader.items(node, "coordinates", 2)]
    if len(numbers) > 2:
        reader.log.add(
            node, "bad-value", "a position is `[x, y]`; write two numbers, with decimal points and not commas"
        )
    return (numbers[0], numbers[1]) if len(numbers) == 2 else (0.0, 0.0)


class _Links:
    def __init__(self, items: ItemReader, places: NetworkPlaces) -> None:
        self.items, self.reader, self.log, self.places = items, items.reader, items.log, places
        self.links: list[Link] = []
        self.given_names: dict[str, Node] = {}
        self._vias: dict[Hashable, Item] = {}

    def read(self, node: Node) -> None:
        if (fields := self.reader.fields(node, "link")) is None:
            return
        assert isinstance(node, Entries)
        way = self._way(node)
        if way is None:
            return
        ends = [fields["from"], fields["to"]] if way == "from" else self.reader.items(fields[way], "nodes", 2)
        both_ways = self.reader.value(fields.get("both_ways"), values.boolean, way == "between")
        if way == "between" and (len(ends) > 2 or not both_ways):
            message = "`between` joins two nodes both ways; for more nodes use `chain`, and for one way `from` and `to`"
            self.log.add(fields[way], "conflicting-keys", message)
        length, wrong = ("step_length", "length") if way == "chain" else ("length", "step_length")
        if wrong in fields:
            message = "a `chain` takes `step_length`, the length of each step, and other links take `length`"
            self.log.add(node.keys[wrong], "conflicting-keys", f"{message}; write `{length}`")
        via = self._via(node, fields.get(length) or fields.get(wrong))
        name = self._name(fields["name"]) if "name" in fields else ""
        tail = None
        for end in ends:
            if head := self.reader.name(end):
                self.places.linked.setdefault(head, end)
                if tail:
                    self.links.append(Link(name, tail, head, via, both_ways))
                    self.places.links.append(node)
                tail = head

    def named(self) -> tuple[Link, ...]:
        """A name that is taken gets `#2`, `#3`; names that were given keep theirs."""
        copies: dict[str, int] = {}
        taken = set(self.given_names)
        named = []
        for given, tail, head, via, both_ways in self.links:
            name = base = given or link_name(tail, head, both_ways)
            if given and given not in copies:
                copies[given] = 1
            else:
                while name in taken:
                    copies[base] = copies.get(base, 1) + 1
                    name = f"{base}#{copies[base]}"
            taken.add(name)
            named.append(Link(name, tail, head, via, both_ways))
        return tuple(named)

    def _way(self, node: Entries) -> str | None:
        fields = node.values
        if "to" in fields and "from" not in fields and ("between" in fields or "chain" in fields):
            self.log.add(
                node.keys["to"], "conflicting-keys", "`to` goes with `from`, not with `between` or `chain`; remove it"
            )
        way = self.reader.one_key(node, "link", _WAYS)
        if way == "from" and "to" not in fields:
            self.log.add(node, "missing-key", "this link has `from` but no `to`; add it")
            return None
        return way

    def _name(self, node: Node) -> str:
        name = self.reader.free_text(node) or ""
        if name in self.given_names:
            line = self.given_names[name].line
            self.log.add(
                node,
                "defined-twice",
                f"another link{f', on line {line},' * bool(line)} is called {quoted(name)}; rename one",
            )
        elif name:
            self.given_names[name] = node
        return name

    def _via(self, link: Entries, length: Node | None) -> Item | None:
        """Links that are written alike share one item, which keeps a long network small."""
        node = link.values.get("via")
        if node is None or is_null(node):
            self.log.add(
                link,
                "no-via",
                "this link has no `via`, so it never fails; give it one, or `via: {fails: 0}` if that is meant",
            )
            if length:
                self.items.with_length(Fixed(0.0, 1.0), length)
            return None
        key = _spelling(node, length)
        if key in self._vias:
            return self._vias[key]
        errors = self.log.errors
        via = self.items.item(node)
        if length:
            via = self.items.with_length(via, length)
        self.items.seen.closed.setdefault(id(via), (via, node))
        self.places.via_errors += self.log.errors - errors
        if key and self.log.errors == errors:
            self._vias[key] = via
        return via


def _spelling(via: Node, length: Node | None) -> Hashable:
    """Of a name or a single figure, with its length; None for anything else."""
    kind = "use"
    if isinstance(via, Entries) and len(via.values) == 1:
        ((kind, via),) = via.values.items()
    if isinstance(via, Scalar) and (length is None or isinstance(length, Scalar)):
        return kind, via.text, length and (length.text,)
    return None
