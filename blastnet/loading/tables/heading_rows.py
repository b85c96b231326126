"""Headings that take more than one row, put together as each would be written in one cell.

A row of units may stand under the header or above it, and a heading may be split, as `Hole` over `ID`. So `Delay` over
`nominal (s)` becomes `Delay (nominal) (s)`, and `Collar` over `X (ft)` becomes `Collar X (ft)`. No unit is read here:
`headings.py` reads them all, from the whole heading.
"""

import re
from collections.abc import Callable, Mapping, Sequence
from itertools import zip_longest
from typing import NamedTuple

from blastnet.loading.tables.cells import UNCALCULATED, UNREADABLE
from blastnet.loading.tables.headings import (
    Measure,
    holds_unit,
    is_multiple,
    is_unit,
    narrow,
    same_unit,
    split_heading,
    without_brackets,
)
from blastnet.loading.tables.table import InputTable, cell_at
from blastnet.loading.text.log import Log
from blastnet.loading.text.units import split_number
from blastnet.model.suggest import listed

_MOST_ROWS_BELOW = 2
_ROWS_SAMPLED = 50
_PLACEHOLDER = re.compile(r"(?i)[(\[]?(?:[-–—#]*|n/?a|text|none)[)\]]?")
_NO_NAME = re.compile(r"(?i)[-–—#]*|n/?a|text|id|no\.?|name|units?:?|\(.*\)|\[.*\]")
"""What a row of units has in a column of names."""
_LONE_NUMBER = re.compile(r"(?<!\w)\d")


class Vocabulary(NamedTuple):
    """A kind of table's headings.

    `meaning` says which column a heading stands for, and is empty for one that is not read. `measures` are by meaning.
    `name_places` finds the columns that name a record, and gives none for a row that is no header.
    """

    meaning: Callable[[str], str]
    measures: Mapping[str, Measure]
    name_places: Callable[[list[str]], Sequence[int]]

    def measure(self, heading: str) -> Measure | None:
        return self.measures.get(self.meaning(heading))


def with_whole_headings(table: InputTable, vocabulary: Vocabulary, log: Log) -> InputTable:
    """The table with its rows of headings made one, and taken out of the records wherever they are repeated."""
    line, own = table.header
    headings, rows, plain_units = own, table.rows, set()
    for _ in range(_MOST_ROWS_BELOW):
        if not rows:
            break
        first = rows[0][1]
        others = [row for row in rows if row[1] != first]
        # A heading that is merged over both rows shows in this one too.
        below = ["" if cell == cell_at(own, place) else cell for place, cell in enumerate(first)]
        if not _continues(headings, below, [cells for _, cells in others], vocabulary):
            break
        headings, rows = _with_row_below(headings, below, vocabulary), others
        plain_units |= {place for place, cell in enumerate(below) if is_unit(_unbracketed(cell))}
    if table.above and not any(map(_is_value, above := table.above[-1][1])):
        before, headings = headings, _with_row_above(headings, above, vocabulary)
        if changed := [new for old, new in zip(before, headings, strict=True) if new != old]:
            rows = [row for row in rows if row[1] != above]
            message = f"this row is read as a part of the header under it, which gives {listed(changed)}"
            log.add(table.spot(table.above[-1][0]), "heading-unit", message)
    return table._replace(header=(line, headings), rows=rows, short_headings=own, plain_units=frozenset(plain_units))


def _continues(headings: list[str], below: list[str], records: list[list[str]], vocabulary: Vocabulary) -> bool:
    """Whether the row `below` the header is more of it. A record must never be taken so, since it would be lost."""
    if any(map(_is_value, below)):
        return False
    places = vocabulary.name_places(headings)
    names = [cell_at(below, place) for place in places]
    is_nameless = all(map(_NO_NAME.fullmatch, names))
    if is_nameless and any(is_unit(_unbracketed(cell)) for cell in below):
        return True

    def has_numbers(place: int) -> bool:
        return any(split_number(cell_at(cells, place)) for cells in records[:_ROWS_SAMPLED])

    others = [(place, cell) for place, cell in enumerate(below) if place not in places and cell]
    over_numbers = [
        (place, cell)
        for place, cell in others
        if not _is_blank(cell) and not cell.startswith(("$", UNREADABLE)) and has_numbers(place)
    ]
    is_like_headings = (
        (is_nameless and (bool(over_numbers) or any(without_brackets(cell)[1] for _, cell in others)))
        or any(_states_unit(cell, vocabulary.measure(cell_at(headings, place))) for place, cell in over_numbers)
        or bool(_split_names(headings, below, vocabulary))
    )
    words = {name for name in names if not _is_blank(name)}
    return is_like_headings and not any(cell_at(cells, place) in words for cells in records for place in places)


def _split_names(headings: list[str], below: list[str], vocabulary: Vocabulary) -> Sequence[int]:
    """The columns that name a record, if the heading of one ends in the row `below`."""
    places = vocabulary.name_places([" ".join(pair).strip() for pair in zip_longest(headings, below, fillvalue="")])
    words = (without_brackets(cell_at(below, place))[0] for place in places)
    return places if any(letter.isalnum() for word in words for letter in word) else ()


def _with_row_below(headings: list[str], below: list[str], vocabulary: Vocabulary) -> list[str]:
    split = _split_names(headings, below, vocabulary)
    places = split or vocabulary.name_places(headings)
    of_names = {vocabulary.meaning(headings[place]) for place in vocabulary.name_places(headings)}
    whole, title = [], ""
    for place, (top, cell) in enumerate(zip_longest(headings, below, fillvalue="")):
        title = top or title
        meaning, (words, remarks) = vocabulary.meaning(top), _words_and_remarks(cell)
        if cell.startswith(UNCALCULATED):
            whole.append(cell)
        elif _is_blank(cell):
            whole.append(top)
        elif place in places:
            whole.append(f"{top} {cell}".strip() if split else top)
        elif (known := _known_heading(title, cell, vocabulary)) and vocabulary.meaning(known) != meaning:
            whole.append(known)
        elif not top:
            whole.append(cell)
        elif not meaning or meaning in of_names:
            whole.append(_with_remarks(f"{top} {words}".strip(), remarks))
        elif meaning in vocabulary.measures:
            whole.append(known if known and words else _with_remarks(top, [words, *remarks]))
        else:
            whole.append(top)
    return whole


def _with_row_above(headings: list[str], above: list[str], vocabulary: Vocabulary) -> list[str]:
    """The headings with what the row above adds: units, and words that make a known heading. The rest is a title."""
    places = vocabulary.name_places(headings)
    is_units = all(_NO_NAME.fullmatch(cell_at(above, place)) for place in places) and any(
        _states_unit(cell, None) or is_unit(narrow(cell)) for cell in above
    )
    of_names = {vocabulary.meaning(headings[place]) for place in places}
    whole, title = list(headings), ""
    for place, heading in enumerate(headings):
        cell = cell_at(above, place)
        title, meaning = cell or title, vocabulary.meaning(heading)
        if not heading or place in places or title.startswith(UNREADABLE):
            continue
        # A title is often merged over several columns, but a unit is taken only for its own.
        known = "" if holds_unit(without_brackets(title)[0]) else _known_heading(title, heading, vocabulary)
        if known and vocabulary.meaning(known) not in of_names:
            whole[place] = known
        elif _is_blank(cell) or (meaning and meaning not in vocabulary.measures):
            continue
        elif is_units or _states_unit(cell, vocabulary.measure(heading)):
            whole[place] = _with_remarks(heading, _words_and_remarks(cell)[1])
    return whole


def _known_heading(upper: str, lower: str, vocabulary: Vocabulary) -> str:
    """The heading of a column that is read, if the words of the two make one in either order."""
    (first, remarks), (second, more) = without_brackets(upper), without_brackets(lower)
    if _is_blank(first) or _is_blank(second):
        return ""
    if (meaning := vocabulary.meaning(first)) and meaning == vocabulary.meaning(second):
        return _with_remarks(first, [*remarks, *more])
    for words in (f"{first} {second}", f"{second} {first}"):
        if vocabulary.meaning(heading := _with_remarks(words, [*remarks, *more])):
            return heading
    return ""


def _words_and_remarks(cell: str) -> tuple[str, list[str]]:
    """A cell's words and what its brackets hold. Words that speak of a unit count as if they were in brackets."""
    if cell.startswith(UNREADABLE):
        return "", ["?"]
    if is_unit(bare := _unbracketed(cell)):
        return "", [bare]
    words, brackets = without_brackets(cell)
    return ("", [words, *brackets]) if holds_unit(words) else (words, brackets)


def _with_remarks(heading: str, remarks: list[str]) -> str:
    """The heading with each remark after it in brackets, except a unit that it already states."""
    for remark in remarks:
        words, brackets = without_brackets(heading)
        stated = (*brackets, *re.split(r"[ ,_]+|(?=%)", words)[1:][-1:])
        if not _is_blank(remark) and not any(same_unit(remark, unit) for unit in stated):
            heading += f" ({remark})"
    return heading


def _states_unit(cell: str, measure: Measure | None) -> bool:
    """Whether a cell plainly gives a unit: in brackets, or in words that suit its column's `measure`."""
    words, brackets = without_brackets(cell)
    if (
        any(map(holds_unit, brackets))
        or is_multiple(words)
        or (words.startswith(("in ", "per ")) and holds_unit(words))
    ):
        return True
    unit = split_heading(f"({words})", measure).unit if measure and not _LONE_NUMBER.search(words) else ""
    return bool(unit) and (len(unit) > 1 or not unit.isupper())


def _is_value(cell: str) -> bool:
    """Whether a cell holds a number. `0.1 s` outside brackets does, but `1/100 s` is a unit."""
    return bool(split_number(cell)) and not (cell.startswith("1/") and not cell[-1].isdigit() and is_multiple(cell))


def _is_blank(cell: str) -> bool:
    return bool(_PLACEHOLDER.fullmatch(narrow(cell)))


def _unbracketed(cell: str) -> str:
    cell = narrow(cell)
    return cell[1:-1].strip() if cell.startswith(("(", "[")) and cell.endswith((")", "]")) else cell
