"""The same model as people write it: shorthands, tables, hole lists, amendments, an include, parameters and notes."""

import copy
import csv
import io
import itertools
import re

import yaml

from tests.support.models.networks import node_names, some
from tests.support.oracle.layouts import is_two_way, stops

ENDS = ("from", "to", "between")
NOTE = {"note": "made up"}
_TAKE_A_NOTE = {"common", "network", "pattern", "crossed_ties", "holes", "timing", "cut_off", "air", "records"}
_TAKE_A_NOTE |= {"hazards", "via", "tie", "links", "pipes"}
_HOLD_NOTED = {"nodes", "groups", "conditions", "choices"}
_MISTAKES = {"via": {"fails": 0.5}, "length": "900 m", "delay": "999 ms", "scatter": "1 ms"}
_MISTAKES |= {"diameter": "20 mm", "roughness": "2 mm", "valves": "both"}


def rewritten(value, change):
    """A copy, with `change` made to every mapping in it, innermost first."""
    if isinstance(value, list):
        return [rewritten(entry, change) for entry in value]
    return change({key: rewritten(own, change) for key, own in value.items()}) if isinstance(value, dict) else value


def found_in(value):
    """Every mapping in it, innermost first."""
    for own in value.values() if isinstance(value, dict) else value if isinstance(value, list) else ():
        yield from found_in(own)
    if isinstance(value, dict):
        yield value


class Spelling:
    """`document` means what `plain` does, with the texts of `side_files` beside it."""

    def __init__(self, random, plain):
        self.random, self.side_files, self._parts = random, {}, {}
        document = rewritten(plain, self._item)
        if parts := document.get("parts", {}) | self._parts:
            document["parts"] = parts
        self._add_parameters(document)
        if parts and random.random() < 0.3:
            self._include(document)
        if random.random() < 0.3:
            self._add_notes(document)
            document |= NOTE | {"blastnet": 1, "name": "A random model", "allow": ["dead-end"]}
        # YAML writes a mapping that stands twice as an anchor and an alias.
        first = {}
        is_aliased = random.random() < 0.15
        self.document = rewritten(document, lambda own: first.setdefault(repr(own), own) if is_aliased else own)

    def _item(self, item):
        if spec := item.get("network"):
            self._network(spec)
        return item

    def _network(self, spec):
        random, luck = self.random, self.random.random()
        if luck < 0.5 and not spec.keys() & {"air", "isolation"} and (ties := self._ties(spec)):
            self._hole_list(spec, ties)
            return
        named = [link for link in spec["links"] if "name" in link] if random.random() < 0.3 else []
        amendments = [self._amendment(spec, link) for link in named]
        in_holes = {name: {"in_hole": own} for name, own in spec["targets"].items() if own and random.random() < 0.15}
        spec["targets"] |= dict.fromkeys(in_holes)
        self._targets(spec)
        if luck > 0.8:
            self._link_table(spec)
        else:
            spec["links"] = self._shortened(spec["links"])
        if random.random() < 0.25:
            self._node_table(spec)
        spec["sources"] = self._ranged(spec["sources"])
        if amendments:
            spec["links"] = [*(spec["links"] if isinstance(spec["links"], list) else [spec["links"]]), *amendments]
        if in_holes and (isinstance(spec["nodes"], str) or random.random() < 0.5):
            spec["nodes"] = [spec["nodes"], in_holes]
        elif in_holes:
            spec["nodes"] |= {name: spec["nodes"].get(name, {}) | own for name, own in in_holes.items()}
        if not spec["nodes"]:
            del spec["nodes"]

    def _amendment(self, spec, link):
        """Puts mistakes in the link, and gives the entry that mends them."""
        allowed = {*link, "via", *(["valves"] if "isolation" in spec else []), *(["diameter"] if "air" in spec else [])}
        allowed |= {"scatter"} if "delay" in link else set()
        mistakes = some(self.random, {key: own for key, own in _MISTAKES.items() if key in allowed}, 0.7)
        amendment = {"amend": self.random.choice([link["name"], [link["name"]]])} | {k: link.get(k) for k in mistakes}
        link |= copy.deepcopy(mistakes)
        return amendment

    def _targets(self, spec):
        own, luck = list(spec["targets"].values()), self.random.random()
        if luck < 0.2 or (any(item != own[0] for item in own) and None in own):
            return
        if any(item != own[0] for item in own):
            spec |= {"in_hole": own[0], "targets": spec["targets"] | {next(iter(spec["targets"])): None}}
            return
        if luck < 0.6 and "air" in spec:
            spec["targets"] = "consumers"
        elif set(spec["targets"]) == set(node_names(spec)) - set(spec["sources"]) and luck < 0.7:
            spec["targets"] = "all"
        else:
            spec["targets"] = self._ranged(sorted(spec["targets"]))
        if own[0] and isinstance(spec["targets"][0], dict):
            spec["targets"][0]["via"] = own[0]
        elif own[0]:
            spec["in_hole"] = own[0]

    def _ranged(self, names):
        numbers = [int(re.search(r"\d+$", name)[0]) for name in names]
        is_run = all(b == a + 1 for a, b in itertools.pairwise(numbers))
        return [{"range": f"{names[0]}..{names[-1]}"}] if is_run and self.random.random() < 0.2 * len(names) else names

    def _shortened(self, links):
        found = []
        for rest, like in itertools.groupby(links, lambda link: {k: v for k, v in link.items() if k not in ENDS}):
            like = list(like)
            ends = [stops(link) for link in like]
            rest |= {"both_ways": True} if is_two_way(like[0]) else {}
            if len(set(map(is_two_way, like))) > 1 or (len(like) == 1 and self.random.random() < 0.7):
                found += like
            elif all(a[1] == b[0] for a, b in itertools.pairwise(ends)):
                step = {"step_length": rest.pop("length")} if "length" in rest else {}
                found.append({"chain": [ends[0][0], *(head for _, head in ends)]} | rest | step)
            elif len({tail for tail, _ in ends}) == 1 and len({head for _, head in ends}) == len(ends):
                found.append({"from": ends[0][0], "to": self._ranged([head for _, head in ends])} | rest)
            else:
                found += like
        return found

    def _name_of(self, item):
        if isinstance(item, str):
            return item
        self._parts[name := f"kind{len(self._parts)}"] = item or {"fails": 0}
        return name

    def _table(self, rows):
        text, name = io.StringIO(), f"table{len(self.side_files)}.csv"
        headings = list(dict.fromkeys(key for row in rows for key in row))
        writer = csv.DictWriter(text, headings, delimiter=self.random.choice(",;"), lineterminator="\n")
        writer.writeheader()
        writer.writerows(rows)
        self.side_files[name] = text.getvalue()
        return name

    def _link_table(self, spec):
        links, rows = spec["links"], []
        count = self.random.randint(1, len(links))
        for link in links[:count]:
            row = dict(zip(ENDS, stops(link), strict=False)) | {k: v for k, v in link.items() if k not in ENDS}
            valves = row.pop("valves", "none")
            row |= {} if valves == "none" else {"valves": valves if valves == "both" else valves[0]}
            rows.append(row | {"via": self._name_of(link.get("via")), "both_ways": "yes" if is_two_way(link) else "no"})
        spec["links"] = [self._table(rows), *links[count:]] if links[count:] else self._table(rows)

    def _node_table(self, spec):
        members = [member for node in spec["nodes"].values() for member in node.get("compressors", ())]
        if not spec["nodes"] or any("common" in member for member in members):
            return
        rows = []
        for name, node in spec["nodes"].items():
            row = {"name": name} | {key: own for key, own in node.items() if key not in ("at", "via", "compressors")}
            row |= dict(zip("xy", node.get("at", ()), strict=False))
            row |= {"via": self._name_of(node["via"])} if "via" in node else {}
            for member in node.get("compressors", ()):
                beside = {key: member.pop(key) for key in ("gives", "count") if key in member}
                rows.append(row | {"compressor": self._name_of(member.get("use", member))} | beside)
                row = {"name": name}
            rows += [] if "compressors" in node else [row]
        spec["nodes"] = self._table(rows)

    def _ties(self, spec):
        """The links that rows of a hole list can stand for, if those lead to every hole that is not a source."""
        holes = spec["targets"].keys()
        ties = [
            link
            for link in spec["links"]
            if not link.keys() & {"between", "length", "scatter"}
            and link["from"] != link["to"]
            and holes >= set(stops(link))
            and link["to"] not in spec["sources"]
            and not link.get("delay", "").endswith("/m")
        ]
        # A list has at most one tie from a hole to another.
        ties = list({tuple(stops(link)): link for link in ties}.values())
        return ties if holes - set(spec["sources"]) == {link["to"] for link in ties} else []

    def _hole_list(self, spec, ties):
        """The ties lose their names."""
        random, targets, nodes = self.random, spec.pop("targets"), spec["nodes"]
        first, hole = next(iter(targets)), random.choice(["Hole", "Peg"])
        rows = [{hole: name, "From": "", "Kind": "k0"} for name in targets if name in spec["sources"]]
        for number, link in enumerate(ties):
            rows.append({hole: link["to"], "From": link["from"], "Kind": f"k{number}", "Tie ms": link.get("delay", "")})
        kinds = [self._name_of(link.get("via")) for link in ties]
        holes = {"tie": {"by": "Kind", "cases": {f"k{number}": kind for number, kind in enumerate(kinds)}}}
        names = node_names(spec)
        spec["links"] = [link for link in spec["links"] if not any(link is tie for tie in ties)]
        if random.random() < 0.5:
            rows.append({hole: "gone", "From": first, "Kind": "k0", "Status": "Abandoned"})
            holes["skip"] = {"Status": "Abandoned"}
        a, b = reversed(stops(ties[0]))
        if b not in spec["sources"] and not any(stops(link) == [a, b] for link in (*ties, *spec["links"])):
            rows.append({hole: b, "From": a, "Kind": "k0"})
            spec["without"] = [f"{a}->{b}"]
        if "timing" in spec:
            at = {name: nodes[name].pop("at") for name in targets} | {"gone": [9, 9]}
            waits = {
                name: own.pop("delay") for name, own in targets.items() if isinstance(own, dict) and "delay" in own
            }
            rows = [row | dict(zip("XY", at[row[hole]], strict=True)) for row in rows]
            rows = [row | {"Hole ms": waits.get(row[hole], "")} for row in rows]
            holes |= {"delays": {"tie": "Tie ms", "in_hole": "Hole ms"}} | some(random, {"units": "m"})
        own = {name: self._name_of(item) for name, item in targets.items()}
        holes["in_hole"] = {"by": hole, "else": own.pop(first), "cases": own}
        spec["holes"] = {"file": self._table(rows)} | holes | ({"columns": {"hole": hole}} if hole == "Peg" else {})
        spec["nodes"] = {name: nodes.get(name) or None for name in names if nodes.get(name) or name not in targets}
        for key in [key for key in ("links", "nodes") if not spec[key]]:
            del spec[key]

    def _add_parameters(self, document):
        """Each has `choices`: its own figure for nothing, and a better one at a price."""
        leaves = [own for own in found_in({**document, "elements": None}) if own.get("fails")]
        for number, leaf in enumerate(self.random.sample(leaves, min(len(leaves), self.random.randint(0, 2)))):
            name, figure = f"q{number}", leaf["fails"]
            leaf["fails"] = f"${name}"
            document.setdefault("parameters", {})[name] = figure
            options = [{"value": figure, "cost": 0}, {"value": figure / 10, "cost": 10 + number}]
            document.setdefault("choices", {})[name] = options

    def _include(self, document):
        leaves = {name: own for name, own in document["parts"].items() if isinstance(own, dict) and "fails" in own}
        if leaves:
            document["parts"] = {name: own for name, own in document["parts"].items() if name not in leaves}
            if replaced := some(self.random, dict.fromkeys(document["parts"], _MISTAKES["via"])):
                document["without"] = list(replaced)
            self.side_files["catalogue.yaml"] = yaml.safe_dump({"blastnet": 1, "parts": leaves | replaced})
            document["include"] = ["catalogue.yaml"]

    def _add_notes(self, document):
        for mapping in list(found_in(document)):
            takers = [own for key, own in mapping.items() if key in _TAKE_A_NOTE]
            named = [own for key, own in mapping.items() if key in _HOLD_NOTED and isinstance(own, dict)]
            for taker in (*takers, *(own for holder in named for own in holder.values())):
                for own in taker if isinstance(taker, list) else [taker]:
                    if isinstance(own, dict):
                        own |= NOTE | ({"label": "A place"} if own.keys() & {"at", "demand"} else {})
