"""One kind of item in one place. Chance alone draws some of these once in a thousand files."""

import itertools

from tests.support.models import networks
from tests.support.models.items import SAMPLES, as_mapping
from tests.support.models.spelling import rewritten

BLOCKS = ("series", "parallel", "at_least", "accumulating")
LAYOUTS = ("network", "pattern", "crossed_ties")
_NAMED = ("parts", "elements")
_NETWORKS = {"network": "plain", "isolation": "valved", "air": "air", "cut_off": "cut_off"}
_ANYWHERE = (*BLOCKS, *LAYOUTS, *_NAMED, "isolation", "standby", "tested")
_OUTERMOST = (*_ANYWHERE, "air", "cut_off")

NESTINGS = (
    *itertools.product(_ANYWHERE, ("link", "node", "target", "compressor")),
    *itertools.product(_OUTERMOST, (*BLOCKS, *_NAMED)),
    *((kind, "count") for kind in _OUTERMOST if kind != "elements"),
    *itertools.product(("count", "common"), (*BLOCKS, "compressor")),
)
"""Each kind with each place where the file format lets it stand."""


def nested(items, kind, place):
    """A system, and the item of that kind that stands in that place in it."""
    item = as_mapping(_of_kind(items, kind))
    if place in BLOCKS:
        holder = items.block(lambda: items.inner(0), kind=place, beside=item)
    elif place == "count":
        item["count"] = 2
        holder = items.block(lambda: items.inner(0), beside=item)
    elif place in _NAMED:
        name = items.define(item, getattr(items, place))
        holder = items.block(lambda: items.random.choice([name, items.leaf()]), beside={"use": name})
    else:
        holder = _network_holding(items, item, place)
    if items.network_count and items.random.random() < 0.7:
        return holder, item
    return items.block(items.network, beside=holder), item


def made_perfect(document, item):
    kept = {key: own for key, own in item.items() if key in ("count", "gives", "delay")}
    return rewritten(document, lambda own: {"fails": 0} | kept if own == item else own)


def _of_kind(items, kind):
    if kind in BLOCKS:
        return items.block(lambda: items.inner(0), 2, kind)
    if kind in _NAMED:
        return items.define(items.inner(), getattr(items, kind))
    if kind in _NETWORKS or kind in LAYOUTS:
        return networks.any_network(items, _NETWORKS.get(kind, kind), 0)
    if kind == "standby":
        return items.standby()
    if kind == "tested":
        return dict(items.random.choice(SAMPLES))
    return items.grouped() if kind == "common" else items.fixed() | {"count": 2}


def _network_holding(items, item, place):
    random = items.random
    kind = "air" if place == "compressor" else random.choice(list(_NETWORKS.values()))
    holder = networks.any_network(items, kind, 0)
    spec = holder["network"]
    if kind == "cut_off" and place != "node":
        item["delay"] = random.choice(networks.HOLE_DELAYS)
    if place == "link":
        link = random.choice(spec["links"])
        link["via"] = item
        link.pop("delay", None)
    elif place == "target":
        spec["targets"][random.choice(list(spec["targets"]))] = item
    elif place == "node":
        spec["nodes"].setdefault(random.choice(networks.node_names(spec)), {})["via"] = item
    else:
        item["gives"] = "28 m3/min"
        spec["nodes"].setdefault(spec["sources"][0], {}).setdefault("compressors", []).append(item)
    return holder
