"""Networks of every kind: a plain shape, with valves, delays or air drawn over it. `items` gives what is in them."""

from tests.support.models import plain
from tests.support.oracle.layouts import stops, usual_name, written_out

TIE_DELAYS = ("0 ms", "25 ms", "50 ms", "100 ms", "100 ms")
HOLE_DELAYS = ("25 ms", "25 ms", "50 ms", "75 ms", "150 ms")
STARTS = ("10 ms", "50 ms", "60 ms", "0.2 s")


def some(random, keys, share=0.4):
    return {key: value for key, value in keys.items() if random.random() < share}


def any_network(items, kind, depth):
    """`kind` is `plain`, `valved`, `timed`, `cut_off`, `air`, `pattern` or `crossed_ties`.

    At `depth` 0 it is small, and the last two hold no delays, so that they can stand inside another network.
    No two networks that are written out have a node's or a link's name in common.
    """
    random = items.random
    items.network_count += 1
    if kind in ("pattern", "crossed_ties"):
        return _layout(items, kind, depth)
    stem = f"n{items.network_count}_"
    spec = plain.network(random, dict, 2 + 2 * depth, (2, 3 + depth), stem)
    # A link from a node to itself has no direction for a valve, a cut-off or a flow.
    spec["links"] = [link for link in spec["links"] if kind == "plain" or len(set(stops(link))) == 2]
    if len(node_names(spec)) < 2 or not {*spec["sources"], *spec["targets"], *spec["nodes"]} <= set(node_names(spec)):
        items.network_count -= 1
        return any_network(items, kind, depth)
    for link in spec["links"]:
        link["name"] = stem + link["name"]
    for node in spec["nodes"].values():
        node["via"] = items.inner(depth)
    if kind in ("timed", "cut_off"):
        _add_delays(items, spec, kind == "cut_off")
    else:
        spec["targets"] = {name: None if own is None else items.inner(depth) for name, own in spec["targets"].items()}
        for link in (link for link in spec["links"] if "via" in link):
            by_length = random.random() < 0.1 * (1 - items.sure)
            link |= {"via": items.per_length(), "length": "15 m"} if by_length else {"via": items.inner(depth)}
    if kind == "air":
        _add_air(items, spec)
    if kind == "valved" or (kind != "plain" and random.random() < 0.25):
        _add_valves(random, spec)
    if random.random() < 0.3:
        _add_like_link(random, spec)
    return {"network": spec}


def node_names(spec):
    return sorted({end for link in spec["links"] for end in stops(link)})


def _add_valves(random, spec):
    spec["isolation"] = "valves"
    for link in spec["links"]:
        link |= some(random, {"valves": random.choice(["both", "both", "none", *([end] for end in stops(link))])}, 0.7)


def _add_like_link(random, spec):
    """Two links that a `chain`, or a list under `to`, can stand for."""
    place = random.randrange(len(spec["links"]))
    link = spec["links"][place]
    others = [name for name in node_names(spec) if name not in stops(link)]
    if others and not isinstance(link.get("valves"), list) and not link.get("delay", "").endswith("/m"):
        del link["name"]
        a, b = random.choice(stops(link)), random.choice(others)
        spec["links"].insert(place + 1, link | ({"between": [a, b]} if "between" in link else {"from": a, "to": b}))


def _timing(random, cuts_off):
    """Scatter changes no failure figure where there are no cut-offs, and is drawn only there."""
    if not cuts_off:
        return {"neighbours": "6 m"} | some(random, {"scatter": "10 %"}, 0.7)
    cut_off = {"reach": random.choice(["1 m", "3 m", "5 m"])} | some(
        random, {"chance": random.choice([0.25, 0.7])}, 0.6
    )
    return {"cut_off": cut_off} | some(random, {"neighbours": "6 m"}, 0.2)


def _add_delays(items, spec, cuts_off):
    random, names = items.random, node_names(spec)
    spec["timing"] = _timing(random, cuts_off)
    scatter = {} if cuts_off else {"scatter": "3 ms"}
    holes = [name for name in names if name in spec["targets"] or random.random() < 0.7]
    spec["targets"] = {name: items.timed(HOLE_DELAYS, cuts_off) for name in holes}
    if scatter:
        spec["targets"][holes[0]] = items.leaf() | {"delay": HOLE_DELAYS[0]} | scatter
    places = random.sample([[x, y] for x in (0, 3, 6) for y in (0, 4)], len(names))
    for name, at in zip(names, places, strict=True):
        if name in holes or name not in spec["sources"] or random.random() < 0.5:
            spec["nodes"].setdefault(name, {})["at"] = at
    if cuts_off and random.random() < 0.3:
        spec["sources"] = sorted({*spec["sources"], random.choice(names[1:])})
    _start_late(random, spec, spec["sources"])
    for link in spec["links"]:
        if random.random() < 0.6:
            link["via"] = items.timed(TIE_DELAYS, cuts_off)
        else:
            is_placed = all("at" in spec["nodes"].get(end, {}) for end in stops(link))
            delay = "12.5 ms/m" if is_placed and random.random() < 0.3 else random.choice(TIE_DELAYS)
            link |= {"via": items.inner(), "delay": delay} | some(random, scatter)


def _start_late(random, spec, sources):
    """A late start changes a figure only against another source's."""
    for name in sources:
        if random.random() < (0.5 if len(sources) > 1 else 0.1):
            spec.setdefault("nodes", {}).setdefault(name, {})["live_at"] = random.choice(STARTS)


def _add_air(items, spec):
    """Pipes are wide and short, so that only connection and the compressors decide."""
    random, nodes = items.random, spec["nodes"]
    spec["air"] = {"pressure": "7 bar", "needs": "5 bar", "diameter": "400 mm"}
    spec["air"] |= some(random, {"temperature": "30 C", "roughness": "0.05 mm"})
    if not all("between" in link for link in spec["links"]):
        spec["sources"] = spec["sources"][:1]
    for link in spec["links"]:
        link |= {"length": "15 m"} | some(random, {"diameter": "500 mm", "roughness": "0.1 mm"}, 0.2)
    for name in node_names(spec):
        node = nodes.get(name, {}) | some(random, {"elevation": "-5 m", "leak": "2 m3/min"}, 0.15)
        if name in spec["targets"]:
            node["demand"] = random.choice(["10 m3/min", "20 m3/min", "20 m3/min", "30 m3/min"])
            node |= some(random, {"needs": "3 bar", "shed": random.randint(1, 2)}, 0.3)
        if name in spec["sources"] and random.random() < 0.9:
            node["compressors"] = [_compressor(items) for _ in range(random.randint(1, 2))]
        if node:
            nodes[name] = node


def _compressor(items):
    random, luck = items.random, items.random.random()
    if luck < 0.15 * (1 - items.sure):
        member = items.grouped()
    elif luck < 0.5:
        member = items.fixed() | {"count": 2}
    else:
        member = items.inner()
    return ({"use": member} if isinstance(member, str) else member) | {
        "gives": random.choice(["17 m3/min", "28 m3/min"])
    }


def _layout(items, kind, depth):
    random = items.random
    is_shot = depth and random.random() < 0.5
    timing = _timing(random, random.random() < 0.8)

    def item(delays):
        return items.timed(delays, "cut_off" in timing) if is_shot else items.inner(depth)

    spec = (_pattern if kind == "pattern" else _ladder)(random, is_shot or random.random() < 0.2)
    spec |= {"along": item(TIE_DELAYS), "across": item(TIE_DELAYS)}
    if is_shot or random.random() < 0.3:
        spec["in_hole"] = item(HOLE_DELAYS)
    network = written_out({kind: spec})
    spec["success"] = plain.success(random, len(network["targets"]))
    if is_shot:
        spec["timing"] = timing
    if random.random() < 0.35:
        link = random.choice(network["links"])
        start = random.choice([name for name in network["sources"] if name != stops(link)[1]] or [stops(link)[0]])
        spec["links"] = [{"from": start, "to": stops(link)[1], "via": item(TIE_DELAYS)}]
        spec |= some(random, {"without": [usual_name(link)]}, 0.6)
    if random.random() < 0.2:
        spec["nodes"] = {random.choice(sorted(network["targets"])): {"via": items.inner(0)}}
    if is_shot:
        _start_late(random, spec, network["sources"])
    return {kind: spec}


def _ladder(random, to_scale):
    trunks, holes = random.choice([(1, 3), (2, 2), (2, 2), (2, 3)])
    spec = {"holes": holes, "trunks": trunks} | some(random, {"style": "rung", "every": 2})
    return spec | ({"spacing": "4 m", "trunk_spacing": "2 m"} if to_scale else {})


def _pattern(random, to_scale):
    """Only those whose ties the docs leave in no doubt."""
    rows, holes = random.choice([(1, 3), (2, 2), (2, 2), (2, 3)])
    spec, luck = {"rows": rows, "holes_per_row": holes}, random.random()
    if luck < 0.4:
        ties = random.choice(["all", {"every": 2}, [1, holes]])
        spec |= some(random, {"start": random.randint(1, holes), "ties": ties}, 0.6)
    elif luck < 0.6:
        spec["tie_up"] = random.choice(["rows", "echelon", "V" if holes % 2 else "echelon"])
    else:
        uneven = [
            {"holes_per_row": [2, 1], "start": "r2h1"},
            {"holes_per_row": [3, 1], "align": "centre", "start": 2},
            {"holes_per_row": [2, 3], "align": "right", "start": "r1h2", "leave_out": ["r2h2"]},
            {"holes_per_row": [3, 2], "leave_out": ["r1h2"]},
        ]
        spec = random.choice(uneven) | {"tie_up": "rows"} | some(random, {"stagger": True})
    spec |= some(random, {"both_ways": True}) | ({"spacing": "4 m", "burden": "3 m"} if to_scale else {})
    if random.random() < 0.25:
        holes = sorted(written_out({"pattern": spec | {"along": None, "across": None}})["targets"])
        spec["targets"] = random.sample(holes, 2)
    return spec


def mine(random, most_nodes=9, shed=False, q=0):
    """For the flow solver, and beyond the oracle: with loops, check valves, several sources, depth, and pipes and
    compressors that are far too small."""
    names = [f"n{place}" for place in range(random.randint(2, most_nodes))]
    pairs = [(random.choice(names[:place]), name) for place, name in enumerate(names) if place]
    pairs += [tuple(random.sample(names, 2)) for _ in range(random.randint(0, len(names) // 2 + 1))]
    links = [
        {"from": a, "to": b, "name": f"l{place}", "both_ways": random.random() < 0.7, "via": {"fails": q}}
        | {"length": f"{random.choice([2, 80, 600])} m", "diameter": f"{random.choice([20, 50, 100, 300])} mm"}
        for place, (a, b) in enumerate(pairs)
    ]
    nodes = {name: {"elevation": f"{random.choice([0, 0, -300, -1200])} m"} for name in names}
    sources = sorted({"n0", *random.choices(names, k=random.choice([0, 0, 1, 2]))})
    targets = random.sample(names, random.randint(1, len(names)))
    for name, node in nodes.items():
        if name in targets:
            node["demand"] = f"{random.choice([0, 1, 5, 10, 30])} m3/min"
            node |= {"shed": random.randint(1, 2)} if shed and random.random() < 0.6 else {}
        if random.random() < 0.25:
            node["leak"] = f"{random.choice([0.01, 3])} m3/min"
        if name in sources and random.random() < 0.7:
            node["compressors"] = [{"fails": 2 * q, "gives": f"{random.choice([1, 5, 10, 40])} m3/min", "count": 2}]
    air = {"pressure": "7 bar", "needs": "5 bar"}
    return {"air": air, "sources": sources, "targets": targets, "nodes": nodes, "links": links}
