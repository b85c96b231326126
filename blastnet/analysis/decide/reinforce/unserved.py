"""Under cut-offs or air: the states in which connected targets go unserved, from the single outages."""

import math
from collections import Counter
from contextlib import suppress

import numpy as np

from blastnet.analysis.catalogue import analysis_of
from blastnet.analysis.decide.reinforce.failure_states import State
from blastnet.analysis.decide.reinforce.scoring import Scorer
from blastnet.analysis.result import Result
from blastnet.analysis.study import NotApplicable, Study
from blastnet.model.air import ATMOSPHERE_PA, GAS_CONSTANT, GRAVITY
from blastnet.model.items import Network
from blastnet.solve.pair import Floats

_THOUGH_CONNECTED = ("cut-off", "low-pressure", "shed")
_PA_A_BAR = 1e5


class Outages:
    """Each thing out in turn, and all else working."""

    def __init__(self, scorer: Scorer, network: Network) -> None:
        self.candidates, self.network = scorer.candidates, network
        study, self.result = Study(scorer.model(network), scorer.settings), Result(None, None, "undecided")
        for name in ("outages", "air" if network.air else "timing"):
            with suppress(NotApplicable):
                self.result = analysis_of(name)(study, self.result, scorer.budget)

    def states(self) -> list[State]:
        result, network, number = self.result, self.network, self.candidates.number
        links = {link.name: place for place, link in enumerate(network.links)}
        chance = network.timing.cut_off.chance if network.timing and network.timing.cut_off else 1.0

        def state(weight: float, failed: list[str], lost: list[str]) -> State:
            starved = tuple(number[name] for name in lost if name in number)
            return State(weight, frozenset(links[name] for name in failed if name in links), frozenset(), starved)

        found = []
        if result.air and result.air.unserved:
            found.append(state(1.0, [], list(result.air.unserved)))
        if result.timing and (cut := [exposure.link for exposure in result.timing.exposures if not exposure.back_up]):
            found.append(state(chance, cut, []))
        for name, outage in (result.outages or {}).items():
            why = outage.why or {}
            if any(cause in _THOUGH_CONNECTED for cause in why.values()):
                failed = [name.removeprefix("link:")] * (outage.kind == "link") + [
                    exposure.link for exposure in outage.cut or ()
                ]
                lost = [target for target in outage.lost if why.get(target) != "own-item"]
                found.append(state(outage.failure * chance, failed, lost))
        return found

    def harm(self, aim: str, spare: int) -> tuple[int, float]:
        """The targets that no outage spares, and the figure as far as single outages make it up."""
        outages = (self.result.outages or {}).values()
        lost: Counter[str] = Counter(target for outage in outages for target in outage.lost)
        always = sum(count == len(outages) for count in lost.values())
        if aim in ("failure", "unavailability"):
            figure = math.fsum(outage.failure for outage in outages if len(outage.lost) > spare)
        else:
            each = dict.fromkeys(lost, 0.0)
            for outage in outages:
                for target in outage.lost:
                    each[target] += outage.failure
            figure = float(np.linalg.norm([0.0, *each.values()], 8 if aim == "target_failure" else 1))
        return always if always > spare else 0, float(f"{figure:.9g}")

    def reliefs(self) -> Floats | None:
        """In proportion, the air that each candidate would carry at today's pressures, times the drop across it."""
        air, figures, candidates = self.network.air, self.result.air, self.candidates
        if not air or not figures or not figures.pressure_bar.keys() >= set(candidates.names):
            return None
        potentials = []
        for name in candidates.names:
            column = math.exp(GRAVITY * self.network.elevations.get(name, 0.0) / (GAS_CONSTANT * air.temperature))
            potentials.append((figures.pressure_bar[name] * _PA_A_BAR * column + ATMOSPHERE_PA) ** 2)
        drops = np.take(potentials, candidates.tails) - np.take(potentials, candidates.heads)
        drops = np.abs(drops) if candidates.both_ways else drops.clip(0)
        return np.asarray(np.sqrt(drops**3 / (candidates.lengths if candidates.needs_length else 1)))
