"""Files of format version 1 keep their results. Those come from enumeration in 60 digits, and from closed forms."""

import json
from functools import reduce
from pathlib import Path

import numpy as np
import pytest

from tests.support.commands import near

FOLDER = Path(__file__).parent / "version-1"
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
        if path == "cuts" or not isinstance(expected, float | list):
            assert found == expected, path
        else:
            assert np.array(found) == near(np.array(expected), case["within"]), path
