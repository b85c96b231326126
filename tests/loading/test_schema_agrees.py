"""`check` runs the readers, and `validate` the published schema as well.

The schema must accept every file that the readers do. It must also reject every file whose shape they reject, so that
an editor shows the fault. Names, units and sums are beyond it.
"""

import copy

import pytest
import yaml
from hypothesis import given, settings

from blastnet.loading.schemas import form
from blastnet.loading.source import Source
from blastnet.model.problems import InputError
from tests.loading.samples import SAMPLES
from tests.support.commands import NETWORK_SCHEMA
from tests.support.models import randoms

DOCUMENTS = [yaml.safe_load(text) for text in SAMPLES.values()]
OF_THE_SHAPE = ("unknown-key", "wrong-type")
GONE = object()
ODD = [
    GONE,
    None,
    None,
    [],
    {},
    "",
    0,
    1,
    2,
    "01",
    "1.0",
    -1,
    True,
    "all",
    "both",
    "$copies",
    [None],
    [[]],
    {"a": None},
]
ODD += ["2 1/h", "+3 m", " 3 m", "3 m3", ".5", "1/2", "5 %", "0 ms", "1e400 m", ["h1"], [{"range": "h1..h2"}], "r1h1"]


def spots(data):
    """Each container with one of its keys; for the top level, also those that it lacks."""
    for key in data if isinstance(data, dict) else range(len(data)):
        yield data, key
        if isinstance(data[key], dict | list):
            yield from spots(data[key])


def change(inside, key, value):
    if value is not GONE:
        inside[key] = copy.deepcopy(value)
    elif isinstance(inside, list) or key in inside:
        del inside[key]


def is_valid_by_both_or_neither(document):
    try:
        source = Source.from_data(document)
        source.model()
    except InputError as error:
        if faults := [problem for problem in error.problems if problem.code in OF_THE_SHAPE]:
            assert not NETWORK_SCHEMA.is_valid(document), faults
        return
    source.check_schema()


@pytest.mark.parametrize("document", DOCUMENTS, ids=SAMPLES)
def test_an_editor_accepts_the_samples(document):
    NETWORK_SCHEMA.validate(document)
    Source.from_data(document).model()


@pytest.mark.parametrize("key", form("file").keys)
@pytest.mark.parametrize("empty", [None, [], {}], ids=repr)
def test_an_empty_section(key, empty):
    is_valid_by_both_or_neither({"system": {"fails": 0.1}, key: empty})


@settings(max_examples=settings.default.max_examples * 3)
@given(randoms)
def test_samples_with_one_value_changed(random):
    document = copy.deepcopy(random.choice(DOCUMENTS))
    places = list(spots(document))
    inside, key = random.choice(places)
    other, other_key = random.choice(places)
    if isinstance(inside, dict) and isinstance(other, dict) and random.random() < 0.3:
        key = other_key
    change(inside, key, random.choice([random.choice(ODD), other[other_key]]))
    is_valid_by_both_or_neither(document)


@pytest.mark.parametrize(
    "system",
    [
        "{fails: 0.1, works: 0.9}",
        "{serie: [a]}",
        "{series: []}",
        "{fails: [0.1]}",
        "{at_least: {of: [{fails: 0.1}]}}",
        "{network: {sources: [s], links: [{from: s, to: t}]}}",
        "{network: {sources: [s], targets: [t], links: [{from: s}]}}",
        "{network: {sources: [s], targets: [t], links: [{from: s, to: t, between: [s, t]}]}}",
        "{network: {sources: [s], targets: [t], links: [{from: s, to: t}, {amend: s->t, to: u}]}}",
        "{network: {sources: [s], targets: [t], links: [{from: s, to: t}], nodes: [{t: {vai: null}}]}}",
        "{pattern: {rows: 2, along: {fails: 0.1}}}",
    ],
)
def test_both_reject(system):
    document = yaml.safe_load(f"system: {system}")
    with pytest.raises(InputError):
        Source.from_data(document).model()
    assert not NETWORK_SCHEMA.is_valid(document)
