"""What a person reads: fitted to the terminal, honest about its bounds, and ending with what to do."""

import re
from collections import Counter

import pytest
from hypothesis import given
from hypothesis import strategies as st

from blastnet.analysis.requirements import judgements
from blastnet.analysis.result import Chance, Result
from blastnet.model.model import Model, Requirement
from blastnet.model.problems import Problem
from blastnet.reporting.content.result import judged_value, margin_words
from blastnet.reporting.format.fitting import display_width, fitted_to, wrapped
from blastnet.reporting.format.sections import Section, Table, as_text
from blastnet.reporting.writers.ci import FORMATS
from blastnet.reporting.writers.text import problem_lines, result_text
from tests.support.commands import ROOT


@pytest.mark.parametrize(
    "words",
    [
        "check mine-air.yaml --with targets,importance,cuts,availability --set mission=80h",
        "check gas-ignition.yaml cofferdam.yaml --with chain,life",
        "explain duplicated-round.yaml",
        "explain leaking-mine.yaml",
        "improve compressor-house.yaml",
        "diff cofferdam.yaml store-site.yaml",
    ],
)
def test_at_80_columns_every_word_and_number_is_whole(run, monkeypatch, words):
    monkeypatch.chdir(ROOT / "networks")
    monkeypatch.delenv("COLUMNS", raising=False)
    whole = run(*words.split()).out
    monkeypatch.setenv("COLUMNS", "80")
    fitted = run(*words.split()).out
    assert max(map(len, fitted.splitlines())) <= 80
    assert Counter(fitted.split()) == Counter(whole.split())


def test_a_figure_keeps_its_unit_and_its_parts():
    line = "it is 1 - 1e-20 or 1 in 3,154 after 25 ms at 5.5 bar, 32 % of it"
    for columns in range(12, 60):
        lines = wrapped(line, columns)
        assert all(any(one in piece for piece in lines) for one in ("1 - 1e-20", "1 in 3,154", "25 ms", "32 %"))


def test_a_table_that_cannot_fit_becomes_sentences():
    with fitted_to(40):
        lines = list(as_text(Section("", [Table([["0.123456789012"] * 4], ["a", "b", "c", "d"])])))
    assert max(map(len, lines)) <= 40 and "d 0.123456789012" in " ".join(map(str.strip, lines))


def test_a_problem_keeps_its_place_its_mend_and_its_pointer(run, write, monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    members = ", ".join(["{fails: 0.00123}"] * 5)
    write(
        "a.yaml", f"{{name: 北坡北坡北坡, system: {{series: [{members}, {{rate: 0.001}}, {members}]}}, mission: 1 h}}"
    )
    _, fault, mend, excerpt, pointer = lines = run("check", "a.yaml").out.splitlines()
    assert max(map(display_width, lines)) <= 80
    assert re.match(r"a\.yaml:1:\d+: error: ", fault) and mend.split()[0] == "write"
    assert excerpt[pointer.index("^") : len(pointer)] == "0.001"
    assert set(re.findall(r"0\.\d+", excerpt)) == {"0.00123", "0.001"}


def test_what_to_do_comes_last(run, write):
    write("a.yaml", "parts: {p: {fails: 0.1}, unused: {fails: 0.1}}\nsystem: p\nrequire: {failure: 0.05}")
    out = run("check", "a.yaml").out
    assert out.index("[unused-name]") < out.index("What to change")


@pytest.mark.parametrize("code", ["always-fails", "short-of-air", "cut-as-planned"])
def test_a_network_that_fails_with_everything_working_says_that_first(code):
    notes = Problem("note", "shedding", "later"), Problem("note", code, "first")
    lines = result_text(Result("a", None, "fail", system=Chance(0, 1, (1, 1), (0, 0), "exact"), notes=notes))
    assert [lines.splitlines()[place] for place in (1, -1)] == [str(notes[1]), str(notes[0])]


@pytest.mark.parametrize("system", [None, Chance(0.5, 0.5, (0, 1), (0, 1), "bounded", "time-limit")])
def test_a_result_that_says_nothing_is_not_headed_pass(system):
    result = Result("a", None, "pass", (Problem("warning", "limit-reached", "stopped"),), system)
    for text in (result_text(result), FORMATS["github"]([result]), FORMATS["markdown"]([result])):
        assert "NO ANSWER" in text and "pass" not in text.lower()


def test_a_margin_is_from_the_unfavourable_end_and_a_range_is_shown_as_one():
    result = Result(None, None, "pass", system=Chance(0.9995, 5e-4, (2e-4, 8e-4), (0.9992, 0.9998), "bounded", None))
    (judged,) = judgements(Model(requirements=(Requirement("reliability", 0.999, 1e-3),)), result)
    assert margin_words(judged) == "failure is 80 % of what is allowed, at worst"
    low, high = map(float, judged_value(judged).split(" to "))
    assert 0.99919 <= low <= 0.9992 and 0.9998 <= high <= 0.99981


@given(st.text("ab 0.5%,北\t\x1b:", max_size=300), st.integers(1, 320), st.integers(0, 30), st.integers(40, 120))
def test_any_excerpt_fits_and_its_pointer_stands_under_it(line, column, width, columns):
    with fitted_to(columns):
        _, excerpt, *pointer = problem_lines(Problem("error", "x", "m", "f", 1, column, line, width))
    assert all(display_width(one) <= columns for one in (excerpt, *pointer))
    if pointer and line[column - 1 : column] in ("a", "b", "5"):
        under = next(n for n in range(len(excerpt)) if display_width(excerpt[:n]) == pointer[0].index("^"))
        assert excerpt[under] == line[column - 1]
