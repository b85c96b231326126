"""Many trials of a system at once, a bit for each."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from blastnet.model.items import Fixed
from blastnet.solve.budget import Budget, LimitReached
from blastnet.solve.certified.marginals import marginals
from blastnet.solve.certified.plan import group_independent
from blastnet.solve.circuit.gates import Gate, Graph, Ladder, Leaf, is_element, is_scope, mentions, under
from blastnet.solve.circuit.reduce import GateList
from blastnet.solve.logic.formula import Logic
from blastnet.solve.logic.straight_line import StraightLine
from blastnet.solve.pair import Flags, Floats, Integers, Pair, constant, stack

AT_A_TIME = 1024
_MOST_WRITTEN_OUT = 50_000
_MOST_EVENTS, _MOST_AT_ONCE = 4_000_000, 256
_COMMON = 0.2
_WORK_AN_EVENT, _WORK_A_BIT = 6, 0.04


class Trials(NamedTuple):
    """The variables that are on the side which is sought, as (variable, trial) pairs."""

    variables: Integers
    trials: Integers
    size: int

    def tidied(self) -> "Trials":
        """Each pair once, in order of trial and then of variable."""
        base = int(self.variables.max(initial=0)) + 1
        keys = np.sort(self.trials * base + self.variables)
        trials, variables = np.divmod(keys[np.diff(keys, prepend=-1) > 0], base)
        return Trials(variables, trials, self.size)

    def picked(self, chosen: Integers) -> "Trials":
        """Of tidied trials: those chosen, which may repeat, numbered anew."""
        sizes = np.bincount(self.trials, minlength=self.size)
        starts, sizes = (np.cumsum(sizes) - sizes)[chosen], sizes[chosen]
        places = np.arange(sizes.sum()) + np.repeat(starts - (np.cumsum(sizes) - sizes), sizes)
        return Trials(self.variables[places], np.repeat(np.arange(len(chosen)), sizes), len(chosen))

    def where(self, kept: Flags) -> "Trials":
        pairs = kept[self.trials]
        return Trials(self.variables[pairs], (np.cumsum(kept) - 1)[self.trials[pairs]], int(kept.sum()))

    def along_with(self, other: "Trials") -> "Trials":
        return Trials(np.append(self.variables, other.variables), np.append(self.trials, other.trials), self.size)


class Sampler:
    """Runs trials. `chances` are the variables' own of being on the side that is sought: failed, if `failing`.

    What is cheap to work out exactly counts as one variable, unless `everything` is to be simulated.
    """

    def __init__(
        self, gates: Sequence[Gate], root: int, leaves: Pair, everything: bool, seed: int, budget: Budget
    ) -> None:
        self.root, self.budget, self.random = root, budget, np.random.default_rng(seed)
        listed = GateList(gates)
        self.logic = Logic[int](listed.gates, _atomic(listed, root, everything))
        sources: list[int | Fixed] = []

        def note(source: int | Fixed) -> int:
            sources.append(source)
            return 1

        self.columns = len(self.logic.run(root, note, 1, budget))
        wanted = {source for source in sources if isinstance(source, int)}
        figures = marginals(GateList(listed.gates), wanted, {}, leaves, 0, budget)
        if len(figures) < len(wanted) or not all(figure.exact for figure in figures.values()):
            raise LimitReached("time-limit" if budget.seconds_left <= 0 else "memory-limit")
        pairs = [figures[source].best if isinstance(source, int) else constant(source) for source in sources]
        self._figures = stack(pairs or [constant(Fixed(0.0, 1.0))]).reshaped(-1)
        opened = (listed.gates[index] for index in under(listed.gates, root) if not self.logic.atomic(index))
        has_network = any(isinstance(gate, Graph | Ladder) for gate in opened)
        self._line = None if has_network else StraightLine(self.logic, root, budget)
        self.seek(failing=True)

    def seek(self, failing: bool) -> None:
        """Variables are numbered from the least likely up; those that are certain either way get no number."""
        self.failing = failing
        other, sought = self._figures if failing else self._figures.swapped()
        self._certain = other == 0
        order = np.argsort(sought, kind="stable")
        self._rows = order[((sought > 0) & ~self._certain)[order]]
        self.chances: Floats = sought[self._rows]

    def batch(self, events: float) -> int:
        """How many trials to run at once, if each has about this many variables on the side that is sought."""
        most = min(_MOST_EVENTS, self.budget.room / 100) / (events + len(self._certain) / 100 + self.columns / 8)
        return AT_A_TIME * int(np.clip(most // AT_A_TIME, 1, _MOST_AT_ONCE))

    def drawn(self, chances: Floats, count: int) -> Trials:
        self.budget.need(60 * count * chances.sum())
        common, scarce = np.flatnonzero(chances > _COMMON), np.flatnonzero(chances <= _COMMON)
        trials, places = np.nonzero(self.random.random((count, len(common))) < chances[common])
        # A Poisson number of hits, with repeats ignored, hits each trial independently.
        hits = np.repeat(scarce, self.random.poisson(-count * np.log1p(-chances[scarce])))
        return Trials(common[places], trials, count).along_with(
            Trials(hits, self.random.integers(count, size=len(hits)), count)
        )

    def outcomes(self, trials: Trials) -> Flags:
        """For each column of the root, which trials have the outcome that is sought."""
        self.budget.tick("Simulating", 0.0)
        width = -(-trials.size // 8)
        self.budget.need(3 * width * len(self._certain) + trials.size * self.columns)
        self.budget.spend(_WORK_AN_EVENT * len(trials.trials) + _WORK_A_BIT * trials.size * len(self._certain))
        bits = np.zeros((len(self._certain), width), np.uint8)
        places = self._rows[trials.variables] * width + (trials.trials >> 3)
        np.bitwise_or.at(bits.ravel(), places, (1 << (trials.trials & 7)).astype(np.uint8))
        bits[self._certain] = 255
        rows = (int.from_bytes(row.data, "little") for row in (np.invert(bits, out=bits) if self.failing else bits))
        true = (1 << 8 * width) - 1
        if self._line:
            truths = self._line.run(rows, true, self.budget)
        else:
            truths = self.logic.run(self.root, lambda _: next(rows), true, self.budget)
        packed = np.frombuffer(b"".join(truth.to_bytes(width, "little") for truth in truths), np.uint8)
        sought = ~packed if self.failing else packed
        return np.unpackbits(sought.reshape(len(truths), width), axis=1, count=trials.size, bitorder="little").view(
            bool
        )


def _atomic(gates: GateList, root: int, everything: bool) -> Callable[[int], bool]:
    order = under(gates.gates, root)
    times = mentions(gates.gates, order)
    size: dict[int, int] = {}
    dependent: set[int] = set()
    opened: set[int] = set()
    for index in order:
        gate = gates.gates[index]
        inputs = [(child, count) for child, count in gate.inputs if count]
        size[index] = min(sum(size[child] * count for child, count in inputs) or 1, 2 * _MOST_WRITTEN_OUT)
        if is_scope(gate):
            size[index] = 1
            continue
        asks = isinstance(gate, Graph) or (isinstance(gate, Ladder) and gate.question != "success")
        if asks or any(child in dependent for child, _ in inputs):
            opened.add(index)
        if index in opened or (is_element(gate) and times[index] > 1):
            dependent.add(index)
    if everything and size[root] <= _MOST_WRITTEN_OUT:
        opened.update(
            index for index in order if not isinstance(gate := gates.gates[index], Leaf) and not is_scope(gate)
        )
    else:
        for index in opened:
            group_independent(gates, index, dependent)
    return lambda index: index not in opened
