"""A model written as data or as a graph, and read again, means the same."""

from dataclasses import replace

import networkx
import pytest
import yaml

import blastnet
from blastnet.model.data import groups_data, item_data
from tests.loading.samples import BENCH, MINE, SAMPLES, SHOT
from tests.support.commands import near


def meaning(network):
    """A graph keeps neither the order of links, nor which end of a two-way one was written first."""
    links = {link.name: (link.via, {link.tail, link.head} if link.both_ways else link[1:3]) for link in network.links}
    valves = network.valves and {name: set(ends) for name, ends in network.valves.items()}
    return replace(network, links=links, valves=valves)


@pytest.mark.parametrize("text", SAMPLES.values(), ids=SAMPLES)
def test_through_data(text):
    model = blastnet.loads(text)
    data = {"mission": "1 h", "system": item_data(model.system), "groups": groups_data(model.groups)}
    for section in ("parts", "elements"):
        data[section] = {name: item_data(item) for name, item in getattr(model, section).items()}
    again = blastnet.loads(yaml.safe_dump(data, sort_keys=False))
    assert (again.definitions, again.groups) == (model.definitions, model.groups)
    assert item_data(again.system) == data["system"]
    assert again.system == model.system or text == SAMPLES["blocks"]


@pytest.mark.parametrize("text", [SHOT, MINE, BENCH], ids=["shot", "mine", "bench"])
def test_through_a_graph(text):
    model = blastnet.loads(text)
    again = blastnet.from_networkx(model.graph())
    assert meaning(again.system) == meaning(model.system)
    assert (again.groups, again.records, again.uses_per_year) == (model.groups, model.records, model.uses_per_year)


def test_copies_with_a_common_cause_stay_together_in_a_graph():
    text = "system: {parallel: [{fails: 0.5}, {fails: 0.01, count: 2, common: {beta: 0.1}}]}"
    again = blastnet.from_networkx(blastnet.loads(text).graph())
    assert blastnet.evaluate(again).system.failure == near(0.5 * (0.001 + 0.999 * 0.009**2))


def test_what_is_in_series_with_valves_takes_no_segment():
    links = "[{between: [s, t], via: {fails: 0.1}}, {between: [u, t], via: {fails: 0.2}, valves: [t]}]"
    network = f"{{isolation: valves, sources: [s, u], targets: [t], links: {links}}}"
    model = blastnet.loads(f"system: {{series: [{{parallel: [{{fails: 0.3, count: 2}}]}}, {{network: {network}}}]}}")
    assert blastnet.evaluate(blastnet.from_networkx(model.graph())).system.failure == near(1 - 0.91 * 0.9)


@pytest.mark.parametrize(("text", "key"), [(SHOT, "timing"), (MINE, "air")], ids=["shot", "mine"])
def test_what_a_graph_cannot_hold_is_refused_by_name(text, key):
    document = yaml.safe_load(text)
    document["system"] = {"series": [{"fails": 0.1}, document["system"]]}
    with pytest.raises(blastnet.InputError, match=f"with `{key}`"):
        blastnet.from_dict(document).graph()


def test_a_graph_s_own_attributes_of_like_names_are_left_alone():
    graph = networkx.Graph(groups={"north": [0]}, records=3, timing="today")
    graph.add_edge(0, 1, fails=0.1, delay=3, diameter=2)
    graph.nodes[1].update(demand=5, elevation=412.0)
    assert blastnet.evaluate(blastnet.from_networkx(graph, [0], [1])).system.failure == 0.1
