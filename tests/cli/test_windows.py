"""What differs on Windows: code pages, Excel, a shell that expands no wildcard and whose `>` re-encodes."""

import codecs
import csv
import os
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support.commands import ROOT

SHOT = """
name: Уступ 北坡
parameters: {доля: 0.1}
choices: {доля: [{value: 0.1, cost: 0}, {value: 0.01, cost: 1}]}
system: {fails: $доля}
require: {failure: 0.5}
"""


def run_with_code_page(*words, **streams):
    environment = os.environ | {"PYTHONIOENCODING": "cp1252"}
    return subprocess.run([sys.executable, "-m", "blastnet", *words], env=environment, cwd=ROOT, **streams)


def test_redirected_output_is_utf_8_whatever_the_code_page():
    done = run_with_code_page("check", "-", "--format", "csv", input=SHOT.encode(), capture_output=True)
    assert (done.returncode, done.stdout[:5], "Уступ 北坡".encode() in done.stdout) == (0, b"path,", True)


def test_csv_in_a_file_is_marked_for_excel(run, write, tmp_path):
    path = write("a.yaml", SHOT)
    with (tmp_path / "redirected.csv").open("wb") as file:
        run_with_code_page("check", path, "--format", "csv", stdout=file)
    run("check", path, "-o", "check.csv")
    run("sweep", path, "--vary", "доля=0.1,0.2", "-o", "sweep.csv")
    for name, column in (("redirected.csv", "name"), ("check.csv", "name"), ("sweep.csv", "доля")):
        assert Path(name).read_bytes().startswith(codecs.BOM_UTF8)
        assert next(csv.DictReader(Path(name).read_text("utf-8-sig").splitlines()))[column] in ("Уступ 北坡", "0.1")


def test_wildcards_count_only_where_no_file_has_that_name(run, write):
    for name in ("old [1]/a1.yaml", "old [1]/a2.yaml", "b1.yaml", "b[1].yaml"):
        write(name, SHOT)

    def found(pattern):
        return [Path(one["path"]).name for one in run("validate", pattern, "--format", "json").json["files"]]

    assert found("old [1]/a?.yaml") == found("**/a*.yaml") == ["a1.yaml", "a2.yaml"]
    assert (found("b[1].yaml"), found("b[0-9].yaml")) == (["b[1].yaml"], ["b1.yaml"])
    assert [run("explain", pattern).code for pattern in ("b1*", "b*", "c*")] == [0, 2, 2]


@pytest.mark.parametrize(
    "words",
    [
        "check a.yaml",
        "check a.yaml --format sarif",
        "validate a.yaml",
        "explain a.yaml --format markdown",
        "limit a.yaml --vary доля=0..1",
        "improve a.yaml --format json",
        "diff a.yaml a.yaml",
        "schema result",
    ],
)
def test_every_document_can_go_to_a_file(run, write, words):
    write("a.yaml", SHOT)
    printed, saved = run(*words.split()), run(*words.split(), "-o", "out.txt")
    assert (saved.code, saved.out, Path("out.txt").read_text(encoding="utf-8")) == (0, "", printed.out)


@pytest.mark.parametrize("command", ["check", "explain"])
@pytest.mark.parametrize("output", ["a.yaml", "other.yaml", "links.csv"])
def test_a_document_replaces_no_input(run, write, command, output):
    write("a.yaml", "system: {network: {sources: [s], targets: [a], links: links.csv}}")
    write("other.yaml", SHOT)
    write("links.csv", "from,to,fails\ns,a,0.1\n")
    before = Path(output).read_bytes()
    assert (run(command, "a.yaml", "-o", output).code, Path(output).read_bytes()) == (2, before)
