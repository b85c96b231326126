"""Whole processes, timed."""

import json
import math
import os
import subprocess
import sys
import time
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

_REPEATS, _SECONDS_OF_REPEATS = 5, 6.0


@dataclass(frozen=True)
class Timing:
    seconds: float
    megabytes: float
    output: str

    @property
    def entries(self) -> Any:
        return json.loads(self.output)["files"]

    @property
    def entry(self) -> Any:
        return self.entries[0]

    @property
    def method(self) -> str:
        """The least exact of its figures' methods, and any limit that it met."""
        if not self.output.startswith("{"):
            return ""
        document = json.loads(self.output)
        if "optimal" in document:
            return "proved" if document["optimal"] else "not proved"
        entries = document.get("files", [])
        methods = {
            own[key].get("method") for own in entries for key in ("system", "hazards", "bounds", "timing") if key in own
        }
        methods.discard(None)
        stopped = any(problem["code"] == "limit-reached" for own in entries for problem in own["problems"])
        return next((one for one in ("simulated", "bounded", "exact") if one in methods), "") + ", stopped" * stopped


def timed(*command: str | Path, exits: Collection[int] = (0, 1)) -> Timing:
    """The fastest of up to five runs; a long one is run once."""
    # Python would otherwise be timed compiling, where it is told to keep no bytecode.
    environment = {key: value for key, value in os.environ.items() if key != "PYTHONDONTWRITEBYTECODE"}
    runs: list[Timing] = []
    while len(runs) < _REPEATS and sum(run.seconds for run in runs) < _SECONDS_OF_REPEATS:
        start = time.perf_counter()
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, env=environment) as child:
            assert child.stdout
            output = child.stdout.read()
            _, status, usage = os.wait4(child.pid, 0)
            child.returncode = os.waitstatus_to_exitcode(status)
        if child.returncode not in exits or not output:
            raise SystemExit(f"{command} ended with {child.returncode}: {output[:2000]}")
        runs.append(Timing(time.perf_counter() - start, usage.ru_maxrss / 1024, output))
    return min(runs, key=lambda run: run.seconds)


def agree(case: str, ours: float, theirs: float, relative: float = 1e-9) -> None:
    if not math.isclose(ours, theirs, rel_tol=relative):
        raise SystemExit(f"{case}: blastnet gives {ours!r}, and the other {theirs!r}")


def row(case: str, ours: Timing, against: str = "", other: Timing | None = None) -> None:
    """The ratio is this case's time over the other's."""
    versus = f"{against}: {other.seconds:.2f} s, {other.megabytes:.0f} MB" if other else ""
    ratio = f"{ours.seconds / other.seconds:.3g}" if other else ""
    print(
        f"| {case} | {ours.seconds:.2f} s | {ours.megabytes:.0f} MB | {ours.method} | {versus} | {ratio} |", flush=True
    )


@dataclass(frozen=True)
class Bench:
    folder: Path
    data: Path | None

    def file(self, document: Any) -> Path:
        path = self.folder / "case.yaml"
        path.write_text(document if isinstance(document, str) else json.dumps(document), encoding="utf-8")
        return path

    def blastnet(self, *words: str | Path) -> Timing:
        return timed(sys.executable, "-m", "blastnet", *words)

    def check(self, document: Any, *words: str) -> Timing:
        path = document if isinstance(document, Path) else self.file(document)
        return self.blastnet("check", path, "--format", "json", *words)

    def imported(self, name: str, words: Sequence[str] = ()) -> Path | None:
        """A public file as a network file; None, and a row that says so, where it is not at hand."""
        if not self.data or not (self.data / name).exists():
            print(f"| {name} | skipped: it is not in --data | | | | |")
            return None
        path = self.folder / f"{Path(name).stem}.yaml"
        command = [
            sys.executable,
            "-m",
            "blastnet",
            "import",
            str(self.data / name),
            "-o",
            str(path),
            "--force",
            *words,
        ]
        subprocess.run(command, check=True, capture_output=True)
        return path
