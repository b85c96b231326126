"""Leaves, blocks and the shapes of networks, judged by connection alone. Every other feature is drawn over these."""

from hypothesis import assume
from hypothesis import strategies as st

from tests.support.oracle import NeedsFlow, Oracle, TooLarge

FIGURES = (0, 1, 1e-12, 1e-6, 0.003, 0.05, 0.1, 0.25, 0.5, 0.9)
randoms = st.randoms(use_true_random=True)


def enumerated(document, **options):
    try:
        return Oracle(document, **options)
    except (TooLarge, NeedsFlow):
        assume(False)


def leaf(random, figures=FIGURES):
    return {"works" if random.random() < 0.1 else "fails": random.choice(figures)}


def success(random, targets):
    return random.choice(["all", "all", "any", {"at_least": random.randint(1, targets)}])


def a_common(random, size):
    weights = [random.choice([0, 1, 3]) for _ in range(size - 1)]
    return random.choice(
        [
            {"beta": random.choice([0, 0.1, 1])},
            {"mgl": [random.choice([0, 0.2, 0.5]) for _ in range(size - 1)]},
            {"alpha": [(10 - sum(weights)) / 10, *(weight / 10 for weight in weights)]},
        ]
    )


def network(random, item, most_links=10, sizes=(2, 7), stem="n"):
    """Links are named, so that the oracle can force them. Nodes' names begin with `stem`."""
    nodes = [f"{stem}{number}" for number in range(random.randint(*sizes))]
    two_way, forward = random.choice([0, 0, 0.5, 1, 1]), random.random() < 0.4
    pairs = [
        (random.choice(nodes[:place]), node) for place, node in enumerate(nodes) if place and random.random() < 0.95
    ]
    pairs += [tuple(random.choices(nodes, k=2)) for _ in range(random.randint(1, max(1, most_links - len(pairs))))]
    random.shuffle(pairs)
    links = []
    for number, pair in enumerate(pairs):
        a, b = sorted(pair) if forward else pair
        ends = {"between": [a, b]} if random.random() < two_way else {"from": a, "to": b}
        links.append(ends | {"name": f"link{number}"} | ({"via": item()} if random.random() < 0.95 else {}))
    targets = random.sample(nodes, random.randint(1, len(nodes)))
    linked = sorted({end for pair in pairs for end in pair})
    return {
        "sources": sorted({nodes[0], random.choice([nodes[0], nodes[0], *nodes])}),
        "targets": {name: item() if random.random() < 0.2 else None for name in targets},
        "success": success(random, len(targets)),
        "nodes": {name: {"via": item()} for name in linked if random.random() < 0.15},
        "links": links,
    }


def layout(random, item):
    shared = {"along": item(), "across": item()} | ({"in_hole": item()} if random.random() < 0.3 else {})
    if random.random() < 0.5:
        trunks, holes = random.choice([(1, 4), (2, 1), (2, 2), (2, 3), (2, 4), (2, 5), (3, 2), (3, 3)])
        style, every = random.choice(["diagonal", "rung"]), random.randint(1, 4)
        own = {"holes": holes, "trunks": trunks, "style": style, "every": every, "success": success(random, holes)}
        return {"crossed_ties": shared | own}
    rows, holes = random.choice([(1, 1), (1, 4), (2, 2), (2, 3), (2, 5), (3, 3), (4, 2)])
    ties = random.choice(
        ["all", {"every": random.randint(1, 3)}, random.sample(range(1, holes + 1), random.randint(0, holes))]
    )
    own = {"rows": rows, "holes_per_row": holes, "start": random.randint(1, holes), "ties": ties}
    return {"pattern": shared | own | {"both_ways": random.random() < 0.5, "success": success(random, rows * holes)}}


def block(random, item, elements=(), fewest=1, figures=FIGURES, kind=None):
    kind = kind or random.choice(["series", "parallel", "parallel", "at_least", "accumulating"])
    members = []
    for _ in range(random.randint(fewest, 3)):
        member = item()
        member = {"use": member} if isinstance(member, str) else dict(member)
        if member.get("use") not in elements and random.random() < 0.25:
            member["count"] = random.randint(0, 3)
        if kind == "at_least" and random.random() < 0.4:
            member["weight"] = random.choice([0, 0.1, 0.5, 2, 3])
        members.append(member)
    if kind == "at_least":
        return {kind: {"need": random.choice([0.3, 1, 2, 2.5, 3]), "of": members}}
    if kind == "accumulating":
        return {kind: {"of": members, "loss_given": sorted(random.choices(figures, k=random.randint(1, 3)))}}
    return {kind: members}


def document(random, top="any", figures=FIGURES):
    """A model with no other feature, which every engine takes. `top` is `network`, `layout`, `block` or `any`."""
    parts, elements = {}, {}

    def item(depth=1):
        luck = random.random()
        if luck < 0.35 and (parts or elements):
            return random.choice([*parts, *elements, *elements])
        if luck < 0.85 or not depth:
            return leaf(random, figures)
        if luck < 0.97 or top != "any":
            return block(random, lambda: item(depth - 1), elements)
        return {"network": unnamed(network(random, lambda: item(0), 3))}

    for number in range(random.randint(0, 4)):
        definition = block(random, lambda: item(0), elements) if random.random() < 0.3 else item()
        kind, name = (elements, f"e{number}") if random.random() < 0.65 else (parts, f"p{number}")
        kind[name] = definition
    kind = random.choice(["network", "layout", "block"]) if top == "any" else top
    if kind == "block":
        system = block(random, lambda: block(random, item, elements) if random.random() < 0.7 else item(), elements)
    else:
        system = {"network": network(random, item)} if kind == "network" else layout(random, item)
    return {"parts": parts, "elements": elements, "system": system}


def unnamed(spec):
    return spec | {"nodes": {}, "links": [{k: v for k, v in link.items() if k != "name"} for link in spec["links"]]}
