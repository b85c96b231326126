"""Fields are worded for the reader, and a user's own text is never changed."""

import html
import io
import pickle
import re

import networkx
import pytest
import yaml

import blastnet
from blastnet.analysis.vocabulary import SHOT, SUPPLY
from blastnet.model.sentences import TARGETS, Key, Quantity, Sentence, first_few
from blastnet.reporting.format.numbers import interval, three_digits
from blastnet.reporting.format.wording import for_comparison, for_page
from tests.support.commands import problems_of

LOOK_ALIKES = ["B#2", "target", "target:a", "series[1]:cord", "link:x", "1.23456789012 h"]
SHOT_FILE = """
name: bench
parts: {target rod: {fails: 0.01}, connector: {fails: 1e-4}}
system:
  network:
    sources: [s]
    targets: [a, "%s"]
    in_hole: target rod
    links: [{chain: [s, a, "%s"], via: connector}, {from: s, to: a, via: connector}, {from: a, to: z, via: connector}]
require: {failure: 0.001}
"""
AIR_FILE = """
mission: 720 h
parts: {pipe: {rate: 1e-4 /h, repair: 8 h}}
system:
  network:
    air: {pressure: 7 bar, needs: 6 bar, diameter: 50 mm}
    sources: [s]
    targets: [a, b]
    nodes: {a: {demand: 5 m3/min}, b: {demand: 2 m3/min}}
    links: [{chain: [s, a, b], via: pipe, step_length: 300 m}]
require: {failure: 0.5}
"""


@pytest.mark.parametrize("name", LOOK_ALIKES)
def test_a_report_keeps_a_name_that_looks_like_one_of_ours(name):
    page = blastnet.report(blastnet.loads(SHOT_FILE % (name, name))).html
    text = html.unescape(re.sub("</?span[^>]*>", "", page))
    for said in (f">{name}<", f"1 hole: {name}<", f">in-hole item of {name}<", ">target rod<", "it is no hole,"):
        assert said in text
    assert "s->a (2)" in text
    assert "B (2)" not in text


def test_other_libraries_are_given_plain_strings():
    model = blastnet.loads(SHOT_FILE % ("b", "b"))
    result = blastnet.evaluate(model, ["cuts", "importance", "outages"])
    written = yaml.safe_load(yaml.safe_dump([result.to_dict(), *map(result.table, result.tables)]))
    assert ["s->a", "s->a#2"] in written[0]["cuts"]
    assert "target:b" in written[0]["importance"]
    names = networkx.MultiDiGraph((*ends, {"name": name}) for *ends, name in model.graph().edges(data="name"))
    networkx.write_graphml(names, io.BytesIO())


def test_a_sentence_keeps_its_fields_between_processes():
    sentence = pickle.loads(pickle.dumps("two " + Sentence(TARGETS, " fail ", Key("target_failure"))))
    assert sentence == "two targets fail `target_failure`"
    assert for_page(sentence, SHOT) == "two holes fail the limit for the worst hole"
    assert for_page(sentence, SUPPLY) == "two consumers fail the limit for the worst consumer"


@pytest.mark.parametrize(
    ("quantity", "shown"),
    [
        (Quantity(0.25, "h"), "15 min"),
        (Quantity(2 / 3600, "h"), "2 s"),
        (Quantity(1 / 3000, "/h"), "0.000333333 /h"),
        (Quantity(0.99999999), "0.99999999"),
    ],
)
def test_a_page_rounds_a_quantity_but_keeps_every_nine(quantity, shown):
    assert for_page(Sentence(quantity), SHOT) == shown


@pytest.mark.parametrize(
    ("values", "shown"),
    [
        ([7.58423302249, 6.89475729317], ["7.58423", "6.89476"]),
        ([7.58423302249, 7.58423402249], ["7.584233", "7.584234"]),
        ([7.58423302249, 7.58423302248], ["7.58423302249", "7.58423302248"]),
        ([7.00000000001, 7], ["7.00000000001", "7"]),
        ([0.999999912346, 1.23456789012e-05], ["0.999999912346", "1.23457e-05"]),
        ([512345.678, -365.760000012], ["512345.678", "-365.76"]),
    ],
)
def test_long_numbers_are_rounded_but_a_change_still_shows(values, shown):
    texts = [Sentence("pipe 1.23456789012 at ", Quantity(value)) for value in values]
    assert for_comparison(*texts) == [f"pipe 1.23456789012 at {number}" for number in shown]


def test_a_diff_rounds_what_a_change_of_unit_leaves(run, write):
    old, new = (write(f"{psi}.yaml", AIR_FILE.replace("7 bar", f"{psi} psi")) for psi in (110, 100))
    assert re.search(r"7\.58423 bar +6\.89476 bar", run("diff", old, new).out)
    assert run("diff", old, new, "--format", "json").json["changes"][0]["before"] == "7.58423302249 bar"


def test_a_consumer_with_no_route_is_disconnected(run, write):
    text = run("explain", write("a.yaml", AIR_FILE)).out
    assert "disconnected: a, b" in text
    assert "cut off" not in text


def test_bounds_that_agree_are_one_figure():
    assert three_digits(270.169103857, (270.169103847, 270.169103867)) == "270"
    assert three_digits(275, (270, 280)) == "270 to 280"
    assert interval((1 - 4e-15, 1), (0, 4e-15)) == "1, to within 4e-15"
    assert interval((0.996, 1), (0, 0.004)) == "0.996 to 1"


def test_hours_without_air_have_three_digits(run, write):
    pipes = "links: [{chain: [s, a, b, s, c, d, a, e, b, f, c, e, d, f, s, g, e, h, g, f, h], both_ways: true"
    path = write("a.yaml", AIR_FILE.replace("links: [{chain: [s, a, b]", pipes).replace("5 m3", "12 m3"))
    text = run("explain", path, "--tolerance", "1e-5").out
    assert re.search(r"is without air for (0\.0*)?[\d.]{1,4} hours a year", text)


@pytest.mark.parametrize("command", ["check", "explain"])
def test_a_file_that_requires_nothing_is_not_judged(run, write, command):
    path = write("a.yaml", "system: {fails: 0.9}")
    done = run(command, path)
    assert (done.code, done.out.split("  ")[0]) == (0, "NOT JUDGED")
    assert run(command, path, "--format", "json").json["verdict"] == "pass"
    assert run("validate", path).out.startswith("VALID")


@pytest.mark.parametrize(
    ("names", "total", "said"),
    [("", None, ""), ("ab", None, "a, b"), ("abcde", None, "a, b and 3 more"), ("abc", 1002, "a, b and 1,000 more")],
)
def test_a_shortened_list_counts_the_rest(names, total, said):
    assert first_few(iter(names), 2, total=total) == said


def test_the_rest_of_a_pattern_is_counted_without_being_listed():
    # Below row 1, holes 1 to 9 lie before the only tie: 99 rows of 9.
    pattern = "{rows: 100, holes_per_row: 10, ties: [10], along: {fails: 0.1}, across: {fails: 0.1}}"
    (message,) = (
        found.message for found in problems_of(f"system: {{pattern: {pattern}}}") if found.severity == "error"
    )
    named = len(re.findall(r"'r\d+h\d+'", message))
    assert f" and {891 - named} more are not tied in" in message
