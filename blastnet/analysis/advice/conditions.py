"""Levers for a hazard: a condition that comes less often, ends sooner, or is looked for more often."""

from collections.abc import Iterator

from blastnet.analysis.advice.changes import Change, Lever, lessened
from blastnet.analysis.advice.scaling import scaled, typed
from blastnet.analysis.advice.sites import Site, Sites
from blastnet.analysis.result import HazardFigures
from blastnet.model.hazards import Condition, Hazards, Hidden, Passing, Standing

_OFTENER = ((2, "twice"), (4, "four times"), (10, "ten times"))


def condition_levers(sites: Sites, hazards: Hazards, figures: HazardFigures) -> Iterator[Lever]:
    shares: dict[str, float] = {}
    for situation, names in hazards.situations.items():
        for name in dict.fromkeys(names):
            shares[name] = shares.get(name, 0.0) + figures.situations[situation].probability
    for name, share in shares.items():
        for number, steps in enumerate(_steps(sites, name, hazards.conditions[name]), 1):
            yield Lever(name, "condition", steps, min(share, 1.0) / number)


def _steps(sites: Sites, name: str, condition: Condition) -> Iterator[tuple[Change, ...]]:
    """What a plant controls comes first, and so wins a tie."""
    site = sites.root.at("hazards", "conditions", name)

    def less(what: str, key: str) -> tuple[Change, ...]:
        return lessened(what, lambda share: sites.setting(scaled(sites, [site.at(key)], share)))

    if isinstance(condition, Standing):
        yield less(f"the probability of {name}", "probability")
        return
    if isinstance(condition, Passing):
        yield less(f"the time that {name} lasts", "lasts")
    else:
        yield tuple(
            Change(
                f"inspect for {name} {words} as often", tuple(sites.setting(_oftener(sites, site, condition, times)))
            )
            for times, words in _OFTENER
        )
        if condition.finds < 1:
            yield (Change(f"make every inspection for {name} find it", tuple(sites.setting([(site.at("finds"), 1)]))),)
    yield less(f"the onset rate of {name}", "onset")


def _oftener(sites: Sites, site: Site, condition: Hidden, times: int) -> Iterator[tuple[Site, str]]:
    """The present dates stay, and the new ones fall between them."""
    yield from scaled(sites, [site.at("inspected_every")], 1 / times)
    if site.has("first_inspection"):
        every, first = condition.inspected_every / times, condition.first_inspection
        earlier = min(times - 1, max(0, -(-first // every) - 1))
        yield site.at("first_inspection"), typed(first - earlier * every, "h")
