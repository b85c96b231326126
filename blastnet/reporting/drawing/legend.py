"""A drawing's colour scale, and the key to it and to the marks."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import cache
from statistics import median_low

from matplotlib import colormaps
from matplotlib.colors import to_hex

from blastnet.reporting.drawing.scene import (
    MUTED,
    PAPER,
    Disc,
    Rectangle,
    Scene,
    Shape,
    Text,
    caption,
    flowed,
    paragraph,
    stacked,
    text_width,
)
from blastnet.reporting.format.numbers import probability

KEY_WIDTH = 760
_BAR, _STEPS = 256, 64


@cache
def palette(name: str) -> list[str]:
    return [to_hex(colormaps[name](step / (_STEPS - 1))) for step in range(_STEPS)]


def _chance(value: float) -> str:
    return probability(value, digits=3)


@dataclass(frozen=True)
class Scale:
    """A colour scale. It runs from light to dark or back, so that it can be read in grey too."""

    low: float
    high: float
    logarithmic: bool = False
    colours: str = "viridis_r"
    written: Callable[[float], str] = _chance

    @staticmethod
    def over(failures: Iterable[float]) -> "Scale":
        """A scale for these failures, darker for worse. Logarithmic, unless most are over a tenth of the worst."""
        positive = [failure for failure in failures if failure > 0]
        low, high = min(positive, default=0.0), max(positive, default=0.0)
        return Scale(low if high > 1.01 * low else high, high, high > 10 * median_low(positive or [0.0]))

    def colour(self, value: float | None) -> str:
        if value is None or (value <= 0 and self.written is _chance):
            return PAPER
        if self.low == self.high:
            return palette(self.colours)[_STEPS // 2]
        measure = math.log if self.logarithmic else float
        share = (measure(value) - measure(self.low)) / (measure(self.high) - measure(self.low))
        return palette(self.colours)[round(min(max(share, 0), 1) * (_STEPS - 1))]

    def bar(self, title: str) -> Scene:
        scene = Scene(max(_BAR, text_width(title, 11)), 44, [Text((0, 10), title, 11, colour=MUTED)])
        if self.low == self.high:
            scene.add(Disc((7, 27), 7, self.colour(self.high)), Text((20, 31), self.written(self.high), 11))
            return scene
        step, colours = _BAR / _STEPS, palette(self.colours)
        scene.shapes += [Rectangle((n * step, 17), (step + 0.5, 11), colour) for n, colour in enumerate(colours)]
        middle = math.sqrt(self.low) * math.sqrt(self.high) if self.logarithmic else (self.low + self.high) / 2
        scene.add(
            Text((0, 41), self.written(self.low), 11),
            Text((_BAR / 2, 41), self.written(middle), 11, "middle"),
            Text((_BAR, 41), self.written(self.high), 11, "end"),
        )
        return scene


def sample(shapes: Iterable[Shape], words: str) -> Scene:
    """`shapes` are drawn about the origin, and reach 14 either side of it."""
    text = Text((34, 13), words, 11)
    return Scene(34 + text_width(words, 11), 18, [text], [((14, 9), Scene(shapes=list(shapes)))])


def sample_row(title: str, samples: Sequence[Scene]) -> Scene:
    return stacked([caption(title, 11), flowed(samples, KEY_WIDTH, (14, 2))], 4)


@dataclass
class Legend:
    """The key of a drawing, gathered as it is drawn. `groups` have titles of their own; `marks` are listed once."""

    groups: list[Scene] = field(default_factory=list)
    marks: dict[str, list[Shape]] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

    def scene(self) -> Scene:
        marks = [sample(shapes, words) for words, shapes in self.marks.items()]
        parts = [flowed(self.groups, KEY_WIDTH, (30, 8)), flowed(marks, KEY_WIDTH, (14, 2))]
        parts += [paragraph(note, KEY_WIDTH, 11) for note in self.notes]
        return stacked([part for part in parts if part.height], 8)
