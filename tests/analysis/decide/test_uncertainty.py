"""The spread that comes from small samples, against the beta law's moments in exact fractions."""

import math
from fractions import Fraction
from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import given, settings

from tests.support.commands import near, result_of
from tests.support.models import randoms


def sample(size, failed, **more):
    return {"tested": {"size": size, "failed": failed}, **more}


def moment(size, failed, power):
    return math.prod(Fraction(2 * (failed + k) + 1, 2 * (size + k + 1)) for k in range(power))


def spread(system, **options):
    result = result_of(system if "system" in system else {"system": system}, "uncertainty", **options)
    return result.uncertainty, (result.bounds or {}).get("uncertainty", {})


@pytest.mark.parametrize(
    ("system", "mean"),
    [
        ({"parallel": [sample(300, 0) for _ in range(5)]}, moment(300, 0, 1) ** 5),
        (
            {"parallel": [sample(300, 0, count=2), sample(9, 8, count=3), sample(5, 1)]},
            moment(300, 0, 2) * moment(9, 8, 3) * moment(5, 1, 1),
        ),
        ({"parallel": [sample(300, 1, count=60)]}, moment(300, 1, 60)),
        ({"parallel": [sample(10**15, 0, count=4)]}, moment(10**15, 0, 4)),
        ({"series": [sample(5000, 1, count=900)]}, 1 - moment(5000, 4999, 900)),
        ({"elements": {"e": sample(20, 1)}, "system": {"parallel": ["e", {"series": ["e"]}]}}, moment(20, 1, 1)),
        (
            {"parallel": [sample(900, 1, count=2, common={"beta": 0.5})]},
            moment(900, 1, 1) / 2 + moment(900, 1, 2) / 4 - moment(900, 1, 3) / 8,
        ),
        (
            {"parallel": [{"at_least": {"need": 1, "of": [sample(20, 1, count=2, common={"beta": 1})]}, "count": 9}]},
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
    groups = [{"parallel": [sample(300, 0, count=2) for _ in range(size)]} for size in (7, 7, 8)]
    found, bounds = spread({"series": groups}, seed=seed, draws=512)
    low, high = bounds["mean"]
    assert low < 2 * float(moment(300, 0, 2) ** 7) < high and low < found.mean < high


@settings(max_examples=settings.default.max_examples // 6)
@given(randoms)
def test_a_sampled_mean_against_the_quadrature(random):
    parts = {name: sample(random.choice([5, 300, 10**6]), random.choice([0, 0, 3])) for name in "abcde"}
    cuts = [
        {random.choice(["parallel"] * 3 + ["series"]): [{"use": name, "count": random.randint(1, 2)} for name in names]}
        for names in (random.sample(sorted(parts), random.randint(2, 4)) for _ in range(random.randint(1, 4)))
    ]
    document = {"parts": parts, "system": {random.choice(["series", "series", "parallel"]): cuts}}
    exact, _ = spread(document, draws=20)
    with patch("blastnet.analysis.figures.uncertainty._MOST_IN_A_GRID", 0):
        _, bounds = spread(document, draws=512)
    low, high = bounds.get("mean", (exact.mean, exact.mean))
    assert low * (1 - 1e-9) <= exact.mean <= high * (1 + 1e-9)


def test_percentiles_have_bounds_that_hold_them():
    _, bounds = spread({"parallel": [sample(300, 0) for _ in range(5)]})
    products = np.random.default_rng(1).beta(0.5, 300.5, (5, 400_000)).prod(axis=0)
    for key, true in zip(("p05", "p50", "p95"), np.quantile(products, [0.05, 0.5, 0.95]), strict=True):
        assert true / 4 < bounds[key][0] < true < bounds[key][1] < 4 * true


def test_with_one_sample_they_are_certain():
    from scipy.stats import beta

    result = result_of({"system": sample(40, 1)}, "uncertainty", draws=100)
    low, high = result.bounds["uncertainty"]["p95"]
    assert result.bounds["method"] == "bounded" and beta.ppf(0.94, 1.5, 39.5) < low < beta.ppf(0.95, 1.5, 39.5) < high
