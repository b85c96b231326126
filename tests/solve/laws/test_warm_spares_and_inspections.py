"""Warm spares, inspections that miss and conditions that are simply so, against chains written out by hand."""

import itertools
import math
from unittest.mock import patch

import numpy as np
import pytest
from scipy.linalg import expm, null_space

from tests.support.commands import near, result_of


@pytest.mark.parametrize(("running", "spares", "waiting", "start"), [(1, 1, 0.3, 0), (2, 3, 1, 0.1), (3, 2, 1e-4, 0.5)])
def test_warm_spares(running, spares, waiting, start):
    """States count the failed units; a start that fails calls the next spare at once."""
    units = running + spares
    rates = np.zeros((units + 1, units + 1))
    for failed in range(units):
        left, lost = max(spares - failed, 0), min(running, units - failed) / 1000
        rates[failed, failed + 1] += left * waiting / 1000
        for bad in range(left + 1):
            rates[failed, failed + 1 + bad] += lost * start**bad * (1 - start if bad < left else 1)
    repaired = rates + np.diag(np.arange(1, units + 1) / 200, -1)
    steady = null_space((repaired - np.diag(repaired.sum(axis=1))).T)[:, 0]
    unit = {"mttf": "1000 h", "repair": "200 h"}
    group = {"of": unit, "running": running, "spares": spares, "waiting": waiting, "start_fails": start}
    result = result_of({"mission": "700 h", "system": {"standby": group}}, "availability")
    assert result.system.failure == near(expm(700 * (rates - np.diag(rates.sum(axis=1))))[0, spares + 1 :].sum())
    assert result.availability.unavailability == near(steady[spares + 1 :].sum() / steady.sum(), 1e-8)


def test_a_standby_with_two_repair_times_says_so():
    unit = {"series": [{"mttf": "200 h", "repair": "1 h"}, {"mttf": "200 h", "repair": "9 h"}]}
    result = result_of({"mission": "1 h", "system": {"standby": {"of": unit, "spares": 1}}}, "availability")
    assert "different repair times" in result.problems[0].message


def site(finds, simply_so):
    conditions = {
        "a": {"onset": "3 /year", "inspected_every": "1 month", "finds": finds[0]},
        "b": {"onset": "2 /year", "inspected_every": "1 month", "finds": finds[1]},
        "so": {"probability": simply_so},
        "also": {"probability": 0.01},
    }
    return {"hazards": {"conditions": conditions, "situations": {"x": ["a", "b", "so"], "y": ["so", "also"]}}}


@pytest.mark.parametrize(("finds", "simply_so"), [((0.8, 0.8), 0.3), ((1, 0.5), 1), ((0, 0.9), 0.3), ((1, 1), 0)])
def test_each_inspection_misses_on_its_own(finds, simply_so):
    safe, onsets = {(0, 0): 1.0}, [-math.expm1(-rate / 12) for rate in (3, 2)]
    for _ in range(12):
        later = dict.fromkeys(itertools.product((0, 1), repeat=2), 0.0)
        for state, weight in safe.items():
            chances = [1 if was else onset for was, onset in zip(state, onsets, strict=True)]
            neither = (1 - chances[0]) * (1 - chances[1])
            for one, alone in enumerate((chances[0] * (1 - chances[1]), chances[1] * (1 - chances[0]))):
                later[1 - one, one] += weight * alone * (1 - finds[one])
                neither += alone * finds[one]
            later[0, 0] += weight * neither
        safe = later
    expected = simply_so * (1 - 0.99 * sum(safe.values()))
    assert result_of(site(finds, simply_so)).hazards.probability == near(expected)
    for most in (0, 8):
        with patch("blastnet.solve.hazards.site._MOST_STATES", most):
            low, high = result_of(site(finds, simply_so)).hazards.probability_bounds
        assert low <= expected <= high
