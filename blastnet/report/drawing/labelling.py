"""Names beside nodes and links, each where it hides the least."""

from collections.abc import Iterable, Sequence

import numpy as np

from blastnet.report.drawing.scene import Point, Text, text_width
from blastnet.solve.pair import Floats

_SIDES = ((0, -1), (0, 1), (1, 0), (-1, 0), (0.75, -0.75), (-0.75, -0.75), (0.75, 0.75), (-0.75, 0.75))


class Labeller:
    """A label never covers a node or another label; one that finds no room is left to the hover text."""

    def __init__(self, size: Point, nodes: Iterable[Point], radius: float, wires: Sequence[Sequence[Point]]) -> None:
        self._size = size
        self._taken = np.array([(x - radius, y - radius, x + radius, y + radius) for x, y in nodes])
        steps = np.array([(*wire[n], *wire[n + 1]) for wire in wires for n in range(len(wire) - 1)]).reshape(-1, 2, 2)
        shares = np.linspace(0, 1, 40 if len(steps) < 2000 else 6)[:, None, None]
        self._wires = (steps[:, 0] * (1 - shares) + steps[:, 1] * shares).reshape(-1, 2)

    def place(self, at: Point, gap: float, text: str, size: float, colour: str, clear: bool = False) -> list[Text]:
        """With `clear`, it must not cross a link either."""
        half = np.array([text_width(text, size) / 2 + 1, size * 0.6])
        options = []
        for order, side in enumerate(_SIDES):
            centre = np.array(at) + np.array(side) * gap + np.sign(side) * half
            low, high = centre - half, centre + half
            crossed = int(((self._wires > low - 1) & (self._wires < high + 1)).all(axis=1).sum())
            if self._is_free(low, high) and not (clear and crossed):
                options.append((crossed, order, centre))
        if not options:
            return []
        centre = min(options, key=lambda option: option[:2])[2]
        self._taken = np.vstack([self._taken, [*(centre - half), *(centre + half)]])
        return [Text((float(centre[0]), float(centre[1]) + size * 0.35), text, size, "middle", colour)]

    def _is_free(self, low: Floats, high: Floats) -> bool:
        inside = (low >= -10).all() and (high <= np.array(self._size) + 10).all()
        return bool(inside and not ((self._taken[:, :2] < high) & (self._taken[:, 2:] > low)).all(axis=1).any())
