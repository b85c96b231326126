"""Birnbaum importance with no subtraction: the chance that the system works with a gate, and fails without it."""

from collections.abc import Collection, Sequence

from blastnet.model.items import Fixed
from blastnet.solve.budget import Budget, EffortSpent
from blastnet.solve.certified.marginals import marginals
from blastnet.solve.certified.plan import group_independent
from blastnet.solve.circuit.gates import Gate, Graph, is_element, mentions, under
from blastnet.solve.circuit.reduce import GateList
from blastnet.solve.logic.diagram import Diagram
from blastnet.solve.pair import Pair, constant, stack

_MOST_WRITTEN_OUT, _MOST_NODES = 400, 60_000
_FOR_EACH_LINK = 8
"""A network's diagram grows much faster than a block's, so each of its links counts as this many members."""


def criticality_by_diagram(
    gates: Sequence[Gate], root: int, wanted: Collection[int], leaves: Pair, budget: Budget
) -> dict[int, float]:
    """For each wanted gate, the sum over its copies. Only what holds one of them, or a shared element, is written
    out."""
    listed = GateList(gates)
    order = under(gates, root)
    times = mentions(gates, order)
    opened: set[int] = set()
    involved: set[int] = set()
    for index in order:
        if any(child in involved for child, _ in gates[index].inputs):
            opened.add(index)
        if index in opened or index in wanted or (is_element(gates[index]) and times[index] > 1):
            involved.add(index)
    for index in opened:
        group_independent(listed, index, involved)
    size: dict[int, int] = {}
    for index in order:
        inside = (count * size.get(child, 1) for child, count in listed.gates[index].inputs)
        size[index] = (
            min(sum(inside) * (_FOR_EACH_LINK if isinstance(gates[index], Graph) else 1), 2 * _MOST_WRITTEN_OUT)
            if index in opened
            else 1
        )
    if size[root] > _MOST_WRITTEN_OUT:
        raise EffortSpent
    diagram = Diagram(listed.gates, root, lambda index: index not in opened, wanted, budget, _MOST_NODES)
    needed = {source for source in diagram.sources if isinstance(source, int)}
    figures = marginals(GateList(listed.gates), needed, {}, leaves, 0, budget)
    if len(figures) < len(needed) or not all(figure.exact for figure in figures.values()):
        raise EffortSpent
    pairs = [
        figures[one].best if isinstance(one, int) else constant(one) for one in (*diagram.sources, Fixed(0.0, 1.0))
    ]
    critical = diagram.critical(stack(pairs).reshaped(-1), budget)
    found = dict.fromkeys(wanted, 0.0)
    for index, at in diagram.tags:
        # The first of a tag's variables decides where the gate has failed, and the second where it works.
        found[index] += float(critical[at] + critical[at + 1])
    return found
