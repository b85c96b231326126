"""Many variants of one model. Those with the same structure share a plan, and are solved as columns of one batch."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from blastnet.analysis.evaluation import evaluate_model, verdict_of
from blastnet.analysis.requirements import judgements
from blastnet.analysis.result import Chance, Result, worst
from blastnet.analysis.settings import Settings
from blastnet.analysis.study import Solved, Study
from blastnet.model.model import Model
from blastnet.solve.budget import Budget, LimitReached
from blastnet.solve.certified.certify import bounded_root
from blastnet.solve.certified.plan import Plan
from blastnet.solve.circuit.gates import Gate
from blastnet.solve.circuit.reduce import GateList
from blastnet.solve.pair import Pair

_STRUCTURES_KEPT = 8


def evaluate_many(models: Sequence[Model], settings: Settings, budget: Budget) -> list[Result]:
    """Verdicts and the figures that they rest on; elements and causes may be left out."""
    chances = _system_chances(models, settings, budget.share(0.8))
    results = []
    for number, model in enumerate(models):
        if number not in chances:
            share = budget.share(min(1.0, 4 / (len(models) - number)))
            results.append(evaluate_model(model, settings, share, advise=False))
            continue
        result = Result(model.path, model.name, "undecided", model.problems, chances[number], notes=model.notes)
        judged = judgements(Study(model, settings), result)
        verdict = worst([*(one.verdict for one in judged), verdict_of(model.problems, settings.strict)])
        results.append(replace(result, verdict=verdict, requirements=judged))
    return results


def _system_chances(models: Sequence[Model], settings: Settings, budget: Budget) -> dict[int, Chance]:
    chances: dict[int, Chance] = {}
    if settings.analyses or settings.method != "auto":
        return chances
    groups: list[tuple[tuple[Gate, ...], int, dict[int, Pair]]] = []

    def solve(gates: tuple[Gate, ...], root: int, columns: dict[int, Pair]) -> None:
        leaves = Pair(*np.concatenate(list(columns.values()), axis=-1))
        certified = bounded_root(Plan(GateList(gates), root, budget), leaves, settings.tolerance, budget)
        if certified.answer and not certified.stopped:
            solved = Solved.of(certified.answer)
            chances.update((number, solved.chance(column)) for column, number in enumerate(columns))

    with suppress(LimitReached):
        for number, model in enumerate(models):
            simple = all(one.name in ("reliability", "failure") for one in model.requirements)
            if not simple or model.hazards or not model.system:
                continue
            study = Study(model, settings)
            circuit = study.circuit(budget)
            group = next((one for one in groups if one[1] == circuit.system and one[0] == circuit.gates), None)
            if group is None:
                groups.append(group := (circuit.gates, circuit.system, {}))
            group[2][number] = study.leaves(circuit, budget)
            if len(groups) > _STRUCTURES_KEPT:
                solve(*groups.pop(0))
        for group in groups:
            solve(*group)
    return chances
