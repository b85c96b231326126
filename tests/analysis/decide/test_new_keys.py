"""`sweep`, `limit`, `improve` and `diff` under cut-offs and air, and with common causes and hole lists."""

import csv
import math
from statistics import NormalDist

import pytest

import blastnet
from tests.support.commands import near

SHOT = """
parameters: {in_hole: 100 ms, scatter: 0 ms}
parts:
  connector: {fails: 0.02, delay: 25 ms, scatter: $scatter}
  back-up: {fails: 0.01, delay: 176 ms}
system:
  network:
    timing: {cut_off: {reach: 4.5 m}, neighbours: 6 m}
    sources: [a]
    targets: {a: {fails: 0, delay: $in_hole}, b: {fails: 0, delay: $in_hole}}
    nodes: {a: {at: [0, 0]}, b: {at: [5, 0]}}
    links: [{from: a, to: b, via: connector}, {from: a, to: b, via: back-up}]
require: {failure: 0.001}
"""
AIR = """
parameters: {bore: 100 mm, demand: 10 m3/min, leak: 0 m3/min}
system:
  network:
    air: {pressure: 7 bar, needs: 6 bar}
    sources: [house]
    targets: [face]
    nodes:
      house: {compressors: [{fails: 0.001, gives: 20 m3/min}]}
      face: {demand: $demand, leak: $leak}
    links: [{from: house, to: face, via: {fails: 0.001}, length: 500 m, diameter: $bore}]
require: {failure: 0.01}
"""
PAIR = (
    "parameters: {b: 0}\nsystem: {parallel: [{fails: 0.001, count: 2, common: {beta: $b}}]}\nrequire: {failure: 1e-4}"
)


def test_a_sweep_counts_cut_offs_and_gives_connection_beside_them():
    rows = blastnet.sweep(blastnet.loads(SHOT), "in_hole=100 ms,200 ms").table()
    assert [(row["failure"], row["connected_failure"]) for row in rows] == [near((0.02, 2e-4)), near((2e-4, 2e-4))]


def test_a_sweep_gives_the_firing_order():
    (row,) = blastnet.sweep(
        blastnet.loads(SHOT.replace(", {from: a, to: b, via: back-up}", "")), "scatter=10 ms", "timing"
    ).table()
    assert row["out_of_sequence"] <= NormalDist().cdf(-2.5) * 1.001 and row["exposed"] == 0


def test_a_swept_figure_that_is_not_exact_has_its_bounds():
    (row,) = blastnet.sweep(blastnet.loads(SHOT), "in_hole=100 ms", "targets", method="simulated").table()
    assert row["expected_lost_low"] < 0.02 < row["expected_lost_high"]


def test_the_shortest_in_hole_delay():
    found = blastnet.limit(blastnet.loads(SHOT), "in_hole=50..1000 ms")
    assert (found.value, found.passes, found.verdict) == (near(176, 1e-4), "above", "pass")
    assert 175 < found.fails_at < 176


def test_a_dear_search_stops_at_the_tolerance_and_says_so(run, write, monkeypatch):
    monkeypatch.setattr("blastnet.analysis.decide.limit._SECONDS_UNASKED", 0)
    found = run(
        "limit", write("a.yaml", SHOT.replace("176", "176.4321")), "--vary", "in_hole=50..1000 ms", "--format", "json"
    ).json
    assert found["scanned"] == 9 and 174.6 < found["fails_at"] < 176.4321 < found["value"] < 178.3
    assert "the limit lies between the two" in run("limit", "a.yaml", "--vary", "in_hole=50..1000 ms").out


@pytest.mark.parametrize(
    ("vary", "passes"), [("bore=20..200 mm", "above"), ("demand=1..40 m3/min", "below"), ("leak=0..40 m3/min", "below")]
)
def test_limits_of_air_are_where_check_changes_its_verdict(vary, passes, monkeypatch):
    monkeypatch.setattr("blastnet.analysis.decide.limit._SECONDS_UNASKED", 0)
    found = blastnet.limit(blastnet.loads(AIR), vary)
    verdicts = [
        blastnet.evaluate(blastnet.loads(AIR, parameters={found.parameter: f"{value} {found.unit}"})).verdict
        for value in (found.value, found.fails_at)
    ]
    assert (verdicts, found.passes, found.fails_at) == (["pass", "fail"], passes, near(found.value, 0.011))


def test_the_largest_beta():
    beta = blastnet.limit(blastnet.loads(PAIR), "b=0..1").value
    assert 1 - (1 - beta * 0.001) * (1 - (0.001 * (1 - beta)) ** 2) == near(1e-4, 1e-8)


def test_improve_does_not_go_by_connection(monkeypatch):
    monkeypatch.setattr("blastnet.analysis.decide.improve.cheapest._FEW_ENOUGH_TO_TRY", 0)
    choices = "choices: {in_hole: [{value: 100 ms, cost: 0}, {value: 500 ms, cost: 7}, {value: 200 ms, cost: 9}]}"
    found = blastnet.improve(blastnet.loads(SHOT + choices))
    assert (found.cost, found.optimal, [one.risk for one in found.front]) == (7, True, near([20, 0.2]))


@pytest.mark.parametrize(
    ("text", "old", "new", "kind"),
    [
        (SHOT, "176 ms", "170 ms", "part"),
        (SHOT, "scatter: $scatter", "scatter: 2 %", "part"),
        (SHOT, "4.5 m}", "4.5 m, chance: 0.5}", "timing"),
        (SHOT, "6 m}", "7 m}", "timing"),
        (SHOT, "[5, 0]", "[5, 1]", "position"),
        (AIR, "7 bar", "8 bar", "air"),
        (AIR, "needs: 6 bar", "needs: 5 bar", "consumer"),
        (AIR, "leak: $leak", "leak: 1 m3/min", "leak"),
        (AIR, "leak: $leak", "leak: $leak, elevation: -50 m", "elevation"),
        (AIR, "20 m3/min", "25 m3/min", "compressors"),
        (AIR, "diameter: $bore", "diameter: 90 mm", "link"),
        (AIR.replace("    sources", "    isolation: valves\n    sources"), "$bore", "$bore, valves: both", "link"),
        (PAIR, "beta: $b", "beta: 0.2", "system"),
        (PAIR + "\nrecords: {uses: 9, failed: 0}", "uses: 9", "uses: 10", "records"),
        (PAIR + "\nuses_per_year: 9", "year: 9", "year: 10", "uses_per_year"),
        (
            "elements: {a: {fails: 0.01}, b: {fails: 0.01}}\nsystem: {parallel: [a, b]}\n"
            "groups: {g: {of: [a, b], common: {beta: 0.1}}}",
            "0.1",
            "0.2",
            "group",
        ),
        (
            "mission: 1 h\nsystem: {standby: {of: {mttf: 9 h}, spares: 1}}",
            "spares: 1",
            "spares: 1, waiting: 0.3",
            "system",
        ),
        ("hazards: {conditions: {a: {probability: 0.1}}, situations: {s: [a]}}", "0.1", "0.2", "condition"),
        (
            "hazards: {conditions: {a: {onset: 1 /year, inspected_every: 9 day}}, situations: {s: [a]}}",
            "9 day",
            "9 day, finds: 0.9",
            "condition",
        ),
    ],
    ids=range(19),
)
def test_diff_sees_each_key(text, old, new, kind):
    found = blastnet.diff(blastnet.loads(text), blastnet.loads(text.replace(old, new)))
    assert [change.kind for change in found.changes] == [kind]


def test_diff_sees_a_changed_hole_list_but_not_a_position_that_changes_nothing(run, write):
    for folder, rows in (("old", "b,4,0,a\n"), ("new", "b,4,1,a\nc,8,0,b\n")):
        write(f"{folder}/holes.csv", "hole,x,y,from\na,0,0,\n" + rows)
        write(f"{folder}/a.yaml", "system: {network: {holes: {file: holes.csv, tie: {fails: 0.1}}}}")
    found = run("diff", "old/a.yaml", "new/a.yaml", "--format", "json").json
    assert [(one["kind"], one["name"], one["before"]) for one in found["changes"]] == [
        ("target", "c", None),
        ("link", "b->c", None),
    ]


def test_a_sweeps_file_is_marked_for_excel(run, write, tmp_path):
    write("a.yaml", "parameters: {отказ: 0.1}\nsystem: {fails: $отказ}")
    run("sweep", "a.yaml", "--vary", "отказ=0.1,0.2", "-o", "a.csv")
    data = (tmp_path / "a.csv").read_bytes()
    rows = list(csv.DictReader(data.decode("utf-8-sig").splitlines()))
    assert data.startswith(b"\xef\xbb\xbf") and math.isclose(float(rows[1]["отказ"]), float(rows[1]["failure"]))
