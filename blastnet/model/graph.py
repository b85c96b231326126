"""The networkx view of a model. `load.from_networkx` reads the same attributes back."""

from __future__ import annotations

from typing import Any, Protocol, TypeAlias

import networkx

from blastnet.model.common_cause import Group
from blastnet.model.data import groups_data, item_data, link_item, network_settings, node_data, pipe_data, success_data
from blastnet.model.flatten import system_network
from blastnet.model.frozen import FrozenMap
from blastnet.model.items import Fixed, Item
from blastnet.model.limits import checkpoint

Graph: TypeAlias = "networkx.MultiDiGraph[str, dict[str, Any], dict[str, Any]]"


class Counted(Protocol):
    @property
    def uses(self) -> int: ...
    @property
    def failed(self) -> int: ...


class Described(Protocol):
    """What the view needs of a `Model`, which in turn offers the view."""

    @property
    def name(self) -> str | None: ...
    @property
    def system(self) -> Item | None: ...
    @property
    def mission(self) -> float | None: ...
    @property
    def parts(self) -> FrozenMap[Item]: ...
    @property
    def elements(self) -> FrozenMap[Item]: ...
    @property
    def groups(self) -> FrozenMap[Group]: ...
    @property
    def uses_per_year(self) -> float | None: ...
    @property
    def records(self) -> Counted | None: ...


def system_graph(model: Described) -> Graph:
    graph: Graph = networkx.MultiDiGraph()
    if model.name:
        graph.graph["name"] = model.name
    if model.system is None:
        return graph
    network = system_network(model.system, model.parts, model.elements)
    graph.graph["success"] = success_data(network.success)
    for key, definitions in (("parts", model.parts), ("elements", model.elements)):
        graph.graph[key] = {name: item_data(item) for name, item in definitions.items()}
    if model.mission is not None:
        graph.graph["mission"] = f"{model.mission!r} h"
    graph.graph.update(network_settings(network), **_evidence(model))
    graph.add_nodes_from(network.sources, source=True)
    for name, own in network.targets.items():
        graph.add_node(name, target=True, **({"target_via": item_data(own)} if own else {}))
    for link in network.links:
        checkpoint()
        name, tail, head, both_ways = str(link.name), link.tail, link.head, link.both_ways
        # Both arcs of a two-way link have its name as their key: they are one thing.
        for start, end in ((tail, head), (head, tail))[: 1 + both_ways]:
            graph.add_edge(
                start,
                end,
                name,
                name=name,
                both_ways=both_ways,
                **_figure(link_item(link, network)),
                **pipe_data(link, network),
            )
    for name, own in network.nodes.items():
        graph.nodes[name].update(_figure(own))
    for name, position in network.positions.items():
        graph.nodes[name]["pos"] = position
    for name, attributes in graph.nodes.items():
        attributes.update((key, own) for key, own in node_data(network, name).items() if key not in ("via", "at"))
    return graph


def _evidence(model: Described) -> dict[str, Any]:
    records = model.records and {"uses": model.records.uses, "failed": model.records.failed}
    given = {"groups": groups_data(model.groups), "uses_per_year": model.uses_per_year, "records": records}
    return {key: value for key, value in given.items() if value}


def _figure(item: Item) -> dict[str, Any]:
    """Exactly one of `fails`, `works` and `via`."""
    data: dict[str, Any] = item_data(item) if isinstance(item, Fixed) else {"via": item_data(item)}
    return data
