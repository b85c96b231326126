"""Boundary states, packed into words and numbered."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from blastnet.solve.frontier.task import SINKS
from blastnet.solve.pair import Integers

Words: TypeAlias = NDArray[np.uint64]
"""A row of words for each state. Zero words at the end of a row mean nothing."""

_GOLDEN = 0x9E3779B97F4A7C15
_WORD = 2**64


class Packing:
    """Between words and fields of `bits` bits, a row for each field and a column for each state."""

    def __init__(self, bits: int) -> None:
        self.limbs = -(-bits // 64)
        self.dtype: np.dtype[Any] = np.min_scalar_type(2**bits - 1)

    def pack(self, fields: Integers) -> Words:
        if self.limbs > 1:
            limbs = [(fields >> 64 * limb) % _WORD for limb in range(self.limbs)]
            return np.stack(limbs).T.reshape(fields.shape[1], -1).astype(np.uint64)
        per_word = 8 // self.dtype.itemsize
        rows = np.zeros((fields.shape[1], -(-len(fields) // per_word) * per_word), self.dtype)
        rows[:, : len(fields)] = fields.T
        return rows.view(np.uint64)

    def unpack(self, words: Words) -> Integers:
        if self.limbs > 1:
            limbs = words.astype(object).reshape(len(words), -1, self.limbs).T
            return sum(limb << 64 * place for place, limb in enumerate(limbs))  # type: ignore[return-value]
        return words.view(self.dtype).T.copy()


class Space:
    """Gives each distinct state a number, after the sinks: a hash table whose probes run side by side."""

    def __init__(self) -> None:
        self.size = SINKS
        self.words: Words = np.zeros((64, 1), np.uint64)
        self._table = np.zeros(256, np.int32)
        self.scratch = np.empty(64, np.intp)

    @property
    def bytes(self) -> int:
        return self.words.nbytes + self._table.nbytes + self.scratch.nbytes

    def number(self, words: Words) -> Integers:
        self._make_room(len(words), words.shape[1])
        if words.shape[1] < self.words.shape[1]:
            words = np.pad(words, ((0, 0), (0, self.words.shape[1] - words.shape[1])))
        table, slots = self._table, self._slots(words)
        numbers = np.empty(len(words), np.int32)
        seeking = np.arange(len(words))
        while len(seeking):
            found = table[slots]
            vacant = np.flatnonzero(found == 0)
            if len(vacant):
                claimed = slots[vacant]
                table[claimed] = vacant
                winners = vacant[table[claimed] == vacant]
                end = self.size + len(winners)
                table[slots[winners]] = np.arange(self.size, end)
                self.words[self.size : end] = words.take(winners, axis=0)
                self.size = end
                found[vacant] = table[claimed]
            numbers[seeking] = found
            differences = self.words.take(found, axis=0) ^ words
            differs = differences[:, 0]
            for column in range(1, words.shape[1]):
                differs = differs | differences[:, column]
            missed = np.flatnonzero(differs != 0)
            seeking, words = seeking[missed], words.take(missed, axis=0)
            slots = (slots[missed] + 1) & (len(table) - 1)
        return numbers

    def _slots(self, words: Words) -> Integers:
        mixed = np.zeros(len(words), np.uint64)
        for column in reversed(range(words.shape[1])):
            mixed ^= words[:, column]
            mixed *= np.uint64(_GOLDEN)
            mixed ^= mixed >> np.uint64(31)
        mixed *= np.uint64(_GOLDEN)
        return (mixed >> np.uint64(65 - len(self._table).bit_length())).view(np.int64)

    def _make_room(self, more: int, width: int) -> None:
        rows, columns = self.words.shape
        needed = self.size + more
        if needed > rows or width > columns:
            grown = np.zeros((max(needed, 2 * rows) if needed > rows else rows, max(width, columns)), np.uint64)
            grown[: self.size, :columns] = self.words[: self.size]
            self.words, self.scratch = grown, np.empty(len(grown), np.intp)
        if 3 * needed > len(self._table):
            table = self._table = np.zeros(1 << (6 * needed).bit_length(), np.int32)
            numbers = np.arange(SINKS, self.size)
            slots = self._slots(self.words[SINKS : self.size])
            while len(numbers):
                vacant = table[slots] == 0
                table[slots[vacant]] = numbers[vacant]
                homeless = table[slots] != numbers
                numbers, slots = numbers[homeless], (slots[homeless] + 1) & (len(table) - 1)
