"""A networkx graph as the data of a network file. docs/python.md lists the attributes."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator, Mapping
from typing import TYPE_CHECKING, Any

from blastnet.loading.text.measures import elevation
from blastnet.loading.text.python_data import scalar_text
from blastnet.loading.text.values import BadValue
from blastnet.model.data import escaped
from blastnet.model.limits import checkpoint
from blastnet.model.problems import refusal

if TYPE_CHECKING:
    import networkx

_FIGURES = ("via", "fails", "works")
_OF_A_NODE_WITH_AIR = ("elevation", "demand", "needs", "shed", "leak", "compressors")
_OF_AN_EDGE_WITH_SETTINGS = ("diameter", "roughness", "valves", "delay", "scatter")
"""Graphs have attributes of these names for other purposes, so they count only with `air`, `timing` or `isolation`."""


def graph_data(
    graph: networkx.Graph[Any],
    sources: Iterable[Hashable] | None,
    targets: Iterable[Hashable] | None,
    via: object,
    given: Mapping[str, object],
) -> dict[str, Any]:
    """`given` holds `success` and top-level keys; where one is None, the graph's own attribute is used."""
    if len({_name(node) for node in graph}) < len(graph):
        raise refusal("defined-twice", "two nodes read alike as text, such as 7 and '7'; relabel one")
    own = {
        key: found
        for key, value in given.items()
        if (found := graph.graph.get(key) if value is None else value) is not None
    }
    starts, chosen = _chosen(graph, sources, "source"), _chosen(graph, targets, "target")
    items = (
        targets
        if isinstance(targets, Mapping)
        else {node: graph.nodes.get(node, {}).get("target_via") for node in chosen}
    )
    settings = _settings(graph.graph)
    network = settings | {
        "sources": [escaped(_name(node)) for node in starts],
        "targets": {_name(node): items[node] for node in chosen},
        "success": own.pop("success", "all"),
        "nodes": dict(_nodes(graph, {*chosen, *starts}, bool(settings))),
        "links": list(_links(graph, via, bool(settings))),
    }
    return _evidence(graph.graph) | own | {"system": {"network": network}}


def _settings(attributes: Mapping[str, Any]) -> dict[str, Any]:
    found = {key: own for key in ("air", "timing") if isinstance(own := attributes.get(key), Mapping)}
    return found | ({"isolation": "valves"} if str(attributes.get("isolation")) == "valves" else {})


def _evidence(attributes: Mapping[str, Any]) -> dict[str, Any]:
    """A graph's `groups`, `records` and `uses_per_year`.

    The first two are common words, so they are taken only if they have the form that a network file gives them.
    """
    groups, records = attributes.get("groups"), attributes.get("records")
    is_ours = {
        "groups": isinstance(groups, Mapping)
        and any(isinstance(group, Mapping) and "of" in group for group in groups.values()),
        "records": isinstance(records, Mapping) and "uses" in records,
        "uses_per_year": attributes.get("uses_per_year") is not None,
    }
    return {key: attributes[key] for key, ours in is_ours.items() if ours}


def _name(node: Hashable) -> str:
    return (scalar_text(node) if isinstance(node, bool) else None) or str(node)


def _chosen(graph: networkx.Graph[Any], given: Iterable[Hashable] | None, role: str) -> list[Hashable]:
    if given is None:
        found = [node for node, attributes in graph.nodes.items() if attributes.get(role)]
    else:
        found = [given] if isinstance(given, str) or given in graph else list(given)
    if not found:
        raise refusal(
            "missing-key", f"the graph has no {role}s; pass `{role}s=`, or give nodes the attribute `{role}=True`"
        )
    return found


def _item(attributes: Mapping[str, Any], what: str) -> Any:
    given = [key for key in _FIGURES if attributes.get(key) is not None]
    if len(given) > 1:
        raise refusal("conflicting-keys", f"{what} has both `{given[0]}` and `{given[1]}`; keep one")
    return None if not given else attributes["via"] if given == ["via"] else {given[0]: attributes[given[0]]}


def _nodes(
    graph: networkx.Graph[Any], named: set[Hashable], with_settings: bool
) -> Iterator[tuple[str, dict[str, Any]]]:
    for node, attributes in graph.nodes(data=True):
        own = {"via": _item(attributes, f"the node {node!r}")}
        if (position := attributes.get("pos")) is not None and not isinstance(position, str):
            own["at"] = list(position)[:2]
        if isinstance(label := attributes.get("label"), str):
            own["label"] = label
        if attributes.get("live_at") is not None:
            own["live_at"] = attributes["live_at"]
        if with_settings:
            own |= {key: attributes[key] for key in _OF_A_NODE_WITH_AIR if attributes.get(key) is not None}
        elif _is_elevation(attributes.get("elevation")):
            own["elevation"] = attributes["elevation"]
        if (own["via"] is not None or len(own) > 1) and (node in named or graph.degree[node]):
            yield _name(node), own


def _is_elevation(value: object) -> bool:
    try:
        return isinstance(value, str) and elevation(value) is not None
    except BadValue:
        return False


def _links(graph: networkx.Graph[Any], default: object, with_settings: bool) -> Iterator[dict[str, Any]]:
    unpaired: dict[tuple[Hashable, Hashable, Any], list[dict[str, Any]]] = {}
    keys = ("name", "length", *(_OF_AN_EDGE_WITH_SETTINGS if with_settings else ()))
    for tail, head, attributes in graph.edges(data=True):
        checkpoint()
        what = f"the edge from {tail!r} to {head!r}"
        link = {key: attributes[key] for key in keys if attributes.get(key) is not None}
        link["via"] = default if (item := _item(attributes, what)) is None else item
        if link["via"] is None:
            raise refusal(
                "missing-figure",
                f"{what} has no failure figure; give it `fails`, `works` or `via`, or pass `via=` for all edges",
            )
        both_ways = attributes.get("both_ways", False) if graph.is_directed() else True
        if graph.is_directed() and both_ways:
            if twins := unpaired.get((head, tail, link.get("name"))):
                if twins.pop(0) != link:
                    raise refusal(
                        "conflicting-keys",
                        f"{what} and its opposite are one two-way link, but their figures differ; make them alike",
                    )
                continue
            unpaired.setdefault((tail, head, link.get("name")), []).extend([link] if tail != head else [])
        yield link | {"from": escaped(_name(tail)), "to": escaped(_name(head)), "both_ways": both_ways}
