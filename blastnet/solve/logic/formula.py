"""Gates as logic over independent variables, for any values that have `&`, `|` and `^`.

Decision diagrams run it on Boolean functions; simulation and cut sets run it on integers, a bit for each trial.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import reduce
from operator import and_, or_
from typing import Generic, Protocol, Self, TypeVar

from blastnet.model.items import Fixed
from blastnet.model.walk import Recursion, unwind
from blastnet.solve.budget import Budget
from blastnet.solve.circuit.build import ladder_graph
from blastnet.solve.circuit.gates import (
    BROKEN,
    PERFECT,
    Accumulate,
    AllOf,
    AnyOf,
    Gate,
    Graph,
    Ladder,
    Outcome,
    Threshold,
    is_element,
)
from blastnet.solve.frontier.order import sweep_ranks

_BYTES_PER_COPY = 400


class Boolean(Protocol):
    def __and__(self, other: Self, /) -> Self: ...
    def __or__(self, other: Self, /) -> Self: ...
    def __xor__(self, other: Self, /) -> Self: ...


Truth = TypeVar("Truth", bound=Boolean)


@dataclass(frozen=True)
class _Walk:
    """A graph's nodes in sweep order, and its variables with the last to be met first."""

    graph: Graph
    nodes: list[int]
    variables: list[int]


class Logic(Generic[Truth]):
    """Writes gates out copy by copy, down to the `atomic` ones; `draw` gives each of those a variable of its own.

    Variables are drawn in the same order on every run. A result is a list: one truth, or one for each column of a
    gate that has several (see `Question` and `Outcome`).
    """

    def __init__(self, gates: Sequence[Gate], atomic: Callable[[int], bool]) -> None:
        self.gates, self.atomic = gates, atomic
        self._walks: dict[int, _Walk] = {}

    def run(self, root: int, draw: Callable[[int | Fixed], Truth], true: Truth, budget: Budget) -> list[Truth]:
        self.draw, self.true, self.false, self.budget = draw, true, true ^ true, budget
        self._known = {PERFECT: [true], BROKEN: [self.false]}
        self._private = self._copies = 0
        return unwind(self.truths(root))

    def truths(self, index: int) -> Recursion[list[Truth]]:
        if index in self._known:
            return self._known[index]
        private = self._private
        truths = yield from self.new_copy(index)
        if is_element(self.gates[index]):
            self._private = private
        if self._private == private:
            self._known[index] = truths
        return truths

    def new_copy(self, index: int) -> Recursion[list[Truth]]:
        if self.atomic(index):
            return [self.variable(index)]
        gate = self.gates[index]
        self.tick()
        self._copies += sum(self.copies(gate, count) for _, count in gate.inputs)
        self.budget.need(_BYTES_PER_COPY * self._copies)
        if isinstance(gate, Graph | Ladder):
            return (yield from self._network(index, gate))
        members: list[list[Truth]] = []
        for child, count in gate.inputs:
            for copy in range(self.copies(gate, count)):
                members.append((yield self.member(child, copy, count)))
        if isinstance(gate, Outcome):
            cases = [self.true]
            for (works,) in members:
                cases = [case & works for case in cases] + [case & (works ^ self.true) for case in cases]
            return cases
        columns = range(max(map(len, members), default=1))
        return [self._block(gate, [member[column % len(member)] for member in members]) for column in columns]

    def tick(self) -> None:
        self.budget.tick()

    def member(self, child: int, copy: int, count: int) -> Recursion[list[Truth]]:
        return self.truths(child)

    def copies(self, gate: Gate, count: int) -> int:
        return count

    def variable(self, source: int | Fixed) -> Truth:
        self.is_private()
        return self.draw(source)

    def is_private(self) -> None:
        """The gate in hand has variables of its own, so the next mention of it is another copy."""
        self._private += 1

    def _block(self, gate: Gate, members: list[Truth]) -> Truth:
        if isinstance(gate, Threshold):
            weights = [w for w, (_, count) in zip(gate.weights, gate.inputs, strict=True) for _ in range(count)]
            return self._at_least(members, weights, [gate.need])[0]
        if isinstance(gate, Accumulate):
            return self._survives(members, gate.loss_given)
        # From the last member up, a decision diagram grows at its top, which costs least.
        if isinstance(gate, AnyOf):
            return self._folded(or_, members, self.false)
        assert isinstance(gate, AllOf) or len(members) == 1
        return self._folded(and_, members, self.true)

    def _folded(self, join: Callable[[Truth, Truth], Truth], members: list[Truth], empty: Truth) -> Truth:
        def checked(first: Truth, second: Truth) -> Truth:
            self.tick()
            return join(first, second)

        return reduce(checked, reversed(members)) if members else empty

    def _at_least(self, members: Sequence[Truth], weights: Sequence[int], needs: Sequence[int]) -> list[Truth]:
        left = sum(weights)
        still_needed = [{need for need in needs if 0 < need <= left}]
        cells = 0
        for weight in weights:
            left -= weight
            still_needed.append({n for need in still_needed[-1] for n in (need, need - weight) if 0 < n <= left})
            cells += len(still_needed[-1])
            self.tick()
            self.budget.need(80 * cells)
        enough: dict[int, Truth] = {}

        def met(need: int) -> Truth:
            return enough.get(need, self.true if need <= 0 else self.false)

        for member, weight, open_needs in reversed(list(zip(members, weights, still_needed, strict=False))):
            self.tick()
            enough = {need: member & met(need - weight) | met(need) for need in open_needs}
        return [met(need) for need in needs]

    def _survives(self, members: list[Truth], loss_given: Sequence[Fixed]) -> Truth:
        losses = added_losses(loss_given[: len(members)])
        fewer = self._at_least(members, [1] * len(members), [len(members) - m for m in range(len(losses))])
        survives = self.true
        for fewer_failed, loss in zip(fewer, losses, strict=True):
            survives &= fewer_failed | self.variable(loss)
        return survives

    def _network(self, index: int, gate: Graph | Ladder) -> Recursion[list[Truth]]:
        if index not in self._walks:
            self._walks[index] = _walk(
                ladder_graph(gate, self.budget) if isinstance(gate, Ladder) else gate, self.budget
            )
        walk = self._walks[index]
        graph = walk.graph
        works = [self.true] * len(graph.variables)
        for variable in walk.variables:
            (works[variable],) = yield self.truths(graph.variables[variable])
        for place, (edges, _) in enumerate(graph.shared, len(works) - len(graph.shared)):
            for edge in edges:
                works[edge] &= works[place]
        live = self._live(walk, works)
        items = works[len(graph.edges) + len(graph.node_gates) :]
        served = [live[node] & item for (node, _), item in zip(graph.targets, items, strict=False)]
        if graph.question == "targets":
            return served
        if graph.question == "losses":
            enough = [self.false, *self._at_least(served, [1] * len(served), range(len(served), 0, -1))]
            return [*(enough[lost + 1] ^ enough[lost] for lost in range(len(served))), enough[-1]]
        return self._at_least(served, [1] * len(served), [graph.need])

    def _live(self, walk: _Walk, works: list[Truth]) -> list[Truth]:
        """Liveness is spread along the sweep and back, until nothing changes."""
        graph = walk.graph
        node_works = {node: works[place] for place, (node, _) in enumerate(graph.node_gates, len(graph.edges))}
        arcs: list[list[tuple[int, Truth]]] = [[] for _ in range(graph.size)]
        for (tail, head, both_ways, _), link in zip(graph.edges, works, strict=False):
            for start, end in ((tail, head), (head, tail)) if both_ways else ((tail, head),):
                arcs[start].append((end, link & node_works[end] if end in node_works else link))
        live = [self.true] + [self.false] * (graph.size - 1)
        changed, nodes = {0}, walk.nodes
        while changed:
            for node in nodes:
                if node in changed:
                    self.tick()
                    changed.remove(node)
                    for head, carries in arcs[node]:
                        reached = live[head] | live[node] & carries
                        if reached != live[head]:
                            live[head] = reached
                            changed.add(head)
            nodes = nodes[::-1]
        return live


def added_losses(loss_given: Sequence[Fixed]) -> list[Fixed]:
    """The chance that the m-th failure brings the loss, given that the earlier ones did not; up to a certain one."""
    added = []
    for before, loss in zip((Fixed(0.0, 1.0), *loss_given), loss_given, strict=False):
        if before.works:
            more = loss.fails - before.fails if loss.fails < 0.5 else before.works - loss.works
            added.append(Fixed(more / before.works, loss.works / before.works))
    return added


def _walk(graph: Graph, budget: Budget) -> _Walk:
    rank = sweep_ranks(graph, budget)
    met = [max(rank[edge.tail], rank[edge.head]) for edge in graph.edges]
    met += [rank[node] for node, _ in graph.node_gates + graph.targets]
    met += [max((met[edge] for edge in edges), default=0) for edges, _ in graph.shared]
    return _Walk(graph, sorted(range(graph.size), key=rank.__getitem__), sorted(range(len(met)), key=lambda v: -met[v]))
