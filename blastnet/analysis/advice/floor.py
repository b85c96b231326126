"""What no tie can mend: the figure that is left when every target is sure to be reached."""

from dataclasses import replace
from functools import partial

from blastnet.analysis.advice.trials import Trials
from blastnet.analysis.result import Advice, Figure
from blastnet.analysis.vocabulary import SHOT, Vocabulary
from blastnet.model.contents import networks_of
from blastnet.model.items import CrossedTies, Fixed, Item, Layout, Network, Pattern, TakenOut
from blastnet.model.layouts import target_count, targets_needed
from blastnet.model.rewriting import Role, chain, rewritten, with_perfect_ties
from blastnet.model.walk import present

FLOOR = "floor"
"""The `kind` of this line of advice, which is a bound on all ties and not a change that can be made."""

_TAKEN_OUT = "what is taken out of service"
_SOUND = Fixed(0.0, 1.0)


def floor(trials: Trials, before: Figure, words: Vocabulary) -> Advice | None:
    model = trials.model
    layouts = [item for item in present(model.system, model.definitions) if isinstance(item, Layout)]
    # Under air, too few compressors would be blamed on the pipes.
    if not layouts or not model.system or any(network.air for network in networks_of(model)):
        return None
    reached = rewritten(model, partial(_sure_to_be_reached, trials.figure))
    if not (found := trials.of(reached, trials.figure)):
        return None
    left, ties = found.figure, f"{words.link}s"
    valved = any(network.valves is not None for network in networks_of(model))
    sure = (
        f"with a perfect new pipe to every {words.target}"
        if valved
        else f"with every {words.target} sure to be reached"
    )
    can_reinforce = any(isinstance(layout, Network | Pattern) for layout in layouts)
    tool = " (`blastnet reinforce` finds the best)" if can_reinforce else ""
    if not is_most(left.bounds[0], before.bounds[1]):
        name, enough = ties, "can help, but not enough" if found.passes is False else "can help"
        finding = f"more {ties} {enough}{tool}"
        if left.bounds[1] > before.bounds[0] / 2 and left.method != "exact":
            return None
    else:
        name = "in-hole parts" if words is SHOT else f"the {words.target}s' own parts"
        only = layouts[0]
        if valved or chain(model, model.system)[-1] is not only or (isinstance(only, Network) and only.nodes):
            others = trials.of(rewritten(reached, _sound_in_hole), trials.figure)
            if not others or not is_most(left.bounds[0] - others.figure.bounds[1], before.bounds[1]):
                name = "parts and bursts that no new pipe goes round" if valved else f"parts other than {ties}"
        if model.out:
            restored = trials.of(rewritten(reached, _put_back), trials.figure)
            if restored and is_most(left.bounds[0] - restored.figure.bounds[1], before.bounds[1]):
                name = _TAKEN_OUT
        so = f"so more {ties} {'cannot make it pass' if found.passes is False else 'would help little'}"
        if found.passes and trials.result.fails_a_requirement:
            so = f"though more {ties} may be enough{tool}"
        finding = f"{name} {'is' if name == _TAKEN_OUT else 'are'} most of the figure, {so}"
    figures = before.value, left.value, left.bounds, left.method
    return Advice(trials.figure, name, FLOOR, f"{finding}; {sure}", *figures, found.passes, finding=finding)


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
    return with_perfect_ties(item)


def _put_back(_: Role, __: Item, item: Item) -> Item:
    return _SOUND if isinstance(item, TakenOut) else item


def _sound_in_hole(role: Role, _: Item, item: Item) -> Item:
    return _SOUND if role == "target" else item
