"""A hole list as a network file: written out tie by tie, or as a short file that points at the list."""

import os
import re
from collections import Counter
from collections.abc import Mapping
from fractions import Fraction
from pathlib import PurePath
from typing import Any

from blastnet.exchange.draft import Draft, Request
from blastnet.exchange.wiring import ImportedLink, Wiring, finish
from blastnet.loading.tables import hole_list, hole_times
from blastnet.loading.tables.cells import UNCALCULATED, UNREADABLE
from blastnet.loading.tables.hole_choices import Column
from blastnet.loading.tables.hole_columns import DELAY_ROLES
from blastnet.loading.tables.hole_list import Asked, Hole, HoleRows, Shot, same_value
from blastnet.loading.tables.hole_starts import start_times
from blastnet.loading.tables.hole_table import coordinate_units
from blastnet.loading.tables.table import cell_at
from blastnet.loading.text.log import Log
from blastnet.loading.text.measures import time_ms
from blastnet.loading.text.values import BadValue
from blastnet.model.data import escaped
from blastnet.model.problems import InputError, refusal
from blastnet.model.sentences import Option, Sentence
from blastnet.model.suggest import listed, quoted
from blastnet.model.walk import arrivals

_WITH_SOURCE = Sentence("with ", Option("--source"))
_NOT_FIRED = re.compile(
    r"abandon\w*|collapsed|blocked|lost|cancell?ed|deleted|(not |un)(drilled|loaded|charged)", re.IGNORECASE
)
_MOST_UNTIED_NAMED = 50
_Delays = Mapping[str, Mapping[Hole, dict[str, str]]]
"""For each role, the keys beside each row's item."""
_Travel = Mapping[hole_list.Tie, float]


def asked_by(request: Request) -> Asked:
    return Asked(request.path, request.sheet, request.encoding, importing=True)


def draft_of_holes(draft: Draft, rows: HoleRows, asked: Asked, log: Log) -> Draft:
    request = draft.request
    if request.in_place and (request.targets or request.both_ways):
        raise refusal(
            "usage",
            Sentence(
                Option("--in-place"),
                " takes targets and ties from the list; leave out ",
                Option("--target"),
                " and ",
                Option("--both-ways"),
            ),
        )
    skip = _skip_option(rows, request)
    skipped = {hole for column, values in skip for hole in column.matching(values, log)}
    shot = hole_list.shot_of(rows, skipped, asked, log)
    if not shot.targets and skipped:
        raise request.refuse(Sentence("every row of it is skipped, so no hole is left; check ", Option("--skip")))
    sources = [] if request.sources else hole_list.own_sources(rows, shot, _WITH_SOURCE, log)
    if not sources and not request.sources:
        raise request.refuse(hole_list.why_no_source(rows, shot, _WITH_SOURCE))
    named = [name.strip() for text in request.sources for name in (text, *text.split(","))]
    hole_list.warn_of_strangers(rows, shot, [*sources, *named], _WITH_SOURCE, log)
    scales = list(coordinate_units(rows, log)) or [Fraction(1)]
    travel = hole_times.travel_times(rows, shot, scales[0], log) if len(scales) == 1 else {}
    columns = {role: hole_times.Times(rows, rows.roles[role], log) for role in DELAY_ROLES if role in rows.roles}
    found = {role: _delays(own, shot, role, travel, asked, log) for role, own in columns.items()}
    known = {*shot.kept, *(tie.tail for tie in shot.ties)}
    fed = [name for name in (*sources, *named) if name in known]
    starts = {} if found.get("delay") is None else start_times(columns["delay"], shot, fed, log)
    delays = {role: cells or {} for role, cells in found.items() if cells or (role == "delay" and starts)}
    for tie in (tie for tie in shot.ties if (tie.part or "").startswith(UNREADABLE)):
        log.add(rows.spot(tie.hole, rows.roles["part"]), "bad-value", f"the tie's type is {(tie.part or '')[1:]}")
    if "delay" in delays and "time" in rows.roles:
        _compare_times(rows, shot, delays, travel, {name: starts.get(name, 0.0) for name in fed}, log)
    if log.errors:
        raise InputError(log.problems())
    draft.notes += log.everything()
    _note_rows(draft, rows, shot, skipped, named)
    idle = {"z": not travel, "time": "delay" not in delays}
    read = {*(place for role, place in rows.roles.items() if not idle.get(role)), *(column.place for column, _ in skip)}
    unread = [cell for place, cell in enumerate(rows.headings) if cell and place not in read]
    if unread and rows.lead_ins is None and not request.in_place:
        draft.note(f"these columns are left out: {listed(unread)}")
    wiring = _wiring(draft, shot, scales, delays, travel)
    for name, start in starts.items():
        wiring.nodes[name]["live_at"] = hole_times.in_ms(start)
    wiring.sources = sources
    if request.in_place:
        wiring.part_keys, wiring.target_beside = {}, {}
        _point_at_the_list(finish(draft, wiring), rows, asked, wiring, skip, set(delays))
        return draft
    draft.advice.append(
        Sentence(
            "To follow the list as it changes, import it with ",
            Option("--in-place"),
            ": a short file then points at it.",
        )
    )
    return finish(draft, wiring)


def _skip_option(rows: HoleRows, request: Request) -> list[tuple[Column, list[str]]]:
    skip: dict[int, tuple[Column, list[str]]] = {}
    for text in request.skip:
        heading, equals, value = text.partition("=")
        if not equals:
            raise refusal(
                "usage",
                f"{quoted(text)} is not HEADING=VALUE; write it like Status=Abandoned",
                Sentence(Option("--skip")),
            )
        try:
            column = Column(rows, heading)
        except BadValue as bad:
            raise refusal(bad.code, str(bad), Sentence(Option("--skip"))) from None
        skip.setdefault(column.place, (column, []))[1].append(value)
    return list(skip.values())


def _delays(
    column: hole_times.Times, shot: Shot, role: str, travel: _Travel, asked: Asked, log: Log
) -> dict[Hole, dict[str, str]] | None:
    """Each row's delay; None if the column was only guessed to hold delays, and does not. A named one must be right."""
    rows, place = column.rows, column.place
    if role == "delay":
        holes = {tie.hole: travel.get(tie, 0.0) for tie in shot.ties}
    else:
        holes = {hole: 0.0 for own in shot.targets.values() for hole in own}
    delays = {}
    for hole, added in holes.items():
        cell = cell_at(hole.cells, place)
        try:
            if text := column.delay(cell, added):
                delays[hole] = {"delay": text}
        except BadValue as bad:
            if role not in asked.columns and not cell.startswith(UNCALCULATED):
                message = f"the column {quoted(rows.headings[place])} is left out, since {bad}"
                log.add(rows.spot(hole, place), "left-out", message)
                return None
            log.add(rows.spot(hole, place), bad.code, str(bad))
    return delays


def _compare_times(
    rows: HoleRows, shot: Shot, delays: _Delays, travel: _Travel, starts: Mapping[str, float], log: Log
) -> None:
    def ms(role: str, hole: Hole, otherwise: float = 0.0) -> float:
        own = delays.get(role, {}).get(hole)
        return time_ms(own["delay"]) if own else otherwise

    arcs = ((tie.tail, tie.hole.name, ms("delay", tie.hole, travel.get(tie, 0.0))) for tie in shot.ties)
    saved, live = hole_times.saved_times(rows, shot), arrivals(starts, arcs)
    hole_times.compare_times(saved, live, lambda name: ms("in_hole_delay", shot.kept[name]), log)


def _note_rows(draft: Draft, rows: HoleRows, shot: Shot, skipped: set[Hole], sources: list[str]) -> None:
    if draft.request.skip:
        draft.note(
            Sentence(
                Option("--skip"), f" matches {len(skipped):,} of its {len(rows.holes):,} rows, which are no targets"
            )
        )
    names = (rows.roles.get("hole"), rows.roles.get("from"))
    idle = Counter(
        f"{rows.headings[place]}={cell}"
        for holes in shot.targets.values()
        for place, cell in enumerate(holes[0].cells[: len(rows.headings)])
        if place not in names and _NOT_FIRED.fullmatch(cell)
    )
    for match, count in idle.most_common(5):
        option = f'"{match}"' if " " in match else match
        draft.note(
            Sentence(
                f"it marks {count:,} of its holes with {quoted(match)}, and they are targets like any other; if "
                "they are not to fire, import with ",
                Option("--skip"),
                f" {option}",
            )
        )
    tied = {*sources, *(end for tie in rows.ties for end in (tie.tail, tie.hole.name))}
    for hole in [hole for hole in rows.starts if hole.name not in tied and hole not in skipped][:_MOST_UNTIED_NAMED]:
        draft.note(
            f"the hole {quoted(hole.name)} comes from no other, and none hangs on it, so it is untied and not a source",
            hole.line,
        )


def _wiring(draft: Draft, shot: Shot, stated: list[Fraction], delays: _Delays, travel: _Travel) -> Wiring:
    """`stated` are the lengths of the coordinates' units."""
    wiring = Wiring()
    if len(stated) > 1:
        draft.note("its x and y are in different units, so positions are left out")
    for name in shot.kept:
        at = shot.positions.get(name) if len(stated) < 2 else None
        wiring.nodes[name] = {"at": list(hole_list.scaled(at, *stated))} if at else {}
    for name, holes in shot.targets.items():
        wiring.targets[name] = None
        own = (delays.get("in_hole_delay", {}).get(hole, hole.beside) for hole in holes)
        wiring.target_beside[name] = dict(next(filter(None, own), {}))
    by_part: dict[str, list[ImportedLink]] = {}
    for listed_tie in shot.ties:
        tail, hole, part = listed_tie.tail, listed_tie.hole, listed_tie.part
        if part is None and draft.request.sources:
            continue
        wiring.nodes.setdefault(tail, {})
        tie = ImportedLink(
            tail, hole.name, part or "", beside=dict(delays.get("delay", {}).get(hole, listed_tie.beside))
        )
        if travel.get(listed_tie) and "delay" not in tie.beside:
            tie.then = hole_times.travel_item(travel[listed_tie])
        wiring.ties.append(tie)
        if part is None:
            tie.via = {"fails": 0}
        else:
            by_part.setdefault(part, []).append(tie)
    for part, ties in by_part.items():
        if all(tie.beside == ties[0].beside for tie in ties):
            wiring.part_keys[part] = ties[0].beside
            for tie in ties:
                tie.beside = {}
    return wiring


def _point_at_the_list(
    draft: Draft, rows: HoleRows, asked: Asked, wiring: Wiring, skip: list[tuple[Column, list[str]]], delays: set[str]
) -> None:
    """Puts `holes` in the place of the links, targets and nodes of a finished draft."""
    request, whole = draft.request, draft.document["system"]["network"]
    parts = list(dict.fromkeys(tie.part for tie in wiring.ties if tie.via is None))
    tie: Any = escaped(parts[0]) if parts else None
    if "part" in rows.roles and parts:
        cases: dict[object, str] = {}
        for part in parts:
            if cases.setdefault(same_value(part), part) != part:
                raise request.refuse(
                    f"its tie types {quoted(cases[same_value(part)])} and {quoted(part)} are one value"
                )
        tie = {"by": escaped(rows.headings[rows.roles["part"]]), "cases": {part: escaped(part) for part in parts}}
        tie |= {"else": "tie"} if "tie" in parts else {}
    keys = {"delay": "tie", "in_hole_delay": "in_hole"}
    holes = {
        "file": escaped(_path_from_output(request) + (f"#{request.sheet}" if request.sheet else "")),
        "columns": {role: escaped(heading) for role, heading in asked.columns.items() if role not in keys},
        "skip": {column.heading: [escaped(value) for value in values] for column, values in skip},
        "tie": tie,
        "in_hole": request.in_hole and next(iter(whole["targets"].values())),
        "delays": {key: escaped(rows.headings[rows.roles[role]]) for role, key in keys.items() if role in delays},
    }
    network: dict[str, Any] = {"holes": {key: value for key, value in holes.items() if value}}
    draft.document["system"] = {"network": network | ({"sources": whole["sources"]} if request.sources else {})}


def _path_from_output(request: Request) -> str:
    try:
        path = os.path.relpath(os.path.realpath(request.path), os.path.realpath(os.path.dirname(request.output or "")))
    except ValueError:  # Another drive.
        path = os.path.abspath(request.path)
    return PurePath(path).as_posix()
