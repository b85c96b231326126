"""The steady state, with each leaf repaired on its own."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from blastnet.analysis.figures.forcing import forcing
from blastnet.analysis.figures.targets import each_network
from blastnet.analysis.result import Availability, Chance, Result
from blastnet.analysis.study import NotApplicable, Study
from blastnet.model.items import Fixed, Tested, Timed
from blastnet.model.laws import HOURS_PER_YEAR
from blastnet.model.model import Model
from blastnet.model.problems import InputError, Problem
from blastnet.model.walk import reachable
from blastnet.solve.budget import Budget, LimitReached
from blastnet.solve.circuit.build import Circuit
from blastnet.solve.circuit.gates import Accumulate, Leaf, under
from blastnet.solve.laws.leaves import Portion, steady_state
from blastnet.solve.laws.standby import Spared
from blastnet.solve.pair import Floats, Pair

_NUDGE = 1e-3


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


def availability(study: Study, result: Result, budget: Budget) -> Result:
    circuit = study.circuit(budget)
    steady = Steady(study.model, circuit, budget)
    solved = study.solve(circuit.gates, circuit.system, steady.leaves, budget.share(0.4))
    study.note_stop("availability", solved.stopped)
    chance = solved.chance()
    bounds: dict[str, Any] = {"availability": chance.reliability_bounds, "unavailability": chance.failure_bounds}
    try:
        low, high = _frequency(study, budget.share(0.7))
    except LimitReached as reached:
        study.note_stop("failures a year", reached.limit)
        found = steady.figures(chance, None)
    else:
        found = steady.figures(chance, (low + high) / 2)
        bounds["failures_per_year"] = low * HOURS_PER_YEAR, high * HOURS_PER_YEAR
        if found.mean_down_h is not None:
            bounds["mean_down_h"] = chance.failure_bounds[0] / high, chance.failure_bounds[1] / low if low else np.inf
        study.note_bounds("exact" if low == high else "bounded", availability=bounds)
    study.note_bounds(solved.method, availability=bounds)
    if "targets" in study.settings.analyses:
        try:
            found = replace(found, targets=_of_targets(study, steady, bounds, budget))
        except LimitReached as reached:
            study.note_stop("the targets' availability", reached.limit)
        except NotApplicable:
            pass  # The `targets` analysis says why.
    return replace(result, availability=found)


def _frequency(study: Study, budget: Budget) -> tuple[float, float]:
    """The system fails when a leaf does while it is critical: the sum of leaf frequency times Birnbaum importance."""
    circuit = study.circuit(budget, "links")
    steady = Steady(study.model, circuit, budget)
    rows = {i: gate.row for i, gate in enumerate(circuit.gates) if isinstance(gate, Leaf) and steady.rates[gate.row]}
    if not rows:
        return 0.0, 0.0
    found, stopped = forcing(circuit, list(rows), steady.leaves, study.settings.tolerance, budget)
    study.note_stop("failures a year", stopped)
    low, high = (found.birnbaum * found.copies) @ steady.rates[list(rows.values()), 0]
    return float(low), float(high)


def _of_targets(study: Study, steady: Steady, bounds: dict[str, Any], budget: Budget) -> Mapping[str, Availability]:
    chances: dict[str, Chance] = {}
    for names, solved in each_network(study, steady.leaves, budget.share(0.3)):
        chances |= {name: solved.chance(column) for column, name in enumerate(names)}
        if solved.method != "exact":
            bounds["targets"] = {
                name: {"availability": one.reliability_bounds, "unavailability": one.failure_bounds}
                for name, one in chances.items()
            }
            study.note_bounds(solved.method, availability=bounds)
    rates = [None] * len(chances) if "targets" in bounds else _target_frequencies(study, steady, budget)
    return {name: steady.figures(chance, rate) for (name, chance), rate in zip(chances.items(), rates, strict=True)}


def _target_frequencies(study: Study, steady: Steady, budget: Budget) -> list[float | None]:
    """The same sum is the slope of each target's failure along the leaves' frequencies, so four more solves give it
    for all targets. None where rounding could reach the sixth digit."""
    works, fails = steady.leaves
    moving = steady.rates > 0
    step = _NUDGE * float((np.minimum(works, fails)[moving] / steady.rates[moving]).min(initial=1e300))
    exact = Study(study.model, replace(study.settings, tolerance=0, method="auto"))

    def at(hours: float) -> Floats:
        moved = Pair(works - hours * steady.rates, fails + hours * steady.rates)
        answers = [solved for _, solved in each_network(exact, moved, budget)]
        if stopped := next((solved.stopped for solved in answers if solved.stopped), None):
            raise LimitReached(stopped)
        return np.concatenate([solved.value for solved in answers], axis=1)

    near, before = at(step), at(-step)
    rise = (8 * (near - before) - (at(2 * step) - at(-2 * step))) / 12
    change = np.where(near[1] < near[0], rise[1], -rise[0])
    sure = change >= 1e-8 * near.min(axis=0) if moving.any() else np.ones(len(change), bool)
    return [float(one / step) if good else None for one, good in zip(change, sure, strict=True)]


def _needs_repair(model: Model, leaves: list[Timed | Spared]) -> list[Problem]:
    owners = {
        item.place: repr(name)
        for name, definition in {**model.parts, **model.elements}.items()
        for item in reachable(definition, {})
        if isinstance(item, Timed)
    }
    mend = "so availability cannot be worked out; add `repair: 6 h`, or its own mean time, beside its law"
    mixed = "the parts of this `standby`'s unit have different repair times; give the `standby` one `repair` for all"
    messages = {
        leaf.place: mixed
        if isinstance(leaf, Spared) and leaf.repairs_differ
        else f"{owners.get(leaf.place, 'this item')} has no repair time, {mend}"
        for leaf in leaves
    }
    return [Problem("error", "needs-repair", message, *place) for place, message in list(messages.items())[:20]]
