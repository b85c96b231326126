"""Mean time to failure."""

import math
from dataclasses import replace

from blastnet.analysis.result import Life, Result
from blastnet.analysis.study import Study
from blastnet.solve.budget import Budget, LimitReached
from blastnet.solve.certified.certify import certify
from blastnet.solve.certified.life import mean_time
from blastnet.solve.certified.plan import Plan
from blastnet.solve.circuit.reduce import GateList

_ACCURACY = 1e-7


def life(study: Study, result: Result, budget: Budget) -> Result:
    circuit = study.circuit(budget)
    plan = Plan(GateList(circuit.gates), circuit.system, budget)
    tolerance = study.settings.tolerance
    certified = certify(
        lambda threshold, share: mean_time(plan, circuit.leaves, threshold, share),
        lambda found: 0.0 if found.low == found.high else found.high / found.low - 1 if found.low else math.inf,
        tolerance if tolerance > 1e-6 else min(tolerance, _ACCURACY),
        budget,
    )
    if certified.answer is None or (certified.answer.low < certified.answer.high == math.inf):
        raise LimitReached(certified.stopped or "time-limit")
    low, high = certified.answer
    study.note_stop("the mean life", certified.stopped)
    study.note_bounds("exact" if low == high else "bounded", life={"mttf_h": (low, high)})
    return replace(result, life=Life((low + high) / 2))
