"""The times in a hole list: delays, the signal's travel, and the times that its writer saved."""

import math
from collections.abc import Callable, Mapping
from contextlib import suppress
from fractions import Fraction
from typing import NamedTuple

from blastnet.loading.tables.cells import UNREADABLE
from blastnet.loading.tables.headings import COORDINATE, DELAY, SPEED
from blastnet.loading.tables.hole_list import Hole, HoleRows, Shot, Tie, is_empty
from blastnet.loading.tables.table import cell_at
from blastnet.loading.tables.thousands import doubt_about
from blastnet.loading.text import measures, units
from blastnet.loading.text.document import Scalar
from blastnet.loading.text.log import Log
from blastnet.loading.text.values import BadValue, duration_or_zero
from blastnet.model.limits import checkpoint
from blastnet.model.suggest import listed, quoted

Arc = tuple[str, str, float]
"""From a node to a node, in so many ms."""

_ROUNDING_AT_A_TIE_MS = 0.5
DIGITS = 9


class SavedTime(NamedTuple):
    """`ms` is None where the cell is empty."""

    ms: float | None
    cell: Scalar


class Times:
    """A column of times, which are in ms unless a cell or the column states another unit."""

    def __init__(self, rows: HoleRows, place: int, log: Log) -> None:
        self.rows, self.place, self.unit = rows, place, rows.unit(place, DELAY, log) or DELAY.usual

    def delay(self, cell: str, travel: float = 0.0) -> str:
        """A cell as a `delay`, with `travel` ms added; empty if the cell is. Raises `BadValue`."""
        if is_empty(cell):
            return ""
        measures.refuse_dual_delay(cell)
        text = _with_unit(self.rows, cell, self.unit, "a delay", "milliseconds, such as 25")
        duration_or_zero(text)
        return in_ms(measures.time_ms(text) + travel) if travel else text

    def ms(self, hole: Hole) -> float | None:
        text = self.delay(cell_at(hole.cells, self.place))
        return measures.time_ms(text) if text else None


def in_ms(time: float) -> str:
    return f"{round(time, DIGITS):.15g} ms"


def travel_item(travel: float) -> dict[str, str]:
    """The keys of an item that only takes the signal's travel time."""
    return {"fails": "0", "delay": in_ms(travel), "scatter": "0 ms"}


def travel_times(rows: HoleRows, shot: Shot, metres: Fraction, log: Log) -> dict[Tie, float]:
    """The ms that the signal takes from collar to collar, for the ties that have a speed. `metres` is of x and y."""
    if (place := rows.roles.get("speed")) is None:
        return {}
    unit, speeds = rows.unit(place, SPEED, log) or SPEED.usual, {}
    for tie in shot.ties:
        checkpoint()
        try:
            if not is_empty(cell := cell_at(tie.cells, place)):
                speeds[tie] = measures.signal_speed(_with_unit(rows, cell, unit, "a speed", "m/s, such as 2000"))
        except BadValue as bad:
            log.add(rows.spot(tie.hole, place), bad.code, str(bad))
    heights = _heights(rows, shot, metres, log) if any(speeds.values()) else {}
    found, unplaced = {}, []
    misplaced = {hole.name: hole for hole in rows.misplaced if hole.name not in shot.positions}
    for tie in (tie for tie, speed in speeds.items() if speed):
        ends = tie.tail, tie.hole.name
        if all(end in shot.positions for end in ends):
            level = math.dist(*(shot.positions[end] for end in ends)) * float(metres)
            rise = heights[ends[0]] - heights[ends[1]] if all(end in heights for end in ends) else 0.0
            found[tie] = 1000 * math.hypot(level, rise) / speeds[tie]
        elif at_fault := [misplaced[end] for end in ends if end in misplaced]:
            for hole in at_fault:
                _refuse_length(rows, hole, rows.misplaced[hole], "coordinate", log)
        else:
            unplaced.append(tie.hole)
    if unplaced:
        message = (
            f"the ties to {listed(hole.name for hole in unplaced)} have a signal speed, but the list has no position "
            "for an end of theirs, so their travel time is left out; add the positions, or put it in their delays"
        )
        log.note(rows.spot(unplaced[0], place), "left-out", message)
    return found


def saved_times(rows: HoleRows, shot: Shot) -> dict[str, SavedTime]:
    """The firing times that the design software saved. They are no input, so a cell that is no time is passed over."""
    if (place := rows.roles.get("time")) is None:
        return {}
    times, found = Times(rows, place, Log()), {}
    for name, hole in shot.kept.items():
        checkpoint()
        found[name] = SavedTime(None, rows.spot(hole, place))
        with suppress(BadValue):
            found[name] = found[name]._replace(ms=times.ms(hole))
    return found


def compare_times(
    saved: Mapping[str, SavedTime], live: Mapping[str, tuple[float, int]], in_hole: Callable[[str], float], log: Log
) -> None:
    """A list may count from another zero, and with or without the in-hole delays; the best fit is taken."""
    holes = [name for name in live if name in saved]
    readings = []
    for ours in ({name: live[name][0] for name in holes}, {name: live[name][0] + in_hole(name) for name in holes}):
        first = saved[holes[0]].ms if holes else None
        for shift in (0.0,) if first is None else (0.0, first - ours[holes[0]]):
            readings.append(
                [
                    (name, ours[name] + shift, theirs)
                    for name in holes
                    if (theirs := saved[name].ms) is not None
                    and round(abs(theirs - ours[name] - shift), 6) > _ROUNDING_AT_A_TIE_MS * max(live[name][1], 1)
                ]
            )
    if differing := min(readings, key=len):
        name, time, theirs = differing[0]
        others = (
            f", and the times of {listed(other[0] for other in differing[1:])} differ too" if len(differing) > 1 else ""
        )
        message = (
            f"by its ties and delays the time of {quoted(name)} is {time:.10g} ms, but the list has {theirs:.10g} ms"
            f"{others}; the list's times are not used, so check for a delay that is not read"
        )
        log.note(saved[name].cell, "times-differ", message)


def _with_unit(rows: HoleRows, cell: str, unit: str, what: str, example: str) -> str:
    if cell.startswith(UNREADABLE):
        raise BadValue("bad-value", f"the cell for {what} holds {cell[1:]}")
    if rows.decimal_commas and (doubt := doubt_about(cell)):
        raise BadValue("decimal-comma", doubt)
    if (number := units.split_number(cell)) and not number[1]:
        return f"{units.ungrouped(cell).replace(',', '.')} {unit}"
    if not number and not units.has_thousands_mark(cell):
        raise BadValue("bad-value", f"{quoted(cell)} is not {what}; write a number of {example}")
    return cell


def _heights(rows: HoleRows, shot: Shot, metres: Fraction, log: Log) -> dict[str, float]:
    """The collars' heights in metres. Unless their column says otherwise, they are written in the unit of x and y."""
    if (place := rows.roles.get("z")) is None:
        return {}
    unit, found = rows.unit(place, COORDINATE, log, "the unit of x and y"), {}
    for name, hole in shot.kept.items():
        cell = cell_at(hole.cells, place)
        if number := units.split_number(cell) or units.split_number(cell.replace(",", ".") * rows.decimal_commas):
            height = units.convert(number[0], number[1] or unit, "m") if number[1] or unit else number[0] * metres
            if height is not None and abs(height) < 10**100:
                found[name] = float(height)
        if name not in found and not is_empty(cell):
            _refuse_length(rows, hole, place, "height", log)
    return found


def _refuse_length(rows: HoleRows, hole: Hole, place: int | None, what: str, log: Log) -> None:
    cell = cell_at(hole.cells, place)
    if place is None:
        message = "a tie's length needs both x and y, and the list has only one; add the other, or map it"
    elif cell.startswith(UNREADABLE):
        message = f"a tie's length needs this cell, and it holds {cell[1:]}"
    else:
        held = f"{quoted(cell)}, which is no {what}" if cell else "nothing"
        message = f"a tie's length needs this cell, and it holds {held}; write a plain number"
    log.add(rows.spot(hole, place), "bad-value", message)
