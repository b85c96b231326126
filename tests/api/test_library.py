"""The public functions, as an engineer calls them in a notebook."""

import doctest
import inspect
import pickle
import pkgutil
import shutil
import subprocess
import sys
from html.parser import HTMLParser
from pathlib import Path

import networkx
import numpy as np
import pytest

import blastnet
from blastnet.cli.main import commands
from tests.support.commands import HOSTILE, ROOT, near

FUNCTIONS = [name for name in blastnet.__all__ if inspect.isfunction(getattr(blastnet, name))]
LINE = """
parameters: {q: 0.1, n: 1}
choices: {n: [{value: 1, cost: 0}, {value: 2, cost: 5}]}
parts: {cord: {parallel: [{fails: $q, count: $n}]}}
system: {network: {sources: [s], targets: [a, b], links: [{chain: [s, a, b], via: cord}]}}
require: {failure: 0.05}
"""


@pytest.fixture
def line():
    return blastnet.loads(LINE)


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_docstring_s_example_runs(name, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "networks", tmp_path / "networks")
    monkeypatch.chdir(tmp_path)
    (examples,) = doctest.DocTestFinder().find(getattr(blastnet, name), name, globs={"blastnet": blastnet})
    failed, tried = doctest.DocTestRunner().run(examples)
    assert tried and not failed


def test_every_command_that_works_on_a_model_has_a_function():
    assert set(commands.list_commands(None)) - set(FUNCTIONS) == {"import", "validate", "init", "schema"}


@pytest.mark.parametrize(
    ("words", "call"),
    [
        ("explain a.yaml --set q=0.2", lambda: blastnet.explain("a.yaml", parameters={"q": 0.2})),
        ("sweep a.yaml --vary q=0.1,0.2", lambda: blastnet.sweep("a.yaml", {"q": np.array([0.1, 0.2])})),
        ("sweep a.yaml --vary q=0..1 --points 3", lambda: blastnet.sweep("a.yaml", {"q": "0..1"}, points=3)),
        ("limit a.yaml --vary q=0..0.5", lambda: blastnet.limit(blastnet.load("a.yaml"), {"q": (0, 0.5)})),
        ("improve a.yaml", lambda: blastnet.improve(Path("a.yaml"))),
        ("reinforce a.yaml --via cord --add 1", lambda: blastnet.reinforce("a.yaml", "cord", add=1)),
        ("diff a.yaml a.yaml --with targets", lambda: blastnet.diff("a.yaml", "a.yaml", ["targets"])),
    ],
)
def test_a_function_answers_as_its_command_does(run, write, words, call):
    write("a.yaml", LINE)
    assert call().to_dict() == run(*words.split(), "--format", "json").json


def test_a_loaded_model_is_tried_with_other_values_on_top_of_its_own(write):
    path = write("a.yaml", LINE)
    model = pickle.loads(pickle.dumps(blastnet.load(path, parameters={"n": 2})))
    path.write_text("changed since")
    assert blastnet.evaluate(model, parameters={"q": 0.5}).system.failure == near(1 - 0.75**2)
    assert blastnet.evaluate(model).system.failure == near(1 - 0.99**2)
    assert blastnet.limit(model, "q=0..1").value == near((1 - 0.95**0.5) ** 0.5, 1e-6)


def test_no_tolerance_is_passed_on_unless_one_is_given():
    from blastnet._api.arguments import settings_of

    given = [{}, {"tolerance": None}, {"tolerance": 1e-6}]
    assert [settings_of((), options).state_tolerance for options in given] == [1e-2, 1e-2, 1e-6]


@pytest.mark.parametrize(
    ("call", "mend"),
    [
        (lambda m: blastnet.evaluate(m, q=0.2), 'parameters={"q": ...}'),
        (lambda m: blastnet.evaluate(m, {"q": 0.2}), "parameters={...}"),
        (lambda m: blastnet.evaluate(m, parameters="q=0.2"), "maps names to values"),
        (lambda m: blastnet.evaluate(m, parameters={"q": [0.1, 0.2]}), "sweep("),
        (lambda m: blastnet.evaluate(m, parameters={"qq": 1}), "did you mean 'q'"),
        (lambda m: blastnet.evaluate(m, tolerence=0), "did you mean 'tolerance'"),
        (lambda m: blastnet.evaluate(m, time_limit="5 min"), "time_limit=300"),
        (lambda m: blastnet.evaluate(m, seed=0.5), "whole number"),
        (lambda m: blastnet.evaluate(m, ["target"]), "did you mean 'targets'"),
        (lambda m: blastnet.evaluate(m, with_=["targets"]), 'evaluate(model, ["targets"])'),
        (lambda m: blastnet.evaluate(LINE), "blastnet.loads("),
        (lambda m: blastnet.evaluate({"system": {"fails": 0.1}}), "from_dict("),
        (lambda m: blastnet.evaluate(networkx.path_graph(2)), "from_networkx("),
        (lambda m: blastnet.evaluate([m, m]), "blastnet.check("),
        (lambda m: blastnet.explain(blastnet.evaluate(m)), "pass the model"),
        (lambda m: blastnet.check(m), "blastnet.evaluate(model)"),
        (lambda m: blastnet.check("a.yaml", executor=4), "ProcessPoolExecutor"),
        (lambda m: blastnet.load(LINE), "blastnet.loads("),
        (lambda m: blastnet.loads("bench.yaml"), "blastnet.load("),
        (lambda m: blastnet.from_dict(LINE), "blastnet.loads("),
        (lambda m: blastnet.from_networkx(networkx.path_graph(2), 0, [1]), "write [0]"),
        (lambda m: blastnet.sweep(m, "q"), '{"q": [1, 2, 3]}'),
        (lambda m: blastnet.sweep(m, {"q": 0.1}), "several values"),
        (lambda m: blastnet.sweep(m, {"q": [0.1]}, out="s->a"), "does not take `out`"),
        (lambda m: blastnet.limit(m, {"q": [0.1, 0.2, 0.3]}), "(low, high)"),
        (lambda m: blastnet.reinforce(m, 0.01), '{"fails": 1e-4}'),
        (lambda m: blastnet.export(m, "graphml"), "kind="),
        (lambda m: blastnet.evaluate(m).table("targets"), 'evaluate(model, ["targets"])'),
        (lambda m: blastnet.evaluate(m).table("requirement"), "did you mean 'requirements'"),
        (lambda m: blastnet.evaluate(m).table(), "'requirements'"),
    ],
)
def test_a_slip_is_told_what_to_write(line, call, mend):
    with pytest.raises(blastnet.InputError) as caught:
        call(line)
    assert mend in str(pickle.loads(pickle.dumps(caught.value)))


def test_an_unknown_option_is_still_a_type_error(line):
    with pytest.raises(TypeError):
        blastnet.evaluate(line, colour="red")


def test_a_repr_is_a_few_lines_however_large_the_answer():
    names = [f"hole-{number}" for number in range(300)]
    network = {"sources": ["s"], "targets": names, "links": [{"chain": ["s", *names], "via": {"fails": "$q"}}]}
    model = blastnet.from_dict({"name": "x" * 5000, "parameters": {"q": 1e-3}, "system": {"network": network}})
    answers = [model, blastnet.evaluate(model, ["targets", "losses"]), blastnet.explain(model)]
    answers += [blastnet.sweep(model, {"q": [0.1, 0.2]}, ["targets"]), blastnet.diff(model, model, ["targets"])]
    for answer in answers:
        assert len(repr(answer)) < 800 and repr(answer).count("\n") < 8, type(answer)


class Shown(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.text = set(), ""
        self.feed(html)

    def handle_starttag(self, tag, attrs):
        self.tags.add(tag)

    def handle_data(self, data):
        self.text += data


def test_a_notebook_shows_a_user_s_text_as_text():
    network = {"sources": ["s"], "targets": [HOSTILE], "links": [{"from": "s", "to": HOSTILE, "via": {"fails": 0.1}}]}
    model = blastnet.from_dict({"name": HOSTILE, "system": {"network": network}, "require": {"target_failure": 0.01}})
    pages = [one._repr_html_() for one in (model, blastnet.evaluate(model), blastnet.explain(model))]
    for page in map(Shown, [*pages, blastnet.draw(model)._repr_svg_()]):
        assert "script" not in page.tags and "<script>alert(1)" in page.text and "\x1b" not in page.text


def test_files_are_written_but_never_over_an_input(write, tmp_path):
    table = write("links.csv", "from,to,fails\ns,a,0.1\n")
    model = blastnet.load(write("a.yaml", "system: {network: {sources: [s], targets: [a], links: links.csv}}"))
    with pytest.raises(blastnet.InputError, match="one of the inputs"):
        blastnet.export(model, table, force=True)
    assert blastnet.report(model, tmp_path / "a.html").html == (tmp_path / "a.html").read_text(encoding="utf-8")


def test_no_public_name_is_also_that_of_a_module():
    """Importing a module binds its name in the package, which would replace a function of that name."""
    modules = {module.name for module in pkgutil.iter_modules(blastnet.__path__)}
    assert "solve" in modules and modules.isdisjoint(blastnet.__all__)


def test_importing_the_library_is_light():
    code = "import sys, blastnet; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, cwd=ROOT).stdout.split()
    heavy = ("click", "scipy", "networkx", "matplotlib", "jinja2", "openpyxl", "jsonschema", "concurrent")
    ours = ("blastnet.reporting.", "blastnet.exchange", "blastnet.analysis.decide", "blastnet.analysis.explain")
    assert "blastnet" in loaded and [name for name in loaded if name.startswith(heavy + ours)] == []


def test_a_pair_is_a_range_and_a_list_is_its_values(line):
    def swept(values):
        return [row["q"] for row in blastnet.sweep(line, {"q": values}, points=3).table()]

    assert (swept((0, 0.5)), swept([0, 0.5]), swept((0, 0.1, 0.5))) == ([0, 0.25, 0.5], [0, 0.5], [0, 0.1, 0.5])


@pytest.mark.parametrize(
    ("call", "said"),
    [
        (lambda m: blastnet.export(m, "a.graphml"), "give `force=True`"),
        (lambda m: blastnet.loads(LINE, parameters={"q": 2}), 'parameters["q"]: error'),
        (lambda m: blastnet.sweep(m, {"q": []}), "`vary` 'q='"),
        (lambda m: blastnet.limit(m, "q=x --force y"), "`vary` 'q=x --force y'"),
        (lambda m: blastnet.import_file("a.graphml", mission="soon"), "mission: error"),
        (lambda m: blastnet.draw(m, out="x --force y"), "`out` 'x --force y'"),
        (lambda m: blastnet.import_file("a.graphml", air=True), "with `air=True`, and"),
        (lambda m: blastnet.import_file("a.graphml", in_hole="{fails: 2}"), "in_hole: error: fails: a probability"),
        (lambda m: blastnet.sweep(m, q=[0.1]), 'sweep(model, {"q": [1, 2, 3]})'),
        (lambda m: blastnet.evaluate(blastnet.import_file("a.graphml")), "blastnet.loads(imported.text)"),
        (lambda m: blastnet.report(blastnet.explain(m)), "`models` is a Model"),
    ],
)
def test_an_error_names_the_argument_and_not_the_option(line, tmp_path, monkeypatch, call, said):
    monkeypatch.chdir(tmp_path)
    blastnet.export(line, "a.graphml")
    with pytest.raises(blastnet.InputError) as caught:
        call(line)
    assert said in str(caught.value) and "--" not in str(caught.value).replace("x --force y", "")


def test_a_missing_attribute_is_told_where_it_is(line, write):
    results = blastnet.check(write("a.yaml", LINE))
    assert isinstance(results, list) and pickle.loads(pickle.dumps(results)) == [results[0]]
    for holder, name, said in (
        (results, "verdict", "check(path)[0].verdict"),
        (results[0], "failure", "write .system.failure"),
        (results[0], "verdikt", "did you mean 'verdict'"),
        (blastnet.explain(line), "reliability", "write .result.system.reliability"),
    ):
        with pytest.raises(AttributeError) as caught:
            getattr(holder, name)
        assert said in str(caught.value)


def test_a_public_function_can_be_sent_to_another_process():
    assert pickle.loads(pickle.dumps(blastnet.evaluate)) is blastnet.evaluate
