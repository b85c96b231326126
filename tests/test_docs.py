"""The docs say what the product does. The worked figures in them come from the formulas beside them."""

import doctest
import operator
import re
import shlex
import shutil

import pytest
import yaml

import blastnet
from docs.generate import pages
from tests.support.commands import ROOT, near, result_of

PAGES = {path.name: path for path in [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]}
TEXTS = {name: path.read_text(encoding="utf-8") for name, path in PAGES.items()}


def blocks(text, language):
    return re.findall(f"```{language}\n(.*?)```", text, re.S)


def pages_with(language):
    return pytest.mark.parametrize("page", [name for name, text in TEXTS.items() if blocks(text, language)])


@pytest.fixture
def clone(run, tmp_path):
    shutil.copytree(ROOT / "networks", tmp_path / "networks")


@pages_with("console")
def test_commands_print_what_is_shown(run, write, clone, page):
    for name, content in re.findall(r"`([\w.]+)`:\n\n```\w+\n(.*?)```", TEXTS[page], re.S):
        write(name, content)
    for command, shown in re.findall(
        r"^\$ blastnet (.*)\n((?:[^$\n].*\n|\n)*)", "".join(blocks(TEXTS[page], "console")), re.M
    ):
        done = run(*shlex.split(command))
        assert (done.code == 2) == shown.startswith("INVALID"), done.err
        assert re.match(".*".join(map(re.escape, re.split(r"(?m)^\.\.\.\n", shown))), done.out, re.S), done.out


@pytest.mark.parametrize(
    "example",
    [block for text in TEXTS.values() for block in blocks(text, "yaml") if re.search(r"\n# \w+\.\w+: ", block)],
    ids=lambda block: block.split()[-1],
)
def test_a_worked_figure(example):
    wanted = re.findall(r"^# (\w+\.\w+): (.*)", example, re.M)
    result = result_of(example, *{key.partition(".")[0] for key, _ in wanted} - {"system", "hazards", "records"})
    for key, figure in wanted:
        digits = max(len(figure.replace(".", "").lstrip("0")), 4)
        assert float(f"{operator.attrgetter(key)(result):.{digits}g}") == near(float(figure))


@pages_with("pycon")
def test_python_examples(clone, page):
    examples = doctest.DocTestParser().get_doctest("".join(blocks(TEXTS[page], "pycon")), {}, page, page, 0)
    assert doctest.DocTestRunner().run(examples) == (0, len(examples.examples))


def test_the_docstring_example():
    failed, tried = doctest.testmod(blastnet._api)
    assert tried and not failed


def test_the_ci_recipes_run(run, clone):
    recipes = [yaml.safe_dump(yaml.safe_load(block), width=200) for block in blocks(TEXTS["ci.md"], "yaml")]
    commands = re.findall(r"blastnet (check [^>\n]*)", "".join(recipes))
    assert [run(*command.replace("--jobs 0", "").split()).code for command in commands] == [0, 0, 0]


def test_generated_tables_are_current():
    assert [path.name for path, text in pages() if text != TEXTS[path.name]] == [], "run python docs/generate.py"


def test_ci_runs_the_readme_s_test_command():
    (command,) = [block.strip() for block in blocks(TEXTS["README.md"], "sh") if "pytest" in block]
    assert command in (ROOT / ".ci" / "run").read_text()


def test_links_lead_somewhere():
    links = [(PAGES[name].parent / link) for name, text in TEXTS.items() for link in re.findall(r"\]\(([^)#]+)", text)]
    assert links and [link for link in links if not link.exists()] == []
