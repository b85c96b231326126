"""What the colours of a plan stand for: failure, firing time or pressure."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal, TypeAlias

from blastnet.analysis.explain.page_contents import Site
from blastnet.analysis.result import AirFigures, TimingFigures
from blastnet.analysis.vocabulary import Vocabulary
from blastnet.model.items import Network
from blastnet.reporting.drawing.legend import Scale
from blastnet.reporting.drawing.standing import Standing
from blastnet.reporting.format.numbers import amount

ViewName: TypeAlias = Literal["failure", "time", "pressure"]

_WORST_NAMED = 3
_LOSS_COLOURS = ("#fee3c8", "#fdc692", "#fda057", "#f67824", "#e05206")
_FLOW_COLOURS = ("#d3e8f7", "#c2dff3", "#b0d5ef", "#9dcbea", "#8ac0e5")
_LEAST_FLOW_M3_MIN = 0.005


@dataclass(frozen=True)
class Bands:
    """An amount along each link, drawn as a band under it: wider and darker for more."""

    title: str
    amounts: Mapping[str, float]
    colours: Sequence[str]
    written: Callable[[float], str]
    whole: bool


@dataclass(frozen=True)
class View:
    """`values` colour the nodes; `beside` is written after a node's name; the `worst` are always named."""

    name: ViewName
    title: str
    values: Mapping[str, float]
    scale: Scale
    bands: Bands | None = None
    beside: Mapping[str, str] = field(default_factory=dict)
    worst: Sequence[str] = ()
    notes: Sequence[str] = ()


def views_of(site: Site) -> list[ViewName]:
    names: list[ViewName] = ["failure"]
    if site.timing and site.timing.times_ms:
        names.append("time")
    if site.air:
        names.append("pressure")
    return names


def view_of(name: ViewName, site: Site, network: Network, standing: Standing, words: Vocabulary) -> View:
    if name == "time" and site.timing:
        return _time_view(site.timing)
    if name == "pressure" and site.air:
        return _pressure_view(site.air, network, standing)
    return _failure_view(site, network, standing, words)


def milliseconds(time: float) -> str:
    return f"{amount(round(time, 1), 8)} ms"


def bar(pressure: float) -> str:
    return f"{round(pressure, 2) + 0.0:.2f} bar"


def flow(m3_min: float) -> str:
    return f"{amount(round(abs(m3_min), 2), 3)} m³/min"


def _failure_view(site: Site, network: Network, standing: Standing, words: Vocabulary) -> View:
    values = {name: q for name, q in site.failures.items() if name in network.targets and name not in standing.unserved}
    title = f"each {words.target}'s chance of {words.loss}" + (", in this network alone" if site.on_its_own else "")
    title += f" ({site.method})" if site.method not in (None, "exact") else ""
    lost = {link.name: standing.count_taken("link", link.name, link.via) for link in network.links}
    bands = Bands(f"{words.target}s lost if this one {words.link} fails", lost, _LOSS_COLOURS, "{:,.0f}".format, True)
    notes = [f"The {words.target}s' figures are left out: a limit came first."] if not site.failures else []
    if site.single is None and site.outages is None:
        notes.append(f"What each {words.link} loses is not shown: a limit came first.")
    scale = Scale.over(values.values())
    worst = sorted(values, key=lambda name: -values[name])[:_WORST_NAMED] if scale.low < scale.high else []
    return View("failure", title, values, scale, bands, worst=worst, notes=notes)


def _time_view(timing: TimingFigures) -> View:
    times = timing.times_ms
    scale = Scale(min(times.values()), max(times.values()), colours="plasma_r", written=milliseconds)
    ends = [min(times, key=times.__getitem__), max(times, key=times.__getitem__)]
    named = times if len(times) <= 40 else ends
    return View("time", "planned firing time", times, scale, None, {n: milliseconds(times[n]) for n in named}, ends)


def _pressure_view(air: AirFigures, network: Network, standing: Standing) -> View:
    assert network.air is not None
    # A node that no air reaches would take up most of the scale.
    live = {name: pressure for name, pressure in air.pressure_bar.items() if pressure > 0.005}
    scale = Scale(
        round(min(live.values(), default=0), 2), round(max(live.values(), default=0), 2), written=bar, colours="viridis"
    )
    flows = {name: abs(m3_min) for name, m3_min in air.flow_m3_min.items() if abs(m3_min) > _LEAST_FLOW_M3_MIN}
    bands = Bands("flow of free air, m³/min", flows, _FLOW_COLOURS, lambda m3_min: amount(m3_min, 3), False)
    margins = {
        name: live[name] - consumer.needs / 1e5
        for name, consumer in network.air.consumers.items()
        if name in live and name not in standing.unserved
    }
    beside = {name: bar(pressure) for name, pressure in air.pressure_bar.items()}
    worst = sorted(margins, key=margins.__getitem__)[:_WORST_NAMED]
    title = f"gauge pressure, with nothing{' else' if standing.has_outage else ''} failed"
    return View("pressure", title, live, scale, bands, beside, worst)
