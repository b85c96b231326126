"""Answers by enumerating every state of every leaf. It reads plain data, and shares no code with the product."""

import itertools
import math
from decimal import Decimal
from fractions import Fraction

import numpy as np


class TooLarge(Exception):
    pass


def pattern_network(spec):
    rows, holes, start = spec["rows"], spec["holes_per_row"], spec.get("start", 1)
    ties = spec.get("ties", "all")
    if not isinstance(ties, list):
        ties = [h for h in range(1, holes + 1) if ties == "all" or (h - start) % ties["every"] == 0]
    steps = []
    for r in range(1, rows + 1):
        steps += [(f"r{r}h{h}", f"r{r}h{h + 1}", spec["along"]) for h in range(start, holes)]
        steps += [(f"r{r}h{h}", f"r{r}h{h - 1}", spec["along"]) for h in range(start, 1, -1)]
        steps += [(f"r{r}h{h}", f"r{r + 1}h{h}", spec["across"]) for h in ties if r < rows]
    every_hole = [f"r{r}h{h}" for r in range(1, rows + 1) for h in range(1, holes + 1)]
    return {
        "sources": [f"r1h{start}"],
        "targets": dict.fromkeys(spec.get("targets", every_hole), spec.get("in_hole")),
        "success": spec.get("success", "all"),
        "links": [{"from": a, "to": b, "via": via, "both_ways": spec.get("both_ways", False)} for a, b, via in steps],
    }


def ladder_network(spec):
    holes, trunks = spec["holes"], spec.get("trunks", 2)
    links = []
    for h, t in itertools.product(range(1, holes + 1), range(1, trunks + 1)):
        links.append({"from": f"t{t}h{h}", "to": f"h{h}"})
        if h < holes:
            links.append({"from": f"t{t}h{h}", "to": f"t{t}h{h + 1}", "via": spec["along"]})
        if h % spec.get("every", 1) == 0 and t < trunks:
            if spec.get("style") == "rung":
                links.append({"between": [f"t{t}h{h}", f"t{t + 1}h{h}"], "via": spec["across"]})
            elif h < holes:
                links.append({"from": f"t{t}h{h}", "to": f"t{t + 1}h{h + 1}", "via": spec["across"]})
                links.append({"from": f"t{t + 1}h{h}", "to": f"t{t}h{h + 1}", "via": spec["across"]})
    return {
        "sources": [f"t{t}h1" for t in range(1, trunks + 1)],
        "targets": {f"h{h}": spec.get("in_hole") for h in range(1, holes + 1)},
        "success": spec.get("success", "all"),
        "links": links,
    }


class Oracle:
    """`forced` maps the names of elements, links and nodes to the outcome that they are made to have."""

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

    def _walk(self):
        """The first walk only counts the variables; the second has every state of them."""
        self.drawn, self.named, self.served = 0, {}, {}
        self.works = self._item(self.document["system"])
        for name in self.document.get("elements", {}):
            self._item(name)

    def _draw(self, law):
        self.drawn += 1
        if self.states is not None:
            return self.states[self.drawn - 1]
        self.laws.append([float(chance) for chance in law])
        self.size *= len(law)
        if self.size > self.most_states:
            raise TooLarge
        return np.zeros(1, int)

    def _name(self, name, outcome):
        self.named[name] = np.full_like(outcome, self.forced[name]) if name in self.forced else outcome
        return self.named[name]

    def _item(self, item):
        if item is None:
            return np.ones(1, bool)
        name = item if isinstance(item, str) else item.get("use")
        if name in self.document.get("elements", {}):
            return (
                self.named[name]
                if name in self.named
                else self._name(name, self._item(self.document["elements"][name]))
            )
        if name:
            return self._item(self.document["parts"][name])
        if "fails" in item or "works" in item:
            q = Decimal(str(item["fails"])) if "fails" in item else 1 - Decimal(str(item["works"]))
            return self._draw([q, 1 - q]) == 1
        if "series" in item or "parallel" in item:
            members = self._members(item.get("series") or item["parallel"])
            working = sum((works.astype(int) for works, _ in members), np.zeros(1, int))
            return working == len(members) if "series" in item else working > 0
        if "at_least" in item:
            members = self._members(item["at_least"]["of"])
            tenths = sum((works * int(10 * Fraction(str(weight))) for works, weight in members), np.zeros(1, int))
            return tenths >= math.ceil(10 * Fraction(str(item["at_least"]["need"])))
        if "accumulating" in item:
            members = self._members(item["accumulating"]["of"])
            levels = [Decimal(0), *(Decimal(str(g)) for g in item["accumulating"]["loss_given"]), Decimal(1)]
            survived = self._draw([b - a for a, b in itertools.pairwise(levels)])
            return (sum(((~works).astype(int) for works, _ in members), 0) <= survived) | (survived == len(levels) - 2)
        if "pattern" in item:
            return self._network(pattern_network(item["pattern"]))
        return self._network(item.get("network") or ladder_network(item["crossed_ties"]))

    def _members(self, members):
        written = [{"use": member} if isinstance(member, str) else member for member in members]
        return [(self._item(one), one.get("weight", 1)) for one in written for _ in range(one.get("count", 1))]

    def _network(self, spec):
        arcs = []
        for link in spec["links"]:
            stops = link.get("chain") or link.get("between") or [link["from"], link["to"]]
            for a, b in itertools.pairwise(stops):
                works = self._item(link.get("via"))
                works = self._name(link["name"], works) if "name" in link else works
                arcs += [(a, b, works)] + [(b, a, works)] * ("between" in link or link.get("both_ways", False))
        sound = {name: self._name(name, self._item(node["via"])) for name, node in spec.get("nodes", {}).items()}
        live = {name: sound.get(name, np.ones(1, bool)) for name in spec["sources"]}
        for _ in range(len({end for arc in arcs for end in arc[:2]})):
            for a, b, works in arcs:
                if a in live:
                    live[b] = live.get(b, False) | (live[a] & works & sound.get(b, True))
        targets = spec["targets"] if isinstance(spec["targets"], dict) else dict.fromkeys(spec["targets"])
        self.served = {name: live.get(name, np.zeros(1, bool)) & self._item(own) for name, own in targets.items()}
        rule = spec.get("success", "all")
        need = len(targets) if rule == "all" else 1 if rule == "any" else rule["at_least"]
        return sum(served.astype(int) for served in self.served.values()) >= need
