"""The choice of engine as a table, and each handover from one engine to the next."""

from unittest.mock import patch

import pytest

from blastnet.solve.buckets import schedule
from blastnet.solve.budget import LimitReached
from blastnet.solve.certified import certify
from blastnet.solve.circuit import reduce
from blastnet.solve.frontier import choice, dense, solver
from blastnet.solve.frontier.choice import Attempt, Experience, Measures, Request
from tests.support.commands import near, result_of
from tests.support.methods import solving_by

ONE_WAY = Measures(work=1e6, width=10, nodes=500, is_tree=False, dense=True, sparse=True)
WIDE = ONE_WAY._replace(work=2e10, width=22)
TWO_WAY = ONE_WAY._replace(dense=False, sparse=False)
BOUNDS, FRESH = Request(exact=False), Experience()


@pytest.mark.parametrize(
    ("measures", "request_", "experience", "engines"),
    [
        (ONE_WAY, BOUNDS, FRESH, "dense sparse"),
        (ONE_WAY, Request(exact=True), FRESH, "dense"),
        (ONE_WAY._replace(width=3, nodes=9000), BOUNDS, FRESH, "exact sparse"),
        (ONE_WAY._replace(work=2e9, width=20), BOUNDS._replace(loose=True), FRESH, "sparse dense sparse"),
        (WIDE, BOUNDS, FRESH, "sparse dense sparse"),
        (WIDE, BOUNDS, Experience(sparse=1e8), "dense sparse"),
        (WIDE, BOUNDS._replace(columns=100), FRESH, "sparse"),
        (WIDE, BOUNDS._replace(room=1e8), FRESH, "sparse"),
        (WIDE, Request(exact=True, room=1e8), FRESH, "exact"),
        (TWO_WAY, BOUNDS, FRESH, "exact pruned"),
        (TWO_WAY._replace(work=1e9), BOUNDS, FRESH, "pruned"),
        (TWO_WAY._replace(work=1e9, is_tree=True), BOUNDS, FRESH, "exact pruned"),
        (TWO_WAY, BOUNDS, Experience(exact=2.5e8), "pruned"),
        (TWO_WAY._replace(work=1e9), BOUNDS, Experience(pruned=6e8), "exact pruned"),
    ],
)
def test_the_table(measures, request_, experience, engines):
    assert [one.engine for one in choice.attempts(measures, request_, experience)] == engines.split()


@pytest.fixture(autouse=True)
def unreduced():
    """A lattice in which every hole counts would be reduced to blocks, and reach no engine."""
    with patch.object(reduce._Wiring, "simplify"):
        yield


def lattice(q=0.01):
    """Every hole fires just when each has a working link into it."""
    return {"system": {"pattern": {"rows": 5, "holes_per_row": 6, "along": {"fails": q}, "across": {"fails": q}}}}


EXPECTED = 1 - 0.99**9 * (1 - 1e-4) ** 20


@pytest.mark.parametrize(
    "listed",
    [
        [Attempt("sparse", 1), Attempt("dense")],
        [Attempt("exact", 1), Attempt("sparse")],
        [Attempt("exact", 1), Attempt("pruned")],
    ],
    ids=str,
)
def test_an_engine_over_its_allowance_hands_over(listed):
    with patch.object(solver, "attempts", lambda *_: listed):
        found = result_of(lattice(), "importance").system
    assert found.failure == near(EXPECTED, 1e-6)
    with patch.object(solver, "attempts", lambda *_: listed[:1]), pytest.raises(solver.OverAllowance):
        result_of(lattice())


@pytest.mark.parametrize("step", ["solve", "forced"])
def test_the_dense_vector_hands_over_when_memory_runs_out(step):
    with (
        solving_by("unreduced vectors"),
        patch.object(dense.Dense, step, side_effect=LimitReached("memory-limit")) as tried,
    ):
        result = result_of(lattice(), "importance")
    assert tried.called and result.system.failure == near(EXPECTED, 1e-6)
    assert result.importance["r1h1->r1h2"].raw == near(1 / EXPECTED, 1e-5)


def test_buckets_hand_over_where_the_network_is_too_wide():
    with solving_by("buckets"), patch.object(schedule, "_WIDEST", 2):
        assert result_of(lattice()).system.failure == near(EXPECTED)
    assert choice.suits_buckets(400, 500, 0, "targets") and not choice.suits_buckets(400, 0, 0, "targets")


def test_a_pass_that_is_too_long_gives_way_to_a_coarser_one_and_is_run_after_all():
    with solving_by("default", dropping=True), patch.multiple(certify, _FIRST_PASS_WORK=1, _LATER_PASS_WORK=1):
        found = result_of(lattice()).system
    assert (found.stopped_by, found.failure) == (None, near(EXPECTED, 1e-6))
