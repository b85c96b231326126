"""A `pattern` or `crossed_ties`, written out as a network."""

import itertools

from tests.support.oracle.leaves import amount


def pattern_network(spec):
    """Uneven rows, a stagger and holes left out are known only for `tie_up: rows`, with a hole of each row in the
    opening hole's place."""
    rows, tie_up = _rows(spec), spec.get("tie_up")
    start = spec.get("start", (len(rows[0]) + 1) // 2 if tie_up == "V" else 1)
    start = start if isinstance(start, str) else f"r1h{start}"
    ((first, opening),) = [(r, place) for r, row in enumerate(rows) for place in row if row[place] == start]
    ties = spec.get("ties", [opening] if tie_up == "rows" else "all")
    if not isinstance(ties, list):
        ties = [place for place in rows[0] if ties == "all" or (place - opening) % ties["every"] == 0]
    steps = []
    for r, row in enumerate(rows):
        if r == first or tie_up not in ("V", "echelon"):
            right, left = [row[h] for h in row if h >= opening], [row[h] for h in reversed(row) if h <= opening]
            steps += [(a, b, spec["along"]) for line in (right, left) for a, b in itertools.pairwise(line)]
        if r + 1 < len(rows):
            nearer, farther = (row, rows[r + 1]) if r >= first else (rows[r + 1], row)
            steps += [(nearer[h], farther[h], spec["across"]) for h in ties]
    at = {}
    for r, row in enumerate(rows if "spacing" in spec else ()):
        shift = 0.5 if r % 2 and spec.get("stagger") else 0
        y = -r * amount(spec.get("burden", "0 m"))
        at |= {name: [(place - 1 + shift) * amount(spec["spacing"]), y] for place, name in row.items()}
    links = [{"from": a, "to": b, "via": via, "both_ways": spec.get("both_ways", False)} for a, b, via in steps]
    return _with_own_keys(
        spec, [start], spec.get("targets", [name for row in rows for name in row.values()]), links, at
    )


def _rows(spec):
    """For each row, its holes by their places in the longest."""
    lengths = spec["holes_per_row"]
    lengths = lengths if isinstance(lengths, list) else [lengths] * spec["rows"]
    rows = []
    for r, length in enumerate(lengths, 1):
        spare = max(lengths) - length
        shift = {"left": 0, "centre": spare // 2, "right": spare}[spec.get("align", "left")]
        row = {h + shift: f"r{r}h{h}" for h in range(1, length + 1)}
        rows.append({place: name for place, name in row.items() if name not in spec.get("leave_out", ())})
    return rows


def ladder_network(spec):
    holes, trunks = spec["holes"], spec.get("trunks", 2)
    links, at = [], {}
    for h, t in itertools.product(range(1, holes + 1), range(1, trunks + 1)):
        links.append({"from": f"t{t}h{h}", "to": f"h{h}"})
        if h < holes:
            links.append({"from": f"t{t}h{h}", "to": f"t{t}h{h + 1}", "via": spec["along"]})
        if h % spec.get("every", 1) == 0 and t < trunks:
            if spec.get("style") == "rung":
                links.append({"between": [f"t{t}h{h}", f"t{t + 1}h{h}"], "via": spec["across"]})
            elif h < holes:
                links.append({"from": f"t{t}h{h}", "to": f"t{t + 1}h{h + 1}", "via": spec["across"]})
                links.append({"from": f"t{t + 1}h{h}", "to": f"t{t}h{h + 1}", "via": spec["across"]})
        if "spacing" in spec:
            x = (h - 1) * amount(spec["spacing"])
            at |= {f"h{h}": [x, 0], f"t{t}h{h}": [x, -t * amount(spec.get("trunk_spacing", "0 m"))]}
    sources, targets = [f"t{t}h1" for t in range(1, trunks + 1)], [f"h{h}" for h in range(1, holes + 1)]
    return _with_own_keys(spec, sources, targets, links, at)


def _with_own_keys(spec, sources, targets, links, at):
    links = [link for link in links if usual_name(link) not in spec.get("without", ())] + spec.get("links", [])
    network = {
        "sources": sources,
        "targets": dict.fromkeys(targets, spec.get("in_hole")),
        "success": spec.get("success", "all"),
        "links": links,
    }
    nodes = {name: {"at": place} for name, place in at.items()}
    for name, node in spec.get("nodes", {}).items():
        nodes[name] = nodes.get(name, {}) | node
    return network | ({"nodes": nodes} if nodes else {}) | {key: spec[key] for key in spec.keys() & {"timing"}}


def written_out(item):
    """The network of an item that is one, or else None."""
    if "pattern" in item:
        return pattern_network(item["pattern"])
    return ladder_network(item["crossed_ties"]) if "crossed_ties" in item else item.get("network")


def stops(link):
    return link.get("chain") or link.get("between") or [link["from"], link["to"]]


def is_two_way(link):
    return "between" in link or link.get("both_ways", False)


def usual_name(link):
    return ("--" if is_two_way(link) else "->").join(stops(link))
