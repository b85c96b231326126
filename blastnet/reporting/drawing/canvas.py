"""Matplotlib, set so that a user's names are drawn as they were typed, and the same input gives the same file."""

import io
import logging
import threading
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Literal, NamedTuple, TypeAlias

import matplotlib.style
from matplotlib.figure import Figure
from matplotlib.font_manager import fontManager

from blastnet.reporting.drawing.scene import FONTS

Format: TypeAlias = Literal["svg", "png"]

_ONE_AT_A_TIME = threading.RLock()
"""Matplotlib's style and the warning filters belong to the whole process."""


class Picture(NamedTuple):
    """`lacks_letters` means that no installed font has some of its letters. An SVG leaves fonts to its viewer."""

    data: bytes
    lacks_letters: bool = False


@contextmanager
def canvas() -> Iterator[None]:
    logging.getLogger("matplotlib.font_manager").setLevel(logging.ERROR)
    installed = {font.name for font in fontManager.ttflist}
    wide = sorted(name for name in installed if any(mark in name for mark in ("CJK", "WenQuanYi", "Arial Unicode")))
    families = [*(name for name in FONTS if name in installed), *wide[:1], "sans-serif"]
    style = {"font.family": families, "text.parse_math": False, "svg.fonttype": "none", "svg.hashsalt": "blastnet"}
    with _ONE_AT_A_TIME, matplotlib.style.context(["default", style]):
        yield


def saved(figure: Figure, kind: Format) -> Picture:
    out = io.BytesIO()
    blank = dict.fromkeys(("Date", "Creator", "Format", "Type") if kind == "svg" else ("Software",))
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        figure.savefig(out, format=kind, metadata=blank)
    return Picture(out.getvalue(), kind == "png" and lacks_letters(caught))


def lacks_letters(caught: Iterable[warnings.WarningMessage]) -> bool:
    return any("missing from" in str(warning.message) for warning in caught)
