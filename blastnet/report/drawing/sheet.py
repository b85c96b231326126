"""The drawings of one file, and all of them on a sheet."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass

from blastnet.analysis.explain.page_contents import MOST_LINKS_DRAWN, Site, Survey
from blastnet.analysis.explain.vocabulary import SHOT
from blastnet.model.limits import LimitReached
from blastnet.model.problems import refusal
from blastnet.report.drawing.blocks import block_scene
from blastnet.report.drawing.layout.placing import place
from blastnet.report.drawing.legend import KEY_WIDTH
from blastnet.report.drawing.plan import plan_of
from blastnet.report.drawing.scene import INK, MARGIN, Scene, caption, enlarged, lettering, paragraph, stacked
from blastnet.report.drawing.situations import situation_scene
from blastnet.report.drawing.views import ViewName, views_of
from blastnet.report.safe import shortened
from blastnet.report.verdict import heading_word, verdict_sentence


@dataclass(frozen=True)
class Panel:
    """`view` is None for what is no plan. One that was `stopped` by the time limit only says so."""

    title: str
    scene: Scene
    key: Scene | None = None
    view: ViewName | None = None
    stopped: bool = False


def panels(survey: Survey, wanted: ViewName | None = None, proposed: Collection[str] = ()) -> Iterator[Panel]:
    """Without a view that is `wanted`, each network is drawn in all that it has."""
    if survey.blocks:
        yield Panel("", block_scene(survey.blocks))
    for site in survey.sites:
        views = views_of(site)
        try:
            yield from _plans(survey, site, [wanted if wanted in views else "failure"] if wanted else views, proposed)
        except LimitReached:
            yield Panel(site.name or "", caption("Not drawn: the time limit came first."), stopped=True)
    if survey.more_sites:
        yield Panel("", caption(f"{survey.more_sites:,} more networks are not drawn."))
    hazards, figures = survey.model.hazards, survey.explanation.result.hazards
    if hazards and figures:
        yield Panel("", situation_scene(hazards, figures, survey.explanation.time_dangerous))


def _plans(survey: Survey, site: Site, views: Sequence[ViewName], proposed: Collection[str]) -> Iterator[Panel]:
    placed = place(site.layout, may_have_levels=survey.words is not SHOT)
    if placed is None:
        yield Panel(site.name or "", caption(f"Too large to draw: a plan has at most {MOST_LINKS_DRAWN:,} links."))
        return
    for view in views:
        plan = plan_of(survey, site, placed, view, proposed)
        yield Panel(site.name or "", plan.scene, plan.key, view)


def sheet(survey: Survey, drawn: Sequence[Panel]) -> Scene:
    result = survey.explanation.result
    if not drawn:
        raise refusal(
            "cannot-answer", "there is nothing to draw; name a file that has `system` or `hazards`", result.path
        )
    # A large plan is looked at from farther off, so the words round it grow with it.
    zoom = lettering(max(max(one.scene.width, one.scene.height) for one in drawn)) / 11
    name = caption(shortened(result.name or result.path or "", 100), 16, INK, bold=True)
    verdict = paragraph(f"{heading_word(result)}. {verdict_sentence(survey)}", KEY_WIDTH)
    scenes = [enlarged(stacked([name, verdict], 4), zoom)]
    for panel in drawn:
        title = [enlarged(caption(shortened(panel.title, 80), 13, INK, bold=True), zoom)] if panel.title else []
        scenes.append(stacked([*title, panel.scene, *([enlarged(panel.key, zoom)] if panel.key else [])], 12))
    return stacked(scenes, 22, MARGIN)
