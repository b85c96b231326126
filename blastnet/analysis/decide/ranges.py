"""What `--vary NAME=LO..HI` and `NAME=a,b,c` ask for."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from fractions import Fraction

from blastnet.loading.design import Design
from blastnet.loading.source import Source
from blastnet.loading.text.units import convert, split_number
from blastnet.loading.text.values import duration_or_zero
from blastnet.model.model import Model
from blastnet.model.problems import InputError, refusal
from blastnet.model.sentences import Option, Sentence, option_in
from blastnet.model.suggest import suggestion

MOST_DIGITS = 15
"""A float holds every decimal of this many digits."""
_DIGITS = 10
_CERTAIN = {"": 1, "%": 100}


@dataclass(frozen=True)
class Setting:
    """One value of a parameter: as it is given to the file, and as a number in its axis's unit if it is one."""

    text: str
    number: float | None


@dataclass(frozen=True)
class Span:
    """From `low` to `high`, both in `unit`."""

    name: str
    low: float
    high: float
    unit: str
    whole: bool

    def at(self, number: float) -> Setting:
        """Rounded first, so that the value that is reported is the one that was tried."""
        text = str(round(number)) if self.whole else f"{number:.{self.digits(number, _DIGITS)}g}"
        return Setting(f"{text} {self.unit}".strip(), int(text) if self.whole else float(text))

    def size(self, number: float) -> float:
        """What a change of `number` is measured against. For a chance near 1, that is what it lacks of 1."""
        certain = _CERTAIN.get(self.unit, 0)
        return min(number, certain - number) if 0 <= number <= certain else abs(number)

    def digits(self, number: float, telling: int) -> int:
        """How many digits hold `telling` more than the leading nines, or those that the whole range has in common."""
        size = min(self.size(number), abs(self.high - self.low))
        if abs(number) >= size * 10**MOST_DIGITS:
            return MOST_DIGITS
        return min(telling + int(math.log10(abs(number) / size)), MOST_DIGITS)

    def spread(self, points: int, logarithmic: bool) -> list[Setting]:
        if logarithmic and min(self.low, self.high) <= 0:
            raise refusal("usage", f"a logarithmic range of {self.name!r} must stay above 0")
        shares = [step / max(points - 1, 1) for step in range(points)]
        if logarithmic:
            numbers = [self.low * (self.high / self.low) ** share for share in shares]
        else:
            numbers = [self.low * (1 - share) + self.high * share for share in shares]
        return list(dict.fromkeys(map(self.at, numbers)))


@dataclass(frozen=True)
class Axis:
    name: str
    unit: str
    settings: tuple[Setting, ...]


def parse_span(source: Source, text: str) -> Span:
    name, values = _name_and_values(source, text)
    first, dots, last = values.partition("..")
    low, high = split_number(first.strip()), split_number(last.strip())
    if not dots or low is None or high is None:
        raise refusal(
            "usage", Sentence(Option("--vary"), f" {text!r} is not a range of numbers; write it as {name}=LOW..HIGH")
        )
    # In `1..5 MPa` the unit serves both ends; in `0.1 %..0.5` it does not.
    unit = low[1] or high[1]
    end = high[0] if high[1] == unit else convert(*high, unit)
    if end is None:
        raise refusal(
            "usage",
            Sentence(
                "the ends of ", Option("--vary"), f" {text!r} are not the same kind of quantity; give both a unit"
            ),
        )
    whole = name in source.whole_parameters()
    if whole and (low[0].denominator > 1 or end.denominator > 1):
        raise refusal("usage", f"{name!r} is used as a count, so the ends of its range must be whole numbers")
    return Span(name, _finite(low[0], text), _finite(end, text), unit, whole)


def parse_axis(source: Source, text: str, points: int, logarithmic: bool) -> Axis:
    name, values = _name_and_values(source, text)
    if ".." in values:
        span = parse_span(source, text)
        return Axis(name, span.unit, tuple(span.spread(points, logarithmic)))
    listed = [value.strip() for value in values.split(";" if ";" in values else ",")]
    if not all(listed):
        raise refusal(
            "usage", Sentence(Option("--vary"), f" {text!r} has an empty value; write {name}=a,b,c or {name}=LOW..HIGH")
        )
    parsed = [split_number(value) for value in listed]
    unit = parsed[0][1] if parsed[0] else ""
    numbers = [one and (one[0] if one[1] == unit else convert(*one, unit)) for one in parsed]
    if None in numbers:
        return Axis(name, "", tuple(Setting(value, None) for value in listed))
    return Axis(
        name, unit, tuple(Setting(v, _finite(n or Fraction(), text)) for v, n in zip(listed, numbers, strict=True))
    )


class Variants:
    """The models that a file gives for different values. A problem in one of those is placed at `option`."""

    def __init__(self, design: Design, option: str = Sentence(Option("--vary"))) -> None:
        self.design, self.option = design, option
        self._last: tuple[dict[str, str], Model] | None = None

    def model(self, values: Mapping[str, str]) -> Model:
        others = {
            name: text
            for name, text in values.items()
            if name != "mission" or name in self.design.source.parameter_names
        }
        if len(others) < len(values) and self._last and self._last[0] == others:
            # The mission changes nothing else in a model, so the file need not be read again.
            try:
                return replace(self._last[1], mission=float(duration_or_zero(values["mission"])))
            except ValueError:
                pass  # The loader words the problem.
        try:
            self._last = others, self.design.with_values(values).model()
        except InputError as error:
            varied = tuple(f"{name}=" for name in values)
            ours = {
                problem
                for problem in error.problems
                if option_in(problem.file) == Option("--set") and (problem.excerpt or "").startswith(varied)
            }
            raise InputError(
                replace(problem, file=self.option) if problem in ours else problem for problem in error.problems
            ) from None
        return self._last[1]


def _name_and_values(source: Source, text: str) -> tuple[str, str]:
    name, equals, values = (part.strip() for part in text.partition("="))
    if not equals or not values:
        raise refusal("usage", Sentence(Option("--vary"), f" {text!r} has no values; write NAME=LOW..HIGH"))
    if name != "mission" and name not in source.parameter_names:
        hint = suggestion(name, [*source.parameter_names, "mission"])
        raise refusal("unknown-parameter", f"the file has no parameter called {name!r}; {hint}", source.path)
    return name, values


def _finite(number: Fraction, text: str) -> float:
    if abs(number) > 1e300 or not math.isfinite(number):
        raise refusal("usage", Sentence(Option("--vary"), f" {text!r} has a number that is too large"))
    return int(number) if number.denominator == 1 and abs(number) < 2**53 else float(number)
