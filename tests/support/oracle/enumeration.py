"""Every state of every leaf, and what each item of a document does in it."""

import itertools
import math
from collections import Counter
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from tests.support.oracle import service
from tests.support.oracle.layouts import is_two_way, stops, written_out
from tests.support.oracle.leaves import amount, chances, events
from tests.support.oracle.service import ALWAYS, Line, all_of


class TooLarge(Exception):
    pass


class Piece(NamedTuple):
    """Something that stands in series. A network has its targets in `served`, and may be held by an `element`."""

    works: np.ndarray
    served: dict | None = None
    element: str | None = None


class Outcome(NamedTuple):
    """An item in each state: whether it works, how long a signal takes if it does, and what is in series in it."""

    works: np.ndarray
    ms: np.ndarray | float = 0.0
    pieces: tuple[Piece, ...] = ()

    @property
    def in_series(self):
        return self.pieces or (Piece(self.works),)


class Oracle:
    """`forced` maps names to the outcome that they are made to have, in every copy: those of elements, links and nodes,
    `target:NAME` and `NODE/compressor#N`.

    `copies` counts the things of each such name, and `in_system` leaves out those that only an unused element holds.
    `named` has the states of the elements, and of the links and nodes that can fail; `served` has those of the last
    network's targets.

    It leaves out scatter, and reads no ranges, tables, `include` or `parameters`.
    """

    def __init__(self, document, forced=None, most_states=2**17):
        self.document, self.forced = document, forced or {}
        self.laws, self.size, self.most_states = [], 1, most_states
        self.states = None
        self._walk()
        self.states = np.indices([len(law) for law in self.laws]).reshape(len(self.laws), self.size)
        self.weights = np.ones(self.size)
        for law, state in zip(self.laws, self.states, strict=True):
            self.weights = self.weights * np.array(law)[state]
        self._walk()

    def chance(self, event):
        return math.fsum(self.weights[np.broadcast_to(event, self.size)])

    @property
    def failure(self):
        return self.chance(~self.works)

    @property
    def reliability(self):
        return self.chance(self.works)

    @property
    def targets(self):
        """Each target's failure, counting all that is in series with its network."""
        pieces = list({id(piece.served or piece): piece for piece in self._system.in_series}.values())
        networks, found = [piece for piece in pieces if piece.served], {}
        for network in networks:
            rest = all_of(piece.works for piece in pieces if piece is not network)
            prefix = f"{network.element}/" if len(networks) > 1 else ""
            found |= {prefix + name: self.chance(~(served & rest)) for name, served in network.served.items()}
        return found

    def _walk(self):
        """The first walk only counts the variables; the second has every state of them."""
        self.drawn, self.named, self.served, self._elements, self.copies = 0, {}, {}, {}, Counter()
        definitions = self.document.get("elements", {})
        for group in self.document.get("groups", {}).values():
            members = self._group(definitions[group["of"][0]], group["common"], len(group["of"]))
            for name, works in zip(group["of"], members, strict=True):
                self._elements[name] = Outcome(self._name(name, works))
        self._system = self._item(self.document["system"])
        self.works, self.in_system = self._system.works, list(self.copies)
        for name in definitions:
            self._item(name)

    def _draw(self, law):
        """The number of the outcome in each state. What is certain makes no more states."""
        possible = np.flatnonzero([float(chance) for chance in law])
        if len(possible) == 1:
            return possible
        self.drawn += 1
        if self.states is not None:
            return possible[self.states[self.drawn - 1]]
        self.laws.append([float(law[number]) for number in possible])
        self.size *= len(possible)
        if self.size > self.most_states:
            raise TooLarge
        return possible[:1]

    def _forced(self, name, works):
        self.copies[name] += 1
        return np.full_like(works, self.forced[name]) if name in self.forced else works

    def _name(self, name, works):
        self.named[name] = self._forced(name, works)
        return self.named[name]

    def _item(self, item, length=None):
        if item is None:
            return Outcome(ALWAYS)
        item = {"use": item} if isinstance(item, str) else item
        length = amount(item["length"]) if "length" in item else length
        return _delayed(self._kind(item, length), item, length)

    def _kind(self, item, length):
        if item.get("use") in self.document.get("elements", {}):
            return self._element(item["use"])
        if "use" in item:
            return self._item(self.document["parts"][item["use"]], length)
        if "series" in item:
            members = [outcome for outcome, _ in self._members(item["series"], length)]
            pieces = tuple(piece for member in members for piece in member.in_series)
            return Outcome(all_of(member.works for member in members), sum(member.ms for member in members), pieces)
        if "parallel" in item:
            least = np.full(1, math.inf)
            for member, _ in self._members(item["parallel"], length):
                least = np.minimum(least, np.where(member.works, member.ms, math.inf))
            # One that has failed takes no time, so that it still works where it is forced to.
            return Outcome(least < math.inf, np.where(least < math.inf, least, 0.0))
        if "at_least" in item:
            members = self._members(item["at_least"]["of"], length)
            tenths = (member.works * int(10 * Fraction(str(weight))) for member, weight in members)
            return Outcome(sum(tenths, np.zeros(1, int)) >= math.ceil(10 * Fraction(str(item["at_least"]["need"]))))
        if "accumulating" in item:
            failed = sum((~member.works).astype(int) for member, _ in self._members(item["accumulating"]["of"], length))
            levels = [Decimal(0), *(Decimal(str(g)) for g in item["accumulating"]["loss_given"]), Decimal(1)]
            survived = self._draw([b - a for a, b in itertools.pairwise(levels)])
            return Outcome((failed <= survived) | (survived == len(levels) - 2))
        if network := written_out(item):
            return self._network(network)
        return Outcome(self._draw(chances(item, self.document, length)) == 1)

    def _element(self, name):
        if name not in self._elements:
            inner = self._item(self.document["elements"][name])
            works = self._name(name, inner.works)
            pieces = tuple(piece._replace(element=piece.element or name) for piece in inner.in_series)
            self._elements[name] = Outcome(works, inner.ms, () if name in self.forced else pieces)
        return self._elements[name]

    def _members(self, members, length=None, key="weight"):
        """Each copy's outcome, with its member's value of `key`."""
        copies = []
        for member in ({"use": member} if isinstance(member, str) else member for member in members):
            count = member.get("count", 1)
            if "common" in member and count > 1:
                grouped = self._group(member, member["common"], count, length)
                outcomes = [_delayed(Outcome(works), member, length) for works in grouped]
            else:
                outcomes = [self._item(member, length) for _ in range(count)]
            copies += [(outcome, member.get(key, 1)) for outcome in outcomes]
        return copies

    def _group(self, leaf, common, size, length=None):
        spared = [
            (places, self._draw(chances(leaf, self.document, length, share)) == 1)
            for places, share in events(common, size)
        ]
        return [all_of(works for places, works in spared if place in places) for place in range(size)]

    def _network(self, spec):
        nodes, lines = spec.get("nodes", {}), list(self._lines(spec))
        targets = spec["targets"] if isinstance(spec["targets"], dict) else dict.fromkeys(spec["targets"])
        names = [*spec["sources"], *targets, *nodes, *(end for line in lines for end in line.ends)]
        sound = {name: self._forced(name, ALWAYS) for name in dict.fromkeys(names) if "via" not in nodes.get(name, {})}
        sound |= {
            name: self._name(name, self._item(node["via"]).works) for name, node in nodes.items() if "via" in node
        }
        own = {name: self._item(item) for name, item in targets.items()}
        if "isolation" in spec:
            lines, sound = service.isolated(lines, sound)
        works = {name: self._forced(f"target:{name}", outcome.works) for name, outcome in own.items()}
        if cut_off := spec.get("timing", {}).get("cut_off"):
            chance, pairs = cut_off.get("chance", 1), dict.fromkeys(frozenset(line.ends) for line in lines)
            cut = {ends: self._draw([chance, 1 - chance]) == 0 for ends in pairs}
            waits = {name: np.where(works[name], outcome.ms, math.inf) for name, outcome in own.items()}
            live = service.fired(spec, lines, sound, waits, cut)
        elif "air" in spec:
            capacity = {name: self._capacity(name, nodes.get(name, {})) for name in spec["sources"]}
            live = service.supplied(spec, lines, sound, capacity)
        else:
            live = service.reached(spec["sources"], lines, sound)
        self.served = {name: live[name] & works[name] for name in targets}
        rule = spec.get("success", "all")
        need = len(targets) if rule == "all" else 1 if rule == "any" else rule["at_least"]
        enough = sum(served.astype(int) for served in self.served.values()) >= need
        return Outcome(enough, pieces=(Piece(enough, self.served),))

    def _lines(self, spec):
        at = {name: node["at"] for name, node in spec.get("nodes", {}).items() if "at" in node}
        for link in spec["links"]:
            for a, b in itertools.pairwise(stops(link)):
                apart = math.dist(at[a], at[b]) if a in at and b in at else None
                length = amount(link["length"]) if "length" in link else apart
                works, ms, _ = _delayed(self._item(link.get("via"), length), link, length)
                works = self._name(link["name"], works) if "name" in link else works
                yield Line((a, b), is_two_way(link), link.get("valves", []), works, ms)

    def _capacity(self, source, node):
        if "compressors" not in node:
            return math.inf
        copies = enumerate(self._members(node["compressors"], key="gives"), 1)
        return sum(self._forced(f"{source}/compressor#{n}", copy.works) * amount(gives) for n, (copy, gives) in copies)


def _delayed(outcome, holder, length):
    if "delay" not in holder:
        return outcome
    return outcome._replace(ms=amount(holder["delay"]) * (length if holder["delay"].endswith("/m") else 1))
