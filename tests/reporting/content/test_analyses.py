"""Timing, air and outages, as text and as tables."""

from blastnet.analysis.result import AirFigures, Exposure, HolePair, Outage, Result, TimingFigures
from tests.support.commands import RESULT_SCHEMA

TIMING = TimingFigures(
    {"a": 100.0, "b": 142.5},
    {"a->b": (0.0, 142.0)},
    3.999,
    ("a->b",),
    (Exposure("a->b", "a", 42.0, 0.0, True),),
    0.02,
    (0.01, 0.03),
    "simulated",
    (HolePair("a", "b", 42.5, 0.02, (0.01, 0.03), "simulated"),),
)
AIR = AirFigures(
    {"house": 7.0, "stope": 4.2}, {"main": -30.0}, 40.0, 10.0, ("stope",), {"stope": "low-pressure"}, 0.499
)


def words_of(result):
    RESULT_SCHEMA.validate({"version": 1, "verdict": "pass", "files": [result.to_dict()]})
    return " ".join(str(result).split())


def test_timing_rounds_to_the_side_of_caution_and_says_what_is_simulated():
    result = Result("a", None, "fail", timing=TIMING)
    text = words_of(result)
    assert "from 100 ms (a) to 142.5 ms (b)" in text and "clearance: 3.99 m" in text
    assert "a->b a 42 ms 0 m a back-up" in text
    assert "(simulated, 99 % confidence)" in text and "42.5 ms 0.01 to 0.03" in text
    assert result.table("links_ms") == [{"name": "a->b", "live_ms": 0, "delivers_ms": 142, "exposed": True}]
    assert [result.table("pairs")[0][f"probability_{end}"] for end in ("low", "high")] == [0.01, 0.03]


def test_air_names_who_is_short_and_why():
    result = Result("a", None, "fail", air=AIR)
    text = words_of(result)
    assert "10 m3/min leaks (25 %)" in text and "unserved: stope (too little pressure)" in text
    assert "0.49 bar to spare" in text and "main 30.00 m3/min from its second end" in text
    assert [(row["name"], row["why"]) for row in result.table("air") if row["unserved"]] == [("stope", "low-pressure")]


def test_every_outage_that_loses_nothing_is_named():
    outages = {f"pipe-{number}": Outage("link", 0.01, (), margin_bar=number / 10) for number in range(30)}
    outages["main"] = Outage("link", 0.01, ("refuge", "stope"), {"stope": "shed"}, valves=("main@house",))
    text = words_of(Result("a", None, "fail", outages=outages))
    assert "main 0.01 refuge (disconnected); stope (shed) main@house" in text
    assert set(outages) <= set(text.replace(",", "").split())
