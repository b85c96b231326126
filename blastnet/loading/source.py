"""A network file, parsed once, which gives a model for any values of its parameters."""

import os
from collections.abc import Mapping
from contextlib import suppress
from copy import copy

from blastnet.loading.named_files import Files
from blastnet.loading.schemas import check_against_schema
from blastnet.loading.sections.top_level import Reading
from blastnet.loading.text.decoding import check_size, decode, read_bytes
from blastnet.loading.text.document import Entries, Node
from blastnet.loading.text.log import Log
from blastnet.loading.text.python_data import document_of, scalar_text
from blastnet.loading.text.values import Whole
from blastnet.loading.text.yaml_text import parse_yaml
from blastnet.model.model import Model
from blastnet.model.problems import InputError, Problem

_MOST_BYTES_FOR_JSONSCHEMA = 100_000


class Source:
    def __init__(
        self, root: Node, data: bytes | None, encoding: str | None, problems: tuple[Problem, ...] = ()
    ) -> None:
        self.path = root.origin.name
        self.root, self._data, self._files, self._problems = root, data, Files(encoding), problems
        self._named: dict[Node, None] = {}

    @staticmethod
    def from_path(path: str | os.PathLike[str], encoding: str | None = None) -> "Source":
        return Source.from_bytes(read_bytes(os.fspath(path)), os.fspath(path), encoding)

    @staticmethod
    def from_bytes(data: bytes, path: str | None, encoding: str | None = None) -> "Source":
        check_size(len(data), path)
        log = Log()
        root = parse_yaml(decode(data, path, encoding), path, log)
        return Source(root, data, encoding, log.problems())

    @staticmethod
    def from_text(text: str, encoding: str | None = None) -> "Source":
        return Source.from_bytes(text.encode("utf-8", "surrogatepass"), None, encoding)

    @staticmethod
    def from_data(data: object, encoding: str | None = None) -> "Source":
        return Source(document_of(data), None, encoding)

    def with_text(self, text: str) -> "Source":
        """As if the file held this text. The files that it names are not read again."""
        other = Source.from_bytes(text.encode("utf-8", "surrogatepass"), self.path, self.encoding)
        other._files = self._files
        return other

    def with_root(self, root: Node) -> "Source":
        """As if the file held this document."""
        other = copy(self)
        other.root, other._named = root, {}
        return other

    @property
    def encoding(self) -> str | None:
        return self._files.encoding

    @property
    def documents(self) -> list[Node]:
        """The file's own, then those of the catalogues and tables that its models have needed so far."""
        return [self.root, *self._named]

    @property
    def parameter_names(self) -> list[str]:
        section = self.root.values.get("parameters") if isinstance(self.root, Entries) else None
        return list(section.values) if isinstance(section, Entries) else []

    @property
    def inputs(self) -> list[str]:
        """The file, and those that its models have needed so far."""
        return [self.path, *self._files.paths] if self.path else list(self._files.paths)

    def checksums(self) -> dict[str, str]:
        """The SHA-256 of each input."""
        from hashlib import sha256

        others = {path: read_bytes(path) for path in self._files.paths}
        return {path: sha256(data).hexdigest() for path, data in {self.path or "": self._data or b"", **others}.items()}

    def model(self, overrides: Mapping[str, object] | None = None) -> Model:
        return self.read(overrides or {}).model

    def read(self, overrides: Mapping[str, object]) -> Reading:
        reading = self._reading(overrides)
        try:
            reading.read()
        finally:
            self._named |= dict.fromkeys(reading.reader.documents)
        return reading

    def check_schema(self) -> None:
        """For a file that gives a model. `jsonschema` is slow, so a large one rests on the readers' own checks."""
        log = Log()
        if len(self._data or b"") <= _MOST_BYTES_FOR_JSONSCHEMA:
            check_against_schema(self.root, log)
        if log.errors:
            raise InputError(log.problems())

    def whole_parameters(self) -> set[str]:
        """Those that are used as counts."""
        reading = self._reading({})
        with suppress(InputError):
            reading.read()
        return {
            name
            for name, parsers in reading.reader.uses.items()
            if any(isinstance(parser, Whole) for parser in parsers)
        }

    def _reading(self, overrides: Mapping[str, object]) -> Reading:
        log = Log(self.root if self._data is None else None)
        log.take(self._problems)
        return Reading(self.root, self._files, {name: scalar_text(value) for name, value in overrides.items()}, log)
