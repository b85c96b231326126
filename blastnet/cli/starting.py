"""`init` and `schema`."""

from importlib.resources import files
from pathlib import Path

import click

from blastnet.cli import options
from blastnet.cli.output import deliver, write_output
from blastnet.cli.progress import show
from blastnet.loading.schemas import schema_text
from blastnet.reporting.format.safe import plain

KINDS = ("tie-up", "pattern", "bench", "timed", "tunnel", "electronic", "air", "hazards")
_TABLES = {"bench": "bench-holes.csv"}
"""The made-up table that a starter reads."""


@click.command("init", short_help="A commented starter file.")
@click.argument("kind", type=click.Choice(KINDS))
@click.option("-o", "--output", type=Path, metavar="OUT.yaml", help="Write it here, not to standard output.")
@options.force_option
def init_command(kind: str, output: Path | None, force: bool) -> None:
    """Print a commented starter file.

    \b
    tie-up      one line of holes, with two trunks tied to each other
    pattern     a bench of regular rows
    bench       a bench read from a hole list; -o writes a made-up list too
    timed       a bench with delays, cut-offs and a firing order
    tunnel      a tunnel round with bunch connectors
    electronic  an electronic shot on branch lines
    air         compressed air, judged by the pressure that arrives
    hazards     an accident that needs several conditions at once
    """
    deliver(_starter(f"{kind}.yaml"), output, overwrite=force)
    if not (name := _TABLES.get(kind)):
        return
    if not output:
        show(f"This reads {name}: give -o to have a made-up one written beside it, or name your own.\n", err=True)
    elif (table := output.parent / name).exists():
        # By now it may be the user's own list, which not even --force should replace.
        show(plain(f"{output} reads {table}, which is there already and is left as it is") + "\n")
    else:
        write_output(table, _starter(name), inputs=(), overwrite=False)
        show(plain(f"wrote {output}, and the made-up hole list {table} that it reads") + "\n")


@click.command("schema", short_help="The JSON Schema of network files, or of results.")
@click.argument("which", type=click.Choice(["network", "result"]), default="network")
@options.output_option
def schema_command(which: str, output: Path | None) -> None:
    """Print the JSON Schema of network files, for an editor, or that of `check --format json`."""
    deliver(schema_text(which), output)


def _starter(name: str) -> str:
    return (files("blastnet.cli") / "starters" / name).read_text(encoding="utf-8")
