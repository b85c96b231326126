"""Orders of variables for a decision diagram. Its size can differ a millionfold between them, so several are tried.

Each order is a key for every gate that is a variable; variables that have none follow the one met before them.
"""

from collections.abc import Callable, Sequence

import numpy as np

from blastnet.solve.circuit.gates import Gate, Graph, Ladder, is_element, mentions, under

_FORCE_ROUNDS = 60

Keys = dict[int, float]
Order = Callable[[Sequence[Gate], int, Callable[[int], bool]], Keys]


def as_written(gates: Sequence[Gate], root: int, atomic: Callable[[int], bool]) -> Keys:
    return {}


def deepest_first(gates: Sequence[Gate], root: int, atomic: Callable[[int], bool]) -> Keys:
    """Depth first, into the deepest input first: a flat list of elements then sets no order for the blocks beside
    it."""
    depth: dict[int, int] = {}
    for index in under(gates, root):
        depth[index] = (
            0 if atomic(index) else 1 + max((depth.get(child, 0) for child, _ in gates[index].inputs), default=0)
        )
    keys: Keys = {}
    pending = [root]
    while pending:
        if (index := pending.pop()) not in keys:
            keys[index] = len(keys)
            inputs = [] if atomic(index) else [child for child, count in gates[index].inputs if count]
            pending += sorted(inputs, key=lambda child: -depth[child])[::-1]
    return _of_single_things(keys, gates, root)


def by_force(gates: Sequence[Gate], root: int, atomic: Callable[[int], bool]) -> Keys:
    """Aloul, Markov and Sakallah's FORCE: each gate moves to the middle of the blocks that it is in, small ones
    most."""
    opened = {root}
    for index in reversed(under(gates, root)):
        if index in opened and not atomic(index):
            opened.update(child for child, count in gates[index].inputs if count)
    order = [index for index in under(gates, root) if index in opened]
    place = {index: number for number, index in enumerate(order)}
    blocks = [
        [index, *(child for child, count in gates[index].inputs if count)] for index in order if not atomic(index)
    ]
    owners = np.array([number for number, block in enumerate(blocks) for _ in block])
    members = np.array([place[index] for block in blocks for index in block])
    sizes = np.bincount(owners)
    pulls, places = (sizes[owners] - 0.9) ** -2.0, np.arange(len(order), dtype=float)
    for _ in range(_FORCE_ROUNDS):
        middles = np.bincount(owners, places[members]) / sizes
        wanted = np.bincount(members, pulls * middles[owners]) / np.bincount(members, pulls)
        places = np.argsort(np.argsort(wanted, kind="stable")).astype(float)
    return _of_single_things(dict(zip(order, places.tolist(), strict=True)), gates, root)


def _of_single_things(keys: Keys, gates: Sequence[Gate], root: int) -> Keys:
    """A part has copies all over, so its place says nothing of theirs."""
    times = mentions(gates, under(gates, root))
    return {index: key for index, key in keys.items() if times[index] == 1 or is_element(gates[index])}


def orders(gates: Sequence[Gate], root: int, atomic: Callable[[int], bool]) -> list[Order]:
    """The likeliest to be good first. As written, a network's links follow a narrow sweep, which is hard to beat."""
    if any(isinstance(gates[index], Graph | Ladder) and not atomic(index) for index in under(gates, root)):
        return [as_written, deepest_first, by_force]
    return [by_force, deepest_first, as_written]
