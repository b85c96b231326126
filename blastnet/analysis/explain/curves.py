"""Reliability over time."""

from dataclasses import dataclass

import numpy as np

from blastnet.analysis.settings import Settings
from blastnet.analysis.study import NotApplicable, Study
from blastnet.model.items import Timed
from blastnet.model.model import Model
from blastnet.solve.budget import Budget, LimitReached
from blastnet.solve.certified.certify import bounded_root
from blastnet.solve.certified.plan import Plan
from blastnet.solve.circuit.gates import Leaf, under
from blastnet.solve.circuit.reduce import GateList
from blastnet.solve.laws.leaves import leaves_at
from blastnet.solve.laws.standby import Spared

_POINTS, _MISSIONS, _ENOUGH = 49, 3, 1e-3


@dataclass(frozen=True)
class Curve:
    """The least and the most that the reliability is at each time."""

    hours: tuple[float, ...]
    low: tuple[float, ...]
    high: tuple[float, ...]


def reliability_curve(model: Model, settings: Settings, budget: Budget) -> Curve | None:
    """Over three missions. None if nothing in the system ages, a limit comes first, or more than connection counts."""
    if not model.system or not model.mission:
        return None
    hours = np.linspace(0, _MISSIONS * model.mission, _POINTS)
    try:
        circuit = Study(model, settings).circuit(budget)
        gates = (circuit.gates[index] for index in under(circuit.gates, circuit.system))
        if not any(isinstance(gate, Leaf) and isinstance(circuit.leaves[gate.row], Timed | Spared) for gate in gates):
            return None
        plan = Plan(GateList(circuit.gates), circuit.system, budget)
        found = bounded_root(plan, leaves_at(circuit.leaves, hours, budget), _ENOUGH, budget).answer
    except (LimitReached, NotApplicable):
        return None
    return found and Curve(tuple(hours.tolist()), tuple(found.worst.works.tolist()), tuple(found.best.works.tolist()))
