"""One model under examination: its circuits, and the one way from a gate to a probability."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Literal

import numpy as np

from blastnet.analysis.result import Chance, Interval, Method
from blastnet.analysis.settings import Settings
from blastnet.model.items import Item, Member, Network, Series
from blastnet.model.limits import limit_message
from blastnet.model.model import Model
from blastnet.model.problems import NotApplicable as NotApplicable
from blastnet.model.problems import Place, Problem
from blastnet.model.walk import present
from blastnet.solve.budget import Budget, EffortSpent, Limit, LimitReached
from blastnet.solve.certified.certify import ROUNDING, WORTH_SIMULATING, Range, root_range
from blastnet.solve.certified.marginals import gate_ranges
from blastnet.solve.certified.plan import Plan
from blastnet.solve.circuit.build import Circuit, Detail, build_circuit
from blastnet.solve.circuit.gates import Gate, Graph, Ladder, Outcome, under
from blastnet.solve.circuit.reduce import GateList
from blastnet.solve.laws.leaves import leaves_at
from blastnet.solve.pair import FAILS, WORKS, Floats, Pair

_BEFORE_SIMULATING = 0.5
"""The share of the time for certain methods, as long as a simulation would do better than they have."""
_ROUGH_SECONDS, _TRIAL_SECONDS = 0.7, 0.25
"""What rough bounds, and a simulation's first trials, may take once the time is up."""
_SAYS_LITTLE = 10


@dataclass(frozen=True)
class Solved:
    """A gate's answer, a column for each thing that it was asked. `others` came with it for nothing."""

    value: Pair
    interval: Range
    method: Method
    stopped: Limit | None = None
    others: dict[int, Range] = field(default_factory=dict)
    rough: dict[int, Range] = field(default_factory=dict)
    """Rough bounds on the gates under it, if it came to those."""

    @staticmethod
    def of(interval: Range, stopped: Limit | None = None, others: dict[int, Range] | None = None) -> "Solved":
        best, worst = interval
        if interval.exact:
            value = Pair(*np.minimum(best, 1.0))
            return Solved(value, Range(value, value), "exact", None, others or {})
        up, down = 1 + ROUNDING, 1 - ROUNDING
        safe = Range(
            Pair(np.minimum(best.works * up, 1.0), best.fails * down),
            Pair(worst.works * down, np.minimum(worst.fails * up, 1.0)),
        )
        return Solved(Pair(*np.minimum(np.add(best, worst) / 2, 1.0)), safe, "bounded", stopped, others or {})

    @staticmethod
    def unknown(stopped: Limit) -> "Solved":
        return Solved.of(Range(WORKS, FAILS), stopped)

    def within(self, certain: "Solved | None") -> "Solved":
        """Held inside bounds that are certain."""
        if certain is None or self.method == "exact":
            return self
        (best, worst), (at_best, at_worst) = self.interval, certain.interval

        def held(pair: Pair) -> Pair:
            return Pair(pair.works.clip(at_worst.works, at_best.works), pair.fails.clip(at_best.fails, at_worst.fails))

        best, worst = held(best), held(worst)
        if self.method == "simulated" and (best.fails == worst.fails).all() and (best.works == worst.works).all():
            # The trials missed the certain bounds altogether, as one run in a hundred may.
            best, worst = certain.interval
        value = held(self.value) if self.method == "simulated" else Pair(*(np.add(best, worst) / 2))
        return replace(self, value=value, interval=Range(best, worst), rough=certain.rough)

    def chance(self, column: int = 0) -> Chance:
        best, worst = self.interval
        return Chance(
            float(self.value.works[column]),
            float(self.value.fails[column]),
            (float(best.fails[column]), float(worst.fails[column])),
            (float(worst.works[column]), float(best.works[column])),
            self.method,
            self.stopped,
        )


def intervals(low: Floats, high: Floats) -> list[Interval]:
    return list(zip(low.tolist(), high.tolist(), strict=True))


class Study:
    """Analyses leave their warnings in `problems`, and the intervals of figures that are not exact in `bounds`."""

    def __init__(self, model: Model, settings: Settings) -> None:
        self.model, self.settings = model, settings
        self.problems: list[Problem] = []
        self.notes: list[Problem] = []
        self.bounds: dict[str, Any] = {}
        self.stopped_by: Limit | None = None
        self.served: dict[bool, tuple[Solved, list[tuple[list[str], Solved]]]] = {}
        """Under cut-offs or air, one listing gives the system and its targets: in the steady state, or not."""
        self._circuits: dict[tuple[Detail, bool], Circuit] = {}

    @cached_property
    def has_cut_offs_or_air(self) -> bool:
        """Whether the file has cut-offs or air, so that connection alone does not answer for it."""
        return self.holds_cut_offs_or_air(*filter(None, [self.model.system]), *self.model.elements.values())

    def holds_cut_offs_or_air(self, *roots: Item) -> bool:
        inside = present(Series(tuple(map(Member, roots))), self.model.definitions)
        return any(isinstance(item, Network) and item.has_cut_offs_or_air for item in inside)

    def circuit(self, budget: Budget, detail: Detail = "plain", by_connection: bool = False) -> Circuit:
        key = detail, by_connection or not self.has_cut_offs_or_air
        if key not in self._circuits:
            self._circuits[key] = build_circuit(self.model, budget, detail, by_connection=key[1])
        return self._circuits[key]

    def leaves(self, circuit: Circuit, budget: Budget) -> Pair:
        return leaves_at(circuit.leaves, np.array([self.model.mission or 0.0]), budget)

    def report(
        self, severity: Literal["error", "warning"], code: str, message: str, place: Place | None = None
    ) -> None:
        file, line, column = place or Place()
        problem = Problem(severity, code, message, file or self.model.path, line, column)
        if (severity == "error" or code not in self.model.allow) and problem not in self.problems:
            self.problems.append(problem)

    def remark(self, code: str, message: str, place: Place | None = None) -> None:
        """A note: it is printed, and fails nothing."""
        file, line, column = place or Place()
        if (
            note := Problem("note", code, message, file or self.model.path, line, column)
        ) not in self.notes and code not in self.model.allow:
            self.notes.append(note)

    def note_stop(self, what: str, stopped: Limit | None) -> None:
        if stopped:
            self.stopped_by = self.stopped_by or stopped
            message = limit_message(stopped, "stopped the work on " + what + " before it met the tolerance")
            self.report("warning", "limit-reached", message)

    def note_bounds(self, method: Method, **bounds: Any) -> None:
        if method != "exact":
            self.bounds |= bounds
            self.bounds["method"] = "simulated" if self.bounds.get("method") == "simulated" else method

    def solve(
        self,
        gates: Sequence[Gate],
        root: int,
        leaves: Pair,
        budget: Budget,
        others: Iterable[int] = (),
        width_of: Callable[[Range], float] = Range.relative_width,
    ) -> Solved:
        """Exact where that is cheap, else certain bounds, and a simulation only if a limit leaves those too wide."""
        if self.settings.method == "simulated":
            return self._simulated(gates, root, leaves, budget, None, _rough(gates, root, leaves, budget))
        try:
            plan = Plan(GateList(gates), root, budget.share(_BEFORE_SIMULATING))
            certified = gate_ranges(plan, others, leaves, self.settings.tolerance, budget, width_of, _BEFORE_SIMULATING)
        except LimitReached as reached:
            found, stopped = None, reached.limit
        else:
            found, stopped = certified.answer, certified.stopped or "time-limit"
            if found and (not certified.stopped or width_of(found[root]) <= WORTH_SIMULATING):
                return Solved.of(found[root], certified.stopped, found)
        if budget.work > budget.most_work:
            raise EffortSpent
        rough = _rough(gates, root, leaves, budget)
        certain = (
            Solved.of(found[root], stopped, found).within(rough) if found else rough and replace(rough, stopped=stopped)
        )
        with suppress(LimitReached):
            left = budget if budget.seconds_left > _TRIAL_SECONDS else Budget(_TRIAL_SECONDS, budget.memory)
            simulated = self._simulated(gates, root, leaves, left, stopped, certain)
            if certain is None or _breadth(simulated) < _breadth(certain) / 2:
                return simulated
        if certain is None:
            raise LimitReached(stopped)
        return certain

    @staticmethod
    def solve_exactly(gates: Sequence[Gate], root: int, leaves: Pair, budget: Budget) -> Pair:
        return root_range(Plan(GateList(gates), root, budget), leaves, 0, {}, budget).best

    def _simulated(
        self,
        gates: Sequence[Gate],
        root: int,
        leaves: Pair,
        budget: Budget,
        stopped: Limit | None,
        certain: Solved | None,
    ) -> Solved:
        """A gate's answer by simulation, held inside `certain`. One that the time limit led to uses it up."""
        from blastnet.solve.simulation.simulate import Length, simulate

        known = certain is not None and certain.interval.relative_width() <= WORTH_SIMULATING
        length: Length = "to the limit" if stopped == "time-limit" else "brief" if known else "usual"
        found = simulate(gates, root, leaves, self.settings.seed, stopped is None, length, budget)
        # The chance of one combination of causes, or of one number of losses, is not monotone, and has no such bounds.
        monotone = _questions(gates, root) <= {"success", "targets"}
        solved = Solved(found.value, found.interval, "simulated", stopped or found.stopped).within(
            certain if monotone else None
        )
        if len(solved.value.fails) == 1 and solved.interval.relative_width() > _SAYS_LITTLE:
            message = (
                "this is too rare for trials to cover every way that it can happen, so the interval is wide, "
                "and the figure inside it is only an estimate"
            )
            self.remark("not-given", message)
        return solved


def _questions(gates: Sequence[Gate], root: int) -> set[str]:
    inside = [gates[index] for index in under(gates, root)]
    asked = {gate.question for gate in inside if isinstance(gate, Graph | Ladder)}
    return {"success", *asked, *("causes" for gate in inside if isinstance(gate, Outcome))}


def _rough(gates: Sequence[Gate], root: int, leaves: Pair, budget: Budget) -> Solved | None:
    from blastnet.solve.rough.bounds import rough_ranges

    if _questions(gates, root) == {"success"}:
        with suppress(LimitReached):
            grace = Budget(max(budget.seconds_left / 2, _ROUGH_SECONDS), budget.memory)
            found = rough_ranges(gates, root, leaves, grace)
            return replace(Solved.of(found[root]), rough=found)
    return None


def _breadth(solved: Solved) -> float:
    best, worst = solved.interval
    return float(np.where(best.fails < worst.works, worst.fails - best.fails, best.works - worst.works).max())
