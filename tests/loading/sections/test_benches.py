"""Patterns and ladders that the loader writes out."""

from collections import Counter

import pytest
from hypothesis import given

import blastnet
from blastnet.model.items import Network
from tests.support.commands import failure_of, near
from tests.support.models import randoms

TIES = {"along": {"fails": 0.1}, "across": {"fails": 0.2}}
METRES = {"spacing": "4 m", "burden": "3 m"}


def model(kind="pattern", **keys):
    return blastnet.from_dict({"system": {kind: TIES | keys}})


def links(**keys):
    return {link.name for link in model(**keys).system.links}


def test_positions_are_in_metres():
    bench = model(holes_per_row=[3, 1, 2], align="centre", stagger="1 m", leave_out=["r1h2"], **METRES).system
    assert bench.in_metres
    assert dict(bench.positions) == {"r1h1": (0, 0), "r1h3": (8, 0), "r2h1": (5, -3), "r3h1": (0, -6), "r3h2": (4, -6)}
    assert not model(rows=2, holes_per_row=2, stagger=True, timing={"scatter": "1 %"}).system.in_metres


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ({"tie_up": "row by row", "start": 2}, "r1h2->r1h1 r1h2->r1h3 r1h2->r2h2 r2h2->r2h1 r2h2->r2h3"),
        ({"tie_up": "rows", "start": "r2h3"}, "r2h3->r2h2 r2h2->r2h1 r2h3->r1h3 r1h3->r1h2 r1h2->r1h1"),
        ({"tie_up": "rows", "leave_out": ["r1h2", "r2h1"]}, "r1h1->r1h3 r1h1->r2h2 r2h2->r2h3"),
        ({"tie_up": "V"}, "r1h2->r1h1 r1h2->r1h3 r1h1->r2h1 r1h2->r2h2 r1h3->r2h3"),
        ({"tie_up": "V", "stagger": True}, "r1h2->r1h1 r1h2->r1h3 r1h1->r2h1 r1h3->r2h2 r1h3->r2h3"),
        ({"tie_up": "echelon", "stagger": True}, "r1h1->r1h2 r1h2->r1h3 r1h2->r2h1 r1h3->r2h2 r1h3->r2h3"),
        ({"tie_up": "echelon", "leave_out": ["r1h3"]}, "r1h1->r1h2 r1h1->r2h1 r1h2->r2h2 r2h2->r2h3"),
    ],
)
def test_tie_ups(keys, expected):
    assert links(rows=2, holes_per_row=3, **keys) == set(expected.split())


def test_links_and_without():
    bench = {"rows": 1, "holes_per_row": 3, "without": ["r1h2->r1h3"], "along": {"fails": 0.1}}
    bench["links"] = [{"chain": ["r1h1", "post", "r1h3"], "via": {"fails": 0.3}}]
    assert failure_of({"system": {"pattern": bench}}) == near(1 - 0.9 * 0.7 * 0.7)


def test_holes_that_are_no_targets_are_no_dead_ends():
    assert model(rows=2, holes_per_row=3, targets=["r1h2"], **METRES).problems == ()


@given(randoms)
def test_every_hole_of_any_bench_has_one_tie_and_is_reached(random):
    lengths = [random.randint(1, 7) for _ in range(random.randint(1, 5))]
    holes = [f"r{row}h{hole}" for row, length in enumerate(lengths, 1) for hole in range(1, length + 1)]
    start = random.choice(holes)
    gone = [hole for hole in holes if hole != start and random.random() < 0.3]
    bench = model(
        holes_per_row=lengths,
        start=start,
        leave_out=gone,
        tie_up=random.choice(["rows", "V", "echelon"]),
        stagger=random.choice([True, False, "30 %", "-70 %"]),
        align=random.choice(["left", "centre", "right"]),
    )
    assert bench.problems == ()
    assert set(bench.system.targets) == set(holes) - set(gone)
    assert Counter(link.head for link in bench.system.links) == Counter(set(holes) - {start, *gone})


@given(randoms)
def test_a_spacing_changes_no_link_of_a_rectangle(random):
    holes = random.randint(1, 5)
    keys = {"rows": random.randint(1, 3), "holes_per_row": holes, "start": random.randint(1, holes)}
    keys["ties"] = random.choice(["all", {"every": 2}, random.sample(range(1, holes + 1), random.randint(0, holes))])
    keys["both_ways"] = random.random() < 0.5
    plain, written = model(**keys), model(**keys, **METRES)
    assert isinstance(written.system, Network) and not isinstance(plain.system, Network)
    assert list(written.graph().edges(data=True)) == list(plain.graph().edges(data=True))


@pytest.mark.parametrize("style", ["diagonal", "rung"])
def test_a_ladder_with_timing_keeps_its_figure(style):
    keys = {"holes": 4, "style": style, "in_hole": {"fails": 0.01}}
    timed = model("crossed_ties", **keys, spacing="5 m", trunk_spacing="1 m", timing={"neighbours": "5 m"})
    assert [timed.system.positions[name] for name in ("h3", "t2h3")] == [(10, 0), (10, -2)]
    assert blastnet.evaluate(timed).system.failure == near(failure_of({"system": {"crossed_ties": TIES | keys}}))
