"""Bounds on the system's figures over many picks at once.

The smallest gates that the choices change are tabulated, and become leaves of one circuit. Every gate is monotone, so
giving each such leaf its best allowed figure bounds the system, however the figure depends on the parameter. A network
under cut-offs or air is not monotone, has no circuit, and so gets no gauge.
"""

from collections.abc import Hashable
from dataclasses import replace

import numpy as np

from blastnet.analysis.decide.improve.menu import MOST_IN_A_TABLE, LeastFigures, Menu, Pick, Unknown
from blastnet.analysis.figures.networks import asking, served_networks
from blastnet.analysis.figures.steady import Steady
from blastnet.analysis.settings import Settings
from blastnet.analysis.study import Study
from blastnet.model.walk import Recursion, unwind
from blastnet.solve.certified.certify import bounded_root
from blastnet.solve.certified.plan import Plan
from blastnet.solve.circuit.gates import BROKEN, PERFECT, Edge, Gate, Graph, Leaf, Question, is_element, under
from blastnet.solve.circuit.reduce import GateList
from blastnet.solve.pair import Floats, Integers, Pair

_WORK_A_GATE, _WORK_A_CELL = 3000, 5


class _Variant:
    """One pick's gates. Equal `shapes` are alike but for their inputs; equal `marks` are alike all the way down."""

    def __init__(self, menu: Menu, pick: Pick, figure: str, numbers: dict[Hashable, int]) -> None:
        study = Study(menu.model(pick), Settings())
        circuit = study.circuit(menu.budget)
        menu.budget.spend(_WORK_A_GATE * len(circuit.gates))
        self.root, self.gates = circuit.system, list(circuit.gates)
        steady = figure == "availability"
        self.leaves = Steady(study.model, circuit, menu.budget).leaves if steady else study.leaves(circuit, menu.budget)
        if figure in ("expected_lost", "target_failure"):
            networks = served_networks(circuit)
            if len(networks) > 1:
                raise Unknown
            self.gates = asking(circuit, networks[0].gate, "targets")
        self.shapes: dict[int, int] = {}
        self.marks: dict[int, int] = {}
        for index in under(self.gates, self.root):
            gate = self.gates[index]
            inputs = _inputs(gate)
            own = _rebuilt(gate, [PERFECT] * len(inputs))
            shape = (*self.leaves.works[gate.row], *self.leaves.fails[gate.row]) if isinstance(gate, Leaf) else own
            self.shapes[index] = numbers.setdefault(shape, len(numbers))
            mark = ("mark", self.shapes[index], *(self.marks.get(child) for child in inputs))
            self.marks[index] = numbers.setdefault(mark, len(numbers))


class SystemGauge:
    """`figure` is the name of a requirement; the bounds are on its failure side."""

    def __init__(self, menu: Menu, figure: str, settings: Settings) -> None:
        self.menu, self.figure, self.tolerance = menu, figure, settings.tolerance
        self._numbers: dict[Hashable, int] = {}
        self._variants: dict[Pick, _Variant] = {}
        self.place = {pick: n for n, pick in enumerate(menu.probes)}
        self.probed = [self._variant(pick) for pick in self.place]
        self.gates: list[Gate] = [Leaf(0), Leaf(1)]
        self.tables = [self._tables([], [Pair(np.ones(1) - bit, np.zeros(1) + bit)]) for bit in (0, 1)]
        self._merged: dict[tuple[int, ...], int] = {(gate,) * len(self.probed): gate for gate in (PERFECT, BROKEN)}
        self._path: list[int] = []
        root = unwind(self._merge(tuple(variant.root for variant in self.probed)))
        self.plan = Plan(GateList(self.gates), root, menu.budget)

    def bounds(self, codes: Integers) -> tuple[Floats, Floats]:
        leaves = Pair(
            -np.array([works.at(codes) for works, _ in self.tables]),
            np.array([fails.at(codes) for _, fails in self.tables]),
        )
        if self.figure not in ("expected_lost", "target_failure"):
            low, high = self._failures(leaves)
        else:
            each = np.array([self._failures(leaves.at((..., [column]))) for column in range(len(codes))])
            low, high = (each.sum(axis=2) if self.figure == "expected_lost" else each.max(axis=2)).T
        return low, high

    def _failures(self, leaves: Pair) -> Floats:
        budget = self.menu.budget
        budget.spend(_WORK_A_CELL * self.plan.cells * leaves.works.shape[1])
        found = bounded_root(self.plan, leaves, self.tolerance, budget).answer
        budget.tick()
        if found is None:
            raise Unknown
        return np.array([found.best.fails, found.worst.fails])

    def _variant(self, pick: Pick) -> _Variant:
        if pick not in self._variants:
            self._variants[pick] = _Variant(self.menu, pick, self.figure, self._numbers)
        return self._variants[pick]

    def _merge(self, indexes: tuple[int, ...]) -> Recursion[int]:
        """One gate for what is the same place in every probed circuit."""
        if indexes in self._merged:
            return self._merged[indexes]
        self.menu.budget.tick()
        gates = [variant.gates[index] for variant, index in zip(self.probed, indexes, strict=True)]
        shapes = {variant.shapes.get(index) for variant, index in zip(self.probed, indexes, strict=True)}
        if shapes == {None}:
            return PERFECT
        if len(shapes) > 1 or isinstance(gates[0], Leaf):
            self.tables.append(self._tabulated(indexes))
            self.gates.append(Leaf(len(self.tables) - 1))
        else:
            inputs = []
            for place, children in enumerate(zip(*map(_inputs, gates), strict=True)):
                self._path.append(place)
                inputs.append((yield self._merge(children)))
                self._path.pop()
            self.gates.append(_rebuilt(gates[0], inputs))
        self._merged[indexes] = len(self.gates) - 1
        return len(self.gates) - 1

    def _tabulated(self, indexes: tuple[int, ...]) -> tuple[LeastFigures, LeastFigures]:
        marks = [variant.marks[index] for variant, index in zip(self.probed, indexes, strict=True)]
        choices = self.menu.moving(lambda pick: marks[self.place[pick]]) if len(set(marks)) > 1 else []
        if self.menu.combinations(choices) > MOST_IN_A_TABLE:
            raise Unknown
        figures = []
        for pick in self.menu.picks_over(choices):
            variant = self._variant(pick)
            index = variant.root
            for place in self._path:
                index = _inputs(variant.gates[index])[place]
            for gate in (variant.gates[inner] for inner in under(variant.gates, index)):
                question: Question = getattr(gate, "question", "success")
                if is_element(gate) or question != "success":
                    raise Unknown
            if isinstance(leaf := variant.gates[index], Leaf):
                figures.append(variant.leaves.at(leaf.row))
            else:
                figures.append(Study.solve_exactly(variant.gates, index, variant.leaves, self.menu.budget))
        return self._tables(choices, figures)

    def _tables(self, choices: list[int], figures: list[Pair]) -> tuple[LeastFigures, LeastFigures]:
        """The most that works, negated, and the least that fails."""
        works, fails = np.array(figures)[..., 0].T
        return LeastFigures(self.menu, choices, -works), LeastFigures(self.menu, choices, fails)


def _inputs(gate: Gate) -> list[int]:
    return gate.variables if isinstance(gate, Graph) else [child for child, _ in gate.inputs]


def _rebuilt(gate: Gate, inputs: list[int]) -> Gate:
    """The same gate on other inputs."""
    if not isinstance(gate, Graph):
        return replace(gate, inputs=tuple((new, count) for new, (_, count) in zip(inputs, gate.inputs, strict=True)))
    supply = iter(inputs)
    edges = tuple(Edge(*edge[:3], next(supply)) for edge in gate.edges)
    nodes, targets = (tuple((node, next(supply)) for node, _ in part) for part in (gate.node_gates, gate.targets))
    shared = tuple((users, next(supply)) for users, _ in gate.shared)
    return replace(gate, edges=edges, node_gates=nodes, targets=targets, shared=shared)
