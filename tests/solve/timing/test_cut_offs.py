"""Cut-offs and firing order, against a plain event simulation."""

import math
import random as randomness
from statistics import NormalDist
from unittest.mock import patch

import pytest
from hypothesis import given, settings

from blastnet.solve.states import engine
from tests.support import shots
from tests.support.commands import near, result_of
from tests.support.models import randoms


def of(spec, *analyses, **options):
    return result_of({"system": {"network": spec}}, *analyses, **options)


@given(randoms)
def test_listing_every_state_is_exact(random):
    spec = shots.shot(random)
    system, holes = shots.failures(spec)
    result = of(spec, "targets", tolerance=0)
    assert (result.system.method, result.system.failure) == ("exact", near(system))
    assert result.targets == near(holes)


@settings(max_examples=settings.default.max_examples // 2)
@given(randoms)
def test_bounds_enclose_the_truth_when_listing_stops_early(random):
    spec = shots.shot(random)
    system, holes = shots.failures(spec)
    with patch.object(engine, "_EXACT_WORK", 0), patch.object(engine, "_FIRST_BATCH", 1):
        result = of(spec, "targets", tolerance=0.5)
    low, high = result.system.failure_bounds
    assert result.system.method != "simulated" and low * (1 - 1e-9) <= system <= high * (1 + 1e-9)
    for hole, (low, high) in (result.bounds or {}).get("targets", {}).items():
        assert low * (1 - 1e-9) <= holes[hole] <= high * (1 + 1e-9)


def test_sampling_what_is_not_listed_covers_the_truth():
    missed = simulated = 0
    for seed in range(40):
        spec = shots.shot(randomness.Random(seed))
        with patch.multiple(engine, _EXACT_WORK=0, _LISTING_WORK=0, _FIRST_BATCH=2):
            found = of(spec, tolerance=0.05, time_limit=5).system
        simulated += found.method == "simulated"
        missed += (
            not found.failure_bounds[0] * (1 - 1e-9) <= shots.failures(spec)[0] <= found.failure_bounds[1] * (1 + 1e-9)
        )
    assert simulated > 10 and missed <= 1


@settings(max_examples=settings.default.max_examples // 2)
@given(randoms)
def test_planned_times_and_single_outages(random):
    spec = shots.shot(random)
    result = of(spec, "timing", "outages", tolerance=0.5)
    assert result.timing.times_ms == shots.fired(spec, shots.mean_ms, lambda _: False)
    for link in spec["links"]:
        out = [id(leaf) for leaf in shots.copies(link["via"])]
        fires = shots.fired(spec, lambda leaf: math.inf if id(leaf) in out else shots.mean_ms(leaf), lambda _: True)  # noqa: B023
        if all(leaf["fails"] for leaf in shots.copies(link["via"])):
            assert list(result.outages[link["name"]].lost) == sorted(spec["targets"].keys() - fires.keys())


@pytest.mark.parametrize("seed", range(12))
def test_scatter_against_trials_of_the_event_simulation(seed):
    random, trials = randomness.Random(seed), 3000
    spec = shots.shot(random)
    share = random.choice([0.01, 0.2, 0.6])
    spec["timing"] |= {"scatter": f"{100 * share} %", "neighbours": "5 m"}
    result = of(spec, "timing", tolerance=0.05)
    failed, reversed_, chance = 0, dict.fromkeys(result.timing.pairs, 0), spec["timing"]["cut_off"]["chance"]
    for _ in range(trials):
        drawn = {id(leaf): max(0, shots.mean_ms(leaf) * random.gauss(1, share)) for leaf in shots.leaves(spec)}
        fires = shots.fired(spec, lambda leaf: drawn[id(leaf)], lambda _: False)  # noqa: B023
        for pair in reversed_:
            reversed_[pair] += fires[pair.second] < fires[pair.first] - shots.TIE
        drawn |= {id(leaf): math.inf for leaf in shots.leaves(spec) if random.random() < leaf["fails"]}
        cuts = {frozenset((link["from"], link["to"])): random.random() < chance for link in spec["links"]}
        failed += not shots.is_met(spec, shots.fired(spec, lambda leaf: drawn[id(leaf)], cuts.get))  # noqa: B023
    seen = [
        (failed, result.system.failure_bounds),
        *((hits, pair.probability_bounds) for pair, hits in reversed_.items()),
    ]
    for hits, (low, high) in seen:
        slack = 4 * math.sqrt(hits * (1 - hits / trials) + 2)
        assert low * trials - slack <= hits <= high * trials + slack


def two_holes(first, second, **timing):
    return {
        "timing": {"neighbours": "5 m"} | timing,
        "sources": ["a"],
        "targets": {"a": first, "b": second},
        "nodes": {"a": {"at": [0, 0]}, "b": {"at": [3, 4]}},
        "links": [{"from": "a", "to": "b", "via": {"fails": 0.01, "delay": "4 ms/m", "scatter": "1 ms"}}],
    }


def test_an_element_has_one_draw_which_drops_out_of_a_pair():
    own = {"fails": 0.01, "delay": "500 ms", "scatter": "10 ms"}
    apart, together = (
        result_of({kind: {"cap": own}, "system": {"network": two_holes("cap", "cap")}}, "timing").timing
        for kind in ("parts", "elements")
    )
    assert apart.out_of_sequence == near(NormalDist().cdf(-20 / math.sqrt(201)), 1e-6)
    assert together.out_of_sequence == near(math.erfc(20 / math.sqrt(2)) / 2, 1e-6)


@pytest.mark.parametrize("in_hole", [50, 26, 22])
def test_a_rare_exposure_by_scatter_is_inside_the_bounds(in_hole):
    """The only exposure is of the one link by the first hole, and its chance is a normal tail."""
    cap = {"fails": 1e-4, "delay": f"{in_hole} ms", "scatter": "1 ms"}
    found = of(two_holes(cap, cap, cut_off={"reach": "1 m"}), tolerance=0.1).system
    exposed = NormalDist().cdf((20 - in_hole - shots.TIE) / math.sqrt(2))
    truth = 1 - 0.99 * 0.9999**2 * (1 - exposed)
    assert found.failure_bounds[0] * (1 - 1e-9) <= truth <= found.failure_bounds[1] * (1 + 1e-9)


@pytest.mark.parametrize("start", [18, 20, 22])
def test_scatter_decides_between_a_late_start_and_a_link(start):
    """`b` goes live at the sooner of its start and N(20, 1), and `a` fires at 19.5 ms."""
    network = two_holes({"fails": 0, "delay": "19.5 ms"}, {"fails": 0, "delay": "0 ms"})
    network["sources"].append("b")
    network["nodes"]["b"]["live_at"] = f"{start} ms"
    low, high = of(network, "timing").timing.out_of_sequence_bounds
    truth = NormalDist(20, 1).cdf(19.5 - shots.TIE) if start > 19.5 else 0
    assert low - 1e-3 <= truth <= high + 1e-3 and high - low < 0.05


@pytest.mark.parametrize("start", [19, 21])
def test_a_late_source_is_not_lost_with_the_link_that_is_cut(start):
    network = two_holes({"fails": 0, "delay": "20.5 ms"}, {"fails": 0.25, "delay": "0 ms"}, cut_off={"reach": "1 m"})
    network["sources"].append("b")
    network["nodes"]["b"]["live_at"] = f"{start} ms"
    low, high = of(network).system.failure_bounds
    assert low - 1e-9 <= 0.25 <= high + 1e-9


def test_a_common_cause_and_what_is_in_series_count_under_cut_offs():
    """Either quick copy cuts the line, so b fires only if both have failed and the slow one has not."""
    quick = {"fails": 0.2, "delay": "10 ms", "count": 2, "common": {"beta": 0.25}}
    first = {"parallel": [quick, {"fails": 0.1, "delay": "90 ms"}]}
    network = two_holes(first, {"fails": 0, "delay": "0 ms"}, cut_off={"reach": "1 m"})
    del network["links"][0]["via"]["scatter"]
    result = result_of({"system": {"series": [{"fails": 0.5}, {"network": network}]}}, "targets", tolerance=0)
    both = 0.05 + 0.95 * 0.15**2
    assert result.system.reliability == near(0.5 * both * 0.9 * 0.99)
    assert result.targets == near({"a": 1 - 0.5 * (1 - both * 0.1), "b": 1 - 0.5 * both * 0.99})
    assert result.connected.reliability == near(0.5 * 0.99 * (1 - both * 0.1))


@pytest.mark.parametrize("word", ["losses", "importance", "cuts", "life", "uncertainty"])
def test_what_cannot_be_given_says_so(word):
    result = of(shots.shot(randomness.Random(1)), word)
    assert getattr(result, word) is None
    assert any(one.code == "analysis-skipped" and "cut-offs" in one.message for one in result.problems)


def test_a_doubled_element_is_one_thing_in_every_link():
    """If its quick member fails, both lines are late, and the first hole cuts each of them."""
    lead = {"parallel": [{"fails": 0.2, "delay": "10 ms"}, {"fails": 0.1, "delay": "90 ms"}]}
    network = {
        "timing": {"cut_off": {"reach": "1 m", "chance": 0.5}},
        "sources": ["a"],
        "targets": {hole: {"fails": 0, "delay": "50 ms"} for hole in "abc"},
        "nodes": {"a": {"at": [0, 0]}, "b": {"at": [5, 0]}, "c": {"at": [0, 5]}},
        "links": [{"from": "a", "to": ["b", "c"], "via": "lead"}],
    }
    result = result_of({"elements": {"lead": lead}, "system": {"network": network}}, "outages", tolerance=0)
    assert result.system.reliability == near(0.8 + 0.2 * 0.9 * 0.25)
    assert result.outages["lead"].lost == ("b", "c")


def test_the_scatter_of_a_series_is_that_of_its_whole_time():
    spec = two_holes({"fails": 0, "delay": "0 ms"}, {"fails": 0, "delay": "0 ms"})
    spec["targets"]["a"] = {"series": [{"fails": 0, "delay": "50 ms", "count": 4}], "scatter": "5 ms"}
    spec["links"][0]["via"] = {"fails": 0, "delay": "210 ms"}
    assert of(spec, "timing").timing.out_of_sequence == near(NormalDist().cdf(-2), 1e-6)


@pytest.mark.parametrize(
    ("more", "clearance"), [({}, None), ({"timing": {}}, None), ({"spacing": "4 m", "burden": "3 m"}, 0)]
)
def test_a_pattern_has_a_clearance_only_if_it_has_a_spacing(more, clearance):
    pattern = {"rows": 1, "holes_per_row": 3, "along": {"fails": 0.01, "delay": "25 ms"}} | more
    assert result_of({"system": {"pattern": pattern}}, "timing").timing.clearance_m == clearance
