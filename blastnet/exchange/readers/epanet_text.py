"""The text of an EPANET `.inp` file, read by EPANET's own rules: sections, words, units and ranges of links."""

import re
from collections.abc import Callable, Collection
from fractions import Fraction
from typing import Literal, NamedTuple, TypeAlias, TypeVar

from blastnet.exchange.draft import Request
from blastnet.loading.text.decoding import decode
from blastnet.loading.text.values import BadValue, amount, coordinate
from blastnet.model.limits import checkpoint
from blastnet.model.suggest import quoted, suggestion

Value = TypeVar("Value")
Status: TypeAlias = Literal["OPEN", "CLOSED"] | Fraction
"""A number is a pump's speed, or a valve's setting."""


class Units(NamedTuple):
    length: str
    diameter: str


_BY_FLOW_UNIT = dict.fromkeys(("CFS", "GPM", "MGD", "IMGD", "AFD"), Units("ft", "in"))
_BY_FLOW_UNIT |= dict.fromkeys(("LPS", "LPM", "MLD", "CMH", "CMD", "CMS", "SI"), Units("m", "mm"))
_SECTIONS = (
    *("TITLE", "JUNCTIONS", "RESERVOIRS", "TANKS", "PIPES", "PUMPS", "VALVES", "DEMANDS", "PATTERNS", "STATUS"),
    *("OPTIONS", "COORDINATES", "CONTROLS", "RULES", "EMITTERS", "LEAKAGE", "CONDUITS", "END"),
    # The rest are of water's quality, costs, time steps and the drawing, or serve only what is above.
    *("CURVES", "ENERGY", "QUALITY", "REACTIONS", "SOURCES", "MIXING", "TIMES", "REPORT", "ROUGHNESS"),
    *("VERTICES", "LABELS", "BACKDROP", "TAGS"),
)
_WORDS = re.compile(r'"([^"]*)"|([^ \t\r\x1a\xa0]+)')


class Line(NamedTuple):
    number: int
    words: list[str]

    def word(self, place: int) -> str:
        return self.words[place] if place < len(self.words) else ""


class InputFile:
    def __init__(self, data: bytes, request: Request) -> None:
        self.request = request
        self._sections, self.unknown_headings = _sections(decode(data, request.path, request.encoding or "latin-1"))
        number, (_, unit, *_) = self.option("UNIT", "GPM")
        if unit.upper() not in _BY_FLOW_UNIT:
            raise request.refuse(
                f"its flow units {quoted(unit)} are unknown, and so are its lengths; {suggestion(unit, _BY_FLOW_UNIT)}",
                number,
            )
        self.units = _BY_FLOW_UNIT[unit.upper()]

    def __getitem__(self, section: str) -> list[Line]:
        return self._sections[section]

    def option(self, start: str, usual: str) -> Line:
        """The last line of [OPTIONS] whose keyword starts so, or else one with the usual value."""
        given = [line for line in self["OPTIONS"] if line.words[0].upper().startswith(start) and len(line.words) > 1]
        return given[-1] if given else Line(0, [start, usual])

    def number(self, line: Line, place: int, what: str, parse: Callable[[str], Fraction] = coordinate) -> Fraction:
        return self.read(line, line.word(place), what, parse)

    def read(self, line: Line, text: str, what: str, parse: Callable[[str], Value]) -> Value:
        """A refusal gives the line, and its node or link."""
        try:
            return parse(text)
        except BadValue as bad:
            cause = f": {bad}" if text else " is missing; add it"
            raise self.request.refuse(f"{what} {quoted(line.words[0])}{cause}", line.number) from None

    def statuses(self, links: Collection[str]) -> dict[str, Status]:
        """What [STATUS] last says of each link. A line names one link, or the first and the last of a range."""
        found: dict[str, Status] = {}
        numbers = {name: _leading_number(name) for name in links}
        for line in self["STATUS"]:
            checkpoint()
            first, last, word = line.words[0], line.word(1), line.words[-1].upper()
            status: Status
            if len(line.words) > 1 and word.startswith(("OPEN", "CLOSED")):
                status = "OPEN" if word.startswith("OPEN") else "CLOSED"
            elif word == "ACTIVE":
                status = Fraction(1)
            else:
                status = self.number(line, max(1, len(line.words) - 1), "the status of", amount)
            if len(line.words) == 2:
                if first not in links:
                    hint = suggestion(first, links, "remove the line")
                    raise self.request.refuse(f"this status is for {quoted(first)}, which is no link; {hint}", line[0])
                found[first] = status
            elif (low := _leading_number(first)) > 0 and (high := _leading_number(last)) > 0:
                found |= {name: status for name, number in numbers.items() if low <= number <= high}
            else:
                found |= {name: status for name in links if first <= name <= last}
        return found


def _leading_number(name: str) -> int:
    digits = re.match(r"\+?[0-9]{1,18}", name)
    return int(digits[0]) if digits else 0


def _sections(text: str) -> tuple[dict[str, list[Line]], list[Line]]:
    """The lines of each known section, and the headings of the others."""
    unknown: list[Line] = []
    sections: dict[str, list[Line]] = {name: [] for name in _SECTIONS}
    current: list[Line] = []
    for number, line in enumerate(re.split("\r\n?|\n", text), 1):
        checkpoint()
        words = [enclosed or bare for enclosed, bare in _WORDS.findall(line.partition(";")[0])]
        if words and words[0].startswith("["):
            # EPANET knows a section by the start of its name.
            name = next((section for section in _SECTIONS if "".join(words)[1:].upper().startswith(section[:4])), "")
            if name == "END":
                break
            if not name:
                unknown.append(Line(number, [" ".join(words)]))
            current = sections.get(name, [])
        elif words:
            current.append(Line(number, words))
    return sections, unknown
