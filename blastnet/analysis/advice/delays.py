"""Levers in time: a longer in-hole delay against cut-offs, and less scatter for the firing order."""

import math
from collections.abc import Iterator, Mapping
from functools import partial

from blastnet.analysis.advice.changes import Change, Lever, lessened
from blastnet.analysis.advice.scaling import scaled, typed
from blastnet.analysis.advice.sites import Site, Sites, Use, listed_time
from blastnet.analysis.result import Outage, TimingFigures
from blastnet.loading.editing.revision import Edit
from blastnet.loading.text import measures
from blastnet.model.contents import has_delays
from blastnet.model.items import Member, Modified, Network, Ref, Series
from blastnet.model.rewriting import chain
from blastnet.model.walk import reachable

_ROOM_FOR_SCATTER = 0.1
"""Of the time that the signal takes over the surface."""
_DEEPEST = 20
"""Blocks within an in-hole item."""


class _Unchangeable(Exception):
    """The delay is given for each metre, or is inside an element, or in a part that links use too."""


def delay_levers(sites: Sites, timing: TimingFigures, outages: Mapping[str, Outage]) -> Iterator[Lever]:
    """The same time added in every hole leaves the gaps between holes as they are."""
    exposed = [*timing.exposures, *(exposure for outage in outages.values() for exposure in outage.cut or ())]
    last = max((delivers for _, delivers in timing.links_ms.values()), default=0.0)
    # Enough for every link that any one failure leaves exposed. Links behind a cut one show only when that is mended.
    least = max((exposure.by_ms for exposure in exposed), default=0.0)
    least += last * _ROOM_FOR_SCATTER if _scatters(sites) else 0.0
    steps = sorted({_round_above(ms) for ms in (least, max(2 * least, last), 4 * max(least, last / 2)) if ms > 0})
    try:
        changes = [Change(f"make every in-hole delay {ms:g} ms longer", _delayed(sites, ms)) for ms in steps]
    except _Unchangeable:
        return
    if changes:
        yield Lever("in-hole delay", "delay", tuple(changes), 1.0, threshold=True)


def _round_above(ms: float) -> float:
    """The next number of two digits, and at least a whole millisecond."""
    unit = max(1.0, 10.0 ** (math.floor(math.log10(ms)) - 1))
    return (math.floor(ms / unit + 1e-9) + 1) * unit


def _delayed(sites: Sites, ms: float) -> tuple[Edit, ...]:
    on_links = Series(tuple(Member(use.item) for use in sites.uses if use.role == "link"))
    shared = {item.name for item in reachable(on_links, sites.model.definitions) if isinstance(item, Ref)}
    delays: dict[Use, float] = {}
    for written in sites.layouts:
        if not (isinstance(written.layout, Network) and written.layout.timing):
            continue
        if not all(written.layout.targets.values()):
            raise _Unchangeable
        listed = sites.uses_at([("target", site) for site in written.listed_targets()], written.use.owner, written.use)
        for use in listed or (use for use in written.use.members if use.role == "target"):
            delays |= _later(sites, use, ms, shared | sites.model.elements.keys(), 0)
    return tuple(sites.setting((use.site.at("delay"), typed(delay, "ms")) for use, delay in delays.items()))


def _later(sites: Sites, use: Use, ms: float, shared: set[str], depth: int) -> Iterator[tuple[Use, float]]:
    """The items whose delay grows, with their new delays. A scatter that is a share of one grows too."""
    steps = chain(sites.model, use.item)
    stated = next((step.delay for step in steps if isinstance(step, Modified) and step.delay), None)
    if depth > _DEEPEST or (stated and stated.per_metre):
        raise _Unchangeable
    if stated or not has_delays(sites.model, steps[-1]):
        yield use, ms + (stated.ms if stated else 0.0)
        return
    block = sites.meaning(use)
    timed = [member for member in block.members if has_delays(sites.model, member.item)]
    if not timed or any(isinstance(step, Ref) and step.name in shared for step in steps):
        raise _Unchangeable
    if block.kind == "series":
        yield from _later(sites, timed[-1], ms / timed[-1].count, shared, depth + 1)
    elif block.kind == "parallel":
        for member in block.members:
            yield from _later(sites, member, ms, shared, depth + 1)
    else:
        raise _Unchangeable


def scatter_levers(sites: Sites) -> Iterator[Lever]:
    scatters = _scatters(sites)
    named = [owner for owner in dict.fromkeys(owner for owner, _ in scatters) if owner]
    for name in named:
        own = [site for owner, site in scatters if owner == name]
        yield Lever(name, "scatter", lessened(f"the scatter of {name}", partial(_steadier, sites, own)), 0.5)
    if len(scatters) > 1 or (scatters and not named):
        steps = lessened("every scatter", partial(_steadier, sites, [site for _, site in scatters]))
        yield Lever("every scatter", "scatter", steps, 1.0, covers=tuple(named))


def _scatters(sites: Sites) -> list[tuple[str, Site]]:
    """Each that is not 0, with the part or element that holds it."""
    found = [(use.owner, use.site.at("scatter")) for use in sites.uses]
    for written in sites.layouts:
        listed = [site.at("scatter") for site in written.listed_targets() if listed_time(site.node, "scatter")]
        own = (written.site.at("timing", "scatter"), *written.link_sites("scatter"), *listed)
        found += [(written.use.owner, site) for site in own]
    return [(owner, site) for owner, site in found if site.node and measures.scatter(sites.text(site)).size]


def _steadier(sites: Sites, scatters: list[Site], share: float) -> list[Edit]:
    # A hole list's times give way only to an item that states a delay, so that is written out too.
    stated = [
        (site.at("delay"), sites.text(site.at("delay")) or "0 ms")
        for written in sites.layouts
        for site in written.listed_targets()
        if any(scatter.subject == site.subject for scatter in scatters)
    ]
    return sites.setting([*stated, *scaled(sites, scatters, share)])
