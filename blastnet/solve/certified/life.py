"""Mean time to failure: the integral of reliability over time."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from blastnet.model.problems import NotApplicable
from blastnet.solve.budget import Budget
from blastnet.solve.certified.certify import root_range
from blastnet.solve.certified.plan import Plan
from blastnet.solve.laws.leaves import LeafSpec, leaves_at_log
from blastnet.solve.pair import Floats

_ERROR = 1e-10
_STRIDE = 2.0
"""The first panels' width, in the logarithm of time."""
_AT_ONCE = 12
_LATEST_LOG = 1500.0
_FAINTEST = 1e-290
"""A reliability under this is about to be lost, so the area that is left beyond it cannot be known."""


class Life(NamedTuple):
    low: float
    high: float


def _clenshaw_curtis(intervals: int) -> tuple[Floats, Floats]:
    """Nodes and weights on 0..1. The ends are nodes, so a sudden drop cannot hide beside them."""
    angles = np.pi * np.arange(intervals + 1) / intervals
    degrees = np.arange(intervals + 1)
    integrals = np.array([0.0 if degree % 2 else 1 / (1 - degree**2) for degree in range(intervals + 1)])
    return (1 - np.cos(angles)) / 2, np.linalg.solve(np.cos(np.outer(degrees, angles)), integrals)


def mean_time(plan: Plan, leaves: Sequence[LeafSpec], threshold: float, budget: Budget) -> Life:
    def reliability(logs: Floats) -> Floats:
        """The worst and the best case, on a new first axis."""
        best, worst = root_range(plan, leaves_at_log(leaves, logs.ravel(), budget), threshold, {}, budget)
        return np.array([worst.works, best.works]).reshape(2, *logs.shape)

    at_start, at_end = reliability(np.array([-math.inf, math.inf])).T
    if at_end[0] > 0:
        return Life(math.inf, math.inf)
    if not at_start[1]:
        return Life(0.0, 0.0)
    logs, values = _scan(reliability, _last_log_time(leaves, budget), at_start[1])
    heights = _times(logs, values[1])
    last = np.flatnonzero(values[1] > _FAINTEST)[-1:]
    fading = (values[1, last] < _FAINTEST**0.5) | (logs[last] > _LATEST_LOG - 2 * _STRIDE)
    if not heights.max() < 1e300 or (heights[last] * fading > _ERROR * heights.max()).any():
        raise NotApplicable(
            "most of the mean comes from lives too long and rare to work with; check `sigma` and `shape`"
        )
    low, high = _integral(reliability, logs, values) + _times(logs[0], values[:, 0])
    return Life(float(low), math.inf if at_end[1] > 0 else float(high))


def _times(logs: Floats, values: Floats) -> Floats:
    """Each value times its time, which alone may be too large for a float."""
    with np.errstate(divide="ignore", over="ignore"):
        found: Floats = np.exp(logs + np.log(values.clip(0)))
    return found


def _last_log_time(leaves: Sequence[LeafSpec], budget: Budget) -> float:
    """A time by which every leaf that ages has gone, to the last digit."""
    final = leaves_at_log(leaves, np.array([math.inf]), budget).works
    early, late = -700.0, _LATEST_LOG
    while late - early > _STRIDE:
        middle = (early + late) / 2
        alive = leaves_at_log(leaves, np.array([middle]), budget).works - final
        early, late = (middle, late) if alive.max() > 1e-300 else (early, middle)
    return late


def _scan(reliability: Callable[[Floats], Floats], last: float, at_start: float) -> tuple[Floats, Floats]:
    """Log times, back from `last` to where the area before them no longer depends on the curve's shape."""
    logs, values = np.zeros(0), np.zeros((2, 0))
    while True:
        earlier = last - _STRIDE * np.arange(len(logs), len(logs) + _AT_ONCE)[::-1]
        logs, values = np.append(earlier, logs), np.hstack([reliability(earlier), values])
        unsure = _times(logs[0], at_start - values[1, 0])
        if unsure <= _ERROR * _times(logs, values[1]).max() or logs[0] < -700:
            return logs, values


def _integral(reliability: Callable[[Floats], Floats], logs: Floats, values: Floats) -> Floats:
    """Adaptive, in log time. Reliability never rises, so a panel whose ends agree needs no nodes."""
    nodes, weights = _clenshaw_curtis(32)
    rougher = np.zeros_like(weights)
    rougher[::2] = _clenshaw_curtis(16)[1]
    allowed = _ERROR * _times(logs, values[1]).max()
    starts, ends, first, last = logs[:-1], logs[1:], values[:, :-1], values[:, 1:]
    total = np.zeros(2)
    while len(starts):
        spans = starts + np.log(np.expm1(ends - starts))
        flat = _times(spans, first[1] - last[1]) <= allowed
        total += _times(spans, (first + last) / 2)[:, flat].sum(axis=1)
        starts, ends = starts[~flat], ends[~flat]
        if not len(starts):
            break
        inside = starts[:, None] + np.outer(ends - starts, nodes)
        curve = reliability(inside)
        heights = _times(inside, curve) * (ends - starts)[:, None]
        areas = heights @ weights
        rough = np.abs(areas - heights @ rougher)[1] > np.maximum(allowed, areas[1] - areas[0])
        total += areas[:, ~rough].sum(axis=1)
        middles, curve = (starts + ends)[rough] / 2, curve[:, rough]
        starts, ends = np.append(starts[rough], middles), np.append(middles, ends[rough])
        first, last = np.hstack([curve[..., 0], curve[..., 16]]), np.hstack([curve[..., 16], curve[..., -1]])
    return total
