"""The system's own figure, its elements', and the combinations of its causes."""

from dataclasses import replace

import numpy as np

from blastnet.analysis.result import Cause, Chance, Result
from blastnet.analysis.study import Solved, Study, intervals
from blastnet.solve.budget import Budget, LimitReached
from blastnet.solve.certified.certify import Range
from blastnet.solve.certified.marginals import marginals
from blastnet.solve.circuit.build import Circuit
from blastnet.solve.circuit.gates import Leaf, Named, Outcome, is_scope
from blastnet.solve.circuit.reduce import GateList
from blastnet.solve.laws.standby import Spared


def system_figures(study: Study, result: Result, budget: Budget) -> Result:
    try:
        circuit = study.circuit(budget)
        leaves = study.leaves(circuit, budget)
    except LimitReached as reached:
        study.note_stop("the system", reached.limit)
        unknown = Solved.unknown(reached.limit).chance()
        return replace(result, system=unknown, elements=dict.fromkeys(study.model.elements, unknown))
    gates, wanted = circuit.gates, circuit.elements.values()
    try:
        solved = study.solve(gates, circuit.system, leaves, budget, wanted)
    except LimitReached as reached:
        solved = Solved.unknown(reached.limit)
    study.note_stop("the system", solved.stopped)
    found = marginals(GateList(gates), wanted, solved.others, leaves, study.settings.tolerance, budget)
    elements: dict[str, Chance] = {}
    for name, gate in circuit.elements.items():
        if gate not in found and gate != circuit.system:
            study.note_stop("some elements", solved.stopped or "time-limit")
        own = Solved.of(found[gate]) if gate in found else Solved.unknown(solved.stopped or "time-limit")
        elements[name] = (solved if gate == circuit.system else own).chance()
    grouped = {name for group in study.model.groups.values() for name in group.members}
    quasi = tuple(
        name for name, gate in circuit.elements.items() if _holds_a_block(circuit, gate) and name not in grouped
    )
    return replace(result, system=solved.chance(), elements=elements, quasi_elements=quasi)


def _holds_a_block(circuit: Circuit, element: int) -> bool:
    inner = circuit.gates[circuit.gates[element].inputs[0][0]]
    if is_scope(inner):
        return True
    return isinstance(circuit.leaves[inner.row], Spared) if isinstance(inner, Leaf) else not isinstance(inner, Named)


def causes(study: Study, result: Result, budget: Budget) -> Result:
    circuit, names = study.circuit(budget), study.model.causes
    leaves = study.leaves(circuit, budget)
    gates = [*circuit.gates, Outcome(tuple((circuit.elements[name], 1) for name in names))]
    bits = np.arange(2 ** len(names))[:, None] >> np.arange(len(names)) & 1

    def slack(found: Range) -> float:
        """A combination is not monotone in its causes; it is out by no more than they are, taken together."""
        return 0.0 if found.exact else float(np.abs((found.worst.works - found.best.works) @ bits).sum()) + 1e-15

    def width_of(found: Range) -> float:
        return slack(found) / max(float(found.best.works[1:].sum()), 1e-300)

    solved = study.solve(gates, len(gates) - 1, leaves, budget, width_of=width_of)
    chances = solved.value.works
    if solved.method == "bounded":
        error = slack(solved.others[len(gates) - 1])
        study.note_bounds("bounded", causes=intervals((chances - error).clip(0), (chances + error).clip(0, 1)))
    else:
        study.note_bounds(solved.method, causes=intervals(solved.interval.worst.works, solved.interval.best.works))
    study.note_stop("the causes", solved.stopped)
    failed = (tuple(name for name, bit in zip(names, row, strict=True) if bit) for row in bits)
    return replace(result, causes=tuple(map(Cause, failed, chances.tolist())))
