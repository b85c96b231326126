"""The likeliest ways in which a network's links and nodes fail, and the nodes that each leaves dead.

They only rank candidates; no figure that is reported comes from them. A *unit* fails as one: a link, a node, a segment
between valves, or an element that several links need. Every single unit is tried. Larger cuts are found by failing
many units at random, far more often than they really fail, and reading off the boundary of each dead stretch; a cut
then gets its true weight, the product of its units' chances. All states are followed at once, a bit for each.
"""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from blastnet.model.limits import checkpoint
from blastnet.solve.budget import Budget

Mask: TypeAlias = NDArray[np.bool_]

_TRIALS = 192
_MOST_DEAD_NODES_READ = 12_000
"""For each rate of random failure."""
_THINNING = 2.5
_MOST_CUTS, _MOST_DEAD_NODES_KEPT = 2500, 60_000
WORK_AN_ARC = 30


class Unit(NamedTuple):
    fails: float
    links: tuple[int, ...] = ()
    nodes: tuple[int, ...] = ()


class State(NamedTuple):
    """`starved` nodes count as dead although they are connected."""

    weight: float
    links: frozenset[int]
    nodes: frozenset[int]
    starved: tuple[int, ...] = ()


class Wiring:
    """Numbered nodes and links. It is quickest where the nodes are numbered as the signal reaches them."""

    def __init__(self, size: int, sources: Sequence[int], links: Sequence[tuple[int, int, bool]]) -> None:
        self.size, self.sources, self.links = size, sources, links
        self.onward: list[list[tuple[int, int]]] = [[] for _ in range(size)]
        self.feeding: list[list[tuple[int, int]]] = [[] for _ in range(size)]
        for number, (tail, head, both_ways) in enumerate(links):
            for start, end in ((tail, head), (head, tail))[: 1 + both_ways]:
                self.onward[start].append((end, number))
                self.feeding[end].append((start, number))

    def live(self, states: Sequence[State], budget: Budget) -> Mask:
        """By state and node."""
        budget.need(3 * len(states) * self.size)
        everywhere = (1 << len(states)) - 1
        link_works, node_works = [everywhere] * len(self.links), [everywhere] * self.size
        for place, state in enumerate(states):
            for failed, works in ((state.links, link_works), (state.nodes, node_works)):
                for number in failed:
                    works[number] ^= 1 << place
        reached = [0] * self.size
        for source in self.sources:
            reached[source] = node_works[source]
        order, changed = range(self.size), True
        while changed:
            budget.tick()
            budget.spend(WORK_AN_ARC * 2 * len(self.links))
            changed = False
            for node in order:
                bits = reached[node]
                for tail, link in self.feeding[node]:
                    bits |= reached[tail] & link_works[link]
                if (bits := bits & node_works[node]) != reached[node]:
                    reached[node], changed = bits, True
            order = order[::-1]
        width = len(states) // 8 + 1
        packed = np.frombuffer(b"".join(bits.to_bytes(width, "little") for bits in reached), np.uint8)
        live = np.unpackbits(packed.reshape(-1, width).T, axis=0, count=len(states), bitorder="little").view(bool)
        for place, state in enumerate(states):
            if state.starved:
                live[place, list(state.starved)] = False
        return np.ascontiguousarray(live)


class Failures:
    """`singles` are the intact network, and the states in which one unit loses targets.

    With `whole`, losses in different places add up to a failure, so a state is not split into its dead stretches.
    """

    def __init__(self, wiring: Wiring, units: Sequence[Unit], targets: Mask, whole: bool, budget: Budget) -> None:
        self.wiring, self.targets, self.whole, self.budget = wiring, targets, whole, budget
        self._certain = [unit for unit in units if unit.fails >= 1]
        uncertain = [unit for unit in units if 0 < unit.fails < 1]
        tried = [self._state(()), *(self._state([unit]) for unit in uncertain)]
        live = wiring.live(tried, budget)
        self._intact = live[0].copy()
        harmful = (self._intact & targets & ~live[1:]).any(axis=1).tolist()
        self.singles = [tried[0], *(one for one, harms in zip(tried[1:], harmful, strict=True) if harms)]
        self._spare = [unit for unit, harms in zip(uncertain, harmful, strict=True) if whole or not harms]

    @property
    def most_in_larger(self) -> float:
        """A bound on the chance of all the larger cuts together."""
        return math.fsum(unit.fails for unit in self._spare) ** 2 / 2

    def larger(self) -> list[State]:
        """Cuts of two or more units, likeliest first."""
        wiring, spare, budget = self.wiring, self._spare, self.budget
        cuts: dict[frozenset[int], None] = {}
        random, rate = np.random.default_rng(0), 0.5
        while rate * len(spare) >= 1:
            trials = [np.flatnonzero(row).tolist() for row in random.random((_TRIALS, len(spare))) < rate]
            live = wiring.live([self._state([spare[number] for number in failed]) for failed in trials], budget)
            lost = self._intact & self.targets & ~live
            cuts |= dict.fromkeys(_cuts(wiring, spare, trials, lost, live, self.whole, budget))
            rate /= _THINNING
        states = (self._state([spare[number] for number in sorted(cut)]) for cut in cuts if len(cut) > 1)
        likeliest = sorted(states, key=lambda one: -one.weight)[:_MOST_CUTS]
        dead = (~wiring.live(likeliest, budget)).sum(axis=1).cumsum()
        return likeliest[: np.searchsorted(dead, _MOST_DEAD_NODES_KEPT) + 1]

    def _state(self, failed: Sequence[Unit]) -> State:
        every = (*self._certain, *failed)
        links, nodes = (n for unit in every for n in unit.links), (n for unit in every for n in unit.nodes)
        return State(math.prod(unit.fails for unit in failed), frozenset(links), frozenset(nodes))


def _cuts(
    wiring: Wiring,
    units: Sequence[Unit],
    trials: Sequence[Sequence[int]],
    lost: Mask,
    live: Mask,
    whole: bool,
    budget: Budget,
) -> Iterator[frozenset[int]]:
    """In each trial, for each stretch of dead nodes that lead to a target, the failed units that keep it dead."""
    read = 0
    for failed, targets, reached in zip(trials, lost, live, strict=True):
        starts = np.flatnonzero(targets).tolist()
        by_link = {link: number for number in failed for link in units[number].links} if starts else {}
        by_node = {node: number for number in failed for node in units[number].nodes} if starts else {}
        seen: set[int] = set()
        for group in [starts] if whole else ([start] for start in starts if start not in seen):
            cut, stretch, inside = set(), list(group), set(group)
            for node in stretch:
                if node in by_node:
                    cut.add(by_node[node])
                    continue
                for tail, link in wiring.feeding[node]:
                    if link not in by_link and tail not in inside and not reached[tail]:
                        inside.add(tail)
                        stretch.append(tail)
            for node in stretch:
                if node not in by_node:
                    cut.update(by_link[n] for tail, n in wiring.feeding[node] if n in by_link and tail not in inside)
            seen |= inside
            read += len(stretch)
            budget.spend(8 * WORK_AN_ARC * len(stretch))
            yield frozenset(cut)
        checkpoint()
        if read > _MOST_DEAD_NODES_READ:
            return
