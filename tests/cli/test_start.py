"""While the program is still importing: Ctrl-C, and the time limit."""

import os
import subprocess
import sys

import pytest

from tests.support.commands import ROOT


@pytest.mark.parametrize("during", ["yaml", "click"])
@pytest.mark.parametrize("program", ["-m blastnet", "blastnet", "study.py"])
def test_the_command_says_interrupted_and_a_user_s_script_is_left_alone(tmp_path, during, program):
    (tmp_path / f"{during}.py").write_text("raise KeyboardInterrupt")
    (tmp_path / "bin").mkdir()
    words = program.split()
    if len(words) == 1:
        words = [tmp_path / "bin" / program]
        words[0].write_text("from blastnet.cli.main import main")
    paths = {"PYTHONPATH": os.pathsep.join([str(tmp_path), str(ROOT)])}
    done = subprocess.run(
        [sys.executable, *words, "check", "a"], env=os.environ | paths, capture_output=True, text=True
    )
    if program == "study.py":
        assert "KeyboardInterrupt" in done.stderr
    else:
        assert (done.returncode, done.stderr.strip()) == (130, "interrupted")


def test_a_report_s_clock_starts_before_its_slow_imports(tmp_path):
    code = """
import sys
from blastnet.analysis.settings import Settings
from blastnet.cli.main import main
Settings.budget = lambda self: sys.exit(f"matplotlib is in: {'matplotlib' in sys.modules}")
main(["report", "networks/ring-main.yaml", "-o", sys.argv[1]])
"""
    done = subprocess.run([sys.executable, "-c", code, tmp_path / "a.html"], cwd=ROOT, capture_output=True, text=True)
    assert done.stderr.strip() == "matplotlib is in: False"
