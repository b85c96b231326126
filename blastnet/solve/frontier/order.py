"""The order in which nodes are taken. It decides the cost, so it is found from the graph, never from the file."""

import heapq
import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import accumulate

from blastnet.solve.budget import Budget
from blastnet.solve.circuit.gates import Graph
from blastnet.solve.frontier.task import Task, task_of

_STEP_STATES = 400
"""A step costs as much as this many states, however few it has."""
_JOIN_STEPS = 12
"""A pair of states in a join costs as much as this many states in a step."""
_NARROW = 5
_WIDEST_TREE = 48
_SCRAMBLE = 7919


@dataclass(frozen=True)
class Order:
    """A sweep grows one table. With `parents`, each node is eliminated in turn and its children's tables are joined.

    The costs are rough counts of states, for a solve that keeps them all and for one that drops the unlikely.
    """

    task: Task
    nodes: list[int]
    parents: dict[int, int] | None
    width: int
    exact_cost: float
    pruned_cost: float


def orders(sweep_task: Task, tree_task: Task | None, budget: Budget) -> list[Order]:
    """Candidates, until one is so narrow that looking further would cost more than it could save."""
    found: list[Order] = []
    for nodes in _sweeps(sweep_task, budget):
        found.append(_measured_sweep(sweep_task, nodes))
        if found[-1].width <= _NARROW:
            return found
    if tree_task and (tree := elimination(tree_task, min(order.width for order in found), budget)):
        found.append(tree)
    return found


def with_solid_start(order: Order) -> Order:
    """A sweep that starts along one side holds only a chain, which any one failure splits, so that a host of states is
    likely. Here its first two layers are taken side by side instead."""
    if order.parents is not None or order.task.acyclic:
        return order
    layers = order.nodes[: 2 * order.width]
    waiting, start = set(layers[1:]), layers[:1]
    for node in start:
        start += [other for other in order.task.near[node] if other in waiting]
        waiting.difference_update(order.task.near[node])
    solid = _measured_sweep(order.task, [*dict.fromkeys(start + order.nodes)])
    return solid if solid.width <= order.width + 1 else order


def sweep_ranks(graph: Graph, budget: Budget) -> list[int]:
    """Each node's place in a narrow sweep that starts at the supply."""
    task = task_of(replace(graph, node_gates=(), targets=(), need=0, shared=()), "split")
    ranks = [0] * graph.size
    fed, first = (task.fed, []) if task.acyclic else (None, task.supplied[:1])
    for rank, node in enumerate(_greedy(task.near, fed, first, False, False, budget), 1):
        ranks[node] = rank
    return ranks


def _sweeps(task: Task, budget: Budget) -> Iterator[list[int]]:
    near = {node: sorted(others, key=lambda other: len(task.near[other])) for node, others in task.near.items()}
    if task.acyclic or not near:
        for by_links, newest_first in ((False, False), (False, True), (True, True)):
            yield _greedy(near, task.fed, [], by_links, newest_first, budget)
        return
    far = _farthest(near, task.supplied)
    back = _farthest(near, [far])
    starts = list(dict.fromkeys([far, back, _farthest(near, [back])] if task.undirected else [back, far]))
    if not task.undirected:
        starts.insert(0, task.supplied[0])
    for start in starts:
        yield _greedy(near, None, [start], False, False, budget)
    yield _greedy(near, None, [far], False, True, budget)
    # Following either side of a corner: the short one gives a straight front, whose nodes hold each other live.
    for start in (far, back):
        for second in near[start][:2]:
            yield _greedy(near, None, [start, second], True, True, budget)


def _farthest(near: dict[int, list[int]], starts: list[int]) -> int:
    seen, layer = set(starts), starts
    while True:
        following = []
        for node in layer:
            for other in near[node]:
                if other not in seen:
                    seen.add(other)
                    following.append(other)
        if not following:
            return min(layer, key=lambda node: len(near[node]))
        layer = following


def _greedy(
    near: dict[int, list[int]],
    fed: dict[int, list[int]] | None,
    first: list[int],
    by_links: bool,
    newest_first: bool,
    budget: Budget,
) -> list[int]:
    """Take the node that widens the boundary least, in nodes or in cut links; with `fed`, only after its feeders."""
    unplaced = {node: len(others) for node, others in near.items()}
    closes, waiting = dict.fromkeys(near, 0), dict.fromkeys(near, 0)
    for node in near if fed else ():
        for head in fed[node]:  # type: ignore[index]
            waiting[head] += 1
    found: dict[int, int] = {}
    placed: dict[int, None] = {}
    heap: list[tuple[int, int, int]] = []
    clock = 0

    def offer(node: int) -> None:
        nonlocal clock
        clock += 1
        if newest_first or node not in found:
            found[node] = -clock if newest_first else clock
        if not waiting[node]:
            growth = 2 * unplaced[node] - len(near[node]) if by_links else (unplaced[node] > 0) - closes[node]
            heapq.heappush(heap, (growth, found[node], node))

    def candidates() -> Iterator[int]:
        yield from first
        for seed in [node for node in near if not waiting[node]]:
            while heap:
                yield heapq.heappop(heap)[2]
            yield seed
        while heap:
            yield heapq.heappop(heap)[2]

    for node in candidates():
        if node in placed:
            continue
        placed[node] = None
        if not len(placed) % 4096:
            budget.tick()
        for head in fed[node] if fed else ():
            waiting[head] -= 1
        for other in near[node]:
            unplaced[other] -= 1
        for other in (*near[node], node):
            if other not in placed:
                offer(other)
                # A node that only the supply feeds is ready from the start, and wanted once its neighbour is near.
                if waiting[other] and len(near[other]) < 8:
                    for feeder in near[other]:
                        if feeder not in found and feeder not in placed and not waiting[feeder]:
                            offer(feeder)
            elif unplaced[other] == 1:
                last = next(one for one in near[other] if one not in placed)
                closes[last] += 1
                offer(last)
    return list(placed)


def _states(task: Task, width: float, receivers: float) -> float:
    """Planar partitions of a two-way boundary, or a bit for each end of a directed one; and the goals' counts."""
    bits = 2 * width - 1.5 * math.log2(width + 1) - 0.8 if task.undirected else width + receivers
    if task.rule.counts == "marked" and receivers:
        bits += math.log2(width + 1)
    if task.guards:
        bits += 0.5 * width
    return float(2 ** min(bits, 500) * task.rule.cap ** (1.5 if receivers else 1))


def _measured_sweep(task: Task, nodes: list[int]) -> Order:
    place = {node: index for index, node in enumerate(nodes)}
    last_out, last_in = list(range(len(nodes))), list(range(len(nodes)))
    cut = [0] * len(nodes)
    for tail, start in place.items():
        for head in task.fed[tail]:
            end = place[head]
            if end > start:
                last_out[start] = max(last_out[start], end)
            else:
                last_in[end] = max(last_in[end], start)
            cut[min(start, end)] += 1
            cut[max(start, end)] -= 1
    emitting, receiving = [1] * len(nodes), [1] * len(nodes)
    for out, into in zip(last_out, last_in, strict=True):
        emitting[out] -= 1
        receiving[into] -= 1
    # Once the supply is touched, which block it feeds is part of the state.
    anchored = min((place[node] for node in task.supplied), default=0) if task.undirected else len(nodes)
    shapes = list(zip(accumulate(emitting), accumulate(receiving), strict=True))
    sizes = {(shape, extra): _states(task, shape[0] + extra, shape[1]) for shape in set(shapes) for extra in (0, 1)}
    if task.undirected and len(task.goals) < len(nodes):
        anchored = 0
    exact = sum(sizes[shape, index >= anchored] for index, shape in enumerate(shapes))
    pruned = sum((sum(shape) * links) ** 1.5 for shape, links in zip(shapes, accumulate(cut), strict=True))
    steps = len(task.ties) / max(len(nodes), 1)
    overhead = _STEP_STATES * len(task.ties)
    return Order(task, nodes, None, max(map(max, shapes), default=0), exact * steps + overhead, pruned + overhead)


def elimination(task: Task, width_to_beat: int, budget: Budget, shuffle: int = 0) -> Order | None:
    """A tree decomposition, by least fill first. None if it is no narrower than `width_to_beat`.

    Each `shuffle` breaks ties another way.
    """
    near = {node: set(others) for node, others in task.near.items()}

    def priority(node: int) -> tuple[int, int, int]:
        others = near[node]
        tie = (node * shuffle * _SCRAMBLE) % 1021 if len(others) > 2 else 0
        if len(others) > _WIDEST_TREE:
            return len(others) ** 2, len(others) * 1024, node
        return sum(len(others - near[other]) - 1 for other in others), len(others) * 1024 + tie, node

    latest = {node: priority(node) for node in near}
    heap = sorted(latest.values())
    bags: dict[int, set[int]] = {}
    while heap:
        entry = heapq.heappop(heap)
        node = entry[2]
        if node in bags or entry != latest[node]:
            continue
        budget.tick()
        bag = bags[node] = near.pop(node)
        if len(bag) >= min(width_to_beat, _WIDEST_TREE):
            return None
        for other in bag:
            near[other] |= bag
            near[other] -= {node, other}
        for other in bag:
            latest[other] = priority(other)
            heapq.heappush(heap, latest[other])
    place = {node: index for index, node in enumerate(bags)}
    parents = {node: min(bag, key=place.__getitem__, default=0) for node, bag in bags.items()}
    exact = pruned = float(_STEP_STATES * _JOIN_STEPS * len(bags))
    widest_child: dict[int, int] = {}
    for node, bag in bags.items():
        states = _states(task, len(bag) + 1, len(bag) + 1)
        if (sibling := widest_child.get(parents[node], 0)) and parents[node]:
            smaller = min(sibling, len(bag))
            larger = max(sibling, len(bag))
            states += _states(task, larger, larger) * _states(task, smaller, smaller) ** 0.75
        widest_child[parents[node]] = max(sibling, len(bag))
        exact += _JOIN_STEPS * states
        pruned += _JOIN_STEPS * (2 * len(bag)) ** 3
    return Order(task, list(bags), parents, max(map(len, bags.values())), exact, pruned)
