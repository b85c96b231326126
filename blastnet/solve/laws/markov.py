"""Markov chains without subtraction, so that seconds beside centuries lose no digits."""

import math

import numpy as np

from blastnet.solve.budget import Budget
from blastnet.solve.pair import Floats


def stochastic(matrix: Floats) -> Floats:
    """Rows scaled to sum to 1. Without this, each squaring would double the rounding error of the last."""
    return matrix / matrix.sum(axis=-1, keepdims=True)  # type: ignore[no-any-return]


def power(matrix: Floats, exponent: int, budget: Budget) -> Floats:
    """A stochastic matrix (or a stack of them) to a whole power, in log2(exponent) products."""
    result = None
    while exponent:
        budget.tick()
        if exponent & 1:
            result = matrix if result is None else stochastic(result @ matrix)
        exponent >>= 1
        if exponent:
            matrix = stochastic(matrix @ matrix)
    return np.broadcast_to(np.eye(matrix.shape[-1]), matrix.shape) if result is None else result


def short_transition(rates: Floats, time: float | Floats, depth: int) -> Floats:
    """exp(Q time) for the generator with off-diagonal `rates`, where no state's total rate times `time` exceeds 1.

    Shifting Q's diagonal makes every term of the series non-negative. `depth` is the longest shortest path between
    two states: the series must run past it for the smallest entries to be right as well.
    """
    jumps = rates * np.asarray(time)[..., None, None]
    leaving = jumps.sum(axis=-1)
    size = rates.shape[-1]
    jumps[..., range(size), range(size)] = leaving.max(axis=-1, keepdims=True) - leaving
    norm = float(leaving.max())
    step = jumps
    if jumps.ndim == 2 and size > 200:
        from scipy.sparse import csr_array

        step = csr_array(jumps)
    terms = next(count for count in range(1, 40) if norm**count / math.factorial(count) < 1e-17)
    term = np.broadcast_to(np.eye(size), jumps.shape)
    total = term.copy()
    for order in range(1, depth + terms):
        term = step @ term
        term /= order
        total += term
    return stochastic(total)


def squarings_for(rates: Floats, time: float) -> int:
    """How often to halve `time` before `short_transition` applies."""
    fastest = float(rates.sum(axis=-1).max())
    return max(0, math.ceil(math.log2(fastest) + math.log2(time))) if fastest and time else 0


def absorption_moments(rates: Floats, budget: Budget) -> tuple[float, float]:
    """Mean and standard deviation of the time from state 0 to the last state, which every state can reach.

    States are eliminated after Grassmann, Taksar and Heyman: each pivot is a sum of rates, not a difference.
    """
    size = len(rates) - 1
    flows, absorbed = rates[:size, :size].copy(), rates[:size, size].copy()
    leaving = np.empty(size)
    for state in reversed(range(size)):
        budget.tick()
        leaving[state] = flows[state, :state].sum() + absorbed[state]
        flows[:state, state] /= leaving[state]
        first = int(np.argmax(flows[: state + 1, state] > 0))
        flows[first:state, :state] += flows[first:state, state, None] * flows[state, :state]
        absorbed[:state] += flows[:state, state] * absorbed[state]

    def accumulated(reward: Floats) -> Floats:
        for state in reversed(range(size)):
            reward[:state] += flows[:state, state] * reward[state]
        for state in range(size):
            reward[state] = (reward[state] + flows[state, :state] @ reward[:state]) / leaving[state]
        return reward

    means = accumulated(np.ones(size))
    mean = float(means[0])
    relative_square = 2 * float(accumulated(means / mean)[0]) / mean
    return mean, mean * math.sqrt(max(relative_square - 1, 0.0))
