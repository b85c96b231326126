"""Each target's chance of being lost, and the distribution of the number that are."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from blastnet.analysis.result import Method, Result
from blastnet.analysis.study import NotApplicable, Solved, Study, intervals
from blastnet.model.layouts import target_count, target_names
from blastnet.solve.budget import Budget
from blastnet.solve.certified.certify import Range, ratio
from blastnet.solve.circuit.build import Circuit
from blastnet.solve.circuit.gates import AllOf, Gate, Graph, Ladder, Named, Question, is_element, mentions, under
from blastnet.solve.pair import Pair

_BYTES_PER_TARGET = 600


class Served(NamedTuple):
    """A network that stands in the system through series blocks, and what goes before its targets' names."""

    gate: int
    prefix: str


def served_networks(circuit: Circuit) -> list[Served]:
    gates = circuit.gates
    found: dict[int, str | None] = {}
    seen: set[int] = set()
    pending: list[tuple[int, str | None]] = [(circuit.system, None)]
    while pending:
        index, element = pending.pop()
        gate = gates[index]
        if index in circuit.layouts:
            found[index] = element
        elif isinstance(gate, AllOf | Named) and index not in seen:
            seen.add(index)
            name = gate.name if isinstance(gate, Named) and is_element(gate) else element
            pending += [(child, name) for child, count in reversed(gate.inputs) if count]
    if not found:
        raise NotApplicable("only a network that stands in `system` through series blocks alone has targets")
    times = mentions(gates, under(gates, circuit.system))
    names = set(found.values())
    if any(times[index] > 1 for index in found) or (len(found) > 1 and (None in names or len(names) < len(found))):
        raise NotApplicable("with several networks, make each an element, so that their targets can be told apart")
    return [Served(index, f"{name}/" if len(found) > 1 else "") for index, name in found.items()]


def asking(circuit: Circuit, network: int, question: Question) -> list[Gate]:
    gates = list(circuit.gates)
    asked = gates[network]
    assert isinstance(asked, Graph | Ladder)
    gates[network] = replace(asked, question=question)
    return gates


def each_network(study: Study, leaves: Pair, budget: Budget) -> Iterator[tuple[list[str], Solved]]:
    """The names of a network's targets, and the system's figure with each as the rule of success."""
    circuit = study.circuit(budget)
    networks = served_networks(circuit)
    budget.need(_BYTES_PER_TARGET * sum(target_count(circuit.layouts[gate]) for gate, _ in networks))
    for left, (gate, prefix) in zip(range(len(networks), 0, -1), networks, strict=True):
        solved = study.solve(asking(circuit, gate, "targets"), circuit.system, leaves, budget.share(1 / left))
        study.note_stop("the targets", solved.stopped)
        yield [prefix + name for name in target_names(circuit.layouts[gate])], solved


def targets(study: Study, result: Result, budget: Budget) -> Result:
    names: list[str] = []
    columns = []
    methods: set[Method] = set()
    for own, solved in each_network(study, study.leaves(study.circuit(budget), budget), budget):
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
    budget.need(_BYTES_PER_TARGET * target_count(circuit.layouts[gate]))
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
