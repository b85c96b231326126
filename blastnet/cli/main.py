"""The `blastnet` command: arguments in, exit code out."""

import atexit
import gc
import io
import itertools
import os
import sys
from collections.abc import Sequence

import click

from blastnet._start import INTERRUPTED
from blastnet._version import VERSION
from blastnet.analysis.jobs import Unfinished
from blastnet.analysis.result import Result, Verdict
from blastnet.cli.output import deliver
from blastnet.cli.streams import is_closed_pipe
from blastnet.model.limits import LimitReached
from blastnet.model.problems import InputError, NotApplicable, Problem
from blastnet.model.suggest import suggestion
from blastnet.reporting.format.fitting import fitted_to
from blastnet.reporting.format.safe import plain
from blastnet.reporting.writers.ci import FORMATS
from blastnet.reporting.writers.text import page, problems_text

EXIT_CODES: dict[Verdict, int] = {"pass": 0, "fail": 1, "invalid": 2, "undecided": 3}
PIPE_CLOSED = 141

_NAMES: tuple[str, ...] = ("check", "validate", "explain", "sweep", "limit", "improve", "reinforce", "diff")
_NAMES += ("report", "draw", "import", "export", "init", "schema")
_NARROWEST_TERMINAL = 40


def _command(name: str) -> click.Command | None:
    """A command's code is imported when it is run, so that `check` starts quickly."""
    command: click.Command | None = None
    match name:
        case "check":
            from blastnet.cli.checking import check_command as command
        case "validate":
            from blastnet.cli.checking import validate_command as command
        case "explain":
            from blastnet.cli.deciding import explain_command as command
        case "sweep":
            from blastnet.cli.deciding import sweep_command as command
        case "limit":
            from blastnet.cli.deciding import limit_command as command
        case "improve":
            from blastnet.cli.deciding import improve_command as command
        case "reinforce":
            from blastnet.cli.reinforcing import reinforce_command as command
        case "diff":
            from blastnet.cli.deciding import diff_command as command
        case "report":
            from blastnet.cli.pictures import report_command as command
        case "draw":
            from blastnet.cli.pictures import draw_command as command
        case "import":
            from blastnet.cli.exchange import import_command as command
        case "export":
            from blastnet.cli.exchange import export_command as command
        case "init":
            from blastnet.cli.starting import init_command as command
        case "schema":
            from blastnet.cli.starting import schema_command as command
    return command


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_NAMES)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if (command := _command(cmd_name)) or cmd_name.startswith("-") or ctx.resilient_parsing:
            return command
        return ctx.fail(f"there is no command called {cmd_name!r}; {suggestion(cmd_name, _NAMES)}")


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
@click.version_option(VERSION, prog_name="blastnet")
def commands() -> None:
    """The reliability of blast initiation and mine air networks, and a site's hazard against a norm.

    Start with `blastnet init tie-up -o shot.yaml`, then `blastnet check shot.yaml`.

    Exit codes: 0 pass, 1 fail, 2 invalid file or usage, 3 undecided.
    """


def main(arguments: Sequence[str] | None = None) -> int:
    """A command returns its verdict, or nothing if it only had a job to do."""
    words = list(sys.argv[1:] if arguments is None else arguments)
    # A large network is millions of objects that live to the end, and next to no garbage.
    gc.set_threshold(100_000, 50, 50)
    if arguments is None:
        # Python's last collections would look through every object, which takes a tenth of a small check.
        atexit.register(gc.freeze)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # Windows would write a file or a pipe in the local code page, which lacks most letters.
            stream.reconfigure(encoding=stream.encoding if stream.isatty() else "utf-8", errors="backslashreplace")
    try:
        with fitted_to(_columns()):
            return _run(words)
    except KeyboardInterrupt:
        click.echo("\ninterrupted", err=True)
        return INTERRUPTED
    except OSError as error:
        if not is_closed_pipe(error):
            raise
        # Python would complain again as it flushes on the way out.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return PIPE_CLOSED


def _run(words: list[str]) -> int:
    try:
        with commands.make_context("blastnet", list(words)) as context:
            return EXIT_CODES[commands.invoke(context) or "pass"]
    except click.exceptions.Exit as done:
        return done.exit_code
    except click.ClickException as error:
        shown = io.StringIO()
        error.show(shown)
        text = page(map(plain, shown.getvalue().removesuffix("\n").split("\n")))
        return _give_up(words, "invalid", [Problem("error", "usage", error.format_message())], text)
    except InputError as error:
        return _give_up(words, "invalid", error.problems)
    except NotApplicable as reason:
        return _give_up(words, "invalid", [Problem("error", "cannot-answer", reason.message)])
    except Unfinished as stop:
        return _give_up(words, "undecided", [stop.problem])
    except LimitReached as reached:
        return _give_up(words, "undecided", [Unfinished.by(reached.limit).problem])


def _give_up(words: list[str], verdict: Verdict, problems: Sequence[Problem], text: str = "") -> int:
    """Whoever asked for a format gets a document in it, even when the command line itself is at fault."""
    asked = [later for word, later in itertools.pairwise(words) if word == "--format"]
    asked += [word.removeprefix("--format=") for word in words if word.startswith("--format=")]
    # A sweep's CSV has other columns than those of `check`.
    if asked and asked[-1] in FORMATS and (asked[-1] != "csv" or words[0] in ("check", "validate")):
        path = next((problem.file for problem in problems if problem.file), None)
        with fitted_to(None):
            deliver(FORMATS[asked[-1]]([Result(path, None, verdict, tuple(problems))]), None, csv=asked[-1] == "csv")
    else:
        click.echo(text or problems_text(problems), nl=False, err=True)
    return EXIT_CODES[verdict]


def _columns() -> int | None:
    """The terminal's, or those that COLUMNS asks for. A file or a pipe has none."""
    asked = os.environ.get("COLUMNS", "")
    if asked.isdecimal() and int(asked):
        return max(int(asked), _NARROWEST_TERMINAL)
    try:
        # One is left free: some consoles start a new line after the last, and then show a blank one.
        return max((os.get_terminal_size(sys.stdout.fileno()).columns or 80) - 1, _NARROWEST_TERMINAL)
    except (AttributeError, OSError, ValueError):
        return None
