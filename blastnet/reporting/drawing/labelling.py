"""Names beside nodes and links, each where it hides the least and cannot be taken for a neighbour's."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import product
from typing import NamedTuple

from blastnet.model.limits import checkpoint
from blastnet.reporting.drawing.scene import INK, PAPER, SHARE_BEFORE, Line, Point, Rectangle, Shape, Text, text_width
from blastnet.reporting.drawing.wires import Wire

_SIDES = ((0, -1), (0, 1), (1, 0), (-1, 0), (0.7, -0.7), (-0.7, -0.7), (0.7, 0.7), (-0.7, 0.7))
_CELL, _WIRE_STEP, _MOST_WIRE_STEPS = 24, 5, 60
_CLEARLY_NEARER, _APART = 1.3, 6
_HALF_A_BAND = 7
_LEADS = (10, 22, 40, 64, 90)


class _Box(NamedTuple):
    left: float
    top: float
    right: float
    bottom: float

    def nearest(self, point: Point) -> Point:
        return min(max(point[0], self.left), self.right), min(max(point[1], self.top), self.bottom)

    def gap(self, point: Point) -> float:
        return math.dist(point, self.nearest(point))

    def meets(self, other: "_Box") -> bool:
        return (
            self.left < other.right and other.left < self.right and self.top < other.bottom and other.top < self.bottom
        )

    def cells(self, reach: float = 0.0) -> Iterator[tuple[int, int]]:
        columns = range(int((self.left - reach) // _CELL), int((self.right + reach) // _CELL) + 1)
        return product(columns, range(int((self.top - reach) // _CELL), int((self.bottom + reach) // _CELL) + 1))


class Labeller:
    """A label never covers another; one that finds no room is left to the hover text."""

    def __init__(self, size: Point, nodes: Iterable[tuple[Point, float]], wires: Iterable[Wire]) -> None:
        """`nodes` are centres, with radii."""
        self._size = size
        self._nodes: dict[tuple[int, int], list[tuple[Point, float]]] = defaultdict(list)
        self._wires: dict[tuple[int, int], list[Point]] = defaultdict(list)
        self._labels: dict[tuple[int, int], list[_Box]] = defaultdict(list)
        for (x, y), radius in nodes:
            self._nodes[int(x // _CELL), int(y // _CELL)].append(((x, y), radius))
        for wire in wires:
            checkpoint()
            length = wire.length
            steps = min(int(length // _WIRE_STEP), _MOST_WIRE_STEPS)
            for x, y in (wire.at(length * step / steps)[0] for step in range(1, steps)):
                self._wires[int(x // _CELL), int(y // _CELL)].append((x, y))

    def avoid(self, text: Text) -> None:
        """Words that are on the page already."""
        (x, y), width = text.at, text_width(text.text, text.size)
        left = x - width * SHARE_BEFORE[text.anchor]
        self._take(_Box(left, y - text.size * 0.8, left + width, y + text.size * 0.1))

    def _take(self, box: _Box) -> None:
        for cell in box.cells():
            self._labels[cell].append(box)

    def place(self, at: Point, gap: float, label: Text, insist: bool = False, clear: bool = False) -> list[Shape]:
        """The shapes that put a label near a point; none if there is no room.

        With `insist` it may stand farther off, at the end of a line. With `clear` it crosses no link.
        """
        checkpoint()
        half = text_width(label.text, label.size, label.bold) / 2 + 1, label.size * 0.52
        room = 1 if clear else _HALF_A_BAND
        for lead in (0, *_LEADS * insist):
            options: list[tuple[int, int, _Box]] = []
            for dx, dy in _SIDES:
                x = at[0] + dx * (gap + lead) + math.copysign(half[0], dx) * bool(dx)
                y = at[1] + dy * (gap + lead) + math.copysign(half[1], dy) * bool(dy)
                box = _Box(x - half[0], y - half[1], x + half[0], y + half[1])
                if self._is_free(box) and (self._is_apart(box) if lead else clear or self._is_own(box, at)):
                    near = (point for cell in box.cells(room) for point in self._wires.get(cell, ()))
                    crossed = sum(box.gap(point) < room for point in near)
                    options += [] if clear and crossed else [(crossed, len(options), box)]
            if options:
                return self._written(min(options)[2], label, at, gap - 2 if lead else None)
        return self._flag(at, gap, label, half) if insist else []

    def _flag(self, at: Point, gap: float, label: Text, half: Point) -> list[Shape]:
        """Deep in a large bench there is no clear ground, so it goes on a card over its neighbours."""
        for side in (-1, 1):
            y = at[1] + side * (gap + _LEADS[0] + half[1])
            box = _Box(at[0] - half[0], y - half[1], at[0] + half[0], y + half[1])
            if self._is_unwritten(box):
                card = Rectangle(box[:2], (2 * half[0], 2 * half[1]), PAPER, INK, 0.6, 2, facts=label.facts)
                return [card, *self._written(box, label, at, gap - 2)]
        return []

    def _written(self, box: _Box, label: Text, at: Point, lead_from: float | None) -> list[Shape]:
        self._take(box)
        middle = (box.left + box.right) / 2, (box.top + box.bottom) / 2 + label.size * 0.36
        text = Text(middle, label.text, label.size, "middle", label.colour, label.bold, True, label.facts)
        if lead_from is None:
            return [text]
        end, share = box.nearest(at), lead_from / box.gap(at)
        start = at[0] + (end[0] - at[0]) * share, at[1] + (end[1] - at[1]) * share
        return [Line((start, end), INK, 0.8, facts=label.facts), text]

    def _near(self, box: _Box, reach: float) -> Iterator[tuple[Point, float]]:
        return (node for cell in box.cells(reach) for node in self._nodes.get(cell, ()))

    def _is_free(self, box: _Box) -> bool:
        covers = (box.gap(centre) < radius for centre, radius in self._near(box, _CELL / 2))
        return self._is_unwritten(box) and not any(covers)

    def _is_unwritten(self, box: _Box) -> bool:
        if box.left < 0 or box.top < 0 or box.right > self._size[0] or box.bottom > self._size[1]:
            return False
        return not any(box.meets(other) for cell in box.cells() for other in self._labels.get(cell, ()))

    def _is_apart(self, box: _Box) -> bool:
        """Whether a label in this box is far enough from every node not to be taken for that node's name."""
        return all(box.gap(centre) > radius + _APART for centre, radius in self._near(box, _CELL))

    def _is_own(self, box: _Box, at: Point) -> bool:
        reach = box.gap(at) * _CLEARLY_NEARER
        return all(centre == at or box.gap(centre) >= reach for centre, _ in self._near(box, reach))
