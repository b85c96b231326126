"""Sentences that are worded for the reader in hand: a terminal, a page or a Python program.

A sentence is made of plain text and fields. Its value as a string is the terminal's wording, which is also what JSON
holds. Any other reader asks `worded` for its own words for each field. Plain text, such as a name, is never changed.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, Self, TypeAlias


@dataclass(frozen=True)
class Option:
    """An option of the command line, such as `--set`. Python has an argument for it."""

    flag: str

    def __str__(self) -> str:
        return self.flag


@dataclass(frozen=True)
class Term:
    """A word of the file format, such as "target", for which a trade has its own: "hole" or "consumer"."""

    word: str
    plural: bool = False

    def __str__(self) -> str:
        return f"{self.word}s" if self.plural else self.word


@dataclass(frozen=True)
class Key:
    """A key of a network file, such as `target_failure`. A page says what it means instead."""

    name: str

    def __str__(self) -> str:
        return f"`{self.name}`"


Field: TypeAlias = Option | Term | Key
Part: TypeAlias = str | Field


class Sentence(str):
    """Text that remembers its fields. `+` and `joined` keep them; an f-string or a slice gives plain text."""

    parts: tuple[Part, ...]

    def __new__(cls, *parts: Part) -> Self:
        sentence = super().__new__(cls, "".join(map(str, parts)))
        sentence.parts = tuple(inner for part in parts for inner in getattr(part, "parts", (part,)))
        return sentence

    def __add__(self, other: str) -> Sentence:
        return Sentence(self, other)

    def __radd__(self, other: str) -> Sentence:
        return Sentence(other, self)

    def __reduce__(self) -> tuple[Any, ...]:
        return Sentence, self.parts


def joined(separator: str, sentences: Iterable[str]) -> Sentence:
    """`separator.join(sentences)`, with their fields kept."""
    return Sentence(*[part for sentence in sentences for part in (separator, sentence)][1:])


def worded(text: str, words_for: Callable[[Field], str]) -> str:
    """The text with each of its fields as `words_for` says it."""
    if not isinstance(text, Sentence):
        return text
    return "".join(part if isinstance(part, str) else words_for(part) for part in text.parts)
