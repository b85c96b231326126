"""What a report says after its first page."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby

from blastnet.analysis.explain.page_contents import DrawingContents, ReportContents
from blastnet.analysis.result import Result
from blastnet.analysis.vocabulary import SHOT, Vocabulary
from blastnet.model.layouts import target_count, targets_needed
from blastnet.model.sentences import capitalised
from blastnet.reporting.content import analyses, explanation
from blastnet.reporting.content import outages as state_figures
from blastnet.reporting.content.inputs import network_sections, rate_sections
from blastnet.reporting.content.result import headline_rows, margin_words
from blastnet.reporting.content.verdict import requirement_row, requirement_subject
from blastnet.reporting.drawing import charts
from blastnet.reporting.drawing.canvas import Picture
from blastnet.reporting.format.numbers import chance_texts
from blastnet.reporting.format.sections import Section, Table
from blastnet.reporting.format.wording import for_page

_MOST_ROWS = 5000
_LOSSES_SHOWN, _MOST_SENTENCES = 8, 12


@dataclass(frozen=True)
class Chapter:
    """A long table is folded, but for those of a chapter that is shown `whole`."""

    title: str
    sections: Sequence[Section]
    chart: Picture | None = None
    whole: bool = False


def chapters(report: ReportContents, rows: int = _MOST_ROWS) -> list[Chapter]:
    words = report.drawing.words
    return [
        replace(chapter, sections=in_own_words(chapter.sections, words))
        for chapter in _chapters(report, rows)
        if chapter.sections or chapter.chart
    ]


def in_own_words(sections: Iterable[Section], words: Vocabulary) -> list[Section]:
    """The sections with every sentence and cell worded for a page."""

    def worded(part: str | Table) -> str | Table:
        if isinstance(part, str):
            return for_page(part, words)
        header, *rows = ([for_page(cell, words) for cell in row] for row in (part.header, *part.rows))
        return Table(rows, header)

    return [
        Section(for_page(capitalised(section.title), words), list(map(worded, _listed(section.parts))))
        for section in sections
    ]


def _listed(parts: Sequence[str | Table]) -> Iterator[str | Table]:
    """A long run of sentences becomes a table, which folds."""
    for _, group in groupby(parts, lambda part: isinstance(part, str)):
        run = list(group)
        rows = [[sentence] for sentence in run if isinstance(sentence, str)]
        yield from [Table(rows)] if len(rows) > _MOST_SENTENCES else run


def _chapters(report: ReportContents, rows: int) -> Iterator[Chapter]:
    contents = report.drawing
    found, model, words = contents.explanation, contents.model, contents.words
    result = found.result
    yield Chapter("Figures and requirements", list(_figure_sections(contents)))
    yield Chapter("Rates that went in", list(rate_sections(model, words)), whole=True)
    weak = [*explanation.weak_point_sections(found, rows), *explanation.left_out_sections(found, rows)]
    yield Chapter("Weak points", weak)
    states = [replace(result, timing=site.timing, air=site.air, outages=site.outages) for site in contents.sites]
    timing = [part for state in states for part in state_figures.timing_sections(state, rows, words)]
    yield Chapter("Delays and cut-offs", [*explanation.cut_off_sections(found, rows, lists=not timing), *timing])
    air = [part for state in states for part in state_figures.air_sections(state, rows, words)]
    yield Chapter("Air", [*explanation.air_sections(found, rows), *air])
    # What a tie loses is on the plan and among the weak points; outages are a question for pipes.
    outages = [result] if "outages" in report.asked else [] if words is SHOT else states
    yield Chapter("Outages", [part for state in outages for part in state_figures.outage_sections(state, rows, words)])
    yield Chapter("How the figure comes about", list(explanation.working_sections(found)))
    yield from _losses(report)
    if report.curve and model.mission:
        yield Chapter("Reliability over time", [], charts.curve_plot(report.curve, model.mission, result))
    if site := result.hazards:
        sections = list(explanation.hazard_sections(found, rows))
        yield Chapter("Hazards against the norm", sections, charts.hazard_plot(site, result) if model.system else None)
    others = replace(result, targets=None, losses=None, timing=None, air=None, outages=None)
    yield Chapter("Other figures", list(analyses.added_sections(others, rows, words)))
    inputs = [Table(list(report.checksums.items()), ("file", "SHA-256"))] if report.checksums else []
    inputs += [Table(list(model.parameters.items()), ("parameter", "value"))] if model.parameters else []
    parts: list[str | Table] = [model.note, *inputs] if model.note else [*inputs]
    own = [Section("", parts)] if parts else []
    yield Chapter("Input", [*own, *network_sections(model)])


def _figure_sections(contents: DrawingContents) -> Iterator[Section]:
    result = contents.explanation.result
    if rows := list(headline_rows(result)):
        yield Section("", [Table(rows)])
    if result.requirements:
        judged = [
            (
                judgement.verdict.upper(),
                requirement_subject(contents, judgement.name),
                *requirement_row(contents, judgement),
                margin_words(judgement),
            )
            for judgement in result.requirements
        ]
        yield Section("", [Table(judged, ("verdict", "requirement", "figure", "limit", "margin"))])


def _losses(report: ReportContents) -> Iterator[Chapter]:
    contents, counted = report.drawing, report.losses
    if counted is None or not counted.losses:
        return
    losses, bounds, words = counted.losses, counted.bounds or {}, contents.words
    rows = analyses.loss_rows(losses, bounds, _LOSSES_SHOWN)
    if (none_lost := _none_lost(contents, contents.explanation.result)) is not None:
        rows = [(lost, none_lost if lost == "0" else chance) for lost, chance in rows]
    title = "The likeliest numbers" + (f" ({bounds['method']})" if "losses" in bounds else "")
    chart = charts.losses_plot(losses, words.target) if any(losses[1:]) else None
    yield Chapter("Losses", [Section(title, [Table(rows, (f"{words.target}s lost", "probability"))])], chart)


def _none_lost(contents: DrawingContents, result: Result) -> str | None:
    """The chance of losing no target, where that is the system's reliability, whose bounds are closer; else None."""
    needs_all = all(targets_needed(site.layout) == target_count(site.layout) for site in contents.sites)
    if not result.system or not needs_all or contents.more_sites or any(site.on_its_own for site in contents.sites):
        return None
    return chance_texts(result.system, result.requirements)[0]
