"""Items as the plain data that a network file would hold for them."""

from collections.abc import Mapping
from dataclasses import asdict, replace
from decimal import Decimal
from fractions import Fraction
from typing import Any

from blastnet.model import items, laws
from blastnet.model.common_cause import Common, Group
from blastnet.model.items import Fixed, Item, Link, Member, Network, Success
from blastnet.model.timing import Delay, Scatter, Timing


def escaped(name: str) -> str:
    """A name as a value in a file, where a leading `$` would start a parameter."""
    return ("$" if name.startswith("$") else "") + name


def item_data(item: Item) -> Any:
    match item:
        case Fixed(fails, works):
            return {"fails": fails} if fails <= 0.5 else {"works": works}
        case items.Tested():
            return {"tested": _given(asdict(item))}
        case items.Timed(law, repair):
            return _law_data(law) | _modifiers(None, repair)
        case items.Ref(name):
            return escaped(name)
        case items.Modified(inner, length, repair, delay, scatter):
            return (
                _mapping(inner)
                | _modifiers(length, repair)
                | _given({"delay": _delay(delay), "scatter": _scatter(scatter)})
            )
        case items.Series(members):
            return {"series": _members(members)}
        case items.Parallel(members):
            return {"parallel": _members(members)}
        case items.AtLeast(need, members):
            return {"at_least": {"need": _exact(need), "of": _members(members)}}
        case items.Accumulating(members, losses):
            return {"accumulating": {"of": _members(members), "loss_given": [loss.fails for loss in losses]}}
        case items.Standby(unit, running, spares, start, waiting):
            spare = {"spares": spares, "start_fails": start.fails} | _given({"waiting": waiting or None})
            return {"standby": {"of": item_data(unit), "running": running} | spare}
        case Network():
            return {"network": _network_data(item)}
    own = {key: item_data(part) for key in ("along", "across", "in_hole") if (part := getattr(item, key))}
    own["success"] = success_data(item.success)
    if isinstance(item, items.CrossedTies):
        return {"crossed_ties": {key: getattr(item, key) for key in ("holes", "trunks", "style", "every")} | own}
    shape = {key: getattr(item, key) for key in ("rows", "holes_per_row", "start", "both_ways")}
    lists = {key: list(listed) for key in ("ties", "targets") if (listed := getattr(item, key)) is not None}
    return {"pattern": shape | lists | own}


def success_data(success: Success) -> Any:
    return success if isinstance(success, str) else {"at_least": success}


def groups_data(groups: Mapping[str, Group]) -> dict[str, Any]:
    return {
        name: {"of": [escaped(member) for member in group.members], "common": _common(group.common)}
        for name, group in groups.items()
    }


def network_settings(network: Network) -> dict[str, Any]:
    """A network's `timing`, `air` and `isolation`, as a file's data."""
    air = network.air and {"pressure": f"{network.air.pressure!r} Pa", "temperature": f"{network.air.temperature!r} K"}
    timing = network.timing and _timing(network.timing)
    return _given({"timing": timing, "air": air, "isolation": None if network.valves is None else "valves"})


def node_data(network: Network, name: str) -> dict[str, Any]:
    """What `nodes` would say of it, which may be nothing."""
    own, at = network.nodes.get(name), network.positions.get(name)
    data = {
        "via": own and item_data(own),
        "at": at and list(at),
        "label": network.labels.get(name),
        "elevation": _measure(network.elevations.get(name), "m"),
        "live_at": _measure(network.live_at.get(name), "ms"),
    }
    if air := network.air:
        if consumer := air.consumers.get(name):
            data |= {"demand": _measure(consumer.demand, "m3/s"), "needs": _measure(consumer.needs, "Pa")}
            data["shed"] = consumer.shed
        data["leak"] = _measure(air.leaks.get(name), "m3/s")
        data["compressors"] = [
            _member_keys(compressor.member) | {"gives": _measure(compressor.gives, "m3/s")}
            for compressor in network.compressors.get(name, ())
        ] or None
    return _given(data)


def ends_data(tail: str, head: str, both_ways: bool) -> dict[str, Any]:
    tail, head = escaped(tail), escaped(head)
    return {"between": [tail, head]} if both_ways else {"from": tail, "to": head}


def link_data(link: Link, network: Network) -> dict[str, Any]:
    ends = ends_data(link.tail, link.head, link.both_ways)
    return ends | {"via": item_data(link_item(link, network)), "name": str(link.name)} | pipe_data(link, network)


def link_item(link: Link, network: Network) -> Item:
    """A link's `via`, without the length that `pipe_data` gives."""
    via = link.via or Fixed(0.0, 1.0)
    if network.air and isinstance(via, items.Modified) and via.length is not None:
        bare = replace(via, length=None)
        return via.item if bare == items.Modified(via.item) else bare
    return via


def pipe_data(link: Link, network: Network) -> dict[str, Any]:
    """The keys that `air` and `isolation` give to a link."""
    data: dict[str, Any] = {}
    if network.air:
        data |= {key: _measure(size, "m") for key, size in asdict(network.air.pipes[link.name]).items()}
    if network.valves and (ends := network.valves.get(link.name)):
        data["valves"] = [escaped(end) for end in ends]
    return data


def node_names(network: Network) -> list[str]:
    ends = (end for link in network.links for end in (link.tail, link.head))
    return list(dict.fromkeys((*network.sources, *network.targets, *ends)))


def _network_data(network: Network) -> dict[str, Any]:
    named = dict.fromkeys((*network.nodes, *network.positions, *node_names(network)))
    return network_settings(network) | {
        "sources": [escaped(name) for name in network.sources],
        "targets": {name: own and item_data(own) for name, own in network.targets.items()},
        "success": success_data(network.success),
        "nodes": {name: own for name in named if (own := node_data(network, name))},
        "links": [link_data(link, network) for link in network.links],
    }


def _timing(timing: Timing) -> dict[str, Any]:
    cut_off = timing.cut_off and {"reach": _measure(timing.cut_off.reach, "m"), "chance": timing.cut_off.chance}
    return _given(
        {"cut_off": cut_off, "neighbours": _measure(timing.neighbours, "m"), "scatter": _scatter(timing.scatter)}
    )


def _delay(delay: Delay | None) -> str | None:
    return _measure(delay.ms, "ms/m" if delay.per_metre else "ms") if delay else None


def _scatter(scatter: Scatter | None) -> str | None:
    if scatter and scatter.relative:
        return f"{Decimal(repr(scatter.size)).scaleb(2):f} %"
    return _measure(scatter.size, "ms") if scatter else None


def _common(common: Common) -> dict[str, Any]:
    return {common.model: common.factors[0] if common.model == "beta" else list(common.factors)}


def _measure(size: float | None, unit: str) -> str | None:
    return None if size is None else f"{size!r} {unit}"


def _mapping(item: Item) -> dict[str, Any]:
    data = item_data(item)
    return data if isinstance(data, dict) else {"use": data}


def _members(members: tuple[Member, ...]) -> list[Any]:
    return [item_data(member.item) if member == Member(member.item) else _member_keys(member) for member in members]


def _member_keys(member: Member) -> dict[str, Any]:
    own = {key: value for key, value in (("count", member.count), ("weight", _exact(member.weight))) if value != 1}
    return _mapping(member.item) | own | ({"common": _common(member.common)} if member.common else {})


def _exact(number: Fraction) -> int | str:
    return int(number) if number.denominator == 1 else str(number)


def _given(values: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in values.items() if value is not None}


def _modifiers(length: float | None, repair: float | None) -> dict[str, str]:
    return _given({"length": _measure(length, "m"), "repair": _measure(repair, "h")})


def _law_data(law: laws.Law) -> dict[str, Any]:
    match law:
        case laws.Exponential(rate):
            return {"rate": f"{rate!r} /h"}
        case laws.PerLength(rate):
            return {"rate": f"{rate!r} /m/h"}
        case laws.Weibull(shape, scale):
            return {"weibull": {"shape": shape, "scale": f"{scale!r} h"}}
        case laws.Normal(mean, sd):
            return {"normal": {"mean": f"{mean!r} h", "sd": f"{sd!r} h"}}
        case laws.Lognormal(median, sigma):
            return {"lognormal": {"median": f"{median!r} h", "sigma": sigma}}
        case laws.Rayleigh(sigma):
            return {"rayleigh": {"sigma": f"{sigma!r} h"}}
    units = {"flow": "W", "supply": "Pa", "consumer": "Pa", "volume": "m3"}
    return {"leak": {key: f"{getattr(law, key)!r} {unit}" for key, unit in units.items()}}
