"""Changing an included part. Its catalogue is never written: the part is copied into this file, and changed here."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import Any

from blastnet.loading.editing.places import as_seen_from, file_names
from blastnet.loading.editing.revision import Revision
from blastnet.loading.sections.top_level import Reading
from blastnet.loading.text.document import Entries, Items, Node, Scalar
from blastnet.loading.text.python_data import scalar_text
from blastnet.model.data import escaped


class Catalogues:
    """`parts` are those that are still only in an included file."""

    def __init__(self, revision: Revision, reading: Reading) -> None:
        self.revision, own = revision, reading.root.origin
        self.parts = {name: node for name, node in reading.definitions.items() if node.origin is not own}
        self.scopes = {origin: dict(scope) for origin, scope in reading.scopes.items() if origin is not own}
        self._used = reading.used

    @property
    def parameters(self) -> list[str]:
        return [name for scope in self.scopes.values() for name in scope]

    def copy_part(self, name: str) -> None:
        """With the values of its catalogue's parameters written in, and its tables named from this file's folder."""
        node, revision = self.parts.pop(name), self.revision
        revision.append(("without",), escaped(name))
        revision.set(("parts", name), _standing_alone(node, self.scopes[node.origin], set()))
        for path, named in list(file_names(revision.root, [("parts", name)])):
            if named.text and not named.text.startswith("$"):
                revision.set(path, as_seen_from(named.text, node.origin.name, revision.root.origin.name))

    def set_parameters(self, values: Mapping[str, object]) -> None:
        """Every part in use that one of them reaches is copied, with the new values."""
        for scope in self.scopes.values():
            scope |= {name: replace(scope[name], text=scalar_text(values[name])) for name in scope.keys() & values}
        for name, node in list(self.parts.items()):
            if name in self._used and self._reaches(node, values):
                self.copy_part(name)

    def _reaches(self, node: Node, parameters: Collection[str]) -> bool:
        followed: set[str] = set()
        _standing_alone(node, self.scopes[node.origin], followed)
        return not followed.isdisjoint(parameters)


def _standing_alone(node: Node, scope: Mapping[str, Scalar], followed: set[str]) -> Any:
    """As plain data, with the parameters of `scope` put in. Their names are added to `followed`."""
    if isinstance(node, Entries):
        return {key: _standing_alone(value, scope, followed) for key, value in node.values.items()}
    if isinstance(node, Items):
        return [_standing_alone(value, scope, followed) for value in node.values]
    text = node.text
    for _ in scope:
        if text and text[0] == "$" and text[1:] in scope:
            followed.add(text[1:])
            text = scope[text[1:]].text
    return text
