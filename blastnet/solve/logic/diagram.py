"""Gates that share many elements, as a binary decision diagram: built once by oxidd, then read as arrays."""

import itertools
import tempfile
from collections.abc import Callable, Collection, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from blastnet.model.items import Fixed
from blastnet.model.walk import Recursion
from blastnet.solve.budget import Budget, LimitReached
from blastnet.solve.circuit.gates import Gate, Named, is_element
from blastnet.solve.logic.formula import Logic
from blastnet.solve.pair import Floats, Integers, Pair, scatter

_BYTES_PER_NODE = 64
_NODES_A_SECOND = 1.5e6
"""One operation on diagrams cannot be interrupted, so the time limit is also kept as a limit on nodes."""


class _Tagging(Logic[Any]):
    """Keeps each named gate's function; gives each copy of a `tagged` one two variables that can force it."""

    def __init__(self, gates: Sequence[Gate], atomic: Callable[[int], bool], tagged: Collection[int]) -> None:
        super().__init__(gates, atomic)
        self.tagged = tagged
        self.named: dict[int, Any] = {}
        self.sources: list[int | Fixed] = []
        self.tags: list[tuple[int, int]] = []

    def new_copy(self, index: int) -> Recursion[list[Any]]:
        forcing = None
        if index in self.tagged:
            self.tags.append((index, len(self.sources)))
            forcing = self.variable(Fixed(1.0, 0.0)), self.variable(Fixed(0.0, 1.0))
        truths = yield from super().new_copy(index)
        if isinstance(self.gates[index], Named) and not self.atomic(index):
            self.named.setdefault(index, truths[0])
        return [(truths[0] | forcing[0]) & forcing[1]] if forcing else truths


class Diagram:
    """`sources` gives each variable's gate or figure. `tags` pairs a gate with the variable that can make one copy of
    it work; the next variable can make it fail. The outputs are the root's `columns`, then the `named` gates."""

    def __init__(
        self, gates: Sequence[Gate], root: int, atomic: Callable[[int], bool], tagged: Collection[int], budget: Budget
    ) -> None:
        from oxidd.bdd import BDDManager
        from oxidd.util import DDMemoryError

        by_memory, by_time = budget.room / _BYTES_PER_NODE, max(budget.seconds_left, 0.1) * _NODES_A_SECOND
        capacity = int(min(by_memory, by_time, 2**31))
        manager = BDDManager(capacity, min(capacity // 8 + 1, 2**19), 1)
        logic = _Tagging(gates, atomic, tagged)
        # `logic` keeps `draw`: were it the other way round too, the diagram would wait for the garbage collector.
        sources = logic.sources

        def draw(source: int | Fixed) -> Any:
            sources.append(source)
            return manager.var(manager.add_vars(1)[0])

        try:
            truths = logic.run(root, draw, manager.true(), budget)
        except DDMemoryError:
            raise LimitReached("memory-limit" if by_memory < by_time else "time-limit") from None
        self.sources, self.tags, self.columns = logic.sources, logic.tags, len(truths)
        self.named = [index for index in logic.named if tagged or is_element(gates[index])]
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "diagram")
            manager.export_dddmp(path, truths + [logic.named[index] for index in self.named], ascii=True)
            budget.need(10 * path.stat().st_size)
            self._read(path.read_text())

    def _read(self, text: str) -> None:
        """Nodes 0 and 1 become false and true; the others follow level by level from the bottom."""
        header, _, body = text.partition(".nodes\n")
        fields = {line.split()[0]: line.split()[1:] for line in header.splitlines()}
        body = body.removesuffix(".end\n").replace("F", "-2").replace("T", "-1")
        ids, supports, highs, lows = np.fromstring(body, dtype=np.int64, sep=" ").reshape(-1, 4).T
        inner = np.flatnonzero(supports >= 0)
        inner = inner[np.argsort(-supports[inner], kind="stable")]
        place = np.zeros(ids.max() + 1, np.intp)
        place[ids[supports == -1]] = 1
        place[ids[inner]] = np.arange(2, len(inner) + 2)
        self.high, self.low = (np.append([0, 1], place[side[inner]]) for side in (highs, lows))
        variables = np.array(fields[".ids"], dtype=np.intp)[supports[inner]]
        self.variable = np.append([len(self.sources)] * 2, variables)
        edges = [*(np.flatnonzero(np.diff(self.variable)) + 1).tolist(), len(self.variable)]
        self.levels = [(int(self.variable[a]), slice(a, b)) for a, b in itertools.pairwise(edges)]
        self.outputs = place[np.array(fields[".rootids"], dtype=np.intp)]

    def values(self, chances: Pair, budget: Budget) -> Pair:
        """`chances` are (variable, batch); the answer is (output, batch)."""
        parts = [self._upward(part, budget)[self.outputs] for part in self._parts(chances)]
        return Pair(*np.concatenate(parts, axis=2).swapaxes(0, 1))

    def forced(self, chances: Pair, budget: Budget) -> Floats:
        """The first output as (variable, made to work or fail, works or fails, batch)."""
        return np.concatenate([self._forced(part, budget) for part in self._parts(chances)], axis=-1)

    def _parts(self, chances: Pair) -> list[Pair]:
        size = max(1, 2**21 // len(self.variable))
        return [chances.at((..., slice(at, at + size))) for at in range(0, chances.works.shape[1], size)]

    def _upward(self, chances: Pair, budget: Budget) -> Floats:
        outcomes = np.empty((len(self.variable), 2, chances.works.shape[1]))
        outcomes[:2] = np.eye(2)[::-1, :, None]
        for variable, nodes in self.levels:
            budget.tick()
            high, low = outcomes.take(self.high[nodes], axis=0), outcomes.take(self.low[nodes], axis=0)
            outcomes[nodes] = high * chances.works[variable] + low * chances.fails[variable]
        return outcomes

    def _forced(self, chances: Pair, budget: Budget) -> Floats:
        outcomes = self._upward(chances, budget)
        budget.need(10 * outcomes.nbytes)
        root, count = self.outputs[0], len(self.sources)
        reach = np.zeros_like(outcomes[:, 0])
        reach[root] = 1
        forced = np.zeros((count, 2, *outcomes.shape[1:]))
        for variable, nodes in reversed(self.levels):
            for branch, children in enumerate((self.high[nodes], self.low[nodes])):
                forced[variable, branch] = (reach[nodes, None] * outcomes[children]).sum(axis=0)
                np.add.at(reach, children, reach[nodes] * chances[branch][variable])
        # A path that never tests a variable has its outcome whichever way that variable is forced.
        unasked = _range_sums(np.zeros(1, int), self.variable[[root]], outcomes[[root]], count)
        for side, children in zip(chances, (self.high[2:], self.low[2:]), strict=True):
            flows = (reach[2:] * side[self.variable[2:]])[:, None] * outcomes[children]
            unasked += _range_sums(self.variable[2:] + 1, self.variable[children], flows, count)
        return forced + unasked[:, None]


def _range_sums(starts: Integers, ends: Integers, amounts: Floats, size: int) -> Floats:
    """For each place, the sum of the amounts whose range holds it; by halving, since a running sum would subtract."""
    totals = np.zeros((*amounts.shape[1:], size))
    amounts, scale = np.moveaxis(amounts, 0, -1), 0
    while (wide := starts < ends).any():
        starts, ends, amounts = starts[wide], ends[wide], amounts[..., wide]
        odd_start, odd_end = starts & 1 == 1, ends & 1 == 1
        blocks = scatter(starts[odd_start], amounts[..., odd_start], size + 1)
        blocks += scatter(ends[odd_end] - 1, amounts[..., odd_end], size + 1)
        totals += blocks[..., np.arange(size) >> scale]
        starts, ends, scale = (starts + 1) >> 1, ends >> 1, scale + 1
    return np.moveaxis(totals, -1, 0)
