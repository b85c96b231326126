"""A model, or the file of one, as the functions that solve take it."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import TypeAlias

from blastnet._api.arguments import Parameters, PathName, instead, kind_of, misuse, parameters_of, path_of
from blastnet.analysis.jobs import within_limits
from blastnet.analysis.paths import one_file
from blastnet.analysis.settings import Settings
from blastnet.loading.design import Design
from blastnet.loading.source import Source
from blastnet.model.model import Model
from blastnet.model.problems import refusal


@dataclass
class File:
    """A file that is yet to be read, or `data` from standard input. Afterwards it knows all that was read for it."""

    path: str
    encoding: str | None = None
    data: bytes | None = None
    _source: Source | None = field(default=None, repr=False)

    @property
    def inputs(self) -> list[str]:
        return self._source.inputs if self._source else [self.path]

    def source(self) -> Source:
        if self._source is None and self.data is not None:
            self._source = Source.from_bytes(self.data, self.path, self.encoding)
        elif self._source is None:
            if os.path.isdir(self.path):
                message = "this is a folder; name one file in it, or use `check`, which takes folders"
                raise refusal("cannot-read", message, self.path)
            self._source = Source.from_path(one_file(self.path), self.encoding)
        return self._source


ModelOrPath: TypeAlias = Model | PathName | File


def model_of(given: ModelOrPath, parameters: Parameters | None, encoding: str | None, settings: Settings) -> Model:
    if isinstance(given, Model) and not parameters_of(parameters) and encoding is None:
        return given
    with within_limits(settings, name_of(given), reading=True):
        return design_of(given, parameters, encoding).model()


@contextmanager
def opened(
    given: ModelOrPath, parameters: Parameters | None, encoding: str | None, settings: Settings
) -> Iterator[Design]:
    """For a search, which makes many models of one file. The time limit covers the reading and the search."""
    with within_limits(settings, name_of(given)):
        with within_limits(settings, name_of(given), reading=True):
            design = design_of(given, parameters, encoding)
        yield design


def design_of(given: ModelOrPath, parameters: Parameters | None, encoding: str | None) -> Design:
    values = parameters_of(parameters)
    if isinstance(given, File):
        return Design(given.source(), values)
    if isinstance(given, str | os.PathLike):
        return Design(File(path_of(given, "model"), encoding).source(), values)
    if not isinstance(given, Model):
        raise misuse(f"`model` is a Model or the path of a network file, not {kind_of(given)}{instead(given)}")
    if encoding is not None:
        raise misuse("this model has been read already; give `encoding` to blastnet.load")
    if not isinstance(given.origin, Design):
        raise misuse(
            "this model was not read from a file or text; save it, as reinforce does with `output`, and load that"
        )
    return given.origin.with_values(values) if values else given.origin


def inputs_of(model: Model) -> list[str]:
    return model.origin.source.inputs if isinstance(model.origin, Design) else list(filter(None, [model.path]))


def name_of(given: object) -> str | None:
    if isinstance(given, Model | File):
        return given.path
    return os.fsdecode(given) if isinstance(given, str | os.PathLike) else None


def parameter_names(given: object) -> list[str]:
    return list(given.parameters) if isinstance(given, Model) else []
