"""The names that cuts and outages give to places, as a person would say them."""

import re
from collections.abc import Sequence

from blastnet.analysis.vocabulary import Vocabulary
from blastnet.reporting.format.safe import shortened

NAMES_IN_A_ROW = 3

_MEMBER = re.compile(r"(series|parallel|at_least|accumulating)\[(\d+)\](?::(.*?))?(#\d+)?( \(common cause\))?")


def few(names: Sequence[str], count: int | None = None) -> str:
    listed = ", ".join(shortened(name, 24) for name in names[:NAMES_IN_A_ROW])
    return listed + ", ..." * ((count or len(names)) > NAMES_IN_A_ROW)


def place_words(name: str, words: Vocabulary) -> str:
    """`target:A1` is that hole's own item, and `series[2]:cord#7` is one of the copies of a part, all called alike."""
    steps = name.split("/")
    members = [_MEMBER.fullmatch(step) for step in steps]
    said: list[str] = []
    cause = ""
    for step, member in zip(steps, members, strict=True):
        if not member:
            said.append(step)
            continue
        kind, number, part, _, common = member.groups()
        cause = cause or common or ""
        if part or not (said and common):
            said.append(part or f"member {number} of the {kind}")
    holder, mark, target = ("/".join(said) + cause).partition("target:")
    return f"{words.own_item} of {holder}{target}" if mark and holder[-1:] in ("", "/") else holder + mark + target
