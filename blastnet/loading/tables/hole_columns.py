"""Which column of a hole list is which: by its heading, or by its place in a list that has no header."""

import re
from collections.abc import Mapping, Sequence

from blastnet.loading.tables.cells import UNREADABLE
from blastnet.loading.tables.heading_rows import Vocabulary
from blastnet.loading.tables.headings import COORDINATE, DELAY, LONGEST_HEADING, SPEED, narrow, split_heading
from blastnet.loading.tables.hole_list import is_empty
from blastnet.loading.tables.table import cell_at
from blastnet.loading.text.units import split_number, ungrouped

SPELLINGS = {
    "hole": "holeid holename holeno holenumber holenum holelabel hole blasthole id name tohole toholeid to",
    "from": (
        "fromholeid fromhole fromholename fromholeno fromholenumber fromid tiedfrom tiefrom connectedfrom from "
        "parenthole parent"
    ),
    "x": "collarx xcollar startxlocation startx collareasting easting east x",
    "y": "collary ycollar startylocation starty collarnorthing northing north y",
    "part": "tietype connectortype connector surfaceconnector",
    "group": "entityname",
    "delay": "timingdelaymilliseconds surfacedelay tiedelay connectordelay delay",
    "in_hole_delay": "downholedelay inholedelay detonatordelay",
    "z": "collarz zcollar startzlocation startz collarrl collarelevation elevation rl z",
    "speed": "connectorvodms connectorvod signalspeed",
    "time": "holetime initiationtime",
}
"""For each role, the likeliest first."""
DELAY_ROLES = ("delay", "in_hole_delay")
UNHEADED = (
    *("Blast", "Type", "Hole", "Collar X", "Collar Y", "Collar Z", "Toe X", "Toe Y", "Toe Z"),
    *("Diameter", "Hole Type", "From Hole", "Delay", "Colour"),
)
"""Kirra's 14 columns, under the headings that `skip`, `by` and `delays` know them by. Its 12 lack the first two."""

_MEASURES = dict.fromkeys("xyz", COORDINATE) | dict.fromkeys((*DELAY_ROLES, "time"), DELAY) | {"speed": SPEED}
_YIELDING = (*DELAY_ROLES, "z", "speed", "time")


def plain(heading: str) -> str:
    return re.sub(r"[(\[].*[)\]]|[\W_]+", "", narrow(heading[:LONGEST_HEADING]).casefold())


def role_called(word: str) -> str | None:
    if plain(word) == "blast":
        return "group"
    return next((role for role, words in SPELLINGS.items() if plain(word) in (plain(role), *words.split())), None)


def role_and_heading(first: str, second: str) -> tuple[str, str] | None:
    """A column's role and heading, from the two sides of either `hole=HEADING` or `HEADING=hole`."""
    role, other = role_called(first), role_called(second)
    # `Delay=part` makes a part of each delay, and `Blast=group` names the column of blasts.
    yields = role in _YIELDING or plain(first) == "blast"
    if other and (role is None or (yields and other not in _YIELDING and plain(second) != "blast")):
        return other, first
    return (role, second) if role else None


def roles_of(cells: Sequence[str], mapped: Mapping[str, str]) -> dict[str, int]:
    words = [plain(cell) for cell in cells]
    roles = {
        role: cells.index(heading) if heading in cells else words.index(plain(heading))
        for role, heading in mapped.items()
        if heading in cells or (plain(heading) and plain(heading) in words)
    }
    for role in (role for role in SPELLINGS if role not in mapped):
        taken = {place for other, place in roles.items() if (role, other) != ("delay", "part")}
        forms = [words]
        # Every row near the top is tried as a header, and few are worth the search for units.
        if role in _MEASURES and "hole" in roles:
            forms.append([plain(split_heading(cell, _MEASURES[role]).words) for cell in cells])
        places = (form.index(word) for word in SPELLINGS[role].split() for form in forms if word in form)
        if (place := next((free for free in places if free not in taken), None)) is not None:
            roles[role] = place
    return roles


def vocabulary(mapped: Mapping[str, str]) -> Vocabulary:
    def meaning(heading: str) -> str:
        for role, own in mapped.items():
            if plain(own) and plain(own) == plain(heading):
                return role
        for role, words in SPELLINGS.items():
            bare = split_heading(heading, _MEASURES[role]).words if role in _MEASURES else heading
            if not {plain(heading), plain(bare)}.isdisjoint(words.split()):
                return role
        return ""

    def name_places(cells: list[str]) -> list[int]:
        roles = roles_of(cells, mapped)
        return [roles["hole"], roles["from"]] if roles.keys() >= {"hole", "from"} else []

    return Vocabulary(meaning, _MEASURES, name_places)


def speaks_of_holes(heading: str) -> bool:
    """Whether no other kind of table would have this heading, as it might have `name` or `from`."""
    return role_called(heading) is not None and ("hole" in plain(heading) or "tie" in plain(heading))


def unheaded_columns(cells: Sequence[str]) -> Sequence[str]:
    """The headings of a row in one of Kirra's two forms; none if it is in neither."""

    def is_number(text: str) -> bool:
        return (found := split_number(ungrouped(text).replace(",", "."))) is not None and not found[1]

    def is_given(text: str) -> bool:
        return is_number(text) or (bool(text) and is_empty(text)) or text.startswith(UNREADABLE)

    for headings in (UNHEADED, UNHEADED[2:]):
        row = {heading: cell_at(cells, place) for place, heading in enumerate(headings)}
        if (
            len(cells) >= len(headings) - 1
            and not any(cells[len(headings) :])
            and all(is_number(row[heading]) for heading in UNHEADED[3:6])
            and all(is_given(row[heading]) for heading in (*UNHEADED[6:10], "Delay"))
            and not is_number(row.get("Type", ""))
        ):
            return headings
    return ()
