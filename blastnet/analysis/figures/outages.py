"""Each thing out on its own, with all else working and every exposed link cut: forced states of the judge."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal, NamedTuple

import numpy as np

from blastnet.analysis.figures.intact import exposures, shortfalls
from blastnet.analysis.figures.networks import served_networks
from blastnet.analysis.figures.served import has_cut_offs_or_air
from blastnet.analysis.result import Exposure, Outage, Result, Shortfall
from blastnet.analysis.study import Study
from blastnet.model.items import Item, Ref
from blastnet.model.outage import compressor_names
from blastnet.model.rewriting import bare
from blastnet.model.segments import closing_valves
from blastnet.model.sentences import KindPrefix, Sentence
from blastnet.model.walk import present
from blastnet.solve.budget import Budget, LimitReached
from blastnet.solve.certified.marginals import marginals
from blastnet.solve.circuit.build import build_circuit
from blastnet.solve.circuit.reduce import GateList
from blastnet.solve.pair import Flags, Integers
from blastnet.solve.service.build import WiringBuilder
from blastnet.solve.service.system import SystemEvaluator
from blastnet.solve.timing.shot import Shot
from blastnet.solve.wiring.network import Service, Wiring, slots_of

_BYTES_A_NAME = 60
_OWN_FIGURE = 1e-6
_CUTS_NAMED = 10


class _Thing(NamedTuple):
    """An element has no `network`; anything else is some `slots` of one."""

    name: str
    kind: Literal["link", "node", "element", "compressor", "target"]
    item: Item | None
    network: int | None = None
    slots: Integers = np.zeros(0, int)


@dataclass
class _Effect:
    lost: list[str] = field(default_factory=list)
    why: dict[str, Shortfall] = field(default_factory=dict)
    cut: list[Exposure] = field(default_factory=list)
    margins: list[float] = field(default_factory=list)
    valves: list[str] = field(default_factory=list)


def outages(study: Study, result: Result, budget: Budget) -> Result:
    found = single_outages(study, budget)
    if unsolved := [name for name, outage in found.items() if "not-converged" in (outage.why or {}).values()]:
        message = f"the air flow without {unsolved[0]!r} could not be solved, so all its consumers are listed as lost"
        study.report("warning", "not-converged", message)
    return replace(result, outages=found)


def single_outages(study: Study, budget: Budget, own_items: bool = False) -> dict[str, Outage]:
    """What is lost when each thing that can fail is out on its own.

    With `own_items`, that includes each target's own item, as `target:NAME`, and the common causes of elements and
    compressors.
    """
    forced = _Forced(study, budget)
    things = [thing for thing in forced.things() if own_items or thing.kind != "target"]
    items = list({id(thing.item): thing.item for thing in things if thing.item}.values())
    circuit = build_circuit(study.model, budget, extras=items, by_connection=True)
    figures = marginals(GateList(circuit.gates), circuit.extras, {}, study.leaves(circuit, budget), _OWN_FIGURE, budget)
    if not figures.keys() >= set(circuit.extras):
        raise LimitReached("time-limit" if budget.seconds_left <= 0 else "memory-limit")
    failures = {id(item): float(figures[gate].worst.fails[0]) for item, gate in zip(items, circuit.extras, strict=True)}
    chances = {thing.name: failures.get(id(thing.item), 0.0) for thing in things}
    if own_items:
        causes, built = forced.built.common_causes, forced.built
        own = marginals(GateList(built.gates), causes.values(), {}, study.leaves(built.circuit(), budget), 0, budget)
        chances |= {name: float(own[gate].worst.fails[0]) for name, gate in causes.items()}
        things += [_Thing(name, "element", None) for name in causes]
    things = [thing for thing in things if chances[thing.name] and thing.name not in study.model.out]
    networks = [forced.built.wired[gate].wiring.network for gate in forced.prefixes]
    isolated = any(network.valves is not None for network in networks)
    return {
        thing.name: Outage(
            thing.kind,
            chances[thing.name],
            tuple(sorted(effect.lost)),
            effect.why or None,
            tuple(effect.cut) or None,
            round(min(effect.margins), 6) if effect.margins else None,
            tuple(sorted(effect.valves)) if isolated else None,
            _part_name(thing.item) if thing.kind == "compressor" else None,
        )
        for thing, effect in zip(things, forced.effects(things), strict=True)
    }


def _part_name(item: Item | None) -> str | None:
    inner = None if item is None else bare(item)
    return inner.name if isinstance(inner, Ref) else None


def unserved_intact(study: Study, budget: Budget) -> dict[str, Shortfall]:
    """The targets that are unserved with everything working that is in service, and every exposed link cut."""
    (effect,) = _Forced(study, budget).effects([_Thing("", "link", None)])
    return {name: effect.why.get(name, "disconnected") for name in sorted(effect.lost)}


class _Forced:
    def __init__(self, study: Study, budget: Budget) -> None:
        self.model, self.budget = study.model, budget
        circuit = study.circuit(budget, by_connection=True)
        prefixes = {id(circuit.layouts[gate]): prefix for gate, prefix in served_networks(circuit)}
        self.built = WiringBuilder(
            study.model, lambda layout: has_cut_offs_or_air(layout) or id(layout) in prefixes, budget
        )
        self.prefixes = {
            gate: prefixes[id(wired.layout)] for gate, wired in self.built.wired.items() if id(wired.layout) in prefixes
        }

    def things(self) -> Iterator[_Thing]:
        model = self.model
        inside = (item.name for item in present(model.system, model.definitions) if isinstance(item, Ref))
        elements = [name for name in dict.fromkeys(inside) if name in model.elements]
        taken = set(model.elements)
        for gate, prefix in self.prefixes.items():
            for thing in _fittings(self.built.wired[gate].wiring, gate, taken):
                name = prefix + thing.name
                if thing.kind == "target" or name in taken:
                    name = Sentence(KindPrefix(thing.kind, prefix), thing.name)
                taken.add(name)
                yield thing._replace(name=name)
        yield from (_Thing(name, "element", Ref(name)) for name in elements)

    def effects(self, things: Sequence[_Thing]) -> list[_Effect]:
        effects, names = [_Effect() for _ in things], 0
        for gate in self.prefixes:
            judge = SystemEvaluator(self.built, self.built.system, gate, self.budget)
            for start in range(0, len(things), judge.batch):
                self.budget.tick("Taking each thing out", start / len(things))
                part = slice(start, start + judge.batch)
                self._add_effects(judge, gate, things[part], effects[part])
                names += sum(len(effect.lost) for effect in effects[part])
                self.budget.need(_BYTES_A_NAME * names)
        return effects

    def _add_effects(
        self, judge: SystemEvaluator, asked: int, things: Sequence[_Thing], effects: list[_Effect]
    ) -> None:
        def forced(gate: int, wiring: Wiring, works: Flags) -> Service:
            for state, thing in enumerate(things):
                if thing.network == gate:
                    works[thing.slots, state] = False
            if isinstance(wiring, Shot):
                works[wiring.cut_slots[wiring.cut_slots >= 0]] = False
            if gate != asked:
                return wiring.evaluate(works, None, self.budget)
            served = _read(wiring, self.prefixes[gate], works, effects, self.budget)
            return Service(served, served, works, np.zeros(len(things)))

        states = np.arange(len(things))
        in_service = {thing.name: states != state for state, thing in enumerate(things) if thing.kind == "element"}
        found = judge.outcome(np.ones((judge.variables, len(things)), bool), forced, self.budget, in_service)
        network = self.built.wired[asked].wiring.network
        names = np.array([self.prefixes[asked] + name for name in network.targets], dtype=object)
        served = next(service.served for gate, _, service in found.services if gate == asked) & found.rest_served
        for effect, own, rest in zip(effects, served.T, found.rest_served, strict=True):
            effect.lost += names[~own].tolist()
            effect.margins *= bool(rest)


def _fittings(wiring: Wiring, gate: int, elements: set[str]) -> Iterator[_Thing]:
    network = wiring.network
    for link, ways in zip(network.links, wiring.links.things, strict=True):
        yield _Thing(link.name, "link", link.via, gate, slots_of(ways))
    for name, item in network.nodes.items():
        yield _Thing(name, "node", item, gate, slots_of(wiring.nodes.things[wiring.number[name]]))
    slots = {source: iter(own) for source, own in wiring.supplies.items()}
    for name, source, place, _ in compressor_names(network, elements):
        slot = next(slots[source])
        if name not in elements:
            yield _Thing(name, "compressor", network.compressors[source][place].member.item, gate, np.array([slot]))
    for (name, own), ways in zip(network.targets.items(), wiring.own.things, strict=True):
        yield _Thing(name, "target", own, gate, slots_of(ways))


def _read(wiring: Wiring, prefix: str, works: Flags, effects: list[_Effect], budget: Budget) -> Flags:
    """Which targets are served in each state. Why some are not, and the like, go in `effects`."""
    own_works, names = wiring.own.working(works), list(wiring.network.targets)
    causes: list[tuple[Shortfall, Flags]] = []
    if isinstance(wiring, Shot):
        found = wiring.fire(works, None, budget)
        connected = found.uncut[wiring.targets] < np.inf
        causes = [("cut-off", found.live[wiring.targets] == np.inf)]
        for state in np.flatnonzero(found.cut.any(axis=0)):
            cut = found.cut[:, state]
            times = found.delivers[:, state], cut, found.fires[:, state]
            effects[state].cut += exposures(wiring, prefix, np.flatnonzero(cut)[:_CUTS_NAMED], *times, budget)
    elif wiring.network.air:
        from blastnet.solve.air.mains import Mains

        assert isinstance(wiring, Mains)
        supply = wiring.supply(works, budget)
        connected, unsolved = (
            supply.setting.reached[wiring.targets],
            np.broadcast_to(~supply.converged, own_works.shape),
        )
        causes = [("not-converged", unsolved), ("shed", supply.shed), ("low-pressure", supply.short)]
        unserved = ~own_works | unsolved | supply.shed | supply.short
        for effect, margin in zip(
            effects, np.where(unserved, np.inf, wiring.margins(supply.potentials)).min(axis=0), strict=True
        ):
            effect.margins += [float(margin)] if margin < np.inf else []
    else:
        connected = wiring.routes.times(*wiring.usable(works), budget)[wiring.targets] < np.inf
    served: Flags = connected & own_works & ~np.any([applies for _, applies in causes], axis=0)
    for state in np.flatnonzero((connected & ~served).any(axis=0)):
        why = shortfalls(connected[:, state], own_works[:, state], *((cause, at[:, state]) for cause, at in causes))
        effects[state].why |= {prefix + names[n]: cause for n, cause in sorted(why.items()) if cause != "disconnected"}
    if wiring.network.valves is not None:
        _add_valves(wiring, prefix, works, effects)
    return served


def _add_valves(wiring: Wiring, prefix: str, works: Flags, effects: list[_Effect]) -> None:
    closing = closing_valves(wiring.network, wiring.segments)
    segment = np.array([*wiring.segments.of_link, *map(wiring.segments.of_node.__getitem__, wiring.names)])
    failed = ~np.vstack([wiring.links.working(works), wiring.nodes.working(works)])
    for effect, own in zip(effects, failed.T, strict=True):
        # A valve between two dead segments need not be closed.
        named = Counter(valve for dead in set(segment[own].tolist()) for valve in closing.get(dead, ()))
        effect.valves += [prefix + valve for valve, sides in named.items() if sides == 1]
