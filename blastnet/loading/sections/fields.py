"""Reading a document's nodes as fields, lists and values, with parameters put in.

A reader never stops at a problem: it logs it and gives a stand-in, so that one run finds them all.
"""

import itertools
from collections.abc import Callable, Iterable, Mapping
from typing import Any, TypeVar

from blastnet.loading.schemas import form
from blastnet.loading.text.document import Entries, Items, Node, Origin, Scalar, is_null
from blastnet.loading.text.log import Log
from blastnet.loading.text.values import BadValue
from blastnet.loading.text.yaml_text import split_by_comma
from blastnet.model.limits import checkpoint
from blastnet.model.suggest import closest, listed, quoted, suggestion

Value = TypeVar("Value")
Default = TypeVar("Default")

_WORDS = {"file": "the top level", "written_item": "an item", "success_count": "`success`", "ties_every": "`ties`"}
_WORDS |= {"target_range": "this range", "by_column": "a choice by column", "hole_delays": "`delays`"}
_ONE_OF_MANY = ("link", "node", "pipe", "condition", "option", "group", "range", "amendment")
_HINTS = {
    ("link", "fails"): "write `via: {fails: ...}`",
    ("link", "works"): "write `via: {works: ...}`",
    ("link", "rate"): "write `via: {rate: ...}`",
    ("link", "repair"): "put it inside `via`, beside the lifetime law",
    ("link", "count"): "put it on a member: `via: {series: [{use: NAME, count: N}]}`",
    **{("pattern", key): "the opening hole is `start`" for key in ("opening", "opening_hole", "initiation", "source")},
    **{("pattern", key): "list such holes under `leave_out`" for key in ("skip", "omit", "missing", "exclude")},
    **{
        ("amendment", key): "a link keeps its ends and its name; remove it with `without`, and add another"
        for key in ("from", "to", "between", "chain", "both_ways", "name")
    },
    ("amendment", "step_length"): "write `length`, for each link",
    ("range", "via"): "only a range in `targets` has an item of its own",
    ("node", "delay"): "put the delay on the links that leave it, or in its item under `targets`",
    ("node", "fails"): "write `via: {fails: ...}`",
    ("written_item", "name"): "to name an item, define it under `parts` or `elements`",
}


class Reader:
    """`parameters` has those of each file; an included file sees its own, then the main file's, which come first."""

    def __init__(self, log: Log, parameters: Mapping[Origin, Mapping[str, Scalar]]) -> None:
        self.log, self._parameters = log, parameters
        self.parameters: Mapping[str, Scalar] = next(iter(parameters.values()), {})
        self.uses: dict[str, set[Callable[[str], Any]]] = {}
        """The parsers that each parameter's value has gone through."""
        self.documents: list[Node] = []
        """The catalogues, and the rows of the tables, that have been read."""
        self.named_by: dict[Origin, Origin] = {}
        """For each table, the file that names it. Its cells see that file's parameters."""
        self._parsed: dict[tuple[Callable[[str], Any], str], Any] = {}

    def value(
        self, node: Node | None, parse: Callable[[str], Value], default: Default, if_null: str = ""
    ) -> Value | Default:
        """`default` stands in for a node that is absent, or at fault. `if_null` asks for a figure that is left null."""
        if node is None or (scalar := self.scalar(node, parse)) is None:
            return default
        if scalar.text is None:
            self.log.add(
                scalar, "missing-figure" if if_null else "bad-value", if_null or "this is empty or null; give its value"
            )
            return default
        if (parse, scalar.text) not in self._parsed:
            try:
                self._parsed[parse, scalar.text] = parse(scalar.text)
            except BadValue as bad:
                self.log.add(scalar, bad.code, str(bad))
                return default
        return self._parsed[parse, scalar.text]  # type: ignore[no-any-return]

    def name(self, node: Node) -> str | None:
        if isinstance(node, Scalar) and node.text and node.text[0] != "$":
            return node.text
        scalar = self.scalar(node, str)
        if scalar and not scalar.text:
            self.log.add(
                scalar,
                "bad-value",
                "a name is needed here; a plain `null` is no name, so put that in quotes if it is one",
            )
        return scalar.text or None if scalar else None

    def free_text(self, node: Node | None) -> str | None:
        if node is None or isinstance(node, Scalar):
            return node.text if node else None
        self.log.add(node, "wrong-type", "this must be text; put it in quotes")
        return None

    def scalar(self, node: Node, parse: Callable[[str], Any]) -> Scalar | None:
        if not isinstance(node, Scalar):
            self.wrong_type(node, "a single value")
            return None
        followed: set[Scalar] = set()
        while node.text and node.text[0] == "$":
            name = node.text[1:]
            if name.startswith("$"):
                return Scalar(node.origin, node.line, node.column, name)
            found = self._parameters.get(self.named_by.get(node.origin, node.origin), {}).get(name)
            found = found or self.parameters.get(name)
            if found is None:
                self._unknown_parameter(node, name)
                return None
            if found in followed:
                self.log.add(
                    node, "cycle", f"the parameter {quoted(name)} leads back to itself, in a cycle; give it a value"
                )
                return None
            followed.add(node := found)
            self.uses.setdefault(name, set()).add(parse)
        return node

    def fields(self, node: Node, kind: str, needed: tuple[str, ...] = ()) -> dict[str, Node] | None:
        """A mapping's values, checked against the schema's definition of `kind`; None if it is no mapping.

        `needed` are keys that this mapping must have, though others of its kind need not.
        """
        keys, required = form(kind)
        required += needed
        if not isinstance(node, Entries):
            self.wrong_type(
                node, f"a mapping with keys such as {', '.join(f'`{key}`' for key in required or list(keys)[:3])}"
            )
            return None
        values = node.values
        meant = [self._unknown_key(node, key, kind) for key in values if key not in keys]
        for key in required:
            if key not in values and key not in meant:
                self.log.add(
                    node,
                    "missing-key",
                    f"{_words(kind)} needs `{key}`; add it ({keys[key][0].lower()}{keys[key][1:-1]})",
                )
        if "note" in values and "note" in keys:
            self.free_text(values["note"])
        return values

    def one_key(self, node: Node, kind: str, keys: Iterable[str]) -> str | None:
        """Which of some keys that exclude each other a mapping has."""
        assert isinstance(node, Entries)
        given = [key for key in node.values if key in keys]
        if len(given) > 1:
            message = f"{_words(kind)} takes only one of {' and '.join(f'`{key}`' for key in given)}; keep one"
            self.log.add(
                node.keys[given[1]],
                "conflicting-keys",
                message + (", or list them under `series`" if kind == "written_item" else ""),
            )
        elif not given and node.values.keys() <= form(kind).keys.keys():
            self.log.add(
                node, "missing-key", f"{_words(kind)} needs one of {', '.join(f'`{key}`' for key in keys)}; add one"
            )
        return given[0] if given else None

    def items(self, node: Node | None, what: str, least: int = 1) -> list[Node]:
        if node is None or (not least and is_null(node)):
            return []
        if not isinstance(node, Items):
            self.wrong_type(node, f"a list of {what}, in [ ] or as lines that start with `- `")
            return []
        if len(node.values) < least:
            self.log.add(
                node,
                "bad-value",
                f"this list of {what} has {len(node.values) or 'no entries'}; give it at least {least}",
            )
        return node.values

    def figures(self, node: Node | None, what: str) -> list[Node]:
        """A list of numbers; empty if a decimal comma may have split one."""
        entries = self.items(node, what)
        for first, second in itertools.pairwise(entries):
            if whole := split_by_comma(first, second):
                message = (
                    f"{quoted(whole)} could be one number with a decimal comma, or two; write a decimal point, "
                    "or put a space after the comma"
                )
                self.log.add(first, "decimal-comma", message)
                return []
        return entries

    def named(self, node: Node | None, what: str, least: int = 0) -> list[tuple[str, Scalar, Node]]:
        """A mapping whose keys are the user's own names: each name, its place, and its value."""
        if node is None or (not least and is_null(node)):
            return []
        if not isinstance(node, Entries):
            self.wrong_type(node, f"a mapping of {what}, each written `name: ...`")
            return []
        if len(node.values) < least:
            self.log.add(node, "bad-value", f"there are no {what} here; give at least one")
        if "" in node.values:
            self.log.add(node.keys[""], "bad-value", "a name cannot be empty; give it one")
        return [(name, node.keys[name], value) for name, value in node.values.items()]

    def names(self, node: Node | None, what: str, least: int = 1) -> dict[str, Node]:
        """A list of names, each once, with its place."""
        return self.distinct(self.items(node, what, least))

    def distinct(self, entries: Iterable[Node]) -> dict[str, Node]:
        found: dict[str, Node] = {}
        for entry in entries:
            checkpoint()
            if (name := self.name(entry)) in found:
                self.log.add(
                    entry, "repeated-name", f"{quoted(name)} is listed twice, and counts once; was another name meant?"
                )
            elif name:
                found[name] = entry
        return found

    def wrong_type(self, node: Node, wanted: str) -> None:
        if isinstance(node, Scalar):
            found = "nothing" if node.text is None else quoted(node.text)
            found += "; put a space after the colon" if ":" in found and ": " not in found else ""
        else:
            found = "a list" if isinstance(node, Items) else "a mapping"
        self.log.add(node, "wrong-type", f"this must be {wanted}, but it is {found}")

    def _unknown_parameter(self, node: Scalar, name: str) -> None:
        def message() -> str:
            otherwise = "define it under `parameters`, or write `$$` for a plain `$`"
            if any(sign in name for sign in " *+/{"):
                otherwise = "`$name` stands for a whole value, so put any unit in the parameter itself"
                return f"no parameter is called {quoted(name)}; {otherwise}"
            return f"no parameter is called {quoted(name)}; {suggestion(name, self.parameters, otherwise)}"

        self.log.add(node, "unknown-parameter", message)

    def _unknown_key(self, node: Entries, key: str, kind: str) -> str | None:
        """Returns the key that was probably meant, which is then not also reported as missing."""
        keys = form(kind).keys
        close = closest(key.partition(":")[0], keys) if key.partition(":")[0] not in keys else key.partition(":")[0]
        if ":" in key:
            hint = "put a space after the colon"
        elif key[:1].isdigit() and is_null(node.values[key]):
            hint = "inside { } a comma ends a value, so write numbers with a decimal point"
        elif (kind, key) in _HINTS:
            hint = _HINTS[kind, key]
        elif kind != "file" and key in form("file").keys:
            hint = "it belongs at the top level, so check its indentation"
        elif kind == "file" and key in (*form("written_item").keys, *form("network").keys):
            hint = "it belongs inside `system` or another item, so check its indentation"
        elif is_null(node.values[key]) and not close and ("note" in node.values or "name" in node.values):
            hint = "inside { } a comma ends a value, so put text that holds one in quotes"
        else:
            hint = suggestion(key, keys) if close else f"it takes {listed(keys, 30)}"
        self.log.add(node.keys[key], "unknown-key", f"{_words(kind)} has no key {quoted(key)}; {hint}")
        return close


def _words(kind: str) -> str:
    return _WORDS.get(kind) or (f"this {kind}" if kind in _ONE_OF_MANY else f"`{kind}`")
