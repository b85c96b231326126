"""Carrying out edits. An edit has an `op`, which is a row of `OPERATIONS`, and says where: see docs/editing.md."""

from collections.abc import Callable, Iterator, Mapping
from functools import cached_property
from typing import Any, NamedTuple

from blastnet.loading.editing.catalogues import Catalogues
from blastnet.loading.editing.networks import NetworkEditor, written_out
from blastnet.loading.editing.places import item_paths, layout_paths
from blastnet.loading.editing.revision import Edit, Path, Revision, bad_edit
from blastnet.loading.sections.amendments import ENDS_AND_NAME
from blastnet.loading.sections.top_level import Reading
from blastnet.loading.text.document import Items, Node, entries_of, is_null
from blastnet.loading.text.python_data import data_of, document_of
from blastnet.model.limits import checkpoint
from blastnet.model.problems import refusal
from blastnet.model.suggest import quoted, suggestion

_SUBJECTS = ("links", "nodes", "targets")
_WHERE = ("path", "network", *_SUBJECTS)
_OUTSIDE_A_PAIR = ("count", "weight", "gives", "common", "length", "delay")
"""These stay outside an item that is doubled. A length and a delay reach both copies from there, and a hole list or a
pipe looks for them nowhere else."""


class Editor:
    """`reading` gives the reading of the document as it is at first, and `read` that of any later form."""

    def __init__(self, root: Node, reading: Callable[[], Reading], read: Callable[[Node], Reading]) -> None:
        self.revision = Revision(root)
        self._first_reading, self._read = reading, read
        self._latest_reading: Reading | None = None
        self._parameters_changed = False
        self._networks: dict[Path, NetworkEditor] = {}

    @cached_property
    def catalogues(self) -> Catalogues:
        return Catalogues(self.revision, self._first_reading())

    def apply(self, edit: object) -> None:
        checkpoint()
        if not isinstance(edit, Mapping) or not isinstance(op := edit.get("op"), str):
            raise bad_edit('an edit is a mapping with an `op`, such as {"op": "set", "parameter": "q", "value": 0.01}')
        if op not in OPERATIONS:
            raise bad_edit(f"there is no edit called {quoted(op)}; {suggestion(op, OPERATIONS)}")
        carry_out, needs, takes = OPERATIONS[op]
        for key in edit.keys() - {"op", *needs, *takes}:
            raise bad_edit(f"the edit `{op}` has no key {quoted(str(key))}; {suggestion(str(key), (*needs, *takes))}")
        for key in (key for key in needs if key not in edit):
            raise bad_edit(f"the edit `{op}` needs `{key}`; add it")
        if len(edit.keys() & {*_SUBJECTS, "parameter"}) > 1 or ("parameter" in edit and edit.keys() & {*_WHERE}):
            raise bad_edit("an edit names only one of `links`, `nodes`, `targets` and `parameter`; make it two edits")
        carry_out(self, edit)

    def set_parameters(self, values: Mapping[str, object]) -> None:
        """As `--set` does, which also takes `mission`."""
        if not values:
            return
        own = entries_of(self.revision.get(("parameters",)))
        included = self.catalogues.parameters if self.revision.get(("include",)) else []
        for name, value in values.items():
            if name in own or name == "mission":
                self.revision.set(("parameters", name) if name in own else (name,), value)
            elif name not in included:
                hint = suggestion(name, [*own, *included], "define it under `parameters`")
                raise refusal("unknown-parameter", f"no parameter is called {quoted(name)}; {hint}")
        if included:
            self.catalogues.set_parameters(values)

    def forget_networks(self, *, parameters_changed: bool = False) -> None:
        """After a change that may alter which links there are. A parameter may do so in a network that is untouched."""
        self._networks.clear()
        self._parameters_changed |= parameters_changed

    def paths(self, edit: Edit, written_out: bool, usual: Path = ()) -> Iterator[Path]:
        """Each place that the edit names. With `written_out`, the value that is there now is first put in the file."""
        path = _path(edit.get("path", ()), "path")
        if (subject := next((key for key in _SUBJECTS if key in edit), None)) is None:
            if "path" not in edit:
                raise bad_edit("this edit does not say where; give it a `path`, `links`, `nodes` or `targets`")
            path = (*self.network_path(edit), *path) if "network" in edit else self._in_this_file(path)
            self.forget_networks(parameters_changed=path[:1] in ((), ("parameters",)))
            yield path
            return
        network, names = self.network(edit), names_in(edit, subject)
        if subject == "targets":
            yield from ((*item, *path) for item in network.target_items(names, written_out or bool(path)))
            return
        if not (path := path or usual):
            raise bad_edit(f'this edit does not say which key of the {subject}; give it a `path`, such as "via"')
        if subject == "links" and path[0] in ENDS_AND_NAME:
            raise bad_edit(
                f"a link keeps its ends and its name, so `{path[0]}` is not changed; remove it, and add another"
            )
        entries = network.link_entries if subject == "links" else network.node_entries
        yield from ((*entry, *path) for entry in entries(names, str(path[0]), written_out or len(path) > 1))

    def network(self, edit: Edit) -> NetworkEditor:
        path = self.network_path(edit)
        if path not in self._networks:
            reading = self._latest_reading or self._first_reading()
            # A network that an earlier edit changed is another node, which only a new reading knows.
            if self._parameters_changed or not any(
                node is self.revision.get(path) for _, node, _ in reading.layouts.sound
            ):
                reading = self._latest_reading = self._read(self.revision.snapshot())
                self._parameters_changed = False
            found = next(layout for layout in reading.layouts.sound if layout[1] is self.revision.get(path))
            self._networks[path] = NetworkEditor(self.revision, path, *written_out(*found))
        return self._networks[path]

    def remove_links(self, edit: Edit, names: list[str]) -> None:
        """Links that join the same nodes are numbered in the file's order, so the others are checked afterwards."""
        network = self.network(edit)
        if not network.remove_links(names) or network.has_numbered_links:
            self.forget_networks()
        if network.has_numbered_links and self.network(edit).ends != network.ends:
            raise bad_edit(
                "removing these would renumber other links between the same nodes; give each of those a `name`"
            )

    def network_path(self, edit: Edit) -> Path:
        """`network` is the name of the part or element that holds it, or its path. One network needs neither."""
        named = edit.get("network")
        if isinstance(named, list | tuple):
            path = self._in_this_file(_path(named, "network"))
            is_network = path in self._networks or (
                path and next(layout_paths(self.revision.get(path), path), None) == path
            )
            found = [path] if is_network else []
        elif named is None and len(self._networks) == 1 and self._has_one_network:
            found = list(self._networks)
        else:
            found = self._layouts(named)
        if len(found) != 1:
            which = f"there are {len(found)} networks" if found else "there is no network"
            hint = "give `network` the name of the part or element that holds one, or its path"
            raise bad_edit(f"{which} {'in the file' if named is None else f'at {named!r}'}; {hint}")
        return self._in_this_file(found[0])

    @cached_property
    def _has_one_network(self) -> bool:
        return len(self._layouts(None)) == 1

    def _layouts(self, holder: object) -> list[Path]:
        items = {path: self.revision.get(path) for path in item_paths(self.revision.root)}
        if self.revision.get(("include",)):
            items |= {
                ("parts", name): node
                for name, node in self.catalogues.parts.items()
                if name in self._first_reading().used
            }
        return [
            layout for path, node in items.items() if holder in (None, path[-1]) for layout in layout_paths(node, path)
        ]

    def _in_this_file(self, path: Path) -> Path:
        is_elsewhere = path[:1] == ("parts",) and len(path) > 1 and self.revision.get(path[:2]) is None
        if is_elsewhere and self.revision.get(("include",)) and path[1] in self.catalogues.parts:
            self.catalogues.copy_part(str(path[1]))
        return path


def names_in(edit: Edit, key: str) -> list[str]:
    names = _path(edit[key], key)
    return list(dict.fromkeys(map(str, names)))


def _path(given: object, key: str) -> Path:
    steps: Any = given if isinstance(given, list | tuple) else [given]
    if not all(isinstance(step, str | int) and not isinstance(step, bool) for step in steps):
        raise bad_edit(f"`{key}` is a name or a whole number, or a list of them, and not {given!r}")
    return tuple(steps)


def _set(editor: Editor, edit: Edit) -> None:
    if "parameter" in edit:
        editor.set_parameters({str(edit["parameter"]): edit["value"]})
        editor.forget_networks(parameters_changed=True)
        return
    for path in editor.paths(edit, written_out=False):
        editor.revision.set(path, edit["value"])


def _remove(editor: Editor, edit: Edit) -> None:
    revision, inner = editor.revision, _path(edit.get("path", ()), "path")
    if "links" in edit and not inner:
        editor.remove_links(edit, names_in(edit, "links"))
        return
    if "targets" in edit and not inner:
        raise bad_edit(
            "a target is not removed by name; change `targets`, a hole list's `skip` or a pattern's `leave_out`"
        )
    subject = next((key for key in _SUBJECTS if key in edit), None)
    paths = [path for path in editor.paths(edit, written_out=True) if not subject or not is_null(revision.get(path))]
    if not paths:
        raise bad_edit(f"none of these {subject} has {list(inner)} of its own to remove; set it instead")
    for path in paths:
        amends_a_link = subject == "links" and revision.get((*path[:-1], "amend"))
        amends_a_node = subject == "nodes" and isinstance(revision.get(path[:-3]), Items)
        if len(inner) == 1 and (amends_a_link or amends_a_node):
            revision.set(path, None)
        else:
            revision.remove(path)


def _insert(editor: Editor, edit: Edit) -> None:
    for path in editor.paths(edit, written_out=True):
        editor.revision.insert(path, edit["value"])


def _append(editor: Editor, edit: Edit) -> None:
    for path in editor.paths(edit, written_out=True):
        editor.revision.append(path, edit["value"])


def _double(editor: Editor, edit: Edit) -> None:
    for path in editor.paths(edit, written_out=True, usual=("via",)):
        if (node := editor.revision.get(path)) is None or is_null(node) or isinstance(node, Items):
            raise bad_edit(f"there is no item to double at {list(path)}")
        copy: dict[str, Any] = data_of(node) if entries_of(node) else {"use": data_of(node)}
        outside = {key: copy.pop(key) for key in _OUTSIDE_A_PAIR if key in copy}
        common = {"common": edit["common"]} if edit.get("common") else {}
        editor.revision.set(path, {"parallel": [copy | {"count": 2} | common], **outside})


def _add_link(editor: Editor, edit: Edit) -> None:
    editor.revision.append((*editor.network_path(edit), "links"), edit["value"])
    editor.forget_networks()


def _copy(editor: Editor, edit: Edit) -> None:
    network, others = editor.network(edit), edit.get("value", {})
    if not isinstance(others, Mapping) or others.keys() & {*ENDS_AND_NAME} - {"name"}:
        raise bad_edit('the `value` of a `copy` has the keys in which the new links differ, such as {"valves": "both"}')
    for link in [network.link(name) for name in names_in(edit, "links")]:
        entry = network.entry_like(link.name, link.tail, link.head, entries_of(document_of(others)))
        editor.revision.append((*network.path, "links"), entry)
    editor.forget_networks()


def _reverse(editor: Editor, edit: Edit) -> None:
    network = editor.network(edit)
    links = [link for link in map(network.link, names_in(edit, "links")) if not link.both_ways]
    entries = [network.entry_like(link.name, link.head, link.tail) for link in links]
    editor.remove_links(edit, [link.name for link in links])
    for entry in entries:
        editor.revision.append((*network.path, "links"), entry)
    editor.forget_networks()


class Operation(NamedTuple):
    """How it is carried out, the keys that it `needs`, and the others that it `takes`."""

    carry_out: Callable[[Editor, Edit], None]
    needs: tuple[str, ...]
    takes: tuple[str, ...]


OPERATIONS = {
    "set": Operation(_set, ("value",), (*_WHERE, "parameter")),
    "remove": Operation(_remove, (), _WHERE),
    "insert": Operation(_insert, ("path", "value"), _WHERE),
    "append": Operation(_append, ("path", "value"), _WHERE),
    "double": Operation(_double, (), (*_WHERE, "common")),
    "add_link": Operation(_add_link, ("value",), ("network",)),
    "copy": Operation(_copy, ("links",), ("network", "value")),
    "reverse": Operation(_reverse, ("links",), ("network",)),
}
