"""The checks of walking the shot: is every target tied in, and does every line lead somewhere?"""

from collections.abc import Iterable
from itertools import islice

from blastnet.loading.sections.links import NetworkPlaces
from blastnet.loading.sections.names import Meanings, own_spare, warn_of_look_alikes
from blastnet.loading.text.document import Node
from blastnet.loading.text.log import Log
from blastnet.loading.text.pacing import paced
from blastnet.loading.text.units import split_number
from blastnet.model.items import Link, Network, Pattern
from blastnet.model.problems import UNTIED_TARGET
from blastnet.model.sentences import TARGET, TARGETS, Sentence
from blastnet.model.suggest import closest, listed, quoted
from blastnet.model.walk import spread

_NAMED_ONE_BY_ONE = 20
_MOST_LISTED = 300


def check_network(network: Network, places: NetworkPlaces, meanings: Meanings, log: Log) -> None:
    onward: dict[str, list[str]] = {}
    back: dict[str, list[str]] = {}
    for _, tail, head, _, both_ways in paced(network.links):
        onward.setdefault(tail, []).append(head)
        back.setdefault(head, []).append(tail)
        if both_ways:
            onward.setdefault(head, []).append(tail)
            back.setdefault(tail, []).append(head)
    live, useful = spread(network.sources, onward), spread(network.targets, back)
    plain = [name for name in places.linked if name not in network.targets and name not in places.sources]
    plain = [name for name in paced(plain) if name not in places.laid_out]
    leaks = network.air.leaks if network.air else {}
    leaking = spread(leaks, back)
    through = [name for name in plain if name in live and name not in leaks]
    stubs = [name for name in paced(through) if name not in onward or len({name, *onward[name], *back[name]}) <= 2]
    stray = [name for name in plain if name not in live]
    _untied(network, places, live, onward, stubs, stray, log)
    # A loop that leads nowhere has no last node to name.
    for name in stubs or [name for name in through if name not in useful and name not in leaking][:1]:
        log.add(
            places.linked[name],
            "dead-end",
            Sentence(f"the node {quoted(name)} is a dead end: it is no ", TARGET, ", and leads to none; ")
            + "list it under `targets`, or check its spelling",
        )
    for name in (name for name in network.sources if name not in useful):
        log.add(places.sources[name], "dead-end", lambda: _idle_source(name, stray))  # noqa: B023
    if stray:
        first = next((name for name in stray if name not in back), stray[0])
        message = (
            f"no source reaches {listed(dict.fromkeys([first, *stray]))}; link it in, "
            "or check its spelling and the direction of its links"
        )
        log.add(places.linked[first], "unreached", message)
    warn_of_look_alikes({**places.sources, **places.targets, **places.linked}, log)
    _doubled_by_one_element(network, places, meanings, log)


def check_pattern(pattern: Pattern, node: Node, log: Log) -> None:
    """Below row 1, a hole is reached from a tie between it and `start`, or from any tie if links carry both ways."""
    if (
        pattern.ties is None
        or pattern.rows == 1
        or pattern.start in pattern.ties
        or (pattern.ties and pattern.both_ways)
    ):
        return
    low = max((tie for tie in pattern.ties if tie < pattern.start), default=0)
    high = min((tie for tie in pattern.ties if tie > pattern.start), default=pattern.holes_per_row + 1)
    untied: Iterable[str]
    if pattern.targets is None:
        untied = (f"r{row}h{hole}" for row in range(2, pattern.rows + 1) for hole in range(low + 1, high))
        count = (pattern.rows - 1) * (high - low - 1)
    else:
        untied = [
            name for name in pattern.targets if not name.startswith("r1h") and low < int(name.partition("h")[2]) < high
        ]
        count = len(untied)
    if count:
        names = listed(islice(untied, _MOST_LISTED), _MOST_LISTED, count)
        message = (
            f"{names} {'is' if count == 1 else 'are'} not tied in: `along` links run away "
            f"from hole {pattern.start}; add that hole to `ties`, or set `both_ways: true`"
        )
        log.add(node, UNTIED_TARGET, message)


def _untied(
    network: Network,
    places: NetworkPlaces,
    live: set[str],
    onward: dict[str, list[str]],
    stubs: list[str],
    stray: list[str],
    log: Log,
) -> None:
    untied = [name for name in network.targets if name not in live]
    if not untied:
        return
    inward = [
        (link, node)
        for link, node in zip(network.links, places.links, strict=True)
        if link.tail not in live and link.head in live
    ]
    fed = {link.head for link in network.links if link.head != link.tail} | {
        link.tail for link in network.links if link.both_ways
    }
    # Where a line is broken, its first hole is the one to tie in.
    untied.sort(key=lambda name: name in fed)
    idle = next((source for source in network.sources if source not in onward and closest(source, stray)), None)
    for name in untied[:_NAMED_ONE_BY_ONE]:
        beyond = spread([name], onward) if inward else set()
        wrong_way = next(((link, node) for link, node in inward if link.tail in beyond), None)
        if idle:
            hint = _idle_source(idle, stray)
        elif twin := _same_number(name, stubs + stray) or (name not in fed and closest(name, stubs, 0.5)):
            hint = f"did you mean {quoted(twin)}, which the links name?"
        elif wrong_way:
            hint = _reversed(*wrong_way)
        elif name in fed:
            hint = "what feeds it is not reached either"
        elif twin := closest(name, [linked for linked in places.linked if linked not in network.targets], 0.75):
            hint = f"no link leads to it; did you mean {quoted(twin)}?"
        else:
            hint = "no link leads to it; add one"
        log.add(places.targets[name], UNTIED_TARGET, Sentence(TARGET, f" {quoted(name)} is not tied in; ", hint))
    if rest := untied[_NAMED_ONE_BY_ONE:]:
        log.add(
            places.targets[rest[0]],
            UNTIED_TARGET,
            Sentence(f"{len(rest):,} more ", TARGETS, f" are not tied in: {listed(rest, _MOST_LISTED)}"),
        )


def _reversed(link: Link, node: Node) -> str:
    where = f" on line {node.line}" if node.line else ""
    return f"the link from {quoted(link.tail)} to {quoted(link.head)}{where} may be reversed; if so, swap its ends"


def _idle_source(name: str, stray: list[str]) -> str:
    close = closest(name, stray)
    hint = f"did you mean {quoted(close)}?" if close else "link it in, or remove it"
    return Sentence(f"the source {quoted(name)} leads to no ", TARGET, f"; {hint}")


def _same_number(name: str, others: Iterable[str]) -> str | None:
    """A spreadsheet turns `010` into 10, and `1.10` into 1.1."""
    number = split_number(name)
    return next((other for other in islice(others, 5000) if split_number(other) == number), None) if number else None


def _doubled_by_one_element(network: Network, places: NetworkPlaces, meanings: Meanings, log: Log) -> None:
    vias = {id(link.via): link.via for link in network.links}
    shared = {key: name for key, via in vias.items() if via and (name := meanings.of(via).element)}
    seen = set()
    for link, node in zip(network.links, places.links, strict=True) if shared else ():
        if name := shared.get(id(link.via)):
            key = name, frozenset((link.tail, link.head)) if link.both_ways else (link.tail, link.head)
            if key in seen:
                log.add(node, "self-parallel", own_spare(name))
            seen.add(key)
