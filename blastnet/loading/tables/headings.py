"""A column's heading as words and a unit: `Delay (s)`, `Delay, ms`, `Easting in feet`, `Northing (MGA94, m)`."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from blastnet.loading.text import units
from blastnet.loading.text.document import Scalar
from blastnet.loading.text.log import Log
from blastnet.model.suggest import quoted

LONGEST_HEADING = 200

_FULL_WIDTH = str.maketrans("（）［］【】〔〕，％／：", "()[][][],%/:")
_BRACKET = re.compile(r"[(\[]((?:[^()\[\]]|\([^()]*\))*)[)\]]")
_BREAK = re.compile(r"[\s,;:_/-]+|(?<=[a-z])(?=[A-Z][a-z])|(?<=\w)(?=%)")
_PER_CENT = re.compile(r"(?i)(?:in )?(?:%|per ?cent(?:age)?|pct|проц(?:ент(?:ы|ов)?|\.)?|prozent)")
_OTHER_UNITS = ("‰", "ppm", "°", "deg", "kg", "t", "barg", "psig", "kpag", "кг")
_POWER_OF_TEN = r"(?:1/|0[.,]0*)?10*(?:\^-?\d|e-?\d)?"
_FACTOR = rf"(?:[x×*] ?(?:{_POWER_OF_TEN}|\d+(?:[.,]\d+)?)|1/\d+|['’]000s?)"
_MULTIPLE = re.compile(
    rf"(?i)(?:in )?(?:(?:{_FACTOR}|{_POWER_OF_TEN}|(?:tenth|hundredth|ten|hundred|thousand)s of(?: an?)?) ?(\D+)"
    rf"|(\D+?) ?(?:{_FACTOR}|/ ?10+)|{_FACTOR})"
)
_DOUBTFUL_WORDS = ("in", "min", "h", "d", "y", "mo", "mi")
"""Outside brackets these are as likely to be words or labels."""


class Measure(NamedTuple):
    """What a column holds. `usual` is the unit of its bare numbers where none is stated, if they may have none."""

    dimensions: tuple[units.Dimension, ...]
    usual: str = ""

    def unit(self, text: str) -> str:
        """The text as a unit of this measure, spelt as in a cell; empty if it is none."""
        if self.dimensions == SHARE.dimensions:
            return "%" if _PER_CENT.fullmatch(text) else ""
        # `Ms` is no megasecond here, but `mPa` must not pass for `MPa`.
        for spelling in (text, text.lower()) if units.PRESSURE not in self.dimensions else (text,):
            if (found := units.parse_unit(spelling)) and found[1] in self.dimensions:
                return spelling
        return ""


SHARE = Measure(())
COORDINATE = Measure((units.LENGTH,), "m")
DELAY = Measure((units.TIME, units.TIME_PER_LENGTH), "ms")
SPEED = Measure((units.SPEED,), "m/s")


class Heading(NamedTuple):
    """`remarks` are what its brackets hold besides the unit."""

    words: str
    unit: str
    remarks: list[str]


def narrow(heading: str) -> str:
    """A heading on one line, with the full-width signs of East Asian keyboards as ASCII ones."""
    return " ".join(heading.translate(_FULL_WIDTH).split())


def is_unit(text: str) -> bool:
    return len(text) < 40 and bool(text.lower() in _OTHER_UNITS or SHARE.unit(text) or units.parse_unit(text))


def same_unit(first: str, second: str) -> bool:
    """Whether both spell one unit. Every pressure is a gauge pressure, so `barg` is `bar`."""
    first, second = (re.sub(r"(?i)^(bar|psi|kpa)g$", r"\1", unit) for unit in (first, second))
    if SHARE.unit(first):
        return bool(SHARE.unit(second))
    return is_unit(first) and (units.parse_unit(first) or first.lower()) == (units.parse_unit(second) or second.lower())


def is_multiple(text: str, measure: Measure | None = None) -> bool:
    """Whether it is a multiple, such as `0.1 s`, `ms x10` or `x1000`, of any unit or of one of this measure."""
    if not (found := _MULTIPLE.fullmatch(text)):
        return False
    unit = (found[1] or found[2] or "").strip()
    return not unit or bool(measure.unit(unit) if measure else is_unit(unit))


def holds_unit(text: str) -> bool:
    """Whether it speaks of a unit of any kind, as `s, nominal` and `per 1000` do."""
    words = (word for word in _BREAK.split(text) if word.lower() not in _DOUBTFUL_WORDS)
    return is_unit(text) or is_multiple(text) or text.lower().startswith("per ") or any(map(is_unit, words))


def without_brackets(heading: str) -> tuple[str, list[str]]:
    """The words outside its brackets, and what each bracket holds."""
    heading = narrow(heading[:LONGEST_HEADING])
    inside = [text.strip() for text in _BRACKET.findall(heading) if text.strip()]
    return " ".join(_BRACKET.sub(" ", heading).split()).rstrip(" ,:"), inside


def split_heading(heading: str, measure: Measure) -> Heading:
    words, brackets = without_brackets(heading)
    unit, remarks = "", []
    for text in brackets:
        if not unit and (unit := measure.unit(text) or measure.unit(text.removeprefix("in "))):
            continue
        if not unit and not is_multiple(text, measure):
            pieces = (*((rest, end) for rest, end in _endings(text)), *((rest, end) for end, rest in _endings(text)))
            text, unit = next(((rest, own) for rest, end in pieces if (own := _plain_unit(end, measure))), (text, ""))
        remarks.append(text)
    for rest, end in () if unit else _endings(words):
        if unit := measure.unit(end) if rest.lower().endswith(" in") else _plain_unit(end, measure):
            return Heading(re.sub(r"(?i)[ _]in$", "", rest), unit, remarks)
        if measure.unit(end):
            remarks.append(end)
    return Heading(words, unit, remarks)


def column_unit(heading: Scalar, measure: Measure, log: Log, otherwise: str = "") -> str:
    """The unit that a heading states; empty if it states none.

    What is passed over gets a note with the unit that is taken: this one, or `otherwise`, or the usual one.
    """
    _, unit, remarks = split_heading(heading.text or "", measure)
    if multiple := next((remark for remark in remarks if is_multiple(remark, measure)), None):
        message = f"{quoted(multiple)} is a multiple of a unit, which is not read; give the column in a plain unit"
        log.add(heading, "bad-unit", message)
    elif remarks:
        note_unit_taken(heading, remarks[0], unit or otherwise or measure.usual, log)
    return unit


def note_unit_taken(heading: Scalar, remark: str, unit: str, log: Log) -> None:
    taken = f"its numbers are read in {unit}" if unit else "its cells are read as they stand"
    message = (
        f"{quoted(remark)} is not taken as the unit of the column {quoted(narrow(heading.text or ''))}, so {taken}"
    )
    log.add(heading, "heading-unit", message)


def _endings(text: str) -> Iterator[tuple[str, str]]:
    """Each way to part a heading into a start and an ending, the longest ending first."""
    for found in _BREAK.finditer(text):
        if found.start() and found.end() < len(text):
            yield text[: found.start()], text[found.end() :]


def _plain_unit(text: str, measure: Measure) -> str:
    return "" if text.lower() in _DOUBTFUL_WORDS else measure.unit(text)
