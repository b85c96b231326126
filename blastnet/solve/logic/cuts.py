"""Minimal cut sets, by adaptive group testing.

State. Sets of groups of members, each of which fails the system when all its groups fail.

Step. Halve every group, and keep the sets that still fail it. A bit for each set tests thousands in one run of the
logic.

Worked case. Of four members in series with a parallel of the last two, the group {1, 2} fails the system and so does
{3, 4}. Halved, {1} and {2} still do, and are the cuts of one; {3} and {4} do not.
"""

from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np

from blastnet.model.items import Fixed
from blastnet.model.sentences import CopyNumber, Sentence, joined
from blastnet.model.walk import Recursion
from blastnet.solve.budget import Budget
from blastnet.solve.circuit.constants import ALWAYS_FAILS, NEVER_FAILS
from blastnet.solve.circuit.gates import (
    PERFECT,
    Accumulate,
    AllOf,
    AnyOf,
    Gate,
    Graph,
    Leaf,
    Named,
    is_element,
    mentions,
    under,
)
from blastnet.solve.logic.formula import Logic
from blastnet.solve.pair import Integers

_MOST_COPIES = 20_000
_BITS_AT_ONCE = 2**29


class Cuts(NamedTuple):
    """Each of `cuts` holds the cuts of one size, a row of member numbers for each.

    A member's source is its gate, or the figure of the loss that a failure in an `accumulating` may bring.
    """

    names: list[str]
    sources: list[int | Fixed]
    cuts: list[Integers]
    complete: bool


class _Members(Logic[int]):
    """Names each variable by the way to it. What is certain to fail or to work, by `needed`, is no variable."""

    def __init__(
        self, gates: Sequence[Gate], root: int, labels: Mapping[int, str], needed: Sequence[float], order: int
    ) -> None:
        every = under(gates, root)
        self.times = mentions(gates, every)
        holding: set[int] = set()
        sharing: set[int] = set()
        for index in every:
            gate = gates[index]
            inside = any(child in holding or is_element(gates[child]) for child, count in gate.inputs if count)
            if (is_element(gate) and self.times[index] > 1) or any(child in sharing for child, _ in gate.inputs):
                sharing.add(index)
            # An `accumulating` is one member, unless something in it also stands elsewhere.
            if isinstance(gate, Graph) or (index in sharing if isinstance(gate, Accumulate) else inside):
                holding.add(index)

        def atomic(index: int) -> bool:
            gate = gates[index]
            if isinstance(gate, Named):
                return (
                    _is_a_thing(gate)
                    and gate.kind != "member"
                    and index not in holding
                    and gate.inputs[0][0] != PERFECT
                )
            return isinstance(gate, Leaf | Accumulate) and index not in holding

        super().__init__(gates, atomic)
        self.labels, self.needed, self.order = labels, needed, order
        self.path: list[str] = []
        self.copy: CopyNumber | None = None
        self.complete = True

    def copies(self, gate: Gate, count: int) -> int:
        if isinstance(gate, AnyOf):
            return min(count, self.order + 1)
        if isinstance(gate, AllOf) and count > _MOST_COPIES:
            self.complete = False
            return _MOST_COPIES
        return count

    def variable(self, source: int | Fixed) -> int:
        certain = self.needed[source] == ALWAYS_FAILS if isinstance(source, int) else not source.works
        sure = self.needed[source] == NEVER_FAILS if isinstance(source, int) else not source.fails
        return self.false if certain else self.true if sure else super().variable(source)

    def member(self, child: int, copy: int, count: int) -> Recursion[list[int]]:
        self.copy = CopyNumber(copy + 1) if count > 1 else None
        return self.truths(child)

    def new_copy(self, index: int) -> Recursion[list[int]]:
        gate, outer = self.gates[index], self.path
        if isinstance(gate, Named) and _is_a_thing(gate):
            alone = gate.kind == "element" or (gate.kind != "member" and self.times[index] == 1)
            name = self.labels.get(index, gate.name) if alone else gate.name
            if self.copy and gate.kind == "member":
                name = Sentence(name, self.copy)
            self.path = [name] if alone else [*outer[-20:], name]
        truths = yield from super().new_copy(index)
        self.path = outer
        return truths


def _is_a_thing(gate: Named) -> bool:
    """A part is only a kind of thing, and an element with no name is a valve segment, which is known by its pipes."""
    return gate.kind != "part" and bool(gate.name)


def minimal_cuts(
    gates: Sequence[Gate], root: int, labels: Mapping[int, str], needed: Sequence[float], order: int, budget: Budget
) -> Cuts:
    """`gates` have a named gate for each link, node and member; `labels` are the names that reports give them."""
    logic = _Members(gates, root, labels, needed, order)
    names: list[str] = []
    sources: list[int | Fixed] = []

    losses: Counter[str] = Counter()

    def note(source: int | Fixed) -> int:
        name = logic.path[0] if len(logic.path) == 1 else joined("/", logic.path) or "system"
        if isinstance(source, Fixed):
            losses[name] += 1
            name += f"/loss {losses[name]}" if losses[name] > 1 else "/loss"
        names.append(name)
        sources.append(source)
        return 1

    if not logic.run(root, note, 1, budget)[0]:
        return Cuts(names, sources, [np.zeros((1, 0), int)], True)
    search = _Search(logic, root, len(names), budget)
    found: list[Integers] = []
    members = np.arange(len(names))
    for size in range(1, min(order, len(names)) + 1):
        cuts = search.failing_sets(members, size)
        for smaller in found[1:]:
            cuts = _without_supersets(cuts, smaller)
        found.append(cuts)
        if size == 1:
            members = np.setdiff1d(members, cuts)
    return Cuts(names, sources, found, logic.complete)


def single_effects(
    gates: Sequence[Gate], root: int, needed: Sequence[float], members: Sequence[int], count: int, budget: Budget
) -> Integers:
    """Which of the root's columns fail, for each of some of the `count` members of `minimal_cuts` failing alone."""
    width = -(-len(members) // 8)
    budget.need(4 * width * count)
    true = (1 << 8 * width) - 1
    failing = {member: true ^ 1 << test for test, member in enumerate(members)}
    numbers = iter(range(count))
    truths = _Members(gates, root, {}, needed, 1).run(root, lambda _: failing.get(next(numbers), true), true, budget)
    budget.need(16 * width * len(truths))
    packed = np.frombuffer(b"".join(truth.to_bytes(width, "little") for truth in truths), np.uint8)
    return np.unpackbits(~packed.reshape(-1, width), axis=1, bitorder="little").T[: len(members)]


class _Search:
    def __init__(self, logic: _Members, root: int, count: int, budget: Budget) -> None:
        self.logic, self.root, self.count, self.budget = logic, root, count, budget

    def failing_sets(self, members: Integers, size: int) -> Integers:
        """Every set of `size` of the members whose failure fails the system."""
        groups = np.zeros((1, size), np.int32)
        level = len(members).bit_length()
        while level and len(groups):
            # A test of a few sets costs as much as one of thousands, so halve until there are that many.
            first = level
            while level and (level == first or len(groups) << size < 20_000):
                level -= 1
                groups = self._halved(groups, len(members), level)
            groups = groups[self._fails(groups, members, level)]
        return members[groups] if len(members) else groups[:0]

    def _halved(self, groups: Integers, count: int, level: int) -> Integers:
        """Ascending rows of groups of 2^level members; a group stands in a row at most once for each of its members."""
        size = groups.shape[1]
        self.budget.need(24 * groups.size << size)
        for column in range(size):
            groups = np.repeat(groups, 2, axis=0)
            groups[:, column] = 2 * groups[:, column] + np.arange(len(groups)) % 2
            fits = groups[:, column].astype(int) << level < count
            if column:
                fits &= groups[:, column] >= groups[:, column - 1]
            if column >> level:
                fits &= groups[:, column] != groups[:, column - (1 << level)]
            groups = groups[fits]
        return groups

    def _fails(self, groups: Integers, members: Integers, level: int) -> Integers:
        group_of = np.full(self.count, -1)
        group_of[members] = np.arange(len(members)) >> level
        step = max(1024, int(min(_BITS_AT_ONCE, self.budget.room / 2)) // self.count)
        verdicts = [np.zeros(0, bool)]
        for start in range(0, len(groups), step):
            self.budget.tick("Finding cut sets", start / len(groups))
            rows = groups[start : start + step]
            width, tests = -(-len(rows) // 8), np.arange(len(rows))
            bits = np.zeros((int(group_of.max()) + 2, width), np.uint8)
            for column in rows.T:
                np.bitwise_or.at(bits, (column, tests >> 3), (1 << (tests & 7)).astype(np.uint8))
            works = [int.from_bytes(row.data, "little") for row in ~bits]
            supply = iter(group_of.tolist())
            (truth,) = self.logic.run(self.root, lambda _: works[next(supply)], works[-1], self.budget)  # noqa: B023
            held = np.unpackbits(np.frombuffer(truth.to_bytes(width, "little"), np.uint8), bitorder="little")
            verdicts.append(held[: len(rows)] == 0)
        return np.concatenate(verdicts)


def _without_supersets(cuts: Integers, smaller: Integers) -> Integers:
    def keys(rows: Integers) -> Integers:
        return np.ascontiguousarray(rows, np.int32).view(f"V{4 * rows.shape[1]}").ravel()

    for columns in combinations(range(cuts.shape[1]), smaller.shape[1]) if len(smaller) else ():
        cuts = cuts[~np.isin(keys(cuts[:, columns]), keys(smaller))]
    return cuts
