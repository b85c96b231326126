"""An imported draft as a network file, with its notes as comments."""

import textwrap
from collections.abc import Iterator
from pathlib import PurePath

from blastnet.exchange.draft import Draft
from blastnet.loading.text.yaml_out import WIDTH, entry_lines, printable

_ORDER = (
    *("name", "parameters", "mission", "uses_per_year", "records", "parts", "elements", "groups", "system"),
    *("require", "allow"),
)


def yaml_text(draft: Draft) -> str:
    lines = [*_comment(f"Imported by blastnet from {PurePath(draft.request.path).name} ({draft.kind}).")]
    for note in draft.notes:
        lines += _comment(f"- {note.message[0].upper()}{note.message[1:]}.")
    lines.append("blastnet: 1")
    for key in _ORDER:
        if draft.document.get(key) or key in draft.comments:
            lines += [""] * (key != "name") + [*_comment(draft.comments.get(key, ""))]
        if draft.document.get(key):
            lines += entry_lines(key, draft.document[key])
    return "\n".join(lines) + "\n"


def _comment(text: str) -> Iterator[str]:
    for paragraph in text.split("\n") if text else ():
        yield from ("# " + line for line in textwrap.wrap(printable(paragraph), WIDTH, break_on_hyphens=False))
