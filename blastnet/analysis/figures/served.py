"""Failure under cut-offs or air: the exact figure by connection, plus the excess that judging states finds."""

import math
from collections.abc import Callable

import numpy as np

from blastnet.analysis.figures.networks import each_network, served_networks
from blastnet.analysis.figures.steady import Steady
from blastnet.analysis.requirements import NEEDS
from blastnet.analysis.result import METHODS
from blastnet.analysis.study import NotApplicable, Solved, Study
from blastnet.model.items import Layout, Network, Ref
from blastnet.solve.budget import Budget
from blastnet.solve.certified.certify import ROUNDING, Range
from blastnet.solve.circuit.build import Circuit
from blastnet.solve.judged.build import WiringBuilder
from blastnet.solve.judged.system import SystemJudge
from blastnet.solve.pair import Floats, Pair
from blastnet.solve.states.engine import Estimate, Shortfall, estimate

_WITH_SCATTER = 1e-2
"""The tolerance that stands for 0 where nothing exact can be had."""
_NOTHING = 1e-12
"""A width that will do beside a figure of 0, which no number of trials could prove."""
_UNDECIDED = 2.0
_LAST_DIGITS = 4e-15
"""Reliability here is a difference, so it is known to this much, and not to a share of itself."""


def is_judged(layout: Layout) -> bool:
    return isinstance(layout, Network) and layout.is_judged


def served_system(study: Study, steady: bool, budget: Budget, connected: Solved | None = None) -> Solved:
    """At the mission's end, or in the `steady` state. `connected` is its figure by connection, if that is known."""
    if steady not in study.served:
        study.served[steady] = _served(study, steady, connected, budget)
    return study.served[steady][0]


def served_targets(study: Study, steady: bool, budget: Budget) -> list[tuple[list[str], Solved]]:
    served_networks(study.circuit(budget, by_connection=True))
    if steady not in study.served or not study.served[steady][1]:
        study.served[steady] = _served(study, steady, None, budget, with_targets=True)
    study.note_stop("the targets", next((one.stopped for _, one in study.served[steady][1] if one.stopped), None))
    return study.served[steady][1]


def served_element(study: Study, name: str, connected: Solved, budget: Budget) -> Solved:
    built = WiringBuilder(study.model, is_judged, budget)
    judge = SystemJudge(built, built.root(Ref(name)), None, budget)
    leaves = study.leaves(built.circuit(), budget)
    return _added(connected, _excess(study, judge, leaves, _shortfall(study, judge, connected, None, []), budget), 0)


def _served(
    study: Study, steady: bool, connected: Solved | None, budget: Budget, with_targets: bool = False
) -> tuple[Solved, list[tuple[list[str], Solved]]]:
    def leaves_of(circuit: Circuit) -> Pair:
        return Steady(study.model, circuit, budget).leaves if steady else study.leaves(circuit, budget)

    circuit = study.circuit(budget, by_connection=True)
    leaves = leaves_of(circuit)
    connected = connected or study.solve(circuit.gates, circuit.system, leaves, budget.share(0.3))
    required = [] if steady else [NEEDS.get(one.name) for one in study.model.requirements]
    layouts, by_connection = [], []
    try:
        if with_targets or "targets" in (*study.settings.analyses, *required):
            layouts = [circuit.layouts[one.gate] for one in served_networks(circuit)]
            by_connection = list(each_network(study, leaves, budget.share(0.4)))
    except NotApplicable:
        pass  # The `targets` analysis says why.
    built = WiringBuilder(study.model, lambda one: is_judged(one) or any(one is own for own in layouts), budget)
    leaves = leaves_of(built.circuit())
    limits = _limits(study, steady)
    found, system = [], None
    for place, layout in enumerate(layouts):
        asked = next(gate for gate, wired in built.wired.items() if wired.layout is layout)
        judge, (names, targets) = SystemJudge(built, built.system, asked, budget), by_connection[place]
        shortfall = _shortfall(study, judge, connected, targets, limits)
        excess = _excess(study, judge, leaves, shortfall, budget.share(1 / (len(layouts) - place)))
        system = _added(connected, excess, 0)
        found.append((names, _added(targets, excess, 1)))
    if system is None:
        judge = SystemJudge(built, built.system, None, budget)
        system = _added(
            connected, _excess(study, judge, leaves, _shortfall(study, judge, connected, None, limits), budget), 0
        )
    for wired in built.wired.values():
        if wired.wiring.has_shed:
            message = "consumers are shut off by their `shed` class in some states, and that is taken never to fail"
            study.remark("shedding", message, wired.wiring.network.place)
    return system, found


_Limit = tuple[Callable[[Floats], float], float]
"""A requirement's figure, from the failures of the system and the targets, and the most that it may be."""


def _limits(study: Study, steady: bool) -> list[_Limit]:
    limits: list[_Limit] = []
    for one in study.model.requirements:
        if one.name == ("availability" if steady else "reliability"):
            limits.append((lambda failures: failures[0], one.complement))
        elif one.name == "failure" and not steady:
            limits.append((lambda failures: failures[0], one.limit))
        elif one.name == "target_failure" and not steady:
            limits.append((lambda failures: failures[1:].max(initial=0), one.limit))
        elif one.name == "expected_lost" and not steady:
            limits.append((lambda failures: failures[1:].sum(), one.limit))
    return limits


def _shortfall(
    study: Study, judge: SystemJudge, system: Solved, targets: Solved | None, limits: list[_Limit]
) -> Shortfall:
    """For each target the tolerance is a share of the worst one's figure. An undecided requirement is never enough."""
    sampled = judge.is_random or study.settings.method == "simulated"
    tolerance = study.settings.state_tolerance or _WITH_SCATTER * sampled
    connected = np.concatenate([one.value.fails for one in (system, targets) if one])

    def shortfall(least: Floats, most: Floats) -> float:
        if not tolerance:
            return math.inf
        low, high = connected + least, np.minimum(connected + most, 1)
        sizes = np.append(low[0], np.full(len(low) - 1, low[1:].max(initial=0)))
        times = float(((high - low) / np.maximum(tolerance * sizes, _NOTHING if sampled else 1e-300)).max())
        undecided = any(figure(low) <= limit < figure(high) for figure, limit in limits)
        return max(1.001 * times, _UNDECIDED * undecided)

    return shortfall


def _excess(study: Study, judge: SystemJudge, leaves: Pair, shortfall: Shortfall, budget: Budget) -> Estimate:
    sample = study.settings.method == "simulated"
    found = estimate(judge, judge.chances(leaves, budget), shortfall, study.settings.seed, sample, budget)
    if found.doubted and not judge.is_random:
        message = (
            f"the air flow could not be solved in states with a probability of {found.doubted:.2g}, "
            "which widens the bounds by that much; check for extreme lengths and diameters"
        )
        study.report("warning", "not-converged", message)
    return found


def _added(connected: Solved, excess: Estimate, first: int) -> Solved:
    part = slice(first, first + len(connected.value.fails))

    def less(pair: Pair, more: Floats) -> Pair:
        works = pair.works - more[part]
        return Pair(np.where(works > _LAST_DIGITS * more[part], works, 0.0), np.minimum(pair.fails + more[part], 1.0))

    method = max(connected.method, excess.method, key=METHODS.index)
    value = less(connected.value, excess.value)
    if method == "exact":
        return Solved(value, Range(value, value), method)
    best = less(connected.interval.best, excess.low * (1 - ROUNDING))
    worst = less(connected.interval.worst, excess.high * (1 + ROUNDING))
    best = Pair(np.minimum(best.works + _LAST_DIGITS, 1.0), best.fails * (1 - ROUNDING))
    worst = Pair(worst.works, np.minimum(worst.fails * (1 + ROUNDING), 1.0))
    return Solved(value, Range(best, worst), method, excess.stopped or connected.stopped)
