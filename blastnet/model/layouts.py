"""Patterns and crossed ties, written out as the networks that they stand for."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from blastnet.model.frozen import FrozenMap
from blastnet.model.items import CrossedTies, Item, Layout, Link, Network, Pattern
from blastnet.model.limits import checkpoint
from blastnet.model.sentences import parts_of

MOST_LINKS = 5_000_000
MOST_TRUNKS_IN_A_MATRIX = 9
"""A wider ladder is written out link by link."""


def link_name(tail: str, head: str, both_ways: bool) -> str:
    return f"{tail}--{head}" if both_ways else f"{tail}->{head}"


def is_named_by_its_ends(link: Link) -> bool:
    """Whether a link's name is the default one, with or without a copy number."""
    return link_name(link.tail, link.head, link.both_ways) in parts_of(link.name)[:1]


def target_count(layout: Layout) -> int:
    if isinstance(layout, CrossedTies):
        return layout.holes
    if isinstance(layout, Pattern) and layout.targets is None:
        return layout.rows * layout.holes_per_row
    return len(layout.targets or ())


def target_names(layout: Layout) -> list[str]:
    if isinstance(layout, CrossedTies):
        return [f"h{hole}" for hole in range(1, layout.holes + 1)]
    if isinstance(layout, Pattern) and layout.targets is None:
        return [f"r{row}h{hole}" for row in range(1, layout.rows + 1) for hole in range(1, layout.holes_per_row + 1)]
    return list(layout.targets or ())


def first_target_names(layout: Layout, count: int) -> list[str]:
    """The names of a layout's first targets, without listing them all: a ladder may have 1e9."""
    shortened = replace(layout, holes=min(layout.holes, count)) if isinstance(layout, CrossedTies) else layout
    return target_names(shortened)[:count]


def targets_needed(layout: Layout) -> int:
    if layout.success == "all":
        return target_count(layout)
    return 1 if layout.success == "any" else layout.success


def copies(layout: CrossedTies | Pattern) -> tuple[int, int]:
    """How many `along` and `across` links the layout has."""
    if isinstance(layout, Pattern):
        ties = layout.holes_per_row if layout.ties is None else len(layout.ties)
        return layout.rows * (layout.holes_per_row - 1), (layout.rows - 1) * ties
    tied = layout.holes // layout.every if layout.style == "rung" else 2 * ((layout.holes - 1) // layout.every)
    return layout.trunks * (layout.holes - 1), tied * (layout.trunks - 1)


def link_count(layout: Layout) -> int:
    """The number of links that `expand` gives."""
    if isinstance(layout, Network):
        return len(layout.links)
    return sum(copies(layout)) + (layout.holes * layout.trunks if isinstance(layout, CrossedTies) else 0)


def expand(layout: Layout) -> Network:
    """The layout link by link, with positions. Check `link_count` first: a ladder may have 1e9 holes.

    A ladder's hole `h7` is a node, fed from each trunk by a link that has no `via`.
    """
    if isinstance(layout, Network):
        return layout
    return (
        _expand_pattern(layout) if isinstance(layout, Pattern) else ladder_stretch(layout, range(1, layout.holes + 1))
    )


def _link(tail: str, head: str, via: Item | None, both_ways: bool = False) -> Link:
    return Link(link_name(tail, head, both_ways), tail, head, via, both_ways)


def _expand_pattern(pattern: Pattern) -> Network:
    rows, holes = range(1, pattern.rows + 1), range(1, pattern.holes_per_row + 1)
    positions = {f"r{row}h{hole}": (float(hole), float(-row)) for row in rows for hole in holes}
    links = []
    for row in rows:
        checkpoint()
        for hole in holes:
            if hole != pattern.start:
                nearer = hole - 1 if hole > pattern.start else hole + 1
                links.append(_link(f"r{row}h{nearer}", f"r{row}h{hole}", pattern.along, pattern.both_ways))
        if row < pattern.rows:
            for hole in holes if pattern.ties is None else pattern.ties:
                links.append(_link(f"r{row}h{hole}", f"r{row + 1}h{hole}", pattern.across, pattern.both_ways))
    targets = dict.fromkeys(positions if pattern.targets is None else pattern.targets, pattern.in_hole)
    return Network(
        (f"r1h{pattern.start}",),
        FrozenMap(targets),
        tuple(links),
        success=pattern.success,
        positions=FrozenMap(positions),
    )


def _ladder_links(ladder: CrossedTies, hole: int) -> Iterator[Link]:
    checkpoint()
    tied, last = hole % ladder.every == 0, hole == ladder.holes
    for trunk in range(1, ladder.trunks + 1):
        node = f"t{trunk}h{hole}"
        yield _link(node, f"h{hole}", None)
        if not last:
            yield _link(node, f"t{trunk}h{hole + 1}", ladder.along)
        if tied and ladder.style == "rung" and trunk < ladder.trunks:
            yield _link(node, f"t{trunk + 1}h{hole}", ladder.across, both_ways=True)
        if tied and ladder.style == "diagonal" and not last:
            for neighbour in (trunk - 1, trunk + 1):
                if 1 <= neighbour <= ladder.trunks:
                    yield _link(node, f"t{neighbour}h{hole + 1}", ladder.across)


def ladder_stretch(ladder: CrossedTies, holes: Sequence[int]) -> Network:
    """Some of a ladder's holes, with every link that leaves them."""
    trunks = range(1, ladder.trunks + 1)
    positions = {f"t{trunk}h{hole}": (float(hole), float(-trunk)) for hole in holes for trunk in trunks}
    positions |= {f"h{hole}": (float(hole), 0.0) for hole in holes}
    return Network(
        tuple(f"t{trunk}h1" for trunk in trunks),
        FrozenMap((f"h{hole}", ladder.in_hole) for hole in holes),
        tuple(link for hole in holes for link in _ladder_links(ladder, hole)),
        success=ladder.success,
        positions=FrozenMap(positions),
    )
