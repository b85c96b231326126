"""python -m benchmarks [--data FOLDER] [GROUP...]"""

import argparse
import tempfile
from pathlib import Path

from benchmarks import analyses, files, networks, sites
from benchmarks.measure import Bench

GROUPS = {
    "peers": networks.against_peers,
    "sites": networks.whole_sites,
    "growth": networks.growth,
    "files": files.loading,
    "refusals": files.refusals,
    "trees": files.fault_trees,
    "analyses": analyses.added_figures,
    "decisions": analyses.decisions,
    "shots": sites.shots,
    "air": sites.air,
}


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks")
    parser.add_argument("groups", nargs="*", metavar="GROUP", help=f"any of {', '.join(GROUPS)}; all if left out")
    parser.add_argument("--data", type=Path, help="a folder with ky4.inp, Net6.inp and aralia/*.xml")
    given = parser.parse_args()
    if unknown := set(given.groups) - GROUPS.keys():
        parser.error(f"no group is called {unknown.pop()!r}")
    with tempfile.TemporaryDirectory() as folder:
        bench = Bench(Path(folder), given.data)
        for name in given.groups or GROUPS:
            print(f"\n### {name}\n\n| case | time | memory | method | against | ratio |\n|---|---|---|---|---|---|")
            GROUPS[name](bench)


main()
