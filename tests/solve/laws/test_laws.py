"""Leaves and mean lives, against closed forms and mpmath."""

import math

import mpmath
import pytest
from scipy import stats

import blastnet
from tests.support.commands import failure_of, near, result_of

LAWS = {
    "mttf: 500 h": stats.expon(scale=500),
    "weibull: {shape: 0.4, scale: 500 h}": stats.weibull_min(0.4, scale=500),
    "weibull: {shape: 30, scale: 500 h}": stats.weibull_min(30, scale=500),
    "normal: {mean: 500 h, sd: 20 h}": stats.norm(500, 20),
    "lognormal: {median: 500 h, sigma: 2.5}": stats.lognorm(2.5, scale=500),
    "rayleigh: {sigma: 500 h}": stats.rayleigh(scale=500),
}


@pytest.mark.parametrize("law", LAWS)
@pytest.mark.parametrize("hours", [0.001, 300, 560])
def test_both_tails_of_each_law(law, hours):
    system = result_of(f"mission: {hours} h\nsystem: {{{law}}}").system
    assert (system.failure, system.reliability) == near((LAWS[law].cdf(hours), LAWS[law].sf(hours)))


@pytest.mark.parametrize("law", LAWS)
def test_the_mean_life_of_each_law(law):
    assert result_of(f"mission: 1 h\nsystem: {{{law}}}", "life").life.mttf_h == near(LAWS[law].mean(), 1e-7)


@pytest.mark.parametrize("law", LAWS)
def test_each_law_under_repair(law):
    found = result_of(f"mission: 1 h\nsystem: {{{law}, repair: 7 h}}", "availability").availability
    cycle = LAWS[law].mean() + 7
    assert (found.unavailability, found.failures_per_year) == near((7 / cycle, 8760 / cycle))


@pytest.mark.parametrize("law", LAWS)
def test_each_law_comes_back_from_networkx(law):
    graph = blastnet.loads(f"mission: 480 h\nsystem: {{{law}}}").graph()
    assert blastnet.evaluate(blastnet.from_networkx(graph)).system.failure == near(LAWS[law].cdf(480))


def test_the_mean_life_of_a_bridge():
    links = [{"between": list(ends), "via": {"mttf": "60 h"}} for ends in ("sa", "sb", "ab", "at", "bt")]
    data = {"mission": "1 h", "system": {"network": {"sources": ["s"], "targets": ["t"], "links": links}}}
    assert result_of(data, "life").life.mttf_h == near(49, 1e-7)


def test_the_mean_life_of_scales_far_apart():
    text = "mission: 1 h\nsystem: {parallel: [{mttf: 1 s}, {series: [{mttf: 1000 year}, {fails: 0.999999}]}]}"
    short, long = 1 / 3600, 8.76e6
    assert result_of(text, "life").life.mttf_h == near(short + 1e-6 * (long - 1 / (1 / short + 1 / long)), 1e-7)


def test_a_life_that_may_never_end():
    result = result_of("mission: 1 h\nsystem: {parallel: [{mttf: 5 h}, {fails: 0.5}]}", "life")
    assert (result.life.mttf_h, result.to_dict()["life"]) == (math.inf, {"mttf_h": "inf"})


def test_a_tested_part():
    assert failure_of("system: {tested: {size: 199, failed: 2}}") == near(2.5 / 200)
    bound = failure_of("system: {tested: {size: 199, failed: 2, confidence: 0.95}}")
    assert stats.binom.cdf(2, 199, bound) == near(0.05)


def test_all_copies_of_a_tested_part_share_a_draw():
    text = "parts: {p: {tested: {size: 40, failed: 1}}}\nsystem: {parallel: [{use: p, count: 2}]}"
    spread, law = result_of(text, "uncertainty").uncertainty, stats.beta(1.5, 39.5)
    assert spread.mean == near(law.moment(2), 0.01)
    assert (spread.p05, spread.p50, spread.p95) == near(tuple(law.ppf([0.05, 0.5, 0.95]) ** 2), 0.01)
    assert result_of(text, "uncertainty").uncertainty == spread


def test_two_tested_parts_are_drawn_apart():
    text = "system: {parallel: [{tested: {size: 40, failed: 1}}, {tested: {size: 40, failed: 1}}]}"
    assert result_of(text, "uncertainty").uncertainty.mean == near((1.5 / 41) ** 2, 0.03)


@pytest.mark.parametrize(("need", "count", "q"), [(990, 1000, 1e-5), (3, 1000, 0.9), (999_990, 1_000_000, 1e-7)])
def test_the_far_tail_of_a_large_vote(need, count, q):
    with mpmath.workdps(60):
        term = mpmath.mpf(q)
        most = range(count - need + 1, min(count, count - need + 60) + 1)
        expected = float(sum(mpmath.binomial(count, k) * term**k * (1 - term) ** (count - k) for k in most))
    assert failure_of({"system": {"at_least": {"need": need, "of": [{"fails": q, "count": count}]}}}) == near(expected)
