"""What a plan shows, and where it puts things."""

import json
import math
import random
import re
from itertools import combinations
from xml.etree import ElementTree

import pytest

import blastnet
from blastnet.analysis.settings import Settings
from blastnet.model.limits import LimitReached, watched
from blastnet.reporting.drawing.layout.placing import place
from blastnet.reporting.pages import draw_model

SVG = "{http://www.w3.org/2000/svg}"
TIMED = """
parts:
  tie: {fails: 0.01, delay: 25 ms}
  back-up: {fails: 0.01, delay: 200 ms}
  cap: {fails: 0, delay: 100 ms, scatter: 20 %}
system:
  network:
    timing: {cut_off: {reach: 4.5 m}, neighbours: 5 m}
    sources: [a]
    targets: {a: cap, b: cap, c: cap}
    nodes: {a: {at: [0, 0]}, b: {at: [4, 0]}, c: {at: [4, 4]}}
    links: [{chain: [a, b, c], via: tie}, {from: a, to: c, via: back-up}]
"""
VALVES = """
parts: {pipe: {fails: 0.01}}
system:
  network:
    isolation: valves
    sources: [s]
    targets: [b, c, d]
    links:
      - {between: [s, a], via: pipe, valves: both}
      - {between: [a, b], via: pipe, valves: [a]}
      - {between: [b, c], via: pipe}
      - {between: [c, d], via: pipe, valves: [c]}
      - {between: [d, a], via: pipe, valves: both}
"""
AIR = """
parts: {pipe: {fails: 0.001}}
system:
  network:
    air: {pressure: 7 bar, needs: 5 bar, diameter: 100 mm}
    sources: [house]
    targets: [upper, lower]
    nodes: {upper: {elevation: -100 m, demand: 10 m3/min}, lower: {elevation: -300 m, demand: 20 m3/min}}
    links:
      - {from: house, to: upper, via: pipe, length: 100 m}
      - {between: [lower, upper], via: pipe, length: 200 m}
"""


def drawn(document, out=(), **options):
    model = blastnet.loads(document if isinstance(document, str) else json.dumps(document))
    return ElementTree.fromstring(draw_model(model, Settings(out=out, tolerance=0.5), **options).svg)


def having(svg, fact):
    return {shape.get(f"data-{fact}"): shape for shape in svg.iterfind(f".//*[@data-{fact}]")}


def words(svg):
    return [text.text for text in svg.iter(f"{SVG}text")]


def tips(svg):
    return [title.text for title in svg.iter(f"{SVG}title")]


def centre(shape):
    if shape.get("cx"):
        return float(shape.get("cx")), float(shape.get("cy"))
    corners = [[float(part) for part in point.split(",")] for point in shape.get("points").split()]
    return tuple(sum(axis) / len(corners) for axis in zip(*corners, strict=True))


def bench(rows, holes):
    """Rows off a control line at hole 1, on a 4 m by 3 m pattern. The back row is wet."""
    names = [[f"{row}{hole}" for hole in range(1, holes + 1)] for row in "ABCDEFGH"[:rows]]
    network = {
        "timing": {"neighbours": "1 m"},
        "sources": ["A1"],
        "targets": {name: "doubled" if row is names[-1] else "detonator" for row in names for name in row},
        "nodes": {n: {"at": [4 * x, 3 * y]} for y, row in enumerate(names) for x, n in enumerate(row)},
        "links": [
            {"chain": [row[0] for row in names], "via": "slow"},
            *({"chain": row, "via": "quick"} for row in names),
        ],
    }
    parts = {"slow": {"fails": 1e-4}, "quick": {"fails": 1e-4}, "detonator": {"fails": 1e-5}}
    return {
        "parts": parts | {"doubled": {"parallel": [{"use": "detonator", "count": 2}]}},
        "system": {"network": network},
    }


def laid_out(links, source):
    links = [{"between": list(ends), "via": {"fails": 0.01}} for ends in links]
    network = {"sources": [source], "targets": "all", "links": links}
    return place(blastnet.from_dict({"system": {"network": network}}).system)


@pytest.fixture(scope="module")
def plan():
    return drawn(bench(6, 20))


def test_a_tie_that_loses_more_has_a_wider_band(plan):
    widths = [float(having(plan, "band")[name].get("stroke-width")) for name in ("A1->B1", "E1->F1", "A19->A20")]
    assert widths == sorted(set(widths), reverse=True)
    assert "loses 100" in words(plan)


def test_kinds_look_different_and_are_in_the_legend(plan):
    links, holes = having(plan, "link"), having(plan, "target")
    assert links["A1->B1"].get("stroke-dasharray") != links["A1->A2"].get("stroke-dasharray")
    assert holes["F3"].tag != holes["E3"].tag == holes["B7"].tag
    assert {"quick", "slow", "detonator", "doubled"} < set(words(plan))


def test_the_scale_bar_is_true(plan):
    ((metres, bar),) = having(plan, "metres").items()
    holes = having(plan, "target")
    row = math.dist(centre(holes["A1"]), centre(holes["A20"]))
    assert float(bar.get("width")) / float(metres) == pytest.approx(row / 76, rel=1e-2)


def test_a_plan_that_is_not_to_scale_has_no_bar():
    assert not having(
        drawn("system: {pattern: {rows: 2, holes_per_row: 3, along: {fails: 0.1}, across: {fails: 0.1}}}"), "metres"
    )


def test_row_ends_are_named_beside_their_own_holes(plan):
    holes = {name: centre(shape) for name, shape in having(plan, "target").items()}
    labels = {
        text.text: (float(text.get("x")), float(text.get("y")) - 4)
        for text in plan.iterfind(f".//{SVG}text[@data-name]")
    }
    assert {f"{row}{end}" for row in "ABCDEF" for end in (1, 20)} <= labels.keys()
    for name, at in labels.items():
        assert min(holes, key=lambda hole: math.dist(holes[hole], at)) == name


def test_a_weak_hole_in_the_middle_of_a_bench_is_named():
    document = bench(8, 45)
    document["system"]["network"]["targets"]["D20"] = {"fails": 0.1}
    assert "D20" in words(drawn(document))


def test_times_exposures_and_pairs():
    svg = drawn(TIMED, colour="time")
    assert {hole.get("data-target"): float(time) for time, hole in having(svg, "fires").items()} == {
        "a": 100,
        "b": 125,
        "c": 150,
    }
    assert [tip.split("\n")[0] for tip in tips(svg) if "is exposed" in tip] == ["a->c is exposed"]
    assert having(svg, "pair").keys() == {"a b", "b c"}


def test_what_a_tie_loses_counts_cut_offs():
    """By connection the back-up would save c."""
    assert "a->b\ntie\nif it fails, it loses 2 holes" in "".join(tips(drawn(TIMED)))


def test_a_colouring_that_the_file_cannot_give_is_refused():
    with pytest.raises(blastnet.InputError, match="needs a network with `air`"):
        drawn(VALVES, colour="pressure")


def test_an_outage_shows_its_valves_and_whom_it_takes():
    svg = drawn(VALVES, out=("b--c",))
    assert sorted(tip for tip in tips(svg) if tip.startswith("valve to close")) == [
        "valve to close on a--b, at a",
        "valve to close on c--d, at c",
    ]
    assert {tip.split("\n")[0] for tip in tips(svg) if "lost by what is out" in tip} == {"b", "c"}


def test_a_mine_stands_by_levels_with_its_flows_and_pressures():
    svg = drawn(AIR)
    assert {"0 m", "-100 m", "-300 m", "30 m³/min", "20 m³/min", "house: 7.00 bar"} < set(words(svg))
    consumers = having(svg, "target")
    assert centre(having(svg, "node")["house"])[1] < centre(consumers["upper"])[1] < centre(consumers["lower"])[1]


@pytest.mark.parametrize("proposed", ["B2->B3", ("B2", "B3")])
def test_a_proposed_tie_is_marked(proposed):
    assert having(drawn(bench(2, 4), proposed=[proposed]), "proposed").keys() == {"B2->B3"}


def test_an_unknown_link_cannot_be_marked():
    with pytest.raises(blastnet.InputError, match="no link 'B2->B9'"):
        drawn(bench(2, 4), proposed=["B2->B9"])


@pytest.mark.parametrize("raises", [False, True])
def test_a_shaft_is_upright_and_its_levels_are_flat(raises):
    links = [(f"L{level}-0", f"L{level + 1}-0") for level in range(10)]
    links += [(f"L{level}-{n}", f"L{level}-{n + 1}") for level in range(1, 11) for n in range(40 + level * 7 % 10)]
    links += [(f"L{level}-30", f"L{level + 1}-30") for level in range(1, 10) if raises]
    random.Random(0).shuffle(links)
    at = laid_out(links, "L0-0").at
    assert len({round(at[f"L{level}-0"][0]) for level in range(11)}) == 1
    heights = [{round(y) for name, (_, y) in at.items() if name.startswith(f"L{level}-")} for level in range(11)]
    assert all(len(own) == 1 for own in heights) and [min(own) for own in heights] == sorted(
        min(own) for own in heights
    )


@pytest.mark.parametrize("seed", range(12))
def test_no_two_nodes_of_a_tree_meet(seed):
    draw = random.Random(seed)
    reach = draw.choice([1, 2, 3, 8, 100])
    placed = laid_out([(f"n{draw.randrange(max(0, n - reach), n)}", f"n{n}") for n in range(1, 90)], "n0")
    assert min(math.dist(*pair) for pair in combinations(placed.at.values(), 2)) > 2
    assert all(0 < x < placed.size[0] and 0 < y < placed.size[1] for x, y in placed.at.values())


def test_a_ring_is_round():
    at = list(laid_out([(f"n{n}", f"n{(n + 1) % 60}") for n in range(60)], "n0").at.values())
    middle = [sum(axis) / 60 for axis in zip(*at, strict=True)]
    radii = [math.dist(point, middle) for point in at]
    assert max(radii) < 1.05 * min(radii)


def test_laying_out_and_painting_can_be_stopped(tmp_path):
    model = blastnet.loads(VALVES)
    drawing = draw_model(model, Settings())
    for work in (lambda: place(model.system), lambda: drawing.picture("png")):
        with watched(-1), pytest.raises(LimitReached):
            work()
        (tmp_path / "stop").touch()
        with watched(stop_file=str(tmp_path / "stop")), pytest.raises(KeyboardInterrupt):
            work()


MINE = """
mission: 10 h
parts: {pipe: {rate: 1.5 /mile/year}, screw: {fails: 0.01}, recip: {fails: 0.02}}
system:
  network:
    air: {pressure: 7 bar, needs: 5 bar, diameter: 100 mm}
    sources: [house]
    targets: [north, shop, low]
    nodes:
      house: {compressors: [{use: screw, gives: 30 m3/min, count: 2}, {use: recip, gives: 9 m3/min}]}
      station: {elevation: -100 m}
      north: {elevation: -100 m, demand: 1 m3/min}
      shop: {elevation: -100 m, demand: 1 m3/min}
      low: {elevation: -200 m, demand: 1 m3/min}
    links:
      - {chain: [house, station, low], via: pipe, step_length: 100 m}
      - {from: station, to: north, via: pipe, length: 100 m}
      - {from: station, to: shop, via: pipe, length: 100 m}
"""


def test_nothing_on_a_level_stands_in_the_shaft():
    at = place(blastnet.loads(MINE).system).at
    assert at["station"][0] == pytest.approx(at["low"][0])
    assert min(abs(at[name][0] - at["station"][0]) for name in ("north", "shop")) > 20


def test_the_legend_owns_up_to_what_is_out():
    model = blastnet.loads(MINE)
    assert "with nothing failed" in blastnet.draw(model).svg
    assert "with nothing else failed" in blastnet.draw(model, out="station->shop").svg


def test_a_report_rounds_converted_rates_and_says_which_compressor_is_which():
    html = blastnet.report(blastnet.loads(MINE)).html
    assert "0.932057 /km/year" in html and "0.932056788" not in html
    assert re.search(r"1 × recip at house.{0,200}house/compressor(#| \()3", html, re.DOTALL)


def test_a_compressor_is_taken_out_by_the_name_that_a_report_prints():
    result = blastnet.evaluate(blastnet.loads(MINE), ["outages"], out="house/compressor (3)")
    assert [name for name in result.outages if "compressor" in name] == ["house/compressor#1", "house/compressor#2"]
