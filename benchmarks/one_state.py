"""python -m benchmarks.one_state FILE prints a row: the time to solve one state of an air network, beside
pandapipes."""

import json
import os
import subprocess
import sys
import time
from pathlib import Path

import numpy as np

import blastnet
from blastnet.solve.air.laws import FREE_AIR_KG_M3
from blastnet.solve.air.mains import Mains
from blastnet.solve.budget import Budget
from blastnet.solve.service.build import WiringBuilder


def _beside_pandapipes(path: str) -> None:
    """Ours is one of a batch with two failures each. Theirs is the whole network, given the flows that ours draws."""
    if not (python := os.environ.get("PANDAPIPES_PYTHON")):
        print("| one state of 220 pipes | skipped: PANDAPIPES_PYTHON is not set | | | | |")
        return
    model, budget, count = blastnet.load(path), Budget(), 1000
    (wired,) = WiringBuilder(model, lambda _: True, budget).wired.values()
    mains, network = wired.wiring, wired.wiring.network
    assert isinstance(mains, Mains) and network.air
    works = np.ones((mains.slots + 1, count), bool)
    works[np.random.default_rng(0).integers(mains.slots, size=(2, count)), np.arange(count)] = False
    start = time.perf_counter()
    mains.supply(works, budget)
    ours = (time.perf_counter() - start) / count
    found = blastnet.evaluate(model, ["air"], tolerance=1).air
    assert found
    drawn = dict.fromkeys(found.pressure_bar, 0.0)
    for link in network.links:
        drawn[link.head] += found.flow_m3_min[link.name]
        drawn[link.tail] -= found.flow_m3_min[link.name]
    nodes = {
        name: {"demand": max(flow, 0) * FREE_AIR_KG_M3 / 60, "elevation": network.elevations.get(name, 0)}
        for name, flow in drawn.items()
    }
    pipes = [
        (link.tail, link.head, (pipe := network.air.pipes[link.name]).length, pipe.diameter) for link in network.links
    ]
    case = json.dumps([{"bar": network.air.pressure / 1e5, "nodes": nodes, "pipes": pipes, "runs": 5}])
    command = [python, str(Path(__file__).with_name("pandapipes_peer.py"))]
    (theirs,) = json.loads(subprocess.run(command, input=case, capture_output=True, text=True, check=True).stdout)
    apart = max(abs(bar - theirs["bar"][name]) for name, bar in found.pressure_bar.items())
    versus = f"pandapipes: {1000 * theirs['seconds']:.1f} ms, within {apart:.1g} bar"
    print(f"| one state of 220 pipes | {1000 * ours:.2f} ms | | | {versus} | {ours / theirs['seconds']:.3g} |")


if __name__ == "__main__":
    _beside_pandapipes(sys.argv[1])
