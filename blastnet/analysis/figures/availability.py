"""The steady state, with each leaf repaired on its own."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from blastnet.analysis.figures.forcing import forcing
from blastnet.analysis.figures.networks import each_network
from blastnet.analysis.figures.steady import Steady
from blastnet.analysis.result import Availability, Chance, Result
from blastnet.analysis.study import NotApplicable, Study
from blastnet.model.laws import HOURS_PER_YEAR
from blastnet.model.sentences import TARGETS, Sentence
from blastnet.solve.budget import Budget, LimitReached
from blastnet.solve.circuit.gates import Leaf
from blastnet.solve.pair import Floats, Pair

_NUDGE = 1e-3
_AS_GOOD_AS_EXACT = 1e-10


def availability(study: Study, result: Result, budget: Budget) -> Result:
    if study.has_cut_offs_or_air:
        return replace(result, availability=_under_cut_offs_or_air(study, budget))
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
            study.note_stop(Sentence("the ", TARGETS, "' availability"), reached.limit)
        except NotApplicable:
            pass  # The `targets` analysis says why.
    return replace(result, availability=found)


def _under_cut_offs_or_air(study: Study, budget: Budget) -> Availability:
    from blastnet.analysis.figures.served import served_system, served_targets

    def figures(chance: Chance) -> tuple[Availability, dict[str, Any]]:
        own = {"availability": chance.reliability_bounds, "unavailability": chance.failure_bounds}
        return Availability(chance.reliability, chance.failure, None, None), own

    solved = served_system(study, True, budget)
    found, bounds = figures(solved.chance())
    study.note_stop("availability", solved.stopped)
    study.note_bounds(solved.method, availability=bounds)
    study.remark(
        "not-given", "under cut-offs or air a repair can also start an outage, so failures a year are not given"
    )
    if "targets" in study.settings.analyses:
        with suppress(NotApplicable):
            each: dict[str, tuple[Availability, dict[str, Any]]] = {}
            for names, solved in served_targets(study, True, budget):
                each |= {name: figures(solved.chance(column)) for column, name in enumerate(names)}
                if solved.method != "exact":
                    bounds["targets"] = {name: own for name, (_, own) in each.items()}
                    study.note_bounds(solved.method, availability=bounds)
            found = replace(found, targets={name: figures for name, (figures, _) in each.items()})
    return found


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
    return (float(high),) * 2 if high - low <= _AS_GOOD_AS_EXACT * low else (float(low), float(high))


def _of_targets(study: Study, steady: Steady, bounds: dict[str, Any], budget: Budget) -> Mapping[str, Availability]:
    chances: dict[str, Chance] = {}
    for names, solved in each_network(study, steady.leaves, budget.share(0.3)):
        chances |= {name: solved.chance(column) for column, name in enumerate(names)}
        if solved.method != "exact":
            bounds["targets"] = {
                name: {"availability": chance.reliability_bounds, "unavailability": chance.failure_bounds}
                for name, chance in chances.items()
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
    return [float(difference / step) if good else None for difference, good in zip(change, sure, strict=True)]
