"""Seeded simulation, a bit for each trial, with splitting for rare outcomes.

A rare outcome is approached through a family of easier problems, in which each variable's chance q is raised to a power
between 0 and 1. The outcome is common at a small power. As the power rises, failed variables recover at random; trials
in which the outcome persists are copied in place of the others. The product of the surviving shares is unbiased, and
independent replicates give its interval.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from blastnet.model.items import Fixed
from blastnet.solve.budget import Budget, LimitReached
from blastnet.solve.certified.certify import Range
from blastnet.solve.certified.marginals import marginals
from blastnet.solve.certified.plan import group_independent
from blastnet.solve.circuit.gates import Gate, Graph, Ladder, Leaf, is_element, mentions, under
from blastnet.solve.circuit.reduce import GateList
from blastnet.solve.logic.formula import Logic
from blastnet.solve.pair import Floats, Integers, Pair, constant, stack

_TAIL = 0.005
"""Of a 99 % interval."""
_RARE = 0.01
_PER_REPLICATE = 1024
_MOST_WRITTEN_OUT = 50_000
_MOST_EVENTS = 4_000_000
_FEWEST_REPLICATES, _MOST_REPLICATES = 32, 256
_SOUGHT_ERROR = 0.02


class Estimate(NamedTuple):
    value: Pair
    interval: Range


@dataclass(frozen=True)
class _Trials:
    """The variables that are on their unlikely side, as (variable, trial) pairs in order of trial."""

    variables: Integers
    trials: Integers
    count: int


def simulate(gates: Sequence[Gate], root: int, leaves: Pair, seed: int, everything: bool, budget: Budget) -> Estimate:
    """What is cheap to work out exactly counts as one variable, unless `everything` is to be simulated."""
    system = _System(gates, root, leaves, everything, seed, budget)
    failed, count = system.crude(rounds=1)
    if len(failed) > 1 or _RARE <= failed[0] / count <= 1 - _RARE:
        return _counted(*system.crude(rounds=64))
    system.failing = bool(failed[0] < count / 2)
    rare, low, high = (np.array([figure]) for figure in _split(system))
    value, best, worst = (Pair(1 - side, side) for side in (rare, low, high))
    if not system.failing:
        value, best, worst = value.swapped(), worst.swapped(), best.swapped()
    return Estimate(value, Range(best, worst))


class _System:
    def __init__(
        self, gates: Sequence[Gate], root: int, leaves: Pair, everything: bool, seed: int, budget: Budget
    ) -> None:
        self.root, self.budget, self.random = root, budget, np.random.default_rng(seed)
        self.failing = True
        """Whether the outcome that is sought, and the side that `_Trials` lists, is failure."""
        listed = GateList(gates)
        self.logic = Logic[int](listed.gates, _atomic(listed, root, everything))
        sources: list[int | Fixed] = []

        def note(source: int | Fixed) -> int:
            sources.append(source)
            return 1

        self.logic.run(root, note, 1, budget)
        wanted = {source for source in sources if isinstance(source, int)}
        figures = marginals(GateList(listed.gates), wanted, {}, leaves, 0, budget)
        if len(figures) < len(wanted):
            raise LimitReached("time-limit" if budget.seconds_left <= 0 else "memory-limit")
        pairs = [figures[source].best if isinstance(source, int) else constant(source) for source in sources]
        self.chances = stack(pairs or [constant(Fixed(0.0, 1.0))]).reshaped(-1)

    @property
    def unlikely(self) -> Floats:
        return self.chances.fails if self.failing else self.chances.works

    def batch(self, power: float) -> int:
        """How many trials to run at once, in whole replicates."""
        cost = float((self.unlikely**power).sum()) + len(self.unlikely) / 100
        most = min(_MOST_EVENTS, self.budget.room / 100) / cost
        return _PER_REPLICATE * int(np.clip(most // _PER_REPLICATE, 1, 64))

    def crude(self, rounds: int) -> tuple[Integers, int]:
        """The failures in each column, and the trials; fewer rounds if time runs out."""
        failed, count = np.zeros(1, int), 0
        for _ in range(rounds):
            try:
                trials = self.drawn(1.0, self.batch(1.0))
                failed = failed + [trials.count - truth.bit_count() for truth in self.truths(trials)]
            except LimitReached:
                if not count:
                    raise
                break
            count += trials.count
            if count >= 2**20:
                break
        return failed, count

    def drawn(self, power: float, count: int) -> _Trials:
        chances = self.unlikely**power
        self.budget.need(60 * count * chances.sum() + count * len(chances) / 3)
        common, scarce = np.flatnonzero(chances > 0.2), np.flatnonzero(chances <= 0.2)
        trials, places = np.nonzero(self.random.random((count, len(common))) < chances[common])
        # A Poisson number of hits, with repeats dropped, hits each trial independently.
        hits = np.repeat(scarce, self.random.poisson(-count * np.log1p(-chances[scarce])))
        keys = np.append(
            trials * len(chances) + common[places], self.random.integers(count, size=len(hits)) * len(chances) + hits
        )
        keys.sort()
        trials, variables = np.divmod(keys[np.diff(keys, prepend=-1) > 0], len(chances))
        return _Trials(variables, trials, count)

    def truths(self, trials: _Trials) -> list[int]:
        self.budget.tick("Simulating", 0.0)
        width = trials.count // 8
        bits = np.zeros(len(self.unlikely) * width, np.uint8)
        np.add.at(bits, trials.variables * width + (trials.trials >> 3), (1 << (trials.trials & 7)).astype(np.uint8))
        rows = iter((~bits if self.failing else bits).reshape(-1, width))
        return self.logic.run(
            self.root, lambda _: int.from_bytes(next(rows).data, "little"), (1 << trials.count) - 1, self.budget
        )

    def outcome(self, trials: _Trials) -> Integers:
        """Which trials have the outcome that is sought."""
        works = np.frombuffer(self.truths(trials)[0].to_bytes(trials.count // 8, "little"), np.uint8)
        return np.unpackbits(works, bitorder="little") != self.failing  # type: ignore[no-any-return]

    def recovered(self, trials: _Trials, rise: float) -> _Trials:
        stays = self.random.random(len(trials.variables)) < (self.unlikely**rise)[trials.variables]
        return _Trials(trials.variables[stays], trials.trials[stays], trials.count)

    def refilled(self, trials: _Trials, sought: Integers) -> _Trials:
        """Each replicate filled with copies of its own trials that have the outcome."""
        parents = []
        for first in range(0, trials.count, _PER_REPLICATE):
            kept = np.flatnonzero(sought[first : first + _PER_REPLICATE])
            spread = (np.arange(_PER_REPLICATE) + self.random.random()) * len(kept) / _PER_REPLICATE
            parents.append(first + (kept[spread.astype(int)] if len(kept) else np.arange(_PER_REPLICATE)))
        chosen = np.concatenate(parents)
        sizes = np.bincount(trials.trials, minlength=trials.count)
        starts, sizes = (np.cumsum(sizes) - sizes)[chosen], sizes[chosen]
        places = np.arange(sizes.sum()) + np.repeat(starts - (np.cumsum(sizes) - sizes), sizes)
        return _Trials(trials.variables[places], np.repeat(np.arange(trials.count), sizes), trials.count)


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
        asks = isinstance(gate, Graph) or (isinstance(gate, Ladder) and gate.question != "success")
        if asks or any(child in dependent for child, _ in inputs):
            opened.add(index)
        if index in opened or (is_element(gate) and times[index] > 1):
            dependent.add(index)
    if everything and size[root] <= _MOST_WRITTEN_OUT:
        opened.update(index for index in order if not isinstance(gates.gates[index], Leaf))
    else:
        for index in opened:
            group_independent(gates, index, dependent)
    return lambda index: index not in opened


def _counted(failed: Integers, count: int) -> Estimate:
    """Clopper-Pearson intervals."""
    from scipy.special import betaincinv

    def least(hits: Integers) -> Floats:
        return np.where(hits > 0, betaincinv(np.maximum(hits, 1), count - hits + 1, _TAIL), 0.0)

    low_fails, low_works = least(failed), least(count - failed)
    interval = Range(Pair(1 - low_fails, low_fails), Pair(low_works, 1 - low_works))
    return Estimate(Pair(1 - failed / count, failed / count), interval)


def _powers(system: _System) -> list[float]:
    """From a trial run that is not counted: powers at each of which about a third of the trials survive."""
    power = 1.0
    while (sought := system.outcome(trials := system.drawn(power, _PER_REPLICATE))).mean() < 0.15:
        power *= 0.75
    powers, rise = [power], power / 2
    trials = system.refilled(trials, sought)
    while powers[-1] < 1:
        power = min(powers[-1] + rise, 1.0)
        later = system.recovered(trials, power - powers[-1])
        share = (sought := system.outcome(later)).mean()
        rise = (power - powers[-1]) * min(2.0, math.log(0.35) / math.log(np.clip(share, 0.01, 0.9)))
        if share >= 0.1:
            powers.append(power)
            trials = system.refilled(later, sought)
    return powers


def _split(system: _System) -> tuple[float, float, float]:
    """The rare outcome's chance, and its interval."""
    from scipy.special import stdtrit

    if not system.outcome(system.drawn(1e-300, 8)).any():
        return 0.0, 0.0, 0.0
    powers = _powers(system)
    count = system.batch(powers[0])
    logs: Floats = np.zeros(0)
    while True:
        try:
            logs = np.append(logs, _replicates(system, powers, count))
        except LimitReached:
            if len(logs) < 8 or logs.max() == -math.inf:
                raise
            break
        if len(logs) >= _FEWEST_REPLICATES and logs.max() > -math.inf:
            scaled = np.exp(logs - logs.max())
            sharp = scaled.std() / scaled.mean() * 2.6 / math.sqrt(len(logs)) < _SOUGHT_ERROR
            if sharp or len(logs) >= min(_MOST_REPLICATES, 32 * count // _PER_REPLICATE):
                break
    scaled = np.exp(logs - logs.max())
    mean = float(scaled.mean() * math.exp(logs.max()))
    # Replicates lean to the right, so the interval is set on the logarithm.
    factor = math.exp(stdtrit(len(logs) - 1, 1 - _TAIL) * scaled.std(ddof=1) / scaled.mean() / math.sqrt(len(logs)))
    return mean, mean / factor, min(mean * factor, 1.0)


def _replicates(system: _System, powers: list[float], count: int) -> Floats:
    """The logarithm of each replicate's estimate."""
    trials = system.drawn(powers[0], count)
    logs = np.zeros(count // _PER_REPLICATE)
    for power, following in zip(powers, [*powers[1:], None], strict=True):
        sought = system.outcome(trials)
        with np.errstate(divide="ignore"):
            logs += np.log(sought.reshape(-1, _PER_REPLICATE).mean(axis=1))
        if following:
            trials = system.recovered(system.refilled(trials, sought), following - power)
    return logs
