"""Numbers with units, in exact fractions of hours, metres and pascals."""

import re
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from blastnet.model.laws import HOURS_PER_YEAR, SECONDS_PER_HOUR


class Dimension(NamedTuple):
    time: int = 0
    length: int = 0
    pressure: int = 0


TIME, LENGTH, PRESSURE, VOLUME = Dimension(1), Dimension(0, 1), Dimension(0, 0, 1), Dimension(0, 3)
RATE, RATE_PER_LENGTH, AIR_FLOW, POWER = Dimension(-1), Dimension(-1, -1), Dimension(-1, 3), Dimension(-1, 3, 1)
SPEED, TIME_PER_LENGTH = Dimension(-1, 1), Dimension(1, -1)

_FOOT, _INCH = Fraction("0.3048"), Fraction("0.0254")
_SPELLINGS: dict[Dimension, dict[str, Fraction | int]] = {
    TIME: {
        "us usec microsecond": Fraction(1, 10**6 * SECONDS_PER_HOUR),
        "ms millisecond": Fraction(1, 1000 * SECONDS_PER_HOUR),
        "centisecond": Fraction(1, 100 * SECONDS_PER_HOUR),
        "s sec second": Fraction(1, SECONDS_PER_HOUR),
        "min minute": Fraction(1, 60),
        "h hr hour": 1,
        "d day": 24,
        "wk week": 168,
        "mo month": HOURS_PER_YEAR // 12,
        "y yr year annum": HOURS_PER_YEAR,
    },
    LENGTH: {
        "mm millimetre millimeter": Fraction(1, 1000),
        "cm centimetre centimeter": Fraction(1, 100),
        "m metre meter": 1,
        "km kilometre kilometer": 1000,
        "in inch inches": _INCH,
        "ft foot feet": _FOOT,
        "ftUS": Fraction(1200, 3937),
        "yard": 3 * _FOOT,
        "mi mile": 5280 * _FOOT,
    },
    PRESSURE: {
        "Pa pascal": 1,
        "kPa kilopascal": 1000,
        "MPa megapascal": 10**6,
        "mbar millibar": 100,
        "bar": 10**5,
        "atm": 101325,
        "psi": Fraction("0.45359237") * Fraction("9.80665") / _INCH**2,
    },
    VOLUME: {"L litre liter": Fraction(1, 1000)},
    AIR_FLOW: {"cfm": 60 * _FOOT**3},
    POWER: {"W watt": SECONDS_PER_HOUR, "kW kilowatt": 1000 * SECONDS_PER_HOUR},
}
UNITS = {
    word: (Fraction(size), dimension)
    for dimension, sizes in _SPELLINGS.items()
    for words, size in sizes.items()
    for word in words.split()
}
_BY_LOWER_CASE = {word.lower(): unit for word, unit in UNITS.items()}
_ANOTHER_UNIT = ("mPa", "Mm", "Ms", "Mbar")
"""Here the case is the whole difference between milli and mega."""
_ALSO_WRITTEN = {
    "us": "мкс 微秒",
    "ms": "msecs? millisecs? millis мс мсек миллисекунд[аы]? 毫秒",
    "centisecond": "cs csecs?",
    "s": "с сек секунд[аы]? 秒 sek sekunden? seg segundos? secondes?",
    "min": "мин 分钟",
    "h": "ч час 小时",
    "day": "сут 天",
    "year": "год 年",
    "mm": "мм 毫米",
    "cm": "см 厘米",
    "m": "м метр(?:ы|ов)? 米 metros? mètres? m_(?:rl|ahd|asl|amsl)",
    "km": "км 千米 公里",
    "in": "дюйм(?:ы|ов)? 英寸",
    "ftUS": "(?:u\\.?s\\.?_)?survey_(?:ft|foot|feet) u\\.?s\\.?_(?:ft|foot|feet) (?:ft|foot|feet)_(?:us|\\(us\\)) sft",
    "ft": "(?:i|intl?\\.?_|international_)(?:ft|foot|feet) фут(?:ы|ов)? 英尺 pies pieds",
    "yard": "yds?",
    "L": "л",
    "Pa": "па",
    "kPa": "кпа 千帕",
    "MPa": "(?-i:М)па 兆帕",
    "bar": "бар",
    "atm": "атм",
    "ft/s": "fps",
}
"""Patterns, in which `_` is a space, a hyphen, an underscore or nothing."""
_OTHER_SPELLING = re.compile(
    r"(?i)(?<![^\W\d])(?:{})(?![^\W\d])".format(
        "|".join(f"({words.replace(' ', '|').replace('_', '[ _-]?')})" for words in _ALSO_WRITTEN.values())
    )
)

_DECIMAL = r"(?:[0-9]+(?:_[0-9]+)*(?:[.,][0-9]*)?|[.,][0-9]+)(?:[eE][-+]?[0-9]{1,4})?"
_NUMBER = re.compile(rf"\s*([-+]?{_DECIMAL})(?:\s*/\s*({_DECIMAL}))?\s*(?![0-9.,_]|[eE][-+]?[0-9])(.*?)\s*", re.DOTALL)
_THOUSANDS = re.compile(r"(?<![0-9.,])[1-9][0-9]{0,2},[0-9]{3}(?![0-9])|[0-9],[0-9]+[.,][0-9]|[0-9]\.[0-9]+,[0-9]")
_GROUPED = re.compile(
    r"(\s*[-+−]?[1-9][0-9]{0,2})(([ ,.'’])[0-9]{3}(?:\3[0-9]{3})*)(?:(?!\3)[.,]([0-9]+))?(?![0-9.,'’/]| [0-9])"
)
_FACTOR = re.compile(r"([A-Za-z]+)\.?(?:\^?(-?[1-3]))?")
_MOST_CHARACTERS = 700
_FULL_WIDTH_DIGITS = str.maketrans("０１２３４５６７８９．＋－", "0123456789.+-")


def narrow_digits(text: str) -> str:
    """With the full-width digits, point and signs of East Asian keyboards as ASCII ones."""
    return text if text.isascii() else text.translate(_FULL_WIDTH_DIGITS)


def ungrouped(text: str) -> str:
    """The text without its first number's thousands marks, where they can be nothing else: `1,450.5`, not `1,450`."""
    found = _GROUPED.match(text := narrow_digits(text))
    if not found or (found[3] in ",." and not found[4] and found[2].count(found[3]) == 1):
        return text
    return found[1] + found[2].replace(found[3], "") + (f".{found[4]}" if found[4] else "") + text[found.end() :]


def has_thousands_mark(text: str) -> bool:
    return "," in text and bool(_THOUSANDS.search(narrow_digits(text[:_MOST_CHARACTERS])))


def split_number(text: str) -> tuple[Fraction, str] | None:
    """A number and the unit after it, which may be empty; None if it does not start with exactly one number."""
    if len(text) > _MOST_CHARACTERS or has_thousands_mark(text := ungrouped(text)):
        return None
    found = _NUMBER.fullmatch(text.replace("−", "-"))
    if not found:
        return None
    top, bottom = (Fraction(part.replace(",", ".").replace("_", "")) for part in (found[1], found[2] or "1"))
    return (top / bottom, found[3]) if bottom else None


@lru_cache(maxsize=256)
def parse_unit(text: str) -> tuple[Fraction, Dimension] | None:
    """Words multiply; each after a `/` or `per` divides."""
    text = usually_spelt(text).replace("³", "3").replace("²", "2").replace("⁻¹", "-1")
    text = re.sub("[\u00b5\u03bc]", "u", text)
    words = re.sub(r"^(1\s*| +1)/", "/", text).replace("/", " per ")
    words = re.sub(r"(?i)\bcubic\s+([a-z]+)", r"\g<1>3", re.sub(r"[()*·]|-(?=[A-Za-z])", " ", words))
    size, powers, sign, waiting = Fraction(1), [0, 0, 0], 1, True
    for word in words.split()[:20]:
        if word.lower() == "per":
            sign, waiting = -1, True
            continue
        found = _FACTOR.fullmatch(word)
        if not found or not (unit := _unit(found[1])):
            return None
        power, waiting = sign * int(found[2] or 1), False
        size *= unit[0] ** power
        powers = [total + power * own for total, own in zip(powers, unit[1], strict=True)]
    return None if waiting or len(words.split()) > 20 else (size, Dimension(*powers))


def usually_spelt(unit: str) -> str:
    """A unit with the words of other languages and trades replaced by those of `UNITS`."""
    usual = list(_ALSO_WRITTEN)
    return _OTHER_SPELLING.sub(lambda found: usual[(found.lastindex or 0) - 1], unit)


def unknown_word(text: str) -> str:
    """The first word of a unit that is not known, or all of it."""
    return next((word for word in re.findall(r"[^\W\d]+", text) if word != "per" and not parse_unit(word)), text)


def convert(number: Fraction, unit: str, to_unit: str) -> Fraction | None:
    given, wanted = parse_unit(unit), parse_unit(to_unit)
    return number * given[0] / wanted[0] if given and wanted and given[1] == wanted[1] else None


def _unit(word: str) -> tuple[Fraction, Dimension] | None:
    if word in _ANOTHER_UNIT:
        return None
    lower = word.lower()
    return _BY_LOWER_CASE.get(lower) or (
        _BY_LOWER_CASE.get(lower[:-1]) if len(lower) > 2 and lower[-1] == "s" else None
    )
