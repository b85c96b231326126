"""Whatever features meet in a model, its export reads back to the same figure, or is refused."""

import random as seeded

import pytest

import blastnet
from tests.support.commands import near

COMMONS = [{"beta": 0.3}, {"mgl": [0.4, 0.5]}, {"alpha": [0.6, 0.3, 0.1]}]
PARTS = {
    "pump": {"mttf": "700 h"},
    "pipe": {"rate": "1 /km/year"},
    "lot": {"tested": {"size": 30, "failed": 2}},
    "tie": {"fails": 0.04, "delay": "25 ms"},
    "set": {"series": [{"use": "pump", "count": 3, "common": COMMONS[1]}]},
}


class Mixer:
    def __init__(self, seed):
        self.random = seeded.Random(seed)

    def sometimes(self, chance, keys):
        return keys if self.random.random() < chance else {}

    def leaf(self):
        return self.random.choice(
            [
                *({"fails": figure} for figure in (0, 0.02, 0.1, 0.3, 0.7)),
                *({"use": name} for name in ("pump", "lot", "tie", "set", "e1", "e2", "g1", "g2")),
                {"use": "pipe", "length": "900 m"},
                {"weibull": {"shape": 2, "scale": "400 h"}},
                {"standby": {"of": "set", "spares": 1, "waiting": 0.2, "start_fails": 0.1}},
                {"standby": {"of": {"series": ["pipe", "set"]}, "spares": 1}, "length": "3 km"},
            ]
        )

    def item(self, depth):
        luck = self.random.random()
        if not depth or luck < 0.25:
            return self.leaf()
        return self.block(depth) if luck < 0.6 else self.layout(depth)

    def block(self, depth):
        members = [self.member(depth - 1) for _ in range(self.random.randint(1, 3))]
        return self.random.choice(
            [
                {"series": members},
                {"series": members},
                {"parallel": members},
                {"at_least": {"need": 1, "of": members}},
                {"accumulating": {"of": members, "loss_given": [0.2, 0.9]}},
            ]
        )

    def member(self, depth):
        if self.random.random() < 0.15:
            return {"use": self.random.choice(["pump", "lot"]), "count": 3, "common": self.random.choice(COMMONS)}
        return self.item(depth) | self.sometimes(0.2, {"count": self.random.choice([0, 2])})

    def layout(self, depth):
        kind = self.random.choice(["plain", "plain", "valves", "timed", "cut-offs", "air", "pattern", "crossed_ties"])

        def inner():
            return self.item(depth - 1 if self.random.random() < 0.15 else 0)

        if kind in ("pattern", "crossed_ties"):
            shape = {"rows": 2, "holes_per_row": 2} if kind == "pattern" else {"holes": 2}
            shape |= self.sometimes(0.3, {"in_hole": inner()}) | self.sometimes(0.3, {"success": "any"})
            shape |= self.sometimes(0.3, {"spacing": "4 m", "burden" if kind == "pattern" else "trunk_spacing": "3 m"})
            return {kind: shape | {"along": inner(), "across": inner()}}
        links = [{"from": tail, "to": head, "via": inner()} for tail, head in ("sa", "ab", "sb")]
        links += [{"between": ["a", "b"], "via": inner()}] if self.random.random() < 0.3 else []
        nodes = {"a": self.sometimes(0.2, {"via": {"fails": 0.05}}), "b": {}}
        targets = {name: inner() if self.random.random() < 0.2 else None for name in "ab"}
        network = {"sources": self.random.choice([["s"], ["s"], ["s", "a"], ["s", "idle"]])}
        network |= self.sometimes(0.3, {"success": "any"})
        if kind in ("timed", "cut-offs"):
            network["timing"] = {"cut_off": {"reach": "5 m", "chance": 0.5}} if kind == "cut-offs" else {}
            nodes = {name: own | {"at": [4 * place, 0]} for place, (name, own) in enumerate(nodes.items())}
            for link in links:
                link["via"] = link["via"] | {"delay": self.random.choice(["0 ms", "17 ms", "42 ms", "3 ms/m"])}
            nodes["s"] = {"at": [0, 9]}
        if kind == "air":
            network["air"] = {"pressure": "7 bar", "needs": "6 bar", "diameter": "60 mm"}
            nodes = {name: own | {"demand": "12 m3/min"} for name, own in nodes.items()}
            house = [{"use": "pump", "gives": "13 m3/min", "count": 3, "common": COMMONS[0]}]
            nodes |= self.sometimes(0.3, {"s": {"compressors": house}})
            links = [link | ({} if "length" in link["via"] else {"length": "300 m"}) for link in links]
        if kind == "valves" or (kind == "air" and self.random.random() < 0.3):
            network["isolation"] = "valves"
            links = [link | self.sometimes(0.6, {"valves": "both"}) for link in links]
        return {"network": network | {"targets": targets, "links": links, "nodes": nodes}}

    def document(self):
        elements = {"e1": {"fails": 0.15}, "e2": {"parallel": ["pump", "lot"]}, "g1": "pump", "g2": "pump"}
        system = self.item(self.random.choice([1, 2, 2]))
        holder = self.random.choice([None, None, "parts", "elements"])
        document = {"mission": "100 h", "parts": dict(PARTS), "elements": elements, "system": system}
        if holder:
            document[holder]["whole"] = system
            document["system"] = self.random.choice(["whole", {"series": ["whole", self.leaf()]}])
        return document | self.sometimes(0.4, {"groups": {"g": {"of": ["g1", "g2"], "common": COMMONS[0]}}})


def read_back(model, path):
    """None where the export is refused, or is a table that says what it lacks and does not pass for a system."""
    try:
        exported = blastnet.export(model, path)
    except blastnet.InputError as error:
        assert ([problem.code for problem in error.problems], path.exists()) == (["cannot-export"], False)
        return None
    if exported.kind == "csv" and b"from_is" not in exported.content:
        assert "does not hold" in exported.problems[0].message
        return None
    return blastnet.loads(blastnet.import_file(path).text)


@pytest.mark.parametrize(("suffix", "least"), [("graphml", 45), ("xml", 35), ("csv", 10)])
def test_any_mix_keeps_its_figure(tmp_path, suffix, least):
    compared = 0
    for seed in range(70):
        try:
            model = blastnet.from_dict(Mixer(seed).document())
        except blastnet.InputError:
            continue
        if back := read_back(model, tmp_path / f"{seed}.{suffix}"):
            before, after = (blastnet.evaluate(side, tolerance=0).system.failure for side in (model, back))
            assert after == near(before), seed
            compared += 1
    assert compared >= least


def line(via, **keys):
    nodes = {"s": {"at": [0, 0]}, "t": {"at": [6, 0]}}
    links = [{"from": "s", "to": "t", "via": via}]
    return {"network": {"sources": ["s"], "targets": ["t"], "nodes": nodes, "links": links} | keys}


TIE = {"fails": 0.01, "delay": "10 ms"}
PLAIN, SHOT = line({"fails": 0.01}), line(TIE, timing={"cut_off": {"reach": "2 m"}})
MAINS = line(
    {"fails": 0.1, "length": "50 m"},
    air={"pressure": "7 bar", "needs": "5 bar", "diameter": "100 mm"},
    nodes={"t": {"demand": "1 m3/min"}},
)


@pytest.mark.parametrize(
    ("system", "words"),
    [
        ({"series": [SHOT, PLAIN]}, "cut-offs or air"),
        ({"parallel": [MAINS, {"fails": 0.5}]}, "cut-offs or air"),
        ({"at_least": {"need": 1, "of": [TIE, TIE]}}, "put a `delay` on that block"),
        ({"series": [{"fails": 0.1, "delay": "1 ms/m"}]}, "delay per length"),
    ],
)
def test_graphml_that_could_not_be_imported_is_refused(system, words):
    with pytest.raises(blastnet.InputError, match=words):
        blastnet.export(blastnet.from_dict({"system": system}), kind="graphml")


def test_the_pipes_of_an_element_keep_their_figures(tmp_path):
    model = blastnet.from_dict({"elements": {"mains": MAINS}, "system": "mains"})
    assert blastnet.evaluate(read_back(model, tmp_path / "a.graphml")).system.failure == near(0.1)
