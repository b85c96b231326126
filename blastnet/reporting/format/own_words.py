"""Names and sentences as a site would say them, with none of the file format's own terms."""

import re

from blastnet.analysis.explain.item_words import describe, number
from blastnet.analysis.vocabulary import Vocabulary
from blastnet.model.items import Item, Modified
from blastnet.reporting.format.numbers import amount
from blastnet.reporting.format.place_names import place_words

_DIGITS = 6
_NUMBER = re.compile(r"(?<= )(\d+(?:\.\d+)?(?:e[-+]\d+)?)( h)?(?=[ ,;\])]|$)")
_TARGET = re.compile(r"""(?<!\w)(?:'[^']*'|"[^"]*"|`[^`]*`)|(?<![\w/-])([Tt])arget(s?)(?![\w/-]|:\S)""")


def reworded(sentence: str, words: Vocabulary) -> str:
    """What stands in quotes is a name or a key, and stays."""

    def own(found: re.Match[str]) -> str:
        if not found[1]:
            return found[0]
        return (words.target.capitalize() if found[1] == "T" else words.target) + found[2]

    limits = {
        "`target_failure`": f"the limit for the worst {words.target}",
        "`expected_lost`": f"the limit on {words.target}s lost",
    }
    return re.sub(f"(?<=fail )(?:{'|'.join(limits)})", lambda found: limits[found[0]], _TARGET.sub(own, sentence))


def readable(described: str) -> str:
    """An item in words, with its numbers as the rest of a page has them, and its times in a handy unit."""

    def written(found: re.Match[str]) -> str:
        value = float(found[1])
        if 0.9 < value < 1 and not found[2]:
            return found[1]  # Every nine counts.
        if not found[2]:
            return amount(value, _DIGITS) if "e" in found[1] or len(found[1]) > _DIGITS + 2 else found[1]
        unit, hours = ("s", 1 / 3600) if 0 < value < 1 / 60 else ("min", 1 / 60) if 0 < value < 1 else ("h", 1)
        return f"{amount(value / hours, _DIGITS)} {unit}"

    return _NUMBER.sub(written, described.replace("; targets every hole", "").replace("; targets ", "; holes "))


def thing_name(label: str, words: Vocabulary) -> str:
    """One of the names that make things unique, such as `target:A1` or `a->b#2`."""
    label = re.sub(r"^(link|node):", lambda found: f"{words.link} " if found[1] == "link" else "junction ", label)
    return re.sub(r"(?<=\S)#(\d+)\b", r" (\1)", place_words(label, words))


def kind_of(item: Item | None) -> tuple[str, str]:
    """What an item is, whatever its length; and the delay that stands beside it."""
    delay = ""
    while isinstance(item, Modified) and item.repair is None:
        if item.delay and not delay:
            delay = f"{number(item.delay.ms)} ms" + "/m" * item.delay.per_metre
        item = item.item
    return readable(describe(item)), delay
