"""The figures of single items."""

from collections.abc import Sequence

from blastnet.analysis.settings import Settings
from blastnet.analysis.study import Study
from blastnet.model.items import Fixed, Item, Network
from blastnet.model.model import Model
from blastnet.model.walk import present
from blastnet.solve.budget import Budget, LimitReached
from blastnet.solve.certified.marginals import marginals
from blastnet.solve.circuit.build import build_circuit
from blastnet.solve.circuit.gates import is_element, mentions, under
from blastnet.solve.circuit.reduce import GateList

_THREE_DIGITS = 1e-4


def item_figures(model: Model, items: Sequence[Item]) -> list[Fixed | None]:
    """Each item's exact figure at the mission; None for one that holds an element that the system mentions twice."""
    budget = Budget()
    circuit = build_circuit(model, budget, extras=items)
    times = mentions(circuit.gates, under(circuit.gates, circuit.system))
    dependent: set[int] = set()
    for index, gate in enumerate(circuit.gates):
        if (is_element(gate) and times.get(index, 0) > 1) or any(child in dependent for child, _ in gate.inputs):
            dependent.add(index)
    leaves = Study(model, Settings()).leaves(circuit, budget)
    found = marginals(GateList(circuit.gates), set(circuit.extras) - dependent, {}, leaves, 0, budget)
    figures = {
        gate: Fixed(float(own.best.fails[0]), float(own.best.works[0])) for gate, own in found.items() if own.exact
    }
    return [figures.get(gate) for gate in circuit.extras]


def item_failures(model: Model, items: Sequence[Item], budget: Budget) -> list[float | None]:
    """Each item's own failure at the mission, to three digits; None where a limit came first, and for one
    that holds a network under cut-offs or air, of which a circuit would give only the connection."""
    if not items:
        return []
    try:
        circuit = build_circuit(model, budget, extras=items, by_connection=True)
        leaves = Study(model, Settings()).leaves(circuit, budget)
    except LimitReached:
        return [None] * len(items)
    found = marginals(GateList(circuit.gates), circuit.extras, {}, leaves, _THREE_DIGITS, budget)
    sharp = {gate: float(own.worst.fails[0]) for gate, own in found.items() if own.relative_width() <= _THREE_DIGITS}
    return [
        None if _has_cut_offs_or_air(model, item) else sharp.get(gate)
        for item, gate in zip(items, circuit.extras, strict=True)
    ]


def _has_cut_offs_or_air(model: Model, item: Item) -> bool:
    return any(isinstance(inner, Network) and inner.has_cut_offs_or_air for inner in present(item, model.definitions))
