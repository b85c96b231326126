"""What differs on Windows: code pages, Excel, a shell that expands no wildcard and whose `>` re-encodes."""

import codecs
import csv
import ctypes
import errno
import io
import os
import subprocess
import sys
from pathlib import Path
from unittest.mock import MagicMock, Mock, patch

import pytest

from blastnet.cli.main import main
from blastnet.cli.progress import show
from blastnet.cli.workers import workers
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


class Console(io.StringIO):
    def isatty(self):
        return True

    def fileno(self):
        return 1


@pytest.mark.parametrize(("obeys", "printed"), [(True, "\x1b[32mPASS\x1b[0m"), (False, "PASS")])
def test_a_console_gets_colour_only_once_it_obeys_the_codes(obeys, printed):
    kernel, console = Mock(**{"SetConsoleMode.return_value": obeys}), Console()
    with (
        patch.multiple(sys, platform="win32", stdout=console),
        patch.dict(sys.modules, msvcrt=Mock(get_osfhandle=int)),
        patch.object(ctypes, "WinDLL", Mock(return_value=kernel), create=True),
    ):
        show("\x1b[32mPASS\x1b[0m")
    assert (console.getvalue(), kernel.SetConsoleMode.call_args.args[1]) == (printed, 4)


@pytest.mark.parametrize(("platform", "jobs", "count"), [("win32", 0, 61), ("win32", 99, 61), ("linux", 0, 128)])
def test_windows_gets_no_more_workers_than_it_allows(platform, jobs, count):
    with (
        patch("concurrent.futures.ProcessPoolExecutor", MagicMock()) as pool,
        patch("os.cpu_count", return_value=128),
        patch.dict(os.environ),
        patch.object(sys, "platform", platform),
        workers(jobs, 500),
    ):
        assert pool.call_args.args[0] == count


def test_a_closed_pipe_is_an_invalid_argument(tmp_path):
    def main_into(stream):
        with (
            patch.multiple(sys, platform="win32", stdout=stream, stderr=stream),
            patch("click.echo", side_effect=OSError(errno.EINVAL, "Invalid argument")),
        ):
            return main(["no-such-command"])

    reading, writing = os.pipe()
    os.close(reading)
    with open(writing, "w") as pipe:
        assert main_into(pipe) == 141
    with (tmp_path / "out.txt").open("w") as file, pytest.raises(OSError, match="Invalid argument"):
        main_into(file)


def test_a_file_that_excel_holds_open_is_said_to_be(run, write, tmp_path):
    write("a.yaml", SHOT)
    write("out.csv", "as it was")
    with patch.object(Path, "replace", side_effect=PermissionError(errno.EACCES, "Access is denied", "a", 5, "b")):
        done = run("check", "a.yaml", "-o", "out.csv")
    assert (done.code, "Excel or another program has it open" in done.err) == (2, True)
    assert (len(list(tmp_path.iterdir())), Path("out.csv").read_text()) == (2, "as it was")
    with patch.object(Path, "write_bytes", side_effect=PermissionError(errno.EACCES, "Access is denied", "a")):
        assert "access is denied" in run("check", "a.yaml", "-o", "out.csv").err
