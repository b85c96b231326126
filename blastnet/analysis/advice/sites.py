"""Where each item of a model is written, so that a change to it can be an edit of the file."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from blastnet.loading.design import Design
from blastnet.loading.editing.networks import unlisted
from blastnet.loading.editing.revision import Edit, Path, node_at
from blastnet.loading.sections.amendments import link_keys
from blastnet.loading.sections.hole_items import ListedItem
from blastnet.loading.sections.items import COUNT, KINDS, LAYOUTS
from blastnet.loading.sections.links import NetworkPlaces
from blastnet.loading.text.document import Entries, Items, Node, Scalar, entries_of, is_null, paths
from blastnet.loading.text.python_data import data_of
from blastnet.model.items import Item, Layout, Network, Ref
from blastnet.model.limits import checkpoint
from blastnet.model.rewriting import Role, bare, chain
from blastnet.model.walk import present


@dataclass(frozen=True, eq=False)
class Site:
    """A value in the file, or the place for one. With a `subject`, the `path` starts at each link, node or target that
    it names: they are written alike, `times` over.
    """

    path: Path
    node: Node | None
    subject: Mapping[str, Any] = field(default_factory=dict)
    times: int = 1

    def at(self, *steps: str | int) -> Site:
        return replace(self, path=(*self.path, *steps), node=node_at(self.node, steps))

    def has(self, key: str) -> bool:
        return not is_null(entries_of(self.node).get(key))

    def inside(self) -> list[Site]:
        """A list's members, or a mapping's values."""
        steps = range(len(self.node.values)) if isinstance(self.node, Items) else entries_of(self.node)
        return [self.at(step) for step in steps]

    def edit(self, op: str, **rest: Any) -> Edit:
        return {"op": op, **self.subject, "path": list(self.path), **rest}


@dataclass(eq=False)
class Use:
    """An item where it is written. `owner` is the part or element that holds it, and `block` the item just round it."""

    site: Site
    item: Item
    role: Role
    owner: str
    block: Use | None = None
    count: int = 1
    members: list[Use] = field(default_factory=list)

    @property
    def kind(self) -> str:
        """The key that says what it is, such as `parallel` or `fails`."""
        return next((key for key in entries_of(self.site.node) if key in KINDS), "use")


@dataclass(frozen=True, eq=False)
class WrittenLayout:
    """`places` is None for a plain pattern or ladder, whose links are not listed."""

    site: Site
    layout: Layout
    places: NetworkPlaces | None
    use: Use

    def subject(self, kind: str, names: Iterable[str]) -> dict[str, Any]:
        """What an edit says to name some of its `links`, `nodes` or `targets`."""
        return {"network": list(self.site.path), kind: list(map(str.__str__, names))}

    def link_sites(self, key: str) -> list[Site]:
        """Of the links that have this key. Those whose `via` is the layout's or the hole list's are left out."""
        if not self.places or not isinstance(self.layout, Network):
            return []
        found = []
        for link, place in zip(self.layout.links, self.places.links, strict=True):
            first, *amendments = self.places.written_at(link.name, place)
            keys, is_made = (
                link_keys(link, place, self.places),
                first in self.places.layout_links or first in self.places.listed_links,
            )
            if key == "via" and is_made and not any("via" in entries_of(entry) for entry in amendments):
                continue
            found.append((link.name, keys.get(key) or listed_time(keys.get("via"), key)))
        return self._alike("links", (key,), ((name, node and unlisted(node)) for name, node in found))

    def node_sites(self, key: str) -> list[Site]:
        nodes = self.places.nodes if self.places else {}
        return self._alike("nodes", (key,), ((name, own.values.get(key)) for name, own in nodes.items()))

    def listed_targets(self) -> list[Site]:
        """Every target's own item with its times, if a hole list gives times to any."""
        items = self.places.in_hole if self.places else {}
        return (
            self._alike("targets", (), items.items())
            if any(isinstance(own, ListedItem) for own in items.values())
            else []
        )

    def fittings(self) -> Iterator[tuple[Role, Site]]:
        """The items of its links, nodes, targets and compressors."""
        site = self.site
        for link in (site.at("along"), site.at("across"), *_cases(site.at("holes", "tie")), *self.link_sites("via")):
            yield "link", link
        yield from (("node", node) for node in self.node_sites("via"))
        targets = site.at("targets")
        listed = (
            [target.at("via") for target in targets.inside()] if isinstance(targets.node, Items) else targets.inside()
        )
        for target in (site.at("in_hole"), *_cases(site.at("holes", "in_hole")), *listed, *self.node_sites("in_hole")):
            yield "target", target
        yield from (("compressor", entry) for house in self.node_sites("compressors") for entry in house.inside())

    def _alike(self, kind: str, path: Path, values: Iterable[tuple[str, Node | None]]) -> list[Site]:
        names: dict[Node, list[str]] = {}
        for name, node in values:
            if node and not is_null(node):
                names.setdefault(node, []).append(name)
        alike: dict[str, list[Node]] = {}
        for node in names:
            alike.setdefault(repr(data_of(node)), []).append(node)
        return [
            Site(path, nodes[0], self.subject(kind, (name for node in nodes for name in names[node])), len(nodes))
            for nodes in alike.values()
        ]


def listed_time(item: Node | None, key: str) -> Node | None:
    """The `delay` or `scatter` that a hole list gives to this item, in place of its own."""
    return (
        item.values.get(key)
        if isinstance(item, ListedItem) and key in ("delay", "scatter") and key not in entries_of(item.item)
        else None
    )


def _cases(site: Site) -> list[Site]:
    return [*site.at("cases").inside(), site.at("else")] if site.has("by") else [site]


class Sites:
    """`uses` has every item that the system holds, in reading order. The elements that are `out` are not entered."""

    def __init__(self, design: Design, out: Iterable[str] = ()) -> None:
        self.design, self._reading = design, design.reading
        self.model = model = design.reading.model
        self.root = Site((), design.source.root)
        self.uses: list[Use] = []
        self.layouts: list[WrittenLayout] = []
        stopped = model.elements.keys() & out
        self.items = list(
            present(model.system, {name: item for name, item in model.definitions.items() if name not in stopped})
        )
        self._in_use = {item.name for item in self.items if isinstance(item, Ref)}
        self._to_enter = self._in_use - stopped
        self._definitions: dict[str, Use] = {}
        self._read = {node: (layout, places) for layout, node, places in self._reading.layouts.sound}
        pending = self.uses_at([("whole", self.root.at("system"))], "", None)
        while pending:
            checkpoint()
            self.uses.append(use := pending.pop())
            pending += reversed(self._inside(use))

    def definition(self, name: str) -> Use:
        if name not in self._definitions:
            site = Site(("parts" if name in self.model.parts else "elements", name), self._reading.definitions[name])
            (self._definitions[name],) = self.uses_at([("whole", site)], name, None)
        return self._definitions[name]

    def meaning(self, use: Use) -> Use:
        """What its names lead to."""
        for step in chain(self.model, use.item):
            use = self.definition(step.name) if isinstance(step, Ref) else use
        return use

    def text(self, site: Site) -> str:
        """With a parameter's value put in. Empty where there is none."""
        scalar = self._reading.reader.scalar(site.node, str) if isinstance(site.node, Scalar) else None
        return (scalar and scalar.text) or ""

    def setting(self, values: Iterable[tuple[Site, Any]]) -> list[Edit]:
        """The edits that give each site its value. Where that is every use of a parameter, the parameter is set."""
        by_parameter: dict[str | None, list[tuple[Site, Any]]] = {}
        for site, value in values:
            typed = site.node.text or "" if isinstance(site.node, Scalar) else ""
            by_parameter.setdefault(typed[1:] if typed in self._parameter_uses else None, []).append((site, value))
        edits: list[Edit] = []
        for name, own in by_parameter.items():
            is_every_use = name and sum(site.times for site, _ in own) == self._parameter_uses[f"${name}"]
            if is_every_use and all(value == own[0][1] for _, value in own):
                edits.append({"op": "set", "parameter": name, "value": own[0][1]})
            else:
                edits += [site.edit("set", value=value) for site, value in own]
        return edits

    @cached_property
    def _parameter_uses(self) -> Counter[str]:
        """For each `$name` of the file's own that no catalogue has too."""
        own, *included = self._reading.scopes.values()
        typed = {f"${name}" for name in own if not any(name in scope for scope in included)}
        nodes = (node for document in self.design.source.documents for node, _ in paths(document)) if typed else ()
        return Counter(node.text for node in nodes if isinstance(node, Scalar) and node.text and node.text in typed)

    def _inside(self, use: Use) -> list[Use]:
        site, kind = use.site, use.kind
        if isinstance(item := bare(use.item), Ref):
            is_new = item.name in self._to_enter
            self._to_enter.discard(item.name)
            return [self.definition(item.name)] if is_new else []
        inside: Iterable[tuple[Role, Site]] = ()
        if kind in LAYOUTS and not site.subject and (node := site.at(kind).node) in self._read:
            assert node
            self.layouts.append(WrittenLayout(site.at(kind), *self._read[node], use))
            inside = self.layouts[-1].fittings()
        elif kind == "standby":
            inside = [("inside", site.at(kind, "of"))]
        elif kind in ("series", "parallel", "at_least", "accumulating"):
            listed = site.at(kind) if kind in ("series", "parallel") else site.at(kind, "of")
            inside = (("member", member) for member in listed.inside())
        use.members = self.uses_at(inside, use.owner, use)
        return use.members

    def uses_at(self, sites: Iterable[tuple[Role, Site]], owner: str, block: Use | None) -> list[Use]:
        """Leaving out those with no copies, and those written for rows that a hole list does not have."""
        found = []
        for role, site in sites:
            if isinstance(site.node, Scalar | Entries) and not is_null(site.node):
                item, count = (
                    self._reading.items.as_read(site.node),
                    self._reading.reader.value(site.at("count").node, COUNT, 1),
                )
                if role == "whole" or (
                    count and not (isinstance(named := bare(item), Ref) and named.name not in self._in_use)
                ):
                    found.append(Use(site, item, role, owner, block, count))
        return found
