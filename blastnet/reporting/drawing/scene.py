"""Shapes on a page. Lengths are in pixels, and y runs down."""

import math
import textwrap
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Literal, TypeAlias

from blastnet.reporting.format.sections import display_width

Point: TypeAlias = tuple[float, float]

INK, MUTED, WIRE, RULE, PALE, PAPER = "#1b1f24", "#57606a", "#6e7781", "#afb8c1", "#eef1f4", "#ffffff"
ALERT = "#d55e00"
"""Vermilion, from Okabe and Ito's palette: it stands apart from the scale with any colour vision."""
FONTS = ("DejaVu Sans", "Verdana", "Noto Sans CJK SC", "Noto Sans CJK JP", "Microsoft YaHei", "PingFang SC", "SimHei")
MARGIN = 20
DASHED = (4.0, 3.0)
SHARE_BEFORE = {"start": 0.0, "middle": 0.5, "end": 1.0}
"""How much of a text lies before its anchor."""

Facts: TypeAlias = tuple[tuple[str, str], ...]
"""What a page's script needs to know of a shape; they become its `data-` attributes."""


@dataclass(frozen=True)
class Disc:
    """`tip` is what a pointer over the shape shows."""

    at: Point
    radius: float
    fill: str | None
    stroke: str | None = INK
    width: float = 1.0
    tip: str = ""
    facts: Facts = ()


@dataclass(frozen=True)
class Rectangle:
    corner: Point
    size: Point
    fill: str | None
    stroke: str | None = None
    width: float = 1.0
    rounding: float = 0.0
    dash: tuple[float, ...] = ()
    tip: str = ""
    facts: Facts = ()


@dataclass(frozen=True)
class Line:
    """A line through points. With a `fill`, they are a closed outline."""

    points: tuple[Point, ...]
    stroke: str | None = WIRE
    width: float = 1.2
    dash: tuple[float, ...] = ()
    fill: str | None = None
    tip: str = ""
    facts: Facts = ()


@dataclass(frozen=True)
class Text:
    """`at` is on the baseline. A `halo` keeps it readable over lines."""

    at: Point
    text: str
    size: float = 12
    anchor: Literal["start", "middle", "end"] = "start"
    colour: str = INK
    bold: bool = False
    halo: bool = False
    facts: Facts = ()


Shape: TypeAlias = Disc | Rectangle | Line | Text


@dataclass
class Scene:
    """Shapes to draw, the later over the earlier, and `insets` over those. `zoom` enlarges them, but not the size."""

    width: float = 0.0
    height: float = 0.0
    shapes: list[Shape] = field(default_factory=list)
    insets: list[tuple[Point, "Scene"]] = field(default_factory=list)
    zoom: float = 1.0

    def add(self, *shapes: Shape) -> None:
        self.shapes += shapes


def text_width(text: str, size: float, bold: bool = False) -> float:
    """A generous guess, since the reader's font is not known."""
    capitals = sum(letter.isupper() or letter in "mwжмфшщыю" for letter in text)
    return (0.59 * display_width(text) + 0.2 * capitals) * size * (1.14 if bold else 1)


def lettering(extent: float) -> float:
    """The size of names on a plan: a large one is shrunk to the page, and they must still be read."""
    return min(max(11.0, round(extent / 90)), 16.0)


def enlarged(scene: Scene, zoom: float) -> Scene:
    return Scene(scene.width * zoom, scene.height * zoom, insets=[((0, 0), scene)], zoom=zoom)


def flowed(scenes: Iterable[Scene], width: float, gap: Point) -> Scene:
    """Side by side, as words fill lines."""
    page, x, y = Scene(), 0.0, 0.0
    for scene in scenes:
        if x and x + scene.width > width:
            x, y = 0.0, page.height + gap[1]
        page.insets.append(((x, y), scene))
        page.width, page.height = max(page.width, x + scene.width), max(page.height, y + scene.height)
        x += scene.width + gap[0]
    return page


def paragraph(text: str, width: float, size: float = 12, colour: str = MUTED) -> Scene:
    lines = textwrap.wrap(text.replace("1 in ", "1\xa0in\xa0"), int(width / size / 0.6), break_on_hyphens=False)
    return stacked([caption(line.replace("\xa0", " "), size, colour) for line in lines], 1)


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


def arrowhead(tip: Point, behind: Point, length: float, colour: str, facts: Facts = ()) -> Line:
    apart = math.dist(tip, behind) or 1.0
    dx, dy = (tip[0] - behind[0]) / apart * length, (tip[1] - behind[1]) / apart * length
    barbs = ((tip[0] - dx - side * dy, tip[1] - dy + side * dx) for side in (0.42, -0.42))
    return Line((tip, *barbs), None, fill=colour, facts=facts)
