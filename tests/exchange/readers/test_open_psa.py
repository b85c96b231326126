"""Open-PSA models: several files, units, laws and groups."""

import math

import pytest

import blastnet
from tests.support.commands import near

MISSION = "<system-mission-time/>"
BOTH = '<and><basic-event name="a"/><basic-event name="b"/></and>'


def number(value):
    return f'<float value="{value}"/>'


def event(expression, name="a"):
    return f'<define-basic-event name="{name}">{expression}</define-basic-event>'


def parameter(name, expression, unit=""):
    return f'<define-parameter name="{name}"{f" unit={unit!r}" * bool(unit)}>{expression}</define-parameter>'


def model(rest, formula='<basic-event name="a"/>'):
    return (
        '<opsa-mef xmlns:xi="http://www.w3.org/2001/XInclude"><define-fault-tree name="t">'
        f'<define-gate name="top">{formula}</define-gate></define-fault-tree>{rest}</opsa-mef>'
    )


def group(kind, factors, members="ab", expression='<float value="0.1"/>', name="g"):
    names = "".join(f'<basic-event name="{one}"/>' for one in members)
    levels = "".join(f'<factor level="{level}">{number(value)}</factor>' for level, value in factors.items())
    return (
        f'<define-CCF-group name="{name}" model="{kind}"><members>{names}</members>'
        f"<distribution>{expression}</distribution><factors>{levels}</factors></define-CCF-group>"
    )


EVENTS = f"<opsa-mef><model-data>{event(number(0.25))}</model-data></opsa-mef>"


@pytest.fixture
def failure(imported):
    return lambda text, *words: blastnet.evaluate(imported("a.xml", text, *words)).system.failure


def test_spaces_round_values(failure):
    formula = '<atleast min=" 2 "><event name=" a "/><event name="b\n"/><constant value=" false "/></atleast>'
    assert failure(model(event(number(" 0.5 ")) + event(number(0.2), " b"), formula)) == near(0.1)


@pytest.mark.parametrize(
    "include",
    [
        '<xi:include href="data/my%20events.xml" xpointer="xpointer(/opsa-mef/*)"/>',
        '<xi:include href="data/my events.xml"/>',
        '<model-data><xi:include href="data/my events.xml" xpointer="element(/1/1/1)"/></model-data>',
        '<xi:include href="data/my events.xml" xpointer="xpointer(//define-basic-event[@name=\'a\'])"/>',
        '<xi:include href="data/onward.xml"/>',
        '<include file="data\\my events.xml"/>',
        '<xi:include href="gone.xml"><xi:fallback><xi:include href="data/onward.xml"/></xi:fallback></xi:include>',
    ],
    ids=range(7),
)
def test_local_files_are_included(failure, write, include):
    write("data/my events.xml", EVENTS)
    write("data/onward.xml", '<opsa-mef><include file="my events.xml"/></opsa-mef>')
    assert failure(model(include)) == near(0.25)


def test_one_model_from_several_files(failure, run, write):
    write("b.xml", EVENTS)
    assert failure(model(""), "b.xml") == near(0.25)
    assert failure(model('<include file="b.xml"/>'), "*.xml") == near(0.25)
    assert "one of the inputs" in run("import", "a.xml", "-o", "b.xml", "--force").err


@pytest.mark.parametrize(
    ("attributes", "words"),
    [
        ('href="https://models.invalid/b.xml"', "only local files"),
        ('href="//server.invalid/share/b.xml"', "only local files"),
        ('href="b.xml" parse="text"', "as text"),
        ('href="gone.xml"', "no such file"),
        ('href="."', "no such file"),
        ('href="a.xml"', "leads back"),
        ('href="b.xml" xpointer="xpointer(/other/*)"', "finds nothing"),
    ],
)
def test_other_includes_are_refused(refused, write, attributes, words):
    write("b.xml", EVENTS)
    assert words in refused("a.xml", model(f"<xi:include {attributes}/>"))


@pytest.mark.parametrize(
    "content",
    [
        "hunter2",
        "<hunter2/>",
        '<?xml version="1.0" encoding="hunter2"?><a/>',
        '<!DOCTYPE a SYSTEM "a"><a>&hunter2;</a>',
    ],
)
def test_nothing_is_quoted_from_a_foreign_file(refused, write, content):
    write("private", content)
    said = refused("a.xml", model('<xi:include href="private" xpointer="xpointer(/*)"/>'))
    assert ("no Open-PSA file" in said, "hunter2" in said.lower()) == (True, False)


def test_includes_cannot_multiply_without_end(refused, write):
    for level in range(12):
        write(f"{level}.xml", "<opsa-mef>" + f'<include file="{level + 1}.xml"/>' * 9 * (level < 11) + "</opsa-mef>")
    assert "past the limit" in refused("a.xml", model('<include file="0.xml"/>'))


@pytest.mark.parametrize(
    ("law", "exposure"),
    [
        (f'<exponential><parameter name="yearly"/>{MISSION}</exponential>', 0.2),
        (f'<exponential><parameter name="raw" unit="years-1"/>{MISSION}</exponential>', 0.2),
        (f'<exponential><parameter name="raw" unit="fit"/>{MISSION}</exponential>', 0.1e-9 * 17520),
        ('<exponential><parameter name="yearly"/><system-mission-time unit="hours"/></exponential>', 0.2),
        ('<exponential><parameter name="raw"/><system-mission-time unit="years"/></exponential>', 0.2),
        ('<exponential><parameter name="yearly"/><parameter name="life"/></exponential>', 0.4),
        (f"<Weibull>{number(35040)}{number(3)}{number(0)}{MISSION}</Weibull>", 0.125),
        (f'<Weibull><parameter name="life"/>{number(2)}{number(0)}{MISSION}</Weibull>', 0.25),
        (f"<Weibull>{number(35040)}{number(2)}{number(8760)}{MISSION}</Weibull>", 0.0625),
        (f"<Weibull>{number(100)}{number(2)}{number(10)}{number(60)}</Weibull>", 0.25),
        (f"<Weibull>{number(100)}{number(2)}{number(70)}{number(60)}</Weibull>", 0),
        (f"<Weibull>{number(1)}{number(900)}{number(0)}{number(60)}</Weibull>", math.inf),
    ],
    ids=range(12),
)
def test_laws_and_their_units(failure, law, exposure):
    data = parameter("raw", number(0.1)) + parameter("yearly", '<parameter name="raw"/>', "years-1")
    data += parameter("life", number(4), "years") + event(law)
    assert failure(model(f"<model-data>{data}</model-data>"), "--mission", "2 years") == near(-math.expm1(-exposure))


def test_a_weibull_law_follows_the_mission(imported, tmp_path):
    imported("a.xml", model(event(f"<Weibull>{number(100)}{number(2)}{number(0)}{MISSION}</Weibull>")))
    later = blastnet.load(tmp_path / "out.yaml", parameters={"mission": "50 h"})
    assert blastnet.evaluate(later).system.failure == near(-math.expm1(-0.25))


def both_fail(alone, together):
    """`alone` lists the events that fail one of the two and not the other, and `together` those that fail both."""
    spared = math.prod(1 - chance for chance in together)
    return 1 - spared + spared * (1 - math.prod(1 - chance for chance in alone)) ** 2


WORN = -math.expm1(-0.876)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (group("beta-factor", {2: 0.2}), both_fail([0.08], [0.02])),
        (group("beta-factor", {2: 0.2}) + event(number("1e-1")) + event("", "b"), both_fail([0.08], [0.02])),
        (group("MGL", {2: 0.2, 3: 0.1}, "abc"), both_fail([0.08, 0.009], [0.009, 0.002])),
        (group("MGL", {2: 0.2}, "abc"), both_fail([0.08, 0.01], [0.01])),
        (group("alpha-factor", {1: 0.7, 2: 0.2, 3: 0.1}, "abc"), both_fail([0.05, 0.1 / 7], [0.1 / 7, 0.15 / 7])),
        (group("alpha-factor", {2: 0.1, 1: 0.3}), both_fail([0.06], [0.04])),
        (
            group("beta-factor", {2: 0.25}, expression=f"<exponential>{number(1e-4)}{MISSION}</exponential>"),
            both_fail([0.75 * WORN], [0.25 * WORN]),
        ),
    ],
    ids=range(7),
)
def test_common_cause_groups(failure, text, expected):
    assert failure(model(text, BOTH)) == near(expected)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (group("phi-factor", {1: 0.9, 2: 0.1}), "'phi-factor'"),
        (group("MGL", {2: 0.1}, "abcdefg"), "7 members"),
        (group("MGL", {3: 0.1}, "abc"), "each level"),
        (group("beta-factor", {1: 0.9, 2: 0.1}), "one factor"),
        (group("beta-factor", {2: 1.5}), "'1.5'"),
        (group("beta-factor", {2: 0.1}) + group("beta-factor", {2: 0.1}, "bc", name="h"), "twice"),
        (group("beta-factor", {2: 0.1}) + event(number(0.3)), "of its own"),
        (group("beta-factor", {2: 0.1}, ["a", "b", "top"]), "no basic event"),
        (group("beta-factor", {2: 0.1}, expression=f"<GLM>{number(0.1) * 4}</GLM>"), "<GLM>"),
        (parameter("p", number(1), "fit") + event('<parameter name="p" unit="years-1"/>') + event("", "b"), "'fit'"),
        (event(f"<Weibull>{number(0)}{number(1) * 3}</Weibull>") + event("", "b"), "above 0"),
    ],
    ids=range(11),
)
def test_what_cannot_be_represented_is_refused_by_name(refused, text, words):
    assert words in refused("a.xml", model(text, BOTH))


@pytest.mark.parametrize("included", [False, True])
@pytest.mark.parametrize(
    "fault",
    [
        event(number(2)),
        event(number("x")),
        event("<lognormal-deviate/>"),
        event('<parameter name="nowhere"/>'),
        event('<parameter name="p"/>') + parameter("p", '<parameter name="p"/>'),
        event(f"<exponential>{MISSION}</exponential>"),
        event(f"<exponential>{number(-1)}{MISSION}</exponential>"),
        event(number(0.1)) * 2,
        event(number(0.1)) + '<define-gate name="g"><and/></define-gate>',
        event(number(0.1)) + '<define-house-event name="h"><constant value="perhaps"/></define-house-event>',
        event(number(0.1)) + "<define-gate/>",
        group("phi-factor", {1: 1}),
        group("MGL", {2: 7}),
    ],
)
def test_a_refusal_names_the_file_that_holds_the_fault(refused, write, fault, included):
    write("data.xml", f"<opsa-mef>{fault}</opsa-mef>")
    first = model('<xi:include href="data.xml"/>' if included else "")
    assert refused("tree.xml", first, *([] if included else ["data.xml"])).startswith("data.xml: error")


def test_a_fault_of_the_whole_model_blames_no_one_file(refused, write):
    write("data.xml", f'<opsa-mef>{event(number(0.1))}<define-gate name="g"><event name="a"/></define-gate></opsa-mef>')
    assert refused("tree.xml", model(""), "data.xml").startswith("error: the model in the files 'tree.xml', 'data.xml'")


def test_a_name_that_two_files_define_is_refused_with_both(refused, write):
    write("data.xml", f"<opsa-mef>{event(number(0.2))}</opsa-mef>")
    said = refused("tree.xml", model(event(number(0.1))), "data.xml")
    assert said.startswith("data.xml: error: 'a' is defined twice, here and in tree.xml")
