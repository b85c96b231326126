"""Blocks that a network needs, and blocks that are enough for it. Each uses a link once at most, so it is a true
block."""

import math
from collections.abc import Collection, Mapping

from blastnet.solve.budget import Budget
from blastnet.solve.circuit.gates import BROKEN, PERFECT, Graph, Threshold, counted
from blastnet.solve.circuit.reduce import GateList

_MOST_ROUTES = 4


class _Arcs:
    """Each node's arcs, as (the other end, edge)."""

    def __init__(self, graph: Graph, budget: Budget) -> None:
        self.budget = budget
        self.out: dict[int, list[tuple[int, int]]] = {}
        self.into: dict[int, list[tuple[int, int]]] = {}
        for number, (tail, head, both_ways, _) in enumerate(graph.edges):
            for start, end in ((tail, head), (head, tail))[: 1 + both_ways]:
                self.out.setdefault(start, []).append((end, number))
                self.into.setdefault(end, []).append((start, number))
        budget.tick()

    def search(
        self, edges_used: Collection[int] = (), nodes_used: Collection[int] = ()
    ) -> dict[int, tuple[int, int, int]]:
        """Breadth first from the supply: each node's distance, and the node and the edge that it was reached by."""
        found, queue = {0: (0, 0, -1)}, [0]
        for node in queue:
            for head, edge in self.out.get(node, ()):
                if head not in found and edge not in edges_used and head not in nodes_used:
                    found[head] = found[node][0] + 1, node, edge
                    queue.append(head)
        self.budget.tick()
        return found


def necessary(graph: Graph, failures: Mapping[int, float], gates: GateList, budget: Budget) -> int:
    """Cuts that share no link, the likeliest first: the links between two distances, and those into a needed target."""
    arcs = _Arcs(graph, budget)
    reached = arcs.search()
    distances = sorted(reached[node][0] for node, _ in graph.targets if node in reached)
    if len(distances) < graph.need:
        return BROKEN
    layers: list[list[int]] = [[] for _ in range(distances[graph.need - 1])]
    for node, (distance, _, _) in reached.items():
        if distance < len(layers):
            layers[distance] += [edge for head, edge in arcs.out.get(node, ()) if reached[head][0] > distance]
    needed = {node for node, _ in graph.targets if node} if graph.need == len(graph.targets) else set()
    cuts = [*layers, *([edge for _, edge in arcs.into[node]] for node in sorted(needed))]
    cuts.sort(key=lambda cut: -math.prod(failures[graph.edges[edge].gate] for edge in cut))
    used: set[int] = set()
    blocks = [_enough_items(graph, [gate for _, gate in graph.targets], gates)]
    for cut in cuts:
        if used.isdisjoint(cut):
            used.update(cut)
            blocks.append(gates.any_of(graph.edges[edge].gate for edge in cut))
    return gates.all_of(blocks)


def sufficient(graph: Graph, gates: GateList, budget: Budget) -> list[int]:
    """Every node on the way is fed from one that is nearer; or, for one target, any of some routes that share
    nothing."""
    arcs, node_gates = _Arcs(graph, budget), dict(graph.node_gates)
    rank = {node: place for place, node in enumerate(arcs.search())}
    targets = sorted((entry for entry in graph.targets if entry[0] in rank), key=lambda entry: rank[entry[0]])
    targets = targets[: graph.need]
    if len(targets) < graph.need:
        return []
    pending = list(dict.fromkeys(node for node, _ in targets if node))
    seen, blocks = {0, *pending}, [gate for _, gate in targets]
    for node in pending:
        feeds = [(tail, edge) for tail, edge in arcs.into[node] if rank.get(tail, math.inf) < rank[node]]
        blocks += [gates.any_of(graph.edges[edge].gate for _, edge in feeds), node_gates.get(node, PERFECT)]
        pending += [tail for tail in dict.fromkeys(tail for tail, _ in feeds) if tail not in seen]
        seen.update(tail for tail, _ in feeds)
    found = [gates.all_of(blocks)]
    if graph.need == 1:
        end, own = targets[0]
        routes: list[int] = []
        edges_used: set[int] = set()
        nodes_used: set[int] = set()
        while len(routes) < _MOST_ROUTES and end in (reached := arcs.search(edges_used, nodes_used)):
            node, route = end, []
            while node:
                _, node, edge = reached[node]
                route += [graph.edges[edge].gate, node_gates.get(node, PERFECT)]
                edges_used.update([edge] * (graph.edges[edge].gate != PERFECT))
                nodes_used.update([node] * (node in node_gates))
            routes.append(gates.all_of(route))
        found.append(gates.all_of([gates.any_of(routes), node_gates.get(end, PERFECT), own]))
    return found


def _enough_items(graph: Graph, items: list[int], gates: GateList) -> int:
    inputs = counted(items)
    return gates.add(Threshold(inputs, (1,) * len(inputs), graph.need))
