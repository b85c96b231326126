"""Where features meet: random files that nest any item in any other, against enumeration and two laws."""

import itertools
import math
import re
from random import Random

import networkx
import pytest
from hypothesis import assume, given, note, settings

import blastnet
from blastnet.analysis.settings import ANALYSES
from tests.support.commands import NETWORK_SCHEMA, near, result_of
from tests.support.models import enumerated, network_file, randoms
from tests.support.models.items import as_mapping
from tests.support.models.nesting import BLOCKS, LAYOUTS, NESTINGS
from tests.support.models.spelling import found_in, rewritten
from tests.support.oracle import Oracle
from tests.support.oracle.layouts import is_two_way, stops, usual_name, written_out
from tests.support.oracle.service import all_of


def examples(share):
    return settings(max_examples=math.ceil(share * settings.default.max_examples))


def drawn(random, top="any", **options):
    file = network_file(random, top, **options)
    note("\n".join([file.text, *(f"{name}:\n{text}" for name, text in file.side_files.items())]))
    return file


@pytest.fixture
def load(tmp_path):
    """Without the file's `require`, since advice on one that is missed takes far longer than the figures."""

    def model_of(file):
        document = {key: value for key, value in file.document.items() if key != "require"}
        return blastnet.load(file._replace(document=document).write(tmp_path))

    return model_of


def exact_failure(document):
    system = blastnet.evaluate(blastnet.from_dict(document), tolerance=0).system
    assert system.method == "exact"
    return system.failure


def close(expected):
    """Under cut-offs or air, a figure that comes from a subtraction is good to about 1e-14."""
    return pytest.approx(expected, rel=1e-9, abs=1e-14)


def encloses(bounds, truth):
    return bounds[0] * (1 - 1e-9) <= truth <= bounds[1] * (1 + 1e-9)


def element_failures(oracle):
    return {name: oracle.chance(~oracle.named[name]) for name in oracle.document.get("elements", ())}


def assert_keeps_to_enumeration(model, file):
    oracle = file.oracle
    for analyses in ([], ["targets"]):
        result = blastnet.evaluate(model, analyses, tolerance=0)
        assert (result.system.method, result.system.failure) == ("exact", near(oracle.failure)), file.text
        assert result.system.reliability == close(oracle.reliability), file.text
        assert {name: own.failure for name, own in result.elements.items()} == near(element_failures(oracle)), file.text
    if result.targets is None:
        assert not written_out(file.plain["system"]), file.text
        assert "analysis-skipped" in [problem.code for problem in result.problems], file.text
    else:
        assert result.targets == near(oracle.targets), file.text


def keys_used(schema, value, place="file"):
    """The keys in a document, each after the name of the schema's definition that it belongs to."""
    if "$ref" in schema:
        name = schema["$ref"].split("/")[-1]
        yield from keys_used(NETWORK_SCHEMA.schema["$defs"][name], value, name)
    for branch in (*schema.get("anyOf", ()), *([schema["then"]] if "then" in schema else ())):
        yield from keys_used(branch, value, place)
    if isinstance(value, list) and "items" in schema:
        yield from (found for entry in value for found in keys_used(schema["items"], entry, place))
    if isinstance(value, dict) and isinstance(each := schema.get("additionalProperties"), dict):
        yield from (found for own in value.values() for found in keys_used(each, own, place))
    elif isinstance(value, dict) and set(schema.get("required", ())) <= value.keys() <= set(
        schema.get("properties", ())
    ):
        for key, own in value.items():
            yield f"{place}.{key}"
            yield from keys_used(schema["properties"][key], own, place)


def test_every_key_of_the_schema_is_drawn_and_keeps_to_enumeration(load):
    schema = NETWORK_SCHEMA.schema
    definitions = {"file": schema | {"$defs": {}}} | schema["$defs"]
    missing = {
        f"{place}.{key}"
        for place, definition in definitions.items()
        for mapping in found_in(definition)
        for key in mapping.get("properties", ())
    }
    for seed in range(1000):
        file = network_file(Random(seed))
        if new := missing.intersection(keys_used(schema, file.document)):
            NETWORK_SCHEMA.validate(file.document)
            assert_keeps_to_enumeration(load(file), file)
            missing -= new
        if not missing:
            break
    assert not missing, "draw these in tests/support/models, and teach the oracle those that change a figure"


def kinds_of(item, document):
    """What an item is, and how it is given, through any names."""
    item = as_mapping(item or {})
    kinds = item.keys() & {*BLOCKS, *LAYOUTS, "standby", "tested", "common"}
    kinds |= {"count"} if item.get("count", 1) > 1 else set()
    if network := written_out(item):
        kinds |= (network.keys() | network.get("timing", {}).keys()) & {"isolation", "air", "cut_off"}
    for section in ("parts", "elements"):
        if item.get("use") in document.get(section, ()):
            kinds |= {section} | kinds_of(document[section][item["use"]], document)
    return kinds


def nestings(file):
    """Each kind of item with each place in which one stands."""
    for item in found_in(file.plain):
        held = {block: item[block] for block in item.keys() & {"series", "parallel"}}
        held |= {block: item[block]["of"] for block in {*BLOCKS} - held.keys() if isinstance(item.get(block), dict)}
        if network := written_out(item):
            nodes = network.get("nodes", {}).values()
            held["link"] = [link.get("via") for link in network["links"]]
            held["node"] = [node.get("via") for node in nodes]
            held["target"] = network["targets"].values()
            held["compressor"] = [member for node in nodes for member in node.get("compressors", ())]
        for place, members in held.items():
            for kinds in (kinds_of(member, file.plain) for member in members):
                yield from itertools.product(kinds, {place} | (kinds & {"count", "parts", "elements"}))


@pytest.mark.parametrize("nesting", NESTINGS, ids=" in ".join)
def test_every_kind_of_item_in_every_place(load, nesting):
    file = network_file(Random(str(nesting)), nesting=nesting)
    assert nesting in nestings(file)
    assert_keeps_to_enumeration(load(file), file)


@examples(0.15)
@given(randoms)
def test_cut_offs_and_air_inside_another_network_are_refused(random):
    plain = drawn(random, "network").plain
    assume(kinds_of(plain["system"], plain) & {"air", "cut_off"})
    inner = random.choice([plain["system"], {"parallel": [plain["system"], {"fails": 0.1}]}])
    outer = {"sources": ["s"], "targets": ["t"], "links": [{"from": "s", "to": "t"}]}
    holders = [
        {"links": [{"from": "s", "to": "t", "via": inner}]},
        {"nodes": {"t": {"via": inner}}},
        {"in_hole": inner},
    ]
    with pytest.raises(blastnet.InputError, match="cannot stand inside a link, node or target"):
        blastnet.from_dict(plain | {"system": {"network": outer | random.choice(holders)}})


def test_late_starts_that_change_the_figure(load):
    def on_time(item):
        return {key: own for key, own in item.items() if key != "live_at"}

    files = (network_file(Random(seed), nesting=("cut_off", "series"), most_states=2**8) for seed in range(1000))
    telling = (file for file in files if Oracle(rewritten(file.plain, on_time)).failure != near(file.oracle.failure))
    for _ in range(4):
        file = next(telling)
        assert_keeps_to_enumeration(load(file), file)


@examples(0.3)
@given(randoms)
def test_the_system_its_elements_and_its_targets(load, random):
    file = drawn(random)
    assert_keeps_to_enumeration(load(file), file)


@examples(0.2)
@given(randoms)
def test_asking_for_more_leaves_the_figure_alone(load, random):
    file = drawn(random)
    model = load(file)
    for words in (random.sample(ANALYSES, 1), ANALYSES):
        result = blastnet.evaluate(model, words, tolerance=0, draws=20)
        assert (result.system.method, result.system.failure) == ("exact", near(file.oracle.failure)), words
        entry, refusals = result.to_dict(), " ".join(problem.message for problem in result.problems)
        assert [word for word in words if entry.get(word) is None and word not in refusals] == []


@examples(0.2)
@given(randoms)
def test_default_bounds_enclose_the_truth(load, random):
    file = drawn(random)
    result, oracle = blastnet.evaluate(load(file), ["targets"]), file.oracle
    assert encloses(result.system.failure_bounds, oracle.failure)
    for name, failure in element_failures(oracle).items():
        assert encloses(result.elements[name].failure_bounds, failure), name
    bounds, truths = (result.bounds or {}).get("targets", {}), oracle.targets
    for name, failure in (result.targets or {}).items():
        assert encloses(bounds.get(name, (failure, failure)), truths[name]), name


def mentions_an_element(value, document):
    if isinstance(value, dict | list):
        return any(mentions_an_element(own, document) for own in (value.values() if isinstance(value, dict) else value))
    is_part = value in document.get("parts", ())
    return mentions_an_element(document["parts"][value], document) if is_part else value in document.get("elements", ())


@examples(0.2)
@given(randoms)
def test_a_network_that_shares_nothing_is_a_leaf_with_its_figure(random):
    plain = drawn(random, "block").plain
    apart = [item for item in found_in(plain) if item.keys() & LAYOUTS and not mentions_an_element(item, plain)]
    assume(apart)
    chosen = random.choice(apart)
    (kind,) = chosen.keys() & LAYOUTS
    figure = exact_failure(plain | {"system": {kind: chosen[kind]}})

    def as_leaf(item):
        return {key: own for key, own in item.items() if key != kind} | {"fails": figure} if item == chosen else item

    assert exact_failure(plain) == near(exact_failure(rewritten(plain, as_leaf)))


@examples(0.2)
@given(randoms)
def test_a_count_is_that_many_copies_written_out(random):
    def copies(member):
        if not isinstance(member, dict) or not member.get("count") or "common" in member:
            return [member]
        return [{key: own for key, own in member.items() if key != "count"}] * member["count"]

    def without_counts(item):
        lists = {key: own for key, own in item.items() if isinstance(own, list)}
        return item | {key: [copy for member in own for copy in copies(member)] for key, own in lists.items()}

    if random.random() < 0.5:
        plain = drawn(random, "block").plain
    else:
        # One count over a small whole puts every kind of network under one.
        plain = drawn(random, most_states=2**6).plain
        plain |= {"system": {random.choice(["series", "parallel"]): [plain["system"] | {"count": 2}]}}
    assume((copied := rewritten(plain, without_counts)) != plain)
    assert exact_failure(plain) == near(exact_failure(copied))


def has_an_untied_target(item):
    if not (network := written_out(item)):
        return False
    arcs = [stops(link) for link in network["links"]]
    arcs += [stops(link)[::-1] for link in network["links"] if is_two_way(link)]
    graph = networkx.DiGraph([*arcs, *(("", source) for source in network["sources"])])
    return not networkx.descendants(graph, "").issuperset(network["targets"])


@examples(0.04)
@given(randoms)
def test_a_file_with_requirements_is_checked_and_explained(run, tmp_path, random):
    file = drawn(random, most_states=2**6)
    path = file.write(tmp_path)
    NETWORK_SCHEMA.validate(file.document)
    entry = run("check", path, "--with", ",".join(ANALYSES), "--draws", 20, "--format", "json").entry
    errors = {problem["code"] for problem in entry["problems"] if problem["severity"] == "error"}
    untied = {"untied-target"} if any(map(has_an_untied_target, found_in(file.plain))) else set()
    assert errors <= {"needs-repair", "routes-short", *untied}
    assert encloses(entry["system"]["failure_bounds"], file.oracle.failure)
    assert run("explain", path).code == 0


@examples(0.08)
@given(randoms)
def test_an_export_is_refused_by_name_or_keeps_the_figure(run, tmp_path, random):
    file = drawn(random)
    path = file.write(tmp_path)
    for suffix in ("dot", "csv", "graphml", "xml"):
        done = run("export", path, "-o", f"out.{suffix}", "--force")
        assert done.code == 0 or (done.code == 2 and "[cannot-export]" in done.err), done.err
        # A table without `from_is` is only a list of links, and does not pass for a system.
        is_whole = done.code == 0 and (suffix != "csv" or b"from_is" in (tmp_path / "out.csv").read_bytes())
        if is_whole and suffix != "dot":
            done = run("import", f"out.{suffix}", "-o", "back.yaml", "--force")
            assert done.code == 0, done.err
            back = blastnet.evaluate(tmp_path / "back.yaml", tolerance=0)
            assert back.system.failure == near(file.oracle.failure), suffix


def names_in(document):
    """Every name that the file gives, or that the docs give to its unnamed links."""
    names = {*document.get("parts", ()), *document.get("elements", ()), *document.get("groups", ())}
    for network in filter(None, map(written_out, found_in(document))):
        names |= {*network["targets"], *network["sources"], *network.get("nodes", ())}
        names |= {name for link in network["links"] for name in (link.get("name"), usual_name(link))}
    return names


def last_name(member):
    """A cut's member, without what says where it stands and which copy it is."""
    return re.sub(r"#\d+$", "", re.split("[/:]", member)[-1])


def single_leaves(file):
    """The states of the elements, links and nodes that are one leaf each, that may fail, and are in no group."""
    document, oracle = file.plain, file.oracle
    items = dict(document.get("elements", {}))
    for network in (item["network"] for item in found_in(document) if "network" in item):
        items |= {link["name"]: link.get("via") for link in network["links"] if "name" in link}
        items |= {name: node.get("via") for name, node in network["nodes"].items()}
    grouped = {name for group in document.get("groups", {}).values() for name in group["of"]}
    return {
        name: oracle.named[name]
        for name, item in items.items()
        if isinstance(item, dict) and item.get("fails") and name not in grouped and oracle.copies[name] == 1
    }


@examples(0.25)
@given(randoms)
def test_cuts_are_things_of_the_file_that_fail_it(random):
    file = drawn(random)
    assume(not any(item.keys() & {"air", "cut_off"} for item in found_in(file.plain)))
    cuts = result_of(file.plain, "cuts").cuts
    names, leaves = names_in(file.plain), single_leaves(file)
    if "accumulating" in file.plain["system"]:
        names.add("system")
    for member in {member for cut in cuts for member in cut}:
        assert last_name(member) in names or re.search(r"(\]|loss( \d+)?|\(common cause.*\))(#\d+)*$", member), member
    expected = []
    for cut in (set(cut) for size in (1, 2) for cut in itertools.combinations(leaves, size)):
        survives = all_of([file.oracle.works, *(~leaves[name] for name in cut)]).any()
        expected += [] if survives or any(smaller < cut for smaller in expected) else [cut]
    found = [own for cut in cuts if (own := set(map(last_name, cut))) <= leaves.keys()]
    assert [cut for cut in found if cut not in expected] == []
    # An `accumulating` may be one member, which hides those inside it.
    if not any("accumulating" in item for item in found_in(file.plain)):
        assert [cut for cut in expected if cut not in found] == []


def taken_out(model, name):
    """With several networks, the name of a thing in one begins with that of what holds it. None if it is refused
    because its network is written inside another."""
    for prefix in ("", *(f"{holder}/" for holder in ("system", *model.elements, *model.parts))):
        result = blastnet.evaluate(model, ["targets"], out=[prefix + name], tolerance=0)
        if result.system:
            return result
        (code,) = {problem.code for problem in result.problems if problem.severity == "error"}
        if code == "cannot-answer":
            return None
        assert code == "unknown-name"
    return pytest.fail(f"--out does not know {name}")


@examples(0.3)
@given(randoms)
def test_what_is_taken_out_has_failed(random):
    file = drawn(random)
    plain, elements = file.plain, list(file.plain.get("elements", ()))
    is_alone = sum(bool(item.keys() & LAYOUTS) for item in found_in(plain)) == 1
    # Layouts have their holes' names in common, and a compressor that is an element goes by the element's.
    things = [name for name in file.oracle.in_system if is_alone or re.search(r"n\d+_", name)]
    if any(item.get("use") in elements for item in found_in(plain) if "gives" in item):
        things = [name for name in things if "/compressor" not in name]
    assume(things or elements)
    name = random.choice(things + elements * 3)
    note(f"--out {name}")
    oracle = enumerated(plain, forced={name: False})
    assume(result := taken_out(blastnet.from_dict(plain), name))
    assert result.system.failure == near(oracle.failure)
    assert {own: result.elements[own].failure for own in elements} == near(element_failures(oracle))
    if result.targets is not None:
        assert result.targets == near(oracle.targets)
