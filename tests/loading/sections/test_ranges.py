import pytest
from hypothesis import given
from hypothesis import strategies as st

import blastnet
from blastnet.loading.sections.ranges import Run, run_of_names
from blastnet.loading.text.values import BadValue
from tests.support.commands import failure_of, near, problems_of


def network(keys):
    return f"parts: {{p: {{fails: 0.1}}, q: {{fails: 0.2}}}}\nsystem: {{network: {{sources: [s], {keys}}}}}"


def names(text):
    run = run_of_names(text)
    return [run.name(number) for number in run.numbers]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("h9..h11", "h9 h10 h11"),
        ("h10..h08", "h10 h09 h08"),
        ("h098 .. h100", "h098 h099 h100"),
        ("r1h5..r3h5", "r1h5 r2h5 r3h5"),
        ("7..7", "7"),
        ("1.1..1.2", "1.1 1.2"),
        ("Скв-1a..Скв-2a", "Скв-1a Скв-2a"),
    ],
)
def test_a_range(text, expected):
    assert names(text) == expected.split()


@pytest.mark.parametrize(
    "text", ["h1", "h1..20", "a..c", "a..a", "a1..b1", "r1h1..r2h2", "h001..h20", "h1..h2..h3", ".."]
)
def test_what_is_no_range(text):
    with pytest.raises(BadValue):
        run_of_names(text)


@given(st.text("h01.- ٣", max_size=9))
def test_any_range_starts_and_ends_as_typed(text):
    try:
        found = names(text) if run_of_names(text).size < 2000 else None
    except BadValue:
        return
    assert found is None or [found[0], found[-1]] == [end.strip() for end in text.split("..")]


def test_a_list_in_to_is_a_link_to_each():
    text = network("targets: all, in_hole: q, links: [{from: s, to: [{range: h1..h3}, h9], via: p}]")
    assert list(blastnet.loads(text).system.targets) == ["h1", "h2", "h3", "h9"]
    assert failure_of(text) == near(1 - (0.9 * 0.8) ** 4)


def test_in_hole_is_for_targets_with_no_item_of_their_own():
    links = "in_hole: q, links: [{from: s, to: [a1, a2], via: {fails: 0}}]"
    for targets in ("{a1: p, a2: null}", "[{range: a1..a1, via: p}, a2]"):
        assert failure_of(network(f"targets: {targets}, {links}")) == near(1 - 0.9 * 0.8)


def test_a_sample_on_a_range_is_one_sample():
    targets = "[{range: h1..h3, via: {tested: {size: 50, failed: 1, confidence: 0.9}}}]"
    model = blastnet.loads(network(f"targets: {targets}, links: [{{chain: [s, {{range: h1..h3}}], via: p}}]"))
    assert len({id(item) for item in model.system.targets.values()}) == 1


def test_a_bare_range_is_one_name():
    text = network("targets: [h1..h3], links: [{from: s, to: h1..h3, via: p}]")
    assert list(blastnet.loads(text).system.targets) == ["h1..h3"]


def test_without_leaves_the_other_links_their_names():
    links = "[{from: s, to: t, via: p}, {from: s, to: t, via: q}]"
    text = network(f"targets: [t], links: {links}, without: [s->t]")
    assert [link.name for link in blastnet.loads(text).system.links] == ["s->t#2"]
    assert failure_of(text) == near(0.2)


def test_a_table_can_stand_among_the_links(write):
    write("ties.csv", "from,to,via\ns,t,p\n")
    path = write("a.yaml", network("targets: [t], links: [ties.csv, {from: s, to: t, via: q}]"))
    assert blastnet.evaluate(blastnet.load(path)).system.failure == near(0.02)


@pytest.mark.parametrize("ranges", ["{range: h1..h" + "9" * 40 + "}", "{range: h1..h900000}, " * 50])
def test_ranges_past_the_limit_are_refused_before_they_grow(ranges, monkeypatch):
    made, name = [], Run.name
    monkeypatch.setattr(Run, "name", lambda run, number: made.append(number) or name(run, number))
    (problem,) = problems_of(network(f"targets: all, links: [{{from: s, to: [{ranges}], via: p}}]"))
    assert (problem.code, problem.line) == ("too-large", 2)
    assert len(made) < 10
