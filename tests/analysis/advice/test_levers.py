"""Each kind of change, against a closed form or against the file with that change typed in."""

import math
import re

import pytest

import blastnet
from blastnet.analysis.advice import adviser
from tests.support.commands import near, result_of

ROW = """
parts: {detonator: {fails: %s}, cord: {fails: %s}}
system: {pattern: {rows: 1, holes_per_row: 11, along: cord, across: cord, in_hole: detonator}}
require: {%s}
"""
SHOT = """
parameters: {in_hole: 20 ms, scatter: 2 %}
parts:
  line: {fails: 1e-4, delay: 109 ms}
  detonator: {fails: 1e-4, delay: $in_hole, scatter: $scatter}
system:
  network:
    timing: TIMING
    sources: [a]
    targets: {a: detonator, b: detonator}
    nodes: {a: {at: [0, 0]}, b: {at: [5, 0]}}
    links: [{from: a, to: b, via: line}]
"""
MINE = """
parameters: {count: 2, bore: 100 mm, leak: 1 m3/min}
parts: {screw: {fails: 0.01}, pipe: {fails: 1e-4}}
system:
  network:
    air: {pressure: 7 bar, needs: 6 bar}
    sources: [house]
    targets: [stope]
    nodes:
      house: {compressors: [{use: screw, gives: 20 m3/min, count: $count}]}
      stope: {demand: 30 m3/min, leak: $leak}
    links: [{from: house, to: stope, via: pipe, length: 500 m, diameter: $bore}]
require: {failure: 0.005}
"""


def advice_of(text, **parameters):
    return blastnet.evaluate(blastnet.loads(text, parameters=parameters)).advice


def line(advice, words):
    (found,) = [one for one in advice if re.match(words, one.change) and ", and " not in one.change]
    return found


def test_in_hole_parts_are_said_first_where_they_are_most():
    floor, best, *_ = advice_of(ROW % (1e-3, 1e-5, "failure: 1e-3"))
    assert (floor.kind, floor.name, floor.passes) == ("floor", "in-hole parts", False)
    assert floor.after == near(1 - 0.999**11)
    assert (best.change, best.passes) == ("double every in-hole detonator (if independent)", True)
    assert best.after == near(1 - (1 - 1e-6) ** 11 * (1 - 1e-5) ** 10)


def test_where_ties_are_most_it_points_to_reinforce():
    advice = advice_of(ROW % (1e-6, 1e-3, "failure: 1e-3"))
    assert advice[0].change.startswith("double every cord tie")
    assert "blastnet reinforce" in advice[-1].change


def test_advice_follows_the_worst_met_requirement():
    advice = advice_of(ROW % (1e-3, 1e-3, "failure: 0.02, expected_lost: 0.02"))
    assert {one.figure for one in advice} == {"expected_lost"}
    assert line(advice, "double every cord").after == near(sum(1 - 0.999 * (1 - 1e-6) ** k for k in range(11)))


def test_a_check_that_passes_tries_nothing(monkeypatch):
    monkeypatch.setattr(adviser, "with_advice", None)
    assert advice_of(ROW % (1e-3, 1e-3, "failure: 0.5")) is None


def test_a_part_is_doubled_at_the_beta_that_the_file_states():
    text = """
    parts: {detonator: {fails: 0.01}, pair: {parallel: [{use: detonator, count: 2, common: {beta: 0.1}}]}}
    system: {series: [detonator, pair]}
    require: {failure: 0.003}
    """
    doubled, pair = line(advice_of(text), "double every detonator"), 1 - 0.999 * (1 - 0.009**2)
    assert doubled.change.endswith("(at beta 0.1)")
    assert doubled.after == near(1 - (1 - pair) ** 2)


def test_a_third_copy_does_not_escape_the_common_cause():
    text = "parts: {d: {fails: 0.2}}\nsystem: {parallel: [{use: d, count: 2, common: {beta: 0.1}}]}\n"
    assert line(advice_of(text + "require: {failure: 0.03}"), "add one more d").after == near(1 - 0.98 * (1 - 0.18**3))


def test_a_part_is_changed_apart_from_others_with_the_same_figure():
    text = """
    parts: {a: {fails: 0.1}, b: {fails: 0.1}}
    system: {parallel: [a, b, {fails: 0.1}]}
    require: {failure: 6e-4}
    """
    advice = blastnet.explain(blastnet.loads(text)).result.advice
    assert line(advice, "halve the failure of a").after == near(5e-4)


def test_a_group_changes_as_one():
    text = """
    elements: {a: {fails: 0.1}, b: {fails: 0.1}}
    groups: {pumps: {of: [a, b], common: {beta: 0.5}}}
    system: {parallel: [a, b]}
    require: {failure: 0.04}
    """
    advice = advice_of(text)
    assert line(advice, "halve the failure of pumps").after == near(1 - 0.975 * (1 - 0.025**2))
    assert line(advice, "halve the common cause of pumps").after == near(1 - 0.975 * (1 - 0.075**2))


def test_unavailability_is_offered_a_quicker_repair():
    text = """
    mission: 8 h
    parts: {fan: {mttf: 990 h, repair: 3 h}}
    system: {use: fan, repair: 10 h}
    require: {availability: 0.994}
    """
    quicker = line(advice_of(text), "halve the repair time of fan")
    assert (quicker.figure, quicker.before, quicker.after) == ("unavailability", near(0.01), near(5 / 995))


def test_a_hazard_is_offered_more_inspections():
    text = """
    parameters: {every: 30 day}
    hazards:
      conditions: {gas: {onset: 2 /year, lasts: 3 h}, relay: {onset: 0.1 /year, inspected_every: $every}}
      situations: {ignition: [gas, relay]}
    require: {hazard: 5e-3}
    """
    typed = blastnet.evaluate(blastnet.loads(text, parameters={"every": "15 day"}))
    oftener = line(advice_of(text), "inspect for relay twice as often")
    assert (oftener.after, oftener.passes) == (near(typed.hazards.probability), typed.verdict == "pass")


def test_a_line_that_is_cut_is_offered_a_longer_in_hole_delay():
    text = SHOT.replace("TIMING", "{cut_off: {reach: 2 m}}") + "require: {failure: 0.01}"
    best = line(advice_of(text, scatter="0 %"), "make every in-hole delay")
    assert (best.change, best.passes) == ("make every in-hole delay 90 ms longer", True)
    assert best.after_bounds[0] <= 1 - (1 - 1e-4) ** 3 + 1e-15 and best.after == near(1 - (1 - 1e-4) ** 3, 0.03)


def test_the_firing_order_is_offered_less_scatter():
    text = SHOT.replace("TIMING", "{neighbours: 6 m}") + "require: {out_of_sequence: 0.01}"
    (best,) = advice_of(text, in_hole="1000 ms", scatter="6 %")
    assert (best.change, best.after) == ("halve the scatter of detonator", near(math.erfc(109 / 30 / 2) / 2, 1e-6))


@pytest.mark.parametrize(
    ("given", "words", "typed"),
    [
        ({}, "add one more compressor like screw at house", {"count": 3}),
        ({"count": 3, "bore": "65 mm"}, "widen house->stope to 100 mm", {"count": 3}),
        ({"count": 3, "leak": "14 m3/min"}, "halve every leak", {"count": 3, "leak": "7 m3/min"}),
    ],
)
def test_a_lever_of_an_air_network(given, words, typed):
    found = line(advice_of(MINE, **given), words)
    truth = blastnet.evaluate(blastnet.loads(MINE, parameters=typed), tolerance=0).system.failure
    assert found.passes and found.after_bounds[0] * (1 - 1e-9) <= truth <= found.after_bounds[1] * (1 + 1e-9)


def test_a_second_pipe_between_valves_is_a_link_of_its_own():
    text = """
    system:
      network: {isolation: valves, sources: [s], targets: [t], links: [{between: [s, t], via: {fails: 0.1}%s}]}
    require: {failure: 0.05}
    """
    assert line(advice_of(text % ", valves: both"), "lay a second pipe").after == near(0.01)
    assert not [one for one in advice_of(text % "") if re.match("lay|double", one.change)]


@pytest.mark.parametrize(("other", "noted"), [(1e-3, True), (0.5, False)])
def test_the_note_on_leaks_needs_them_to_be_the_main_cause(other, noted):
    leak = "{leak: {flow: 100 W, supply: 0.9 MPa, consumer: 0.5 MPa, volume: 100 m3}}"
    result = result_of(f"mission: 8 h\nsystem: {{series: [{leak}, {{fails: {other}}}]}}")
    assert [note.code for note in result.notes] == ["leak-index"] * noted


def test_changes_that_pass_only_together_are_given_together():
    best = next(one for one in advice_of(ROW % (1e-3, 1e-3, "failure: 1e-3")) if one.kind != "floor")
    assert (best.kind, best.passes, best.after) == ("several", True, near(1 - (1 - 1e-6) ** 21))


def test_a_spare_takes_the_beta_that_one_copy_leaves_unused():
    text = """
    parameters: {n: 1}
    parts: {detonator: {fails: 0.001}}
    system: {parallel: [{use: detonator, count: $n, common: {beta: 0.2}}]}
    require: {failure: 1e-4}
    """
    spare = line(advice_of(text), "add one more detonator")
    assert (spare.after, spare.passes) == (near(1 - (1 - 0.0002) * (1 - 0.0008**2)), False)
    assert spare.change.endswith("(at beta 0.2)")
    assert spare.edits == ({"op": "set", "parameter": "n", "value": 2},)


@pytest.mark.parametrize("words", ["halve every leak", "widen every 65 mm pipe"])
def test_every_leak_or_pipe_means_those_of_every_network(words):
    mine = """{network: {air: {pressure: 7 bar, needs: 6 bar, diameter: 65 mm}, sources: [s], targets: [a],
      nodes: {a: {demand: 10 m3/min, leak: 12 m3/min}},
      links: [{between: [s, a], via: {fails: 1e-5}, length: 500 m}]}}"""
    text = (
        f"elements: {{north: {mine}, south: {mine}}}\nsystem: {{parallel: [north, south]}}\nrequire: {{failure: 1e-4}}"
    )
    assert line(advice_of(text), words).after == near(1e-10, 1e-3)


def test_a_change_that_adds_a_route_is_judged_on_routes_too():
    text = """
    system: {network: {isolation: valves, sources: [s], targets: [t],
      links: [{between: [s, t], via: {fails: 0.1}, valves: both}]}}
    require: {failure: 0.05, routes: 2}
    """
    assert line(advice_of(text), "lay a second pipe").passes


def test_a_delay_from_a_hole_list_is_lengthened_hole_by_hole(write):
    write("holes.csv", "hole,x,y,from,surface,down\nA,0,0,,0,20\nB,5,0,A,109,30\n")
    holes = "{file: holes.csv, tie: {fails: 1e-4}, in_hole: {fails: 1e-4}, delays: {tie: surface, in_hole: down}}"
    text = f"system: {{network: {{timing: {{cut_off: {{reach: 2 m}}}}, holes: {holes}}}}}\nrequire: {{failure: 0.01}}"
    model = blastnet.load(write("a.yaml", text))
    best = line(blastnet.evaluate(model).advice, "make every in-hole delay 90 ms longer")
    assert blastnet.evaluate(blastnet.edit(model, best.edits), ["timing"]).timing.times_ms == {"A": 110, "B": 229}


def test_the_lines_that_were_tried_stay_when_reading_the_file_uses_up_the_effort(monkeypatch):
    """There is effort for the floor and one reading, and not for a second."""
    monkeypatch.setattr("blastnet.loading.design._WORK_A_READING", 0.9e8)
    advice = advice_of(ROW % (1e-3, 1e-5, "failure: 1e-3"))
    assert [line.kind for line in advice] == ["floor", "part"]
