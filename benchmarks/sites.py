"""Benches and mines, each beside a plain check of the 297-hole bench in the same run."""

import random
import subprocess
import sys
from itertools import pairwise
from pathlib import Path
from typing import Any

import yaml

from benchmarks.cases import Document
from benchmarks.measure import Bench, row, timed

_SAMPLES = Path(__file__).parents[1] / "tests" / "promises" / "release-1.1"
_BENCH, _TIMED, _MINE = (_SAMPLES / f"{name}.yaml" for name in ("north-412", "north-412-timed", "air-large"))
_TIES = ("--via", "cord", "--both-ways", "--within", "6m", "--format", "json")


def _shot(bench: Bench, rows: int, holes: int, timing: Any = None, common: bool = False) -> Document:
    """Rows fed from the middle, a fifth of the holes wet, and a two-way line round the back."""
    chance, middle, lines = random.Random(0), holes // 2, ["Hole ID,Easting,Northing,Wet,From Hole,Surface Delay (ms)"]
    for line in range(rows):
        for hole in range(holes):
            feeder = (line, hole + (hole < middle) - (hole > middle)) if hole != middle else (max(line - 1, 0), hole)
            wet, delay = "NY"[common or chance.random() < 0.2], 42 if hole == middle else 17
            lines.append(f"r{line}h{hole},{4 * hole},{3.5 * line},{wet},r{feeder[0]}h{feeder[1]},{delay}")
    name = f"holes-{rows}-{holes}.csv"
    (bench.folder / name).write_text("\n".join(lines), encoding="utf-8")
    back = [f"r{line}h0" for line in range(rows - 1)] + [f"r{rows - 1}h{hole}" for hole in range(holes)]
    back += [f"r{line}h{holes - 1}" for line in reversed(range(rows - 1))]
    in_hole = {"by": "Wet", "cases": {"Y": "doubled"}, "else": "detonator"}
    listed = {"file": name, "tie": "tie", "in_hole": in_hole, "delays": {"tie": "Surface Delay (ms)"}}
    parts = {
        "tie": {"fails": 2e-5},
        "cord": {"fails": 1e-4, "delay": "176 ms"},
        "detonator": {"fails": 5e-5, "delay": "500 ms"},
        "doubled": {"parallel": [{"fails": 5e-4, "count": 2}], "delay": "500 ms"},
    }
    network = {"holes": listed, "links": [{"chain": back, "via": "cord", "both_ways": True}]}
    return {"parts": parts, "system": {"network": network | ({"timing": timing} if timing else {})}}


def shots(bench: Bench) -> None:
    plain = bench.check(_BENCH)
    row("the bench", plain)
    row("3,000 holes from a list", bench.check(_shot(bench, 30, 100)), "300", bench.check(_shot(bench, 8, 38)))
    edits = [{"op": "double", "links": ["r0h1->r0h0"]}]
    program = f"import blastnet; model = blastnet.load({str(bench.file(_shot(bench, 30, 100)))!r}); "
    ten_edits = program + f"[model := blastnet.edit(model, {edits}) for _ in range(10)]; print()"
    row(
        "ten edits in turn, 3,000 holes",
        timed(sys.executable, "-c", ten_edits),
        "loading",
        timed(sys.executable, "-c", program + "print()"),
    )
    doubled = _shot(bench, 30, 100, common=True)
    apart = bench.check(doubled)
    doubled["parts"]["doubled"]["parallel"][0]["common"] = {"beta": 0.1}
    row("3,000 doubled holes with a beta", bench.check(doubled), "without", apart)
    order = {"scatter": "1 %", "neighbours": "6 m"}
    for size, shape in (("300", (8, 38)), ("3,000", (30, 100))):
        row(
            f"times, clearance and pairs, {size} holes",
            bench.check(_shot(bench, *shape, order), "--with", "timing"),
            "the bench",
            plain,
        )
    row("the bench with cut-offs, all targets", bench.check(_TIMED, "--with", "targets"), "the bench", plain)
    scattered = _shot(bench, 30, 100, {"scatter": "1 %", "cut_off": {"reach": "30 m"}})
    row("3,000 holes with cut-offs and scatter", bench.check(scattered), "the bench", plain)
    row("the same, all targets", bench.check(scattered, "--with", "targets"), "the bench", plain)
    row("the bench, losses", bench.check(_BENCH, "--with", "losses"), "the bench", plain)
    if path := bench.imported("ky4.inp", ("--link", "{fails: 0.01}", "--both-ways")):
        row("ky4, losses", bench.check(path, "--with", "losses"), "the bench", plain)
    row("the bench, three ties", bench.blastnet("reinforce", _BENCH, *_TIES, "--add", "3"), "the bench", plain)
    large = bench.file(_shot(bench, 30, 100))
    row("3,000 holes, ten ties", bench.blastnet("reinforce", large, *_TIES, "--add", "10"), "the bench", plain)


def _mine(levels: int) -> Document:
    """A shaft, and on each level a ring of 16 pipes with five cross-cuts and four consumers."""
    nodes: Document = {"house": {"compressors": [{"mttf": "4000 h", "gives": f"{3 * levels} m3/min", "count": 4}]}}
    links, chance, above = [], random.Random(0), "house"
    for level in range(levels):
        ring = [f"l{level}-{place}" for place in range(16)]
        nodes |= {name: {"elevation": f"{-100 - 10 * level} m", "leak": "0.05 m3/min"} for name in ring}
        for name in chance.sample(ring, 4):
            nodes[name]["demand"] = "2 m3/min"
        pipes = [*zip(ring, [*ring[1:], ring[0]], strict=True), *((ring[at], ring[15 - at]) for at in range(1, 6))]
        links += [{"between": list(ends), "via": "pipe", "length": "120 m", "diameter": "80 mm"} for ends in pipes]
        links.append({"between": [above, ring[0]], "via": "pipe", "length": "10 m", "diameter": "500 mm"})
        above = ring[0]
    network = {"air": {"pressure": "7 bar", "needs": "6 bar"}, "sources": ["house"], "nodes": nodes, "links": links}
    network["targets"] = [name for name, node in nodes.items() if "demand" in node]
    return {"mission": "8 h", "parts": {"pipe": {"rate": "0.6 /km/year"}}, "system": {"network": network}}


def air(bench: Bench) -> None:
    plain = bench.check(_BENCH)
    row("220 pipes, all targets", bench.check(_MINE, "--with", "targets"), "the bench", plain)
    row("2,200 pipes, outages", bench.check(_mine(100), "--with", "outages"))
    # In a process of its own: what this one has loaded would count in the memory of every later run.
    subprocess.run([sys.executable, "-m", "benchmarks.one_state", str(_MINE)], check=True)
    if path := bench.imported("ky4.inp", ("--link", "{fails: 0.01}", "--both-ways")):
        spec, chance = yaml.safe_load(path.read_text(encoding="utf-8"))["system"]["network"], random.Random(0)
        ends = (link.get("between") or link.get("chain") or [link["from"], link["to"]] for link in spec["links"])
        links: list[Document] = [{"between": pair, "via": {"fails": 0.01}} for own in ends for pair in pairwise(own)]
        spec = {"sources": spec["sources"], "targets": list(spec["targets"]), "links": links}
        without = bench.check({"system": {"network": spec}}, "--with", "targets")
        for link in links:
            link["valves"] = [end for end in link["between"] if chance.random() < 0.5]
        valved = bench.check({"system": {"network": spec | {"isolation": "valves"}}}, "--with", "targets")
        row("ky4 with valves on half of its pipe ends, all targets", valved, "without", without)
