"""Random small shots, and a plain event simulation of them that shares no code with the product."""

import heapq
import itertools
import math

TIE = 1e-3


def shot(random, most_failing=7):
    """Plain data. Delays come from a short list and places from a small grid, so equal times and distances are
    common."""
    left = [most_failing]

    def leaf(delays):
        left[0] -= 1
        q = random.choice([0, 1e-9, 0.02, 0.1, 0.3, 0.5]) if left[0] >= 0 else 0
        left[0] += not q
        return {"fails": q, "delay": f"{random.choice(delays)} ms"}

    def item(delays):
        return {"parallel": [leaf(delays), leaf(delays)]} if random.random() < 0.2 else leaf(delays)

    holes = [f"h{number}" for number in range(random.randint(2, 5))]
    places = random.sample([[x, y] for x in (0, 3, 6, 9) for y in (0, 4)], len(holes))
    pairs = [(random.choice(holes[:place]), hole) for place, hole in enumerate(holes) if place]
    pairs += [tuple(random.sample(holes, 2)) for _ in range(random.randint(0, 3))]
    lead = random.random() < 0.3
    pairs += [("start", random.choice(holes)), ("start", "h0")] * lead
    random.shuffle(pairs)
    links = [
        {"from": a, "to": b, "both_ways": random.random() < 0.5, "via": item([0, 25, 25, 50, 100]), "name": f"l{n}"}
        for n, (a, b) in enumerate(pairs)
    ]
    nodes = {hole: {"at": at} for hole, at in zip(holes, places, strict=True)}
    if random.random() < 0.25:
        nodes[random.choice(holes)]["via"] = {"fails": 0.1}
    sources = ["start" if lead else "h0"]
    if random.random() < 0.4:
        sources.append(random.choice(holes[1:]))
        nodes[random.choice(sources[lead:])]["live_at"] = f"{random.choice([10, 25, 50, 60, 200])} ms"
    return {
        "timing": {"cut_off": {"reach": f"{random.choice([1, 3, 4, 5])} m", "chance": random.choice([1, 0.25, 0.7])}},
        "sources": sources,
        "targets": {hole: item([25, 50, 50, 75, 150]) for hole in holes},
        "success": random.choice(["all", "all", "any", {"at_least": 2}]),
        "nodes": nodes,
        "links": links,
    }


def copies(item):
    return item.get("parallel", [item])


def leaves(spec):
    items = [*(link["via"] for link in spec["links"]), *spec["targets"].values()]
    return [
        leaf
        for item in (*items, *(one["via"] for one in spec["nodes"].values() if "via" in one))
        for leaf in copies(item)
    ]


def apart(point, start, end):
    along = complex(*end) - complex(*start)
    seen = (complex(*point) - complex(*start)) / along
    return abs(seen - min(max(seen.real, 0), 1)) * abs(along)


def fired(spec, delay_of, is_cut):
    """Each hole's firing time. `delay_of` a failed leaf is infinite; `is_cut` is asked of an exposed link's two
    ends."""
    reach = float(spec["timing"]["cut_off"]["reach"].split()[0])
    at = {name: node["at"] for name, node in spec["nodes"].items()}
    starts = {name: spec["nodes"].get(name, {}).get("live_at", "0 ms") for name in spec["sources"]}
    events = sorted((float(start.split()[0]), -1, name) for name, start in starts.items())
    live, fires, started = set(), {}, set()
    while events:
        time, number, node = heapq.heappop(events)
        if number >= 0:
            ends = spec["links"][number]["from"], spec["links"][number]["to"]
            near = [
                hole for hole in fires if set(ends) <= at.keys() and apart(at[hole], *map(at.get, ends)) <= reach + 1e-9
            ]
            if any(fires[hole] < time - TIE for hole in near) and is_cut(frozenset(ends)):
                continue
        own = spec["nodes"].get(node, {}).get("via")
        if node in live or (own and delay_of(own) == math.inf):
            continue
        live.add(node)
        if node in spec["targets"] and (wait := min(map(delay_of, copies(spec["targets"][node])))) < math.inf:
            fires[node] = time + wait
        for number, link in enumerate(spec["links"]):
            if number not in started and (node == link["from"] or (link["both_ways"] and node == link["to"])):
                started.add(number)
                if (wait := min(map(delay_of, copies(link["via"])))) < math.inf:
                    heapq.heappush(events, (time + wait, number, link["to" if node == link["from"] else "from"]))
    return fires


def mean_ms(leaf):
    return float(leaf.get("delay", "0").split()[0])


def is_met(spec, fires):
    rule = spec.get("success", "all")
    return len(fires) >= (len(spec["targets"]) if rule == "all" else 1 if rule == "any" else rule["at_least"])


def every_outcome(spec):
    """The chance of each state of the leaves and of the draws that are asked for, and who fires in it."""
    chance, unsure = spec["timing"]["cut_off"].get("chance", 1), [leaf for leaf in leaves(spec) if leaf["fails"]]
    for states in itertools.product((False, True), repeat=len(unsure)):
        failed = {id(leaf) for leaf, state in zip(unsure, states, strict=True) if state}
        weight = math.prod(leaf["fails"] if id(leaf) in failed else 1 - leaf["fails"] for leaf in unsure)
        delays = {id(leaf): math.inf if id(leaf) in failed else mean_ms(leaf) for leaf in leaves(spec)}
        pending = [({}, weight)]
        while pending:
            draws, weight = pending.pop()
            try:
                yield weight, fired(spec, lambda leaf, delays=delays: delays[id(leaf)], draws.__getitem__)
            except KeyError as asked:
                both = ((True, chance), (False, 1 - chance))
                pending += [(draws | {asked.args[0]: cut}, weight * share) for cut, share in both if share]


def failures(spec):
    """The system's, and each hole's."""
    outcomes = list(every_outcome(spec))
    system = math.fsum(weight for weight, fires in outcomes if not is_met(spec, fires))
    return system, {hole: math.fsum(w for w, fires in outcomes if hole not in fires) for hole in spec["targets"]}
