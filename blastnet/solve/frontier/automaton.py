"""Where boundary states lead. Transitions are worked out when first needed, and kept for moves that come again."""

from typing import NamedTuple

import numpy as np

from blastnet.solve.budget import Budget
from blastnet.solve.frontier.partitions import Partitions
from blastnet.solve.frontier.program import Move, Program, Roles
from blastnet.solve.frontier.reach import Reach
from blastnet.solve.frontier.space import Space, Words
from blastnet.solve.frontier.task import SINKS, UNKNOWN
from blastnet.solve.pair import Integers

_CHUNK = 16384
_WORTH_KEEPING = 3


class States(NamedTuple):
    """The numbers of a table's states in `space`, ascending, so the sinks come first."""

    space: Space
    numbers: Integers


class Fan(NamedTuple):
    """`places[b][i]` is the place in `states` that state i reaches on branch b."""

    states: States
    places: Integers


class Automaton:
    def __init__(self, program: Program) -> None:
        self.program = program
        self.encoding = Partitions(program) if program.task.undirected else Reach(program)
        self.worked_out = 0
        """States and pairs whose successors have been computed: the measure of effort."""
        self._shapes = [tuple(role for role in move.after if role) for move in program.moves]
        self.forget()

    def forget(self) -> None:
        self._spaces: dict[Roles, Space] = {}
        self._successors: dict[tuple[int, Space, bool], Integers] = {}
        self._last: dict[tuple[int, tuple[bool, ...], int], tuple[States, Fan] | None] = {}
        self.bytes = 0

    def empty(self) -> States:
        space = self._spaces.setdefault((), Space())
        number = space.number(np.zeros((1, self.encoding.packing.limbs), np.uint64))
        return States(space, np.append(np.arange(SINKS), number))

    def tallies(self, states: States) -> Integers:
        return np.array(self.encoding.packing.unpack(self._words(states))[0], int)

    def holds_goal(self, states: States, roles: Roles) -> Integers:
        return self.encoding.holds_goal(self._words(states), roles)

    def step(self, states: States, move: int, branches: tuple[bool, ...], exact: bool, budget: Budget) -> Fan:
        # In an exact pass along a regular network, a move meets the same few tables in turn; a sum tells them apart.
        key = move, branches, int(states.numbers.sum()) if exact else 0
        last = self._last.get(key)
        if last and _same(last[0], states):
            if last[0] is not states:
                self._last[key] = states, last[1]
            return last[1]
        self._keep_within(budget)
        space = self._space(move)
        reached = np.stack([self._successors_of(states, move, works, space, budget) for works in branches])
        fan = _placed(space, reached)
        if key not in self._last:
            self._last[key] = None
        elif self.program.uses[move] >= _WORTH_KEEPING:
            self.bytes += 2 * (fan.places.nbytes - (last[1].places.nbytes if last else 0))
            self._last[key] = states, fan
        return fan

    def join(self, first: States, second: States, pairs: tuple[Integers, Integers], move: int, budget: Budget) -> Fan:
        """`pairs` are places in the two tables."""
        self._keep_within(budget)
        space, described = self._space(move), self.program.moves[move]
        reached = np.empty(len(pairs[0]), np.intp)
        for start in range(0, len(reached), _CHUNK):
            part = slice(start, start + _CHUNK)
            words = [
                table.space.words.take(table.numbers[places[part]], axis=0)
                for table, places in zip((first, second), pairs, strict=True)
            ]
            reached[part] = self._numbered(space, *self.encoding.join(words[0], words[1], described), budget)
        return _placed(space, reached[None])

    def _successors_of(self, states: States, move: int, works: bool, space: Space, budget: Budget) -> Integers:
        described = self.program.moves[move]
        if self.program.uses[move] < _WORTH_KEEPING:
            computed = self._compute(states.space, states.numbers[SINKS:], described, works, space, budget)
            return np.concatenate([np.arange(SINKS), computed])
        known = self._successors.get((move, states.space, works), np.arange(SINKS, dtype=np.int32))
        if len(known) <= states.numbers[-1]:
            more = np.full(len(states.space.words) - len(known), -1, np.int32)
            self.bytes += more.nbytes
            known = self._successors[move, states.space, works] = np.concatenate([known, more])
        reached = known.take(states.numbers).astype(np.intp)
        if reached.min() < 0:
            missing = np.flatnonzero(reached < 0)
            numbers = states.numbers[missing]
            reached[missing] = known[numbers] = self._compute(states.space, numbers, described, works, space, budget)
        return reached

    def _compute(
        self, source: Space, numbers: Integers, move: Move, works: bool, to: Space, budget: Budget
    ) -> Integers:
        marks = move.goal is not None and self.program.task.rule.counts == "marked"
        if marks and not works:
            move = move._replace(goal=None)
        reached = np.empty(len(numbers), np.intp)
        for start in range(0, len(numbers), _CHUNK):
            words = source.words.take(numbers[start : start + _CHUNK], axis=0)
            successors, sinks = self.encoding.step(words, move, works)
            if marks and works:
                # A second mark has no true weight, and needs no state.
                sinks[self.encoding.holds_goal(words, move.before)] = UNKNOWN
            reached[start : start + _CHUNK] = self._numbered(to, successors, sinks, budget)
        return reached

    def _numbered(self, space: Space, words: Words, sinks: Integers, budget: Budget) -> Integers:
        budget.tick()
        before = space.bytes
        # A space that grows holds its old arrays and new ones of twice the size.
        budget.need(self.bytes + 2 * before)
        self.worked_out += len(words)
        undecided = np.flatnonzero(sinks < 0)
        sinks[undecided] = space.number(words if len(undecided) == len(words) else words.take(undecided, axis=0))
        self.bytes += space.bytes - before
        return sinks

    def _space(self, move: int) -> Space:
        shape = self._shapes[move]
        if shape not in self._spaces:
            self._spaces[shape] = Space()
        return self._spaces[shape]

    def _keep_within(self, budget: Budget) -> None:
        if self.bytes > budget.room / 4:
            self.forget()

    @staticmethod
    def _words(states: States) -> Words:
        return states.space.words.take(states.numbers[SINKS:], axis=0)


def _same(first: States, second: States) -> bool:
    return first is second or (
        first.space is second.space
        and len(first.numbers) == len(second.numbers)
        and bool((first.numbers == second.numbers).all())
    )


def _placed(space: Space, reached: Integers) -> Fan:
    if space.size > 64 * reached.size + 50_000:
        numbers = np.unique(np.append(reached, np.arange(SINKS)))
    else:
        seen = np.zeros(space.size, bool)
        seen[:SINKS] = seen[reached] = True
        numbers = np.flatnonzero(seen)
    space.scratch[numbers] = np.arange(len(numbers))
    return Fan(States(space, numbers), space.scratch.take(reached))
