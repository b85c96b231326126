"""Which engine takes a network: a pure function of its measures, and of the work that earlier passes took."""

import math
from typing import Literal, NamedTuple

Engine = Literal["dense", "sparse", "exact", "pruned"]
"""A dense or a sparse vector of live sets; or a table of frontier states, which keeps them all or drops the
unlikely."""

EXACT_WORK = 2.5e8
"""The states that an exact pass may follow unasked: about two seconds' work."""
_TREE_OVERESTIMATE = 300
"""A tree decomposition's estimated work is often this much too high, so it is tried anyway."""
_DENSE_WORK, _DENSE_WORK_WHEN_LOOSE, _MOST_DENSE_WORK = 5e9, 2.5e8, 5e10
_DENSE_PER_WORD = 200
"""A sparse pass gives way to the dense one when it has taken about half as long as that would."""
_BYTES_PER_SET = 80
_MANY = 30
_NARROW, _LONG = 6, 3000
"""A long and narrow network repeats its transitions, and these cost less than a dense step."""


class Measures(NamedTuple):
    """Of the best order for an exact pass. `dense` and `sparse` say whether the question suits those vectors."""

    work: float
    width: int
    nodes: int
    is_tree: bool
    dense: bool
    sparse: bool


class Request(NamedTuple):
    """`loose` means that only a few digits are wanted. `room` is in bytes."""

    exact: bool
    loose: bool = False
    columns: int = 1
    room: float = 2e9


class Experience(NamedTuple):
    """The most work of a pruned pass so far, and the allowances that an exact and a sparse pass have run out of."""

    pruned: float = 0.0
    exact: float = 0.0
    sparse: float = 0.0


class Attempt(NamedTuple):
    """It gives way to the next when its work passes `allowance`, or it runs out of memory."""

    engine: Engine
    allowance: float = math.inf


def attempts(measures: Measures, request: Request, experience: Experience = Experience()) -> list[Attempt]:  # noqa: B008
    repeats = measures.width < _NARROW and measures.nodes > _LONG
    dense = measures.dense and not repeats and _BYTES_PER_SET * 2**measures.width <= request.room
    if request.exact:
        return [Attempt("dense" if dense else "exact")]
    dropping = Attempt("sparse" if measures.sparse else "pruned")
    if dense and (experience.sparse or measures.work < (_DENSE_WORK_WHEN_LOOSE if request.loose else _DENSE_WORK)):
        return [Attempt("dense"), dropping]
    # Once dropping states saves little, it is better to keep them all.
    allowance = max(EXACT_WORK, 4 * experience.pruned)
    promising = measures.work <= EXACT_WORK * (_TREE_OVERESTIMATE if measures.is_tree else 1)
    if (promising and not experience.exact) or (
        experience.pruned > measures.work / 2 and allowance > 2 * experience.exact
    ):
        return [Attempt("exact", allowance), dropping]
    if dense and measures.sparse and measures.work * request.columns < _MOST_DENSE_WORK:
        return [Attempt("sparse", measures.work / _DENSE_PER_WORD), Attempt("dense"), dropping]
    return [dropping]


def suits_buckets(failing_nodes: int, two_way_links: int, shared: int, question: str) -> bool:
    """Whether bucket elimination goes before all of these."""
    return min(failing_nodes, two_way_links) >= _MANY and not shared and question != "losses"
