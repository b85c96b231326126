"""Which network of a model gets the new links, and the model with another in its place."""

from dataclasses import dataclass, replace
from functools import cached_property

from blastnet.model.flatten import principal_layout
from blastnet.model.frozen import FrozenMap
from blastnet.model.items import Block, CrossedTies, Item, Layout, Modified, Network
from blastnet.model.layouts import expand
from blastnet.model.model import Model
from blastnet.model.problems import refusal
from blastnet.model.walk import present, reachable


@dataclass(frozen=True)
class Home:
    """`layout` is written in the part or element called `holder`, or with None in the system."""

    model: Model
    layout: Layout
    holder: str | None

    @cached_property
    def network(self) -> Network:
        return expand(self.layout)

    def model_with(self, network: Network) -> Model:
        model, holder = self.model, self.holder

        def swapped(item: Item) -> Item:
            if isinstance(item, Block):
                return replace(item, members=tuple(replace(one, item=swapped(one.item)) for one in item.members))
            if isinstance(item, Modified):
                return replace(item, item=swapped(item.item))
            return network if item is self.layout else item

        if holder is None:
            return replace(model, system=model.system and swapped(model.system))
        if holder in model.parts:
            return replace(model, parts=FrozenMap({**model.parts, holder: swapped(model.parts[holder])}))
        return replace(model, elements=FrozenMap({**model.elements, holder: swapped(model.elements[holder])}))


def find_network(model: Model) -> Home:
    layouts = [item for item in present(model.system, model.definitions) if isinstance(item, Layout)]
    if not model.system or not layouts:
        message = "`reinforce` adds links to a `network` or a `pattern`, and the system has neither; try `improve`"
        raise refusal("cannot-answer", message, model.path)
    layout = layouts[0] if len(layouts) == 1 else principal_layout(model.system, model.parts, model.elements)[0]
    if layout is None:
        message = "`reinforce` adds links to one network, and the system has several; put that one in a file of its own"
        raise refusal("cannot-answer", message, model.path)
    if isinstance(layout, CrossedTies):
        message = "`crossed_ties` takes no further links; vary `every` or `trunks` with `sweep` or `improve` instead"
        raise refusal("cannot-answer", message, model.path)
    written = [(None, model.system), *model.definitions.items()]
    holder = next(name for name, item in written if any(one is layout for one in reachable(item, {})))
    return Home(model, layout, holder)
