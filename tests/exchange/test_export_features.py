"""Groups, valves, delays, air and records: each format carries them, or names them."""

import json
import math
import re
import subprocess
from itertools import combinations, product
from xml.etree import ElementTree

import networkx
import pytest

import blastnet
from tests.support.commands import near

TIMED = """
uses_per_year: 40
records: {uses: 180, failed: 3}
parts:
  tie: {fails: 0.01, delay: 25 ms}
  cord: {fails: 0.02, delay: 0.15 ms/m}
  detonator: {parallel: [{fails: 0.01, count: 2, common: {beta: 0.1}}], delay: 10 ms}
system:
  network:
    timing: {cut_off: {reach: 3 m, chance: 0.3}, neighbours: 6 m}
    sources: [s]
    targets: {a: detonator, b: detonator}
    nodes: {a: {at: [0, 0], label: Первая}, b: {at: [4, 0]}}
    links: [{from: s, to: a, via: {use: tie, delay: 0 ms}}, {from: a, to: b, via: tie}, {between: [a, b], via: cord}]
"""
AIR = """
parts: {pipe: {fails: 0.01}}
system:
  network:
    air: {pressure: 7 bar, needs: 5.5 bar}
    isolation: valves
    sources: [s]
    targets: [b]
    nodes:
      s: {compressors: [{fails: 0.01, gives: 30 m3/min, count: 2, common: {beta: 0.1}}]}
      a: {elevation: -450 m, leak: 4 m3/min}
      b: {elevation: -450 m, demand: 35 m3/min, shed: 1, needs: 4 bar}
    links:
      - {from: s, to: a, via: pipe, length: 450 m, diameter: 150 mm, valves: both}
      - {between: [b, a], via: pipe, length: 300 m, diameter: 100 mm, roughness: 1 mm, valves: [a]}
"""
VALVES = """
parts: {pipe: {fails: 0.1}}
system:
  network:
    isolation: valves
    sources: [s]
    targets: [t]
    links:
      - {from: s, to: t, via: pipe, valves: [s]}
      - {from: s, to: t, via: pipe, valves: both}
      - {from: t, to: spur, via: pipe}
"""
COMMONS = [{"beta": 0.2}, {"mgl": [0.2, 0.1]}, {"alpha": [0.7, 0.2, 0.1]}]
SHARES = [{1: 0.8, 3: 0.2}, {1: 0.8, 2: 0.09, 3: 0.02}, {1: 0.5, 2: 1 / 7, 3: 3 / 14}]
"""Worked out from the definitions."""


def two_of_three_fail(chances):
    """By listing the states of the events; `chances` are by how many members an event takes."""
    events = [(set(taken), chance) for size, chance in chances.items() for taken in combinations(range(3), size)]
    total = 0
    for state in product((False, True), repeat=len(events)):
        if len(set().union(*(taken for (taken, _), on in zip(events, state, strict=True) if on))) >= 2:
            total += math.prod(chance if on else 1 - chance for (_, chance), on in zip(events, state, strict=True))
    return total


def grouped(leaf, common, beside_count):
    """Two lots of three in series, of which each needs two."""
    document = {"mission": "100 h", "parts": {"unit": leaf}}
    if beside_count:
        document["parts"]["lot"] = {"at_least": {"need": 2, "of": [{"use": "unit", "count": 3, "common": common}]}}
        return document | {"system": {"series": [{"use": "lot", "count": 2}]}}
    lots = {lot: [f"{lot} {number}" for number in range(3)] for lot in ("pumps", "вентили")}
    return document | {
        "elements": {name: "unit" for names in lots.values() for name in names},
        "groups": {lot: {"of": names, "common": common} for lot, names in lots.items()},
        "system": {"series": [{"at_least": {"need": 2, "of": names}} for names in lots.values()]},
    }


@pytest.fixture
def exported(run, write):
    def convert(document, suffix):
        text = document if isinstance(document, str) else json.dumps(document)
        done = run("export", write("a.yaml", text), "-o", f"out.{suffix}", "--force", "--format", "json")
        assert done.code == 0, done.out + done.err
        return " ".join(one["message"] for one in done.json["problems"] if one["code"] == "left-out")

    return convert


@pytest.fixture
def read_back(run, tmp_path):
    def convert(suffix):
        done = run("import", f"out.{suffix}", "-o", "back.yaml", "--force")
        assert done.code == 0, done.err
        return blastnet.load(tmp_path / "back.yaml")

    return convert


@pytest.fixture
def by_scram(program):
    path = program("scram")

    def recompute():
        words = [path, "--bdd", "--probability", "true", "--ccf", "true", "-l", "1", "out.xml"]
        (top,) = ElementTree.fromstring(subprocess.run(words, capture_output=True, check=True).stdout).iter(
            "sum-of-products"
        )
        return float(top.get("probability"))

    return recompute


@pytest.mark.parametrize("beside_count", [False, True])
@pytest.mark.parametrize("exposure", [None, 0.3, 5])
@pytest.mark.parametrize(("common", "shares"), list(zip(COMMONS, SHARES, strict=True)))
def test_groups_keep_their_figure(exported, read_back, by_scram, tmp_path, common, shares, exposure, beside_count):
    leaf = {"rate": f"{exposure / 100} /h"} if exposure else {"fails": 0.1}
    chances = {size: -math.expm1(-share * exposure) if exposure else share * 0.1 for size, share in shares.items()}
    expected = 1 - (1 - two_of_three_fail(chances)) ** 2
    document = grouped(leaf, common, beside_count)
    assert not exported(document, "xml")
    assert len(ElementTree.parse(tmp_path / "out.xml").findall("define-CCF-group")) == (0 if exposure == 5 else 2)
    assert by_scram() == near(expected, 1e-5)
    exported(document, "graphml")
    assert [blastnet.evaluate(read_back(one)).system.failure for one in ("xml", "graphml")] == near([expected] * 2)


def test_groups_inside_a_layout_and_members_that_no_gate_needs(exported, by_scram):
    doubled = {"parallel": [{"fails": 0.1, "count": 2, "common": {"beta": 0.2}}]}
    document = {
        "elements": {name: {"fails": 0.1} for name in "abc"},
        "groups": {"g": {"of": list("abc"), "common": COMMONS[1]}},
        "system": {
            "series": ["a", {"pattern": {"rows": 1, "holes_per_row": 3, "along": {"fails": 0}, "in_hole": doubled}}]
        },
    }
    exported(document, "xml")
    assert by_scram() == near(1 - 0.92 * 0.991**2 * 0.998 * (0.98 * (1 - 0.08**2)) ** 3, 1e-5)


def test_a_fault_tree_holds_valves_and_warm_spares(exported, by_scram):
    assert not exported(VALVES, "xml")
    assert by_scram() == near(0.19, 1e-5)
    exported("mission: 500 h\nsystem: {standby: {of: {mttf: 1000 h}, spares: 1, waiting: 0.3}}", "xml")
    assert by_scram() == near(1 - math.exp(-0.5) * (1 - math.expm1(-0.15) / 0.3), 1e-5)


@pytest.mark.parametrize(("text", "words"), [(TIMED, "cut-offs"), (AIR, "`air`")], ids=["timed", "air"])
def test_a_fault_tree_never_counts_connection_alone(run, write, tmp_path, text, words):
    done = run("export", write("a.yaml", text), "-o", "out.xml")
    assert (done.code, words in done.err, "cannot-export" in done.err) == (2, True, True)
    assert not (tmp_path / "out.xml").exists()


@pytest.mark.parametrize("text", [TIMED, AIR, VALVES], ids=["timed", "air", "valves"])
def test_graphml_brings_everything_back(exported, read_back, text):
    assert "another tool" in exported(text, "graphml")
    before, after = blastnet.loads(text), read_back("graphml")
    for field in ("system", "parts", "records", "uses_per_year"):
        assert getattr(after, field) == getattr(before, field)


@pytest.mark.parametrize("suffix", ["csv", "xlsx", "dot"])
@pytest.mark.parametrize(
    ("document", "names"),
    [
        (TIMED, ["cut-offs", "delays", "records", "uses_per_year"]),
        (AIR, ["`air`", "compressors", "valves", "elevations"]),
        (grouped({"fails": 0.1}, COMMONS[0], False) | {"system": {"parallel": ["pumps 0", "pumps 1"]}}, ["groups"]),
    ],
    ids=["timed", "air", "groups"],
)
def test_what_a_format_lacks_is_named(exported, suffix, document, names):
    said = exported(document, suffix)
    assert [name for name in names if name not in said] == []


def test_a_table_of_pipes_serves_as_links(exported, run, write):
    exported(AIR, "csv")
    before = blastnet.loads(AIR).system
    after = blastnet.load(write("b.yaml", AIR.split("    links:")[0] + "    links: out.csv\n")).system
    assert (after.air, after.valves) == (before.air, before.valves)
    assert run("import", "out.csv").code == 2


def test_booleans_are_those_of_xml_schema(exported, tmp_path):
    exported(TIMED, "graphml")
    text = (tmp_path / "out.graphml").read_text(encoding="utf-8")
    assert set(re.findall(">(true|false)<", text, re.IGNORECASE)) == {"true", "false"}
    graph = networkx.read_graphml(tmp_path / "out.graphml")
    assert (graph.nodes["s"]["source"], graph.nodes["a"]["source"], graph.nodes["a"]["label"]) == (
        True,
        False,
        "Первая",
    )


def test_excel_is_told_the_encoding(exported, read_back, tmp_path):
    network = {
        "sources": ["Ствол"],
        "targets": ["Забой"],
        "links": [{"chain": ["Ствол", "Забой"], "via": {"fails": 0.1}}],
    }
    exported({"system": {"network": network}}, "csv")
    assert (tmp_path / "out.csv").read_bytes().startswith(b"\xef\xbb\xbffrom,")
    assert list(read_back("csv").system.targets) == ["Забой"]
