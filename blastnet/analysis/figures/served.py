"""Failure under cut-offs or air: the exact figure by connection, plus the excess found state by state.

Where each such network shares nothing with the rest, it is a module: it is solved alone, and stands in the blocks round
it as a leaf with bounds. Otherwise the states of all the networks are listed together.
"""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from blastnet.analysis.figures.networks import each_network, served_networks
from blastnet.analysis.figures.steady import Steady
from blastnet.analysis.result import least_sure
from blastnet.analysis.study import NotApplicable, Solved, Study
from blastnet.model.items import Fixed, Item, Layout, Network, Ref
from blastnet.model.metrics import METRICS
from blastnet.solve.budget import Budget
from blastnet.solve.certified.certify import ROUNDING, Range
from blastnet.solve.circuit.build import Circuit, build_circuit
from blastnet.solve.circuit.gates import AllOf, Named, mentions, under
from blastnet.solve.circuit.modules import decompose
from blastnet.solve.pair import Floats, Pair
from blastnet.solve.service.build import WiringBuilder
from blastnet.solve.service.system import SystemEvaluator
from blastnet.solve.states.engine import Estimate, Shortfall, estimate

_WITH_SCATTER = 1e-2
"""The tolerance that stands for 0 where nothing exact can be had."""
_NOTHING = 1e-12
"""A width that will do beside a figure of 0, which no number of trials could prove."""
_UNDECIDED = 2.0
_LAST_DIGITS = 4e-15
"""Reliability here is a difference, so it is known to this much, and not to a share of itself."""

_Limit = tuple[Callable[[Floats], float], float]
"""A requirement's figure, from the failures of the system and the targets, and the most that it may be."""


def has_cut_offs_or_air(layout: Layout) -> bool:
    return isinstance(layout, Network) and layout.has_cut_offs_or_air


def served_system(study: Study, steady: bool, budget: Budget, connected: Solved | None = None) -> Solved:
    """The system's figure under cut-offs or air, at the mission's end or in the `steady` state.

    `connected` is its figure by connection alone, if that is known.
    """
    if steady not in study.served:
        required = [] if steady else [METRICS[requirement.name].analysis for requirement in study.model.requirements]
        with_targets = "targets" in (*study.settings.analyses, *required)
        study.served[steady] = _Service(study, steady).of_system(connected, with_targets, budget)
    return study.served[steady][0]


def served_targets(study: Study, steady: bool, budget: Budget) -> list[tuple[list[str], Solved]]:
    served_networks(study.circuit(budget, by_connection=True))
    if steady not in study.served or not study.served[steady][1]:
        study.served[steady] = _Service(study, steady).of_system(None, True, budget)
    each = study.served[steady][1]
    study.note_stop("the targets", next((solved.stopped for _, solved in each if solved.stopped), None))
    return each


def served_element(study: Study, name: str, connected: Solved, budget: Budget) -> Solved:
    built = WiringBuilder(replace(study.model, system=Ref(name)), has_cut_offs_or_air, budget)
    return _Service(study, False).of_whole(built, connected, [], budget)


class _Service:
    def __init__(self, study: Study, steady: bool) -> None:
        self.study, self.steady, self.settings = study, steady, study.settings

    def of_system(
        self, connected: Solved | None, with_targets: bool, budget: Budget
    ) -> tuple[Solved, list[tuple[list[str], Solved]]]:
        study, limits = self.study, _limits(self.study, self.steady)
        circuit = study.circuit(budget, by_connection=True)
        leaves = self._leaves(circuit, budget)
        connected = connected or study.solve(circuit.gates, circuit.system, leaves, budget.share(0.3))
        layouts, by_connection = [], []
        try:
            if with_targets:
                layouts = [circuit.layouts[network.gate] for network in served_networks(circuit)]
                by_connection = list(each_network(study, leaves, budget.share(0.4)))
        except NotApplicable:
            pass  # The `targets` analysis says why.
        asked = {id(layout) for layout in layouts}
        built = WiringBuilder(study.model, lambda layout: has_cut_offs_or_air(layout) or id(layout) in asked, budget)
        # One listing gives a lone network's targets and the system. Otherwise the system's figure is worked out just as
        # it is when no targets are asked for.
        at_once = len(layouts) == 1 and _stands_alone_in_series(built)
        system = connected if at_once else self.of_whole(built, connected, limits, budget.share(1 / (1 + len(layouts))))
        found = []
        for place, (layout, (names, targets)) in enumerate(zip(layouts, by_connection, strict=True)):
            gate = next(gate for gate, wired in built.wired.items() if wired.layout is layout)
            share = budget.share(1 / (len(layouts) - place))
            excess = self._excess(built, gate, [connected, targets], self.settings.state_tolerance, limits, share)
            system = _added(connected, excess, 0) if at_once else system
            found.append((names, _added(targets, excess, 1)))
        return system, found

    def of_whole(self, built: WiringBuilder, connected: Solved, limits: list[_Limit], budget: Budget) -> Solved:
        """The figure of what `built` has as its system."""
        if self.settings.method == "auto" and (modules := _modules(built)):
            return self._from_modules(built.model.system, modules, limits, budget)
        excess = self._excess(built, None, [connected], self.settings.state_tolerance, limits, budget)
        return _added(connected, excess, 0)

    def _from_modules(self, root: Item | None, modules: list[Layout], limits: list[_Limit], budget: Budget) -> Solved:
        """The blocks are monotone, so the modules' bounds give the whole's. If those are too wide, as where several
        modules must all fail, each is solved again more closely."""
        tolerance = self.settings.state_tolerance
        while True:
            figures = [
                self._module(network, tolerance, number, budget.share(0.9 / (len(modules) - number)))
                for number, network in enumerate(modules)
            ]
            whole = self._with_leaves(root, modules, figures, budget)
            sampled = whole.method == "simulated"
            shortfall = _shortfall(np.zeros(1), self.settings.state_tolerance, sampled, limits)
            times = shortfall(whole.interval.best.fails, whole.interval.worst.fails)
            tolerance = (tolerance or _WITH_SCATTER * sampled) / max(1.2 * times, 2)
            if times <= 1 or whole.stopped or tolerance < _NOTHING or all(own.method == "exact" for own in figures):
                return whole

    def _module(self, network: Layout, tolerance: float, number: int, budget: Budget) -> Solved:
        alone = replace(self.study.model, system=network)
        circuit = build_circuit(alone, budget, by_connection=True)
        connected = self.study.solve(circuit.gates, circuit.system, self._leaves(circuit, budget), budget.share(0.3))
        built = WiringBuilder(alone, has_cut_offs_or_air, budget)
        return _added(connected, self._excess(built, None, [connected], tolerance, [], budget, number), 0)

    def _with_leaves(self, root: Item | None, modules: list[Layout], figures: list[Solved], budget: Budget) -> Solved:
        def solve(pairs: list[Pair]) -> Solved:
            leaves = (Fixed(float(pair.fails[0]), float(pair.works[0])) for pair in pairs)
            stand_ins = dict(zip(map(id, modules), leaves, strict=True))
            model = replace(self.study.model, system=root)
            circuit = build_circuit(model, budget, by_connection=True, stand_ins=stand_ins)
            return self.study.solve(circuit.gates, circuit.system, self._leaves(circuit, budget), budget.share(0.5))

        middle = solve([figure.value for figure in figures])
        if all(figure.method == "exact" for figure in figures):
            return middle
        best, worst = (solve([figure.interval[side] for figure in figures]) for side in (0, 1))
        every = [*figures, middle, best, worst]
        safe = Solved.of(Range(best.interval.best, worst.interval.worst))
        method = least_sure(solved.method for solved in every)
        stopped = next((solved.stopped for solved in every if solved.stopped), None)
        return Solved(middle.value if method == "simulated" else safe.value, safe.interval, method, stopped)

    def _leaves(self, circuit: Circuit, budget: Budget) -> Pair:
        return Steady(self.study.model, circuit, budget).leaves if self.steady else self.study.leaves(circuit, budget)

    def _excess(
        self,
        built: WiringBuilder,
        asked: int | None,
        connected: list[Solved],
        tolerance: float,
        limits: list[_Limit],
        budget: Budget,
        stream: int = 0,
    ) -> Estimate:
        """`connected` has the system's figure by connection, and then that of the targets that are `asked` about."""
        judge = SystemEvaluator(built, built.system, asked, budget)
        sample = self.settings.method == "simulated"
        failures = np.concatenate([solved.value.fails for solved in connected])
        shortfall = _shortfall(failures, tolerance, judge.is_random or sample, limits)
        chances = judge.chances(self._leaves(built.circuit(), budget), budget)
        found = estimate(judge, chances, shortfall, self.settings.seed + stream, sample, budget)
        if found.doubted and not judge.is_random:
            message = (
                f"the air flow could not be solved in states with a probability of {found.doubted:.2g}, "
                "which widens the bounds by that much; check for extreme lengths and diameters"
            )
            self.study.report("warning", "not-converged", message)
        for wired in built.wired.values():
            if wired.wiring.has_shed:
                message = "consumers are shut off by their `shed` class in some states, and that is taken never to fail"
                self.study.remark("shedding", message, wired.wiring.network.place)
        return found


def _stands_alone_in_series(built: WiringBuilder) -> bool:
    """Whether the system has one copy of one wired network, with nothing but series blocks round it."""
    order = under(built.gates, built.system)
    networks = [index for index in order if index in built.wired]
    if len(networks) != 1 or mentions(built.gates, order)[networks[0]] > 1:
        return False
    above = set(networks)
    for index in order:
        if any(child in above for child, _ in built.gates[index].inputs):
            above.add(index)
    return all(isinstance(built.gates[index], AllOf | Named) for index in above)


def _modules(built: WiringBuilder) -> list[Layout]:
    """The networks under cut-offs or air, if none shares anything with the rest and it pays to solve them apart."""
    gates = [index for index in under(built.gates, built.system) if index in built.wired]
    networks = {index: layout for index in gates if has_cut_offs_or_air(layout := built.wired[index].layout)}
    if _stands_alone_in_series(built) or not networks.keys() <= set(decompose(built.gates, built.system).closed):
        return []
    return list({id(layout): layout for layout in networks.values()}.values())


def _limits(study: Study, steady: bool) -> list[_Limit]:
    figures: dict[str | None, Callable[[Floats], float]] = {
        "unavailability" if steady else "failure": lambda failures: failures[0]
    }
    if not steady:
        figures["target_failure"] = lambda failures: failures[1:].max(initial=0)
        figures["expected_lost"] = lambda failures: failures[1:].sum()
    risks = ((METRICS[requirement.name].risk, requirement.allowed) for requirement in study.model.requirements)
    return [(figures[risk], allowed) for risk, allowed in risks if risk in figures]


def _shortfall(connected: Floats, tolerance: float, sampled: bool, limits: list[_Limit]) -> Shortfall:
    """A function of bounds that says how many times too wide they still are.

    A target's tolerance is a share of the worst target's figure. Bounds that leave a requirement undecided are always
    too wide.
    """
    tolerance = tolerance or _WITH_SCATTER * sampled

    def shortfall(least: Floats, most: Floats) -> float:
        if not tolerance:
            return math.inf
        low, high = connected + least, np.minimum(connected + most, 1)
        sizes = np.append(low[0], np.full(len(low) - 1, low[1:].max(initial=0)))
        times = float(((high - low) / np.maximum(tolerance * sizes, _NOTHING if sampled else 1e-300)).max())
        undecided = any(figure(low) <= limit < figure(high) for figure, limit in limits)
        return max(1.001 * times, _UNDECIDED * undecided)

    return shortfall


def _added(connected: Solved, excess: Estimate, first: int) -> Solved:
    part = slice(first, first + len(connected.value.fails))

    def less(pair: Pair, more: Floats) -> Pair:
        works = pair.works - more[part]
        return Pair(np.where(works > _LAST_DIGITS * more[part], works, 0.0), np.minimum(pair.fails + more[part], 1.0))

    method = least_sure((connected.method, excess.method))
    value = less(connected.value, excess.value)
    if method == "exact":
        return Solved(value, Range(value, value), method)
    best = less(connected.interval.best, excess.low * (1 - ROUNDING))
    worst = less(connected.interval.worst, excess.high * (1 + ROUNDING))
    best = Pair(np.minimum(best.works + _LAST_DIGITS, 1.0), best.fails * (1 - ROUNDING))
    worst = Pair(worst.works, np.minimum(worst.fails * (1 + ROUNDING), 1.0))
    return Solved(value, Range(best, worst), method, excess.stopped or connected.stopped)
