"""A network that has no positions: as a comb where it is nearly a tree, and else as a mesh."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

import networkx
import numpy as np

from blastnet.model.limits import checkpoint
from blastnet.reporting.drawing.layout.comb import LEAVES_IN_A_FAN, MOST_IN_AN_ARC, Comb, comb
from blastnet.reporting.drawing.layout.stress import stress_layout
from blastnet.reporting.drawing.scene import Point
from blastnet.solve.pair import Floats

_FEWEST_FOR_LOOPS, _ROOM_FOR_EACH_NODE = 16, 6
_SHORT_LINK, _SLACK_FOR_EACH_NODE = 3.0, 0.4
_PAGE_SHAPE, _FAN_SPREAD = 1.5, 0.9 * math.pi


@dataclass
class Schematic:
    """A row of `points` for each node, with neighbours about 1 apart. `bends` are by a link's ends, in that order."""

    points: Floats
    bends: dict[tuple[int, int], Floats] = field(default_factory=dict)


def schematic(graph: "networkx.Graph[int]", roots: Sequence[int], flat: bool = False) -> Schematic:
    """Positions for a graph whose nodes are 0 to n - 1. With `flat` it lies along the page, starting on the left.

    Each edge says where it was `written` in the file, whether by its ends' names it goes `across` between lines, and
    how much it looks like part of a `trunk`.
    """
    joined = graph.copy()
    pieces = sorted(networkx.connected_components(graph), key=min)
    starts = [next((root for root in roots if root in piece), min(piece)) for piece in pieces]
    joined.add_edges_from(pairwise(starts), written=-1, across=False, trunk=0)
    has_loops = joined.number_of_edges() >= len(joined)
    tries = [_combed(joined, starts[0], parent) for parent in _spanning_trees(joined, starts[0], has_loops)]
    slack, combed, parent = min(tries, key=lambda piece: piece[0])
    along, across = combed.extent
    is_tangled = has_loops and (flat or len(graph) < _FEWEST_FOR_LOOPS or slack > _SLACK_FOR_EACH_NODE * len(graph))
    is_a_ring = joined.number_of_edges() == len(joined) and len(networkx.k_core(joined, 2)) > len(joined) / 3
    if is_tangled or is_a_ring or along * across > _ROOM_FOR_EACH_NODE * len(graph):
        return Schematic(_lying(_fanned(joined, stress_layout(joined)), starts[0], flat))
    # A trunk with long branches hangs down the page, as a shaft does.
    hangs = along < across if flat else _misfit(across, along) <= 2 * _misfit(along, across) and across > 1

    def turned(points: Sequence[Point]) -> Floats:
        return np.array(points)[:, :: -1 if hangs else 1]

    bends = {(parent[node], node): turned(points) for node, points in combed.bends.items()}
    return Schematic(turned([combed.at[node] for node in graph]), bends)


def _spanning_trees(graph: "networkx.Graph[int]", root: int, has_loops: bool) -> Iterator[dict[int, int]]:
    """Each node's parent: by the shortest ways; by the links written first; and by those within a named line first."""
    if not has_loops:
        yield _parents(graph, root)
        return
    steps = networkx.single_source_shortest_path_length(graph, root)
    links = sorted(graph.edges, key=lambda ends: graph.edges[ends]["written"])
    onward = [(a, b) if steps[a] < steps[b] else (b, a) for a, b in links if steps[a] != steps[b]]
    yield dict(sorted({child: above for above, child in reversed(onward)}.items()))
    for order in (
        links,
        sorted(links, key=lambda ends: (graph.edges[ends]["across"], steps[ends[0]] + steps[ends[1]])),
    ):
        checkpoint()
        ranked: networkx.Graph[int] = networkx.Graph()
        ranked.add_weighted_edges_from((a, b, rank) for rank, (a, b) in enumerate(order))
        yield _parents(networkx.minimum_spanning_tree(ranked), root)


def _parents(tree: "networkx.Graph[int]", root: int) -> dict[int, int]:
    return {child: above for above, child in networkx.bfs_edges(tree, root)}


def _combed(graph: "networkx.Graph[int]", root: int, parent: dict[int, int]) -> tuple[float, Comb, dict[int, int]]:
    """First comes the slack: by how much the links that close loops are longer than a short one."""
    children: dict[int, list[int]] = {node: [] for node in graph}
    for child, above in parent.items():
        children[above].append(child)
    combed = comb(root, children, {child: graph[child][above]["trunk"] for child, above in parent.items()})
    closing = [(a, b) for a, b in graph.edges if parent.get(a) != b and parent.get(b) != a]
    return sum(max(math.dist(combed.at[a], combed.at[b]) - _SHORT_LINK, 0) for a, b in closing), combed, parent


def _fanned(graph: "networkx.Graph[int]", points: Floats) -> Floats:
    """The leaves of a bunch go on an arc in the order in which they were written, on the side where they fell."""
    for hub in graph:
        leaves = sorted(node for node in graph[hub] if len(graph[node]) == 1)
        if LEAVES_IN_A_FAN <= len(leaves) <= MOST_IN_AN_ARC:
            spokes = points[leaves] - points[hub]
            x, y = spokes.mean(axis=0)
            spread = 2 * math.pi if len(leaves) == len(graph[hub]) else _FAN_SPREAD
            angles = math.atan2(y, x) + spread * ((np.arange(len(leaves)) + 0.5) / len(leaves) - 0.5)
            radius = np.linalg.norm(spokes, axis=1).mean()
            points[leaves] = points[hub] + radius * np.column_stack([np.cos(angles), np.sin(angles)])
    return points


def _misfit(width: float, height: float) -> float:
    shape = (width + 1) / (height + 1) / _PAGE_SHAPE
    return max(shape, 1 / shape)


def _lying(points: Floats, start: int, from_start: bool) -> Floats:
    """The points turned so that their long axis, or else the way from `start` to their middle, runs left to right."""
    points = points - points.mean(axis=0)
    x, y = -points[start]
    if from_start and math.hypot(x, y) > 0.3:
        points = points @ np.array([[x, -y], [y, x]]) / math.hypot(x, y)
    else:
        points = points @ np.linalg.eigh(points.T @ points)[1][:, ::-1]
    side = next((row for row in points if abs(row[1]) > 0.1), points[start])
    return np.asarray(points * [-1 if points[start, 0] > 0 else 1, -1 if side[1] > 0 else 1])
