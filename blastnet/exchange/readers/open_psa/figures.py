"""Expressions as leaves: constants, and exponential and Weibull laws, through parameters and their units."""

import math
from collections.abc import Callable, Iterable
from fractions import Fraction
from typing import Any, NamedTuple
from xml.etree.ElementTree import Element

from blastnet.exchange.draft import Draft
from blastnet.exchange.readers.open_psa.names import Definition, Names, Value
from blastnet.loading.text.values import amount, duration_or_zero, positive, probability
from blastnet.model.laws import HOURS_PER_YEAR
from blastnet.model.sentences import Option, Sentence
from blastnet.model.suggest import quoted

LAWS = {"exponential": ("a rate", "a time"), "Weibull": ("a scale", "a shape", "a shift", "a time")}

_HOURS = {"hours": Fraction(1), "years": Fraction(HOURS_PER_YEAR)}
_PER_HOUR = {"hours-1": Fraction(1), "years-1": Fraction(1, HOURS_PER_YEAR), "fit": Fraction(1, 10**9)}
_CERTAIN_EXPOSURE = 700
"""Beyond it, the chance of working is too small for a float."""


class _Value(NamedTuple):
    """What the last of a chain of parameters says, the last that says it, and the unit that any of them gives."""

    element: Element
    owner: Definition
    unit: str | None

    @property
    def is_mission(self) -> bool:
        return self.element.tag == "system-mission-time"


class _Law(NamedTuple):
    """An exponential or Weibull law, in hours.

    `size` is the rate, or with `shape` the Weibull scale. `hours` is None for the system's mission.
    """

    size: Fraction
    size_owner: Definition
    hours: Fraction | None
    shape: float | None = None
    shift: Fraction = Fraction(0)

    def at(self, hours: Fraction) -> dict[str, float]:
        if self.shape is None:
            exposure = float(self.size * hours)
        else:
            age = float(max(hours - self.shift, Fraction(0)) / self.size)
            exposure = age and math.exp(min(self.shape * math.log(age), math.log(_CERTAIN_EXPOSURE) + 1))
        if exposure < 1:
            return {"fails": -math.expm1(-exposure)}
        return {"works": math.exp(-exposure) if exposure < _CERTAIN_EXPOSURE else 0}


class Figures:
    """`parameters` gathers those that the leaves keep, so that they can be swept."""

    def __init__(self, names: Names, draft: Draft, expressions: Iterable[tuple[Element, Definition]]) -> None:
        self.names, self.draft, self.request = names, draft, draft.request
        self.parameters: dict[str, str] = {}
        self.fixed_at_mission: list[str] = []
        values = (self._resolved(*expression) for expression in expressions)
        self._mission = self._choose_mission({self._law(value).hours for value in values if value.element.tag in LAWS})

    def leaf(self, expression: Element, within: Definition, as_probability: bool = False) -> dict[str, Any]:
        """A law that is read at the mission stays a law where it can; any other becomes its figure."""
        value = self._resolved(expression, within)
        if value.element.tag not in LAWS:
            return {"fails": self.share(expression, within)}
        law = self._law(value)
        if law.hours is not None and (law.hours != self._mission or as_probability or law.shift):
            return law.at(law.hours)
        assert self._mission is not None
        if as_probability or law.shift:
            self.fixed_at_mission.append(within.name)
            return law.at(self._mission)
        if law.shape is None:
            return {"rate": self._kept(f"{float(law.size)!r} /h", law.size_owner)}
        return {"weibull": {"shape": law.shape, "scale": self._kept(f"{float(law.size)!r} h", law.size_owner)}}

    def share(self, expression: Element, within: Definition) -> str:
        """A number from 0 to 1, or the parameter that holds it."""
        value = self._resolved(expression, within)
        self._number(value, probability)
        return self._kept(self._number(value, str), value.owner)

    def exact(self, expression: Element, within: Definition) -> Fraction:
        return self._number(self._resolved(expression, within), amount)

    def agree(self, first: dict[str, Any], second: dict[str, Any]) -> bool:
        """Whether two fixed leaves have one figure, however it is written."""
        written = {f"${name}": text for name, text in self.parameters.items()}
        figures, other = (
            {key: probability(written.get(own, str(own))) for key, own in x.items()} for x in (first, second)
        )
        return figures == other

    def _choose_mission(self, times: set[Fraction | None]) -> Fraction | None:
        """The system's mission time where a law is read at it; or else the laws' one time, if they agree."""
        if self.request.mission:
            return duration_or_zero(self.request.mission) if None in times else None
        if None in times:
            self.draft.document["mission"] = f"{HOURS_PER_YEAR} h"
            self.draft.note(
                Sentence(
                    "it does not hold its system mission time, so a year is taken, as SCRAM takes; give the real one "
                    "with ",
                    Option("--mission"),
                )
            )
            return Fraction(HOURS_PER_YEAR)
        if len(times) == 1 and (hours := times.pop()) is not None:
            self.draft.document["mission"] = f"{float(hours)!r} h"
            return hours
        return None

    def _resolved(self, expression: Element, within: Definition) -> _Value:
        followed, user, units = set(), within, {expression.get("unit")}
        while expression.tag == "parameter":
            within = self.names.find(expression, within)
            if within.name in followed or len(within.body) != 1:
                raise within.refuse(
                    f"the parameter {quoted(within.name)} has no single value, or makes a cycle; correct it"
                )
            followed.add(within.name)
            expression = within.body[0]
            units |= {within.element.get("unit"), expression.get("unit")}
        if len(given := sorted(unit for unit in units if unit and unit not in ("bool", "int", "float", "demands"))) > 1:
            raise user.refuse(
                f"a value of {quoted(user.name)} is said to be in {quoted(given[0])} and in {quoted(given[1])}; "
                "keep the unit that is right"
            )
        return _Value(expression, within, given[0] if given else None)

    def _number(self, value: _Value, parse: Callable[[str], Value]) -> Value:
        if value.element.tag not in ("float", "int"):
            raise value.owner.refuse(
                f"<{value.element.tag}> in {quoted(value.owner.name)} stands where only a number can be carried over; "
                "give its value"
            )
        return value.owner.read(value.element, "value", parse)

    def _law(self, law: _Value) -> _Law:
        tag, name = law.element.tag, quoted(law.owner.name)
        if len(law.element) != len(LAWS[tag]):
            raise law.owner.refuse(f"<{tag}> in {name} needs {', '.join(LAWS[tag])}; correct it")
        size, *between, time = values = [self._resolved(child, law.owner) for child in law.element]
        in_years = any(value.unit in ("years", "years-1") for value in values)

        def measured(value: _Value, sizes: dict[str, Fraction]) -> Fraction:
            number, unit = self._number(value, amount), value.unit
            if unit is not None and unit not in sizes:
                raise value.owner.refuse(f"in {name}, {quoted(unit)} stands for one of {', '.join(sizes)}; correct it")
            if unit is None and number and in_years and not time.is_mission:
                raise law.owner.refuse(f"in {name} only some values say that they are in years; give each a unit")
            if unit is None and number and time.unit == "years":
                unit = "years" if sizes is _HOURS else "years-1"
                self.draft.note(
                    "values with no unit, in a law whose mission time is in years, are read in years too",
                    path=law.owner.path,
                )
            return number * sizes[unit] if unit else number

        hours = None if time.is_mission else measured(time, _HOURS)
        if tag == "exponential":
            return _Law(measured(size, _PER_HOUR), size.owner, hours)
        self._number(size, positive)
        shape, shift = between
        return _Law(measured(size, _HOURS), size.owner, hours, self._number(shape, positive), measured(shift, _HOURS))

    def _kept(self, text: str, owner: Definition) -> str:
        named = owner.element.tag == "define-parameter" and owner.body[0].tag not in LAWS and owner.name != "mission"
        return f"${owner.name}" if named and self.parameters.setdefault(owner.name, text) == text else text
