"""The ties of a bench, worked out row by row from its opening hole.

Distances along a row are in spacings. A hole's `column` is its place in the longest row, and `x` adds the stagger.
"""

from bisect import bisect_left
from collections.abc import Container, Iterator, Sequence
from itertools import pairwise
from typing import Literal, NamedTuple, TypeAlias

from blastnet.model.limits import checkpoint

TieUp: TypeAlias = Literal["grid", "rows", "v", "echelon"]
"""`grid` is what a pattern has if it names no tie-up: a line along each row, and ties across at every column."""


class Hole(NamedTuple):
    name: str
    row: int
    column: int
    x: float


class PatternTie(NamedTuple):
    tail: Hole
    head: Hole
    across: bool


def ties_of(
    rows: Sequence[Sequence[Hole]], opening: Hole, tie_up: TieUp, tied: Container[int] | None
) -> Iterator[PatternTie]:
    """The ties of a tie-up, for rows that each have a hole. `tied` are the columns with a tie across, if listed."""
    first = next(number for number, row in enumerate(rows) if row[0].row == opening.row)
    yield from _along(rows[first], opening, ())
    middle = (rows[first][0].x + rows[first][-1].x) / 2
    for onward in (rows[first:], rows[first::-1]):
        entry = opening
        for before, row in pairwise(onward):
            checkpoint()
            places = [hole.x for hole in before]
            fed: dict[Hole, Hole] = {}
            if tie_up in ("v", "echelon"):
                for hole in row:
                    # Of two holes in front, the one that fires later feeds it, so that it fires after both.
                    outwards = hole.x >= opening.x if tie_up == "v" else opening.x <= middle
                    if feeders := _in_front(hole, before, places):
                        fed[hole] = feeders[-1] if outwards else feeders[0]
                fed = fed or {(lone := _nearest(row, opening)): _nearest(before, lone)}
                yield from (PatternTie(feeder, hole, True) for hole, feeder in fed.items())
                yield from _along(row, _nearest(list(fed), opening), fed)
                continue
            control, entry = entry, _nearest(row, opening)
            for hole in row if tied is not None or tie_up == "grid" else ():
                if (tied is None or hole.column in tied) and (feeders := _in_front(hole, before, places)):
                    fed[hole] = _nearest(feeders, hole)
            # The control line steps round holes that are left out.
            if entry not in fed and (tied is None or opening.column in tied):
                fed[entry] = control
            yield from (PatternTie(feeder, hole, True) for hole, feeder in fed.items())
            yield from _along(row, entry, ())


def _along(row: Sequence[Hole], entry: Hole, fed: Container[Hole]) -> Iterator[PatternTie]:
    """Away from `entry`, to each hole that is not `fed` already."""
    for left, right in pairwise(row):
        tail, head = (left, right) if left.x >= entry.x else (right, left)
        if head not in fed:
            yield PatternTie(tail, head, False)


def _in_front(hole: Hole, before: Sequence[Hole], places: Sequence[float]) -> list[Hole]:
    """The one or two holes of the row before that are less than a spacing to either side."""
    place = bisect_left(places, hole.x)
    near = before[max(place - 1, 0) : place + 1]
    level = [other for other in near if other.x == hole.x]
    return level or [other for other in near if round(abs(other.x - hole.x), 9) < 1]


def _nearest(holes: Sequence[Hole], to: Hole) -> Hole:
    return min(holes, key=lambda hole: (hole.column != to.column, abs(hole.x - to.x)))
