"""Levers by place: the links, nodes, holes and elements that weigh most in the figure that is followed."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from blastnet.analysis.advice.changes import Change, Lever
from blastnet.analysis.advice.doubling import Doubling, is_worth_doubling
from blastnet.analysis.advice.sites import Site, Sites, WrittenLayout
from blastnet.analysis.figures.importance import Weighing
from blastnet.analysis.figures.steady import Steady
from blastnet.analysis.result import Outage, Result
from blastnet.analysis.study import Study
from blastnet.analysis.vocabulary import Vocabulary
from blastnet.model.frozen import FrozenMap
from blastnet.model.items import Item, Layout, Network, Ref
from blastnet.model.layouts import expand, target_names
from blastnet.model.model import Model
from blastnet.model.rewriting import chain, with_layouts
from blastnet.model.sentences import KindPrefix, joined, parts_of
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
        return Weighing(
            Study(with_layouts(model, {id(layouts[0]): _serving(worst, layouts[0])}), study.settings), budget
        )
    if layouts[0].success == "all":
        return None
    needing_all = with_layouts(model, {id(layouts[0]): replace(layouts[0], success="all")})
    return Weighing(Study(needing_all, study.settings), budget)


def _serving(target: str, layout: Layout) -> Network:
    network = expand(layout)
    return replace(network, targets=FrozenMap({target: network.targets[target]}), success="all")


def _layouts(model: Model) -> list[Layout]:
    return [item for item in present(model.system, model.definitions) if isinstance(item, Layout)]


def weights_of(model: Model, weighing: Weighing, lost: Mapping[str, int]) -> Weights:
    """`model` was weighed, perhaps with other targets. A place counts for as many targets as are `lost` with it."""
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
    by_name = {name: importance.criticality or 0.0 for name, importance in (found.part_importance or {}).items()}
    return Weights(by_name | {spot.name: spot.share for spot in spots if spot.kind == "element"}, spots)


def weights_of_outages(model: Model, network: Network, outages: Mapping[str, Outage]) -> Weights:
    """Where importance cannot be given. Parts that no one outage takes a target with are left unweighed."""
    shares = {name: outage.failure * len(outage.lost) for name, outage in outages.items()}
    total = sum(shares.values()) or 1.0
    spots = [
        Spot(name, outage.kind, name.removeprefix(f"{outage.kind}:"), network, shares[name] / total)
        for name, outage in outages.items()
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


def place_levers(model: Model, sites: Sites, words: Vocabulary, weights: Weights) -> Iterator[Lever]:
    """`model` is the one that was weighed, which may have things out of service."""
    doubling = Doubling(sites)
    grouped = {name for group in model.groups.values() for name in group.members}
    written = _as_written(model, sites)
    # Rounded, so that places of equal weight keep the order of the file on every machine.
    ranked = sorted((spot for spot in weights.spots if spot.share > 0), key=lambda spot: -float(f"{spot.share:.6g}"))
    left = _PLACES_TRIED
    for spot in ranked[: 10 * _PLACES_TRIED]:
        change = None
        if spot.kind != "element" and spot.layout and id(spot.layout) in written:
            change = _in_network(spot, expand(spot.layout), written[id(spot.layout)], doubling, words)
        elif spot.kind == "element" and spot.name not in grouped:
            item = model.elements.get(spot.name)
            if item and is_worth_doubling(model, item):
                change = doubling.change(f"double {spot.name}", [(sites.definition(spot.name).site, item)])
        if change:
            yield Lever(spot.label, spot.kind, (change,), spot.share, combinable=spot.kind == "element")
            if not (left := left - 1):
                return


def _as_written(model: Model, sites: Sites) -> dict[int, WrittenLayout]:
    """By the `id` of each of the model's layouts. One that an alias repeats is left out: it stands in two places."""
    ours, theirs = _layouts(model), [item for item in sites.items if isinstance(item, Layout)]
    counts = Counter(id(written.layout) for written in sites.layouts)
    single = {id(written.layout): written for written in sites.layouts if counts[id(written.layout)] == 1}
    pairs = zip(ours, theirs, strict=True) if len(ours) == len(theirs) else ()
    return {id(layout): single[id(read)] for layout, read in pairs if id(read) in single}


def _in_network(
    spot: Spot, network: Network, written: WrittenLayout, doubling: Doubling, words: Vocabulary
) -> Change | None:
    shown = joined("", (part.network if isinstance(part, KindPrefix) else part for part in parts_of(spot.label)))
    item = fittings(network).get(spot.kind, {}).get(spot.name)
    if item is None or not is_worth_doubling(doubling.model, item):
        return None
    subject = written.subject(f"{spot.kind}s", [spot.name])
    if spot.kind == "link" and (network.air or network.valves is not None):
        valves = {} if network.valves is None else {"value": {"valves": "both"}}
        text = f"lay a second pipe beside {shown}" + (", with a valve at each end" if valves else "")
        return Change(text, ({"op": "copy", **subject, **valves},))
    text = {"link": f"the {words.link}", "node": "the part at", "target": f"the {words.own_item} of"}[spot.kind]
    site = Site(() if spot.kind == "target" else ("via",), None, subject)
    return doubling.change(f"double {text} {shown}", [(site, item)])
