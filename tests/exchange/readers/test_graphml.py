"""GraphML as other tools write it."""

import pytest

import blastnet
from tests.support.commands import near

LINK = ("--link", "{fails: 0.1}")


def labelled(key, *labels):
    nodes = "".join(f'<node id="{n}"><data key="k">{label}</data></node>' for n, label in enumerate(labels))
    edges = "".join(f'<edge source="{n}" target="{n + 1}"/>' for n in range(len(labels) - 1))
    key = f'<key id="k" for="node" attr.name="{key}"/>'
    return f'<graphml>{key}<graph edgedefault="undirected">{nodes}{edges}</graph></graphml>'


def drawn(inside):
    return (
        '<graphml xmlns="http://graphml.graphdrawing.org/xmlns" xmlns:y="http://www.yworks.com/xml/graphml">'
        '<key for="node" id="n" yfiles.type="nodegraphics"/><key for="edge" id="e" yfiles.type="edgegraphics"/>'
        f'<graph edgedefault="directed">{inside}</graph></graphml>'
    )


def shape(name, label):
    return (
        f'<node id="{name}"><data key="n"><y:ShapeNode><y:NodeLabel hasText="false"/>'
        f"<y:NodeLabel>{label}<y:LabelModel/></y:NodeLabel></y:ShapeNode></data></node>"
    )


def line(tail, head, back="none", forward="standard"):
    return (
        f'<edge source="{tail}" target="{head}"><data key="e"><y:PolyLineEdge>'
        f'<y:Arrows source="{back}" target="{forward}"/></y:PolyLineEdge></data></edge>'
    )


@pytest.mark.parametrize("key", ["label", "name", "Label"])
def test_labels_are_kept_and_accepted_and_ids_stay_the_names(imported, key):
    text = labelled(key, "Compressor", "Shaft, north", "Забой")
    model = imported("a.graphml", text, *LINK, "--source", "Compressor", "--target", "Shaft, north", "--target", "2")
    assert blastnet.evaluate(model, ["targets"]).targets == near({"1": 0.1, "2": 0.19})
    assert dict(model.system.labels) == {"0": "Compressor", "1": "Shaft, north", "2": "Забой"}


def test_labels_are_shown_and_never_guessed_between(run, write, refused):
    text = labelled("label", "Compressor", "Face", "Face")
    assert "'0' ('Compressor')" in run("import", write("a.graphml", text), "--source", "0", "-o", "out.yaml").out
    assert "'0' ('Compressor')" in refused("a.graphml", text)
    assert "'1', '2'" in refused("a.graphml", text, "--source", "Face")
    assert "did you mean 'Compressor'" in refused("a.graphml", text, "--source", "Compresor")


@pytest.mark.parametrize(
    ("back", "forward", "expected"),
    [
        ("none", "standard", ("a", "b", False)),
        ("delta", "none", ("b", "a", False)),
        ("none", "none", ("a", "b", True)),
        ("standard", "white_delta", ("a", "b", True)),
    ],
)
def test_arrowheads_give_the_direction(imported, back, forward, expected):
    text = drawn(shape("a", "Air\n  house") + shape("b", "Face") + line("a", "b", back, forward))
    network = imported("a.graphml", text, *LINK, "--source", "Air house").system
    assert [(link.tail, link.head, link.both_ways) for link in network.links] == [expected]


def test_a_group_only_gathers_its_nodes(imported, refused):
    level = f'<graph edgedefault="directed">{shape("b", "B")}{shape("c", "C")}{line("b", "c")}</graph>'
    nodes = f'{shape("a", "A")}<node id="level">{level}</node>'
    model = imported("a.graphml", drawn(nodes + line("a", "b")), *LINK)
    assert blastnet.evaluate(model, ["targets"]).targets == near({"b": 0.1, "c": 0.19})
    assert "is a group" in refused("a.graphml", drawn(nodes + line("a", "level")))
