"""`explain`, `sweep`, `limit`, `improve` and `diff`."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, Protocol

import click

from blastnet.analysis.decide.diff import diff
from blastnet.analysis.decide.improve.cheapest import improve
from blastnet.analysis.decide.limit import find_limit
from blastnet.analysis.decide.ranges import Variants, parse_axis, parse_span
from blastnet.analysis.decide.sweep import MOST_POINTS, sweep
from blastnet.analysis.explain.explanation import explain
from blastnet.analysis.result import Verdict, worst
from blastnet.analysis.settings import Settings
from blastnet.cli import options
from blastnet.cli.output import write_output
from blastnet.cli.pictures import picture_format, require_report_extra, write_picture
from blastnet.cli.progress import show
from blastnet.model.problems import Problem
from blastnet.report import decisions, explanation
from blastnet.report.ci import json_text
from blastnet.report.figures import headline_rows, requirement_table
from blastnet.report.safe import markdown
from blastnet.report.sections import Section, Table, as_markdown
from blastnet.report.text import page, problems_text, sections_text, title, verdict_line

_format = options.format_option("text", "json", "markdown")
_WEAK_POINTS_SHOWN = 6


class _Answer(Protocol):
    def to_dict(self) -> dict[str, Any]: ...


@click.command("explain", short_help="The working and the weak points, for a person.")
@click.argument("file")
@_format
@options.out_option
@options.strict_option
@options.solving
def explain_command(
    file: str, style: str, overrides: Mapping[str, str], encoding: str | None, settings: Settings
) -> Verdict:
    """Show how FILE's figure comes about, and where it is weak."""
    found = explain(options.open_source(file, encoding).model(overrides), settings)
    result = found.result
    sections = [
        Section("", [Table(list(headline_rows(result))), requirement_table(result.requirements, result)]),
        *explanation.working_sections(found),
        *explanation.hazard_sections(found),
        *explanation.weak_point_sections(found, _WEAK_POINTS_SHOWN),
    ]
    _print(style, found, result.verdict, title(result), sections, result.problems)
    return options.done_unless_invalid(result.verdict)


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
@click.option("-o", "--output", type=Path, metavar="OUT", help="Write the table here, not to standard output.")
@click.option("--format", "style", type=click.Choice(["csv", "json"]), help="CSV, unless OUT ends in .json.")
@options.with_option
@options.solving
def sweep_command(
    file: str,
    vary: Sequence[str],
    points: int,
    logarithmic: bool,
    plot: Path | None,
    output: Path | None,
    style: str | None,
    overrides: Mapping[str, str],
    encoding: str | None,
    settings: Settings,
) -> Verdict:
    """Work FILE out over a range of one or two parameters, or of `mission`.

    \b
    blastnet sweep mine.yaml --vary 'leak=50 W..0.5 kW' --vary 'supply=0.6 MPa,0.7 MPa'
    """
    if plot:
        require_report_extra("sweep --plot")
        picture_format(plot)
    source = options.open_source(file, encoding)
    axes = [parse_axis(source, text, points, logarithmic) for text in vary]
    found = sweep(Variants(source, overrides), axes, settings)
    as_json = style == "json" or (not style and output and output.suffix.lower() == ".json")
    table = json_text(found.to_dict()) if as_json else decisions.sweep_csv(found)
    if output:
        write_output(output, table, inputs=source.inputs, overwrite=True)
    else:
        show(table)
    show(problems_text(found.problems) if output or not as_json else "", err=True)
    if plot:
        from blastnet.report.charts import sweep_plot

        write_picture(plot, sweep_plot(found, logarithmic, picture_format(plot)), source.inputs)
    return options.done_unless_invalid(worst(point.result.verdict for point in found.points))


@click.command("limit", short_help="The value at which `require` starts to fail.")
@click.argument("file")
@click.option("--vary", required=True, metavar="NAME=LO..HI", help="The parameter, or `mission`, and where to look.")
@_format
@options.solving
def limit_command(
    file: str, vary: str, style: str, overrides: Mapping[str, str], encoding: str | None, settings: Settings
) -> Verdict:
    """Find the last value of a parameter at which FILE still passes. Exits with 1 if no value in the range does."""
    source = options.open_source(file, encoding)
    found = find_limit(Variants(source, overrides), parse_span(source, vary), settings)
    _print(style, found, None, source.path or "", decisions.limit_sections(found), found.problems)
    return found.verdict


@click.command("improve", short_help="The cheapest `choices` that meet `require`.")
@click.argument("file")
@_format
@options.solving
def improve_command(
    file: str, style: str, overrides: Mapping[str, str], encoding: str | None, settings: Settings
) -> Verdict:
    """Find the cheapest of FILE's `choices` that meet every requirement. Exits with 1 if none do."""
    source = options.open_source(file, encoding)
    found = improve(Variants(source, overrides, "choices"), settings)
    _print(style, found, None, source.path or "", decisions.improve_sections(found), found.problems)
    return found.verdict


@click.command("diff", short_help="What changed, and what it does to each figure.")
@click.argument("old")
@click.argument("new")
@options.with_option
@_format
@options.solving
def diff_command(
    old: str, new: str, style: str, overrides: Mapping[str, str], encoding: str | None, settings: Settings
) -> Verdict:
    """Show what changed from OLD to NEW, and each figure before and after. Either may be - for standard input."""
    before, after = (options.open_source(path, encoding).model(overrides) for path in (old, new))
    found = diff(before, after, settings)
    heading = f"{found.old.path} -> {found.new.path}"
    _print(style, found, found.new.verdict, heading, decisions.diff_sections(found), found.new.problems)
    return options.done_unless_invalid(worst([found.old.verdict, found.new.verdict]))


def _print(
    style: str,
    answer: _Answer,
    verdict: Verdict | None,
    heading: str,
    sections: Iterable[Section],
    problems: Sequence[Problem],
) -> None:
    if style == "json":
        show(json_text(answer.to_dict()))
    elif style == "markdown":
        lines = [f"## {(verdict or '').upper()} {markdown(heading)}".replace("##  ", "## "), ""]
        lines += [line for section in sections for line in as_markdown(section)]
        show(page([*lines, *(f"- {markdown(str(problem))}" for problem in problems)]))
    else:
        body = sections_text(sections)
        show((page([verdict_line(verdict, heading)]) + body if verdict else body[1:]) + problems_text(problems))
