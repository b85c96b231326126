"""What a table's reader must not do: quote somebody else's file, disturb the process, crash, or outlast a limit."""

import random
import warnings
import zipfile
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from io import BytesIO

import pytest

import blastnet
from blastnet.loading.named_files import Files
from blastnet.loading.text.log import Log
from blastnet.model.limits import LimitReached, watched
from tests.support.commands import near

LINKS = "sources: [s], targets: [b], links: {}"
NODES = "sources: [s], targets: [b], links: [{{from: s, to: b, via: {{fails: 0}}}}], nodes: {}"
HOLES = "holes: {{file: {}, tie: {{fails: 0.1}}}}"
MAPPED = "holes: {{file: {}, tie: {{by: note, cases: {{}}}}, columns: {{hole: user, from: key, x: nope}}}}"
TIES = [["from", "to", "fails"], ["s", "b", 0.1], ["s", "b", 0.2]]


@pytest.fixture
def network(write):
    return lambda keys, name: write("a.yaml", f"system: {{network: {{{keys.format(name)}}}}}")


def rewritten(workbook, old, new):
    with zipfile.ZipFile(BytesIO(workbook)) as given, zipfile.ZipFile(out := BytesIO(), "w") as changed:
        for name in given.namelist():
            changed.writestr(name, given.read(name).replace(old, new))
    return out.getvalue()


@pytest.mark.parametrize("keys", [LINKS, NODES, HOLES, MAPPED])
@pytest.mark.parametrize(
    "content",
    [
        "private\n",
        "user,key,private,note\nprivate1,private2,private3,private4\n",
        "user,key,private\nprivate1,private1,private3\n",
        "from,to,private\nprivate1,private2,private3\n",
        "name,parent,private\nprivate1,private2,private3\n",
        "private1,1,2,3,4,5,6,7,private2,private3,8,private4\n" * 2,
    ],
)
def test_a_file_that_is_not_ours_is_not_quoted(run, write, network, keys, content):
    write("other.txt", content)
    done = run("check", network(keys, "other.txt").name)
    assert done.code == 2
    assert "private" not in done.out + done.err


def test_nor_are_its_sheets_or_its_neighbours_named(run, write, network, xlsx):
    write("other.xlsx", rewritten(xlsx([["a"]]), b'name="Sheet"', b'name="private"'))
    assert "private" not in run("check", network(LINKS, "other.xlsx#privat").name).out
    write("private.csv", "")
    write("repo/a.yaml", f"system: {{network: {{{LINKS.format('../privat.csv')}}}}}")
    assert "private" not in run("check", "repo/a.yaml").out


def test_threads_leave_the_warning_filters_alone(write, network, xlsx):
    unknown = b'<extLst><ext uri="{CCE6A557-97BC-4b89-ADB6-D9C93CAAB3DF}"/></extLst></worksheet>'
    write("t.xlsx", rewritten(xlsx(TIES), b"</worksheet>", unknown))
    path = network(LINKS, "t.xlsx")
    blastnet.load(path)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        before = list(warnings.filters)
        with ThreadPoolExecutor(8) as pool:
            assert {len(model.system.links) for model in pool.map(blastnet.load, [path] * 32)} == {2}
        assert warnings.filters == before


def test_hidden_rows_are_read_and_named_and_pass_strict(run, write, xlsx):
    write("t.xlsx", xlsx(TIES, hidden=[3]))
    write("a.yaml", f"system: {{network: {{{LINKS.format('t.xlsx')}}}}}\nrequire: {{reliability: 0.9}}")
    done = run("check", "a.yaml", "--strict", "--format", "json")
    assert (done.code, done.entry["system"]["failure"]) == (0, near(0.02))
    assert [(one["code"], one["line"]) for one in done.entry["problems"] if one["severity"] != "note"] == [
        ("hidden-rows", 3)
    ]


def test_a_link_two_rows_tall_is_one_link(write, network, xlsx):
    write("t.xlsx", xlsx(TIES, merged=["A2:A3", "B2:B3", "C2:C3"]))
    assert len(blastnet.load(network(LINKS, "t.xlsx")).system.links) == 1


@pytest.mark.parametrize("name", ["t.csv", "t.xlsx"])
def test_the_time_limit_reaches_the_readers(write, xlsx, name):
    path = write(name, xlsx(TIES) if name == "t.xlsx" else "from,to,fails\ns,b,0.1\n")
    with watched(-1), pytest.raises(LimitReached):
        Files(None).links(str(path), None, Log())


ROUNDS = 150
SAMPLES = [
    (
        "holes: {{file: {}, skip: {{s: x}}, tie: {{by: d, cases: {{1: {{fails: 0}}}}}}, "
        "delays: {{tie: d, in_hole: d}}}}",
        "hole,from hole,x,y,s,d\n,,m,m,,ms\na,a,0,0,,1\nb,a,1,0,x,1\nc,b,2,0,,1\nTotal,,3\n",
    ),
    (HOLES, "S,hole,1,0,0,9,0,0,0,99,P,S:::1,0,red\nT,hole,1,4,0,9,4,0,0,99,P,S:::1,25,red\n"),
    (HOLES, "1,0,0,9,0,0,0,99,P,S:::1,0,red\n1,4,0,9,4,0,0,99,P,T:::1,25,red\n2,8,0,9,4,0,0,99,P,T:::1,25,red\n"),
    (LINKS + ", isolation: valves", "from,to,fails,valves,delay (ms)\ns,a,0.1,both,1\na,b,0.2,b,2\n"),
    (NODES, "name,x (ft),y,fails,elevation (m),compressor,gives\ns,0,0,0.1,4,,\nb,1,1,,,,\n"),
]
PIECES = [*',;\n"|$-0 ', "", "```\n", ":::", "1e999", "Total", "nan", "1/0", "1,000", "m", "\0", "from", "1e-400"]


def damaged(text, chance):
    for _ in range(chance.randint(1, 3)):
        start = chance.randrange(len(text))
        text = text[:start] + chance.choice(PIECES) + text[start + chance.choice([0, 1, 1, 5]) :]
    return text


@pytest.mark.parametrize(("keys", "sample"), SAMPLES, ids=range(len(SAMPLES)))
def test_a_damaged_table_is_read_or_refused(write, network, keys, sample):
    chance, path, read = random.Random(1), network(keys, "t.csv"), 0
    for _ in range(ROUNDS):
        write("t.csv", damaged(sample, chance))
        with suppress(blastnet.InputError):
            read += bool(blastnet.load(path).system.targets)
    assert 0 < read < ROUNDS
