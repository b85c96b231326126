"""`reinforce`."""

from collections.abc import Mapping
from pathlib import Path

import click

from blastnet.analysis.decide.reinforce.judging import FIGURES
from blastnet.analysis.decide.reinforce.proposal import Request, reinforce
from blastnet.analysis.jobs import within_limits
from blastnet.analysis.result import Verdict
from blastnet.analysis.settings import Settings
from blastnet.cli import options
from blastnet.cli.deciding import _print
from blastnet.cli.output import check_output, write_output
from blastnet.cli.pictures import picture_format, write_picture
from blastnet.cli.progress import show
from blastnet.model.problems import refusal
from blastnet.report.pages import draw_model, require_report_extra
from blastnet.report.reinforcement import reinforce_sections
from blastnet.report.safe import plain
from blastnet.report.text import page


@click.command("reinforce", short_help="The new ties that help most.")
@click.argument("file")
@click.option("--via", required=True, metavar="ITEM", help="What a new link is: a part's name, or an item in YAML.")
@click.option(
    "--add", type=click.IntRange(1), metavar="K", help="How many. Without it, the fewest that meet every requirement."
)
@click.option("--within", metavar="LENGTH", help="Join only nodes that are this near each other, such as 6m.")
@click.option("--both-ways", is_flag=True, help="A new link carries in both directions.")
@click.option(
    "--for",
    "figure",
    type=click.Choice(FIGURES),
    help="The figure to lower; by default that of the worst-met requirement, or else failure.",
)
@click.option("-o", "--output", type=Path, metavar="OUT.yaml", help="Write FILE here, with the links added.")
@click.option("--force", is_flag=True, help="Replace OUT.yaml if it exists.")
@click.option("--draw", type=Path, metavar="OUT.svg", help="Draw the network with the new links marked, as SVG or PNG.")
@options.format_option("text", "json", "markdown")
@options.solving
def reinforce_command(
    file: str,
    via: str,
    add: int | None,
    within: str | None,
    both_ways: bool,
    figure: str | None,
    output: Path | None,
    force: bool,
    draw: Path | None,
    style: str,
    overrides: Mapping[str, str],
    encoding: str | None,
    settings: Settings,
) -> Verdict:
    """Propose new links for FILE's network. Without --add, exits with 1 if no links of this kind make it pass.

    \b
    blastnet reinforce shot.yaml --via cord --both-ways --within 6m --add 3 -o better.yaml
    """
    if draw:
        require_report_extra("reinforce --draw")
        picture_format(draw)
    if output and output.suffix.lower() not in (".yaml", ".yml"):
        raise refusal("usage", "-o writes the network file with the links added; end its name in .yaml", str(output))
    with within_limits(settings, file):
        source = options.open_source(file, encoding)
        if output:
            check_output(output, source.inputs, force)
        found = reinforce(
            source, overrides, Request(via, add, within, both_ways, figure, output and str(output)), settings
        )
    if output:
        write_output(output, found.text, inputs=source.inputs, overwrite=force)
    if draw:
        with within_limits(settings, file):
            drawing = draw_model(found.model, settings, proposed=[(tie.tail, tie.head) for tie in found.links])
            write_picture(draw, drawing.picture(picture_format(draw)), source.inputs)
    _print(style, found, None, source.path or "", reinforce_sections(found), (*found.problems, *found.notes))
    show(page(plain(f"wrote {path}") for path in (output, draw) if path), err=style != "text")
    return found.verdict if add is None else "pass"
