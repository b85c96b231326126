"""What can fail in a network, and how likely each is to, for ranking."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

import numpy as np

from blastnet.analysis.decide.reinforce.failure_states import Unit
from blastnet.analysis.figures.steady import Steady
from blastnet.model.items import Block, Item, Member, Modified, Network, Parallel, Ref, Series
from blastnet.model.model import Model
from blastnet.model.segments import segments
from blastnet.model.walk import reachable
from blastnet.solve.budget import Budget
from blastnet.solve.certified.marginals import marginals
from blastnet.solve.circuit.build import build_circuit
from blastnet.solve.circuit.reduce import GateList
from blastnet.solve.laws.leaves import leaves_at

_TOLERANCE = 1e-3


class Chances:
    """Items' own failures: over the mission, or if `steady`, as a share of time."""

    def __init__(self, model: Model, steady: bool, budget: Budget) -> None:
        self.model, self.steady, self.budget = model, steady, budget
        self._known: dict[int, tuple[Item | None, float]] = {id(None): (None, 0.0)}
        self._elements = {name: Ref(name) for name in model.elements}

    def __call__(self, items: Iterable[Item | None]) -> list[float]:
        asked = list(items)
        if new := list({id(item): item for item in asked if item and id(item) not in self._known}.values()):
            model = replace(self.model, system=Parallel(tuple(map(Member, new))))
            circuit = build_circuit(model, self.budget, extras=new, by_connection=True)
            if self.steady:
                leaves = Steady(model, circuit, self.budget).leaves
            else:
                leaves = leaves_at(circuit.leaves, np.array([model.mission or 0.0]), self.budget)
            found = marginals(GateList(circuit.gates), circuit.extras, {}, leaves, _TOLERANCE, self.budget)
            self.budget.tick()
            for item, gate in zip(new, circuit.extras, strict=True):
                self._known[id(item)] = item, float(found[gate].worst.fails[0]) if gate in found else 0.0
        return [self._known[id(item)][1] for item in asked]

    def units(self, network: Network, number: Mapping[str, int]) -> list[Unit]:
        items = [*(link.via for link in network.links), *network.nodes.values()]
        places = _with_segments(network, number)
        together: dict[Unit, float] = {}
        for place, fails in zip(places, self(items), strict=True):
            together[place] = together.get(place, 0.0) * (1 - fails) + fails
        units = [place._replace(fails=fails) for place, fails in together.items()]
        needing: dict[str, list[Unit]] = {}
        needs = {id(item): self._needed(item) for item in {id(item): item for item in items}.values()}
        for item, place in zip(items, places, strict=True):
            for name in needs[id(item)]:
                needing.setdefault(name, []).append(place)
        shared = {name: own for name, own in needing.items() if len(own) > 1}
        for own, fails in zip(shared.values(), self(self._elements[name] for name in shared), strict=True):
            links, nodes = (n for unit in own for n in unit.links), (n for unit in own for n in unit.nodes)
            units.append(Unit(fails, tuple(links), tuple(nodes)))
        return units

    def _needed(self, item: Item | None) -> list[str]:
        """The elements that are in series in it."""

        def in_series(one: Item) -> Iterable[Item]:
            if isinstance(one, Block):
                return (member.item for member in one.members if member.count and isinstance(one, Series))
            return [one.item] if isinstance(one, Modified) else []

        inside = reachable(item, self.model.definitions, in_series) if item and self._elements else ()
        return list(
            dict.fromkeys(item.name for item in inside if isinstance(item, Ref) and item.name in self._elements)
        )


def _with_segments(network: Network, number: Mapping[str, int]) -> list[Unit]:
    """What each link, and then each node that can fail, takes with it."""
    if network.valves is None:
        links = [Unit(0.0, (link,)) for link in range(len(network.links))]
        return links + [Unit(0.0, (), (number[name],)) for name in network.nodes]
    of_node, of_link = segments(network)
    inside: dict[int, tuple[list[int], list[int]]] = {}
    for link, segment in enumerate(of_link):
        inside.setdefault(segment, ([], []))[0].append(link)
    for name, segment in of_node.items():
        inside.setdefault(segment, ([], []))[1].append(number[name])
    whole = {segment: Unit(0.0, tuple(links), tuple(nodes)) for segment, (links, nodes) in inside.items()}
    return [whole[segment] for segment in (*of_link, *(of_node[name] for name in network.nodes))]
