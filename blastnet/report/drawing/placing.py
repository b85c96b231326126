"""Where a layout's nodes go on the page."""

import math
import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from itertools import pairwise

import networkx
import numpy as np
from scipy.spatial import KDTree

from blastnet.model.items import CrossedTies, Layout, Network, Pattern
from blastnet.model.layouts import expand, ladder_stretch, link_count
from blastnet.report.drawing.scene import MUTED, PALE, RULE, Line, Point, Rectangle, Shape, Text
from blastnet.solve.pair import Floats

MOST_LINKS_DRAWN = 40_000
_WHOLE_LADDER, _LADDER_END, _MOST_TRUNKS = 20, 7, 60
_COLUMNS_IN_A_BAND, _WIDEST = 100, 2600
_MOST_FOR_STRESS = 400


@dataclass
class Placed:
    """`pitch` is the usual distance between neighbours. `backdrop` goes under the links.

    A grid names its nodes along its edges; where a long one is folded, `band` says which fold each node is in.
    """

    network: Network
    at: Mapping[str, Point]
    pitch: float
    size: Point
    is_grid: bool
    backdrop: list[Shape] = field(default_factory=list)
    band: Mapping[str, int] = field(default_factory=dict)


def place(layout: Layout) -> Placed | None:
    """None if there is too much to draw."""
    if isinstance(layout, CrossedTies):
        return _ladder(layout) if layout.trunks <= _MOST_TRUNKS else None
    if link_count(layout) > MOST_LINKS_DRAWN:
        return None
    return _pattern(layout) if isinstance(layout, Pattern) else _network(layout)


def _ladder(ladder: CrossedTies) -> Placed:
    """A hole is a pale band across the trunks. The ends and the first tie are shown, and the rest is elided."""
    last, pitch = ladder.holes, 58.0
    shown = {*range(1, _LADDER_END + 1), *range(last - _LADDER_END + 1, last + 1)}
    shown |= {*range(ladder.every - 1, ladder.every + 3)}
    holes = [*range(1, last + 1)] if last <= _WHOLE_LADDER else sorted(hole for hole in shown if 1 <= hole <= last)
    rows = [36 + pitch * 0.9 * trunk for trunk in range(ladder.trunks + 1)]
    backdrop: list[Shape] = [Text((0, y + 4), f"trunk {n}", 11, colour=MUTED) for n, y in enumerate(rows) if n]
    columns = {1: 78.0}
    for hole, after in pairwise(holes):
        x = columns[hole]
        columns[after] = x + (pitch if after == hole + 1 else 2.9 * pitch)
        if after > hole + 1:
            backdrop += [Line(((x, y), (columns[after], y)), RULE, dashed=True) for y in rows[1:]]
            words = f"{after - hole - 1:,} more"
            backdrop.append(Text(((x + columns[after]) / 2, rows[0] + 4), words, 11, "middle", MUTED))
    at: dict[str, Point] = {}
    for number, (hole, x) in enumerate(columns.items()):
        backdrop.append(Rectangle((x - 11, rows[0]), (22, rows[-1] - rows[0] + 13), PALE, rounding=10))
        if hole < 100_000 or (len(holes) - number) % 2:
            backdrop.append(Text((x, 18), f"h{hole}", 11, "middle"))
        at |= {f"t{trunk}h{hole}" if trunk else f"h{hole}": (x, y) for trunk, y in enumerate(rows)}
    stretch = ladder_stretch(ladder, holes)
    links = tuple(link for link in stretch.links if link.head in at and link.head not in stretch.targets)
    return Placed(replace(stretch, links=links), at, pitch, (columns[last] + 40, rows[-1] + 16), True, backdrop)


def _pattern(pattern: Pattern) -> Placed:
    rows, holes = pattern.rows, pattern.holes_per_row
    columns = math.ceil(holes / math.ceil(holes / _COLUMNS_IN_A_BAND))
    pitch = min(max(1100 / max(columns, rows), 22), 60)
    left, fold = 54, rows * pitch + 40
    every = 1 if pitch > 30 else 5
    at, band = {}, {}
    backdrop: list[Shape] = []
    for hole in range(1, holes + 1):
        number, column = divmod(hole - 1, columns)
        x, top = left + column * pitch, number * fold + 16
        if hole % every == 0 or not column:
            backdrop.append(Text((x, top - 4), f"h{hole}", 10, "middle", MUTED))
        for row in range(1, rows + 1):
            y = top + 20 + (row - 1) * pitch
            at[f"r{row}h{hole}"], band[f"r{row}h{hole}"] = (x, y), number
            if not column:
                backdrop.append(Text((left - 22, y + 4), f"r{row}", 10, "end", MUTED))
    size = left + (columns - 1) * pitch + 24, max(y for _, y in at.values()) + 18
    return Placed(expand(pattern), at, pitch, size, True, backdrop, band)


def _network(network: Network) -> Placed:
    names = list(
        dict.fromkeys([*network.sources, *(end for link in network.links for end in link[1:3]), *network.targets])
    )
    number = {name: place for place, name in enumerate(names)}
    graph: networkx.Graph[int] = networkx.empty_graph(len(names))
    graph.add_edges_from((number[link.tail], number[link.head]) for link in network.links if link.tail != link.head)
    given = {number[name]: position for name, position in network.positions.items() if name in number}
    points = _around(graph, given) if len(given) > len(names) / 2 else _laid_out(graph)
    wanted = 120.0 if len(names) <= 30 else 70.0 if len(names) <= 150 else 26.0
    points, pitch = _scaled(points, wanted)
    border = np.array([110, 34] if len(names) <= 150 else [70, 26])
    points += border
    width, height = points.max(axis=0) + border
    at = {name: (x, y) for name, (x, y) in zip(names, points.tolist(), strict=True)}
    return Placed(network, at, pitch, (float(width), float(height)), False)


def _around(graph: "networkx.Graph[int]", given: Mapping[int, Point]) -> Floats:
    """The given positions, north up; each other node goes beside the middle of its neighbours."""
    found = {node: np.array([x, -y]) for node, (x, y) in given.items()}
    known = np.array(list(found.values()))
    step = _spacing(known)
    inward = [node for layer in networkx.bfs_layers(graph, list(given)) for node in layer if node not in given]
    for turn, node in enumerate(inward):
        near = [found[other] for other in graph[node] if other in found]
        found[node] = np.mean(near, axis=0) + _aside(turn) * step * (0.8 if len(near) == 1 else 0.3)
    for turn, node in enumerate(node for node in graph if node not in found):
        found[node] = np.array([known[:, 0].min() + turn % 20 * step, known[:, 1].max() + (2 + turn // 20) * step])
    return np.array([found[node] for node in graph], float)


def _aside(turn: int) -> Floats:
    """Directions a golden angle apart, so that no two coincide."""
    return np.array([math.cos(2.4 * turn + 1), math.sin(2.4 * turn + 1)])


def _laid_out(graph: "networkx.Graph[int]") -> Floats:
    """Lying flat, with node 0, a source, on the left. Pieces that are not tied in are kept close to the rest."""
    joined = graph.copy()
    joined.add_edges_from((0, min(piece)) for piece in networkx.connected_components(graph) if 0 not in piece)
    points = np.array(_graphviz(joined) or _networkx(joined), float)
    points -= points.mean(axis=0)
    points = points @ np.linalg.eigh(points.T @ points)[1][:, ::-1]
    return np.asarray(points * np.where(points[0] > 0, -1, 1))


def _graphviz(graph: "networkx.Graph[int]") -> Sequence[Sequence[float]] | None:
    """It sees numbers only, never a user's names. Its wheel needs system libraries that a machine may lack."""
    try:
        from pygraphviz import AGraph

        drawn = AGraph(splines="none", overlap="true")
        drawn.node_attr.update(shape="point", label="")
        drawn.add_nodes_from(graph)
        drawn.add_edges_from(graph.edges)
        with _hushed():
            drawn.layout("sfdp" if len(graph) > _MOST_FOR_STRESS else "neato")
        return [[float(part) for part in drawn.get_node(node).attr["pos"].split(",")] for node in graph]
    except (ImportError, OSError, ValueError):
        return None


@contextmanager
def _hushed() -> Iterator[None]:
    """The wheel's sfdp always prints an error about overlap removal, which is not asked of it."""
    kept = os.dup(2)
    try:
        with open(os.devnull, "wb") as nowhere:
            os.dup2(nowhere.fileno(), 2)
        yield
    finally:
        os.dup2(kept, 2)
        os.close(kept)


def _networkx(graph: "networkx.Graph[int]") -> Sequence[Sequence[float]]:
    small = len(graph) <= _MOST_FOR_STRESS
    found = networkx.kamada_kawai_layout(graph) if small else networkx.spring_layout(graph, iterations=20, seed=0)
    return [list(found[node]) for node in graph]


def _spacing(points: Floats) -> float:
    apart = np.unique(points, axis=0)
    return float(np.quantile(np.asarray(KDTree(apart).query(apart, k=2)[0])[:, 1], 0.3)) if len(apart) > 1 else 1.0


def _scaled(points: Floats, wanted: float) -> tuple[Floats, float]:
    points = points / (np.abs(points).max() or 1.0)
    spacing, extent = _spacing(points), float(np.ptp(points, axis=0).max()) or 1.0
    factor = min(wanted / spacing, (_WIDEST if len(points) > 30 else 1300) / extent)
    points, pitch = points * factor, spacing * factor
    seen: dict[tuple[int, ...], int] = {}
    for point in points:
        key = tuple(point.round().astype(int))
        turn = seen[key] = seen.get(key, -1) + 1
        point += _aside(turn) * 0.3 * pitch * math.sqrt(turn)
    return points - points.min(axis=0), pitch
