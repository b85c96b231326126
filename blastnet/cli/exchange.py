"""`import` and `export`."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import click

from blastnet._api.exchange import export, import_file
from blastnet.analysis.result import RESULT_VERSION
from blastnet.cli import options
from blastnet.cli.progress import show
from blastnet.exchange import exporting, importing
from blastnet.model.problems import Problem
from blastnet.reporting.format.safe import plain
from blastnet.reporting.writers.ci import json_text
from blastnet.reporting.writers.text import page, problems_text

_format = options.format_option("text", "json")


@click.command("import", short_help="Another tool's file as a network file.")
@click.argument("paths", nargs=-1, required=True, metavar="FILE...")
@click.option("-o", "--output", type=Path, metavar="OUT.yaml", help="Write it here, not to standard output.")
@click.option(
    "--from", "kind", type=click.Choice(list(importing.KINDS)), help="FILE's format, where its name does not say."
)
@click.option("--link", metavar="ITEM", help='The item for links that have no figure, such as "{fails: 0.01}".')
@click.option(
    "--part",
    "parts",
    multiple=True,
    metavar="NAME=ITEM",
    callback=options.pairs,
    help="The same for one kind of link, such as pump.",
)
@click.option("--in-hole", metavar="ITEM", help="Each target's own item.")
@click.option(
    "--source", "sources", multiple=True, metavar="A,B", help="The nodes that are fed, in place of the file's own."
)
@click.option(
    "--target", "targets", multiple=True, metavar="A,B", help="The nodes to be served; for a fault tree, its top gate."
)
@click.option("--both-ways", is_flag=True, help="Make every link two-way.")
@click.option(
    "--column",
    "columns",
    multiple=True,
    metavar="ROLE=HEADING",
    callback=options.pairs,
    help="A hole list's column for hole, from, x, y, part, delay, in_hole_delay or blast.",
)
@click.option(
    "--in-place",
    is_flag=True,
    help="For a hole list or SHOTPlus file: write a short file that points at it, and so follows its changes.",
)
@click.option(
    "--skip",
    multiple=True,
    metavar="HEADING=VALUE",
    help="A hole list's rows that are no targets, such as Status=Abandoned.",
)
@click.option("--sheet", metavar="NAME", help="The sheet of a workbook.")
@click.option("--mission", metavar="TIME", help="The time at which rates are read, such as 8h.")
@click.option("--air", is_flag=True, help="Carry an EPANET file's diameters and elevations, to judge it by pressure.")
@options.encoding_option
@options.force_option
@_format
def import_command(paths: tuple[str, ...], output: Path | None, style: str, **given: Any) -> None:
    """Write a network file from a hole list or link table (CSV, XLSX), SHOTPlus, EPANET, GraphML or Open-PSA.

    An Open-PSA model may be in several files.
    No failure figure is ever invented: without --link, parts get `fails: null`, for you to fill in.
    """
    imported = import_file(paths, output, **given)
    if output:
        _tell(style, output, imported.summary, imported.problems, imported.advice)
    else:
        click.echo(imported.text.encode(), nl=False)
        show(problems_text(imported.problems) + _advice_text(imported.advice), err=True)


@click.command("export", short_help="A system in another tool's format.")
@click.argument("file")
@click.option(
    "-o",
    "--output",
    type=Path,
    required=True,
    metavar="OUT",
    help="Ending in .graphml, .dot, .csv, .tsv, .xlsx or .xml.",
)
@click.option(
    "--to", "kind", type=click.Choice(list(exporting.KINDS)), help="The format, where OUT's name does not say."
)
@options.set_option
@options.encoding_option
@options.force_option
@_format
def export_command(
    file: str,
    output: Path,
    kind: str | None,
    overrides: Mapping[str, str],
    encoding: str | None,
    force: bool,
    style: str,
) -> None:
    """Write FILE's system as GraphML, DOT, a link table, or an Open-PSA fault tree that another tool can recompute."""
    kind = exporting.export_kind(kind, str(output))
    exported = export(options.input_file(file, encoding), output, kind=kind, parameters=overrides, force=force)
    _tell(style, output, kind, exported.problems)


def _tell(style: str, output: Path, summary: str, notes: Sequence[Problem], advice: Sequence[str] = ()) -> None:
    if style == "json":
        show(
            json_text(
                {"version": RESULT_VERSION, "output": str(output), "problems": [note.to_dict() for note in notes]}
            )
        )
    else:
        show(page([plain(f"wrote {output}: {summary}")]) + problems_text(notes) + _advice_text(advice))


def _advice_text(advice: Sequence[str]) -> str:
    return page([plain(line) for line in advice]) if advice else ""
