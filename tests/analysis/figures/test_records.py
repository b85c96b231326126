"""Failures a year, and the site's record. Tails are summed here term by term, in fractions."""

import math
import re
from dataclasses import replace
from fractions import Fraction

import pytest

import blastnet
from blastnet.analysis.figures.records import with_records
from blastnet.analysis.result import Chance
from blastnet.analysis.settings import Settings
from blastnet.analysis.study import Study
from tests.support.commands import near, result_of


def site(failure, uses, failed):
    return f"system: {{fails: {failure}}}\nrecords: {{uses: {uses}, failed: {failed}}}\nrequire: {{failure: 1}}\n"


def p_value(failure, uses, failed):
    q = Fraction(str(failure))
    terms = [math.comb(uses, k) * q**k * (1 - q) ** (uses - k) for k in range(uses + 1)]
    return float(min(1, 2 * min(sum(terms[: failed + 1]), sum(terms[failed:]))))


def misfits(problems):
    return [one.message for one in problems if one.code == "records-misfit"]


@pytest.mark.parametrize("failure", [0, 1e-12, 0.02, 0.5, 1])
@pytest.mark.parametrize(("uses", "failed"), [(1, 0), (1, 1), (180, 0), (180, 3), (180, 9), (20, 20)])
def test_the_p_value_is_twice_the_smaller_tail(failure, uses, failed):
    result, expected = result_of(site(failure, uses, failed)), p_value(failure, uses, failed)
    assert (result.records.expected, result.records.p_value) == (near(uses * failure), near(expected))
    assert bool(misfits(result.problems)) == (expected < 0.05)


@pytest.mark.parametrize(
    ("failure", "failed", "words"),
    [
        (0.01, 10, "too low .* about 5 times more often"),
        (0.1, 2, "too high .* about 10 times less often"),
        (0.1, 0, "too high .* at least 5.5 times less often"),  # 0.1 / (1 - 0.025^(1/200))
        (0, 1, "too low .* cannot fail"),
    ],
)
def test_a_misfit_gives_its_direction_and_factor(failure, failed, words):
    (message,) = misfits(result_of(site(failure, 200, failed)).problems)
    assert re.search(words, message)


@pytest.mark.parametrize(("high", "warned"), [(0.05, []), (0.01, [True])])
def test_bounds_misfit_only_if_all_within_them_do(high, warned):
    model = blastnet.loads(site(0.5, 200, 10))
    middle = (0.001 + high) / 2
    chance = Chance(1 - middle, middle, (0.001, high), (1 - high, 0.999), "bounded")
    study = Study(model, Settings())
    with_records(study, replace(blastnet.evaluate(model), system=chance))
    assert ["at least 5 times more" in message for message in misfits(study.problems)] == warned
    assert study.bounds["records"]["expected"] == near((0.2, 200 * high))


def test_a_year_has_so_many_failures_and_so_many_lost():
    network = "{sources: [s], targets: [a, b], links: [{chain: [s, a, b], via: {fails: 0.1}}]}"
    text = f"uses_per_year: 40\nsystem: {{network: {network}}}"
    assert result_of(text).per_year.lost is None
    year = result_of(text, "targets").per_year
    assert (year.failures, year.lost) == (near(40 * 0.19), near(40 * 0.29))
