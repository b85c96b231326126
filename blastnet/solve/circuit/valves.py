"""A network with `isolation: valves`, as an ordinary one.

A segment works or fails as a whole. Where air that enters it anywhere reaches all of it, it becomes one node that can
fail, and its valves become links that cannot. Otherwise, as with a check valve inside it, it keeps its nodes, and is an
element that every link into it needs.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace

from blastnet.model.walk import spread
from blastnet.solve.circuit.gates import PERFECT, AllOf, Edge, Gate, Graph, Named, counted


def isolated(graph: Graph, of_node: Sequence[int], of_edge: Sequence[int | None], add: Callable[[Gate], int]) -> Graph:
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
    whole = _reached_whole(edges, of_node, of_edge, nodes)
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


def _reached_whole(
    edges: Sequence[Edge], of_node: Sequence[int], of_edge: Sequence[int | None], nodes: dict[int, list[int]]
) -> set[int]:
    """The segments in which every node that air can enter by leads to all the others.

    A link with a valve at each end is no part of a segment, even if both its ends are in one.
    """
    onward: dict[int, list[int]] = {}
    back: dict[int, list[int]] = {}
    entries: dict[int, set[int]] = {}
    for (tail, head, both_ways, _), own in zip(edges, of_edge, strict=True):
        for start, end in ((tail, head), (head, tail))[: 1 + both_ways]:
            if of_node[start] == of_node[end] == own:
                onward.setdefault(start, []).append(end)
                back.setdefault(end, []).append(start)
            else:
                entries.setdefault(of_node[end], set()).add(end)

    def is_whole(segment: int) -> bool:
        first = [min(entries[segment])]
        return len(spread(first, onward)) == len(nodes[segment]) and entries[segment] <= spread(first, back)

    return {segment for segment in nodes if segment not in entries or is_whole(segment)}
