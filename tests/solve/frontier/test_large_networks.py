"""Bounds, simulation and limits, where enumeration cannot go."""

import math
import random

import networkx
import numpy as np
import pytest
from hypothesis import given

import blastnet
from tests.support.commands import near, result_of
from tests.support.methods import solving_by
from tests.support.models import network, randoms
from tests.support.oracle import pattern_network


def lattice(rows, holes, q, **more):
    return {"rows": rows, "holes_per_row": holes, "along": {"fails": q}, "across": {"fails": q}} | more


def test_a_published_lattice():
    """Two-terminal reliability of the 3 x 3 grid at p = 1/2: 1135 of its 4096 subgraphs join opposite corners."""
    spec = lattice(3, 3, 0.5, both_ways=True, targets=["r3h3"])
    assert result_of({"system": {"pattern": spec}}).system.reliability == near(1135 / 4096)


def test_a_nearly_dead_lattice_lives_by_its_spanning_trees():
    spec = lattice(5, 6, 1 - 1e-8, both_ways=True) | {"along": {"works": 1e-8}, "across": {"works": 1e-8}}
    trees = round(np.linalg.det(networkx.laplacian_matrix(networkx.grid_2d_graph(5, 6)).toarray()[1:, 1:]))
    assert result_of({"system": {"pattern": spec}}).system.reliability == near(trees * 1e-8**29, 1e-5)


@pytest.mark.parametrize("both_ways", [False, True])
def test_the_order_and_names_of_links_change_nothing(both_ways):
    spec, shuffler = lattice(7, 25, 0.05, both_ways=both_ways, targets=["r7h25", "r3h9"]), random.Random(1)
    links = pattern_network(spec)["links"]
    shuffler.shuffle(links)
    alias = {link[end]: f"n{shuffler.random()}" for link in links for end in ("from", "to")}
    renamed = [link | {"from": alias[link["from"]], "to": alias[link["to"]]} for link in links]
    shuffled = {"sources": [alias["r1h1"]], "targets": [alias[name] for name in spec["targets"]], "links": renamed}
    one, other = (
        result_of({"system": system}, tolerance=0).system for system in ({"pattern": spec}, {"network": shuffled})
    )
    assert one.failure == near(other.failure)


def test_a_boundary_wider_than_a_machine_word():
    """Every hole fires just when each has a working link into it, whatever the width."""
    q, side = 1e-5, 70
    spec = lattice(side, side, q)
    expected = -math.expm1(2 * (side - 1) * math.log1p(-q) + (side - 1) ** 2 * math.log1p(-q * q))
    assert result_of({"system": {"pattern": spec}}).system.failure == near(expected, 1e-6)
    corner = result_of({"system": {"pattern": spec | {"targets": ["r70h70"]}}}, tolerance=1e-3).system
    assert (corner.method, corner.failure) == ("bounded", near(2 * q * q, 1e-3))


def test_bounds_meet_the_tolerance_and_hold_the_exact_figure():
    data = {"system": {"pattern": lattice(8, 30, 1e-3, both_ways=True, targets=["r8h30"])}}
    exact = result_of(data, tolerance=0).system
    with solving_by("default", dropping=True):
        bounded = result_of(data, tolerance=1e-4).system
    low, high = bounded.failure_bounds
    assert (exact.method, bounded.method) == ("exact", "bounded")
    assert low <= exact.failure <= high <= low * (1 + 1e-4)


@pytest.mark.parametrize("seed", range(6))
def test_the_engines_agree_on_wide_networks_without_loops(seed):
    chance = random.Random(seed)
    names = [f"n{number}" for number in range(45)]
    links = [
        {"from": tail, "to": head, "via": {"fails": chance.choice([0.01, 0.1, 0.3])}}
        for place, head in enumerate(names[1:], 1)
        for tail in chance.sample(names[max(0, place - 12) : place], min(place, 3))
    ]
    targets = {name: chance.choice([None, {"fails": 0.2}]) for name in [*chance.sample(names, 4), *names[-5:]]}
    spec = {"sources": ["n0"], "targets": targets, "links": links, "success": ["all", "any"][seed % 2]}

    def figures(method, dropping):
        with solving_by(method, dropping):
            result = result_of({"system": {"network": spec}}, "targets", "importance", tolerance=1e-10)
        return [result.system.failure, *result.targets.values(), *(one.raw for one in result.importance.values())]

    expected = figures("moves", False)
    assert figures("unreduced vectors", False) == near(expected)
    assert figures("default", True) == near(expected)


@pytest.mark.parametrize("q", [0.2, 0.01, 2e-5])
def test_the_simulated_interval_covers_the_exact_figure(q):
    model = blastnet.from_dict({"system": {"pattern": lattice(4, 4, q, both_ways=True, targets=["r4h4"])}})
    exact = blastnet.evaluate(model).system.failure
    runs = [blastnet.evaluate(model, method="simulated", seed=seed).system for seed in range(4)]
    assert all(run.failure_bounds[0] <= exact <= run.failure_bounds[1] for run in runs)
    assert all(run.method == "simulated" and run.failure_bounds[1] < 2 * run.failure_bounds[0] for run in runs)
    assert blastnet.evaluate(model, method="simulated", seed=0).system == runs[0]
    assert q < 0.1 or runs[0] != runs[1]


@pytest.mark.parametrize(
    ("limit", "options"),
    [("time-limit", {"time_limit": 1.5}), ("memory-limit", {"memory_limit": 1e8, "time_limit": 20})],
)
def test_a_limit_gives_an_interval_and_says_what_stopped_it(limit, options):
    """A square lattice at p = 1/2 is critical, and the hardest there is."""
    data = {"system": {"pattern": lattice(30, 30, 0.45, both_ways=True, targets=["r30h30"])}}
    system = result_of(data, **options).system
    assert (system.method in ("bounded", "simulated"), system.stopped_by) == (True, limit)
    assert system.failure_bounds[1] > 0.45**2


def test_bounds_on_both_sides_of_a_limit_leave_it_undecided(run, write):
    two_of_three = "{series: [{parallel: [a, b]}, {parallel: [b, c]}, {parallel: [a, c]}]}"
    write(
        "a.yaml", f"elements: {{a: &q {{fails: 0.5}}, b: *q, c: *q}}\nsystem: {two_of_three}\nrequire: {{failure: 0.5}}"
    )
    assert run("check", "a.yaml").code == 0
    assert run("check", "a.yaml", "--method", "simulated").code == 3


@given(randoms)
def test_routes_against_a_maximum_flow(random):
    spec = network(random, lambda: {"fails": 0.1}, most_links=18)
    flow = networkx.DiGraph()
    for number, link in enumerate(spec["links"]):
        a, b = link.get("between") or (link["from"], link["to"])
        flow.add_edge((number, "in"), (number, "out"), capacity=1)
        for tail, head in [(a, b), (b, a)][: 1 + ("between" in link)]:
            flow.add_edges_from([((tail, "out"), (number, "in")), ((number, "out"), (head, "in"))])
            flow.add_edges_from([((end, "in"), (end, "out")) for end in (a, b)], capacity=1)
    flow.add_edges_from(("feed", (source, "out")) for source in spec["sources"])
    flow.add_nodes_from((name, "in") for name in spec["targets"])
    counts = {
        name: networkx.maximum_flow_value(flow, "feed", (name, "in"))
        for name in spec["targets"]
        if name not in spec["sources"]
    }
    need = random.randint(1, 4)
    result = result_of({"system": {"network": spec}, "require": {"routes": need}})
    named = {
        name
        for name in counts
        for one in result.problems
        if one.code == "routes-short" and f"target '{name}'" in one.message
    }
    assert result.requirements[0].value == min(counts.values(), default=math.inf)
    assert named == {name for name, count in counts.items() if count < need}


@pytest.mark.parametrize(("second", "warned"), [("rockfall", True), ({"fails": 0.1}, False)])
def test_two_routes_that_one_element_cuts(second, warned):
    vias = {"sa": "rockfall", "at": {"fails": 0.1}, "sb": {"fails": 0.1}, "bt": second}
    links = [{"from": a, "to": b, "via": via} for (a, b), via in vias.items()]
    data = {"elements": {"rockfall": {"fails": 0.01}}, "require": {"routes": 2}}
    result = result_of(data | {"system": {"network": {"sources": ["s"], "targets": ["t"], "links": links}}})
    assert (result.verdict, any("'rockfall'" in problem.message for problem in result.problems)) == ("pass", warned)
