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
from blastnet.model.contents import networks_of
from blastnet.model.metrics import METRICS
from blastnet.model.model import Model
from blastnet.solve.budget import Budget, LimitReached
from blastnet.solve.certified.certify import bounded_root
from blastnet.solve.certified.plan import Plan
from blastnet.solve.circuit.gates import Gate
from blastnet.solve.circuit.reduce import GateList
from blastnet.solve.pair import Pair

_STRUCTURES_KEPT = 8
_TIMES_AN_EVEN_SHARE = 4
_SHARE_IN_A_SEARCH = 0.1
_SHARE_FOR_BATCHES = 0.8


def is_slow_to_evaluate(model: Model) -> bool:
    """Whether its verdict comes from states that are evaluated or sampled one by one, which may take seconds."""
    return any(requirement.name == "out_of_sequence" for requirement in model.requirements) or any(
        network.has_cut_offs_or_air for network in networks_of(model)
    )


def evaluate_many(
    models: Sequence[Model], settings: Settings, budget: Budget, one_of_many: bool = False
) -> list[Result]:
    """Verdicts and the figures that they rest on; elements and causes may be left out.

    Each model first gets a share of the effort, so that a hard one does not starve the rest, and then what time is
    left. In a search, where each is `one_of_many`, a slow one that its share has not decided stays undecided.
    """
    chances = _system_chances(models, settings, budget)
    results, unfinished = [], []
    for number, model in enumerate(models):
        if number not in chances:
            final = one_of_many and is_slow_to_evaluate(model)
            share = _SHARE_IN_A_SEARCH if final else _TIMES_AN_EVEN_SHARE / len(models)
            allowed = budget.effort(share * settings.time_limit) if share < 1 else budget
            results.append(evaluate_model(model, settings, allowed, advise=False))
            unfinished += [number] * (allowed.work > allowed.most_work and not final)
            continue
        result = Result(model.path, model.name, "undecided", model.problems, chances[number], notes=model.notes)
        judged = judgements(model, result)
        verdict = worst([*(judgement.verdict for judgement in judged), verdict_of(model.problems, settings.strict)])
        results.append(replace(result, verdict=verdict, requirements=judged))
    for number in unfinished:
        if budget.seconds_left > 0:
            again = evaluate_model(models[number], settings, budget, advise=False)
            results[number] = again if budget.seconds_left > 0 or again.verdict != "undecided" else results[number]
    return results


def _system_chances(models: Sequence[Model], settings: Settings, budget: Budget) -> dict[int, Chance]:
    chances: dict[int, Chance] = {}
    if settings.analyses or settings.out or settings.method != "auto":
        return chances
    budget = budget.effort(_SHARE_FOR_BATCHES * settings.time_limit)
    groups: list[tuple[tuple[Gate, ...], int, dict[int, Pair]]] = []

    def solve(gates: tuple[Gate, ...], root: int, columns: dict[int, Pair]) -> None:
        leaves = Pair(*np.concatenate(list(columns.values()), axis=-1))
        certified = bounded_root(Plan(GateList(gates), root, budget), leaves, settings.tolerance, budget)
        if certified.answer and not certified.stopped:
            solved = Solved.of(certified.answer)
            chances.update((number, solved.chance(column)) for column, number in enumerate(columns))

    with suppress(LimitReached):
        for number, model in enumerate(models):
            simple = all(METRICS[requirement.name].risk == "failure" for requirement in model.requirements)
            simple &= not (model.hazards or model.records or model.uses_per_year is not None)
            if not simple or not model.system or is_slow_to_evaluate(model):
                continue
            study = Study(model, settings)
            circuit = study.circuit(budget)
            group = next((group for group in groups if group[1] == circuit.system and group[0] == circuit.gates), None)
            if group is None:
                groups.append(group := (circuit.gates, circuit.system, {}))
            group[2][number] = study.leaves(circuit, budget)
            if len(groups) > _STRUCTURES_KEPT:
                solve(*groups.pop(0))
        for group in groups:
            solve(*group)
    return chances
