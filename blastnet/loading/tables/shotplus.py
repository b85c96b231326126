"""SHOTPlus `.spf`: holes, surface ties, lead-ins and delays. The layout is known from one file, of version 6.25."""

import math
import zipfile
import zlib
from collections import Counter
from collections.abc import Mapping
from xml.etree.ElementTree import Element

from blastnet.loading.tables.hole_list import Asked, Hole, HoleRows, Tie, position
from blastnet.loading.tables.workbooks import open_archive
from blastnet.loading.tables.xml import parse_xml
from blastnet.loading.text.document import Origin, Scalar
from blastnet.loading.text.log import Log
from blastnet.model.limits import checkpoint
from blastnet.model.problems import InputError
from blastnet.model.suggest import listed, quoted
from blastnet.model.walk import arrivals

LEAD_IN = "lead-in"
"""The source of the lead-ins that start later than 0."""

_HEADINGS = ("Hole", "Tie Type", "Tie Delay")
"""What `skip` and `by` may name, beside the plain fields of a Hole."""
_MOST_FIELDS = 100
_SAME_TIME_MS = 0.1
_ADDED_BY_A_TIE_MS = 0.0001
_LONGEST_MS = 1e12


def shotplus_holes(data: bytes, asked: Asked, log: Log) -> HoleRows:
    plan = _Plan(_blis_data(data, asked), asked, log)
    elements = plan.table("Holes", "Hole")
    if not elements:
        raise plan.differs("it has no Hole")
    fields = list(dict.fromkeys(child.tag for hole in elements for child in hole if not len(child)))[:_MOST_FIELDS]
    rows = HoleRows(plan.origin, (*_HEADINGS, *fields), {"hole": 0, "part": 1})
    holes = _holes(plan, elements, fields)
    rows.holes = list(holes.values())
    _in_hole_delays(plan, holes)
    rows.ties = _ties(plan, holes)
    _lead_ins(plan, holes, rows)
    _compare_times(plan, rows, elements)
    return rows


class _Plan:
    def __init__(self, root: Element, asked: Asked, log: Log) -> None:
        self.root, self.asked, self.log, self.origin = root, asked, log, Origin(asked.path, columns=False)

    def warn(self, code: str, message: str) -> None:
        self.log.add(Scalar(self.origin, 0, 0, None), code, message)

    def differs(self, how: str) -> InputError:
        return self.asked.refuse(
            "cannot-read",
            f"its layout differs from the SHOTPlus 6.25 layout that is known: {how}; "
            "export a hole list with a from-hole column instead",
        )

    def table(self, tag: str, row: str, needed: bool = True) -> list[Element]:
        found = self.root.findall(tag) or list(self.root.iter(tag))
        if not needed:
            return found[0].findall(row) if len(found) == 1 else []
        if len(found) != 1:
            raise self.differs(f"it has {len(found) or 'no'} {tag}, not one")
        rows = found[0].findall(row)
        if len(found[0]) and not rows:
            raise self.differs(f"{tag} holds {found[0][0].tag}, not {row}")
        return rows

    def whole(self, element: Element, tag: str) -> int:
        try:
            return int(element.findtext(tag) or "")
        except ValueError:
            raise self.differs(f"a {element.tag} has no whole number for {tag}") from None

    def hole(self, element: Element, tag: str, holes: Mapping[int, Hole]) -> Hole:
        if (index := self.whole(element, tag)) not in holes:
            raise self.differs(f"a {element.tag} has {tag} {index}, and no hole has that Index")
        return holes[index]

    def milliseconds(self, element: Element, tag: str) -> float | None:
        text = _text(element, tag)
        if (number := _time(text)) is None and text:
            self.warn("left-out", f"the {tag} {quoted(text)} of a {element.tag} is no time from 0 up, and is left out")
        return number

    def timing(self, element: Element, delay: str, scatter: str = "") -> dict[str, str]:
        """A deviation of 0 is what SHOTPlus writes for a product that has none stated, so it is not carried over."""
        if (mean := self.milliseconds(element, delay)) is None:
            return {}
        deviation = self.milliseconds(element, scatter) if scatter else None
        return {"delay": f"{mean:.12g} ms"} | ({"scatter": f"{deviation:.12g} ms"} if deviation else {})


def _text(element: Element, tag: str) -> str:
    return (element.findtext(tag) or "").strip()


def _time(text: str) -> float | None:
    try:
        number = float(text)
    except ValueError:
        return None
    return round(abs(number), 9) if 0 <= number < _LONGEST_MS else None


def _delay(beside: Mapping[str, str]) -> float:
    return float(beside.get("delay", "0").removesuffix(" ms"))


def _blis_data(data: bytes, asked: Asked) -> Element:
    archive = open_archive(data, asked.path)
    members = [name for name in archive.namelist() if name.lower().rpartition("/")[2] == "blisdata.xml"]
    if len(members) != 1:
        raise asked.refuse(
            "cannot-read",
            "it does not hold one BlisData.Xml, as a SHOTPlus 6.25 file does; "
            "export a hole list with a from-hole column instead",
        )
    try:
        plan = archive.read(members[0])
    except (zipfile.BadZipFile, zlib.error, RuntimeError, EOFError, OSError, ValueError):
        message = "its BlisData.Xml is damaged or protected by a password; save it again"
        raise asked.refuse("cannot-read", message) from None
    return parse_xml(plan, asked.path, asked.encoding, "cannot-import" if asked.importing else "syntax")


def _holes(plan: _Plan, elements: list[Element], fields: list[str]) -> dict[int, Hole]:
    labels = [_text(hole, "HoleId") for hole in elements]
    times = Counter(labels)
    if repeated := [label for label, count in times.items() if label and count > 1]:
        plan.warn("left-out", f"several holes are called {listed(repeated)}, so each has its Index added to its name")
    holes: dict[int, Hole] = {}
    names: set[str] = set()
    for element, label in zip(elements, labels, strict=True):
        checkpoint()
        index, dummy = plan.whole(element, "Index"), _text(element, "IsDummy").lower() or "false"
        name = label if label and times[label] == 1 else f"{label or 'hole'}#{index}"
        if index in holes or name in names:
            raise plan.differs(f"two holes have the Index {index}, or the name {quoted(name)}")
        if dummy not in ("true", "false", "1", "0"):
            raise plan.differs(f"IsDummy is {quoted(dummy)}, not true or false")
        names.add(name)
        own = {child.tag: (child.text or "").strip() for child in element}
        at = position(*(element.findtext(f"DesignCoordinates/{axis}") for axis in "XY"))
        holes[index] = Hole(name, 0, [name, "", "", *(own.get(tag, "") for tag in fields)], at, dummy in ("true", "1"))
    return holes


def _in_hole_delays(plan: _Plan, holes: Mapping[int, Hole]) -> None:
    """Reads each hole's in-hole delay. There is an entry for each deck, and a hole is taken to fire with its first."""
    decked: dict[str, None] = {}
    for entry in plan.table("FiringTimes", "FiringTime", needed=False):
        checkpoint()
        index = _text(entry, "HoleIndex")
        if not index.isdecimal() or len(index) > 18 or not (hole := holes.get(int(index))):
            plan.warn("left-out", f"a FiringTime is for the HoleIndex {quoted(index)}, which no hole has")
        elif own := plan.timing(entry, "DeviceMeanDelay", "DeviceStdDev"):
            if hole.beside and _delay(own) != _delay(hole.beside):
                decked[hole.name] = None
            hole.beside = min(hole.beside or own, own, key=_delay)
    if decked:
        plan.warn("left-out", f"where a hole's decks have different delays, only the first is read: {listed(decked)}")


def _ties(plan: _Plan, holes: Mapping[int, Hole]) -> list[Tie]:
    kinds = plan.table("TieTypes", "Ties")
    labels = [_text(kind, "Name") or "tie" for kind in kinds]
    times = Counter(labels)
    parts = [label + (f" #{place + 1}" if times[label] > 1 else "") for place, label in enumerate(labels)]
    timings: dict[int, dict[str, str]] = {}
    ties = []
    for tie in plan.table("TieTable", "Tie"):
        checkpoint()
        if not 0 <= (place := plan.whole(tie, "TieTypeIndex")) < len(parts):
            raise plan.differs(f"a Tie has TieTypeIndex {place}, and there are {len(parts)} tie types")
        if place not in timings:
            timings[place] = plan.timing(kinds[place], "Delay", "StdDev")
        tail, head = plan.hole(tie, "Hole1Index", holes), plan.hole(tie, "Hole2Index", holes)
        cells = [head.name, parts[place], _text(kinds[place], "Delay"), *head.cells[len(_HEADINGS) :]]
        ties.append(Tie(tail.name, head, parts[place], cells, timings[place]))
    return ties


def _lead_ins(plan: _Plan, holes: Mapping[int, Hole], rows: HoleRows) -> None:
    """A later lead-in is a link that takes its time and never fails."""
    starts: dict[Hole, dict[str, str]] = {}
    for lead in plan.table("Leadins", "Leadin", needed=False):
        hole, own = plan.hole(lead, "HoleIndex", holes), plan.timing(lead, "Time")
        starts[hole] = min(starts.get(hole, own), own, key=_delay)
    source, names = LEAD_IN, {hole.name for hole in rows.holes}
    while source in names:
        source += " line"
    rows.ties += [Tie(source, hole, None, hole.cells, own) for hole, own in starts.items() if _delay(own)]
    rows.lead_ins = list(dict.fromkeys(source if _delay(own) else hole.name for hole, own in starts.items()))


def _compare_times(plan: _Plan, rows: HoleRows, elements: list[Element]) -> None:
    """A Hole's FiringTime is SHOTPlus's own result, so it is no input; but a difference shows that a delay is lost."""
    arcs = ((tie.tail, tie.hole.name, _delay(tie.beside)) for tie in rows.ties)
    live = arrivals(dict.fromkeys(rows.lead_ins or (), 0.0), arcs)
    differing = []
    for hole, element in zip(rows.holes, elements, strict=True):
        if not hole.is_dummy and hole.name in live and (saved := _time(_text(element, "FiringTime"))) is not None:
            time, steps = live[hole.name]
            ours = time + _delay(hole.beside)
            gap = min(math.fabs(saved - ours), math.fabs(saved - ours - steps * _ADDED_BY_A_TIE_MS))
            if round(gap, 6) > _SAME_TIME_MS:
                differing.append((hole.name, ours, saved))
    if differing:
        name, ours, saved = differing[0]
        others = (
            f", and so do the times of {listed(difference[0] for difference in differing[1:])}"
            if len(differing) > 1
            else ""
        )
        plan.warn(
            "times-differ",
            f"by its ties and delays {quoted(name)} fires at {ours:.10g} ms, which differs from the {saved:.10g} ms "
            f"that SHOTPlus saved{others}; check for programmed or down-line delays, which are not read",
        )
