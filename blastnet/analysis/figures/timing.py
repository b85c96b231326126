"""Planned firing times, what they expose, and the chance of neighbours firing in the wrong order."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from blastnet.analysis.figures.intact import exposures, intact_networks
from blastnet.analysis.result import Exposure, HolePair, Interval, Method, Result, TimingFigures, least_sure
from blastnet.analysis.study import NotApplicable, Study
from blastnet.solve.budget import Budget
from blastnet.solve.pair import Flags, Floats
from blastnet.solve.timing.geometry import distances
from blastnet.solve.timing.order import reversals
from blastnet.solve.timing.shot import Shot
from blastnet.solve.timing.spread import SAME_TIME_MS

_DIGITS = 9
"""Of a millisecond: sums of decimal delays come out as they were typed."""
_LINKS_AT_ONCE = 32


class _Order(NamedTuple):
    pairs: list[HolePair]
    worst: Interval


def timing(study: Study, result: Result, budget: Budget) -> Result:
    networks = intact_networks(study, lambda _: True, budget, timed=True)
    if not networks:
        raise NotApplicable("the system has no network")
    times: dict[str, float] = {}
    links: dict[str, Interval] = {}
    exposed: list[Exposure] = []
    clearances, orders = [], []
    for prefix, shot, works in networks:
        assert isinstance(shot, Shot)
        starts, costs = shot.usable(works)
        live = shot.routes.times(starts, costs, budget)
        fires = (live[shot.targets] + shot.own.times(works, None))[:, 0]
        delivers, first = shot.deliveries(live[:, 0], costs[:, 0], SAME_TIME_MS)
        times |= {prefix + name: t for name, t in zip(shot.network.targets, _tidy(fires), strict=True) if t < np.inf}
        reached = np.flatnonzero(delivers < np.inf)
        spans = zip(_tidy(delivers[reached] - costs[reached, 0]), _tidy(delivers[reached]), strict=True)
        links |= {prefix + shot.network.links[link].name: span for link, span in zip(reached, spans, strict=True)}
        exposed += exposures(shot, prefix, reached, delivers, first, fires, budget)
        clearances.append(_clearance(shot, np.where(first, delivers, -np.inf), fires, budget))
        if shot.network.timing and shot.network.timing.neighbours:
            orders.append(_order(study, shot, prefix, works, shot.network.timing.neighbours, budget))
    pairs = sorted(
        (pair for order in orders for pair in order.pairs), key=lambda pair: (-pair.probability, pair.gap_ms)
    )
    lows, highs = zip(*(order.worst for order in orders), (0.0, 0.0), strict=True)
    bounds = (max(lows), max(highs)) if pairs else None
    unsure = (pair.method for pair in pairs if bounds and pair.probability_bounds[1] >= bounds[0])
    found = TimingFigures(
        times,
        links,
        min((metres for metres in clearances if metres is not None), default=None),
        tuple(exposure.link for exposure in exposed),
        tuple(exposed),
        pairs[0].probability if pairs else None,
        bounds,
        least_sure(unsure),
        tuple(pairs),
    )
    for required in (requirement for requirement in study.model.requirements if requirement.name == "out_of_sequence"):
        lacking = "no two holes within `neighbours` have different times; widen it"
        if pairs and not any(network.wiring.is_random for network in networks):
            lacking = "no delay has any `scatter`, so no pair could be reversed; give it from the maker's figures"
        elif pairs:
            break
        study.report("error", "cannot-answer", f"this requirement cannot be judged: {lacking}", required.place)
        found = replace(found, out_of_sequence=None, out_of_sequence_bounds=None)
    return replace(result, timing=found)


def _tidy(times: Floats) -> list[float]:
    found: list[float] = times.round(_DIGITS).tolist()
    return found


def _clearance(shot: Shot, delivers: Floats, fires: Floats, budget: Budget) -> float | None:
    """The least distance from a hole as it fires to a link that has yet to deliver; None if a hole has no position."""
    holes = shot.places[shot.targets]
    if np.isnan(holes).any():
        return None
    by_time = np.argsort(fires, kind="stable")
    holes, fires = holes[by_time], fires[by_time]
    starts, ends = shot.places[shot.tail], shot.places[shot.head]
    links = np.flatnonzero((delivers > fires[0] + SAME_TIME_MS) & np.isfinite(starts + ends).all(axis=1))
    links, least = links[np.argsort(delivers[links], kind="stable")], np.inf
    for first in range(0, len(links), _LINKS_AT_ONCE):
        budget.tick()
        some = links[first : first + _LINKS_AT_ONCE, None]
        fired = np.searchsorted(fires, delivers[some] - SAME_TIME_MS)
        apart = distances(starts[some], ends[some], holes[: fired.max()])
        least = apart.min(where=np.arange(fired.max()) < fired, initial=least)
    return round(float(least), _DIGITS)


def _order(study: Study, shot: Shot, prefix: str, works: Flags, within: float, budget: Budget) -> _Order:
    limits = [requirement.limit for requirement in study.model.requirements if requirement.name == "out_of_sequence"]

    def is_decided(low: float, high: float) -> bool:
        return not any(low <= limit < high for limit in limits)

    found = reversals(shot, works, within, is_decided, study.settings.seed, budget)
    study.note_stop("the firing order", found.stopped)
    names, pairs = list(shot.network.targets), []
    columns = found.first, found.second, found.gap, found.probability, found.low, found.high, found.simulated
    for first, second, gap, chance, low, high, simulated in zip(*(side.tolist() for side in columns), strict=True):
        method: Method = "simulated" if simulated else "exact" if low == high else "bounded"
        pairs.append(
            HolePair(prefix + names[first], prefix + names[second], round(gap, _DIGITS), chance, (low, high), method)
        )
    return _Order(pairs, found.worst)
