"""Common causes and valve segments, against enumeration of the same model written out with elements."""

import copy
import itertools
import math

import networkx
import pytest
from hypothesis import given

import blastnet
from tests.support.commands import near, result_of
from tests.support.methods import solving_by
from tests.support.models import a_common, block, enumerated, leaf, network, randoms
from tests.support.oracle import Oracle
from tests.support.oracle.leaves import event_figure


def written_out(common, members, q, elements):
    """Each member as the series of the events that take it, which become elements."""
    taking = [[] for _ in range(members)]
    for size in range(1, members + 1):
        for places in itertools.combinations(range(members), size):
            if figure := event_figure(common, size, members, q):
                elements[name := f"event{len(elements)}"] = {"fails": figure}
                for place in places:
                    taking[place].append(name)
    return [{"series": events} for events in taking]


def without_groups(item, elements):
    if isinstance(item, list):
        found = []
        for member in item:
            if isinstance(member, dict) and "common" in member:
                copies = written_out(member["common"], member["count"], member["fails"], elements)
                found += [one | {key: member[key] for key in member.keys() & {"weight"}} for one in copies]
            elif isinstance(member, dict) and "count" in member:
                one = {key: value for key, value in member.items() if key != "count"}
                found += [without_groups(one, elements) for _ in range(member["count"])] or [member]
            else:
                found.append(without_groups(member, elements))
        return found
    return {key: without_groups(value, elements) for key, value in item.items()} if isinstance(item, dict) else item


def with_a_group(random):
    found = block(random, lambda: random.choice(["shared", leaf(random), leaf(random)]), ["shared"])
    (inside,) = found.values()
    size = random.choice([2, 2, 3])
    members = inside if isinstance(inside, list) else inside["of"]
    members[1:] = [{"fails": random.choice([1e-9, 0.01, 0.3]), "count": size, "common": a_common(random, size)}]
    return found


@given(randoms)
def test_a_group_beside_a_count_is_its_own_in_each_copy(random):
    part = with_a_group(random)
    systems = [
        part,
        {random.choice(["series", "parallel"]): [part | {"count": 2}]},
        {"network": {"sources": ["s"], "targets": ["t"], "links": [{"from": "s", "to": "t", "via": part}] * 2}},
    ]
    data = {"elements": {"shared": {"fails": 0.2}}, "system": random.choice(systems)}
    elements = dict(data["elements"])
    plain = {"system": without_groups(data["system"], elements), "elements": elements}
    oracle, result = enumerated(plain), result_of(data, "importance")
    assert (result.system.failure, result.system.reliability) == near((oracle.failure, oracle.reliability))
    if oracle.failure:
        assert result.importance["shared"].raw == near(Oracle(plain, {"shared": False}).failure / oracle.failure)


@given(randoms)
def test_a_group_of_elements(random):
    names, q = ["a", "b", "c"][: random.randint(2, 3)], random.choice([1e-6, 0.1, 0.4])
    common = a_common(random, len(names))
    system = block(random, lambda: block(random, lambda: random.choice([*names, *names, leaf(random)]), names), names)
    elements = {}
    elements |= dict(zip(names, written_out(common, len(names), q, elements), strict=True))
    data = {"elements": {name: {"fails": q} for name in names}, "groups": {"g": {"of": names, "common": common}}}
    oracle = enumerated({"elements": elements, "system": system})
    assert result_of(data | {"system": system}).system.failure == near(oracle.failure)


def test_events_have_names_and_a_billion_copies_cost_nothing():
    pair = {"parallel": [{"use": "cap", "count": 2, "common": {"beta": 0.1}}]}
    result = result_of({"parts": {"cap": {"fails": 0.01}}, "system": pair}, "cuts", "importance")
    assert result.cuts[0] == ("cap (common cause)",)
    assert result.importance["cap (common cause)"].birnbaum == near(1 - 0.009**2)
    voted = {"at_least": {"need": 2, "of": [{"fails": 1e-9, "count": 3, "common": {"beta": 0.1}}]}, "count": 10**9}
    assert result_of({"system": {"series": [voted]}}).system.failure == near(-math.expm1(-0.1), 1e-6)


def test_events_of_a_rate_inherit_its_repair():
    pair = {"parallel": [{"mttf": "100 h", "repair": "10 h", "count": 2, "common": {"beta": 0.2}}]}
    together, alone = 10 / (500 + 10), 10 / (125 + 10)
    steady = result_of({"mission": "1 h", "system": pair}, "availability").availability
    assert steady.unavailability == near(together + (1 - together) * alone**2)


def test_a_valved_link_between_two_nodes_of_one_segment_can_still_fail():
    feed = {"from": "s", "to": "t", "via": {"fails": 0.1}, "valves": "both"}
    links = [feed, {"from": "t", "to": "s", "via": {"fails": 0.001}}]
    spec = {"isolation": "valves", "sources": ["s"], "targets": ["t"], "links": links}
    assert result_of({"system": {"network": spec}}).system.reliability == near(0.9 * 0.999)


@pytest.mark.parametrize("method", ["default", "diagram", "buckets"])
@given(randoms)
def test_a_failure_takes_its_whole_segment(method, random):
    spec = network(random, lambda: leaf(random), most_links=8, sizes=random.choice([(2, 3), (2, 7)]))
    spec["links"] = [one for one in spec["links"] if len(set(one.get("between") or (one["from"], one["to"]))) == 2]
    graph, plain = networkx.Graph(), copy.deepcopy(spec)
    graph.add_nodes_from([*spec["sources"], *spec["targets"]])
    for link in spec["links"]:
        ends = link.get("between") or [link["from"], link["to"]]
        link["valves"] = [end for end in ends if random.random() < 0.6]
        graph.add_nodes_from([link["name"], *ends])
        graph.add_edges_from((link["name"], end) for end in ends if end not in link["valves"])
    spec["nodes"] = {name: node for name, node in spec["nodes"].items() if name in graph}
    own = {
        name: one.get("via") for name, one in [*spec["nodes"].items(), *((one["name"], one) for one in spec["links"])]
    }
    segment = {name: f"s{place}" for place, names in enumerate(networkx.connected_components(graph)) for name in names}
    elements = {
        one: {"series": [own[name] for name in own if segment[name] == one and own[name]]} for one in segment.values()
    }
    elements = {name: item for name, item in elements.items() if item["series"]}
    plain["links"] = [
        one | {"via": segment[one["name"]] if segment[one["name"]] in elements else None} for one in plain["links"]
    ]
    plain["nodes"] = {name: {"via": one} for name, one in segment.items() if one in elements and name.startswith("n")}
    oracle = enumerated({"elements": elements, "system": {"network": plain}})
    with solving_by(method):
        model = blastnet.from_dict({"system": {"network": spec | {"isolation": "valves"}}})
        result = blastnet.evaluate(model, ["targets", "importance", "outages"])
    assert result.system.failure == near(oracle.failure)
    assert result.targets == near({name: oracle.chance(~served) for name, served in oracle.served.items()})
    for name, outage in result.outages.items():
        whole = {one: one != segment[name] for one in elements}
        served = Oracle(
            {"elements": elements, "system": {"network": plain | {"targets": list(spec["targets"])}}}, whole
        ).served
        assert list(outage.lost) == sorted(target for target, states in served.items() if not states.any())
