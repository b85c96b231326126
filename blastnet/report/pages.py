"""What can be handed over: a drawing, and a report. Importing this is cheap; the work imports what it needs."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from html import escape
from importlib.util import find_spec
from typing import TYPE_CHECKING, Literal, TypeAlias, get_args

from blastnet.analysis.result import Result
from blastnet.analysis.settings import Settings
from blastnet.model.model import Model
from blastnet.model.problems import Problem, refusal
from blastnet.model.suggest import mend
from blastnet.report.drawing.scene import Scene
from blastnet.report.drawing.svg import svg_element, svg_file

if TYPE_CHECKING:
    from blastnet.report.canvas import Format, Picture
    from blastnet.report.html import Page

Colouring: TypeAlias = Literal["auto", "failure", "time", "pressure"]
COLOURINGS: tuple[Colouring, ...] = get_args(Colouring)


@dataclass(frozen=True)
class Drawing:
    """One sheet. `result` is what `check` gives for the model that was drawn."""

    result: Result = field(repr=False)
    title: str
    scene: Scene = field(repr=False)

    @property
    def svg(self) -> str:
        return svg_file(self.scene, self.title)

    @property
    def problems(self) -> tuple[Problem, ...]:
        return (*self.result.problems, *self.result.notes)

    def picture(self, kind: Format) -> Picture:
        """The bytes of an SVG or a PNG file."""
        from blastnet.report.canvas import Picture
        from blastnet.report.drawing.png import png_file

        return png_file(self.scene) if kind == "png" else Picture(self.svg.encode())

    def _repr_svg_(self) -> str:
        return svg_element(self.scene, self.title, standalone=True)


@dataclass(frozen=True)
class Report:
    """One HTML document that needs nothing else. `results` are worst first."""

    results: tuple[Result, ...]
    html: str = field(repr=False)

    @property
    def problems(self) -> tuple[Problem, ...]:
        return tuple(problem for result in self.results for problem in (*result.problems, *result.notes))

    def _repr_html_(self) -> str:
        """In a frame, so that its styles and script stay out of the notebook's."""
        return f'<iframe sandbox="allow-scripts" width="100%" height="900" srcdoc="{escape(self.html)}"></iframe>'


def draw_model(
    model: Model, settings: Settings, colour: str = "auto", proposed: Sequence[tuple[str, str]] = ()
) -> Drawing:
    """`proposed` are the ends of links that `model` already has, to be marked as new."""
    require_report_extra("draw")
    from blastnet.analysis.explain.page_contents import survey
    from blastnet.report.drawing.sheet import sheet

    if colour not in COLOURINGS:
        raise refusal("usage", f"there is no colouring called {colour!r}; {mend(colour, COLOURINGS)}")
    found = survey(model, settings)
    return Drawing(found.explanation.result, model.name or model.path or "Drawing", sheet(found))


def report_page(model: Model, settings: Settings, checksums: Mapping[str, str] | None = None) -> Page:
    """All the work for one file. A page can be sent between processes."""
    require_report_extra("report")
    from blastnet.analysis.explain.page_contents import dossier
    from blastnet.report.html import page_of

    return page_of(dossier(model, settings, checksums or {}))


def report_of(pages: Sequence[Page], date: str | None = None, index: bool = False) -> Report:
    """Several pages always get an index. `date` is printed as it is given; nothing reads the clock."""
    from blastnet.report.html import report_html, worst_first

    pages = worst_first(pages)
    links = [(page.result, f"#file-{number}") for number, page in enumerate(pages, 1)]
    html = report_html(pages, links if index or len(pages) > 1 else ())
    return Report(tuple(page.result for page in pages), html)


def require_report_extra(what: str) -> None:
    if find_spec("matplotlib") is None:
        message = f'`{what}` needs the report extra; install it with: pip install "blastnet[report]"'
        raise refusal("missing-extra", f'{message} (in a clone: pip install ".[report]")')
