"""Reading `air` and `isolation`, with the keys that they give to nodes and links."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import replace

from blastnet.loading.sections.fields import Reader
from blastnet.loading.sections.items import ItemReader
from blastnet.loading.sections.links import NetworkPlaces
from blastnet.loading.text import measures, values
from blastnet.loading.text.document import Entries, Items, Node, entries_of, is_null
from blastnet.loading.text.log import Log
from blastnet.loading.text.pacing import paced
from blastnet.model.air import FREE_AIR_K, GAS_CONSTANT, GRAVITY, USUAL_ROUGHNESS_M, Air, Consumer, Pipe
from blastnet.model.frozen import FrozenMap
from blastnet.model.items import Compressor, Link, Network
from blastnet.model.limits import checkpoint
from blastnet.model.sentences import TARGET, Sentence
from blastnet.model.suggest import quoted, suggestion

PIPE_KEYS = ("diameter", "roughness")
_CONSUMER_KEYS = ("demand", "needs", "shed")
_NODE_KEYS = (*_CONSUMER_KEYS, "leak", "compressors")
_SHED_CLASS = values.Whole(1, 1000)
_ISOLATION = values.OneOf(("valves",))
_PASCALS_PER_BAR = 1e5
_HIGHEST_USUAL_BAR = 50
_ROUNDED_LENGTH = 1.02
"""A shaft's pipe may be listed a little shorter than the shaft."""
_FILL_IN = "this figure is still to be filled in; give it, with its unit"


def with_air(items: ItemReader, node: Node | None, network: Network, places: NetworkPlaces) -> Network:
    reader = items.reader
    if node is None:
        wanted = "`air` on the network, such as `air: {pressure: 7 bar, needs: 5.5 bar}`"
        _refuse(places.nodes.values(), _NODE_KEYS, wanted, items.log)
        _refuse(places.links, PIPE_KEYS, wanted, items.log)
        return network
    if (fields := reader.fields(node, "air")) is None:
        return network
    errors = items.log.errors
    air = Air(
        reader.value(fields.get("pressure"), measures.gauge, math.inf, _FILL_IN),
        FrozenMap(_pipes(items, fields, network.links, places)),
        FrozenMap(_consumers(reader, fields, network, places)),
        FrozenMap(
            (name, flow)
            for name, own in places.nodes.items()
            if (flow := reader.value(own.values.get("leak"), measures.free_air, None)) is not None
        ),
        reader.value(fields.get("temperature"), measures.temperature, FREE_AIR_K),
    )
    if items.log.errors == errors and network.sources:
        _check_needs(air, fields, network, places, items.log)
        _warn_of_the_unlikely(air, fields, network, places, items.log)
    return replace(network, air=air, compressors=FrozenMap(_compressors(items, places)))


def with_valves(reader: Reader, node: Node | None, network: Network, places: NetworkPlaces) -> Network:
    if node is None:
        _refuse(places.links, ("valves",), "`isolation: valves` on the network", reader.log)
        return network
    reader.value(node, _ISOLATION, None)
    steps: dict[Node, list[Link]] = {}
    for link, place in zip(network.links, places.links, strict=True):
        steps.setdefault(place, []).append(link)
    valves = {}
    for place, links in steps.items():
        checkpoint()
        ends = dict.fromkeys(end for link in links for end in (link.tail, link.head))
        ends |= dict.fromkeys(places.former_ends.get(place, ()))
        fitted = _valve_ends(reader, entries_of(place).get("valves"), ends)
        for link in links:
            valves[link.name] = tuple(end for end in dict.fromkeys((link.tail, link.head)) if end in fitted)
    return replace(network, valves=FrozenMap(valves))


def _valve_ends(reader: Reader, node: Node | None, ends: Mapping[str, object]) -> Mapping[str, object]:
    if node is None or is_null(node):
        return {}
    fitted = reader.distinct(node.values if isinstance(node, Items) else [node])
    if not isinstance(node, Items) and ("both" in fitted or "none" in fitted):
        return ends if "both" in fitted else {}
    for name, place in fitted.items():
        if name not in ends:
            hint = suggestion(name, ends, "write `valves: both`, or list the ends that have one")
            reader.log.add(
                place, "unknown-name", f"a valve is at an end of its link, and {quoted(name)} is none; {hint}"
            )
    return fitted


def _refuse(written: Iterable[Node], keys: tuple[str, ...], wanted: str, log: Log) -> None:
    """Reports each of `keys` at the first place where it is written."""
    unseen = set(keys)
    for place in paced(written):
        if isinstance(place, Entries) and not unseen.isdisjoint(place.values):
            for key in (key for key in keys if key in unseen and key in place.values):
                log.add(
                    place.keys[key],
                    "missing-key",
                    f"`{key}` has a meaning only with {wanted}; add that, or remove this",
                )
                unseen.remove(key)


def _pipes(items: ItemReader, air: dict[str, Node], links: tuple[Link, ...], places: NetworkPlaces) -> dict[str, Pipe]:
    items.reader.value(air.get("diameter"), measures.diameter, None)
    items.reader.value(air.get("roughness"), measures.roughness, None)
    written: dict[Node, Pipe] = {}
    for link, place in zip(links, places.links, strict=True):
        if place not in written:
            checkpoint()
            written[place] = _pipe(items, air, link.name, place)
    return {link.name: written[place] for link, place in zip(links, places.links, strict=True)}


def _pipe(items: ItemReader, air: dict[str, Node], name: str, place: Node) -> Pipe:
    reader, own = items.reader, entries_of(place)
    length = own.get("length") or own.get("step_length") or entries_of(own.get("via")).get("length")
    diameter, roughness = (own.get(key) or air.get(key) for key in PIPE_KEYS)
    if length:
        items.seen.pipe_lengths.add(length)
    else:
        key = "step_length" if "chain" in own else "length"
        reader.log.add(place, "missing-length", f"with `air`, the link {quoted(name)} needs its length; add `{key}`")
    if not diameter:
        message = f"with `air`, the link {quoted(name)} needs its diameter; add `diameter` here, or to `air` for all"
        reader.log.add(place, "missing-key", message)
    pipe = Pipe(
        float(reader.value(length, values.length, 1)),
        reader.value(diameter, measures.diameter, math.inf),
        reader.value(roughness, measures.roughness, USUAL_ROUGHNESS_M),
    )
    if length and not pipe.length:
        reader.log.add(length, "out-of-range", "with `air`, a pipe's length must be above 0; give a short one")
    if roughness and 2 * pipe.roughness >= pipe.diameter:
        message = "this roughness would fill the pipe; check its unit, as in '0.15 mm'"
        reader.log.add(roughness, "out-of-range", message)
    return pipe


def _consumers(reader: Reader, air: dict[str, Node], network: Network, places: NetworkPlaces) -> dict[str, Consumer]:
    usual = reader.value(air.get("needs"), measures.gauge, 0.0, _FILL_IN)
    consumers = {}
    for name in dict.fromkeys([*network.targets, *places.nodes]):
        checkpoint()
        own = entries_of(places.nodes.get(name))
        consumer = Consumer(
            reader.value(own.get("needs"), measures.gauge, usual, _FILL_IN),
            reader.value(own.get("demand"), measures.free_air, 0.0, _FILL_IN),
            reader.value(own.get("shed"), _SHED_CLASS, None),
        )
        if name not in network.targets:
            # A spreadsheet gives its junctions a demand of 0.
            for key in [key for key in _CONSUMER_KEYS if key in own and (key != "demand" or consumer.demand)][:1]:
                message = f"the node {quoted(name)} has `{key}`, but is no target; list it under `targets`"
                hint = ", or write `leak` for air that only escapes" if key == "demand" else ""
                reader.log.add(places.nodes[name].keys[key], "misplaced-modifier", message + hint)
            continue
        consumers[name] = consumer
        if "needs" not in own and "needs" not in air:
            message = f"the target {quoted(name)} has no least pressure; add `needs` to its node, or to `air` for all"
            reader.log.add(places.targets[name], "missing-key", message)
        if "demand" not in own:
            message = Sentence(
                "the ", TARGET, f" {quoted(name)} has no `demand`, so it draws no air; give its node one"
            )
            reader.log.add(places.targets[name], "no-demand", message + ", or `demand: 0 m3/min` if that is meant")
    return consumers


def _check_needs(air: Air, fields: dict[str, Node], network: Network, places: NetworkPlaces, log: Log) -> None:
    """Reports a consumer that needs more pressure than it would get even with no air flowing.

    That pressure grows by exp(g/(R T)) for each metre down from the highest source.
    """
    top = max(network.elevations.get(source, 0.0) for source in network.sources)
    said = set()
    for name, consumer in air.consumers.items():
        depth = top - network.elevations.get(name, 0.0)
        most = air.pressure * math.exp(GRAVITY * depth / (GAS_CONSTANT * air.temperature))
        if (
            consumer.needs > most
            and (spot := entries_of(places.nodes.get(name)).get("needs") or fields["needs"]) not in said
        ):
            said.add(spot)
            log.add(
                spot,
                "out-of-range",
                f"{quoted(name)} needs {consumer.needs / _PASCALS_PER_BAR:.5g} bar, but the sources could give it only "
                f"{most / _PASCALS_PER_BAR:.5g} bar{' at its elevation' if depth else ''}, even with no air flowing; "
                "check `needs` and `pressure`",
            )


def _warn_of_the_unlikely(air: Air, fields: dict[str, Node], network: Network, places: NetworkPlaces, log: Log) -> None:
    if "pressure" in fields and (bar := air.pressure / _PASCALS_PER_BAR) > _HIGHEST_USUAL_BAR:
        log.add(fields["pressure"], "unlikely-air", f"this is {bar:,.5g} bar, far above a mine's air; check its unit")
    for link, place in zip(network.links, places.links, strict=True):
        ends = link.tail, link.head
        tail, head = (network.elevations.get(end, 0.0) for end in ends)
        if (height := abs(tail - head)) > (length := air.pipes[link.name].length) * _ROUNDED_LENGTH:
            unstated = [end for end in ends if end not in network.elevations and end not in network.sources]
            hint = f"{quoted(unstated[0])} has no `elevation`, and is taken to be at 0" if unstated else "check both"
            message = f"the pipe {quoted(link.name)} is {length:,.5g} m long, but its ends are {height:,.5g} m apart"
            log.add(place, "unlikely-air", f"{message} in height; {hint}")


def _compressors(items: ItemReader, places: NetworkPlaces) -> dict[str, tuple[Compressor, ...]]:
    houses = {}
    for name, own in places.nodes.items():
        if "compressors" not in own.values:
            continue
        if name not in places.sources:
            message = f"the node {quoted(name)} has `compressors`, but is no source; list it under `sources`"
            items.log.add(own.keys["compressors"], "misplaced-modifier", message)
        house = []
        for entry in items.reader.items(own.values["compressors"], "compressors"):
            member = items.member(entry, "compressors")
            items.seen.closed.setdefault(id(member.item), (member.item, entry))
            if (gives := entries_of(entry).get("gives")) is None:
                message = "a compressor needs `gives`, its free air; write it like `{use: screw, gives: 30 m3/min}`"
                items.log.add(entry, "missing-key", message)
            house.append(Compressor(member, items.reader.value(gives, measures.capacity, 0.0)))
        houses[name] = tuple(house)
    return houses
