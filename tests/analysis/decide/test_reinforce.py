"""`reinforce`: its search against trying every set, its figures against enumeration, and its refusals."""

import copy
import itertools
import math
from unittest.mock import patch

import pytest
from hypothesis import assume, given, settings

import blastnet
from tests.support import models
from tests.support.commands import near
from tests.support.oracle import Oracle

FIGURES = (1e-12, 1e-6, 0.003, 0.05, 0.25, 0.5, 0)
LINE = "parts: {tie: {fails: 0.1}}\nsystem: {network: {sources: [a], targets: all, links: [%s]}}\n"
SIX = LINE % "{chain: [a, b, c, d, e, f], via: tie, both_ways: true}"
EIGHT = LINE % "{chain: [a, b, c, d, e, f, g, h, a], via: tie, both_ways: true}"
SLOW_BACK_UP = """
parts:
  connector: {fails: 0.02, delay: 25 ms}
  back-up: {fails: 0.01, delay: %s ms}
  detonator: {fails: 0, delay: 100 ms}
system:
  network:
    timing: {cut_off: {reach: 4.5 m}}
    sources: [a]
    targets: all
    in_hole: detonator
    nodes: {a: {at: [0, 0]}, b: {at: [5, 0]}, c: {at: [10, 0]}, d: {at: [10, 4]}}
    links: [{chain: [a, b, c, d], via: connector}]
"""
MAINS = """
mission: 8 h
parts: {pipe: {rate: 60 /km/year}}
system:
  network:
    air: {pressure: 7 bar, needs: 6.6 bar, diameter: 80 mm}
    sources: [s]
    targets: [b, c]
    nodes:
      s: {at: [0, 0]}
      a: {at: [300, 0]}
      b: {at: [300, 400], demand: 12 m3/min}
      c: {at: [600, 400], elevation: -100 m, demand: 12 m3/min}
    links: [{chain: [s, a, b, c], via: pipe, step_length: 500 m, both_ways: true}]
"""


def without_proofs():
    return patch("blastnet.analysis.decide.reinforce.search._MOST_SETS_TRIED", 0)


def ends(found):
    return [(tie.tail, tie.head) for tie in found.links]


def possible(network, both_ways):
    joined = {frozenset(link.get("between") or (link["from"], link["to"])) for link in network["links"]}
    nodes = sorted({*network["sources"], *network["targets"], *(end for pair in joined for end in pair)})
    pairs = (itertools.combinations if both_ways else itertools.permutations)(nodes, 2)
    return [pair for pair in pairs if frozenset(pair) not in joined]


def enumerated_figure(document, ties, via, both_ways, figure):
    document = copy.deepcopy(document)
    document["system"]["network"]["links"] += [
        {"from": a, "to": b, "via": via, "both_ways": both_ways} for a, b in ties
    ]
    oracle = Oracle(document)
    each = [oracle.chance(~served) for served in oracle.served.values()]
    return {"failure": oracle.failure, "expected_lost": math.fsum(each), "target_failure": max(each)}[figure]


def random_case(random):
    shared = {"e": models.leaf(random, FIGURES)}

    def item():
        return "e" if random.random() < 0.15 else {"fails": random.choice(FIGURES)}

    document = {"elements": shared, "system": {"network": models.network(random, item, 4, (3, 5))}}
    models.enumerated(document, most_states=2**8)
    return document, {"fails": random.choice(FIGURES[:-1])}, random.random() < 0.6


@settings(max_examples=settings.default.max_examples // 6)
@given(models.randoms)
def test_a_proved_choice_is_the_best_of_every_set(random):
    document, via, both_ways = random_case(random)
    figure = random.choice(["failure", "failure", "expected_lost", "target_failure"])
    pairs = possible(document["system"]["network"], both_ways)
    assume(pairs)
    add = min(random.choice([1, 2]), len(pairs))
    found = blastnet.reinforce(blastnet.from_dict(document), via, add=add, both_ways=both_ways, figure=figure)
    best = min(enumerated_figure(document, ties, via, both_ways, figure) for ties in itertools.combinations(pairs, add))
    assert (found.optimal, len(found.links), found.candidates, found.after) == (True, add, len(pairs), near(best))
    assert found.after == near(enumerated_figure(document, ends(found), via, both_ways, figure))
    assert found.before == near(enumerated_figure(document, [], via, both_ways, figure))
    assert found.floor <= best * (1 + 1e-9)


@settings(max_examples=settings.default.max_examples // 6)
@given(models.randoms)
def test_the_fewest_that_pass_against_every_set(random):
    document, via, _ = random_case(random)
    pairs = possible(document["system"]["network"], True)
    assume(len(pairs) <= 5)
    limit = enumerated_figure(document, [], via, True, "failure") * random.choice([0.7, 0.3, 0.01])
    assume(limit > 0)

    def sizes_that_pass(pairs):
        return [
            size
            for size in range(len(pairs) + 1)
            for ties in itertools.combinations(pairs, size)
            if enumerated_figure(document, ties, via, True, "failure") <= limit
            if all(map(any, tied_in(document, ties)))
        ]

    # Where none of those pass, a two-way tie may also go beside a one-way link.
    network = document["system"]["network"]
    ends = {end for link in network["links"] for end in link.get("between") or (link["from"], link["to"])}
    two_way = [link for link in network["links"] if "between" in link or link.get("both_ways")]
    wider = possible({"sources": [*network["sources"], *ends], "targets": network["targets"], "links": two_way}, True)
    assume(len(wider) <= 6)
    passing = sizes_that_pass(pairs) or sizes_that_pass(wider)
    found = blastnet.reinforce(blastnet.from_dict(document | {"require": {"failure": limit}}), via, both_ways=True)
    expected = ("pass", min(passing)) if passing else ("fail", 0)
    assert (found.verdict, len(found.links), found.optimal) == (*expected, True)


def test_a_tie_may_run_against_a_one_way_link_where_nothing_else_passes():
    text = """
    parts: {cord: {fails: 0.01}}
    system: {network: {sources: [s], targets: [a, b], links: [{chain: [s, a, b], via: cord}]}}
    require: {failure: %s}
    """
    found = blastnet.reinforce(blastnet.loads(text % 0.002), "cord")
    q, p = 0.01, 0.99
    assert (found.verdict, sorted(ends(found))) == ("pass", [("b", "a"), ("s", "b")])
    assert found.after == near(q * q + 2 * p * q * q)


def test_however_many_is_said_only_where_perfect_ties_fail_too(run, write):
    text = "system: {network: {sources: [s], targets: [a, b], links: [{chain: [s, a, b], via: {fails: 0.01}}]}}\n"
    done = run("reinforce", write("a.yaml", text + "require: {failure: 1e-9}"), "--via", "{fails: 0.01}")
    assert done.code == 1 and "doubling ties might" in done.out and "however many" not in done.out


@pytest.mark.parametrize(
    ("network", "floor"),
    [
        ("nodes: {s: {via: {fails: 0.02}}}, links: [{chain: [s, a, b], via: p}]", 0.02),
        ("isolation: valves, links: [{chain: [s, a, b], via: p}]", 1 - 0.99**2),
        (
            "isolation: valves, links: [{from: s, to: a, via: p, valves: a}, {from: a, to: b, via: p, valves: both}]",
            0.01,
        ),
    ],
    ids=["failing source", "one segment", "a burst at the source"],
)
def test_advice_and_reinforce_have_one_floor(network, floor):
    text = f"parts: {{p: {{fails: 0.01}}}}\nsystem: {{network: {{sources: [s], targets: [b], {network}}}}}"
    model = blastnet.loads(text + "\nrequire: {failure: 0.001}")
    (advised,) = [line.after for line in blastnet.evaluate(model).advice if line.kind == "floor"]
    assert (advised, blastnet.reinforce(model, "p").floor) == (near(floor), near(floor))


def test_problems_cite_the_lines_of_the_file_that_was_given():
    text = "system:\n network:\n  sources: [s]\n  targets: [b]\n  links:\n  - {chain: [s, a, b], via: {fails: 0.1}}\n"
    found = blastnet.reinforce(blastnet.loads(text + "parameters: {x: 1}\n"), "{fails: 0.1}", add=1)
    assert [(problem.code, problem.line) for problem in found.problems] == [("unused-name", 7)]
    assert (
        found.model.text == found.text == blastnet.edit(blastnet.loads(text + "parameters: {x: 1}\n"), found.edits).text
    )


def tied_in(document, ties):
    document = copy.deepcopy(document)
    document["system"]["network"]["links"] += [{"between": list(pair)} for pair in ties]
    return Oracle(document).served.values()


@pytest.mark.parametrize(("text", "add", "after"), [(SIX, 2, 0.055216), (EIGHT, 2, 0.052972138)], ids=["line", "ring"])
def test_known_optima_are_proved_and_also_found_without_trying_all(text, add, after):
    proved = blastnet.reinforce(blastnet.loads(text), "tie", add=add, both_ways=True)
    with without_proofs():
        searched = blastnet.reinforce(blastnet.loads(text), "tie", add=add, both_ways=True)
    assert (proved.after, proved.optimal, searched.after, searched.optimal) == (near(after), True, near(after), False)


def test_two_ties_that_help_only_together_are_found():
    """The spur's end is 10 m from the source; only the spare peg between them is within reach of both."""
    spur = [(0, -7), (7, -14), (14, -21), (21, -14), (21, -7), (17, 0), (10, 0)]
    nodes = {f"h{n}": {"at": list(at)} for n, at in enumerate(spur)} | {"s": {"at": [0, 0]}, "peg": {"at": [5, 0]}}
    links = [{"chain": ["s", *(f"h{n}" for n in range(7))], "via": "tie", "both_ways": True}]
    links += [{"from": "peg", "to": "h0", "via": {"fails": 1}}]
    # Rows at which a single tie does help, and would take up the whole shortlist.
    for row in range(50):
        nodes |= {f"{side}{row}": {"at": [100 + 20 * row, y]} for side, y in (("l", 0), ("r", 4))}
        links += [{"from": "s", "to": f"{side}{row}", "via": "tie"} for side in "lr"]
    network = {"sources": ["s"], "targets": sorted(nodes.keys() - {"s", "peg"}), "nodes": nodes, "links": links}
    model = blastnet.from_dict({"parts": {"tie": {"fails": 1e-4}}, "system": {"network": network}})
    with without_proofs():
        found = blastnet.reinforce(model, "tie", add=2, within=5, both_ways=True)
    assert {frozenset(pair) for pair in ends(found)} == {frozenset(("s", "peg")), frozenset(("peg", "h6"))}
    assert found.before - found.after == near(7e-4, 0.02)


def test_a_network_with_no_single_point_is_ranked_by_its_larger_cuts():
    """Each side of the ring is doubled but for two weak stretches, and only a tie between those bypasses both."""
    names = [f"n{n}" for n in range(40)]
    weak = {14, 17}
    links = [
        {"between": [a, b], "via": {"fails": 1e-3 if n in weak else 1e-7}}
        for n, (a, b) in enumerate(itertools.pairwise([*names, names[0]]))
    ]
    model = blastnet.from_dict({"system": {"network": {"sources": ["n0"], "targets": "all", "links": links}}})
    with without_proofs():
        found = blastnet.reinforce(model, {"fails": 1e-4}, add=1, both_ways=True)
    assert len({"n15", "n16", "n17"} & set(ends(found)[0])) == 1
    assert found.after < found.before / 100


def test_holes_that_are_not_tied_in_get_tied():
    text = LINE.replace("all", "[b, c, d]") % "{from: a, to: b, via: tie}" + "require: {failure: 0.5}"
    with without_proofs():
        found = blastnet.reinforce(blastnet.loads(text), "tie")
    assert (found.before, found.after, found.verdict, len(found.links)) == (1, near(1 - 0.9**3), "pass", 2)


def test_routes_and_availability_are_met_too():
    routes = blastnet.reinforce(blastnet.loads(SIX + "require: {routes: 2}"), "tie", both_ways=True)
    assert (ends(routes), routes.verdict) == ([("a", "f")], "pass")
    text = "mission: 1 h\n" + SIX.replace("fails: 0.1", "mttf: 9 h, repair: 1 h") + "require: {availability: 0.94}"
    steady = blastnet.reinforce(blastnet.loads(text), "tie", both_ways=True)
    assert (steady.figure, steady.after, steady.verdict) == ("unavailability", near(0.055216), "pass")


@pytest.mark.parametrize(("delay", "allowed"), [(50, 5), (30, 3), (80, 6)])
def test_no_tie_changes_a_planned_time(delay, allowed):
    """a->c and b->d need 50 ms or more, and a->d 75."""
    model = blastnet.loads(SLOW_BACK_UP % delay)
    found = blastnet.reinforce(model, "back-up", add=2)
    before, after = (blastnet.evaluate(one, "timing").timing.times_ms for one in (model, found.model))
    assert (found.candidates, after) == (allowed, before)


def test_under_cut_offs_a_tie_that_comes_too_late_buys_nothing():
    late, in_time = (blastnet.reinforce(blastnet.loads(SLOW_BACK_UP % ms), "back-up", add=1) for ms in (900, 80))
    assert late.before == in_time.before == near(1 - 0.98**3)
    assert in_time.after == near(1 - 0.98**2 * (1 - 0.02 * 0.01)) and ends(in_time) in ([("a", "d")], [("b", "d")])
    assert late.after > in_time.after * 1.3


@pytest.mark.parametrize("proving", [True, False])
def test_under_air_against_every_pipe(proving):
    places = {"s": (0, 0, 0), "a": (300, 0, 0), "b": (300, 400, 0), "c": (600, 400, -100)}
    figures = {}
    for a, b in (("s", "b"), ("s", "c"), ("a", "c")):
        pipe = f", {{between: [{a}, {b}], via: pipe, length: {math.dist(places[a], places[b])} m}}]\n"
        figures[a, b] = blastnet.evaluate(blastnet.loads(MAINS.removesuffix("]\n") + pipe), tolerance=0).system.failure
    with patch("blastnet.analysis.decide.reinforce.search._MOST_SETS_TRIED", 100 * proving):
        found = blastnet.reinforce(blastnet.loads(MAINS), "pipe", add=1, both_ways=True, tolerance=0)
    best = min(figures, key=figures.get)
    assert (found.before, ends(found), found.after, found.optimal) == (1, [best], near(figures[best], 1e-7), proving)
    assert found.links[0].length_m == near(math.dist(*map(places.get, best)), 1e-8)


def test_a_new_pipe_has_a_valve_at_each_end():
    text = SIX.replace("sources", "isolation: valves, sources").replace("via: tie", "via: tie, valves: both")
    found = blastnet.reinforce(blastnet.loads(text), "tie", add=2, both_ways=True)
    assert (found.after, found.text.count("valves: both")) == (near(0.055216), 3)


def test_exit_codes_and_the_document(run, write):
    write("a.yaml", SIX + "require: {reliability: 0.94}")
    done = run("reinforce", "a.yaml", "--via", "tie", "--both-ways", "--format", "json")
    assert (done.code, done.json["verdict"], done.json["figure"], done.json["optimal"]) == (0, "pass", "failure", True)
    assert [list(link)[:3] for link in done.json["links"]] == [["from", "to", "both_ways"]] * 2
    short = run("reinforce", "a.yaml", "--via", "tie", "--add", "1", "--format", "json")
    assert (short.code, short.json["verdict"]) == (0, "fail")


def test_it_says_first_when_the_holes_own_items_are_most_of_it(run, write):
    text = SIX.replace("0.1", "1e-4").replace("sources", "in_hole: {fails: 0.01}, sources") + "require: {failure: 0.01}"
    done = run("reinforce", write("a.yaml", text), "--via", "tie")
    assert (done.code, done.out.startswith("More ties cannot help much: 99 % of the failure")) == (1, True)
    assert "No ties make it pass, however many" in done.out


@pytest.mark.parametrize(
    ("text", "words", "said"),
    [
        (SIX, ["--via", "tie"], "requires nothing"),
        (SIX, ["--via", "tei", "--add", "1"], "did you mean 'tie'"),
        (SIX, ["--via", "{fails: 2}", "--add", "1"], "--via: error"),
        (SIX, ["--via", "{fails: ", "--add", "1"], "--via"),
        (SIX, ["--via", "tie", "--add", "1", "--within", "6m"], "needs positions"),
        (SIX, ["--via", "tie", "--add", "1", "--within", "6"], "--within"),
        (SIX, ["--via", "tie", "--add", "1", "-o", "a.yaml"], "one of the inputs"),
        (SIX, ["--via", "{mttf: 9 h}", "--add", "1"], "mission"),
        ("system: {fails: 0.1}", ["--via", "{fails: 0.1}", "--add", "1"], "has neither"),
        (
            MAINS.replace(", diameter: 80 mm", "").replace("500 m", "500 m, diameter: 80 mm"),
            ["--via", "pipe", "--add", "1"],
            "`diameter` of `air`",
        ),
        (
            "system: {crossed_ties: {holes: 3, trunks: 1, along: {fails: 0.1}}}",
            ["--via", "a", "--add", "1"],
            "crossed_ties",
        ),
    ],
    ids=range(11),
)
def test_refusals(run, write, text, words, said):
    done = run("reinforce", write("a.yaml", text), *words)
    assert (done.code, done.out) == (2, "") and said in done.err
