"""SHOTPlus `.spf`: holes and surface ties only. The layout is known from one file, of version 6.25."""

import zipfile
import zlib
from collections import Counter
from xml.etree.ElementTree import Element

from blastnet.exchange.draft import Draft, Request
from blastnet.exchange.readers.xml import parse_xml
from blastnet.exchange.wiring import Tie, Wiring, finish, position
from blastnet.load.tables.workbooks import open_archive
from blastnet.model.problems import InputError
from blastnet.model.suggest import listed, quoted


def read_shotplus(data: bytes, request: Request) -> Draft:
    plan = _Plan(_blis_data(data, request), request)
    draft, wiring = Draft(request, "SHOTPlus"), Wiring()
    names = _holes(plan, draft, wiring)

    def hole(element: Element, tag: str) -> str:
        if (index := plan.whole(element, tag)) not in names:
            raise plan.differs(f"a {element.tag} has {tag} {index}, and no hole has that Index")
        return names[index]

    kinds = plan.table("TieTypes", "Ties")
    labels = [(kind.findtext("Name") or "").strip() or "tie" for kind in kinds]
    parts = [label + f" #{place + 1}" * (labels.count(label) > 1) for place, label in enumerate(labels)]
    for part, kind in zip(parts, kinds, strict=True):
        if delay := (kind.findtext("Delay") or "").strip():
            wiring.part_notes[part] = f"delay {delay}"
    for tie in plan.table("TieTable", "Tie"):
        if not 0 <= (place := plan.whole(tie, "TieTypeIndex")) < len(parts):
            raise plan.differs(f"a Tie has TieTypeIndex {place}, and there are {len(parts)} tie types")
        wiring.ties.append(Tie(hole(tie, "Hole1Index"), hole(tie, "Hole2Index"), parts[place]))
    if not request.sources:
        wiring.sources = list(dict.fromkeys(hole(lead, "HoleIndex") for lead in plan.table("Leadins", "Leadin")))
    draft.note(
        "only holes, surface ties and where the lead-ins end are read; delays, "
        "loading and the lead-in lines' own failure are left out"
    )
    return finish(draft, wiring)


class _Plan:
    def __init__(self, root: Element, request: Request) -> None:
        self.root, self.request = root, request

    def differs(self, how: str) -> InputError:
        return self.request.refuse(
            f"its layout differs from the SHOTPlus 6.25 layout that is known: {how}; "
            "export a hole list with a from-hole column instead"
        )

    def table(self, tag: str, row: str) -> list[Element]:
        found = self.root.findall(tag) or list(self.root.iter(tag))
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


def _blis_data(data: bytes, request: Request) -> Element:
    archive = open_archive(data, request.path)
    members = [name for name in archive.namelist() if name.lower().rpartition("/")[2] == "blisdata.xml"]
    if len(members) != 1:
        raise request.refuse(
            "it does not hold one BlisData.Xml, as a SHOTPlus 6.25 file does; "
            "export a hole list with a from-hole column instead"
        )
    try:
        return parse_xml(archive.read(members[0]), request)
    except (zipfile.BadZipFile, zlib.error, RuntimeError, EOFError, OSError):
        raise request.refuse("its BlisData.Xml is damaged or protected by a password; save it again") from None


def _holes(plan: _Plan, draft: Draft, wiring: Wiring) -> dict[int, str]:
    holes = plan.table("Holes", "Hole")
    if not holes:
        raise plan.differs("it has no Hole")
    labels = [(hole.findtext("HoleId") or "").strip() for hole in holes]
    times = Counter(labels)
    if repeated := [label for label, count in times.items() if label and count > 1]:
        draft.note(f"several holes are called {listed(repeated)}, so each has its Index added to its name")
    names: dict[int, str] = {}
    for hole, label in zip(holes, labels, strict=True):
        index, dummy = plan.whole(hole, "Index"), (hole.findtext("IsDummy") or "false").strip().lower()
        name = label if label and times[label] == 1 else f"{label or 'hole'}#{index}"
        if index in names or name in wiring.nodes:
            raise plan.differs(f"two holes have the Index {index}, or the name {quoted(name)}")
        if dummy not in ("true", "false", "1", "0"):
            raise plan.differs(f"IsDummy is {quoted(dummy)}, not true or false")
        names[index] = name
        wiring.nodes[name] = position(*(hole.findtext(f"DesignCoordinates/{axis}") for axis in "XY"))
        if dummy in ("false", "0"):
            wiring.targets[name] = None
    return names
