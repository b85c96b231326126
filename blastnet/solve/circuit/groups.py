"""Common-cause groups as gates: a member fails with any of the independent events that take it."""

from collections.abc import Callable, Sequence
from itertools import combinations

from blastnet.model.common_cause import Common
from blastnet.model.sentences import Sentence


def group_events(
    name: str, members: Sequence[str], common: Common, event: Callable[[str, float], int]
) -> tuple[float, list[list[int]]]:
    """The share of its figure that a member keeps, and for each member the gates of the events that it shares.

    `event` makes the gate of an event from its name and its share.
    """
    shares = common.shares(len(members))
    taking: list[list[int]] = [[] for _ in members]
    for size, share in shares.items():
        for places in combinations(range(len(members)), size) if size > 1 and share else ():
            whom = f" of {', '.join(members[place] for place in places)}" if size < len(members) else ""
            gate = event(Sentence(name, f" (common cause{whom})"), share)
            for place in places:
                taking[place].append(gate)
    return shares[1], taking


def all_or_one(common: Common, members: int) -> tuple[float, float] | None:
    """The shares of a member's own event and of the one that takes all, if the group has no others."""
    shares = common.shares(members)
    return None if any(shares[size] for size in shares if 1 < size < members) else (shares[1], shares[members])
