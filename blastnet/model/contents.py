"""What a model holds, leaving out what stands only under a `count` of 0."""

from blastnet.model.items import Item, Modified, Network
from blastnet.model.model import Model
from blastnet.model.walk import present


def networks_of(model: Model) -> list[Network]:
    return [item for item in present(model.system, model.definitions) if isinstance(item, Network)]


def has_delays(model: Model, item: Item) -> bool:
    return any(
        (isinstance(one, Modified) and one.delay) or (isinstance(one, Network) and one.live_at)
        for one in present(item, model.definitions)
    )
