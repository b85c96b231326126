"""Gates that share many elements, as a binary decision diagram: built once by oxidd, then read as arrays.

State. A node asks whether one variable works, and leads to a node for each answer; equal nodes are one (Bryant).

Step. A node's probability is that of its two successors, weighted by its variable's: one pass from the bottom up.

Worked case. "a and (a or b)" reduces to the one node "a", so its probability is a's, whatever b's is.

Each order of variables is given a small table of nodes in turn, and then each a larger one, so that
memory follows need. One operation on diagrams cannot be interrupted, so the building is done on a thread of its own.
"""

import itertools
import tempfile
import threading
from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from functools import cache, partial
from pathlib import Path
from typing import Any

import numpy as np

from blastnet.model.items import Fixed
from blastnet.model.walk import Recursion, unwind
from blastnet.solve.budget import Budget, LimitReached
from blastnet.solve.circuit.gates import Gate, Named, is_element
from blastnet.solve.logic.formula import Logic
from blastnet.solve.logic.ordering import Keys, orders
from blastnet.solve.pair import Floats, Integers, Pair, scatter

_BYTES_PER_NODE = 100
_FIRST_NODES, _GROWTH, _MOST_NODES = 40_000, (40, 5), 2**30
_SPARE = 1.5
"""The table is this much larger than an attempt may fill, so that what ends an attempt is a count, not a collection."""
_NODES_PER_CACHE_ENTRY = 4
_WORK_A_NODE, _WORK_A_PAIR = 60, 400
_POLL_SECONDS = 0.05


class _TableFull(Exception):
    pass


class _Tagging(Logic[Any]):
    """Keeps each named gate's function; gives each copy of a `tagged` one two variables that can force it."""

    def __init__(self, gates: Sequence[Gate], atomic: Callable[[int], bool], tagged: Collection[int]) -> None:
        super().__init__(gates, atomic)
        self.tagged = tagged
        self.named: dict[int, Any] = {}
        self.sources: list[int | Fixed] = []
        self.tags: list[tuple[int, int]] = []
        self.check: Callable[[], None] = lambda: None

    def tick(self) -> None:
        super().tick()
        self.check()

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
        self,
        gates: Sequence[Gate],
        root: int,
        atomic: Callable[[int], bool],
        tagged: Collection[int],
        budget: Budget,
        most_nodes: int = _MOST_NODES,
    ) -> None:
        most = min(budget.room / _BYTES_PER_NODE, most_nodes)
        nodes, growth = min(_FIRST_NODES, most), _GROWTH[0]
        keys = [cache(partial(order, gates, root, atomic)) for order in orders(gates, root, atomic)]
        while True:
            for order in keys:
                try:
                    _on_a_thread(
                        partial(self._build, _Tagging(gates, atomic, tagged), root, order(), int(nodes)), budget
                    )
                    return
                except _TableFull:
                    budget.spend(_WORK_A_NODE * nodes)
            if nodes >= most:
                raise LimitReached("memory-limit")
            nodes, growth = min(nodes * growth, most), _GROWTH[1]

    def _build(self, logic: _Tagging, root: int, keys: Keys, nodes: int, budget: Budget, stop: threading.Event) -> None:
        from oxidd.bdd import BDDManager
        from oxidd.util import DDMemoryError

        manager = BDDManager(int(nodes * _SPARE), nodes // _NODES_PER_CACHE_ENTRY + 1, 1)
        levels = _levels(logic, root, keys, budget) if keys else []
        manager.add_vars(len(levels))
        # `logic` keeps these two: were it the other way round too, the diagram would wait for the garbage collector.
        sources = logic.sources

        def draw(source: int | Fixed) -> Any:
            sources.append(source)
            return manager.var(levels[len(sources) - 1] if levels else manager.add_vars(1)[0])

        def check() -> None:
            if stop.is_set() or manager.approx_num_inner_nodes() > nodes:
                raise _TableFull

        logic.check = check
        try:
            truths = logic.run(root, draw, manager.true(), budget)
        except DDMemoryError:
            raise _TableFull from None
        budget.spend(_WORK_A_NODE * manager.approx_num_inner_nodes())
        levels = levels or list(range(len(sources)))
        self.sources = [sources[drawn] for drawn in np.argsort(levels)]
        self.tags, self.columns = [(index, levels[drawn]) for index, drawn in logic.tags], len(truths)
        self.named = [index for index in logic.named if logic.tagged or is_element(logic.gates[index])]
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

    def critical(self, chances: Pair, budget: Budget) -> Floats:
        """For each variable, the chance that the first output works with it and fails without it: with no
        subtraction."""
        outcomes = self._upward(chances.reshaped(-1, 1), budget)[..., 0].tolist()
        variable, high, low = self.variable.tolist(), self.high.tolist(), self.low.tolist()
        works, fails = chances.works.tolist(), chances.fails.tolist()
        known: dict[tuple[int, int], float] = {}

        def only(first: int, second: int) -> Recursion[float]:
            if first == second or first == 0 or second == 1:
                return 0.0
            if first == 1 or second == 0:
                return float(outcomes[second][1] if first == 1 else outcomes[first][0])
            if (first, second) not in known:
                budget.spend(_WORK_A_PAIR)
                top = min(variable[first], variable[second])
                up, down = (
                    [side[one] if variable[one] == top else one for one in (first, second)] for side in (high, low)
                )
                known[first, second] = works[top] * (yield only(*up)) + fails[top] * (yield only(*down))
            return known[first, second]

        reach, found = [0.0] * len(variable), np.zeros(len(self.sources))
        reach[self.outputs[0]] = 1.0
        for node in range(len(variable) - 1, 1, -1):
            if reach[node]:
                budget.tick()
                reach[high[node]] += reach[node] * works[variable[node]]
                reach[low[node]] += reach[node] * fails[variable[node]]
                found[variable[node]] += reach[node] * unwind(only(high[node], low[node]))
        return found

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


def _levels(logic: _Tagging, root: int, keys: Keys, budget: Budget) -> list[int]:
    """The level of each variable, in the order in which they are drawn. The two of a tag stay side by side."""
    drawn: list[float] = []

    def note(source: int | Fixed) -> int:
        last = drawn[-1] if drawn else 0.0
        drawn.append(keys.get(source, last) if isinstance(source, int) else last)
        return 1

    _Tagging(logic.gates, logic.atomic, logic.tagged).run(root, note, 1, budget)
    levels: list[int] = np.argsort(np.argsort(drawn, kind="stable")).tolist()
    return levels


def _on_a_thread(work: Callable[[Budget, threading.Event], None], budget: Budget) -> None:
    """Waits for `work`, and leaves it behind at a limit or at Ctrl-C; it then ends after the operation in hand."""
    stop = threading.Event()
    raised: list[Exception] = []

    def run() -> None:
        try:
            work(replace(budget, progress=None), stop)
        except _TableFull:
            # A new one, since the old one's traceback holds the table.
            raised.append(_TableFull())
        except Exception as error:
            raised.append(error)

    thread = threading.Thread(target=run, daemon=True)
    thread.start()
    try:
        while thread.is_alive():
            thread.join(_POLL_SECONDS)
            budget.keep_time()
    finally:
        stop.set()
    if raised:
        raise raised.pop()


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
