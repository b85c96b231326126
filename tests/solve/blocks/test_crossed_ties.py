"""The derived chain, against the matrix that is published for two trunks."""

import mpmath
import numpy as np
import pytest

from tests.support.commands import failure_of, near, result_of
from tests.support.oracle import ladder_network


def published(q):
    p = 1 - q
    return mpmath.matrix(
        [[1, 0, 0], [q**3, q * (1 - q**2) + q**2 * p, p * (1 - q**2)], [q**6, 2 * q**3 * (1 - q**3), (1 - q**3) ** 2]]
    )


def wall(holes, q):
    return {
        "system": {
            "crossed_ties": {"holes": holes, "along": {"parallel": [{"fails": q, "count": 2}]}, "across": {"fails": q}}
        }
    }


def test_the_published_figure():
    assert round(result_of(wall(162, 0.1)).system.reliability, 6) == 0.999482


@pytest.mark.parametrize(
    ("holes", "q"), [(2, 0.1), (162, 0.1), (10**6, 0.1), (10**9, 1e-3), (10**9, 1e-12), (10**7, 0.15)]
)
def test_the_step_and_its_power(holes, q):
    result = result_of(wall(holes, q), "chain")
    with mpmath.workdps(120):
        step = published(mpmath.mpf(str(q)))
        total = step ** (holes - 1)
        assert np.ravel(result.chain.step) == near([float(entry) for entry in step])
        assert result.system.failure == near(float(total[2, 0]))
        assert result.system.reliability == near(float(total[2, 1] + total[2, 2]))


@pytest.mark.parametrize("style", ["diagonal", "rung"])
@pytest.mark.parametrize(("trunks", "every"), [(2, 7), (3, 2), (5, 3)])
def test_the_chain_agrees_with_the_same_ladder_link_by_link(style, trunks, every):
    spec = {
        "holes": 30,
        "trunks": trunks,
        "every": every,
        "style": style,
        "along": {"fails": 0.05},
        "across": {"fails": 0.2},
    }
    assert failure_of({"system": {"crossed_ties": spec}}) == near(
        failure_of({"system": {"network": ladder_network(spec)}})
    )
