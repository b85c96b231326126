"""What `explain` says beyond the figure."""

import re
from dataclasses import replace

import pytest
from hypothesis import given, settings

import blastnet
from blastnet.analysis.explain.explanation import explain
from blastnet.analysis.settings import Settings
from blastnet.reporting.content.explanation import explanation_sections
from blastnet.reporting.format.sections import Table
from tests.support import models
from tests.support.commands import near

BACK_UP = """
parameters: {in_hole: 100 ms}
parts:
  connector: {fails: 0.02, delay: 25 ms}
  back-up: {fails: 0.01, delay: 176 ms}
  detonator: {fails: 1e-3, delay: $in_hole}
  pair: {parallel: [{use: detonator, count: 2}]}
system:
  network:
    timing: {cut_off: {reach: 1 m}}
    sources: [a]
    targets: {a: detonator, b: pair}
    nodes: {a: {at: [0, 0]}, b: {at: [5, 0]}, round: {at: [2, 4]}}
    links:
      - {from: a, to: b, via: connector}
      - {from: a, to: round, via: back-up}
      - {from: round, to: b, via: {fails: 0, delay: 0 ms}}
"""
MINE = """
mission: 8 h
parameters: {demand: 30 m3/min}
parts: {screw: {mttf: 990 h, repair: 10 h}, pipe: {mttf: 9990 h, repair: 10 h}}
system:
  network:
    air: {pressure: 7 bar, needs: 6 bar, diameter: 150 mm}
    sources: [house]
    targets: [stope, shop]
    nodes:
      house: {compressors: [{use: screw, gives: 32 m3/min, count: 2}], leak: 1 m3/min}
      stope: {demand: $demand}
      shop: {demand: 9 m3/min, shed: 1}
    links:
      - {from: house, to: stope, via: pipe, length: 300 m, name: main}
      - {from: house, to: stope, via: {fails: 0}, length: 300 m, diameter: 25 mm, name: hose}
      - {from: house, to: shop, via: pipe, length: 300 m, name: branch}
"""


def explained(text, options=None, **parameters):
    return explain(blastnet.loads(text, parameters=parameters), options or Settings())


def words_of(found):
    parts = (part for section in explanation_sections(found, 6) for part in (section.title, *section.parts))
    return "\n".join("\n".join(map(" ".join, part.rows)) if isinstance(part, Table) else part for part in parts)


PAIR = "parts: {d: {fails: 0.01}, e: {fails: 0.02}}\nrequire: {failure: 0.002}\n"


def pair(beta):
    return 1 - (1 - 0.01 * beta) * (1 - (0.01 * (1 - beta)) ** 2)


def trains(beta):
    together, alone = ((1 - 0.01 * share) * (1 - 0.02 * share) for share in (beta, 1 - beta))
    return 1 - together * (1 - (1 - alone) ** 2)


@pytest.mark.parametrize(
    ("system", "failure"),
    [
        ("system: {parallel: [{use: d, count: 2}]}", pair),
        ("system: {parallel: [{fails: 0.01}, {fails: 0.01}]}", pair),
        ("elements: {x: {fails: 0.01}, y: {fails: 0.01}}\nsystem: {parallel: [x, y]}", pair),
        ("system: {parallel: [d, d]}", pair),
        ("elements: {x: d, y: d}\nsystem: {parallel: [x, y]}", pair),
        ("system: {parallel: [{series: [d, e], count: 2}]}", trains),
    ],
)
def test_a_pass_that_hangs_on_independence_gives_the_beta_that_fails_it(system, failure):
    found = explained(PAIR + system)
    hangs = found.independence
    assert failure(hangs.passes_at) <= 0.002 < failure(hangs.beta) and hangs.beta < 1.11 * hangs.passes_at
    assert f"beta {hangs.beta:g} it would fail" in words_of(found)


def test_like_elements_that_are_a_series_share_a_cause_too():
    text = PAIR.replace("}}", "}, t: {series: [d, e]}}") + "elements: {x: t, y: t}\nsystem: {parallel: [x, y]}"
    hangs = explained(text).independence
    low, high = trains(hangs.passes_at), trains(hangs.beta)
    assert low <= 0.002 < high


@pytest.mark.parametrize(
    "text",
    [
        PAIR + "system: {parallel: [d, e]}",
        PAIR + "system: {parallel: [{use: d, count: 2, common: {beta: 0.1}}]}",
        PAIR.replace("0.002", "0.02") + "system: {parallel: [{use: d, count: 2}]}",
    ],
)
def test_other_passes_do_not(text):
    assert explained(text).independence is None


def test_a_system_that_always_fails_says_so_first():
    found = explained("system: {series: [{fails: 0.1}, {at_least: {need: 3, of: [{fails: 0.1, count: 2}]}}]}")
    assert found.always_fails and "always fails" in words_of(found).splitlines()[1]


def test_a_reliability_too_small_for_a_float_is_not_called_that():
    found = explained("system: {series: [{fails: 0.5, count: 2000}]}")
    assert (found.result.system.reliability, found.always_fails) == (0, False)


LINE = """
system:
  network:
    sources: [s]
    targets: {a: null, b: {fails: 0.3}}
    links: [{chain: [s, a, b], via: {fails: 0.01}}, {from: s, to: a, via: {fails: 0.02}, name: spare}]
"""


def test_single_points_go_by_how_much_each_loses_and_follow_an_outage():
    assert [one.name for one in explained(LINE).single_points] == ["target:b", "a->b"]
    points = explained(LINE, Settings(out=("spare",))).single_points
    assert [(one.name, one.lost) for one in points] == [("s->a", 2), ("target:b", 1), ("a->b", 1)]


def test_its_targets_and_advice_are_tables():
    found = explained(LINE)
    worst = found.table("targets")[0]
    assert (worst["name"], worst["failure_high"], worst["method"]) == ("b", near(1 - 0.9998 * 0.99 * 0.7), "exact")
    assert "after_high" in found.table("advice")[0]


def test_a_back_up_that_comes_too_late():
    found = explained(BACK_UP)
    (exposure,), (late,) = found.cut_offs.exposures[:1], found.cut_offs.late
    assert (exposure.link, exposure.hole, exposure.by_ms, exposure.back_up) == ("a->round", "a", near(76), False)
    assert (late.out, late.lost) == ("a->b", ("b",))
    assert "a fires 76 ms before it delivers" in words_of(found)
    assert {one.name for one in found.single_points} == {"a->b", "target:a"}
    assert [one.name for one in explained(BACK_UP, in_hole="500 ms").single_points] == ["target:a"]


def test_what_leaves_consumers_short_and_why():
    shortage = explained(MINE, Settings(tolerance=0)).shortage
    assert [(one.name, dict(one.lost)) for one in shortage.causes] == [
        ("house/compressor#1", {"shed": ("shop",)}),
        ("house/compressor#2", {"shed": ("shop",)}),
        ("main", {"low-pressure": ("stope",)}),
        ("branch", {"disconnected": ("shop",)}),
    ]
    assert shortage.leak_share == near(1 / 40, 1e-6)
    # The shop has air with its branch and both compressors, or with one compressor while the stope draws little.
    served = 0.999 * (0.99**2 + 2 * 0.99 * 0.01 * 0.001)
    assert (shortage.worst_off.name, shortage.worst_off.hours_a_year) == ("shop", near(8760 * (1 - served), 1e-6))


def test_a_network_that_is_short_with_everything_working_says_that_first():
    assert words_of(explained(MINE, demand="60 m3/min")).startswith("Short of air with everything working: 1 consumer")


def test_hours_without_air_need_repair_times():
    found = explained(MINE.replace(", repair: 10 h", ""))
    assert found.shortage.worst_off is None and any("`repair`" in words for words in found.left_out)
    assert found.result.verdict == "pass"


def test_a_judged_network_in_a_series_is_not_given_its_figure_by_connection():
    model = blastnet.loads(BACK_UP)
    outer = blastnet.loads("parts: {exploder: {fails: 0.1}, shot: {fails: 0}}\nsystem: {series: [exploder, shot]}")
    whole = replace(outer, parts=type(outer.parts)({**outer.parts, **model.parts, "shot": model.system}))
    steps = {step.name: step.chance for step in explain(whole, Settings()).working.steps}
    assert steps["shot"] is None and steps["exploder"].failure == 0.1


def value_of(formula, steps):
    text = re.sub(r"q\(([^()]*(?:\(\d+\))?)\)", lambda found: repr(steps[found[1]]), formula.partition(", for")[0])
    return eval(re.sub(r"([)\d]) \(", r"\1 * (", text.replace(" x ", " * ")).replace("- * (", "- (").replace("^", "**"))


def test_written_formulas_give_their_steps_figures():
    text = """
    parts:
      d: {fails: 0.1, delay: 25 ms}
      pair: {parallel: [{use: d, count: 2, common: {beta: 0.2}}]}
    system: {series: [{use: pair, count: 3}, {parallel: [d, {fails: 0.3}]}, {parallel: [{use: d, count: 3}]}]}
    """
    steps = explained(text).working.steps
    figures = {step.name: step.chance.failure for step in steps}
    assert list(figures) == ["d", "pair", "parallel in system", "parallel in system (2)", "system"]
    assert [value_of(step.formula, figures) for step in steps[1:]] == [near(q) for q in list(figures.values())[1:]]


@pytest.mark.parametrize(
    ("text", "step", "said"),
    [
        ("system: {series: [{fails: 0.1, count: 12, common: {beta: 0.2}}]}", "system", "common cause, beta 0.2"),
        ("mission: 1 h\nsystem: {standby: {of: {mttf: 9 h}, spares: 1, waiting: 0.3}}", "system", "0.3 of the rate"),
        (
            "elements: {a: {fails: 0.1}, b: {fails: 0.1}}\ngroups: {fans: {of: [a, b], common: {beta: 0.2}}}\n"
            "system: {parallel: [a, b]}",
            "system",
            "P(all failed of q(a), q(b)); summed over the states of the shared causes of fans",
        ),
    ],
)
def test_no_product_formula_is_given_where_it_is_false(text, step, said):
    working = explained(text).working
    assert said in next(one.formula for one in working.steps if one.name == step)
    assert not working.rules_of_thumb


@settings(max_examples=settings.default.max_examples // 4)
@given(models.randoms)
def test_any_model_is_explained_the_same_way_twice(random):
    document = models.document(random) | {"require": {"failure": random.choice([1e-9, 0.01, 0.3])}}
    first, second = (explain(blastnet.from_dict(document), Settings()) for _ in range(2))
    assert first.to_dict() == second.to_dict() and "#1 " not in words_of(first)
    assert all(one.after < one.before for one in first.result.advice or () if one.kind != "floor")
