"""The distribution of the number of targets lost, as the coefficients of a polynomial that each state carries.

Joining two parts multiplies their polynomials, so a tree that hangs on the network is one convolution. Where that would
take long, a pass with plain probabilities first finds how much each pair of states matters; the least are dropped and
their mass counted, and long products go by Fourier transform.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from blastnet.solve.budget import WORK_A_SECOND, Budget
from blastnet.solve.circuit.gates import Graph
from blastnet.solve.frontier.order import Order, elimination
from blastnet.solve.frontier.task import CERTAIN, task_of
from blastnet.solve.losses import tables
from blastnet.solve.losses.tables import Join, Part
from blastnet.solve.pair import Floats, Integers, Pair, scatter

_NARROW, _WIDEST, _ORDERS = 5, 13, 12
_MOST_PAIRS = 12_000_000
_WORK_A_PRODUCT = 0.12
_EXACT_WORK = 0.7 * WORK_A_SECOND
_SHORT = 12
"""A product with a polynomial no longer than this is quicker without a transform."""
_TRANSFORM_ERROR = 1e-15
_CELLS_AT_ONCE = 200_000
_SMALL_PART = 64


class Losses(NamedTuple):
    """The chance of each number is at least `least`, and at most `slack` more."""

    least: Floats
    slack: float


class _Step(NamedTuple):
    """Parts are numbered as they are made: first the leaves, and then one for each step. Part 0 is empty, and may
    recur."""

    first: int
    second: int
    join: Join


def loss_distribution(graph: Graph, chances: Pair, tolerance: float, budget: Budget) -> Losses | None:
    """`chances` are for the graph's variables, which must be independent. None if the network is too wide."""
    if (planned := _planned(graph, chances, budget)) is None:
        return None
    leaves, steps = planned
    lengths = [leaf.shape[1] for leaf in leaves]
    products = 0.0
    for first, second, join in steps:
        products += len(join.result) * lengths[first] * lengths[second]
        lengths.append(lengths[first] + lengths[second] - 1)
    exact, dropped = not tolerance or _WORK_A_PRODUCT * products < _EXACT_WORK, 0.0
    if not exact:
        any_loss = 1 - float(_forward([leaf[:, 0] for leaf in leaves], steps)[-1].sum())
        exact = tolerance * any_loss < 10 * _TRANSFORM_ERROR * len(steps)
        if not exact:
            leaves, steps, dropped = _pruned(leaves, steps, tolerance * any_loss / 4)
    parts = dict(enumerate(leaves))
    for number, (first, second, join) in enumerate(steps, len(leaves)):
        budget.tick("Counting losses", (number - len(leaves)) / len(steps))
        parts[number] = _product(parts.pop(first, leaves[0]), parts.pop(second, leaves[0]), join, exact, budget)
    found, error = parts.popitem()[1].sum(axis=0), 0.0 if exact else _TRANSFORM_ERROR * len(steps)
    return Losses((found - error).clip(0), dropped + 2 * error)


def _planned(graph: Graph, chances: Pair, budget: Budget) -> tuple[list[Floats], list[_Step]] | None:
    """The polynomials of each link's and target's states, and the joins."""
    task = task_of(graph, "split")
    task = replace(task, ties=[tie for tie in task.ties if tie.arcs[0][0] != tie.arcs[0][1]])
    order = elimination(task, _WIDEST, budget) if task.near else None
    if order is None:
        return None
    if order.width > _NARROW:
        # One join is often most of the work, and another order of equal width may do without it.
        shuffled = (elimination(task, order.width + 1, budget, shuffle) for shuffle in range(1, _ORDERS))
        order = min([order, *filter(None, shuffled)], key=_pairs_foreseen)

    def figure(variable: int) -> tuple[float, float]:
        return (1.0, 0.0) if variable == CERTAIN else (chances.works[variable], chances.fails[variable])

    made: list[tuple[Part, Floats]] = [(tables.NOTHING, np.ones((1, 1)))]
    for node, variable, _ in task.goals:
        both = np.array([(0.0, 1.0), figure(variable)])
        made.append((tables.of_node(node), both) if node in task.near else (tables.NOTHING, both[[int(node == 0)]]))
    for tie in task.ties:
        part, outcomes = tables.of_tie(tie)
        made.append((part, outcomes @ np.array(figure(tie.variable))[:, None]))
    place = {node: turn for turn, node in enumerate(order.nodes)}
    buckets: list[list[tuple[int, Part]]] = [[] for _ in range(len(place) + 1)]

    def put(number: int, part: Part) -> None:
        buckets[min(map(place.__getitem__, part.nodes), default=-1)].append((number, part))

    for number, (part, _) in enumerate(made):
        put(number, part)
    steps: list[_Step] = []
    pairs = 0
    known: dict[tuple[object, ...], tuple[Part, Join]] = {}
    for last, bucket in zip([*order.nodes, None], buckets, strict=True):
        (number, part), *others = sorted(bucket, key=lambda entry: len(entry[1].states))
        others = others or [(0, tables.NOTHING)]
        for turn, (other, second) in enumerate(others, 1):
            forget = last if turn == len(others) else None
            if (found := _joined(part, second, forget, _MOST_PAIRS - pairs, known, budget)) is None:
                return None
            part, join = found
            steps.append(_Step(number, other, join))
            number, pairs = len(made) + len(steps) - 1, pairs + len(join.result)
        if last is not None:
            put(number, part)
    return [leaf for _, leaf in made], steps


def _pairs_foreseen(order: Order) -> float:
    """Roughly: each boundary node multiplies a part's states by four, and sharing it halves the pairs that fit."""
    bags = {node: set(others) for node, others in order.task.near.items()}
    place = {node: turn for turn, node in enumerate(order.nodes)}
    below: dict[int, list[set[int]]] = {}
    pairs = 0.0
    for node in order.nodes:
        held = {other for other in bags[node] if place[other] > place[node]} | {node}
        states = 2.0 ** len(held)
        for part in sorted(below.pop(node, []), key=len):
            states *= 4.0 ** len(part) / 2.0 ** len(part & held)
            held |= part
            pairs, states = pairs + states, min(states, 4.0 ** len(held))
        if held := held - {node}:
            below.setdefault(min(held, key=place.__getitem__), []).append(held)
    return pairs


def _joined(
    first: Part,
    second: Part,
    forget: int | None,
    most: int,
    known: dict[tuple[object, ...], tuple[Part, Join]],
    budget: Budget,
) -> tuple[Part, Join] | None:
    """Along chains and trees the same few joins come again, under other nodes' names."""
    if max(len(first.states), len(second.states)) > _SMALL_PART:
        return tables.joined(first, second, forget, most, budget)
    names = list(dict.fromkeys([*first.nodes, *second.nodes]))
    one, other = (Part(tuple(map(names.index, part.nodes)), part.states) for part in (first, second))
    gone = None if forget is None else names.index(forget)
    key = one.nodes, one.states.tobytes(), other.nodes, other.states.tobytes(), gone
    if key not in known:
        if (found := tables.joined(one, other, gone, most, budget)) is None:
            return None
        known[key] = found
    part, join = known[key]
    return Part(tuple(names[node] for node in part.nodes), part.states), join


def _forward(leaves: list[Floats], steps: list[_Step]) -> list[Floats]:
    weights = list(leaves)
    for first, second, join in steps:
        weights.append(scatter(join.result, weights[first][join.first] * weights[second][join.second], join.size))
    return weights


def _pruned(leaves: list[Floats], steps: list[_Step], allowed: float) -> tuple[list[Floats], list[_Step], float]:
    """Without the pairs of states that matter least, and the mass of those, which is within what is `allowed`."""
    inside = _forward([leaf.sum(axis=1) for leaf in leaves], steps)
    outside: dict[int, Floats] = {len(inside) - 1: np.ones(len(inside[-1]))}
    masses = []
    for number, (first, second, join) in reversed(list(enumerate(steps, len(leaves)))):
        later, one, other = outside.pop(number)[join.result], inside[first][join.first], inside[second][join.second]
        outside[first] = scatter(join.first, later * other, len(inside[first]))
        outside[second] = scatter(join.second, later * one, len(inside[second]))
        masses.append(later * one * other)
    ascending = np.sort(np.concatenate(masses))
    threshold = ascending[min(int(np.searchsorted(np.cumsum(ascending), allowed)), len(ascending) - 1)]
    kept: list[Integers] = [np.arange(len(leaf)) for leaf in leaves]
    fewer = []
    for (first, second, join), own in zip(steps, reversed(masses), strict=True):
        left, right = kept[first][join.first], kept[second][join.second]
        stays = (own >= threshold) & (left >= 0) & (right >= 0)
        results, renumbered = np.unique(join.result[stays], return_inverse=True)
        kept.append(np.full(join.size, -1))
        kept[-1][results] = np.arange(len(results))
        fewer.append(_Step(first, second, Join(left[stays], right[stays], renumbered, len(results))))
    return leaves, fewer, float(ascending[ascending < threshold].sum())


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
