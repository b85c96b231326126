"""The joins that put a network together from its links, nodes and targets, and plain probabilities carried along
them."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from blastnet.solve.buckets import tables
from blastnet.solve.buckets.tables import Join, Part
from blastnet.solve.budget import Budget
from blastnet.solve.circuit.gates import Graph
from blastnet.solve.frontier.order import Order, elimination
from blastnet.solve.frontier.task import CERTAIN, Task, task_of
from blastnet.solve.pair import Floats, Pair, scatter

_NARROW, _WIDEST, _ORDERS = 5, 12, 12
_MOST_PAIRS = 12_000_000
_SMALL_PART = 64


class Merge(NamedTuple):
    """Parts are numbered as they are made: first the leaves, and then one for each step. Part 0 is empty, and may
    recur."""

    first: int
    second: int
    join: Join


class _Leaf(NamedTuple):
    """`weights` are (state, number lost, the variable works or fails)."""

    part: Part
    weights: Floats
    variable: int


@dataclass(frozen=True)
class Schedule:
    """The leaves after the first are the targets, in their order."""

    leaves: list[_Leaf]
    steps: list[Merge]

    def polynomials(self, chances: Pair) -> list[Floats]:
        """For each leaf, a row for each state and a column for each number lost, given each variable's figure."""
        figures = np.append(np.column_stack(chances), [(1.0, 0.0)], axis=0)
        return [leaf.weights @ figures[leaf.variable] for leaf in self.leaves]

    def inside(self, leaves: list[Floats]) -> list[Floats]:
        """The weight of each state of each part."""
        weights = list(leaves)
        for first, second, join in self.steps:
            weights.append(scatter(join.result, weights[first][join.first] * weights[second][join.second], join.size))
        return weights

    def outside(self, inside: list[Floats]) -> dict[int, Floats]:
        """For each state of each part, the weight of all that fits it in the rest of the network."""
        found: dict[int, Floats] = {len(inside) - 1: np.ones(len(inside[-1]))}
        for number, (first, second, join) in reversed(list(enumerate(self.steps, len(self.leaves)))):
            later = found[number][join.result]
            found[first] = scatter(join.first, later * inside[second][join.second], len(inside[first]))
            found[second] = scatter(join.second, later * inside[first][join.first], len(inside[second]))
        return found


def scheduled(graph: Graph, budget: Budget) -> Schedule | None:
    """None if the network is too wide."""
    task = task_of(replace(graph, node_gates=(), targets=(), need=0), "split")
    task = replace(task, ties=[tie for tie in task.ties if tie.arcs[0][0] != tie.arcs[0][1]])
    order = elimination(task, _WIDEST, budget) if task.near else None
    if order is None:
        return None
    if order.width > _NARROW:
        # One join is often most of the work, and another order of equal width may do without it.
        shuffled = (elimination(task, order.width + 1, budget, shuffle) for shuffle in range(1, _ORDERS))
        order = min([order, *filter(None, shuffled)], key=_pairs_foreseen)
    leaves = _leaves(graph, task)
    place = {node: turn for turn, node in enumerate(order.nodes)}
    buckets: list[list[tuple[int, Part]]] = [[] for _ in range(len(place) + 1)]

    def put(number: int, part: Part) -> None:
        buckets[min(map(place.__getitem__, part.nodes), default=-1)].append((number, part))

    for number, leaf in enumerate(leaves):
        put(number, leaf.part)
    steps: list[Merge] = []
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
            steps.append(Merge(number, other, join))
            number, pairs = len(leaves) + len(steps) - 1, pairs + len(join.result)
        if last is not None:
            put(number, part)
    return Schedule(leaves, steps)


def _leaves(graph: Graph, task: Task) -> list[_Leaf]:
    failing = {node: place for place, (node, _) in enumerate(graph.node_gates, len(graph.edges)) if node in task.near}
    served, lost, either = np.eye(2), np.array([(0.0, 0.0), (1.0, 1.0)]), np.ones((1, 1, 2))
    leaves = [_Leaf(tables.NOTHING, either, CERTAIN)]
    for variable, (node, _) in enumerate(graph.targets, len(graph.edges) + len(graph.node_gates)):
        if node in task.near:
            part = tables.of_node(node, node in failing)
            leaves.append(_Leaf(part, np.array([served, lost, lost][: len(part.states)]), variable))
        else:
            leaves.append(_Leaf(tables.NOTHING, np.array([lost if node else served]), variable))
    own = np.array([[(1.0, 0.0)], [(1.0, 0.0)], [(0.0, 1.0)]])
    leaves += [_Leaf(tables.of_node(node, True), own, variable) for node, variable in failing.items()]
    for tie in task.ties:
        part, outcomes = tables.of_tie(tie, failing)
        leaves.append(_Leaf(part, outcomes[:, None], tie.variable))
    return leaves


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
