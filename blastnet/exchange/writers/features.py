"""What a model says beyond connections and each item's own figure, so that a format can name what it lacks."""

from blastnet.model.items import Block, Modified, Network
from blastnet.model.model import Model
from blastnet.model.walk import present

CUT_OFFS, AIR, VALVES, GROUPS = "the cut-offs", "the air (`air`, demands, leaks, compressors)", "the valves", "`groups`"
COMMON, DELAYS, TIMING = "the common causes beside `count`", "the delays", "`timing`"
ELEVATIONS, LABELS, RECORDS, USES = "the elevations", "the labels", "`records`", "`uses_per_year`"
STARTS = "the sources' `live_at`"
BEYOND_LINKS = (CUT_OFFS, AIR, VALVES, GROUPS)
"""With these, the system's figure is not that of independent links."""


def features(model: Model) -> list[str]:
    inside = list(present(model.system, model.definitions))
    networks = [item for item in inside if isinstance(item, Network)]
    found = {
        CUT_OFFS: any(network.timing and network.timing.cut_off for network in networks),
        AIR: any(network.air for network in networks),
        VALVES: any(network.valves is not None for network in networks),
        GROUPS: model.groups,
        COMMON: any(member.common for item in inside if isinstance(item, Block) for member in item.members),
        DELAYS: any(isinstance(item, Modified) and (item.delay or item.scatter) for item in inside),
        STARTS: any(network.live_at for network in networks),
        TIMING: any(network.timing and not network.timing.cut_off for network in networks),
        ELEVATIONS: any(network.elevations for network in networks),
        LABELS: any(network.labels for network in networks),
        RECORDS: model.records,
        USES: model.uses_per_year is not None,
    }
    return [name for name, there in found.items() if there]
