"""Quantities, and the laws of single things, as the docs give them."""

import itertools
import math
from decimal import Decimal

from scipy import special

HOUR = 3_600_000
UNITS = {"ms": 1, "s": 1000, "h": HOUR, "/h": 1 / HOUR, "/km/h": 1 / 1000 / HOUR, "ms/m": 1, "m": 1, "mm": 1e-3}
UNITS |= {"m3": 1, "m3/min": 1, "bar": 1e5, "W": 1e-3}


def amount(text):
    """In milliseconds, metres and pascals; free air is in m3/min."""
    number, unit = text.split()
    return float(number) * UNITS[unit]


def event_figure(common, size, members, q):
    """Of the event that fails just `size` given members of a group."""
    if "beta" in common:
        return q * {1: 1 - common["beta"], members: common["beta"]}.get(size, 0)
    ways = math.comb(members - 1, size - 1)
    if "mgl" in common:
        letters = [None, 1, *common["mgl"], 0]
        return math.prod(letters[1 : size + 1]) * (1 - letters[size + 1]) * q / ways
    return size * common["alpha"][size - 1] * q / (ways * sum(j * alpha for j, alpha in enumerate(common["alpha"], 1)))


def events(common, members):
    """The places that each event of a group fails, and its share of a member's figure."""
    subsets = (places for size in range(1, members + 1) for places in itertools.combinations(range(members), size))
    return [(places, share) for places in subsets if (share := event_figure(common, len(places), members, 1))]


def constant_rate(item, parts, length=None):
    """Of a leaf, or of the unit of a `standby`. None if it has none."""
    if isinstance(item, str) or "use" in item:
        return constant_rate(parts[item if isinstance(item, str) else item["use"]], parts, length)
    if "rate" in item:
        return amount(item["rate"]) * (length if "/km" in item["rate"] else 1)
    if "mttf" in item:
        return 1 / amount(item["mttf"])
    if leak := item.get("leak"):
        bores = (math.pi / 4 * amount(pipe["diameter"]) ** 2 * amount(pipe["length"]) for pipe in leak.get("pipes", ()))
        volume, decay = amount(leak["volume"]) if "volume" in leak else sum(bores), leak.get("decay")
        flow = amount(decay["drop"]) * volume / amount(decay["over"]) if decay else amount(leak["flow"])
        return flow / (volume * (amount(leak["supply"]) - amount(leak["consumer"])))
    if "series" in item:
        return sum(_shares(member) * constant_rate(member, parts, length) for member in item["series"])
    return None


def _shares(member):
    count = 1 if isinstance(member, str) else member.get("count", 1)
    is_group = count > 1 and "common" in member
    return sum(share for _, share in events(member["common"], count)) if is_group else count


def chances(item, document, length=None, share=1):
    """That a leaf or a `standby` fails, and that it works; or the same of an event that has a `share` of it."""
    parts, mission = document.get("parts", {}), amount(document.get("mission", "0 h"))
    if isinstance(item, str) or "use" in item:
        return chances(parts[item if isinstance(item, str) else item["use"]], document, length, share)
    if "fails" in item or "works" in item:
        q = Decimal(str(item["fails"])) if "fails" in item else 1 - Decimal(str(item["works"]))
        q *= Decimal(share)
        return q, 1 - q
    if (rate := constant_rate(item, parts, length)) is not None:
        return -math.expm1(-share * rate * mission), math.exp(-share * rate * mission)
    if standby := item.get("standby"):
        q = _standby_failure(standby, constant_rate(standby["of"], parts, length) * mission)
    else:
        q = share * _failure(item, mission)
    return q, 1 - q


def _failure(item, time):
    match item:
        case {"tested": {"size": size, "failed": failed, "confidence": confidence}}:
            return special.betaincinv(failed + 1, size - failed, confidence)
        case {"tested": {"size": size, "failed": failed}}:
            return (failed + 0.5) / (size + 1)
        case {"weibull": {"shape": shape, "scale": scale}}:
            return -math.expm1(-((time / amount(scale)) ** shape))
        case {"normal": {"mean": mean, "sd": sd}}:
            return special.ndtr((time - amount(mean)) / amount(sd))
        case {"lognormal": {"median": median, "sigma": sigma}}:
            return special.ndtr(math.log(time / amount(median)) / sigma)
        case {"rayleigh": {"sigma": sigma}}:
            return -math.expm1(-((time / amount(sigma)) ** 2) / 2)
    raise ValueError(f"the oracle has no law for {item}")


def _standby_failure(standby, exposure):
    running, spares = standby.get("running", 1), standby["spares"]
    balks, waiting = standby.get("start_fails", 0), standby.get("waiting", 0)
    return sum(
        math.comb(spares, starting)
        * (1 - balks) ** starting
        * balks ** (spares - starting)
        * (
            special.betainc(starting + 1, running / waiting, -math.expm1(-waiting * exposure))
            if waiting
            else special.gammainc(starting + 1, running * exposure)
        )
        for starting in range(spares + 1)
    )
