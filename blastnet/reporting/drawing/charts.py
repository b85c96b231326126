"""Plots: a sweep, the distribution of losses, reliability over time, and hazards against the norm."""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator, NullFormatter

from blastnet.analysis.decide.ranges import Axis
from blastnet.analysis.decide.sweep import Point, Sweep
from blastnet.analysis.explain.curves import Curve
from blastnet.analysis.result import HazardFigures, Judgement, Result
from blastnet.model.metrics import METRICS
from blastnet.model.problems import refusal
from blastnet.reporting.content.result import duration, requirement_words
from blastnet.reporting.drawing.canvas import Format, Picture, canvas, saved
from blastnet.reporting.drawing.scene import ALERT, INK, PALE
from blastnet.reporting.format.numbers import amount
from blastnet.reporting.format.safe import shortened

_COLOURS = ("#0072b2", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000")
_MARKERS = "os^Dv<"
_MOST_IN_A_KEY, _MOST_BARS = 12, 12


def sweep_plot(sweep: Sweep, logarithmic: bool, kind: Format) -> Picture:
    """A panel for each required figure, and a curve for each value of the second parameter."""
    results = [point.result for point in sweep.points]
    required = {judgement.name: judgement for result in results for judgement in result.requirements}
    present = {name for point in sweep.points for name in point.figures()}
    names = [name for name in required or ("reliability", "hazard") if name in present]
    if not names:
        raise refusal("cannot-answer", "no point of the sweep has a figure to plot", sweep.path)
    first, length = sweep.axes[0], len(sweep.axes[0].settings)
    curves = [sweep.points[start : start + length] for start in range(0, len(sweep.points), length)]
    with _panels(len(names), 3.8) as (figure, panels):
        for name, axes in zip(names, panels, strict=True):
            _sweep_panel(axes, name, first, curves, logarithmic, required.get(name))
        panels[0].set_title(
            shortened(next((result.name for result in results if result.name), sweep.path or ""), 70), loc="left"
        )
        panels[-1].set_xlabel(shortened(first.name, 40) + (f" ({shortened(first.unit, 20)})" if first.unit else ""))
        if sweep.axes[1:] and (key := panels[0].get_legend()):
            key.set_title(shortened(sweep.axes[1].name, 30))
        return saved(figure, kind)


def losses_plot(losses: Sequence[float], noun: str) -> Picture:
    """A chart of the chance of losing so many targets or more, on a log scale so that a thin tail shows."""
    tail, total = [], 0.0
    for chance in reversed(losses[1:]):
        total += chance
        tail.append(total)
    tail = [chance for chance in reversed(tail) if chance > total * 1e-9]
    with _panels(1, 3.0) as (figure, (axes,)):
        axes.stairs(tail, [lost + 0.5 for lost in range(len(tail) + 1)], baseline=0, fill=True, color=_COLOURS[0])
        axes.set(xlabel=f"{noun}s lost", ylabel="chance of so many or more", yscale="log")
        axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
        _plain_ticks(axes)
        return saved(figure, "svg")


def curve_plot(curve: Curve, mission: float, result: Result) -> Picture:
    with _panels(1, 3.0) as (figure, (axes,)):
        axes.fill_between(curve.hours, curve.low, curve.high, color=_COLOURS[0], alpha=0.3, linewidth=0)
        axes.plot(curve.hours, curve.low, color=_COLOURS[0], label="with no repair")
        axes.axvline(mission, color=INK, linewidth=0.8, linestyle=":", label=f"mission, {duration(mission)}")
        for judgement in result.requirements:
            if judgement.name in ("reliability", "failure"):
                level = judgement.limit if judgement.name == "reliability" else 1 - judgement.limit
                axes.axhline(level, color=ALERT, linestyle="--", label=requirement_words(judgement))
        axes.set(xlabel="time (h)", ylabel="reliability", xlim=(0, curve.hours[-1]))
        axes.legend(frameon=False)
        _plain_ticks(axes)
        return saved(figure, "svg")


def hazard_plot(site: HazardFigures, result: Result) -> Picture:
    ranked = sorted(site.situations.items(), key=lambda entry: -entry[1].probability)[:_MOST_BARS]
    rows: list[tuple[str, tuple[float, float]]] = [("the whole site", site.probability_bounds)]
    rows += [(shortened(name, 30), situation.probability_bounds) for name, situation in ranked]
    limit = next((judgement.limit for judgement in result.requirements if judgement.name == "hazard"), None)
    norm = 1e-6 if limit is None else limit
    figures = [figure for figure in (norm, *(high for _, (_, high) in rows)) if figure > 0] or [1e-6]
    with _panels(1, 1.3 + 0.3 * len(rows)) as (figure, (axes,)):
        axes.set(xscale="log", xlim=(min(figures) / 10, max(figures) * 10))
        for end, alpha in ((1, 0.35), (0, 1.0)):
            axes.barh(range(len(rows)), [bounds[end] for _, bounds in rows], 0.6, color=_COLOURS[0], alpha=alpha)
        words = "the customary norm for a year, 1e-6" if limit is None else f"required: at most {amount(limit)}"
        axes.axvline(norm, color=ALERT, linestyle="--", label=words)
        axes.set_yticks(range(len(rows)), [name for name, _ in rows])
        axes.set(xlabel=f"probability within {duration(site.period_h)}", ylim=(len(rows) - 0.4, -0.6))
        axes.legend(frameon=False, loc="lower right", bbox_to_anchor=(1, 1))
        _plain_ticks(axes, vertical=False)
        return saved(figure, "svg")


@contextmanager
def _panels(count: int, height: float) -> Iterator[tuple[Figure, list[Axes]]]:
    with canvas():
        figure = Figure((7.6, height * (1 if count == 1 else 0.75 * count)), 130, layout="constrained")
        panels = list(figure.subplots(count, sharex=True, squeeze=False)[:, 0])
        for axes in panels:
            axes.spines[["top", "right"]].set_visible(False)
            axes.grid(color=PALE)
            axes.set_axisbelow(True)
        yield figure, panels


def _plain_ticks(axes: Axes, horizontal: bool = True, vertical: bool = True) -> None:
    """Matplotlib's own labels for powers are markup, which is switched off; and its offsets hide the nines."""
    for axis, wanted in ((axes.xaxis, horizontal), (axes.yaxis, vertical)):
        if wanted:
            written = FuncFormatter(lambda value, _: amount(value, 14))
            low, high = sorted(axis.get_view_interval())
            axis.set_major_formatter(written)
            axis.set_minor_formatter(written if axis.get_scale() == "log" and high < 10 * low else NullFormatter())


def _sweep_panel(
    axes: Axes, name: str, first: Axis, curves: Sequence[Sequence[Point]], logarithmic: bool, limit: Judgement | None
) -> None:
    numeric = all(setting.number is not None for setting in first.settings)
    places = [setting.number or 0 if numeric else place for place, setting in enumerate(first.settings)]
    order = sorted(range(len(places)), key=places.__getitem__)
    xs, shown, lines, labels = [places[n] for n in order], [], [], []
    for number, curve in enumerate(curves):
        colour = _COLOURS[number] if len(curves) <= len(_COLOURS) else colormaps["viridis"](0.9 * number / len(curves))
        values, lows, highs = zip(*(_plotted(curve[n], name) for n in order), strict=True)
        marker = _MARKERS[number % len(_MARKERS)] if len(xs) <= 40 else ""
        (line,) = axes.plot(xs, values, color=colour, marker=marker, markersize=3.5, linestyle="-" if numeric else "")
        axes.fill_between(xs, lows, highs, color=colour, alpha=0.25, linewidth=0)
        shown += [value for value in values if not math.isnan(value)]
        if curve[0].settings[1:] and not number % math.ceil(len(curves) / _MOST_IN_A_KEY):
            lines.append(line)
            labels.append(shortened(curve[0].settings[1].text, 30))
    if limit:
        limits = [
            next(
                (judgement.limit for judgement in curves[0][n].result.requirements if judgement.name == name), math.nan
            )
            for n in order
        ]
        steady = len({limit for limit in limits if not math.isnan(limit)}) <= 1
        level = axes.axhline(limit.limit) if steady else axes.plot(xs, limits)[0]
        level.set(color=ALERT, linestyle="--")
        lines.append(level)
        labels.append(requirement_words(limit) if steady else "required")
    if METRICS[name].better == "lower" and min(shown) > 0 and max(shown) > 30 * min(shown):
        axes.set_yscale("log")
    if numeric and logarithmic and min(xs) > 0:
        axes.set_xscale("log")
    if not numeric:
        axes.set_xticks(xs, [shortened(setting.text, 16) for setting in first.settings])
    if lines:
        axes.legend(lines, labels, frameon=False)
    axes.set_ylabel(name.replace("_", " "))
    _plain_ticks(axes, horizontal=numeric)


def _plotted(point: Point, name: str) -> tuple[float, float, float]:
    """The figure and its bounds; an invalid point leaves a gap."""
    figure = point.result.figure(name)
    return (figure.value, *figure.bounds) if figure else (math.nan, math.nan, math.nan)
