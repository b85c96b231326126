"""An `include` must not print another program's file into a log."""

import os

import pytest

from tests.support.commands import near

FOREIGN = [
    "TOKEN=hunter2\nOTHER=hunter2\n",
    "token: hunter2\nhunter2: 1\n",
    "[site]\npassword = hunter2\n",
    "name: x\npassword: [hunter2\n",
    "name: hunter2\nname: hunter2\n",
    "name: !hunter2 x\nnote: *hunter2\n",
    "parameters: {password: [hunter2], hunter2: 1}\n",
    "include: https://hunter2@example.invalid/x\n",
    "system: {password: hunter2}\n",
    "name: snap\nparts:\n  hunter2: {plugin: hunter2}\n",
    "cat > a.yaml <<END\nblastnet: 1\nparts: {p: {fails: 0.1}}\nEND\nexport T=hunter2: x: y\n",
    "- hunter2\n",
]


@pytest.mark.parametrize("content", FOREIGN)
@pytest.mark.parametrize("form", ["text", "json", "sarif"])
def test_nothing_of_a_foreign_file_is_quoted(run, write, content, form):
    write("private", content)
    write("site/a.yaml", "include: ../private\nsystem: hunter")
    done = run("check", "site/a.yaml", "--format", form, "--set", "hunter=1" if form == "json" else "mission=1h")
    assert done.code == 2
    assert "does not look like a blastnet file" in " ".join((done.out + done.err).split())
    assert "hunter2" not in done.out + done.err


@pytest.mark.parametrize(
    "content",
    [
        "parts: {p: {fails: 0.1}}",
        "# Ours.\n---\nname: Catalogue\nparts:\n  p:\n    works: 0.9\n",
        '{\n  "parts": {"p": {"fails": 0.1}}}',
        "include: deeper.yaml",
        "parts: {p: q}\ninclude: [other.yaml]",
    ],
)
def test_a_catalogue_in_the_folder_above_works(run, write, content):
    write("catalogue.yaml", content)
    write("deeper.yaml", "parts: {p: {fails: 0.1}}")
    write("other.yaml", "parts: {q: {fails: 0.1}}")
    write("site/a.yaml", "include: ../catalogue.yaml\nsystem: p")
    assert run("check", "site/a.yaml", "--format", "json").entry["system"]["failure"] == near(0.1)


@pytest.mark.parametrize(
    "content",
    [
        "parts:\n  p: {fails: 0.1\n",
        "parts:\r\n  p: {rate: 2 /huor}\r\n",
        "blastnet: 1\nprats: {}",
        '{"parts":\n  {"p": {"fails": 7}}}',
    ],
)
def test_a_slip_in_a_catalogue_is_shown(run, write, content):
    write("catalogue.yaml", content)
    write("a.yaml", "mission: 1 h\ninclude: catalogue.yaml\nsystem: p")
    assert content.splitlines()[1] in run("check", "a.yaml").out


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="this system has no named pipes")
@pytest.mark.parametrize(
    "text",
    [
        "include: pipe.csv\nsystem: {fails: 0.1}",
        "system: {network: {sources: [a], targets: [a], links: pipe.csv}}",
        "system: {network: {sources: [a], targets: [a], links: [], nodes: pipe.csv}}",
        "system: {network: {holes: {file: pipe.csv}}}",
    ],
)
def test_a_named_pipe_is_not_opened(run, write, tmp_path, text):
    os.mkfifo(tmp_path / "pipe")
    (tmp_path / "pipe.csv").symlink_to("pipe")
    write("a.yaml", text)
    assert run("check", "a.yaml", "--format", "json").entry["problems"][0]["code"] == "cannot-read"
