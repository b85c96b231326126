"""What a model's figures take for granted."""

from collections.abc import Iterator

from blastnet.model import items, laws
from blastnet.model.model import Model
from blastnet.model.walk import reachable
from blastnet.report.explanation import LEAK_CAVEAT
from blastnet.report.figures import duration


def assumptions(model: Model) -> Iterator[str]:
    yield "The figures rest on the rates and probabilities in the input, and are no better than those."
    used = list(reachable(model.system, {**model.parts, **model.elements})) if model.system else []
    if used:
        yield "Parts fail independently. A common cause counts only where it is written as a shared element."
        yield "Only connections and part failures count. Delay timing, air flow and pressure are not modelled."
    if model.mission is not None and any(isinstance(item, items.Timed) for item in used):
        yield (
            f"Everything is new at the start, and reliability is read after {duration(model.mission)}, with no repair."
        )
    if any(isinstance(item, items.Tested) and item.confidence is None for item in used):
        yield "A tested part stands at the mean of its sample, which flatters redundancy."
    if any(isinstance(item, items.Standby) for item in used):
        yield "A waiting spare does not age, and takes over at once."
    if any(isinstance(item, items.Timed) and isinstance(item.law, laws.Leak) for item in used):
        yield LEAK_CAVEAT
    if model.hazards:
        yield "Conditions are independent and safe at the start. An inspection finds and clears every hidden failure."
    yield "This report does not replace inspection by a competent person."
