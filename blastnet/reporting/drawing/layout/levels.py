"""A mine as a stack of its levels, each seen from a little above."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

import networkx
import numpy as np

from blastnet.model.limits import checkpoint
from blastnet.reporting.drawing.layout.schematic import Schematic, schematic
from blastnet.solve.pair import Floats

_MOST_LEVELS, _BANDS_OF_A_RAMP = 24, 12
_SAME_LEVEL = 1 / 60
"""Of the whole depth: a floor is never quite flat."""
_SQUASH, _BETWEEN, _PLAN_DEPTH = 0.55, 1.3, 2.5
_PAGE_SHAPE, _MOST_STRETCH = 1.35, 7.0
_ON_A_SHAFT, _STEP_ASIDE = 0.15, 0.5


@dataclass(frozen=True)
class Level:
    nodes: list[int]
    highest: float
    lowest: float


def levels_of(elevations: Sequence[float], insist: bool) -> list[Level]:
    """A mine's levels, from the top down. Heights with no steps between them give none, unless `insist` is set."""
    heights = sorted(set(elevations), reverse=True)
    depth = heights[0] - heights[-1]
    tops = [heights[0], *(lower for upper, lower in pairwise(heights) if upper - lower > _SAME_LEVEL * depth)]
    levels = _split(elevations, tops)
    are_flat = all(level.highest - level.lowest <= depth / _BANDS_OF_A_RAMP for level in levels)
    if are_flat and len(levels) <= (_MOST_LEVELS if insist else min(_MOST_LEVELS, len(elevations) / 2)):
        return levels
    steps = [heights[0] - depth * band / _BANDS_OF_A_RAMP for band in range(_BANDS_OF_A_RAMP)]
    return _split(elevations, steps) if insist else []


def _split(elevations: Sequence[float], tops: Sequence[float]) -> list[Level]:
    groups: list[list[int]] = [[] for _ in tops]
    for node, place in enumerate(np.searchsorted(np.negative(tops), np.negative(elevations), "right")):
        groups[place - 1].append(node)
    heights = [[elevations[node] for node in group] for group in groups]
    return [Level(group, max(own), min(own)) for group, own in zip(groups, heights, strict=True) if group]


def by_levels(graph: "networkx.Graph[int]", levels: Sequence[Level], plan: Floats | None) -> Schematic:
    """Node 0 is a source. `plan` has the nodes' own positions, with neighbours about 1 apart, if they have any."""
    points, top = np.zeros((len(graph), 2)), 0.0
    steps = networkx.single_source_shortest_path_length(graph, 0)
    done: set[int] = set()
    for level in levels:
        checkpoint()
        if plan is None:
            _lay_level(graph, sorted(level.nodes, key=lambda node: steps.get(node, len(graph))), points, done)
        else:
            points[level.nodes] = plan[level.nodes] * [1, min(_SQUASH, _PLAN_DEPTH / (np.ptp(plan[:, 1]) or 1))]
        points[level.nodes, 1] += top - points[level.nodes, 1].min()
        top = points[level.nodes, 1].max() + _BETWEEN
        done.update(level.nodes)
    points[:, 0] *= np.clip(_PAGE_SHAPE * top / (np.ptp(points[:, 0]) or 1), 1, _MOST_STRETCH)
    return Schematic(points, dict(_shaft_heads(graph, levels[0], points)) if plan is None else {})


def _shaft_heads(graph: "networkx.Graph[int]", top: Level, points: Floats) -> Iterator[tuple[tuple[int, int], Floats]]:
    """From a lone node on the surface, a pipe runs along to its shaft and then down, clear of the first level."""
    node, *others = top.nodes
    for below in () if others else graph[node]:
        if abs(points[below, 0] - points[node, 0]) > 1:
            yield (node, below), np.array([[points[below, 0], points[node, 1]]])


def _lay_level(graph: "networkx.Graph[int]", nodes: Sequence[int], points: Floats, done: set[int]) -> None:
    """Each piece goes under what feeds it, so that a shaft is upright, unless another piece is there."""
    rank = {node: place for place, node in enumerate(nodes)}
    pieces = []
    for piece in networkx.connected_components(graph.subgraph(nodes)):
        members = sorted(piece, key=rank.__getitem__)
        number = {node: place for place, node in enumerate(members)}
        own: networkx.Graph[int] = networkx.empty_graph(len(members))
        own.add_edges_from((number[a], number[b], graph[a][b]) for a in members for b in graph[a] if b in number)
        laid = schematic(own, [0], flat=True).points * [1, _SQUASH]
        _clear_shaft(graph, members, laid, done)
        shifts = [
            points[other, 0] - laid[number[node], 0] for node in members for other in graph[node] if other in done
        ]
        pieces.append((shifts[0] if shifts else float(bool(done)), rank[members[0]], members, laid))
    free = -np.inf
    for shift, _, members, laid in sorted(pieces, key=lambda piece: piece[:2]):
        points[members] = laid + np.array([max(shift, free - laid[:, 0].min()), -laid[0, 1]])
        free = points[members, 0].max() + 1


def _clear_shaft(graph: "networkx.Graph[int]", members: Sequence[int], laid: Floats, done: set[int]) -> None:
    """The first member is the station. What lies straight over or under it, where the shaft runs, steps aside."""
    station, inside = members[0], set(members)
    for downwards in {-1 if other in done else 1 for other in graph[station] if other not in inside}:
        across, down = (laid - laid[0]).T
        laid[(abs(across) < _ON_A_SHAFT) & (down * downwards > 0), 0] -= _STEP_ASIDE
