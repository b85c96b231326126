"""Networks without loops, as a dense vector over the sets of live boundary nodes.

The vector has an axis of length 2 for each boundary node, and a last axis for the batch. When it is large, a few nodes
at a time are folded into a small matrix, so that it is read once for all of them, by BLAS.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from blastnet.solve.budget import Budget
from blastnet.solve.graphs.order import Order
from blastnet.solve.graphs.task import CERTAIN
from blastnet.solve.pair import Floats, Pair

_FOLDED_AXES = 5
_DEAD, _LIVE = np.eye(2)


class _Node(NamedTuple):
    """`goals` are (number, variable); `released` are the boundary nodes that this one is the last to read."""

    node: int
    feeds: list[tuple[int, int]]
    goals: list[tuple[int, int]]
    stays: bool
    released: list[int]


class Dense:
    """For rules that one goal decides, and for each goal's own figure."""

    def __init__(self, order: Order) -> None:
        task = order.task
        self.counts, self.width, self.goal_count = task.rule.counts, order.width, len(task.goals)
        feeds: dict[int, list[tuple[int, int]]] = {}
        for ((tail, head),), variable, _ in task.ties:
            feeds.setdefault(head, []).append((tail, variable))
        goals: dict[int, list[tuple[int, int]]] = {}
        for number, goal in enumerate(task.goals):
            goals.setdefault(goal.node, []).append((number, goal.variable))
        feeds[0] = [(0, CERTAIN)]
        nodes = [node for node in goals if node not in task.near] + order.nodes
        last_reader = {tail: node for node in nodes for tail, _ in feeds.get(node, ()) if tail}
        self.nodes = []
        for node in nodes:
            own = feeds.get(node, [])
            released = list({tail: None for tail, _ in own if last_reader.get(tail) == node})
            self.nodes.append(_Node(node, own, goals.get(node, []), node in last_reader, released))

    def solve(self, chances: Pair, budget: Budget) -> Pair:
        """The rule's outcome for each batch column, or if marked, each goal's node as (batch, goal)."""
        columns = chances.works.shape[1]
        fold = self.width > (9 if columns < 8 else 13)
        budget.need(40 * 2 ** (self.width + 1))
        size = 1 if fold else max(1, 2**17 >> self.width)
        # Row -1 serves `CERTAIN`.
        padded = Pair(np.vstack([chances.works, np.ones(columns)]), np.vstack([chances.fails, np.zeros(columns)]))
        parts = [self._run(padded.at((..., slice(at, at + size))), fold, budget) for at in range(0, columns, size)]
        return Pair(*np.concatenate(parts, axis=1))

    def _run(self, chances: Pair, fold: bool, budget: Budget) -> Floats:
        columns = chances.works.shape[1]
        vector, axes = np.ones(columns), list[int]()
        found = np.zeros((2, columns, self.goal_count))
        done = 0
        for group, read in self._groups() if fold else (([node], None) for node in self.nodes):
            budget.tick("Solving the network", done / len(self.nodes))
            done += len(group)
            if read is None or len(axes) < 9:
                vector, axes, masses = self._advance(vector, axes, group, chances)
            else:
                vector, axes, masses = self._advance_folded(vector, axes, group, read, chances)
            for goal, mass in masses:
                found[:, :, goal] = mass
        if self.counts == "marked":
            return found
        total = found.sum(axis=2)
        total[0 if self.counts == "lost" else 1] = vector
        return total  # type: ignore[no-any-return]

    def _groups(self) -> Iterator[tuple[list[_Node], set[int] | None]]:
        """Runs of nodes, with the earlier nodes that they read; None for a node that reads too many to fold."""
        group: list[_Node] = []
        read: set[int] = set()
        own: set[int] = set()
        held = 0
        for node in self.nodes:
            tails = {tail for tail, _ in node.feeds if tail}
            more = tails - own - read
            if group and max(len(read), held + node.stays - len(node.released)) + len(more) > _FOLDED_AXES:
                yield group, read if len(read) <= _FOLDED_AXES + 2 else None
                group, read, own, held, more = [], set(), set(), 0, tails
            group.append(node)
            read |= more
            own.add(node.node)
            held += len(more) + node.stays - len(node.released)
        if group:
            yield group, read if len(read) <= _FOLDED_AXES + 2 else None

    def _advance_folded(
        self, vector: Floats, axes: list[int], group: Sequence[_Node], read: set[int], chances: Pair
    ) -> tuple[Floats, list[int], list[tuple[int, Floats]]]:
        rest, inputs = [node for node in axes if node not in read], [node for node in axes if node in read]
        size = 2 ** len(inputs)
        matrix, outputs, masses = self._advance(np.eye(size).reshape(*[2] * len(inputs), size), inputs, group, chances)
        rows = vector[..., 0].transpose([axes.index(node) for node in rest + inputs]).reshape(-1, size)
        if masses:
            shares = np.ones(len(rows)) @ rows
            masses = [(goal, (mass @ shares)[:, None]) for goal, mass in masses]
        vector = matrix.reshape(-1, size) @ rows.T
        return vector.reshape(*[2] * (len(outputs) + len(rest)), 1), outputs + rest, masses

    def _advance(
        self, vector: Floats, axes: list[int], group: Sequence[_Node], chances: Pair
    ) -> tuple[Floats, list[int], list[tuple[int, Floats]]]:
        """Also gives each goal's mass that is served and lost here, as (2, last axis)."""
        masses = []
        for node in group:
            dead, live = np.ones(1), np.zeros(1)
            for tail, variable in node.feeds:
                carries, blocks = chances.works[variable], chances.fails[variable]
                if tail:
                    shape = (2, *[1] * (len(axes) - axes.index(tail)))
                    carries = _LIVE.reshape(shape) * carries
                    blocks = _DEAD.reshape(shape) + _LIVE.reshape(shape) * blocks
                dead, live = dead * blocks, live + dead * carries
            parts = np.empty((2, *vector.shape))
            np.multiply(vector, dead, out=parts[0])
            np.multiply(vector, live, out=parts[1])
            for released in node.released:
                halves = np.moveaxis(parts, axes.index(released) + 1, 0)
                parts = halves[0] + halves[1]
                axes = [axis for axis in axes if axis != released]
            for goal, variable in node.goals:
                mass = parts.reshape(2, -1, parts.shape[-1]).sum(axis=1)[::-1]
                if self.counts != "marked":
                    item = chances.at(variable)
                    mass = np.array([mass[0] * item.works, mass[1] + mass[0] * item.fails])
                    parts[1] *= item.works if self.counts == "lost" else item.fails
                    parts[0] *= self.counts != "lost"
                masses.append((goal, mass))
            vector, axes = (parts, [node.node, *axes]) if node.stays else (parts[0] + parts[1], axes)
        return vector, axes, masses
