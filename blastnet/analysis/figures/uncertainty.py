"""The spread of the failure figure that comes from small samples."""

from dataclasses import replace

import numpy as np

from blastnet.analysis.result import Result, Uncertainty
from blastnet.analysis.study import Solved, Study
from blastnet.model.items import Tested
from blastnet.solve.budget import Budget, LimitReached
from blastnet.solve.certified.certify import bounded_root
from blastnet.solve.certified.plan import Plan
from blastnet.solve.circuit.reduce import GateList
from blastnet.solve.pair import Floats, Pair

_PRIMES = (2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37)
_FINEST = 1e-4
"""The draws themselves are good to about 1 %, so narrower bounds on each would be wasted."""


def uncertainty(study: Study, result: Result, budget: Budget) -> Result:
    from scipy.special import betainccinv, betaincinv

    circuit, settings = study.circuit(budget), study.settings
    samples = {row: leaf for row, leaf in enumerate(circuit.leaves) if isinstance(leaf, Tested)}
    draws = settings.draws if samples else 1
    budget.need(32 * len(circuit.leaves) * draws)
    works, fails = np.repeat(study.leaves(circuit, budget), draws, axis=-1)
    for (row, sample), levels in zip(samples.items(), _levels(len(samples), draws, settings.seed), strict=True):
        budget.tick()
        bad, good = sample.failed + 0.5, sample.size - sample.failed + 0.5
        works[row], fails[row] = betainccinv(good, bad, levels), betaincinv(bad, good, levels)
    plan = Plan(GateList(circuit.gates), circuit.system, budget)
    certified = bounded_root(plan, Pair(works, fails), settings.tolerance and max(settings.tolerance, _FINEST), budget)
    if certified.answer is None:
        raise LimitReached(certified.stopped or "time-limit")
    solved = Solved.of(certified.answer, certified.stopped)
    study.note_stop("uncertainty", solved.stopped)
    low, high = (_summary(side.fails) for side in solved.interval)
    study.note_bounds(solved.method, uncertainty={key: (low[key], high[key]) for key in low})
    return replace(result, uncertainty=Uncertainty(**_summary(solved.value.fails), draws=draws))


def _levels(dimensions: int, draws: int, seed: int) -> Floats:
    """A shifted Kronecker sequence, turned into ranks so that each part's draws fill equal strata of its law."""
    random = np.random.default_rng(seed)
    points = random.random((dimensions, draws))
    # Beyond a dozen coordinates the sequence is no more even than chance, so the rest stay random.
    steps = np.sqrt(_PRIMES[:dimensions])
    points[: len(steps)] = (points[: len(steps), :1] + np.outer(steps, np.arange(draws))) % 1
    return (points.argsort(axis=1).argsort(axis=1) + 0.5) / draws


def _summary(failures: Floats) -> dict[str, float]:
    p05, p50, p95 = np.quantile(failures, [0.05, 0.5, 0.95], method="hazen").tolist()
    return {"mean": float(failures.mean()), "p05": p05, "p50": p50, "p95": p95}
