"""Which states of a network's parts fit together: bucket elimination, with each node's fate guessed in advance.

State. For each node on a part's boundary: dead, or live with the set of boundary nodes that reach it inside the part.
Since fates are guessed, a lost target is counted as soon as it is met, and no state carries a count.

Step. Two parts are joined where they guess alike. A working link from a live node to a dead one fits no state. When a
node has met all its links it is forgotten, unless it was guessed live and nothing reaches it. Each state of the links
thus keeps just one guess: the true one.

Worked case. One link from the supply to a. If it works, only "a live" fits. If it fails, both guesses do; but when a is
forgotten, "live, and reached by nothing" goes. Trees and chains are no more than parts with one or two boundary nodes.
"""

from itertools import product
from typing import NamedTuple

import numpy as np

from blastnet.solve.budget import Budget
from blastnet.solve.frontier.task import Tie
from blastnet.solve.pair import Integers

DEAD, SUPPLIED = 0, 1
"""Any other entry has bit i + 1 for each boundary node i that reaches it, itself included."""

_MOST_NODES = 15
_WORK_A_JOIN, _WORK_A_CELL = 15_000, 0.3


class Part(NamedTuple):
    """`states` has a row for each state, and a column for each of the `nodes`."""

    nodes: tuple[int, ...]
    states: Integers


class Join(NamedTuple):
    """State `first[i]` of one part and `second[i]` of the other give `result[i]`, which ascends, of `size` states."""

    first: Integers
    second: Integers
    result: Integers
    size: int


NOTHING = Part((), np.zeros((1, 0), np.uint16))


def of_node(node: int) -> Part:
    """Dead, and then live."""
    return Part((node,), np.array([[DEAD], [2]], np.uint16))


def of_tie(tie: Tie) -> tuple[Part, Integers]:
    """Also gives, for each state, whether it is what the tie's working leads to, and whether its failing does."""
    nodes = tuple(dict.fromkeys(node for arc in tie.arcs for node in arc if node))
    found: dict[tuple[int, ...], list[int]] = {}
    for fates in product((False, True), repeat=len(nodes)):
        failed = {0: SUPPLIED} | {
            node: live << place for place, (node, live) in enumerate(zip(nodes, fates, strict=True), 1)
        }
        found.setdefault(tuple(failed[node] for node in nodes), [0, 0])[1] = 1
        if all(failed[head] or not failed[tail] for tail, head in tie.arcs):
            works = failed | {head: failed[head] | failed[tail] if tail else SUPPLIED for tail, head in tie.arcs}
            found.setdefault(tuple(works[node] for node in nodes), [0, 0])[0] = 1
    return Part(nodes, np.array(list(found), np.uint16)), np.array(list(found.values()))


def joined(first: Part, second: Part, forget: int | None, most_pairs: int, budget: Budget) -> tuple[Part, Join] | None:
    """None if there are more than `most_pairs`, or more nodes than an entry has bits."""
    nodes = tuple(dict.fromkeys([*first.nodes, *second.nodes]))
    nodes = tuple(sorted(nodes, key=lambda node: node == forget))
    shared = [node for node in first.nodes if node in second.nodes]
    fates, other_fates = (
        (part.states[:, [part.nodes.index(node) for node in shared]] != DEAD) @ (1 << np.arange(len(shared)))
        for part in (first, second)
    )
    by_fate = np.argsort(other_fates, kind="stable")
    starts, ends = (np.searchsorted(other_fates[by_fate], fates, side) for side in ("left", "right"))
    counts = ends - starts
    if (pairs := int(counts.sum())) > most_pairs or len(nodes) > _MOST_NODES:
        return None
    budget.tick()
    budget.need(pairs * (60 + 8 * len(nodes)))
    budget.spend(_WORK_A_JOIN + pairs * (20 + _WORK_A_CELL * len(nodes) ** 2))
    left = np.repeat(np.arange(len(fates)), counts)
    right = by_fate[np.arange(pairs) + np.repeat(starts - (np.cumsum(counts) - counts), counts)]
    states = _spread(first, nodes).take(left, axis=1) | _spread(second, nodes).take(right, axis=1)
    for place in map(nodes.index, shared):
        states |= (states >> place + 1 & 1) * states[place]
    states[states & SUPPLIED != 0] = SUPPLIED
    if forget is not None:
        own = np.uint16(1 << len(nodes))
        kept = np.flatnonzero(states[-1] != own)
        left, right, nodes, states = left[kept], right[kept], nodes[:-1], states[:-1, kept] & ~own
    order = np.lexsort(states) if len(nodes) else np.arange(len(left))
    states = states[:, order]
    fresh = np.append(True, (states[:, 1:] != states[:, :-1]).any(axis=0))[: len(order)]
    result = (np.cumsum(fresh) - 1).astype(np.int32)
    join = Join(left[order].astype(np.int32), right[order].astype(np.int32), result, int(fresh.sum()))
    return Part(nodes, states[:, fresh].T), join


def _spread(part: Part, nodes: tuple[int, ...]) -> Integers:
    """A row for each of more nodes, with the bits numbered to suit."""
    places = [nodes.index(node) for node in part.nodes]
    moved = part.states & SUPPLIED
    for old, new in enumerate(places, 1):
        moved |= (part.states >> old & 1) << new + 1
    rows = np.zeros((len(nodes), len(part.states)), np.uint16)
    rows[places] = moved.T
    return rows
