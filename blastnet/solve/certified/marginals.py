"""The probability of each of many gates, for one set of figures."""

from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress

import numpy as np

from blastnet.solve.budget import Budget, LimitReached
from blastnet.solve.certified.certify import Certified, Range, certify, runs
from blastnet.solve.certified.plan import Plan
from blastnet.solve.certified.run import Memo
from blastnet.solve.circuit.gates import Leaf, Named, under
from blastnet.solve.circuit.reduce import GateList
from blastnet.solve.pair import Pair


def gate_ranges(
    plan: Plan,
    wanted: Iterable[int],
    leaves: Pair,
    tolerance: float,
    budget: Budget,
    width_of: Callable[[Range], float] = Range.relative_width,
    while_wide: float = 1.0,
) -> Certified[dict[int, Range]]:
    """The root's range, within `tolerance`, and those of the `wanted` gates that come with it."""
    memo: Memo = {}
    indexes = list(wanted)

    def attempt(threshold: float, share: Budget) -> dict[int, Range]:
        best, worst = runs(plan, leaves, threshold, memo, share)
        found = {}
        for index in (*indexes, plan.root):
            if index in best.values:
                optimistic, pessimistic = best.values[index], worst.values[index]
                same = best is worst or (index != plan.root and np.array_equal(optimistic, pessimistic))
                found[index] = Range(optimistic, optimistic if same else pessimistic)
        return found

    return certify(attempt, lambda found: width_of(found[plan.root]), tolerance, budget, while_wide)


def marginals(
    gates: GateList, wanted: Iterable[int], known: Mapping[int, Range], leaves: Pair, tolerance: float, budget: Budget
) -> dict[int, Range]:
    """`known`, and the other wanted gates, each on a plan that also answers for those under it.

    A gate is left out if a limit comes before any answer.
    """
    found = dict(known)
    missing = set(wanted) - found.keys()
    for index in sorted(missing, reverse=True):
        if index in found:
            continue
        gate = gates.gates[index]
        while isinstance(gate, Named):
            gate = gates.gates[gate.inputs[0][0]]
        if isinstance(gate, Leaf):
            value = leaves.at(gate.row)
            found[index] = Range(value, value)
            continue
        with suppress(LimitReached):
            budget.tick()
            plan = Plan(gates, index, budget)
            asked = missing.intersection(under(gates.gates, index))
            for other, value_range in (gate_ranges(plan, asked, leaves, tolerance, budget).answer or {}).items():
                found.setdefault(other, value_range)
    return found
