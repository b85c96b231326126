"""What the keys for timing, air and evidence put in the model, and each mistake in them with its code and line."""

import math

import pytest
from scipy.stats import beta

import blastnet
from blastnet.model.air import Consumer, Pipe
from blastnet.model.codes import WARNINGS
from blastnet.model.common_cause import Common, Group
from blastnet.model.hazards import Standing
from blastnet.model.items import Member, Modified, Ref
from blastnet.model.limits import LimitReached, watched
from blastnet.model.model import SiteRecord
from blastnet.model.timing import CutOff, Delay, Scatter, Timing
from tests.loading.samples import BENCH, BLOCKS, MINE, SAMPLES, SHOT
from tests.support.commands import near, problems_of


@pytest.mark.parametrize("text", SAMPLES.values(), ids=SAMPLES)
def test_the_samples_are_clean(text):
    model = blastnet.loads(text)
    assert model.problems == model.notes == ()


def test_a_shot():
    model = blastnet.loads(SHOT)
    shot = model.system
    assert shot.timing == Timing(CutOff(4, 0.3), 6.096, Scatter(0.01, relative=True))
    assert shot.in_metres and shot.place.line == 13
    assert [link.name for link in shot.links] == ["start->h1", "h1->h2", "h1->h3", "h4--h3", "h3--h2"]
    assert shot.links[1].via == Modified(Ref("connector"), delay=Delay(42))
    assert [own.name for own in shot.targets.values()] == ["detonator", "detonator", "doubled", "doubled"]
    assert model.parts["doubled"].item.members == (Member(Ref("detonator"), 2, common=Common("beta", (0.1,))),)
    assert (model.uses_per_year, model.records) == (40, SiteRecord(180, 3))


def test_a_mine():
    model = blastnet.loads(MINE)
    mine, air = model.system, model.system.air
    assert (air.pressure, air.temperature, dict(air.leaks)) == (7e5, 298.15, {"level": near(240 / 3600)})
    assert dict(air.consumers) == {"stope": Consumer(5.5e5, near(0.4719474432), 1), "refuge": Consumer(4e5, 2 / 60)}
    assert list(air.pipes.values()) == [Pipe(450, 0.15, 1e-4), *[Pipe(300, 0.1016, 1e-4)] * 2, Pipe(150, 0.1016, 1e-3)]
    assert list(mine.valves.values()) == [("house", "level"), ("stope",), ("stope",), ()]
    assert [(one.member.count, one.gives) for one in mine.compressors["house"]] == [(3, 0.5), (1, 0.2)]
    assert mine.elevations["refuge"] == -304.8 and mine.labels == {"stope": "Stope 4"}
    assert model.groups["fans"] == Group(("fan-1", "fan-2"), Common("alpha", (0.9, 0.1)))


def test_spares_and_conditions():
    model = blastnet.loads(BLOCKS)
    assert model.system.members[0].item.waiting == 0.3
    conditions = model.hazards.conditions
    assert (conditions["relay"].finds, conditions["wrong-cable"]) == (0.8, Standing(0.01))


def test_a_count_that_a_parameter_sets_to_one_has_no_group():
    assert blastnet.loads(BLOCKS, parameters={"copies": 1}).system.members[1].item.members[0] == Member(Ref("unit"))


HIDING = "{at_least: {need: 1, of: [connector]}}"
SQUARE = "[5, 0]}, h3: {at: [0, 4]}, h4: {at: [5, 4]"
IN_A_LINK = "system:\n network:\n  sources: [a]\n  targets: [b]\n  links:\n  - from: a\n    to: b\n    via:\n@"
MISTAKES = [
    # The text, what is replaced and by what, the code, words of the message, and text on its line if not the new one's.
    (SHOT, "delay: 25 ms", "delay: -25 ms", "out-of-range", "0 or more"),
    (SHOT, "delay: 42 ms", "delay: 42", "bad-unit", "25 ms"),
    (SHOT, "reach: 4 m", "reach: 0 m", "out-of-range", "above 0"),
    (SHOT, "reach: 4 m, ", "note: x, ", "missing-key", "reach"),
    (SHOT, "chance: 0.3", "chance: 30", "out-of-range", "%"),
    (SHOT, "via: {fails: 0.001}", "via: detonator", "bad-delay", "links"),
    (SHOT, "via: connector, delay: 42 ms", f"via: {HIDING}", "bad-delay", "block"),
    (SHOT, "via: doubled", f"via: {{series: [{HIDING}]}}", "bad-delay", "block"),
    (SHOT, "via: cord, length: 200 m", "via: cord, name: lead", "missing-position", "'start'"),
    (SHOT, "via: cord, length", "via: {use: cord, length: 1 m}, length", "two-lengths", "delay"),
    (SHOT, "via: cord, length", "via: cord, delay: 1 ms, length", "unused-length", ""),
    (SHOT, "via: doubled", "via: cord, ", "missing-length", "hole"),
    (SHOT, "h2: {at: [5, 0]}", "h2: {note: x}", "missing-position", "'h2'"),
    (SHOT, SQUARE, SQUARE.replace("5", "5000").replace(" 4]", " 4000]"), "bad-unit", "millimetres"),
    (SHOT, SQUARE, SQUARE.replace("5", "5e-5").replace(" 4]", " 4e-5]"), "bad-unit", "degrees"),
    (SHOT, "via: connector, delay: 42 ms", "via: {series: [{use: connector, count: 0}]}", "no-delay", "'h1->h2'"),
    (SHOT, "via: doubled", "via: {parallel: [doubled, {fails: 0.1}]}", "no-delay", "parallel"),
    (SHOT, ", neighbours: 20 ft", "", "cannot-answer", "neighbours", "require"),
    (SHOT, "[h1->h4]", "[h4->h1]", "unknown-name", "did you mean 'h1->h4'"),
    (SHOT, "{range: h4..h2}", "{range: h4..h4}", "bad-value", "at least 2"),
    (SHOT, "{range: h4..h2}", "{range: h4..h2, via: cord}", "unknown-key", "`targets`"),
    (SHOT, "length: 200 m", "length: 200 m, diameter: 9 mm", "missing-key", "`air`"),
    (SHOT, "h1: {at: [0, 0]}", "h1: {at: [0, 0], demand: 1 cfm}", "missing-key", "`air`"),
    (SHOT, "failed: 3", "failed: 181", "out-of-range", "180"),
    (SHOT, "count: 2, common", "count: 1, common", "bad-group", "two or more"),
    (SHOT, "count: 2, common", "note: x, common", "misplaced-modifier", "`count`"),
    (SHOT, "use: detonator, count: 2", "series: [detonator], count: 2", "bad-group", "block"),
    (SHOT, "count: 2, common: {beta: 0.1}", "count: 7, common: {mgl: [0.1]}", "too-large", "`beta`"),
    (SHOT, "{beta: 0.1}", "{beta: 0.1, mgl: [0.1]}", "conflicting-keys", "mgl"),
    (SHOT, "{beta: 0.1}", "{mgl: [0.1, 0.2]}", "bad-group", "1 factor"),
    (SHOT, "{beta: 0.1}", "{alpha: [0.8, 0.1]}", "bad-group", "0.9"),
    (SHOT, "{beta: 0.1}", "{alpha: [0,1]}", "decimal-comma", "comma"),
    (MINE, "    isolation: valves", "    timing: {}", "conflicting-keys", "`air` and `timing`"),
    (MINE, "    isolation: valves", "", "missing-key", "isolation", "valves: both"),
    (MINE, "valves: [stope]", "valves: [house]", "unknown-name", "'house'"),
    (MINE, "diameter: 4 in, ", "", "missing-key", "diameter", "chain"),
    (MINE, "diameter: 150 mm", "diameter: 150 m", "out-of-range", "150 mm"),
    (MINE, "roughness: 1 mm", "roughness: 1 m", "out-of-range", "roughness"),
    (MINE, "length: 150 m, ", "note: x, ", "missing-length", "'bypass'"),
    (MINE, "length: 150 m", "length: 0 m", "out-of-range", "above 0"),
    (MINE, "needs: 550 kPa, ", "", "missing-key", "`needs`", "stope: {"),
    (MINE, "needs: 550 kPa", "needs: null", "missing-figure", "filled in"),
    (MINE, "needs: 4 bar", "needs: 8 bar", "out-of-range", "'refuge'"),
    (MINE, "targets: consumers", "targets: [stope]", "misplaced-modifier", "no target", "refuge: {"),
    (MINE, "targets: consumers", "targets: all", "no-demand", "'level'", "from: house"),
    (MINE, "targets: consumers", "targets: stope", "wrong-type", "list"),
    (MINE, "via: fan-2", "via: fan-2, compressors: [{use: screw, gives: 1 cfm}]", "misplaced-modifier", "source"),
    (MINE, "via: fan-2", "via: {use: fan-2, gives: 1 cfm}", "misplaced-modifier", "`compressors`"),
    (MINE, "{use: fan-1, gives: 200 l/s}", "fan-1 # bare", "missing-key", "`gives`"),
    (MINE, "gives: 200 l/s", "gives: 200 l/s, delay: 1 s", "bad-delay", "compressor", "compressors:"),
    (MINE, "fan-2: screw", "fan-2: {mttf: 4001 h, repair: 24 h}", "bad-group", "figures", "groups"),
    (MINE, "fan-2: screw", "fan-2: {use: screw, repair: 1 h}", "bad-group", "`repair`", "groups"),
    (MINE, "fan-2: screw", "fan-2: fan-1", "bad-group", "another element", "groups"),
    (MINE, "fan-2: screw", "fan-2: {rayleigh: {sigma: 1 h}}", "bad-group", "lifetime law", "groups"),
    (MINE, "of: [fan-1, fan-2]", "of: [fan-1, screw]", "bad-group", "is a part"),
    (MINE, "of: [fan-1, fan-2]", "of: [fan-1, fan2]", "unknown-name", "did you mean 'fan-2'"),
    (MINE, "{fans: ", "{a: {of: [fan-1, fan-2], common: {beta: 0}}, b: ", "bad-group", "overlap"),
    (MINE, "system:\n", IN_A_LINK, "conflicting-keys", "another network", "air: {"),
    (BENCH, "    burden: 3 m\n", "", "missing-position", "`burden`", "holes_per_row"),
    (BENCH, "align: right", "rows: 2", "conflicting-keys", "lists 3"),
    (BENCH, "align: right", "ties: all", "conflicting-keys", "`links`"),
    (BENCH, "stagger: true", "stagger: 5 m", "out-of-range", "`spacing`"),
    (BENCH, "tie_up: V", "tie_up: eschelon", "bad-value", "did you mean 'echelon'"),
    (BENCH, "start: r1h2", "start: r2h1", "unknown-name", "left out"),
    (BENCH, "leave_out: [r2h1]", "leave_out: [r3h3]", "unknown-name", "r3h1 to r3h2"),
    (BENCH, "post, r1h1]", "post, r2h1]", "unknown-name", "left out"),
    (BENCH, "post, r1h1]", "post, r1h9]", "unknown-name", "no hole"),
    (BENCH, "[3, 3, 2]", "[3, 3, 2000000]", "too-large", "1,000,000"),
    (BLOCKS, "holes: 3,", "holes: 900000000,", "too-large", "1,000,000"),
    (BLOCKS, "spacing: 4 m, ", "note: x, ", "missing-position", "`spacing`"),
    (BLOCKS, "tie, ties", "{fails: 0, delay: 1 ms/m}, ties", "missing-length", "`spacing`"),
    (BLOCKS, "waiting: 0.3", "waiting: 3", "out-of-range", ""),
    (BLOCKS, "lasts: 2 h", "lasts: 2 h, finds: 0.5", "conflicting-keys", "`finds`"),
    (BLOCKS, "{probability: 0.01}", "{probability: 0.01, onset: 1 /h}", "conflicting-keys", "`onset`"),
    (BLOCKS, "onset: 2 1/year, ", "note: x, ", "missing-key", "`onset`"),
    ("parts: {p: {fails: 0.1}}\nname: x", "name: x", "records: {uses: 1, failed: 0}", "missing-key", "`system`"),
]  # fmt: skip


@pytest.mark.parametrize("mistake", MISTAKES, ids=lambda mistake: f"{mistake[3]} {mistake[2][:30]}")
def test_a_mistake(mistake):
    text, old, new, code, words, *elsewhere = mistake
    assert text.count(old) == 1
    # What follows an @ is indented, to stand inside the new text.
    text, _, inner = text.replace(old, new).partition("@")
    text += "".join(f"    {line}\n" for line in inner.splitlines())
    problems = problems_of(text)
    assert problems[0].code == code and words in problems[0].message, problems
    assert problems[0].severity == ("warning" if code in WARNINGS else "error")
    assert (elsewhere or [new])[0] in text.splitlines()[problems[0].line - 1]


@pytest.mark.parametrize(
    ("text", "old", "new"),
    [
        (SHOT, "via: connector, delay: 42 ms", f"via: {HIDING}, delay: 0 ms, scatter: 0 %"),
        (SHOT, "via: cord, length: 200 m", "via: {use: connector, length: 200 m}, delay: 1 ms/m"),
        (SHOT, "h1: {at: [0, 0]}", "h1: {at: [0, 0], elevation: 3 m}"),
        (MINE, "via: pipe, length: 450 m", "via: {use: pipe, length: 450 m}"),
        (MINE, "leak: 240 m3/h", "demand: 0 cfm"),
        (MINE, "fan-2: screw", "fan-2: {rate: 0.25 /km/h, length: 1 m, repair: 1 day}"),
        (MINE, ", via: fan-2", ""),
    ],
)
def test_what_is_no_mistake(text, old, new):
    assert old in text and problems_of(text.replace(old, new)) == ()


def test_a_link_s_length_reaches_the_delay_of_an_element():
    links = "[{from: a, to: b, via: lead, length: 200 m}]"
    network = f"{{sources: [a], targets: [b], links: {links}}}"
    model = blastnet.loads(f"elements: {{lead: {{fails: 0.1, delay: 0.15 ms/m}}}}\nsystem: {{network: {network}}}")
    assert model.problems == ()
    assert blastnet.evaluate(model, ["timing"]).to_dict()["timing"]["times_ms"] == {"b": near(30)}


def test_a_node_that_leaks_is_no_dead_end():
    spur = MINE + "      - {chain: [level, bend, old-drive], via: pipe, step_length: 500 m}\n"
    assert [problem.code for problem in problems_of(spur)] == ["dead-end"]
    assert problems_of(spur.replace("    nodes:\n", "    nodes:\n      old-drive: {leak: 1 cfm}\n")) == ()


@pytest.mark.parametrize(("share", "codes"), [(0.9999, []), (1.0001, ["out-of-range"])])
def test_needs_may_rise_with_depth(share, codes):
    weight_of_air = math.exp(9.80665 * 304.8 / (287.05 * 298.15))
    gauge = (7e5 + 101_325) * weight_of_air - 101_325 * weight_of_air
    assert [one.code for one in problems_of(MINE.replace("needs: 4 bar", f"needs: {gauge * share} Pa"))] == codes


@pytest.mark.parametrize(
    ("leaf", "figure"),
    [({"fails": figure}, figure % 1) for figure in (0.01, 0.011, 1)]
    + [
        ({"tested": {"size": size, "failed": failed, "confidence": 0.95}}, beta.ppf(0.95, failed + 1, size - failed))
        for size, failed in ((298, 0), (299, 0), (770, 3), (780, 3))
    ],
)
def test_a_large_split_gets_a_note_and_no_warning(leaf, figure):
    document = {"allow": "likely-swapped", "system": {"parallel": [leaf | {"count": 2, "common": {"beta": 0.1}}]}}
    model = blastnet.from_dict(document)
    assert [(note.severity, note.code) for note in model.notes] == [("note", "large-split")] * int(figure > 0.01)
    assert model.problems == ()


def test_routes_are_not_counted_in_a_network_with_no_copies():
    network = "{network: {sources: [a], targets: [b], links: [{from: a, to: b, via: {fails: 0.1}}]}, count: 0}"
    (problem,) = problems_of(f"system: {{series: [{{fails: 0.1}}, {network}]}}\nrequire: {{routes: 1}}")
    assert problem.code == "cannot-answer" and "`count` of 0" in problem.message


@pytest.mark.parametrize("text", SAMPLES.values(), ids=SAMPLES)
def test_reading_stops_at_the_time_limit(text):
    with pytest.raises(LimitReached), watched(-1):
        blastnet.loads(text)
