"""The symbols of a plan. Each differs in shape as well as in colour, so a grey print loses nothing."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Literal, TypeAlias

from blastnet.reporting.drawing.scene import ALERT, INK, MUTED, PAPER, Disc, Facts, Line, Point, Rectangle, Shape
from blastnet.reporting.format.safe import shortened

Mark: TypeAlias = Literal["source", "junction", "failing junction", "single", "lost", "out"]

DANGER, PROPOSED, PAIR = "#c1121f", "#e6007e", "#00a651"
TIE_STYLES: tuple[tuple[str, tuple[float, ...]], ...] = (
    ("#39424e", ()),
    ("#0072b2", (6, 2)),
    ("#00795c", (2, 2)),
    ("#a8437d", (8, 2, 2, 2)),
    ("#7a5c00", (4, 4)),
    ("#6e7781", (1, 3)),
)
"""A colour and a dash for each kind of link, the commonest first."""
_CORNERS = (0, 4, 3, 6, -3, 5)
"""Of the outline for each kind of in-hole item: 0 is round, and a negative one stands on a corner."""
MOST_KINDS = len(_CORNERS)


@dataclass(frozen=True)
class Kinds:
    """`words` are in the order of their styles, and `of` gives each thing's place in them."""

    words: list[str]
    of: Mapping[str, int]

    @staticmethod
    def among(things: Mapping[str, tuple[str, str]]) -> "Kinds":
        """Sorts things into kinds, from each one's words and a detail such as its delay.

        The detail is left out if there would be more kinds than styles to draw them in.
        """
        told = {name: ", ".join(filter(None, [shortened(kind, 44), detail])) for name, (kind, detail) in things.items()}
        if len(set(told.values())) > MOST_KINDS:
            told = {name: shortened(kind, 44) for name, (kind, _) in things.items()}
        words = [kind for kind, _ in Counter(told.values()).most_common()]
        if len(words) > MOST_KINDS:
            words[MOST_KINDS - 1 :] = [f"{len(words) - MOST_KINDS + 1:,} other kinds"]
        place = {kind: number for number, kind in enumerate(words)}
        return Kinds(words, {name: place.get(kind, MOST_KINDS - 1) for name, kind in told.items()})


def target_shape(kind: int, at: Point, radius: float, fill: str, tip: str = "", facts: Facts = ()) -> Shape:
    corners, width = _CORNERS[kind], 0.3 + radius / 14
    if not corners:
        return Disc(at, radius, fill, INK, width, tip, facts)
    reach, step = radius * (1 + 3.2 / corners**2), 2 * math.pi / corners
    angles = (step * (corner + 0.5 * (corners > 0)) for corner in range(abs(corners)))
    points = tuple((at[0] + reach * math.sin(angle), at[1] + reach * math.cos(angle)) for angle in angles)
    return Line(points, INK, width, fill=fill, tip=tip, facts=facts)


def mark_shapes(mark: Mark, at: Point, radius: float, tip: str = "", facts: Facts = ()) -> Iterator[Shape]:
    x, y = at
    if mark == "source":
        reach = radius * 1.75
        corners = (x, y - reach), (x + reach, y), (x, y + reach), (x - reach, y)
        yield Line(corners, None, fill=INK, tip=tip, facts=facts)
    elif mark == "junction":
        yield Disc(at, radius * 0.45, MUTED, None, tip=tip, facts=facts)
    elif mark == "failing junction":
        side = radius * 1.1
        yield Rectangle((x - side / 2, y - side / 2), (side, side), PAPER, INK, 1.3, tip=tip, facts=facts)
    elif mark == "single":
        yield Disc(at, radius * 1.45, None, ALERT, max(1.3, radius / 5))
    elif mark == "lost":
        reach = max(radius * 1.1, 5)
        yield from (Line(((x - reach, y - way), (x + reach, y + way)), ALERT, 2.4, tip=tip) for way in (reach, -reach))
    else:
        yield Disc(at, radius, DANGER, PAPER, 1, tip)
        yield Line(((x - radius * 0.65, y), (x + radius * 0.65, y)), PAPER, radius * 0.4)


def valve(at: Point, toward: Point, size: float, closed: bool, tip: str = "") -> Shape:
    """The usual bow tie."""
    apart = math.dist(at, toward) or 1.0
    dx, dy = (toward[0] - at[0]) / apart * size, (toward[1] - at[1]) / apart * size
    corners = ((1, 0.75), (1, -0.75), (-1, 0.75), (-1, -0.75))
    points = tuple((at[0] + along * dx - across * dy, at[1] + along * dy + across * dx) for along, across in corners)
    return Line(points, INK, 1, fill=DANGER if closed else PAPER, tip=tip)


def burst(at: Point, radius: float, tip: str = "") -> Shape:
    """A star, on a link that a hole can cut."""
    reaches = ((radius * (1 if point % 2 else 0.45), point * math.pi / 6) for point in range(12))
    points = tuple((at[0] + reach * math.sin(angle), at[1] + reach * math.cos(angle)) for reach, angle in reaches)
    return Line(points, PAPER, 0.5, fill=DANGER, tip=tip)
