"""A model in a few lines, for a Python prompt and a notebook. Nothing is solved."""

from collections.abc import Iterable, Mapping

from blastnet.model.items import CrossedTies, Item, Network, Pattern
from blastnet.model.sentences import first_few
from blastnet.model.suggest import listed
from blastnet.model.walk import present

_NAMES_SHOWN = 8
_LONGEST_LINE = 200


def system_words(system: Item, definitions: Mapping[str, Item]) -> str:
    layouts = [words for item in present(system, dict(definitions)) if (words := _layout_words(item))]
    return first_few(layouts, 3) or "blocks"


def names(given: Iterable[str]) -> str:
    return listed(given, _NAMES_SHOWN)


def as_repr(heading: str, facts: Mapping[str, str]) -> str:
    return "<" + "\n  ".join(map(_line, [heading, *(f"{key}: {fact}" for key, fact in facts.items())])) + ">"


def as_html(heading: str, facts: Mapping[str, str]) -> str:
    from html import escape

    rows = "".join(
        f'<tr><th>{key}</th><td style="text-align:left">{escape(_line(fact))}</td></tr>' for key, fact in facts.items()
    )
    return notebook_block(_line(heading), f"<table>{rows}</table>")


def notebook_block(heading: str, html: str) -> str:
    """The classes keep a notebook from reading a user's `$` as the start of a formula."""
    from html import escape

    return f'<div class="tex2jax_ignore mathjax_ignore"><h3>{escape(heading)}</h3>{html}</div>'


def _layout_words(item: Item) -> str:
    if isinstance(item, Network):
        kinds = {"delays": item.timing, "air": item.air, "valves": item.valves is not None}
        extras = "".join(f", {kind}" for kind, used in kinds.items() if used)
        return f"a network (links: {len(item.links):,}, targets: {len(item.targets):,}{extras})"
    if isinstance(item, Pattern):
        return f"a pattern of {item.rows:,} x {item.holes_per_row:,} holes"
    return f"crossed ties over {item.holes:,} holes" if isinstance(item, CrossedTies) else ""


def _line(text: str) -> str:
    text = "".join(letter if letter.isprintable() else repr(letter)[1:-1] for letter in text[: _LONGEST_LINE + 1])
    return text if len(text) <= _LONGEST_LINE else text[: _LONGEST_LINE - 3] + "..."
