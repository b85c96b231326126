"""The columns of link tables that air, timing and valves read, and tables of nodes."""

import pytest

import blastnet
from tests.support.commands import near

PARTS = "parts: {pipe: {fails: 0.01}, screw: {fails: 0.1}}\n"
AIR = "air: {pressure: 7 bar, needs: 5 bar}, isolation: valves, sources: [s], targets: [b]"
TYPED = """nodes: {
  s: {compressors: [{use: screw, gives: 30 m3/min, count: 2}, {use: screw, gives: 500 cfm}], at: [0, 0]},
  a: {elevation: -100 ft, leak: 2 m3/min, via: {fails: 0.02}},
  b: {elevation: -40 m, demand: 20 m3/min, needs: 4 bar, shed: 1, at: [3.048, 0]}},
links: [
  {from: s, to: a, via: pipe, length: 100 m, diameter: 150 mm, valves: both},
  {from: a, to: b, via: pipe, length: 50 m, diameter: 4 in, roughness: 0.05 mm, valves: [b]}]"""
PLACES = """Node;Elevation (ft);Demand;Needs, bar;Leak m3/min;Shed;X [ft];Y [ft];Fails;Compressor;Gives;Count;Owner
;;m3/min;;;;;;;;m3/min;;
s;;;;;;0;0;;screw;30;2;x
s;;;;;;;;;screw;500 cfm;;
a;-100;;;2;;;;0,02;;;;
b;-40 m;20;4;;1;10;0;;;;;
Total;;20;;2
"""
PIPES = """From,To,Via,Length (m),Inside diameter (mm),roughness_mm,Valves
s,a,pipe,100,150,,Both
a,b,pipe,50,4 in,0.05,to
"""


@pytest.fixture
def network(write):
    def save(keys, **tables):
        for name, content in tables.items():
            write(f"{name}.csv", content)
        return write("a.yaml", f"{PARTS}system: {{network: {{{keys}}}}}")

    return save


def test_tables_give_the_network_that_typing_would(network):
    typed = blastnet.load(network(f"{AIR}, {TYPED}")).system
    tabled = blastnet.load(network(f"{AIR}, nodes: n.csv, links: p.csv", n=PLACES, p=PIPES)).system
    assert tabled == typed
    assert (tabled.valves["a->b"], tabled.elevations["a"]) == (("b",), -30.48)


def test_delays_and_scatter(network):
    ties = "from,to,fails,Delay (ms),Scatter %\ns,b,0.1,25,2\n"
    keys = "timing: {scatter: 1 %}, sources: [s], targets: [b], links: "
    typed = blastnet.load(network(keys + "[{from: s, to: b, via: {fails: 0.1, delay: 25 ms, scatter: 2 %}}]"))
    assert blastnet.load(network(keys + "p.csv", p=ties)).system == typed.system


def test_without_air_timing_or_valves_those_columns_are_the_user_s_own(run, network):
    ties = "from,to,fails,delay,diameter,diameter,valves,diametre\ns,b,0.1,soon,wide,wider,some,x\n"
    entry = run("check", network("sources: [s], targets: [b], links: p.csv", p=ties), "--format", "json").entry
    assert entry["system"]["failure"] == near(0.1)
    assert [one for one in entry["problems"] if one["file"].endswith("p.csv")] == []


@pytest.mark.parametrize(
    ("old", "new", "place", "words"),
    [
        (",to\n", ",yes\n", ("p.csv", 3, 7), "which ends"),
        (" (mm)", "", ("p.csv", 2, 5), "unit"),
        (";10;0;", ";10;;", ("n.csv", 6, 7), "both `x` and `y`"),
        ("Total;;20", "b;;20", ("n.csv", 7, 1), "row 6 too"),
        ("screw;30", "screw;", ("n.csv", 3, 10), "`gives`"),
        ("a;-100", "aa;-100", ("n.csv", 5, 1), "'aa'"),
        ("Leak m3/min", "Air leak", ("n.csv", 1, 5), "did you mean 'leak'"),
    ],
)
def test_a_fault_is_pointed_at(run, network, old, new, place, words):
    network(f"{AIR}, nodes: n.csv, links: p.csv", n=PLACES.replace(old, new), p=PIPES.replace(old, new))
    problems = run("validate", "a.yaml", "--format", "json").entry["problems"]
    assert any((one["file"], one["line"], one["column"]) == place and words in one["message"] for one in problems)
