"""Reports as HTML pages that need nothing else."""

import re
from base64 import b64encode
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache
from hashlib import sha256
from importlib.resources import files

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup, escape

from blastnet._version import VERSION
from blastnet.analysis.explain.page_contents import DrawingContents, ReportContents
from blastnet.analysis.requirements import worst_met
from blastnet.analysis.result import VERDICTS, Result
from blastnet.analysis.vocabulary import GENERAL, Vocabulary
from blastnet.model.limits import LimitReached
from blastnet.model.problems import Problem
from blastnet.model.sentences import capitalised
from blastnet.reporting.content import explanation
from blastnet.reporting.content.advice import advice_sections
from blastnet.reporting.content.assumptions import assumptions, not_covered
from blastnet.reporting.content.outline import verdict_label
from blastnet.reporting.content.records import record_sentence
from blastnet.reporting.content.result import headline_figures
from blastnet.reporting.content.verdict import verdict_sentence
from blastnet.reporting.drawing import charts
from blastnet.reporting.drawing.canvas import Picture
from blastnet.reporting.drawing.scene import Scene, stacked
from blastnet.reporting.drawing.sheet import Panel, main_view, panels, stopped_panel
from blastnet.reporting.drawing.svg import svg_element
from blastnet.reporting.format.safe import plain
from blastnet.reporting.format.sections import Section
from blastnet.reporting.format.wording import for_page
from blastnet.reporting.writers.chapters import Chapter, chapters, in_own_words
from blastnet.reporting.writers.text import summary

_CHANGES_SHOWN, _ROWS_IN_A_HURRY = 3, 100
_PAGE_WIDTH_MM, _PIXELS_A_MM = 180, 3.78
_SCRIPTS = ("plan.js", "tables.js")
_VIEW_TITLES = {None: "Diagram", "failure": "Plan", "time": "Firing times", "pressure": "Pressure and flow"}
_NUMBER = re.compile(
    r"((?<![\w.-])(?:1 in |1 - )?-?\d[\d,]*(?:\.\d+)?(?:e-?\d+)?(?: (?:%|ms|mm|m|h|bar|m[3³]/min|°C))?(?![\w/-]))"
)


@dataclass(frozen=True)
class Illustration:
    """A panel, as SVG. `printed_mm` is its height across a page, where there is room."""

    title: str
    drawing: str
    key: str
    view: str | None
    printed_mm: int
    stopped: bool


@dataclass(frozen=True)
class FirstPage:
    """All that someone needs in order to sign. `findings` come before the plan; a `chart` is for hazards alone."""

    sentence: str
    findings: Sequence[Section]
    figure: Illustration | None
    chart: Picture | None
    assumed: Sequence[str]
    not_covered: Sequence[str]


@dataclass(frozen=True)
class Page:
    """One file's report, with all the work done. A file that could not be read has only its result."""

    result: Result
    first: FirstPage | None = None
    figures: Sequence[Illustration] = ()
    chapters: Sequence[Chapter] = ()
    words: Vocabulary = GENERAL
    notes: Sequence[Problem] = ()


def figures_of(contents: DrawingContents) -> list[Illustration]:
    """A report's drawings as SVG, starting with the one for the first page."""
    view, figures = main_view(contents), []
    for panel in sorted(panels(contents), key=lambda panel: (panel.view != view, panel.view is None)):
        try:
            figures.append(_figure(panel, contents.explanation.result))
        except LimitReached:
            figures.append(_figure(stopped_panel(panel.title), contents.explanation.result))
    return figures


def page_of(report: ReportContents, result: Result, figures: Sequence[Illustration], hurried: bool) -> Page:
    """A page that is `hurried` by the time limit has short tables, and no charts of extra figures."""
    contents = report.drawing
    model, words = contents.model, contents.words
    later = chapters(replace(report, losses=None, curve=None), _ROWS_IN_A_HURRY) if hurried else chapters(report)
    first = FirstPage(
        verdict_sentence(contents),
        in_own_words(_findings(contents), words),
        figures[0] if figures else None,
        charts.hazard_plot(result.hazards, result) if result.hazards and not model.system else None,
        list(assumptions(model, words)),
        list(not_covered(model, words)),
    )
    return Page(result, first, figures[1:], later, words, list(explanation.unsaid_notes(contents.explanation)))


def worst_first(pages: Sequence[Page]) -> list[Page]:
    """The pages sorted by verdict, then by the narrowest margin, then by the chance of failure."""

    def rank(page: Page) -> tuple[int, float, float]:
        result = page.result
        worst = worst_met(result.requirements)
        risk = max(result.system.failure if result.system else 0, result.hazards.probability if result.hazards else 0)
        return -VERDICTS.index(result.verdict), (worst.margin or 0.0) if worst else float("inf"), -risk

    return sorted(pages, key=rank)


def report_html(pages: Sequence[Page], index: Sequence[tuple[Result, str]] = (), date: str | None = None) -> str:
    """The index, where each result has its link, and then the pages. The nth page has the anchor `#file-n`."""
    script = "".join((files(__package__) / "templates" / name).read_text(encoding="utf-8") for name in _SCRIPTS)
    return (
        _templates()
        .get_template("report.html")
        .render(
            pages=pages,
            index=index,
            date=date,
            summary=summary([result for result, _ in index]),
            script=Markup(script),
            script_hash=b64encode(sha256(script.encode()).digest()).decode(),
            version=VERSION,
        )
    )


def _findings(contents: DrawingContents) -> list[Section]:
    found = contents.explanation
    record, title = (
        record_sentence(found.result, contents.words),
        "The site's record" if found.result.records else "In a year",
    )
    return [
        *explanation.first_sections(found, _CHANGES_SHOWN),
        *(Section("", [_sentence(note.message)]) for note in found.result.notes if note.code == "cut-as-planned"),
        *advice_sections(found.result, _CHANGES_SHOWN, contents.words),
        *explanation.independence_sections(found, _CHANGES_SHOWN),
        *([Section(title, [_sentence(record)])] if record and not contents.model.out else []),
    ]


def _sentence(words: str) -> str:
    return capitalised(words) + "."


def _figure(panel: Panel, result: Result) -> Illustration:
    def svg(scene: Scene, what: str) -> str:
        return svg_element(stacked([scene], 0, 6), f"{what} of {result.name or result.path or 'the site'}")

    title = ": ".join(filter(None, [_VIEW_TITLES[panel.view], panel.title]))
    key, scene = svg(panel.key, "Key to the plan") if panel.key else "", panel.scene
    height = (scene.height + 12) / max(_PIXELS_A_MM, (scene.width + 12) / _PAGE_WIDTH_MM)
    return Illustration(title, svg(scene, "Drawing"), key, panel.view, round(height), panel.stopped)


def _unbroken(text: str) -> Markup:
    """A browser would break a line at the minus of 1e-5, or between a number and its unit."""
    pieces = enumerate(_NUMBER.split(plain(text)))
    kept = Markup('<span class="number">{}</span>')
    return Markup("").join(
        kept.format(piece) if n % 2 and re.search("[ -]", piece) else escape(piece) for n, piece in pieces
    )


@cache
def _templates() -> Environment:
    templates = Environment(
        loader=PackageLoader(__package__),
        autoescape=True,
        undefined=StrictUndefined,
        finalize=lambda value: value if isinstance(value, Markup) else plain(str(value)),
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters["base64"] = lambda picture: b64encode(picture.data).decode()
    templates.filters |= {"unbroken": _unbroken, "for_page": for_page}
    templates.globals |= {"headline_figures": headline_figures, "verdict_label": verdict_label}
    return templates
