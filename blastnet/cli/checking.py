"""`check` and `validate`."""

import math
from collections.abc import Mapping, Sequence

import click

from blastnet.analysis.jobs import Job, network_files, run_job, run_jobs
from blastnet.analysis.result import Verdict, worst
from blastnet.analysis.settings import Settings
from blastnet.cli import options
from blastnet.cli.progress import show
from blastnet.cli.workers import workers
from blastnet.report.ci import FORMATS
from blastnet.report.text import result_text, summary_text

_format = options.format_option("text", *FORMATS)


@click.command("check", short_help="Validate, compute, and judge against `require`.")
@options.paths_argument
@options.with_option
@options.out_option
@_format
@options.strict_option
@options.jobs_option
@options.solving
@click.option("--order", type=int, default=Settings.order, show_default=True, help="The largest cuts to find.")
@click.option("--max-cuts", type=int, default=Settings.max_cuts, show_default=True, help="The most cuts to list.")
@click.option("--draws", type=int, default=Settings.draws, show_default=True, help="For uncertainty.")
def check_command(
    paths: Sequence[str], style: str, jobs: int, overrides: Mapping[str, str], encoding: str | None, settings: Settings
) -> Verdict:
    """Validate each file, compute its reliability or hazard, and judge it against `require`.

    A PATH is a file, a folder that is searched for .yaml and .yml files, or - for standard input.
    """
    return _run(options.jobs_for(network_files(paths), settings, overrides, encoding), style, jobs)


@click.command("validate", short_help="Check the form, meaning and topology, with no solving.")
@options.paths_argument
@_format
@options.strict_option
@options.jobs_option
@options.set_option
@options.encoding_option
def validate_command(
    paths: Sequence[str], style: str, strict: bool, jobs: int, overrides: Mapping[str, str], encoding: str | None
) -> Verdict:
    """Check each file's form, meaning and topology, with no solving.

    A PATH is a file, a folder that is searched for .yaml and .yml files, or - for standard input.
    """
    return _run(
        options.jobs_for(
            network_files(paths), Settings(strict=strict, time_limit=math.inf), overrides, encoding, False
        ),
        style,
        jobs,
    )


def _run(jobs: list[Job], style: str, at_once: int) -> Verdict:
    results = []
    with workers(at_once, len(jobs)) as executor:
        for job, result in zip(jobs, run_jobs(run_job, jobs, executor), strict=True):
            results.append(result)
            if style == "text":
                show(result_text(result, job.solve) + "\n" * (len(jobs) > 1 and job.solve))
    if style != "text":
        show(FORMATS[style](results))
    elif len(results) > 1:
        show(summary_text(results))
    return worst(result.verdict for result in results)
