"""The working behind a result, and the weak points."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, TypeVar

import numpy as np

from blastnet.analysis.evaluation import evaluate_model
from blastnet.analysis.explain.working import Working, working
from blastnet.analysis.figures.chain import chain_of, ladders, matrices
from blastnet.analysis.figures.hazards import time_dangerous
from blastnet.analysis.figures.importance import Weighing
from blastnet.analysis.figures.labels import labels
from blastnet.analysis.figures.networks import asking
from blastnet.analysis.figures.networks import served_networks
from blastnet.analysis.figures.targets import targets
from blastnet.analysis.result import RESULT_VERSION, ChainMatrices, Contributor, Result, json_value
from blastnet.analysis.settings import Settings
from blastnet.analysis.study import NotApplicable, Study
from blastnet.model.layouts import target_names
from blastnet.model.model import Model
from blastnet.solve.budget import Budget, LimitReached
from blastnet.solve.certified.marginals import marginals
from blastnet.solve.circuit.build import Circuit
from blastnet.solve.circuit.gates import AnyOf, Leaf, Threshold
from blastnet.solve.circuit.reduce import GateList
from blastnet.solve.laws.standby import Spared
from blastnet.solve.logic.cuts import minimal_cuts, single_effects

Found = TypeVar("Found")

_SHOWN = 5
_ENOUGH = 1e-4
"""Weak points are shown to three digits."""


@dataclass(frozen=True)
class LadderWorking:
    """`chain.total` is about `chain.step` to the `power`. `per_hole` is the share of the reliability that each further
    hole costs, apart from its own in-hole item. Wide ladders have no `chain`."""

    holes: int
    trunks: int
    every: int
    power: int
    chain: ChainMatrices | None
    per_hole: float


@dataclass(frozen=True)
class SinglePoint:
    """One thing whose failure alone fails the system. `lost` counts the targets it takes; `targets` names a few."""

    name: str
    failure: float
    lost: int | None
    targets: tuple[str, ...]


@dataclass(frozen=True)
class Explanation:
    """`single_points` and `targets` are whole, worst first. What a limit stopped is named in `left_out`."""

    result: Result
    working: Working | None
    ladders: tuple[LadderWorking, ...]
    single_points: tuple[SinglePoint, ...] | None
    targets: Mapping[str, float] | None
    targets_method: str | None
    contributors: tuple[Contributor, ...] | None
    time_dangerous: Mapping[str, float]
    left_out: tuple[str, ...]

    def to_dict(self) -> dict[str, Any]:
        return {"version": RESULT_VERSION, "verdict": self.result.verdict, **json_value(self)}


def explain(model: Model, settings: Settings, budget: Budget | None = None) -> Explanation:
    budget = budget or settings.budget()
    result = evaluate_model(model, settings, budget.share(0.5), advise=False)
    study = Study(model, replace(settings, tolerance=settings.tolerance and max(settings.tolerance, _ENOUGH)))
    left_out = []

    def attempt(what: str, work: Callable[[Budget], Found]) -> Found | None:
        try:
            return work(budget.share(0.35)) if model.system else None
        except NotApplicable:
            return None
        except LimitReached as reached:
            left_out.append(f"{what} ({reached.limit.replace('-', ' ')})")
            return None

    system = result.system
    steps = attempt("the working", lambda share: working(study, system, share)) if system else None
    chains = [attempt("a step matrix", partial(_ladder, study, number)) for number in range(len(ladders(study)[:2]))]
    failures = result.targets or attempt("the targets", lambda share: targets(study, result, share).targets)
    bounds = (result.bounds or {}) if result.targets else study.bounds
    # Link by link, a long ladder would take the whole time limit to say what its matrix already has.
    modest = min(budget.memory, 700e6)
    single = attempt("single points of failure", lambda share: _single_points(study, replace(share, memory=modest)))
    matter = attempt("the parts that matter most", lambda share: _contributors(study, replace(share, memory=modest)))
    site = model.hazards
    return Explanation(
        result,
        steps,
        tuple(chain for chain in chains if chain),
        single,
        dict(sorted(failures.items(), key=lambda entry: -entry[1])) if failures else None,
        (bounds["method"] if "targets" in bounds else "exact") if failures else None,
        matter,
        {name: time_dangerous(site, name) for name in site.conditions} if site else {},
        tuple(left_out),
    )


def _contributors(study: Study, budget: Budget) -> tuple[Contributor, ...]:
    weighing = Weighing(study, budget)
    if weighing.forcing.width() > 1e-2:
        raise LimitReached(weighing.stopped or "time-limit")
    return weighing.contributors(_SHOWN)


def _ladder(study: Study, number: int, budget: Budget) -> LadderWorking:
    layout = ladders(study)[number]
    chain = chain_of(study, layout, budget)
    live = chain.to_hole(layout.holes)[0, -1, 1:]
    if not live.any():
        live = np.eye(len(live))[-1]
    # One more repeat, from wherever in a repeat the last hole stands, costs the same in the long run.
    dying = float(live @ chain.step[0, 1:, 0] / live.sum())
    per_hole = -float(np.expm1(np.log1p(-dying) / layout.every)) if dying < 1 else 1.0
    shown = matrices(chain) if layout.trunks <= 3 else None
    return LadderWorking(layout.holes, layout.trunks, layout.every, (layout.holes - 1) // layout.every, shown, per_hole)


def _single_points(study: Study, budget: Budget) -> tuple[SinglePoint, ...]:
    circuit = study.circuit(budget, "named")
    found = minimal_cuts(circuit.gates, circuit.system, labels(circuit), 1, budget)
    fragile = _fragile(circuit)
    members = [one for one in (found.cuts[0].ravel().tolist() if found.cuts else []) if fragile[found.gates[one]]]
    wanted = [found.gates[member] for member in members]
    figures = marginals(GateList(circuit.gates), wanted, {}, study.leaves(circuit, budget), _ENOUGH, budget)
    lost: list[tuple[int | None, tuple[str, ...]]] = [(None, ())] * len(members)
    try:
        (network, _), *others = served_networks(circuit)
        if members and not others:
            names = target_names(circuit.layouts[network])
            effects = single_effects(
                asking(circuit, network, "targets"), circuit.system, members, len(found.names), budget
            )
            lost = [(int(row.sum()), tuple(names[t] for t in np.flatnonzero(row)[:_SHOWN])) for row in effects]
    except (NotApplicable, LimitReached):
        pass  # The single points stand without their targets.
    points = [
        SinglePoint(found.names[member], float(figures[gate].worst.fails[0]), *effect)
        for member, gate, effect in zip(members, wanted, lost, strict=True)
        if gate in figures and figures[gate].worst.fails[0]
    ]
    return tuple(sorted(points, key=lambda point: -point.failure * (point.lost or 1)))


def _fragile(circuit: Circuit) -> list[bool]:
    """Whether one failure can fail each gate. Two detonators in a hole are a cut together, but no single point."""
    fragile: list[bool] = []
    for gate in circuit.gates:
        if isinstance(gate, Leaf):
            leaf = circuit.leaves[gate.row]
            fragile.append(not (isinstance(leaf, Spared) and leaf.spares))
            continue
        weights = gate.weights if isinstance(gate, Threshold) else (1,) * len(gate.inputs)
        members = [(child, count, weight) for (child, count), weight in zip(gate.inputs, weights, strict=True) if count]
        total = sum(count * weight for _, count, weight in members)
        spare = total - gate.need if isinstance(gate, Threshold) else total - 1 if isinstance(gate, AnyOf) else 0
        fragile.append(any(fragile[child] and weight > spare for child, _, weight in members))
    return fragile
