"""`reinforce`."""

from collections.abc import Mapping
from pathlib import Path

import click

from blastnet._api.arguments import Options, settings_of
from blastnet._api.deciding import reinforce
from blastnet.analysis.decide.reinforce.scoring import FIGURES
from blastnet.analysis.jobs import within_limits
from blastnet.analysis.result import Verdict
from blastnet.cli import options
from blastnet.cli.output import deliver_answer
from blastnet.cli.pictures import picture_format, write_picture
from blastnet.cli.progress import show
from blastnet.model.problems import refusal
from blastnet.reporting.format.safe import plain
from blastnet.reporting.pages import draw_model, require_report_extra
from blastnet.reporting.writers.answers import outline_of
from blastnet.reporting.writers.text import page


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
@options.asking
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
    asked: Options,
) -> Verdict:
    """Propose new links for FILE's network. Without --add, exits with 1 if no links of this kind make it pass.

    \b
    blastnet reinforce shot.yaml --via cord --both-ways --within 6m --add 3
    """
    if draw:
        require_report_extra("reinforce --draw")
        picture_format(draw)
    if output and output.suffix.lower() not in (".yaml", ".yml"):
        raise refusal("usage", "-o writes the network file with the links added; end its name in .yaml", str(output))
    source = options.input_file(file, encoding)
    found = reinforce(
        source,
        via,
        add=add,
        within=within,
        both_ways=both_ways,
        figure=figure,
        output=output,
        force=force,
        parameters=overrides,
        **asked,
    )
    if draw:
        settings = settings_of((), asked)
        with within_limits(settings, file):
            drawing = draw_model(found.model, settings, proposed=[(tie.tail, tie.head) for tie in found.links])
            write_picture(draw, drawing.picture(picture_format(draw)), source.inputs)
    deliver_answer(found, lambda: outline_of(found, source.path), style, None)
    show(page(plain(f"wrote {path}") for path in (output, draw) if path), err=style != "text")
    return found.verdict if add is None else "pass"
