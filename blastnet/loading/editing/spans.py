"""Where each value of a YAML text starts and ends."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, Literal

import yaml

from blastnet.loading.text.decoding import ordinary_spaces
from blastnet.loading.text.document import LINE_END
from blastnet.loading.text.yaml_text import NULLS, PARSER
from blastnet.model.limits import checkpoint


@dataclass(slots=True, eq=False)
class Span:
    """A value and the stretch of text that writes it. A mapping's `inside` is key, value, key, value."""

    kind: Literal["scalar", "list", "mapping", "alias"]
    start: int
    end: int
    flow: bool = False
    text: str | None = None
    inside: list["Span"] = field(default_factory=list)
    anchor: "Span | None" = None
    """What an alias repeats."""

    def walk(self) -> Iterator["Span"]:
        """This, and all that is written in it, in the order of the text."""
        pending = [self]
        while pending:
            yield (span := pending.pop())
            pending += reversed(span.inside)

    def data(self) -> Any:
        """With aliases and merges written out."""
        if self.anchor:
            return self.anchor.data()
        inside = [span.data() for span in self.inside]
        if self.kind == "mapping":
            own = dict(zip(inside[::2], inside[1::2], strict=True))
            merged = own.pop("<<", [])
            for other in merged if isinstance(merged, list) else [merged]:
                own |= {key: value for key, value in other.items() if key not in own}
            return own
        return inside if self.kind == "list" else self.text


def spans_of(text: str) -> tuple[Span, list[Span]]:
    """The top level and every alias. The text has been loaded before, so it is well formed."""
    starts = [0, *(found.end() for found in LINE_END.finditer(text)), len(text)]
    anchors: dict[str, Span] = {}
    aliases = []
    top = Span("list", 0, 0)
    unfinished = [top]
    for event in yaml.parse(ordinary_spaces(text), PARSER):
        start, end = (starts[mark.line] + mark.column for mark in (event.start_mark, event.end_mark) if mark)
        if isinstance(event, yaml.CollectionEndEvent):
            checkpoint()
            span = unfinished.pop()
            # The parser ends a block where the next thing starts, beyond any comments.
            span.end = end if span.flow else span.inside[-1].end
        elif isinstance(event, yaml.AliasEvent):
            aliases.append(Span("alias", start, end, anchor=anchors[event.anchor or ""]))
            unfinished[-1].inside.append(aliases[-1])
        elif isinstance(event, yaml.ScalarEvent | yaml.CollectionStartEvent):
            if isinstance(event, yaml.ScalarEvent):
                end = start + len(text[start:end].rstrip()) if event.style in ("|", ">") else end
                span = Span(
                    "scalar", start, end, text=None if event.value in NULLS and not event.style else event.value
                )
            else:
                is_list = isinstance(event, yaml.SequenceStartEvent)
                span = Span("list" if is_list else "mapping", start, end, bool(event.flow_style))
            unfinished[-1].inside.append(span)
            anchors[event.anchor or ""] = span
            if span.kind != "scalar":
                unfinished.append(span)
    return next(span for span in top.inside if span.kind == "mapping"), aliases
