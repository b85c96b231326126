"""`explain`, `sweep`, `limit` and `diff`."""

import csv
import math
from unittest.mock import patch

import pytest

import blastnet
from blastnet.solve.certified.plan import Plan
from tests.support.commands import EXAMPLES, ROOT, near

SERIES = "parameters: {n: 600, q: 0.002}\nsystem: {series: [{fails: $q, count: $n}]}\nrequire: {reliability: 0.9}\n"
TIMED = "parameters: {life: 100 h}\nmission: 10 h\nsystem: {mttf: $life}\nrequire: {reliability: 0.9}\n"


@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: path.stem)
def test_explain_fits_two_screens(run, path):
    done = run("explain", path)
    assert (done.code, 10 < len(done.out.splitlines()) < 80) == (0, True)
    assert run("explain", path, "--format", "json").json["verdict"] == "pass"


def test_explain_sets_the_rule_of_thumb_beside_the_truth(run, write):
    assert "gives 1.2; the exact figure is 0.699. The rule is not valid" in run("explain", write("a.yaml", SERIES)).out


def test_explain_says_what_each_single_point_loses(run):
    points = run("explain", ROOT / "networks/mine-air.yaml", "--format", "json").json["single_points"]
    lost = {point["name"]: point["targets"] for point in points}
    assert lost["level-1->north"] == ["north-1", "north-2"]
    assert len(lost["level-1"]) == 5
    assert not {"raise", "compressors", "receivers"} & lost.keys()


def test_explain_gives_the_loss_for_each_further_hole(run):
    path = ROOT / "networks/cofferdam.yaml"
    short, long = (blastnet.evaluate(blastnet.load(path, parameters={"holes": n})).system for n in (162, 163))
    (ladder,) = run("explain", path, "--format", "json").json["ladders"]
    assert ladder["per_hole"] == near((long.failure - short.failure) / short.reliability, 1e-6)


def test_a_sweep_of_two_parameters_with_units_plans_once(run, write):
    write("a.yaml", TIMED)
    with patch("blastnet.analysis.decide.batch.Plan", wraps=Plan) as planning:
        out = run(
            "sweep", "a.yaml", "--vary", "life=1 h..100 h", "--log", "--points", 3, "--vary", "mission=1 h,120 min"
        ).out
    rows = list(csv.DictReader(out.splitlines()))
    grid = [(life, mission) for mission in (1, 2) for life in (1, 10, 100)]
    assert [(float(row["life (h)"]), float(row["mission (h)"])) for row in rows] == grid
    assert [float(row["reliability"]) for row in rows] == near([math.exp(-mission / life) for life, mission in grid])
    assert planning.call_count == 1


def test_a_sweep_keeps_the_points_that_are_valid(run, write):
    done = run("sweep", write("a.yaml", SERIES), "--vary", "q=0,2", "--format", "json")
    assert (done.code, [row["verdict"] for row in done.json["rows"]]) == (2, ["pass", "invalid"])


def test_a_range_without_its_unit_is_refused(run, write):
    done = run("sweep", write("a.yaml", TIMED), "--vary", "life=1..5")
    assert (done.code, done.out, done.err.startswith("--vary:1:6: error")) == (2, "", True)


@pytest.mark.parametrize(
    ("text", "vary", "value", "code"),
    [
        (SERIES, "n=1..10000", math.floor(math.log(0.9) / math.log(0.998)), 0),
        (SERIES, "q=0..0.1", near(1 - 0.9 ** (1 / 600), 1e-8), 0),
        (TIMED, "life=1 h..1 year", near(-10 / math.log(0.9), 1e-8), 0),
        (TIMED, "mission=1..100 h", near(-100 * math.log(0.9), 1e-8), 0),
        (SERIES, "n=1..5", None, 0),
        (SERIES, "n=100..500", None, 1),
    ],
    ids=range(6),
)
def test_limit(run, write, text, vary, value, code):
    done = run("limit", write("a.yaml", text), "--vary", vary, "--format", "json")
    assert (done.json["value"], done.code) == (value, code)
    assert "passes" in run("limit", "a.yaml", "--vary", vary).out


def test_limit_says_when_the_verdict_changes_twice(run, write):
    write("a.yaml", "parameters: {q: 0.5}\nsystem: {series: [{fails: $q}, {works: $q}]}\nrequire: {reliability: 0.2}")
    assert "changes 2 times" in run("limit", "a.yaml", "--vary", "q=0..1").out


def test_diff(run, write):
    text = "parts: {{p: {{fails: {}}}}}\nsystem: {{network: {{sources: [s], targets: [t], links: [{}]}}}}"
    write("old.yaml", text.format(0.1, "{between: [s, t], via: p}"))
    write("new.yaml", text.format(0.2, "{between: [t, s], via: p}, {from: s, to: t, via: p}"))
    found = run("diff", "old.yaml", "new.yaml", "--format", "json").json
    assert [tuple(change.values()) for change in found["changes"]] == [
        ("part", "p", "fails 0.1", "fails 0.2"),
        ("link", "s->t", None, "p"),
    ]
    assert [(one["before"], one["after"]) for one in found["figures"] if one["name"] == "failure"] == [
        near((0.1, 0.04))
    ]
    assert "Nothing in the model changed" in run("diff", "old.yaml", "old.yaml").out


def test_a_swept_parameter_does_not_take_a_figures_column(run, write):
    write("a.yaml", "parameters: {failure: 0.1}\nsystem: {parallel: [{fails: $failure, count: 2}]}")
    first, _ = csv.DictReader(run("sweep", "a.yaml", "--vary", "failure=0.1,0.2").out.splitlines())
    assert (float(first["$failure"]), float(first["failure"])) == near((0.1, 0.01))


@pytest.mark.parametrize(
    ("item", "allowed", "ends", "true", "room"),
    [
        ("works: $p, count: 600", 1e-4, "0.999..1", (1 - 1e-4) ** (1 / 600), 1e-11),
        ("works: $p, count: 600", 1e-4, "100..99.9 %", 100 * (1 - 1e-4) ** (1 / 600), 1e-9),
        ("works: $p, count: 10", 1.23e-11, "0..1", 1 - 1.23e-12, 2e-15),
        ("works: $p, count: 10", 1.23e-11, "0.99999999999..1", 1 - 1.23e-12, 2e-15),
        ("fails: $p, count: 1", 0.99999987654, "0.9..1", 0.99999987654, 1e-11),
        ("fails: $p, count: 600", 1e-9, "0..1", 1e-9 / 600, 1e-16),
        ("mttf: $p, count: 1", -math.expm1(-1 / 2000.00123), "2000.001..2000.002 h", 2000.00123, 1e-7),
    ],
)
def test_the_limit_passes_when_it_is_pasted_back(run, write, item, allowed, ends, true, room):
    start = "1 h" if "mttf" in item else 0.5
    text = (
        f"mission: 1 h\nparameters: {{p: {start}}}\nsystem: {{series: [{{{item}}}]}}\nrequire: {{failure: {allowed}}}"
    )
    words = "limit", write("a.yaml", text), "--vary", f"p={ends}"
    printed, _, claim = run(*words).out.splitlines()[0].removeprefix("p = ").partition(" is the ")
    found = run(*words, "--format", "json").json
    for value in (printed, f"{found['value']} {found['unit'] or ''}"):
        assert float(value.split()[0]) == pytest.approx(true, abs=room)
        assert run("check", "a.yaml", "--set", f"p={value}").code == 0
    assert run("check", "a.yaml", "--set", f"p={found['fails_at']} {found['unit'] or ''}").code == 1
    assert claim.startswith("most" if "fails" in item else "least")


def test_a_limit_with_more_nines_than_can_be_written_is_not_called_settled(run, write):
    text = "parameters: {p: 0.9}\nsystem: {works: $p}\nrequire: {failure: 1e-20}"
    said = run("limit", write("a.yaml", text), "--vary", "p=0.999..1").out
    assert "0.999999999999999 fails; the limit lies between the two" in said
