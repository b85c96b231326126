"""What every answer of the library can do: give its lists as rows, and show itself."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from copy import copy
from dataclasses import Field, fields, is_dataclass, replace
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple, TypeAlias, TypeVar

from blastnet.analysis.settings import Settings
from blastnet.model.model import Model
from blastnet.model.problems import Problem, refusal
from blastnet.model.sentences import without_fields
from blastnet.model.suggest import listed, suggestion

Row: TypeAlias = dict[str, Any]
Answered = TypeVar("Answered", bound="Answer")

OPTIONAL = {"optional": True}
"""Field metadata: the key is left out of the JSON when its value is None."""
INTERNAL = {"internal": True}
"""Field metadata: not in the JSON."""


class Basis(NamedTuple):
    """What an answer was worked out from."""

    model: Model
    settings: Settings


class Answer:
    """A base for dataclasses that are declared with `repr=False`."""

    __dataclass_fields__: ClassVar[dict[str, Field[Any]]]
    _main_table: ClassVar[str | None] = None
    _basis: Basis | None = None
    """Set by `remembering`. It is no field, so an answer that is changed by `replace`, or pickled, has none."""

    @property
    def tables(self) -> tuple[str, ...]:
        """The names that `table` takes."""
        return tuple(self._lists())

    def table(self, name: str | None = None) -> list[Row]:
        """One list of figures as rows: dicts with the same keys, which `pandas.DataFrame` takes as they are.

        `name` is the list's key in the JSON. An interval is two columns, ending in `_low` and `_high`.
        """
        lists, name = self._lists(), name or self._main_table
        if not isinstance(name, str):
            raise refusal("usage", f"say which table, by one of the names {listed(lists, 30)}")
        if name not in lists:
            raise refusal("usage", f"there is no table called {name!r} here; {self._how_to_get(name)}")
        rows = list(rows_of(lists[name]()))
        columns = dict.fromkeys(key for row in rows for key in row)
        return [columns | {key: _plain_cell(cell) for key, cell in row.items()} for row in rows]

    def _lists(self) -> Mapping[str, Callable[[], Any]]:
        """By table name, a function that gives what `rows_of` takes. By default, each tuple or mapping field."""
        held = {field.name: getattr(self, field.name) for field in fields(self) if field.metadata != INTERNAL}
        return {name: given(value) for name, value in held.items() if isinstance(value, tuple | Mapping)}

    def _how_to_get(self, name: str) -> str:
        return suggestion(name, self.tables)

    if not TYPE_CHECKING:  # A type checker would take any name for an attribute.

        def __getattr__(self, name):
            hint = "" if name.startswith("_") else f"; {_where_is(name, self)}"
            raise AttributeError(f"this {type(self).__name__} has no {name!r}{hint}")

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_basis"}

    # Python looks for these three on the answer itself, so this file alone imports from a layer above it.

    def __repr__(self) -> str:
        from blastnet.reporting.writers.answers import brief

        return brief(self)

    def __str__(self) -> str:
        from blastnet.reporting.writers.answers import answer_text

        return answer_text(self)

    def _repr_html_(self) -> str:
        from blastnet.reporting.writers.answers import answer_html

        return answer_html(self)


def remembering(answer: Answered, model: Model, settings: Settings) -> Answered:
    """A copy of the answer that remembers its model and settings, so that a page can be made from it."""
    answer = copy(answer)
    object.__setattr__(answer, "_basis", Basis(model, replace(settings, progress=None)))
    return answer


def basis_of(answer: Answer) -> Basis | None:
    return answer._basis


def _where_is(name: str, answer: Answer) -> str:
    """A hint for an attribute that the answer lacks: the path to it, if something inside the answer has it."""
    held = list(vars(answer).items())
    for path, holder in held:
        if is_dataclass(holder):
            inner = {own.name: getattr(holder, own.name) for own in fields(holder) if own.metadata != INTERNAL}
            if name in inner:
                return f"write .{path}.{name}"
            if isinstance(holder, Answer):
                held += [(f"{path}.{key}", value) for key, value in inner.items()]
    known = [
        field.name
        for field in fields(answer)
        if field.metadata != INTERNAL and vars(answer).get(field.name) is not None
    ]
    return suggestion(name, known, f"it has {listed(known, 30)}")


def _plain_cell(cell: Any) -> Any:
    return list(map(without_fields, cell)) if isinstance(cell, list) else without_fields(cell)


def given(value: Any) -> Callable[[], Any]:
    return lambda: value


def rows_of(figures: Mapping[str, Any] | Sequence[Any]) -> Iterator[Row]:
    """A mapping's keys become the column `name`; a bare number or text is the column `value`."""
    if isinstance(figures, Mapping):
        return ({"name": name, **cells_of(entry)} for name, entry in figures.items())
    return map(cells_of, figures)


def cells_of(entry: Any) -> Row:
    if isinstance(entry, Problem):
        return entry.to_dict()
    if isinstance(entry, Mapping):
        return dict(entry)
    if not is_dataclass(entry):
        return {"value": entry}
    row: Row = {}
    for field in fields(entry):
        value = getattr(entry, field.name)
        if field.metadata == INTERNAL or (value is None and field.metadata == OPTIONAL):
            continue
        if field.name.endswith("bounds"):
            stem = field.name.removesuffix("bounds") or "value_"
            row[f"{stem}low"], row[f"{stem}high"] = value or (None, None)
        elif is_dataclass(value):
            row |= {f"{field.name}_{key}": cell for key, cell in cells_of(value).items()}
        elif isinstance(value, tuple):
            row[field.name] = [cells_of(inner) if is_dataclass(inner) else inner for inner in value]
        else:
            row[field.name] = dict(value) if isinstance(value, Mapping) else value
    return row
