"""What an EPANET file says that bears on who is supplied, and that a network file does not hold."""

from collections.abc import Iterable

from blastnet.exchange.draft import Draft
from blastnet.exchange.readers.epanet_text import InputFile, Line
from blastnet.loading.text.values import BadValue, coordinate
from blastnet.model.suggest import listed

_MOST_NAMED = 50
_MINOR_LOSS = 6
"""Its place in the line of a pipe, and of a valve."""
_STATUSES = ("OPEN", "CLOSED", "CV")


def note_left_out(file: InputFile, draft: Draft) -> None:
    def note(message: str, lines: Iterable[Line], name_at: int = 0) -> None:
        if found := list(lines):
            names = dict.fromkeys(line.word(name_at) for line in found)
            draft.note(f"{message}: {listed(names, _MOST_NAMED)}", min(line.number for line in found))

    note("sections that EPANET does not define are left out; check their spelling", file.unknown_headings)
    note(
        "controls and rules are left out, so the links that they switch are taken as always open",
        [*file["CONTROLS"], *_actions(file["RULES"])],
        name_at=1,
    )
    if not draft.request.sources:
        note("the levels and volumes of tanks are left out, so each is a source that never runs out", file["TANKS"])
    if not draft.request.air:
        return
    note(
        "minor losses are left out, so pressures come out too high; add each as an equivalent `length` of its link",
        (line for line in (*file["PIPES"], *file["VALVES"]) if _has_minor_loss(line)),
    )
    note(
        "emitters are left out, so pressures come out too high; give each of their nodes a `leak` or a `demand`",
        (line for line in file["EMITTERS"] if _is_given(line.word(1))),
    )
    note(
        "the leakage of pipes is left out, so pressures come out too high; give a node of each a `leak`",
        (line for line in file["LEAKAGE"] if any(map(_is_given, line.words[1:]))),
    )
    note(
        "the settings and loss curves of valves are left out, so they limit neither pressure nor flow",
        file["VALVES"],
    )


def _actions(rules: list[Line]) -> Iterable[Line]:
    """Each clause that acts on a link, without its first word: it then reads as a simple control does."""
    acting = False
    for number, (first, *rest) in rules:
        acting = first.upper() in ("THEN", "ELSE") or (acting and first.upper() == "AND")
        if acting:
            yield Line(number, rest)


def _has_minor_loss(line: Line) -> bool:
    """A pipe's status may stand in its place."""
    return _is_given(word := line.word(_MINOR_LOSS)) and not word.upper().startswith(_STATUSES)


def _is_given(word: str) -> bool:
    """Anything but nothing or 0."""
    try:
        return bool(word and coordinate(word))
    except BadValue:
        return True
