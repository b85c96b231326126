"""YAML text to a document, built on the parser's events: it keeps places, types nothing, and enforces the limits."""

import re
from collections.abc import Callable
from typing import Any

import yaml

from blastnet.loading.text.decoding import ordinary_spaces
from blastnet.loading.text.document import (
    MOST_LEVELS,
    MOST_VALUES,
    TOO_DEEP,
    TOO_MANY,
    Entries,
    Items,
    Node,
    Origin,
    Scalar,
)
from blastnet.loading.text.foreign import is_ours
from blastnet.loading.text.log import Log
from blastnet.loading.text.pacing import STEPS_BETWEEN_CHECKPOINTS
from blastnet.loading.text.yaml_errors import refuse_odd_characters, syntax_error
from blastnet.model.limits import checkpoint
from blastnet.model.suggest import quoted

NULLS = frozenset(("", "~", "null", "Null", "NULL"))

PARSER = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
_TAGS = {
    "!",
    *(
        f"tag:yaml.org,2002:{kind}"
        for kind in ("str", "int", "float", "bool", "null", "map", "seq", "timestamp", "merge")
    ),
}
_LOOK_AHEAD_AT = 100_000
_WRITTEN_OUT = (yaml.ScalarEvent, yaml.MappingStartEvent)


def parse_yaml(text: str, name: str | None, log: Log, included: bool = False) -> Node:
    """Raises `InputError` where the text cannot be read to its end; lesser problems go to `log`."""
    origin = Origin(name, text, foreign=included and not is_ours(text))
    refuse_odd_characters(origin, log)
    parser = PARSER(ordinary_spaces(text))
    try:
        return _Builder(origin, parser.get_event, log).document()
    except yaml.MarkedYAMLError as error:
        raise syntax_error(error, origin, log) from None
    finally:
        parser.dispose()


def split_by_comma(first: Node, second: Node) -> str | None:
    """The number that two neighbours in `{ }` or `[ ]` were, if a decimal comma may have parted them."""
    if not (isinstance(first, Scalar) and isinstance(second, Scalar) and first.text and second.text):
        return None
    if not first.line or (second.line, second.column) != (first.line, first.column + len(first.text) + 1):
        return None
    whole = f"{first.text},{second.text}"
    return whole if re.match(r"[-+]?\d+(,\d+)+(?![\d.])|\d+ +in +[\d,]+,\d+$", whole) else None


class _Builder:
    def __init__(self, origin: Origin, next_event: Callable[[], Any], log: Log) -> None:
        self.origin, self.next_event, self.log = origin, next_event, log
        self.values = self.deepest = 0
        self.check_at = _LOOK_AHEAD_AT
        self.anchors: dict[str, tuple[Node, int, int] | None] = {}

    def document(self) -> Node:
        root: Node = Scalar(self.origin, 1, 1, None)
        while not isinstance(event := self.next_event(), yaml.StreamEndEvent):
            if isinstance(event, yaml.NodeEvent):
                empty = isinstance(event, yaml.ScalarEvent) and not event.value
                if not empty and not (isinstance(root, Scalar) and root.text is None):
                    message = (
                        "a second YAML document starts here; remove the `---` above, or put it in a file of its own"
                    )
                    raise self.log.fatal(self.spot(event), "syntax", message)
                root = root if empty else self.node(event, 1)
        return root

    def spot(self, event: Any) -> Scalar:
        return Scalar(self.origin, event.start_mark.line + 1, event.start_mark.column + 1, None)

    def node(self, event: Any, level: int) -> Node:
        kind = type(event)
        if kind is yaml.AliasEvent:
            return self.alias(event, level)
        if event.anchor is not None:
            return self.anchored(event, level)
        self.values += 1
        if not self.values % STEPS_BETWEEN_CHECKPOINTS:
            checkpoint()
        mark, tag = event.start_mark, event.tag
        if tag is not None and tag not in _TAGS:
            self.log.add(
                self.spot(event),
                "syntax",
                f"the tag {quoted(tag)} means nothing here; remove it, or put the text in quotes",
            )
        if kind is yaml.ScalarEvent:
            null = event.value in NULLS and (not event.style if tag is None else tag.endswith("null"))
            return Scalar(self.origin, mark.line + 1, mark.column + 1, None if null else event.value)
        if level > self.deepest:
            self.deepest = level
            if level > MOST_LEVELS:
                raise self.log.fatal(self.spot(event), "too-large", TOO_DEEP)
        if kind is yaml.MappingStartEvent:
            return self.mapping(Entries(self.origin, mark.line + 1, mark.column + 1, {}, {}), level)
        values = []
        while type(event := self.next_event()) is not yaml.SequenceEndEvent:
            values.append(self.node(event, level + 1))
            if self.values > self.check_at:
                self.check_count(event)
        return Items(self.origin, mark.line + 1, mark.column + 1, values)

    def mapping(self, entries: Entries, level: int) -> Entries:
        values, keys = entries.values, entries.keys
        previous: Node | None = None
        merges = False
        while type(event := self.next_event()) is not yaml.MappingEndEvent:
            key, value = self.node(event, level + 1), self.node(after := self.next_event(), level + 1)
            self.values -= 1
            if self.values > self.check_at:
                self.check_count(event)
            if not isinstance(key, Scalar):
                self.log.add(
                    key,
                    "syntax",
                    "a key must be a name, not a list or a mapping; look for a doubled `{` or a stray `:`",
                )
            elif key.text is None:
                self.log.add(
                    key, "bad-value", "a plain `null` is no key or name; put it in quotes if it is meant as one"
                )
            elif (
                isinstance(value, Scalar)
                and value.text is None
                and previous
                and (whole := split_by_comma(previous, key))
            ):
                self.split_number(previous, whole)
            elif key.text in values:
                message = (
                    f"{quoted(key.text)} is given twice, first on line {keys[key.text].line}; keep one, or rename one"
                )
                self.log.add(key, "repeated-key", message)
            else:
                values[key.text], keys[key.text], previous = value, key, value
                # In quotes `<<` is a name like any other, unless aliases follow it.
                merges |= key.text == "<<" and not (getattr(event, "style", None) and type(after) in _WRITTEN_OUT)
        if merges:
            self.merge(entries)
        return entries

    def split_number(self, first: Node, whole: str) -> None:
        assert isinstance(first, Scalar)
        message = f"inside {{ }} YAML splits {quoted(whole)} at the comma; write a decimal point, and no thousands mark"
        # It is read as was meant, so that it gets no second error. The comma of `1 in 3,509` is a thousands mark.
        first.text = (whole if " in " in whole.partition(",")[0] else whole.replace(",", ".", 1)).replace(",", "")
        self.log.add(first, "decimal-comma", message)

    def merge(self, entries: Entries) -> None:
        merged, key = entries.values.pop("<<"), entries.keys.pop("<<")
        for other in merged.values if isinstance(merged, Items) else [merged]:
            if not isinstance(other, Entries):
                self.log.add(key, "wrong-type", "`<<` takes a mapping, or a list of them, such as `<<: *defaults`")
                return
            for name, value in other.values.items():
                if name not in entries.values:
                    entries.values[name], entries.keys[name] = value, other.keys[name]

    def anchored(self, event: Any, level: int) -> Node:
        name, event.anchor = event.anchor, None
        before, deepest, self.deepest = self.values, self.deepest, level - 1
        self.anchors[name] = None
        node = self.node(event, level)
        self.anchors[name] = node, self.values - before, self.deepest - level
        self.deepest = max(self.deepest, deepest)
        return node

    def alias(self, event: Any, level: int) -> Node:
        if event.anchor not in self.anchors:
            message = f"no anchor `&{event.anchor}` stands above this alias; define it first, or put the text in quotes"
            raise self.log.fatal(self.spot(event), "syntax", message)
        if (found := self.anchors[event.anchor]) is None:
            raise self.log.fatal(
                self.spot(event), "cycle", "this alias is inside its own anchor, which makes a cycle; remove it"
            )
        node, values, height = found
        self.values += values
        self.deepest = max(self.deepest, level + height)
        if self.deepest > MOST_LEVELS:
            raise self.log.fatal(self.spot(event), "too-large", TOO_DEEP)
        return node

    def check_count(self, event: Any) -> None:
        """Refuses a file with too many values before it is built, by counting its separators once it proves long."""
        self.check_at = MOST_VALUES
        text = self.origin.text
        if self.values > MOST_VALUES or (
            _separators(text) > MOST_VALUES and _separators(re.sub("#.*", "", text)) > MOST_VALUES
        ):
            raise self.log.fatal(self.spot(event), "too-large", TOO_MANY)


def _separators(text: str) -> int:
    return max(text.count(","), text.count(": ") + text.count("- "))
