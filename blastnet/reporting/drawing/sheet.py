"""The drawings of one file, and all of them on a sheet."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from typing import NoReturn

from blastnet.analysis.explain.page_contents import MOST_LINKS_DRAWN, DrawingContents, Site
from blastnet.analysis.vocabulary import SHOT
from blastnet.model.layouts import expand, link_count
from blastnet.model.limits import LimitReached
from blastnet.model.problems import refusal
from blastnet.model.suggest import suggestion
from blastnet.reporting.content.outline import verdict_label
from blastnet.reporting.content.verdict import deciding, verdict_sentence
from blastnet.reporting.drawing.blocks import block_scene
from blastnet.reporting.drawing.layout.placing import place
from blastnet.reporting.drawing.legend import KEY_WIDTH
from blastnet.reporting.drawing.plan import plan_of
from blastnet.reporting.drawing.scene import INK, MARGIN, Scene, caption, enlarged, lettering, paragraph, stacked
from blastnet.reporting.drawing.situations import situation_scene
from blastnet.reporting.drawing.views import ViewName, views_of
from blastnet.reporting.format.safe import shortened


@dataclass(frozen=True)
class Panel:
    """`view` is None for what is no plan. One that was `stopped` by the time limit only says so."""

    title: str
    scene: Scene
    key: Scene | None = None
    view: ViewName | None = None
    stopped: bool = False


def stopped_panel(title: str) -> Panel:
    return Panel(title, caption("Not drawn: the time limit came first."), stopped=True)


def main_view(contents: DrawingContents) -> ViewName:
    """The one that shows what decided the verdict."""
    decider = deciding(contents.explanation.result)
    if decider and decider.name == "out_of_sequence" and any(site.timing for site in contents.sites):
        return "time"
    return "pressure" if any(site.air for site in contents.sites) else "failure"


def chosen_view(contents: DrawingContents, colour: str) -> ViewName:
    if colour == "auto" or not contents.sites:
        return main_view(contents) if colour in ("auto", "failure") else _refuse(contents, colour)
    offered = (view for site in contents.sites for view in views_of(site) if view == colour)
    return next(offered, None) or _refuse(contents, colour)


def _refuse(contents: DrawingContents, colour: str) -> NoReturn:
    needs = "a `delay` on its ties or holes" if colour == "time" else "`air`"
    message = f"colouring by {colour} needs a network with {needs}, solved within the limits; leave the colouring out"
    raise refusal("cannot-answer", message, contents.model.path)


def marked_links(contents: DrawingContents, wanted: Collection[str | tuple[str, str]]) -> set[str]:
    """The names of links that are given by name, or by their ends."""
    drawn = [site.layout for site in contents.sites if wanted and link_count(site.layout) <= MOST_LINKS_DRAWN]
    known: dict[str | tuple[str, str], str] = {}
    for link in (link for layout in drawn for link in expand(layout).links):
        known |= {link.name: link.name, (link.tail, link.head): link.name}
        known.setdefault((link.head, link.tail), link.name)
    for mark in wanted if len(drawn) == len(contents.sites) else ():
        if mark not in known:
            message = (
                f"there is no link {mark!r} to mark; {suggestion(str(mark), set(known.values()), 'check its name')}"
            )
            raise refusal("unknown-name", message, contents.model.path)
    return {known[mark] for mark in wanted if mark in known}


def panels(
    contents: DrawingContents, wanted: ViewName | None = None, proposed: Collection[str] = ()
) -> Iterator[Panel]:
    """A file's drawings: its blocks, networks and hazards. Unless one view is `wanted`, a network has all its views."""
    if contents.blocks:
        yield Panel("", block_scene(contents.blocks))
    for site in contents.sites:
        views = views_of(site)
        try:
            yield from _plans(contents, site, [wanted if wanted in views else "failure"] if wanted else views, proposed)
        except LimitReached:
            yield stopped_panel(site.name or "")
    if contents.more_sites:
        yield Panel("", caption(f"{contents.more_sites:,} more networks are not drawn."))
    hazards, figures = contents.model.hazards, contents.explanation.result.hazards
    if hazards and figures:
        yield Panel("", situation_scene(hazards, figures, contents.explanation.time_dangerous))


def _plans(
    contents: DrawingContents, site: Site, views: Sequence[ViewName], proposed: Collection[str]
) -> Iterator[Panel]:
    placed = place(site.layout, may_have_levels=contents.words is not SHOT)
    if placed is None:
        yield Panel(site.name or "", caption(f"Too large to draw: a plan has at most {MOST_LINKS_DRAWN:,} links."))
        return
    for view in views:
        plan = plan_of(contents, site, placed, view, proposed)
        yield Panel(site.name or "", plan.scene, plan.key, view)


def sheet(contents: DrawingContents, drawn: Sequence[Panel]) -> Scene:
    result = contents.explanation.result
    if not drawn:
        raise refusal(
            "cannot-answer", "there is nothing to draw; name a file that has `system` or `hazards`", result.path
        )
    # A large plan is looked at from farther off, so the words round it grow with it.
    zoom = lettering(max(max(panel.scene.width, panel.scene.height) for panel in drawn)) / 11
    name = caption(shortened(result.name or result.path or "", 100), 16, INK, bold=True)
    verdict = paragraph(f"{verdict_label(result)}. {verdict_sentence(contents)}", KEY_WIDTH)
    scenes = [enlarged(stacked([name, verdict], 4), zoom)]
    for panel in drawn:
        title = [enlarged(caption(shortened(panel.title, 80), 13, INK, bold=True), zoom)] if panel.title else []
        scenes.append(stacked([*title, panel.scene, *([enlarged(panel.key, zoom)] if panel.key else [])], 12))
    return stacked(scenes, 22, MARGIN)
