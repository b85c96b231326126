"""Rewrites what the docs take from the product: the tables of keys and codes, and the pictures."""

import json
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from blastnet.cli.main import main
from blastnet.model.codes import ERRORS, NOTES, WARNINGS

DOCS = Path(__file__).parent
_TITLES = {"written_item": "Item", "success_count": "`success`", "ties_every": "`ties`", "option": "A choice"}
_TITLES |= {name: f"A {name}" for name in ("pipe", "node", "link", "condition", "group", "range")}
_TITLES["amendment"] = "An amendment"
_TITLES |= {"target_range": "A range of targets", "by_column": "A choice by column", "hole_delays": "`delays`"}


def pages() -> Iterator[tuple[Path, str]]:
    """Each page as it should be: what stands above its `generated` mark, and the tables after it."""
    for name, lines in (("file-format.md", _keys()), ("problems.md", _codes())):
        own, mark, _ = (DOCS / name).read_text(encoding="utf-8").partition("by docs/generate.py -->\n")
        yield DOCS / name, own + mark + "".join(f"{line}\n" for line in lines)


def _keys() -> Iterator[str]:
    schema = json.loads((DOCS.parent / "schemas" / "network.schema.json").read_text(encoding="utf-8"))
    yield from ("", "A key in bold must be given.")
    forms: dict[str, Any] = {"Top level": schema}
    forms |= {_TITLES.get(name, f"`{name}`"): form for name, form in schema["$defs"].items() if "properties" in form}
    for title, form in forms.items():
        yield from ("", f"### {title}", "", form["description"])
        needed = form.get("required", ())
        rows = {f"**`{key}`**" if key in needed else f"`{key}`": own for key, own in form["properties"].items()}
        yield from _table("key", {key: own["description"] for key, own in rows.items()})


def _codes() -> Iterator[str]:
    for title, codes in (("Errors", ERRORS), ("Warnings", WARNINGS), ("Notes", NOTES)):
        yield from ("", f"## {title}")
        yield from _table("code", {f"`{code}`": meaning for code, meaning in codes.items()})


def _table(heading: str, meanings: Mapping[str, str]) -> Iterator[str]:
    yield from ("", f"| {heading} | meaning |", "|---|---|")
    yield from (f"| {key} | {meaning} |" for key, meaning in meanings.items())


def _pictures() -> None:
    main(["draw", str(DOCS.parent / "networks" / "mine-air.yaml"), "-o", str(DOCS / "pictures" / "mine-air.svg")])
    main(["draw", str(DOCS.parent / "networks" / "east-bench.yaml"), "-o", str(DOCS / "pictures" / "bench.svg")])


if __name__ == "__main__":
    for path, text in pages():
        path.write_text(text, encoding="utf-8")
    _pictures()
