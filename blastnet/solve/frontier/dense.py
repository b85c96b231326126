"""Networks without loops, as a dense vector over the sets of live boundary nodes.

The vector has an axis of length 2 for each boundary node, and a last axis for the batch. When it is large, a few nodes
at a time are folded into a small matrix, so that it is read once for all of them, by BLAS. This is the transfer-matrix
method.

Step. Given the live set, the next node is live unless every link from a live feeder fails; that adds an axis. A node
that nothing more reads is summed out.

Worked case. With a live at 0.9, a link a->b with q = 0.1 turns (0.1, 0.9) over a into (0.19, 0.81) over b.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from blastnet.solve.budget import Budget
from blastnet.solve.frontier.feeding import Node, each_forced, nodes_of, with_certain
from blastnet.solve.frontier.order import Order
from blastnet.solve.frontier.replay import replayed
from blastnet.solve.frontier.task import SINKS
from blastnet.solve.pair import Floats, Pair

_NARROW = 9
"""A vector of up to this many axes is not worth folding."""
_FOLDED_AXES = 5
_WORK_A_NODE = 4000
_DEAD, _LIVE = np.eye(2)


class _Vector(NamedTuple):
    """`decided` is the mass that a goal has settled, and that has left the vector."""

    weights: Floats
    axes: list[int]
    decided: float


class _Record(NamedTuple):
    """A group's matrix from `inputs` to its outputs, and the mass that it decides, as (..., forced case, input set).

    `rows` is the vector before it, a row for each set of the `rest`.
    """

    variables: list[int]
    matrices: Floats
    decides: Floats
    rows: Floats
    inputs: list[int]
    rest: list[int]
    before: list[int]
    decided: float


class Dense:
    """For rules that one goal decides, and for each goal's own figure."""

    def __init__(self, order: Order) -> None:
        self.counts, self.width, self.goal_count = order.task.rule.counts, order.width, len(order.task.goals)
        self.decided, self.undecided = order.task.rule.ends
        self.nodes = nodes_of(order)

    @property
    def folds(self) -> bool:
        """Whether `forced` can be used, and is worth it."""
        return self.width > _NARROW and all(read is not None for _, read in self._groups())

    def solve(self, chances: Pair, budget: Budget) -> Pair:
        """The rule's outcome for each batch column, or if marked, each goal's node as (batch, goal)."""
        columns = chances.works.shape[1]
        fold = self.width > (_NARROW if columns < 8 else 13)
        budget.need(40 * 2 ** (self.width + 1))
        size = 1 if fold else max(1, 2**17 >> self.width)
        padded = with_certain(chances)
        parts = [self._run(padded.at((..., slice(at, at + size))), fold, budget) for at in range(0, columns, size)]
        return Pair(*np.concatenate(parts, axis=1))

    def forced(self, chances: Pair, budget: Budget) -> Floats:
        """The outcomes as (sink, variable, works or fails, batch)."""
        padded = with_certain(chances)
        return np.stack([self._forced(padded.at((..., [at])), budget) for at in range(padded.works.shape[1])], axis=-1)

    def _forced(self, chances: Pair, budget: Budget) -> Floats:
        groups = [(group, read or set()) for group, read in self._groups()]
        last, records = replayed(
            _Vector(np.ones(1), [], 0.0), groups, lambda vector, step: self._recorded(vector, *step, chances), budget
        )
        found = np.zeros((SINKS, len(chances.works) - 1, 2))
        found[self.decided], found[self.undecided] = last.decided, last.weights.sum()
        later = np.eye(2)[self.undecided]
        for record in records:
            later = later.reshape(2, len(record.matrices), -1)
            outcomes = np.einsum("soi,oci->sc", later @ record.rows, record.matrices)
            outcomes[self.decided] += record.decides @ (np.ones(len(record.rows)) @ record.rows) + record.decided
            found[:2, record.variables] = outcomes[:, :-1].reshape(2, -1, 2)
            later = record.matrices[:, -1].T @ later
            later[self.decided] += record.decides[-1, :, None]
            axes = record.inputs + record.rest
            later = later.reshape(2, *[2] * len(axes)).transpose([0, *(axes.index(one) + 1 for one in record.before)])
        return found

    def _recorded(self, vector: _Vector, group: list[Node], read: set[int], chances: Pair) -> tuple[_Vector, _Record]:
        rows, inputs, rest = _rows(vector.weights, vector.axes, read)
        variables, renumbered, cases = each_forced(group, chances)
        size, count = rows.shape[1], cases.works.shape[1]
        each_set = np.tile(np.eye(size), count).reshape(*[2] * len(inputs), -1)
        cases = Pair(*(side[..., 0].repeat(size, axis=1) for side in cases))
        matrices, outputs, masses = self._advance(each_set, inputs, renumbered, cases)
        matrices = matrices.reshape(-1, count, size)
        decides = sum((mass[self.decided] for _, mass in masses), np.zeros(count * size)).reshape(count, size)
        decided = vector.decided + (float((rows @ decides[-1]).sum()) if masses else 0.0)
        record = _Record(variables, matrices, decides, rows, inputs, rest, vector.axes, vector.decided)
        return _Vector(matrices[:, -1] @ rows.T, outputs + rest, decided), record

    def _run(self, chances: Pair, fold: bool, budget: Budget) -> Floats:
        columns = chances.works.shape[1]
        vector, axes = np.ones(columns), list[int]()
        found = np.zeros((2, columns, self.goal_count))
        done, started = 0, budget.work
        for group, read in self._groups() if fold else (([node], None) for node in self.nodes):
            budget.keep_pace("Solving the network", done / len(self.nodes), started)
            budget.spend(vector.size / 2 + _WORK_A_NODE * len(group))
            done += len(group)
            if read is None or len(axes) < _NARROW:
                vector, axes, masses = self._advance(vector, axes, group, chances)
            else:
                vector, axes, masses = self._advance_folded(vector, axes, group, read, chances)
            for goal, mass in masses:
                found[:, :, goal] = mass
        if self.counts == "marked":
            return found
        total = found.sum(axis=2)
        total[self.undecided] = vector
        return total  # type: ignore[no-any-return]

    def _groups(self) -> Iterator[tuple[list[Node], set[int] | None]]:
        """Runs of nodes, with the earlier nodes that they read; None for a node that reads too many to fold."""
        group: list[Node] = []
        read: set[int] = set()
        own: set[int] = set()
        held = 0
        for node in self.nodes:
            tails = set(node.tails)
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
        self, vector: Floats, axes: list[int], group: Sequence[Node], read: set[int], chances: Pair
    ) -> tuple[Floats, list[int], list[tuple[int, Floats]]]:
        rows, inputs, rest = _rows(vector, axes, read)
        size = rows.shape[1]
        matrix, outputs, masses = self._advance(np.eye(size).reshape(*[2] * len(inputs), size), inputs, group, chances)
        if masses:
            shares = np.ones(len(rows)) @ rows
            masses = [(goal, (mass @ shares)[:, None]) for goal, mass in masses]
        vector = matrix.reshape(-1, size) @ rows.T
        return vector.reshape(*[2] * (len(outputs) + len(rest)), 1), outputs + rest, masses

    def _advance(
        self, vector: Floats, axes: list[int], group: Sequence[Node], chances: Pair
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


def _rows(vector: Floats, axes: list[int], read: set[int]) -> tuple[Floats, list[int], list[int]]:
    """A vector as a matrix: a column for each set of the nodes that are read, and a row for each of the rest."""
    rest, inputs = [node for node in axes if node not in read], [node for node in axes if node in read]
    rows = vector.reshape([2] * len(axes)).transpose([axes.index(node) for node in rest + inputs])
    return rows.reshape(-1, 2 ** len(inputs)), inputs, rest
