"""Each target's chance of being lost."""

from dataclasses import replace

import numpy as np

from blastnet.analysis.figures.networks import each_network
from blastnet.analysis.result import Method, Result
from blastnet.analysis.study import Study, intervals
from blastnet.solve.budget import Budget


def targets(study: Study, result: Result, budget: Budget) -> Result:
    names: list[str] = []
    columns = []
    methods: set[Method] = set()
    if study.is_judged:
        from blastnet.analysis.figures.served import served_targets

        each = served_targets(study, False, budget)
    else:
        each = list(each_network(study, study.leaves(study.circuit(budget), budget), budget))
    for own, solved in each:
        names += own
        columns.append(np.array([solved.value.fails, solved.interval.best.fails, solved.interval.worst.fails]))
        methods.add(solved.method)
    failure, low, high = np.concatenate(columns, axis=1)
    if methods != {"exact"}:
        study.note_bounds(
            "simulated" if "simulated" in methods else "bounded",
            targets=dict(zip(names, intervals(low, high), strict=True)),
            expected_lost=(float(low.sum()), float(high.sum())),
        )
    return replace(result, targets=dict(zip(names, failure.tolist(), strict=True)), expected_lost=float(failure.sum()))
