"""How a gate's probability will be got. A plan depends on structure alone, and is then run on any figures."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from blastnet.solve.budget import Budget
from blastnet.solve.circuit.build import ladder_graph
from blastnet.solve.circuit.gates import AllOf, AnyOf, Graph, Ladder, Named, counted, is_element, mentions, under
from blastnet.solve.circuit.modules import Module, decompose
from blastnet.solve.circuit.reduce import GateList, reduced

if TYPE_CHECKING:
    from blastnet.solve.buckets.solver import BucketSolver
    from blastnet.solve.frontier.solver import NetworkSolver
    from blastnet.solve.logic.diagram import Diagram

_MOST_CONDITIONED = 10
_FEW_CONDITIONED = 4
_MOST_TAGGED_PART_COPIES = 500


@dataclass(frozen=True)
class Dependent:
    """A module's method. Each `conditioned` element gets an array axis, for working and failed; the `numeric` gates
    then have independent inputs. The `entangled` ones, if any, still do not, and are one decision diagram."""

    conditioned: list[int]
    numeric: list[int]
    entangled: list[int]


class Plan:
    """Several plans may share one `GateList`; a network in it is reduced once, in place."""

    def __init__(self, gates: GateList, root: int, budget: Budget) -> None:
        self.gates, self.root = gates.gates, root
        originals = {}
        for index in under(self.gates, root):
            gate = self.gates[index]
            if isinstance(gate, Ladder) and gate.question == "losses":
                gate = ladder_graph(gate, budget)
            if isinstance(gate, Graph) and index < gates.given:
                originals[index] = gate
                self.gates[index] = AllOf(((reduced(gate, gates, budget), 1),))
        parts = decompose(self.gates, root)
        if any(len(module.shared) > _FEW_CONDITIONED for module in parts.modules.values()):
            for module in parts.modules.values():
                self._carry_local_elements(module, originals, gates)
            parts = decompose(self.gates, root)
        if crowded := [module for module in parts.modules.values() if len(module.shared) > _MOST_CONDITIONED]:
            dependent = parts.shared.union(*(module.interior for module in crowded))
            for index in (index for module in crowded for index in module.interior):
                group_independent(gates, index, dependent)
            parts = decompose(self.gates, root)
        self.closed = parts.closed
        self.methods = {index: self._method(module) for index, module in parts.modules.items()}
        self._solvers: dict[int, NetworkSolver | BucketSolver] = {}
        self._diagrams: dict[tuple[int, bool], Diagram] = {}

    @property
    def cells(self) -> int:
        """Roughly how many numbers a run holds for each batch column."""
        held = (len(method.numeric) << len(method.conditioned) for method in self.methods.values())
        widest = max(len(gate.variables) if isinstance(gate := self.gates[i], Graph) else 0 for i in self.closed)
        return len(self.closed) + widest + max(held, default=0)

    def solver(self, index: int, graph: Graph, budget: Budget) -> NetworkSolver | BucketSolver:
        if index not in self._solvers:
            from blastnet.solve.frontier.choice import suits_buckets
            from blastnet.solve.frontier.solver import NetworkSolver

            two_way = sum(edge.both_ways for edge in graph.edges)
            if suits_buckets(len(graph.node_gates), two_way, len(graph.shared), graph.question):
                from blastnet.solve.buckets.solver import BucketSolver

                self._solvers[index] = BucketSolver(graph, budget)
            else:
                self._solvers[index] = NetworkSolver(graph, budget)
        return self._solvers[index]

    def diagram(self, root: int, forcing: bool, budget: Budget) -> Diagram:
        if (root, forcing) not in self._diagrams:
            from blastnet.solve.logic.diagram import Diagram

            entangled = set(self.methods[root].entangled)
            tagged = self._tagged(self.methods[root].entangled) if forcing else ()
            self._diagrams[root, forcing] = Diagram(self.gates, root, lambda i: i not in entangled, tagged, budget)
        return self._diagrams[root, forcing]

    def _tagged(self, entangled: list[int]) -> set[int]:
        """The named gates inside a diagram that can be forced. Parts are left out where their copies are too many."""
        copies: Counter[int] = Counter({entangled[-1]: 1})
        for index in reversed(entangled):
            for child, count in self.gates[index].inputs:
                copies[child] += count * (1 if is_element(self.gates[index]) else copies[index])
        named = {i: gate.kind for i in entangled[:-1] if isinstance(gate := self.gates[i], Named)}
        few = sum(copies[i] for i, kind in named.items() if kind == "part") <= _MOST_TAGGED_PART_COPIES
        return {i for i, kind in named.items() if kind != "member" and (few or kind != "part")}

    def _method(self, module: Module) -> Dependent:
        if len(module.shared) <= _MOST_CONDITIONED:
            return Dependent(module.shared, module.interior, [])
        # An element that many copies depend on is conditioned on, so that those copies need not be written out.
        inside = set(module.interior)
        demand: Counter[int] = Counter()
        for index in reversed(module.interior):
            gate = self.gates[index]
            for child, count in gate.inputs:
                demand[child] = max(demand[child], count, demand[index])
        wanted = [index for index in module.shared if index not in inside and demand[index] > 16]
        conditioned = sorted(wanted, key=lambda index: -demand[index])[:_MOST_CONDITIONED]
        free = set(module.shared).difference(conditioned)
        numeric, entangled = [], []
        for index in module.interior:
            if index in free or any(child in free for child, _ in self.gates[index].inputs):
                free.add(index)
                entangled.append(index)
            else:
                numeric.append(index)
        return Dependent(conditioned, numeric, entangled)

    def _carry_local_elements(self, module: Module, originals: dict[int, Graph], gates: GateList) -> None:
        """Where many elements are each in series on some links of one network, and nowhere else, they become bits of
        that network's boundary state: each costs only while the sweep is among its links."""
        networks = [index for index in module.interior if isinstance(self.gates[index], Graph)]
        written = [index for index in module.interior if index in originals]
        if not networks or len(written) != 1 or mentions(self.gates, under(self.gates, self.root))[written[0]] > 1:
            return
        graph, inside = originals[written[0]], set(module.interior)
        candidates = set(module.shared) - inside
        factors = {gate: list(self._factors(gate, candidates)) for gate in {edge.gate for edge in graph.edges}}
        elsewhere = [gate for _, gate in graph.node_gates + graph.targets]
        elsewhere += [factor for listed in factors.values() for factor in listed if factor not in candidates]
        within = set(under(self.gates, written[0]))
        elsewhere += [child for i in inside - within for child, _ in self.gates[i].inputs if child != written[0]]
        local = candidates.difference(under(self.gates, gates.add(AllOf(counted(elsewhere)))))
        if len(local) <= _FEW_CONDITIONED:
            return
        users: dict[int, list[int]] = {}
        edges = []
        for number, edge in enumerate(graph.edges):
            for element in local.intersection(factors[edge.gate]):
                users.setdefault(element, []).append(number)
            edges.append(edge._replace(gate=gates.all_of(f for f in factors[edge.gate] if f not in local)))
        shared = tuple((tuple(numbers), element) for element, numbers in sorted(users.items()))
        self.gates[written[0]] = AllOf(((gates.add(_tidied(replace(graph, edges=tuple(edges), shared=shared))), 1),))

    def _factors(self, gate: int, elements: set[int]) -> Iterable[int]:
        """Gates whose series is `gate`."""
        pending = [gate]
        while pending:
            found = self.gates[index := pending.pop()]
            if index not in elements and isinstance(found, AllOf) and all(count == 1 for _, count in found.inputs):
                pending += [child for child, _ in found.inputs]
            else:
                yield index


def group_independent(gates: GateList, index: int, dependent: set[int]) -> None:
    """Put the independent members of a series or parallel block under a gate of their own: one variable for all."""
    gate = gates.gates[index]
    if isinstance(gate, AllOf | AnyOf):
        own = tuple(entry for entry in gate.inputs if entry[0] not in dependent)
        if sum(count for _, count in own) > 1:
            others = (entry for entry in gate.inputs if entry[0] in dependent)
            gates.gates[index] = type(gate)(((gates.add(type(gate)(own)), 1), *others))


def _tidied(graph: Graph) -> Graph:
    """Without loops from a node to itself, which the boundary solvers do not take."""
    kept: Sequence[int] = [number for number, edge in enumerate(graph.edges) if edge.tail != edge.head]
    place = {number: new for new, number in enumerate(kept)}
    shared = tuple((tuple(place[n] for n in numbers if n in place), element) for numbers, element in graph.shared)
    return replace(graph, edges=tuple(graph.edges[number] for number in kept), shared=shared)
