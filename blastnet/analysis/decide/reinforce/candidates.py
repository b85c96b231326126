"""The network that is to be reinforced, the links that could be added to it, and the model with some of them added."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, TypeAlias

import numpy as np

from blastnet.analysis.advice.sites import Site, Sites
from blastnet.analysis.decide.reinforce.firing_times import Schedule
from blastnet.loading.design import Design
from blastnet.loading.editing.revision import Edit
from blastnet.loading.text.log import Log
from blastnet.loading.text.python_data import data_of
from blastnet.loading.text.yaml_text import parse_yaml
from blastnet.model.data import ends_data, escaped
from blastnet.model.flatten import principal_layout
from blastnet.model.frozen import FrozenMap
from blastnet.model.items import CrossedTies, Item, Layout, Link, Modified, Network
from blastnet.model.layouts import expand, link_name
from blastnet.model.limits import checkpoint
from blastnet.model.model import Model
from blastnet.model.problems import UNTIED_TARGET, InputError, Problem, refusal
from blastnet.model.rewriting import with_layouts
from blastnet.model.sentences import Option, Sentence
from blastnet.model.walk import present
from blastnet.solve.pair import Floats

Ties: TypeAlias = tuple[int, ...]
"""Candidates by number, in rising order."""

MOST_CANDIDATES = 10_000_000
_SAME_LENGTH_M = 1e-6
_NOTE = "added by blastnet reinforce"


class Candidates:
    """Candidate n leads from node `tails[n]` to `heads[n]`, and its length is NaN where that is not known."""

    def __init__(self, design: Design, via: str, within: float | None, both_ways: bool, against: bool) -> None:
        """With `against`, a new link may also carry the other way between the ends of a one-way link."""
        self.design, self.model, self.both_ways, self.against = design, design.reading.model, both_ways, against
        model = self.model
        self.layout = _layout_to_reinforce(model)
        network = self.network = expand(self.layout)
        site = _site_of(design, self.layout)
        if network.air and not site.at("air").has("diameter"):
            raise refusal("missing-key", "a new pipe takes the `diameter` of `air`; give one there", model.path)
        self._path = site.path
        self.names = _as_reached(network)
        self.number = {name: number for number, name in enumerate(self.names)}
        self.places = _places(network, self.names, network.in_metres or self._path[-1] != "pattern")
        self._via_data = _via_data(via, model)
        self.needs_length = False
        self.unplaced: list[str] = []
        self.too_quick = 0
        self._schedule: Schedule | None = None
        self.tails, self.heads, self.lengths = np.zeros(0, int), np.zeros(0, int), np.zeros(0)
        if len(self.names) > 1:
            self._learn_the_link()
            self._list(within)
            inside = present(model.system, model.definitions)
            if any(isinstance(item, Modified) and item.delay for item in inside):
                self._keep_to_the_times()

    def __len__(self) -> int:
        return len(self.tails)

    def allows(self, ties: Ties) -> bool:
        """Whether every hole keeps its planned time."""
        if not self._schedule:
            return True
        arcs = [(int(self.tails[tie]), int(self.heads[tie]), float(self._delays[tie])) for tie in ties]
        return self._schedule.stands_with(arcs + [(head, tail, delay) for tail, head, delay in arcs] * self.both_ways)

    def length(self, tie: int) -> float | None:
        return None if math.isnan(self.lengths[tie]) else float(f"{self.lengths[tie]:.9g}")

    def via(self, length: float | None) -> Item | None:
        return replace(self._via, length=length) if isinstance(self._via, Modified) and self._has_length else self._via

    def link(self, tie: int) -> Link:
        tail, head = self.names[self.tails[tie]], self.names[self.heads[tie]]
        return Link(link_name(tail, head, self.both_ways), tail, head, self.via(self.length(tie)), self.both_ways)

    def edit(self, tie: int) -> Edit:
        return self._adding(self.names[self.tails[tie]], self.names[self.heads[tie]], self.length(tie))

    def model_with(self, network: Network) -> Model:
        return with_layouts(self.model, {id(self.layout): network})

    def network_with(self, ties: Sequence[int], links: Sequence[Link] | None = None) -> Network:
        """`links` stand in for the ties' own."""
        added = [self.link(tie) for tie in ties] if links is None else links
        network = replace(self.network, links=(*self.network.links, *added))
        if network.valves is not None:
            valves = {link.name: (link.tail, link.head) for link in added}
            network = replace(network, valves=FrozenMap({**network.valves, **valves}))
        if network.air and added:
            assert self._pipe
            pipes = {
                link.name: replace(self._pipe, length=self.length(tie) or 0.0) if self.needs_length else self._pipe
                for tie, link in zip(ties, added, strict=True)
            }
            network = replace(network, air=replace(network.air, pipes=FrozenMap({**network.air.pipes, **pipes})))
        return network

    def _adding(self, tail: str, head: str, length: float | None) -> Edit:
        link = ends_data(tail, head, self.both_ways)
        link["via"] = self._via_data
        if self.needs_length and length is not None:
            link["length"] = f"{length!r} m"
        if self.network.valves is not None:
            link["valves"] = "both"
        return {"op": "add_link", "network": list(self._path), "value": link | {"note": _NOTE}}

    def _learn_the_link(self) -> None:
        """The loader reads one trial link, so that a candidate is just what a file would make of it."""
        placed = [name for name, place in zip(self.names, self.places, strict=True) if not np.isnan(place[0])]
        tail, head = (placed if len(placed) > 1 else self.names)[:2]
        length = 1 + float(np.nan_to_num(math.dist(self.places[self.number[tail]], self.places[self.number[head]])))
        try:
            trial = self.design.tried([self._adding(tail, head, length)])
        except InputError as error:
            codes = {problem.code for problem in error.problems}
            if self.needs_length or not (self.network.air or codes & {"missing-length", "missing-position"}):
                problems = list(_about_via(error).problems)
                if self.needs_length and len(placed) < 2:
                    problems += self._unmeasurable("a new link's length").problems
                raise InputError(problems) from None
            self.needs_length = True
            return self._learn_the_link()
        network = expand(_layout_to_reinforce(trial))
        known = {link.name for link in self.network.links}
        (added,) = [link for link in network.links if link.name not in known]
        self._via, self._pipe = added.via, network.air.pipes[added.name] if network.air else None
        inside = present(self._via, trial.definitions)
        self.by_length = self.needs_length or any(
            isinstance(item, Modified) and item.delay and item.delay.per_metre for item in inside
        )
        self._has_length = self.needs_length and isinstance(self._via, Modified) and self._via.length == length
        return None

    def _unmeasurable(self, what: str) -> InputError:
        mend = "give the nodes `at: [x, y]`, or a pattern its `spacing` and `burden`"
        return refusal("missing-position", what + f" needs positions in metres; {mend}", self.model.path)

    def _list(self, within: float | None) -> None:
        count, measured = len(self.names), within is not None or self.by_length
        placed = ~np.isnan(self.places[:, 0])
        if measured and placed.sum() < 2:
            raise self._unmeasurable(Sentence(Option("--within")) if within is not None else "a new link's length")
        if measured:
            self.unplaced = [name for name, known in zip(self.names, placed, strict=True) if not known]
        joined: list[list[int]] = [[node] for node in range(count)]
        for link in self.network.links:
            tail, head = self.number[link.tail], self.number[link.head]
            if link.both_ways or not (self.against and self.both_ways):
                joined[tail].append(head)
            if link.both_ways or not self.against:
                joined[head].append(tail)
        heads, lengths, total = [], [], 0
        for tail in range(count):
            checkpoint()
            apart = np.sqrt(np.square(self.places - self.places[tail]).sum(axis=1))
            wanted = np.ones(count, bool) if within is None else apart <= within + _SAME_LENGTH_M
            wanted &= apart > 0 if self.needs_length else True
            wanted &= ~np.isnan(apart) if measured else True
            wanted[joined[tail]] = False
            wanted[: tail * self.both_ways] = False
            heads.append(np.flatnonzero(wanted).astype(np.int32))
            lengths.append(apart[wanted])
            if (total := total + len(heads[-1])) > MOST_CANDIDATES:
                message = Sentence(
                    f"there are over {MOST_CANDIDATES:,} links to choose from; give ",
                    Option("--within"),
                    ", or a shorter one",
                )
                raise refusal("too-large", message, self.model.path)
        self.tails = np.repeat(np.arange(count, dtype=np.int32), [len(row) for row in heads])
        self.heads, self.lengths = np.concatenate(heads), np.concatenate(lengths)

    def _keep_to_the_times(self) -> None:
        schedule = self._schedule = Schedule(self.model, self.network, self.number)
        delays = schedule.delays(self.via, self.lengths)
        quick = schedule.too_quick(self.tails, self.heads, delays)
        if self.both_ways:
            quick |= schedule.too_quick(self.heads, self.tails, delays)
        self.too_quick, self._delays = int(quick.sum()), delays[~quick]
        self.tails, self.heads, self.lengths = self.tails[~quick], self.heads[~quick], self.lengths[~quick]


def _as_reached(network: Network) -> list[str]:
    """The nodes in the order in which the signal reaches them, and then the rest."""
    onward: dict[str, list[str]] = {name: [] for name in network.targets} | network.onward()
    order, seen = list(network.sources), set(network.sources)
    for name in order:
        fresh = [head for head in dict.fromkeys(onward.get(name, ())) if head not in seen]
        seen.update(fresh)
        order += fresh
    return order + [name for name in onward if name not in seen]


def _places(network: Network, names: Sequence[str], to_scale: bool) -> Floats:
    """In metres. A pipe's length counts the depth between its ends."""
    places = np.full((len(names), 3), math.nan)
    for number, name in enumerate(names):
        if to_scale and name in network.positions:
            places[number] = *network.positions[name], network.elevations.get(name, 0.0) if network.air else 0.0
    return places


def _layout_to_reinforce(model: Model) -> Layout:
    layouts = [item for item in present(model.system, model.definitions) if isinstance(item, Layout)]
    if not model.system or not layouts:
        message = "`reinforce` adds links to a `network` or a `pattern`, and the system has neither; try `improve`"
        raise refusal("cannot-answer", message, model.path)
    layout = layouts[0] if len(layouts) == 1 else principal_layout(model.system, model.parts, model.elements)[0]
    if layout is None:
        message = "`reinforce` adds links to one network, and the system has several; put that one in a file of its own"
        raise refusal("cannot-answer", message, model.path)
    if isinstance(layout, CrossedTies):
        message = "`crossed_ties` takes no further links; vary `every` or `trunks` with `sweep` or `improve` instead"
        raise refusal("cannot-answer", message, model.path)
    return layout


def _site_of(design: Design, layout: Layout) -> Site:
    found = [written.site for written in Sites(design).layouts if written.layout is layout]
    if len(found) != 1:
        message = "the network is repeated by an alias, or stands inside a link; define it once, under `parts`"
        raise refusal("cannot-answer", message, design.source.path)
    return found[0]


def _via_data(via: str, model: Model) -> Any:
    if via in model.definitions:
        return escaped(via)
    log = Log()
    item = data_of(parse_yaml(via, Sentence(Option("--via")), log))
    if log.errors:
        raise InputError(log.problems())
    if item is None:
        raise refusal(
            "usage", Sentence(Option("--via"), " is what a new link is made of: give a part's name, or an item in YAML")
        )
    return item


def _about_via(error: InputError) -> InputError:
    """The file was sound before, so the fault is the new link's, which stands on no line that the user can see."""
    faults = (problem for problem in error.problems if problem.severity == "error" and problem.code != UNTIED_TARGET)
    return InputError(Problem("error", fault.code, fault.message, Sentence(Option("--via"))) for fault in faults)
