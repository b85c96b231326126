"""Gates: a model's structure with names resolved and figures left out.

A gate is known by its index in a list, after its inputs. Each mention of a gate is a new, independent copy, except for
an element's `Named` gate, which is one thing however often it is mentioned.
"""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple, TypeAlias

from blastnet.model.items import CrossedTies, Fixed

PERFECT, BROKEN = 0, 1
"""The first two gates of every list: leaves that never and always fail."""

Kind: TypeAlias = Literal["element", "part", "link", "node", "target", "member", "compressor", "scope"]

Inputs: TypeAlias = tuple[tuple[int, int], ...]
"""(gate, number of copies) pairs."""

Question: TypeAlias = Literal["success", "targets", "losses"]
"""What a network answers. `targets` gives a batch column for each target; `losses` gives P(k lost) as column k's
`works`, and P(all lost) as the last column's `fails`, so that both pass rightly through series blocks."""


@dataclass(frozen=True, slots=True)
class Leaf:
    row: int
    inputs: Inputs = ()


@dataclass(frozen=True, slots=True)
class Named:
    """Passes its one input through. Each copy of a `scope` has elements of its own, which nothing outside mentions."""

    kind: Kind
    name: str
    inputs: Inputs


@dataclass(frozen=True, slots=True)
class AllOf:
    inputs: Inputs


@dataclass(frozen=True, slots=True)
class AnyOf:
    inputs: Inputs


@dataclass(frozen=True, slots=True)
class Threshold:
    inputs: Inputs
    weights: tuple[int, ...]
    need: int


@dataclass(frozen=True, slots=True)
class Accumulate:
    inputs: Inputs
    loss_given: tuple[Fixed, ...]


@dataclass(frozen=True, slots=True)
class Outcome:
    """Works in batch column c when input i has failed exactly if bit i of c is set."""

    inputs: Inputs


class Edge(NamedTuple):
    tail: int
    head: int
    both_ways: bool
    gate: int


@dataclass(frozen=True)
class Graph:
    """Nodes are numbers below `size`. Node 0 is the supply: always live, with a link to each source.

    Each entry of `shared` is some edges, by index, and one thing that they all need as well as their own gates.
    """

    size: int
    edges: tuple[Edge, ...]
    node_gates: tuple[tuple[int, int], ...]
    targets: tuple[tuple[int, int], ...]
    need: int
    question: Question = "success"
    shared: tuple[tuple[tuple[int, ...], int], ...] = ()

    @cached_property
    def variables(self) -> list[int]:
        """The gate of each edge, failing node, target and shared thing, in that order."""
        return [part[-1] for parts in (self.edges, self.node_gates, self.targets, self.shared) for part in parts]

    @cached_property
    def inputs(self) -> Inputs:
        return counted(self.variables)


@dataclass(frozen=True, slots=True)
class Ladder:
    """Crossed ties. `inputs` are along, across and in-hole; `layout` holds no items of its own."""

    inputs: Inputs
    layout: CrossedTies
    question: Question = "success"


Gate: TypeAlias = Leaf | Named | AllOf | AnyOf | Threshold | Accumulate | Outcome | Graph | Ladder


def counted(gates: Iterable[int]) -> Inputs:
    return tuple(Counter(gates).items())


def is_element(gate: Gate) -> bool:
    return isinstance(gate, Named) and gate.kind == "element"


def is_scope(gate: Gate) -> bool:
    return isinstance(gate, Named) and gate.kind == "scope"


def under(gates: Sequence[Gate], root: int) -> list[int]:
    """`root` and every gate that it depends on, inputs first."""
    order, seen = [], {root}
    stack = [(root, iter(gates[root].inputs))]
    while stack:
        for child, count in stack[-1][1]:
            if count and child not in seen:
                seen.add(child)
                stack.append((child, iter(gates[child].inputs)))
                break
        else:
            order.append(stack.pop()[0])
    return order


def mentions(gates: Sequence[Gate], order: Sequence[int]) -> dict[int, int]:
    """How often each gate of `under`'s order occurs once parts are written out: 1, or 2 for more."""
    times = dict.fromkeys(order, 0)
    times[order[-1]] = 1
    for index in reversed(order):
        copies = 1 if is_element(gates[index]) or is_scope(gates[index]) else times[index]
        for child, count in gates[index].inputs:
            if count:
                times[child] = min(2, times[child] + copies * count)
    return times
