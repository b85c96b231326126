import os
import shutil

import pytest
from hypothesis import HealthCheck, Phase, settings

from blastnet.cli.main import main
from tests.support.commands import Done

# Models come from a seed, which shrinking cannot make simpler.
_COMMON = {"deadline": None, "database": None, "suppress_health_check": list(HealthCheck), "phases": [Phase.generate]}
settings.register_profile("quick", max_examples=120, derandomize=True, **_COMMON)
settings.register_profile("deep", max_examples=2500, **_COMMON)
settings.load_profile(os.environ.get("HYPOTHESIS_PROFILE", "quick"))


@pytest.fixture
def program():
    """The path of another program. Without it the test is skipped, except in CI, which installs them all."""

    def find(*names):
        if found := next(filter(None, map(shutil.which, names)), None):
            return found
        give_up = pytest.fail if os.environ.get("BLASTNET_NO_SKIPS") else pytest.skip
        return give_up(f"{names[0]} is not installed")

    return find


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    """Runs the command line in an empty folder."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("COLUMNS", raising=False)

    def call(*words):
        code = main([str(word) for word in words])
        return Done(code, *capsys.readouterr())

    return call


@pytest.fixture
def write(tmp_path):
    def save(name, content):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return save
