"""`init` and `schema`."""

from importlib.resources import files
from pathlib import Path

import click

from blastnet.cli import options
from blastnet.cli.output import write_output
from blastnet.cli.progress import show
from blastnet.load.schemas import schema_text

KINDS = ("tie-up", "pattern", "air", "hazards")


@click.command("init", short_help="A commented starter file.")
@click.argument("kind", type=click.Choice(KINDS))
@click.option("-o", "--output", type=Path, metavar="OUT.yaml", help="Write it here, not to standard output.")
@options.force_option
def init_command(kind: str, output: Path | None, force: bool) -> None:
    """Print a commented starter file: a crossed tie-up, a bench of rows, an air network, or a hazard study."""
    text = (files("blastnet.cli") / "starters" / f"{kind}.yaml").read_text(encoding="utf-8")
    if output:
        write_output(output, text, inputs=(), overwrite=force)
    else:
        show(text)


@click.command("schema", short_help="The JSON Schema of network files, or of results.")
@click.argument("which", type=click.Choice(["network", "result"]), default="network")
def schema_command(which: str) -> None:
    """Print the JSON Schema of network files, for an editor, or that of `check --format json`."""
    show(schema_text(which))
