"""Items as the plain data that a network file would hold for them."""

from dataclasses import asdict
from fractions import Fraction
from typing import Any

from blastnet.model import items, laws
from blastnet.model.items import Fixed, Item, Link, Member, Network, Success


def escaped(name: str) -> str:
    """As a value, where a leading `$` would start a parameter."""
    return "$" * name.startswith("$") + name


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
        case items.Modified(inner, length, repair):
            return _mapping(inner) | _modifiers(length, repair)
        case items.Series(members):
            return {"series": _members(members)}
        case items.Parallel(members):
            return {"parallel": _members(members)}
        case items.AtLeast(need, members):
            return {"at_least": {"need": _exact(need), "of": _members(members)}}
        case items.Accumulating(members, losses):
            return {"accumulating": {"of": _members(members), "loss_given": [loss.fails for loss in losses]}}
        case items.Standby(unit, running, spares, start):
            return {
                "standby": {"of": item_data(unit), "running": running, "spares": spares, "start_fails": start.fails}
            }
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


def link_data(link: Link) -> dict[str, Any]:
    tail, head = escaped(link.tail), escaped(link.head)
    ends = {"between": [tail, head]} if link.both_ways else {"from": tail, "to": head}
    return ends | {"via": item_data(link.via or Fixed(0.0, 1.0)), "name": link.name}


def _network_data(network: Network) -> dict[str, Any]:
    nodes: dict[str, dict[str, Any]] = {name: {"via": item_data(own)} for name, own in network.nodes.items()}
    for name, position in network.positions.items():
        nodes.setdefault(name, {})["at"] = list(position)
    return {
        "sources": [escaped(name) for name in network.sources],
        "targets": {name: own and item_data(own) for name, own in network.targets.items()},
        "success": success_data(network.success),
        "nodes": nodes,
        "links": [link_data(link) for link in network.links],
    }


def _mapping(item: Item) -> dict[str, Any]:
    data = item_data(item)
    return data if isinstance(data, dict) else {"use": data}


def _members(members: tuple[Member, ...]) -> list[Any]:
    def member_data(member: Member) -> Any:
        own = {key: value for key, value in (("count", member.count), ("weight", _exact(member.weight))) if value != 1}
        return _mapping(member.item) | own if own else item_data(member.item)

    return [member_data(member) for member in members]


def _exact(number: Fraction) -> int | str:
    return int(number) if number.denominator == 1 else str(number)


def _given(values: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in values.items() if value is not None}


def _modifiers(length: float | None, repair: float | None) -> dict[str, str]:
    return {
        key: f"{value!r} {unit}"
        for key, value, unit in (("length", length, "m"), ("repair", repair, "h"))
        if value is not None
    }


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
