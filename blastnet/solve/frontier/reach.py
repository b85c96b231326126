"""States of a network with one-way links: who reaches whom along the boundary.

Each node that still has arcs to follow holds a mask of the boundary nodes that reach it and can still be fed, or just
the supply's bit once it is live. Goals that are not yet decided hold such masks too, above their count. Where nodes are
taken after their feeders, this is no more than the set of live nodes.
"""

from collections import defaultdict

import numpy as np

from blastnet.solve.frontier.program import EMITS, RECEIVES, Move, Program, Roles
from blastnet.solve.frontier.space import Packing, Words
from blastnet.solve.pair import Integers


class Reach:
    def __init__(self, program: Program) -> None:
        self.rule = program.task.rule
        self.shift = self.rule.cap.bit_length()
        self.live = 1 << self.shift
        most = max((len(self._bits(move)) for move in program.moves), default=0)
        self.packing = Packing(self.shift + 1 + most)

    def step(self, words: Words, move: Move, works: bool) -> tuple[Words, Integers]:
        """Where each state leads when the move's variable works, or fails; and its sink, or -1."""
        bits = self._bits(move)
        tally, nodes, goals = self._spread(words, move.before, bits)
        added = [nodes[slot] | 1 for slot in move.required]
        allowed = np.full(len(words), works)
        for guard in move.guards:
            allowed &= nodes[guard] == self.live
        if move.goal is not None:
            added.append(nodes[move.goal] * allowed | 1)
        masks = np.vstack([nodes, goals, *added])
        for tail, head in move.arcs if works else ():
            masks |= (masks >> bits[head] & 1) * (masks[tail] * allowed)
        return self._gather(masks, move.after, bits, tally)

    def join(self, words: Words, other_words: Words, move: Move) -> tuple[Words, Integers]:
        assert move.other is not None
        bits = self._bits(move)
        tally, nodes, goals = self._spread(words, move.before, bits)
        other_tally, other_nodes, other_goals = self._spread(other_words, move.other, bits)
        masks = np.vstack([nodes | other_nodes, goals, other_goals])
        for slot, bit in bits.items():
            if move.before[slot - 1] and move.other[slot - 1]:
                masks |= (masks >> bit & 1) * masks[slot]
        return self._gather(masks, move.after, bits, tally + other_tally)

    def holds_goal(self, words: Words, roles: Roles) -> Integers:
        emitters = sum(bool(role & EMITS) for role in roles)
        return (self.packing.unpack(words)[1 + emitters :] != 0).any(axis=0)  # type: ignore[no-any-return]

    def _bits(self, move: Move) -> dict[int, int]:
        """The bit of each slot that can be fed during the move."""
        if move.other is None:
            fed = [not role or role & RECEIVES for role in move.before]
        else:
            fed = [(role | other) & RECEIVES for role, other in zip(move.before, move.other, strict=True)]
        return self._numbered(fed)

    def _numbered(self, fed: list[int]) -> dict[int, int]:
        slots = [slot for slot, receives in enumerate(fed, 1) if receives]
        return {slot: bit for bit, slot in enumerate(slots, self.shift + 1)}

    def _renumbered(self, masks: Integers, old: dict[int, int], new: dict[int, int]) -> Integers:
        runs: dict[int, int] = defaultdict(int, {0: 2 * self.live - 1})
        for slot in old.keys() & new.keys():
            runs[new[slot] - old[slot]] |= 1 << old[slot]
        moved = masks & runs.pop(0)
        for offset, run in runs.items():
            moved |= (masks & run) << offset if offset > 0 else (masks & run) >> -offset
        return moved

    def _spread(self, words: Words, roles: Roles, bits: dict[int, int]) -> tuple[Integers, Integers, Integers]:
        fields = self.packing.unpack(words)
        masks = self._renumbered(fields[1:], self._numbered([role & RECEIVES for role in roles]), bits)
        emitters = [slot for slot, role in enumerate(roles, 1) if role & EMITS]
        nodes = np.zeros((len(roles) + 1, len(words)), fields.dtype)
        nodes[0] = self.live
        nodes[emitters] = masks[: len(emitters)]
        for slot, bit in bits.items():
            if not roles[slot - 1]:
                nodes[slot] = 1 << bit
        goals = masks[len(emitters) :]
        return fields[0].astype(np.int32), nodes, goals[(goals != 0).any(axis=1)]

    def _gather(self, masks: Integers, roles: Roles, bits: dict[int, int], tally: Integers) -> tuple[Words, Integers]:
        masks = self._renumbered(masks, bits, self._numbered([role & RECEIVES for role in roles]))
        emitters = [slot for slot, role in enumerate(roles, 1) if role & EMITS]
        nodes, goals = masks[emitters], masks[len(roles) + 1 :]
        nodes ^= (nodes ^ self.live) * (nodes & self.live != 0)
        counts = (goals & self.live - 1).astype(np.int32)
        served, lost = goals & self.live != 0, goals < self.live
        tally, sinks = self.rule.settle(tally, (counts * served).sum(axis=0), (counts * lost).sum(axis=0))
        goals = self._canonical(goals * ~(served | lost))
        return self.packing.pack(np.vstack([tally.astype(masks.dtype), nodes, goals])), sinks

    def _canonical(self, goals: Integers) -> Integers:
        goals = goals[(goals != 0).any(axis=1)]
        if len(goals) < 2:
            return np.asarray(goals)
        if self.rule.cap == 1 and self.rule.counts != "lost":
            return np.bitwise_or.reduce(goals, axis=0, keepdims=True)
        for row in range(len(goals)):
            if self.rule.cap == 1:
                # A goal that is served whenever another is says nothing more.
                implied = (goals & goals[row] == goals[row]) & (goals[row] != 0)
                implied[row] = False
                goals *= ~implied
            else:
                same = goals[row:] >> self.shift == goals[row] >> self.shift
                count = ((goals[row:] & self.live - 1).astype(np.int32) * same).sum(axis=0).clip(0, self.rule.cap)
                merged = goals[row] >> self.shift << self.shift | count.astype(goals.dtype)
                goals[row:] *= ~same
                goals[row] = merged
        goals = np.sort(goals, axis=0)[::-1]
        return np.asarray(goals[(goals != 0).any(axis=1)])
