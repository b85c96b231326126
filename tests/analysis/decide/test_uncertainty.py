"""The spread that comes from small samples, against the beta law's moments in exact fractions."""

import math
from fractions import Fraction

import numpy as np
import pytest

from tests.support.commands import near, result_of


def tested(size, failed, **more):
    return {"tested": {"size": size, "failed": failed}, **more}


tested.__test__ = False


def moment(size, failed, power):
    return math.prod(Fraction(2 * (failed + k) + 1, 2 * (size + k + 1)) for k in range(power))


def spread(system, **options):
    result = result_of(system if "system" in system else {"system": system}, "uncertainty", **options)
    return result.uncertainty, (result.bounds or {}).get("uncertainty", {})


@pytest.mark.parametrize(
    ("system", "mean"),
    [
        ({"parallel": [tested(300, 0) for _ in range(5)]}, moment(300, 0, 1) ** 5),
        (
            {"parallel": [tested(300, 0, count=2), tested(9, 8, count=3), tested(5, 1)]},
            moment(300, 0, 2) * moment(9, 8, 3) * moment(5, 1, 1),
        ),
        ({"parallel": [tested(300, 1, count=60)]}, moment(300, 1, 60)),
        ({"parallel": [tested(10**15, 0, count=4)]}, moment(10**15, 0, 4)),
        ({"series": [tested(5000, 1, count=900)]}, 1 - moment(5000, 4999, 900)),
        ({"elements": {"e": tested(20, 1)}, "system": {"parallel": ["e", {"series": ["e"]}]}}, moment(20, 1, 1)),
        (
            {"parallel": [tested(900, 1, count=2, common={"beta": 0.5})]},
            moment(900, 1, 1) / 2 + moment(900, 1, 2) / 4 - moment(900, 1, 3) / 8,
        ),
        (
            {"parallel": [{"at_least": {"need": 1, "of": [tested(20, 1, count=2, common={"beta": 1})]}, "count": 9}]},
            moment(20, 1, 9),
        ),
    ],
    ids=range(8),
)
def test_the_mean_is_exact(system, mean):
    found, bounds = spread(system, draws=20)
    assert (found.mean, "mean" in bounds) == (near(float(mean), 1e-8), False)


@pytest.mark.parametrize("seed", range(5))
def test_a_sampled_mean_has_bounds_that_hold_it(seed):
    """Twenty samples of two copies each are too many for a grid, and a product of seven lies in rare draws."""
    groups = [{"parallel": [tested(300, 0, count=2) for _ in range(size)]} for size in (7, 7, 8)]
    found, bounds = spread({"series": groups}, seed=seed, draws=512)
    low, high = bounds["mean"]
    assert low < 2 * float(moment(300, 0, 2) ** 7) < high and low < found.mean < high


def test_percentiles_have_bounds_that_hold_them():
    _, bounds = spread({"parallel": [tested(300, 0) for _ in range(5)]})
    products = np.random.default_rng(1).beta(0.5, 300.5, (5, 400_000)).prod(axis=0)
    for key, true in zip(("p05", "p50", "p95"), np.quantile(products, [0.05, 0.5, 0.95]), strict=True):
        assert true / 4 < bounds[key][0] < true < bounds[key][1] < 4 * true


def test_with_one_sample_they_are_certain():
    from scipy.stats import beta

    result = result_of({"system": tested(40, 1)}, "uncertainty", draws=100)
    low, high = result.bounds["uncertainty"]["p95"]
    assert result.bounds["method"] == "bounded" and beta.ppf(0.94, 1.5, 39.5) < low < beta.ppf(0.95, 1.5, 39.5) < high
