"""The leaves in the steady state, each repaired on its own."""

import numpy as np

from blastnet.analysis.result import Availability, Chance
from blastnet.model.items import Fixed, Tested, Timed
from blastnet.model.laws import HOURS_PER_YEAR
from blastnet.model.model import Model
from blastnet.model.problems import InputError, Problem
from blastnet.model.walk import reachable
from blastnet.solve.budget import Budget
from blastnet.solve.circuit.build import Circuit
from blastnet.solve.circuit.gates import Accumulate, Leaf, under
from blastnet.solve.laws.leaves import Portion, steady_state
from blastnet.solve.laws.standby import Spared
from blastnet.solve.pair import Pair


class Steady:
    """The leaves' shares of time up and down, and their failures an hour."""

    def __init__(self, model: Model, circuit: Circuit, budget: Budget) -> None:
        gates = [circuit.gates[index] for index in under(circuit.gates, circuit.system)]
        used = {gate.row: circuit.leaves[gate.row] for gate in gates if isinstance(gate, Leaf)}
        unrepaired = [leaf for leaf in used.values() if isinstance(leaf, Timed | Spared) and leaf.repair is None]
        if unrepaired:
            raise InputError(_needs_repair(model, unrepaired))
        works, fails, self.rates = np.zeros((3, len(circuit.leaves), 1))
        works[0] = fails[1] = 1
        for row, leaf in used.items():
            figure, self.rates[row] = steady_state(leaf, budget)
            works[row], fails[row] = figure.works, figure.fails
        self.leaves = Pair(works, fails)
        self.for_good = any(
            isinstance(leaf, Fixed | Tested | Portion) and fails[row] for row, leaf in used.items()
        ) or any(
            loss.works and loss.fails for gate in gates if isinstance(gate, Accumulate) for loss in gate.loss_given
        )
        """Whether something may be down for good, so that outages have no mean length."""

    def figures(self, chance: Chance, per_hour: float | None) -> Availability:
        down = chance.failure / per_hour if per_hour and not self.for_good else None
        yearly = None if per_hour is None else per_hour * HOURS_PER_YEAR
        return Availability(chance.reliability, chance.failure, yearly, down)


def _needs_repair(model: Model, leaves: list[Timed | Spared]) -> list[Problem]:
    owners = {
        item.place: repr(name)
        for name, definition in {**model.parts, **model.elements}.items()
        for item in reachable(definition, {})
        if isinstance(item, Timed)
    }
    remedy = "so availability cannot be worked out; add `repair: 6 h`, or its own mean time, beside its law"
    mixed = "the parts of this `standby`'s unit have different repair times; give the `standby` one `repair` for all"
    messages = {
        leaf.place: mixed
        if isinstance(leaf, Spared) and leaf.repairs_differ
        else f"{owners.get(leaf.place, 'this item')} has no repair time, {remedy}"
        for leaf in leaves
    }
    return [Problem("error", "needs-repair", message, *place) for place, message in list(messages.items())[:20]]
