"""Like trains in a `parallel`, and like links side by side: spares that no one beta can be put on."""

from collections.abc import Hashable
from dataclasses import replace
from itertools import islice

from blastnet.analysis.advice.doubling import may_fail
from blastnet.model.items import Block, Item, Link, Member, Modified, Network, Parallel, Ref
from blastnet.model.model import Model
from blastnet.model.rewriting import Role, chain, rewritten
from blastnet.model.walk import reachable

_MOST_ITEMS_IN_A_TRAIN = 40


def without_twins(model: Model) -> Model | None:
    """With one of each set of twins, as if they always failed together. None if it has no twins."""
    grouped = {name for group in model.groups.values() for name in group.members}
    shapes: dict[int, Hashable] = {}
    found = False

    def shape(item: Item) -> Hashable:
        """Equal for things that are made alike. None where the file says how they fail together."""
        if id(item) not in shapes:
            inside = list(islice(reachable(item, model.definitions), _MOST_ITEMS_IN_A_TRAIN + 1))
            stated = any(
                (isinstance(inner, Ref) and inner.name in grouped)
                or (isinstance(inner, Block) and any(member.common for member in inner.members))
                for inner in inside
            )
            fits = len(inside) <= _MOST_ITEMS_IN_A_TRAIN and not stated and any(map(may_fail, inside))
            shapes[id(item)] = (
                tuple(_own_shape(inner) for inner in inside if not isinstance(inner, Ref)) if fits else None
            )
        return shapes[id(item)]

    def single(_: Role, old: Item, new: Item) -> Item:
        nonlocal found
        if isinstance(old, Parallel) and isinstance(new, Parallel):
            members: dict[Hashable, Member] = {}
            for place, (was, member) in enumerate(zip(old.members, new.members, strict=True)):
                is_train = member.count and not member.common and isinstance(chain(model, was.item)[-1], Block)
                key = shape(was.item) if is_train else None
                found |= bool(key) and (member.count > 1 or key in members)
                members.setdefault(key or place, replace(member, count=1) if key else member)
            return replace(new, members=tuple(members.values()))
        # A second pipe also carries air, so to drop it would say more than that the two fail together.
        if isinstance(old, Network) and isinstance(new, Network) and not old.air and old.valves is None:
            links: dict[Hashable, Link] = {}
            for written, link in zip(old.links, new.links, strict=True):
                key = written.via and shape(written.via)
                links.setdefault((link.tail, link.head, link.both_ways, key) if key else link.name, link)
            found |= len(links) < len(new.links)
            return replace(new, links=tuple(links.values()))
        return new

    alone = rewritten(model, single)
    return alone if found else None


def _own_shape(item: Item) -> Hashable:
    if isinstance(item, Block):
        return (
            type(item).__name__,
            getattr(item, "need", None),
            tuple((member.count, member.weight) for member in item.members),
        )
    return (item.length, item.delay) if isinstance(item, Modified) else item
