"""`report`, as a file."""

import hashlib
import html
import os
import re
import time
from unittest.mock import patch

import pytest

import blastnet
from tests.support.commands import ROOT

BENCH = ROOT / "networks/east-bench.yaml"
TWO_HOLES = """
parts: {cord: {fails: 0.02}}
system: {network: {sources: [s], targets: [a, b], links: [{chain: [s, a, b], via: cord}]%s}}
"""


@pytest.fixture
def read(run, write, tmp_path):
    """The words of a report, as a reader sees them."""

    def words(path, *options):
        path = write("a.yaml", path) if isinstance(path, str) else path
        assert run("report", path, "-o", "a.html", *options).code == 0
        page = re.sub(
            r"(?s)<(script|style)>.*?</\1>|</?span.*?>", "", (tmp_path / "a.html").read_text(encoding="utf-8")
        )
        return html.unescape(re.sub(r"\s*(<[^>]*>\s*)+", "|", page))

    return words


@pytest.mark.parametrize(
    ("more", "require", "sentence"),
    [
        (
            "",
            "failure: 0.01",
            "does not meet its requirement: the chance of a misfire is 0.0396 (1 in 25.2), and at most 0.01",
        ),
        (
            "",
            "reliability: 0.95",
            "meets its requirement: the chance of a misfire is 0.0396 (1 in 25.2), and at most 0.05 (1 in 20) is",
        ),
        (
            "",
            "failure: 0.5, expected_lost: 0.05",
            "a requirement: the mean number of holes lost in a shot is 0.0596, and",
        ),
        (", success: any", "failure: 0.5", "the chance that none of its 2 holes fire is 0.02 (1 in 50)"),
    ],
)
def test_the_verdict_is_about_the_requirement_that_decided_it(read, more, require, sentence):
    assert sentence in read(TWO_HOLES % more + f"require: {{{require}}}")


@pytest.mark.parametrize("name", ["timed-bench", "mine-air", "level-air", "quarry-bench"])
def test_it_speaks_the_words_of_the_site(read, name):
    assert not re.findall(r"(?i).{30}(?:\btarget|#\d).{20}", read(ROOT / f"networks/{name}.yaml").split("|Input|")[0])


def test_every_rate_is_listed_with_where_it_stands(read):
    words = read(TWO_HOLES % ", in_hole: {fails: 0.003}, nodes: {a: {via: {fails: 0.004}}}")
    for row in ("|cord|fails 0.02|2 ties|", "|fails 0.003|2 in-hole items|", "|fails 0.004|1 junction|"):
        assert row in words


def test_the_assumptions_follow_the_file(read):
    plain = read(TWO_HOLES % "")
    timed = ", timing: {cut_off: {reach: 3 m}}, nodes: {a: {at: [0, 0]}, b: {at: [5, 0]}}"
    cut = read((TWO_HOLES % timed).replace("0.02", "0.02, delay: 25 ms"))
    assert ("Cut-offs, where" in plain, "within 3 m of a tie" in plain) == (True, False)
    assert ("Cut-offs, where" in cut, "within 3 m of a tie" in cut) == (False, True)


def test_the_record_and_the_yearly_figure_are_on_the_first_page(read):
    first = read(TWO_HOLES % "" + "uses_per_year: 100\nrecords: {uses: 180, failed: 7}").split("Prepared by")[0]
    assert "a year" in first and "180" in first


def test_the_chance_of_no_loss_is_the_reliability_beside_it(read):
    words = read(ROOT / "networks/quarry-bench.yaml")
    assert (
        re.search(r"\|holes lost\|probability\|0\|(.*?)\|", words)[1] == re.search(r"\|reliability\|(.*?)\|", words)[1]
    )


def test_it_says_what_it_was_made_from_and_is_the_same_on_a_slow_machine(run, tmp_path):
    run("report", BENCH, "-o", "a.html", "--time-limit", "100h")
    page = (tmp_path / "a.html").read_text(encoding="utf-8")
    assert all(hashlib.sha256(path.read_bytes()).hexdigest() in page for path in (BENCH, BENCH.with_suffix(".csv")))
    assert f"blastnet {blastnet.__version__}" in page
    assert "http" not in page.replace("http-equiv", "")
    start, clock = time.monotonic(), time.monotonic
    with patch("time.monotonic", lambda: start + 100 * (clock() - start)):
        run("report", BENCH, "-o", "b.html", "--time-limit", "100h")
    assert (tmp_path / "b.html").read_text(encoding="utf-8") == page


def test_hazards_are_set_against_the_norm(run, tmp_path):
    run("report", ROOT / "networks/gas-ignition.yaml", "-o", "a.html")
    assert '<img alt="Hazards against the norm"' in (tmp_path / "a.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(("output", "index"), [("all.html", "all.html"), ("pages", "pages/index.html")])
def test_a_folder_gets_an_index_worst_first(run, write, tmp_path, output, index):
    for name, q in {"safe": 0.001, "near": 0.09, "index": 0.2, "sub/safe": 7}.items():
        write(f"site/{name}.yaml", f"system: {{fails: {q}}}\nrequire: {{failure: 0.1}}")
    assert run("report", "site", "-o", output).code == 2
    page = (tmp_path / index).read_text(encoding="utf-8")
    links, paths = zip(*re.findall(r'<a href="(.*?)">site.(.*?)\.yaml', page), strict=True)
    assert paths == (os.path.join("sub", "safe"), "index", "near", "safe")
    assert len(set(links)) == 4
    assert all(f'id="{link[1:]}"' in page or (tmp_path / output / link).is_file() for link in links)


def test_an_invalid_file_gets_no_report(run, write, tmp_path):
    done = run("report", write("a.yaml", "system: {fails: 7}"), "-o", "a.html")
    assert (done.code, "out-of-range" in done.err, (tmp_path / "a.html").exists()) == (2, True, False)
