"""A document under change, and the steps that would undo the change."""

from collections.abc import Mapping
from typing import Any, TypeAlias

from blastnet.loading.text.document import Entries, Items, Node, Scalar, is_null
from blastnet.loading.text.python_data import data_of, document_of
from blastnet.model.problems import InputError, refusal

Edit: TypeAlias = Mapping[str, Any]
Path: TypeAlias = tuple[str | int, ...]
"""The keys, and the places in lists, that lead from the top of a file to a value."""


def bad_edit(message: str) -> InputError:
    return refusal("bad-edit", message)


def node_at(node: Node | None, path: Path) -> Node | None:
    for step in path:
        if isinstance(node, Entries):
            node = node.values.get(str(step))
        elif isinstance(node, Items) and isinstance(step, int) and 0 <= step < len(node.values):
            node = node.values[step]
        else:
            return None
    return node


class Revision:
    """No node of the first document is changed: those on the way to a change are copied, and the rest are shared.

    So a value that an alias repeats elsewhere changes in one place only. `undo` is in the order of the changes.
    """

    def __init__(self, root: Node) -> None:
        self.root = root
        self.undo: list[Edit] = []
        self._copies: set[Node] = set()

    def get(self, path: Path) -> Node | None:
        return node_at(self.root, path)

    def snapshot(self) -> Node:
        """The document as it is now, which later changes leave alone."""
        self._copies.clear()
        return self.root

    def set(self, path: Path, value: object) -> None:
        """Mappings on the way are made where there are none, and a name on the way becomes `{use: NAME}`."""
        while path and isinstance(path[-1], str) and not isinstance(parent := self.get(path[:-1]), Entries | Items):
            mention = {} if parent is None or is_null(parent) else {"use": data_of(parent)}
            path, value = path[:-1], mention | {str(path[-1]): value}
        old, new = self.get(path), document_of(value, self.root.origin)
        if not path and not isinstance(new, Entries):
            raise bad_edit("the top level of a file is a mapping; give a `path` to a place inside it")
        if not path:
            self.root = new
        elif isinstance(parent := self._copy(path[:-1]), Entries):
            parent.values[str(path[-1])] = new
            parent.keys.setdefault(str(path[-1]), Scalar(new.origin, 0, 0, str(path[-1])))
        elif old:
            parent.values[int(path[-1])] = new
        else:
            raise _nowhere(path)
        self.undo.append(_step("set", path, value=data_of(old)) if old else _step("remove", path))

    def insert(self, path: Path, value: object) -> None:
        """Before the member of a list that `path` names, or after the last."""
        members, place = self.get(path[:-1]), path[-1] if path else None
        if not (isinstance(members, Items) and isinstance(place, int) and 0 <= place <= len(members.values)):
            raise _nowhere(path)
        members = self._copy(path[:-1])
        assert isinstance(members, Items)
        members.values.insert(place, document_of(value, self.root.origin))
        self.undo.append(_step("remove", path))

    def append(self, path: Path, value: object) -> Path:
        """A single value there becomes the list's first member. Gives the path of the new member."""
        if isinstance(held := self.get(path), Items):
            self.insert(end := (*path, len(held.values)), value)
            return end
        members = [value] if held is None or is_null(held) else [data_of(held), value]
        self.set(path, members)
        return *path, len(members) - 1

    def remove(self, path: Path) -> None:
        if not path or (old := self.get(path)) is None:
            raise _nowhere(path)
        parent = self._copy(path[:-1])
        if isinstance(parent, Items):
            self.undo.append(_step("insert", path, value=data_of(parent.values.pop(int(path[-1])))))
            return
        key = str(path[-1])
        # A key that is set anew comes last, and the order of targets or requirements shows in a result.
        where, whole = (path, old) if key == next(reversed(parent.values)) else (path[:-1], parent)
        self.undo.append(_step("set", where, value=data_of(whole)))
        del parent.values[key], parent.keys[key]

    def _copy(self, path: Path) -> Entries | Items:
        """The mapping or list there, as one that may be changed."""
        node = self.get(path)
        if not isinstance(node, Entries | Items):
            raise _nowhere(path)
        if node in self._copies:
            return node
        copy: Entries | Items
        if isinstance(node, Items):
            copy = Items(node.origin, node.line, node.column, list(node.values))
        else:
            copy = Entries(node.origin, node.line, node.column, dict(node.values), dict(node.keys))
        self._copies.add(copy)
        if not path:
            self.root = copy
        elif isinstance(parent := self._copy(path[:-1]), Entries):
            parent.values[str(path[-1])] = copy
        else:
            parent.values[int(path[-1])] = copy
        return copy


def _step(op: str, path: Path, **rest: object) -> Edit:
    return {"op": op, "path": list(path), **rest}


def _nowhere(path: Path) -> InputError:
    return bad_edit(f"the file has no such place as {list(path)}; check each key, and count a list's members from 0")
