"""`draw` and `report` take a result, and do not solve again what it holds."""

import dataclasses
import pickle

import pytest

import blastnet
from blastnet.analysis.study import Study
from tests.support.commands import ROOT, near

LINE = """
name: shot
parameters: {q: 0.1}
system: {network: {sources: [s], targets: [a, b], links: [{chain: [s, a, b], via: {fails: $q}}]}}
require: {failure: 0.5}
"""


@pytest.fixture
def line():
    return blastnet.loads(LINE)


@pytest.mark.parametrize("name", ["quarry-bench", "level-air", "gas-ignition", "ring-main"])
def test_a_result_gives_the_pages_that_its_file_does(name):
    path = str(ROOT / "networks" / f"{name}.yaml")
    result = blastnet.evaluate(path)
    assert blastnet.draw(result).svg == blastnet.draw(path).svg
    assert blastnet.report(result).html == blastnet.report(path).html


def test_the_system_is_not_solved_again(line, monkeypatch):
    result, solved, solve = blastnet.evaluate(line, ["targets"]), [], Study.solve
    monkeypatch.setattr(Study, "solve", lambda *given, **named: solved.append(1) or solve(*given, **named))
    assert blastnet.draw(result).result.system is result.system
    assert solved == []
    blastnet.draw(line)
    assert solved != []


def test_a_result_keeps_its_parameters_and_its_outage(line):
    results = [blastnet.evaluate(line, parameters={"q": 0.2}), blastnet.evaluate(line, out="a->b")]
    report = blastnet.report([*results, line], time_limit=30)
    assert [result.system.failure for result in report.results] == near([1, 1 - 0.8**2, 1 - 0.9**2])
    assert "With a-&gt;b out of service" in report.html
    assert report.results[0].advice is results[1].advice


@pytest.mark.parametrize("change", [{"parameters": {"q": 0.2}}, {"out": "a->b"}, {"analyses": ["cuts"]}, {"seed": 3}])
def test_what_would_change_its_figures_is_refused(line, change):
    with pytest.raises(blastnet.InputError, match=f"give `{next(iter(change))}` to evaluate"):
        blastnet.report(blastnet.evaluate(line), **change)


def test_a_result_without_its_model_is_refused(line, write):
    result = blastnet.evaluate(line)
    sent = pickle.loads(pickle.dumps(result))
    assert sent == result
    for other in (sent, dataclasses.replace(result, verdict="fail"), *blastnet.check(write("a.yaml", LINE))):
        with pytest.raises(blastnet.InputError, match="does not hold its model"):
            blastnet.draw(other)


def test_the_report_of_a_file_has_its_advice(write):
    page = blastnet.report(write("a.yaml", LINE), parameters={"q": 0.4}).html
    assert "<h3>What to change</h3>" in page and "double every" in page
