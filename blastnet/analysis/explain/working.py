"""The reduction of a system, quasi-element by quasi-element, each with its formula and value."""

import math
from collections import Counter, deque
from collections.abc import Iterator
from dataclasses import dataclass

from blastnet.analysis.explain.formulas import MOST_TERMS, formula, literal
from blastnet.analysis.result import Chance
from blastnet.analysis.study import Solved, Study
from blastnet.analysis.vocabulary import vocabulary_of
from blastnet.model import items, laws
from blastnet.model.items import Item, Modified, Ref
from blastnet.model.rewriting import bare
from blastnet.model.walk import present
from blastnet.solve.budget import Budget
from blastnet.solve.certified.marginals import marginals
from blastnet.solve.circuit.build import Circuit, build_circuit
from blastnet.solve.circuit.gates import Named
from blastnet.solve.circuit.modules import decompose
from blastnet.solve.circuit.reduce import GateList

_MOST_STEPS = 18
_LONG_SERIES = 10
_RULE_HOLDS_WITHIN = 0.05
_KINDS: dict[type, str] = {
    items.Series: "series",
    items.Parallel: "parallel",
    items.AtLeast: "at_least",
    items.Accumulating: "accumulating",
    items.Standby: "standby",
    items.Network: "network",
    items.Pattern: "pattern",
    items.CrossedTies: "crossed_ties",
}


@dataclass(frozen=True)
class WorkingLine:
    """`q(name)` in a formula is the failure of the step of that name.

    `chance` is None if a limit came first, and for a network under cut-offs or air that is only a part of the system.
    """

    name: str
    formula: str
    chance: Chance | None


@dataclass(frozen=True)
class RuleOfThumb:
    """The sum of the members' failures, m x q where they are alike; `valid` if it is within 5 % of the exact figure."""

    name: str
    count: int
    each: float | None
    estimate: float
    exact: float
    valid: bool


@dataclass(frozen=True)
class LeakWorking:
    name: str
    flow_w: float
    volume_m3: float
    margin_pa: float
    rate_per_h: float


@dataclass(frozen=True)
class Working:
    """The steps nearest to the system, inputs first; `complete` if there are no others."""

    steps: tuple[WorkingLine, ...]
    complete: bool
    rules_of_thumb: tuple[RuleOfThumb, ...]
    leaks: tuple[LeakWorking, ...]


@dataclass
class _Place:
    """An item as it is used: `use` gives its figure, and `item` is what its names lead to."""

    name: str
    use: Item
    item: Item
    length: float | None
    element: str | None


def working(study: Study, system: Chance, budget: Budget) -> Working:
    return _Reduction(study).working(system, budget)


class _Reduction:
    def __init__(self, study: Study) -> None:
        self.study, self.model = study, study.model
        assert self.model.system is not None
        self.places: dict[tuple[str | int, float | None], _Place] = {}
        self.words = vocabulary_of(self.model)
        self.taken = Counter(self.model.definitions.keys())
        pending = deque([self.place(self.model.system, None, "system")])
        self.shown: list[_Place] = []
        self.complete = True
        while pending:
            place = pending.popleft()
            if any(place is other for other in self.shown):
                continue
            if len(self.shown) == _MOST_STEPS:
                self.complete = False
                break
            self.shown.append(place)
            inner = self.inputs(place)
            self.complete &= len(inner) <= MOST_TERMS
            pending += [named for named in inner[:MOST_TERMS] if named.name]

    def place(self, use: Item, length: float | None, name: str = "", where: str = "") -> _Place:
        """`where` is what an item with no name is called."""
        item, first, element = use, None, None
        while isinstance(item, Modified | Ref):
            if isinstance(item, Modified):
                length = length if item.length is None else item.length
                item = item.item
            else:
                first = first or item.name
                if item.name in self.model.elements:
                    length, element = None, item.name
                item = self.model.elements.get(item.name) or self.model.parts[item.name]
        if length is not None and not self.goes_by_length(item):
            length = None
        key = (first or id(item), length)
        if key not in self.places:
            if first and not name:
                name = first if length is None else f"{first}, {length:g} m"
            elif not name and not isinstance(item, items.Fixed):
                self.taken[where] += 1
                name = where + (f" ({self.taken[where]})" if self.taken[where] > 1 else "")
            self.places[key] = _Place(name, Modified(use, length), item, length, element)
        return self.places[key]

    def goes_by_length(self, item: Item) -> bool:
        inside = present(item, self.model.parts)
        return any(isinstance(inner, items.Timed) and isinstance(inner.law, laws.PerLength) for inner in inside)

    def inputs(self, place: _Place) -> list[_Place]:
        """The items that a line of the working is made from: a block's members, or each kind of item in a layout.

        The list stops at one more than a formula shows.
        """
        item = place.item
        if isinstance(item, items.Block | items.Standby):
            inside = (
                [member.item for member in item.members if member.count]
                if isinstance(item, items.Block)
                else [item.unit]
            )
            shown = inside[: MOST_TERMS + 1]
            return [
                self.place(member, place.length, where=_called(member, f"{{}} in {place.name}")) for member in shown
            ]
        kinds: dict[str, _Place] = {}
        for child, where in self.fittings(item) if isinstance(item, items.Layout) else ():
            if child and len(kinds) <= MOST_TERMS:
                inner = self.place(child, None, where=where)
                kinds.setdefault(inner.name or literal(inner.item), inner)
        return list(kinds.values())

    def fittings(self, layout: items.Layout) -> Iterator[tuple[Item | None, str]]:
        words = self.words
        if not isinstance(layout, items.Network):
            yield from ((layout.along, "along"), (layout.across, "across"), (layout.in_hole, words.own_item))
            return
        yield from ((link.via, f"{words.link} " + link.name) for link in layout.links)
        yield from ((item, f"part at {name}") for name, item in layout.nodes.items())
        yield from ((item, f"{words.own_item} of {name}") for name, item in layout.targets.items())
        for source, house in layout.compressors.items():
            yield from ((compressor.member.item, f"compressor at {source}") for compressor in house)

    def has_cut_offs_or_air(self, place: _Place) -> bool:
        inside = present(place.item, self.model.definitions)
        return any(isinstance(inner, items.Network) and inner.has_cut_offs_or_air for inner in inside)

    def working(self, system: Chance, budget: Budget) -> Working:
        circuit = build_circuit(self.model, budget, extras=[place.use for place in self.shown], by_connection=True)
        # The figure by connection is not the figure of a network under cut-offs or air.
        any_hidden = self.has_cut_offs_or_air(self.shown[0])
        hidden = {
            g for p, g in zip(self.shown, circuit.extras, strict=True) if any_hidden and self.has_cut_offs_or_air(p)
        }
        long = [
            (p, gate)
            for p, gate in zip(self.shown, circuit.extras, strict=True)
            if _series_length(p.item) >= _LONG_SERIES and gate not in hidden
        ]
        members = {gate: circuit.gates[_inner(circuit, gate)].inputs for _, gate in long}
        wanted = {*circuit.extras[1:], *(child for inputs in members.values() for child, _ in inputs)}
        wanted -= {circuit.system, *hidden}
        leaves = self.study.leaves(circuit, budget)
        found = marginals(GateList(circuit.gates), wanted, {}, leaves, self.study.settings.tolerance, budget)
        chances = {gate: Solved.of(ends).chance() for gate, ends in found.items()} | {circuit.extras[0]: system}
        steps = [
            WorkingLine(place.name, self.formula(place, _shared(circuit, gate)), chances.get(gate))
            for place, gate in zip(self.shown, circuit.extras, strict=True)
        ]
        rules = []
        for place, gate in long:
            if all(needed in chances for needed in (gate, *(child for child, _ in members[gate]))):
                terms = [(chances[child].failure, count) for child, count in members[gate]]
                estimate, exact = math.fsum(q * count for q, count in terms), chances[gate].failure
                each = terms[0][0] if len({q for q, _ in terms}) == 1 else None
                valid = estimate <= exact * (1 + _RULE_HOLDS_WITHIN)
                rules.append(RuleOfThumb(place.name, _series_length(place.item), each, estimate, exact, valid))
        leaks = [
            LeakWorking(place.name, law.flow, law.volume, law.supply - law.consumer, law.rate)
            for place in self.shown
            if isinstance(place.item, items.Timed) and isinstance(law := place.item.law, laws.Leak)
        ]
        depth = {gate: number for number, gate in enumerate(circuit.extras)}
        ordered = sorted(zip(circuit.extras, steps, strict=True), key=lambda entry: (not depth[entry[0]], entry[0]))
        return Working(tuple(step for _, step in ordered), self.complete, tuple(rules), tuple(leaks))

    def formula(self, place: _Place, shared: list[str]) -> str:
        terms = [f"q({inner.name})" if inner.name else literal(inner.item) for inner in self.inputs(place)]
        return formula(self.model, self.words, place.item, terms, shared, place.length, place.element)


def _called(item: Item, pattern: str) -> str:
    return pattern.replace("{}", _KINDS.get(type(bare(item)), "part"), 1)


def _series_length(item: Item) -> int:
    """The number of copies in a series; 0 for any other item, or if a common cause makes their failures overlap."""
    if not isinstance(item, items.Series) or any(member.common for member in item.members):
        return 0
    return sum(member.count for member in item.members)


def _inner(circuit: Circuit, gate: int) -> int:
    while isinstance(circuit.gates[gate], Named):
        gate = circuit.gates[gate].inputs[0][0]
    return gate


def _shared(circuit: Circuit, gate: int) -> list[str]:
    """The elements that make a gate's inputs dependent, so that no product formula holds."""
    inner = _inner(circuit, gate)
    module = decompose(circuit.gates, inner).modules.get(inner)
    return [
        element.name
        for index in (module.shared if module else ())
        if isinstance(element := circuit.gates[index], Named)
    ]
