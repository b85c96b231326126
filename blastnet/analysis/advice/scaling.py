"""A figure as it is typed, made smaller or larger, in the unit that it has."""

from collections.abc import Iterable, Iterator
from decimal import Decimal
from fractions import Fraction

from blastnet.analysis.advice.sites import Site, Sites, Use
from blastnet.loading.editing.revision import Edit
from blastnet.loading.text import values
from blastnet.loading.text.units import split_number
from blastnet.model.items import Tested
from blastnet.model.rewriting import bare
from blastnet.solve.laws.leaves import tested_figure

_RATES = (("fails",), ("rate",), ("leak", "flow"), ("leak", "decay", "drop"))
_LIVES = (
    ("mttf",),
    ("weibull", "scale"),
    ("normal", "mean"),
    ("normal", "sd"),
    ("lognormal", "median"),
    ("rayleigh", "sigma"),
)


def typed(number: Fraction | float, unit: str = "") -> str:
    return f"{float(number):.15g} {unit}".strip()


def scaled(sites: Sites, figures: Iterable[Site], factor: float) -> list[tuple[Site, str]]:
    """Each of these figures that is there, with its text at `factor` times its size."""
    found = []
    for site in (site for site in figures if site.node):
        text = sites.text(site)
        number, unit = (split_number(text) if " in " not in text.lower() else None) or (
            values.probability(text).fails,
            "",
        )
        found.append((site, typed(Fraction(number) * Fraction(repr(factor)), unit)))
    return found


def better_leaves(sites: Sites, leaves: Iterable[Use], share: float) -> Iterator[Edit]:
    """Each with that share of its probability or its rate; one that ages lives longer in proportion."""
    figures: list[tuple[Site, str]] = []
    for leaf in leaves:
        site = leaf.site
        figures += scaled(sites, (site.at(*path) for path in _RATES), share)
        figures += scaled(sites, (site.at(*path) for path in _LIVES), 1 / share)
        if leaf.kind == "works":
            fails = values.probability(sites.text(site.at("works"))).works
            figures.append((site.at("works"), _complement(fails * share)))
        elif isinstance(sample := bare(leaf.item), Tested):
            yield site.at("fails").edit("set", value=typed(tested_figure(sample).fails * share))
            yield site.at("tested").edit("remove")
    yield from sites.setting(figures)


def weaker_causes(sites: Sites, commons: Iterable[Site], share: float) -> list[Edit]:
    """Beta, the first Greek letter, or every alpha but the first, at that share."""
    figures = []
    for common in commons:
        first, *rest = common.at("alpha").inside() or [common.at("alpha")]
        figures += scaled(sites, [common.at("beta"), common.at("mgl", 0), *rest], share)
        if rest:
            alphas = [values.probability(sites.text(alpha)).fails for alpha in (first, *rest)]
            figures.append((first, typed(min(1.0, alphas[0] + sum(alphas[1:]) * (1 - share)))))
    return sites.setting(figures)


def _complement(small: float) -> str:
    """1 minus it, with every digit that it has."""
    digits = Decimal(typed(small))
    places = -int(digits.as_tuple().exponent)
    return f"0.{10**places - int(digits.scaleb(places)):0{places}d}"
