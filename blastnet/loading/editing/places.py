"""Where a document has its networks, and where it names other files."""

import os
from collections.abc import Iterator

from blastnet.loading.editing.revision import Path, node_at
from blastnet.loading.sections.items import LAYOUTS
from blastnet.loading.text.document import Items, Node, Scalar, entries_of
from blastnet.model.limits import checkpoint

_OF_A_LAYOUT = {"links", "holes", "rows", "holes_per_row", "sources"}
"""A node or a target may be called `network` too, but has none of these keys."""


def layout_paths(node: Node | None, path: Path) -> Iterator[Path]:
    """The path of each mapping under `network`, `pattern` or `crossed_ties` in the item at `path`, outer ones first."""
    pending = [(node, path)]
    for node, path in pending:
        checkpoint()
        if path[-1] in LAYOUTS and len(path) > 1 and not _OF_A_LAYOUT.isdisjoint(entries_of(node)):
            yield path
        inside = enumerate(node.values) if isinstance(node, Items) else entries_of(node).items()
        pending += [(inner, (*path, step)) for step, inner in inside if not isinstance(inner, Scalar)]


def item_paths(root: Node) -> list[Path]:
    """Of the system, and of each part and element."""
    named = ((section, name) for section in ("parts", "elements") for name in entries_of(node_at(root, (section,))))
    return [("system",), *named]


def file_names(root: Node, items: list[Path] | None = None) -> Iterator[tuple[Path, Scalar]]:
    """Those in the whole file, or only in the items at these paths."""
    holders: list[Path] = [] if items else [("include",)]
    for item in items or item_paths(root):
        for layout in layout_paths(node_at(root, item), item):
            holders += [(*layout, "links"), (*layout, "nodes"), (*layout, "holes", "file")]
    for path in holders:
        held = node_at(root, path)
        members = (
            [((*path, place), node) for place, node in enumerate(held.values)]
            if isinstance(held, Items)
            else [(path, held)]
        )
        yield from ((where, node) for where, node in members if isinstance(node, Scalar) and node.text)


def as_seen_from(name: str, named_in: str | None, other: str | None) -> str:
    """What the file `other` must call the file that `named_in` calls `name`."""
    old, new = (os.path.realpath(os.path.dirname(path or "")) for path in (named_in, other))
    if old == new or os.path.isabs(name):
        return name
    path = os.path.join(old, name.replace("\\", "/"))
    try:
        return os.path.relpath(path, new).replace(os.sep, "/")
    except ValueError:  # It is on another drive.
        return path.replace(os.sep, "/")
