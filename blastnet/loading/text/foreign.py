"""Whether an included file has shown itself to be a blastnet file. Until it has, no message quotes it.

An `include` can name any file of the machine that runs the check, and whoever wrote it may be able to read the log.
"""

import re

from blastnet.loading.text.decoding import ordinary_spaces

_FIRST_KEY = re.compile(r"""^(?![ \t]*(?:#|---|%YAML|\{?[ \t]*\r?$))[ \t{"']*([a-z_]*)["']?[ \t]*(:?)""", re.MULTILINE)
_OPENING_KEYS = {"blastnet", "name", "note", "include", "parameters", "mission", "parts", "elements", "system", "allow"}
_VERSION = re.compile(r"""^\{? {0,4}["']?blastnet["']?: +["']?[0-9]""", re.MULTILINE)
_PARTS = re.compile(r"""(?:^|["{] ?)parts["']?:""", re.MULTILINE)
_FIGURE = re.compile(
    r"""[\s{"'](?:(?:fails|works|tested|mttf|weibull|lognormal|rayleigh|leak|normal|series|parallel)["']?:"""
    r"""|rate["']?: +["']?(?:\$|[0-9][^\n/]{0,30}(?:/|per )))"""
)


def is_ours(text: str) -> bool:
    """Whether text looks like a blastnet file.

    It must open with one of our keys, and state our version or have parts with failure figures.

    The text is examined, not the document, so that a catalogue with a slip in its YAML still gets a full message.
    """
    text = ordinary_spaces(text)
    first = _FIRST_KEY.search(text)
    if not first or not first[2] or first[1] not in _OPENING_KEYS:
        return False
    parts = _PARTS.search(text)
    return bool(_VERSION.search(text) or (parts and _FIGURE.search(text, parts.end())))
