"""Series, parallel, weighted and accumulating blocks of independent inputs."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple, TypeAlias

import numpy as np

from blastnet.solve.budget import Budget
from blastnet.solve.circuit.gates import Accumulate, AllOf, AnyOf, Threshold
from blastnet.solve.laws import binomial
from blastnet.solve.pair import FAILS, WORKS, Floats, Forced, Integers, Pair, from_log_works, log_works, scatter, stack

BlockGate: TypeAlias = AllOf | AnyOf | Threshold | Accumulate


def block_value(gate: BlockGate, inputs: Sequence[Pair], budget: Budget) -> Pair:
    if isinstance(gate, AllOf):
        return all_of(inputs, [count for _, count in gate.inputs])
    if isinstance(gate, AnyOf):
        return all_of([pair.swapped() for pair in inputs], [count for _, count in gate.inputs]).swapped()
    sums, chances = np.zeros(1, dtype=int), np.ones((1, 1))
    for step in _additions(gate, inputs, budget):
        sums, chances = step.sums, step.after
    payoff = _payoff(gate, sums)
    return _consistent(chances @ payoff.works, chances @ payoff.fails)


def block_forced(gate: BlockGate, inputs: Sequence[Pair], budget: Budget) -> list[Forced]:
    """The block's outcome with one copy of each input forced, all for about the cost of its value."""
    if not inputs:
        return []
    counts = [count for _, count in gate.inputs]
    if isinstance(gate, AllOf):
        return [Forced(rest, FAILS) for rest in _all_but_one(inputs, counts)]
    if isinstance(gate, AnyOf):
        return [Forced(WORKS, rest.swapped()) for rest in _all_but_one([pair.swapped() for pair in inputs], counts)]
    steps = list(_additions(gate, inputs, budget))
    later = _payoff(gate, steps[-1].sums)
    forced = []
    for step, copy, count in reversed(list(zip(steps, inputs, counts, strict=True))):
        outcomes = later.at((..., step.leads_to))
        by_number = [(step.before[..., None] * side).sum(axis=-2) for side in outcomes]
        others = [binomial.distribution(count - 1, copy, step.low - own, step.high - own) for own in (1, 0)]
        forced.append(Forced(*(Pair(*((rest * side).sum(axis=-1) for side in by_number)) for rest in others)))
        later = Pair(*((side * step.numbers[..., None, :]).sum(axis=-1) for side in outcomes))
    return forced[::-1]


def all_of(inputs: Sequence[Pair], counts: Sequence[int]) -> Pair:
    if not inputs:
        return WORKS
    if len(inputs) <= 4 and sum(counts) == len(inputs) == sum(map(bool, counts)):
        works, fails = inputs[0]
        for pair in inputs[1:]:
            works, fails = works * pair.works, fails + works * pair.fails
        return _consistent(works, fails)
    logs = log_works(stack(inputs))
    return from_log_works((logs.T * np.array(counts, dtype=float)).T.sum(axis=0))


def _consistent(works: Floats, fails: Floats) -> Pair:
    """The side near 1 is taken from the other, or its rounding would double with each block that holds two copies."""
    return Pair(np.where(fails < 0.5, 1 - fails, works), np.where(works < 0.5, 1 - works, fails))


def _all_but_one(inputs: Sequence[Pair], counts: Sequence[int]) -> Iterator[Pair]:
    logs = log_works(stack(inputs))
    copies = np.array(counts, dtype=float).reshape(-1, *[1] * (logs.ndim - 1))
    others = np.where(copies > 1, logs, 0.0) * (copies - 1)
    others[1:] += np.cumsum((logs * copies)[:-1], axis=0)
    others[:-1] += np.cumsum((logs * copies)[:0:-1], axis=0)[::-1]
    return map(Pair, *from_log_works(others))


class _Addition(NamedTuple):
    """One group of copies added to the distribution of the working weight so far."""

    before: Floats
    low: int
    high: int
    numbers: Floats
    leads_to: Integers
    sums: Integers
    after: Floats


def _additions(gate: Threshold | Accumulate, inputs: Sequence[Pair], budget: Budget) -> Iterator[_Addition]:
    """Sums that are sure to end at or below `floor`, or at or above `ceiling`, are merged: counts of 1e9 stay small."""
    weights = gate.weights if isinstance(gate, Threshold) else (1,) * len(inputs)
    remaining = sum(weight * count for weight, (_, count) in zip(weights, gate.inputs, strict=True))
    if isinstance(gate, Threshold):
        floor, ceiling = gate.need - 1, gate.need
    else:
        floor, ceiling = remaining - len(gate.loss_given), remaining
    kind = np.int64 if max(remaining, ceiling) < 2**62 else object
    sums, chances = np.zeros(1, dtype=kind), np.ones((1, 1))
    for copy, weight, (_, count) in zip(inputs, weights, gate.inputs, strict=True):
        budget.tick()
        remaining -= weight * count
        low, high = binomial.likely_range(count, copy)
        if weight:
            low = min(max(low, (floor - remaining - int(sums[-1])) // weight), high)
            high = max(min(high, -((int(sums[0]) - ceiling) // weight)), low)
        batch = int(np.prod(np.broadcast_shapes(chances.shape[:-1], copy.works.shape)))
        budget.need(len(sums) * (high - low + 1) * (48 + 24 * batch))
        numbers = binomial.distribution(count, copy, low, high)
        totals = (sums[:, None] + np.arange(low, high + 1).astype(kind) * weight).clip(floor - remaining, ceiling)
        sums, leads_to = np.unique(totals.ravel(), return_inverse=True)
        joint = chances[..., :, None] * numbers[..., None, :]
        after = scatter(leads_to, joint.reshape(*joint.shape[:-2], -1), len(sums))
        yield _Addition(chances, low, high, numbers, leads_to.reshape(totals.shape), sums, after)
        chances = after


def _payoff(gate: Threshold | Accumulate, sums: Integers) -> Pair:
    if isinstance(gate, Threshold):
        return Pair((sums >= gate.need).astype(float), (sums < gate.need).astype(float))
    failed = (sum(count for _, count in gate.inputs) - sums).clip(0, len(gate.loss_given)).astype(int)
    works = np.array([1.0, *(loss.works for loss in gate.loss_given)])
    return Pair(works, np.array([0.0, *(loss.fails for loss in gate.loss_given)])).at(failed)
