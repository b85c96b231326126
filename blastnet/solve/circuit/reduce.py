"""Networks made smaller by identities of logic, which hold whatever their links share."""

from collections import deque
from collections.abc import Iterable
from dataclasses import replace

from blastnet.solve.budget import Budget
from blastnet.solve.circuit.gates import BROKEN, PERFECT, AllOf, AnyOf, Edge, Gate, Graph, counted


class GateList:
    """Gates that can be added to. Equal blocks get one index, so a thousand like chains are worked out once."""

    def __init__(self, gates: Iterable[Gate]) -> None:
        self.gates = list(gates)
        self.given = len(self.gates)
        self._known: dict[Gate, int] = {}

    def add(self, gate: Gate) -> int:
        self.gates.append(gate)
        return len(self.gates) - 1

    def all_of(self, gates: Iterable[int]) -> int:
        return self._block(AllOf, [gate for gate in gates if gate != PERFECT], PERFECT)

    def any_of(self, gates: Iterable[int]) -> int:
        return self._block(AnyOf, [gate for gate in gates if gate != BROKEN], BROKEN)

    def _block(self, kind: type[AllOf | AnyOf], gates: list[int], empty: int) -> int:
        if len(gates) < 2:
            return gates[0] if gates else empty
        gate = kind(counted(sorted(gates)))
        if gate not in self._known:
            self._known[gate] = self.add(gate)
        return self._known[gate]


def reduced(graph: Graph, gates: GateList, budget: Budget) -> int:
    """A gate that means the same as `graph`."""
    wiring = _Wiring(graph, gates)
    budget.tick()
    wiring.simplify(budget)
    return wiring.gate()


class _Wiring:
    """`ties[u][v]` is the list, shared by both ends, of the links between them: (tail, both ways, gates in series)."""

    def __init__(self, graph: Graph, gates: GateList) -> None:
        self.graph, self.gates = graph, gates
        self.node_gates = {node: gate for node, gate in graph.node_gates if gate != PERFECT}
        sure = {head for tail, head, _, gate in graph.edges if not tail and gate == PERFECT} - self.node_gates.keys()
        self.targets = [(0 if node in sure else node, gate) for node, gate in graph.targets]
        self.ties: dict[int, dict[int, list[tuple[int, bool, list[int]]]]] = {0: {}}
        edges = [(0 if a in sure else a, 0 if b in sure else b, both, gate) for a, b, both, gate in graph.edges]
        live = _reached([0], [edge[:3] for edge in edges], graph.size)
        useful = _reached([node for node, _ in self.targets], [(b, a, both) for a, b, both, _ in edges], graph.size)
        for tail, head, both_ways, gate in edges:
            if live[tail] and useful[head]:
                self._connect(tail, head, both_ways, [gate])
        self.needs_all = graph.question == "success" and graph.need == len(self.targets)
        self.needed: list[int] = []
        self.wanted: set[int] = set()
        if graph.question == "success" and not self.needs_all:
            self.targets = [(node, gate) for node, gate in self.targets if live[node]]
        for node, gate in self.targets:
            self._want(node)
            if self.needs_all:
                self.needed.append(gate if live[node] else BROKEN)

    def simplify(self, budget: Budget) -> None:
        pending, queued = deque(self.ties), set(self.ties)
        visits = 0
        while pending:
            node = pending.popleft()
            queued.remove(node)
            visits += 1
            if not visits % 4096:
                budget.tick()
            others = self.ties.get(node)
            if not node or others is None:
                continue
            changed = []
            if node in self.wanted:
                changed = self._settled(node) if self.needs_all else []
            elif len(others) < 2 or (len(others) == 2 and self._bridged(node)):
                changed = self._remove(node)
            pending += [other for other in changed if other not in queued]
            queued.update(changed)

    def gate(self) -> int:
        edges = tuple(
            Edge(tail, node + other - tail, both_ways, self.gates.all_of(series))
            for node, others in self.ties.items()
            for other, links in others.items()
            if node < other
            for tail, both_ways, series in links
        )
        node_gates = tuple((node, gate) for node, gate in self.node_gates.items() if self.ties.get(node))
        graph = replace(self.graph, edges=edges, node_gates=node_gates, targets=tuple(self.targets))
        if not self.needs_all:
            if graph.question == "success" and not 0 < graph.need <= len(self.targets):
                return BROKEN if graph.need else PERFECT
            return self.gates.add(graph)
        if targets := tuple((node, PERFECT) for node in self.ties if node and node in self.wanted):
            self.needed.append(self.gates.add(replace(graph, targets=targets, need=len(targets))))
        return self.gates.all_of(self.needed)

    def _want(self, node: int) -> None:
        self.wanted.add(node)
        if self.needs_all and node in self.node_gates:
            self.needed.append(self.node_gates.pop(node))

    def _connect(self, tail: int, head: int, both_ways: bool, series: list[int]) -> None:
        if both_ways and not (tail and head):
            tail, head, both_ways = 0, tail + head, False
        if not head or tail == head:
            return
        links = self.ties.setdefault(tail, {}).get(head)
        if links is None:
            self.ties[tail][head] = self.ties.setdefault(head, {})[tail] = [(tail, both_ways, series)]
            return
        for place, (other_tail, other_both_ways, other) in enumerate(links):
            if both_ways == other_both_ways and (both_ways or tail == other_tail):
                either = self.gates.any_of([self.gates.all_of(series), self.gates.all_of(other)])
                links[place] = (tail, both_ways, [either])
                return
        links.append((tail, both_ways, series))

    def _remove(self, node: int) -> list[int]:
        others = list(self.ties.pop(node))
        for other in others:
            del self.ties[other][node]
        return others

    def _bridged(self, node: int) -> bool:
        """Put one link in place of the two that meet at `node`, if two are all that it has."""
        (first, first_links), (second, second_links) = self.ties[node].items()
        if len(first_links) + len(second_links) > 2:
            return False
        (first_tail, first_both, one), (second_tail, second_both, other) = first_links[0], second_links[0]
        onward = (first_both or first_tail == first) and (second_both or second_tail == node)
        back = (first_both or first_tail == node) and (second_both or second_tail == second)
        series, shorter = (one, other) if len(one) > len(other) else (other, one)
        series += shorter
        if node in self.node_gates:
            series.append(self.node_gates.pop(node))
        if onward:
            self._connect(first, second, back, series)
        elif back:
            self._connect(second, first, False, series)
        return True

    def _settled(self, node: int) -> list[int]:
        """A node that must be live, and that only one neighbour can feed, needs that neighbour and a link from it.

        What it feeds in turn may then as well be fed by the supply.
        """
        feeder = None
        for other, links in self.ties[node].items():
            if len(links) > 1 or links[0][1] or links[0][0] == other:
                if feeder is not None:
                    return []
                feeder = other
        others = self.ties[node]
        feeds = [] if feeder is None else [series for tail, both, series in others[feeder] if both or tail == feeder]
        # Beyond a loop, the node's own feeder may depend on it.
        if feeder and len(others) > 1:
            return []
        if len(feeds) == 1:
            self.needed += feeds[0]
        else:
            self.needed.append(self.gates.any_of(map(self.gates.all_of, feeds)))
        self._want(feeder or 0)
        neighbours = self._remove(node)
        for other in neighbours:
            if other != feeder:
                self._connect(0, other, False, others[other][0][2])
        return neighbours


def _reached(starts: list[int], arcs: list[tuple[int, int, bool]], size: int) -> list[bool]:
    heads: list[list[int]] = [[] for _ in range(size)]
    for tail, head, both_ways in arcs:
        heads[tail].append(head)
        if both_ways:
            heads[head].append(tail)
    seen = [False] * size
    while starts:
        node = starts.pop()
        if not seen[node]:
            seen[node] = True
            starts += heads[node]
    return seen
