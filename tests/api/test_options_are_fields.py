"""Outside the command line, a flag is an `Option`, so that a caller in Python can be told the argument instead."""

import ast
import re

import click
import pytest

import blastnet
from blastnet.cli.main import commands
from tests.support.commands import ROOT

FLAG = re.compile(r"(?<![^\s(`'\"])(--[a-z][a-z-]*|-o\b)|\s--$")
SOURCES = [
    path
    for path in sorted((ROOT / "blastnet").rglob("*.py"))
    # The descriptions of the problem codes are for the manual, and are no messages.
    if path.parent.name != "cli" and path != ROOT / "blastnet/model/codes.py"
]


def is_option(node):
    return isinstance(node, ast.Call) and getattr(node.func, "id", None) == "Option"


def bare_flags(node):
    is_docstring = isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)
    if is_docstring or is_option(node):
        return []
    if isinstance(node, ast.Constant) and isinstance(node.value, str) and FLAG.search(node.value):
        return [node.value]
    return [text for child in ast.iter_child_nodes(node) for text in bare_flags(child)]


@pytest.fixture(scope="module")
def trees():
    return {path.relative_to(ROOT).as_posix(): ast.parse(path.read_text(encoding="utf-8")) for path in SOURCES}


def test_the_search_finds_a_flag_however_it_is_written():
    code = """say("give --force", f"raise --{limit}", "use `-o`", Option("--set"), f"{a}--{b}", "a--b")"""
    assert bare_flags(ast.parse(code)) == ["give --force", "raise --", "use `-o`"]


def test_no_message_holds_a_bare_flag(trees):
    assert {path: found for path, tree in trees.items() if (found := bare_flags(tree))} == {}


def test_every_option_is_a_real_one(trees):
    context = click.Context(commands)
    every = [commands.get_command(context, name) for name in commands.list_commands(context)]
    real = {flag for command in every for parameter in command.params for flag in parameter.opts}
    given = [node.args[0] for tree in trees.values() for node in ast.walk(tree) if is_option(node)]
    named = {argument.value for argument in given if isinstance(argument, ast.Constant)}
    assert "--set" in named and named <= real


@pytest.mark.parametrize(
    ("table", "said"),
    [("a,b\n1,2\n", "(map others with `columns` "), ("hole,from\na,b\nb,a\n", "that is fed with `sources`")],
)
def test_an_option_that_is_passed_into_a_message_is_still_one(write, table, said):
    with pytest.raises(blastnet.InputError, match=re.escape(said)):
        blastnet.import_file(write("a.csv", table))
