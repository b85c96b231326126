"""The checks across a file's sections, made once all of them are read."""

from collections.abc import Mapping

from blastnet.loading.sections.delays import Delays
from blastnet.loading.sections.groups import Groups
from blastnet.loading.sections.items import ItemReader
from blastnet.loading.sections.layouts import LayoutReader
from blastnet.loading.sections.leaves import STAND_IN
from blastnet.loading.sections.names import Meanings, in_order_of_use, warn_of_look_alikes
from blastnet.loading.sections.topology import check_network, check_pattern
from blastnet.loading.text.document import Entries, Node
from blastnet.model.items import Item, Layout, Member, Network, Pattern, Ref, Series
from blastnet.model.model import Model
from blastnet.model.suggest import quoted
from blastnet.model.walk import children, present, reachable


class Across:
    """`places` has the key of each part and element."""

    def __init__(self, model: Model, root: Entries, places: Mapping[str, Node], items: ItemReader) -> None:
        self.model, self.root, self.places, self.items = model, root, places, items
        self.reader, self.log, self.definitions = items.reader, items.log, model.definitions
        self.in_system = self._under(model.system or STAND_IN)
        self.solved = self.in_system + self._under(*model.elements.values()) if model.elements else self.in_system

    def check_items(self, layouts: LayoutReader, groups: list[tuple[dict[str, Node], Node]]) -> None:
        model, log, seen = self.model, self.log, self.items.seen
        order = in_order_of_use(self.definitions, self.places, log)
        if not log.errors:
            checker = Groups(model.parts, model.elements, log)
            for item, node in seen.copies_with_common:
                checker.check_copies(item, node)
            for members, node in groups:
                checker.check_elements(members, node)
        meanings = Meanings(self.definitions, model.elements, order)
        delays = Delays(self.definitions, model.elements, order, seen.any_delay)
        meanings.check(seen, delays, log)
        warn_of_look_alikes(self.places, log)
        used = {id(item) for item in self.solved}
        for layout, node, places in (entry for entry in layouts.sound if id(entry[0]) in used):
            delays.check(layout, node, places, log)
            if isinstance(layout, Network) and places:
                check_network(layout, places, meanings, log)
                if places.saved_times and not log.errors:
                    from blastnet.loading.sections.saved_times import check_saved_times

                    check_saved_times(model, layout, places.saved_times, log)
            elif isinstance(layout, Pattern):
                check_pattern(layout, node, log)
        if seen.scatters and not log.errors:
            delays.check_scatters(seen.scatters, self.solved, log)
        self._check_nesting({id(layout): node for layout, node, _ in layouts.sound})

    def check_use(self, chosen: list[Ref]) -> set[str]:
        """Checks how names are used, in a file with no error so far, and gives those in use.

        `chosen` are the names that `choices` mention.
        """
        others = self._under(*chosen, *map(Ref, self.model.causes), *self.items.seen.idle)
        used = {item.name for item in (*self.in_system, *others) if isinstance(item, Ref)}
        # A member of a group changes the others' figures, even where the system does not name it.
        fellows = [
            Ref(name) for group in self.model.groups.values() if used & {*group.members} for name in group.members
        ]
        used.update(item.name for item in self._under(*fellows) if isinstance(item, Ref))
        self._warn_of_unused(used)
        for requirement in self.model.requirements:
            if requirement.name == "routes":
                self._check_routes(int(requirement.limit))
            elif requirement.name == "out_of_sequence":
                self._check_neighbours()
        return used

    def _under(self, *roots: Item) -> list[Item]:
        return list(reachable(Series(tuple(map(Member, roots))), self.definitions))

    def _layouts(self) -> list[Layout]:
        return [item for item in present(self.model.system, self.definitions) if isinstance(item, Layout)]

    def _required(self, name: str) -> Node:
        section = self.root.values["require"]
        assert isinstance(section, Entries)
        return section.values[name]

    def _check_nesting(self, nodes: Mapping[int, Node]) -> None:
        layouts = [item for item in self.solved if isinstance(item, Layout)]
        if len(layouts) < 2 or not any(
            isinstance(layout, Network) and layout.has_cut_offs_or_air for layout in layouts
        ):
            return
        for inner in self._under(*(child for layout in layouts for child in children(layout))):
            if isinstance(inner, Network) and inner.has_cut_offs_or_air and id(inner) in nodes:
                message = (
                    f"a network with `{'air' if inner.air else 'cut_off'}` cannot stand inside a link, node or target "
                    "of another network; join the two into one, or put them in `series`"
                )
                self.log.add(nodes[id(inner)], "conflicting-keys", message)

    def _warn_of_unused(self, used: set[str]) -> None:
        for name, key in self.places.items():
            if name not in used and key.origin is self.root.origin:
                kind = "element" if name in self.model.elements else "part"
                self.log.add(
                    key, "unused-name", f"the {kind} {quoted(name)} is not used in the system; use it, or remove it"
                )
        for name, key, _ in self.reader.named(self.root.values.get("parameters"), "parameters"):
            if name not in self.reader.uses:
                self.log.add(
                    key,
                    "unused-name",
                    f"the parameter {quoted(name)} changes nothing; write `${name}` where it belongs, or remove it",
                )

    def _check_neighbours(self) -> None:
        if not any(
            isinstance(layout, Network) and layout.timing and layout.timing.neighbours for layout in self._layouts()
        ):
            message = (
                "`out_of_sequence` is about neighbouring holes, and no network says which those are; "
                "add `timing: {neighbours: 6 m}`, with your own distance"
            )
            self.log.add(self._required("out_of_sequence"), "cannot-answer", message)

    def _check_routes(self, need: int) -> None:
        from blastnet.model.routes import shared_elements

        node, layouts = self._required("routes"), self._layouts()
        if not layouts:
            written = any(isinstance(item, Layout) for item in self.in_system)
            lack = "every network here has a `count` of 0" if written else "the system has no network"
            message = f"`routes` counts the routes to a network's targets, and {lack}; remove it"
            self.log.add(node, "cannot-answer", message)
        for layout in layouts:
            for element, target in shared_elements(layout, self.model, need):
                message = (
                    f"routes to {quoted(target)} share the element {quoted(element)}, "
                    "so one event can cut them together; lay them apart"
                )
                self.log.add(node, "routes-share-element", message)
