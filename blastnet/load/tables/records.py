"""What tables of links and of nodes share: headings that are keys, with units, and rows that are mappings."""

import re
from collections.abc import Collection, Mapping
from typing import NamedTuple, TypeAlias

from blastnet.load.tables.table import Table, cell_at, narrow
from blastnet.load.tables.thousands import doubtful_cells
from blastnet.load.tables.trimmings import unit_under
from blastnet.load.tables.workbooks import UNREADABLE
from blastnet.load.text.document import Entries, Scalar
from blastnet.load.text.log import Log
from blastnet.load.text.units import parse_unit, split_number
from blastnet.model.suggest import closest, quoted

FIGURES = ("via", "fails", "works")
Columns: TypeAlias = dict[str, tuple[int, str]]
"""Each column's place, and the unit that it states."""

_IN_BRACKETS = re.compile(r"([^(\[]+?)\s*[(\[]\s*(.+?)\s*[)\]]")
_SHORT_UNIT = re.compile(r"(length|fails|works)\s*(?:[,_ ]\s*(%|m|km|ft)|(%))", re.IGNORECASE)
_LAST_WORD = re.compile(r"(.+?)\s*[,_ ]\s*([^\s,_]+)")
_MIXED_NUMBER = re.compile(r"[0-9]+[ -][0-9]+/[0-9]+")
_PLAINLY_UNITS = ("mm", "m", "ft", "bar", "psi", "psig", "kpa", "cfm", "ms")
"""Without brackets, a last word such as `in` or `year` is more likely just a word."""
_LONGEST_HEADING = 200
_STRICTLY_SPELT = ("length", "fails", "works")
"""To know more spellings of these would change what existing tables mean."""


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
        """The column's name, and the unit in a heading such as `Length (m)`."""
        cell = cell[:_LONGEST_HEADING]
        if found := _SHORT_UNIT.fullmatch(cell):
            return found[1].lower(), found[2] or found[3]
        if (found := _IN_BRACKETS.fullmatch(cell)) and (name := self._name(found[1])) in self.measured:
            return name, found[2]
        found = _IN_BRACKETS.fullmatch(narrow(cell)) or _LAST_WORD.fullmatch(cell)
        if found and (found[2] == "%" or parse_unit(found[2])):
            name = self._name(found[1])
            if (name := self.with_a_unit.get(name, name)) in self._freely_spelt:
                return name, found[2]
        return self._name(cell), ""

    def columns(self, table: Table, log: Log) -> Columns:
        line, cells = table.header
        headings = [self.heading(cell) for cell in cells]
        absent = set(self.names).difference(name for name, _ in headings)
        columns: Columns = {}
        for place, (name, unit) in enumerate(headings):
            spot = table.spot(line, place, cells[place])
            if name in columns:
                log.add(spot, "repeated-key", f"there are two columns called `{name}`; rename or remove one")
            elif name in self.names:
                columns[name] = place, unit or unit_under(table, place) * (name in self.measured)
            elif close := self.near_misses[name] if self.near_misses.get(name) in absent else self._close(name, absent):
                log.add(spot, "left-out", f"the column {quoted(cells[place])} is not read; did you mean {close!r}?")
            elif self.watchful and (hint := self._why_wanted(cells[place], unit_under(table, place), absent)):
                log.add(spot, "left-out", f"the column {quoted(cells[place])} is not read; {hint}")
        return columns

    def _why_wanted(self, cell: str, unit: str, absent: set[str]) -> str | None:
        words = narrow(cell[:_LONGEST_HEADING])
        last = _LAST_WORD.fullmatch(words)
        if found := _IN_BRACKETS.fullmatch(words) or (last if last and last[2].lower() in _PLAINLY_UNITS else None):
            words, unit = found[1], found[2]
        name = self._name(words)
        meant = (self.near_misses.get(word, word) for word in (name, *name.split("_")))
        telling = absent.intersection({*self._freely_spelt, "valves", "shed"}) - {"x", "y"}
        if close := next((one for one in meant if one in telling), None) or closest(name, telling, 0.8):
            return f"did you mean {close!r}?"
        if any(map(parse_unit, (unit, unit.lower().removesuffix("g"), re.sub("(?i)^[nsa]", "", unit)))):
            return "if it should count, give it a heading that is read; if not, take the unit out of its heading"
        return None

    def refuse_thousands_points(self, table: Table, columns: Columns, log: Log) -> None:
        amounts = {*self.measured, "count", "shed"}.difference(FIGURES)
        for spot, doubt in doubtful_cells(table, [place for name, (place, _) in columns.items() if name in amounts]):
            log.add(spot, "decimal-comma", doubt)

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
        self, table: Table, line: int, cells: list[str], columns: Columns, names: Collection[str], log: Log
    ) -> None:
        self._table, self._cells, self._columns, self._log, self._errors = table, cells, columns, log, log.errors
        given: dict[str, Scalar] = {}
        for name, (place, unit) in columns.items():
            if text := cell_at(cells, place):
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


def _split_at_a_comma(table: Table, cells: list[str], figures: list[int]) -> bool:
    """A row that outruns its header, or a figure of 0 before what looks like its decimals."""
    header = table.header[1]
    if any(cells[len(header) :]):
        return True
    for place in figures:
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
