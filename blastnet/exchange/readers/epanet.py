"""EPANET `.inp` pipe networks."""

import re
from fractions import Fraction
from typing import NamedTuple

from blastnet.exchange.draft import Draft, Request
from blastnet.exchange.wiring import Tie, Wiring, finish, position
from blastnet.load.text.decoding import decode
from blastnet.load.text.units import UNITS
from blastnet.load.text.values import BadValue, amount
from blastnet.model.suggest import listed, mend, quoted

_LENGTH_UNITS = dict.fromkeys(("CFS", "GPM", "MGD", "IMGD", "AFD"), "ft")
_LENGTH_UNITS |= dict.fromkeys(("LPS", "LPM", "MLD", "CMH", "CMD", "CMS", "SI"), "m")
_SECTIONS = (
    "TITLE",
    "JUNCTIONS",
    "RESERVOIRS",
    "TANKS",
    "PIPES",
    "PUMPS",
    "VALVES",
    "STATUS",
    "OPTIONS",
    "COORDINATES",
    "END",
)
_WORDS = re.compile(r'"([^"]*)"|([^ \t\r\x1a]+)')


class _Line(NamedTuple):
    number: int
    words: list[str]


def read_epanet(data: bytes, request: Request) -> Draft:
    sections = _sections(decode(data, request.path, request.encoding or "latin-1"))
    draft, wiring = Draft(request, "EPANET"), Wiring()
    if not (sections["PIPES"] or sections["PUMPS"] or sections["VALVES"]):
        raise request.refuse("it has no [PIPES], [PUMPS] or [VALVES], so it is no EPANET network; check the file")
    if sections["TITLE"]:
        draft.document["name"] = " ".join(sections["TITLE"][0].words)
    for section in ("RESERVOIRS", "TANKS", "JUNCTIONS"):
        for number, (name, *_) in sections[section]:
            if name in wiring.nodes:
                raise request.refuse(f"the node {quoted(name)} is defined twice; rename one", number)
            wiring.nodes[name] = {}
            if section == "JUNCTIONS":
                wiring.targets[name] = None
            else:
                wiring.sources.append(name)
    for _, words in sections["COORDINATES"]:
        if len(words) > 2 and words[0] in wiring.nodes:
            wiring.nodes[words[0]] = position(words[1], words[2])
    _links(sections, draft, wiring)
    draft.note("only connections, lengths and positions are read; demands, heads, diameters and controls are left out")
    return finish(draft, wiring)


def _sections(text: str) -> dict[str, list[_Line]]:
    sections: dict[str, list[_Line]] = {name: [] for name in _SECTIONS}
    current: list[_Line] = []
    for number, line in enumerate(re.split("\r\n?|\n", text), 1):
        words = [enclosed or bare for enclosed, bare in _WORDS.findall(line.partition(";")[0])]
        if words and words[0].startswith("["):
            # EPANET knows a section by the start of its name.
            name = next((one for one in _SECTIONS if "".join(words)[1:].upper().startswith(one[:4])), "")
            if name == "END":
                break
            current = sections.get(name, [])
        elif words:
            current.append(_Line(number, words))
    return sections


def _metres_per_unit(options: list[_Line], request: Request) -> Fraction:
    unit = "GPM"
    for number, words in options:
        if words[0].upper().startswith("UNIT") and len(words) > 1 and (unit := words[1].upper()) not in _LENGTH_UNITS:
            raise request.refuse(
                f"its flow units {quoted(unit)} are unknown, and so are its lengths; {mend(unit, _LENGTH_UNITS)}",
                number,
            )
    return UNITS[_LENGTH_UNITS[unit]][0]


def _links(sections: dict[str, list[_Line]], draft: Draft, wiring: Wiring) -> None:
    request = draft.request
    metres = _metres_per_unit(sections["OPTIONS"], request)
    status = {words[0]: words[1].upper() for _, words in sections["STATUS"] if len(words) > 1}
    names: set[str] = set()
    closed, regulating = [], []
    for part in ("pipe", "pump", "valve"):
        for number, words in sections[f"{part.upper()}S"]:
            if len(words) < 3 or words[0] in names:
                raise request.refuse(f"this {part} needs a name of its own and two nodes; mend the line", number)
            name, tail, head, *rest = words
            names.add(name)
            for end in (end for end in (tail, head) if end not in wiring.nodes):
                hint = mend(end, wiring.nodes, "define it under [JUNCTIONS]")
                raise request.refuse(
                    f"the {part} {quoted(name)} ends at {quoted(end)}, which is no node; {hint}", number
                )
            flags = {word.upper() for word in rest[1:]} if part != "pump" else {"CV"}
            tie = Tie(tail, head, part, "CV" not in flags)
            if part == "pipe" and rest:
                try:
                    tie.more["length"] = f"{float(amount(rest[0]) * metres):.15g} m"
                except BadValue as bad:
                    raise request.refuse(f"the length of the pipe {quoted(name)}: {bad}", number) from None
            tie.more["name"] = name
            if status.get(name, "CLOSED" * ("CLOSED" in flags)) == "CLOSED":
                closed.append(name)
                tie.more["note"] = "closed at the start"
            regulating += [name] * bool(flags & {"PRV", "PSV"})
            wiring.ties.append(tie)
    if closed:
        draft.note(
            f"links that start closed are kept, as if they can be opened; remove those that cannot: {listed(closed)}"
        )
    if regulating and not request.both_ways:
        draft.note(
            "pressure valves are written two-way; give `from` and `to` to those that block reverse flow: "
            f"{listed(regulating)}"
        )
