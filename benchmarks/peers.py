"""python -m benchmarks.peers SOLVER ROWS HOLES Q prints a lattice's reliability, as another tool finds it."""

import sys
from typing import Any

from benchmarks.cases import grid_edges


def graphillion_one_way(edges: list[tuple[int, int]], last: int, q: float) -> Any:
    from graphillion import DiGraphSet

    DiGraphSet.set_universe(edges, traversal="as-is")
    working = DiGraphSet({}).supergraphs(DiGraphSet.directed_st_paths(0, last, False))
    return working.probability(dict.fromkeys(edges, 1 - q))


def graphillion_corners(edges: list[tuple[int, int]], last: int, q: float) -> Any:
    return _graphillion(edges, [0, last], q)


def graphillion_every_node(edges: list[tuple[int, int]], last: int, q: float) -> Any:
    return _graphillion(edges, list(range(last + 1)), q)


def repyability_corners(edges: list[tuple[int, int]], last: int, q: float) -> Any:
    from repyability import network

    network.MAX_STATES = 10**9
    return network.Network({f"{a}-{b}": (a, b, q) for a, b in edges}, 0, last).sf()


def _graphillion(edges: list[tuple[int, int]], terminals: list[int], q: float) -> Any:
    from graphillion import GraphSet

    GraphSet.set_universe(edges, traversal="bfs")
    return GraphSet.reliability(dict.fromkeys(edges, 1 - q), terminals)


if __name__ == "__main__":
    solver, rows, holes, fails = sys.argv[1:]
    print(float(globals()[solver](grid_edges(int(rows), int(holes)), int(rows) * int(holes) - 1, float(fails))))
