"""Where features meet: small models whose figures are worked out by hand."""

import copy
from statistics import NormalDist

import pytest

from tests.support.commands import failure_of, near, result_of, said


def line(*vias):
    """A plain network that fails when any of `vias` does."""
    links = [{"from": f"n{place}", "to": f"n{place + 1}", "via": via} for place, via in enumerate(vias)]
    return {"network": {"sources": ["n0"], "targets": [f"n{len(vias)}"], "links": links}}


def shot(*ties, chance=1, in_hole="50 ms"):
    """Two holes. The first fires after `in_hole`, and exposes each of the `ties` to the second that takes longer."""
    spec = {
        "timing": {"cut_off": {"reach": "2 m", "chance": chance}},
        "sources": ["a"],
        "targets": ["a", "b"],
        "in_hole": {"fails": 0, "delay": in_hole},
        "nodes": {"a": {"at": [0, 0]}, "b": {"at": [6, 0]}},
        "links": [{"from": "a", "to": "b", "via": via, "name": f"tie{place}"} for place, via in enumerate(ties)],
    }
    return {"network": spec}


def late_tie(fails=0):
    return {"fails": fails, "delay": "100 ms"}


def exactly(document, *analyses):
    result = result_of(document, *analyses, tolerance=0)
    assert result.system.method == "exact"
    return result


def messages(result, code):
    return [problem["message"] for problem in said(result.to_dict()) if problem["code"] == code]


@pytest.mark.parametrize("members", [["main", "spare"], ["spare", "main"]])
@pytest.mark.parametrize(
    ("pipe", "failure"),
    [
        ({"fails": 0}, 0.19 * (1 - 0.9999 * 0.95)),
        ("power", 1e-4 + 0.9999 * 0.19 * 0.05),
    ],
)
def test_a_plain_spare_beside_a_network_under_air(members, pipe, failure):
    """The stope needs both compressors, so they fail it with 1 - 0.9^2."""
    mains = {
        "air": {"pressure": "7 bar", "needs": "6 bar"},
        "sources": ["house"],
        "targets": ["stope"],
        "nodes": {
            "house": {"compressors": [{"fails": 0.1, "gives": "20 m3/min", "count": 2}]},
            "stope": {"demand": "30 m3/min"},
        },
        "links": [{"from": "house", "to": "stope", "via": pipe, "length": "400 m", "diameter": "150 mm"}],
    }
    elements = {"power": {"fails": 1e-4}, "main": {"network": mains}, "spare": line("power", {"fails": 0.05})}
    assert exactly({"elements": elements, "system": {"parallel": members}}).system.failure == near(failure)


def test_a_network_in_a_tie_under_cut_offs():
    """The late tie is always cut, so the shot fails when the harness does."""
    document = {
        "elements": {"rock": {"fails": 1e-4}},
        "parts": {"harness": line("rock", {"fails": 0.05})},
        "system": shot({"use": "harness", "delay": "25 ms"}, late_tie(0.001)),
    }
    assert exactly(document).system.failure == near(1 - 0.9999 * 0.95)


def valved(*links):
    return {"network": {"isolation": "valves", "sources": ["s"], "targets": ["b"], "links": list(links)}}


def pipe(ends, fails, valves="none", both_ways=True):
    return {"from": ends[0], "to": ends[1], "both_ways": both_ways, "via": {"fails": fails}, "valves": valves}


@pytest.mark.parametrize("both_ways", [False, True])
@pytest.mark.parametrize(("block", "failure"), [("series", 1 - 0.99**10), ("parallel", 0.01**10)])
def test_each_copy_of_a_valved_network_has_its_own_segments(block, failure, both_ways):
    """A level is lost when its pipe with no valves bursts."""
    level = valved(pipe("sa", 0, "both"), pipe("sb", 0, "both"), pipe("ab", 0.01, both_ways=both_ways))
    assert failure_of({"parts": {"level": level}, "system": {block: [{"use": "level", "count": 10}]}}) == near(failure)


@pytest.mark.parametrize(("both_ways", "name"), [(False, "a->b"), (True, "a--b")])
def test_the_cuts_of_a_valved_network_are_its_pipes(both_ways, name):
    """The two pipes with no valves each take `b` with them."""
    feeds = [pipe(ends, 0.001, "both") for ends in ("sa", "sb")]
    cuts = result_of({"system": valved(*feeds, pipe("ab", 0.01, both_ways=both_ways), pipe("bc", 0.02))}, "cuts").cuts
    assert [sorted(cut) for cut in cuts] == [["b--c"], [name], ["s--a", "s--b"]]


def two_shots_accumulating(each):
    return {"accumulating": {"of": [each | {"count": 2}], "loss_given": [0.2, 0.7]}}


def test_shots_in_an_accumulating_block():
    """Each works with 0.99 x 0.75."""
    works = 0.7425
    failure = 0.2 * 2 * works * (1 - works) + 0.7 * (1 - works) ** 2
    system = two_shots_accumulating(shot(late_tie(0.01), chance=0.25))
    assert exactly({"system": system}).system.failure == near(failure)


def test_shots_in_an_accumulating_block_beside_another_shot():
    """The block fails with 0.2 x 2 x 0.25 x 0.75 + 0.7 x 0.25^2, and the other's tie is never exposed."""
    members = [two_shots_accumulating(shot(late_tie(), chance=0.25)), shot(late_tie(2e-4), in_hole="500 ms")]
    assert exactly({"system": {"series": members}}).system.failure == near(1 - (1 - 0.11875) * 0.9998)


@pytest.mark.parametrize(("section", "draws"), [("elements", 1), ("parts", 2)])
def test_the_scatter_of_an_element_is_one_draw_in_every_network(section, draws):
    """A shot fails when its lead is two deviations late."""
    system = {"parallel": [shot("lead", in_hole="120 ms") | {"count": 2}]}
    document = {section: {"lead": late_tie() | {"scatter": "10 ms"}}, "system": system}
    low, high = result_of(document, tolerance=0.1).system.failure_bounds
    assert low <= NormalDist().cdf(-2) ** draws <= high < 1.5 * low


@pytest.mark.parametrize("analyses", [[], ["targets"]])
def test_asking_for_targets_leaves_the_figure_of_a_lead_and_a_shot(analyses):
    elements = {"lead": line({"fails": 0.3}), "shot": shot(late_tie(), chance=0.5)}
    result = exactly({"elements": elements, "system": {"series": ["lead", "shot"]}}, *analyses)
    assert result.system.failure == near(1 - 0.7 * 0.5)
    if analyses:
        assert result.targets == near({"lead/n1": 0.65, "shot/a": 0.3, "shot/b": 0.65})


def routes(result):
    (requirement,) = result.to_dict()["requirements"]
    return requirement["value"], requirement["verdict"]


RING = """
system:
  network:
    sources: [s]
    targets: [a, b]
    links: [{chain: [s, a, b, s], via: {fails: 0.001}, both_ways: true}]
require: {routes: 2}
"""


@pytest.mark.parametrize(
    ("out", "expected"), [([], (2, "pass")), (["s--a"], (1, "fail")), (["s--a", "b--s"], (0, "fail"))]
)
def test_a_link_that_is_out_is_no_route(out, expected):
    assert routes(result_of(RING, out=out)) == expected


BACK_UP = """
parameters: {backup: 1}
parts: {cord: {fails: 0.001}}
system:
  network:
    sources: [s]
    targets: [t]
    links:
      - {from: s, to: t, via: cord}
      - {from: s, to: t, via: {parallel: [{use: cord, count: $backup}]}, name: second}
require: {routes: 2}
choices: {backup: [{value: 0, cost: 0}, {value: 1, cost: 50}]}
"""


def test_a_link_of_no_copies_is_no_route(run, write):
    assert routes(result_of(BACK_UP)) == (2, "pass")
    assert routes(result_of(BACK_UP.replace("{backup: 1}", "{backup: 0}"))) == (1, "fail")
    assert run("improve", write("a.yaml", BACK_UP), "--format", "json").json["cost"] == 50


@pytest.mark.parametrize(("valves", "expected"), [("both", (2, "pass")), ("none", (1, "fail"))])
def test_two_routes_through_one_valve_segment_are_one(valves, expected):
    """With no valves on it, the pipe across joins the middles of both routes in one segment."""
    sides = [pipe(ends, 0.01, "both") for ends in ("sx", "sy", "xb", "yb")]
    document = {"system": valved(*sides, pipe("xy", 0.01, valves)), "require": {"routes": 2}}
    assert routes(result_of(document)) == expected


def test_target_failure_says_which_network_it_passes_over():
    spares = {"parallel": [shot(late_tie(0.5), in_hole="500 ms"), {"fails": 0.2}]}
    document = {"system": {"series": [line({"fails": 0.01}), spares]}, "require": {"target_failure": 0.2}}
    result = exactly(document)
    assert result.targets == near({"n1": 1 - 0.99 * (1 - 0.5 * 0.2)})
    (message,) = messages(result, "not-given")
    assert all(words in message for words in ("'a'", "'b'", "left out", "`target_failure`"))


SAMPLE = {"tested": {"size": 40, "failed": 1}}


@pytest.mark.parametrize("member", ["pump", SAMPLE], ids=["one part", "each its own"])
@pytest.mark.parametrize("beta", [0, 0.2])
def test_the_tested_members_of_a_group_share_one_draw(member, beta):
    """The pair fails with b q + (1 - b q) (1 - b)^2 q^2, and q has the law Beta(1.5, 39.5)."""
    mean, square, cube = 1.5 / 41, 1.5 * 2.5 / (41 * 42), 1.5 * 2.5 * 3.5 / (41 * 42 * 43)
    document = {
        "parts": {"pump": SAMPLE},
        "elements": {"left": copy.deepcopy(member), "right": copy.deepcopy(member)},
        "groups": {"pumps": {"of": ["left", "right"], "common": {"beta": beta}}},
        "system": {"parallel": ["left", "right"]},
    }
    found = result_of(document, "uncertainty").uncertainty.mean
    assert found == near(beta * mean + (1 - beta) ** 2 * (square - beta * cube))


NUMBERED = """
system:
  network:
    sources: ["1"]
    targets: ["3"]
    links:
      - {chain: ["1", "2", "3"], via: {fails: 0.1}}
      - {from: "1", to: "3", via: {fails: 0.3}, name: "2"}
"""


@pytest.mark.parametrize(("name", "failure"), [("2", 1 - 0.9**2), ("link:2", 1 - 0.9**2), ("node:2", 0.3)])
def test_out_says_which_it_took_of_a_pipe_and_a_junction_with_one_name(name, failure):
    result = result_of(NUMBERED, out=[name])
    assert result.system.failure == near(failure)
    told = [text for text in messages(result, "taken-out") if "the link is taken out" in text and "node:2" in text]
    assert len(told) == (name == "2")


@pytest.mark.parametrize(
    ("section", "link", "metres"),
    [("elements", {"length": "20 m"}, 20), ("elements", {}, 6), ("parts", {"length": "20 m"}, 20), ("parts", {}, 2)],
)
def test_a_links_delay_per_length_goes_by_the_links_length(section, link, metres):
    system = shot("crossing")
    system["network"]["links"][0] |= {"delay": "10 ms/m", **link}
    document = {section: {"crossing": {"fails": 0.1, "delay": "1 ms/m", "length": "2 m"}}, "system": system}
    assert result_of(document, "timing").timing.times_ms["b"] == near(50 + 10 * metres)


def test_a_name_in_several_networks_is_taken_out_of_each_and_the_note_says_so():
    def pair():
        return {"network": {"sources": ["s"], "targets": ["t"], "links": [link | {"name": "main"}, link]}}

    link = {"from": "s", "to": "t", "via": {"fails": 0.1}}
    result = result_of({"system": {"series": [pair(), pair()]}}, out=["system/main"])
    assert result.system.reliability == near(0.81)
    assert any("in 2 networks, and is taken out of each" in note.message for note in result.notes)


def test_a_link_is_taken_out_of_a_network_that_holds_another():
    inner = line({"fails": 0.2})
    links = [{"from": "s", "to": "t", "via": {"fails": 0.1}, "name": "main"}, {"from": "s", "to": "t", "via": inner}]
    document = {"system": {"network": {"sources": ["s"], "targets": ["t"], "links": links}}}
    assert result_of(document, out=["system/main"]).system.failure == near(0.2)
    assert result_of(document, out=["system/n0->n1"]).system.failure == near(0.1)
