"""`report` and `draw`."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import click

from blastnet._api.arguments import Options
from blastnet._api.pages import draw, page_of_file
from blastnet.analysis.jobs import Unfinished, network_files, run_jobs
from blastnet.analysis.result import Result, Verdict, worst
from blastnet.analysis.settings import Settings
from blastnet.cli import options
from blastnet.cli.progress import show
from blastnet.cli.workers import workers
from blastnet.model.problems import InputError, Problem, refusal
from blastnet.reporting.format.safe import plain
from blastnet.reporting.pages import COLOURINGS, font_problems
from blastnet.reporting.pages import picture_format as picture_format
from blastnet.reporting.pages import require_report_extra as require_report_extra
from blastnet.reporting.writers.files import check_output, write_output
from blastnet.reporting.writers.text import page, problems_text

if TYPE_CHECKING:
    from blastnet.reporting.drawing.canvas import Picture


@click.command("draw", short_help="A drawing, as SVG or PNG.")
@click.argument("file")
@click.option("-o", "--output", type=Path, required=True, metavar="OUT.svg", help="Ending in .svg or .png.")
@click.option(
    "--colour",
    "--color",
    "colour",
    type=click.Choice(COLOURINGS),
    default="auto",
    show_default=True,
    help="By chance of failure, firing time or pressure.",
)
@click.option("--mark", multiple=True, metavar="LINK", help="Show this link as proposed. May be repeated.")
@options.out_option
@options.asking
def draw_command(
    file: str,
    output: Path,
    colour: str,
    mark: Sequence[str],
    overrides: Mapping[str, str],
    encoding: str | None,
    asked: Options,
) -> Verdict:
    """Draw FILE: how likely each hole or consumer is to be lost, and how much each tie or pipe would lose."""
    picture_format(output)
    drawing = draw(options.input_file(file, encoding), output, colour=colour, mark=mark, parameters=overrides, **asked)
    _tell(output, drawing.problems)
    return options.done_unless_invalid(drawing.result.verdict)


@click.command("report", short_help="One HTML page to sign: verdict, changes, plan and working.")
@options.paths_argument
@click.option(
    "-o", "--output", type=Path, required=True, metavar="OUT.html", help="Or a folder, for index.html and a page each."
)
@click.option("--date", metavar="TEXT", help="Printed on the first page, as it is typed.")
@options.with_option
@options.out_option
@options.strict_option
@options.jobs_option
@options.solving
def report_command(
    paths: Sequence[str],
    output: Path,
    date: str | None,
    jobs: int,
    overrides: Mapping[str, str],
    encoding: str | None,
    settings: Settings,
) -> Verdict:
    """Write a report that works offline and prints well. Several files, or a folder, get an index, worst first."""
    require_report_extra("report")
    files = network_files(paths)
    into_folder = output.is_dir() or not output.suffix
    if not into_folder:
        check_output(output, files, overwrite=True)
        if output.suffix.lower() not in (".html", ".htm"):
            raise refusal("usage", "a report's name must end in .html, or be a folder's", str(output))
    tasks = options.jobs_for(files, settings, overrides, encoding)
    with workers(jobs, len(tasks)) as executor:
        done = list(run_jobs(page_of_file, tasks, executor))
    from blastnet.reporting.writers.html import report_html, worst_first

    pages, inputs = worst_first([page for page, _ in done]), [path for _, read in done for path in read]
    results, indexed = [page.result for page in pages], into_folder or list(paths) != files or len(files) > 1
    if not pages[0].first and len(pages) == 1 and (not indexed or os.path.isdir(files[0])):
        problems = results[0].problems
        raise InputError(problems) if results[0].verdict == "invalid" else Unfinished(problems[0])
    if into_folder:
        links = _page_names(results)
        for file_page, link in zip(pages, links, strict=True):
            write_output(output / link, report_html([file_page], date=date), inputs=inputs, overwrite=True)
        output, pages = output / "index.html", []
    else:
        links = [f"#file-{number}" for number in range(1, len(pages) + 1)]
    index = list(zip(results, links, strict=True)) if indexed else []
    write_output(output, report_html(pages, index, date), inputs=inputs, overwrite=True)
    _tell(output, [problem for result in results for problem in (*result.problems, *result.notes)])
    return options.done_unless_invalid(worst(result.verdict for result in results))


def write_picture(path: Path, picture: Picture, inputs: Iterable[str]) -> None:
    write_output(path, picture.data, inputs=inputs, overwrite=True)
    show(problems_text(font_problems(picture, path)), err=True)


def _page_names(results: Sequence[Result]) -> list[str]:
    """A file name for each result's page: safe in a link, distinct even if case is ignored, and not set by verdicts."""
    names: dict[str, str] = {}
    for path in sorted(result.path or "" for result in results):
        stem = re.sub(r"[^\w-]+", "-", Path(path).stem.lower())[:60]
        taken = stem == "index" or f"{stem}.html" in names.values()
        names[path] = f"{stem}.{len(names)}.html" if taken else f"{stem}.html"
    return [names[result.path or ""] for result in results]


def _tell(output: Path, problems: Iterable[Problem]) -> None:
    show(page([plain(f"wrote {output}")]))
    show(problems_text(problem for problem in problems if problem.code != "no-requirement"), err=True)
