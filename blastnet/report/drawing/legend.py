"""The marks that a drawing uses, its colour scale, and the key to both."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Literal, TypeAlias

from matplotlib import colormaps
from matplotlib.colors import to_hex

from blastnet.report.drawing.scene import (
    ALERT,
    INK,
    MUTED,
    PAPER,
    WIRE,
    Disc,
    Line,
    Point,
    Rectangle,
    Scene,
    Shape,
    Text,
    arrowhead,
    stacked,
    text_width,
)
from blastnet.report.numbers import probability

Mark: TypeAlias = Literal["source", "node", "failing node", "one way", "both ways", "single link", "single", "untied"]

_WORDS: dict[Mark, str] = {
    "source": "source",
    "node": "junction",
    "failing node": "junction that can fail",
    "one way": "one way",
    "both ways": "both ways",
    "single link": "single point of failure",
    "single": "single point, at a node",
    "untied": "not tied in",
}
_COLOURS = [to_hex(colormaps["viridis_r"](step / 63)) for step in range(64)]
_BAR, _KEY_WIDTH = 256, 720


@dataclass(frozen=True)
class Scale:
    """Light is safe and dark is not, so it reads in grey too. Logarithmic, unless the range is narrow."""

    low: float
    high: float

    @staticmethod
    def over(failures: Iterable[float]) -> "Scale":
        positive = [failure for failure in failures if failure > 0]
        low, high = min(positive, default=0.0), max(positive, default=0.0)
        return Scale(low if high > 1.01 * low else high, high)

    @property
    def logarithmic(self) -> bool:
        return self.high > 10 * self.low

    def colour(self, failure: float | None) -> str:
        if not failure:
            return PAPER
        if self.low == self.high:
            return _COLOURS[len(_COLOURS) // 2]
        measure = math.log if self.logarithmic else float
        share = (measure(failure) - measure(self.low)) / (measure(self.high) - measure(self.low))
        return _COLOURS[round(min(max(share, 0), 1) * (len(_COLOURS) - 1))]

    def bar(self, title: str) -> Scene:
        scene = Scene(max(_BAR, text_width(title, 11)), 44, [Text((0, 10), title, 11, colour=MUTED)])
        if self.low == self.high:
            scene.add(Disc((7, 27), 7, self.colour(self.high)), Text((20, 31), probability(self.high, digits=3), 11))
            return scene
        step = _BAR / len(_COLOURS)
        scene.shapes += [Rectangle((n * step, 17), (step + 0.5, 11), colour) for n, colour in enumerate(_COLOURS)]
        middle = math.sqrt(self.low) * math.sqrt(self.high) if self.logarithmic else (self.low + self.high) / 2
        scene.add(
            Text((0, 41), probability(self.low, digits=3), 11),
            Text((_BAR / 2, 41), probability(middle, digits=3), 11, "middle"),
            Text((_BAR, 41), probability(self.high, digits=3), 11, "end"),
        )
        return scene


def mark_shapes(mark: Mark, at: Point, radius: float, tip: str = "") -> Iterator[Shape]:
    x, y = at
    if mark == "source":
        reach = radius * 1.75
        corners = (x, y - reach), (x + reach, y), (x, y + reach), (x - reach, y)
        yield Line(corners, None, fill=INK, tip=tip)
    elif mark == "node":
        yield Disc(at, radius * 0.45, MUTED, None, tip=tip)
    elif mark == "failing node":
        yield Rectangle((x - radius * 0.65, y - radius * 0.65), (radius * 1.3, radius * 1.3), PAPER, INK, 1.3, tip=tip)
    elif mark == "single":
        yield Disc(at, radius * 1.3, None, ALERT, max(1.3, radius / 4))
    elif mark == "untied":
        reach = max(radius * 1.3, 7)
        yield from (Line(((x - reach, y - way), (x + reach, y + way)), ALERT, 3, tip=tip) for way in (reach, -reach))
    else:
        ends = (x - radius * 1.8, y), (x + radius * 1.8, y)
        yield Line(ends, *((ALERT, 3.0) if mark == "single link" else (WIRE, 1.2)))
        if mark == "one way":
            yield arrowhead(ends[1], ends[0], 8, WIRE)


def legend(scale: Scale | None, title: str, marks: Iterable[Mark]) -> Scene:
    used, key, x, y = set(marks), Scene(height=20), 0.0, 10.0
    for mark in (mark for mark in _WORDS if mark in used):
        width = 46 + text_width(_WORDS[mark], 11)
        if x + width > _KEY_WIDTH:
            x, y = 0.0, y + 24
        key.add(*mark_shapes(mark, (x + 12, y), 6), Text((x + 30, y + 4), _WORDS[mark], 11, colour=MUTED))
        x += width
        key.width, key.height = max(key.width, x), y + 10
    return stacked([*([scale.bar(title)] if scale else []), *([key] if used else [])], 10)
