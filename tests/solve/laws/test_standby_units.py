"""A common cause inside the unit of a `standby` counts once, in the figure and in every export."""

import math

import pytest

import blastnet
from tests.support.commands import failure_of, near, result_of

PUMP = {"mttf": "1000 h"}
THREE = {"series": [PUMP | {"count": 3, "common": {"mgl": [0.5, 0.5]}}]}
TWO = {"series": [PUMP | {"count": 2, "common": {"beta": 0.5}}]}
UNITS = [
    # Each with its rate over that of one pump, from the events listed by hand.
    (THREE, 3 * 0.5 + 3 * 0.125 + 0.25),
    (TWO, 2 * 0.5 + 0.5),
    ({"series": [PUMP | {"count": 3, "common": {"alpha": [0.7, 0.2, 0.1]}}]}, 3 * 0.5 + 3 / 7 + 3 / 14),
    ({"series": [PUMP, PUMP | {"count": 0}]}, 1),
    ({"series": [THREE | {"count": 4}, TWO, PUMP]}, 4 * 2.125 + 1.5 + 1),
    ({"series": [{"rate": "1e-3 /km/h", "count": 2}, THREE]}, 2 * 3 + 2.125),
]


@pytest.mark.parametrize("named", [False, True])
@pytest.mark.parametrize(("unit", "multiple"), UNITS)
def test_the_rate_is_that_of_the_distinct_events(tmp_path, unit, multiple, named):
    system = {"standby": {"of": "unit" if named else unit, "spares": 1}, "length": "3 km"}
    model = blastnet.from_dict({"mission": "100 h", "parts": {"unit": unit}, "system": system})
    expected = 1 - (1 + multiple / 10) * math.exp(-multiple / 10)
    assert blastnet.evaluate(model).system.failure == near(expected)
    for path in (tmp_path / f"a.{suffix}" for suffix in ("xml", "graphml", "csv")):
        blastnet.export(model, path)
        assert failure_of(blastnet.import_file(path).text) == near(expected)


def test_a_standby_with_no_spares_is_its_unit():
    for system in (THREE, {"standby": {"of": THREE, "spares": 0}}):
        assert failure_of({"mission": "100 h", "system": system}) == near(0.19143968367854755)


def test_importance_has_the_same_rate():
    elements = {"S": {"standby": {"of": TWO, "spares": 1}}, "x": {"fails": 0.01}}
    result = result_of({"mission": "100 h", "elements": elements, "system": {"series": ["S", "x"]}}, "importance")
    assert result.importance["x"].raw == near(1 / (1 - 0.99 * 1.15 * math.exp(-0.15)), 1e-6)
