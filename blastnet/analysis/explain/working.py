"""The reduction of a system, quasi-element by quasi-element, each with its formula and value."""

import math
from collections import deque
from dataclasses import dataclass

from blastnet.analysis.explain.item_words import describe, success
from blastnet.analysis.result import Chance
from blastnet.analysis.study import Solved, Study
from blastnet.model import items, laws, layouts
from blastnet.model.items import Item, Member, Modified, Ref
from blastnet.model.walk import children
from blastnet.solve.budget import Budget
from blastnet.solve.certified.marginals import marginals
from blastnet.solve.circuit.build import Circuit, build_circuit
from blastnet.solve.circuit.gates import Named
from blastnet.solve.circuit.modules import decompose
from blastnet.solve.circuit.reduce import GateList

_MOST_STEPS = 18
_MOST_TERMS = 5
_LONG_SERIES = 10
_RULE_HOLDS_WITHIN = 0.05


@dataclass(frozen=True)
class Step:
    """`q(name)` in a formula is the failure of the step of that name. `chance` is None if a limit came first."""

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

    steps: tuple[Step, ...]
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


def working(study: Study, system: Chance, budget: Budget) -> Working:
    return _Reduction(study).working(system, budget)


class _Reduction:
    def __init__(self, study: Study) -> None:
        self.study, self.model = study, study.model
        assert self.model.system is not None
        self.places: dict[tuple[str | int, float | None], _Place] = {}
        self.unnamed = 0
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
            self.complete &= len(inner) <= _MOST_TERMS
            pending += [one for one in inner[:_MOST_TERMS] if one.name]

    def place(self, use: Item, length: float | None, name: str = "") -> _Place:
        item, first = use, None
        while isinstance(item, Modified | Ref):
            if isinstance(item, Modified):
                length = length if item.length is None else item.length
                item = item.item
            else:
                first = first or item.name
                length = None if item.name in self.model.elements else length
                item = self.model.elements.get(item.name) or self.model.parts[item.name]
        key = (first or id(item), length)
        if key not in self.places:
            if first and not name:
                name = first if length is None else f"{first}, {length:g} m"
            elif not name and not isinstance(item, items.Fixed):
                self.unnamed += 1
                name = f"#{self.unnamed}"
            self.places[key] = _Place(name, Modified(use, length), item, length)
        return self.places[key]

    def inputs(self, place: _Place) -> list[_Place]:
        """One more than a formula shows, at most."""
        if isinstance(place.item, items.Block):
            inside = [member.item for member in place.item.members if member.count]
        else:
            inside = list({id(child): child for child in children(place.item)}.values())
        length = None if isinstance(place.item, items.Layout) else place.length
        return [self.place(child, length) for child in inside[: _MOST_TERMS + 1]]

    def working(self, system: Chance, budget: Budget) -> Working:
        circuit = build_circuit(self.model, budget, extras=[place.use for place in self.shown])
        long = [
            (p, gate)
            for p, gate in zip(self.shown, circuit.extras, strict=True)
            if _series_length(p.item) >= _LONG_SERIES
        ]
        members = {gate: circuit.gates[_inner(circuit, gate)].inputs for _, gate in long}
        wanted = {*circuit.extras[1:], *(child for inputs in members.values() for child, _ in inputs)} - {
            circuit.system
        }
        leaves = self.study.leaves(circuit, budget)
        found = marginals(GateList(circuit.gates), wanted, {}, leaves, self.study.settings.tolerance, budget)
        chances = {gate: Solved.of(one).chance() for gate, one in found.items()} | {circuit.extras[0]: system}
        steps = [
            Step(place.name, self.formula(place, _shared(circuit, gate)), chances.get(gate))
            for place, gate in zip(self.shown, circuit.extras, strict=True)
        ]
        rules = []
        for place, gate in long:
            if all(one in chances for one in (gate, *(child for child, _ in members[gate]))):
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
        item = place.item
        terms = [f"q({one.name})" if one.name else _literal(one.item) for one in self.inputs(place)]
        if isinstance(item, items.Timed):
            return _law_formula(item.law, place.length, self.model.mission or 0.0)
        if isinstance(item, items.Tested):
            mean = f"({item.failed} + 0.5)/({item.size} + 1)"
            return f"upper bound for {describe(item)}" if item.confidence else mean
        if isinstance(item, items.Fixed):
            return "given"
        if isinstance(item, items.Standby):
            return f"{item.running} running and {item.spares} spare of {terms[0]}: more failures than good spares"
        if isinstance(item, items.Layout):
            text = f"{_layout_words(item)}, on {_listed(terms, ', ') or 'sure links'}"
        else:
            text = _block_formula(item, terms, bool(shared))  # type: ignore[arg-type]
        return text + (f"; summed over the states of the shared {_listed(shared, ', ')}" if shared else "")


def _literal(item: Item) -> str:
    assert isinstance(item, items.Fixed)
    return f"{item.fails:.6g}"


def _series_length(item: Item) -> int:
    return sum(member.count for member in item.members) if isinstance(item, items.Series) else 0


def _inner(circuit: Circuit, gate: int) -> int:
    while isinstance(circuit.gates[gate], Named):
        gate = circuit.gates[gate].inputs[0][0]
    return gate


def _shared(circuit: Circuit, gate: int) -> list[str]:
    """The elements that make a gate's inputs dependent, so that no product formula holds."""
    inner = _inner(circuit, gate)
    module = decompose(circuit.gates, inner).modules.get(inner)
    return [one.name for index in (module.shared if module else ()) if isinstance(one := circuit.gates[index], Named)]


def _listed(terms: list[str], between: str) -> str:
    return between.join(terms[:_MOST_TERMS]) + f"{between}..." * (len(terms) > _MOST_TERMS)


def _block_formula(block: items.Block, terms: list[str], dependent: bool) -> str:
    members: list[tuple[str, Member]] = list(zip(terms, (one for one in block.members if one.count), strict=False))
    if isinstance(block, items.Series) and not dependent:
        return "1 - " + (
            _listed([f"(1 - {term})" + f"^{one.count}" * (one.count > 1) for term, one in members], " ") or "1"
        )
    if isinstance(block, items.Parallel) and not dependent:
        return _listed([term + f"^{one.count}" * (one.count > 1) for term, one in members], " x ") or "1"
    counted = _listed(
        [
            f"{one.count} x " * (one.count > 1) + term + f" weighing {float(one.weight):g}" * (one.weight != 1)
            for term, one in members
        ],
        ", ",
    )
    if isinstance(block, items.AtLeast):
        return f"P(under {float(block.need):g} working of {counted})"
    if isinstance(block, items.Accumulating):
        return f"sum of P(m failed of {counted}) g(m), g = {_listed([f'{g.fails:g}' for g in block.loss_given], ', ')}"
    return f"P({'any' if isinstance(block, items.Series) else 'all'} failed of {counted})"


def _layout_words(layout: items.Layout) -> str:
    rule = f"P(not {success(layout.success)} of {layouts.target_count(layout):,} targets served)"
    if isinstance(layout, items.CrossedTies):
        return f"{rule} by {layout.trunks} crossed trunks, from the step matrix"
    return f"{rule} through {layouts.link_count(layout):,} links"


def _law_formula(law: laws.Law, length: float | None, hours: float) -> str:
    time = f"{hours:.6g} h"
    match law:
        case laws.PerLength(rate):
            return f"1 - exp(-{rate * 1000:.4g} /km/h x {(length or 0) / 1000:g} km x {time})"
        case laws.Weibull(shape, scale):
            return f"1 - exp(-({time}/{scale:.6g} h)^{shape:g})"
        case laws.Normal(mean, sd):
            return f"Phi(({time} - {mean:.6g} h)/{sd:.6g} h)"
        case laws.Lognormal(median, sigma):
            return f"Phi(ln({time}/{median:.6g} h)/{sigma:g})"
        case laws.Rayleigh(sigma):
            return f"1 - exp(-({time}/{sigma:.6g} h)^2/2)"
    return f"1 - exp(-{law.rate:.4g} /h x {time})"
