"""Hazards, against the whole joint chain in mpmath."""

import itertools
from unittest.mock import patch

import mpmath
import pytest
from hypothesis import given, settings

from tests.support.commands import near, result_of
from tests.support.models import randoms

YEAR = 8760


def document(conditions, situations, period=YEAR):
    """A condition is (onset a year, seconds that it lasts), or (onset, hours between inspections, first inspection)."""
    written = {
        name: {"onset": f"{onset} /year"}
        | (
            {"lasts": f"{rest[0]} s"}
            if len(rest) == 1
            else {"inspected_every": f"{rest[0]} h", "first_inspection": f"{rest[1]} h"}
        )
        for name, (onset, *rest) in conditions.items()
    }
    return {
        "hazards": {
            "period": f"{period} h",
            "conditions": written,
            "situations": {f"s{n}": list(one) for n, one in enumerate(situations)},
        }
    }


def safe_chain(conditions, situations, recovery):
    """The states in which no situation has occurred, and the generator among them."""
    every = (
        frozenset(state) for size in range(len(conditions) + 1) for state in itertools.combinations(conditions, size)
    )
    states = [state for state in every if not any(state >= set(one) for one in situations)]
    matrix = mpmath.zeros(len(states))
    for (row, state), name in itertools.product(enumerate(states), conditions):
        rate = recovery(*conditions[name]) if name in state else mpmath.mpf(str(conditions[name][0])) / YEAR
        matrix[row, row] -= rate
        if state ^ {name} in states:
            matrix[row, states.index(state ^ {name})] += rate
    return states, matrix


@mpmath.workdps(70)
def exact(conditions, situations, period=YEAR):
    states, matrix = safe_chain(
        conditions, situations, lambda _, *rest: 3600 / mpmath.mpf(str(rest[0])) if len(rest) == 1 else 0
    )
    dates = {name: range(one[2], period, one[1]) for name, one in conditions.items() if len(one) == 3}
    chances, steps = mpmath.eye(len(states))[0, :], {}
    for before, now in itertools.pairwise(sorted({0, period, *itertools.chain(*dates.values())})):
        if now - before not in steps:
            steps[now - before] = mpmath.expm(matrix * (now - before))
        moved, chances = chances * steps[now - before], mpmath.zeros(1, len(states))
        for state, chance in zip(states, moved, strict=True):
            chances[states.index(state - {name for name in dates if now in dates[name]})] += chance
    return float(1 - sum(chances))


def random_site(random, size):
    def condition():
        onset, every = random.choice([0.01, 0.3, 5, 400]), random.choice([730, 2190, 3000, 20000])
        hidden = (onset, every, random.choice([every, every, 365]))
        return random.choice([hidden, (onset, random.choice([0.2, 60, 10800, 3e6]))])

    conditions = {name: condition() for name in "abcdefgh"[:size]}
    return conditions, [random.sample(list(conditions), random.randint(1, 3)) for _ in range(random.randint(1, 3))]


@settings(max_examples=settings.default.max_examples // 8)
@given(randoms)
def test_sites_whose_situations_share_conditions(random):
    conditions, situations = random_site(random, 4)
    site = result_of(document(conditions, situations)).hazards
    assert (site.method, site.probability) == ("exact", near(exact(conditions, situations), 1e-8))
    first = {name: conditions[name] for name in situations[0]}
    assert site.situations["s0"].probability == near(exact(first, situations[:1]), 1e-8)


def test_a_stiff_chain_with_a_tiny_answer():
    conditions = {"a": (0.01, 0.2), "b": (0.01, 3600), "c": (0.01, 2190, 2190)}
    expected = exact(conditions, ["abc"], 100 * YEAR)
    assert 1e-14 < expected < 1e-8
    assert result_of(document(conditions, ["abc"], 100 * YEAR)).hazards.probability == near(expected, 1e-8)


@pytest.mark.parametrize("onset", [1e-9, 0.1, 50])
@mpmath.workdps(70)
def test_the_customary_figures(onset):
    conditions = {"a": (2, 10800), "b": (0.5, 0.2), "c": (onset, 720, 720)}

    def recovery(onset, *rest):
        rate = mpmath.mpf(str(onset)) / YEAR
        return (
            3600 / mpmath.mpf(str(rest[0]))
            if len(rest) == 1
            else 1 / (rest[0] / -mpmath.expm1(-rate * rest[0]) - 1 / rate)
        )

    states, matrix = safe_chain(conditions, ["abc"], recovery)
    means = mpmath.lu_solve(-matrix, mpmath.ones(len(states), 1))
    mean, deviation = float(means[0]), float(mpmath.sqrt(2 * mpmath.lu_solve(-matrix, means)[0] - means[0] ** 2))
    found = result_of(document(conditions, ["abc"])).hazards.situations["s0"]
    assert (found.mean_time_h, found.sd_time_h, found.rate_per_year) == near((mean, deviation, YEAR / mean), 1e-8)
    assert found.exponential_estimate == near(float(-mpmath.expm1(-YEAR / means[0])), 1e-8)


@settings(max_examples=settings.default.max_examples // 3)
@given(randoms)
def test_bounds_enclose_the_joint_chain(random):
    conditions, _ = random_site(random, 6)
    data = document(conditions, [random.sample(list(conditions), random.randint(2, 3)) for _ in range(5)])
    joint = result_of(data).hazards
    with patch("blastnet.solve.hazards.site._MOST_STATES", 4):
        low, high = result_of(data).hazards.probability_bounds
    assert joint.method == "exact"
    assert low * (1 - 1e-9) <= joint.probability <= high * (1 + 1e-9)


def test_a_bound_on_a_near_certain_situation_stays_a_probability():
    data = document(dict.fromkeys("abcd", (5000, 3e6)), ["abc", "bcd"])
    with patch("blastnet.solve.hazards.site._MOST_STATES", 4):
        assert result_of(data).hazards.probability_bounds[1] == 1


def test_the_estimate_warns_of_worse_years_to_come():
    data = document({"a": (0.01, 3e8), "b": (0.01, 3e8)}, ["ab"]) | {"require": {"hazard": 5e-4}}
    result = result_of(data)
    assert (result.verdict, [problem.code for problem in result.problems]) == ("pass", ["estimate-breaks-limit"])
