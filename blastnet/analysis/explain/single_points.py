"""The things whose failure alone fails the system, by how much each loses."""

from collections.abc import Iterable

from blastnet.analysis.advice.doubling import may_fail
from blastnet.analysis.advice.outages import Outages
from blastnet.analysis.advice.places import fittings
from blastnet.analysis.figures.cuts import SinglePoint
from blastnet.model.items import Accumulating, AtLeast, Block, Item, Layout, Modified, Parallel, Ref, Standby
from blastnet.model.layouts import expand, targets_needed
from blastnet.model.model import Model
from blastnet.model.outage import holders
from blastnet.model.walk import Recursion, unwind

_SHOWN = 5


def by_loss(points: Iterable[SinglePoint]) -> tuple[SinglePoint, ...]:
    return tuple(sorted(points, key=lambda point: (-(point.lost or 0), -point.failure)))


def of_outages(model: Model, outages: Outages) -> tuple[SinglePoint, ...]:
    """The single points of a model with cut-offs or air, from its single outages.

    A point counts only the targets that it adds to those lost with everything working.
    """
    held = [(expand(layout), prefix) for layout, prefix in holders(model)]
    fitted: dict[tuple[str, str], Item | None] = {("element", name): Ref(name) for name in model.elements}
    for network, prefix in held:
        for kind, items in fittings(network).items():
            fitted |= {(kind, prefix + name): item for name, item in items.items()}
    spares = [
        ({prefix + name for name in network.targets}, len(network.targets) - targets_needed(network))
        for network, prefix in held
    ]
    points = []
    for name, outage in outages.further.items():
        lost = outages.whole[name].lost
        item = fitted.get((outage.kind, name)) or fitted.get((outage.kind, name.replace(f"{outage.kind}:", "", 1)))
        if not outage.lost or not any(len(targets.intersection(lost)) > spare for targets, spare in spares):
            continue
        if item is None or unwind(_has_no_spare(model, item, {})):
            points.append(SinglePoint(name, outage.failure, len(outage.lost), outage.lost[:_SHOWN]))
    return by_loss(points)


def _has_no_spare(model: Model, item: Item, known: dict[int, bool]) -> Recursion[bool]:
    """Whether one event can fail it. Two detonators in a hole are no single point, unless they have a common cause."""
    if id(item) not in known:
        if isinstance(item, Modified | Ref):
            inner = item.item if isinstance(item, Modified) else model.elements.get(item.name) or model.parts[item.name]
            known[id(item)] = yield _has_no_spare(model, inner, known)
        elif isinstance(item, Block):
            members = [member for member in item.members if member.count]
            total = sum(member.count * member.weight for member in members)
            spare = total - item.need if isinstance(item, AtLeast) else total - 1 if isinstance(item, Parallel) else 0
            if isinstance(item, Accumulating):
                spare = next((failed for failed, loss in enumerate(item.loss_given) if loss.fails), total)
            known[id(item)] = False
            for member in members:
                if member.weight * (member.count if member.common else 1) > spare:
                    known[id(item)] |= yield _has_no_spare(model, member.item, known)
        else:
            known[id(item)] = (
                not item.spares if isinstance(item, Standby) else isinstance(item, Layout) or may_fail(item)
            )
    return known[id(item)]
