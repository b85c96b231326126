"""Which gates depend on each other through shared elements."""

from collections.abc import Sequence
from dataclasses import dataclass

from blastnet.solve.circuit.gates import Gate, is_element, mentions, under


@dataclass(frozen=True)
class Module:
    """Gates that are independent of the rest only as a whole. `interior` ends with their root.

    `shared` are the elements that are mentioned more than once in it: gates of the interior, or inputs to it.
    """

    interior: list[int]
    shared: list[int]


@dataclass(frozen=True)
class Decomposition:
    """`closed` gates, inputs first, have a probability of their own. Those in `modules` have dependent inputs."""

    closed: list[int]
    modules: dict[int, Module]
    shared: set[int]


def decompose(gates: Sequence[Gate], root: int) -> Decomposition:
    order = under(gates, root)
    times = mentions(gates, order)
    shared = {index for index in order if times[index] > 1 and is_element(gates[index])}
    if not shared:
        return Decomposition(order, {}, shared)
    below: dict[int, list[int]] = {}
    for index in order:
        children = [child for child, count in gates[index].inputs if count and child in below]
        if children or index in shared:
            below[index] = children
    sealed = {index for index in _self_contained(below, root) if times[index] == 1 or index in shared}
    closed, modules = [], {}
    interior: set[int] = set()
    place = {index: number for number, index in enumerate(order)}
    for index in order:
        if not any(child in interior or child in shared for child in below.get(index, ())):
            closed.append(index)
        elif index not in sealed:
            interior.add(index)
        else:
            closed.append(index)
            modules[index] = _module(index, below, interior, shared, place)
    return Decomposition(closed, modules, shared)


def _self_contained(below: dict[int, list[int]], root: int) -> list[int]:
    """The gates whose descendants are all visited between entering and leaving them (Dutuit and Rauzy)."""
    first, last, left = {root: 0}, {root: 0}, {}
    stack = [(root, iter(below[root]))]
    clock = 0
    while stack:
        clock += 1
        child = next(stack[-1][1], None)
        if child is None:
            left[stack.pop()[0]] = clock
            continue
        last[child] = clock
        if child not in first:
            first[child] = clock
            stack.append((child, iter(below[child])))
    earliest: dict[int, int] = {}
    latest: dict[int, int] = {}
    for index in left:
        earliest[index] = min((min(first[child], earliest[child]) for child in below[index]), default=clock + 1)
        latest[index] = max((max(last[child], latest[child]) for child in below[index]), default=0)
    return [index for index in left if earliest[index] > first[index] and latest[index] < left[index]]


def _module(
    root: int, below: dict[int, list[int]], interior: set[int], shared: set[int], place: dict[int, int]
) -> Module:
    found, stack = {root}, [root]
    while stack:
        for child in below[stack.pop()]:
            if child not in found:
                found.add(child)
                if child in interior:
                    stack.append(child)
    ordered = sorted(found, key=place.__getitem__)[:-1]
    return Module([*(index for index in ordered if index in interior), root], [i for i in ordered if i in shared])
