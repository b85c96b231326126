"""`init`."""

import pytest
import yaml

from blastnet.cli.starting import KINDS
from tests.support.commands import NETWORK_SCHEMA


@pytest.mark.parametrize("kind", KINDS)
def test_every_starter_is_printed_or_saved_and_passes(run, tmp_path, kind):
    printed = run("init", kind).out
    assert list(tmp_path.iterdir()) == []
    (tmp_path / "site").mkdir()
    assert run("init", kind, "-o", "site/a.yaml").code == 0
    assert (tmp_path / "site/a.yaml").read_text(encoding="utf-8") == printed
    NETWORK_SCHEMA.validate(yaml.safe_load(printed))
    assert run("check", "--strict", "site/a.yaml").code == 0


def test_a_hole_list_that_is_there_is_never_replaced(run, write):
    own = write("bench-holes.csv", "mine")
    assert "left as it is" in run("init", "bench", "-o", "a.yaml", "--force").out
    assert own.read_text() == "mine"
