"""`explain`, `sweep`, `limit`, `improve` and `diff`: each calls the library's function of that name."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import click

from blastnet._api import Options
from blastnet._api.checking import explain
from blastnet._api.deciding import diff, improve, limit, sweep
from blastnet.analysis.decide.sweep import MOST_POINTS
from blastnet.analysis.result import Verdict, worst
from blastnet.cli import options
from blastnet.cli.output import deliver, deliver_answer
from blastnet.cli.progress import show
from blastnet.reporting.content.decisions import sweep_csv
from blastnet.reporting.writers.answers import outline_of
from blastnet.reporting.writers.ci import json_text
from blastnet.reporting.writers.text import problems_text

_document = options.document_options("text", "json", "markdown")


@click.command("explain", short_help="The working, the weak points, and what to change.")
@click.argument("file")
@_document
@options.out_option
@options.strict_option
@options.asking
def explain_command(
    file: str, style: str, output: Path | None, overrides: Mapping[str, str], encoding: str | None, asked: Options
) -> Verdict:
    """Show how FILE's figure comes about, where it is weak, and what to change."""
    source = options.input_file(file, encoding)
    found = explain(source, parameters=overrides, **asked)
    deliver_answer(found, lambda: outline_of(found), style, output, source.inputs)
    return options.done_unless_invalid(found.result.verdict)


@click.command("sweep", short_help="A table or a plot over one or two parameters.")
@click.argument("file")
@click.option(
    "--vary", multiple=True, required=True, metavar="NAME=LO..HI", help="Or NAME=a,b,c. Give it once or twice."
)
@click.option(
    "--points", type=click.IntRange(2, MOST_POINTS), default=21, show_default=True, metavar="N", help="In each range."
)
@click.option("--log", "logarithmic", is_flag=True, help="Space each range logarithmically.")
@click.option("--plot", type=Path, metavar="OUT.svg", help="Also draw the curves, as SVG or PNG.")
@options.document_options("csv", "json")
@options.with_option
@options.asking
def sweep_command(
    file: str,
    vary: Sequence[str],
    points: int,
    logarithmic: bool,
    plot: Path | None,
    output: Path | None,
    style: str,
    analyses: Sequence[str],
    overrides: Mapping[str, str],
    encoding: str | None,
    asked: Options,
) -> Verdict:
    """Work FILE out over a range of one or two parameters, or of `mission`.

    \b
    blastnet sweep mine.yaml --vary leak=50W..0.5kW --vary supply=6bar,7bar
    """
    if plot:
        from blastnet.cli import pictures
        from blastnet.reporting.pages import require_report_extra

        require_report_extra("sweep --plot")
        pictures.picture_format(plot)
    source = options.input_file(file, encoding)
    found = sweep(source, vary, analyses, points=points, log=logarithmic, parameters=overrides, **asked)
    table = json_text(found.to_dict()) if style == "json" else sweep_csv(found)
    deliver(table, output, inputs=source.inputs, csv=style == "csv")
    show(problems_text([*found.notes, *found.problems]) if output or style != "json" else "", err=True)
    if plot:
        from blastnet.reporting.drawing.charts import sweep_plot

        pictures.write_picture(plot, sweep_plot(found, logarithmic, pictures.picture_format(plot)), source.inputs)
    return options.done_unless_invalid(worst(point.result.verdict for point in found.points))


@click.command("limit", short_help="The value at which `require` starts to fail.")
@click.argument("file")
@click.option("--vary", required=True, metavar="NAME=LO..HI", help="The parameter, or `mission`, and where to look.")
@_document
@options.asking
def limit_command(
    file: str,
    vary: str,
    style: str,
    output: Path | None,
    overrides: Mapping[str, str],
    encoding: str | None,
    asked: Options,
) -> Verdict:
    """Find the last value of a parameter at which FILE still passes. Exits with 1 if no value in the range does."""
    source = options.input_file(file, encoding)
    found = limit(source, vary, parameters=overrides, **asked)
    deliver_answer(found, lambda: outline_of(found, source.path), style, output, source.inputs)
    return found.verdict


@click.command("improve", short_help="The cheapest `choices` that meet `require`.")
@click.argument("file")
@_document
@options.asking
def improve_command(
    file: str, style: str, output: Path | None, overrides: Mapping[str, str], encoding: str | None, asked: Options
) -> Verdict:
    """Find the cheapest of FILE's `choices` that meet every requirement. Exits with 1 if none do."""
    source = options.input_file(file, encoding)
    found = improve(source, parameters=overrides, **asked)
    deliver_answer(found, lambda: outline_of(found, source.path), style, output, source.inputs)
    return found.verdict


@click.command("diff", short_help="What changed, and what it does to each figure.")
@click.argument("old")
@click.argument("new")
@options.with_option
@_document
@options.asking
def diff_command(
    old: str,
    new: str,
    analyses: Sequence[str],
    style: str,
    output: Path | None,
    overrides: Mapping[str, str],
    encoding: str | None,
    asked: Options,
) -> Verdict:
    """Show what changed from OLD to NEW, and each figure before and after. Either may be - for standard input."""
    before, after = (options.input_file(path, encoding) for path in (old, new))
    found = diff(before, after, analyses, parameters=overrides, **asked)
    deliver_answer(found, lambda: outline_of(found), style, output, [*before.inputs, *after.inputs])
    return options.done_unless_invalid(worst([found.old.verdict, found.new.verdict]))
