"""Reading the items that hold no others: figures, samples and lifetime laws."""

import math
from collections.abc import Callable
from fractions import Fraction

from blastnet.loading.sections.fields import Reader
from blastnet.loading.text import units, values
from blastnet.loading.text.document import Node
from blastnet.model import laws
from blastnet.model.items import Fixed, Tested
from blastnet.model.sentences import Option, Sentence

STAND_IN = Fixed(0.0, 1.0)
"""For an item that is at fault. No model that holds it is ever handed out."""

LAWS = ("rate", "mttf", "weibull", "normal", "lognormal", "rayleigh", "leak")

_SAMPLE_SIZE, _SAMPLE_FAILED = values.Whole(1, 10**15), values.Whole(0, 10**15)
_FILL_IN = "this figure is still to be filled in; give it from your own records or the maker's"
_SHAPES: dict[str, tuple[Callable[..., laws.Law], dict[str, Callable[[str], float | Fraction]]]] = {
    "weibull": (laws.Weibull, {"shape": values.positive, "scale": values.duration}),
    "normal": (laws.Normal, {"mean": values.duration, "sd": values.duration}),
    "lognormal": (laws.Lognormal, {"median": values.duration, "sigma": values.positive}),
    "rayleigh": (laws.Rayleigh, {"sigma": values.duration}),
}


def read_fixed(reader: Reader, kind: str, node: Node) -> Fixed:
    given = reader.value(node, values.probability, None, _FILL_IN)
    if given is None:
        return STAND_IN
    if given.fails > 0.5 if kind == "fails" else 0 < given.fails < 0.1:
        other = "works" if kind == "fails" else "fails"
        message = f"`{kind}: {given.fails:.12g}` fails more often than it works; did you mean `{other}`?"
        reader.log.add(node, "likely-swapped", message)
    return given if kind == "fails" else Fixed(given.works, given.fails)


def read_tested(reader: Reader, node: Node) -> Tested | Fixed:
    if (fields := reader.fields(node, "tested")) is None:
        return STAND_IN
    size = reader.value(fields.get("size"), _SAMPLE_SIZE, _SAMPLE_SIZE.most)
    failed = reader.value(fields.get("failed"), _SAMPLE_FAILED, 0)
    confidence = reader.value(fields.get("confidence"), values.probability, None)
    if failed > size:
        reader.log.add(
            fields["failed"], "out-of-range", f"{failed} cannot have failed out of {size}; check `size` and `failed`"
        )
    if confidence and not 0 < confidence.fails < 1:
        reader.log.add(fields["confidence"], "out-of-range", "a confidence is above 0 and below 1; write it like 0.95")
    if "confidence" not in fields:
        message = Sentence(
            "every copy is taken at the sample's mean, which flatters redundancy; add `confidence: 0.95`, or "
            "see the spread with ",
            Option("--with"),
            " uncertainty",
        )
        reader.log.add(node, "sample-mean", message)
    return Tested(size, failed, confidence.fails if confidence else None)


def read_law(reader: Reader, kind: str, node: Node) -> laws.Law:
    if kind == "rate":
        rate, dimension = reader.value(node, values.failure_rate, (0, units.RATE), _FILL_IN)
        return laws.Exponential(float(rate)) if dimension == units.RATE else laws.PerLength(float(rate))
    if kind == "mttf":
        return laws.Exponential(float(1 / reader.value(node, values.duration, Fraction(1), _FILL_IN)))
    if (fields := reader.fields(node, kind)) is None:
        return laws.Exponential(0.0)
    if kind == "leak":
        return _leak(reader, node, fields)
    law, parsers = _SHAPES[kind]
    return law(*(float(reader.value(fields.get(key), parse, 1)) for key, parse in parsers.items()))


def _leak(reader: Reader, node: Node, fields: dict[str, Node]) -> laws.Law:
    errors = reader.log.errors
    supply, consumer = (reader.value(fields.get(key), values.pressure, 0) for key in ("supply", "consumer"))
    if reader.log.errors == errors and fields.keys() >= {"supply", "consumer"} and float(supply) <= float(consumer):
        message = "the supply pressure must be above the consumer's, or there is no margin to drain; check both"
        reader.log.add(fields["supply"], "out-of-range", message)
    volume = float(reader.value(fields.get("volume"), values.volume, 1))
    if reader.one_key(node, "leak", ("volume", "pipes")) == "pipes":
        pipes = [reader.fields(pipe, "pipe") or {} for pipe in reader.items(fields["pipes"], "pipes")]
        sizes = [[reader.value(pipe.get(key), values.bore, 1) for key in ("length", "diameter")] for pipe in pipes]
        volume = math.pi / 4 * float(sum(length * diameter**2 for length, diameter in sizes))
    flow = float(reader.value(fields.get("flow"), values.flow, 0))
    if reader.one_key(node, "leak", ("flow", "decay")) == "decay":
        test = reader.fields(fields["decay"], "decay") or {}
        drop, hours = (
            reader.value(test.get("drop"), values.pressure, 0),
            reader.value(test.get("over"), values.duration, 1),
        )
        flow = float(drop / hours) / laws.SECONDS_PER_HOUR * volume
    leak = laws.Leak(flow, float(supply), float(consumer), volume)
    if not reader.log.errors and not leak.rate < 1e200:
        reader.log.add(node, "out-of-range", "this leak's rate is too large to work with; check its units")
    return leak
