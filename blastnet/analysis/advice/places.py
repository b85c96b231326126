"""Levers by place: the links, nodes, holes and elements that weigh most in the figure that is followed."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import NamedTuple

from blastnet.analysis.advice.changes import Change, Lever, Role, at, chain, edited
from blastnet.analysis.advice.doubling import Doubling
from blastnet.analysis.figures.importance import Weighing
from blastnet.analysis.figures.steady import Steady
from blastnet.analysis.result import Outage, Result
from blastnet.analysis.study import Study
from blastnet.analysis.vocabulary import Vocabulary
from blastnet.model.frozen import FrozenMap
from blastnet.model.items import Item, Layout, Link, Network, Ref
from blastnet.model.layouts import expand, target_names
from blastnet.model.model import Model
from blastnet.model.walk import present
from blastnet.solve.budget import Budget
from blastnet.solve.circuit.build import Circuit
from blastnet.solve.circuit.gates import Named, under
from blastnet.solve.pair import Pair

_PLACES_TRIED = 3


class Spot(NamedTuple):
    """`label` is unique in the file, and `name` in its `layout`. `share` is about its part in the figure."""

    label: str
    kind: str
    name: str
    layout: Layout | None
    share: float


@dataclass(frozen=True)
class Weights:
    """A guide to what is worth trying. No figure that is shown comes from it."""

    by_name: Mapping[str, float] = field(default_factory=dict)
    spots: Sequence[Spot] = ()


class _SteadyStudy(Study):
    """Its failure is the model's unavailability."""

    def leaves(self, circuit: Circuit, budget: Budget) -> Pair:
        return Steady(self.model, circuit, budget).leaves


def weighing_for(figure: str, study: Study, result: Result, budget: Budget) -> Weighing | None:
    """None where the system's own failure is the figure to weigh."""
    model = study.model
    if figure == "unavailability":
        return Weighing(_SteadyStudy(model, study.settings), budget)
    layouts = _layouts(model)
    if figure == "failure" or len(layouts) != 1 or not result.targets:
        return None
    if figure == "target_failure" and (worst := max(result.targets, key=result.targets.__getitem__)) in target_names(
        layouts[0]
    ):
        return Weighing(Study(edited(model, at(layouts[0], partial(_serving, worst))), study.settings), budget)
    if layouts[0].success == "all":
        return None
    return Weighing(Study(edited(model, at(layouts[0], partial(replace, success="all"))), study.settings), budget)


def _serving(target: str, layout: Layout) -> Network:
    network = expand(layout)
    return replace(network, targets=FrozenMap({target: network.targets[target]}), success="all")


def _layouts(model: Model) -> list[Layout]:
    return [item for item in present(model.system, model.definitions) if isinstance(item, Layout)]


def weights_of(model: Model, weighing: Weighing, lost: Mapping[str, int]) -> Weights:
    """`model` is a copy of the one that was weighed. A place counts for as many targets as are `lost` with it."""
    found, circuit = weighing.added_to(Result(None, None, "pass")), weighing.circuit
    layouts = _layouts(model)
    layout_of: dict[int, Layout | None] = {}
    if len(layouts) > 1:
        weighed = _layouts(weighing.study.model)
        ours = dict(zip(map(id, weighed), layouts, strict=True)) if len(weighed) == len(layouts) else {}
        for gate in sorted(circuit.layouts, reverse=True):
            layout_of |= dict.fromkeys(under(circuit.gates, gate), ours.get(id(circuit.layouts[gate])))
    spots = []
    for index, label in weighing.labels.items():
        if isinstance(named := circuit.gates[index], Named) and label in (found.importance or {}):
            share = ((found.importance or {})[label].criticality or 0.0) * lost.get(label, 1)
            spots.append(Spot(label, named.kind, named.name, layout_of.get(index, next(iter(layouts), None)), share))
    by_name = {name: one.criticality or 0.0 for name, one in (found.part_importance or {}).items()}
    return Weights(by_name | {spot.name: spot.share for spot in spots if spot.kind == "element"}, spots)


def weights_of_outages(model: Model, network: Network, outages: Mapping[str, Outage]) -> Weights:
    """Where importance cannot be given. Parts that no one outage takes a target with are left unweighed."""
    shares = {name: one.failure * len(one.lost) for name, one in outages.items()}
    total = sum(shares.values()) or 1.0
    spots = [
        Spot(name, one.kind, name.removeprefix(f"{one.kind}:"), network, shares[name] / total)
        for name, one in outages.items()
    ]
    fitted = fittings(network)
    by_name: dict[str, float] = {}
    for spot in spots:
        item = (
            Ref(spot.name)
            if spot.kind == "element" and spot.name in model.elements
            else fitted.get(spot.kind, {}).get(spot.name)
        )
        for one in chain(model, item) if item and spot.share else ():
            if isinstance(one, Ref):
                by_name[one.name] = by_name.get(one.name, 0.0) + spot.share
    return Weights(by_name, spots)


def fittings(network: Network) -> dict[str, Mapping[str, Item | None]]:
    return {"link": {link.name: link.via for link in network.links}, "node": network.nodes, "target": network.targets}


def place_levers(model: Model, words: Vocabulary, weights: Weights) -> Iterator[Lever]:
    doubling = Doubling(model)
    grouped = {name for group in model.groups.values() for name in group.members}
    # Rounded, so that places of equal weight keep the order of the file on every machine.
    ranked = sorted((one for one in weights.spots if one.share > 0), key=lambda one: -float(f"{one.share:.6g}"))
    left = _PLACES_TRIED
    for spot in ranked[: 10 * _PLACES_TRIED]:
        if spot.kind != "element":
            change = _in_network(spot, doubling, words)
        elif (item := model.elements.get(spot.name)) and spot.name not in grouped and doubling.is_worth_it(item):
            change = Change(f"double {spot.name}{doubling.caveat(item)}", rest=partial(_element, doubling, spot.name))
        else:
            change = None
        if change:
            yield Lever(spot.label, spot.kind, (change,), spot.share, combinable=spot.kind == "element")
            if not (left := left - 1):
                return


def _element(doubling: Doubling, name: str, model: Model) -> Model:
    pair = doubling.pair(doubling.model.elements[name], model.elements[name])
    return replace(model, elements=FrozenMap({**model.elements, name: pair}))


def _in_network(spot: Spot, doubling: Doubling, words: Vocabulary) -> Change | None:
    if spot.layout is None:
        return None
    layout, network, name = spot.layout, expand(spot.layout), spot.name
    shown = spot.label.replace(f"{spot.kind}:", "", 1)
    link = next((one for one in network.links if one.name == name), None) if spot.kind == "link" else None
    item = fittings(network).get(spot.kind, {}).get(name)
    if item is None or not doubling.is_worth_it(item):
        return None
    pair, text = doubling.pair(item, item), f"double the {words.link} {shown}{doubling.caveat(item)}"
    if link and (network.air or network.valves is not None):
        new = _with_second_pipe(network, link)
        text = f"lay a second pipe beside {shown}" + ", with a valve at each end" * (network.valves is not None)
    elif link:
        new = replace(network, links=tuple(one._replace(via=pair) if one is link else one for one in network.links))
    elif spot.kind == "node":
        new = replace(network, nodes=FrozenMap({**network.nodes, name: pair}))
        text = f"double the part at {shown}{doubling.caveat(item)}"
    else:
        new = replace(network, targets=FrozenMap({**network.targets, name: pair}))
        text = f"double the {words.own_item} of {shown}{doubling.caveat(item)}"

    def edit(_: Role, old: Item, current: Item) -> Item:
        return new if old is layout else current

    return Change(text, edit)


def _with_second_pipe(network: Network, link: Link) -> Network:
    name, air, valves = f"{link.name}\0second", network.air, network.valves
    return replace(
        network,
        links=(*network.links, link._replace(name=name)),
        air=air and replace(air, pipes=FrozenMap({**air.pipes, name: air.pipes[link.name]})),
        valves=None if valves is None else FrozenMap({**valves, name: (link.tail, link.head)}),
    )
