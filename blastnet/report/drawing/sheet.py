"""The drawings of one file, and all of them on a sheet."""

from collections.abc import Iterator

from blastnet.analysis.explain.page_contents import Survey
from blastnet.model.problems import refusal
from blastnet.report.drawing.blocks import block_scene
from blastnet.report.drawing.plan import plan_scene
from blastnet.report.drawing.scene import INK, MARGIN, Scene, caption, stacked
from blastnet.report.drawing.situations import situation_scene
from blastnet.report.figures import headline_rows
from blastnet.report.safe import shortened


def drawings(survey: Survey) -> Iterator[Scene]:
    if survey.blocks:
        yield block_scene(survey.blocks)
    for site in survey.sites:
        heading = [caption(shortened(site.name, 80), 13, INK, bold=True)] if site.name else []
        yield stacked([*heading, plan_scene(site)], 8)
    if survey.more_sites:
        yield caption(f"{survey.more_sites:,} more networks are not drawn.")
    hazards, figures = survey.model.hazards, survey.explanation.result.hazards
    if hazards and figures:
        yield situation_scene(hazards, figures, survey.explanation.time_dangerous)


def sheet(survey: Survey) -> Scene:
    result = survey.explanation.result
    if not (scenes := list(drawings(survey))):
        raise refusal(
            "cannot-answer", "there is nothing to draw; name a file that has `system` or `hazards`", result.path
        )
    verdict = [result.verdict.upper()] if result.requirements or result.verdict != "pass" else []
    figures = ", ".join([*verdict, *(f"{name} {value}" for name, value, _ in headline_rows(result))])
    name = shortened(result.name or result.path or "", 100)
    heading = stacked([caption(name, 16, INK, bold=True), caption(figures, 12)], 4)
    return stacked([heading, *scenes], 26, MARGIN)
