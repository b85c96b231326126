"""However a file is damaged, it is imported, or refused with a problem."""

import re

import pytest
from hypothesis import given

from blastnet import InputError
from blastnet.exchange.draft import Request
from blastnet.exchange.importing import import_file
from tests.support.models import randoms

SAMPLES = {
    "a.inp": """[TITLE]\nMine\n[JUNCTIONS]\nA -4 5 p\nB 0 -1\nC 1\n[RESERVOIRS]\nR 9\n[TANKS]\nT 2 1 0 2 3 0
[PIPES]\n1 T A 47 6 0.5 0 Closed\n2 R C 1 2 3 CV\n[PUMPS]\nU A B POWER 1 SPEED 0\n[VALVES]\nV B C 9 PRV 3
[DEMANDS]\nC 2 p\n[PATTERNS]\np 1 2\n[STATUS]\n1 2 OPEN\nV 4\n[COORDINATES]\nA 1 2\n[OPTIONS]\nUnits LPS
Headloss D-W\n""",
    "a.graphml": """<graphml><key id="l" attr.name="label"/><key id="s" attr.name="source"><default>false</default>
</key><key id="b" attr.name="blastnet"/><key id="v" attr.name="via"/><graph edgedefault="directed">
<data key="b">{"parts": {"p": {"fails": 0.1}}, "groups": {}, "network": {"timing": {}}}</data>
<node id="a"><data key="s">true</data><data key="l">A</data><data key="b">{"elevation": "3 m"}</data></node>
<node id="g"><graph edgedefault="undirected"><node id="b"><data key="y"><Geometry x="1" y="2"/><NodeLabel>B</NodeLabel>
</data></node></graph></node><edge source="a" target="b"><data key="v">"p"</data><data key="b">{"note": "n"}</data>
<data key="y"><Arrows source="none" target="none"/></data></edge></graph></graphml>""",
    "a.xml": """<opsa-mef><define-fault-tree name="t"><define-gate name="top"><atleast min="2"><event name="a"/>
<event name="c"/><event name="d"/><house-event name="h"/></atleast></define-gate><define-house-event name="h"/>
<define-CCF-group name="g" model="alpha-factor"><members><basic-event name="a"/><basic-event name="b"/></members>
<distribution><exponential><parameter name="r"/><system-mission-time unit="years"/></exponential></distribution>
<factors><factor level="1"><float value="0.9"/></factor><factor><float value="0.1"/></factor></factors>
</define-CCF-group></define-fault-tree><define-parameter name="r" unit="years-1"><float value="0.1"/></define-parameter>
<define-basic-event name="c"><Weibull><float value="9"/><float value="2"/><int value="0"/><int value="3"/></Weibull>
</define-basic-event><include href="b.xml" xpointer="xpointer(/opsa-mef/*)"/></opsa-mef>""",
}
INCLUDED = '<opsa-mef><define-basic-event name="d"><float value="0.5"/></define-basic-event></opsa-mef>'
ODD = ["", "0", "-1", "1e99", "1e-99", "1e999", "1/0", "nan", "$x", "²", "Я", "null", "[]", "{}", "[1]", "%00", ".."]
PIECES = re.compile(r"(?<=[\"\s>])[\w.-]+(?=[\"\s<}])|<[\w-]+[^<>]*/>|(?<=: )\{[^{}]*\}")


def damaged(text, random):
    for _ in range(random.randint(1, 3)):
        pieces = list(PIECES.finditer(text))
        spot, other = random.choice(pieces), random.choice(pieces)[0]
        text = text[: spot.start()] + random.choice([other, random.choice(ODD), spot[0] * 2]) + text[spot.end() :]
    return text


@pytest.mark.parametrize("name", SAMPLES)
def test_the_samples_are_sound(write, name):
    write("b.xml", INCLUDED)
    assert "system:" in import_file(Request(str(write(name, SAMPLES[name])))).text


@pytest.mark.parametrize("name", SAMPLES)
@given(randoms)
def test_damage_is_never_a_crash(write, name, random):
    write("b.xml", INCLUDED)
    path = write(name, damaged(SAMPLES[name], random))
    try:
        text = import_file(Request(str(path), air=name == "a.inp" and random.random() < 0.5)).text
    except InputError as error:
        assert all(one.message and one.file for one in error.problems)
    else:
        assert "system:" in text
