"""Lists of figures as rows."""

import math
from dataclasses import replace

import pytest

import blastnet
from blastnet.analysis.result import Outage, Result
from tests.support.commands import EXAMPLES, near, result_of

LINE = "system: {network: {sources: [s], targets: [a, b], links: [{chain: [s, a, b], via: {fails: 0.1}}]}}"


def test_targets_losses_and_cuts():
    result = result_of(LINE, "targets", "losses", "cuts")
    assert result.table("targets")[1] == {
        "name": "b",
        **dict.fromkeys(("failure", "failure_low", "failure_high"), near(0.19)),
        "method": "exact",
    }
    assert {row["lost"]: row["probability"] for row in result.table("losses")} == near({0: 0.81, 1: 0.09, 2: 0.1})
    assert sorted(row["members"] for row in result.table("cuts")) == [["a->b"], ["s->a"]]


def test_a_row_that_is_not_exact_has_its_bounds():
    bounds = {"method": "simulated", "targets": {"a": (0.1, 0.3)}}
    (row,) = Result(None, None, "pass", targets={"a": 0.2}, bounds=bounds).table("targets")
    assert row == {"name": "a", "failure": 0.2, "failure_low": 0.1, "failure_high": 0.3, "method": "simulated"}


def test_infinity_is_a_number():
    result = result_of("elements: {a: {fails: 0.1}}\nsystem: a", "importance")
    assert result.table("importance")[0]["rrw"] == math.inf


def test_under_air_every_outage_has_a_margin():
    result = Result(None, None, "pass", outages={"main": Outage("link", 0.1, ("stope",))})
    assert "margin_bar" not in result.to_dict()["outages"]["main"]
    result = replace(result, by_pressure=True)
    assert result.to_dict()["outages"]["main"]["margin_bar"] is result.table("outages")[0]["margin_bar"] is None


@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: path.stem)
def test_every_list_in_the_json_is_a_table_of_like_rows(path):
    result = blastnet.evaluate(path, ["targets", "chain", "importance", "cuts", "availability"])
    lists = {key for key, value in result.to_dict().items() if isinstance(value, list | dict)} - {"bounds"}
    assert lists <= set(result.tables)
    for name in result.tables:
        assert len({tuple(row) for row in result.table(name)}) <= 1


def test_a_sweep_has_a_row_for_each_point():
    model = blastnet.loads("{parameters: {q: 0}, system: {parallel: [{fails: $q, count: 2}]}}")
    rows = blastnet.sweep(model, {"q": [0.1, 0.2]}).table()
    assert {row["q"]: row["failure"] for row in rows} == near({0.1: 0.01, 0.2: 0.04})
