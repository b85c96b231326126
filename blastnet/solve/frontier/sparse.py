"""Networks without loops that are too wide for a dense vector: only the likely sets of live boundary nodes are kept.

A set is a word, and the node that leaves the boundary soonest has the lowest bit. The words are kept sorted, so those
that merge when a node leaves lie side by side, and nothing needs a hash table. This is the transfer-matrix
method with pruning.

Step. Each word splits into one with the next node dead and one with it live; the bits of nodes that nothing more reads
are shifted out, equal words merge, and those under the threshold are dropped.

Worked case. Words 0 and 1, at 0.1 and 0.9, say whether a is live. A link a->b with q = 0.1 releases a, and leaves the
words 0 and 1 for b, at 0.19 and 0.81.
"""

from bisect import bisect
from typing import NamedTuple

import numpy as np

from blastnet.solve.budget import Budget
from blastnet.solve.frontier.feeding import Node, each_forced, nodes_of, with_certain
from blastnet.solve.frontier.order import Order
from blastnet.solve.frontier.passes import OverAllowance
from blastnet.solve.frontier.replay import replayed
from blastnet.solve.frontier.task import SINKS, UNKNOWN
from blastnet.solve.pair import Floats, Integers, Pair, scatter

_WORD_BITS = 62
_MOST_TAILS = 10
_WORK_A_WORD, _WORK_A_NODE = 5, 8000
_DEAD, _LIVE, _DECIDED = range(3)


class _Step(NamedTuple):
    """`reads` are the bits of the node's tails, and `bit` is its own once the released ones are gone."""

    node: Node
    reads: list[int]
    bit: int


class _Vector(NamedTuple):
    """`weights` are (batch, word), and `sunk` is (sink, batch)."""

    words: Integers
    weights: Floats
    sunk: Floats


class _Record(NamedTuple):
    """Word i reads `patterns[i]` and falls into `merged[i]`; `kept` picks from the dead and then the live branches."""

    node: Node
    weights: Floats
    sunk: Floats
    patterns: Integers
    merged: Integers
    kept: Integers


class Sparse:
    """For rules that one goal decides, and for each goal's own figure."""

    def __init__(self, order: Order) -> None:
        self.counts, self.goal_count = order.task.rule.counts, len(order.task.goals)
        self.decided, self.undecided = order.task.rule.ends
        nodes = nodes_of(order)
        leaves_at = {tail: place for place, node in enumerate(nodes) for tail in node.released}
        boundary: list[int] = []
        self.steps, self.fits = [], True
        for node in nodes:
            reads = [boundary.index(tail) for tail in node.tails]
            del boundary[: len(node.released)]
            bit = bisect(boundary, leaves_at.get(node.node, 0), key=leaves_at.__getitem__)
            if node.stays:
                boundary.insert(bit, node.node)
            self.steps.append(_Step(node, reads, bit))
            if len(boundary) > _WORD_BITS or len(reads) > _MOST_TAILS:
                self.fits = False
                break

    def solve(self, chances: Pair, threshold: float, allowance: float, budget: Budget) -> Floats:
        """The outcomes as (sink, batch), or if marked, those of each goal's node as (sink, batch, goal)."""
        chances, words_followed = with_certain(chances), 0
        vector, started = self._start(chances), budget.work
        marked = np.zeros((SINKS, chances.works.shape[1], self.goal_count))
        for done, step in enumerate(self.steps):
            budget.keep_pace("Solving the network", done / len(self.steps), started)
            budget.need(100 * vector.weights.size)
            budget.spend(_WORK_A_WORD * vector.weights.size + _WORK_A_NODE)
            words_followed += len(vector.words)
            if words_followed > allowance:
                raise OverAllowance
            table = self._table(step.node, chances)
            vector, record = self._advance(vector, step, table, threshold)
            if self.counts == "marked" and step.node.goals:
                masses = (table * scatter(record.patterns, record.weights, table.shape[-1])).sum(axis=-1)
                for goal, _ in step.node.goals:
                    marked[:, :, goal] = masses[_LIVE], masses[_DEAD], record.sunk[UNKNOWN]
        return marked if self.counts == "marked" else self._outcomes(vector)

    def forced(self, chances: Pair, threshold: float, budget: Budget) -> Floats:
        """The outcomes as (sink, variable, works or fails, batch)."""
        count, columns = chances.works.shape
        chances = with_certain(chances)
        last, records = replayed(
            self._start(chances),
            self.steps,
            lambda vector, step: self._advance(vector, step, self._table(step.node, chances), threshold),
            budget,
        )
        found = np.tile(self._outcomes(last)[:, None, None], (1, count, 2, 1))
        later = np.zeros((SINKS, *last.weights.shape))
        later[self.undecided] = 1
        for record in records:
            variables, (node,), cases = each_forced([record.node], chances)
            tables = self._table(node, cases)
            sets = int(record.merged[-1]) + 1 if len(record.merged) else 0
            branches = np.zeros((SINKS, columns, (1 + node.stays) * sets))
            branches[UNKNOWN] = 1
            branches[..., record.kept] = later
            reached = [branches[..., at : at + sets].take(record.merged, axis=-1) for at in (0, node.stays * sets)]
            size = tables.shape[-1]
            gains = np.zeros((3, SINKS, columns, size))
            gains[:_DECIDED] = [scatter(record.patterns, one * record.weights, size) for one in reached]
            gains[_DECIDED, self.decided] = scatter(record.patterns, record.weights, size)
            outcomes = np.einsum("rcbp,rsbp->scb", tables[:, :-1], gains) + record.sunk[:, None]
            found[:, variables] = outcomes.reshape(SINKS, -1, 2, columns)
            shares = tables[:, -1].take(record.patterns, axis=-1)
            later = reached[_DEAD] * shares[_DEAD] + reached[_LIVE] * shares[_LIVE]
            later[self.decided] += shares[_DECIDED]
        return found

    @staticmethod
    def _start(chances: Pair) -> _Vector:
        columns = chances.works.shape[1]
        return _Vector(np.zeros(1, np.int64), np.ones((columns, 1)), np.zeros((SINKS, columns)))

    def _outcomes(self, last: _Vector) -> Floats:
        outcomes = last.sunk.copy()
        outcomes[self.undecided] += last.weights.sum(axis=1)
        return outcomes

    def _table(self, node: Node, chances: Pair) -> Floats:
        """That the node is dead, is live, or decides the rule, as (those three, batch..., pattern of live tails)."""
        tails = node.tails
        patterns = np.arange(2 ** len(tails))
        table = np.zeros((3, *chances.works.shape[1:], len(patterns)))
        table[_DEAD] = 1
        for tail, variable in node.feeds:
            lit = patterns >> tails.index(tail) & 1 if tail else 1
            table[_LIVE] += table[_DEAD] * chances.works[variable][..., None] * lit
            table[_DEAD] *= np.where(lit, chances.fails[variable][..., None], 1)
        for _, variable in node.goals if self.counts != "marked" else ():
            goes_on, decides = chances.at(variable) if self.counts == "lost" else chances.at(variable).swapped()
            table[_DECIDED] += table[_LIVE] * decides[..., None]
            table[_LIVE] *= goes_on[..., None]
            if self.counts == "lost":
                table[_DECIDED] += table[_DEAD]
                table[_DEAD] = 0
        return table

    def _advance(self, vector: _Vector, step: _Step, table: Floats, threshold: float) -> tuple[_Vector, _Record]:
        (words, weights, _), node, sunk = vector, step.node, vector.sunk.copy()
        patterns = np.zeros(len(words), np.intp)
        for place, bit in enumerate(step.reads):
            patterns |= (words >> bit & 1) << place
        if node.goals:
            sunk[self.decided] += (table[_DECIDED].take(patterns, axis=-1) * weights).sum(axis=1)
        words = words >> len(node.released)
        fresh = np.ones(len(words), bool)
        np.not_equal(words[1:], words[:-1], out=fresh[1:])
        words, merged = words[fresh], fresh.cumsum() - 1
        branches = table[:_DECIDED] if node.stays else [table[_DEAD] + table[_LIVE]]
        flows = np.hstack(
            [scatter(merged, branch.take(patterns, axis=-1) * weights, len(words)) for branch in branches]
        )
        at_top = not (node.stays and len(words) and words[-1] >> step.bit)
        if node.stays:
            words = words if at_top else words + (words >> step.bit << step.bit)
            words = np.concatenate([words, words | 1 << step.bit])
        likely = (flows > threshold * flows.sum(axis=1, keepdims=True)).any(axis=0)
        sunk[UNKNOWN] += flows.compress(~likely, axis=1).sum(axis=1)
        kept = np.flatnonzero(likely)
        if not at_top:
            kept = kept.take(words.take(kept).argsort(kind="stable"))
        record = _Record(node, weights, vector.sunk, patterns, merged, kept)
        return _Vector(words.take(kept), flows.take(kept, axis=1), sunk), record
