"""A meshed network by stress majorization (Gansner, Koren and North), started from pivot MDS (Brandes and Pich).

Each step moves every node to where the others would have it: as far from each as there are links between them. It is
done here because a layout program's one long call can be stopped neither by a time limit nor by Ctrl-C.
"""

import math

import networkx
import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from blastnet.model.limits import checkpoint
from blastnet.solve.pair import Floats

_MOST_PAIRS, _FEWEST_PIVOTS, _MOST_STEPS, _MOST_WORK = 300_000, 20, 300, 2e7
_GOLDEN_ANGLE = 2.4


def aside(turn: int) -> Floats:
    """Directions a golden angle apart, so that no two coincide."""
    return np.array([math.cos(_GOLDEN_ANGLE * turn + 1), math.sin(_GOLDEN_ANGLE * turn + 1)])


def stress_layout(graph: "networkx.Graph[int]") -> Floats:
    """Positions for a connected graph whose nodes are 0 to n - 1, with links about 1 long.

    In a large graph, distances are kept only to some nodes, the pivots.
    """
    count = len(graph)
    pivots, apart = _pivots(graph, min(count, max(_FEWEST_PIVOTS, _MOST_PAIRS // count)))
    ends = np.array(graph.edges).reshape(-1, 2)
    points = _scaled_projection(apart) + 0.05 * np.array([aside(node) for node in range(count)])
    at = points[:, 0] + 1j * points[:, 1]
    at /= np.abs(at[ends[:, 0]] - at[ends[:, 1]]).mean()
    weights = np.divide(1, apart**2, out=np.zeros_like(apart), where=apart > 1)
    weights *= np.minimum(count / len(pivots), apart)
    tails, heads = np.concatenate([ends, ends[:, ::-1]]).T
    total = weights.sum(axis=1) + np.bincount(tails, minlength=count)
    for _ in range(min(_MOST_STEPS, math.ceil(_MOST_WORK / (apart.size + len(tails))))):
        checkpoint()
        wanted = (weights * (at[pivots] + apart * _unit(at[:, None] - at[pivots]))).sum(axis=1)
        np.add.at(wanted, tails, at[heads] + _unit(at[tails] - at[heads]))
        at += 0.9 * (wanted / total - at)
    return np.column_stack([at.real, at.imag])


def _unit(steps: np.ndarray) -> np.ndarray:
    return np.asarray(steps / np.maximum(np.abs(steps), 1e-9))


def _pivots(graph: "networkx.Graph[int]", count: int) -> tuple[list[int], Floats]:
    """Nodes that are spread out, each the farthest from those before it; and every node's distance from each."""
    tails, heads = np.array(graph.edges, np.int32).T
    links = csr_array((np.ones(2 * len(tails)), (np.r_[tails, heads], np.r_[heads, tails])), (len(graph), len(graph)))
    pivots, columns, nearest = [], [], np.full(len(graph), np.inf)
    for _ in range(count):
        checkpoint()
        pivots.append(int(nearest.argmax()))
        columns.append(dijkstra(links, indices=pivots[-1:])[0])
        nearest = np.minimum(nearest, columns[-1])
    return pivots, np.column_stack(columns)


def _scaled_projection(apart: Floats) -> Floats:
    squares = apart[:, :50] ** 2
    centred = squares - squares.mean(axis=0) - squares.mean(axis=1)[:, None] + squares.mean()
    sizes, axes = np.linalg.eigh(centred.T @ centred)
    points = centred @ axes[:, :-3:-1] / np.maximum(sizes[:-3:-1], 1e-9) ** 0.25
    return np.asarray(points * np.where(points[0] > 0, -1, 1))
