"""Minimal cut sets, likeliest first."""

from typing import Any

import numpy as np

from blastnet.analysis.labels import labels
from blastnet.analysis.study import Study
from blastnet.solve.budget import Budget
from blastnet.solve.cuts import minimal_cuts
from blastnet.solve.marginals import marginals
from blastnet.solve.reduce import GateList


def cuts(study: Study, budget: Budget) -> dict[str, Any]:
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
    return {"cuts": tuple(names for _, names in listed[:most]), "cuts_truncated": truncated}
