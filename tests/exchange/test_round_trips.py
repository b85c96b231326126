"""What is exported and imported again."""

import pytest

import blastnet


def again(model, path):
    blastnet.export(model, path)
    return blastnet.import_file(path)


@pytest.mark.parametrize("alphas", [[0.9, 0.1], [0.7, 0.2, 0.1], [0.95, 0.03, 0.015, 0.005]])
def test_our_own_alphas_are_not_said_to_be_scaled(tmp_path, alphas):
    pumps = {"rate": "1e-4 /h", "count": len(alphas), "common": {"alpha": alphas}}
    model = blastnet.from_dict({"mission": "100 h", "system": {"parallel": [pumps]}})
    assert again(model, tmp_path / "a.xml").problems == ()


@pytest.mark.parametrize("scale", [{}, {"timing": {"scatter": "1 %"}}, {"spacing": "4 m", "burden": "3 m"}])
def test_positions_stay_in_metres_or_out_of_them(tmp_path, scale):
    pattern = {"rows": 2, "holes_per_row": 3, "along": {"fails": 0.1, "delay": "25 ms"}, "across": {"fails": 0.2}}
    model = blastnet.from_dict({"system": {"pattern": pattern | scale}})
    back = blastnet.loads(again(model, tmp_path / "a.graphml").text)
    assert back.system.in_metres == ("spacing" in scale)
    assert blastnet.evaluate(back).system.failure == pytest.approx(blastnet.evaluate(model).system.failure)
