"""Open-PSA fault trees. They describe failure, so `or` is a series, `and` a parallel, and `atleast` counts failures.

A basic event is one thing wherever it is mentioned, so it becomes an element; a gate becomes a part.
"""

from collections import Counter
from typing import Any
from xml.etree.ElementTree import Element

from blastnet.exchange.draft import Draft, Request
from blastnet.exchange.readers.open_psa.figures import LAWS, Figures
from blastnet.exchange.readers.open_psa.files import file_of, whole_model
from blastnet.exchange.readers.open_psa.groups import common_cause, distribution
from blastnet.exchange.readers.open_psa.names import CONTAINERS, NOTES, Definition, Names
from blastnet.exchange.wiring import item_option
from blastnet.loading.text.values import amount, boolean
from blastnet.model.data import escaped
from blastnet.model.problems import InputError, Problem
from blastnet.model.sentences import Option, Sentence
from blastnet.model.suggest import listed, quoted, suggestion
from blastnet.model.walk import Recursion, spread, unwind

_EVENTS = ("gate", "basic-event", "house-event")
_KNOWN = {
    *(*CONTAINERS, *NOTES, *_EVENTS, *LAWS, *(f"define-{kind}" for kind in (*_EVENTS, "parameter", "CCF-group"))),
    *("and", "or", "atleast", "event", "constant", "bool", "int", "float", "parameter", "system-mission-time"),
    *("members", "distribution", "factors", "factor"),
}
_DEEPEST_INLINE = 6


def read_open_psa(first: Element, request: Request) -> Draft:
    draft = Draft(request, "Open-PSA")
    root = whole_model(first, draft)
    unknown: dict[str, Counter[str]] = {}
    for element in root.iter():
        if element.tag not in _KNOWN:
            unknown.setdefault(file_of(element), Counter())[element.tag] += 1
    if unknown:
        raise InputError(Problem("error", "cannot-import", _not_carried(tags), path) for path, tags in unknown.items())
    if request.sources or request.both_ways or request.in_hole:
        raise request.refuse(
            Sentence(
                "a fault tree has no sources, links or holes; leave out ",
                Option("--source"),
                ", ",
                Option("--both-ways"),
                " and ",
                Option("--in-hole"),
            )
        )
    draft.document["name"] = next((tree.get("name") for tree in root.iter("define-fault-tree")), None)
    return _Tree(Names(root), draft).draft()


def _not_carried(tags: Counter[str]) -> str:
    uses = ", ".join(f"<{tag}> ({tag.upper()}, {count} times)" for tag, count in tags.items())
    return (
        f"it uses {uses}, which cannot be carried over; only and, or, atleast, house events, parameters, "
        "constants, exponential and Weibull events, and common-cause groups can"
    )


class _Tree:
    def __init__(self, names: Names, draft: Draft) -> None:
        self.names, self.request, self.out = names, draft.request, draft
        self.parts: dict[str, Any] = {}
        self.mentions: dict[str, list[str]] = {}

    def draft(self) -> Draft:
        gates = self.names.of_kind("gate")
        for gate in gates:
            if len(gate.body) != 1:
                raise gate.refuse(f"the gate {quoted(gate.name)} must have one formula; correct it")
            self.mentions[gate.name] = []
            self.parts[gate.name] = _noted(unwind(self._formula(gate.body[0], gate, 0)), gate)
        top = self._top([gate.name for gate in gates])
        used = spread([top], self.mentions)
        # A group's size sets its figures, so it keeps the members that no gate mentions.
        groups = [
            (group, members) for group, members in self.names.groups if any(member.name in used for member in members)
        ]
        used |= {member.name for _, members in groups for member in members}
        if unused := [name for name in self.names.events if name not in used]:
            self.out.note(f"what the top gate {quoted(top)} does not use is left out: {listed(unused)}")
        for house in self.names.of_kind("house-event"):
            # The format's default for a house event is false.
            occurs = any(house.read(child, "value", boolean) for child in house.body)
            self.parts[house.name] = _noted({"fails": int(occurs)}, house)
        events = [event for event in self.names.of_kind("basic-event") if event.name in used]
        self.out.document |= self._leaves(events, groups) | {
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
            + (f", with {len(groups):,} common-cause groups" if groups else "")
        )
        return self.out

    def _top(self, gates: list[str]) -> str:
        mentioned = {name for names in self.mentions.values() for name in names}
        tops = list(self.request.targets) or [name for name in gates if name not in mentioned]
        if len(tops) != 1:
            raise self._refuse(
                Sentence(f"it has {len(tops)} top gates ({listed(tops)}); choose one with ", Option("--target"))
                if tops
                else "it has no top gate: its gates make a cycle; correct them"
                if gates
                else "it has no gates; name the file that holds the fault tree as well: import A.xml B.xml"
            )
        if tops[0] not in gates:
            raise self._refuse(f"it has no gate called {quoted(tops[0])}; {suggestion(tops[0], gates)}")
        return tops[0]

    def _refuse(self, message: str) -> InputError:
        return InputError([self.out.fault_of_all(message)])

    def _formula(self, formula: Element, gate: Definition, depth: int) -> Recursion[Any]:
        if formula.tag in ("event", *_EVENTS):
            self.mentions[gate.name].append(name := self.names.find(formula, gate).name)
            return escaped(name)
        if formula.tag == "constant":
            return {"fails": int(gate.read(formula, "value", boolean))}
        if formula.tag not in ("and", "or", "atleast") or not len(formula):
            raise gate.refuse(f"<{formula.tag}> in the gate {quoted(gate.name)} is empty, or is no formula; correct it")
        members = []
        for child in formula:
            members.append((yield self._formula(child, gate, (depth + 1) % _DEEPEST_INLINE)))
        item: dict[str, Any] = {"series" if formula.tag == "or" else "parallel": members}
        if formula.tag == "atleast":
            least = gate.read(formula, "min", amount)
            if least.denominator > 1 or not 1 <= least <= len(members):
                raise gate.refuse(
                    f"<atleast> in {quoted(gate.name)} needs a `min` from 1 to {len(members)}; correct it"
                )
            item = {"at_least": {"need": len(members) - int(least) + 1, "of": members}}
        if depth < _DEEPEST_INLINE - 1:
            return item
        self.parts[name := f"{gate.name} #{len(self.parts)}"] = item
        self.mentions[gate.name].append(name)
        return escaped(name)

    def _leaves(self, events: list[Definition], groups: list[tuple[Definition, list[Definition]]]) -> dict[str, Any]:
        """The file's `elements`, `groups` and `parameters`."""
        expressions = [(event.body[0], event) for event in events if event.body]
        expressions += [(distribution(group), group) for group, _ in groups]
        figures = Figures(self.names, self.out, expressions)
        leaves: dict[str, Any] = {}
        entries = {}
        for group, members in groups:
            # The format splits a probability, where a group of rates would split the rate.
            leaf = figures.leaf(distribution(group), group, as_probability=True)
            for member in members:
                if member.name in leaves:
                    raise group.refuse(f"{quoted(member.name)} is a member of a group twice; keep one")
                if member.body and not figures.agree(leaf, figures.leaf(member.body[0], group, as_probability=True)):
                    raise member.refuse(
                        f"{quoted(member.name)} has one figure of its own, and another from the group "
                        f"{quoted(group.name)}; keep one"
                    )
                leaves[member.name] = leaf
            common = common_cause(group, len(members), figures)
            entries[group.name] = _noted({"of": [escaped(member.name) for member in members], "common": common}, group)
        elements = {
            event.name: _noted(leaves.get(event.name) or self._event(event, figures), event) for event in events
        }
        if fixed := dict.fromkeys(figures.fixed_at_mission):
            self.out.note(
                "a law that a group splits, or a shifted Weibull law, is written as its probability at the mission, "
                f"so for another mission import it again: {listed(fixed)}"
            )
        return {"elements": elements, "groups": entries, "parameters": figures.parameters}

    def _event(self, event: Definition, figures: Figures) -> Any:
        if event.body:
            return figures.leaf(event.body[0], event)
        if self.request.link:
            return item_option(self.request.link, Sentence(Option("--link")))[0]
        self.out.note(f"the basic event {quoted(event.name)} has no figure; fill in its `fails: null`", path=event.path)
        return {"fails": None}


def _noted(item: Any, definition: Definition) -> Any:
    if not definition.label:
        return item
    return (item if isinstance(item, dict) else {"use": item}) | {"note": definition.label}
