"""How scatter spreads the times of a shot whose signal follows its planned routes.

Those routes are a tree. The difference between two times in it is normal, and its variance is that of the delays which
the two do not share: those below their lowest common ancestor.
"""

import math
from collections import Counter
from collections.abc import Sequence

import numpy as np

from blastnet.solve.budget import Budget
from blastnet.solve.pair import Flags, Floats, Integers
from blastnet.solve.wiring.network import Wiring
from blastnet.solve.wiring.ways import Term, Way

SAME_TIME_MS = 1e-3
_BEYOND_DOUBT = 12.0
"""This many deviations leave under 1e-32."""
_MOST_SHARED_DRAWS = 64

_erfc = np.vectorize(math.erfc, otypes=[float])


def below(gap: Floats, variance: Floats) -> Floats:
    """The chance that a normal difference with the mean `gap` is under 0."""
    with np.errstate(divide="ignore", invalid="ignore"):
        deviations = np.where(variance > 0, gap / np.sqrt(variance), np.where(gap < 0, -np.inf, np.inf))
    found: Floats = _erfc(deviations / math.sqrt(2)) / 2
    return found


class Spread:
    """Node `root` stands before the sources. `one_route` marks the nodes whose time is just a sum of delays."""

    def __init__(self, wiring: Wiring, live: Floats, costs: Floats) -> None:
        self.wiring, self.root, self.live = wiring, len(live), np.append(live, 0.0)
        routes, things = wiring.routes, (*wiring.links.things, *wiring.own.things)
        uses = Counter(
            draw for ways in things for draw in {term.draw for way in ways for term in way.terms if term.sd}
        ) + Counter(term.draw for ways in things for way in ways for term in _repeated(way))
        self._shared = {draw: place for place, draw in enumerate(one for one, count in uses.items() if count > 1)}
        self.is_usable = len(self._shared) <= _MOST_SHARED_DRAWS
        if not self.is_usable:
            self._shared = {}
        self.arcs = np.flatnonzero(live[routes.tails] + costs[routes.links] < np.inf)
        starts = {wiring.number[name]: wiring.network.live_at.get(name, 0.0) for name in wiring.network.sources}
        self._grow(costs, [node for node, start in starts.items() if live[node] == start])
        # A late source that a link reaches sooner has its own start as a spare route.
        self._overtaken = {node: start for node, start in starts.items() if live[node] < start}
        self._jumps = [self.parent]
        for _ in range(int(self.depth.max()).bit_length()):
            self._jumps.append(self._jumps[-1][self._jumps[-1]])
        spare = self.arcs[self.feed[routes.heads[self.arcs]] != routes.links[self.arcs]]
        tails, heads = routes.tails[spare], routes.heads[spare]
        may_be_sooner = (self.parent[heads] != self.root) | (live[heads] > 0)
        self.spare = spare[(self.ancestor(tails, heads) != heads) & may_be_sooner]
        self.one_route = np.ones(self.root + 1, bool)
        self.one_route[routes.heads[self.spare]] = False
        self.one_route[list(self._overtaken)] = False
        for node in self._order:
            link = self.feed[node]
            self.one_route[node] &= self.one_route[self.parent[node]] and (link < 0 or wiring.links.counts[link] == 1)

    def _grow(self, costs: Floats, started: list[int]) -> None:
        routes, live = self.wiring.routes, self.live
        tails, heads, links = (side[self.arcs] for side in (routes.tails, routes.heads, routes.links))
        onward: dict[int, list[tuple[int, int]]] = {}
        first = live[tails] + costs[links] <= live[heads]
        for tail, head, link in zip(*(side[first].tolist() for side in (tails, heads, links)), strict=True):
            onward.setdefault(tail, []).append((head, link))
        size = self.root + 1
        self.parent, self.feed, self.depth = np.full(size, self.root), np.full(size, -1), np.zeros(size, int)
        own = self.moments([min(ways, key=lambda way: way.mean) for ways in self.wiring.links.things])
        self.totals = np.zeros((size, own.shape[1]))
        self._order = started
        self.depth[self._order] = 1
        for node in self._order:
            for head, link in onward.get(node, ()):
                if not self.depth[head]:
                    self.parent[head], self.feed[head], self.depth[head] = node, link, self.depth[node] + 1
                    self.totals[head] = self.totals[node] + own[link]
                    self._order.append(head)

    def moments(self, ways: Sequence[Way]) -> Floats:
        """For each: the variance of its own draws, the chance that one falls below 0, and each shared draw's sd."""
        found = np.zeros((len(ways), 2 + len(self._shared)))
        for row, way in enumerate(ways):
            for mean, sd, draw in way.terms:
                if sd:
                    found[row, 1] += math.erfc(mean / sd / math.sqrt(2)) / 2
                    found[row, self._shared.get(draw, -2) + 2] += sd if draw in self._shared else sd * sd
        return found

    def ancestor(self, first: Integers, second: Integers) -> Integers:
        deeper = self.depth[first] >= self.depth[second]
        low, high = np.where(deeper, first, second), np.where(deeper, second, first)
        rise = self.depth[low] - self.depth[high]
        for bit, jump in enumerate(self._jumps):
            low = np.where(rise >> bit & 1, jump[low], low)
        for jump in reversed(self._jumps):
            apart = jump[low] != jump[high]
            low, high = np.where(apart, jump[low], low), np.where(apart, jump[high], high)
        return np.where(low == high, low, self.parent[low])

    def difference(self, first: Integers, then: Floats, second: Integers, after: Floats) -> tuple[Floats, Floats]:
        """Of two nodes' times, each with another delay's `moments`: its variance, and the chance of a clipped draw."""
        common = self.totals[self.ancestor(first, second)]
        one, other = self.totals[first] - common + then, self.totals[second] - common + after
        variance = one[:, 0] + other[:, 0] + ((one[:, 2:] - other[:, 2:]) ** 2).sum(axis=1)
        return variance.clip(0), (one[:, 1] + other[:, 1]).clip(0)

    def other_routes(self) -> float:
        """A bound on the chance that any node's time is not the normal sum along its planned route."""
        routes, links = self.wiring.routes, self.wiring.links
        if not self.is_usable or (links.counts[self.feed[self.feed >= 0]] > 1).any():
            return 1.0
        arcs, ways = _each_way(self.spare, routes.links[self.spare], links.things)
        tails, heads, own = routes.tails[arcs], routes.heads[arcs], self.moments(ways)
        variance, _ = self.difference(tails, own, heads, 0 * own)
        slack = self.live[tails] + [way.mean for way in ways] - self.live[heads]
        every = [way for own_ways in links.things for way in own_ways]
        late = list(self._overtaken)
        slack = np.append(slack, list(self._overtaken.values()) - self.live[late])
        variance = np.append(variance, self._deviation(self.totals[late]) ** 2)
        return float(below(slack, variance).sum() + self.moments(every)[:, 1].sum())

    def exposure(self, links: Integers, holes: Integers, budget: Budget) -> float:
        """A bound on the chance that one of these holes fires before its link delivers, along the planned routes."""
        wiring = self.wiring
        fed = np.full(len(wiring.tail), -1)
        fed[self.feed[self.feed >= 0]] = np.flatnonzero(self.feed >= 0)
        counts: Flags = (fed[links] >= 0) & (self.live[wiring.targets[holes]] < np.inf)
        links, holes, chance = links[counts], holes[counts], 0.0
        for place in range(wiring.own.counts.max()):
            budget.tick()
            ways = [own[min(place, len(own) - 1)] for own in wiring.own.things]
            own, has = self.moments(ways), wiring.own.counts > place
            chance += float(own[has, 1].sum())
            nodes, ends, each = wiring.targets[holes], fed[links], own[holes]
            gap = self.live[nodes] + np.array([way.mean for way in ways])[holes] + SAME_TIME_MS - self.live[ends]
            # Most pairs are far beyond doubt even if they share nothing.
            widest = self._deviation(self.totals)[nodes] + self._deviation(self.totals)[ends] + self._deviation(each)
            close = has[holes] & (gap < _BEYOND_DOUBT * widest)
            variance, _ = self.difference(nodes[close], each[close], ends[close], 0 * each[close])
            doubtful = gap[close] < _BEYOND_DOUBT * np.sqrt(variance)
            chance += float(below(gap[close][doubtful], variance[doubtful]).sum()) + 1e-32 * len(gap)
        return chance

    @staticmethod
    def _deviation(moments: Floats) -> Floats:
        return np.sqrt(moments[:, 0] + (moments[:, 2:] ** 2).sum(axis=1))  # type: ignore[no-any-return]


def _repeated(way: Way) -> list[Term]:
    """Its scattered terms that have the draw of an earlier one."""
    terms = [term for term in way.terms if term.sd]
    return [term for place, term in enumerate(terms) if any(term.draw == other.draw for other in terms[:place])]


def _each_way(arcs: Integers, links: Integers, things: Sequence[Sequence[Way]]) -> tuple[Integers, list[Way]]:
    ways = [(arc, way) for arc, link in zip(arcs.tolist(), links.tolist(), strict=True) for way in things[link]]
    return np.array([arc for arc, _ in ways], dtype=int), [way for _, way in ways]
