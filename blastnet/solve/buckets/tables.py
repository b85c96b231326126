"""Which states of a network's parts fit together: bucket elimination, with each node's fate guessed in advance.

State. For each node on a part's boundary: failed, dead, or live with the set of boundary nodes that reach it inside
the part. Since fates are guessed, a lost target is counted as soon as it is met, and no state carries a count.

Step. Two parts are joined where they guess alike. A working link from a live node to a dead one fits no state. When a
node has met all its links it is forgotten, unless it was guessed live and nothing reaches it. Each state of the links
thus keeps just one guess: the true one.

Worked case. One link from the supply to a. If it works, only "a live" fits. If it fails, both guesses do; but when a is
forgotten, "live, and reached by nothing" goes. Trees and chains are no more than parts with one or two boundary nodes.
"""

from collections.abc import Collection
from functools import cache
from itertools import product
from typing import NamedTuple

import numpy as np

from blastnet.solve.budget import Budget
from blastnet.solve.frontier.task import Passage
from blastnet.solve.pair import Integers

DEAD, SUPPLIED, FAILED = 0, 1, 1 << 15
"""Any other entry has bit i + 1 for each boundary node i that reaches it, itself included."""

_MOST_NODES = 14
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


def of_node(node: int, can_fail: bool) -> Part:
    """Live, dead, and if it can, failed."""
    return Part((node,), np.array([[2], [DEAD], [FAILED]][: 2 + can_fail], np.uint16))


@cache
def _tie_states(can_fail: tuple[bool, ...], arcs: tuple[tuple[int, int], ...]) -> tuple[Integers, Integers]:
    """The ends are numbered from 1, and the supply is 0."""
    found: dict[tuple[int, ...], list[int]] = {}
    for apart in product(*((1 << end, DEAD, FAILED)[: 2 + own] for end, own in enumerate(can_fail, 1))):
        found.setdefault(apart, [0, 0])[1] = 1
        before = [SUPPLIED, *apart]
        carrying = [
            (tail, head) for tail, head in arcs if before[tail] not in (DEAD, FAILED) and before[head] != FAILED
        ]
        if all(before[head] != DEAD for _, head in carrying):
            after = before.copy()
            for tail, head in carrying:
                after[head] = before[head] | before[tail] if tail else SUPPLIED
            found.setdefault(tuple(after[1:]), [0, 0])[0] = 1
    return np.array(list(found), np.uint16), np.array(list(found.values()))


def of_tie(tie: Passage, failing: Collection[int]) -> tuple[Part, Integers]:
    """Also gives, for each state, whether it is what the tie's working leads to, and whether its failing does."""
    ends = list(dict.fromkeys([0, *(node for arc in tie.arcs for node in arc)]))
    arcs = tuple((ends.index(tail), ends.index(head)) for tail, head in tie.arcs)
    states, outcomes = _tie_states(tuple(node in failing for node in ends[1:]), arcs)
    return Part(tuple(ends[1:]), states), outcomes


def joined(first: Part, second: Part, forget: int | None, most_pairs: int, budget: Budget) -> tuple[Part, Join] | None:
    """None if there are more than `most_pairs`, or more nodes than an entry has bits."""
    nodes = tuple(dict.fromkeys([*first.nodes, *second.nodes]))
    nodes = tuple(sorted(nodes, key=lambda node: node == forget))
    shared = [node for node in first.nodes if node in second.nodes]
    fates, other_fates = _fates(first, shared), _fates(second, shared)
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


def _fates(part: Part, nodes: list[int]) -> Integers:
    own = part.states[:, [part.nodes.index(node) for node in nodes]]
    found: Integers = ((own != DEAD).astype(int) + (own == FAILED)) @ 3 ** np.arange(len(nodes))
    return found


def _spread(part: Part, nodes: tuple[int, ...]) -> Integers:
    """A row for each of more nodes, with the bits numbered to suit."""
    places = [nodes.index(node) for node in part.nodes]
    moved = part.states & (SUPPLIED | FAILED)
    for old, new in enumerate(places, 1):
        moved |= (part.states >> old & 1) << new + 1
    rows = np.zeros((len(nodes), len(part.states)), np.uint16)
    rows[places] = moved.T
    return rows
