"""Solves air networks with pandapipes: JSON on standard input, pressures and seconds on standard output.

It imports nothing of blastnet, so that it can run in an environment of its own. The first node is the source, and every
consumer draws its whole demand. Lengths are in m, demands in kg/s, and pressures in bar, gauge.
"""

import json
import sys
import time
from typing import Any


def _solved(case: dict[str, Any]) -> dict[str, Any]:
    import pandapipes
    from pandapipes.properties.fluids import Fluid, FluidPropertyConstant, FluidPropertyLinear

    constants = {
        "density": 101325 / (287.05 * 273.15),
        "viscosity": 1.81e-5,
        "heat_capacity": 1005.0,
        "molar_mass": 28.96,
        "der_compressibility": 0.0,
    }
    properties = {name: FluidPropertyConstant(value) for name, value in constants.items()}
    air = Fluid("ideal air", "gas", compressibility=FluidPropertyLinear(0.0, 1.0), **properties)
    net = pandapipes.create_empty_network(fluid=air)
    number = {
        name: pandapipes.create_junction(net, case["bar"], 293.15, height_m=node["elevation"])
        for name, node in case["nodes"].items()
    }
    pandapipes.create_ext_grid(net, 0, case["bar"], 293.15)
    for name, node in case["nodes"].items():
        pandapipes.create_sink(net, number[name], node["demand"])
    for tail, head, length, diameter in case["pipes"]:
        pandapipes.create_pipe_from_parameters(
            net, number[tail], number[head], length / 1000, inner_diameter_mm=diameter * 1000, k_mm=0.15
        )
    seconds = []
    for _ in range(case.get("runs", 1)):
        start = time.perf_counter()
        pandapipes.pipeflow(net, friction_model="colebrook", max_iter_hyd=200, max_iter_colebrook=200, use_numba=False)
        seconds.append(time.perf_counter() - start)
    return {"bar": dict(zip(number, net.res_junction.p_bar.tolist(), strict=True)), "seconds": min(seconds)}


if __name__ == "__main__":
    print(json.dumps([_solved(case) for case in json.load(sys.stdin)]))
