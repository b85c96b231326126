"""Whatever features meet in a model, its export reads back to the same figure, or is refused."""

from random import Random

import pytest

import blastnet
from tests.support.commands import near
from tests.support.models import network_file


def read_back(model, path):
    """None where the export is refused, or is a table that says what it lacks and does not pass for a system."""
    try:
        exported = blastnet.export(model, path)
    except blastnet.InputError as error:
        assert ([problem.code for problem in error.problems], path.exists()) == (["cannot-export"], False)
        return None
    if exported.kind == "csv" and b"from_is" not in exported.content:
        assert "does not hold" in exported.problems[0].message
        return None
    return blastnet.loads(blastnet.import_file(path).text)


@pytest.mark.parametrize(("suffix", "least"), [("graphml", 45), ("xml", 35), ("csv", 10)])
def test_any_mix_keeps_its_figure(tmp_path, suffix, least):
    compared = 0
    for seed in range(150):
        file = network_file(Random(seed))
        model = blastnet.from_dict(file.plain)
        if back := read_back(model, tmp_path / f"{seed}.{suffix}"):
            assert blastnet.evaluate(back, tolerance=0).system.failure == near(file.oracle.failure), seed
            compared += 1
    assert compared >= least


def line(via, **keys):
    nodes = {"s": {"at": [0, 0]}, "t": {"at": [6, 0]}}
    links = [{"from": "s", "to": "t", "via": via}]
    return {"network": {"sources": ["s"], "targets": ["t"], "nodes": nodes, "links": links} | keys}


TIE = {"fails": 0.01, "delay": "10 ms"}
PLAIN, SHOT = line({"fails": 0.01}), line(TIE, timing={"cut_off": {"reach": "2 m"}})
MAINS = line(
    {"fails": 0.1, "length": "50 m"},
    air={"pressure": "7 bar", "needs": "5 bar", "diameter": "100 mm"},
    nodes={"t": {"demand": "1 m3/min"}},
)


@pytest.mark.parametrize(
    ("system", "words"),
    [
        ({"series": [SHOT, PLAIN]}, "cut-offs or air"),
        ({"parallel": [MAINS, {"fails": 0.5}]}, "cut-offs or air"),
        ({"at_least": {"need": 1, "of": [TIE, TIE]}}, "put a `delay` on that block"),
        ({"series": [{"fails": 0.1, "delay": "1 ms/m"}]}, "delay per length"),
    ],
)
def test_graphml_that_could_not_be_imported_is_refused(system, words):
    with pytest.raises(blastnet.InputError, match=words):
        blastnet.export(blastnet.from_dict({"system": system}), kind="graphml")


def test_the_pipes_of_an_element_keep_their_figures(tmp_path):
    model = blastnet.from_dict({"elements": {"mains": MAINS}, "system": "mains"})
    assert blastnet.evaluate(read_back(model, tmp_path / "a.graphml")).system.failure == near(0.1)
