"""Which holes lie near which lines. Positions are rows of (x, y), in metres."""

from collections.abc import Iterator

import numpy as np

from blastnet.model.problems import Place, refusal
from blastnet.solve.budget import Budget
from blastnet.solve.pair import Floats, Integers

MOST_PAIRS = 5_000_000
"""Of a link and a hole within `reach` of it."""
MOST_NEIGHBOURS = 1_000_000
"""Counted from each of the two holes."""
_AT_ONCE = 64
_TOUCHING = 1e-6
"""Survey coordinates have seven digits before the point, so a hole at the very reach is within it by this much."""


def distances(starts: Floats, ends: Floats, points: Floats) -> Floats:
    """From straight lines to points; the arrays broadcast, apart from their last axis."""
    (dx, dy), (x, y) = np.moveaxis(ends - starts, -1, 0), (points[..., at] - starts[..., at] for at in (0, 1))
    along = np.clip((x * dx + y * dy) / np.maximum(dx * dx + dy * dy, 1e-300), 0, 1)
    found: Floats = np.sqrt((x - along * dx) ** 2 + (y - along * dy) ** 2)
    return found


def nearby(starts: Floats, ends: Floats, points: Floats, reach: float) -> Iterator[tuple[Integers, Integers]]:
    """Lines, some at a time, with all the points that may be within reach of them. One with no position is left out."""
    lines = np.flatnonzero(np.isfinite(starts + ends).all(axis=1))
    placed = np.flatnonzero(np.isfinite(points).all(axis=1))
    if not len(placed):
        return
    axis = int(np.argmax(np.ptp(points[placed], axis=0)))
    placed = placed[np.argsort(points[placed, axis], kind="stable")]
    lines = lines[np.argsort((starts + ends)[lines, axis], kind="stable")]
    along, own = points[placed], np.stack([starts, ends])
    for first in range(0, len(lines), _AT_ONCE):
        some = lines[first : first + _AT_ONCE]
        low, high = own[:, some].min(axis=(0, 1)) - reach, own[:, some].max(axis=(0, 1)) + reach
        strip = slice(np.searchsorted(along[:, axis], low[axis]), np.searchsorted(along[:, axis], high[axis], "right"))
        yield (
            some,
            placed[strip][(along[strip, 1 - axis] >= low[1 - axis]) & (along[strip, 1 - axis] <= high[1 - axis])],
        )


def within(
    starts: Floats, ends: Floats, points: Floats, reach: float, most: int, key: tuple[str, Place], budget: Budget
) -> tuple[Integers, Integers]:
    """Each line and point that are within reach, in order of line and then point. `key` set the reach."""
    found, count = [np.zeros((2, 0), int)], 0
    for lines, near in nearby(starts, ends, points, reach + _TOUCHING):
        budget.tick()
        at, place = np.nonzero(distances(starts[lines, None], ends[lines, None], points[near]) <= reach + _TOUCHING)
        found.append(np.array([lines[at], near[place]]))
        if (count := count + len(at)) > most:
            message = (
                f"`{key[0]}` of {reach:g} m makes more pairs than the limit of {most:,}; check it, and the positions"
            )
            raise refusal("too-large", message, *key[1][:2])
    lines, near = np.concatenate(found, axis=1)
    order = np.lexsort((near, lines))
    return lines[order], near[order]
