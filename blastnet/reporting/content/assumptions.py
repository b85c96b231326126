"""What a model's figures take for granted, and what they leave out. Each line is true of the file in hand."""

from collections.abc import Iterator, Sequence

from blastnet.analysis.explain.item_words import number
from blastnet.analysis.vocabulary import SHOT, SUPPLY, Vocabulary
from blastnet.model import items, laws
from blastnet.model.contents import has_delays
from blastnet.model.hazards import Hazards, Hidden, Standing
from blastnet.model.items import Item, Network
from blastnet.model.model import Model
from blastnet.model.walk import present
from blastnet.reporting.content.explanation import LEAK_CAVEAT
from blastnet.reporting.format.numbers import amount, duration


def assumptions(model: Model, words: Vocabulary) -> Iterator[str]:
    yield "The figures rest on the rates listed in this report, and are no better than those."
    used = list(present(model.system, model.definitions))
    if used and _has_common_causes(model, used):
        yield "Parts fail independently, but for the common causes that are listed with the rates."
    elif used:
        yield "Parts fail independently of each other."
    if model.mission is not None and any(isinstance(item, items.Timed) for item in used):
        repair = (
            " Repair counts only towards availability." if any(getattr(item, "repair", None) for item in used) else ""
        )
        yield f"Everything is new at the start, and is not repaired within {duration(model.mission)}.{repair}"
    yield from dict.fromkeys(line for item in used for line in _of_item(item, words))
    if model.hazards:
        yield from _of_hazards(model.hazards)


def not_covered(model: Model, words: Vocabulary) -> Iterator[str]:
    used = list(present(model.system, model.definitions))
    networks = [item for item in used if isinstance(item, Network)]
    timings = [network.timing for network in networks if network.timing]
    if used and words is SHOT:
        cut_offs = [timing for timing in timings if timing.cut_off]
        if not cut_offs or len(cut_offs) < sum(isinstance(item, items.Layout) for item in used):
            where = ", in the networks that give no reach for them" if cut_offs else ""
            yield f"Cut-offs, where an earlier hole cuts a line before the signal has passed{where}."
        if not any(requirement.name == "out_of_sequence" for requirement in model.requirements):
            shown = model.system and has_delays(model, model.system)
            yield "Firing order: times are shown, but not judged." if shown else "Delays and firing order."
        yield "Charge design and the effects of the blast; mistakes in tying up."
    elif used and words is SUPPLY:
        if any(network.air for network in networks):
            yield "Surges, the air held in receivers and pipes, changing demand, and air quality."
        else:
            yield "Flow and pressure: whatever is connected counts as supplied, however thin the pipe."
    elif used:
        yield "Timing, flow and pressure: only connections and the failures of parts count."
    if used:
        other = "other " if _has_common_causes(model, used) else ""
        yield f"Any {other}cause that fails several parts at once, such as a bad batch, unless it is listed as a part."
    if model.hazards:
        yield "Situations that are not listed, and the harm that a situation would do."
    yield "This report does not replace inspection by a competent person."


def _has_common_causes(model: Model, used: Sequence[Item]) -> bool:
    members = [member for item in used if isinstance(item, items.Block) for member in item.members]
    houses = (house for item in used if isinstance(item, Network) for house in item.compressors.values())
    members += [compressor.member for house in houses for compressor in house]
    return bool(model.groups) or any(member.common for member in members)


def _of_item(item: Item, words: Vocabulary) -> Iterator[str]:
    match item:
        case items.Tested(confidence=None):
            yield "A tested part stands at the mean of its sample, which flatters redundancy."
        case items.Standby(waiting=waiting):
            ageing = f"fails at {amount(100 * waiting)} % of the running rate" if waiting else "does not age"
            yield f"A waiting spare {ageing}, and takes over at once."
        case items.Timed(laws.Leak()):
            yield LEAK_CAVEAT
        case Network():
            yield from _of_network(item, words)


def _of_network(network: Network, words: Vocabulary) -> Iterator[str]:
    if network.timing and (cut_off := network.timing.cut_off):
        chance = "for certain" if cut_off.chance == 1 else f"with a chance of {number(cut_off.chance)}"
        yield (
            f"A hole that fires within {amount(cut_off.reach)} m of a tie that has yet to deliver cuts it, {chance}. "
            "These are the site's own figures."
        )
    if network.timing and (network.timing.cut_off or network.timing.neighbours):
        yield "A delay scatters by a normal law where a scatter is given, and is exact where none is."
    if air := network.air:
        yield (
            f"Air flows steadily at {amount(round(air.temperature - 273.15, 1))} °C from {amount(air.pressure / 1e5)} "
            "bar, all consumers draw at once, and one is served only at the pressure that it needs."
        )
        if any(consumer.shed for consumer in air.consumers.values()):
            yield "When air is short, consumers are shut off in the order given, without fail."
    if network.valves is not None:
        yield "A burst is shut off at the nearest valves, which always close; all between them is lost."
    elif words is SUPPLY:
        yield "A burst pipe is shut off alone, as if it had a valve at each end."


def _of_hazards(hazards: Hazards) -> Iterator[str]:
    conditions = hazards.conditions.values()
    standing = any(isinstance(condition, Standing) for condition in conditions)
    yield "Conditions are independent, and safe at the start" + (
        ", but for those with a plain probability, which hold throughout or not at all." if standing else "."
    )
    if finds := [condition.finds for condition in conditions if isinstance(condition, Hidden)]:
        clears = "a hidden failure with the chance that is listed" if min(finds) < 1 else "every hidden failure"
        yield f"Inspections are on time, and each finds and clears {clears}."
