"""A shot as design software lists it, whichever kind of file it came in: its holes, its ties, and where it starts."""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from blastnet.loading.tables.headings import Measure, column_unit
from blastnet.loading.tables.table import cell_at
from blastnet.loading.text.document import Origin, Scalar
from blastnet.loading.text.log import Log
from blastnet.loading.text.units import narrow_digits
from blastnet.loading.text.values import BadValue, coordinate
from blastnet.model.limits import checkpoint
from blastnet.model.problems import InputError, Problem
from blastnet.model.suggest import closest, listed, quoted
from blastnet.model.walk import spread

_PLAIN_NUMBER = re.compile(r"([-+]?(?:[0-9]{1,30}(?:[.,][0-9]{0,30})?|[.,][0-9]{1,30}))(?: ?ms)?")
_MOST_STRANGERS_NAMED = 20


class Asked(NamedTuple):
    """What to read. `columns` maps roles to headings. With `importing`, the user has named the file in person."""

    path: str
    sheet: str | None = None
    encoding: str | None = None
    columns: Mapping[str, str] = {}
    importing: bool = False

    def refuse(self, code: str, message: str, line: int | None = None, column: int | None = None) -> InputError:
        code = "cannot-import" if self.importing else code
        return InputError([Problem("error", code, message, self.path, line or None, column or None)])


@dataclass(slots=True, eq=False)
class Hole:
    """A row of the list. A hole that two ties lead to may have two. A dummy is a point of the tie-up, and no target.

    `beside` has the `delay` and `scatter` of its in-hole device, where the file's format defines them.
    """

    name: str
    line: int
    cells: Sequence[str]
    at: tuple[float, float] | None = None
    is_dummy: bool = False
    beside: Mapping[str, str] = field(default_factory=dict)


@dataclass(slots=True, eq=False)
class Tie:
    """`part` is None for a lead-in, which only takes time."""

    tail: str
    hole: Hole
    part: str | None
    cells: Sequence[str]
    beside: Mapping[str, str] = field(default_factory=dict)


@dataclass
class HoleRows:
    """`roles` gives the place of each known column. `short_headings` are the header's main row, if it has several.

    `starts` are the rows that come from no other hole. `lead_ins` is None unless the file itself says where it is fed.
    """

    origin: Origin
    headings: Sequence[str]
    roles: Mapping[str, int] = field(default_factory=dict)
    short_headings: Sequence[str] = ()
    holes: list[Hole] = field(default_factory=list)
    ties: list[Tie] = field(default_factory=list)
    starts: list[Hole] = field(default_factory=list)
    lead_ins: list[str] | None = None
    decimal_commas: bool = False
    header_line: int = 0
    shown_units: Collection[str] = ()
    """Those that the coordinates show in their cells: by a number format, or typed in every one."""
    misplaced: dict[Hole, int | None] = field(default_factory=dict)
    """The rows whose position is written but cannot be read, each with the column at fault, if the list has it."""
    lone_points: Mapping[int, tuple[Scalar, str]] = field(default_factory=dict)

    def unit(self, place: int, measure: Measure, log: Log, otherwise: str = "") -> str:
        """The one that a column states, if any. What leaves the size of its numbers in doubt is told."""
        if doubt := self.lone_points.get(place):
            log.note(doubt[0], "not-given", doubt[1])
        heading = Scalar(self.origin, self.header_line, place + 1, cell_at(self.headings, place))
        return column_unit(heading, measure, log, otherwise)

    def spot(self, hole: Hole, place: int | None = None, text: str | None = None) -> Scalar:
        """A cell of a hole's row: by default, the one with its name."""
        place = self.roles.get("hole", 0) if place is None else place
        return Scalar(self.origin, hole.line, place + 1 if hole.line else 0, text)


class Shot(NamedTuple):
    """What is left of a list once rows are skipped. `kept` has the targets, and the junctions that they hang on."""

    targets: dict[str, list[Hole]]
    kept: dict[str, Hole]
    ties: list[Tie]
    positions: dict[str, tuple[float, float]]


def is_empty(cell: str) -> bool:
    """Design software writes `NA` where it has no value."""
    return cell.upper() in ("", "NA", "N/A")


def position(x: str | None, y: str | None) -> tuple[float, float] | None:
    try:
        return float(coordinate(x or "")), float(coordinate(y or ""))
    except BadValue:
        return None


def scaled(at: tuple[float, float], metres: Fraction) -> tuple[float, float]:
    return at if metres == 1 else (float(Fraction(repr(at[0])) * metres), float(Fraction(repr(at[1])) * metres))


def same_value(text: str) -> str | Decimal:
    """Equal for cells that differ only by letter case, outer spaces, or the way that a number is written."""
    text = narrow_digits(text).strip().casefold()
    return Decimal(found[1].replace(",", ".")) if (found := _PLAIN_NUMBER.fullmatch(text)) else text


def shot_of(rows: HoleRows, skipped: Collection[Hole], asked: Asked, log: Log) -> Shot:
    targets: dict[str, list[Hole]] = {}
    for hole in rows.holes:
        if not hole.is_dummy and hole not in skipped:
            targets.setdefault(hole.name, []).append(hole)
    # Where a hole was drilled again under its old name, the row that is skipped has no say.
    counted = dict.fromkeys(hole for hole in rows.holes if hole not in skipped or hole.name not in targets)
    _tell_of_half_skipped(rows, counted, targets, log)
    ties: dict[object, Tie] = {}
    feeders: dict[str, list[str]] = {}
    for tie in (tie for tie in rows.ties if tie.hole in counted):
        checkpoint()
        # A format that lists its ties may double one; a table that repeats a row has more likely been pasted twice.
        key = (tie.tail, tie.hole.name, tie.part) if rows.lead_ins is None else tie
        if ties.setdefault(key, tie) is not tie:
            message = f"this row repeats the tie from {quoted(tie.tail)} to {quoted(tie.hole.name)}, and is left out"
            log.add(rows.spot(tie.hole), "left-out", message)
        feeders.setdefault(tie.hole.name, []).append(tie.tail)
    needed = spread(targets, feeders)
    kept: dict[str, Hole] = {}
    positions: dict[str, tuple[float, float]] = {}
    for hole in counted:
        if hole.name in needed:
            kept.setdefault(hole.name, hole)
        if hole.at and positions.setdefault(hole.name, hole.at) != hole.at and hole.name in needed:
            message = f"two holes at different places are called {quoted(hole.name)}; rename one"
            raise asked.refuse("defined-twice", message, hole.line, rows.spot(hole).column)
    return Shot(targets, kept, [tie for tie in ties.values() if tie.hole.name in needed], positions)


def _tell_of_half_skipped(
    rows: HoleRows, counted: Collection[Hole], targets: Mapping[str, list[Hole]], log: Log
) -> None:
    tails = {tie.hole: tie.tail for tie in rows.ties if tie.hole not in counted}
    for hole in (hole for hole in rows.holes if hole not in counted):
        other = targets[hole.name][0]
        message = f"the hole {quoted(hole.name)} is skipped here but not on row {other.line}, so it stays a target"
        message += f", without this row's tie from {quoted(tails[hole])}" if hole in tails else ""
        if hole.at and other.at and hole.at != other.at:
            log.add(rows.spot(hole), "rows-skipped", f"{message}; it is taken to have been drilled again")
        else:
            log.add(rows.spot(hole), "left-out", f"{message}; make its rows agree, or remove this one")


def strangers(rows: HoleRows, shot: Shot) -> dict[str, Tie]:
    """The from-holes that are not in the list, each with the first tie that names it."""
    found: dict[str, Tie] = {}
    for tie in shot.ties:
        if tie.tail not in shot.kept and tie.part is not None:
            found.setdefault(tie.tail, tie)
    return found


def own_sources(rows: HoleRows, shot: Shot, option: str, log: Log) -> list[str]:
    """Where the list says that the shot is fed. `option` is how the user can say otherwise."""
    if rows.lead_ins is not None:
        return [name for name in rows.lead_ins if name in shot.kept or any(tie.tail == name for tie in shot.ties)]
    feeders = {tie.tail for tie in rows.ties}
    starts = {
        hole.name: hole
        for hole in rows.starts
        if hole.name in feeders and hole.name in shot.kept and hole in shot.targets.get(hole.name, [hole])
    }
    # Where the lines' first holes are tied to themselves, a skipped hole with no from-hole has had its tie rubbed out.
    # That leaves a broken line, not a second lead-in.
    self_tied = {name for name, hole in starts.items() if not is_empty(cell_at(hole.cells, rows.roles.get("from")))}
    if self_tied:
        starts = {name: hole for name, hole in starts.items() if name in shot.targets or name in self_tied}
    if len(starts) > 1:
        message = (
            f"{listed(starts)} each start a line and are taken as sources; if one is merely untied, "
            "name the real ones " + option
        )
        log.add(rows.spot(list(starts.values())[1]), "left-out", message)
    outside = strangers(rows, shot)
    if starts or len(outside) != 1:
        return list(starts)
    ((name, tie),) = outside.items()
    message = f"{quoted(name)} is no hole in the list, and is taken as the source; if it is one, name it " + option
    log.add(rows.spot(tie.hole, rows.roles["from"]), "left-out", message)
    return [name]


def warn_of_strangers(rows: HoleRows, shot: Shot, sources: Iterable[str], option: str, log: Log) -> None:
    fed = set(sources)
    unknown = [(name, tie) for name, tie in strangers(rows, shot).items() if name not in fed]
    for name, tie in unknown[:_MOST_STRANGERS_NAMED]:
        close = closest(name, shot.targets)
        hint = f"did you mean {quoted(close)}?" if close else "if it is fed, name it " + option
        message = f"the from-hole {quoted(name)} is not in the list; {hint}"
        log.add(rows.spot(tie.hole, rows.roles["from"]), "left-out", message)


def why_no_source(rows: HoleRows, shot: Shot, option: str) -> str:
    if not rows.ties:
        cause = "every hole's from-hole is empty, or is the hole itself" if rows.lead_ins is None else "none is drawn"
        return f"it has no ties: {cause}; tie the shot up in the design software, and export it again"
    if rows.lead_ins is not None:
        return "no lead-in reaches its holes; add one in the design software, or name the first hole " + option
    if outside := strangers(rows, shot):
        return (
            f"no hole starts a line, and the from-holes {listed(outside)} are not in the list; "
            "name those that are fed " + option
        )
    return "its ties run in a ring, so no hole starts a line; name the one that is fed " + option
