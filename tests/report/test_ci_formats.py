"""Each CI format points at the line, and a user's text stays text in all of them."""

import csv
import json
import re
from xml.etree import ElementTree

import pytest
import yaml

from tests.support.commands import HOSTILE, ROOT


@pytest.fixture
def site(write):
    write("site/a b,c.yaml", "system: {fails: 0.2}\nrequire:\n  failure: 0.5\n  reliability: 0.9\n")
    write("site/bad.yaml", "name: x\nsystem: {fails: 7}\n")
    write("site/good.yaml", "system: {fails: 0.2}\nrequire: {failure: 0.5}\n")
    return "site"


@pytest.fixture
def hostile(write):
    data = {
        "name": HOSTILE,
        "elements": {HOSTILE: {"parallel": [{"fails": 0.3, "count": 2}]}},
        "parts": {"\n::error::" + HOSTILE: {"fails": 0.1}},
        "system": {
            "network": {
                "sources": ["s"],
                "targets": ["::error::x"],
                "links": [{"from": "s", "to": "::error::x", "via": HOSTILE}],
            }
        },
        "require": {"target_failure": 0.01},
    }
    return write("a.yaml", json.dumps(data))


def test_junit(run, site):
    root = ElementTree.fromstring(run("check", site, "--format", "junit").out)
    assert [root.get(key) for key in ("tests", "failures", "errors")] == ["6", "1", "1"]
    (failed,) = root.findall(".//testcase[failure]")
    assert [failed.get(key) for key in ("name", "file", "line")] == ["reliability", "site/a b,c.yaml", "4"]


def test_sarif(run, site):
    (log,) = json.loads(run("check", site, "--format", "sarif").out)["runs"]
    places = [result["locations"][0]["physicalLocation"] for result in log["results"]]
    assert [(place["artifactLocation"]["uri"], place["region"]["startLine"]) for place in places] == [
        ("site/a%20b%2Cc.yaml", 4),
        ("site/bad.yaml", 2),
    ]
    assert [log["tool"]["driver"]["rules"][result["ruleIndex"]]["id"] for result in log["results"]] == [
        "requirement-reliability",
        "out-of-range",
    ]


def test_github(run, site):
    commands = re.findall(r"^::error file=([^,]*),line=(\d+)", run("check", site, "--format", "github").out, re.M)
    assert commands == [("site/a b%2Cc.yaml", "4"), ("site/bad.yaml", "2")]


def test_markdown(run, site):
    done = run("check", site, "--format", "markdown")
    assert (done.code, re.findall(r"^\| (\w+) \| site/", done.out, re.M)) == (2, ["FAIL", "INVALID", "PASS"])


@pytest.mark.parametrize("command", ["check", "explain", "validate"])
def test_a_terminal_gets_no_control_code_or_workflow_command(run, hostile, command):
    out = run(command, hostile).out
    assert "<script>" in out
    assert not re.search("[\x00-\x09\x0b-\x1f\u202e]|^ *::", out, re.M)


def test_only_our_own_workflow_commands_are_given(run, hostile):
    lines = run("check", hostile, "--format", "github").out.splitlines()
    assert [line.split(" ")[0] for line in lines] == ["FAIL", "::error", "::warning"]


@pytest.mark.parametrize("words", [["check"], ["explain"], ["diff", ROOT / "networks/cofferdam.yaml"]])
def test_markdown_holds_no_markup_of_the_users(run, hostile, words):
    out = run(*words, hostile, "--format", "markdown").out
    assert "script" in out
    assert not re.search(r"(?<!\\)[<`\[]", out)


def test_junit_stays_well_formed(run, hostile):
    assert "<script>" in ElementTree.fromstring(run("check", hostile, "--format", "junit").out).findtext(
        ".//system-out"
    )


def test_no_csv_cell_is_a_formula(run, write):
    write("b.yaml", "parameters: {-p: '@a'}\nparts: {'@a': {fails: 0.1}, '+b': {fails: 0.2}}\nsystem: $-p")
    rows = list(csv.reader(run("sweep", "b.yaml", "--vary=-p=@a,+b").out.splitlines()))
    assert [row[0] for row in rows] == ["'-p", "'@a", "'+b"]


def test_the_pre_commit_hooks_run(run, write):
    hooks = yaml.safe_load((ROOT / ".pre-commit-hooks.yaml").read_text())
    path = write("a.yaml", "system: {fails: 0.2}\nrequire: {failure: 0.1}")
    assert {hook["id"]: run(*hook["entry"].split()[1:], path).code for hook in hooks} == {
        "blastnet-check": 1,
        "blastnet-validate": 0,
    }
