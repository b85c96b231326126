"""Any item inside any other, with the parts, elements and groups that they mention."""

from tests.support.models import networks, plain

FIGURES = (1e-6, 0.02, 0.1, 0.1, 0.25, 0.4)
MISSION = "100 h"
CONSTANT_RATES = ({"rate": "0.001 /h"}, {"mttf": "400 h"})
SAMPLES = ({"tested": {"size": 20, "failed": 1}}, {"tested": {"size": 30, "failed": 0, "confidence": 0.9}})
_MARGIN = {"supply": "7 bar", "consumer": "5 bar"}
_PIPES = [{"length": "800 m", "diameter": "200 mm"}]
OTHER_LAWS = (
    {"weibull": {"shape": 2, "scale": "300 h"}},
    {"normal": {"mean": "150 h", "sd": "40 h"}},
    {"lognormal": {"median": "300 h", "sigma": 0.8}},
    {"rayleigh": {"sigma": "200 h"}},
    {"leak": _MARGIN | {"flow": "5 W", "volume": "50 m3"}},
    {"leak": _MARGIN | {"decay": {"drop": "0.1 bar", "over": "40 h"}, "pipes": _PIPES}},
)


class Items:
    """Definitions are made as they are first mentioned. The share `sure` of the leaves never fail, which keeps the
    states of a large model few."""

    def __init__(self, random, sure):
        self.random, self.sure = random, sure
        self.parts, self.elements, self.groups = {}, {}, {}
        self.sharing = random.choice([0, 0.15, 0.3, 0.45])
        self.repair = {"repair": "8 h"} if random.random() < 0.5 else {}
        self.network_count = 0
        # Names that may stand anywhere; those with one delay, and with several; those that may hold cut-offs or air.
        self._anywhere, self._delayed, self._racing, self._outermost = [], [], [], []

    def definitions(self):
        found = {"parts": self.parts, "elements": self.elements, "groups": self.groups}
        return {"mission": MISSION} | {key: value for key, value in found.items() if value}

    def leaf(self):
        random, luck = self.random, self.random.random()
        if random.random() < self.sure:
            return {"fails": 0}
        if luck < 0.04:
            return self.standby() | self.repair
        timed = [law | self.repair for law in (*CONSTANT_RATES, *OTHER_LAWS)]
        return dict(random.choice([*timed, *SAMPLES])) if luck < 0.25 else self.fixed()

    def fixed(self):
        figure = self.random.choice(FIGURES)
        return {"works": 1 - figure} if self.random.random() < 0.1 else {"fails": figure}

    def per_length(self):
        leaf = {"rate": "0.1 /km/h"}
        return (self.standby(leaf) if self.random.random() < 0.25 else leaf) | self.repair

    def like(self):
        """A leaf that can be in a group."""
        return dict(self.random.choice([self.fixed(), self.fixed(), SAMPLES[0], CONSTANT_RATES[0] | self.repair]))

    def grouped(self):
        """A member with `count` and `common`."""
        size, leaf = self.random.choice([2, 2, 3]), self.like()
        leaf = {"use": self.define(leaf, self.parts)} if self.random.random() < 0.3 else leaf
        return leaf | {"count": size, "common": plain.a_common(self.random, size)}

    def inner(self, depth=1):
        """An item with no delay, cut-offs or air, which may stand anywhere."""
        random = self.random
        if random.random() < self.sharing:
            if not self._anywhere or random.random() < 0.3:
                self._anywhere += self._new_names(depth)
            return random.choice(self._anywhere)
        luck = random.random()
        if not depth or luck < 0.8:
            return self.leaf()
        if luck < 0.92:
            return self.block(lambda: self.inner(depth - 1))
        return networks.any_network(self, random.choice(["plain", "valved", "valved", _a_layout(random)]), depth - 1)

    def timed(self, delays, under_cut_offs):
        """An item that takes one of `delays`, or several that race."""
        random, luck = self.random, self.random.random()
        if random.random() < self.sharing / 2:
            # An element whose members race may stand only where its time is asked.
            names = self._racing if under_cut_offs and luck < 0.3 else self._delayed
            if not names or random.random() < 0.3:
                own = self._race(delays) if names is self._racing else self.leaf() | {"delay": random.choice(delays)}
                names.append(self.define(own, self.elements))
            return random.choice(names)
        if luck < 0.15:
            return self._race(delays)
        item = as_mapping(self.inner()) | {"delay": random.choice(delays)}
        return self.define(item, self.parts) if luck > 0.9 else item

    def _race(self, delays):
        random = self.random
        second = random.choice([self.leaf(), self.leaf(), self.fixed() | {"count": 2}, self.grouped()])
        members = [member | {"delay": random.choice(delays)} for member in (as_mapping(self.inner(0)), second)]
        return {random.choice(["parallel", "parallel", "series"]): members}

    def outer(self, depth):
        """An item that is inside no network: most often a network of any kind, or a block of them."""
        random, luck = self.random, self.random.random()
        if luck < 0.12 and (self._outermost or self._delayed):
            return random.choice(self._outermost + self._delayed)
        if luck < 0.22 or self.network_count > 3:
            return self.inner(0)
        found = self.block(lambda: self.outer(depth - 1), 2) if depth and luck < 0.45 else self.network()
        if random.random() < 0.5:
            self._outermost.append(self.define(found, random.choice([self.parts, self.elements, self.elements])))
            return self._outermost[-1]
        return found

    def network(self):
        kinds = ["plain", "timed", *["valved", "cut_off", _a_layout(self.random)] * 2, *["air"] * 3]
        return networks.any_network(self, self.random.choice(kinds), 1)

    def block(self, item, fewest=1, kind=None, beside=None):
        """`beside` is one more member."""
        found = plain.block(self.random, item, self.elements, fewest, FIGURES, kind)
        (inside,) = found.values()
        members = inside if isinstance(inside, list) else inside["of"]
        if self.random.random() < 0.25 * (1 - self.sure):
            members.append(self.grouped())
        if beside:
            members.insert(self.random.randint(0, len(members)), beside)
        return found

    def standby(self, beside=None):
        """`beside` is one more member of its unit."""
        random = self.random
        rate = random.choice(CONSTANT_RATES)
        unit = random.choice([rate, rate, {"series": [rate, rate | {"count": 2}]}])
        if random.random() < 0.25:
            size = random.choice([2, 3, 3])
            unit = {"series": [rate | {"count": size, "common": plain.a_common(random, size)}]}
        unit = self.define(unit, self.parts) if random.random() < 0.25 else unit
        unit = {"series": [beside, unit]} if beside else unit
        options = networks.some(random, {"running": 2, "start_fails": 0.1, "waiting": 0.3})
        return {"standby": {"of": unit, "spares": random.randint(0, 2)} | options}

    def _new_names(self, depth):
        random, luck = self.random, self.random.random()
        if luck < 0.2:
            leaf, size = self.like(), random.choice([2, 2, 3])
            names = [self.define(dict(leaf), self.elements) for _ in range(size)]
            self.groups[f"g{len(self.groups)}"] = {"of": names, "common": plain.a_common(random, size)}
            return names
        if luck < 0.3:
            return [self.define({"series": [self.per_length()], "length": "20 m"}, self.elements)]
        if luck < 0.5:
            return [self.define(self.inner(depth), self.parts)]
        return [self.define(self.inner(depth) if luck < 0.7 else self.fixed(), self.elements)]

    def define(self, item, definitions):
        name = f"{'e' if definitions is self.elements else 'p'}{len(definitions)}"
        definitions[name] = item
        return name


def _a_layout(random):
    return random.choice(["crossed_ties", "pattern", "pattern"])


def as_mapping(item):
    return {"use": item} if isinstance(item, str) else item
