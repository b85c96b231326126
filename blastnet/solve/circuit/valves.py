"""A network with `isolation: valves`, as an ordinary one.

A segment works or fails as a whole. Where air that enters it anywhere reaches all of it, it becomes one node that can
fail, and its valves become links that cannot. Otherwise, as with a check valve inside it, it keeps its nodes, and is an
element that every link into it needs.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace

from blastnet.solve.circuit.gates import PERFECT, AllOf, Edge, Gate, Graph, Named, counted


def isolated(
    graph: Graph, of_node: Sequence[int], of_edge: Sequence[int | None], split: set[int], add: Callable[[Gate], int]
) -> Graph:
    """`of_node` and `of_edge` give segments; the supply's edges have none, and `of_node[0]` is its own."""
    nodes: dict[int, list[int]] = {}
    for node, segment in enumerate(of_node):
        nodes.setdefault(segment, []).append(node)
    needs: dict[int | None, list[int]] = {}
    for node, gate in graph.node_gates:
        needs.setdefault(of_node[node], []).append(gate)
    edges = []
    for edge, own in zip(graph.edges, of_edge, strict=True):
        if own in nodes:
            needs.setdefault(own, []).append(edge.gate)
        edges.append(edge._replace(gate=PERFECT) if own in nodes else edge)
    gates = {
        segment: add(AllOf(counted(failing)))
        for segment in nodes
        if (failing := [gate for gate in needs.get(segment, ()) if gate != PERFECT])
    }
    whole = nodes.keys() - split
    merged = [nodes[segment][0] if segment in whole else node for node, segment in enumerate(of_node)]
    shared = {one: add(Named("element", "", ((gate, 1),))) for one, gate in gates.items() if one not in whole}
    kept = []
    for tail, head, both_ways, gate in edges:
        if merged[tail] != merged[head]:
            entered = (of_node[end] for end in (head, tail)[: 1 + both_ways] if of_node[tail] != of_node[head])
            more = [shared[segment] for segment in entered if segment in shared]
            kept.append(
                Edge(merged[tail], merged[head], both_ways, add(AllOf(counted([gate, *more]))) if more else gate)
            )
    return replace(
        graph,
        edges=tuple(kept),
        node_gates=tuple((nodes[segment][0], gate) for segment, gate in gates.items() if segment in whole),
        targets=tuple((merged[node], gate) for node, gate in graph.targets),
    )
