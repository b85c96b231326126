"""A system as one network with a figure for each of its items: what the graph formats all start from."""

from dataclasses import dataclass, replace

from blastnet.analysis.explain.item_figures import item_figures
from blastnet.model.flatten import system_network
from blastnet.model.items import Fixed, Item, Network
from blastnet.model.model import Model
from blastnet.model.problems import NotApplicable
from blastnet.model.walk import children


@dataclass(frozen=True)
class Flat:
    model: Model
    network: Network
    figures: dict[int, Fixed | None]

    @staticmethod
    def of(model: Model) -> "Flat":
        assert model.system is not None
        network = system_network(model.system, model.parts, model.elements)
        items = {id(item): item for item in children(network)}
        # Cut-offs and air change no item's own figure.
        connections = replace(network, timing=None, air=None) if network.has_cut_offs_or_air else model.system
        try:
            figures = item_figures(replace(model, system=connections), list(items.values()))
        except NotApplicable:
            # They stand inside an item, whose figure by connection would mislead.
            figures = [item if isinstance(item, Fixed) else None for item in items.values()]
        return Flat(model, network, dict(zip(items, figures, strict=True)))

    def figure(self, item: Item | None) -> Fixed | None:
        """An item's figure at the mission; None if it shares an element with others, or holds cut-offs or air."""
        return Fixed(0.0, 1.0) if item is None else self.figures[id(item)]

    @property
    def nodes(self) -> list[str]:
        network = self.network
        return list(
            dict.fromkeys(
                [*network.sources, *(end for link in network.links for end in (link.tail, link.head)), *network.targets]
            )
        )
