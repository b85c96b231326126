"""The networks whose targets are the system's: those that stand in it through series blocks."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from blastnet.analysis.study import NotApplicable, Solved, Study
from blastnet.model.layouts import target_count, target_names
from blastnet.model.sentences import TARGET, TARGETS, Sentence
from blastnet.solve.budget import Budget
from blastnet.solve.circuit.build import Circuit
from blastnet.solve.circuit.gates import AllOf, Gate, Graph, Ladder, Named, Question, is_element, mentions, under
from blastnet.solve.pair import Pair

BYTES_PER_TARGET = 600


class Served(NamedTuple):
    """A network that stands in the system through series blocks, and what goes before its targets' names."""

    gate: int
    prefix: str


def served_networks(circuit: Circuit) -> list[Served]:
    gates = circuit.gates
    found: dict[int, str | None] = {}
    seen: set[int] = set()
    others: list[int] = []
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
        elif index not in seen:
            others.append(index)
    if not found:
        raise NotApplicable(
            Sentence("only a network that stands in `system` through series blocks alone has ", TARGETS)
        )
    elsewhere = AllOf(tuple((child, 1) for index in others for child, _ in gates[index].inputs))
    elsewhere = AllOf((*elsewhere.inputs, *(entry for index in found for entry in gates[index].inputs)))
    if not found.keys().isdisjoint(under([*gates, elsewhere], len(gates))):
        raise NotApplicable(
            "the network is in series with the system and also inside another block, so the system needs more of it "
            + Sentence("than any one ", TARGET, "; mention it once")
        )
    times = mentions(gates, under(gates, circuit.system))
    names = set(found.values())
    if any(times[index] > 1 for index in found) or (len(found) > 1 and (None in names or len(names) < len(found))):
        raise NotApplicable(
            Sentence("with several networks, make each an element, so that their ", TARGETS, " can be told apart")
        )
    return [Served(index, f"{name}/" if len(found) > 1 else "") for index, name in found.items()]


def asking(circuit: Circuit, network: int, question: Question) -> list[Gate]:
    gates = list(circuit.gates)
    asked = gates[network]
    assert isinstance(asked, Graph | Ladder)
    gates[network] = replace(asked, question=question)
    return gates


def each_network(study: Study, leaves: Pair, budget: Budget) -> Iterator[tuple[list[str], Solved]]:
    """The names of a network's targets, and the system's figure with each as the rule of success, by connection."""
    circuit = study.circuit(budget, by_connection=True)
    networks = served_networks(circuit)
    budget.need(BYTES_PER_TARGET * sum(target_count(circuit.layouts[gate]) for gate, _ in networks))
    for left, (gate, prefix) in zip(range(len(networks), 0, -1), networks, strict=True):
        solved = study.solve(asking(circuit, gate, "targets"), circuit.system, leaves, budget.share(1 / left))
        study.note_stop(Sentence("the ", TARGETS), solved.stopped)
        yield [prefix + name for name in target_names(circuit.layouts[gate])], solved
