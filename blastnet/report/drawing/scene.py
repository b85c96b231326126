"""Shapes on a page. Lengths are in pixels, and y runs down."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Literal, TypeAlias

from blastnet.report.sections import display_width

Point: TypeAlias = tuple[float, float]

INK, MUTED, WIRE, RULE, PALE, PAPER = "#1b1f24", "#57606a", "#6e7781", "#afb8c1", "#eef1f4", "#ffffff"
ALERT = "#d55e00"
"""Vermilion, from Okabe and Ito's palette: it stands apart from the scale with any colour vision."""
FONTS = ("DejaVu Sans", "Verdana", "Noto Sans CJK SC", "Noto Sans CJK JP", "Microsoft YaHei", "PingFang SC", "SimHei")
MARGIN = 20


@dataclass(frozen=True)
class Disc:
    """`tip` is what a pointer over the shape shows; `target` is the name of the target that it stands for."""

    at: Point
    radius: float
    fill: str | None
    stroke: str | None = INK
    width: float = 1.0
    tip: str = ""
    target: str | None = None


@dataclass(frozen=True)
class Rectangle:
    corner: Point
    size: Point
    fill: str | None
    stroke: str | None = None
    width: float = 1.0
    rounding: float = 0.0
    dashed: bool = False
    tip: str = ""


@dataclass(frozen=True)
class Line:
    """With a `fill`, the points are a closed outline."""

    points: tuple[Point, ...]
    stroke: str | None = WIRE
    width: float = 1.2
    dashed: bool = False
    fill: str | None = None
    tip: str = ""


@dataclass(frozen=True)
class Text:
    """`at` is on the baseline."""

    at: Point
    text: str
    size: float = 12
    anchor: Literal["start", "middle", "end"] = "start"
    colour: str = INK
    bold: bool = False


Shape: TypeAlias = Disc | Rectangle | Line | Text


@dataclass
class Scene:
    """Later shapes lie over earlier ones, and `insets` over those."""

    width: float = 0.0
    height: float = 0.0
    shapes: list[Shape] = field(default_factory=list)
    insets: list[tuple[Point, "Scene"]] = field(default_factory=list)

    def add(self, *shapes: Shape) -> None:
        self.shapes += shapes


def text_width(text: str, size: float, bold: bool = False) -> float:
    """A generous guess, since the reader's font is not known."""
    capitals = sum(letter.isupper() or letter in "mwжмфшщыю" for letter in text)
    return (0.59 * display_width(text) + 0.2 * capitals) * size * (1.14 if bold else 1)


def caption(text: str, size: float = 12, colour: str = MUTED, bold: bool = False) -> Scene:
    return Scene(text_width(text, size, bold), size * 1.3, [Text((0, size), text, size, "start", colour, bold)])


def stacked(scenes: Iterable[Scene], gap: float, margin: float = 0.0) -> Scene:
    page, y = Scene(), margin
    for scene in scenes:
        page.insets.append(((margin, y), scene))
        page.width = max(page.width, scene.width + 2 * margin)
        y += scene.height + gap
    page.height = y - gap + margin
    return page


def arrowhead(tip: Point, behind: Point, length: float, colour: str) -> Line:
    apart = math.dist(tip, behind) or 1.0
    dx, dy = (tip[0] - behind[0]) / apart * length, (tip[1] - behind[1]) / apart * length
    barbs = ((tip[0] - dx - side * dy, tip[1] - dy + side * dx) for side in (0.42, -0.42))
    return Line((tip, *barbs), None, fill=colour)
