"""Every method and every figure, on random models, against the enumerating oracle."""

import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import blastnet
from blastnet.analysis.figures.labels import labels
from blastnet.analysis.figures.networks import asking, served_networks
from blastnet.analysis.settings import Settings
from blastnet.analysis.study import Study
from blastnet.solve.budget import Budget
from blastnet.solve.certified.certify import root_range
from blastnet.solve.certified.plan import Plan
from blastnet.solve.certified.run import Run
from blastnet.solve.circuit.reduce import GateList
from tests.support.commands import NETWORK_SCHEMA, near
from tests.support.methods import METHODS, solving_by
from tests.support.models import document, enumerated, leaf, network, randoms
from tests.support.oracle import Oracle, ladder_network

each_method = pytest.mark.parametrize("method", METHODS)
graphs = st.sampled_from(["network", "network", "layout"])


def solved(data, method, *analyses, **options):
    with solving_by(method):
        return blastnet.evaluate(blastnet.from_dict(data), analyses, **options)


@each_method
@given(randoms)
def test_the_system_and_its_elements(method, random):
    data = document(random)
    data["causes"] = list(data["elements"])
    oracle, result = enumerated(data), solved(data, method)
    assert result.system.method == "exact"
    assert (result.system.failure, result.system.reliability) == near((oracle.failure, oracle.reliability))
    for name, element in result.elements.items():
        assert element.failure == near(oracle.chance(~oracle.named[name]))
    for cause in result.causes or ():
        event = np.logical_and.reduce(
            [np.broadcast_to(oracle.named[name] != (name in cause.failed), oracle.size) for name in data["causes"]]
        )
        assert cause.probability == near(oracle.chance(event))


@pytest.mark.parametrize("method", [*METHODS, "unreduced wide moves"])
@given(randoms, graphs)
def test_targets_and_losses_behind_a_lead_in(method, random, top):
    data = document(random, top)
    data["elements"]["lead"] = random.choice([leaf(random), *data["elements"]])
    data["system"] = {"series": ["lead", data["system"]]}
    oracle, result = enumerated(data), solved(data, method, "targets", "losses")
    lost = {name: ~(served & oracle.named["lead"]) for name, served in oracle.served.items()}
    assert result.targets == near({name: oracle.chance(event) for name, event in lost.items()})
    count = sum(event.astype(int) for event in lost.values())
    assert result.losses == near(tuple(oracle.chance(count == k) for k in range(len(lost) + 1)))


@each_method
@given(randoms, st.sampled_from(["network", "block", "layout"]))
def test_importance(method, random, top):
    data = document(random, top)
    oracle = enumerated(data, most_states=2**13)
    result = solved(data, method, "importance")
    for name in oracle.named:
        failed, working = (Oracle(data, {name: outcome}).failure for outcome in (False, True))
        own, found, error = oracle.chance(~oracle.named[name]), result.importance[name], 1e-9 * failed + 1e-305
        assert found.birnbaum == pytest.approx(failed - working, abs=error), name
        if oracle.failure:
            assert found.raw == near(failed / oracle.failure)
            assert found.criticality == pytest.approx(
                (failed - working) * own / oracle.failure, abs=error * own / oracle.failure + 1e-305
            )
            assert found.rrw == (near(oracle.failure / working) if working else float("inf"))
        else:
            assert found.criticality is None


@each_method
def test_a_target_that_is_fed_from_separate_branches(method):
    ladder = {"holes": 3, "trunks": 3, "style": "rung", "every": 4, "along": {"fails": 0.1}, "across": {"fails": 0.1}}
    data = {"system": {"network": ladder_network(ladder)}}
    assert solved(data, method).system.failure == near((1 - 0.9**2) ** 3)


@settings(max_examples=settings.default.max_examples // 2)
@given(randoms)
def test_the_methods_agree_on_networks_too_large_to_enumerate(random):
    spec = network(random, lambda: leaf(random, (0.05, 0.1, 0.3)), most_links=30, sizes=(7, 11))
    data = {"system": {"network": spec | {"nodes": {}, "targets": list(spec["targets"])}}}
    default, *others = (
        solved(data, method, tolerance=0).system.failure for method in ("diagram", "moves", "unreduced joins")
    )
    assert others == near([default] * 2)


@given(randoms)
def test_cuts(random):
    data = document(random, "network")
    spec = data["system"]["network"]
    elements = {f"e{number}": {"fails": 0.1} for number in range(2)}
    for holder in (*spec["links"], *spec["nodes"].values()):
        holder["via"] = random.choice([*elements, *[{"fails": random.choice([0.01, 0.2])}] * 6])
    spec["targets"] = list(spec["targets"])
    data = {"elements": elements, "system": data["system"]}
    oracle = enumerated(data)
    owners = [(link["name"], link["via"]) for link in spec["links"]] + [
        (name, node["via"]) for name, node in spec["nodes"].items()
    ]
    members = {name: via["fails"] for name, via in owners if isinstance(via, dict)} | dict.fromkeys(elements, 0.1)
    expected = []
    for cut in (set(cut) for size in range(4) for cut in itertools.combinations(members, size)):
        state = np.logical_and.reduce([oracle.named[name] != (name in cut) for name in members])
        if not (oracle.works & state).any() and not any(smaller <= cut for smaller in expected):
            expected.append(cut)
    found = solved(data, "default", "cuts", order=3).cuts
    assert sorted(map(sorted, found)) == sorted(map(sorted, expected))
    chances = [np.prod([members[name] for name in cut]) for cut in found]
    assert all(later <= earlier * (1 + 1e-9) for earlier, later in itertools.pairwise(chances))


@each_method
@given(randoms, graphs, st.sampled_from([0.3, 0.05, 1e-3]))
def test_bounds_enclose_the_truth_under_heavy_dropping(method, random, top, threshold):
    data = document(random, top)
    oracle, budget = enumerated(data), Budget()
    study = Study(blastnet.from_dict(data), Settings())
    circuit = study.circuit(budget, "links")
    each_target = asking(circuit, served_networks(circuit)[0].gate, "targets")
    leaves = study.leaves(circuit, budget)
    for gates, truths in ((circuit.gates, [oracle.works]), (each_target, list(oracle.served.values()))):
        with solving_by(method, dropping=True):
            best, worst = root_range(Plan(GateList(gates), circuit.system, budget), leaves, threshold, {}, budget)
        fails, works = (np.array([oracle.chance(truth == side) for truth in truths]) for side in (False, True))
        assert (best.fails * (1 - 1e-12) <= fails).all() and (fails <= worst.fails * (1 + 1e-12)).all()
        assert (worst.works * (1 - 1e-12) <= works).all() and (works <= best.works * (1 + 1e-12)).all()


@pytest.mark.parametrize("method", ["unreduced vectors", "unreduced moves", "unreduced joins"])
@given(randoms, st.sampled_from([0.3, 1e-3]))
def test_importance_bounds_enclose_the_truth_under_heavy_dropping(method, random, threshold):
    data = document(random, "network")
    if random.random() < 0.7:
        spec = data["system"]["network"]
        ends = [sorted(link.pop("between", None) or (link["from"], link["to"])) for link in spec["links"]]
        spec["links"] = [link | {"from": a, "to": b} for link, (a, b) in zip(spec["links"], ends, strict=True)]
    oracle, budget = enumerated(data, most_states=2**12), Budget()
    study = Study(blastnet.from_dict(data), Settings())
    circuit = study.circuit(budget, "named")
    with solving_by(method, dropping=True):
        plan, leaves = Plan(GateList(circuit.gates), circuit.system, budget), study.leaves(circuit, budget)
        best, worst = (Run(plan, leaves, threshold, hopeful, {}, budget) for hopeful in (True, False))
        best.upward(), worst.upward()
        (least, _), (most, _) = best.downward(), worst.downward()
    for gate, name in labels(circuit).items():
        if gate in least and name in oracle.named:
            for case, outcome in enumerate((True, False)):
                truth = Oracle(data, {name: outcome}).failure
                assert least[gate][case, 1, 0] * (1 - 1e-9) <= truth <= most[gate][case, 1, 0] * (1 + 1e-9)


@given(randoms)
def test_the_networkx_view_reads_back_as_the_same_system(random):
    data = document(random)
    if random.random() < 0.3:
        data["system"] = {"series": [random.choice([leaf(random), *data["elements"]]), data["system"]]}
    oracle = enumerated(data)
    again = blastnet.from_networkx(blastnet.from_dict(data).graph())
    assert blastnet.evaluate(again).system.failure == near(oracle.failure)


@given(randoms)
def test_the_schema_accepts_what_the_loader_does(random):
    data = document(random)
    blastnet.from_dict(data)
    assert not list(NETWORK_SCHEMA.iter_errors(data))
