"""The distribution of the number of targets lost, as the coefficients of a polynomial that each state carries.

Joining two parts multiplies their polynomials, so a tree that hangs on the network is one convolution. Where that would
take long, a pass with plain probabilities first finds how much each pair of states matters; the least are dropped and
their mass counted, and long products go by Fourier transform.
"""

from typing import NamedTuple

import numpy as np

from blastnet.solve.buckets.schedule import Merge, Schedule, scheduled
from blastnet.solve.buckets.tables import Join
from blastnet.solve.budget import WORK_A_SECOND, Budget
from blastnet.solve.circuit.gates import Graph
from blastnet.solve.pair import Floats, Integers, Pair

_WORK_A_PRODUCT = 0.12
_EXACT_WORK = 0.7 * WORK_A_SECOND
_SHORT = 12
"""A product with a polynomial no longer than this is quicker without a transform."""
_TRANSFORM_ERROR = 1e-15
_CELLS_AT_ONCE = 200_000


class Losses(NamedTuple):
    """The chance of each number is at least `least`, and at most `slack` more."""

    least: Floats
    slack: float


def loss_distribution(graph: Graph, chances: Pair, tolerance: float, budget: Budget) -> Losses | None:
    """`chances` are for the graph's variables, which must be independent. None if the network is too wide."""
    if (schedule := scheduled(graph, budget)) is None:
        return None
    leaves, steps = schedule.polynomials(chances), schedule.steps
    lengths = [leaf.shape[1] for leaf in leaves]
    products = 0.0
    for first, second, join in steps:
        products += len(join.result) * lengths[first] * lengths[second]
        lengths.append(lengths[first] + lengths[second] - 1)
    exact, dropped = not tolerance or _WORK_A_PRODUCT * products < _EXACT_WORK, 0.0
    if not exact:
        any_loss = 1 - float(schedule.inside([leaf[:, 0] for leaf in leaves])[-1].sum())
        exact = tolerance * any_loss < 10 * _TRANSFORM_ERROR * len(steps)
        if not exact:
            steps, dropped = _pruned(schedule, leaves, tolerance * any_loss / 4)
    found, error = multiplied(leaves, steps, exact, budget), 0.0 if exact else _TRANSFORM_ERROR * len(steps)
    return Losses((found - error).clip(0), dropped + 2 * error)


def multiplied(leaves: list[Floats], steps: list[Merge], exact: bool, budget: Budget, cap: int | None = None) -> Floats:
    """The whole network's polynomial. With a `cap`, that many lost stands for any more as well."""
    parts = dict(enumerate(leaves))
    for number, (first, second, join) in enumerate(steps, len(leaves)):
        budget.tick("Counting losses", (number - len(leaves)) / len(steps))
        found = _product(parts.pop(first, leaves[0]), parts.pop(second, leaves[0]), join, exact, budget)
        if cap is not None and found.shape[1] > cap + 1:
            found = np.column_stack([found[:, :cap], found[:, cap:].sum(axis=1)])
        parts[number] = found
    whole: Floats = parts.popitem()[1].sum(axis=0)
    return whole


def _pruned(schedule: Schedule, leaves: list[Floats], allowed: float) -> tuple[list[Merge], float]:
    """Without the pairs of states that matter least, and the mass of those, which is within what is `allowed`."""
    inside, steps = schedule.inside([leaf.sum(axis=1) for leaf in leaves]), schedule.steps
    outside = schedule.outside(inside)
    masses = [
        outside[number][join.result] * inside[first][join.first] * inside[second][join.second]
        for number, (first, second, join) in enumerate(steps, len(leaves))
    ]
    ascending = np.sort(np.concatenate(masses))
    threshold = ascending[min(int(np.searchsorted(np.cumsum(ascending), allowed)), len(ascending) - 1)]
    kept: list[Integers] = [np.arange(len(leaf)) for leaf in leaves]
    fewer = []
    for (first, second, join), own in zip(steps, masses, strict=True):
        left, right = kept[first][join.first], kept[second][join.second]
        stays = (own >= threshold) & (left >= 0) & (right >= 0)
        results, renumbered = np.unique(join.result[stays], return_inverse=True)
        kept.append(np.full(join.size, -1))
        kept[-1][results] = np.arange(len(results))
        fewer.append(Merge(first, second, Join(left[stays], right[stays], renumbered, len(results))))
    return fewer, float(ascending[ascending < threshold].sum())


def _product(first: Floats, second: Floats, join: Join, exact: bool, budget: Budget) -> Floats:
    """A row for each state, and a column for each number lost."""
    if first.shape[1] < second.shape[1]:
        first, second, join = second, first, join._replace(first=join.second, second=join.first)
    length, short = first.shape[1] + second.shape[1] - 1, second.shape[1]
    by_transform = not exact and short > _SHORT
    budget.need(40 * length * (len(first) + len(second) + join.size))
    if by_transform:
        size = -(-length // 64) * 64
        first, second = np.fft.rfft(first, size), np.fft.rfft(second, size)  # type: ignore[assignment]
    found = np.zeros((join.size, first.shape[1] if by_transform else length), first.dtype)
    at_once = max(1, _CELLS_AT_ONCE // length)
    for start in range(0, len(join.result), at_once):
        part = slice(start, start + at_once)
        one, other, results = first[join.first[part]], second[join.second[part]], join.result[part]
        budget.keep_time()
        budget.spend(_WORK_A_PRODUCT * one.size * (8 if by_transform else short + 4))
        if by_transform:
            products = np.multiply(one, other, out=one)
        else:
            products = np.zeros((len(one), length))
            for shift in range(short):
                products[:, shift : shift + one.shape[1]] += one * other[:, shift, None]
        firsts = np.flatnonzero(np.append(True, results[1:] != results[:-1]))
        found[results[firsts]] += np.add.reduceat(products, firsts, axis=0)
    return np.fft.irfft(found, size)[:, :length] if by_transform else found
