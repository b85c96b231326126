"""The things whose failure alone fails the system, by how much each loses."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from blastnet.analysis.advice.doubling import may_fail
from blastnet.analysis.advice.outages import Outages
from blastnet.analysis.advice.places import fittings
from blastnet.analysis.figures.labels import labels
from blastnet.analysis.figures.networks import asking, served_networks
from blastnet.analysis.study import NotApplicable, Study
from blastnet.model.items import Accumulating, AtLeast, Block, Item, Layout, Modified, Parallel, Ref, Standby
from blastnet.model.layouts import expand, target_names, targets_needed
from blastnet.model.model import Model
from blastnet.model.outage import holders
from blastnet.model.walk import Recursion, unwind
from blastnet.solve.budget import Budget, LimitReached
from blastnet.solve.certified.marginals import marginals
from blastnet.solve.circuit.build import Circuit
from blastnet.solve.circuit.gates import AnyOf, Leaf, Threshold
from blastnet.solve.circuit.reduce import GateList
from blastnet.solve.laws.standby import Spared
from blastnet.solve.logic.cuts import minimal_cuts, single_effects

_SHOWN = 5
_ENOUGH = 1e-4


@dataclass(frozen=True)
class SinglePoint:
    """One thing whose failure alone fails the system. `lost` counts the targets it takes; `targets` names a few."""

    name: str
    failure: float
    lost: int | None
    targets: tuple[str, ...]


def by_loss(points: Iterable[SinglePoint]) -> tuple[SinglePoint, ...]:
    return tuple(sorted(points, key=lambda point: (-(point.lost or 0), -point.failure)))


def of_outages(model: Model, outages: Outages) -> tuple[SinglePoint, ...]:
    """Under cut-offs or air. A point counts only the targets that it adds to those lost with everything working."""
    held = [(expand(layout), prefix) for layout, prefix in holders(model)]
    fitted: dict[tuple[str, str], Item | None] = {("element", name): Ref(name) for name in model.elements}
    for network, prefix in held:
        for kind, items in fittings(network).items():
            fitted |= {(kind, prefix + name): item for name, item in items.items()}
    spares = [({prefix + name for name in one.targets}, len(one.targets) - targets_needed(one)) for one, prefix in held]
    points = []
    for name, one in outages.further.items():
        lost = outages.whole[name].lost
        item = fitted.get((one.kind, name)) or fitted.get((one.kind, name.replace(f"{one.kind}:", "", 1)))
        if not one.lost or not any(len(targets.intersection(lost)) > spare for targets, spare in spares):
            continue
        if item is None or unwind(_has_no_spare(model, item, {})):
            points.append(SinglePoint(name, one.failure, len(one.lost), one.lost[:_SHOWN]))
    return by_loss(points)


def _has_no_spare(model: Model, item: Item, known: dict[int, bool]) -> Recursion[bool]:
    """Whether one event can fail it. Two detonators in a hole are no single point, unless they have a common cause."""
    if id(item) not in known:
        if isinstance(item, Modified | Ref):
            inner = item.item if isinstance(item, Modified) else model.elements.get(item.name) or model.parts[item.name]
            known[id(item)] = yield _has_no_spare(model, inner, known)
        elif isinstance(item, Block):
            members = [one for one in item.members if one.count]
            total = sum(one.count * one.weight for one in members)
            spare = total - item.need if isinstance(item, AtLeast) else total - 1 if isinstance(item, Parallel) else 0
            if isinstance(item, Accumulating):
                spare = next((failed for failed, loss in enumerate(item.loss_given) if loss.fails), total)
            known[id(item)] = False
            for one in members:
                if one.weight * (one.count if one.common else 1) > spare:
                    known[id(item)] |= yield _has_no_spare(model, one.item, known)
        else:
            known[id(item)] = (
                not item.spares if isinstance(item, Standby) else isinstance(item, Layout) or may_fail(item)
            )
    return known[id(item)]


def of_circuit(study: Study, budget: Budget) -> tuple[SinglePoint, ...]:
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
    return by_loss(points)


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
