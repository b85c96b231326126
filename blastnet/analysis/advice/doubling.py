"""Two of a thing in place of one, without claiming an independence that the file itself denies."""

from itertools import islice

from blastnet.analysis.advice.changes import chain
from blastnet.model import laws
from blastnet.model.common_cause import Common
from blastnet.model.items import Block, Fixed, Item, Member, Modified, Parallel, Ref, Series, Tested, Timed
from blastnet.model.model import Model
from blastnet.model.walk import present, reachable

IF_INDEPENDENT = " (if independent)"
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


class Doubling:
    def __init__(self, model: Model) -> None:
        self.model = model
        blocks = (item for item in present(model.system, model.definitions) if isinstance(item, Block))
        stated = [(one.item, one.common) for block in blocks for one in block.members if one.common]
        stated += [(Ref(group.members[0]), group.common) for group in model.groups.values()]
        self.betas = [(chain(model, item)[-1], one.factors[0]) for item, one in stated if one.model == "beta"]

    def unit_leaves(self, item: Item) -> list[Item]:
        """The leaves of a thing that can be bought twice: a leaf or a series of them, with nothing shared or spare."""
        inside = list(islice(reachable(item, self.model.parts), _MOST_ITEMS_IN_A_UNIT + 1))
        leaves: list[Item] = []
        for one in inside:
            if isinstance(one, Fixed | Tested | Timed):
                leaves.append(one)
            elif not (
                isinstance(one, Modified)
                or (isinstance(one, Ref) and one.name in self.model.parts)
                or (isinstance(one, Series) and not any(member.common for member in one.members))
            ):
                return []
        return leaves if len(inside) <= _MOST_ITEMS_IN_A_UNIT else []

    def is_worth_it(self, item: Item) -> bool:
        leaves = self.unit_leaves(item)
        broken = any(isinstance(one, Fixed) and not one.works for one in leaves)
        return any(map(may_fail, leaves)) and not broken and not any(map(is_leak, leaves))

    def common(self, item: Item) -> Common | None:
        """The largest beta that the file gives for this leaf, or else for any."""
        leaf = chain(self.model, item)[-1]
        betas = [beta for other, beta in self.betas if other is leaf] or [beta for _, beta in self.betas]
        return Common("beta", (max(betas),)) if betas and can_share_a_cause(leaf) else None

    def caveat(self, *items: Item) -> str:
        commons = {self.common(item) for item in items}
        betas = " or ".join(f"{beta:g}" for beta in sorted(one.factors[0] for one in commons if one))
        return f" (at beta {betas}{', or independent' * (None in commons)})" if betas else IF_INDEPENDENT

    def pair(self, old: Item, new: Item) -> Item:
        """Modifiers stay on each copy, so that each keeps its length, repair time, delay and scatter."""
        return Parallel((Member(new, 2, common=self.common(old)),))
