"""A design: a network file with values for its parameters. Every other design is made from one by edits."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

from blastnet.loading.sections.top_level import Reading
from blastnet.loading.source import Source
from blastnet.loading.text.document import Node, paths
from blastnet.loading.text.python_data import data_of, scalar_text
from blastnet.model.model import Model
from blastnet.model.problems import refusal

if TYPE_CHECKING:
    from blastnet.loading.editing.editor import Editor
    from blastnet.loading.editing.revision import Edit

_WORK_A_READING, _WORK_A_VALUE = 1e4, 600


@dataclass(frozen=True, eq=False)
class Design:
    """`undo` has the edits that lead back to the design that this one was edited from.

    `edited` goes by way of the text. `tried` and `with_values` are quicker ways to the same model, for searches.
    """

    source: Source
    values: Mapping[str, object] = field(default_factory=dict)
    undo: tuple["Edit", ...] = ()

    def model(self) -> Model:
        reading = vars(self).get("reading") or self.source.read(self.values)
        return reading.model.read_from(self)

    @cached_property
    def reading(self) -> Reading:
        """How the model is written. It is as large as the model again, so it is kept only once it is asked for."""
        return self.source.read(self.values)

    @cached_property
    def work(self) -> float:
        """The effort of reading the file once more."""
        return _WORK_A_READING + _WORK_A_VALUE * sum(1 for document in self.source.documents for _ in paths(document))

    @property
    def typed_values(self) -> dict[str, str]:
        return {name: scalar_text(value) or "" for name, value in self.values.items()}

    @property
    def value_edits(self) -> tuple["Edit", ...]:
        """They lead from the file as it is saved to this design. An answer's edits start with them."""
        return tuple({"op": "set", "parameter": name, "value": text} for name, text in self.typed_values.items())

    @cached_property
    def text(self) -> str:
        """The file, with the values written in."""
        return self._text(self._editor(()).revision.root)

    def text_at(self, path: str) -> str:
        """The file as it must be to stand at `path`: it names its tables and catalogues from there."""
        from blastnet.loading.editing.places import as_seen_from, file_names
        from blastnet.loading.editing.revision import node_at

        revision = self._editor(()).revision
        root = revision.snapshot()
        for place, named in file_names(root):
            name = named.text or ""
            while name.startswith("$") and (value := node_at(root, ("parameters", name[1:]))):
                place, name = ("parameters", name[1:]), data_of(value)
            revision.set(place, as_seen_from(name, self.source.path, path))
        return self._text(revision.root)

    def with_values(self, values: Mapping[str, object]) -> "Design":
        return Design(self.source, {**self.values, **values})

    def tried(self, edits: Iterable["Edit"]) -> Model:
        """The model of the edited file. What the edits leave alone keeps the line that it has in this one."""
        return self.source.with_root(self._editor(edits).revision.root).model()

    def edited(self, edits: Iterable["Edit"]) -> "Design":
        revision = self._editor(edits).revision
        source = self.source.with_text(self._text(revision.root))
        if data_of(source.root) != data_of(revision.root):
            message = "this change cannot be written into the file's text as it is laid out; make it by hand"
            raise refusal("bad-edit", message, self.source.path)
        design = Design(source, {}, tuple(reversed(revision.undo)))
        _ = design.reading  # The next edit will need it.
        return design

    def __reduce__(self) -> tuple[Any, ...]:
        return Design, (self.source, self.values, self.undo)

    def _editor(self, edits: Iterable["Edit"]) -> "Editor":
        from blastnet.loading.editing.editor import Editor

        editor = Editor(self.source.root, lambda: self.reading, lambda root: self.source.with_root(root).read({}))
        editor.set_parameters(self.values)
        editor.revision.undo.clear()
        for edit in edits:
            editor.apply(edit)
        return editor

    def _text(self, root: Node) -> str:
        from blastnet.loading.editing.text import revised_text

        return revised_text(self.source.root.origin.text, self.source.root, root)
