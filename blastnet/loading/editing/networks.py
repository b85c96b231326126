"""The place in a file at which some links, nodes or targets of a network can be changed.

One that has an entry of its own is changed there. One that comes from a table, a hole list, a layout or a chain is
given an entry that amends it, with as much of what it has now written out as the change needs.
"""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from blastnet.loading.editing.revision import Path, Revision, bad_edit
from blastnet.loading.sections.amendments import link_keys
from blastnet.loading.sections.hole_items import ListedItem
from blastnet.loading.sections.links import NetworkPlaces, no_such_link
from blastnet.loading.text.document import Entries, Items, Node, entries_of, is_null, members_of
from blastnet.loading.text.python_data import data_of
from blastnet.model.data import ends_data, escaped
from blastnet.model.items import Layout, Link, Network
from blastnet.model.layouts import MOST_LINKS, expand, link_count
from blastnet.model.problems import refusal
from blastnet.model.segments import node_names
from blastnet.model.suggest import quoted, suggestion


def unlisted(node: Node) -> Node:
    """The item that the file gives, without the times that a hole list adds. Those stay when it is changed."""
    return node.item if isinstance(node, ListedItem) else node


def written_out(layout: Layout, node: Node, places: NetworkPlaces | None) -> tuple[Network, NetworkPlaces]:
    """A plain pattern or ladder is read without listing its links, so it has no places until now."""
    if isinstance(layout, Network) and places:
        return layout, places
    assert not isinstance(layout, Network)
    if link_count(layout) > MOST_LINKS:
        raise refusal("too-large", f"the layout has over {MOST_LINKS:,} links, so one of them cannot be changed alone")
    network, keys = expand(layout), entries_of(node)
    links = [
        node if not link.via else keys["along" if link.via is layout.along else "across"] for link in network.links
    ]
    in_hole = dict.fromkeys(network.targets, keys["in_hole"]) if layout.in_hole else {}
    return network, NetworkPlaces(links=links, layout_links=set(links), in_hole=in_hole)


class NetworkEditor:
    """For the network at `path`, which was read as `network`. It follows the changes made at the paths it gives."""

    def __init__(self, revision: Revision, path: Path, network: Network, places: NetworkPlaces) -> None:
        self.revision, self.path, self.network, self.places = revision, path, network, places
        self.links = {link.name: (link, place) for link, place in zip(network.links, places.links, strict=True)}
        listed = revision.get((*path, "links"))
        numbers = {entry: number for number, entry in enumerate(listed.values)} if isinstance(listed, Items) else {}
        written = {name: places.written_at(name, place) for name, (_, place) in self.links.items()}
        self._made_by = {name: numbers[own[0]] for name, own in written.items() if own[0] in numbers}
        self._last_entry = {name: numbers[own[-1]] for name, own in written.items() if own[-1] in numbers}
        self._sizes = Counter(numbers[entry] for own in written.values() for entry in own if entry in numbers)
        self._earlier: dict[str, dict[str, Node]] = {}
        self._barred = {data_of(node) for node in members_of(revision.get((*path, "without")))}
        self._partly_barred = {numbers[entry] for entry in places.partly_removed if entry in numbers}
        self.has_numbered_links = any("#" in name for name in (*self.links, *self._barred))

    def link(self, name: str) -> Link:
        if name not in self.links:
            raise refusal("unknown-name", no_such_link(name, self.network.links))
        return self.links[name][0]

    @property
    def ends(self) -> dict[str, tuple[str, str]]:
        return {name: (link.tail, link.head) for name, (link, _) in self.links.items()}

    def _first_place(self, name: str) -> Node:
        return self.places.written_at(name, self.links[name][1])[0]

    def keys_of(self, name: str) -> dict[str, Node]:
        """What the link has now, but for its ends and its name."""
        link, place = self.link(name), self.links[name][1]
        keys = self._earlier.get(name) or link_keys(link, place, self.places)
        if name in self._last_entry and (entry := self.revision.get((*self.path, "links", self._last_entry[name]))):
            own = link_keys(link, entry, self.places)
            keys = keys | own if own.pop("amend", None) else own
        return {key: value for key, value in keys.items() if not is_null(value)}

    def entry_like(self, name: str, tail: str, head: str, others: dict[str, Node] | None = None) -> dict[str, Any]:
        """The entry for a new link between these nodes that is made like this one, but for some `others` keys."""
        ends = ends_data(tail, head, self.link(name).both_ways)
        keys = {key: value for key, value in (self.keys_of(name) | (others or {})).items() if not is_null(value)}
        listed = entries_of(self._first_place(name)).get("via")
        if isinstance(listed, ListedItem) and "via" in keys:
            keys["via"] = listed.in_its_place(unlisted(keys["via"]))
        return ends | {key: data_of(value) for key, value in keys.items()}

    def link_entries(self, names: Sequence[str], key: str, written_out: bool) -> Iterator[Path]:
        """Entries that stand for just these links. With `written_out`, each states the `key` that they have now."""
        chosen = Counter(self._last_entry.get(name) for name in names)
        own_entries: dict[int, None] = {}
        to_amend: dict[str, tuple[Any, list[str]]] = {}
        for name in names:
            now, number = self.keys_of(name).get(key), self._last_entry.get(name)
            held = data_of(unlisted(now)) if now and written_out else None
            if number is not None and chosen[number] == self._sizes[number] and self._can_hold(number, key, held):
                own_entries[number] = None
            else:
                to_amend.setdefault(repr(held), (held, []))[1].append(name)
        yield from ((*self.path, "links", number) for number in own_entries)
        for held, alike in to_amend.values():
            named = [escaped(name) for name in alike]
            amendment = {"amend": named if len(named) > 1 else named[0]} | ({key: held} if held else {})
            self._earlier |= {name: self.keys_of(name) for name in alike}
            path = self.revision.append((*self.path, "links"), amendment)
            self._last_entry |= dict.fromkeys(alike, int(path[-1]))
            self._sizes[int(path[-1])] = len(alike)
            yield path

    def _can_hold(self, number: int, key: str, held: object) -> bool:
        """A chain has no `length`, and an amendment that lacks the key may stand for links that differ in it."""
        entry = entries_of(self.revision.get((*self.path, "links", number)))
        return not (key == "length" and "chain" in entry) and (key in entry or held is None or "amend" not in entry)

    def remove_links(self, names: Sequence[str]) -> bool:
        """An entry whose links all go is deleted; any other link is named under `without`.

        False if entries have moved, so that this editor can be used no more.
        """
        revision, links = self.revision, (*self.path, "links")
        going = {self.link(name).name for name in names}
        counts = Counter(self._made_by[name] for name in going if name in self._made_by)
        whole = {number for number, count in counts.items() if count == self._sizes[number]} - self._partly_barred
        deleted = whole - {self._made_by.get(name) for name in going if not self._can_free(name, going)}
        made = self.places.layout_links | self.places.listed_links
        for name in names:
            if self._made_by.get(name) in deleted or self._first_place(name) in made:
                self._pin_twins(name, going)
            if self._made_by.get(name) in deleted:
                continue
            if escaped(name) in self._barred:
                raise bad_edit(f"{quoted(name)} shares its entry or its name with other links; change the entry itself")
            revision.append((*self.path, "without"), escaped(name))
            self._barred.add(escaped(name))
            self._partly_barred.update([self._made_by[name]] if name in self._made_by else [])
        gone, before = set(map(escaped, going)), len(members_of(revision.get(links)))
        for number, entry in reversed(list(enumerate(members_of(revision.get(links))))):
            amended = [data_of(name) for name in members_of(entries_of(entry).get("amend"))]
            left = [name for name in amended if name not in gone]
            if number in deleted or (amended and not left):
                revision.remove((*links, number))
            elif left != amended:
                revision.set((*links, number, "amend"), left)
        for name in going:
            del self.links[name]
        return before == len(members_of(revision.get(links)))

    def _twins(self, name: str, going: set[str]) -> list[str]:
        """The links that stay, or that `without` names, whose number depends on this one."""
        if not self.has_numbered_links:
            return []
        others = dict.fromkeys((*self.links, *self._barred))
        return [other for other in others if other not in going and other.rpartition("#")[0] == name.partition("#")[0]]

    def _has_own_entry(self, name: str) -> bool:
        return (
            name in self._made_by
            and self._sizes[self._made_by[name]] == 1
            and self._made_by[name] not in self._partly_barred
        )

    def _can_free(self, name: str, going: set[str]) -> bool:
        return all(map(self._has_own_entry, self._twins(name, going)))

    def _pin_twins(self, name: str, going: set[str]) -> None:
        """Once a name is free, `a->b#2` would take it."""
        for twin in filter(self._has_own_entry, self._twins(name, going)):
            self.revision.set((*self.path, "links", self._made_by[twin], "name"), twin)

    def node_entries(self, names: Iterable[str], key: str, written_out: bool) -> Iterator[Path]:
        """An entry for each, as `link_entries` gives."""
        known = set(node_names(self.network))
        for name in names:
            if name not in known:
                raise refusal(
                    "unknown-name", f"no node is called {quoted(name)}; {suggestion(name, known, 'check it')}"
                )
            yield self._node_entry(name, key, entries_of(self.places.nodes.get(name)).get(key) if written_out else None)

    def target_items(self, names: Iterable[str], written_out: bool) -> Iterator[Path]:
        """The path of each one's own item: under `targets` if that lists it with one, or else its node's `in_hole`."""
        for name in names:
            if name not in self.network.targets:
                hint = suggestion(name, self.network.targets, "check it")
                raise refusal("unknown-name", f"no target is called {quoted(name)}; {hint}")
            if not is_null(entries_of(self.revision.get((*self.path, "targets"))).get(name)):
                yield *self.path, "targets", name
            else:
                yield (
                    *self._node_entry(name, "in_hole", self.places.in_hole.get(name) if written_out else None),
                    "in_hole",
                )

    def _node_entry(self, name: str, key: str, held: Node | None) -> Path:
        revision, path = self.revision, (*self.path, "nodes")
        listed = revision.get(path)
        if members := [] if isinstance(listed, Entries) else members_of(listed):
            path = (*path, len(members) - 1) if isinstance(members[-1], Entries) else revision.append(path, {})
        if held and revision.get((*path, name, key)) is None:
            revision.set((*path, name, key), data_of(unlisted(held)))
        return *path, name
