"""Every spelling of a value reads as what a person means by it."""

import math

import pytest

import blastnet
from tests.support.commands import failure_of, near, problems_of, result_of


@pytest.mark.parametrize(
    "text",
    ["0.002", "2e-3", "2E-3", ".002", "0.2 %", "0.2%", "1/500", "1 / 500", "0,002", "'0.002'", "0,2 %", "0.2\u00a0%"],
)
def test_probabilities(text):
    assert failure_of(f"system:\n  fails: {text}\n") == near(0.002, 1e-15)


def test_works_is_subtracted_in_decimal():
    assert failure_of("system: {works: 0.999999999999}") == 1e-12
    assert result_of("system: {fails: 0.999999999999}").system.reliability == 1e-12


@pytest.mark.parametrize(
    ("text", "hours"),
    [
        ("7200 s", 2),
        ("90min", 1.5),
        ("3 hours", 3),
        ("2 days", 48),
        ("1 week", 168),
        ("1 month", 730),
        ("0.5 yr", 4380),
        ("0,500 h", 0.5),
        ("010 h", 10),
    ],
)
def test_durations(text, hours):
    assert failure_of(f"mission: {text}\nsystem: {{rate: 1e-4 /h}}") == near(-math.expm1(-1e-4 * hours))


@pytest.mark.parametrize(
    ("rate", "length", "expected"),
    [
        ("0.2 /km/year", "500 m", 0.1),
        ("0.2 per km per year", "0.5km", 0.1),
        ("1e-3 /m/year", "100 ft", 0.03048),
        ("1 /year/m", "10 in", 0.254),
    ],
)
def test_rates_per_length(rate, length, expected):
    text = f"mission: 1 year\nparts:\n  pipe: {{series: [{{rate: {rate}}}]}}\nsystem: {{use: pipe, length: {length}}}"
    assert failure_of(text) == near(-math.expm1(-expected))


@pytest.mark.parametrize(
    ("given", "watts"),
    [
        ("flow: 250 W", 250),
        ("flow: 0.15 m3/min", 0.15 * 101325 / 60),
        ("decay: {drop: 0.05 MPa, over: 10 min}", 5e4 * 100 / 600),
    ],
)
def test_leaks(given, watts):
    text = f"mission: 1 min\nsystem: {{leak: {{{given}, supply: 7 bar, consumer: 500 kPa, volume: 100000 L}}}}"
    assert failure_of(text) == near(-math.expm1(-60 * watts / (100 * 2e5)))


def test_names_stay_as_typed():
    names = ["no", "on", "010", "8", "1.10", "1.1", "12:30", "2024-05-01", "1e3", "~x", "Скважина", "孔"]
    links = "".join(f"      - from: 7\n        to: {name}\n        via: {{fails: 0.1}}\n" for name in names)
    targets = "".join(f"      - {name}\n" for name in names)
    text = f'system:\n  network:\n    sources: ["7"]\n    targets:\n{targets}    links:\n{links}'
    assert result_of(text, "targets").targets == near(dict.fromkeys(names, 0.1))


def test_anchors_and_merges():
    text = (
        "mission: 1 h\nparts:\n  a: {weibull: &law {shape: 1, scale: 10 h}}\n  b: {weibull: {<<: *law, scale: 5 h}}\n"
    )
    assert failure_of(text + "system: {series: [a, b, {weibull: *law}]}") == near(-math.expm1(-0.4))


def test_parameters_and_literal_dollars():
    text = "name: $q\nparameters: {q: 0.1}\nparts: {$x: {fails: $q}}\nsystem: $$x"
    assert (result_of(text).name, failure_of(text)) == ("$q", 0.1)
    assert blastnet.evaluate(blastnet.loads(text, parameters={"q": "1/4"})).system.failure == 0.25


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-8"])
@pytest.mark.parametrize("newline", ["\n", "\r\n"])
def test_encodings_that_just_work(write, encoding, newline):
    path = write("a.yaml", f"name: Карьер{newline}system: {{fails: 0.1}}{newline}".encode(encoding))
    assert blastnet.load(path).name == "Карьер"


@pytest.mark.parametrize(("encoding", "name"), [("cp1251", "Карьер"), ("gbk", "采石场")])
def test_other_encodings_must_be_named(run, write, encoding, name):
    write("a.yaml", f"system: {{fails: 0.1}}\nname: {name}\n".encode(encoding))
    (problem,) = run("check", "a.yaml", "--format", "json").entry["problems"]
    assert (problem["code"], problem["line"], "--encoding" in problem["message"]) == ("encoding", 2, True)
    assert run("check", "a.yaml", "--format", "json", "--encoding", encoding).entry["name"] == name


def test_pasted_no_break_spaces_indent():
    text = "system:\n\u00a0\u00a0fails:\u00a00.1\n"
    assert failure_of(text) == 0.1
    assert {problem.code for problem in problems_of(text)} == {"odd-space"}
