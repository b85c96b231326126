"""Slips in a shot's figures that would otherwise give a wrong number in silence."""

import pytest

import blastnet
from blastnet.loading.text import measures
from blastnet.loading.text.values import BadValue
from tests.support.commands import near, problems_of

LIST = """Hole ID,X,Y,Status,From Hole,Delay (ms),Down
A1,5000,7000,ok,A1,,500
A2,5004,7000,ok,A1,17,500
A3,5008,7000,ok,A2,17,500
A4,5012,7000,ok,A3,17,475
"""
EUROPEAN = LIST.replace(",", ";").replace("5004", "5004,5")
PAIR = """
parts: {det: %s}
system:
  network:
    sources: [a]
    targets: {a: %s, b: det}
    links: [{from: a, to: b, via: {fails: 0.1, delay: 17 ms}}]
require: {failure: 0.9}
"""


@pytest.fixture
def found(run, write):
    def check(network):
        write("a.yaml", f"system: {{network: {{{network}}}}}\nrequire: {{failure: 0.9}}\n")
        return [(one["code"], one["line"]) for one in run("check", "a.yaml", "--format", "json").entry["problems"]]

    return check


@pytest.fixture
def listed(found, write):
    def check(content, timing="timing: {neighbours: 5 m}"):
        write("list.csv", content)
        items = "tie: {fails: 0.01}, in_hole: {fails: 0.01}, delays: {tie: Delay (ms), in_hole: Down}"
        return found(f"holes: {{file: list.csv, skip: {{Status: lost}}, {items}}}, {timing}")

    return check


@pytest.mark.parametrize(
    ("read", "text"),
    [
        (measures.delay, "25/500 ms"),
        (measures.delay, "25 ms / 500 ms"),
        (measures.scatter, "1/2 %"),
        (measures.gauge, "6/7 bar"),
        (measures.free_air, "30/40 m3/min"),
        (measures.diameter, "110/100 mm"),
        (measures.diameter, "11/2 in"),
        (measures.distance, "8/10 m"),
    ],
)
def test_two_values_are_not_divided(read, text):
    with pytest.raises(BadValue, match="two"):
        read(text)


def test_parts_of_an_inch_and_microseconds_are_read():
    assert [measures.diameter(text) for text in ("3/4 in", '3/4"', "1 1/2 in")] == near([0.01905, 0.01905, 0.0381])
    assert [measures.delay(f"100 {unit}").ms for unit in ("us", "\u00b5s", "\u03bcs")] == near([0.1] * 3)


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        (LIST, []),
        (EUROPEAN, []),
        (LIST.replace("475", "475/500"), [("bad-value", 5)]),
        (LIST.replace("475", "1.000"), []),
        (EUROPEAN.replace("475", "1.000"), [("decimal-comma", 5)]),
        (EUROPEAN.replace("5012", "5.012"), [("decimal-comma", 5)]),
        (LIST.replace("5012,7000", "0,0"), [("far-position", 5)]),
        (LIST.replace("5012,", "905012,").replace("5008,", "905008,"), [("far-position", 4)]),
        (LIST + "A4,5012,7000,lost,A1,17,475\n", [("left-out", 6)]),
        (LIST + "A4,5013,7000,lost,A1,17,475\n", []),
    ],
)
def test_slips_in_a_hole_list(listed, content, expected):
    assert listed(content) == expected


@pytest.mark.parametrize("timing", ["timing: {neighbours: 5 m}", ""])
def test_a_blank_delay_is_warned_of_but_for_the_lead_in(listed, timing):
    assert listed(LIST.replace("475", ""), timing) == [("no-delay", 5)]
    assert listed(LIST.replace("A2,17", "A2,"), timing) == [("no-delay", 4)]
    assert listed(LIST.replace("A1,,", "box,,"), f"sources: [box], {timing}") == []


def test_import_does_not_divide_a_dual_delay(run, write):
    write("list.csv", LIST.replace("A3,17", "A3,25/500"))
    done = run("import", "list.csv", "--link", "{fails: 0.1}")
    assert "slash" in done.out + done.err
    assert "delay:" not in done.out


def test_a_link_table_is_held_to_its_decimal_commas_only_with_the_newer_sections(found, write):
    write("links.csv", "from;to;fails;delay (ms)\na;b;0,01;1.000\n")
    network = "sources: [a], targets: [b], links: links.csv"
    assert found(network) == []
    assert found(network + ", timing: {scatter: 1 %}") == [("decimal-comma", 2)]


@pytest.mark.parametrize(
    ("part", "use", "codes"),
    [
        ("{fails: 0.1, scatter: 1 ms}", "det", ["unused-scatter"]),
        ("{fails: 0.1, scatter: 1 ms}", "{use: det, delay: 9 ms}", []),
        ("{parallel: [{fails: 0.1, scatter: 1 ms, count: 2}], delay: 9 ms}", "det", []),
        ("{series: [{fails: 0.1, delay: 9 ms}], scatter: 1 ms}", "det", []),
        ("{series: [{fails: 0.1, scatter: 1 ms}], delay: 9 ms}", "det", ["unused-scatter"]),
    ],
)
def test_a_scatter_needs_a_delay(part, use, codes):
    assert [one.code for one in problems_of(PAIR % (part, use))] == codes


@pytest.fixture
def mine(write):
    def load(pipe=("Note", "x"), place=("Note", "x"), pressure="7 bar"):
        write("p.csv", f"From,To,Fails,Length (m),{pipe[0]}\nhouse,stope,0.001,300,{pipe[1]}\n")
        write("n.csv", f"Name,Demand (cfm),{place[0]}\nstope,900,{place[1]}\n")
        air = f"air: {{pressure: {pressure}, needs: 4 bar, diameter: 6 in}}"
        network = f"{air}, sources: [house], targets: consumers, nodes: n.csv, links: p.csv"
        return blastnet.load(write("a.yaml", f"system: {{network: {{{network}}}}}\nrequire: {{failure: 0.9}}\n"))

    return load


def test_usual_headings_of_a_mine_are_read(mine):
    assert mine(("ID (in)", "2 1/2")).system.air.pipes["house->stope"].diameter == near(0.0635)
    assert mine(place=("Elev (ft)", "-100")).system.elevations["stope"] == near(-30.48)
    assert mine(place=("Min pressure (bar)", "5")).system.air.consumers["stope"].needs == near(5e5)


@pytest.mark.parametrize(
    ("given", "codes"),
    [
        ({"pipe": ("ID", "7")}, []),
        ({"pipe": ("Install year", "1999")}, []),
        ({"pipe": ("Pipe size (in)", "2")}, ["left-out"]),
        ({"pipe": ("Rating (psig)", "200")}, ["left-out"]),
        ({"place": ("Capacity (cfm)", "200")}, ["left-out"]),
        ({"place": ("Elevation (m)", "-300")}, []),
        ({"place": ("Elevation (m)", "-450")}, ["unlikely-air"]),
        ({"pressure": "700 bar"}, ["unlikely-air"]),
    ],
)
def test_slips_in_a_mine(mine, given, codes):
    assert [one.code for one in mine(**given).problems] == codes
