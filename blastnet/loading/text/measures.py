"""Delays and compressed air in the units that sites write, as the model's milliseconds and SI."""

import re
from fractions import Fraction

from blastnet.loading.text import units
from blastnet.loading.text.values import BadValue, Quantity
from blastnet.model.laws import SECONDS_PER_HOUR
from blastnet.model.suggest import quoted
from blastnet.model.timing import Delay, Scatter

WIDEST_PIPE_M, THINNEST_PIPE_M = 5, Fraction(1, 1000)
FARTHEST_ELEVATION_M = 10_000
COLDEST_K, HOTTEST_K = Fraction("173.15"), Fraction("473.15")

_MS_PER_HOUR = 1000 * SECONDS_PER_HOUR
_DELAY = Quantity("a delay", "'25 ms' or '0.15 ms/m'", (units.TIME, units.TIME_PER_LENGTH), True)
_SCATTER = Quantity("a scatter", "'1 ms' or '2 %'", (units.TIME,), True)
_TIME = Quantity("a time", "'600 ms'", (units.TIME,), True)
_SPEED = Quantity("a speed", "'2000 m/s'", (units.SPEED,), True)
_GAUGE = Quantity("a gauge pressure", "'7 bar', '700 kPa' or '100 psi'", (units.PRESSURE,))
_FREE_AIR = Quantity("a flow of free air", "'30 m3/min', '500 l/s' or '1000 cfm'", (units.AIR_FLOW,), True)
_DISTANCE = Quantity("a distance", "'6 m' or '20 ft'", (units.LENGTH,))
_DIAMETER = Quantity("a diameter", "'150 mm' or '6 in'", (units.LENGTH,))
_ROUGHNESS = Quantity("a roughness", "'0.15 mm'", (units.LENGTH,), True)
_ELEVATION = Quantity("an elevation", "'-450 m'", (units.LENGTH,), True)

_PRESSURE_MARK = re.compile(r"(?i)(bar|psi|[km]?pa) ?(?:\(([ga])\)|(g|a|gauge|abs))\s*$")
_AT_OTHER_CONDITIONS = re.compile(r"(?i)[0-9 ](?:[ns]m\^?[3³]|nl ?/|[sai]cfm)")
_INCHES_AND_A_PART = re.compile(r"\s*([0-9]{1,3})[ -]([0-9]{1,2})/([1-9][0-9]?)(?![0-9])(.*)")
_TWO_TIMES = re.compile(r"[0-9][.,]?\s*(?:[^\W\d]{1,12}\s*|%\s*)?/\s*[.,]?[0-9]")
_TWO_NUMBERS = re.compile(r"\s*[-+−]?[0-9.,][0-9.,_eE+-]*\s*/\s*[0-9.,]")
_PART_OF_AN_INCH = re.compile(r"(?i)\s*([0-9]{1,2})\s*/\s*(2|4|8|16|32|64)\s*(?:in|inch|inches)\.?\s*")
_SCALES = {
    **dict.fromkeys(("c", "с", "celsius", "℃"), (Fraction(1), Fraction("273.15"))),
    **dict.fromkeys(("k", "kelvin"), (Fraction(1), Fraction(0))),
    **dict.fromkeys(("f", "fahrenheit", "℉"), (Fraction(5, 9), Fraction("459.67"))),
}
"""The size of a degree in kelvins, and how many degrees lie between absolute zero and the scale's own."""


def refuse_dual_delay(text: str) -> None:
    if _TWO_TIMES.search(text):
        raise BadValue(
            "bad-value",
            f"{quoted(text)} has two numbers with a slash between them; write one time, such as '25 ms': of a dual "
            "delay, the surface time on the tie and the other on the in-hole item; of several decks, the first to fire",
        )


def _single(text: str) -> str:
    """The text, refused if it could be a pair of values, as `6/7 bar` is. Only parts of an inch may be fractions."""
    inch = _PART_OF_AN_INCH.fullmatch(text)
    # `11/2 in` is as likely to be 1 1/2 with its space lost.
    is_fraction = inch and int(inch[1]) % 2 and int(inch[1]) < max(10, int(inch[2]))
    if _TWO_NUMBERS.match(text) and not is_fraction:
        raise BadValue(
            "bad-value",
            f"{quoted(text)} could be two values or a fraction; write one number, with a decimal point if it needs one",
        )
    return text


def delay(text: str) -> Delay:
    refuse_dual_delay(text)
    hours, dimension = _DELAY.measured(text)
    return Delay(float(hours * _MS_PER_HOUR), dimension == units.TIME_PER_LENGTH)


def time_ms(text: str) -> float:
    refuse_dual_delay(text)
    return float(_TIME(text) * _MS_PER_HOUR)


def signal_speed(text: str) -> float:
    """A signal's speed, in m/s."""
    return float(_SPEED(_single(text)) / SECONDS_PER_HOUR)


def scatter(text: str) -> Scatter:
    if _TWO_TIMES.search(text):
        message = f"{quoted(text)} has two numbers with a slash between them; write one scatter, like '1 ms' or '2 %'"
        raise BadValue("bad-value", message)
    number, unit = units.split_number(text) or (None, None)
    if number is None or unit != "%":
        return Scatter(float(_SCATTER(text) * _MS_PER_HOUR))
    if not 0 <= number <= 1000:
        raise BadValue("out-of-range", f"{quoted(text)} is out of range; a scatter is from 0 to 1000 %")
    return Scatter(float(number / 100), relative=True)


def distance(text: str) -> float:
    return float(_DISTANCE(_single(text)))


def gauge(text: str) -> float:
    if found := _PRESSURE_MARK.search(text):
        if (found[2] or found[3])[0] in "aA":
            less = {"psi": "14.7 psi", "bar": "1.013 bar"}.get(found[1].lower(), "101.3 kPa")
            raise BadValue("bad-unit", f"{quoted(text)} is absolute; give the gauge pressure, which is {less} less")
        text = text[: found.end(1)]
    return float(_GAUGE(_single(text)))


def free_air(text: str) -> float:
    """A flow of free air, in m3/s."""
    if _AT_OTHER_CONDITIONS.search(text):
        raise BadValue(
            "bad-unit",
            f"{quoted(text)} is measured at conditions that differ between makers; give the free air, "
            "at 101,325 Pa and 20 C, in m3/min, m3/h, l/s or cfm",
        )
    return float(_FREE_AIR(re.sub(r"(?i) \(?fad\)?\s*$", "", _single(text))) / SECONDS_PER_HOUR)


def capacity(text: str) -> float:
    if not (flow := free_air(text)):
        raise BadValue("out-of-range", f"{quoted(text)} is out of range; it must be above 0")
    return flow


def diameter(text: str) -> float:
    plain = re.sub('["″”]\\s*$', " in", text)
    if found := _INCHES_AND_A_PART.fullmatch(plain):
        plain = f"{int(found[1]) * int(found[3]) + int(found[2])}/{found[3]}{found[4]}"
    else:
        _single(plain)
    if not THINNEST_PIPE_M <= (metres := _DIAMETER(plain)) <= WIDEST_PIPE_M:
        raise BadValue(
            "out-of-range",
            f"a pipe's diameter is from 1 mm to {WIDEST_PIPE_M} m, and {quoted(text)} is not; "
            "check its unit, as in '150 mm'",
        )
    return float(metres)


def roughness(text: str) -> float:
    return float(_ROUGHNESS(_single(text)))


def elevation(text: str) -> float:
    number, unit = units.split_number(_single(text)) or (0, "")
    below = number < 0 and (units.parse_unit(unit) or (0, None))[1] == units.LENGTH
    metres = _ELEVATION(text.strip()[1:] if below else text) if number >= 0 or below else None
    if metres is None:
        raise BadValue("bad-unit", f"{quoted(text)} needs a unit of length; write an elevation like '-450 m'")
    if metres > FARTHEST_ELEVATION_M:
        raise BadValue(
            "out-of-range",
            f"an elevation is within {FARTHEST_ELEVATION_M:,} m of 0, and {quoted(text)} is not; check it",
        )
    return float(-metres if below else metres)


def temperature(text: str) -> float:
    """The air's temperature, in kelvins."""
    number, unit = units.split_number(_single(text)) or (None, "")
    scale = _SCALES.get(re.sub(r"^(°|º|deg(rees?)?)\s*", "", unit.strip().lower()))
    if number is None or scale is None:
        raise BadValue(
            "bad-unit", f"{quoted(text)} is not a temperature with its unit; write '20 C', '293 K' or '68 F'"
        )
    if not COLDEST_K <= (kelvins := scale[0] * (number + scale[1])) <= HOTTEST_K:
        raise BadValue(
            "out-of-range", f"the air's temperature is from -100 C to 200 C, and {quoted(text)} is not; check its unit"
        )
    return float(kelvins)
