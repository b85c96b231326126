"""What is said before any figure: who is unserved with everything working, and what is assumed."""

from contextlib import suppress

from blastnet.analysis.figures.outages import unserved_intact
from blastnet.analysis.result import Result, Shortfall
from blastnet.analysis.study import NotApplicable, Study
from blastnet.model.items import Network
from blastnet.model.suggest import listed
from blastnet.model.walk import present
from blastnet.solve.budget import Budget


def intact_notes(study: Study, result: Result, budget: Budget) -> Result:
    model = study.model
    unserved: dict[str, Shortfall] | None = None
    with suppress(NotApplicable):
        unserved = unserved_intact(study, budget)
    given = "with everything else working" if model.out else "with everything working"

    def named(*causes: Shortfall) -> str:
        names = [name for name, cause in (unserved or {}).items() if cause in causes or not causes]
        return listed(names, 40)

    if model.out:
        lost = "" if unserved is None else f"; {given}, that leaves {named() or 'none'} unserved"
        study.remark("taken-out", f"{listed(model.out)} taken out of service{lost}")
    short = [f"{words} {names}" for words, cause in _SHORT if (names := named(cause))]
    if short:
        study.remark("short-of-air", f"the network is short of air {given}: {'; '.join(short)}")
    if names := named("cut-off"):
        study.remark(
            "cut-as-planned", f"{given}, holes fire beside lines that have yet to deliver, which can lose {names}"
        )
    for item in present(model.system, model.definitions):
        if isinstance(item, Network) and item.air and item.valves is None:
            message = "a valve is assumed at both ends of every pipe; to use the real ones, add `isolation: valves`"
            study.remark("valves-assumed", message, item.place)
    return result


_SHORT: tuple[tuple[str, Shortfall], ...] = (
    ("too little pressure at", "low-pressure"),
    ("shut off by shedding:", "shed"),
)
