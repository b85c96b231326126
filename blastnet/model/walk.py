"""Ways through items, which work at any depth of names, and through networks."""

import heapq
from collections.abc import Callable, Generator, Iterable, Iterator, Mapping
from typing import Any, TypeAlias, TypeVar

from blastnet.model.items import Block, CrossedTies, Item, Modified, Network, Pattern, Ref, Standby
from blastnet.model.limits import checkpoint

_BETWEEN_CHECKPOINTS = 8192

Result = TypeVar("Result")
Key = TypeVar("Key")
Name = TypeVar("Name", str, int)
Recursion: TypeAlias = Generator[Any, Any, Result]


def unwind(call: Recursion[Result]) -> Result:
    """Run a recursive generator on the heap: it writes `value = yield inner_call` where it would recurse."""
    stack: list[Recursion[Any]] = [call]
    value: Any = None
    while stack:
        try:
            stack.append(stack[-1].send(value))
            value = None
        except StopIteration as done:
            stack.pop()
            value = done.value
    return value  # type: ignore[no-any-return]


def children(item: Item) -> Iterator[Item]:
    """The items written directly inside `item`; names are not followed."""
    inside: tuple[Item | None, ...] = ()
    if isinstance(item, Block):
        inside = tuple(member.item for member in item.members)
    elif isinstance(item, Modified):
        inside = (item.item,)
    elif isinstance(item, Standby):
        inside = (item.unit,)
    elif isinstance(item, Network):
        inside = (*(link.via for link in item.links), *item.nodes.values(), *item.targets.values())
        inside += tuple(compressor.member.item for house in item.compressors.values() for compressor in house)
    elif isinstance(item, CrossedTies | Pattern):
        inside = (item.along, item.across, item.in_hole)
    return (child for child in inside if child is not None)


def present(root: Item | None, definitions: Mapping[str, Item]) -> Iterator[Item]:
    """The items that `reachable` gives, without those that stand only under a `count` of 0."""

    def inside(item: Item) -> Iterable[Item]:
        return (member.item for member in item.members if member.count) if isinstance(item, Block) else children(item)

    return reachable(root, definitions, inside) if root else iter(())


def reachable(
    root: Item, definitions: Mapping[str, Item], inside: Callable[[Item], Iterable[Item]] = children
) -> Iterator[Item]:
    """Every item object under `root`, once, in reading order, following the names in `definitions`."""
    seen: set[int] = set()
    stack = [root]
    while stack:
        item = stack.pop()
        if id(item) not in seen:
            seen.add(id(item))
            if not len(seen) % _BETWEEN_CHECKPOINTS:
                checkpoint()
            yield item
            if not isinstance(item, Ref):
                stack.extend(reversed(list(inside(item))))
            elif item.name in definitions:
                stack.append(definitions[item.name])


def spread(starts: Iterable[Key], onward: Mapping[Key, Iterable[Key]]) -> set[Key]:
    """Every node that some of `starts` lead to, with themselves."""
    pending = list(starts)
    seen = set(pending)
    while pending:
        for node in onward.get(pending.pop(), ()):
            if node not in seen:
                seen.add(node)
                if not len(seen) % _BETWEEN_CHECKPOINTS:
                    checkpoint()
                pending.append(node)
    return seen


def arrivals(starts: Mapping[Name, float], arcs: Iterable[tuple[Name, Name, float]]) -> dict[Name, tuple[float, int]]:
    """When the signal first reaches each node, and over how many arcs, soonest first: Dijkstra's algorithm.

    Each start has a time of its own, and each arc is a tail, a head and a delay.
    """
    onward: dict[Name, list[tuple[Name, float]]] = {}
    for tail, head, delay in arcs:
        onward.setdefault(tail, []).append((head, delay))
    live: dict[Name, tuple[float, int]] = {}
    waiting = sorted((start, 0, name) for name, start in starts.items())
    while waiting:
        time, steps, name = heapq.heappop(waiting)
        if name not in live:
            live[name] = time, steps
            if not len(live) % _BETWEEN_CHECKPOINTS:
                checkpoint()
            for head, delay in onward.get(name, ()):
                if head not in live:
                    heapq.heappush(waiting, (time + delay, steps + 1, head))
    return live
