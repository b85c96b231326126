"""A network, with a place on the page for each node."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from blastnet.model.items import Network
from blastnet.reporting.drawing.scene import Point, Shape


@dataclass
class Placed:
    """`pitch` is the usual distance between neighbours. `backdrop` goes under the links.

    A grid names its nodes along its edges; where a long one is folded, `band` says which fold each node is in.
    `bends` are by a link's ends, in that order. `metre` is the length of one on the page, where the plan is to scale.
    """

    network: Network
    at: Mapping[str, Point]
    pitch: float
    size: Point
    is_grid: bool
    backdrop: list[Shape] = field(default_factory=list)
    band: Mapping[str, int] = field(default_factory=dict)
    bends: Mapping[tuple[str, str], Sequence[Point]] = field(default_factory=dict)
    metre: float | None = None
