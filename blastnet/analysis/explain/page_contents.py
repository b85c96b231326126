"""Everything that a drawing or a report shows."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Literal, TypeAlias

from blastnet.analysis.catalogue import analysis_of
from blastnet.analysis.explain.block_diagram import Box, outline
from blastnet.analysis.explain.curves import Curve, reliability_curve
from blastnet.analysis.explain.explanation import Explanation, explain
from blastnet.analysis.result import AirFigures, Interval, Outage, Result, TimingFigures
from blastnet.analysis.settings import Settings
from blastnet.analysis.study import NotApplicable, Study
from blastnet.analysis.vocabulary import Vocabulary, vocabulary_of
from blastnet.model.contents import has_delays
from blastnet.model.frozen import FrozenMap
from blastnet.model.items import Item, Layout, Network, Ref
from blastnet.model.layouts import link_count, target_count
from blastnet.model.model import Model
from blastnet.model.outage import taken_out
from blastnet.model.walk import present, reachable
from blastnet.solve.budget import Budget, LimitReached

MOST_LINKS_DRAWN = 40_000
_MOST_SITES = 6
_EFFORT_FOR_AN_EXTRA, _EFFORT_FOR_A_PLAN = 4.0, 15.0
_ENOUGH = 1e-3
_MOST_OUTAGE_CELLS = 3e7
"""Links times targets. Beyond it a plan has only the counts of the single points, not whom each loses."""

Extra: TypeAlias = Literal["losses", "outages", "timing", "air"]


@dataclass(frozen=True)
class Site:
    """A network or layout in the system. `single` has its single points, as `explain` names them, and what each loses.

    `on_its_own` means that `failures` leave out the rest of the system.
    """

    name: str | None
    layout: Layout
    failures: Mapping[str, float]
    method: str | None
    single: Mapping[str, int | None] | None
    on_its_own: bool
    bounds: Mapping[str, Interval] = field(default_factory=dict)
    outages: Mapping[str, Outage] | None = None
    timing: TimingFigures | None = None
    air: AirFigures | None = None


@dataclass(frozen=True)
class DrawingContents:
    """`blocks` is None where the system is just one network. `more_sites` counts those that `sites` leaves out."""

    model: Model
    words: Vocabulary
    explanation: Explanation
    blocks: Box | None = None
    sites: tuple[Site, ...] = ()
    more_sites: int = 0


@dataclass(frozen=True)
class ReportContents:
    """`losses` is a result that has them, if they could be had cheaply. `checksums` maps inputs to their SHA-256.

    `asked` are the analyses that the user named.
    """

    drawing: DrawingContents
    losses: Result | None
    curve: Curve | None
    checksums: Mapping[str, str]
    asked: tuple[str, ...]


def drawing_contents(
    model: Model, settings: Settings, budget: Budget, known: Result | None = None, advise: bool = False
) -> DrawingContents:
    model = taken_out(model, settings.out)
    explanation, words = explain(model, settings, budget.share(0.9), advise, known), vocabulary_of(model)
    if model.system is None or explanation.result.verdict == "invalid":
        return DrawingContents(model, words, explanation)
    found = list(_layouts(model, model.system))
    sites = tuple(
        _site(model, name, layout, explanation, len(found) == 1, settings, budget)
        for name, layout in found[:_MOST_SITES]
    )
    blocks = outline(model, model.system, explanation, budget)
    shown = blocks if blocks.members or not sites else None
    return DrawingContents(model, words, explanation, shown, sites, len(found) - len(sites))


def report_contents(
    model: Model, settings: Settings, checksums: Mapping[str, str], budget: Budget, known: Result | None = None
) -> ReportContents:
    found = drawing_contents(model, settings, budget, known, advise=True)
    rough = replace(settings, tolerance=max(settings.tolerance, _ENOUGH), method="auto")
    losses = found.explanation.result
    if found.explanation.targets:
        losses = _with("losses", found.model, losses, rough, budget.effort(_EFFORT_FOR_AN_EXTRA))
    curve = reliability_curve(found.model, rough, budget.effort(_EFFORT_FOR_AN_EXTRA))
    return ReportContents(found, losses if losses.losses else None, curve, checksums, settings.analyses)


def links_drawn(model: Model) -> int:
    counts = [link_count(layout) for _, layout in _layouts(model, model.system)] if model.system else []
    return sum(count for count in counts[:_MOST_SITES] if count <= MOST_LINKS_DRAWN)


def _with(extra: Extra, model: Model, result: Result, settings: Settings, budget: Budget) -> Result:
    """The result with one more analysis for a page to show, or unchanged if that does not apply or costs too much."""
    if getattr(result, extra) is not None:
        return result
    study = Study(model, settings)
    try:
        return replace(analysis_of(extra)(study, result, budget), bounds=study.bounds or None)
    except (NotApplicable, LimitReached):
        return result


def _layouts(model: Model, system: Item) -> Iterator[tuple[str | None, Layout]]:
    """The system's networks and layouts, each with the name of the element or part that it is, if it has one."""
    definitions = model.definitions
    names = {}
    for name, item in definitions.items():
        inner = definitions[item.name] if isinstance(item, Ref) else item
        names[id(inner)] = name
    return ((names.get(id(item)), item) for item in present(system, definitions) if isinstance(item, Layout))


def _alone(model: Model, layout: Layout) -> Model:
    used = {item.name for item in reachable(layout, model.definitions) if isinstance(item, Ref)}
    # A common cause may fail an element here together with one that stands elsewhere.
    groups = FrozenMap((key, group) for key, group in model.groups.items() if used.intersection(group.members))
    used.update(name for group in groups.values() for name in group.members)
    elements = FrozenMap((key, item) for key, item in model.elements.items() if key in used)
    bare = replace(model, requirements=(), hazards=None, causes=(), records=None, uses_per_year=None)
    return replace(bare, system=layout, elements=elements, groups=groups)


def _site(
    model: Model, name: str | None, layout: Layout, whole: Explanation, only: bool, settings: Settings, budget: Budget
) -> Site:
    own, settings = whole, replace(settings, analyses=(), out=())
    if not only or not (whole.targets or whole.left_out):
        model = _alone(model, layout)
        own = explain(model, settings, budget.share(0.5), advise=False)
    prefix = "" if only else f"{name}/"
    in_system = any(key.startswith(prefix) for key in whole.targets or ())
    source, prefix = (whole, prefix) if in_system else (own, "")
    result = own.result
    if link_count(layout) <= MOST_LINKS_DRAWN:
        extras: list[Extra] = ["air"] if isinstance(layout, Network) and layout.air else []
        extras += ["timing"] if has_delays(model, layout) else []
        extras += ["outages"] if link_count(layout) * target_count(layout) <= _MOST_OUTAGE_CELLS else []
        for extra in extras:
            result = _with(extra, model, result, settings, budget.effort(_EFFORT_FOR_A_PLAN))
    return Site(
        name,
        layout,
        {key.removeprefix(prefix): q for key, q in (source.targets or {}).items() if key.startswith(prefix)},
        source.targets_method,
        None if own.single_points is None else {point.name: point.lost for point in own.single_points},
        source is not whole,
        {
            key.removeprefix(prefix): ends
            for key, ends in (source.targets_bounds or {}).items()
            if key.startswith(prefix)
        },
        result.outages,
        result.timing,
        result.air,
    )
