"""`improve` against trying every combination."""

import itertools
import math
from unittest.mock import patch

import pytest
from hypothesis import given, settings

import blastnet
from blastnet.analysis.decide.improve.scopes import scopes
from blastnet.loading.source import Source
from tests.support.commands import near
from tests.support.models import randoms
from tests.support.oracle import Oracle

FIGURES = (0, 1e-12, 1e-6, 0.003, 0.05, 0.25, 0.5, 1)
HIDDEN = """
parameters: {kind: shock, n: 0, q: 0.1, a: 1e-5}
parts:
  shock: {parallel: [{fails: 0.05}, {fails: $q, count: $n}]}
  electronic: {fails: 1e-4}
system: {series: [$kind, {fails: $a}]}
require: {failure: 1e-3}
choices:
  kind: [{value: shock, cost: 0}, {value: electronic, cost: 1000}]
  n: [{value: 0, cost: 0}, {value: 1, cost: 10}]
  q: [{value: 0.1, cost: 0}, {value: 0.01, cost: 5}]
  a: [{value: 1e-5, cost: 0}, {value: 1e-6, cost: 1}]
"""


@pytest.fixture(autouse=True)
def gauges_for_the_smallest_menus():
    with patch("blastnet.analysis.decide.improve.cheapest._FEW_ENOUGH_TO_TRY", 0):
        yield


def priced(random, values):
    return [{"value": value, "cost": random.randint(0, 30)} for value in values]


def system_choices(random):
    choices = {name: priced(random, random.sample(FIGURES, 2)) for name in "ab"}
    choices |= {name: priced(random, random.sample([0, 1, 2], 2)) for name in "nm"}
    choices["kind"] = priced(random, random.sample(["p", "r", "plain"], 2))

    def leaf():
        return {random.choice(["fails"] * 7 + ["works"]): random.choice(["$a", "$b", random.choice(FIGURES)])}

    def block(*more):
        members = [random.choice([leaf(), leaf() | {"count": random.choice(["$n", "$m", 0])}]) for _ in range(2)]
        members = random.sample([*members, *more], 2 + len(more))
        return random.choice(
            [
                {"series": members},
                {"parallel": members},
                {"at_least": {"need": random.choice([1, 2, "$m"]), "of": members}},
                {"accumulating": {"of": members, "loss_given": sorted(random.sample(FIGURES[:-1], 2))}},
            ]
        )

    shared = ["e"] * (random.random() < 0.5)
    parts = {"p": block(), "r": block(*shared * random.randint(0, 1)), "plain": leaf()}
    links = [
        {"chain": ["s", "t"], "via": "$kind"},
        {"chain": ["s", "u"], "via": leaf()},
        {"between": ["t", "u"], "via": "e"},
    ]
    network = {"network": {"sources": ["s"], "targets": ["t", "u"], "links": links}}
    top = random.choice([network, block("$kind", *shared), {"series": ["$kind", block(*shared), leaf()]}])
    return {"parts": parts, "elements": {"e": leaf()}, "system": top, "choices": choices}


def hazard_choices(random):
    choices = {"a": priced(random, random.sample(["7 day", "30 day", "45 day", "1 year"], 2))}
    choices |= {"c": priced(random, ["1 h", "5 h"]), "d": priced(random, ["1 /year", "50 /year"])}
    choices["f"] = priced(random, random.sample([0.05, 0.5, 0.9, 1], 2))
    other = random.choice([{"probability": "$f"}, {"onset": "1 /year", "inspected_every": "30 day", "finds": "$f"}])
    conditions = {
        "a": {"onset": "0.2 /year", "inspected_every": "$a"},
        "b": random.choice([other, {"onset": "$d", "lasts": "2 h"}]),
        "c": {"onset": "$d", "lasts": "$c"},
    }
    situations = random.choice([{"s": list("abc")}, {"s": list("ab"), "t": list("ac")}])
    return {"hazards": {"conditions": conditions, "situations": situations}, "choices": choices}


def filled(data, values):
    if isinstance(data, dict):
        return {key: filled(value, values) for key, value in data.items()}
    if isinstance(data, list):
        return [filled(value, values) for value in data]
    return values[data[1:]] if isinstance(data, str) and data.startswith("$") else data


def figure_of(data):
    if "hazards" in data:
        return blastnet.evaluate(blastnet.from_dict({"hazards": data["hazards"]})).hazards.probability
    return Oracle(data, most_states=2**22).failure


@pytest.mark.parametrize(("make", "share"), [(system_choices, 5), (hazard_choices, 12)])
def test_against_every_combination(make, share):
    @settings(max_examples=settings.default.max_examples // share)
    @given(randoms)
    def holds(random):
        data, every = make(random), []
        for picks in itertools.product(*data["choices"].values()):
            values = {name: pick["value"] for name, pick in zip(data["choices"], picks, strict=True)}
            every.append((sum(pick["cost"] for pick in picks), figure_of(filled(data, values))))
        limit = min(max(random.choice(every)[1] * random.choice([1.01, 1.01, 0.5]), 1e-40), 0.4)
        data["parameters"] = {name: options[0]["value"] for name, options in data["choices"].items()}
        data["require"] = {"hazard" if "hazards" in data else "failure": limit}
        found = blastnet.improve(blastnet.from_dict(data))
        cheapest = min((cost for cost, figure in every if figure <= limit * (1 + 1e-12)), default=None)
        assert (found.cost, found.optimal, found.front_complete) == (cheapest, True, True)
        assert bool(found.nearest) == (cheapest is None)
        for budget, _ in every:
            least = min(figure for cost, figure in every if cost <= budget)
            assert min(one.risk for one in found.front if one.cost <= budget) == near(least / limit, 1e-8)

    holds()


NEW_KEYS = """
parameters: {r: 1 /km/year, l: 100 m, b: 0.1, n: 1, g: 0.1}
mission: 8 h
parts:
  pipe: {rate: $r, repair: 4 h}
  pair: {parallel: [{mttf: 900 h, repair: 9 h, count: $n, common: {beta: $b}}]}
elements: {x: {mttf: 500 h, repair: 5 h}, y: {mttf: 500 h, repair: 5 h}}
groups: {xy: {of: [x, y], common: {beta: $g}}}
system:
  network:
    isolation: valves
    sources: [s]
    targets: {t: pair, u: null}
    links:
      - {from: s, to: t, via: x, valves: both}
      - {from: s, to: u, via: y, valves: both}
      - {from: t, to: u, via: pipe, length: $l, valves: [t]}
choices:
  r: [{value: 50 /km/year, cost: 0}, {value: 0 /km/year, cost: 5}]
  l: [{value: 0 m, cost: 3}, {value: 100 m, cost: 0}]
  b: [{value: 0.5, cost: 0}, {value: 0, cost: 4}]
  n: [{value: 1, cost: 0}, {value: 2, cost: 2}]
  g: [{value: 0.5, cost: 0}, {value: 0, cost: 1}]
  mission: [{value: 8 h, cost: 0}, {value: 6 h, cost: 6}]
"""


@pytest.mark.parametrize("required", ["failure: 0.02", "availability: 0.987", "expected_lost: 0.025"])
def test_bounds_agree_with_checking_each_under_groups_and_valves(required):
    model = blastnet.loads(f"{NEW_KEYS}require: {{{required}}}")
    bounded = blastnet.improve(model)
    with patch("blastnet.analysis.decide.improve.cheapest._FEW_ENOUGH_TO_TRY", 64):
        checked = blastnet.improve(model)
    assert (bounded.cost, bounded.optimal) == (checked.cost, True) and checked.cost
    assert [one.risk for one in bounded.front] == near([one.risk for one in checked.front])


def test_a_choice_that_others_hide_is_found():
    found = blastnet.improve(blastnet.loads(HIDDEN))
    assert (found.cost, found.optimal) == (15, True)


@pytest.mark.parametrize(
    ("system", "together"),
    [
        ("{series: [$k, {fails: $c}]}", ["abk", "c"]),
        ("{series: [{use: p, count: $c}, {fails: $k}]}", ["abc", "k"]),
        ("{at_least: {need: 2, of: [{fails: 0.1, weight: $c}, {fails: $k}]}}", ["ab", "ck"]),
        ("{network: {links: [{from: s, to: $c, via: {fails: $k}}]}}", ["ab", "ck"]),
        ("{network: {links: [{via: p, length: $c}, {via: {fails: $k}}]}}", ["abc", "k"]),
        ("{standby: {of: {series: [{rate: $c}, {rate: $k}]}}}", ["ab", "ck"]),
        ("{series: [{fails: $c}, {fails: $alias}]}\nmission: $k", ["abk", "ck"]),
        ("{network: {links: $c}}", ["abck"]),
    ],
    ids=range(8),
)
def test_which_choices_can_act_together(system, together):
    text = f"parameters: {{alias: $c}}\nparts: {{p: {{series: [{{fails: $a, count: $b}}]}}}}\nsystem: {system}"
    options = {"a": ["1"], "b": ["1"], "c": ["1"], "k": ["p" if "[$k" in system else "1"]}
    found = scopes(Source.from_text(text).documents, {}, options)
    assert sorted("".join(sorted(scope)) for scope in found) == together


def test_a_risk_that_is_only_bounded_says_so():
    conditions = {"gas": {"onset": "$g", "inspected_every": "1 month"}}
    conditions |= {name: {"onset": "50 /year", "lasts": "1 h"} for name in "abc"}
    hazards = {"conditions": conditions, "situations": {name: ["gas", name] for name in "abc"}}
    choices = {"g": [{"value": f"{rate} /year", "cost": cost} for cost, rate in enumerate([0.01, 0.003, 0.001])]}
    document = {"parameters": {"g": "0.01 /year"}, "hazards": hazards, "choices": choices, "require": {"hazard": 0.002}}
    model = blastnet.from_dict(document)
    first = blastnet.improve(model).front[0]
    assert (first.risk, first.risk_bounds) == (near(4.585602790149079, 1e-5), None)
    with patch("blastnet.analysis.decide.improve.cheapest._FRONT_SECONDS", 0):
        hurried = blastnet.improve(model)
    low, high = hurried.front[0].risk_bounds
    assert low < 4.5856 < high == hurried.front[0].risk and not hurried.front_complete


def test_the_clock_chooses_nothing():
    """A machine on which each look at the clock takes 10 ms gives the same answer, if the limit is long enough."""
    model = blastnet.loads(HIDDEN)
    quick = blastnet.improve(model, time_limit=1e6).to_dict()
    with patch("time.monotonic", side_effect=(tick / 100 for tick in itertools.count())):
        assert blastnet.improve(model, time_limit=1e6).to_dict() == quick
    assert quick["front_complete"] and not math.isinf(quick["front"][0]["risk"])
