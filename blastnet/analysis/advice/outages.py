"""What each thing alone costs under cut-offs or air, beyond what is lost with everything working."""

from dataclasses import replace

from blastnet.analysis.figures.outages import single_outages, unserved_intact
from blastnet.analysis.result import Outage
from blastnet.analysis.study import Study
from blastnet.model.contents import networks_of
from blastnet.model.layouts import target_names
from blastnet.model.outage import holders
from blastnet.solve.budget import Budget


def intact_analyses(study: Study) -> list[str]:
    """Those that show a network under cut-offs or air with everything working; none for any other."""
    return sorted(
        {"air" if network.air else "timing" for network in networks_of(study.model) if network.has_cut_offs_or_air}
    )


class Outages:
    """`whole` has the targets' own items too. In `further`, each loses only what is not `lost_anyway`, in order."""

    def __init__(self, study: Study, budget: Budget) -> None:
        self.whole = single_outages(study, budget, own_items=True)
        self.lost_anyway = unserved_intact(study, budget)
        in_order = (prefix + name for layout, prefix in holders(study.model) for name in target_names(layout))
        self._place = {name: number for number, name in enumerate(in_order)}
        self.further = {name: self._further(outage) for name, outage in self.whole.items()}

    def _further(self, outage: Outage) -> Outage:
        def is_further(name: str) -> bool:
            # An exposed line is not always cut, so a hole behind one still has something to lose.
            was = self.lost_anyway.get(name)
            return was is None or (was == "cut-off" and (outage.why or {}).get(name) != was)

        return replace(
            outage, lost=tuple(sorted(filter(is_further, outage.lost), key=lambda name: self._place.get(name, 0)))
        )
