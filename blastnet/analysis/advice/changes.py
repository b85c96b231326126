"""A change that advice can propose, as words and as edits of the file."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

from blastnet.loading.editing.revision import Edit

_SHARES = ((0.5, "halve {}"), (0.1, "cut {} to a tenth"))


@dataclass(frozen=True)
class Change:
    """`betas` are the common causes of the copies that it adds. None stands for independent copies."""

    words: str
    edits: tuple[Edit, ...]
    betas: frozenset[float | None] = frozenset()

    @property
    def assumes_independence(self) -> bool:
        return self.betas == {None}


@dataclass(frozen=True)
class Lever:
    """One thing that can be changed, in `steps` from the mildest on. `promise` only decides what is tried first.

    It is never combined with another of its name, or of a name that it `covers`, and not at all unless `combinable`.
    One with a `threshold`, such as a delay, may do nothing in its first steps, and hide what other levers would buy.
    """

    name: str
    kind: str
    steps: tuple[Change, ...]
    promise: float
    combinable: bool = True
    threshold: bool = False
    covers: tuple[str, ...] = ()


def lessened(what: str, edits: Callable[[float], Iterable[Edit]]) -> tuple[Change, ...]:
    """The steps of a lever that makes some figure smaller. `edits` leave that share of it."""
    return tuple(Change(words.format(what), tuple(edits(share))) for share, words in _SHARES)


def together(changes: Iterable[Change]) -> tuple[Edit, ...]:
    """Doubling moves an item one level down, so it comes after the edits inside that item.

    Edits that name links, nodes or targets come last, so that the network is read again only once.
    """

    def order(edit: Edit) -> tuple[bool, bool, int]:
        is_doubling = edit["op"] == "double"
        return "network" in edit, is_doubling, -len(edit.get("path", ())) if is_doubling else 0

    return tuple(sorted((edit for change in changes for edit in change.edits), key=order))


def in_words(changes: Iterable[Change], if_independent: str) -> str:
    """Each with its caveat. `if_independent` is said once: at the end, if it applies to several."""
    changes = list(changes)
    independent = [change for change in changes if change.assumes_independence]
    said = []
    for change in changes:
        betas = " or ".join(f"{beta:g}" for beta in sorted(beta for beta in change.betas if beta is not None))
        if betas:
            said.append(f"{change.words} (at beta {betas}{', or independent' if None in change.betas else ''})")
        else:
            said.append(f"{change.words} ({if_independent})" if independent == [change] else change.words)
    return ", and ".join(said) + (f" ({if_independent})" if len(independent) > 1 else "")
