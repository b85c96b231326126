"""Minimal cut sets, likeliest first."""

from dataclasses import replace

import numpy as np

from blastnet.analysis.figures.labels import labels
from blastnet.analysis.result import Result
from blastnet.analysis.study import Study
from blastnet.solve.budget import Budget
from blastnet.solve.certified.marginals import marginals
from blastnet.solve.circuit.reduce import GateList
from blastnet.solve.logic.cuts import minimal_cuts


def cuts(study: Study, result: Result, budget: Budget) -> Result:
    circuit, most = study.circuit(budget, "named"), study.settings.max_cuts
    found = minimal_cuts(circuit.gates, circuit.system, labels(circuit), study.settings.order, budget)
    leaves = study.leaves(circuit, budget)
    figures = marginals(GateList(circuit.gates), found.gates, {}, leaves, study.settings.tolerance, budget)
    with np.errstate(divide="ignore"):
        logs = np.log([figures[gate].worst.fails[0] if gate in figures else 1.0 for gate in found.gates])
    listed = []
    for rows in found.cuts:
        # Rounded, so that cuts of equal chance keep the order of the file.
        unlikeliness = -logs[rows].sum(axis=1).round(10)
        for row in np.lexsort([*rows.T[::-1], unlikeliness])[:most]:
            listed.append((unlikeliness[row], tuple(sorted(found.names[member] for member in rows[row]))))
    listed.sort(key=lambda entry: entry[0])
    truncated = not found.complete or sum(map(len, found.cuts)) > most
    return replace(result, cuts=tuple(names for _, names in listed[:most]), cuts_truncated=truncated)
