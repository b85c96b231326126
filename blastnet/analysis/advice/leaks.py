"""The note that a figure is mostly the work of `leak` items, which know nothing of make-up air."""

import math
from dataclasses import replace

from blastnet.analysis.advice.doubling import is_leak
from blastnet.analysis.advice.trials import Evaluate, Trials
from blastnet.analysis.result import Chance, Result
from blastnet.analysis.study import Study
from blastnet.model.items import Timed
from blastnet.model.laws import Exponential
from blastnet.model.rewriting import rewritten
from blastnet.model.walk import present
from blastnet.solve.budget import Budget

_SECONDS = 1.5


def note_leaks(study: Study, result: Result, budget: Budget, evaluate: Evaluate) -> None:
    model = study.model
    leaks = [item for item in present(model.system, model.definitions) if isinstance(item, Timed) and is_leak(item)]
    if not leaks or not result.system:
        return
    tight = rewritten(
        replace(model, requirements=()),
        lambda _, __, item: replace(item, law=Exponential(0.0)) if isinstance(item, Timed) and is_leak(item) else item,
    )
    found = Trials(model, result, study.settings, budget.effort(_SECONDS), evaluate).of(tight, "failure")
    if found and (without := found.result.system) and _risk(without, 1) < _risk(result.system, 0) / 2:
        left = f"{without.failure:.3g}" if without.method == "exact" else f"about {without.failure:.2g}"
        message = (
            f"`leak` items are the main cause of this figure: without them the failure is {left}. A `leak` item is "
            "an index of tightness, as if no compressor made the air up; to judge the pressure that arrives, give a "
            "network `air`, and its nodes a `leak` flow"
        )
        study.remark("leak-index", message, leaks[0].place)


def _risk(chance: Chance, end: int) -> float:
    """The least or the most that -ln(reliability) can be. Unlike the failure, it does not stop growing at 1."""
    failure, reliability = chance.failure_bounds[end], chance.reliability_bounds[1 - end]
    return -math.log1p(-failure) if failure < 0.5 else -math.log(reliability) if reliability else math.inf
