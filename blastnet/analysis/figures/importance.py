"""How much each element, link, node and part matters."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from blastnet.analysis.figures.forcing import Forcing, forcing
from blastnet.analysis.figures.labels import labels
from blastnet.analysis.result import Contributor, Importance, PartImportance, Result
from blastnet.analysis.study import Study
from blastnet.solve.budget import Budget
from blastnet.solve.circuit.build import Circuit
from blastnet.solve.circuit.gates import Named, under
from blastnet.solve.pair import Floats

_MEASURES = ("birnbaum", "criticality", "raw", "rrw")


class Weighing:
    """Every named gate's measures, as (measure, least or most, gate), from one reverse pass."""

    def __init__(self, study: Study, budget: Budget) -> None:
        self.study = study
        self.circuit: Circuit = study.circuit(budget, "named")
        gates = self.circuit.gates
        self.labels = {gate: name for name, gate in self.circuit.elements.items()} | labels(self.circuit)
        everything = dict.fromkeys([*under(gates, self.circuit.system), *self.labels])
        self.named = {index: gate for index in everything if isinstance(gate := gates[index], Named) and gate.name}
        self.column = {index: column for column, index in enumerate(self.named)}
        leaves = study.leaves(self.circuit, budget)
        self.forcing, self.stopped = forcing(self.circuit, list(self.named), leaves, study.settings.tolerance, budget)
        self.measures = _measures(self.forcing)

    def of_parts(self) -> dict[str, Floats]:
        """The first two measures, summed over each part's copies."""
        sums: dict[str, Floats] = {}
        for index, gate in self.named.items():
            if gate.kind == "part" and index not in self.forcing.unforced:
                column = self.column[index]
                sums[gate.name] = sums.get(gate.name, 0.0) + self.measures[:2, :, column] * self.forcing.copies[column]
        return sums

    def added_to(self, result: Result) -> Result:
        columns = [self.column[index] for index in self.labels]
        each = np.moveaxis(self.measures[..., columns], -1, 0)
        parts = self.of_parts()
        self.study.note_stop("importance", self.stopped)
        if any(self.named[index].kind == "part" for index in self.forcing.unforced & self.named.keys()):
            message = "parts that hold shared elements have too many copies to force, and are not in part_importance"
            self.study.report("warning", "analysis-skipped", message)
        if not self.forcing.exact:
            self.study.note_bounds(
                "bounded",
                importance={name: _bounds(measures) for name, measures in zip(self.labels.values(), each, strict=True)},
                part_importance={name: _bounds(measures) for name, measures in parts.items()},
            )
        middles = each.mean(axis=2).tolist()
        return replace(
            result,
            importance={
                name: Importance(row[0], *map(_defined, row[1:]))
                for name, row in zip(self.labels.values(), middles, strict=True)
            },
            part_importance={
                name: PartImportance(float(measures[0].mean()), _defined(float(measures[1].mean())))
                for name, measures in parts.items()
            },
        )

    def contributors(self, count: int) -> tuple[Contributor, ...]:
        """The innermost named things first, since they are what can be bought better; then links and nodes."""
        gates = self.circuit.gates
        holds_name: set[int] = set()
        for index in under(gates, self.circuit.system):
            if any(child in holds_name or child in self.named for child, _ in gates[index].inputs):
                holds_name.add(index)
        shares = self.measures[1].mean(axis=0) * self.forcing.copies
        totals: list[dict[tuple[str, str], float]] = [{}, {}]
        for index, gate in self.named.items():
            if index not in holds_name or gate.kind in ("link", "node"):
                key, level = (self.labels.get(index, gate.name), gate.kind), totals[index in holds_name]
                level[key] = level.get(key, 0.0) + float(shares[self.column[index]])
        ranked = [
            Contributor(name, kind, share)
            for level in totals
            for (name, kind), share in sorted(level.items(), key=lambda entry: -entry[1])
            if share > 1e-9
        ]
        return tuple(sorted(ranked[:count], key=lambda contributor: -contributor.criticality))


def importance(study: Study, result: Result, budget: Budget) -> Result:
    return Weighing(study, budget).added_to(result)


def _measures(found: Forcing) -> Floats:
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        criticality = found.birnbaum * found.own / found.failure[::-1]
        return np.array(
            [found.birnbaum, criticality, found.if_fails / found.failure[::-1], found.failure / found.if_works[::-1]]
        )


def _defined(figure: float) -> float | None:
    return None if math.isnan(figure) else figure


def _bounds(measures: Floats) -> dict[str, Any]:
    return {name: tuple(ends) for name, ends in zip(_MEASURES, measures.tolist(), strict=False)}
