"""Reading `amend`: other keys for links that a table, a hole list, a layout or a chain has made."""

from collections.abc import Hashable, Iterable, Mapping
from functools import partial

from blastnet.loading.schemas import form
from blastnet.loading.sections.hole_items import ListedItem
from blastnet.loading.sections.links import Links, NetworkPlaces, no_such_link
from blastnet.loading.text.document import Entries, Items, Node, Scalar, entries_at, entries_of, is_null, members_of
from blastnet.model.items import Item, Link
from blastnet.model.limits import checkpoint
from blastnet.model.suggest import quoted

ENDS_AND_NAME = ("from", "to", "between", "chain", "both_ways", "name")
_OF_THE_ITEM = ("via", "length", "delay", "scatter")


def link_keys(link: Link, place: Node, places: NetworkPlaces) -> dict[str, Node]:
    """The keys that an entry for this link alone would have, but for its ends and its name."""
    if place in places.layout_links:
        if "holes" not in entries_of(place):
            return {"via": place}
        downline = {"fails": "0"} | ({"delay": "0 ms"} if link.via else {})
        return {"via": entries_at(place, {key: _at(place, text) for key, text in downline.items()})}
    keys = {key: value for key, value in entries_of(place).items() if key not in ENDS_AND_NAME}
    if "step_length" in keys:
        keys["length"] = keys.pop("step_length")
    return _with_own_valves(link, keys)


def amend(links: Links, entries: Iterable[Entries]) -> None:
    """Each entry in turn, once all the links are read."""
    links.links = list(links.named())
    number = {link.name: index for index, link in enumerate(links.links)}
    for entry in entries:
        links.reader.fields(entry, "amendment")
        names = links.reader.distinct(members_of(entry.values["amend"]) or [entry.values["amend"]])
        for name in (name for name in names if name not in number):
            links.log.add(names[name], "unknown-name", partial(no_such_link, name, links.links))
        chosen = [number[name] for name in names if name in number]
        changes = _changes(links, entry, [links.links[index] for index in chosen])
        vias: dict[Hashable, Item | None] = {}
        for index in chosen:
            _amend_link(links, index, entry, changes, vias)


def _changes(links: Links, entry: Entries, chosen: list[Link]) -> dict[str, Node]:
    changes = {key: value for key, value in entry.values.items() if key != "amend" and key in form("amendment").keys}
    ends = {"both", "none", *(end for link in chosen for end in (link.tail, link.head))}
    for valve in members_of(changes.get("valves")) if chosen else ():
        if (name := links.reader.name(valve)) and name not in ends:
            message = f"a valve is at an end of its link, and {quoted(name)} is none; write `both`, or list the ends"
            links.log.add(valve, "unknown-name", message)
    return changes


def _amend_link(
    links: Links, index: int, entry: Entries, changes: Mapping[str, Node], vias: dict[Hashable, Item | None]
) -> None:
    """`vias` has the items read so far for this entry: links that come to the same one share it, and its sample."""
    checkpoint()
    link, places = links.links[index], links.places
    place = places.links[index]
    inherited = link_keys(link, place, places)
    keys = {key: value for key, value in {**inherited, **changes}.items() if not is_null(value)}
    listed = entries_of(places.written_at(link.name, place)[0]).get("via")
    alike = listed if isinstance(listed, ListedItem) else None, *map(keys.get, _OF_THE_ITEM)
    if isinstance(listed, ListedItem) and "via" in changes and "via" in keys:
        keys["via"] = listed.in_its_place(keys["via"])
    amended = entries_at(entry, _with_own_valves(link, keys))
    amended.keys |= {key: entry.keys[key] for key in changes if key in keys}
    links.set_aside(link, place)
    if any(key in changes for key in _OF_THE_ITEM):
        if alike not in vias:
            vias[alike] = links.via(amended, keys.get("length"))
        links.links[index] = link._replace(via=vias[alike])
    places.links[index] = amended
    places.amended.setdefault(link.name, [place]).append(entry)
    if place in places.travelled:
        places.travelled.add(amended)


def _with_own_valves(link: Link, keys: dict[str, Node]) -> dict[str, Node]:
    """An entry for several links lists the valves of them all."""
    valves = keys.get("valves")
    if valves is None or (isinstance(valves, Scalar) and _is_word_or_end(valves.text or "", link)):
        return keys
    own = [end for end in members_of(valves) if not isinstance(end, Scalar) or _may_be_an_end(end.text or "", link)]
    return keys | {"valves": Items(valves.origin, valves.line, valves.column, own)}


def _is_word_or_end(text: str, link: Link) -> bool:
    return text in ("both", "none") or _may_be_an_end(text, link)


def _may_be_an_end(text: str, link: Link) -> bool:
    is_parameter = text.startswith("$") and not text.startswith("$$")
    return is_parameter or text.removeprefix("$") in (link.tail, link.head)


def _at(place: Node, text: str) -> Node:
    return Scalar(place.origin, place.line, place.column, text)
