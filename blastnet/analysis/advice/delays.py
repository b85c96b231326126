"""Levers in time: a longer in-hole delay against cut-offs, and less scatter for the firing order."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial

from blastnet.analysis.advice.changes import Change, Lever, Role, chain, edited
from blastnet.analysis.advice.scaling import lessened
from blastnet.analysis.result import Outage, TimingFigures
from blastnet.model.contents import has_delays
from blastnet.model.items import Item, Modified, Network, Parallel, Ref, Series
from blastnet.model.model import Model
from blastnet.model.timing import Delay, Scatter
from blastnet.model.walk import present, reachable

_ROOM_FOR_SCATTER = 0.1
"""Of the time that the signal takes over the surface."""
_DEEPEST = 40
"""Blocks within an in-hole item. A file may have half of them, which leaves room for other changes to add some."""


class _Unchangeable(Exception):
    """The delay is inside a shared element, or is given for each metre."""


def delay_levers(
    model: Model, network: Network, timing: TimingFigures, outages: Mapping[str, Outage]
) -> Iterator[Lever]:
    """The same time added in every hole leaves the gaps between holes as they are."""
    exposed = [*timing.exposures, *(one for outage in outages.values() for one in outage.cut or ())]
    last = max((delivers for _, delivers in timing.links_ms.values()), default=0.0)
    scattered = any(map(_has_scatter, present(model.system, model.definitions)))
    # Enough for every link that any one failure leaves exposed. Links behind a cut one show only when that is mended.
    least = max((one.by_ms for one in exposed), default=0.0) + last * _ROOM_FOR_SCATTER * scattered
    steps = sorted({_round_above(ms) for ms in (least, max(2 * least, last), 4 * max(least, last / 2)) if ms > 0})
    if not steps or not all(network.targets.values()):
        return
    try:
        _delayed(steps[0], _DEEPEST // 2, model)
    except _Unchangeable:
        return
    words = "make every in-hole delay {:g} ms longer"
    changes = tuple(Change(words.format(ms), rest=partial(_delayed, ms, 0)) for ms in steps)
    yield Lever("in-hole delay", "delay", changes, 1.0, threshold=True)


def _round_above(ms: float) -> float:
    """The next number of two digits, and at least a whole millisecond."""
    unit = max(1.0, 10.0 ** (math.floor(math.log10(ms)) - 1))
    return (math.floor(ms / unit + 1e-9) + 1) * unit


def _delayed(ms: float, depth: int, model: Model) -> Model:
    return edited(model, lambda role, _, item: _later(model, item, ms, depth) if role == "target" else item)


def _later(model: Model, item: Item, ms: float, depth: int) -> Item:
    """The delay itself grows, so that a scatter that is a share of it grows too."""
    steps = chain(model, item)
    stated = next((one.delay for one in steps if isinstance(one, Modified) and one.delay), None)
    shared = any(isinstance(one, Ref) and one.name in model.elements for one in steps)
    block = steps[-1]
    if depth > _DEEPEST or (stated and stated.per_metre):
        raise _Unchangeable
    if stated or not has_delays(model, block):
        return Modified(item, delay=Delay(ms + (stated.ms if stated else 0.0)))
    if shared or not isinstance(block, Series | Parallel):
        raise _Unchangeable
    members = list(block.members)
    timed = [at for at, one in enumerate(members) if one.count and has_delays(model, one.item)]
    for at in range(len(members)) if isinstance(block, Parallel) else timed[-1:]:
        each = ms if isinstance(block, Parallel) else ms / members[at].count
        members[at] = replace(members[at], item=_later(model, members[at].item, each, depth + 1))
    later: Item = replace(block, members=tuple(members))
    for one in reversed(steps):
        later = replace(one, item=later) if isinstance(one, Modified) else later
    return later


def scatter_levers(model: Model) -> Iterator[Lever]:
    definitions = model.definitions
    items = list(present(model.system, definitions))
    named = []
    for name in dict.fromkeys(item.name for item in items if isinstance(item, Ref)):
        if own := {id(one) for one in reachable(definitions[name], {}) if _has_scatter(one)}:
            named.append(name)
            yield Lever(name, "scatter", lessened(f"the scatter of {name}", partial(_steadier, own)), 0.5)
    everything = {id(one) for one in items if _has_scatter(one)}
    if len(everything) > 1 or (everything and not named):
        steps = lessened("every scatter", partial(_steadier, everything))
        yield Lever("every scatter", "scatter", steps, 1.0, covers=tuple(named))


def _has_scatter(item: Item) -> bool:
    holder = item.timing if isinstance(item, Network) else item if isinstance(item, Modified) else None
    return bool(holder and holder.scatter and holder.scatter.size)


def _steadier(holders: set[int], words: str, share: float) -> Change:
    def less(scatter: Scatter | None) -> Scatter | None:
        return scatter and replace(scatter, size=scatter.size * share)

    def edit(_: Role, old: Item, new: Item) -> Item:
        if id(old) in holders and isinstance(new, Modified):
            return replace(new, scatter=less(new.scatter))
        if id(old) in holders and isinstance(new, Network) and new.timing:
            return replace(new, timing=replace(new.timing, scatter=less(new.timing.scatter)))
        return new

    return Change(words, edit)
