"""The published schemas. The network schema is the one list of which keys belong where."""

import json
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from blastnet.loading.text.document import Entries, Items, Node
from blastnet.loading.text.log import Log
from blastnet.loading.text.python_data import data_of

_PACKAGE = Path(__file__).parent.parent


class Form(NamedTuple):
    """`keys` maps each to its description."""

    keys: Mapping[str, str]
    required: tuple[str, ...]


def schema_text(which: str) -> str:
    """The text of a JSON schema, from the installed package or else from the checkout."""
    folder = _PACKAGE / "schemas" if (_PACKAGE / "schemas").is_dir() else _PACKAGE.parent / "schemas"
    return (folder / f"{which}.schema.json").read_text(encoding="utf-8")


@cache
def _network_schema() -> Any:
    return json.loads(schema_text("network"))


@cache
def form(name: str) -> Form:
    """One of the schema's definitions, or `file` for its top level."""
    definition = _network_schema() if name == "file" else _network_schema()["$defs"][name]
    keys = {key: value["description"] for key, value in definition["properties"].items()}
    return Form(keys, tuple(definition.get("required", ())))


def check_against_schema(root: Node, log: Log) -> None:
    """The whole schema, by `jsonschema`: the last word, after the readers have said all that they can put better."""
    from jsonschema import Draft202012Validator

    for error in Draft202012Validator(_network_schema()).iter_errors(data_of(root)):
        node = root
        for step in error.absolute_path:
            assert isinstance(node, Entries | Items)
            node = node.values[step]
        log.add(node, "schema", "this is not written as the published schema has it; see docs/file-format.md")
