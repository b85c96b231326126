"""Names that were probably meant."""

import unicodedata
from collections.abc import Collection, Iterable
from itertools import islice

from blastnet.model.sentences import first_few

_LOOK_ALIKES = str.maketrans(
    "авекмнорстухіјѕёαβεικνορτυχ–—‑−",
    "abekmhopctyxijseabeikvoptyx----",
    "\u200b\u200c\u200d\u200e\u200f\u2060\ufeff\xad",
)
_MOST_COMPARED = 2000


def skeleton(name: str) -> str:
    """Equal for names that differ only by case, look-alike letters or invisible marks."""
    if name.isascii():
        return name.lower().strip()
    return unicodedata.normalize("NFKC", name).casefold().translate(_LOOK_ALIKES).strip()


def closest(word: str, known: Collection[str], cutoff: float = 0.6) -> str | None:
    from difflib import get_close_matches

    wanted = skeleton(word)[:100]
    if len(known) > _MOST_COMPARED:
        # One slip leaves the start or the end of a name as it was.
        half = len(word) // 2
        known = list(
            islice(
                (name for name in known if name.startswith(word[:half]) or name.endswith(word[half + 1 :])),
                _MOST_COMPARED,
            )
        )
    forms = {skeleton(name)[:100]: name for name in known if name != word}
    return next((forms[form] for form in get_close_matches(wanted, forms, 1, cutoff)), None)


def quoted(text: str) -> str:
    return repr(text if len(text) <= 80 else text[:77] + "...")


def listed(names: Iterable[str], most: int = 12, total: int | None = None) -> str:
    """The first few names, each in quotes."""
    return first_few(names, most, quoted, total)


def suggestion(word: str, known: Collection[str], otherwise: str = "") -> str:
    """The end of a message about an unknown `word`."""
    if close := closest(word, known):
        mixed = skeleton(close) == skeleton(word) and close.lower() != word.lower()
        return f"did you mean {quoted(close)}?" + (" They look alike, but their characters differ." if mixed else "")
    return otherwise or f"choose from {listed(known, 24)}"
