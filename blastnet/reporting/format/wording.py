"""The fields of a sentence, worded for someone on a site, who does not know the file format."""

import math
from functools import partial

from blastnet.analysis.vocabulary import Vocabulary
from blastnet.model.sentences import (
    COMMON_CAUSE,
    CopyNumber,
    Default,
    Field,
    Key,
    KindPrefix,
    MemberName,
    Part,
    Quantity,
    Sentence,
    Term,
    parts_of,
    worded,
)
from blastnet.reporting.format.numbers import amount

_DIGITS_SHOWN, _MOST_DIGITS_TYPED, _MOST_DIGITS = 6, 9, 12


def for_page(text: str, words: Vocabulary) -> str:
    """The text as a report or a drawing shows it, in the words of the file's trade."""
    return worded(text, partial(_field_for_page, words))


def _field_for_page(words: Vocabulary, field: Field) -> str:
    match field:
        case Term(word, plural):
            return str(Term(getattr(words, word), plural))
        case Key("target_failure"):
            return f"the limit for the worst {words.target}"
        case Key("expected_lost"):
            return f"the limit on {words.target}s lost"
        case Quantity():
            return _quantity_for_page(field)
        case Default():
            return ""
        case CopyNumber(number):
            return f" ({number})"
        case KindPrefix(kind, network):
            noun = {"target": f"{words.own_item} of", "link": words.link, "node": "junction"}.get(kind, kind)
            return f"{noun} {network}"
        case MemberName(block, place, part, is_common_cause):
            return (part or f"member {place} of the {block}") + (COMMON_CAUSE if is_common_cause else "")
    return str(field)


def weak_point_name(name: str, words: Vocabulary) -> str:
    """A name in a list of weak points, where all copies of a block's member are called alike.

    Links and compressors keep their numbers as they are typed to take them out of service.
    """
    said: list[Part] = []
    previous: Part = ""
    for part in parts_of(name):
        if isinstance(part, MemberName) and part.is_common_cause and not part.part and said:
            said[-1] = COMMON_CAUSE  # In place of the slash: what holds the member names it well enough.
        elif isinstance(part, MemberName) or (isinstance(part, KindPrefix) and part.kind == "target"):
            said.append(_field_for_page(words, part))
        elif not (isinstance(part, CopyNumber) and isinstance(previous, MemberName | CopyNumber)):
            said.append(part)
        previous = part
    return Sentence(*said)


def for_comparison(*texts: str) -> list[str]:
    """The texts with their long numbers rounded, but never so far that two different numbers look alike."""
    quantities = {part for text in texts for part in parts_of(text) if isinstance(part, Quantity)}
    distinct = len(set(map(str, quantities)))
    for digits in range(_DIGITS_SHOWN, _MOST_DIGITS):
        shown: dict[Field, str] = {quantity: str(_rounded(quantity, digits)) for quantity in quantities}
        if len(set(shown.values())) == distinct:
            return [worded(text, lambda field: shown.get(field) or str(field)) for text in texts]  # noqa: B023
    return list(texts)


def _rounded(quantity: Quantity, digits: int) -> Quantity:
    """Rounds a number that is longer than people type, as a change of unit leaves. Leading nines are not counted."""
    value = quantity.value
    if f"{value:.{_MOST_DIGITS_TYPED}g}" == f"{value:.{_MOST_DIGITS}g}" or value % 1 == 0:
        return quantity
    nines = int(-math.log10(1 - value)) if 0.99 < value < 1 else 0
    return Quantity(float(f"{value:.{digits + nines}g}"), quantity.unit)


def _quantity_for_page(quantity: Quantity) -> str:
    value, unit = quantity.value, quantity.unit
    if unit == "h":
        unit, hours = ("s", 1 / 3600) if 0 < value < 1 / 60 else ("min", 1 / 60) if 0 < value < 1 else ("h", 1)
        return f"{amount(value / hours, _DIGITS_SHOWN)} {unit}"
    if 0.9 < value < 1:
        return str(_rounded(quantity, _DIGITS_SHOWN))
    return f"{amount(value, _DIGITS_SHOWN)} {unit}".rstrip()
