"""Expected values come from the units' definitions: a foot is 0.3048 m, and a psi 6,894.757293 Pa."""

import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from blastnet.loading.text import measures, values
from blastnet.loading.text.values import BadValue
from blastnet.model.timing import Delay, Scatter
from tests.support.commands import near

PARSERS = ["delay", "scatter", "distance", "gauge", "free_air", "capacity", "diameter", "elevation", "temperature"]


@pytest.mark.parametrize(
    ("parser", "texts", "expected"),
    [
        ("gauge", "7 bar|7barg|7 bar(g)|7 bar g|700 kPa|700 kPag|0,7 MPa|7 BarG", 7e5),
        ("gauge", "100 psi|100 psig|100 PSIG", 689_475.7293),
        ("free_air", "30 m3/min|30 m³/min|1800 m3/h|500 l/s|500 L/s|30000 l/min|30 m3/min FAD", 0.5),
        ("free_air", "60 cfm|60 CFM|1 ft3/s", 0.3048**3),
        ("diameter", '6 in|6 inches|6"|152.4 mm|0.5 ft', 0.1524),
        ("diameter", '1 1/2 in|1-1/2"|3/2 in', 0.0381),
        ("elevation", "-1000 ft|−304.8 m|-0.3048 km| -1000 feet", -304.8),
        ("elevation", "+12 m|12m", 12),
        ("temperature", "20 C|20 °C|20°c|293.15 K|68 F|68 deg F|20 Celsius", 293.15),
        ("temperature", "-40 C|-40 F", 233.15),
    ],
)
def test_units_as_mines_write_them(parser, texts, expected):
    for text in texts.split("|"):
        assert getattr(measures, parser)(text) == near(expected), text


def test_delays_and_scatter():
    assert {measures.delay(text) for text in ("25 ms", "25ms", "0.025 s", "25 msec")} == {Delay(25)}
    assert measures.delay("0.3048 ms/ft") == Delay(1, per_metre=True)
    assert (measures.scatter("2 %"), measures.scatter("0.002 s")) == (Scatter(0.02, relative=True), Scatter(2))


@pytest.mark.parametrize(
    ("parser", "text", "words"),
    [
        ("delay", "25", "unit"),
        ("delay", "-5 ms", "0 or more"),
        ("delay", "25 m", "not the unit"),
        ("scatter", "2", "unit"),
        ("scatter", "-2 %", "out of range"),
        ("gauge", "8 bara", "absolute"),
        ("gauge", "115 psia", "absolute"),
        ("gauge", "0 bar", "above 0"),
        ("free_air", "30 Nm3/min", "free air"),
        ("free_air", "900 scfm", "free air"),
        ("free_air", "250 W", "not the unit"),
        ("diameter", "150 m", "150 mm"),
        ("diameter", "0.15 mm", "from 1 mm"),
        ("elevation", "-450", "unit"),
        ("elevation", "-450 km", "within"),
        ("temperature", "20", "unit"),
        ("temperature", "20 K", "check its unit"),
    ],
)
def test_what_is_refused(parser, text, words):
    with pytest.raises(BadValue, match=words):
        getattr(measures, parser)(text)


def test_the_leak_item_takes_no_new_units():
    with pytest.raises(BadValue):
        values.pressure("7 barg")


def test_a_rate_with_a_one_above_the_stroke():
    assert values.onset("2 1/h") == 2
    assert values.failure_rate("2e-3 1/(km h)")[0] * 10**6 == 2
    with pytest.raises(BadValue):
        values.duration("2 1/2 h")


PIECES = [*'0159.,e-−+/% "°()gCF', "e400", "ms", "bar", "psi", "m", "m3", "min", "in", "cfm", "1/2", "٣", "\n"]


@given(st.lists(st.sampled_from(PIECES), max_size=6).map("".join), st.sampled_from(["", "1", "-2 ", "1e-9999 "]))
def test_any_text_gives_a_finite_value_or_a_mend(text, start):
    for parser in PARSERS:
        try:
            value = getattr(measures, parser)(start + text)
        except BadValue:
            continue
        size = value.ms if parser == "delay" else value.size if parser == "scatter" else value
        assert math.isfinite(size) and (size >= 0 or parser == "elevation")
