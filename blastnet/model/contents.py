"""What a model holds, leaving out what stands only under a `count` of 0."""

from collections.abc import Iterable

from blastnet.model.items import Block, Item, Layout, Modified, Network
from blastnet.model.model import Model
from blastnet.model.walk import children, present, reachable


def networks_of(model: Model) -> list[Network]:
    return [item for item in present(model.system, model.definitions) if isinstance(item, Network)]


def outer_layouts(model: Model) -> list[Layout]:
    """The system's networks, patterns and ladders, but for those that stand only in another's link, node or target."""

    def inside(item: Item) -> Iterable[Item]:
        if isinstance(item, Block):
            return (member.item for member in item.members if member.count)
        return () if isinstance(item, Layout) else children(item)

    found = reachable(model.system, model.definitions, inside) if model.system else ()
    return [item for item in found if isinstance(item, Layout)]


def has_delays(model: Model, item: Item) -> bool:
    return any(
        (isinstance(inner, Modified) and inner.delay) or (isinstance(inner, Network) and inner.live_at)
        for inner in present(item, model.definitions)
    )
