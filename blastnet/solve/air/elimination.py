"""A linear network of conductances, solved for many states at once: Kron reduction, by multiple minimum degree.

State. The conductance of each edge, and for each node its conductance to the ground and the flow put into it.

Step. Take nodes of low degree, no two of them neighbours. Each is replaced by edges between its neighbours (the
star-mesh transform), and hands them shares of its ground and its flow. A pivot is a sum of conductances, never a
difference, so a closed valve beside a wide pipe loses no digits.

Worked case. A node with edges of 1 to a and of 3 to b, and a flow of 4, has the pivot 4. It leaves an edge of 3/4
between them, and flows of 1 and 3. Its own potential is then (4 + a + 3 b)/4.
"""

from itertools import combinations
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from blastnet.solve.budget import Budget
from blastnet.solve.pair import Floats, Integers


class Summing:
    """Adds rows into the `places` that they name, which may repeat."""

    def __init__(self, places: Integers | list[int]) -> None:
        self.places, rows = np.unique(np.array(places, dtype=int), return_inverse=True)
        weights = np.ones(len(rows))
        self._matrix = csr_array((weights, (rows, np.arange(len(rows)))), shape=(len(self.places), len(rows)))

    def add(self, totals: Floats, rows: Floats) -> None:
        if len(rows):
            totals[self.places] += self._matrix @ rows


class _Round(NamedTuple):
    """Spoke i is the edge `edges[i]`, from `pivots[hubs[i]]` to `rims[i]`. Two spokes of one hub make a `mesh` edge."""

    pivots: Integers
    hubs: Integers
    rims: Integers
    edges: Integers
    pairs: Integers
    to_hubs: Summing
    to_rims: Summing
    mesh: Summing


class Elimination:
    def __init__(self, size: int, tails: Integers, heads: Integers, budget: Budget) -> None:
        near: dict[int, dict[int, int]] = {node: {} for node in range(size)}
        self.edges = 1
        """Edge 0 takes the links from a node to itself, and is never read."""

        def edge(one: int, other: int) -> int:
            if one != other and other not in near[one]:
                near[one][other] = near[other][one] = self.edges
                self.edges += 1
            return near[one].get(other, 0)

        self._of_links = Summing([edge(*ends) for ends in zip(tails.tolist(), heads.tolist(), strict=True)])
        self.rounds: list[_Round] = []
        self.work = float(size)
        while near:
            budget.tick()
            most = max(2, min(map(len, near.values())) + 1)
            pivots: list[int] = []
            spokes: list[tuple[int, int, int]] = []
            pairs: list[tuple[int, int, int]] = []
            touched: set[int] = set()
            for node in sorted((one for one in near if len(near[one]) <= most), key=lambda one: len(near[one])):
                if node in touched:
                    continue
                first, others = len(spokes), near.pop(node)
                spokes += [(len(pivots), other, own) for other, own in others.items()]
                pivots.append(node)
                touched.update(others)
                for other in others:
                    del near[other][node]
                places = combinations(range(first, len(spokes)), 2)
                pairs += [(spot, two, edge(spokes[spot][1], spokes[two][1])) for spot, two in places]
            (hubs, rims, edges), meshed = (np.array(rows, dtype=int).reshape(-1, 3).T for rows in (spokes, pairs))
            sums = Summing(hubs), Summing(rims), Summing(meshed[2])
            self.rounds.append(_Round(np.array(pivots), hubs, rims, edges, meshed[:2], *sums))
            self.work += 2 * len(spokes) + len(pairs) / 2
            budget.need(60 * self.work)

    def solve(self, conductances: Floats, grounds: Floats, flows: Floats) -> Floats:
        """The potentials, given a row for each link and each node. Every part of the network must have some ground."""
        weights = np.zeros((self.edges, flows.shape[1]))
        self._of_links.add(weights, conductances)
        grounds, flows, kept = grounds.copy(), flows.copy(), []
        for step in self.rounds:
            spokes, own = weights[step.edges], grounds[step.pivots]
            pivots = own.copy()
            step.to_hubs.add(pivots, spokes)
            shares = spokes / pivots[step.hubs]
            step.to_rims.add(grounds, shares * own[step.hubs])
            step.to_rims.add(flows, shares * flows[step.pivots[step.hubs]])
            step.mesh.add(weights, shares[step.pairs[0]] * spokes[step.pairs[1]])
            kept.append((pivots, shares))
        for step, (pivots, shares) in zip(reversed(self.rounds), reversed(kept), strict=True):
            found = flows[step.pivots] / pivots
            step.to_hubs.add(found, shares * flows[step.rims])
            flows[step.pivots] = found
        return flows
