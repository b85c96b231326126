"""What can be handed over: a drawing, and a report. Importing this is cheap; the work imports what it needs."""

from __future__ import annotations

import os
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from html import escape
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, Literal, TypeAlias, get_args

from blastnet.analysis.jobs import within_limits
from blastnet.analysis.result import Result
from blastnet.analysis.settings import Settings
from blastnet.model.limits import limit_message, watched
from blastnet.model.model import Model
from blastnet.model.problems import Problem, refusal
from blastnet.model.sentences import how_many
from blastnet.model.suggest import suggestion
from blastnet.reporting.drawing.scene import Scene
from blastnet.reporting.drawing.svg import svg_element, svg_file
from blastnet.reporting.writers.files import write_output
from blastnet.solve.budget import Budget

if TYPE_CHECKING:
    from blastnet.reporting.drawing.canvas import Format, Picture
    from blastnet.reporting.writers.html import Page

Colouring: TypeAlias = Literal["auto", "failure", "time", "pressure"]
COLOURINGS: tuple[Colouring, ...] = get_args(Colouring)

_SECONDS_A_LINK, _SECONDS_OF_GRACE = 6e-4, 0.7


@dataclass(frozen=True, repr=False)
class Drawing:
    """One sheet. `result` is what `check` gives for the model that was drawn."""

    result: Result
    title: str
    scene: Scene

    @property
    def svg(self) -> str:
        return svg_file(self.scene, self.title)

    @property
    def problems(self) -> tuple[Problem, ...]:
        return (*self.result.problems, *self.result.notes)

    def picture(self, kind: Format) -> Picture:
        """The bytes of an SVG or a PNG file."""
        from blastnet.reporting.drawing.canvas import Picture
        from blastnet.reporting.drawing.png import png_file

        return png_file(self.scene) if kind == "png" else Picture(self.svg.encode())

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes the drawing as SVG or PNG, by the name's ending."""
        picture = self.picture(picture_format(Path(path)))
        write_output(Path(path), picture.data, inputs=_inputs([self.result]), overwrite=True)

    def __repr__(self) -> str:
        return f"<Drawing of {self.title!r}: use .svg or .save(path)>"

    def _repr_svg_(self) -> str:
        return svg_element(self.scene, self.title, standalone=True)


@dataclass(frozen=True, repr=False)
class Report:
    """One HTML document that needs nothing else. `results` are worst first."""

    results: tuple[Result, ...]
    html: str

    @property
    def problems(self) -> tuple[Problem, ...]:
        return tuple(problem for result in self.results for problem in (*result.problems, *result.notes))

    def save(self, path: str | os.PathLike[str]) -> None:
        write_output(Path(path), self.html, inputs=_inputs(self.results), overwrite=True)

    def __repr__(self) -> str:
        return f"<Report on {how_many(len(self.results), 'file')}: use .html or .save(path)>"

    def _repr_html_(self) -> str:
        """The report for a notebook, in a frame that keeps its styles and script apart from the notebook's."""
        return f'<iframe sandbox="allow-scripts" width="100%" height="900" srcdoc="{escape(self.html)}"></iframe>'


def draw_model(
    model: Model,
    settings: Settings,
    colour: str = "auto",
    proposed: Collection[str | tuple[str, str]] = (),
    budget: Budget | None = None,
    known: Result | None = None,
) -> Drawing:
    """`proposed` are links that `model` already has, by name or by their ends, to be marked as new.

    `known` is the model's result, if it has been solved already.
    """
    require_report_extra("draw")
    budget = budget or settings.budget()
    from blastnet.analysis.explain.page_contents import drawing_contents
    from blastnet.reporting.drawing.sheet import chosen_view, marked_links, panels, sheet

    if colour not in COLOURINGS:
        raise refusal("usage", f"there is no colouring called {colour!r}; {suggestion(colour, COLOURINGS)}")
    with within_limits(settings, model.path):
        found = drawing_contents(model, settings, _for_solving(model, budget), known)
        with watched(budget.seconds_left + _SECONDS_OF_GRACE):
            drawn = list(panels(found, chosen_view(found, colour), marked_links(found, proposed)))
    result = _told(found.explanation.result, any(panel.stopped for panel in drawn))
    return Drawing(result, model.name or model.path or "Drawing", sheet(found, drawn))


def report_page(
    model: Model,
    settings: Settings,
    checksums: Mapping[str, str] | None = None,
    budget: Budget | None = None,
    known: Result | None = None,
) -> Page:
    """All the work for one file. A page can be sent between processes."""
    require_report_extra("report")
    budget = budget or settings.budget()
    from blastnet.analysis.explain.page_contents import report_contents
    from blastnet.reporting.writers.html import figures_of, page_of

    with within_limits(settings, model.path):
        found = report_contents(model, settings, checksums or {}, _for_solving(model, budget), known)
        with watched(budget.seconds_left + _SECONDS_OF_GRACE):
            figures = figures_of(found.drawing)
    result = _told(found.drawing.explanation.result, any(figure.stopped for figure in figures))
    return page_of(found, result, figures, hurried=budget.seconds_left <= 0)


def _for_solving(model: Model, budget: Budget) -> Budget:
    """Some time is kept back, so that a solve that uses all of its own still gets its plan."""
    from blastnet.analysis.explain.page_contents import links_drawn

    kept = min(_SECONDS_A_LINK * links_drawn(model), budget.seconds_left / 2)
    return replace(budget, seconds=budget.seconds - kept)


def _told(result: Result, stopped: bool) -> Result:
    if not stopped:
        return result
    message = limit_message("time-limit", "came before a plan was drawn")
    return replace(result, problems=(*result.problems, Problem("warning", "limit-reached", message, result.path)))


def report_of(pages: Sequence[Page], date: str | None = None, index: bool = False) -> Report:
    """Several pages always get an index. `date` is printed as it is given; nothing reads the clock."""
    from blastnet.reporting.writers.html import report_html, worst_first

    pages = worst_first(pages)
    links = [(page.result, f"#file-{number}") for number, page in enumerate(pages, 1)]
    html = report_html(pages, links if index or len(pages) > 1 else (), date)
    return Report(tuple(page.result for page in pages), html)


def require_report_extra(what: str) -> None:
    if find_spec("matplotlib") is None:
        message = f'`{what}` needs the report extra; install it with: pip install "blastnet[report]"'
        raise refusal("missing-extra", f'{message} (in a clone: pip install ".[report]")')


def picture_format(path: Path) -> Format:
    if path.suffix.lower() not in (".svg", ".png"):
        raise refusal("usage", "a picture's name must end in .svg or .png", str(path))
    return "svg" if path.suffix.lower() == ".svg" else "png"


def font_problems(picture: Picture, path: Path) -> list[Problem]:
    message = "no installed font has some of the letters in its names; write SVG, or install Noto Sans CJK"
    return [Problem("warning", "missing-font", message, str(path))] if picture.lacks_letters else []


def _inputs(results: Sequence[Result]) -> list[str]:
    return [path for result in results for path in (result.path, *result.inputs) if path]
