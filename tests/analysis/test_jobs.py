"""Limits and Ctrl-C, in every stage and on every kind of executor."""

import multiprocessing
import os
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from pathlib import Path

import pytest

import blastnet
from blastnet.analysis.executors import stoppable_map
from tests.support.endless import work_until_stopped

LONG = "system: {series: [" + ", ".join(["{fails: 1e-9}"] * 5000) + "]}\nparameters: {q: 0}"


@pytest.mark.parametrize("words", ["check", "explain", "limit --vary q=0..1", "diff a.yaml"])
def test_a_limit_that_is_met_while_reading_leaves_the_file_undecided(run, write, words):
    write("a.yaml", LONG)
    done = run(*words.split(), "a.yaml", "--time-limit", "1e-9", "--format", "json")
    assert (done.code, done.entry["verdict"], done.entry["problems"][0]["code"]) == (3, "undecided", "limit-reached")


def test_the_library_says_the_same(write):
    path = write("a.yaml", LONG)
    assert blastnet.evaluate(path, time_limit=1e-9).verdict == "undecided"
    with pytest.raises(TimeoutError, match="being read"):
        blastnet.explain(path, time_limit=1e-9)


@pytest.mark.parametrize(
    "executor",
    [lambda: ThreadPoolExecutor(1), lambda: ProcessPoolExecutor(1, multiprocessing.get_context("spawn"))],
    ids=["threads", "processes"],
)
def test_an_interrupted_caller_stops_what_runs_and_cancels_what_waits(executor, tmp_path):
    marks = [str(tmp_path / f"task-{number}") for number in range(6)]
    with executor() as pool:
        answers = stoppable_map(pool, work_until_stopped, ["", *marks])
        next(answers)
        while not os.path.exists(marks[0]):
            time.sleep(0.01)
        with pytest.raises(KeyboardInterrupt):
            answers.throw(KeyboardInterrupt)
        assert pool.submit(abs, -1).result() == 1
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("task-0", "stopped")]


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs named pipes")
@pytest.mark.parametrize("path", ["site", "site/*.yaml"])
def test_a_pipe_that_a_search_finds_is_refused_unread(run, write, path):
    write("site/a.yaml", "system: {fails: 0.1}")
    os.mkfifo("pipe")
    Path("site/b.yaml").symlink_to("../pipe")
    files = run("check", path, "--format", "json").json["files"]
    assert [(one["verdict"], one["problems"][0]["code"]) for one in files][1] == ("invalid", "cannot-read")
