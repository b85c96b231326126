"""EPANET files, written here from the rules of its manual."""

import pytest

import blastnet
from tests.support.commands import near

LINK = ("--link", "{fails: 0.1}")
LINE = "[RESERVOIRS]\nR 100\n[PIPES]\n1 R A 10 1 1\n2 A B 10 1 1\n"
VALVE = (
    "[JUNCTIONS]\nA 0\nB 0\n[RESERVOIRS]\nR 9\nS 9\n[PIPES]\nP R A 1 1 1\nQ S B 1 1 1\n[VALVES]\nV A B 100 {} 30\n{}"
)
MINE = """[JUNCTIONS]
A -450 5
B -500
[TANKS]
T 20 1 0 2 3 0
[PIPES]
1 T A 470 6 0.5
[PUMPS]
U A B POWER 1
[OPTIONS]
Units {}
Headloss {}
"""


@pytest.mark.parametrize(
    ("nodes", "inflows"),
    [
        ("A 0 -5\nB 0 5", ["A"]),
        ("A 0 5\nB 0\n[DEMANDS]\nA -1", ["A"]),
        ("A 0 -5\nB 0\n[DEMANDS]\nA 1", []),
        ("A 0\nB 0\n[DEMANDS]\nA -3\nA 2\nB 3\nB -2", ["A"]),
        ("A 0 5 well\nB 0\n[PATTERNS]\nwell -1 -2\nwell 1", ["A"]),
        ("A 0 -5 off\nB 0 -0\n[PATTERNS]\noff 0 0", []),
    ],
)
def test_a_negative_net_demand_is_a_source(imported, header, nodes, inflows):
    network = imported("a.inp", f"{LINE}[JUNCTIONS]\n{nodes}\n", *LINK).system
    assert (list(network.sources), list(network.targets)) == (["R", *inflows], sorted({"A", "B"} - {*inflows}))
    assert ("taken as sources: 'A'" in header()) == bool(inflows)


@pytest.mark.parametrize(
    ("kind", "status", "passes_back"),
    [
        *((kind, "", kind not in ("PRV", "psv")) for kind in ("PRV", "psv", "PBV", "FCV", "TCV", "GPV", "PCV")),
        ("PRV", "[STATUS]\nV Open", True),
        ("PRV", "[STATUS]\nV Open\nV 25", False),
    ],
)
def test_each_valve_has_its_direction(imported, kind, status, passes_back):
    lost = blastnet.evaluate(imported("a.inp", VALVE.format(kind, status), *LINK), ["targets"]).targets
    assert lost == near({"A": 0.1 * 0.19 if passes_back else 0.1, "B": 0.1 * 0.19})


@pytest.mark.parametrize(
    ("status", "closed"),
    [
        ("", "P2 U2"),
        ("2 10 CLOSED", "2 10 P2 U2"),
        ("P1 P3 Closed\nP2 OPEN", "P1 U2"),
        ("U1 0\nU2 1.2\nP2 5", "P2 U1"),
        ("U1 U2 0.0\nU2 OPEN", "P2 U1"),
    ],
)
def test_closed_links_are_named(imported, header, status, closed):
    pipes = "".join(f"{name} R A 10 1 1\n" for name in ("1", "2", "10", "11", "P1"))
    rest = "P2 R A 10 1 1 0 Closed\nP3 R A 1 1 1 CV\n[PUMPS]\nU1 R A POWER 1\nU2 R A HEAD 0 SPEED 0\n"
    imported("a.inp", f"[JUNCTIONS]\nA 0\n[RESERVOIRS]\nR 1\n[PIPES]\n{pipes}{rest}[STATUS]\n{status}\n", *LINK)
    assert f"those that cannot: {', '.join(map(repr, closed.split()))}." in header()


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (LINE, "no junctions"),
        ("[JUNCTIONS]\n[RESERVOIRS]\nR 1\nS 1\n[PIPES]\n1 R S 1 1 1", "no junctions"),
        ("[JUNCTIONS]\nA 0\nB 0\n[CONDUITS]\nc A B 1", "SWMM"),
        ("[JUNCTIONS]\nA 0\nB 0\n[PIPES]\nc A B 1", "no reservoir"),
        (LINE + "[JUNCTIONS]\nA 0 -1\nB 0 -1", "every junction"),
        (LINE + "[JUNCTIONS]\nA 0 much\nB 0", "a.inp:7"),
        (LINE + "[JUNCTIONS]\nA 0\nB 0\n[DEMANDS]\nC -1", "'C', which is no node"),
        (VALVE.format("XYZ", ""), "its direction"),
        (VALVE.format("PRV", "[STATUS]\nW CLOSED"), "'W', which is no link"),
    ],
    ids=range(9),
)
def test_the_true_cause_is_given(refused, text, words):
    assert words in refused("a.inp", text, *LINK)


@pytest.mark.parametrize(
    ("units", "losses", "metre", "bore", "roughness"),
    [
        ("GPM", "D-W", 0.3048, 0.0254, 0.5 * 0.3048e-3),
        ("LPS", "D-W", 1, 1e-3, 0.5e-3),
        ("LPS", "H-W", 1, 1e-3, 0.15e-3),
    ],
)
def test_diameters_and_elevations_are_carried(run, write, tmp_path, units, losses, metre, bore, roughness):
    assert run("import", write("a.inp", MINE.format(units, losses)), *LINK, "--air", "-o", "out.yaml").code == 0
    assert {one["code"] for one in run("validate", "out.yaml", "--format", "json").entry["problems"]} <= {
        "missing-figure",
        "no-demand",
    }
    assert run("check", "out.yaml").code == 2
    text = (tmp_path / "out.yaml").read_text(encoding="utf-8")
    network = blastnet.loads(text.replace("pressure: null, needs: null", "pressure: 7 bar, needs: 5 bar")).system
    pipe = network.air.pipes["1"]
    assert (pipe.length, pipe.diameter, pipe.roughness) == near((470 * metre, 6 * bore, roughness))
    assert dict(network.elevations) == near({"T": 20 * metre, "A": -450 * metre, "B": -500 * metre})


def test_air_is_only_carried_when_asked_for(imported, refused):
    assert imported("a.inp", MINE.format("LPS", "D-W"), *LINK).system.air is None
    assert "--air" in refused("a.graphml", "<graphml/>", "--air")


LOSSY = """[RESERVOIRS]
R 0
[TANKS]
T 0 1 0 2 3 0
[JUNCTIONS]
A 0 1
B 0 1
[PIPES]
bend R A 50 50 0.15 40 Open
smooth T A 50 50 0.15 0.0 Open
check A B 50 50 0.15 CV
[VALVES]
gate A B 50 TCV 3 0.2
[EMITTERS]
A 2
B 0
[LEAKAGE]
smooth 1 0
check 0 0
[CONTROLS]
LINK bend CLOSED AT TIME 2
[RULES]
RULE 1
IF TANK T LEVEL ABOVE 1
AND PIPE check FLOW > 1
THEN PIPE smooth STATUS IS CLOSED
AND VALVE gate STATUS IS OPEN
[PIPS]
lost R B 1 1 1
[TIMES]
Duration 0
[OPTIONS]
Units LPS
Headloss D-W
"""


@pytest.mark.parametrize(
    ("words", "line", "names"),
    [
        ("minor losses", 9, "'bend', 'gate'"),
        ("emitters", 15, "'A'"),
        ("leakage", 18, "'smooth'"),
        ("settings", 13, "'gate'"),
        ("controls and rules", 21, "'bend', 'smooth', 'gate'"),
        ("tanks", 4, "'T'"),
        ("sections", 28, "'[PIPS]'"),
    ],
)
def test_what_is_not_carried_over_is_named(write, words, line, names):
    found = blastnet.import_file(write("a.inp", LOSSY), air=True)
    (note,) = [problem for problem in found.problems if words in problem.message]
    assert (note.line, note.message.rpartition(": ")[2]) == (line, names)
    assert words in found.text.replace("\n#", "").lower()


@pytest.mark.parametrize(
    ("good", "bad", "line", "name"),
    [
        ("T A 50 50", "T A 50 0", 10, "smooth"),
        ("T A 50 50", "T A 50 0.05", 10, "smooth"),
        ("T A 50 50", "T A 50 9000", 10, "smooth"),
        ("T A 50 50", "T A 50 -5", 10, "smooth"),
        ("T A 50 50", "T A 0 50", 10, "smooth"),
        ("T A 50 50 0.15", "T A 50 50 130", 10, "smooth"),
        ("A B 50 TCV", "A B 0 TCV", 13, "gate"),
        ("B 0 1", "B -45000 1", 7, "B"),
    ],
)
def test_a_bad_size_is_refused_with_its_line(refused, good, bad, line, name):
    said = refused("a.inp", LOSSY.replace(good, bad), "--air")
    assert said.startswith(f"a.inp:{line}:") and f"'{name}'" in said
