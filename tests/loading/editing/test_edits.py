"""`blastnet.edit`, on networks that come from tables, hole lists, layouts and catalogues."""

import itertools
import json
import pickle
from dataclasses import replace

import pytest
from hypothesis import assume, given, note

import blastnet
from blastnet.analysis.advice.sites import Sites
from blastnet.model.items import Fixed
from blastnet.model.layouts import expand
from blastnet.model.rewriting import bare
from tests.support.commands import near
from tests.support.models import network_file, randoms

SHOT = """\
# The north bench.
parts:
  cord: {fails: 0.01}  # from our own log
  tube: {fails: 0.02}
system:
  network:
    holes: {file: holes.csv, tie: cord, in_hole: tube, delays: {tie: surface, in_hole: down}}
"""
HOLES = "hole,x,y,from,surface,down\nA,0,0,,0,500\nB,5,0,A,17,500\nC,10,0,B,42,475\n"
FORMS = {
    "entries": "network: {sources: [r1h1], targets: all, "
    "links: [{from: r1h1, to: r1h2, via: p}, {from: r1h2, to: r1h3, via: p}]}",
    "chain": "network: {sources: [r1h1], targets: all, links: [{chain: [r1h1, r1h2, r1h3], via: p}]}",
    "table": "network: {sources: [r1h1], targets: all, links: links.csv}",
    "hole list": "network: {holes: {file: list.csv, tie: p}}",
    "pattern": "pattern: {rows: 1, holes_per_row: 3, along: p}",
}


def failure(model):
    return blastnet.evaluate(model, tolerance=0).system.failure


def times(model):
    return blastnet.evaluate(model, ["timing"]).timing.times_ms


def meaning(model):
    return replace(model, problems=(), notes=())


@pytest.fixture
def shot(write):
    write("holes.csv", HOLES)
    return blastnet.load(write("shot.yaml", SHOT))


@pytest.fixture(params=FORMS)
def row(request, write):
    """Three holes in a row, with ties that fail with 0.1."""
    write("links.csv", "from,to,via\nr1h1,r1h2,p\nr1h2,r1h3,p\n")
    write("list.csv", "hole,x,y,from\nr1h1,0,0,\nr1h2,4,0,r1h1\nr1h3,8,0,r1h2\n")
    return blastnet.load(write("row.yaml", f"parts: {{p: {{fails: 0.1}}}}\nsystem: {{{FORMS[request.param]}}}\n"))


@pytest.mark.parametrize(
    ("edits", "works"),
    [
        ([{"op": "set", "links": "r1h1->r1h2", "path": "via", "value": {"fails": 0.3}}], 0.7 * 0.9),
        ([{"op": "double", "links": ["r1h1->r1h2", "r1h2->r1h3"]}], 0.99**2),
        ([{"op": "double", "links": "r1h2->r1h3"}] * 2, 0.9 * 0.9999),
        ([{"op": "double", "links": "r1h2->r1h3", "common": {"beta": 1}}], 0.81),
        ([{"op": "copy", "links": "r1h2->r1h3", "value": {"via": {"fails": 0.5}}}], 0.9 * 0.95),
        ([{"op": "add_link", "value": {"from": "r1h1", "to": "r1h3", "via": "p"}}], 0.9 * 0.99),
        (
            [
                {"op": "add_link", "value": {"from": "r1h1", "to": "r1h3", "via": {"fails": 0.2}}},
                {"op": "reverse", "links": "r1h2->r1h3"},
            ],
            0.8 * 0.99,
        ),
        ([{"op": "set", "nodes": "r1h2", "path": ["via", "fails"], "value": 0.5}], 0.81 * 0.5),
        ([{"op": "set", "targets": "r1h3", "value": "p"}, {"op": "double", "targets": "r1h3"}], 0.81 * 0.99),
        (
            [
                {"op": "add_link", "value": {"from": "r1h1", "to": "r1h3", "via": "p"}},
                {"op": "double", "links": ["r1h1->r1h3", "r1h2->r1h3"]},
                {"op": "remove", "links": "r1h2->r1h3"},
            ],
            0.9 * 0.99,
        ),
    ],
)
def test_an_edit_means_the_same_however_the_links_are_written(row, edits, works):
    at_once, in_turn = blastnet.edit(row, edits), row
    for edit in edits:
        in_turn = blastnet.edit(in_turn, [edit])
    assert (failure(at_once), failure(in_turn), at_once.problems) == (near(1 - works), near(1 - works), ())
    assert blastnet.edit(at_once, at_once.undo) == row


def test_a_hole_lists_tie_is_amended_and_keeps_the_lists_delay(shot):
    edited = blastnet.edit(shot, [{"op": "set", "links": "A->B", "path": "via", "value": "tube"}])
    assert edited.text == SHOT + '    links:\n      - {amend: "A->B", via: tube}\n'
    assert (times(edited), failure(edited)) == ({"A": 500, "B": 517, "C": 534}, near(1 - 0.98**4 * 0.99))
    later = blastnet.edit(edited, [{"op": "set", "links": "A->B", "path": "delay", "value": "25 ms"}])
    assert later.text == SHOT + '    links:\n      - {amend: "A->B", via: tube, delay: 25 ms}\n'
    assert times(later) == {"A": 500, "B": 525, "C": 542}
    assert blastnet.edit(edited, edited.undo).text == SHOT


def test_a_doubled_detonator_keeps_the_lists_delay(shot):
    edited = blastnet.edit(shot, [{"op": "double", "targets": "C"}])
    assert (times(edited), failure(edited)) == (times(shot), near(1 - 0.98**2 * 0.9996 * 0.99**2))


def test_a_tie_that_is_removed_can_be_laid_again(shot):
    tie = {"from": "B", "to": "C", "via": "tube", "delay": "9 ms"}
    removed = blastnet.edit(shot, [{"op": "remove", "links": "B->C"}])
    relaid = blastnet.edit(removed, [{"op": "add_link", "value": tie}])
    again = blastnet.edit(relaid, [{"op": "remove", "links": "B->C"}])
    assert [problem.code for problem in removed.problems] == ["untied-target"]
    assert (times(relaid)["C"], again.system) == (501, removed.system)


def test_a_tie_that_is_turned_round_keeps_the_lists_delay(shot):
    lead = {"op": "add_link", "value": {"from": "A", "to": "C", "via": "cord", "delay": "1 ms"}}
    turned = blastnet.edit(shot, [lead, {"op": "remove", "links": "A->B"}, {"op": "reverse", "links": "B->C"}])
    assert times(turned) == {"A": 500, "B": 543, "C": 476}


@pytest.mark.parametrize(
    ("subject", "changed"),
    [
        ({"targets": "B"}, {"A": 500, "B": 27, "C": 534}),
        ({"links": "A->B", "path": "via"}, {"A": 500, "B": 510, "C": 527}),
    ],
)
def test_doubling_keeps_a_delay_that_overrides_the_lists(shot, subject, changed):
    overridden = blastnet.edit(shot, [{"op": "set", **subject, "value": {"use": "tube", "delay": "10 ms"}}])
    assert times(overridden) == times(blastnet.edit(overridden, [{"op": "double", **subject}])) == changed


def test_a_copy_with_another_item_keeps_the_lists_delay(shot):
    copied = blastnet.edit(shot, [{"op": "copy", "links": "A->B", "value": {"via": "tube"}}])
    assert (times(copied), failure(copied)) == (times(shot), near(1 - 0.98**3 * 0.99 * (1 - 0.0002)))


def test_a_name_under_without_never_comes_to_mean_another_link():
    links = "[{chain: [s, a, b], via: {fails: 0.1}}, {from: s, to: a, via: {fails: 0.2}}]"
    model = blastnet.loads(f"system: {{network: {{sources: [s], targets: [a], links: {links}}}}}")
    for name in ("s->a", "a->b"):
        model = blastnet.edit(model, [{"op": "remove", "links": name}])
    assert failure(model) == near(0.2)


def test_copies_of_a_layouts_link_and_the_link_itself_are_removed_in_any_order(row):
    copied = blastnet.edit(
        row, [{"op": "copy", "links": "r1h1->r1h2", "value": {"via": {"fails": q}}} for q in (0.2, 0.3)]
    )
    figures = {"r1h1->r1h2": 0.1, "r1h1->r1h2#2": 0.2, "r1h1->r1h2#3": 0.3}
    for *removed, left in itertools.permutations(figures):
        edited = blastnet.edit(copied, [{"op": "remove", "links": name} for name in removed])
        assert failure(edited) == near(1 - 0.9 * (1 - figures[left]))


def test_a_part_that_is_copied_still_follows_its_parameter(write):
    write("parts.yaml", "parameters: {q: 0.1}\nparts: {det: {fails: $q}}")
    for own in ("", "parameters: {q: 0.3}\n"):
        model = blastnet.load(write("a.yaml", f"include: parts.yaml\n{own}system: det\nallow: [unused-name]"))
        for value in (0.01, 0.2):
            model = blastnet.edit(model, [{"op": "set", "parameter": "q", "value": value}])
        assert failure(model) == near(0.2)


def test_a_catalogues_table_sees_the_catalogues_parameters(write):
    write("ties.csv", "from,to,fails\ns,t,$q\n")
    write("parts.yaml", "parameters: {q: 0.2}\nparts: {line: {network: {sources: [s], targets: [t], links: ties.csv}}}")
    alone = blastnet.load(write("a.yaml", "include: parts.yaml\nsystem: line"))
    assert failure(blastnet.edit(alone, [{"op": "double", "links": "s->t"}])) == near(0.04)
    assert failure(blastnet.edit(alone, [{"op": "set", "parameter": "q", "value": 0.3}])) == near(0.3)
    both = blastnet.load(
        write("b.yaml", "include: parts.yaml\nparameters: {q: 0.5}\nsystem: {series: [line, {fails: $q}]}")
    )
    assert failure(both) == near(0.6)
    with pytest.raises(blastnet.InputError, match="rename one of the two parameters"):
        blastnet.edit(both, [{"op": "double", "links": "s->t"}])


def test_advice_under_other_values_gives_edits_for_the_file_as_it_is_saved():
    text = "parameters: {q: 0.1}\nparts: {p: {fails: $q}}\nsystem: {series: [p]}\nrequire: {failure: 0.05}"
    best = blastnet.evaluate(blastnet.loads(text, parameters={"q": 0.2})).advice[0]
    assert failure(blastnet.edit(blastnet.loads(text), best.edits)) == near(0.04)


def test_removing_a_link_renames_no_other():
    links = "[{from: s, to: t, via: {fails: 0.1}}, {from: s, to: t, via: {fails: 0.2}}]"
    model = blastnet.loads(f"system: {{network: {{sources: [s], targets: [t], links: {links}}}}}")
    assert [link.name for link in blastnet.edit(model, [{"op": "remove", "links": "s->t"}]).system.links] == ["s->t#2"]


def test_a_catalogue_is_left_alone_and_its_part_is_copied(write):
    write("shared/ties.csv", "from,to,fails\ns,t,0.5\n")
    parts = "{cord: {fails: $q}, line: {network: {sources: [s], targets: [t], links: ties.csv}}}"
    catalogue = write("shared/parts.yaml", f"parameters: {{q: 0.1}}\nparts: {parts}\n")
    path = write(
        "a.yaml", "include: shared/parts.yaml\nparameters: {q: 0.2}\nsystem: {series: [cord, line, {fails: $q}]}\n"
    )
    before = catalogue.read_text()
    edited = blastnet.edit(path, [{"op": "double", "path": ["parts", "cord"]}, {"op": "double", "links": "s->t"}])
    assert (failure(edited), edited.problems, catalogue.read_text()) == (near(1 - 0.99 * 0.75 * 0.8), (), before)
    as_set = blastnet.load(path, parameters={"q": 0.3})
    assert failure(blastnet.load(write("b.yaml", as_set.text))) == near(1 - 0.7 * 0.5 * 0.7)


def test_a_value_that_is_set_is_written_in_and_changes_no_alias():
    text = "parameters: {q: &figure 0.01}\nsystem: {series: [{fails: $q}, {fails: *figure}]}\n"
    by_edit = blastnet.edit(blastnet.loads(text), [{"op": "set", "parameter": "q", "value": 0.5}])
    as_set = blastnet.loads(text, parameters={"q": 0.5})
    assert by_edit.text == as_set.text == "parameters: {q: 0.5}\nsystem: {series: [{fails: $q}, {fails: 0.01}]}\n"
    assert by_edit == as_set


def test_the_choices_of_improve_are_edits():
    model = blastnet.loads("""
    parameters: {n: 1}
    choices: {n: [{value: 1, cost: 0}, {value: 2, cost: 10}]}
    system: {parallel: [{fails: 0.1, count: $n}]}
    require: {failure: 0.02}
    """)
    assert failure(blastnet.edit(model, blastnet.improve(model).edits)) == near(0.01)


def test_a_programs_data_gets_a_text_and_a_copy_has_none():
    model = blastnet.from_dict({"parts": {"10": {"fails": 0.5}}, "system": {"series": ["10"]}})
    edited = pickle.loads(pickle.dumps(blastnet.edit(model, [{"op": "double", "path": ["system", "series", 0]}])))
    assert failure(blastnet.loads(edited.text)) == 0.25
    with pytest.raises(blastnet.InputError, match="not read from a file"):
        blastnet.edit(replace(model, system=Fixed(0.1, 0.9)), [])


@pytest.mark.parametrize(
    ("edit", "code", "words"),
    [
        ("double", "bad-edit", "a mapping with an `op`"),
        ({"op": "duble"}, "bad-edit", "did you mean 'double'"),
        ({"op": "set", "path": "name"}, "bad-edit", "needs `value`"),
        ({"op": "set", "value": 1}, "bad-edit", "does not say where"),
        ({"op": "set", "links": "A->B", "value": 1}, "bad-edit", "which key"),
        ({"op": "set", "link": "A->B", "value": 1}, "bad-edit", "did you mean 'links'"),
        ({"op": "double", "links": "A->B", "targets": "A"}, "bad-edit", "only one of"),
        ({"op": "remove", "path": ["parts", "cords"]}, "bad-edit", "no such place"),
        ({"op": "remove", "path": [{}]}, "bad-edit", "`path` is a name"),
        ({"op": "double", "nodes": "A"}, "bad-edit", "no item to double"),
        ({"op": "double", "links": "A->B", "network": "cord"}, "bad-edit", "no network at 'cord'"),
        ({"op": "double", "links": "B->A"}, "unknown-name", "did you mean 'A->B'"),
        ({"op": "set", "links": "A->B", "path": "name", "value": "x"}, "bad-edit", "keeps its ends and its name"),
        ({"op": "remove", "targets": "B"}, "bad-edit", "not removed by name"),
        ({"op": "remove", "links": "A->B", "path": "delay"}, "bad-edit", "of its own to remove"),
        ({"op": "remove", "targets": "B", "path": "delay"}, "bad-edit", "of its own to remove"),
        ({"op": "double", "targets": "D"}, "unknown-name", "no target"),
        ({"op": "set", "parameter": "q", "value": 1}, "unknown-parameter", "no parameter"),
        ({"op": "set", "path": ["parts", "cord", "fails"], "value": 2}, "out-of-range", "from 0 to 1"),
        ({"op": "set", "path": [], "value": [1]}, "bad-edit", "top level"),
    ],
)
def test_an_edit_that_cannot_be_made_is_refused(shot, edit, code, words):
    with pytest.raises(blastnet.InputError) as refused:
        blastnet.edit(shot, [edit])
    assert refused.value.problems[0].code == code and words in refused.value.problems[0].message


@given(randoms)
def test_a_change_to_some_links_leaves_the_others_and_its_undo_gives_the_same_model(tmp_path, random):
    file = network_file(random, "network")
    note("\n".join([file.text, *(f"{name}:\n{text}" for name, text in file.side_files.items())]))
    model = blastnet.load(file.write(tmp_path))
    for _ in range(3):
        layout = Sites(model.origin).layouts[0]
        before = {link.name: link for link in expand(layout.layout).links}
        assume(before)
        names = random.sample(list(before), random.randint(1, min(3, len(before))))
        edit = random.choice(
            [{"op": "remove"}, {"op": "set", "path": "via", "value": {"fails": 0.123}}, {"op": "copy"}]
        )
        edits = json.loads(json.dumps([edit | layout.subject("links", names)]))
        note(edits)
        try:
            edited = blastnet.edit(model, edits)
        except blastnet.InputError as error:
            # A node may lose its last link, or a pipe the length that was inside its item.
            assert {problem.code for problem in error.problems if problem.severity == "error"} <= {
                "remove": {
                    "bad-edit",
                    "unknown-name",
                    "bad-value",
                    "out-of-range",
                    "misplaced-modifier",
                    "untied-target",
                },
                "set": {"missing-length", "untied-target"},
            }[edit["op"]]
            return
        after = {link.name: link for link in expand(Sites(edited.origin).layouts[0].layout).links}
        others = [name for name in before if name not in names]
        assert [ends_and_item(after[name]) for name in others] == [ends_and_item(before[name]) for name in others]
        if edit["op"] == "set":
            assert list(after) == list(before) and all("0.123" in repr(after[name].via) for name in names)
        elif edit["op"] == "copy":
            copies = [ends_and_item(link) for name, link in after.items() if name not in before]
            assert copies == [ends_and_item(before[name]) for name in names]
        else:
            assert list(after) == others
        assert meaning(model.origin.tried(edits)) == meaning(edited)
        assert meaning(blastnet.edit(edited, json.loads(json.dumps(edited.undo)))) == meaning(model)
        model = edited


def ends_and_item(link):
    return link.tail, link.head, link.both_ways, bare(link.via or Fixed(0.0, 1.0))
