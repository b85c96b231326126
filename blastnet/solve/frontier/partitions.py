"""States of a two-way network: which boundary nodes are connected, and how many goals hang on each block.

A slot holds its block's label above the block's count of goals. The label is the block's lowest slot, which is the last
to leave the boundary, so forgetting a node relabels nothing. The supply's block is 0.
"""

import numpy as np

from blastnet.solve.frontier.program import Move, Program, Roles
from blastnet.solve.frontier.space import Packing, Words
from blastnet.solve.pair import Integers


class Partitions:
    def __init__(self, program: Program) -> None:
        self.rule = program.task.rule
        self.shift = self.rule.cap.bit_length()
        self.goal_bits = (1 << self.shift) - 1
        widest = max((len(move.before) for move in program.moves), default=0)
        self.packing = Packing(max(widest, 1).bit_length() + self.shift)

    def step(self, words: Words, move: Move, works: bool) -> tuple[Words, Integers]:
        """Where each state leads when the move's variable works, or fails; and its sink, or -1."""
        tally, slots = self._spread(words, move.before)
        for slot in move.required:
            slots[slot] |= 1
        served = lost = np.zeros(len(words), np.int32)
        allowed = np.full(len(words), works)
        for guard in move.guards:
            allowed &= slots[guard] == 0
        if move.goal is not None:
            block = slots[move.goal].copy()
            served, lost = self._merge(slots, block, block, allowed), ~allowed
        elif works:
            first, second = slots[list(move.arcs[0])]
            served = self._merge(slots, first, np.where(allowed, second, first) if move.guards else second, None)
        return self._gather(slots, move.after, tally, served, lost)

    def join(self, words: Words, other_words: Words, move: Move) -> tuple[Words, Integers]:
        assert move.other is not None
        tally, slots = self._spread(words, move.before)
        other_tally, others = self._spread(other_words, move.other)
        columns = np.arange(len(words))
        served = np.zeros(len(words), np.int32)
        for slot, role in enumerate(move.other, 1):
            if role:
                label = others[slot] >> self.shift
                lowest = slots.ravel().take(label * np.intp(len(words)) + columns)
                goals = (others[slot] & self.goal_bits) * (label == slot)
                served += self._merge(slots, lowest, slots[slot].copy(), goals)
        return self._gather(slots, move.after, tally + other_tally, served, np.zeros_like(served))

    def holds_goal(self, words: Words, roles: Roles) -> Integers:
        return np.asarray((self.packing.unpack(words)[1:] & self.goal_bits).any(axis=0))

    def _spread(self, words: Words, roles: Roles) -> tuple[Integers, Integers]:
        """The tally, and a row for each slot of `roles`; a slot that the table lacks is a block of its own."""
        fields = self.packing.unpack(words)
        present = [slot for slot, role in enumerate(roles, 1) if role]
        labels = fields[1 : len(present) + 1]
        slots = np.empty((len(roles) + 1, len(words)), fields.dtype)
        slots[0] = 0
        for slot, role in enumerate(roles, 1):
            if not role:
                slots[slot] = slot << self.shift
                if present and slot < present[-1]:
                    labels += (labels >= slot << self.shift) * fields.dtype.type(1 << self.shift)
        slots[present] = labels
        return fields[0].astype(np.int32), slots

    def _merge(self, slots: Integers, first: Integers, second: Integers, more: Integers | None) -> Integers:
        """Make two blocks one, with `more` goals, in place. Returns the goals that this brings to the supply."""
        goals = np.minimum((first & self.goal_bits) + (second & self.goal_bits) * (first != second), self.rule.cap)
        if more is not None:
            goals = np.minimum(goals + more, self.rule.cap)
        label = np.minimum(first, second) >> self.shift
        served = goals * (label == 0)
        merged = label << self.shift | goals - served
        slots ^= (slots ^ merged) * ((slots == first) | (slots == second))
        return served  # type: ignore[no-any-return]

    def _gather(
        self, slots: Integers, roles: Roles, tally: Integers, served: Integers, lost: Integers
    ) -> tuple[Words, Integers]:
        kept = sum(map(bool, roles)) + 1
        lost = lost.astype(np.int32)
        for slot in range(kept, len(slots)):
            lost += (slots[slot] & self.goal_bits) * (slots[slot] >> self.shift == slot)
        slots[0], sinks = self.rule.settle(tally, served, lost)
        return self.packing.pack(slots[:kept]), sinks
