"""A network file with links added: the file that `-o` writes, and that every reported figure is worked out from."""

import os
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from blastnet.analysis.decide.reinforce.yaml_edits import Edits, Piece, flow_text, parsed, written
from blastnet.loading.source import Source
from blastnet.loading.text.document import Entries
from blastnet.model.data import escaped
from blastnet.model.model import Model
from blastnet.model.problems import refusal
from blastnet.model.sentences import Option, Sentence

_COMMENT = "added by `blastnet reinforce`"


class NewLink(NamedTuple):
    """`via` is YAML. `length` is None where nothing would use it."""

    tail: str
    head: str
    both_ways: bool
    via: str
    length: float | None
    valves: bool

    def __str__(self) -> str:
        tail, head = written(escaped(self.tail)), written(escaped(self.head))
        ends = f"between: [{tail}, {head}]" if self.both_ways else f"from: {tail}, to: {head}"
        length = "" if self.length is None else f", length: {self.length!r} m"
        return f"{{{ends}, via: {self.via}{length}{', valves: both' * self.valves}}}"


class Rewriter:
    """For the network that is written in the definition called `holder`, or with None in `system`."""

    def __init__(self, source: Source, overrides: Mapping[str, str], holder: str | None) -> None:
        self.source, self.overrides = source, overrides
        root = source.root
        assert isinstance(root, Entries)
        # A program's data has no text to keep.
        self._text = root.origin.text or "".join(f"{key}: {flow_text(value)}\n" for key, value in root.values.items())
        self._root = parsed(self._text)
        sections = self._root.entries()
        definitions = (sections[key].entries() for key in ("parts", "elements") if key in sections)
        definition = next((one[holder] for one in definitions if holder in one), None) if holder else sections["system"]
        if (layout := next(_layouts(definition.meant), None) if definition else None) is None:
            message = "the network is not written out in this file, so links cannot be added to it; move it here"
            raise refusal("cannot-answer", message, source.path)
        self._layout = layout
        self.is_pattern = "rows" in layout.entries() or "holes_per_row" in layout.entries()

    def model(self, links: Sequence[NewLink]) -> Model:
        return self.source.with_text(self._edits(links).result()).model(self.overrides)

    def text(self, links: Sequence[NewLink], output: str | None) -> str:
        """It stands alone at `output`: the values of `--set` are written in, and it names other files from there."""
        edits, sections = self._edits(links), self._root.entries()
        parameters = sections["parameters"].entries() if "parameters" in sections else {}
        values = dict(self.overrides)
        for piece in self._file_names() if output else ():
            name, parameter = piece.meant.text or "", None
            while name[:1] == "$" and name[1:] in parameters:
                parameter = name[1:]
                name = self.overrides.get(parameter) or parameters[parameter].meant.text or ""
            if (moved := _from_folder(name, self.source.path, output or "")) == name:
                continue
            if parameter:
                values[parameter] = moved
            else:
                edits.replace(piece, written(moved))
        for name, value in values.items():
            if name in parameters:
                edits.replace(parameters[name], written(value))
            elif name == "mission":
                edits.set_value(self._root, name, written(value))
            elif output:
                message = Sentence(
                    Option("--set"),
                    f" changes {name!r} in an included file, which ",
                    Option("-o"),
                    " does not write; change it there",
                )
                raise refusal("usage", message, self.source.path)
        return edits.result()

    def _edits(self, links: Sequence[NewLink]) -> Edits:
        edits = Edits(self._text)
        if links:
            edits.append(self._layout, "links", [str(link) for link in links], _COMMENT)
        return edits

    def _file_names(self) -> Iterator[Piece]:
        named = [self._root.entries().get("include")]
        for layout in _layouts(self._root):
            keys = layout.entries()
            named += [
                keys.get("links"),
                keys.get("nodes"),
                keys["holes"].entries().get("file") if "holes" in keys else None,
            ]
        pieces = (member for piece in named if piece for member in piece.members())
        return (piece for piece in pieces if piece.meant.kind == "scalar" and piece.meant.text)


def _layouts(definition: Piece) -> Iterator[Piece]:
    for mapping in definition.mappings():
        for key, value in mapping.entries().items():
            if key in ("network", "pattern") and value.entries().keys() & {
                "links",
                "holes",
                "rows",
                "holes_per_row",
                "sources",
            }:
                yield value.meant


def _from_folder(name: str, source: str | None, output: str) -> str:
    """The name, as seen from the folder of `output`, of what `source` calls `name`."""
    old, new = (os.path.realpath(os.path.dirname(path or "")) for path in (source, output))
    if old == new or os.path.isabs(name):
        return name
    path = os.path.join(old, name.replace("\\", "/"))
    try:
        return os.path.relpath(path, new).replace(os.sep, "/")
    except ValueError:  # It is on another drive.
        return path.replace(os.sep, "/")
