"""Minimal cut sets, likeliest first, and the single points of failure among them."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from blastnet.analysis.figures.labels import labels
from blastnet.analysis.figures.networks import asking, served_networks
from blastnet.analysis.result import Result
from blastnet.analysis.study import NotApplicable, Study
from blastnet.model.items import Fixed
from blastnet.model.layouts import target_names
from blastnet.solve.budget import Budget, LimitReached
from blastnet.solve.certified.marginals import marginals
from blastnet.solve.circuit.constants import ONE, failures_needed
from blastnet.solve.circuit.reduce import GateList
from blastnet.solve.logic.cuts import minimal_cuts, single_effects

_TARGETS_NAMED = 5
_FOR_RANKING = 1e-4


@dataclass(frozen=True)
class SinglePoint:
    """One thing whose failure alone fails the system. `lost` counts the targets it takes; `targets` names a few."""

    name: str
    failure: float
    lost: int | None
    targets: tuple[str, ...]


class _Search:
    def __init__(self, study: Study, order: int, budget: Budget) -> None:
        self.circuit = circuit = study.circuit(budget, "named")
        self.leaves, self.budget = study.leaves(circuit, budget), budget
        self.needed = failures_needed(circuit.gates, circuit.leaves, self.leaves)
        self.found = minimal_cuts(circuit.gates, circuit.system, labels(circuit), self.needed, order, budget)

    def failures(self, members: Sequence[int]) -> list[float]:
        """The failure of each of these members of cuts. It is 1 where a limit stopped the work."""
        sources = [self.found.sources[member] for member in members]
        gates = [source for source in sources if isinstance(source, int)]
        figures = marginals(GateList(self.circuit.gates), gates, {}, self.leaves, _FOR_RANKING, self.budget)
        return [
            source.fails
            if isinstance(source, Fixed)
            else float(figures[source].worst.fails[0])
            if source in figures
            else 1.0
            for source in sources
        ]


def cuts(study: Study, result: Result, budget: Budget) -> Result:
    search, most = _Search(study, study.settings.order, budget), study.settings.max_cuts
    found = search.found
    with np.errstate(divide="ignore"):
        logs = np.log(search.failures(range(len(found.names))))
    listed = []
    for rows in found.cuts:
        # Rounded, so that cuts of equal chance keep the order of the file.
        unlikeliness = -logs[rows].sum(axis=1).round(10)
        for row in np.lexsort([*rows.T[::-1], unlikeliness])[:most]:
            listed.append((unlikeliness[row], tuple(sorted(found.names[member] for member in rows[row]))))
    listed.sort(key=lambda entry: entry[0])
    truncated = not found.complete or sum(map(len, found.cuts)) > most
    return replace(result, cuts=tuple(names for _, names in listed[:most]), cuts_truncated=truncated)


def single_points(study: Study, budget: Budget) -> tuple[SinglePoint, ...]:
    """The cuts of one that hold no spare of their own: two detonators in a hole are a cut, but no single point.

    Those that lose the most come first. A system that always fails has none.
    """
    search = _Search(study, 1, budget)
    circuit, found, needed = search.circuit, search.found, search.needed
    alone = found.cuts[0].ravel().tolist() if found.cuts else []
    members = [member for member in alone if isinstance(gate := found.sources[member], Fixed) or needed[gate] == ONE]
    lost: list[tuple[int | None, tuple[str, ...]]] = [(None, ())] * len(members)
    # The single points stand without their targets.
    with suppress(NotApplicable, LimitReached):
        (network, _), *others = served_networks(circuit)
        if members and not others:
            names, gates = target_names(circuit.layouts[network]), asking(circuit, network, "targets")
            effects = single_effects(gates, circuit.system, needed, members, len(found.names), budget)
            lost = [(int(row.sum()), tuple(names[t] for t in np.flatnonzero(row)[:_TARGETS_NAMED])) for row in effects]
    points = [
        SinglePoint(found.names[member], failure, *effect)
        for member, failure, effect in zip(members, search.failures(members), lost, strict=True)
    ]
    return tuple(sorted(points, key=lambda point: (-(point.lost or 0), -point.failure)))
