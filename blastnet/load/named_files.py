"""The files that a network file names: catalogues and link tables. Each is read once, however often it is used."""

import os
from collections.abc import Callable
from typing import TypeVar

from blastnet.load.text.decoding import decode, nearby_file, read_bytes
from blastnet.load.text.document import Node
from blastnet.load.text.log import Log
from blastnet.load.text.yaml_text import parse_yaml
from blastnet.model.problems import InputError, Problem
from blastnet.model.suggest import quoted

Content = TypeVar("Content")


class Files:
    def __init__(self, encoding: str | None) -> None:
        self.encoding = encoding
        self.paths: list[str] = []
        self._catalogues: dict[str, tuple[Node | None, tuple[Problem, ...]]] = {}
        self._tables: dict[str, tuple[list[Node] | None, tuple[Problem, ...]]] = {}

    def find(self, name: str, node: Node, beside: str | None, log: Log) -> str | None:
        path = os.path.join(os.path.dirname(beside or ""), name.replace("\\", "/"))
        if os.path.isfile(path):
            shorter = os.path.normpath(path)
            return shorter if os.path.realpath(shorter) == os.path.realpath(path) else path
        log.add(node, "cannot-read", f"there is no file {quoted(name)} beside this one; {nearby_file(path)}")
        return None

    def catalogue(self, path: str, log: Log) -> Node | None:
        return self._once(
            self._catalogues,
            path,
            log,
            lambda own: parse_yaml(decode(read_bytes(path), path, self.encoding), path, own),
        )

    def links(self, path: str, sheet: str | None, log: Log) -> list[Node]:
        from blastnet.load.tables.link_table import read_link_table

        return (
            self._once(self._tables, path, log, lambda own: read_link_table(path, sheet, self.encoding, own), sheet)
            or []
        )

    def _once(
        self,
        known: dict[str, tuple[Content | None, tuple[Problem, ...]]],
        path: str,
        log: Log,
        read: Callable[[Log], Content],
        sheet: str | None = None,
    ) -> Content | None:
        key = f"{path}#{sheet}"
        if key not in known:
            self.paths.append(path)
            own = Log()
            try:
                known[key] = read(own), own.problems()
            except InputError as error:
                known[key] = None, error.problems
        content, problems = known[key]
        log.take(problems)
        return content
