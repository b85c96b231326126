"""Which choices can act on one place of a model together, read off the file and not found by trying.

One choice can hide another: a part's figure does nothing while its `count` is 0, or while `$kind` names another part.
So each `$name` in the file has a *scope*: the innermost item or condition that holds it, with every choice that is
read inside that, through the names that it mentions or may be made to mention. Any one place of the model is then
a function of the choices of one scope alone. A scope that is too wide costs only time.
"""

from collections.abc import Mapping, Sequence

from blastnet.loading.editing.places import file_names
from blastnet.loading.sections.items import KINDS
from blastnet.loading.text.document import Entries, Items, Node, Scalar, entries_of
from blastnet.model.limits import checkpoint

_HOLDS_AN_ITEM = ("system", "via", "along", "across", "in_hole", "series", "parallel", "of")
_OF_A_LINK_ALONE = ("via", "length", "step_length", "delay", "scatter")
_OF_ONE_PIECE = ("standby", "skip", "columns", "delays")
"""What is under these keys is not made of separate places."""
_UNREAD = ("parameters", "choices", "name", "note", "allow")


def scopes(
    documents: Sequence[Node], overrides: Mapping[str, str], options: Mapping[str, Sequence[str]]
) -> set[frozenset[str]]:
    """`documents` are the file's own, then its catalogues' and its tables' rows; `options` has each choice's values."""
    reading = _Reading(documents, overrides, options)
    found = {frozenset([name]) for name in options}
    # The mission acts on every lifetime, and anything outside an item may.
    everywhere = {"mission"} & options.keys()
    for holder in reading.holders():
        if isinstance(holder, Scalar) and holder in reading.loose:
            everywhere |= reading.choices_in(holder)
        else:
            found.add(frozenset(reading.choices_in(holder)))
    if reading.names_a_file():
        return {frozenset(options)}
    found = {scope | everywhere for scope in found}
    return {scope for scope in found if not any(scope < other for other in found)}


class _Reading:
    def __init__(
        self, documents: Sequence[Node], overrides: Mapping[str, str], options: Mapping[str, Sequence[str]]
    ) -> None:
        self.options = options
        self.files = [document for document in documents if isinstance(document, Entries) and document.origin.columns]
        self.rows = [document for document in documents if document not in self.files]
        self.values: dict[str, list[str]] = {name: [value] for name, value in overrides.items()}
        self.definitions: dict[str, Node] = {}
        for file in self.files:
            for name, value in entries_of(file.values.get("parameters")).items():
                self.values.setdefault(name, []).append(value.text or "" if isinstance(value, Scalar) else "")
            self.definitions |= entries_of(file.values.get("parts")) | entries_of(file.values.get("elements"))
        self.values |= {name: list(values) for name, values in options.items()}
        self.loose: set[Node] = set()

    def holders(self) -> set[Node]:
        """The innermost item, condition or group round each `$name`; one that has none is its own, and `loose`."""
        found: set[Node] = set()
        pending: list[tuple[Node, Node | None, bool]] = [(row, None, False) for row in self.rows]
        for file in self.files:
            for key, section in file.values.items():
                if key in ("parts", "elements", "require"):
                    pending += [(entry, entry, True) for entry in entries_of(section).values()]
                elif key == "groups":
                    found.update(
                        entry for entry in entries_of(section).values() if self.choices_in(entry, follow_names=False)
                    )
                elif key == "hazards":
                    own = dict(entries_of(section))
                    pending += [
                        (condition, condition, True) for condition in entries_of(own.pop("conditions", None)).values()
                    ]
                    pending += [(one, None, False) for one in own.values()]
                elif key not in _UNREAD:
                    pending.append((section, section if key == "system" else None, key == "system"))
        while pending:
            checkpoint()
            node, holder, is_item = pending.pop()
            if isinstance(node, Items):
                pending += [(inner, holder, is_item) for inner in node.values]
            elif isinstance(node, Entries):
                item, link = not node.values.keys().isdisjoint(KINDS), "via" in node.values
                if "amend" in node.values and holder:
                    # Its keys act with those of links that are written anywhere in the network.
                    found.add(holder)
                for key, value in node.values.items():
                    # A weight counts beside the other members' weights, and a link's ends beside the other links'.
                    inner = node if (item and key != "weight") or (link and key in _OF_A_LINK_ALONE) else holder
                    if key not in _OF_ONE_PIECE or inner is None:
                        pending.append((value, inner, key in _HOLDS_AN_ITEM))
                    elif self.choices_in(value, follow_names=key == "standby"):
                        found.add(inner)
            elif (node.text or "").startswith("$"):
                found.add(node if is_item or holder is None else holder)
                self.loose.update([node] * (holder is None))
        return found

    def choices_in(self, start: Node, follow_names: bool = True) -> set[str]:
        found: set[str] = set()
        seen: set[Node | str] = set()
        pending: list[Node | str] = [start]
        while pending:
            checkpoint()
            if (node := pending.pop()) in seen:
                continue
            seen.add(node)
            if isinstance(node, Items):
                pending += node.values
            elif isinstance(node, Entries):
                pending += node.values.values()
                if "network" in node.values or "pattern" in node.values:
                    pending += self.rows
            elif isinstance(node, Scalar):
                pending.append(node.text or "")
            elif node[:1] == "$" and node[:2] != "$$":
                found.update({node[1:]} & self.options.keys())
                pending += self.values.get(node[1:], ())
            elif follow_names and (name := node.removeprefix("$")) in self.definitions:
                pending.append(self.definitions[name])
        return found

    def names_a_file(self) -> bool:
        """Whether a choice picks a catalogue or a table: what is in those that have not been read is not known."""
        names = (one for file in self.files for _, one in file_names(file))
        return any(self.choices_in(name, follow_names=False) for name in names)
