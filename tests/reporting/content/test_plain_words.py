"""Advice and proposals name the real cause."""

import pytest

SHOT = """
parts: {tie: {fails: 0.01, delay: 17 ms}, det: %s}
system:
  network:
    timing: %s
    sources: [a]
    targets: {a: det, b: det, c: det}
    nodes: {a: {at: [0, 0]}, b: {at: [4, 0]}, c: {at: [4, 3]}}
    links: [{chain: [a, b, c], via: tie}]
require: {%s}
"""


@pytest.fixture
def said(run, write):
    def say(command, *options, det="{fails: 0, delay: 500 ms}", timing="{neighbours: 4 m}", require="failure: 0.001"):
        write("a.yaml", SHOT % (det, timing, require))
        done = run(command, "a.yaml", *options)
        return " ".join((done.out + done.err).split())

    return say


def test_a_delay_per_length_with_nowhere_to_go(said):
    assert "nowhere to put" in said(
        "reinforce", "--via", "{fails: 0.01, delay: 10 ms/m}", "--add", "1", "--within", "1m"
    )


def test_the_firing_order_is_named_as_the_obstacle(said):
    shot = {"timing": "{neighbours: 4 m, scatter: 2 %}", "require": "out_of_sequence: 0.01"}
    text = said("reinforce", "--via", "{fails: 0.01, delay: 100 ms}", **shot)
    assert "The obstacle is the firing order" in text
    assert "a->c" not in text


def test_a_beta_that_is_also_put_on_old_pairs_says_so(said):
    assert "doubled already (det)" in said("explain", det="{parallel: [{fails: 0.001, count: 2}], delay: 500 ms}")
    assert "doubled already" not in said("explain")


def test_what_is_taken_out_is_blamed(said):
    assert "What is taken out of service is most" in said("check", "--out", "b")


def test_a_floor_of_nothing_is_not_given(said):
    text = said("check")
    assert "More ties can help" in text
    assert "sure to be reached" not in text


def test_the_other_limit_is_named(said):
    assert "(then it fails `out_of_sequence`)" in said(
        "explain", timing="{neighbours: 4 m, scatter: 2 %}", require="failure: 0.001, out_of_sequence: 0.1"
    )


def test_no_table_of_zeros(said):
    assert "no pair of neighbours, of 2," in said("check", "--with", "timing")


def test_a_report_lists_exposed_ties_once(said, tmp_path):
    page = tmp_path / "a.html"
    said("report", "-o", str(page), det="{fails: 0, delay: 5 ms}", timing="{cut_off: {reach: 1 m, chance: 0.5}}")
    text = page.read_text(encoding="utf-8")
    assert "too late by" in text
    assert "ms before it delivers, 0 m away." not in text.partition("Delays and cut-offs</h2>")[2]
    assert "Delays and cut-offs</h2>" in text


@pytest.mark.parametrize(
    "system",
    [
        "{parallel: [{series: [a, d], count: 2}]}",
        "{parallel: [{series: [a, d]}, {series: [b, d]}]}",
        "{network: {sources: [s], targets: [t], links: [{from: s, to: t, via: d}, {from: s, to: t, via: d}]}}",
    ],
)
@pytest.mark.parametrize(("limit", "hangs"), [(1e-4, True), (0.01, False)])
def test_a_pass_that_hangs_on_twins_says_so(run, write, system, limit, hangs):
    names = "parts: {d: {fails: 0.001}}\nelements: {a: {fails: 1e-6}, b: {fails: 1e-6}}"
    write("a.yaml", f"{names}\nsystem: {system}\nrequire: {{failure: {limit}}}\n")
    done = run("explain", "a.yaml")
    assert done.code == 0
    assert ("hangs on like trains" in done.out + done.err) == hangs
