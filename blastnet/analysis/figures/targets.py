"""Each target's chance of being lost, and the distribution of the number that are."""

from dataclasses import replace

import numpy as np

from blastnet.analysis.figures.networks import BYTES_PER_TARGET, asking, each_network, served_networks
from blastnet.analysis.result import Method, Result
from blastnet.analysis.study import NotApplicable, Study, intervals
from blastnet.model.layouts import target_count
from blastnet.solve.budget import Budget
from blastnet.solve.certified.certify import Range, ratio
from blastnet.solve.circuit.gates import Graph, under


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


def losses(study: Study, result: Result, budget: Budget) -> Result:
    circuit = study.circuit(budget)
    networks = served_networks(circuit)
    if len(networks) > 1:
        raise NotApplicable("losses are counted in one network, and this system has several in series")
    (gate, _), leaves = networks[0], study.leaves(circuit, budget)
    budget.need(BYTES_PER_TARGET * target_count(circuit.layouts[gate]))
    solved = study.solve(asking(circuit, gate, "losses"), circuit.system, leaves, budget, width_of=_loss_width)
    if solved.method == "bounded" and any(isinstance(circuit.gates[i], Graph) for i in under(circuit.gates, gate)[:-1]):
        # The chance of exactly k losses is not monotone, so bounds on a link give none on it.
        raise NotApplicable("its links hold networks that were only bounded; ask for --tolerance 0")
    best, worst = solved.interval
    study.note_stop("the losses", solved.stopped)
    low, high = np.append(worst.works[:-1], best.fails[-1]), np.append(best.works[:-1], worst.fails[-1])
    study.note_bounds(solved.method, losses=intervals(low, high))
    # The middles of the bounds would count the dropped mass once for each number.
    chances = low if solved.method == "bounded" else np.append(solved.value.works[:-1], solved.value.fails[-1])
    return replace(result, losses=tuple(chances.tolist()))


def _loss_width(found: Range) -> float:
    """The dropped mass beside the chance of any loss: the far tail is too thin to be worth a tolerance of its own."""
    if found.exact:
        return 0.0
    return ratio(
        found.worst.fails[-1:] - found.best.fails[-1:] + found.best.works[1:2] - found.worst.works[1:2],
        found.best.fails[:1],
    )
