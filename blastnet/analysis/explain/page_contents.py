"""Everything that a drawing or a report shows."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

from blastnet.analysis.evaluation import evaluate_model
from blastnet.analysis.explain.block_diagram import Box, outline
from blastnet.analysis.explain.curves import Curve, reliability_curve
from blastnet.analysis.explain.explanation import Explanation, explain
from blastnet.analysis.result import Result
from blastnet.analysis.settings import Settings
from blastnet.model.frozen import FrozenMap
from blastnet.model.items import Item, Layout, Ref
from blastnet.model.model import Model
from blastnet.model.walk import present, reachable
from blastnet.solve.budget import Budget

_MOST_SITES = 6
_SECONDS_FOR_AN_EXTRA, _ENOUGH = 4.0, 1e-3


@dataclass(frozen=True)
class Site:
    """A network or layout in the system. `single` holds the names of its single points, as `explain` gives them.

    `on_its_own` means that `failures` leave out the rest of the system.
    """

    name: str | None
    layout: Layout
    failures: Mapping[str, float]
    method: str | None
    single: frozenset[str] | None
    on_its_own: bool


@dataclass(frozen=True)
class Survey:
    """`blocks` is None where the system is just one network. `more_sites` counts those that `sites` leaves out."""

    model: Model
    explanation: Explanation
    blocks: Box | None
    sites: tuple[Site, ...]
    more_sites: int


@dataclass(frozen=True)
class Dossier:
    """`losses` is a result that has them, if they could be had quickly. `checksums` maps inputs to their SHA-256."""

    survey: Survey
    losses: Result | None
    curve: Curve | None
    checksums: Mapping[str, str]


def survey(model: Model, settings: Settings) -> Survey:
    budget = settings.budget()
    explanation = explain(model, settings, budget.share(0.8))
    if model.system is None:
        return Survey(model, explanation, None, (), 0)
    found = list(_layouts(model, model.system))
    sites = tuple(
        _site(model, name, layout, explanation, len(found) == 1, settings, budget.share(0.5))
        for name, layout in found[:_MOST_SITES]
    )
    blocks = outline(model, model.system, explanation, budget)
    return Survey(model, explanation, blocks if blocks.members or not sites else None, sites, len(found) - len(sites))


def dossier(model: Model, settings: Settings, checksums: Mapping[str, str]) -> Dossier:
    found = survey(model, settings)
    seconds = min(settings.time_limit / 10, _SECONDS_FOR_AN_EXTRA)
    quick = replace(settings, analyses=(), tolerance=max(settings.tolerance, _ENOUGH), time_limit=seconds)
    losses = found.explanation.result
    if found.explanation.targets and not losses.losses:
        losses = evaluate_model(_asking_nothing(model), replace(quick, analyses=("losses",)), advise=False)
    return Dossier(found, losses if losses.losses else None, reliability_curve(model, quick), checksums)


def _asking_nothing(model: Model) -> Model:
    return replace(model, requirements=(), hazards=None, causes=())


def _layouts(model: Model, system: Item) -> Iterator[tuple[str | None, Layout]]:
    """Each with the name of the element, or else the part, that it is."""
    definitions = {**model.parts, **model.elements}
    names = {}
    for name, item in definitions.items():
        inner = definitions[item.name] if isinstance(item, Ref) else item
        names[id(inner)] = name
    return ((names.get(id(item)), item) for item in present(system, definitions) if isinstance(item, Layout))


def _site(
    model: Model, name: str | None, layout: Layout, whole: Explanation, only: bool, settings: Settings, budget: Budget
) -> Site:
    own = whole
    if not only or not (whole.targets or whole.left_out):
        used = {item.name for item in reachable(layout, {**model.parts, **model.elements}) if isinstance(item, Ref)}
        elements = FrozenMap((key, item) for key, item in model.elements.items() if key in used)
        own = explain(replace(_asking_nothing(model), system=layout, elements=elements), settings, budget)
    prefix = "" if only else f"{name}/"
    in_system = {key.removeprefix(prefix): q for key, q in (whole.targets or {}).items() if key.startswith(prefix)}
    single = None if own.single_points is None else frozenset(point.name for point in own.single_points)
    if in_system:
        return Site(name, layout, in_system, whole.targets_method, single, False)
    return Site(name, layout, own.targets or {}, own.targets_method, single, own is not whole)
