"""Open-PSA fault trees. They describe failure, so `or` is a series, `and` a parallel, and `atleast` counts failures.

A basic event is one thing wherever it is mentioned, so it becomes an element; a gate becomes a part.
"""

import math
from collections import Counter
from fractions import Fraction
from typing import Any, NamedTuple
from xml.etree.ElementTree import Element

from blastnet.exchange.draft import Draft, Request
from blastnet.exchange.wiring import item_option
from blastnet.load.text.values import BadValue, amount, boolean, probability
from blastnet.model.data import escaped
from blastnet.model.laws import HOURS_PER_YEAR
from blastnet.model.suggest import listed, mend, quoted
from blastnet.model.walk import Recursion, spread, unwind

_EVENTS = ("gate", "basic-event", "house-event")
_CONTAINERS = ("opsa-mef", "define-fault-tree", "define-component", "model-data")
_NOTES = ("label", "attributes", "attribute")
_KNOWN = {
    *(*_CONTAINERS, *_NOTES, *_EVENTS, *(f"define-{kind}" for kind in (*_EVENTS, "parameter"))),
    *(
        "and",
        "or",
        "atleast",
        "event",
        "constant",
        "bool",
        "int",
        "float",
        "parameter",
        "exponential",
        "system-mission-time",
    ),
}
_HOURS = {"hours": Fraction(1), "years": Fraction(HOURS_PER_YEAR)}
_PER_HOUR = {"hours-1": Fraction(1), "years-1": Fraction(1, HOURS_PER_YEAR), "fit": Fraction(1, 10**9)}
_DEEPEST_INLINE = 6


class _Definition(NamedTuple):
    """`name` is unique in the file; `scope` is the path of the fault tree and components around it."""

    name: str
    element: Element
    scope: tuple[str, ...]

    @property
    def body(self) -> list[Element]:
        return [child for child in self.element if child.tag not in _NOTES]


def read_open_psa(root: Element, request: Request) -> Draft:
    if unknown := Counter(element.tag for element in root.iter() if element.tag not in _KNOWN):
        uses = ", ".join(f"<{tag}> ({tag.upper()}, {count} times)" for tag, count in unknown.items())
        raise request.refuse(
            f"it uses {uses}, which cannot be carried over; only and, or, atleast, house events, parameters, "
            "constants and exponential events can"
        )
    if request.sources or request.both_ways or request.in_hole:
        raise request.refuse(
            "a fault tree has no sources, links or holes; leave out --source, --both-ways and --in-hole"
        )
    try:
        return _Tree(root, request).draft()
    except BadValue as bad:
        raise request.refuse(f"one of its values cannot be used: {bad}") from None


class _Tree:
    def __init__(self, root: Element, request: Request) -> None:
        self.request, self.out = request, Draft(request, "Open-PSA")
        self.known: dict[tuple[bool, str], _Definition] = {}
        self.definitions: dict[str, _Definition] = {}
        self.parts: dict[str, Any] = {}
        self.parameters: dict[str, str] = {}
        self.mentions: dict[str, list[str]] = {}
        pending: list[tuple[Element, tuple[str, ...], str]] = [(root, (), "public")]
        for container, scope, default in pending:
            for child in (child for child in container if child.tag not in _NOTES):
                role, name = child.get("role", default), child.get("name", "")
                if child.tag in _CONTAINERS:
                    pending.append((child, (*scope, name) if name else scope, role))
                elif child.tag.startswith("define-") and name:
                    self._define(child, scope, role == "private")
                else:
                    raise request.refuse(
                        f"<{child.tag}> cannot stand in <{container.tag}>, or has no name; mend the file"
                    )
        self.out.document["name"] = next((one.get("name") for one in root.iter("define-fault-tree")), None)

    def draft(self) -> Draft:
        gates = self._of_kind("gate")
        for gate in gates:
            if len(gate.body) != 1:
                raise self.request.refuse(f"the gate {quoted(gate.name)} must have one formula; mend it")
            self.mentions[gate.name] = []
            self.parts[gate.name] = _noted(unwind(self._formula(gate.body[0], gate, 0)), gate)
        top = self._top([gate.name for gate in gates])
        used = spread([top], self.mentions)
        if unused := [name for name in self.definitions if name not in used]:
            self.out.note(f"what the top gate {quoted(top)} does not use is left out: {listed(unused)}")
        for house in self._of_kind("house-event"):
            # The format's default for a house event is false.
            occurs = any(boolean(child.get("value", "")) for child in house.body)
            self.parts[house.name] = _noted({"fails": int(occurs)}, house)
        events = [event for event in self._of_kind("basic-event") if event.name in used]
        mission = self._mission(events)
        self.out.document |= {
            "elements": {event.name: _noted(self._event(event, mission), event) for event in events},
            "parameters": self.parameters,
            "parts": {name: item for name, item in self.parts.items() if name in used},
            "system": escaped(top),
            "allow": ["likely-swapped"],
        }
        self.out.comments |= {
            "parts": "The gates. OR is `series`, AND is `parallel`, and `need` counts the members that must work.",
            "elements": "The basic events.",
            "allow": "A fault tree's figures are chances of failure, however large.",
        }
        self.out.summary = (
            f"{len(self.out.document['parts']):,} gates and {len(events):,} basic events under {quoted(top)}"
        )
        return self.out

    def _define(self, element: Element, scope: tuple[str, ...], private: bool) -> None:
        """Parameters have names of their own; all events share theirs."""
        short, is_parameter = element.attrib["name"], element.tag == "define-parameter"
        full = ".".join((*scope, short))
        definition = _Definition(full if private else short, element, scope)
        for name in dict.fromkeys((definition.name, full)):
            if self.known.setdefault((is_parameter, name), definition) is not definition:
                raise self.request.refuse(f"{quoted(name)} is defined twice; rename one")
        if not is_parameter:
            self.definitions[definition.name] = definition

    def _of_kind(self, kind: str) -> list[_Definition]:
        return [one for one in self.definitions.values() if one.element.tag == f"define-{kind}"]

    def _find(self, mention: Element, within: _Definition) -> _Definition:
        name, is_parameter = mention.get("name", ""), mention.tag == "parameter"
        found = self.known.get((is_parameter, ".".join((*within.scope, name)))) or self.known.get((is_parameter, name))
        if found is None:
            hint = mend(name, self.definitions, "define it, or put the files that make up the model into one")
            raise self.request.refuse(f"{quoted(within.name)} mentions {quoted(name)}, which is not defined; {hint}")
        return found

    def _top(self, gates: list[str]) -> str:
        mentioned = {name for names in self.mentions.values() for name in names}
        tops = list(self.request.targets) or [name for name in gates if name not in mentioned]
        if len(tops) != 1:
            raise self.request.refuse(
                f"it has {len(tops)} top gates ({listed(tops)}); choose one with --target"
                if tops
                else "it has no top gate: it has no gates, or they make a cycle"
            )
        if tops[0] not in gates:
            raise self.request.refuse(f"it has no gate called {quoted(tops[0])}; {mend(tops[0], gates)}")
        return tops[0]

    def _formula(self, formula: Element, gate: _Definition, depth: int) -> Recursion[Any]:
        if formula.tag in ("event", *_EVENTS):
            self.mentions[gate.name].append(name := self._find(formula, gate).name)
            return escaped(name)
        if formula.tag == "constant":
            return {"fails": int(boolean(formula.get("value", "")))}
        if formula.tag not in ("and", "or", "atleast") or not len(formula):
            raise self.request.refuse(
                f"<{formula.tag}> in the gate {quoted(gate.name)} is empty, or is no formula; mend it"
            )
        members = []
        for child in formula:
            members.append((yield self._formula(child, gate, (depth + 1) % _DEEPEST_INLINE)))
        item: dict[str, Any] = {"series" if formula.tag == "or" else "parallel": members}
        if formula.tag == "atleast":
            least = amount(formula.get("min", ""))
            if least.denominator > 1 or not 1 <= least <= len(members):
                raise self.request.refuse(
                    f"<atleast> in {quoted(gate.name)} needs a `min` from 1 to {len(members)}; mend it"
                )
            item = {"at_least": {"need": len(members) - int(least) + 1, "of": members}}
        if depth < _DEEPEST_INLINE - 1:
            return item
        self.parts[name := f"{gate.name} #{len(self.parts)}"] = item
        self.mentions[gate.name].append(name)
        return escaped(name)

    def _resolved(self, expression: Element, within: _Definition) -> tuple[Element, _Definition]:
        """Through parameters, to what the last of them says."""
        followed = set()
        while expression.tag == "parameter":
            within = self._find(expression, within)
            if within.name in followed or len(within.body) != 1:
                raise self.request.refuse(
                    f"the parameter {quoted(within.name)} has no single value, or makes a cycle; mend it"
                )
            followed.add(within.name)
            expression = within.body[0]
        return expression, within

    def _number(self, expression: Element, within: _Definition) -> str:
        if expression.tag not in ("float", "int"):
            raise self.request.refuse(
                f"<{expression.tag}> in {quoted(within.name)} stands where only a number can be carried over; "
                "give its value"
            )
        return expression.get("value", "").strip()

    def _exponential(self, expression: Element, within: _Definition) -> tuple[Fraction, Fraction | None, _Definition]:
        """The rate per hour; the hours, or None for the system's mission time; and what defines the rate."""
        if len(expression) != 2:
            raise self.request.refuse(f"<exponential> in {quoted(within.name)} needs a rate and a time; mend it")
        (rate, rate_owner), (time, time_owner) = (self._resolved(child, within) for child in expression)
        rate_unit = _PER_HOUR.get(rate_owner.element.get("unit", ""))
        time_unit = _HOURS.get(time_owner.element.get("unit", ""))
        on_mission = time.tag == "system-mission-time"
        if not on_mission and (
            (rate_unit is None and time_unit not in (None, 1))
            or (time_unit is None and rate_unit == _PER_HOUR["years-1"])
        ):
            raise self.request.refuse(
                f"in {quoted(within.name)} only one of the rate and the time says that it is in years; give both a unit"
            )
        hours = None if on_mission else amount(self._number(time, time_owner)) * (time_unit or 1)
        return amount(self._number(rate, rate_owner)) * (rate_unit or 1), hours, rate_owner

    def _mission(self, events: list[_Definition]) -> Fraction | None:
        """The one time that the exponential events have, if they agree; events at other times become figures."""
        laws = [self._resolved(event.body[0], event) for event in events if event.body]
        times = {self._exponential(*law)[1] for law in laws if law[0].tag == "exponential"}
        if None in times and not self.request.mission:
            self.out.document["mission"] = f"{HOURS_PER_YEAR} h"
            self.out.note(
                "it does not hold its system mission time, so a year is taken, as SCRAM takes; "
                "give the real one with --mission"
            )
        elif len(times) == 1 and not self.request.mission and (hours := times.pop()) is not None:
            self.out.document["mission"] = f"{float(hours)!r} h"
            return hours
        return None

    def _event(self, event: _Definition, mission: Fraction | None) -> Any:
        if not event.body:
            if self.request.link:
                return item_option(self.request.link, "--link")[0]
            self.out.note(f"the basic event {quoted(event.name)} has no figure; fill in its `fails: null`")
            return {"fails": None}
        expression, owner = self._resolved(event.body[0], event)
        if expression.tag != "exponential":
            probability(figure := self._number(expression, owner))
            return {"fails": self._kept_as_parameter(figure, owner)}
        rate, hours, rate_owner = self._exponential(expression, owner)
        if hours is None or hours == mission:
            return {"rate": self._kept_as_parameter(f"{float(rate)!r} /h", rate_owner)}
        exposure = float(rate * hours)
        return (
            {"fails": -math.expm1(-exposure)}
            if exposure < 1
            else {"works": math.exp(-exposure) if exposure < 700 else 0}
        )

    def _kept_as_parameter(self, text: str, owner: _Definition) -> str:
        named = (
            owner.element.tag == "define-parameter" and owner.body[0].tag != "exponential" and owner.name != "mission"
        )
        return f"${owner.name}" if named and self.parameters.setdefault(owner.name, text) == text else text


def _noted(item: Any, definition: _Definition) -> Any:
    label = " ".join((definition.element.findtext("label") or "").split())
    return (item if isinstance(item, dict) else {"use": item}) | {"note": label} if label else item
