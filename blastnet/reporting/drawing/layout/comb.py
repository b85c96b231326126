"""A tree as a comb (an h-v drawing by heavy paths): a trunk runs one way, and its branches at right angles to it.

A trunk follows the child with the most nodes behind it, until what is left is no larger than a branch that it has
passed. Each branch is a trunk in its turn. So a bus with three lines, or a shaft with three levels, becomes

    s
    b1 - o - o - o
    b2 - o - o - o
    b3 - o - o - o
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from blastnet.model.limits import checkpoint
from blastnet.reporting.drawing.scene import Point

_LIKE_A_BRANCH = 1.5
LEAVES_IN_A_FAN, MOST_IN_AN_ARC = 5, 30
_SHORTEST_FOLD = 64
_CLEARANCE = 0.4
"""Between long branches, so that each reads as one and has room for its names."""


@dataclass
class Comb:
    """Points are (along the trunk, across it), in steps. `bends` are on the link from a node's parent."""

    at: dict[int, Point] = field(default_factory=dict)
    bends: dict[int, list[Point]] = field(default_factory=dict)

    @property
    def extent(self) -> Point:
        return max(x for x, _ in self.at.values()), max(y for _, y in self.at.values())

    def take(self, other: "Comb", origin: Point, way: int = 1, turned: bool = False) -> None:
        def moved(point: Point) -> Point:
            along, across = point[::-1] if turned else point
            return origin[0] + way * along, origin[1] + across

        self.at |= {node: moved(point) for node, point in other.at.items()}
        self.bends |= {node: [moved(point) for point in points] for node, points in other.bends.items()}


def comb(root: int, children: Mapping[int, Sequence[int]], trunk_like: Mapping[int, int]) -> Comb:
    """A tree laid out as a trunk with branches. Given a choice, a trunk ends on the node that is most `trunk_like`.

    A branch has at most about 0.6 of its trunk's nodes, so the recursion is shallow.
    """
    order = [root]
    for node in order:
        order += children[node]
    size: dict[int, int] = {}
    for node in reversed(order):
        size[node] = 1 + sum(size[child] for child in children[node])
    return _Combing(children, size, trunk_like, max(_SHORTEST_FOLD, 2.5 * math.sqrt(len(order)))).trunk(root)


@dataclass
class _Combing:
    children: Mapping[int, Sequence[int]]
    size: Mapping[int, int]
    trunk_like: Mapping[int, int]
    fold_at: float

    def trunk(self, start: int) -> Comb:
        teeth, largest = [], 0
        node: int | None = start
        while node is not None:
            checkpoint()
            children = self.children[node]
            onward = self._onward(node, largest)
            branches = [child for child in children if child != onward]
            largest = max([largest, *(self.size[child] for child in branches)])
            teeth.append((node, self._tooth(node, branches)))
            node = onward
        return self._in_lanes(teeth)

    def _onward(self, node: int, largest_branch: int) -> int | None:
        """The trunk's next node. It ends on the corner where it turns into its last branch, if there is one."""
        children = sorted(self.children[node], key=self.size.__getitem__)
        if not children or (largest_branch and self.size[node] <= _LIKE_A_BRANCH * largest_branch + 1):
            return None
        if self.size[children[-1]] == 1:
            return children[-1] if len(children) <= 2 else None
        largest_branch = max([largest_branch, *(self.size[child] for child in children[:-1])])
        if largest_branch == 1 or self.size[children[-1]] > _LIKE_A_BRANCH * largest_branch + 1:
            return children[-1]
        corners = [child for child in children if len(self.children[child]) == 1]
        return max(reversed(corners), key=self.trunk_like.__getitem__, default=None)

    def _tooth(self, node: int, branches: Sequence[int]) -> Comb:
        """A node of the trunk, with what hangs on it."""
        tooth, along = Comb({node: (0.0, 0.0)}), 0.0
        leaves = [child for child in branches if self.size[child] == 1]
        if len(leaves) >= LEAVES_IN_A_FAN:
            fan = _fan(len(leaves))
            middle = max(abs(x) for x, _ in fan)
            tooth.at = {node: (middle, 0.0)} | {leaf: (middle + x, y) for leaf, (x, y) in zip(leaves, fan, strict=True)}
            along, branches = 2 * middle + 1, [child for child in branches if self.size[child] > 1]
        for child in sorted(branches, key=lambda child: self.size[child] > 1):
            branch = self.trunk(child)
            tooth.take(branch, (along, 1.0), turned=True)
            if along > 2 and self.size[child] > 1:
                tooth.bends[child] = [(tooth.at[node][0] + 0.4, 0.4), (tooth.at[child][0], 0.4)]
            along += branch.extent[1] + 1 + _CLEARANCE * (branch.extent[1] > 0)
        return tooth

    def _in_lanes(self, teeth: Sequence[tuple[int, Comb]]) -> Comb:
        """A trunk that is too long for a page snakes to and fro."""
        extents = [tooth.extent for _, tooth in teeth]
        widths = [along + 1 + _CLEARANCE * (along > 0 or across > 2) for along, across in extents]
        total, depth = sum(widths), max(across for _, across in extents) + 1.5
        lanes = max(1, round(math.sqrt(total / depth / 1.5))) if total > self.fold_at else 1
        whole, along, across, deepest, way, used = Comb(), 0.0, 0.0, 0.0, 1, 0.0
        for (node, tooth), width, extent in zip(teeth, widths, extents, strict=True):
            if lanes > 1 and used >= total / lanes:
                turn = along - way * 0.3
                whole.bends[node] = [(turn, across), (turn, across + deepest + 1.5)]
                along, across, deepest, way, used = along - way, across + deepest + 1.5, 0.0, -way, 0.0
            whole.take(tooth, (along, across), way)
            along, used, deepest = along + way * width, used + width, max(deepest, extent[1])
        placed = Comb()
        placed.take(whole, (-min(x for x, _ in whole.at.values()), 0.0))
        return placed


def _fan(count: int) -> list[Point]:
    """Leaves on arcs round their hub, as a bunch is tied."""
    points: list[Point] = []
    spread = 0.8 * math.pi
    radius = max(1.6, min(count, MOST_IN_AN_ARC) / spread)
    while (left := count - len(points)) > 0:
        here = min(left, math.ceil(radius * spread))
        angles = (spread * ((place + 0.5) / here - 0.5) for place in range(here))
        points += [(radius * math.sin(angle), radius * math.cos(angle)) for angle in angles]
        radius += 1
    return points
