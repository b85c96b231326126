"""Users' text, kept as text wherever it is shown."""

import re
from collections.abc import Sequence

from blastnet.model.sentences import first_few

_CONTROLS = re.compile("[\x00-\x1f\x7f-\x9f\u061c\u200e\u200f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")
_MARKDOWN = re.compile(r"[\\`*_\[\]<>|~&#!$:@]|(?<=www)\.")


def plain(text: str) -> str:
    """The text as one line, with control codes escaped so that none can move a cursor, reverse text or break XML."""
    return _CONTROLS.sub(lambda found: found[0].encode("unicode_escape").decode(), text)


def markdown(text: str) -> str:
    """The text escaped for Markdown, so that it makes no markup, link, emoji or mention."""
    return _MARKDOWN.sub(lambda found: "@\u200b" if found[0] == "@" else "\\" + found[0], plain(text))


def log_line(line: str) -> str:
    """A line that a CI runner will not take for one of its own commands."""
    return re.sub(r"^(\s*):(?=:)", r"\1\\:", line).replace("##[", "#\\#[").replace("##vso[", "#\\#vso[")


def shortened(text: str, most: int) -> str:
    """The text made `plain` and cut to `most` letters. If that changes nothing, it keeps its fields."""
    safe = plain(text)
    if len(safe) > most:
        return safe[: most - 3] + "..."
    return text if safe == text else safe


def few_names(names: Sequence[str], most: int = 3, letters: int = 24, total: int | None = None) -> str:
    """The first few names, each shortened, for a cell or a sentence."""
    return first_few(names, most, lambda name: shortened(name, letters), total)
