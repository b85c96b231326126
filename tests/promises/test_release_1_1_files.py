"""Files with the keys of 1.1 keep their results. Those come from enumeration, closed forms, SCRAM and pandapipes,
except for north-412.yaml's, which release 1.0 gave for the same bench written out link by link. Every site is made
up."""

import json
from functools import reduce
from pathlib import Path

import pytest

from tests.support.commands import near

FOLDER = Path(__file__).parent / "release-1.1"
CASES = json.loads((FOLDER / "results.json").read_text(encoding="utf-8"))


@pytest.mark.parametrize("case", CASES, ids=lambda case: " ".join(case["words"]))
def test_a_result(run, case):
    command, name, *rest = case["words"]
    done = run(command, FOLDER / name, *rest, "--format", "json")
    assert done.code == case["exit"]
    document = done.entry if command == "check" else done.json
    for path, expected in case["figures"].items():
        found = reduce(
            lambda inner, key: inner[int(key) if isinstance(inner, list) else key], path.split("/"), document
        )
        assert found == (near(expected, case["within"]) if isinstance(expected, float) else expected), path


def test_the_keys_of_reinforce_and_of_totals(run):
    proposed = run("reinforce", FOLDER / "line-of-6.yaml", "--via", "tie", "--format", "json").json
    assert proposed.keys() >= {"version", "figure", "before", "after", "links", "optimal", "verdict", "problems"}
    assert proposed["links"][0].keys() >= {"from", "to", "both_ways"}
    assert (
        "failures"
        in run("check", FOLDER / "one-box.yaml", FOLDER / "warm-spare.yaml", "--format", "json").json["totals"]
    )
