"""What tables of links and of nodes share: headings that are keys, with units, and rows that are mappings."""

import re
from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple, TypeAlias

from blastnet.loading.tables import headings
from blastnet.loading.tables.cells import UNREADABLE, stored
from blastnet.loading.tables.heading_rows import Vocabulary
from blastnet.loading.tables.headings import COORDINATE, SHARE, Measure, split_heading, without_brackets
from blastnet.loading.tables.table import InputTable, cell_at
from blastnet.loading.tables.thousands import doubtful_cells, groups_thousands, lone_points
from blastnet.loading.text import units
from blastnet.loading.text.document import Entries, Scalar
from blastnet.loading.text.log import Log
from blastnet.loading.text.units import parse_unit, split_number, usually_spelt
from blastnet.model.suggest import closest, quoted

FIGURES = ("via", "fails", "works")
Columns: TypeAlias = dict[str, tuple[int, str]]
"""Each column's place, and the unit that it states."""

_MEASURES = {
    **dict.fromkeys(("fails", "works"), SHARE),
    **dict.fromkeys(("x", "y"), COORDINATE),
    **dict.fromkeys(("length", "diameter", "roughness", "elevation"), Measure((units.LENGTH,))),
    **dict.fromkeys(("delay", "scatter", "live_at"), Measure(headings.DELAY.dimensions)),
    **dict.fromkeys(("demand", "leak", "gives"), Measure((units.AIR_FLOW,))),
    "needs": Measure((units.PRESSURE,)),
}
_TAKE_REMARKS = ("x", "y", "length", "delay", "live_at")
"""Elsewhere a remark may change what the numbers mean, as in `(bar, abs)`, `(mm, outside)` or `(per 1000)`."""
_OF_A_PROBABILITY = (
    r"-|0 ?(-|–|to|\.\.) ?1|p|prob(ability|\.)?|chance|fraction|decimal|number|value|per (shot|use|demand)"
)
_HARMLESS = {
    **dict.fromkeys(("fails", "works"), _OF_A_PROBABILITY),
    **dict.fromkeys(("demand", "leak", "gives"), r"fad|free air"),
    "diameter": r"inside|inner|internal|bore|i\.?d\.?",
    "needs": r"gauge|min(imum|\.)?",
    "elevation": r"rl|ahd|a?m?sl|above (datum|sea level)",
}
_OF_ANY_FIGURE = r"est(imated?|\.)?|assumed|measured|design"
"""These remarks, and the `_HARMLESS` ones of each column, leave the numbers as they are."""
_SCALES = re.compile(
    r"(?i)[\d%‰?]|\b(abs\w*|a|out\w*|ext\w*|o\.?d|per\w*|ppm|thousand\w*|million\w*|log\w*|depth|below)\b"
)
"""Remarks that plainly change what the numbers mean."""
_SHORT_UNIT = re.compile(r"(length|fails|works)\s*(?:[,_ ]\s*(%|m|km|ft)|(%))", re.IGNORECASE)
_LAST_WORD = re.compile(r"(.+?)\s*[,_ ]\s*([^\s,_]+)")
_MIXED_NUMBER = re.compile(r"[0-9]+[ -][0-9]+/[0-9]+")
_PLAINLY_UNITS = ("mm", "m", "ft", "bar", "psi", "psig", "kpa", "cfm", "ms")
"""Without brackets, a last word such as `in` or `year` is more likely just a word."""
_STRICTLY_SPELT = ("length", "fails", "works")
"""Tables that have no other measured column are not watched for near misses of these."""


class _Doubt(NamedTuple):
    """A hint about a column that is not read. Unless it `warns`, it is only a note."""

    hint: str
    warns: bool


class Layout(NamedTuple):
    """A kind of table. `measured` columns may state a unit; `spellings` are read, and `near_misses` warned of.

    `with_a_unit` are spellings only beside a unit. A `watchful` table warns of any measured column that it leaves.
    """

    names: Collection[str]
    measured: Collection[str]
    spellings: Mapping[str, str]
    near_misses: Mapping[str, str]
    with_a_unit: Mapping[str, str] = {}
    watchful: bool = False

    def heading(self, cell: str) -> tuple[str, str]:
        """The column's name, and the unit in a heading such as `Length (m)`, or all that its brackets hold."""
        words, brackets = without_brackets(cell)
        inside = " ".join(brackets)
        if brackets and self._name(words) in self.measured:
            return self._name(words), inside
        if found := _SHORT_UNIT.fullmatch(words):
            return found[1].lower(), " ".join([found[2] or found[3], *brackets])
        # A unit of the wrong kind still shows which column is meant, and its cells are then refused.
        rest, unit = found.groups() if not brackets and (found := _LAST_WORD.fullmatch(words)) else (words, inside)
        name = self._name(rest)
        if (name := self.with_a_unit.get(name, name)) in self._freely_spelt and (unit == "%" or parse_unit(unit)):
            return name, unit
        for name in self.measured:
            rest, unit, _ = split_heading(words, _MEASURES[name])
            if unit and self._name(rest) == name:
                return name, " ".join([unit, *brackets])
        return self._name(cell[: headings.LONGEST_HEADING]), ""

    def vocabulary(self, names: Sequence[str]) -> Vocabulary:
        """This kind of table's headings. `names` are the columns that name a record."""

        def meaning(cell: str) -> str:
            name = self.heading(cell)[0]
            return name if name in self.names else ""

        def name_places(cells: list[str]) -> list[int]:
            meanings = [meaning(cell) for cell in cells]
            return [meanings.index(name) for name in names] if set(names) <= set(meanings) else []

        return Vocabulary(meaning, {name: _MEASURES[name] for name in self.measured}, name_places)

    def columns(self, table: InputTable, log: Log) -> Columns:
        cells = table.header[1]
        named = [self.heading(cell) for cell in cells]
        absent = set(self.names).difference(name for name, _ in named)
        columns: Columns = {}
        short = [cell_at(table.short_headings, place) for place in range(len(cells))]
        gives_way = [
            self.heading(own)[0] != name or self._is_unusual(own, *self.heading(own))
            for own, (name, _) in zip(short, named, strict=True)
        ]
        for place in sorted(range(len(cells)), key=gives_way.__getitem__):
            (name, unit), spot = named[place], table.heading(place)
            unread = f"the column {quoted(cells[place])} is not read"
            if name in columns and gives_way[place]:
                log.note(spot, "left-out", f"{unread}, since {quoted(cells[columns[name][0]])} gives the `{name}`")
            elif name in columns:
                log.add(spot, "repeated-key", f"there are two columns called `{name}`; rename or remove one")
            elif name in self.names:
                columns[name] = place, unit
            elif doubt := self._doubt(short[place], absent):
                (log.add if doubt.warns else log.note)(spot, "left-out", f"{unread}; {doubt.hint}")
            elif doubt := self._doubt(cells[place], absent):
                warns = doubt.warns and self.watchful and place in table.plain_units
                (log.add if warns else log.note)(spot, "left-out", f"{unread}; {doubt.hint}")
        axes = (split_heading(cells[columns[axis][0]], COORDINATE).unit for axis in "xy" if axis in columns)
        of_an_axis = next(filter(None, axes), "")
        for name, (place, stated) in columns.items():
            otherwise = of_an_axis if name in ("x", "y") else ""
            columns[name] = place, _unit(table, place, name, stated, otherwise, log) if name in self.measured else ""
        return dict(sorted(columns.items(), key=lambda column: column[1]))

    def _is_unusual(self, cell: str, name: str, unit: str) -> bool:
        """Whether a heading gives its unit in an unusual way.

        Such a heading gives way to a usual one for the same column, so that a table with both opens.
        """
        if not unit or _SHORT_UNIT.fullmatch(cell) or (cell[-1] in ")]" and self._name(cell).startswith(name)):
            return False
        return name in _STRICTLY_SPELT or usually_spelt(unit) != unit

    def _doubt(self, heading: str, absent: set[str]) -> _Doubt | None:
        """About a column that is not read, if it looks as if it were meant to be."""
        name = self.heading(heading)[0]
        if close := self.near_misses[name] if self.near_misses.get(name) in absent else self._close(name, absent):
            return _Doubt(f"did you mean {close!r}?", True)
        if not self.watchful:
            return None
        (words, brackets), unit = without_brackets(heading), ""
        if brackets:
            unit = brackets[-1]
        elif (last := _LAST_WORD.fullmatch(words)) and last[2].lower() in _PLAINLY_UNITS:
            words, unit = last.groups()
        name = self._name(words)
        meant = (self.near_misses.get(word, word) for word in (name, *name.split("_")))
        telling = absent.intersection({*self._freely_spelt, "valves", "shed"}) - {"x", "y"}
        if close := next((word for word in meant if word in telling), None) or closest(name, telling, 0.8):
            return _Doubt(f"did you mean {close!r}?", True)
        if any(map(parse_unit, (unit, unit.lower().removesuffix("g"), re.sub("(?i)^[nsa]", "", unit)))):
            hint = "if it should count, give it a heading that is read; if not, take the unit out of its heading"
            return _Doubt(hint, usually_spelt(unit) == unit)
        return None

    def refuse_thousands_points(self, table: InputTable, columns: Columns, log: Log) -> None:
        """Reports amounts such as `1.450`, whose point could be a thousands mark.

        In a plain table of links it is a decimal point, unless the column shows otherwise.
        """
        amounts = {*self.measured, "count", "shed"}.difference(FIGURES)
        places = [place for name, (place, _) in columns.items() if name in amounts]
        refused = self.watchful or any(groups_thousands(table, place) for place in places)
        for spot, doubt in doubtful_cells(table, places):
            if not refused:
                log.add(spot, "not-given", f"lengths are read with a decimal point, but {doubt}")
                break
            log.add(spot, "decimal-comma", doubt)
        for spot, doubt in lone_points(table, places).values():
            log.note(spot, "not-given", doubt)

    @property
    def _freely_spelt(self) -> set[str]:
        return set(self.measured).difference(_STRICTLY_SPELT)

    def _name(self, words: str) -> str:
        name = re.sub(r"[\s_-]+", "_", words.lower().rstrip(":"))
        return self.spellings.get(name, name)

    def _close(self, name: str, absent: set[str]) -> str | None:
        # A column that is passed over in silence would leave, say, a leak out of the figures.
        words = re.split(r"[\W_]+", name)
        within = absent.intersection(words, self._freely_spelt) - {"x", "y"}
        return closest(name, absent, 0.8) or min(within, default=None)


class Record:
    """A row as `entries`, with its columns' units put beside its numbers. `names` are the columns that name nodes."""

    def __init__(
        self, table: InputTable, line: int, cells: list[str], columns: Columns, names: Collection[str], log: Log
    ) -> None:
        self._table, self._cells, self._columns, self._log, self._errors = table, cells, columns, log, log.errors
        given: dict[str, Scalar] = {}
        for name, (place, unit) in columns.items():
            if text := cell_at(cells, place) if name in _MEASURES else stored(cell_at(cells, place)):
                number = split_number(text) if unit else None
                if number and (not number[1] or (name == "diameter" and _MIXED_NUMBER.fullmatch(text))):
                    text = f"{text} {unit}"
                # A node's name is never a parameter.
                given[name] = table.spot(line, place, "$" + text if text[0] == "$" and name in names else text)
                if text[0] == UNREADABLE:
                    log.add(given[name], "bad-value", f"the `{name}` cell holds {text[1:]}")
        self.entries = Entries(table.origin, line, 0, dict(given), given)

    def is_sound(self) -> bool:
        return self._log.errors == self._errors

    def is_split(self, suspects: Collection[int]) -> bool:
        """Whether a decimal comma was taken for a separator, which is then an error."""
        figures = [self._columns[name][0] for name in ("fails", "works") if name in self.entries.values]
        split = self._table.separator == "," and _split_at_a_comma(self._table, self._cells, figures)
        if split := split or self.entries.line in suspects:
            message = (
                "a comma inside a value seems to have split this row; write a decimal point, put the value in quotes, "
                "or save with semicolons"
            )
            self._log.add(self.entries, "decimal-comma", message)
        return split

    def take_figure(self) -> bool:
        """Makes a `via` of `fails` or `works`. False if the row has none of the three."""
        row = self.entries
        figures = [name for name in FIGURES if name in row.values]
        if len(figures) > 1:
            message = f"this row has both `{figures[0]}` and `{figures[1]}`; keep one"
            self._log.add(row.keys[figures[1]], "conflicting-keys", message)
        elif figures and (kind := figures[0]) != "via":
            cell = row.keys["via"] = row.keys[kind]
            row.values["via"] = Entries(row.origin, row.line, cell.column, {kind: row.values.pop(kind)}, {kind: cell})
        return bool(figures)


def _unit(table: InputTable, place: int, name: str, stated: str, otherwise: str, log: Log) -> str:
    """The unit of a column's bare numbers. What is `stated` and is none stays beside them, so that they are refused."""
    measure, heading = _MEASURES[name], table.heading(place)
    _, unit, remarks = split_heading(heading.text or "", measure)
    if name in _TAKE_REMARKS and (unit or (measure.usual and not headings.is_unit(stated))):
        return headings.column_unit(heading, measure, log, otherwise) or otherwise
    harmless = re.compile(f"(?i){_OF_ANY_FIGURE}|{_HARMLESS.get(name, '')}")
    # Plain words in another row of the heading, such as `nominal`, have always been passed over, and get a note.
    own = split_heading(cell_at(table.short_headings or table.header[1], place), measure)[2]
    doubtful = (remark for remark in remarks if remark in own or headings.holds_unit(remark) or _SCALES.search(remark))
    if remarks and all(map(harmless.fullmatch, doubtful)) and (unit or measure is SHARE):
        return headings.column_unit(heading, measure, log)
    if not stated or headings.is_unit(stated):
        return SHARE.unit(stated) or stated
    numbers = (split_number(cell_at(cells, place)) for _, cells in table.rows)
    if not any(number and not number[1] for number in numbers):
        headings.note_unit_taken(heading, stated, "", log)
    return stated


def _split_at_a_comma(table: InputTable, cells: list[str], figures: list[int]) -> bool:
    """A row that outruns its header, or a figure of 0 before what looks like its decimals."""
    header = table.header[1]
    if any(cells[len(header) :]):
        return True
    for place in figures:
        if re.fullmatch(r"(?i)\d+ +in +\d{1,3}", cells[place]) and re.fullmatch(r"\d{3}", cell_at(cells, place + 1)):
            return len(cells) > len(header) or not header[place + 1] or cells[place + 1][0] == "0"
        if re.fullmatch(r"\d+", cells[place]) and (
            after := re.fullmatch(r"(\d+)(\s*%|[eE]-\d+)?", "".join(cells[place + 1 : place + 2]))
        ):
            return (
                len(cells) > len(header)
                or not header[place + 1]
                or bool(after[2])
                or (after[1][0] == "0" and after[1] != "0")
            )
    return False
