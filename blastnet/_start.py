"""Ctrl-C while the command is still importing, before `main` is there to catch it."""

import os
import sys
from types import TracebackType

INTERRUPTED = 130


def quiet_interrupts() -> None:
    """Only where this process is the `blastnet` command: a program that imports the library keeps its own ways."""
    words = getattr(sys, "argv", None) or [""]
    # While `python -m NAME` imports the package, its first argument is still "-m".
    program = sys.orig_argv[-len(words) :][0] if words[0] == "-m" else os.path.basename(words[0])
    if program.lower() not in ("blastnet", "blastnet.exe"):
        return
    usual = sys.excepthook

    def on_uncaught(kind: type[BaseException], error: BaseException, trace: TracebackType | None) -> None:
        if issubclass(kind, KeyboardInterrupt):
            sys.stderr.write("\ninterrupted\n")
            sys.exit(INTERRUPTED)
        usual(kind, error, trace)

    sys.excepthook = on_uncaught
