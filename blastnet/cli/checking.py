"""`check` and `validate`. They run the jobs of `blastnet.check`, and print each result as it comes."""

import math
from collections.abc import Mapping, Sequence
from pathlib import Path

import click

from blastnet.analysis.jobs import Job, run_job, run_jobs
from blastnet.analysis.paths import network_files
from blastnet.analysis.result import Verdict, worst
from blastnet.analysis.settings import Settings
from blastnet.cli import options
from blastnet.cli.output import check_output, deliver
from blastnet.cli.progress import show
from blastnet.cli.workers import workers
from blastnet.reporting.format.fitting import fitted_to
from blastnet.reporting.writers.ci import FORMATS
from blastnet.reporting.writers.text import result_text, summary_text

_document = options.document_options("text", *FORMATS)
_paths = click.argument("paths", nargs=-1, metavar="PATH...")
_changed = click.option(
    "--changed",
    is_flag=True,
    help="PATHs are files that changed: take the network files among them, and those under this folder that read them "
    "or a file whose removal is staged in git.",
)


@click.command("check", short_help="Validate, compute, and judge against `require`.")
@_paths
@options.with_option
@options.out_option
@_document
@options.strict_option
@options.jobs_option
@_changed
@options.solving
@click.option("--order", type=int, default=Settings.order, show_default=True, help="The largest cuts to find.")
@click.option("--max-cuts", type=int, default=Settings.max_cuts, show_default=True, help="The most cuts to list.")
@click.option("--draws", type=int, default=Settings.draws, show_default=True, help="For uncertainty.")
def check_command(
    paths: Sequence[str],
    changed: bool,
    style: str,
    output: Path | None,
    jobs: int,
    overrides: Mapping[str, str],
    encoding: str | None,
    settings: Settings,
) -> Verdict:
    """Validate each file, compute its reliability or hazard, and judge it against `require`.

    A PATH is a file, a wildcard, a folder that is searched for .yaml and .yml files, or - for standard input.
    """
    files = _files(paths, changed, overrides, encoding)
    return _run(options.jobs_for(files, settings, overrides, encoding), style, output, jobs)


@click.command("validate", short_help="Check the form, meaning and topology, with no solving.")
@_paths
@_document
@options.strict_option
@options.jobs_option
@_changed
@options.set_option
@options.encoding_option
def validate_command(
    paths: Sequence[str],
    changed: bool,
    style: str,
    output: Path | None,
    strict: bool,
    jobs: int,
    overrides: Mapping[str, str],
    encoding: str | None,
) -> Verdict:
    """Check each file's form, meaning and topology, with no solving.

    A PATH is a file, a wildcard, a folder that is searched for .yaml and .yml files, or - for standard input.
    """
    files, settings = _files(paths, changed, overrides, encoding), Settings(strict=strict, time_limit=math.inf)
    return _run(options.jobs_for(files, settings, overrides, encoding, solve=False), style, output, jobs)


def _files(paths: Sequence[str], changed: bool, overrides: Mapping[str, str], encoding: str | None) -> list[str]:
    if not paths and not changed:
        raise click.MissingParameter(ctx=click.get_current_context(), param_hint="'PATH...'", param_type="argument")
    if not changed:
        return network_files(paths)
    from blastnet.cli.changed import affected_files

    return affected_files(paths, overrides, encoding)


def _run(jobs: list[Job], style: str, output: Path | None, at_once: int) -> Verdict:
    if output:
        check_output(output, [job.path for job in jobs], overwrite=True)
    results = []
    as_they_come = style == "text" and not output
    with workers(at_once, len(jobs)) as executor:
        for job, result in zip(jobs, run_jobs(run_job, jobs, executor), strict=True):
            results.append(result)
            if as_they_come:
                show(result_text(result) + ("\n" if len(jobs) > 1 and job.solve else ""))
    if not as_they_come:
        with fitted_to(None):
            if style == "text":
                document = "\n".join(
                    [*map(result_text, results), *([summary_text(results)] if len(results) > 1 else [])]
                )
            else:
                document = FORMATS[style](results)
        deliver(document, output, inputs=[path for result in results for path in result.inputs], csv=style == "csv")
    if (as_they_come and len(results) > 1) or output:
        show(summary_text(results), err=bool(output))
    return worst(result.verdict for result in results)
