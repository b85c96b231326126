"""Blocks that bound a large pattern, so that it has an answer without being written out."""

from fractions import Fraction

from blastnet.model import layouts
from blastnet.model.items import AtLeast, Fixed, Item, Member, Parallel, Pattern, Series
from blastnet.model.model import Model
from blastnet.model.walk import present

_LARGE = 50_000
_NEVER_FAILS, _ALWAYS_FAILS = Fixed(0.0, 1.0), Fixed(1.0, 0.0)


def large_patterns(model: Model) -> list[Pattern]:
    inside = present(model.system, model.definitions)
    return [item for item in inside if isinstance(item, Pattern) and layouts.link_count(item) > _LARGE]


def bounding_blocks(pattern: Pattern) -> tuple[Item, Item]:
    """Blocks that work at least as often as the pattern, and at most as often. They are one if that is exact."""
    rows, holes = pattern.rows, pattern.holes_per_row
    along, across = pattern.along or _ALWAYS_FAILS, pattern.across or _ALWAYS_FAILS
    count, need = layouts.target_count(pattern), layouts.targets_needed(pattern)
    own = Member(AtLeast(Fraction(need), (Member(pattern.in_hole or _NEVER_FAILS, count),)))
    ties = range(1, holes + 1) if pattern.ties is None else pattern.ties
    rooted = rows == 1 or pattern.start in ties or (pattern.both_ways and len(ties) > 0)
    # Every hole is fed from the one before it in its row, or from the row above.
    tied = max(len(ties) - 1, 0)
    fed = (
        Member(along, holes - 1 + (rows - 1) * (holes - 1 - tied)),
        Member(across, rows - 1),
        Member(Parallel((Member(along), Member(across))), (rows - 1) * tied),
    )
    enough = Series((own, *fed)) if rooted else _ALWAYS_FAILS
    if need < rows * holes:
        alone = need == 1 and f"r1h{pattern.start}" in (pattern.targets or [f"r1h{pattern.start}"])
        leaving = Parallel(
            (Member(along, (pattern.start > 1) + (pattern.start < holes)), Member(across, int(rows > 1)))
        )
        return Series((own, Member(leaving, int(not alone)))), enough
    if not pattern.both_ways or rows == 1:
        return enough, enough
    # Holes that are no neighbours share no link; the source is cut off from the others as any of them is from it.
    corners = Member(Parallel((Member(along), Member(across))), 4 if min(rows, holes) > 2 else 1)
    inner = Member(Parallel((Member(along, 2), Member(across, 2))), max(rows - 2, 0) * max(holes - 2, 0) // 2)
    return Series((own, corners, inner)), enough
