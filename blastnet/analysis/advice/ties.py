"""What no tie can mend: the figure that is left when every target is sure to be reached."""

from dataclasses import replace
from functools import partial

from blastnet.analysis.advice.changes import Role, bare, chain, edited
from blastnet.analysis.advice.trials import Trials
from blastnet.analysis.result import Advice, Figure
from blastnet.analysis.vocabulary import SHOT, Vocabulary
from blastnet.model.contents import networks_of
from blastnet.model.frozen import FrozenMap
from blastnet.model.items import CrossedTies, Fixed, Item, Layout, Link, Network, Pattern, TakenOut
from blastnet.model.layouts import target_count, targets_needed
from blastnet.model.walk import present

FLOOR = "floor"
"""The `kind` of this line of advice, which is a bound on all ties and not a change that can be made."""

_TAKEN_OUT = "what is taken out of service"
_HUB = "\0hub"
_SOUND = Fixed(0.0, 1.0)


def floor(trials: Trials, before: Figure, words: Vocabulary) -> Advice | None:
    model = trials.model
    layouts = [item for item in present(model.system, model.definitions) if isinstance(item, Layout)]
    # Under air, too few compressors would be blamed on the pipes.
    if not layouts or not model.system or any(one.air for one in networks_of(model)):
        return None
    reached = edited(model, partial(_sure_to_be_reached, trials.figure))
    if not (found := trials.of(reached, trials.figure)):
        return None
    left, ties = found.figure, f"{words.link}s"
    sure = f"with every {words.target} sure to be reached"
    tool = " (`blastnet reinforce` finds the best)" * any(isinstance(one, Network | Pattern) for one in layouts)
    if not is_most(left.bounds[0], before.bounds[1]):
        name, enough = ties, "can help, but not enough" if found.passes is False else "can help"
        change = f"more {ties} {enough}{tool}; {sure}"
        if left.bounds[1] > before.bounds[0] / 2 and left.method != "exact":
            return None
    else:
        name = "in-hole parts" if words is SHOT else f"the {words.target}s' own parts"
        only = layouts[0]
        if chain(model, bare(model.system))[-1] is not only or (isinstance(only, Network) and only.nodes):
            others = trials.of(edited(reached, _sound_in_hole), trials.figure)
            if not others or not is_most(left.bounds[0] - others.figure.bounds[1], before.bounds[1]):
                name = f"parts other than {ties}"
        if model.out:
            restored = trials.of(edited(reached, _put_back), trials.figure)
            if restored and is_most(left.bounds[0] - restored.figure.bounds[1], before.bounds[1]):
                name = _TAKEN_OUT
        so = f"so more {ties} {'cannot make it pass' if found.passes is False else 'would help little'}"
        if found.passes and trials.result.fails_a_requirement:
            so = f"though more {ties} may be enough{tool}"
        change = f"{name} {'is' if name == _TAKEN_OUT else 'are'} most of the figure, {so}; {sure}"
    return Advice(trials.figure, name, FLOOR, change, before.value, left.value, left.bounds, left.method, found.passes)


def is_most(part: float, whole: float) -> bool:
    return part > whole / 2


def _sure_to_be_reached(figure: str, _: Role, __: Item, item: Item) -> Item:
    if isinstance(item, CrossedTies):
        return replace(item, along=_SOUND, across=_SOUND)
    if isinstance(item, Pattern):
        if item.in_hole is None and figure == "failure" and targets_needed(item) <= target_count(item):
            return _SOUND
        return replace(item, along=_SOUND, across=_SOUND, ties=None)
    if not isinstance(item, Network):
        return item
    ends = [*((source, _HUB) for source in item.sources), *((_HUB, target) for target in item.targets)]
    links = tuple(Link(str(number), tail, head) for number, (tail, head) in enumerate(ends))
    nodes = FrozenMap((name, own) for name, own in item.nodes.items() if name in item.targets or name in item.sources)
    return Network(item.sources, item.targets, links, nodes, item.success)


def _put_back(_: Role, __: Item, item: Item) -> Item:
    return _SOUND if isinstance(item, TakenOut) else item


def _sound_in_hole(role: Role, _: Item, item: Item) -> Item:
    return _SOUND if role == "target" else item
