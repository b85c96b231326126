"""The files that a network file names: catalogues, tables and hole lists. Each is read once, however often used."""

import os
import re
from collections.abc import Callable, Collection, Hashable, Mapping
from typing import TYPE_CHECKING, TypeVar, cast

from blastnet.loading.text.decoding import decode, nearby_file, read_bytes
from blastnet.loading.text.document import Entries, Node
from blastnet.loading.text.log import Log
from blastnet.loading.text.yaml_text import parse_yaml
from blastnet.model.problems import InputError, Problem
from blastnet.model.suggest import quoted

if TYPE_CHECKING:
    from blastnet.loading.tables.hole_list import HoleRows

Content = TypeVar("Content")


class Files:
    def __init__(self, encoding: str | None) -> None:
        self.encoding = encoding
        self.paths: list[str] = []
        self._known: dict[Hashable, tuple[object, tuple[Problem, ...]]] = {}

    def find(self, name: str, node: Node, beside: str | None, log: Log) -> str | None:
        folder = os.path.dirname(beside or "")
        path = os.path.join(folder, name.replace("\\", "/"))
        if os.path.isfile(path):
            shorter = os.path.normpath(path)
            return shorter if os.path.realpath(shorter) == os.path.realpath(path) else path
        if os.path.exists(path) and not os.path.isdir(path) and _is_within(path, folder):
            log.add(node, "cannot-read", f"{quoted(name)} is a pipe or a device, not an ordinary file; save it as one")
            return None
        hint = nearby_file(path) if _is_within(path, folder) else "check the path"
        log.add(node, "cannot-read", f"there is no file {quoted(name)} beside this one; {hint}")
        return None

    def table(self, name: str | None, node: Node, log: Log) -> tuple[str, str | None] | None:
        file, sheet = path_and_sheet(name or "")
        path = name and self.find(file, node, node.origin.name, log)
        return (path, sheet) if path else None

    def catalogue(self, path: str, log: Log) -> Node | None:
        return self._once(
            "catalogue",
            path,
            log,
            lambda own: parse_yaml(decode(read_bytes(path), path, self.encoding), path, own, included=True),
        )

    def links(self, path: str, sheet: str | None, log: Log, extra: Collection[str] = ()) -> list[Node]:
        from blastnet.loading.tables.link_table import read_link_table

        way = "links", sheet, frozenset(extra)
        return self._once(way, path, log, lambda own: read_link_table(path, sheet, self.encoding, own, extra)) or []

    def nodes(self, path: str, sheet: str | None, log: Log) -> Entries | None:
        from blastnet.loading.tables.node_table import read_node_table

        return self._once(("nodes", sheet), path, log, lambda own: read_node_table(path, sheet, self.encoding, own))

    def holes(self, path: str, sheet: str | None, columns: Mapping[str, str], log: Log) -> "HoleRows | None":
        from blastnet.loading.tables.hole_list import Asked
        from blastnet.loading.tables.hole_table import find_hole_table, table_holes
        from blastnet.loading.tables.shotplus import shotplus_holes

        asked = Asked(path, sheet, self.encoding, columns)

        def read(own: Log) -> "HoleRows":
            if path.lower().endswith(".spf"):
                return shotplus_holes(read_bytes(path), asked, own)
            return table_holes(find_hole_table(asked), asked, own)

        return self._once(("holes", sheet, *columns.items()), path, log, read)

    def _once(self, way: Hashable, path: str, log: Log, read: Callable[[Log], Content]) -> Content | None:
        if (way, path) not in self._known:
            self.paths += [path] if path not in self.paths else []
            own = Log()
            try:
                self._known[way, path] = read(own), own.everything()
            except InputError as error:
                self._known[way, path] = None, error.problems
        content, problems = self._known[way, path]
        log.take(problems)
        return cast("Content | None", content)


def path_and_sheet(name: str) -> tuple[str, str | None]:
    """The path, and the sheet of a name such as `ties.xlsx#North`."""
    found = re.fullmatch(r"(.*\.(?:xls[xm]?|ods))#(.+)", name, re.IGNORECASE)
    return (found[1], found[2]) if found else (name, None)


def _is_within(path: str, folder: str) -> bool:
    """Names are suggested only from the network file's own folders: a message must not list the machine's."""
    try:
        home = os.path.realpath(folder)
        return os.path.commonpath([home, os.path.realpath(os.path.dirname(path))]) == home
    except (OSError, ValueError):
        return False
