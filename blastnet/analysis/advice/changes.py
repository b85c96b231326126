"""A change to a model, and the one way of making it."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from typing import Literal, TypeAlias

from blastnet.model.frozen import FrozenMap
from blastnet.model.items import Block, CrossedTies, Item, Member, Modified, Network, Pattern, Ref, Standby
from blastnet.model.limits import checkpoint
from blastnet.model.model import Model

Role: TypeAlias = Literal["whole", "inside", "member", "link", "node", "target", "compressor"]
"""Where an item stands. `whole` is the system or a definition, and `inside` is under a modifier or a standby."""

Edit: TypeAlias = Callable[[Role, Item, Item], Item]
"""From an item's role, the item as the file has it, and the item with its insides edited, to what stands there now."""

_LONGEST_CHAIN = 100
"""Of names. Following every one of many long chains would take quadratic time."""


@dataclass(frozen=True)
class Change:
    """`edit` changes items, and `rest` whatever else the model holds."""

    words: str
    edit: Edit | None = None
    rest: Callable[[Model], Model] | None = None


@dataclass(frozen=True)
class Lever:
    """One thing that can be changed, in `steps` from the mildest on. `promise` only decides what is tried first.

    It is never combined with another of its name, or of a name that it `covers`, and not at all unless `combinable`.
    One with a `threshold`, such as a delay, may do nothing in its first steps, and hide what other levers would buy.
    """

    name: str
    kind: str
    steps: tuple[Change, ...]
    promise: float
    combinable: bool = True
    threshold: bool = False
    covers: tuple[str, ...] = ()


def changed(model: Model, changes: Sequence[Change]) -> Model:
    if edits := [one.edit for one in changes if one.edit]:
        model = edited(model, *edits)
    for one in changes:
        model = one.rest(model) if one.rest else model
    return model


def edited(model: Model, *edits: Edit) -> Model:
    """Every item goes through every edit, innermost first. Like uses stay one object, which the solver relies on."""
    done: dict[tuple[Role, int], Item] = {}

    def visit(role: Role, item: Item) -> Item:
        if (key := (role, id(item))) not in done:
            checkpoint()
            new = with_children(item, visit)
            for edit in edits:
                new = edit(role, item, new)
            done[key] = new
        return done[key]

    def each(definitions: Mapping[str, Item]) -> FrozenMap[Item]:
        return FrozenMap((name, visit("whole", item)) for name, item in definitions.items())

    system = visit("whole", model.system) if model.system else None
    return replace(model, system=system, parts=each(model.parts), elements=each(model.elements))


def unshared(model: Model) -> Model:
    """The same model, with no object in two definitions.

    Levers find items by their identity, and the reader gives equal figures one object, whichever parts they belong to.
    """

    def copied(root: Item) -> Item:
        done: dict[int, Item] = {}

        def visit(_: Role, item: Item) -> Item:
            if id(item) not in done:
                checkpoint()
                new = with_children(item, visit)
                done[id(item)] = replace(item) if new is item else new
            return done[id(item)]

        return visit("whole", root)

    parts, elements = (
        FrozenMap((name, copied(item)) for name, item in own.items()) for own in (model.parts, model.elements)
    )
    return replace(model, system=model.system and copied(model.system), parts=parts, elements=elements)


def with_children(item: Item, new: Callable[[Role, Item], Item]) -> Item:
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
                (name, tuple(replace(one, member=member("compressor", one.member)) for one in house))
                for name, house in item.compressors.items()
            ),
        )
    return item


def at(where: Item, change: Callable[..., Item]) -> Edit:
    """The edit that changes this one object."""
    return lambda _, old, new: change(new) if old is where else new


def chain(model: Model, item: Item) -> list[Item]:
    """`item`, and what its modifiers and names lead to, in turn."""

    def onward(one: Item) -> Iterator[Item]:
        yield one
        while isinstance(one, Modified | Ref):
            one = one.item if isinstance(one, Modified) else model.elements.get(one.name) or model.parts[one.name]
            yield one

    return list(islice(onward(item), _LONGEST_CHAIN))


def bare(item: Item) -> Item:
    while isinstance(item, Modified):
        item = item.item
    return item
