"""A network that has no positions: as a comb where it is nearly a tree, and else as a mesh."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import networkx
import numpy as np

from blastnet.report.drawing.layout.comb import comb
from blastnet.report.drawing.layout.stress import stress_layout
from blastnet.report.drawing.scene import Point
from blastnet.solve.pair import Floats

_FEWEST_FOR_A_COMB_WITH_LOOPS = 16
_SHORT_LINK, _SLACK_FOR_EACH_NODE = 3.0, 0.4
_PAGE_SHAPE = 1.5


@dataclass
class Schematic:
    """A row of `points` for each node, with neighbours about 1 apart. `bends` are by a link's ends, in that order."""

    points: Floats
    bends: dict[tuple[int, int], Floats] = field(default_factory=dict)


def schematic(graph: "networkx.Graph[int]", roots: Sequence[int], flat: bool = False) -> Schematic:
    """For a graph on 0 to n - 1. With `flat` it lies along the page, whatever its shape, and starts on the left."""
    joined = graph.copy()
    pieces = sorted(networkx.connected_components(graph), key=min)
    starts = [next((root for root in roots if root in piece), min(piece)) for piece in pieces]
    joined.add_edges_from(zip(starts, starts[1:], strict=False))
    children: dict[int, list[int]] = {node: [] for node in graph}
    parent = dict(networkx.bfs_predecessors(joined, starts[0]))
    for child, above in parent.items():
        children[above].append(child)
    combed = comb(starts[0], children)
    closing = [(a, b) for a, b in graph.edges if parent.get(a) != b and parent.get(b) != a]
    slack = sum(max(math.dist(combed.at[a], combed.at[b]) - _SHORT_LINK, 0) for a, b in closing)
    if closing and (len(graph) < _FEWEST_FOR_A_COMB_WITH_LOOPS or slack > _SLACK_FOR_EACH_NODE * len(graph)):
        return Schematic(_lying(stress_layout(joined), starts[0], flat))
    along, across = combed.extent
    # A trunk with long branches hangs down the page, as a shaft does.
    hangs = along < across if flat else _misfit(across, along) <= 2 * _misfit(along, across) and across > 1

    def turned(points: Sequence[Point]) -> Floats:
        return np.array(points)[:, :: -1 if hangs else 1]

    bends = {(parent[node], node): turned(points) for node, points in combed.bends.items()}
    return Schematic(turned([combed.at[node] for node in graph]), bends)


def _misfit(width: float, height: float) -> float:
    shape = (width + 1) / (height + 1) / _PAGE_SHAPE
    return max(shape, 1 / shape)


def _lying(points: Floats, start: int, from_start: bool) -> Floats:
    """Its long way across the page, or else the way from `start` to its middle; `start` is on the left."""
    points = points - points.mean(axis=0)
    x, y = -points[start]
    if from_start and math.hypot(x, y) > 0.3:
        points = points @ np.array([[x, -y], [y, x]]) / math.hypot(x, y)
    else:
        points = points @ np.linalg.eigh(points.T @ points)[1][:, ::-1]
    side = next((row for row in points if abs(row[1]) > 0.1), points[start])
    return np.asarray(points * [-1 if points[start, 0] > 0 else 1, -1 if side[1] > 0 else 1])
