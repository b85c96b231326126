"""The system's failure when one thing alone is made to fail or to work, for everything at once."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from blastnet.solve.budget import Budget, Limit, LimitReached
from blastnet.solve.certified.certify import certify, ratio, runs
from blastnet.solve.certified.critical import criticality_by_diagram
from blastnet.solve.certified.plan import Plan
from blastnet.solve.certified.run import Memo, Run
from blastnet.solve.circuit.build import Circuit
from blastnet.solve.circuit.reduce import GateList
from blastnet.solve.pair import Floats, Pair

_ROUNDING, _FEW_DIGITS_LEFT, _NO_DIGITS_LEFT = 1e-14, 1e-5, 1e-8
"""As shares of the figures that are subtracted."""
_SECONDS = 1.0


@dataclass(frozen=True)
class Forcing:
    """Each array has a first axis for the least and the most that its figure can be, and then one for the gates.

    `if_fails`, `if_works` and their difference `birnbaum` are means over a gate's `copies`; `own` is its own failure.
    `unforced` gates lie in a decision diagram too often to be forced, and have no figures. `subtracted` is the size of
    the two figures whose difference `birnbaum` is.
    """

    failure: Floats
    own: Floats
    if_fails: Floats
    if_works: Floats
    birnbaum: Floats
    copies: Floats
    unforced: set[int]
    exact: bool
    subtracted: Floats

    def width(self) -> float:
        if self.exact:
            return 0.0
        spread = np.maximum(np.diff(self.if_fails, axis=0), np.diff(self.if_works, axis=0))[0]
        return max(ratio(spread, self.if_fails[0]), ratio(np.diff(self.failure, axis=0)[0], self.failure[0]))


def forcing(
    circuit: Circuit, wanted: Sequence[int], leaves: Pair, tolerance: float, budget: Budget
) -> tuple[Forcing, Limit | None]:
    listed = GateList(circuit.gates)
    plan = Plan(listed, circuit.system, budget)
    memo: Memo = {}

    def attempt(threshold: float, share: Budget) -> Forcing:
        best, worst = runs(plan, leaves, threshold, memo, share)
        sides = [_outcomes(best, wanted)]
        if best.dropped and worst is best:
            worst = Run(plan, leaves, threshold, False, memo, share)
            worst.upward()
        sides.append(sides[0] if worst is best else _outcomes(worst, wanted))
        outcomes = np.array([outcome for outcome, _ in sides])
        (works_if_works, if_works), (works_if_fails, if_fails) = np.moveaxis(outcomes, (2, 3), (0, 1))
        # Subtract on whichever side is the smaller.
        birnbaum = np.where(
            if_fails[1] < works_if_works[0], if_fails - if_works[::-1], works_if_works[::-1] - works_if_fails
        ).clip(0)
        # A gate that was reduced away cannot matter, so its own figure is not needed.
        own = [[run.values[g].fails[0] if g in run.values else 0.0 for g in wanted] for run in (best, worst)]
        failure = np.array([run.values[plan.root].fails for run in (best, worst)])
        entangled = {index for method in plan.methods.values() for index in method.entangled}
        unforced = entangled.difference(best.sums)
        subtracted = np.minimum(if_fails[1], works_if_works[0]) * [gate in best.sums for gate in wanted]
        return Forcing(
            failure, np.array(own), if_fails, if_works, birnbaum, sides[0][1], unforced, worst is best, subtracted
        )

    certified = certify(attempt, Forcing.width, tolerance, budget)
    if certified.answer is None:
        raise LimitReached(certified.stopped or "time-limit")
    return _without_cancellation(certified.answer, circuit, wanted, leaves, budget), certified.stopped


def _without_cancellation(
    found: Forcing, circuit: Circuit, wanted: Sequence[int], leaves: Pair, budget: Budget
) -> Forcing:
    """A Birnbaum that is tiny beside the two figures whose difference it is, is worked out anew, or else bounded."""
    birnbaum, rounding = found.birnbaum.copy(), _ROUNDING * found.subtracted
    doubtful = np.flatnonzero(birnbaum[1] < _FEW_DIGITS_LEFT * found.subtracted)
    if found.exact and len(doubtful):
        try:
            gates = [wanted[column] for column in doubtful.tolist()]
            sums = criticality_by_diagram(circuit.gates, circuit.system, set(gates), leaves, budget.effort(_SECONDS))
            birnbaum[:, doubtful] = [sums[gate] for gate in gates] / found.copies[doubtful]
            return replace(found, birnbaum=birnbaum)
        except LimitReached:
            budget.keep_time()
    lost = birnbaum[1] < _NO_DIGITS_LEFT * found.subtracted
    birnbaum[:, lost] = (birnbaum + np.array([-rounding, rounding]))[:, lost].clip(0)
    return replace(found, birnbaum=birnbaum, exact=found.exact and not lost.any())


def _outcomes(run: Run, wanted: Sequence[int]) -> tuple[Floats, Floats]:
    sums, copies = run.downward()
    unforced = np.array([run.values[run.plan.root]] * 2)
    counts = np.array([copies.get(gate, 1.0) for gate in wanted])
    outcomes = np.array([sums.get(gate, unforced) for gate in wanted]).reshape(-1, 2, 2)
    return outcomes / counts[:, None, None], counts
