"""Items: the things that work or fail.

Named items are reached through `Ref`, so an item is never deeper than the YAML that it came from, while a chain of
names may have any length: follow names with a loop or `walk.unwind`, never by recursion.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from fractions import Fraction
from typing import Literal, NamedTuple, TypeAlias

from blastnet.model.air import Air
from blastnet.model.common_cause import Common
from blastnet.model.frozen import FrozenMap
from blastnet.model.laws import Law
from blastnet.model.problems import Place
from blastnet.model.timing import Delay, Scatter, Timing


@dataclass(frozen=True, slots=True)
class Fixed:
    """A fixed chance of failing and of working. Each is rounded once from the decimal that was typed."""

    fails: float
    works: float


@dataclass(frozen=True, slots=True)
class TakenOut(Fixed):
    """Stands for what `--out` has taken out of service: it has failed even when everything is said to work."""

    fails: float = 1.0
    works: float = 0.0


@dataclass(frozen=True, slots=True)
class Tested:
    """A sample. Each object is one unknown figure, with one draw for all its copies."""

    size: int
    failed: int
    confidence: float | None = None


@dataclass(frozen=True, slots=True)
class Timed:
    law: Law
    repair: float | None = None
    place: Place = field(default=Place(), compare=False)


@dataclass(frozen=True, slots=True)
class Ref:
    """A new copy of a part, or the one element of that name."""

    name: str


@dataclass(frozen=True, slots=True)
class Modified:
    """`length` (metres) for the per-length rates and delays inside `item`; `repair` for the timed leaf that it names.

    `delay` and `scatter` take the place of the item's own.
    """

    item: Item
    length: float | None = None
    repair: float | None = None
    delay: Delay | None = None
    scatter: Scatter | None = None


@dataclass(frozen=True, slots=True)
class Member:
    """`count` copies of an item in a block.

    With `common` they are a common-cause group, and `item` leads to a fixed, tested or constant-rate leaf.
    """

    item: Item
    count: int = 1
    weight: Fraction = Fraction(1)
    common: Common | None = None


@dataclass(frozen=True, slots=True)
class Compressor:
    """Like compressors, each of which `gives` this much free air, in m3/s. `out` are the copies out of service."""

    member: Member
    gives: float
    out: frozenset[int] = frozenset()


@dataclass(frozen=True, slots=True)
class Series:
    members: tuple[Member, ...]


@dataclass(frozen=True, slots=True)
class Parallel:
    members: tuple[Member, ...]


@dataclass(frozen=True, slots=True)
class AtLeast:
    need: Fraction
    members: tuple[Member, ...]


@dataclass(frozen=True, slots=True)
class Accumulating:
    """`loss_given[m - 1]` is the chance of the loss when m members have failed; the last entry repeats."""

    members: tuple[Member, ...]
    loss_given: tuple[Fixed, ...]


@dataclass(frozen=True, slots=True)
class Standby:
    """`unit` has a constant rate: it is such a leaf, or a series of them, and mentions no element.

    A spare fails at the share `waiting` of that rate while it waits.
    """

    unit: Item
    running: int
    spares: int
    start: Fixed = Fixed(0.0, 1.0)
    waiting: float = 0.0


class Link(NamedTuple):
    """`name` is unique in its network: the given one, or `a->b`, `a--b`, `a->b#2`. No `via` never fails."""

    name: str
    tail: str
    head: str
    via: Item | None = None
    both_ways: bool = False


Success: TypeAlias = Literal["all", "any"] | int
"""A number is the least count of targets that must be served."""


@dataclass(frozen=True, slots=True)
class Network:
    """`targets` maps to each target's own item; `nodes` holds only the nodes that can fail.

    `in_metres` says that `positions` are to scale. `valves` is None without `isolation: valves`; with it, it gives the
    ends at which a link has one, by the link's name. `compressors` are by source, and come only with `air`.
    """

    sources: tuple[str, ...]
    targets: FrozenMap[Item | None]
    links: tuple[Link, ...]
    nodes: FrozenMap[Item] = field(default_factory=FrozenMap)
    success: Success = "all"
    positions: FrozenMap[tuple[float, float]] = field(default_factory=FrozenMap)
    in_metres: bool = False
    elevations: FrozenMap[float] = field(default_factory=FrozenMap)
    timing: Timing | None = None
    air: Air | None = None
    compressors: FrozenMap[tuple[Compressor, ...]] = field(default_factory=FrozenMap)
    valves: FrozenMap[tuple[str, ...]] | None = None
    place: Place = field(default=Place(), compare=False)
    labels: FrozenMap[str] = field(default_factory=FrozenMap)
    schematic: bool = False
    """Its positions were made up by a layout that has no spacing, and only order its holes."""
    live_at: FrozenMap[float] = field(default_factory=FrozenMap)
    """When the sources that start late go live, in ms. Any other is live at 0."""

    @property
    def has_cut_offs_or_air(self) -> bool:
        """Whether being connected is not enough, so that its states must be examined one by one."""
        return bool(self.air or (self.timing and self.timing.cut_off))

    def onward(self) -> dict[str, list[str]]:
        """For each end of a link, the nodes that one link leads to from it."""
        onward: dict[str, list[str]] = {}
        for link in self.links:
            onward.setdefault(link.tail, []).append(link.head)
            onward.setdefault(link.head, []).extend([link.tail] if link.both_ways else [])
        return onward


@dataclass(frozen=True, slots=True)
class CrossedTies:
    holes: int
    along: Item
    across: Item | None
    trunks: int = 2
    style: Literal["diagonal", "rung"] = "diagonal"
    every: int = 1
    in_hole: Item | None = None
    success: Success = "all"


@dataclass(frozen=True, slots=True)
class Pattern:
    """`ties` lists the hole numbers that `across` joins, and `targets` the target holes; None means all."""

    rows: int
    holes_per_row: int
    along: Item | None
    across: Item | None
    start: int = 1
    ties: tuple[int, ...] | None = None
    both_ways: bool = False
    in_hole: Item | None = None
    targets: tuple[str, ...] | None = None
    success: Success = "all"


Block: TypeAlias = Series | Parallel | AtLeast | Accumulating
Layout: TypeAlias = Network | CrossedTies | Pattern
Item: TypeAlias = Fixed | Tested | Timed | Ref | Modified | Standby | Block | Layout
