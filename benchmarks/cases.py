"""Generated networks. Each is seeded, so every run measures the same one."""

import random
from itertools import pairwise
from typing import Any, TypeAlias

Document: TypeAlias = dict[str, Any]


def lattice(rows: int, holes: int, item: Any, both_ways: bool = False, corner: bool = True) -> Document:
    spec = {"rows": rows, "holes_per_row": holes, "along": "tie", "across": "tie", "both_ways": both_ways}
    spec |= {"targets": [f"r{rows}h{holes}"]} if corner else {}
    return {"parts": {"tie": item if isinstance(item, dict) else {"fails": item}}, "system": {"pattern": spec}}


def grid_edges(rows: int, holes: int) -> list[tuple[int, int]]:
    """Nodes are numbered down each column in turn, from 0."""
    edges = []
    for node in range(rows * holes):
        edges += [(node - 1, node)] * bool(node % rows) + [(node - rows, node)] * (node >= rows)
    return edges


def shuffled_lattice(rows: int, holes: int, q: float, both_ways: bool) -> Document:
    chance = random.Random(0)
    names = [f"n{number}" for number in chance.sample(range(10**6), rows * holes)]
    links = [
        {"from": names[a], "to": names[b], "both_ways": both_ways, "via": "tie"} for a, b in grid_edges(rows, holes)
    ]
    chance.shuffle(links)
    return {
        "parts": {"tie": {"fails": q}},
        "system": {"network": {"sources": names[:1], "targets": names[-1:], "links": links}},
    }


def pipe_network(links: int, width: int, q: float) -> Document:
    """A street grid `width` wide, which is its treewidth, with junctions along its streets, and dead-end branches."""
    chance, columns = random.Random(0), links // (5 * width)
    edges: list[tuple[int, int]] = []
    nodes = width * columns
    for a, b in grid_edges(width, columns):
        between = range(nodes, nodes := nodes + chance.randint(0, 2))
        edges += pairwise([a, *between, b])
    while len(edges) < links:
        edges.append((chance.randrange(nodes), nodes))
        nodes += 1
    chance.shuffle(edges)
    network = {
        "sources": [0],
        "targets": [*range(1, nodes)],
        "links": [{"between": edge, "via": "pipe"} for edge in edges],
    }
    return {"parts": {"pipe": {"fails": q}}, "system": {"network": network}}


def tree_text(links: int) -> str:
    """As a person would lay it out: a link to a line."""
    lines = "".join(f"      - {{from: h{node // 2}, to: h{node}, via: tie}}\n" for node in range(1, links + 1))
    targets = "".join(f"      - h{node}\n" for node in range(1, links + 1))
    return (
        "parts:\n  tie: {fails: 1e-6}\nsystem:\n  network:\n    sources: "
        f"[h0]\n    targets:\n{targets}    links:\n{lines}"
    )


def hazard_site(conditions: int, situations: int, size: int) -> Document:
    chance = random.Random(0)
    kinds = [{"lasts": "0.2 s"}, {"lasts": "3 h"}, {"inspected_every": "30 day"}, {"inspected_every": "7 day"}]
    named = {f"c{n}": {"onset": f"{chance.uniform(0.05, 3):.3f} /year"} | kinds[n % 4] for n in range(conditions)}
    return {
        "hazards": {
            "conditions": named,
            "situations": {f"s{n}": chance.sample(list(named), size) for n in range(situations)},
        }
    }


def priced_choices(count: int) -> Document:
    """Groups of two-of-three votes in series, each part with four grades."""
    chance = random.Random(0)
    choices = {
        f"q{n}": [
            {"value": chance.uniform(0.02, 0.06) / 2.5**grade, "cost": grade * chance.randint(50, 150)}
            for grade in range(4)
        ]
        for n in range(count)
    }
    votes = [{"at_least": {"need": 2, "of": [{"fails": f"$q{n + k}"} for k in range(3)]}} for n in range(0, count, 3)]
    parameters = {name: options[0]["value"] for name, options in choices.items()}
    return {"parameters": parameters, "system": {"series": votes}, "require": {"failure": 1e-3}, "choices": choices}
