"""The way that each link takes across the page."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from blastnet.model.items import Link
from blastnet.model.limits import checkpoint
from blastnet.reporting.drawing.layout.placed import Placed
from blastnet.reporting.drawing.scene import Point
from blastnet.solve.pair import Floats

_MOST_LINKS_STEERED = 3000


class Wire(NamedTuple):
    """`points` run from the link's tail to its head. A link between two folds of a pattern has a wire in each."""

    link: Link
    points: tuple[Point, ...]

    @property
    def length(self) -> float:
        return sum(math.dist(*step) for step in pairwise(self.points))

    def at(self, distance: float) -> tuple[Point, Point]:
        """The point so far along, and one a little before it."""
        for start, end in pairwise(self.points):
            if (length := math.dist(start, end)) >= distance and length:
                dx, dy = (end[0] - start[0]) / length, (end[1] - start[1]) / length
                x, y = start[0] + dx * distance, start[1] + dy * distance
                return (x, y), (x - dx, y - dy)
            distance -= length
        return self.points[-1], self.points[-2]

    @property
    def middle(self) -> Point:
        return self.at(self.length / 2)[0]

    def turned(self) -> "Wire":
        return Wire(self.link, self.points[::-1])


def wires(placed: Placed, radius: float) -> Iterator[Wire]:
    """A link is straight, unless the layout bends it, it has a twin, or it would run over a node."""
    at, band, pitch, links = placed.at, placed.band, placed.pitch, placed.network.links
    twins = Counter(frozenset((link.tail, link.head)) for link in links)
    seen: Counter[frozenset[str]] = Counter()
    nodes = None if placed.is_grid or len(links) > _MOST_LINKS_STEERED else KDTree(np.array(list(at.values())))
    for link in links:
        checkpoint()
        (x, y), end, pair = at[link.tail], at[link.head], frozenset((link.tail, link.head))
        seen[pair] += 1
        bends = placed.bends.get((link.tail, link.head)) or placed.bends.get((link.head, link.tail), ())[::-1]
        if link.tail == link.head:
            size = radius * (1 + seen[pair] / 2)
            turns = np.linspace(0, 2 * math.pi, 17)
            yield Wire(link, tuple((x + size * math.sin(turn), y - size + size * math.cos(turn)) for turn in turns))
        elif (way := band.get(link.head, 0) - band.get(link.tail, 0)) != 0:
            yield Wire(link, ((x, y), (x + way * pitch * 0.9, y)))
            yield Wire(link, ((end[0] - way * pitch * 0.9, end[1]), end))
        elif bends and twins[pair] == 1:
            yield Wire(link, ((x, y), *bends, end))
        else:
            bow = (seen[pair] - (twins[pair] + 1) / 2) * pitch * min(0.42, 1.2 / twins[pair])
            if not bow and nodes is not None and _runs_over(nodes, (x, y), end, radius * 1.2):
                bow = min(0.15 * math.dist((x, y), end), 0.5 * pitch)
            yield Wire(link, bowed((x, y), end, bow if link.tail < link.head else -bow))


def _runs_over(nodes: KDTree, start: Point, end: Point, reach: float) -> bool:
    near: Floats = nodes.data[nodes.query_ball_point(np.add(start, end) / 2, math.dist(start, end) / 2)]
    along, offsets = np.subtract(end, start), near - start
    shares = offsets @ along / (along @ along or 1.0)
    aside = np.linalg.norm(offsets - shares[:, None] * along, axis=1)
    return bool(((shares > 0.01) & (shares < 0.99) & (aside < reach)).any())


def bowed(start: Point, end: Point, bow: float) -> tuple[Point, ...]:
    if not bow:
        return start, end
    along = np.subtract(end, start)
    across = np.array([-along[1], along[0]]) / (np.linalg.norm(along) or 1.0)
    shares = np.linspace(0, 1, 13)[:, None]
    points: Sequence[Sequence[float]] = (start + shares * along + 4 * shares * (1 - shares) * bow * across).tolist()
    return tuple((x, y) for x, y in points)
