"""Probabilities as (works, fails) pairs, so that neither side is ever got by subtracting from 1."""

from collections.abc import Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from blastnet.model.items import Fixed

Floats: TypeAlias = NDArray[np.float64]
Flags: TypeAlias = NDArray[np.bool_]
Integers: TypeAlias = NDArray[Any]


class Pair(NamedTuple):
    """Two arrays of one shape. The last axis is the batch: times, draws, swept values or targets."""

    works: Floats
    fails: Floats

    def swapped(self) -> "Pair":
        return Pair(self.fails, self.works)

    def at(self, index: Any) -> "Pair":
        return Pair(self.works[index], self.fails[index])

    def reshaped(self, *shape: int) -> "Pair":
        return Pair(self.works.reshape(shape), self.fails.reshape(shape))


class Forced(NamedTuple):
    """A gate's outcome when one copy of an input is made to work, and to fail."""

    if_works: Pair
    if_fails: Pair


def constant(figure: Fixed) -> Pair:
    return Pair(np.array([figure.works]), np.array([figure.fails]))


WORKS = constant(Fixed(0.0, 1.0))
FAILS = WORKS.swapped()


def stack(pairs: Sequence[Pair]) -> Pair:
    """The pairs, broadcast together, along a new first axis."""
    shapes = {pair.works.shape for pair in pairs}
    if len(shapes) > 1:
        shape = np.broadcast_shapes(*shapes)
        pairs = [Pair(np.broadcast_to(works, shape), np.broadcast_to(fails, shape)) for works, fails in pairs]
    return Pair(np.array([pair.works for pair in pairs]), np.array([pair.fails for pair in pairs]))


def choose(selector: Pair, if_works: Pair, if_fails: Pair) -> Pair:
    """The law of total probability over `selector`."""
    return Pair(
        selector.works * if_works.works + selector.fails * if_fails.works,
        selector.works * if_works.fails + selector.fails * if_fails.fails,
    )


def log_works(pair: Pair) -> Floats:
    with np.errstate(divide="ignore"):
        return np.where(pair.fails < 0.5, np.log1p(-np.minimum(pair.fails, 0.5)), np.log(pair.works))


def from_log_works(logarithm: Floats) -> Pair:
    return Pair(np.exp(logarithm), 0.0 - np.expm1(logarithm))


def scatter(index: Integers, values: Floats, size: int) -> Floats:
    """Sum the last axis of `values` into `size` bins."""
    rows = values.size // len(index) if len(index) else 0
    if rows > 1:
        index = (index + size * np.arange(rows)[:, None]).ravel()
    shape = (*values.shape[:-1], size)
    if not rows:
        return np.zeros(shape)
    return np.bincount(index, values.ravel(), rows * size).reshape(shape)  # type: ignore[return-value]
