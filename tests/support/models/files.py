"""A whole network file: a system, what is required of it, and the other sections."""

import math
from random import Random
from typing import NamedTuple

import yaml

from tests.support.models.items import Items
from tests.support.models.nesting import NESTINGS, made_perfect, nested
from tests.support.models.networks import some
from tests.support.models.spelling import Spelling, found_in
from tests.support.oracle import NeedsFlow, Oracle, TooLarge
from tests.support.oracle.layouts import written_out


class NetworkFile(NamedTuple):
    """`document` is the file, and `side_files` has the text of each file that it names. `plain` is the same model with
    everything written out, as `oracle` has read it."""

    document: dict
    side_files: dict[str, str]
    plain: dict
    oracle: Oracle

    @property
    def text(self):
        return yaml.safe_dump(self.document, sort_keys=False, default_flow_style=None, width=120)

    def write(self, folder):
        """Gives the path of the network file."""
        for name, text in (self.side_files | {"model.yaml": self.text}).items():
            (folder / name).write_text(text, encoding="utf-8")
        return folder / "model.yaml"


def network_file(random, top="any", most_states=2**10, nesting=None):
    """A valid file that can both work and fail, and that more often than not misses its `require`.

    `top` is `network` for a system that is one network of any kind, `block` for a block of them, or `any`. With one of
    `NESTINGS`, the file has that kind of item in that place, and its figure depends on that item.
    """
    if top == "any" and not nesting:
        top = random.choice(["network", "block", "block", "nested"])
    while True:
        seed, wanted = random.getrandbits(64), nesting or (top == "nested" and random.choice(NESTINGS))
        # The same seed gives much the same model, with more and more leaves that never fail.
        for sure in (0, 0.3, 0.5, 0.65, 0.8):
            items = Items(Random(seed), sure)
            system, item = nested(items, *wanted) if wanted else (_system(items, top), None)
            plain = items.definitions() | {"system": system}
            try:
                oracle = Oracle(plain, most_states=most_states)
                is_idle = item and math.isclose(oracle.failure, Oracle(made_perfect(plain, item)).failure, rel_tol=1e-6)
            except (TooLarge, NeedsFlow):
                continue
            if oracle.failure and oracle.reliability and items.network_count and not is_idle:
                spelling = Spelling(random, plain | _other_sections(random, items, system, oracle))
                return NetworkFile(spelling.document, spelling.side_files, plain, oracle)
            break


def _system(items, top):
    return items.network() if top == "network" else items.block(lambda: items.outer(1), 2)


def _other_sections(random, items, system, oracle):
    def limit(figure, most=0.99):
        return min(most, float(f"{figure * random.choice([0.1, 0.5, 0.8, 1.5]):.3g}"))

    failure = limit(oracle.failure)
    require = {"failure": failure} if random.random() < 0.7 else {"reliability": 1 - failure}
    if items.repair:
        require |= some(random, {"availability": 0.99}, 0.15)
    if network := written_out(system):
        lost = oracle.targets.values()
        require |= some(random, {"expected_lost": limit(sum(lost), 9), "target_failure": limit(max(lost))}, 0.25)
        require |= some(random, {"routes": 2}, 0.15)
        if any("scatter" in own for own in found_in(network.get("timing"))):
            require["out_of_sequence"] = 0.01
    sections = some(random, {"uses_per_year": 40, "records": {"uses": 100, "failed": 3}}, 0.15)
    if items.elements and random.random() < 0.2:
        sections["causes"] = random.sample(list(items.elements), min(2, len(items.elements)))
    if random.random() < 0.1:
        sections["hazards"], require["hazard"] = _hazards(random), random.choice([1e-6, 0.5])
    return sections | {"require": require}


def _hazards(random):
    hidden = {"onset": "0.5 /year", "inspected_every": "3 month"}
    conditions = {
        "gas": {"onset": "2 /year", "lasts": "5 h"},
        "relay": hidden | some(random, {"first_inspection": "1 month", "finds": 0.9}),
        "cable": {"probability": 0.01},
    }
    situations = {"spark": ["gas", "relay"], "arc": random.choice([["gas", "cable"], list(conditions)])}
    return {"conditions": conditions, "situations": situations} | some(random, {"period": "2 year"})
