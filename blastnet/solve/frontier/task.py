"""A network in the form that the boundary solvers take: ties between nodes that cannot fail, and goals."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from blastnet.solve.circuit.gates import PERFECT, Graph
from blastnet.solve.pair import Integers

CERTAIN = -1
"""In place of a variable: it always works."""

WON, LOST, UNKNOWN, SINKS = 0, 1, 2, 3
"""The first states of every table: the rule is met, it cannot be met, the state was dropped."""


class Passage(NamedTuple):
    """Its arcs carry when its variable works and each guard node is live."""

    arcs: tuple[tuple[int, int], ...]
    variable: int
    guards: tuple[int, ...] = ()


class Goal(NamedTuple):
    node: int
    variable: int
    guards: tuple[int, ...] = ()


class Rule(NamedTuple):
    """Goals are counted as they are lost, or served, until `cap` of them decide. `marked` follows a single goal."""

    counts: Literal["lost", "served", "marked"]
    cap: int

    @property
    def ends(self) -> tuple[int, int]:
        """The sink of a state whose count reaches the cap, and of one whose count never does."""
        return (LOST, WON) if self.counts == "lost" else (WON, LOST)

    def settle(self, tally: Integers, served: Integers, lost: Integers) -> tuple[Integers, Integers]:
        """The new tally, and the sink that each state falls into, or -1."""
        if self.counts == "marked":
            return tally, np.where(served > 0, WON, np.where(lost > 0, LOST, -1))
        tally = tally + (lost if self.counts == "lost" else served)
        return tally, np.where(tally >= self.cap, self.ends[0], -1)


@dataclass(frozen=True)
class Task:
    """`guards` maps each guard node to the variable that makes it live."""

    size: int
    ties: list[Passage]
    goals: list[Goal]
    guards: dict[int, int]
    rule: Rule

    @cached_property
    def undirected(self) -> bool:
        return all(not arcs[0][0] or arcs[0][::-1] in arcs for arcs, _, _ in self.ties)

    @cached_property
    def near(self) -> dict[int, list[int]]:
        """Each node's neighbours, without the supply, which costs no place on the boundary."""
        near: dict[int, dict[int, None]] = {}
        for tie in self.ties:
            for tail, head in tie.arcs:
                if tail:
                    near.setdefault(tail, {})[head] = near.setdefault(head, {})[tail] = None
                else:
                    near.setdefault(head, {})
        return {node: list(others) for node, others in near.items()}

    @cached_property
    def supplied(self) -> list[int]:
        return list(dict.fromkeys(tie.arcs[0][1] for tie in self.ties if not tie.arcs[0][0]))

    @cached_property
    def fed(self) -> dict[int, list[int]]:
        """The heads of each node's arcs."""
        fed: dict[int, list[int]] = {node: [] for node in (0, *self.near)}
        for tie in self.ties:
            for tail, head in tie.arcs:
                fed[tail].append(head)
        return fed

    @cached_property
    def acyclic(self) -> bool:
        if self.guards or any(len(tie.arcs) > 1 for tie in self.ties):
            return False
        waiting = dict.fromkeys(self.fed, 0)
        for tie in self.ties:
            waiting[tie.arcs[0][1]] += 1
        ready = [node for node, count in waiting.items() if not count]
        for node in ready:
            for head in self.fed[node]:
                waiting[head] -= 1
                if not waiting[head]:
                    ready.append(head)
        return len(ready) == len(waiting)


def task_of(graph: Graph, failing_nodes: Literal["split", "guard"]) -> Task:
    """A node that can fail is either split into an inlet and an outlet, or guards every tie that touches it.

    Guards keep a two-way network two-way, but a guard is drawn once, so tables that share one cannot be joined.
    """
    variables = iter([CERTAIN if gate == PERFECT else index for index, gate in enumerate(graph.variables)])
    of_edge = [next(variables) for _ in graph.edges]
    twin = {node: graph.size + place for place, (node, _) in enumerate(graph.node_gates)}
    of_twin = {node: next(variables) for node in twin.values()}
    outlet, guard = (twin, {}) if failing_nodes == "split" else ({}, twin)
    goals = [
        Goal(outlet.get(node, node), next(variables), (guard[node],) if node in guard else ())
        for node, _ in graph.targets
    ]
    guards = {node: of_twin[node] for node in guard.values()}
    shared: dict[int, list[int]] = {}
    for node, (edges, _) in enumerate(graph.shared, graph.size + len(twin)):
        guards[node] = next(variables)
        for edge in edges:
            shared.setdefault(edge, []).append(node)
    ties = [Passage(((node, out),), of_twin[out]) for node, out in outlet.items()]
    for index, (tail, head, both_ways, _) in enumerate(graph.edges):
        arc = (outlet.get(tail, tail), head)
        arcs = (arc, (outlet.get(head, head), tail)) if both_ways else (arc,)
        held = (*(guard[end] for end in (tail, head) if end in guard), *shared.get(index, ())) if guards else ()
        ties.append(Passage(arcs, of_edge[index], held))
    return Task(graph.size + len(twin) + len(graph.shared), ties, goals, guards, _rule(graph))


def _rule(graph: Graph) -> Rule:
    if graph.question == "targets":
        return Rule("marked", 1)
    spare = len(graph.targets) - (0 if graph.question == "losses" else graph.need)
    return Rule("lost", spare + 1) if graph.question == "losses" or spare < graph.need else Rule("served", graph.need)
