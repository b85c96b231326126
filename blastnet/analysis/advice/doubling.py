"""Two of a thing in place of one, without claiming an independence that the file itself denies."""

from collections.abc import Iterable
from itertools import islice

from blastnet.analysis.advice.changes import Change
from blastnet.analysis.advice.sites import Site, Sites
from blastnet.loading.text import values
from blastnet.model import laws
from blastnet.model.items import Fixed, Item, Modified, Ref, Series, Tested, Timed
from blastnet.model.model import Model
from blastnet.model.rewriting import chain
from blastnet.model.walk import reachable

_MOST_ITEMS_IN_A_UNIT = 40


def can_share_a_cause(leaf: Item) -> bool:
    """Whether `common` may stand beside it."""
    if isinstance(leaf, Timed):
        return isinstance(leaf.law, laws.Exponential | laws.PerLength | laws.Leak)
    return isinstance(leaf, Fixed | Tested)


def may_fail(leaf: Item) -> bool:
    """Whether it is a leaf that is certain neither to work nor to fail."""
    return bool(leaf.fails and leaf.works) if isinstance(leaf, Fixed) else isinstance(leaf, Tested | Timed)


def is_leak(leaf: Item) -> bool:
    return isinstance(leaf, Timed) and isinstance(leaf.law, laws.Leak)


def unit_leaves(model: Model, item: Item) -> list[Item]:
    """The leaves of a thing that can be bought twice: a leaf or a series of them, with nothing shared or spare."""
    inside = list(islice(reachable(item, model.parts), _MOST_ITEMS_IN_A_UNIT + 1))
    leaves: list[Item] = []
    for step in inside:
        if isinstance(step, Fixed | Tested | Timed):
            leaves.append(step)
        elif not (
            isinstance(step, Modified)
            or (isinstance(step, Ref) and step.name in model.parts)
            or (isinstance(step, Series) and not any(member.common for member in step.members))
        ):
            return []
    return leaves if len(inside) <= _MOST_ITEMS_IN_A_UNIT else []


def is_worth_doubling(model: Model, item: Item) -> bool:
    leaves = unit_leaves(model, item)
    broken = any(isinstance(leaf, Fixed) and not leaf.works for leaf in leaves)
    return any(map(may_fail, leaves)) and not broken and not any(map(is_leak, leaves))


def stated_beta(sites: Sites, member: Site) -> float | None:
    """As the file has it, even where a `count` of 1 leaves it unused today."""
    text = sites.text(member.at("common", "beta"))
    return values.probability(text).fails if text else None


class Doubling:
    """Gives a new pair the largest beta that the file states for that part, or else for any."""

    def __init__(self, sites: Sites) -> None:
        self.model = model = sites.model
        stated = [(use.item, stated_beta(sites, use.site)) for use in sites.uses]
        stated += [
            (Ref(group.members[0]), group.common.factors[0])
            for group in model.groups.values()
            if group.common.model == "beta"
        ]
        self._betas = [(self._part(item), beta) for item, beta in stated if beta is not None]

    def change(self, words: str, doubled: Iterable[tuple[Site, Item]]) -> Change:
        pairs = [(site, self._beta(item)) for site, item in doubled]
        edits = (site.edit("double", **({} if beta is None else {"common": {"beta": beta}})) for site, beta in pairs)
        return Change(words, tuple(edits), frozenset(beta for _, beta in pairs))

    def _beta(self, item: Item) -> float | None:
        part = self._part(item)
        betas = [beta for other, beta in self._betas if part and other == part] or [beta for _, beta in self._betas]
        return max(betas) if betas and can_share_a_cause(chain(self.model, item)[-1]) else None

    def _part(self, item: Item) -> str | None:
        return next((step.name for step in reversed(chain(self.model, item)) if isinstance(step, Ref)), None)
