"""The fewest independent routes to any target, and an error for each target that has fewer than are required."""

import math

from blastnet.analysis.result import Figure, Result
from blastnet.analysis.study import Study
from blastnet.model.routes import route_report
from blastnet.model.sentences import TARGET, Sentence
from blastnet.model.suggest import listed
from blastnet.solve.budget import Budget

_EXPLAINED, _NAMED = 20, 200


def routes(study: Study, result: Result, budget: Budget) -> Result:
    required = next(requirement for requirement in study.model.requirements if requirement.name == "routes")
    report = route_report(study.model, int(required.limit))
    for target, count, hangs_on in report.short[:_EXPLAINED]:
        held = f"; it hangs on {listed(hangs_on)}" if hangs_on else ""
        has = "1 independent route" if count == 1 else f"{count} independent routes"
        message = Sentence(TARGET, f" {target!r} has {has}, not {required.limit:g}{held}; tie it in from another side")
        study.report("error", "routes-short", message, required.place)
    if others := [short.target for short in report.short[_EXPLAINED:]]:
        study.report(
            "error", "routes-short", f"{len(others)} more fall short: {listed(others, _NAMED)}", required.place
        )
    return result.with_metric("routes", Figure.exact(math.inf if report.least is None else report.least))
