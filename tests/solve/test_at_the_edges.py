"""Rough bounds, simulation, cuts, importance and losses, on models with constants, sharing and mixed sizes of
figure."""

import itertools
import math
import random as randomness
from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import assume, given, settings

import blastnet
from blastnet.analysis.figures import losses
from blastnet.analysis.settings import Settings
from blastnet.analysis.study import Study
from blastnet.solve.buckets import losses as polynomials
from blastnet.solve.buckets import schedule
from blastnet.solve.budget import Budget
from blastnet.solve.logic import diagram, ordering
from blastnet.solve.rough import patterns
from blastnet.solve.rough.bounds import rough_ranges
from blastnet.solve.simulation import simulate
from tests.support.commands import near, result_of
from tests.support.methods import solving_by
from tests.support.models import FIGURES, block, document, enumerated, layout, leaf, network, randoms, unnamed
from tests.support.oracle import Oracle, TooLarge


def circuit_of(data):
    study, budget = Study(blastnet.from_dict(data), Settings()), Budget()
    circuit = study.circuit(budget)
    return circuit.gates, circuit.system, study.leaves(circuit, budget)


def encloses(bounds, truth):
    return bounds[0] * (1 - 1e-9) <= truth <= bounds[1] * (1 + 1e-9)


def of_cuts(random):
    elements = {f"e{number}": {"fails": random.choice([1e-6, 0.01, 0.05, 0.3])} for number in range(6)}
    members = [*elements, *elements, {"fails": 0.1}]
    cuts = [
        {"parallel": random.choices(members, k=random.randint(1, 3)), "count": random.choice([1, 1, 2])}
        for _ in range(6)
    ]
    return {"elements": elements, "system": {"series": cuts}}


@settings(max_examples=3 * settings.default.max_examples)
@given(randoms)
def test_rough_bounds_are_certain(random):
    data = random.choice([document, of_named_leaves, of_cuts])(random)
    gates, root, leaves = circuit_of(data)
    oracle, (best, worst) = enumerated(data), rough_ranges(gates, root, leaves, Budget())[root]
    assert encloses((best.fails[0], worst.fails[0]), oracle.failure)
    assert encloses((worst.works[0], best.works[0]), oracle.reliability)


@given(randoms)
def test_a_pattern_is_bounded_without_being_written_out(random):
    system = layout(random, lambda: random.choice(["rock", *[leaf(random)] * 4]))
    assume("pattern" in system)
    data = {"elements": {"rock": {"fails": 0.1}}, "system": system}
    with patch.object(patterns, "_LARGE", -1):
        found = result_of(data, tolerance=1).system
    assert encloses(found.failure_bounds, enumerated(data).failure)


def test_a_huge_one_way_pattern_is_exact_at_once():
    q, side = 1e-4, 1000
    pattern = {"rows": side, "holes_per_row": side, "along": {"fails": q}, "across": {"fails": q}}
    found = result_of({"system": {"pattern": pattern}}, memory_limit=1e8).system
    expected = 2 * (side - 1) * math.log1p(-q) + (side - 1) ** 2 * math.log1p(-q * q)
    assert (found.method, found.reliability) == ("exact", near(math.exp(expected)))


def test_simulated_intervals_cover_the_truth_with_no_help_from_rough_bounds():
    missed = tried = 0
    for seed in range(70):
        data = document(randomness.Random(seed), figures=(0, 1e-12, 1e-9, 1e-6, 1e-4, 0.003, 0.05, 0.5))
        try:
            truth = Oracle(data).failure
        except TooLarge:
            continue
        with patch.multiple(simulate, _BRIEF_WORK=0, _USUAL_WORK=3e6, _USUAL_TRIALS=0):
            best, worst = simulate.simulate(*circuit_of(data), seed, True, "usual", Budget()).interval
        tried, missed = tried + 1, missed + (not encloses((best.fails[0], worst.fails[0]), truth))
    assert tried > 40 and missed <= 1


def test_a_rare_single_part_is_not_hidden_by_a_likelier_looking_way_of_failing():
    trunks = {"parallel": [{"series": [{"fails": 0.005, "count": 100}], "count": 35}]}
    data = {"system": {"series": [{"fails": 1e-9}, trunks]}, "require": {"failure": 1e-10}}
    assert result_of(data, method="simulated").verdict == "fail"
    with patch.multiple(simulate, _USUAL_WORK=1e7, _SPLITTING_SECONDS=0.3):
        best, worst = simulate.simulate(*circuit_of(data), 0, True, "usual", Budget()).interval
    assert encloses((best.fails[0], worst.fails[0]), 1e-9)


def of_named_leaves(random):
    """Every leaf is an element, so the oracle can set each; each `accumulating` shares one, and has no chance
    losses."""
    elements = {f"e{number}": {"fails": random.choice(FIGURES)} for number in range(random.randint(2, 5))}

    def tree(depth):
        found = block(
            random,
            lambda: tree(depth - 1) if depth and random.random() < 0.6 else random.choice(list(elements)),
            elements,
        )
        if "accumulating" in found:
            found["accumulating"]["loss_given"] = random.choice([[1], [0, 1], [0, 0, 1], [0]])
        return found

    everything = {"parallel": [{"fails": 0}, *elements]}
    return {"elements": elements, "system": {"series": [tree(2), everything]}}


@settings(max_examples=2 * settings.default.max_examples)
@given(randoms)
def test_cuts_and_single_points_are_minimal_and_hold_no_constant(random):
    data = of_named_leaves(random)
    enumerated(data, most_states=2**11)
    certain = {name: not one["fails"] for name, one in data["elements"].items() if one["fails"] in (0, 1)}
    members, expected = [name for name in data["elements"] if name not in certain], []
    for cut in (set(cut) for size in range(4) for cut in itertools.combinations(members, size)):
        if (
            not any(smaller <= cut for smaller in expected)
            and Oracle(data, certain | {name: name not in cut for name in members}).failure
        ):
            expected.append(cut)
    result = result_of(data, "cuts", order=3)
    assert sorted(map(sorted, result.cuts)) == sorted(map(sorted, expected))
    assert ("always-fails" in [note.code for note in result.notes]) == (expected == [set()])
    points = blastnet.explain(blastnet.from_dict(data)).single_points
    assert {point.name for point in points} == {name for cut in expected if len(cut) == 1 for name in cut}


@pytest.mark.parametrize(("losses_given", "points"), [([0, 0, 1], []), ([0.5, 1], ["fans"]), ([0], [])])
def test_an_element_with_spares_is_no_single_point(losses_given, points):
    fans = {"accumulating": {"of": [{"fails": 0.1, "count": 3}], "loss_given": losses_given}}
    found = blastnet.explain(blastnet.from_dict({"elements": {"fans": fans}, "system": "fans"}))
    assert [point.name for point in found.single_points] == points


@given(randoms)
def test_a_tiny_birnbaum_keeps_its_digits(random):
    data = document(random, random.choice(["network", "block"]), (1e-12, 1e-6, 1e-6, 0.01, 0.5))
    oracle, result = enumerated(data, most_states=2**12), result_of(data, "importance")
    for name in oracle.named:
        critical = Oracle(data, {name: True}).works & ~Oracle(data, {name: False}).works
        assert result.importance[name].birnbaum == near(oracle.chance(critical), 1e-7), name


@pytest.mark.parametrize("order", [ordering.as_written, ordering.deepest_first, ordering.by_force])
@given(randoms)
def test_every_order_of_variables_gives_the_same_figures(order, random):
    data = document(random)
    oracle = enumerated(data, most_states=2**12)
    with solving_by("diagram"), patch.object(diagram, "orders", lambda *_: [order]):
        result = result_of(data, "importance")
    assert result.system.failure == near(oracle.failure)
    for name in data["elements"] if oracle.failure else ():
        assert result.importance[name].raw == near(Oracle(data, {name: False}).failure / oracle.failure)


def test_a_full_table_gives_way_to_another_order_and_then_to_a_larger_table():
    names = [(f"a{place}", f"b{place}") for place in range(24)]
    pairs = {"series": [{"parallel": list(pair)} for pair in names]}
    apart = [name for side in zip(*names, strict=True) for name in side]
    data = {"elements": {name: {"fails": 0.1} for name in apart}, "system": {"parallel": [{"series": apart}, pairs]}}
    worst_first = [ordering.as_written, ordering.deepest_first]
    with patch.object(diagram, "_FIRST_NODES", 30), patch.object(diagram, "orders", lambda *_: worst_first):
        found = result_of(data, memory_limit=1e12).system
    assert (found.method, found.reliability) == ("exact", near(0.99**24))


@pytest.mark.parametrize("pruning", [False, True])
@given(randoms)
def test_losses_by_polynomials(pruning, random):
    item = lambda: leaf(random)  # noqa: E731
    system = {"network": network(random, item)} if random.random() < 0.7 else layout(random, item)
    oracle = enumerated({"system": system})
    count = sum(np.broadcast_to(~served, oracle.size).astype(int) for served in oracle.served.values())
    expected = [oracle.chance(count == lost) for lost in range(len(oracle.served) + 1)]
    changes = {"_EXACT_WORK": 0, "_SHORT": 1} if pruning else {"_SHORT": 12}
    with (
        patch.object(losses, "_FEW_TARGETS", 0),
        patch.multiple(polynomials, **changes),
        patch.object(schedule, "_NARROW", 0),
    ):
        result = result_of({"system": system}, "losses", tolerance=0.3 if pruning else 1e-6)
    if ends := (result.bounds or {}).get("losses"):
        assert pruning and all(encloses(own, truth) for own, truth in zip(ends, expected, strict=True))
    else:
        assert list(result.losses) == near(expected)


@given(randoms)
def test_losses_of_networks_in_series(random):
    each = {name: {"network": unnamed(network(random, lambda: leaf(random), 3, (2, 3)))} for name in "AB"}
    oracles = [enumerated({"system": one}, most_states=2**8) for one in each.values()]
    outcomes = [
        [
            (
                oracle.weights[state],
                np.broadcast_to(oracle.works, oracle.size)[state],
                [np.broadcast_to(one, oracle.size)[state] for one in oracle.served.values()],
            )
            for state in np.flatnonzero(oracle.weights)
        ]
        for oracle in oracles
    ]
    expected = [0.0] * (sum(len(oracle.served) for oracle in oracles) + 1)
    expected[-1] = 0.25
    for (one, first_works, first), (other, second_works, second) in itertools.product(*outcomes):
        lost = sum(not (own and second_works) for own in first) + sum(not (own and first_works) for own in second)
        expected[lost] += 0.75 * one * other
    result = result_of({"elements": each, "system": {"series": ["A", "B", {"fails": 0.25}]}}, "losses", "targets")
    assert list(result.losses) == near(expected)
    assert result.expected_lost == near(sum(lost * chance for lost, chance in enumerate(expected)))


def test_a_network_that_the_system_needs_twice_has_no_targets_of_its_own():
    own = {
        "network": {
            "sources": ["s"],
            "targets": ["a", "b"],
            "links": [{"from": "s", "to": ["a", "b"], "via": {"fails": 0.1}}],
        }
    }
    result = result_of(
        {"elements": {"N": own}, "system": {"series": ["N", {"parallel": ["N", {"fails": 0.5}]}]}}, "targets"
    )
    assert result.targets is None and "also inside another block" in result.problems[0].message


@pytest.mark.parametrize(
    ("law", "mean"),
    [
        ({"lognormal": {"median": "100 h", "sigma": 26}}, 100 * math.exp(338)),
        ({"weibull": {"shape": 0.008, "scale": "1 h"}}, math.gamma(126)),
        ({"lognormal": {"median": "1 h", "sigma": 36}}, None),
    ],
)
def test_a_long_tail_has_its_whole_mean_or_none(law, mean):
    life = result_of({"mission": "1 h", "system": law}, "life").life
    assert (life and life.mttf_h) == (mean and near(mean, 1e-6))
