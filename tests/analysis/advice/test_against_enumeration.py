"""Each line of advice is carried out from its words, on plain data, and its figure is held against enumeration."""

import copy
import re
from unittest.mock import patch

from hypothesis import assume, given, settings

import blastnet
from blastnet.analysis.explain.explanation import explain
from blastnet.analysis.settings import Settings
from tests.support import models
from tests.support.commands import near
from tests.support.oracle import Oracle, TooLarge

LEAVES = ("detonator", "cord", "relay", "tube")
FIGURES = (1e-9, 0.003, 0.02, 0.2, 0.2)


def shot(random):
    parts = {name: {"fails": random.choice(FIGURES)} for name in (*LEAVES, "spare")}
    parts["pair"] = {"parallel": [{"use": "spare", "count": 2}]}
    parts["line"] = {"series": random.sample(LEAVES, 2)}
    network = models.network(random, lambda: random.choice([*LEAVES, *LEAVES, "pair", "line", "exploder"]), 4, (2, 4))
    network["targets"] = {name: random.choice([None, "detonator", "detonator", "pair"]) for name in network["targets"]}
    system = {"network": network}
    if random.random() < 0.3:
        system = {"series": ["exploder", random.choice(LEAVES), system]}
    return {"name": "a bench", "parts": parts, "elements": {"exploder": {"fails": 0.02}}, "system": system}


def network_of(document):
    return document["system"].get("network") or document["system"]["series"][-1]["network"]


def slots(network, role):
    """Each as a mapping and its key."""
    return {
        "tie": [(link, "via") for link in network["links"] if "via" in link],
        "junction": [(node, "via") for node in network["nodes"].values()],
        "in-hole": [(network["targets"], name) for name, item in network["targets"].items() if item],
    }[role]


def twice(item):
    return {"parallel": [item, item]}


def carry_out(words, document, original):
    network, parts = network_of(document), document["parts"]
    words = words.removesuffix(" that has no spare")
    if found := re.fullmatch(r"double every (?:(\w+) )?(tie|junction)|double every (in-hole) (\w+)", words):
        name, role = (found[1], found[2]) if found[2] else (found[4], found[3])
        for (holder, key), (old, _) in zip(slots(network, role), slots(network_of(original), role), strict=True):
            if name in (None, "item", old[key]):
                holder[key] = twice(holder[key])
    elif found := re.fullmatch(r"double every (\w+)(?: in (\w+))?", words):
        members = (parts[found[2]] if found[2] else document["system"])["series"]
        members[members.index(found[1])] = twice(found[1])
    elif re.fullmatch(r"add one more \w+ to pair", words):
        parts["pair"]["parallel"][0]["count"] += 1
    elif found := re.fullmatch(r"halve the failure of (\w+)|cut the failure of (\w+) to a tenth", words):
        leaf = (parts | document["elements"])[found[1] or found[2]]
        for one in leaf.get("parallel", [leaf])[:1]:
            one["fails"] /= 2 if found[1] else 10
    elif found := re.fullmatch(r"double the tie (\w+)", words):
        (link,) = [link for link in network["links"] if link["name"] == found[1]]
        link["via"] = twice(link["via"])
    elif found := re.fullmatch(r"double the part at (\w+)", words):
        network["nodes"][found[1]]["via"] = twice(network["nodes"][found[1]]["via"])
    elif found := re.fullmatch(r"double the in-hole item of (\w+)", words):
        network["targets"][found[1]] = twice(network["targets"][found[1]])
    else:
        assert words == "double exploder"
        document["elements"]["exploder"] = twice(document["elements"]["exploder"])


def changed(document, advice):
    new = copy.deepcopy(document)
    if advice.kind == "floor":
        network = network_of(new)
        network["links"] += [{"from": a, "to": b} for a in network["sources"] for b in network["targets"] if a != b]
    else:
        for words in re.sub(r" \(if independent(\)|.*fails again\))", "", advice.change).split(", and "):
            carry_out(words, new, document)
    return new


def figure_of(document, figure):
    """Every target needs what stands in series with its network."""
    oracle = Oracle(document)
    if figure == "failure":
        return oracle.failure
    each = []
    for name, own in network_of(document)["targets"].items():
        alone = copy.deepcopy(document)
        network_of(alone).update(targets={name: own}, success="all")
        each.append(Oracle(alone).failure)
    return sum(each) if figure == "expected_lost" else max(each)


@settings(max_examples=settings.default.max_examples // 3)
@given(models.randoms)
def test_each_figure_is_that_of_the_change_as_it_is_worded(random):
    document, figure = shot(random), random.choice(["failure", "expected_lost", "target_failure"])
    models.enumerated(document, most_states=2**11)
    before = figure_of(document, figure)
    assume(0 < before < 0.999)
    limit = float(f"{before * random.choice([0.9, 0.4, 0.01]):.3g}")
    document["require"] = {figure: limit}
    with patch("blastnet.analysis.explain.explanation._SHOWN", 20):
        advice = explain(blastnet.from_dict(document), Settings(tolerance=0)).result.advice
    for one in random.sample(advice, min(len(advice), 4)):
        try:
            after = figure_of(changed(document, one), figure)
        except TooLarge:
            continue
        assert (one.figure, one.method, one.before, one.after) == (figure, "exact", near(before), near(after)), one
        assert one.passes == (after <= limit * (1 + 1e-12) and (one.kind == "floor" or not untied(document))), one


def untied(document):
    return any(problem.code == "untied-target" for problem in blastnet.from_dict(document).problems)
