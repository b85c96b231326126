"""Common-cause groups: the beta-factor, multiple Greek letter and alpha-factor models."""

from fractions import Fraction
from typing import Any
from xml.etree.ElementTree import Element

from blastnet.exchange.readers.open_psa.figures import Figures
from blastnet.exchange.readers.open_psa.names import Definition
from blastnet.model.common_cause import MOST_IN_A_GROUP
from blastnet.model.suggest import quoted

MODELS = {"beta": "beta-factor", "mgl": "MGL", "alpha": "alpha-factor"}
_ROUNDING = 1e-14
"""Factors that a program worked out sum to 1 only as nearly as this."""


def distribution(group: Definition) -> Element:
    """The expression for each member's whole figure."""
    if len(found := group.element.findall("distribution/*")) != 1:
        raise group.refuse(f"the group {quoted(group.name)} needs one <distribution>, with one expression; correct it")
    return found[0]


def common_cause(group: Definition, members: int, figures: Figures) -> dict[str, Any]:
    """A group's `common`. Levels past the last that is given have the factor 0."""
    name, given = quoted(group.name), group.element.get("model", "")
    if (model := next((ours for ours, theirs in MODELS.items() if theirs.lower() == given.lower()), None)) is None:
        raise group.refuse(
            f"the group {name} has the model {quoted(given)}, which cannot be carried over; "
            f"only {', '.join(MODELS.values())} can"
        )
    if members < 2 or (model != "beta" and members > MOST_IN_A_GROUP):
        most = "or more" if model == "beta" else f"to {MOST_IN_A_GROUP}"
        raise group.refuse(f"the group {name} has {members} members, and {given} takes 2 {most}; change it")
    levels = range({"beta": members, "mgl": 2, "alpha": 1}[model], members + 1)
    factors = list(group.element.iter("factor"))
    if model == "beta" and len(factors) == 1:
        # Tools differ on the level that they write for the one factor, which can mean only one thing.
        factors[0].attrib.pop("level", None)
    by_level: dict[int, Element] = {}
    level = levels.start - 1
    for factor in factors:
        text = factor.get("level", str(level + 1))
        level = int(text) if text.isdecimal() and len(text) < 10 else 0
        if len(factor) == 1 and level in levels:
            by_level[level] = factor[0]
    if not factors or sorted(by_level) != list(levels[: len(factors)]) or len(by_level) < len(factors):
        wanted = "one factor" if model == "beta" else f"one factor for each level from {levels.start} to {members}"
        raise group.refuse(f"the group {name} needs {wanted}; correct it")
    expressions = [by_level.get(level, Element("int", value="0")) for level in levels]
    total = (
        sum((figures.exact(expression, group) for expression in expressions), Fraction())
        if model == "alpha"
        else Fraction(1)
    )
    if abs(total - 1) > _ROUNDING:
        if not total:
            raise group.refuse(f"the alpha factors of the group {name} are all 0; correct them")
        figures.draft.note(
            f"the alpha factors of {name} are scaled to sum to 1, which changes no figure", path=group.path
        )
        return {model: [float(figures.exact(expression, group) / total) for expression in expressions]}
    shares = [figures.share(expression, group) for expression in expressions]
    return {model: shares[0] if model == "beta" else shares}
