"""Changing an included part. Its catalogue is never written: the part is copied into this file, and changed here."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from blastnet.loading.editing.places import as_seen_from, file_names
from blastnet.loading.editing.revision import Revision, bad_edit
from blastnet.loading.sections.top_level import Reading
from blastnet.loading.text.document import Entries, Items, Node, Origin, Scalar, paths
from blastnet.loading.text.python_data import data_of, scalar_text
from blastnet.model.data import escaped
from blastnet.model.suggest import quoted


class Catalogues:
    """`parts` are those that are still only in an included file."""

    def __init__(self, revision: Revision, reading: Reading) -> None:
        self.revision, self._reading, own = revision, reading, reading.root.origin
        self.parts = {name: node for name, node in reading.definitions.items() if node.origin is not own}
        self.scopes = {origin: dict(scope) for origin, scope in reading.scopes.items() if origin is not own}

    @property
    def parameters(self) -> list[str]:
        return [name for scope in self.scopes.values() for name in scope]

    def copy_part(self, name: str) -> None:
        """With its catalogue's parameters, and with its tables named from this file's folder."""
        node, revision = self.parts.pop(name), self.revision
        for cell in self._cells(node):
            if self._standing_alone(cell, node.origin) != cell.text:
                message = f"a table of {quoted(name)} uses its catalogue's {cell.text}, and this file has another"
                raise bad_edit(f"{message}; rename one of the two parameters")
        revision.append(("without",), escaped(name))
        revision.set(("parts", name), self._standing_alone(node, node.origin))
        for path, named in list(file_names(revision.root, [("parts", name)])):
            if text := self._value(named.text, node.origin):
                revision.set(path, as_seen_from(text, node.origin.name, revision.root.origin.name))

    def set_parameters(self, values: Mapping[str, object]) -> None:
        """Every part in use that one of them reaches is copied, with the new values."""
        for scope in self.scopes.values():
            scope |= {name: replace(scope[name], text=scalar_text(values[name])) for name in scope.keys() & values}
        for name, node in list(self.parts.items()):
            texts = (scalar.text for scalar in (*_scalars(node), *self._cells(node)))
            reached = (parameter for text in texts for parameter in self._followed(text, node.origin))
            if name in self._reading.used and not values.keys().isdisjoint(reached):
                self.copy_part(name)

    def _standing_alone(self, node: Node, catalogue: Origin) -> Any:
        """As plain data for this file, which gains the catalogue's parameters that it uses.

        Where this file has another value under the same name, the catalogue's is written in instead.
        """
        if isinstance(node, Entries):
            return {key: self._standing_alone(value, catalogue) for key, value in node.values.items()}
        if isinstance(node, Items):
            return [self._standing_alone(value, catalogue) for value in node.values]
        if (name := next(self._followed(node.text, catalogue), None)) is None:
            return node.text
        value = self._standing_alone(self.scopes[catalogue][name], catalogue)
        if (own := self.revision.get(("parameters", name))) is None:
            self.revision.set(("parameters", name), value)
        return node.text if own is None or data_of(own) == value else value

    def _followed(self, text: str | None, catalogue: Origin) -> Iterator[str]:
        """The catalogue's parameters that a value leads through."""
        scope = self.scopes[catalogue]
        for _ in scope:
            if text and text[0] == "$" and text[1:] in scope:
                yield text[1:]
                text = scope[text[1:]].text

    def _value(self, text: str | None, catalogue: Origin) -> str | None:
        """None if it rests on a parameter of this file."""
        for name in self._followed(text, catalogue):
            text = self.scopes[catalogue][name].text
        return None if not text or text.startswith("$") else text

    def _cells(self, part: Node) -> list[Scalar]:
        """Those that use a parameter, in the tables of its catalogue, if the part names any."""
        reader = self._reading.reader
        if not any(file_names(Entries(part.origin, 0, 0, {"system": part}, {}), [("system",)])):
            return []
        tables = (rows for rows in reader.documents if reader.named_by.get(rows.origin) is part.origin)
        return [cell for rows in tables for cell in _scalars(rows) if (cell.text or "").startswith("$")]


def _scalars(node: Node) -> Iterator[Scalar]:
    return (inner for inner, _ in paths(node) if isinstance(inner, Scalar))
