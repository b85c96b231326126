"""The system's own figure, its elements', and the combinations of its causes."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

from blastnet.analysis.result import Cause, Result
from blastnet.analysis.study import Solved, Study, intervals
from blastnet.solve.budget import Budget, LimitReached
from blastnet.solve.certified.certify import Range
from blastnet.solve.certified.marginals import marginals
from blastnet.solve.circuit.build import Circuit, build_circuit
from blastnet.solve.circuit.gates import Leaf, Named, Outcome, is_scope
from blastnet.solve.circuit.reduce import GateList
from blastnet.solve.laws.standby import Spared
from blastnet.solve.pair import FAILS, WORKS, Pair
from blastnet.solve.rough.patterns import bounding_blocks, large_patterns


def system_figures(study: Study, result: Result, budget: Budget) -> Result:
    rough = _without_writing_out(study, budget)
    if rough and all(solved.interval.relative_width() <= study.settings.tolerance for solved in rough.values()):
        return _from_rough(result, rough)
    try:
        circuit = study.circuit(budget, by_connection=True)
        leaves = study.leaves(circuit, budget)
    except LimitReached as reached:
        study.note_stop("the system", reached.limit)
        unknown = Solved.unknown(reached.limit)
        return _from_rough(result, {name: unknown.within(rough.get(name)) for name in (None, *study.model.elements)})
    gates, wanted = circuit.gates, circuit.elements.values()
    try:
        solved = study.solve(
            gates, circuit.system, leaves, budget.share(0.4) if study.has_cut_offs_or_air else budget, wanted
        )
    except LimitReached as reached:
        solved = Solved.unknown(reached.limit)
    solved = solved.within(rough.get(None))
    _note_certain_failure(study, circuit, leaves, solved, budget)
    study.note_stop("the system", solved.stopped)
    found = marginals(GateList(gates), wanted, solved.others, leaves, study.settings.tolerance, budget)
    elements: dict[str, Solved] = {}
    for name, gate in circuit.elements.items():
        if gate not in found and gate != circuit.system:
            study.note_stop("some elements", solved.stopped or "time-limit")
        own = (
            Solved.of(found[gate])
            if gate in found
            else Solved.of(solved.rough.get(gate, Range(WORKS, FAILS)), solved.stopped or "time-limit")
        )
        elements[name] = solved if gate == circuit.system else own.within(rough.get(name))
    grouped = {name for group in study.model.groups.values() for name in group.members}
    quasi = tuple(
        name for name, gate in circuit.elements.items() if _holds_a_block(circuit, gate) and name not in grouped
    )
    if study.has_cut_offs_or_air:
        result = replace(result, connected=solved.chance())
        solved = _served(study, circuit, solved, elements, budget)
    chances = {name: own.chance() for name, own in elements.items()}
    return replace(result, system=solved.chance(), elements=chances, quasi_elements=quasi)


def _without_writing_out(study: Study, budget: Budget) -> dict[str | None, Solved]:
    """Bounds on the system, under None, and on each element, if there are patterns that would take long to expand."""
    blocks = {id(pattern): bounding_blocks(pattern) for pattern in large_patterns(study.model)}
    if not blocks or study.has_cut_offs_or_air or study.settings.method != "auto":
        return {}
    sides = []
    for side in range(1 + any(best is not worst for best, worst in blocks.values())):
        circuit = build_circuit(study.model, budget, stand_ins={key: both[side] for key, both in blocks.items()})
        roots: dict[str | None, int] = dict([(None, circuit.system), *circuit.elements.items()])
        leaves = study.leaves(circuit, budget)
        found = marginals(
            GateList(circuit.gates), roots.values(), {}, leaves, study.settings.tolerance, budget.effort(1)
        )
        sides.append({name: found.get(gate, Range(WORKS, FAILS)) for name, gate in roots.items()})
    return {name: Solved.of(Range(best.best, sides[-1][name].worst)) for name, best in sides[0].items()}


def _from_rough(result: Result, figures: dict[str | None, Solved]) -> Result:
    elements = {name: own.chance() for name, own in figures.items() if name is not None}
    return replace(result, system=figures[None].chance(), elements=elements)


def _note_certain_failure(study: Study, circuit: Circuit, leaves: Pair, solved: Solved, budget: Budget) -> None:
    """A reliability of 0 may only be too small to hold, so it is asked again with everything working that can."""
    if (
        solved.interval.best.works[0]
        or study.model.out
        or any(problem.severity == "error" for problem in study.model.problems)
    ):
        return
    at_best = Pair(np.where(leaves.works > 0, 1.0, 0.0), np.where(leaves.works > 0, 0.0, 1.0))
    with suppress(LimitReached):
        if not Study.solve_exactly(circuit.gates, circuit.system, at_best, budget.effort(2)).works[0]:
            study.remark("always-fails", "the system always fails, even with everything working that can")


def _served(study: Study, circuit: Circuit, connected: Solved, elements: dict[str, Solved], budget: Budget) -> Solved:
    """The system's figure under cut-offs or air. Those of the `elements` that have either are put right in place."""
    from blastnet.analysis.figures.served import served_element, served_system

    def attempt(by_connection: Solved, work: Callable[[], Solved]) -> Solved:
        try:
            found = work()
        except LimitReached as reached:
            found = Solved.of(Range(by_connection.interval.best, FAILS), reached.limit)
        study.note_stop("the system", found.stopped)
        return found

    with_cut_offs_or_air = [name for name, item in study.model.elements.items() if study.holds_cut_offs_or_air(item)]
    others = [name for name in with_cut_offs_or_air if circuit.elements[name] != circuit.system]
    system = attempt(connected, lambda: served_system(study, False, budget.share(0.6 if others else 1), connected))
    for name in with_cut_offs_or_air:
        work = partial(served_element, study, name, elements[name], budget.share(1 / max(len(others), 1)))
        elements[name] = attempt(elements[name], work) if name in others else system
    return system


def _holds_a_block(circuit: Circuit, element: int) -> bool:
    inner = circuit.gates[circuit.gates[element].inputs[0][0]]
    if is_scope(inner):
        return True
    return isinstance(circuit.leaves[inner.row], Spared) if isinstance(inner, Leaf) else not isinstance(inner, Named)


def causes(study: Study, result: Result, budget: Budget) -> Result:
    names = study.model.causes
    circuit = study.circuit(
        budget, by_connection=not study.holds_cut_offs_or_air(*map(study.model.elements.__getitem__, names))
    )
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
