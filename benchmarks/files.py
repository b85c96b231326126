"""Starting up, reading large files, and fault trees."""

import shutil
import sys
import zipfile
from pathlib import Path
from xml.etree import ElementTree

from benchmarks import cases
from benchmarks.measure import Bench, Timing, agree, row, timed

COFFERDAM = Path(__file__).parents[1] / "networks" / "cofferdam.yaml"
_TREES = ("baobab1", "baobab3", "chinese", "das9204", "das9207", "edf9202", "edfpa15r", "isp9602", "jbd9601")


def loading(bench: Bench) -> None:
    imports = timed(sys.executable, "-c", "import networkx, yaml, jsonschema, numpy; print()")
    row("the cofferdam", wall := bench.check(COFFERDAM), "importing networkx, yaml, jsonschema, numpy", imports)
    row("the cofferdam with a million holes", bench.check(COFFERDAM, "--set", "holes=1000000"), "162 holes", wall)
    small = bench.check(cases.tree_text(10_000))
    row("a file of 100,000 links", bench.check(cases.tree_text(100_000)), "10,000 links", small)


def refusals(bench: Bench) -> None:
    with (
        zipfile.ZipFile(bench.folder / "ties.xlsx", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("xl/sharedStrings.xml", "w") as member,
    ):
        for _ in range(1000):
            member.write(bytes(1_000_000))
    aliases = "".join(f"a{n}: &a{n} [{f'*a{n - 1}, ' * 10}]\n" for n in range(1, 12))
    plain = bench.check(COFFERDAM)
    for case, document in (
        ("200,000 levels of nesting", "system: " + "[" * 200_000),
        ("aliases for 1e11 values", "a0: &a0 x\n" + aliases),
        ("a pattern of 1e10 holes", cases.lattice(100_000, 100_000, 0.1)),
        ("a workbook that unpacks to 1 GB", "system: {network: {sources: [s], targets: [t], links: ties.xlsx}}"),
    ):
        refused = timed(sys.executable, "-m", "blastnet", "check", bench.file(document), "--format", "json", exits=[2])
        row(case, refused, "the cofferdam", plain)


def fault_trees(bench: Bench) -> None:
    paths = [path for name in _TREES if (path := bench.imported(f"aralia/{name}.xml"))]
    if not paths or not bench.data or not (scram := shutil.which("scram")):
        print("| Aralia | skipped: it needs the trees and scram | | | | |")
        return
    ours = bench.blastnet("check", *paths, "--format", "json")
    runs = [
        timed(scram, "--bdd", "--probability", "true", "-l", "1", bench.data / f"aralia/{path.stem}.xml")
        for path in paths
    ]
    for path, entry, run in zip(paths, ours.entries, runs, strict=True):
        top = next(ElementTree.fromstring(run.output).iter("sum-of-products"))
        agree(path.stem, entry["system"]["failure"], float(top.attrib["probability"]), 1e-5)
    total = Timing(sum(run.seconds for run in runs), max(run.megabytes for run in runs), "")
    row(f"{len(paths)} Aralia fault trees in one check", ours, "SCRAM, in all", total)
