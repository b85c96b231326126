"""What is exported means the same when it is read back, by blastnet or by another tool."""

import csv
import json
import subprocess
from xml.etree import ElementTree

import networkx
import pytest
from hypothesis import assume, given, reject, settings
from hypothesis import strategies as st
from openpyxl import load_workbook

import blastnet
from tests.support.commands import ROOT, near
from tests.support.models import document, enumerated, leaf, network, randoms

few = settings(max_examples=settings.default.max_examples // 2)
NAMES = ["=1+1", "-x", "@a", "a\\", 'q"; x -> y [', "<b>&", "Скв 孔", "$cash", "010", "null", "'=x"]


def star(names):
    links = [{"from": "s", "to": name.replace("$", "$$"), "via": {"fails": 0.1}} for name in names]
    return json.dumps(
        {"system": {"network": {"sources": ["s"], "targets": [link["to"] for link in links], "links": links}}}
    )


@pytest.fixture
def round_trip(run, write, tmp_path):
    def convert(text, suffix):
        done = run("export", write("a.yaml", text), "-o", f"out.{suffix}", "--force")
        if suffix == "xml" and "loop" in done.err:
            reject()
        assert done.code == 0, done.err
        done = run("import", f"out.{suffix}", "-o", "back.yaml", "--force")
        assert done.code == 0, done.err
        return blastnet.load(tmp_path / "back.yaml")

    return convert


@pytest.mark.parametrize("suffix", ["graphml", "xml"])
@few
@given(randoms)
def test_any_model_keeps_its_figure(round_trip, suffix, random):
    data = document(random)
    expected = enumerated(data).failure
    assert blastnet.evaluate(round_trip(json.dumps(data), suffix)).system.failure == near(expected)


@few
@given(randoms, st.sampled_from(["csv", "tsv", "xlsx"]))
def test_a_link_table_keeps_its_figure(round_trip, random, suffix):
    spec = network(random, lambda: leaf(random)) | {"nodes": {}, "success": "all"}
    spec["targets"] = list(spec["targets"])
    linked = {end for link in spec["links"] for end in link.get("between") or (link["from"], link["to"])}
    assume(linked >= {*spec["targets"], *spec["sources"]})
    data = {"system": {"network": spec}}
    assert blastnet.evaluate(round_trip(json.dumps(data), suffix)).system.failure == near(enumerated(data).failure)


@pytest.mark.parametrize("suffix", ["graphml", "csv", "xlsx"])
def test_odd_names_come_back_as_they_were(round_trip, suffix):
    assert list(blastnet.evaluate(round_trip(star(NAMES), suffix), ["targets"]).targets) == NAMES


def test_other_tools_read_the_names_as_text(run, write, tmp_path):
    for suffix in ("graphml", "csv", "xlsx"):
        run("export", write("a.yaml", star(NAMES)), "-o", f"out.{suffix}")
    assert set(networkx.read_graphml(tmp_path / "out.graphml")) == {"s", *NAMES}
    rows = csv.DictReader((tmp_path / "out.csv").read_text(encoding="utf-8-sig").splitlines())
    assert [row["to"] for row in rows][:3] == ["'=1+1", "'-x", "'@a"]
    assert "f" not in {cell.data_type for row in load_workbook(tmp_path / "out.xlsx").active for cell in row}


def test_graphviz_reads_the_dot_file(run, write, tmp_path):
    pygraphviz = pytest.importorskip("pygraphviz", exc_type=ImportError)
    run("export", write("a.yaml", star(NAMES)), "-o", "out.dot")
    graph = pygraphviz.AGraph(str(tmp_path / "out.dot"))
    assert (graph.number_of_nodes(), graph.number_of_edges()) == (len(NAMES) + 1, len(NAMES))


def test_a_loop_is_refused_as_a_fault_tree(run):
    done = run("export", ROOT / "networks/ring-main.yaml", "-o", "out.xml")
    assert (done.code, "cannot-export" in done.err) == (2, True)


@pytest.fixture
def scram(program, run, tmp_path):
    path = program("scram")

    def recompute(file):
        done = run("export", file, "-o", "tree.xml", "--force")
        if "loop" in done.err:
            reject()
        words = [path, "--bdd", "--probability", "true", "-l", "1", "tree.xml"]
        report = ElementTree.fromstring(subprocess.run(words, capture_output=True, check=True).stdout)
        (top,) = report.iter("sum-of-products")
        return float(top.get("probability"))

    return recompute


@pytest.mark.parametrize(
    "name", ["cofferdam", "duplicated-round", "compressor-house", "store-site", "misfire-causes", "leaking-mine"]
)
def test_scram_recomputes_an_example(scram, name):
    path = ROOT / "networks" / f"{name}.yaml"
    assert blastnet.evaluate(blastnet.load(path)).system.failure == near(scram(path), 1e-5)


@few
@given(randoms)
def test_scram_recomputes_any_model(scram, write, random):
    data = document(random, figures=(0.003, 0.05, 0.25, 0.9))
    assert scram(write("a.yaml", json.dumps(data))) == pytest.approx(enumerated(data).failure, rel=1e-5, abs=1e-14)
