"""Lists of nodes, in which `{range: h1..h20}` stands for a run of names."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from blastnet.loading.sections.fields import Reader
from blastnet.loading.text.document import Entries, Items, Node, Scalar
from blastnet.loading.text.values import BadValue
from blastnet.model.data import escaped
from blastnet.model.limits import checkpoint
from blastnet.model.suggest import quoted

MOST_IN_RANGES = 1_000_000
_LOOK_AHEAD_AT = 20_000
_LONGEST_RANGE_TEXT = 200


class Run(NamedTuple):
    prefix: str
    numbers: range
    width: int
    suffix: str

    def name(self, number: int) -> str:
        return f"{self.prefix}{number:0{self.width}}{self.suffix}"

    @property
    def size(self) -> int:
        return abs(self.numbers.stop - self.numbers.start)


def run_of_names(text: str) -> Run:
    """The two ends are alike but for one number."""
    ends = [end.strip() for end in text.split("..")]
    if len(ends) == 2 and len(text) <= _LONGEST_RANGE_TEXT:
        first, last = (re.split("([0-9]+)", end) for end in ends)
        differing = [place for place, pair in enumerate(zip(first, last, strict=False)) if pair[0] != pair[1]]
        place = differing[0] if differing else len(first) - 2
        if len(first) == len(last) > 1 and len(differing) <= 1 and place % 2:
            start, stop = int(first[place]), int(last[place])
            step = 1 if start <= stop else -1
            width = min(len(first[place]), len(last[place]))
            run = Run("".join(first[:place]), range(start, stop + step, step), width, "".join(first[place + 1 :]))
            if [run.name(start), run.name(stop)] == ends:
                return run
    raise BadValue(
        "bad-value",
        f"{quoted(text)} is not a range; write two names that differ in one number, with like leading zeros, "
        "as in h1..h20 or h01..h20",
    )


class Ranges:
    """Writes out the ranges of one file, and keeps their count."""

    def __init__(self, reader: Reader, root: Node) -> None:
        self._reader, self._root = reader, root
        self._written = 0

    def entries(self, node: Node | None, what: str, least: int = 1, kind: str = "range") -> Iterator[tuple[Node, Node]]:
        """Each name's node, with the member of the list that gave it."""
        members = node.values if isinstance(node, Items) else []
        ranged = any(isinstance(member, Entries) for member in members)
        errors, count = self._reader.log.errors, 0
        for member in members if ranged else self._reader.items(node, what, least):
            for name in self._names(member, kind) if isinstance(member, Entries) else (member,):
                count += 1
                yield name, member
        if node and ranged and count < least and errors == self._reader.log.errors:
            self._reader.log.add(node, "bad-value", f"this list of {what} has {count}; give it at least {least}")

    def nodes(self, node: Node | None, what: str, least: int = 1) -> list[Node]:
        return [name for name, _ in self.entries(node, what, least)]

    def names(self, node: Node | None, what: str, least: int = 1) -> dict[str, Node]:
        return self._reader.distinct(self.nodes(node, what, least))

    def _names(self, member: Entries, kind: str) -> Iterator[Node]:
        if "range" not in member.values:
            self._reader.wrong_type(member, "a name or `{range: h1..h20}`")
            return
        self._reader.fields(member, kind)
        spot = member.values["range"]
        if (run := self._reader.value(spot, run_of_names, None)) is None:
            return
        before, self._written = self._written, self._written + run.size
        if before <= _LOOK_AHEAD_AT < self._written or self._written > MOST_IN_RANGES:
            self._count_ahead(spot)
        for number in run.numbers:
            checkpoint()
            yield Scalar(spot.origin, spot.line, spot.column, escaped(run.name(number)))

    def _count_ahead(self, spot: Node) -> None:
        """Counts the names in all the file's ranges, so that too many are refused before they are written out."""
        total, pending = 0, [self._root]
        while pending and total <= MOST_IN_RANGES >= self._written:
            checkpoint()
            if isinstance(node := pending.pop(), Entries):
                pending += reversed(node.values.values())
            elif isinstance(node, Items):
                pending += reversed(node.values)
                for member in node.values:
                    if isinstance(member, Entries) and "range" in member.values and total <= MOST_IN_RANGES:
                        run = self._reader.value(spot := member.values["range"], run_of_names, None)
                        total += run.size if run else 0
        if max(total, self._written) > MOST_IN_RANGES:
            message = f"this brings the file's ranges over the limit of {MOST_IN_RANGES:,} names; check its ends"
            raise self._reader.log.fatal(spot, "too-large", message)
