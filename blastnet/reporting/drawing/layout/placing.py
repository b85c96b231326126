"""Which layout a network gets, and its size on the page."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence

import networkx
import numpy as np
from scipy.spatial import KDTree

from blastnet.analysis.explain.page_contents import MOST_LINKS_DRAWN
from blastnet.model.items import CrossedTies, Layout, Network, Pattern
from blastnet.model.layouts import link_count
from blastnet.reporting.drawing.layout.grids import placed_ladder, placed_pattern
from blastnet.reporting.drawing.layout.levels import Level, by_levels, levels_of
from blastnet.reporting.drawing.layout.placed import Placed
from blastnet.reporting.drawing.layout.schematic import Schematic, schematic
from blastnet.reporting.drawing.layout.stress import aside
from blastnet.reporting.drawing.scene import MUTED, PALE, Point, Rectangle, Shape, Text, lettering, text_width
from blastnet.solve.pair import Floats

_MOST_TRUNKS = 60
_PAGE, _WIDEST = 900, 2600
_LEAST_PITCH, _MOST_PITCH = 24, 140
_LONGEST_NAME = 24
_BORDER = np.array([64, 36])


def place(layout: Layout, may_have_levels: bool = True) -> Placed | None:
    """Positions on the page for a layout, or None if it is too large to draw.

    `may_have_levels` is False for a bench, whose heights are those of collars.
    """
    if isinstance(layout, CrossedTies):
        return placed_ladder(layout) if layout.trunks <= _MOST_TRUNKS else None
    if link_count(layout) > MOST_LINKS_DRAWN:
        return None
    return placed_pattern(layout) if isinstance(layout, Pattern) else _network(layout, may_have_levels)


def _network(network: Network, may_have_levels: bool) -> Placed:
    ends = (end for link in network.links for end in (link.tail, link.head))
    names = list(dict.fromkeys([*network.sources, *ends, *network.targets]))
    number = {name: place for place, name in enumerate(names)}
    graph: networkx.Graph[int] = networkx.empty_graph(len(names))
    for written, link in enumerate(network.links):
        if link.tail != link.head and not graph.has_edge(number[link.tail], number[link.head]):
            across = _line(link.tail) != _line(link.head)
            alike = re.sub(r"\d+", "", link.tail) == re.sub(r"\d+", "", link.head)
            trunk = 2 * (across and alike) + (link.tail not in network.targets and link.head not in network.targets)
            graph.add_edge(number[link.tail], number[link.head], written=written, across=across, trunk=trunk)
    given = {number[name]: position for name, position in network.positions.items() if name in number}
    plan = _around(graph, given) if len(given) > len(names) / 2 else None
    heights = [network.elevations.get(name, 0.0) for name in names]
    levels = levels_of(heights, insist=plan is None) if may_have_levels and len(set(heights)) > 1 else []
    if levels:
        laid = by_levels(graph, levels, None if plan is None else plan / _spacing(plan))
    else:
        laid = schematic(graph, range(len(network.sources))) if plan is None else Schematic(plan)
    factor, pitch = _fitted(laid.points)
    points = _parted(laid.points * factor, pitch)
    letters = lettering(float(np.ptp(points, axis=0).max()))
    margin = max((text_width(_height(level), letters) for level in levels), default=0.0)
    longest = max(text_width(name[:_LONGEST_NAME], letters) for name in names)
    border = np.maximum(_BORDER * letters / 11, [longest + 20, 0])
    shift = border + np.array([margin, 0]) - points.min(axis=0)
    points += shift
    width, height = (points.max(axis=0) + border).tolist()
    return Placed(
        network,
        {name: (x, y) for name, (x, y) in zip(names, points.tolist(), strict=True)},
        pitch,
        (width, height),
        False,
        list(_floors(levels, points, width, pitch, letters)),
        bends={
            (names[a], names[b]): [(x, y) for x, y in (turns * factor + shift).tolist()]
            for (a, b), turns in laid.bends.items()
        },
        metre=factor if plan is not None and network.in_metres and not levels else None,
    )


def _line(name: str) -> str:
    """The first number in a name mostly tells its level, row or branch."""
    return found[0] if (found := re.search(r"\d+", name)) else ""


def _floors(levels: Sequence[Level], points: Floats, width: float, pitch: float, letters: float) -> Iterator[Shape]:
    reach = min(pitch * 0.45, 26)
    for level in levels:
        top, bottom = float(points[level.nodes, 1].min()), float(points[level.nodes, 1].max())
        yield Rectangle((0, top - reach), (width, bottom - top + 2 * reach), PALE, rounding=4)
        yield Text((6, (top + bottom) / 2 + letters * 0.35), _height(level), letters, colour=MUTED)


def _height(level: Level) -> str:
    return " to ".join(dict.fromkeys(f"{round(height):,}" for height in (level.highest, level.lowest))) + " m"


def _around(graph: "networkx.Graph[int]", given: Mapping[int, Point]) -> Floats:
    """The given positions, north up; each other node goes beside the middle of its neighbours."""
    found = {node: np.array([x, -y]) for node, (x, y) in given.items()}
    known = np.array(list(found.values()))
    step = _spacing(known)
    inward = [node for layer in networkx.bfs_layers(graph, list(given)) for node in layer if node not in given]
    for turn, node in enumerate(inward):
        near = [found[other] for other in graph[node] if other in found]
        found[node] = np.mean(near, axis=0) + aside(turn) * step * (0.8 if len(near) == 1 else 0.3)
    for turn, node in enumerate(node for node in graph if node not in found):
        found[node] = np.array([known[:, 0].min() + turn % 20 * step, known[:, 1].max() + (2 + turn // 20) * step])
    return np.array([found[node] for node in graph], float)


def _spacing(points: Floats) -> float:
    size = float(np.abs(points).max()) or 1.0
    apart = np.unique(points / size, axis=0)
    if len(apart) == 1:
        return 1.0
    return size * (float(np.quantile(np.asarray(KDTree(apart).query(apart, k=2)[0])[:, 1], 0.3)) or 1.0)


def _fitted(points: Floats) -> tuple[float, float]:
    """The scale, and the pitch at it: a page wide, or wider if that would crowd the nodes."""
    spacing, extent = _spacing(points), float(np.ptp(points, axis=0).max()) or 1.0
    wanted = min(max(_PAGE / extent, _LEAST_PITCH / spacing), _MOST_PITCH / spacing)
    factor = min(wanted, (_WIDEST if len(points) > 30 else _PAGE * 1.3) / extent)
    return factor, spacing * factor


def _parted(points: Floats, pitch: float) -> Floats:
    """Nodes at one spot go round it."""
    seen: dict[tuple[float, ...], int] = {}
    for point in points:
        key = tuple(point.round())
        turn = seen[key] = seen.get(key, -1) + 1
        if turn:
            point += aside(turn) * 0.3 * pitch * math.sqrt(turn)
    return points
