"""What can be checked of delays once every name is defined: where they stand, and which lengths reach them."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from typing import NamedTuple

from blastnet.loading.sections.links import NetworkPlaces
from blastnet.loading.text.document import Entries, Node
from blastnet.loading.text.log import Log
from blastnet.model.items import Block, Item, Layout, Link, Modified, Network, Parallel, Ref, Series
from blastnet.model.limits import checkpoint
from blastnet.model.suggest import quoted
from blastnet.model.walk import children

_NO_LENGTH = "this has a delay per length, and no length; add `length` here"
_HIDDEN = (
    "this holds a block that has delays inside it and none of its own, and only `series` and `parallel` say how "
    "their members' delays combine; put a `delay` on that block"
)


class DelayTraits(NamedTuple):
    delayed: bool = False
    """There is a delay somewhere in it."""
    stated: bool = False
    """There is one on every way through it."""
    hidden: bool = False
    """A block that cannot combine delays holds some."""
    unmeasured: bool = False
    """It has a delay per length that still waits for its length."""
    measured: bool = False


_NONE = DelayTraits()


class Delays:
    """`order` has each name after those that it mentions. `any_delay` is false for a file with none."""

    def __init__(
        self, definitions: Mapping[str, Item], elements: Collection[str], order: list[str], any_delay: bool
    ) -> None:
        self._any_delay, self._definitions = any_delay, definitions
        self._of_name: dict[str, DelayTraits] = {}
        self._of_item: dict[int, DelayTraits] = {}
        for name in order if any_delay else ():
            own = self.of(definitions[name])
            # An element's own length stands, whatever the lengths of the links that it is in.
            self._of_name[name] = own._replace(measured=False) if name in elements else own

    def of(self, item: Item | None) -> DelayTraits:
        if item is None or not self._any_delay:
            return _NONE
        if isinstance(item, Ref):
            return self._of_name.get(item.name, _NONE)
        if id(item) not in self._of_item:
            checkpoint()
            self._of_item[id(item)] = self._worked_out(item)
        return self._of_item[id(item)]

    def _worked_out(self, item: Item) -> DelayTraits:
        if isinstance(item, Modified):
            own = DelayTraits(True, True, unmeasured=item.delay.per_metre) if item.delay else self.of(item.item)
            if item.length is None:
                return own
            return own._replace(unmeasured=False, measured=own.measured or own.unmeasured)
        members = (
            (member.item for member in item.members if member.count) if isinstance(item, Block) else children(item)
        )
        inside = [self.of(member) for member in members]
        if not any(traits.delayed for traits in inside) and not (isinstance(item, Network) and item.live_at):
            return _NONE
        if not isinstance(item, Series | Parallel):
            return DelayTraits(True, True, hidden=True)
        return DelayTraits(
            True,
            (any if isinstance(item, Series) else all)(traits.stated for traits in inside),
            any(traits.hidden for traits in inside),
            any(traits.unmeasured for traits in inside),
            any(traits.measured for traits in inside),
        )

    def check(self, layout: Layout, node: Node, places: NetworkPlaces | None, log: Log) -> None:
        if isinstance(layout, Network) and places:
            if self._any_delay:
                self._check_network(layout, places, log)
            if (self._any_delay or layout.timing) and not log.errors:
                self._warn_of_none(layout, places, log)
        elif not isinstance(layout, Network) and isinstance(node, Entries):
            for key, item in (("along", layout.along), ("across", layout.across), ("in_hole", layout.in_hole)):
                if key in node.values and self._waits_for_length(item, node.values[key], log):
                    hint = ", or give the layout its `spacing`" if key != "in_hole" else ""
                    log.add(node.values[key], "missing-length", _NO_LENGTH + hint)

    def check_scatters(self, scatters: Iterable[tuple[Item, Node]], used: Collection[Item], log: Log) -> None:
        """A scatter needs a delay inside it, or one that comes down to it through names and `parallel`."""
        pending: list[Item] = [item for item in used if isinstance(item, Modified) and item.delay]
        idle = {id(item) for item in used}
        while pending:
            if id(item := pending.pop()) in idle:
                idle.remove(id(item))
                if isinstance(item, Ref):
                    pending.append(self._definitions[item.name])
                elif isinstance(item, Modified | Parallel):
                    pending += children(item)
        for item, node in scatters:
            if id(item) in idle and not self.of(item).delayed:
                message = (
                    "this `scatter` has no delay to act on, so it is not used; add a `delay` beside it, or remove it"
                )
                log.add(node, "unused-scatter", message)

    def _check_network(self, network: Network, places: NetworkPlaces, log: Log) -> None:
        for link, place in _first_of_each(network.links, places.links):
            self._waits_for_length(link.via, place, log)
        for link, place in zip(network.links, places.links, strict=True):
            if self.of(link.via).unmeasured and places.schematic:
                log.add(place, "missing-length", f"{_NO_LENGTH}, or give the layout its `spacing`")
            elif self.of(link.via).unmeasured:
                for end in [end for end in (link.tail, link.head) if end not in network.positions][:1]:
                    message = (
                        f"the link {quoted(link.name)} has a delay per length, but no `length`, and {quoted(end)} has "
                        "no position; give the link its length, or both ends `at: [x, y]` in metres"
                    )
                    log.add(place, "missing-position", message)
        for name, own in network.targets.items():
            if self._waits_for_length(own, places.targets[name], log):
                message = "a hole's own item has a delay per length, and no length; add `length` beside it"
                log.add(places.targets[name], "missing-length", message)
        for name, own in network.nodes.items():
            if self.of(own).delayed:
                message = (
                    f"the node {quoted(name)} has a delay in its own item; put the delay on the links that leave it"
                )
                log.add(places.nodes[name].values["via"], "bad-delay", message)
        for name, house in network.compressors.items():
            if any(self.of(compressor.member.item).delayed for compressor in house):
                message = "a compressor has a delay, which means nothing there; remove it"
                log.add(places.nodes[name].keys["compressors"], "bad-delay", message)

    def _waits_for_length(self, item: Item | None, place: Node, log: Log) -> bool:
        """Logs what else is wrong with its delays."""
        own = self.of(item)
        if own.hidden:
            log.add(place, "bad-delay", _HIDDEN)
        return own.unmeasured

    def _warn_of_none(self, network: Network, places: NetworkPlaces, log: Log) -> None:
        cut_off, neighbours = (network.timing.cut_off, network.timing.neighbours) if network.timing else (None, None)
        effect = "which could hide a cut-off" if cut_off else "and is taken to have none"
        remedy = f"{effect}; give it one, or `delay: 0 ms` if that is meant"
        always, lead_in = bool(cut_off or neighbours), None if cut_off else _only_lead_in(network)
        written = [
            (
                link,
                link.via.members[0].item if place in places.travelled and isinstance(link.via, Series) else link.via,
                place,
            )
            for link, place in _first_of_each(network.links, places.links)
        ]
        tables = self._tables_with_delays((via, place) for _, via, place in written)
        for link, via, place in written:
            if (always or place.origin.name in tables) and link is not lead_in and not (own := self.of(via)).stated:
                log.add(place, "no-delay", f"the link {quoted(link.name)} {_lacks(own)}, {remedy}")
        said = set()
        tables = self._tables_with_delays((item, places.targets[name]) for name, item in network.targets.items())
        for name, item in network.targets.items():
            place = places.targets[name]
            if not always and place.origin.name not in tables:
                continue
            if not (own := self.of(item)).stated and (spot := (place.origin, place.line, place.column)) not in said:
                said.update([spot] if place.line else [])
                log.add(place, "no-delay", f"the hole {quoted(name)} {_lacks(own)}, {remedy}")

    def _tables_with_delays(self, rows: Iterable[tuple[Item | None, Node]]) -> set[str | None]:
        return {at.origin.name for item, at in rows if at.line and not at.origin.columns and self.of(item).delayed}


def _only_lead_in(network: Network) -> Link | None:
    """The one link that leaves the sources, if there is just one. Its delay would move all holes alike."""
    sources = set(network.sources)
    leaving = [link for link in network.links if link.tail in sources or (link.both_ways and link.head in sources)]
    return leaving[0] if len(leaving) == 1 and sources.isdisjoint(network.targets) else None


def _lacks(own: DelayTraits) -> str:
    return "has a member in parallel that states no delay" if own.delayed else "states no delay"


def _first_of_each(links: tuple[Link, ...], places: list[Node]) -> Iterator[tuple[Link, Node]]:
    """One link for each place at which some are written."""
    seen = set()
    for link, place in zip(links, places, strict=True):
        if place not in seen:
            seen.add(place)
            yield link, place
