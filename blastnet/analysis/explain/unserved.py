"""Why targets go unserved where being connected is not enough: lines that are cut first, and air that falls short."""

from collections.abc import Mapping
from dataclasses import dataclass

from blastnet.analysis.result import AirFigures, Availability, Exposure, Interval, Outage, Shortfall, TimingFigures
from blastnet.model.items import Network
from blastnet.model.laws import HOURS_PER_YEAR


@dataclass(frozen=True)
class LateBackUp:
    """With `out` alone failed, the holes `lost` are still connected, but the links `cut` deliver too late."""

    out: str
    failure: float
    lost: tuple[str, ...]
    cut: tuple[Exposure, ...]


@dataclass(frozen=True)
class CutOffs:
    """`exposures` are at planned times, the links that deliver first leading. `late` is None if it was left out."""

    exposures: tuple[Exposure, ...]
    late: tuple[LateBackUp, ...] | None


@dataclass(frozen=True)
class ShortageCause:
    """One thing out and all else working: the consumers that this adds to those without air, by the reason."""

    name: str
    kind: str
    failure: float
    lost: Mapping[Shortfall, tuple[str, ...]]


@dataclass(frozen=True)
class WorstOff:
    name: str
    hours_a_year: float
    hours_a_year_bounds: Interval
    method: str


@dataclass(frozen=True)
class Shortage:
    """`short` and `leak_share` are with everything working. `causes` go by their chance times the consumers lost."""

    short: Mapping[str, Shortfall]
    leak_share: float | None
    causes: tuple[ShortageCause, ...] | None
    worst_off: WorstOff | None


def cut_offs(network: Network, timing: TimingFigures, outages: Mapping[str, Outage] | None) -> CutOffs:
    exposures = tuple(sorted(timing.exposures, key=lambda exposure: (exposure.back_up, -exposure.by_ms)))
    if outages is None:
        return CutOffs(exposures, None)
    late, ends = [], {link.name: {link.tail, link.head} for link in network.links}
    for name, outage in outages.items():
        lost = tuple(hole for hole in outage.lost if (outage.why or {}).get(hole) == "cut-off")
        if lost and outage.cut:
            # The links that lead to the lost holes are the ones whose cutting matters.
            cut = sorted(outage.cut, key=lambda exposure: ends.get(exposure.link, set()).isdisjoint(lost))
            late.append(LateBackUp(name, outage.failure, lost, tuple(cut)))
    return CutOffs(exposures, tuple(sorted(late, key=lambda back_up: -back_up.failure * len(back_up.lost))))


def shortage(air: AirFigures, outages: Mapping[str, Outage] | None, worst_off: WorstOff | None) -> Shortage:
    causes = []
    for name, outage in (outages or {}).items():
        lost: dict[Shortfall, list[str]] = {}
        for consumer in outage.lost:
            lost.setdefault((outage.why or {}).get(consumer, "disconnected"), []).append(consumer)
        if lost:
            by_reason = {why: tuple(names) for why, names in lost.items()}
            causes.append(ShortageCause(name, outage.kind, outage.failure, by_reason))
    causes.sort(key=lambda cause: -cause.failure * sum(map(len, cause.lost.values())))
    leak_share = air.leak_m3_min / air.supplied_m3_min if air.supplied_m3_min else None
    return Shortage(air.why, leak_share, None if outages is None else tuple(causes), worst_off)


def worst_off(each: Mapping[str, Availability], bounds: Mapping[str, Mapping[str, Interval]], method: str) -> WorstOff:
    name = max(each, key=lambda name: each[name].unavailability)
    down = each[name].unavailability
    low, high = bounds[name]["unavailability"] if name in bounds else (down, down)
    hours = low * HOURS_PER_YEAR, high * HOURS_PER_YEAR
    return WorstOff(name, down * HOURS_PER_YEAR, hours, method if low < high else "exact")
