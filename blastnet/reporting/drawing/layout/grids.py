"""Ladders and patterns, which stand on a grid and are named along its edges."""

import math
from dataclasses import replace
from itertools import pairwise

from blastnet.model.items import CrossedTies, Pattern
from blastnet.model.layouts import expand, ladder_stretch
from blastnet.reporting.drawing.layout.placed import Placed
from blastnet.reporting.drawing.scene import DASHED, MUTED, PALE, RULE, Line, Point, Rectangle, Shape, Text

_WHOLE_LADDER, _LADDER_END = 20, 7
_COLUMNS_IN_A_BAND = 100


def placed_ladder(ladder: CrossedTies) -> Placed:
    """A hole is a pale band across the trunks. The ends and the first tie are shown, and the rest is elided."""
    last, pitch = ladder.holes, 58.0
    shown = {*range(1, _LADDER_END + 1), *range(last - _LADDER_END + 1, last + 1)}
    shown |= {*range(ladder.every - 1, ladder.every + 3)}
    holes = [*range(1, last + 1)] if last <= _WHOLE_LADDER else sorted(hole for hole in shown if 1 <= hole <= last)
    rows = [36 + pitch * 0.9 * trunk for trunk in range(ladder.trunks + 1)]
    backdrop: list[Shape] = [Text((0, y + 4), f"trunk {n}", 11, colour=MUTED) for n, y in enumerate(rows) if n]
    columns = {1: 78.0}
    for hole, after in pairwise(holes):
        x = columns[hole]
        columns[after] = x + (pitch if after == hole + 1 else 2.9 * pitch)
        if after > hole + 1:
            backdrop += [Line(((x, y), (columns[after], y)), RULE, dash=DASHED) for y in rows[1:]]
            words = f"{after - hole - 1:,} more"
            backdrop.append(Text(((x + columns[after]) / 2, rows[0] + 4), words, 11, "middle", MUTED))
    at: dict[str, Point] = {}
    for number, (hole, x) in enumerate(columns.items()):
        backdrop.append(Rectangle((x - 11, rows[0]), (22, rows[-1] - rows[0] + 13), PALE, rounding=10))
        if hole < 100_000 or (len(holes) - number) % 2:
            backdrop.append(Text((x, 18), f"h{hole}", 11, "middle"))
        at |= {f"t{trunk}h{hole}" if trunk else f"h{hole}": (x, y) for trunk, y in enumerate(rows)}
    stretch = ladder_stretch(ladder, holes)
    links = tuple(link for link in stretch.links if link.head in at and link.head not in stretch.targets)
    return Placed(replace(stretch, links=links), at, pitch, (columns[last] + 40, rows[-1] + 16), True, backdrop)


def placed_pattern(pattern: Pattern) -> Placed:
    rows, holes = pattern.rows, pattern.holes_per_row
    columns = math.ceil(holes / math.ceil(holes / _COLUMNS_IN_A_BAND))
    pitch = min(max(1100 / max(columns, rows), 22), 60)
    left, fold = 54, rows * pitch + 40
    every = 1 if pitch > 30 else 5
    at, band = {}, {}
    backdrop: list[Shape] = []
    for hole in range(1, holes + 1):
        number, column = divmod(hole - 1, columns)
        x, top = left + column * pitch, number * fold + 16
        if hole % every == 0 or not column:
            backdrop.append(Text((x, top - 4), f"h{hole}", 10, "middle", MUTED))
        for row in range(1, rows + 1):
            y = top + 20 + (row - 1) * pitch
            at[f"r{row}h{hole}"], band[f"r{row}h{hole}"] = (x, y), number
            if not column:
                backdrop.append(Text((left - 22, y + 4), f"r{row}", 10, "end", MUTED))
    size = left + (columns - 1) * pitch + 24, max(y for _, y in at.values()) + 18
    return Placed(expand(pattern), at, pitch, size, True, backdrop, band)
