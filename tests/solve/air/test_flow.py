"""The flow solver against the laws that it must satisfy and against pandapipes, and the probabilities against
listing."""

import itertools
import json
import math
import os
import random as randomness
import subprocess
from unittest.mock import patch

import pytest
from hypothesis import given, settings

import blastnet
from blastnet.solve.air import flow
from tests.support.commands import ROOT, near, result_of
from tests.support.models import mine, randoms

RT, G, ATMOSPHERE = 287.05 * 293.15, 9.80665, 101325
KG_S = ATMOSPHERE / RT / 60


def number(text):
    return float(text.split()[0])


def friction(reynolds, roughness):
    f = 0.02
    for _ in range(60):
        f = (-2 * math.log10(roughness / 3.7 + 2.51 / (reynolds * math.sqrt(f)))) ** -2
    return f


@settings(max_examples=3 * settings.default.max_examples)
@given(randoms)
def test_every_law_holds_in_the_solution(random):
    spec = mine(random)
    air = result_of({"system": {"network": spec}}, "air").air
    lift = {name: math.exp(2 * G * number(node["elevation"]) / RT) for name, node in spec["nodes"].items()}

    def above(name, bar):
        return (bar * 1e5 + ATMOSPHERE / math.sqrt(lift[name])) ** 2 * lift[name] - ATMOSPHERE**2

    own = {name: above(name, bar) for name, bar in air.pressure_bar.items()}
    inflow = dict.fromkeys(own, 0.0)
    for link in spec["links"]:
        a, b, carried = link["from"], link["to"], air.flow_m3_min[link["name"]]
        inflow[a], inflow[b] = inflow[a] - carried, inflow[b] + carried
        bore, mass = number(link["diameter"]) / 1000, carried * KG_S
        area = math.pi * bore**2 / 4
        if (reynolds := abs(mass) * bore / (area * 1.81e-5)) > 4000:
            mean = (lift[a] - lift[b]) / math.log(lift[a] / lift[b]) if lift[a] != lift[b] else lift[a]
            drop = friction(reynolds, 0.15e-3 / bore) * number(link["length"]) * RT * mass * abs(mass) * mean
            assert own[a] - own[b] == pytest.approx(drop / (bore * area**2), rel=1e-4, abs=2e5)
        elif link["both_ways"] or own[a] > own[b]:
            assert abs(own[a] - own[b]) < 4e10
        assert link["both_ways"] or carried > -1e-5
    for name, node in spec["nodes"].items():
        low, high = (above(name, max(air.pressure_bar[name] + error, 0)) for error in (-1e-6, 1e-6))
        least, most = (
            number(node.get("leak", "0")) * math.sqrt(max(at, 0) / above(name, 7))
            + number(node.get("demand", "0")) * min(1, math.sqrt(max(at, 0) / above(name, 5)))
            - inflow[name]
            for at in (low, high)
        )
        capacity = sum(2 * number(one["gives"]) for one in node["compressors"]) if "compressors" in node else 1e9
        bar, capacity = air.pressure_bar[name], capacity * (name in spec["sources"])
        assert least < (capacity if bar < 7 + 1e-5 else 0) + 2e-3 and most > (capacity if bar < 7 - 1e-5 else 0) - 2e-3
    assert list(air.unserved) == sorted(name for name in spec["targets"] if air.pressure_bar[name] < 5)


@settings(max_examples=settings.default.max_examples // 10)
@given(randoms)
def test_the_probabilities_agree_with_listing_every_state(random):
    spec = mine(random, most_nodes=3, shed=True, q=0.1)
    if random.random() < 0.5:
        spec["isolation"] = "valves"
        for link in spec["links"]:
            link["valves"] = [link[end] for end in ("from", "to") if random.random() < 0.6]
    for name in spec["sources"][1:]:
        spec["nodes"][name].pop("compressors", None)
    things = {link["name"]: 0.1 for link in spec["links"]}
    things |= {f"n0/compressor#{copy}": 0.2 for copy in (1, 2) if "compressors" in spec["nodes"]["n0"]}
    model, lost, failure = blastnet.from_dict({"system": {"network": spec}}), dict.fromkeys(spec["targets"], 0.0), 0.0
    for states in itertools.product((False, True), repeat=len(things)):
        out = list(itertools.compress(things, states))
        weight = math.prod(q if name in out else 1 - q for name, q in things.items())
        unserved = blastnet.evaluate(model, ["air"], out=out, tolerance=1).air.unserved
        failure += weight * bool(unserved)
        lost |= {name: lost[name] + weight for name in unserved}
    result = blastnet.evaluate(model, ["targets"], tolerance=0)
    assert (result.system.method, result.system.failure, result.targets) == ("exact", near(failure), near(lost))


def house(gives, **demands):
    nodes = {
        name: {"demand": f"{demand} m3/min"} | ({"shed": shed} if shed else {})
        for name, (demand, shed) in demands.items()
    }
    return {
        "air": {"pressure": "7 bar", "needs": "6 bar", "diameter": "200 mm"},
        "sources": ["house"],
        "targets": list(demands),
        "nodes": nodes | {"house": {"compressors": [{"fails": 0.1, "gives": f"{gives} m3/min"}]}},
        "links": [{"between": ["house", name], "via": {"fails": 0}, "length": "10 m"} for name in demands],
    }


@pytest.mark.parametrize(
    ("gives", "why"),
    [
        (30, {}),
        (25, {"shop": "shed"}),
        (15, {"shop": "shed", "stope": "shed"}),
        (5, {"shop": "shed", "stope": "shed", "refuge": "low-pressure"}),
    ],
)
def test_classes_are_shed_in_turn_and_a_capacity_that_just_suffices_holds_the_pressure(gives, why):
    air = result_of({"system": {"network": house(gives, shop=(10, 1), stope=(10, 2), refuge=(10, None))}}, "air").air
    assert air.why == why
    assert (air.pressure_bar["house"] == pytest.approx(7)) == (gives > 5)


def test_a_state_that_does_not_converge_widens_the_bounds():
    with patch.object(flow, "_MOST_STEPS", 1):
        result = result_of({"system": {"network": house(5, stope=(10, None))}}, tolerance=0)
    assert result.system.failure_bounds == pytest.approx((0.1, 1.0))
    assert "not-converged" in [problem.code for problem in result.problems]


def test_pressures_agree_with_pandapipes(program):
    """It has its own atmosphere at depth, so these mines are level."""
    python = program(os.environ.get("PANDAPIPES_PYTHON", "a Python with pandapipes, in PANDAPIPES_PYTHON,"))
    cases, ours = [], []
    for seed in range(8):
        random = randomness.Random(seed)
        spec = mine(random, most_nodes=14) | {"sources": ["n0"]}
        spec["targets"] = list(spec["nodes"])
        spec["nodes"] = {name: {"demand": f"{random.uniform(1, 5)} m3/min"} for name in spec["nodes"]}
        for link in spec["links"]:
            link |= {"both_ways": True, "diameter": f"{random.choice([65, 80, 100])} mm"}
        ours.append(result_of({"system": {"network": spec}}, "air").air.pressure_bar)
        nodes = {name: {"demand": number(one["demand"]) * KG_S, "elevation": 0} for name, one in spec["nodes"].items()}
        pipes = [
            (one["from"], one["to"], number(one["length"]), number(one["diameter"]) / 1000) for one in spec["links"]
        ]
        cases.append({"bar": 7, "nodes": nodes, "pipes": pipes})
    script = ROOT / "benchmarks" / "pandapipes_peer.py"
    done = subprocess.run([python, script], input=json.dumps(cases), capture_output=True, text=True, check=True)
    assert min(min(own.values()) for own in ours) < 6.9
    for own, theirs in zip(ours, json.loads(done.stdout), strict=True):
        assert own == pytest.approx(theirs["bar"], abs=1e-3)
