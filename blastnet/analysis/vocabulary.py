"""The words of a file's own trade: holes and misfires, or consumers and supply."""

import re
from dataclasses import dataclass

from blastnet.model.items import CrossedTies, Network, Pattern, Timed
from blastnet.model.laws import Leak
from blastnet.model.metrics import METRICS
from blastnet.model.model import Model
from blastnet.model.sentences import how_many
from blastnet.model.walk import present


@dataclass(frozen=True)
class Vocabulary:
    """A trade's own words for the things in a network. Each noun takes a plain `s`.

    `failure` is what the whole system suffers, and `loss` what one target does.
    """

    target: str
    link: str
    source: str
    own_item: str
    failure: str
    loss: str
    use: str

    def label(self, metric: str) -> str:
        return METRICS[metric].label.format(target=self.target, link=self.link)

    def targets(self, count: int) -> str:
        return how_many(count, self.target)


SHOT = Vocabulary("hole", "tie", "start", "in-hole item", "a misfire", "a misfire", "shot")
SUPPLY = Vocabulary("consumer", "pipe", "source", "equipment", "a loss of supply", "losing supply", "period")
GENERAL = Vocabulary("end point", "link", "source", "own item", "failure", "being disconnected", "use")

_OF_A_SHOT = re.compile(r"\b(bench|blast|shot|round|hole|detonator|cord|connector|downline|primer|misfire|tie)s?\b")
_OF_A_SUPPLY = re.compile(r"\b(air|pipe|main|hose|compressor|receiver|valve|pump|supply|consumer|leak)s?\b")


def vocabulary_of(model: Model) -> Vocabulary:
    """The words of a model's trade, guessed from its keys, or else from its names, or else from whether parts age."""
    used = list(present(model.system, model.definitions))
    networks = [item for item in used if isinstance(item, Network)]
    if any(network.air or network.valves is not None for network in networks):
        return SUPPLY
    if any(network.timing for network in networks) or any(isinstance(item, Pattern | CrossedTies) for item in used):
        return SHOT
    if any(isinstance(item, Timed) and isinstance(item.law, Leak) for item in used):
        return SUPPLY
    names = " ".join([model.name or "", *model.parts, *model.elements]).lower().replace("_", " ")
    if lead := len(_OF_A_SHOT.findall(names)) - len(_OF_A_SUPPLY.findall(names)):
        return SHOT if lead > 0 else SUPPLY
    if not networks:
        return GENERAL
    return SUPPLY if any(isinstance(item, Timed) for item in used) else SHOT
