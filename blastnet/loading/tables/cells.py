"""A workbook's cells as the text that a person sees in them, whichever format they were saved in."""

import operator
import re
from dataclasses import dataclass, field
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

from blastnet.loading.tables.headings import is_unit, narrow

UNREADABLE = "\0"
"""Starts the text of a cell that holds no usable value; the rest says why. No real cell can hold it."""
UNCALCULATED = UNREADABLE + "a formula that "
UNSAVED = UNCALCULATED + "was never calculated; open it in Excel and save it"
A_DATE = UNREADABLE + (
    "a date or a time, which a spreadsheet makes of names like 1-2; format the column as text, and retype it"
)
SHOWN_AS_ANOTHER = UNREADABLE + "a number that its format shows as another; give the cell a plain format"
BUILT_IN_FORMATS = {1: "0", 2: "0.00"} | dict.fromkeys((9, 10, 67, 68), "0%")
BUILT_IN_FORMATS |= dict.fromkeys((*range(14, 23), *range(27, 37), 45, 46, 47, *range(50, 59), *range(71, 82)), "d")
"""Those of Excel's numbered formats that bear on what a cell says."""
MOST_ROWS, MOST_CELLS = 1_048_576, 30_000_000

_TOKEN = re.compile(r'"[^"]*"?|[\\_*].|\[[^\]]*\]|(?i:general)|.', re.DOTALL)
_CONDITION = re.compile(r"\[(<=|>=|<>|<|>|=)\s*(-?[0-9]*\.?[0-9]+(?:[eE][-+]?[0-9]+)?)\]")
_SCALE_WORDS = {-3: ("k", "K", "thousand"), -6: ("M", "mn", "million")}
_TESTS = {"<=": operator.le, ">=": operator.ge, "<>": operator.ne, "<": operator.lt, ">": operator.gt, "=": operator.eq}


class TooManyCells(Exception):
    pass


class WithUnit(str):
    """A number with the unit that its format shows. `stored` is the number behind it: 0.2 for `20 %`."""

    stored: str
    unit: str


@dataclass
class Sheet:
    """Rows count from 1, and columns from 0. A span is (top, left, bottom, right), with both ends in it.

    `zeros` are the formulas that hold 0 or nothing, as one does that was never calculated, and `has_results` says that
    some formula holds more.
    """

    rows: dict[int, list[str]] = field(default_factory=dict)
    hidden: set[int] = field(default_factory=set)
    merged: list[tuple[int, int, int, int]] = field(default_factory=list)
    zeros: list[tuple[int, int]] = field(default_factory=list)
    has_results: bool = False
    size: int = 0

    def put(self, line: int, place: int, text: str) -> None:
        cells = self.rows.setdefault(line, [])
        if (more := place + 1 - len(cells)) > 0:
            self.size += more
            if line > MOST_ROWS or self.size > MOST_CELLS:
                raise TooManyCells
            cells += [""] * more
        cells[place] = text

    def count_formula(self, line: int, place: int, is_zero: bool) -> None:
        if is_zero:
            self.zeros.append((line, place))
        else:
            self.has_results = True

    def refuse_zeros(self, why: str) -> None:
        for line, place in self.zeros:
            self.put(line, place, why)
        self.zeros = []


class _Section(NamedTuple):
    """One of a number format's parts between semicolons. It shows the number times 10 to the `power`."""

    condition: tuple[str, float] | None
    is_date: bool
    power: int
    unit: str


def stored(cell: str) -> str:
    """A cell's text without the unit that its number format shows, as a name or a count needs it."""
    return cell.stored if isinstance(cell, WithUnit) else cell


def an_error(name: str) -> str:
    return f"{UNREADABLE}the error {name}; correct it in the spreadsheet"


def number_text(value: float, power: int = 0, unit: str = "") -> str:
    """A cell's number with all its digits, however few are shown, and its format's text if that is a unit.

    A format may show 2000 as `2.0`. Unless a unit or a `k` follows, either could be meant, so neither is read.
    """
    text, unit = f"{value:.15g}" if isinstance(value, float) else str(value), narrow(unit)
    if unit in _SCALE_WORDS.get(power, ()):
        return text
    if not unit or not is_unit(unit):
        return SHOWN_AS_ANOTHER if power and value else text
    shown = WithUnit(f"{Decimal(text).scaleb(power):f} {unit}")
    shown.stored, shown.unit = text, unit
    return shown


def formatted(value: float, number_format: str) -> str:
    """A number as the text of a cell that has this Excel number format."""
    if not number_format:
        return number_text(value)
    # A format such as 000 or 0.00 shows the zeros of a name like 010 or 1.10; it is followed where it loses no digit.
    if found := re.fullmatch(r"(0+)(?:\.(0+))?", number_format):
        decimals = len(found[2] or "")
        padded = f"{value:0{len(found[1]) + decimals + bool(decimals)}.{decimals}f}"
        return padded if float(padded) == value else number_text(value)
    sections = _sections(number_format)
    if any(section.condition for section in sections):
        fitting = (own for own in sections if not own.condition or _TESTS[own.condition[0]](value, own.condition[1]))
        section = next(fitting, sections[-1])
    else:
        section = sections[1] if value < 0 and len(sections) > 1 else sections[0]
    return A_DATE if section.is_date else number_text(value, section.power, section.unit)


@lru_cache(maxsize=256)
def _sections(number_format: str) -> list[_Section]:
    parts: list[list[str]] = [[]]
    for token in _TOKEN.findall(number_format):
        if token == ";":
            parts.append([])
        else:
            parts[-1].append(token)
    return [_section(tokens) for tokens in parts]


def _section(tokens: list[str]) -> _Section:
    found = next(filter(None, map(_CONDITION.fullmatch, tokens)), None)
    condition = (found[1], float(found[2])) if found else None
    is_date = any(re.fullmatch(r"(?i)[dmhys]|\[(h+|m+|s+)\]", token) for token in tokens)
    digits = [place for place, token in enumerate(tokens) if token.lower() in ("0", "#", "?", "general")]
    after = tokens[digits[-1] + 1 :] if digits else []
    # Each comma after the digits, or just before their decimal point, divides by 1,000.
    before_point = re.search(r"[0#?](,+)\.[0#?]", "".join(token[0] for token in tokens))
    power = 2 * tokens.count("%") - 3 * (after.count(",") + len(before_point[1] if before_point else ""))
    words = "".join(token.strip('"').removeprefix("\\") for token in after if token[0] not in "_*[,.")
    return _Section(condition, is_date, power, "%" if "%" in tokens else words.strip(" )"))
