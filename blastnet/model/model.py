"""One network file, after parameters have been substituted and every name checked."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal, TypeAlias

from blastnet.model.common_cause import Group
from blastnet.model.frozen import FrozenMap
from blastnet.model.hazards import Hazards
from blastnet.model.items import Item
from blastnet.model.problems import Place, Problem

if TYPE_CHECKING:
    import networkx

RequirementName: TypeAlias = Literal[
    "reliability", "availability", "failure", "hazard", "expected_lost", "target_failure", "routes", "out_of_sequence"
]


@dataclass(frozen=True, slots=True)
class Requirement:
    """`complement` is 1 - limit taken in decimal, so that twelve nines are judged on the failure side."""

    name: RequirementName
    limit: float
    complement: float
    place: Place = field(default=Place(), compare=False)


@dataclass(frozen=True, slots=True)
class Option:
    """A priced value for a parameter, as it was typed."""

    value: str
    cost: float


@dataclass(frozen=True, slots=True)
class SiteRecord:
    """How many shots or missions there have been, and how many of them failed."""

    uses: int
    failed: int
    place: Place = field(default=Place(), compare=False)


@dataclass(frozen=True, slots=True)
class Model:
    """An immutable, valid network file. `name`, `path`, `problems` and `graph()` are its public face."""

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
    choices: FrozenMap[tuple[Option, ...]] = field(default_factory=FrozenMap)
    allow: frozenset[str] = frozenset()
    problems: tuple[Problem, ...] = ()
    """Warnings, and an error for each target that is not tied in."""
    notes: tuple[Problem, ...] = ()
    groups: FrozenMap[Group] = field(default_factory=FrozenMap)
    uses_per_year: float | None = None
    records: SiteRecord | None = None
    out: tuple[str, ...] = ()
    """The names that have been taken out of service."""

    @property
    def definitions(self) -> dict[str, Item]:
        return {**self.parts, **self.elements}

    def graph(self) -> networkx.MultiDiGraph[str, dict[str, Any], dict[str, Any]]:
        """A new networkx view of the system; see docs/python.md for its attributes."""
        from blastnet.model.graph import system_graph

        return system_graph(self)
