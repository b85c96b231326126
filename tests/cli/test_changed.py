"""The commit hooks check the network files that a change touches, and no others."""

import os
import re
import subprocess
from pathlib import Path

import pytest
import yaml

from tests.support.commands import ROOT

HOOKS = yaml.safe_load((ROOT / ".pre-commit-hooks.yaml").read_text())
FILES = {
    "catalogue.yaml": "include: [makers/cord.yaml]",
    "makers/cord.yaml": "parts: {cord: {fails: 0.1}}",
    "networks/north.yaml": "include: [../catalogue.yaml]\nsystem: cord",
    "networks/south.yaml": "system: {network: {sources: [s], targets: [a], links: south/links.csv}}",
    "networks/south/links.csv": "from,to,fails\ns,a,0.1\n",
    "networks/typo.yaml": "sytem: {fails: 0.1}",
    "site/bench.yaml": "system: {network: {holes: {file: holes.csv, tie: {fails: 0.1}}}}",
    "site/holes.csv": "hole,from\nA1,\nA2,A1\n",
    "other/links.csv": "from,to\n",
    "compose.yaml": "services: {a: {volumes: [holes.csv]}}\nvolumes: {}\nsystem: linux",
}


@pytest.mark.parametrize("hook", HOOKS, ids=lambda hook: hook["id"])
@pytest.mark.parametrize(
    ("changed", "checked"),
    [
        ("networks/south/links.csv", ["networks/south.yaml"]),
        ("site/holes.csv", ["site/bench.yaml"]),
        ("makers/cord.yaml", ["makers/cord.yaml", "networks/north.yaml"]),
        ("networks/typo.yaml", ["networks/typo.yaml"]),
        ("other/links.csv", []),
        ("compose.yaml", []),
    ],
)
def test_a_hook_follows_a_change(run, write, hook, changed, checked):
    for name, content in FILES.items():
        write(name, content)
    assert re.search(hook["files"], changed)
    files = run(*hook["entry"].split()[1:], changed, "--format", "json").json["files"]
    assert [Path(one["path"]).as_posix() for one in files] == checked


@pytest.mark.parametrize("hook", HOOKS, ids=lambda hook: hook["id"])
@pytest.mark.parametrize("committed", [False, True])
@pytest.mark.parametrize(
    ("change", "passed_on", "broken"),
    [
        ("rm site/holes.csv", [], ["site/bench.yaml"]),
        ("mv site/holes.csv site/new.csv", ["site/new.csv"], ["site/bench.yaml"]),
        ("rm makers/cord.yaml", [], ["networks/north.yaml"]),
        ("rm networks/north.yaml", [], []),
        ("rm other/links.csv", [], []),
    ],
)
def test_a_hook_follows_a_removal(run, write, program, monkeypatch, hook, committed, change, passed_on, broken):
    def git(words):
        settings = ["-c", "user.name=test", "-c", "user.email=test@example.invalid"]
        subprocess.run([program("git"), *settings, *words.split()], check=True, capture_output=True)

    for name in [name for name in os.environ if name.startswith("GIT_")]:
        monkeypatch.delenv(name)
    for name, content in FILES.items():
        write(name, content)
    for words in ("init", "add .", "commit -m first", change):
        git(words)
    if committed:
        git("commit -m second")
        monkeypatch.setenv("PRE_COMMIT_FROM_REF", "HEAD~")
        monkeypatch.setenv("PRE_COMMIT_TO_REF", "HEAD")
    done = run(*hook["entry"].split()[1:], *passed_on, "--format", "json")
    assert hook["always_run"]
    assert (done.code, [Path(file["path"]).as_posix() for file in done.json["files"]]) == (2 if broken else 0, broken)


def test_only_a_hook_may_give_no_path(run):
    assert (run("check").code, run("validate").code, run("check", "--changed").code) == (2, 2, 0)
