"""`amend`, a list under `nodes`, a node's `in_hole`, and the top-level `without`."""

import pytest

import blastnet
from blastnet.loading.schemas import form
from tests.support.commands import NETWORK_SCHEMA, near

PARTS = "parts: {p: {fails: 0.1}}\n"
CHAIN = "{chain: [s, a, b], via: p}"
AIR = "air: {pressure: 7 bar, needs: 5 bar, diameter: 100 mm}, isolation: valves"


def network(keys, ends="sources: [s], targets: [b]"):
    return f"{PARTS}system: {{network: {{{ends}, {keys}}}}}\n"


def failure(model):
    return blastnet.evaluate(model, tolerance=0).system.failure


def test_an_amended_link_keeps_its_name_its_place_and_its_other_keys():
    chain = "{chain: [s, a, b], via: p, step_length: 50 m, valves: [s, b], roughness: 1 mm}"
    links = f"links: [{chain}, {{amend: a->b, diameter: 80 mm, roughness: null}}, {{amend: a->b, length: 9 m}}]"
    model = blastnet.loads(network(f"{AIR}, nodes: {{b: {{demand: 1 m3/min}}}}, {links}"))
    pipes = {name: (pipe.length, pipe.diameter, pipe.roughness) for name, pipe in model.system.air.pipes.items()}
    assert pipes == {"s->a": (50, 0.1, 0.001), "a->b": (9, 0.08, 0.00015)}
    assert (dict(model.system.valves), model.problems) == ({"s->a": ("s",), "a->b": ("b",)}, ())


def test_a_sample_in_an_amendment_is_one_sample():
    sample = "{tested: {size: 10, failed: 1}}"
    first, second = blastnet.loads(network(f"links: [{CHAIN}, {{amend: [s->a, a->b], via: {sample}}}]")).system.links
    assert first.via is second.via


def test_a_new_item_keeps_the_signals_travel_along_a_hole_lists_tie(write):
    write("holes.csv", "hole,x,y,from,signal speed (m/s)\nA,0,0,,\nB,20,0,A,2000\n")
    holes = "holes: {file: holes.csv, tie: {use: p, delay: 17 ms}, in_hole: {use: p, delay: 0 ms}}"
    keys = f"{holes}, timing: {{}}, links: [{{amend: A->B, via: {{fails: 0.2, delay: 42 ms}}}}]"
    model = blastnet.load(write("a.yaml", network(keys, "success: all")))
    assert blastnet.evaluate(model, ["timing"]).timing.times_ms == near({"A": 0, "B": 52})


def test_a_mapping_amends_a_table_of_nodes(write):
    write("nodes.csv", "name,fails,x,y\na,0.5,1,2\nb,0.5,3,4\n")
    nodes = "nodes: [nodes.csv, {a: {via: null}, b: {via: {fails: 0.2}, in_hole: p}}]"
    model = blastnet.load(write("a.yaml", network(f"links: [{CHAIN}], {nodes}")))
    assert (failure(model), dict(model.system.positions)) == (near(1 - 0.9**3 * 0.8), {"a": (1, 2), "b": (3, 4)})


def test_the_schema_lets_a_list_of_nodes_have_the_keys_of_a_node():
    listed = NETWORK_SCHEMA.schema["$defs"]["nodes"]["items"]["additionalProperties"]
    assert listed["propertyNames"]["enum"] == list(form("node").keys)


def test_improve_sees_a_choice_in_an_amendment_act_with_one_in_the_entry():
    """Either choice alone hides the other: the part has no effect while the length is 0."""
    idle = "".join(f"x{n}: [{{value: 0, cost: 0}}, {{value: 0.001, cost: 1}}], " for n in range(6))
    model = blastnet.loads(f"""
    mission: 1 h
    parameters: {{kind: poor, long: 1 km, {", ".join(f"x{n}: 0" for n in range(6))}}}
    choices: {{{idle} kind: [{{value: poor, cost: 0}}, {{value: good, cost: 5}}],
      long: [{{value: 1 km, cost: 0}}, {{value: 0.1 km, cost: 7}}]}}
    parts: {{poor: {{rate: 0.1 /km/h}}, good: {{rate: 0.01 /km/h}}}}
    system:
      series:
        - network:
            {{sources: [s], targets: [t],
             links: [{{from: s, to: t, via: poor, length: $long}}, {{amend: s->t, via: $kind}}]}}
        - series: [{", ".join(f"{{fails: $x{n}}}" for n in range(6))}]
    require: {{failure: 0.005}}
    """)
    assert blastnet.improve(model).cost == 12


def test_a_file_can_leave_out_an_included_part_and_define_its_own(write):
    write("parts.yaml", "parts: {p: {fails: 0.5}, pair: {series: [p, p]}}")
    path = write("a.yaml", f"include: parts.yaml\nwithout: [p]\n{PARTS}system: pair")
    assert failure(blastnet.load(path)) == near(0.19)


@pytest.mark.parametrize(
    ("text", "code", "words"),
    [
        (network(f"links: [{CHAIN}, {{amend: b->a, via: p}}]"), "unknown-name", "did you mean 'a->b'"),
        (network(f"links: [{CHAIN}, {{amend: a->b, both_ways: true}}]"), "unknown-key", "keeps its ends"),
        (network(f"links: [{CHAIN}, {{amend: a->b, diameter: 1 m}}]"), "missing-key", "only with `air`"),
        (network(f"isolation: valves, links: [{CHAIN}, {{amend: a->b, valves: [s]}}]"), "unknown-name", "'s' is none"),
        (network(f"links: [{CHAIN}], nodes: {{a: {{in_hole: p}}}}"), "misplaced-modifier", "'a' is no target"),
        (
            network(f"links: [{CHAIN}], nodes: {{b: {{in_hole: p}}}}", "sources: [s], targets: {b: p}"),
            "conflicting-keys",
            "under `targets` too",
        ),
        (network(f"links: [{CHAIN}], nodes: [nodes.csv, nodes.csv]"), "defined-twice", "given earlier"),
        (f"{PARTS}without: [p]\nsystem: p", "unknown-name", "no included file has"),
    ],
)
def test_what_cannot_be_amended_is_refused_by_name(write, text, code, words):
    write("nodes.csv", "name,fails\na,0.5\n")
    with pytest.raises(blastnet.InputError) as refused:
        blastnet.load(write("a.yaml", text))
    assert refused.value.problems[0].code == code and words in refused.value.problems[0].message


def test_a_late_start_inside_a_link_is_refused_and_not_dropped():
    inner = "{network: {sources: [x], targets: [y], nodes: {x: {live_at: 600 ms}}, links: [{from: x, to: y, via: p}]}}"
    with pytest.raises(blastnet.InputError, match="bad-delay"):
        blastnet.loads(network(f"links: [{{from: s, to: b, via: {inner}}}]"))
