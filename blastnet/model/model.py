"""One network file, after parameters have been substituted and every name checked."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, Protocol

from blastnet.model import display
from blastnet.model.common_cause import Group
from blastnet.model.frozen import FrozenMap
from blastnet.model.hazards import Hazards
from blastnet.model.items import Item
from blastnet.model.metrics import METRICS
from blastnet.model.problems import Place, Problem, refusal

if TYPE_CHECKING:
    import networkx


@dataclass(frozen=True, slots=True)
class Requirement:
    """A limit on the metric `name`.

    `complement` is 1 - limit taken in decimal, so that twelve nines are judged on the failure side.
    """

    name: str
    limit: float
    complement: float
    place: Place = field(default=Place(), compare=False)

    @property
    def allowed(self) -> float:
        """The most that its metric's `risk` may be."""
        return self.limit if METRICS[self.name].better == "lower" else self.complement


@dataclass(frozen=True, slots=True)
class PricedValue:
    """A priced value for a parameter, as it was typed."""

    value: str
    cost: float


@dataclass(frozen=True, slots=True)
class SiteRecord:
    """How many shots or missions there have been, and how many of them failed."""

    uses: int
    failed: int
    place: Place = field(default=Place(), compare=False)


class Origin(Protocol):
    @property
    def text(self) -> str: ...

    @property
    def undo(self) -> Sequence[Mapping[str, Any]]: ...


@dataclass(frozen=True, slots=True, repr=False)
class Model:
    """An immutable, valid network file. Its public face: `name`, `path`, `problems`, `text`, `undo` and `graph()`."""

    name: str | None = None
    path: str | None = None
    note: str | None = None
    system: Item | None = None
    hazards: Hazards | None = None
    mission: float | None = None
    parts: FrozenMap[Item] = field(default_factory=FrozenMap)
    elements: FrozenMap[Item] = field(default_factory=FrozenMap)
    causes: tuple[str, ...] = ()
    requirements: tuple[Requirement, ...] = ()
    parameters: FrozenMap[str] = field(default_factory=FrozenMap)
    choices: FrozenMap[tuple[PricedValue, ...]] = field(default_factory=FrozenMap)
    allow: frozenset[str] = frozenset()
    problems: tuple[Problem, ...] = ()
    """Warnings, and an error for each target that is not tied in."""
    notes: tuple[Problem, ...] = ()
    groups: FrozenMap[Group] = field(default_factory=FrozenMap)
    uses_per_year: float | None = None
    records: SiteRecord | None = None
    out: tuple[str, ...] = ()
    """The names that have been taken out of service."""
    origin: Origin | None = field(default=None, init=False, compare=False)
    """What it was read from. A copy made by `replace` has none, since it is no longer what that file says."""

    @property
    def text(self) -> str:
        """The file that gives this model, with its comments, and with any other values of its parameters written in."""
        if self.origin is None:
            raise refusal("usage", "this model was not read from a file or text, so it has no text")
        return self.origin.text

    @property
    def undo(self) -> list[Mapping[str, Any]]:
        """For a model that `edit` gave: the edits that lead back to the model that it was given."""
        return list(self.origin.undo) if self.origin else []

    def read_from(self, origin: Origin | None) -> Model:
        model = replace(self)
        object.__setattr__(model, "origin", origin)
        return model

    @property
    def definitions(self) -> dict[str, Item]:
        return {**self.parts, **self.elements}

    def graph(self) -> networkx.MultiDiGraph[str, dict[str, Any], dict[str, Any]]:
        """A new networkx view of the system; see docs/python.md for its attributes."""
        from blastnet.model.graph import system_graph

        return system_graph(self)

    def __repr__(self) -> str:
        return display.as_repr(*self._summary())

    def _repr_html_(self) -> str:
        return display.as_html(*self._summary())

    def _summary(self) -> tuple[str, dict[str, str]]:
        facts = {
            "system": display.system_words(self.system, self.definitions) if self.system else "",
            "situations": display.names(self.hazards.situations) if self.hazards else "",
            "mission": "" if self.mission is None else f"{self.mission:g} h",
            "parts": display.names(self.parts),
            "elements": display.names(self.elements),
            "parameters": ", ".join(f"{name} = {value}" for name, value in self.parameters.items()),
            "require": ", ".join(f"{requirement.name} {requirement.limit!r}" for requirement in self.requirements),
            "problems": display.names(dict.fromkeys(problem.code for problem in self.problems)),
        }
        heading = "Model " + ": ".join(filter(None, (self.path, self.name)))
        return heading.strip(), {key: fact for key, fact in facts.items() if fact}
