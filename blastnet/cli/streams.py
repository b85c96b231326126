"""Where standard output and standard error behave otherwise on Windows."""

import errno
import os
import stat
import sys
from typing import TextIO

_VIRTUAL_TERMINAL_PROCESSING = 0x0004


def garbles_colour(stream: TextIO) -> bool:
    """A classic Windows console prints colour codes raw until it is asked to obey them, and an old one cannot."""
    if sys.platform == "win32" and stream.isatty():
        import ctypes
        import msvcrt

        kernel = ctypes.WinDLL("kernel32")
        console, mode = ctypes.c_void_p(msvcrt.get_osfhandle(stream.fileno())), ctypes.c_ulong()
        return not (
            kernel.GetConsoleMode(console, ctypes.pointer(mode))
            and kernel.SetConsoleMode(console, mode.value | _VIRTUAL_TERMINAL_PROCESSING)
        )
    return False


def is_closed_pipe(error: OSError) -> bool:
    """Windows calls a write to a closed pipe an invalid argument."""
    if sys.platform == "win32" and error.errno == errno.EINVAL and error.filename is None:
        return _is_pipe(sys.stdout) or _is_pipe(sys.stderr)
    return isinstance(error, BrokenPipeError)


def _is_pipe(stream: TextIO) -> bool:
    try:
        return stat.S_ISFIFO(os.fstat(stream.fileno()).st_mode)
    except (OSError, ValueError):
        return False
