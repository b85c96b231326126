"""A network without loops, node by node, each after those that feed it: what the dense and sparse vectors follow."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from blastnet.solve.frontier.order import Order
from blastnet.solve.frontier.task import CERTAIN
from blastnet.solve.pair import Pair


class Node(NamedTuple):
    """`feeds` are (tail, variable) and `goals` (number, variable); it is the last to read the `released` nodes."""

    node: int
    feeds: list[tuple[int, int]]
    goals: list[tuple[int, int]]
    stays: bool
    released: list[int]

    @property
    def tails(self) -> list[int]:
        return list({tail: None for tail, _ in self.feeds if tail})


def nodes_of(order: Order) -> list[Node]:
    task = order.task
    feeds: dict[int, list[tuple[int, int]]] = {}
    for ((tail, head),), variable, _ in task.ties:
        feeds.setdefault(head, []).append((tail, variable))
    goals: dict[int, list[tuple[int, int]]] = {}
    for number, goal in enumerate(task.goals):
        goals.setdefault(goal.node, []).append((number, goal.variable))
    feeds[0] = [(0, CERTAIN)]
    ordered = [node for node in goals if node not in task.near] + order.nodes
    last_reader = {tail: node for node in ordered for tail, _ in feeds.get(node, ()) if tail}
    nodes = []
    for node in ordered:
        own = feeds.get(node, [])
        released = list({tail: None for tail, _ in own if last_reader.get(tail) == node})
        nodes.append(Node(node, own, goals.get(node, []), node in last_reader, released))
    return nodes


def with_certain(chances: Pair) -> Pair:
    """Row -1 serves `CERTAIN`."""
    columns = chances.works.shape[1]
    return Pair(np.vstack([chances.works, np.ones(columns)]), np.vstack([chances.fails, np.zeros(columns)]))


def each_forced(nodes: Sequence[Node], chances: Pair) -> tuple[list[int], list[Node], Pair]:
    """The nodes' variables; the nodes with these numbered anew; and their chances, as (variable, case, batch).

    Case 2i makes variable i work and 2i + 1 makes it fail. The last case forces nothing.
    """
    variables = [variable for node in nodes for _, variable in node.feeds + node.goals if variable != CERTAIN]
    row = {variable: place for place, variable in enumerate(variables)} | {CERTAIN: CERTAIN}
    renumbered = [
        node._replace(
            feeds=[(at, row[feed]) for at, feed in node.feeds], goals=[(at, row[goal]) for at, goal in node.goals]
        )
        for node in nodes
    ]
    works, fails = (np.repeat(side[[*variables, CERTAIN], None], 2 * len(variables) + 1, axis=1) for side in chances)
    for place in range(len(variables)):
        works[place, 2 * place] = fails[place, 2 * place + 1] = 1
        fails[place, 2 * place] = works[place, 2 * place + 1] = 0
    return variables, renumbered, Pair(works, fails)
