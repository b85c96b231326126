"""Models that no file holds, for asking "what if": with perfect ties, with no leaks, with something out of service.

A change that a user could make is not one of these. It is an edit of the file: see `loading/design.py`.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from itertools import islice
from typing import Literal, TypeAlias

from blastnet.model.frozen import FrozenMap
from blastnet.model.items import Block, CrossedTies, Item, Link, Member, Modified, Network, Pattern, Ref, Standby
from blastnet.model.limits import checkpoint
from blastnet.model.model import Model

Role: TypeAlias = Literal["whole", "inside", "member", "link", "node", "target", "compressor"]
"""Where an item stands. `whole` is the system or a definition, and `inside` is under a modifier or a standby."""

_LONGEST_CHAIN = 100
"""Of names. Following every one of many long chains would take quadratic time."""
_HUB = "\0hub"


def rewritten(model: Model, rewrite: Callable[[Role, Item, Item], Item]) -> Model:
    """`rewrite` is given each item's role, the item as it was, and the item with its insides rewritten.

    Like uses stay one object, which the solver relies on.
    """
    done: dict[tuple[Role, int], Item] = {}

    def visit(role: Role, item: Item) -> Item:
        if (key := (role, id(item))) not in done:
            checkpoint()
            done[key] = rewrite(role, item, _with_children(item, visit))
        return done[key]

    return _with_roots(model, visit)


def with_layouts(model: Model, changed: Mapping[int, Item]) -> Model:
    """With other layouts in place of some, which are given by their `id`."""
    done = dict(changed) if len(changed) == 1 else {}

    def visit(_: Role, item: Item) -> Item:
        if id(item) not in done:
            done[id(item)] = _with_children(changed.get(id(item), item), visit)
        return done[id(item)]

    return _with_roots(model, visit) if changed else model


def with_perfect_ties(network: Network) -> Network:
    """With a link that never fails from every source to every target, and served by connection alone.

    No links that could be added do better, so its figure is the floor for any advice about ties. The sources' and the
    targets' own items are left. So are the bursts that no valve keeps from them, which is why old pipes then stay.
    """
    ends = [*((source, _HUB) for source in network.sources), *((_HUB, target) for target in network.targets)]
    links = tuple(Link(f"\0{number}", tail, head) for number, (tail, head) in enumerate(ends))
    if network.valves is not None:
        valves = FrozenMap({**network.valves, **{link.name: (link.tail, link.head) for link in links}})
        return Network(
            network.sources, network.targets, (*network.links, *links), network.nodes, network.success, valves=valves
        )
    ending = {*network.sources, *network.targets}
    nodes = FrozenMap((name, own) for name, own in network.nodes.items() if name in ending)
    return Network(network.sources, network.targets, links, nodes, network.success)


def chain(model: Model, item: Item) -> list[Item]:
    """`item`, and what its modifiers and names lead to, in turn."""

    def onward(step: Item) -> Iterator[Item]:
        yield step
        while isinstance(step, Modified | Ref):
            step = step.item if isinstance(step, Modified) else model.elements.get(step.name) or model.parts[step.name]
            yield step

    return list(islice(onward(item), _LONGEST_CHAIN))


def bare(item: Item) -> Item:
    """Without its length, repair time, delay and scatter."""
    while isinstance(item, Modified):
        item = item.item
    return item


def _with_roots(model: Model, visit: Callable[[Role, Item], Item]) -> Model:
    parts, elements = (
        FrozenMap((name, visit("whole", item)) for name, item in own.items()) for own in (model.parts, model.elements)
    )
    return replace(model, system=model.system and visit("whole", model.system), parts=parts, elements=elements)


def _with_children(item: Item, new: Callable[[Role, Item], Item]) -> Item:
    """`item` with each item that is written directly inside it replaced."""

    def optional(role: Role, child: Item | None) -> Item | None:
        return None if child is None else new(role, child)

    def member(role: Role, one: Member) -> Member:
        return one if (inner := new(role, one.item)) is one.item else replace(one, item=inner)

    if isinstance(item, Modified):
        return item if (inner := new("inside", item.item)) is item.item else replace(item, item=inner)
    if isinstance(item, Standby):
        return replace(item, unit=new("inside", item.unit))
    if isinstance(item, Block):
        return replace(item, members=tuple(member("member", one) for one in item.members))
    if isinstance(item, CrossedTies):
        ties = {"along": new("link", item.along), "across": optional("link", item.across)}
        return replace(item, **ties, in_hole=optional("target", item.in_hole))  # type: ignore[arg-type]
    if isinstance(item, Pattern):
        along, across = optional("link", item.along), optional("link", item.across)
        return replace(item, along=along, across=across, in_hole=optional("target", item.in_hole))
    if isinstance(item, Network):
        return replace(
            item,
            links=tuple(link._replace(via=optional("link", link.via)) for link in item.links),
            nodes=FrozenMap((name, new("node", own)) for name, own in item.nodes.items()),
            targets=FrozenMap((name, optional("target", own)) for name, own in item.targets.items()),
            compressors=FrozenMap(
                (
                    name,
                    tuple(replace(compressor, member=member("compressor", compressor.member)) for compressor in house),
                )
                for name, house in item.compressors.items()
            ),
        )
    return item
