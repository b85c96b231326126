"""Sentences that are worded for the reader in hand: a terminal, a page or a Python program.

A sentence is made of plain text and fields. Its value as a string is the terminal's wording, which is also what JSON
holds. Any other reader asks `worded` for its own words for each field. Plain text, such as a user's name for a hole, is
never changed. The names that blastnet makes up, such as `target:A1` and `a->b#2`, are sentences too.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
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


@dataclass(frozen=True)
class KeyPath:
    """What begins a message about data that has no lines: the keys that lead to the fault, such as `parts.cord`."""

    keys: str

    def __str__(self) -> str:
        return f"{self.keys}: "


@dataclass(frozen=True)
class Quantity:
    """A number from a file, with the digits that tell it from any other. A page rounds it."""

    value: float
    unit: str = ""

    def __str__(self) -> str:
        return f"{self.value:.12g} {self.unit}".rstrip()


@dataclass(frozen=True)
class Default:
    """Text that only states a default. A page leaves it out."""

    text: str

    def __str__(self) -> str:
        return self.text


@dataclass(frozen=True)
class CopyNumber:
    """What follows a name that several things share, as in `a->b#2`."""

    number: int

    def __str__(self) -> str:
        return f"#{self.number}"


@dataclass(frozen=True)
class KindPrefix:
    """What goes before a name that could mean several kinds of thing, as in `target:A1` or `east/link:main`.

    `network` is empty, or the network's name and a slash.
    """

    kind: str
    network: str = ""

    def __str__(self) -> str:
        return f"{self.network}{self.kind}:"


@dataclass(frozen=True)
class MemberName:
    """The name of a block's member, as in `series[2]:cord`, or of the event that fails all its copies together."""

    block: str
    place: int
    part: str | None
    is_common_cause: bool = False

    def __str__(self) -> str:
        part = f":{self.part}" if self.part else ""
        return f"{self.block}[{self.place}]{part}{COMMON_CAUSE if self.is_common_cause else ''}"


Field: TypeAlias = Option | Term | Key | KeyPath | Quantity | Default | CopyNumber | KindPrefix | MemberName
Part: TypeAlias = str | Field

COMMON_CAUSE = " (common cause)"
TARGET, TARGETS = Term("target"), Term("target", plural=True)


class Sentence(str):
    """Text that remembers its fields. `+` and `joined` keep them; an f-string or a slice gives plain text."""

    parts: tuple[Part, ...]

    def __new__(cls, *parts: Part) -> Self:
        sentence = super().__new__(cls, "".join(map(str, parts)))
        sentence.parts = tuple([inner for part in parts for inner in parts_of(part)])
        return sentence

    def __add__(self, other: str) -> Sentence:
        return Sentence(self, other)

    def __radd__(self, other: str) -> Sentence:
        return Sentence(other, self)

    def __reduce__(self) -> tuple[Any, ...]:
        return Sentence, self.parts


def parts_of(text: Part) -> tuple[Part, ...]:
    """The parts of a sentence. Anything else is one part, but empty text is none."""
    return text.parts if isinstance(text, Sentence) else (text,) if text else ()


def joined(separator: str, sentences: Iterable[Part]) -> Sentence:
    """`separator.join(sentences)`, with their fields kept."""
    return Sentence(*[part for sentence in sentences for part in (separator, sentence)][1:])


def first_few(
    names: Iterable[str], most: int, shown: Callable[[str], str] = Sentence, total: int | None = None
) -> Sentence:
    """A list cut to its first `most`, as in "a, b and 3 more".

    `shown` gives the text of each that is kept. `total` is for a list of which only the start is given.
    """
    every = names if isinstance(names, Sequence) else list(names)
    kept = list(map(shown, every[:most]))
    rest = (len(every) if total is None else total) - len(kept)
    return joined(", ", kept) + (f" and {rest:,} more" if rest > 0 else "")


def how_many(count: int, noun: str) -> str:
    """Such as "1 hole" or "1,200 holes", for a noun that takes a plain `s`."""
    return f"{count:,} {noun}" if count == 1 else f"{count:,} {noun}s"


def worded(text: str, words_for: Callable[[Field], str]) -> str:
    """The text with each of its fields as `words_for` says it."""
    return "".join(part if isinstance(part, str) else words_for(part) for part in parts_of(text))


def option_in(text: str | None) -> Option | None:
    """The first option that the text names. A problem in an option's value has that option in place of a file."""
    return next((part for part in parts_of(text or "") if isinstance(part, Option)), None)


def capitalised(text: str) -> Sentence:
    """The text with a capital first letter, unless it begins with a field."""
    first, *rest = parts_of(text) or ("",)
    return Sentence(first[:1].upper() + first[1:] if isinstance(first, str) else first, *rest)


def numbered(name: str, copy: int) -> str:
    """A name for one of several things that share it. The first has the bare name."""
    return Sentence(name, CopyNumber(copy)) if copy > 1 else name


def without_fields(value: Any) -> Any:
    """A sentence as a plain string, for libraries that refuse a subclass of `str`. Any other value is unchanged."""
    return str(value) if isinstance(value, Sentence) else value
