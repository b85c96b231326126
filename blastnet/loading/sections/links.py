"""Reading a network's links, and keeping the place of each."""

from collections.abc import Container, Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from blastnet.loading.sections.items import ItemReader
from blastnet.loading.text import values
from blastnet.loading.text.document import Entries, Items, Node, Scalar, entries_of, is_null
from blastnet.loading.text.pacing import paced
from blastnet.model.items import Fixed, Item, Link
from blastnet.model.layouts import link_name
from blastnet.model.limits import checkpoint
from blastnet.model.sentences import numbered
from blastnet.model.suggest import quoted, suggestion

if TYPE_CHECKING:
    from blastnet.loading.tables.hole_times import SavedTime

_WAYS = ("from", "between", "chain")
_BARE_LINK = len(("from", "to", "via"))
"""Nearly every link of a long network has only these keys."""
_NEVER_FAILS = Fixed(0.0, 1.0)


@dataclass
class NetworkPlaces:
    """Where each name is first written, and where each link is. `via_errors` do not affect the topology."""

    sources: dict[str, Node] = field(default_factory=dict)
    targets: dict[str, Node] = field(default_factory=dict)
    linked: dict[str, Node] = field(default_factory=dict)
    links: list[Node] = field(default_factory=list)
    nodes: dict[str, Entries] = field(default_factory=dict)
    """What `nodes` says of each."""
    in_hole: dict[str, Node] = field(default_factory=dict)
    """The own item of each target that has one."""
    layout_links: set[Node] = field(default_factory=set)
    """The places of the links that a layout made: the item under `along` or `across`, or else the layout."""
    listed_links: set[Node] = field(default_factory=set)
    """Those of a hole list's ties."""
    former_ends: dict[Node, list[str]] = field(default_factory=dict)
    """Of the links that an entry made, and that are now removed or amended. Its `valves` may still name them."""
    partly_removed: set[Node] = field(default_factory=set)
    """The entries that made a link which `without` names."""
    amended: dict[str, list[Node]] = field(default_factory=dict)
    """For each link that is amended: its first place, and then each entry that amends it."""
    laid_out: Container[str] = ()
    """The nodes that a layout made, which cannot be misspelt."""
    schematic: bool = False
    """Its positions only count rows and holes."""
    via_errors: int = 0
    travelled: set[Node] = field(default_factory=set)
    """The links whose item is a series of the one that was written, and the signal's travel."""
    saved_times: Mapping[str, "SavedTime"] = field(default_factory=dict)
    """Those that a hole list has of its own."""

    def written_at(self, name: str, place: Node) -> list[Node]:
        """For the link that is now at `place`: where it is made, and then each entry that amends it."""
        return self.amended.get(name, [place])


class Links:
    def __init__(self, items: ItemReader, places: NetworkPlaces) -> None:
        self.items, self.reader, self.log, self.places = items, items.reader, items.log, places
        self.links: list[Link] = []
        self.given_names: dict[str, Node] = {}
        self._vias: dict[Hashable, Item] = {}

    def add(self, tail: str, head: str, via: Item | None, both_ways: bool, place: Node) -> None:
        """A link that a layout stands for."""
        checkpoint()
        self.links.append(Link("", tail, head, via, both_ways))
        self.places.links.append(place)
        self.places.layout_links.add(place)
        self.places.linked.setdefault(tail, place)
        self.places.linked.setdefault(head, place)

    def read(self, node: Node) -> None:
        checkpoint()
        if (fields := self.reader.fields(node, "link")) is None:
            return
        assert isinstance(node, Entries)
        way = self._way(node)
        if way is None:
            return
        if way != "from":
            ends = self.items.ranges.nodes(fields[way], "nodes", 2)
        elif isinstance(fields["to"], Items):
            ends = [fields["from"], *self.items.ranges.names(fields["to"], "nodes").values()]
        else:
            ends = [fields["from"], fields["to"]]
        both_ways = self.reader.value(fields.get("both_ways"), values.boolean, way == "between")
        if way == "between" and (len(ends) > 2 or not both_ways):
            message = "`between` joins two nodes both ways; for more nodes use `chain`, and for one way `from` and `to`"
            self.log.add(fields[way], "conflicting-keys", message)
        length, wrong = ("step_length", "length") if way == "chain" else ("length", "step_length")
        if wrong in fields:
            message = "a `chain` takes `step_length`, the length of each step, and other links take `length`"
            self.log.add(node.keys[wrong], "conflicting-keys", f"{message}; write `{length}`")
        via = self.via(node, fields.get(length) or fields.get(wrong))
        name = self._name(fields["name"]) if "name" in fields else ""
        tail = None
        for end in ends if len(ends) == 2 else paced(ends):
            if head := self.reader.name(end):
                self.places.linked.setdefault(head, end)
                if tail:
                    self.links.append(Link(name, tail, head, via, both_ways))
                    self.places.links.append(node)
                if way != "from" or not tail:
                    tail = head

    def remove(self, unwanted: Mapping[str, Node]) -> dict[str, Node]:
        """Gives those of the names that no link so far has. The other links keep the names that they have."""
        if not unwanted:
            return {}
        named = self.named()
        kept = []
        for link, place in zip(named, self.places.links, strict=True):
            if link.name in unwanted:
                self.set_aside(link, place)
                self.places.partly_removed.add(self.places.written_at(link.name, place)[0])
            else:
                kept.append((link, place))
        self.links, self.places.links = [link for link, _ in kept], [place for _, place in kept]
        ends = {end for link in self.links for end in (link.tail, link.head)}
        self.places.linked = {name: place for name, place in self.places.linked.items() if name in ends}
        self.given_names = {name: place for name, place in self.given_names.items() if name not in unwanted}
        names = {link.name for link in named}
        return {name: place for name, place in unwanted.items() if name not in names}

    def set_aside(self, link: Link, place: Node) -> None:
        """What only a removed or amended link uses is not to be called unused: its table still needs it."""
        self.places.former_ends.setdefault(place, []).extend((link.tail, link.head))
        self.items.seen.idle += [link.via] if link.via else []
        self.items.seen.pipe_lengths.update(
            length
            for holder in (place, entries_of(place).get("via"))
            for key, length in entries_of(holder).items()
            if key in ("length", "step_length")
        )

    def named(self) -> tuple[Link, ...]:
        """A name that is taken gets `#2`, `#3`; names that were given keep theirs."""
        copies: dict[str, int] = {}
        taken = set(self.given_names)
        unclaimed = set(taken)
        named = []
        for given, tail, head, via, both_ways in paced(self.links):
            name = base = given or link_name(tail, head, both_ways)
            if given in unclaimed:
                unclaimed.remove(given)
            else:
                while name in taken:
                    copies[base] = copies.get(base, 1) + 1
                    name = numbered(base, copies[base])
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

    def via(self, link: Entries, length: Node | None) -> Item | None:
        """Links that are written alike share one item, which keeps a long network small."""
        fields = link.values
        node = fields.get("via")
        if node is None or is_null(node):
            self.log.add(
                link,
                "no-via",
                "this link has no `via`, so it never fails; give it one, or `via: {fails: 0}` if that is meant",
            )
            timed = self.items.with_delay(_NEVER_FAILS, fields)
            measured = self.items.with_length(timed, length) if length else timed
            return None if timed is _NEVER_FAILS else measured
        key: Hashable
        if len(fields) == _BARE_LINK and isinstance(node, Scalar) and "to" in fields:
            key = (node.text,)
        else:
            key = _spelling(node, length, fields.get("delay"), fields.get("scatter"))
        if key in self._vias:
            return self._vias[key]
        errors = self.log.errors
        via = self.items.with_delay(self.items.item(node), fields)
        if length:
            via = self.items.with_length(via, length)
        self.items.seen.closed.setdefault(id(via), (via, node))
        self.places.via_errors += self.log.errors - errors
        if key and self.log.errors == errors:
            self._vias[key] = via
        return via


def _spelling(via: Node, *modifiers: Node | None) -> Hashable:
    """Of a name or a single figure, with the link's modifiers; None for anything else."""
    kind = "use"
    if isinstance(via, Entries) and len(via.values) == 1:
        ((kind, via),) = via.values.items()
    spelling: list[Hashable] = [kind]
    for node in (via, *modifiers):
        if node is not None and not isinstance(node, Scalar):
            return None
        spelling.append(node and (node.text,))
    return tuple(spelling)


def no_such_link(name: str, links: Sequence[Link]) -> str:
    ends = set(name.replace("--", "->").split("->"))
    if twin := next((link for link in links if {link.tail, link.head} == ends), None):
        return f"no link is called {quoted(name)}; did you mean {quoted(twin.name)}?"
    hint = suggestion(name, [link.name for link in links], "a link is called `a->b`, or `a--b` if it carries both ways")
    return f"no link is called {quoted(name)}; {hint}"
