"""When each line of a shot starts. No tie leads to an opening hole, so the delay on its row is its line's start."""

import re
from collections.abc import Collection, Container
from typing import NamedTuple

from blastnet.loading.tables.cells import UNREADABLE
from blastnet.loading.tables.headings import DELAY, split_heading
from blastnet.loading.tables.hole_list import Hole, HoleRows, Shot, is_empty, same_value
from blastnet.loading.tables.hole_times import DIGITS, Times
from blastnet.loading.tables.table import cell_at
from blastnet.loading.text.log import Log
from blastnet.loading.text.units import split_number
from blastnet.loading.text.values import BadValue
from blastnet.model.suggest import listed, quoted

_NOT_KNOWN = re.compile(rf"(?is)[{UNREADABLE}#?].*|err:\d+|t\.?b\.?[acd]\.?|unknown")
"""Two cells like these may stand for two different times."""


class Starts(NamedTuple):
    """What a network file says of its list's starts.

    `named` is the column of the ties' delays, if it names one. `tie_by` is the column that chooses a tie's item, and
    `of_devices` are those that give or choose an in-hole delay. `is_timed` says that the network has `timing`.
    """

    rows: HoleRows
    shot: Shot
    named: Times | None
    tie_by: int | None
    of_devices: Container[int | None]
    is_timed: bool

    def times(self, sources: Collection[str], given: Container[str], log: Log) -> dict[str, float]:
        """When each later source starts, in ms. `given` are the sources that have a `live_at` of their own."""
        rows, shot = self.rows, self.shot
        if self.named:
            return start_times(self.named, shot, sources, log, given)
        usual = rows.roles.get("delay")
        if usual != self.tie_by and usual in self.of_devices:
            usual = None
        if (place := self.tie_by if usual is None else usual) is None:
            return {}
        if not (late := [hole for hole in _differing(rows, shot, place, sources) if hole.name not in given]):
            return {}
        spot, heading = rows.spot(late[-1], place), quoted(rows.headings[place])
        differ = f"the opening holes differ under {heading}, which "
        mend = "; if it holds delays, name it with `delays: {tie: HEADING}`, or give each source its `live_at`"
        if usual is not None and self.is_timed:
            starts = start_times(Times(rows, place, log), shot, sources, log, given)
            if later := [name for name in starts if name not in given]:
                log.note(
                    spot, "not-given", f"{heading} is taken to say when each line starts, which delays {listed(later)}"
                )
            return starts
        if self.is_timed and self._is_like_a_time(place, late):
            log.add(spot, "bad-delay", f"{differ}may say when each line starts{mend}")
        elif usual is not None or self.is_timed:
            log.note(spot, "left-out", f"{differ}is not read as when each line starts{mend}")
        return {}

    def _is_like_a_time(self, place: int, opening: list[Hole]) -> bool:
        """Whether the column has a unit of time, or an opening hole has a number there that chooses no tie's item."""
        of_ties = {same_value(cell_at(tie.cells, place)) for tie in self.shot.ties}
        cells = [cell_at(hole.cells, place) for hole in opening]
        return bool(split_heading(self.rows.headings[place], DELAY).unit) or any(
            split_number(cell) and same_value(cell) not in of_ties for cell in cells
        )


def start_times(
    delays: Times, shot: Shot, sources: Collection[str], log: Log, given: Container[str] = ()
) -> dict[str, float]:
    """The ms after the earliest source, for those that start later. A cell is read only where it can matter."""
    rows, starts = delays.rows, dict.fromkeys(sources, 0.0)
    for hole in _differing(rows, shot, delays.place, sources):
        try:
            starts[hole.name] = delays.ms(hole) or 0.0
        except BadValue as bad:
            starts.pop(hole.name, None)
            if hole.name not in given:
                message = f"this is when the line from {quoted(hole.name)} starts, but {bad}"
                log.add(rows.spot(hole, delays.place), bad.code, message)
    earliest = min(starts.values(), default=0.0)
    return {name: round(start - earliest, DIGITS) for name, start in starts.items() if start > earliest}


def _differing(rows: HoleRows, shot: Shot, place: int, sources: Collection[str]) -> list[Hole]:
    """The opening rows that have something in this column; none if every source has the same there."""
    opening = [
        hole
        for hole in rows.starts
        if hole.name in sources and hole in shot.targets.get(hole.name, [hole])
        if not is_empty(cell := cell_at(hole.cells, place).strip("-–—")) and same_value(cell) != 0
    ]
    cells = {hole.name: cell_at(hole.cells, place) for hole in opening}
    written = {same_value(cells.get(name, "")) for name in sources}
    may_differ = len(written) > 1 or any(map(_NOT_KNOWN.fullmatch, cells.values()))
    return opening if may_differ and len(set(sources)) > 1 else []
