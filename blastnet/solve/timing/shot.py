"""A shot's states, evaluated with cut-offs.

State. The set of links that are cut.

Step. Find when every node goes live and every hole fires, without those links. A link belongs in the set if it would
deliver first to a node, a hole within reach fires before it does, and its draw says so. Repeat until the set stands.
Each round mends the earliest link that was wrong, since nothing later can change what happened before, so this ends
where a simulation event by event would.

Worked case. Holes a and b fire 50 ms after their nodes, and a->b takes 100 ms. With nothing cut, a fires at 50 and a->b
delivers at 100: it is exposed. Without it b is never live, a still fires at 50, and the set stands.
"""

from collections.abc import Hashable, Mapping
from functools import cached_property
from typing import NamedTuple

import numpy as np

from blastnet.solve.budget import Budget
from blastnet.solve.pair import Flags, Floats, Integers
from blastnet.solve.timing import geometry
from blastnet.solve.timing.spread import SAME_TIME_MS, Spread
from blastnet.solve.wiring.network import Service, Wiring
from blastnet.solve.wiring.ways import Draws

_CELLS_AT_ONCE = 1_000_000
_WORK_A_DRAW, _WORK_A_LINK, _WORK_A_PAIR = 1.5, 2.0, 0.6


class Firing(NamedTuple):
    """`exposer` is a hole that exposes a link which would deliver first to a node, or else -1.

    Such a link is `cut` by its draw. `uncut` are the nodes' times without cut-offs.
    """

    live: Floats
    fires: Floats
    delivers: Floats
    exposer: Integers
    cut: Flags
    uncut: Floats
    costs: Floats


class Shot(Wiring):
    """`cut_slots` has for each link the slot that works if an exposure spares it. There are `draws` normal draws."""

    cut_slots: Integers
    draws = 0
    draws_of_elements: Mapping[Hashable, int] = {}

    @property
    def is_random(self) -> bool:
        return self.draws > 0

    @cached_property
    def places(self) -> Floats:
        """Not a number where a node has no position in metres."""
        nowhere = (np.nan, np.nan)
        return np.array([self.network.positions.get(name, nowhere) for name in self.names], dtype=float)

    def near(self, budget: Budget) -> tuple[Integers, Integers]:
        """Each link and hole that are within reach, in order of link."""
        if "_near" not in vars(self):
            cut_off = self.network.timing and self.network.timing.cut_off
            ends, holes = (self.places[self.tail], self.places[self.head]), self.places[self.targets]
            self._near = (np.zeros(0, int), np.zeros(0, int))
            if cut_off:
                self._near = geometry.within(
                    *ends, holes, cut_off.reach, geometry.MOST_PAIRS, ("reach", self.network.place), budget
                )
            self._near_from = np.searchsorted(self._near[0], np.arange(len(self.tail) + 1))
        return self._near

    def fire(self, works: Flags, random: Draws | None, budget: Budget) -> Firing:
        draws = random.rows(self.draws, self.draws_of_elements) if random and self.draws else None
        budget.spend(works.shape[1] * (_WORK_A_DRAW * self.draws + _WORK_A_LINK * len(self.tail)))
        starts, costs = self.usable(works, draws)
        in_hole, doomed = self.own.times(works, draws), ~works[self.cut_slots]
        uncut = self.routes.times(starts, costs, budget)
        live, cut = uncut.copy(), np.zeros(costs.shape, bool)
        fires = live[self.targets] + in_hole
        delivers, exposer = self._exposed(live, fires, costs, budget)
        states = np.flatnonzero(((exposer >= 0) & doomed).any(axis=0))
        while len(states):
            own, barred = costs.take(states, axis=1), (exposer.take(states, axis=1) >= 0) & doomed.take(states, axis=1)
            times = self.routes.times(starts.take(states, axis=1), np.where(barred, np.inf, own), budget)
            firing = times[self.targets] + in_hole.take(states, axis=1)
            delivering, exposing = self._exposed(times, firing, own, budget)
            cut[:, states], live[:, states], fires[:, states] = barred, times, firing
            delivers[:, states], exposer[:, states] = delivering, exposing
            states = states[(((exposing >= 0) & doomed.take(states, axis=1)) != barred).any(axis=0)]
        return Firing(live, fires, delivers, exposer, cut, uncut, costs)

    def evaluate(self, works: Flags, random: Draws | None, budget: Budget) -> Service:
        found = self.fire(works, random, budget)
        connected = (found.uncut[self.targets] < np.inf) & self.own.working(works)
        served, doubt = found.fires < np.inf, np.zeros(works.shape[1])
        if random:
            return Service(connected, served, works, doubt)
        carrying = self.deliveries(found.live, found.costs)[1] & ~found.cut
        # Where a cut has lost a node, it also matters that the node was connected.
        short = np.flatnonzero(((found.uncut < np.inf) != (found.live < np.inf)).any(axis=0))
        carrying[:, short] |= self.deliveries(found.uncut.take(short, axis=1), found.costs.take(short, axis=1))[1]
        looked = self.relied_on(carrying | found.cut, found.uncut < np.inf)
        links, states = _places(found.exposer >= 0)
        looked[self.cut_slots[links], states] = True
        if found.cut.any():
            links, states = _places(found.cut)
            cutting = np.zeros(served.shape, bool)
            cutting[found.exposer[links, states], states] = True
            slots, holes = self._own_slots
            looked[slots] |= cutting[holes]
        if self.is_random:
            doubt = np.array([self._doubt(found, state, works[:, [state]], budget) for state in range(len(doubt))])
        return Service(connected, served, looked, doubt)

    def deliveries(self, live: Floats, costs: Floats, slack: float = 0.0) -> tuple[Floats, Flags]:
        """When each link would deliver, and whether its far end goes live no sooner, or by no more than `slack`."""
        start, end = live[self.tail], live[self.head]
        both = np.flatnonzero(self.both_ways)
        start[both], end[both] = np.minimum(start[both], end[both]), np.maximum(start[both], end[both])
        delivers = np.add(start, costs, out=start)
        return delivers, (delivers <= (end + slack if slack else end)) & (delivers < np.inf)

    def holes_near(self, link: int, budget: Budget) -> Integers:
        return self.near(budget)[1][self._near_from[link] : self._near_from[link + 1]]

    def _earliest_near(self, fires: Floats, budget: Budget) -> Integers:
        """For each link, the hole within reach that is first by these times, or -1."""
        links, holes = self.near(budget)
        first = np.full(len(self.tail), -1)
        if len(links):
            times, some = fires[holes], np.flatnonzero(np.diff(self._near_from))
            least = np.repeat(np.minimum.reduceat(times, self._near_from[some]), np.diff(self._near_from)[some])
            at = np.flatnonzero(times == least)[::-1]
            first[links[at]] = holes[at]
        return first

    def _exposed(self, live: Floats, fires: Floats, costs: Floats, budget: Budget) -> tuple[Floats, Integers]:
        delivers, first = self.deliveries(live, costs)
        budget.spend(_WORK_A_LINK * costs.size + _WORK_A_PAIR * len(self.near(budget)[0]))
        # The soonest that any state fires a hole near a link clears most links at once, and names the likeliest hole.
        soonest = np.append(fires.min(axis=1), np.inf)
        likeliest = self._earliest_near(soonest, budget)
        links, states = _places(first & (delivers > soonest[likeliest, None] + SAME_TIME_MS))
        exposer = np.full(costs.shape, -1, np.int32)
        too_soon = delivers[links, states] - SAME_TIME_MS
        plain = fires[likeliest[links], states] < too_soon
        exposer[links[plain], states[plain]] = likeliest[links[plain]]
        links, states, too_soon = links[~plain], states[~plain], too_soon[~plain]
        sizes = np.diff(self._near_from)[links]
        step = max(1, _CELLS_AT_ONCE // sizes.max(initial=1))
        for start in range(0, len(links), step):
            budget.tick()
            part = slice(start, start + step)
            check = np.repeat(np.arange(len(sizes))[part], sizes[part])
            rank = np.arange(len(check)) - np.repeat(np.cumsum(sizes[part]) - sizes[part], sizes[part])
            holes = self._near[1][self._near_from[links[check]] + rank]
            budget.spend(3 * _WORK_A_PAIR * len(check))
            hit = fires[holes, states[check]] < too_soon[check]
            exposer[links[check[hit]], states[check[hit]]] = holes[hit]
        return delivers, exposer

    @cached_property
    def _own_slots(self) -> tuple[Integers, Integers]:
        found = [(slot, hole) for hole, ways in enumerate(self.own.things) for way in ways for slot in way.slots]
        slots, holes = np.array(list(dict.fromkeys(found)), dtype=int).reshape(-1, 2).T
        return slots, holes

    def _doubt(self, found: Firing, state: int, works: Flags, budget: Budget) -> float:
        """A bound on the chance that scatter exposes a link that carries the signal in this state."""
        if (found.exposer[:, state] >= 0).any():
            return 1.0
        spread = Spread(self, found.live[:, state], found.costs[:, state])
        return min(1.0, spread.other_routes() + spread.exposure(*self.near(budget), budget))


def _places(marked: Flags) -> tuple[Integers, Integers]:
    """As `nonzero`, which is several times slower in two dimensions."""
    return np.divmod(np.flatnonzero(marked), marked.shape[1])
