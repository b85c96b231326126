"""The spread of the failure figure that comes from small samples.

A sample's true figure has Jeffreys's beta law, and is one draw for all its copies. The failure is a polynomial in that
figure, of a degree no higher than the number of copies, so its mean is exact by Gauss-Jacobi quadrature; for one copy,
the rule has one node, at the mean. Percentiles come from draws, and so does the mean where the grid is too large.
"""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from blastnet.analysis.figures.beta_law import BetaLaw
from blastnet.analysis.figures.sampled_mean import sampled_mean
from blastnet.analysis.result import Interval, Method, Result, Uncertainty
from blastnet.analysis.study import Solved, Study
from blastnet.model.items import Tested
from blastnet.solve.budget import Budget, LimitReached
from blastnet.solve.certified.certify import bounded_root
from blastnet.solve.certified.plan import Plan
from blastnet.solve.circuit.build import Circuit
from blastnet.solve.circuit.gates import Leaf, is_element, is_scope, under
from blastnet.solve.circuit.reduce import GateList
from blastnet.solve.laws.leaves import Portion
from blastnet.solve.pair import Floats, Pair

_PRIMES = (2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37)
_FINEST = 1e-4
"""The draws themselves are good to about 1 %, so narrower bounds on each would be wasted."""
_MOST_IN_A_GRID = 4096
_LEVELS = {"p05": 0.05, "p50": 0.5, "p95": 0.95}
_CONFIDENCE = 0.99


class _Samples:
    """The system's failure for given figures of its samples. `copies` bounds how many of each the system holds."""

    def __init__(self, study: Study, budget: Budget) -> None:
        self.study, self.budget, circuit = study, budget, study.circuit(budget)
        self.leaves, self.plan = study.leaves(circuit, budget), Plan(GateList(circuit.gates), circuit.system, budget)
        found: dict[int, tuple[Tested, list[tuple[int, float]]]] = {}
        copies = _copies(circuit)
        for row, leaf in enumerate(circuit.leaves):
            sample, share = (leaf.of, leaf.share) if isinstance(leaf, Portion) else (leaf, 1.0)
            if isinstance(sample, Tested) and copies[row]:
                found.setdefault(id(sample), (sample, []))[1].append((row, share))
        self.laws = [BetaLaw(sample.failed + 0.5, sample.size - sample.failed + 0.5) for sample, _ in found.values()]
        self._rows = [rows for _, rows in found.values()]
        self.copies = [sum(copies[row] for row, _ in rows) for rows in self._rows]

    def failure(self, figures: Sequence[Pair], tolerance: float) -> Solved:
        columns = max((len(figure.fails) for figure in figures), default=1)
        self.budget.need(32 * len(self.leaves.works) * columns)
        works, fails = np.repeat(self.leaves, columns, axis=-1)
        for rows, figure in zip(self._rows, figures, strict=True):
            for row, share in rows:
                works[row], fails[row] = figure.works + figure.fails * (1 - share), figure.fails * share
        certified = bounded_root(self.plan, Pair(works, fails), tolerance, self.budget)
        if certified.answer is None:
            raise LimitReached(certified.stopped or "time-limit")
        self.study.note_stop("uncertainty", certified.stopped)
        return Solved.of(certified.answer, certified.stopped)


def uncertainty(study: Study, result: Result, budget: Budget) -> Result:
    samples, settings = _Samples(study, budget), study.settings
    draws = settings.draws if samples.laws else 1
    tolerance = settings.tolerance and max(settings.tolerance, _FINEST)
    budget.need(32 * len(samples.laws) * draws)
    levels = _levels(len(samples.laws), draws, settings.seed)
    drawn = samples.failure([law.at(own, budget) for law, own in zip(samples.laws, levels, strict=True)], tolerance)
    p05, p50, p95 = np.quantile(drawn.value.fails, list(_LEVELS.values()), method="hazen").tolist()
    bounds = {key: _percentile_bounds(drawn, level, len(samples.laws)) for key, level in _LEVELS.items()}
    method: Method
    if math.prod(copies // 2 + 1 for copies in samples.copies) <= _MOST_IN_A_GRID:
        mean, bounds["mean"], method = _exact_mean(
            samples, tolerance if max(samples.copies, default=0) > 1 else settings.tolerance
        )
    else:
        failure = partial(samples.failure, tolerance=tolerance)
        found = sampled_mean(samples.laws, samples.copies, failure, draws, settings.seed, budget)
        (mean, bounds["mean"]), method = found, "simulated"
    if unsure := {key: ends for key, ends in bounds.items() if ends[0] != ends[1]}:
        study.note_bounds(
            "simulated" if len(samples.laws) > 1 or method == "simulated" else "bounded", uncertainty=unsure
        )
    return replace(result, uncertainty=Uncertainty(mean, p05, p50, p95, draws))


def _copies(circuit: Circuit) -> Counter[int]:
    """How many copies of each leaf the system holds, by the leaf's row.

    An element counts once, but each copy of a scope has elements of its own.
    """
    copies, in_scope, rows = Counter({circuit.system: 1}), Counter({circuit.system: 1}), Counter[int]()
    for index in reversed(under(circuit.gates, circuit.system)):
        gate = circuit.gates[index]
        own = in_scope[index] if is_element(gate) else copies[index]
        if isinstance(gate, Leaf):
            rows[gate.row] += own
        for child, count in gate.inputs:
            copies[child] += own * count
            in_scope[child] = max(in_scope[child], own if is_scope(gate) else in_scope[index])
    return rows


def _exact_mean(samples: _Samples, tolerance: float) -> tuple[float, Interval, Method]:
    weights, nodes = np.ones(1), list[Pair]()
    for law, copies in zip(samples.laws, samples.copies, strict=True):
        own, own_weights = law.quadrature(copies // 2 + 1)
        if len(own_weights) > 1:
            nodes = [
                node if len(node.fails) == 1 else Pair(*np.repeat(node, len(own_weights), axis=1)) for node in nodes
            ]
            own = Pair(*np.tile(own, len(weights)))
        nodes.append(own)
        weights = np.outer(weights, own_weights).ravel()
    solved = samples.failure(nodes, tolerance)
    mean, low, high = (min(float(weights @ side.fails), 1.0) for side in (solved.value, *solved.interval))
    return mean, (low, high), solved.method


def _levels(dimensions: int, draws: int, seed: int) -> Floats:
    """A shifted Kronecker sequence, turned into ranks so that each part's draws fill equal strata of its law."""
    random = np.random.default_rng(seed)
    points = random.random((dimensions, draws))
    # Beyond a dozen coordinates the sequence is no more even than chance, so the rest stay random.
    steps = np.sqrt(_PRIMES[:dimensions])
    points[: len(steps)] = (points[: len(steps), :1] + np.outer(steps, np.arange(draws))) % 1
    return (points.argsort(axis=1).argsort(axis=1) + 0.5) / draws


def _percentile_bounds(drawn: Solved, level: float, samples: int) -> Interval:
    """The failure rises with one sample's figure, so the draws on either side enclose the percentile. With more, the
    number of draws under it is binomial, or steadier than that."""
    from scipy.special import bdtr

    low, high = (np.sort(side.fails) for side in drawn.interval)
    draws = len(low)
    if not samples:
        return float(low[0]), float(high[0])
    if samples == 1:
        under_it, over_it = math.floor(level * draws - 0.5), math.ceil(level * draws - 0.5)
    else:
        tail = (1 - _CONFIDENCE) / 2
        first, last = np.searchsorted(bdtr(np.arange(draws + 1), draws, level), [tail, 1 - tail]).tolist()
        under_it, over_it = first - 1, last
    return float(low[under_it]) if under_it >= 0 else 0.0, float(high[over_it]) if over_it < draws else 1.0
