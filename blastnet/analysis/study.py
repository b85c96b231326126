"""One model under examination: its circuits, and the one way from a gate to a probability."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal

import numpy as np

from blastnet.analysis.result import Chance, Interval, Method
from blastnet.analysis.settings import Settings
from blastnet.model.items import Item, Member, Network, Series
from blastnet.model.model import Model
from blastnet.model.problems import NotApplicable as NotApplicable
from blastnet.model.problems import Place, Problem
from blastnet.model.walk import present
from blastnet.solve.budget import Budget, Limit, LimitReached
from blastnet.solve.certified.certify import ROUNDING, Range, root_range
from blastnet.solve.certified.marginals import gate_ranges
from blastnet.solve.certified.plan import Plan
from blastnet.solve.circuit.build import Circuit, Detail, build_circuit
from blastnet.solve.circuit.gates import Gate
from blastnet.solve.circuit.reduce import GateList
from blastnet.solve.laws.leaves import leaves_at
from blastnet.solve.pair import FAILS, WORKS, Floats, Pair

_WORTH_SIMULATING = 1e-2
"""Certain bounds that are narrower than this, in relative terms, are better than a simulation would be."""


@dataclass(frozen=True)
class Solved:
    """A gate's answer, a column for each thing that it was asked. `others` came with it for nothing."""

    value: Pair
    interval: Range
    method: Method
    stopped: Limit | None = None
    others: dict[int, Range] = field(default_factory=dict)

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
        self.served: dict[bool, tuple[Solved, list[tuple[list[str], Solved]]]] = {}
        """Under cut-offs or air, one listing gives the system and its targets: in the steady state, or not."""
        self._circuits: dict[tuple[Detail, bool], Circuit] = {}

    @cached_property
    def is_judged(self) -> bool:
        """Whether the file has cut-offs or air, so that connection alone does not answer for it."""
        return self.holds_judged(*filter(None, [self.model.system]), *self.model.elements.values())

    def holds_judged(self, *roots: Item) -> bool:
        inside = present(Series(tuple(map(Member, roots))), self.model.definitions)
        return any(isinstance(item, Network) and item.is_judged for item in inside)

    def circuit(self, budget: Budget, detail: Detail = "plain", by_connection: bool = False) -> Circuit:
        key = detail, by_connection or not self.is_judged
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
            words = stopped.replace("-", " ")
            message = f"the {words} stopped the work on {what} before it met the tolerance; raise --{stopped}"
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
            return self._simulated(gates, root, leaves, budget, None)
        share = budget.share(0.8)
        try:
            plan = Plan(GateList(gates), root, share)
            certified = gate_ranges(plan, others, leaves, self.settings.tolerance, share, width_of)
        except LimitReached as reached:
            found, stopped = None, reached.limit
        else:
            found, stopped = certified.answer, certified.stopped or "time-limit"
            if found and (not certified.stopped or width_of(found[root]) <= _WORTH_SIMULATING):
                return Solved.of(found[root], certified.stopped, found)
        certain = Solved.of(found[root], stopped, found) if found else None
        with suppress(LimitReached):
            simulated = self._simulated(gates, root, leaves, budget, stopped)
            if certain is None or _breadth(simulated) < _breadth(certain):
                return simulated
        if certain is None:
            raise LimitReached(stopped)
        return certain

    @staticmethod
    def solve_exactly(gates: Sequence[Gate], root: int, leaves: Pair, budget: Budget) -> Pair:
        return root_range(Plan(GateList(gates), root, budget), leaves, 0, {}, budget).best

    def _simulated(
        self, gates: Sequence[Gate], root: int, leaves: Pair, budget: Budget, stopped: Limit | None
    ) -> Solved:
        from blastnet.solve.simulation.simulate import simulate

        value, interval = simulate(gates, root, leaves, self.settings.seed, stopped is None, budget)
        return Solved(value, interval, "simulated", stopped)


def _breadth(solved: Solved) -> float:
    best, worst = solved.interval
    return float(np.where(best.fails < worst.works, worst.fails - best.fails, best.works - worst.works).max())
