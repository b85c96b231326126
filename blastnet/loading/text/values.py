"""From a scalar's text to the value that its place calls for. Each parser raises `BadValue` that says what to write."""

import re
from dataclasses import dataclass
from fractions import Fraction

from blastnet.loading.text import units
from blastnet.loading.text.units import Dimension
from blastnet.model.items import Fixed
from blastnet.model.laws import SECONDS_PER_HOUR
from blastnet.model.suggest import closest, quoted, suggestion

MOST_COUNT = 10**9
ATMOSPHERE = 101325

_LARGEST = 10**100
_SMALLEST_PROBABILITY = Fraction(1, 10**307)
_ONE_IN = re.compile(r"(?i)\s*([0-9]{1,20}) +in +([0-9][0-9 ,.'’e+]{0,60}?) *(thousand|million|billion)?\s*")
_MULTIPLES = {"": 1, "thousand": 10**3, "million": 10**6, "billion": 10**9}
_BOOLEANS = dict.fromkeys(("true", "yes", "y", "on", "1", "истина", "да", "wahr", "vrai", "是"), True)
_BOOLEANS |= dict.fromkeys(("false", "no", "n", "off", "0", "ложь", "нет", "falsch", "faux", "否"), False)


class BadValue(ValueError):
    def __init__(self, code: str, message: str) -> None:
        super().__init__(message)
        self.code = code


def _number_and_unit(text: str, what: str, example: str) -> tuple[Fraction, str]:
    if found := units.split_number(text):
        return found
    if units.has_thousands_mark(text):
        reason = "is ambiguous: its comma could be a thousands mark; write a decimal point, or no mark at all"
        raise BadValue("decimal-comma", f"{quoted(text)} {reason}")
    raise BadValue("bad-value", f"{quoted(text)} is not {what}; write it like {example}")


def _within_reason(number: Fraction, text: str) -> Fraction:
    if number and not Fraction(1, _LARGEST) <= abs(number) <= _LARGEST:
        raise BadValue("out-of-range", f"{quoted(text)} is too large or too small to work with; check its exponent")
    return number


def _one_in(text: str) -> tuple[Fraction, str] | None:
    """A chance that is written like `1 in 1,500`, as results print it; None for other text."""
    if not (found := _ONE_IN.fullmatch(text)):
        return None
    if re.fullmatch(r"[1-9][0-9]{0,2}\.[0-9]{3}", found[2]):
        message = f"{quoted(text)} is ambiguous: its point could be a thousands mark; write it with no mark at all"
        raise BadValue("decimal-comma", message)
    among, rest = units.split_number(re.sub(r"^([1-9][0-9]{0,2}),([0-9]{3})$", r"\1\2", found[2])) or (0, "")
    return (Fraction(int(found[1]), among * _MULTIPLES[(found[3] or "").lower()]), "") if among and not rest else None


def probability(text: str) -> Fixed:
    """The figure as `fails`, and its complement as `works`, each rounded once."""
    example = "0.002, 2e-3, 0.2 %, 1/500 or 1 in 500"
    number, unit = _one_in(text) or _number_and_unit(text, "a probability", example)
    if unit not in ("", "%"):
        timed = "; for a figure over time, use `rate`" if units.parse_unit(unit) else ""
        raise BadValue("bad-value", f"{quoted(text)} is not a probability; write it like {example}{timed}")
    number /= 100 if unit else 1
    if not 0 <= number <= 1:
        hint = (
            f"if it is a percentage, write '{text} %'" if not unit and 1 < number <= 100 else f"write it like {example}"
        )
        raise BadValue("out-of-range", f"a probability is from 0 to 1, and {quoted(text)} is not; {hint}")
    if 0 < min(number, 1 - number) < _SMALLEST_PROBABILITY:
        raise BadValue(
            "out-of-range", f"{quoted(text)} is within 1e-307 of 0 or 1, too near to work with; check its exponent"
        )
    return Fixed(float(number), float(1 - number))


def coordinate(text: str) -> Fraction:
    number, unit = _number_and_unit(text, "a number", "2.5")
    if unit:
        raise BadValue("bad-value", f"{quoted(text)} is not a plain number; leave out {quoted(unit)}")
    return _within_reason(number, text)


def amount(text: str) -> Fraction:
    if (number := coordinate(text)) < 0:
        raise BadValue("out-of-range", f"{quoted(text)} is negative; it must be 0 or more")
    return number


def positive(text: str) -> float:
    if (number := coordinate(text)) <= 0:
        raise BadValue("out-of-range", f"{quoted(text)} is out of range; it must be above 0")
    return float(number)


@dataclass(frozen=True)
class Whole:
    least: int = 1
    most: int = MOST_COUNT

    def __call__(self, text: str) -> int:
        number, unit = _number_and_unit(text, "a whole number", "12")
        if unit or number.denominator > 1:
            raise BadValue("bad-value", f"{quoted(text)} is not a whole number; write it like 12")
        if not self.least <= number <= self.most:
            raise BadValue(
                "out-of-range",
                f"{quoted(text)} is out of range; it must be from {self.least} to the limit of {self.most:,}",
            )
        return int(number)


def boolean(text: str) -> bool:
    if (word := text.strip().lower()) not in _BOOLEANS:
        raise BadValue("bad-value", f"{quoted(text)} is neither true nor false; write one of them")
    return _BOOLEANS[word]


@dataclass(frozen=True)
class OneOf:
    words: tuple[str, ...]
    also: str = ""

    def __call__(self, text: str) -> str:
        if text not in self.words:
            choices = " or ".join(f"`{word}`" for word in (*self.words, self.also) if word)
            raise BadValue(
                "bad-value", f"{quoted(text)} is not a choice here; {suggestion(text, self.words, f'write {choices}')}"
            )
        return text


@dataclass(frozen=True)
class Quantity:
    what: str
    example: str
    dimensions: tuple[Dimension, ...]
    may_be_zero: bool = False

    def __call__(self, text: str) -> Fraction:
        return self.measured(text)[0]

    def measured(self, text: str) -> tuple[Fraction, Dimension]:
        number, word = _number_and_unit(text, f"{self.what} with its unit", self.example)
        if not word:
            raise BadValue("bad-unit", f"{quoted(text)} needs its unit; write {self.what} like {self.example}")
        if not (unit := units.parse_unit(word)):
            unknown = units.unknown_word(word)
            close = closest(unknown, units.UNITS)
            hint = f"did you mean {close!r}?" if close else f"write {self.what} like {self.example}"
            raise BadValue("bad-unit", f"{quoted(text)} has the unknown unit {quoted(unknown)}; {hint}")
        if unit[1] not in self.dimensions:
            raise BadValue("bad-unit", f"{quoted(word)} is not the unit of {self.what}; write it like {self.example}")
        if number < 0 or not (number or self.may_be_zero):
            raise BadValue(
                "out-of-range",
                f"{quoted(text)} is out of range; it must be {'0 or more' if self.may_be_zero else 'above 0'}",
            )
        return _within_reason(number * unit[0], text), unit[1]


_DURATIONS = "'20 min', '8 h' or '1 month'"
duration = Quantity("a duration", _DURATIONS, (units.TIME,))
duration_or_zero = Quantity("a duration", _DURATIONS, (units.TIME,), True)
length = Quantity("a length", "'400 m'", (units.LENGTH,), True)
bore = Quantity("a length", "'150 mm'", (units.LENGTH,))
pressure = Quantity("a pressure", "'0.7 MPa' or '7 bar'", (units.PRESSURE,), True)
volume = Quantity("a volume", "'12 m3'", (units.VOLUME,))
onset = Quantity("a rate", "'2 /year'", (units.RATE,), True)
failure_rate = Quantity("a rate", "'2e-5 /h' or '0.2 /km/year'", (units.RATE, units.RATE_PER_LENGTH), True).measured
_FLOW = Quantity("a leak's flow", "'250 W' or '0.15 m3/min'", (units.POWER, units.AIR_FLOW), True)


def flow(text: str) -> Fraction:
    """A leak's flow, in watts."""
    number, dimension = _FLOW.measured(text)
    return number / SECONDS_PER_HOUR * (ATMOSPHERE if dimension == units.AIR_FLOW else 1)
