"""How an item's failure comes from its inputs', as a formula or in a few words."""

from blastnet.analysis.explain.item_words import describe, success
from blastnet.analysis.vocabulary import Vocabulary
from blastnet.model import items, laws, layouts
from blastnet.model.common_cause import Common
from blastnet.model.items import Item, Member
from blastnet.model.model import Model
from blastnet.model.rewriting import chain
from blastnet.model.sentences import how_many, parts_of

MOST_TERMS = 5


def formula(
    model: Model,
    words: Vocabulary,
    item: Item,
    terms: list[str],
    shared: list[str],
    length: float | None,
    element: str | None,
) -> str:
    """`terms` stand for the inputs, `shared` are the elements that make them dependent, and `element` is the item's."""
    if isinstance(item, items.Standby):
        return _standby_formula(item, terms[0])
    if isinstance(item, items.Layout):
        text = f"{_layout_words(item, words)}, on {_listed(terms, ', ') or 'sure links'}"
    elif isinstance(item, items.Block):
        text = _with_one_cause(model, item, terms) or _block_formula(item, terms, bool(shared))
    else:
        text = _leaf_formula(item, length, model.mission or 0.0)
        name = next((name for name, group in model.groups.items() if element in group.members), None)
        if name is None or isinstance(item, items.TakenOut):
            return text
        whole = literal(item) if isinstance(item, items.Fixed) else text
        factors = _factors(model.groups[name].common)
        return f"{whole}, split into its own failure and the common causes of {name} ({factors})"
    # Valves and common causes beside a count are said in the text, and their events have no names in the file.
    named = [name for name in shared if name in model.elements]
    # The name of a group's event has the group's name as its first part.
    groups = {parts_of(event)[0] for event in shared if event and event not in model.elements}
    named += [f"causes of {name}" for name in model.groups if name in groups]
    return text + (f"; summed over the states of the shared {_listed(named, ', ')}" if named else "")


def literal(item: Item) -> str:
    assert isinstance(item, items.Fixed)
    return f"{item.fails:.6g}"


def _leaf_formula(item: Item, length: float | None, hours: float) -> str:
    if isinstance(item, items.Timed):
        return _law_formula(item.law, length, hours)
    if isinstance(item, items.Tested):
        return f"upper bound for {describe(item)}" if item.confidence else f"({item.failed} + 0.5)/({item.size} + 1)"
    return "taken out of service" if isinstance(item, items.TakenOut) else "given"


def _standby_formula(item: items.Standby, unit: str) -> str:
    text = f"{item.running} running and {item.spares} spare of {unit}: more failures than good spares"
    text += f"; a waiting spare fails at {item.waiting:g} of the rate" if item.waiting else ""
    return text + (f"; a start fails with {item.start.fails:g}" if item.start.fails else "")


def _listed(terms: list[str], between: str) -> str:
    return between.join(terms[:MOST_TERMS]) + (f"{between}..." if len(terms) > MOST_TERMS else "")


def _factors(common: Common) -> str:
    return f"{common.model} {', '.join(f'{factor:g}' for factor in common.factors)}"


def _with_one_cause(model: Model, block: items.Block, terms: list[str]) -> str | None:
    """The formula for copies of a fixed probability in parallel, with a beta; None for any other block.

    A rate has no such formula, since it is split before it becomes a probability.
    """
    members = [member for member in block.members if member.count]
    if not isinstance(block, items.Parallel) or len(members) != 1 or members[0].count < 2:
        return None
    common, leaf = members[0].common, chain(model, members[0].item)[-1]
    if not common or common.model != "beta" or isinstance(leaf, items.Timed):
        return None
    if isinstance(leaf, items.Fixed) and not leaf.works:
        return None
    beta, term = common.factors[0], terms[0]
    return f"1 - (1 - {beta:g} x {term}) (1 - ({1 - beta:g} x {term})^{members[0].count}), for beta {beta:g}"


def _block_formula(block: items.Block, terms: list[str], dependent: bool) -> str:
    members: list[tuple[str, Member]] = list(
        zip(terms, (member for member in block.members if member.count), strict=False)
    )
    dependent |= any(member.common and member.count > 1 for member in block.members)
    if isinstance(block, items.Series) and not dependent:
        factors = [f"(1 - {term})" + (f"^{member.count}" if member.count > 1 else "") for term, member in members]
        return "1 - " + (_listed(factors, " ") or "1")
    if isinstance(block, items.Parallel) and not dependent:
        return (
            _listed([term + (f"^{member.count}" if member.count > 1 else "") for term, member in members], " x ") or "1"
        )
    counted = _listed([_counted(term, member) for term, member in members], ", ")
    if isinstance(block, items.AtLeast):
        return f"P(under {float(block.need):g} working of {counted})"
    if isinstance(block, items.Accumulating):
        return f"sum of P(m failed of {counted}) g(m), g = {_listed([f'{g.fails:g}' for g in block.loss_given], ', ')}"
    return f"P({'any' if isinstance(block, items.Series) else 'all'} failed of {counted})"


def _counted(term: str, member: Member) -> str:
    text = (
        (f"{member.count} x " if member.count > 1 else "")
        + term
        + (f" weighing {float(member.weight):g}" if member.weight != 1 else "")
    )
    return text + (f" with a common cause, {_factors(member.common)}" if member.common and member.count > 1 else "")


def _layout_words(layout: items.Layout, words: Vocabulary) -> str:
    network = layout if isinstance(layout, items.Network) else None
    served = "served at pressure" if network and network.air else "served"
    count, rule = words.targets(layouts.target_count(layout)), layout.success
    text = f"P(none of {count} {served})" if rule == "any" else f"P(not {success(rule)} of {count} {served})"
    if isinstance(layout, items.CrossedTies):
        return f"{text} by {layout.trunks} crossed trunks, from the step matrix"
    text += f" through {how_many(layouts.link_count(layout), words.link)}"
    if network and network.timing and (cut := network.timing.cut_off):
        text += f", each cut with chance {cut.chance:g} if a hole within {cut.reach:g} m fires before it delivers"
    return text + (", each failure taking all between its valves" if network and network.valves is not None else "")


def _law_formula(law: laws.Law, length: float | None, hours: float) -> str:
    time = f"{hours:.6g} h"
    match law:
        case laws.PerLength(rate):
            return f"1 - exp(-{rate * 1000:.4g} /km/h x {(length or 0) / 1000:g} km x {time})"
        case laws.Weibull(shape, scale):
            return f"1 - exp(-({time}/{scale:.6g} h)^{shape:g})"
        case laws.Normal(mean, sd):
            return f"Phi(({time} - {mean:.6g} h)/{sd:.6g} h)"
        case laws.Lognormal(median, sigma):
            return f"Phi(ln({time}/{median:.6g} h)/{sigma:g})"
        case laws.Rayleigh(sigma):
            return f"1 - exp(-({time}/{sigma:.6g} h)^2/2)"
    return f"1 - exp(-{law.rate:.4g} /h x {time})"
