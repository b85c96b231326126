"""A system as an Open-PSA fault tree, with each basic event's probability at the mission."""

import graphlib
import re
from collections.abc import Sequence
from itertools import combinations
from typing import TypeAlias
from xml.etree.ElementTree import Comment, Element, SubElement, indent, tostring

from blastnet.analysis.settings import Settings
from blastnet.analysis.study import Study
from blastnet.exchange.writers.open_psa_groups import EventGroup, unsplit
from blastnet.model.common_cause import Common
from blastnet.model.items import Timed
from blastnet.model.laws import Exponential, Leak
from blastnet.model.model import Model
from blastnet.model.problems import InputError, refusal
from blastnet.model.walk import Recursion, spread, unwind
from blastnet.solve.budget import Budget
from blastnet.solve.circuit.gates import (
    BROKEN,
    PERFECT,
    Accumulate,
    AllOf,
    AnyOf,
    Graph,
    Leaf,
    Named,
    Threshold,
    is_element,
)
from blastnet.solve.logic.formula import added_losses

Failure: TypeAlias = str | bool
"""The name of the event or gate that occurs when something fails; or whether it always or never does."""

_MOST_EVENTS = 500_000


def fault_tree(model: Model) -> str:
    tree = _Tree(model)
    top = unwind(tree.failure(tree.circuit.system, "event"))
    for name, group in model.groups.items():
        events = [unwind(tree.failure(tree.circuit.elements[member], "event")) for member in group.members]
        tree.group(name, events, group.common)
    tree.formulas["system-fails"] = "", 0, [tree.event("constant", float(top)) if isinstance(top, bool) else top]
    used = spread(["system-fails"], {name: formula[2] for name, formula in tree.formulas.items()})
    root = Element("opsa-mef")
    gates = SubElement(root, "define-fault-tree", name=_identifier(model.name or "", "system"))
    for name, (kind, least, members) in reversed(tree.formulas.items()):
        if name in used:
            holder = SubElement(gates, "define-gate", name=name)
            holder = SubElement(holder, kind, {"min": str(least)} if kind == "atleast" else {}) if kind else holder
            for member in members:
                SubElement(holder, "gate" if member in tree.formulas else "basic-event", name=member)
    groups = [group for group in tree.groups if used.intersection(group.members)]
    if groups:
        root.insert(0, Comment(" The figure needs the common-cause groups: in SCRAM, set its option ccf to true. "))
    root.extend([group.definition() for group in groups])
    used.difference_update(*(group.members for group in groups))
    data = SubElement(root, "model-data")
    for name, (label, chance) in tree.events.items():
        if name in used:
            event = SubElement(data, "define-basic-event", name=name)
            SubElement(event, "label").text = "".join(c if c.isprintable() else "?" for c in label).strip() or "?"
            SubElement(event, "float", value=repr(chance))
    indent(root)
    return '<?xml version="1.0" encoding="UTF-8"?>\n' + tostring(root, "unicode") + "\n"


def _identifier(text: str, otherwise: str) -> str:
    name = "-".join(re.findall("[A-Za-z0-9_]+", text))[:60].rstrip("-")
    return name if name[:1].isalpha() else f"{otherwise}-{name}".rstrip("-")


class _Tree:
    def __init__(self, model: Model) -> None:
        plain, self._marks = unsplit(model)
        study = Study(plain, Settings())
        self.mission = model.mission or 0.0
        self.groups: list[EventGroup] = []
        self._rows: dict[str, int] = {}
        # A system with cut-offs or air has been refused, and an element that it does not use is not written.
        self.path, self.circuit = model.path, study.circuit(Budget(), "named", by_connection=True)
        leaves = study.leaves(self.circuit, Budget())
        self.chances, self.works = leaves.fails[:, 0].tolist(), leaves.works[:, 0].tolist()
        self.events: dict[str, tuple[str, float]] = {}
        self.formulas: dict[str, tuple[str, int, list[str]]] = {}
        self._known: dict[int, Failure] = {PERFECT: False, BROKEN: True}
        self._copies: dict[str, int] = {"system-fails": 1}
        self._private = 0

    def failure(self, index: int, label: str) -> Recursion[Failure]:
        """A new copy, unless the gate is an element or is made of elements alone."""
        if index in self._known:
            return self._known[index]
        gate, private = self.circuit.gates[index], self._private
        found = yield from self._new_copy(index, label)
        if is_element(gate):
            self._private = private
        if self._private == private:
            self._known[index] = found
        return found

    def event(self, label: str, chance: float) -> str:
        self._private += 1
        self.events[name := self._fresh(_identifier(label, "event"))] = label, chance
        return name

    def group(self, label: str, members: Sequence[Failure], common: Common) -> None:
        """Make like basic events a group. What is certain to fail or to work needs none."""
        names = [member for member in members if isinstance(member, str)]
        if not names or not (chance := self.events[names[0]][1]) or not self.works[self._rows[names[0]]]:
            return
        leaf = self.circuit.leaves[self._rows[names[0]]]
        rate = leaf.law.rate if isinstance(leaf, Timed) and isinstance(leaf.law, Exponential | Leak) else None
        name = self._fresh(_identifier(label, "group"))
        group = EventGroup(name, names, common, chance, None if rate is None else rate * self.mission)
        if group.as_split_probability()[0] <= 1:
            self.groups.append(group)
            return
        # No probability splits into events as likely as these, so they are written out.
        causes: dict[str, list[str]] = {member: [] for member in names}
        for size, own in group.event_chances().items():
            for taken in combinations(names, size):
                event = self.event(f"{label} cause of {size}", own)
                for member in taken:
                    causes[member].append(event)
        for member in names:
            del self.events[member]
            self.formulas[member] = "or", 1, causes[member]

    def at_least(self, least: int, members: Sequence[Failure]) -> Failure:
        """That at least `least` of the members fail."""
        least -= sum(member is True for member in members)
        names = [member for member in members if isinstance(member, str)]
        if not 0 < least <= len(names):
            return least <= 0
        kind = "or" if least == 1 else "and" if least == len(names) else "atleast"
        if kind == "atleast" and len(set(names)) < len(names):
            # A formula may name an argument only once.
            names = [self._gate("", 0, [name]) for name in names]
        names = list(dict.fromkeys(names))
        return names[0] if len(names) == 1 else self._gate(kind, least, names)

    def _gate(self, kind: str, least: int, members: list[str]) -> str:
        self.formulas[name := self._fresh("gate")] = kind, least, members
        return name

    def _fresh(self, base: str) -> str:
        if len(self._copies) > _MOST_EVENTS:
            raise self._too_large()
        name = base
        while name.lower() in self._copies:
            self._copies[base.lower()] += 1
            name = f"{base}-{self._copies[base.lower()]}"
        self._copies[name.lower()] = 1
        return name

    def _too_large(self) -> InputError:
        return refusal(
            "cannot-export",
            f"written out, the fault tree would have over {_MOST_EVENTS:,} events and gates; export a smaller case",
            self.path,
        )

    def _new_copy(self, index: int, label: str) -> Recursion[Failure]:
        gate = self.circuit.gates[index]
        if isinstance(gate, Leaf):
            self._rows[name := self.event(label, self.chances[gate.row])] = gate.row
            return name
        if isinstance(gate, Named):
            own = (
                label
                if gate.kind == "member" or (gate.kind == "part" and gate.name in self._marks)
                else f"{label} {gate.name}"
                if gate.kind == "part" and label != "event"
                else gate.name
            )
            found: Failure = yield self.failure(gate.inputs[0][0], own[-100:])
            return found
        if sum(count for _, count in gate.inputs) > _MOST_EVENTS:
            raise self._too_large()
        members = []
        for child, count in ((variable, 1) for variable in gate.variables) if isinstance(gate, Graph) else gate.inputs:
            for _ in range(count):
                members.append((yield self.failure(child, label)))
            if common := self._common(child):
                self.group(f"{label} group" if label != "event" else "group", members[-count:], common)
        if isinstance(gate, Graph):
            return self._network(gate, members)
        if isinstance(gate, Accumulate):
            losses = added_losses(gate.loss_given[: len(members)])
            return self.at_least(
                1,
                [
                    self.at_least(2, [self.at_least(m, members), self.event(f"{label} loss", loss.fails)])
                    for m, loss in enumerate(losses, 1)
                ],
            )
        if isinstance(gate, Threshold):
            return self._weighted(
                members,
                [w for w, (_, count) in zip(gate.weights, gate.inputs, strict=True) for _ in range(count)],
                gate.need,
            )
        assert isinstance(gate, AllOf | AnyOf)
        return self.at_least(1 if isinstance(gate, AllOf) else len(members), members)

    def _common(self, index: int) -> Common | None:
        """The `common` that stood beside a block's member."""
        member = self.circuit.gates[index]
        if isinstance(member, Named) and member.kind == "member":
            part = self.circuit.gates[member.inputs[0][0]]
            return self._marks.get(part.name) if isinstance(part, Named) and part.kind == "part" else None
        return None

    def _weighted(self, members: list[Failure], weights: list[int], need: int) -> Failure:
        if set(weights) <= {1}:
            return self.at_least(len(members) - need + 1, members)
        fatal = sum(weights) - need + 1
        # The failure of at least each weight, among the members so far.
        lost: dict[int, Failure] = {0: True}
        for member, weight in zip(members, weights, strict=True):
            ways: dict[int, list[Failure]] = {total: [event] for total, event in lost.items()}
            for total, event in lost.items():
                if total < fatal:
                    ways.setdefault(min(total + weight, fatal), []).append(self.at_least(2, [event, member]))
            lost = {total: self.at_least(1, events) for total, events in ways.items()}
        return fatal <= 0 or lost.get(fatal, False)

    def _network(self, graph: Graph, members: list[Failure]) -> Failure:
        feeds: dict[int, list[tuple[int, Failure]]] = {node: [] for node in range(1, graph.size)}
        for edge, link in zip(graph.edges, members, strict=False):
            if edge.tail != edge.head:
                feeds[edge.head].append((edge.tail, link))
                if edge.both_ways:
                    feeds[edge.tail].append((edge.head, link))
        try:
            order = list(
                graphlib.TopologicalSorter(
                    {node: [tail for tail, _ in own] for node, own in feeds.items()}
                ).static_order()
            )
        except graphlib.CycleError:
            message = "a fault tree cannot hold a network with a loop or a two-way link; export GraphML instead"
            raise refusal("cannot-export", message, self.path) from None
        own = dict(zip((node for node, _ in graph.node_gates), members[len(graph.edges) :], strict=False))
        dead: dict[int, Failure] = {0: False}
        for node in (node for node in order if node):
            cut_off = self.at_least(
                len(feeds[node]), [self.at_least(1, [dead[tail], link]) for tail, link in feeds[node]]
            )
            dead[node] = self.at_least(1, [cut_off, own.get(node, False)])
        items = members[len(graph.edges) + len(graph.node_gates) :]
        lost = [self.at_least(1, [dead[node], item]) for (node, _), item in zip(graph.targets, items, strict=True)]
        return self.at_least(len(lost) - graph.need + 1, lost)
