"""Reports as HTML pages that need nothing else."""

from base64 import b64encode
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache
from hashlib import sha256
from importlib.resources import files

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from blastnet._version import VERSION
from blastnet.analysis.explain.page_contents import Dossier
from blastnet.analysis.result import VERDICTS, Result
from blastnet.report import charts, explanation
from blastnet.report.assumptions import assumptions
from blastnet.report.canvas import Picture
from blastnet.report.drawing.scene import stacked
from blastnet.report.drawing.sheet import drawings
from blastnet.report.drawing.svg import svg_element
from blastnet.report.figures import added_sections, headline_rows, loss_rows, requirement_table
from blastnet.report.safe import plain
from blastnet.report.sections import Section, Table
from blastnet.report.text import summary

_WEAK_POINTS_SHOWN, _LOSSES_SHOWN = 15, 8


@dataclass(frozen=True)
class Chapter:
    title: str
    sections: Sequence[Section]
    chart: Picture | None = None


@dataclass(frozen=True)
class Page:
    """One file's report, with all the work done."""

    result: Result
    drawings: Sequence[str] = ()
    chapters: Sequence[Chapter] = ()


def page_of(dossier: Dossier) -> Page:
    result = dossier.survey.explanation.result
    title = f"Drawing of {result.name or result.path}"
    pictures = [svg_element(stacked([scene], 0, 12), title) for scene in drawings(dossier.survey)]
    return Page(result, pictures, [chapter for chapter in _chapters(dossier) if chapter.sections or chapter.chart])


def worst_first(pages: Sequence[Page]) -> list[Page]:
    """By verdict, then by the narrowest margin, then by the chance of failure."""

    def rank(page: Page) -> tuple[int, float, float]:
        result = page.result
        margins = [one.margin for one in result.requirements if one.margin is not None]
        risk = max(result.system.failure if result.system else 0, result.hazards.probability if result.hazards else 0)
        return -VERDICTS.index(result.verdict), min(margins, default=float("inf")), -risk

    return sorted(pages, key=rank)


def report_html(pages: Sequence[Page], index: Sequence[tuple[Result, str]] = ()) -> str:
    """The index, where each result has its link, and then the pages. The nth page has the anchor `#file-n`."""
    script = (files("blastnet.report") / "templates" / "report.js").read_text(encoding="utf-8")
    return (
        _templates()
        .get_template("report.html")
        .render(
            pages=pages,
            index=index,
            summary=summary([result for result, _ in index]),
            script=Markup(script),
            script_hash=b64encode(sha256(script.encode()).digest()).decode(),
            version=VERSION,
        )
    )


def _chapters(dossier: Dossier) -> Iterator[Chapter]:
    found, model = dossier.survey.explanation, dossier.survey.model
    result = found.result
    yield Chapter("Weak points", list(explanation.weak_point_sections(found, _WEAK_POINTS_SHOWN)))
    yield Chapter("How the figure comes about", list(explanation.working_sections(found)))
    if (counted := dossier.losses) and (losses := counted.losses):
        bounds = counted.bounds or {}
        table = Table(loss_rows(losses, bounds, _LOSSES_SHOWN), ("targets lost", "probability"))
        title = "The likeliest numbers" + (f" ({bounds['method']})" if "losses" in bounds else "")
        yield Chapter("Losses", [Section(title, [table])], charts.losses_plot(losses) if any(losses[1:]) else None)
    elif found.targets:
        words = "Not worked out in the time that a report allows. Try `blastnet check --with losses`."
        yield Chapter("Losses", [Section("", [words])])
    if dossier.curve and model.mission:
        yield Chapter("Reliability over time", [], charts.curve_plot(dossier.curve, model.mission, result))
    if site := result.hazards:
        sections = list(explanation.hazard_sections(found))
        yield Chapter("Hazards against the norm", sections, charts.hazard_plot(site, result))
    yield Chapter("Other figures", list(added_sections(replace(result, targets=None, losses=None))))
    yield Chapter("Assumptions", [Section("", list(assumptions(model)))])
    inputs = [Table(list(dossier.checksums.items()), ("file", "SHA-256"))]
    inputs += [Table(list(model.parameters.items()), ("parameter", "value"))] if model.parameters else []
    yield Chapter("Input", [Section("", [*filter(None, [model.note]), *inputs])])


@cache
def _templates() -> Environment:
    templates = Environment(
        loader=PackageLoader("blastnet.report"),
        autoescape=True,
        undefined=StrictUndefined,
        finalize=lambda value: value if isinstance(value, Markup) else plain(str(value)),
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters["base64"] = lambda picture: b64encode(picture.data).decode()
    templates.globals |= {"headline_rows": headline_rows, "requirement_table": requirement_table}
    return templates
