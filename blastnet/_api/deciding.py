"""Questions about other values and other designs: `sweep`, `limit`, `improve`, `reinforce` and `diff`."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Unpack

from blastnet._api.arguments import (
    Item,
    Options,
    Parameters,
    PathName,
    item_text,
    kind_of,
    misuse,
    path_of,
    settings_in_service,
    settings_of,
    whole_number,
)
from blastnet._api.inputs import ModelOrPath, model_of, opened
from blastnet.analysis.jobs import within_limits
from blastnet.loading.text.python_data import scalar_text

if TYPE_CHECKING:
    from blastnet.analysis.decide.diff import Difference
    from blastnet.analysis.decide.improve.cheapest import Improvement
    from blastnet.analysis.decide.limit import Boundary
    from blastnet.analysis.decide.reinforce.proposal import Reinforcement
    from blastnet.analysis.decide.sweep import Sweep


def sweep(
    model: ModelOrPath,
    vary: Mapping[str, object] | str | Iterable[str],
    analyses: Iterable[str] = (),
    *,
    points: int = 21,
    log: bool = False,
    parameters: Parameters | None = None,
    encoding: str | None = None,
    **options: Unpack[Options],
) -> Sweep:
    """Evaluate a model at each value of one parameter, or at each pair of values of two.

    Parameters
    ----------
    model, analyses, parameters, encoding, **options
        As for `evaluate`. The time limit is for the whole sweep.
    vary : mapping
        From a parameter, or "mission", to a list of values, [0, 0.1, 0.2]; or to a range, which as in `limit`
        is a tuple of its two ends, (0, 0.2), or text such as "50 W..0.5 kW".
        The text of `--vary`, "NAME=LOW..HIGH", is taken too.
    points : int
        The number of values in each range.
    log : bool
        Whether to space each range logarithmically.

    Returns
    -------
    Sweep
        `table()` has a row for each point; `points` has each one's whole `result`.

    Notes
    -----
    Values that leave the structure alone share one plan, and cost far less than an evaluation each.

    Examples
    --------
    >>> model = blastnet.loads("{parameters: {n: 2}, system: {parallel: [{fails: 0.5, count: $n}]}}")
    >>> [round(point.result.system.failure, 6) for point in blastnet.sweep(model, {"n": [1, 2, 3]}).points]
    [0.5, 0.25, 0.125]
    """
    from blastnet.analysis.decide import ranges
    from blastnet.analysis.decide import sweep as sweeping

    settings, count = settings_in_service("sweep", analyses, options), whole_number("points", points)
    if not 2 <= count <= sweeping.MOST_POINTS:
        raise misuse(f"`points` is from 2 to {sweeping.MOST_POINTS:,}")
    texts = _vary_texts(vary, ";")
    with opened(model, parameters, encoding, settings) as design:
        axes = [ranges.parse_axis(design.source, text, count, log) for text in texts]
        return sweeping.sweep(ranges.Variants(design), axes, settings)


def limit(
    model: ModelOrPath,
    vary: Mapping[str, object] | str,
    *,
    parameters: Parameters | None = None,
    encoding: str | None = None,
    **options: Unpack[Options],
) -> Boundary:
    """Find the last value of a parameter at which a model still meets every requirement.

    Parameters
    ----------
    model, parameters, encoding, **options
        As for `evaluate`. The time limit is for the whole search.
    vary : mapping
        From one parameter, or "mission", to the ends of the range: (2, 400), or "50 W..0.5 kW".

    Returns
    -------
    Boundary
        `value`, in `unit`, passes, as do the values on the side that `passes` names. It is None where the verdict
        never changes; `outcome` then says which it is.

    Notes
    -----
    The range is scanned, and the first change of verdict is narrowed by bisection: about 70 evaluations.
    A change that falls between two scanned values can be missed.

    Examples
    --------
    >>> model = blastnet.loads('''
    ... parameters: {n: 2}
    ... system: {series: [{fails: 0.01, count: $n}]}
    ... require: {reliability: 0.9}
    ... ''')
    >>> blastnet.limit(model, {"n": (1, 100)}).value  # 0.99 ** 10 > 0.9 > 0.99 ** 11
    10
    """
    from blastnet.analysis.decide import ranges
    from blastnet.analysis.decide.limit import find_limit

    settings, texts = settings_in_service("limit", (), options), _vary_texts(vary, "..")
    if len(texts) != 1 or (isinstance(vary, Mapping) and texts[0].count("..") != 1):
        raise misuse('limit varies one parameter between two ends; write {"name": (low, high)}')
    with opened(model, parameters, encoding, settings) as design:
        span = ranges.parse_span(design.source, texts[0])
        return find_limit(ranges.Variants(design), span, settings)


def improve(
    model: ModelOrPath, *, parameters: Parameters | None = None, encoding: str | None = None, **options: Unpack[Options]
) -> Improvement:
    """Find the cheapest of a model's `choices`, one value from each list, that meet every requirement.

    Parameters
    ----------
    model, parameters, encoding, **options
        As for `evaluate`. A parameter that is given a value, here or when the model was loaded, is held at it.

    Returns
    -------
    Improvement
        `choices` and `cost`, or None if nothing suffices; `optimal` is true only where that is proved.
        `front` is cost against risk.

    Notes
    -----
    Branch and bound, where each choice is known to act one way; at worst, an evaluation for every combination.

    Examples
    --------
    >>> model = blastnet.loads('''
    ... parameters: {n: 1}
    ... choices: {n: [{value: 1, cost: 0}, {value: 2, cost: 10}, {value: 3, cost: 20}]}
    ... system: {parallel: [{fails: 0.1, count: $n}]}
    ... require: {failure: 0.02}
    ... ''')
    >>> best = blastnet.improve(model)
    >>> best.choices["n"], best.cost, best.optimal
    ('2', 10, True)
    """
    from blastnet.analysis.decide.improve import cheapest
    from blastnet.analysis.decide.ranges import Variants

    settings = settings_in_service("improve", (), options)
    with opened(model, parameters, encoding, settings) as design:
        return cheapest.improve(Variants(design, "choices"), settings)


def reinforce(
    model: ModelOrPath,
    via: Item,
    *,
    add: int | None = None,
    within: str | float | None = None,
    both_ways: bool = False,
    figure: str | None = None,
    output: PathName | None = None,
    force: bool = False,
    parameters: Parameters | None = None,
    encoding: str | None = None,
    **options: Unpack[Options],
) -> Reinforcement:
    """Propose the new links that help a network most, or the fewest with which it meets every requirement.

    A candidate joins two nodes that no link joins yet.

    Parameters
    ----------
    model, parameters, encoding, **options
        As for `evaluate`.
    via : str or dict
        What a new link is: a part's name, or an item.
    add : int, optional
        How many links. Without it, the fewest that pass.
    within : str or number, optional
        Join only nodes that are this near each other: "6 m", or a number of metres.
    both_ways : bool
    figure : {"failure", "expected_lost", "target_failure", "unavailability"}, optional
        The figure to lower, as `--for`. By default, that of the worst-met requirement.
    output : path, optional
        Where to write the file with the links added. One that exists is kept, unless `force` is true.

    Returns
    -------
    Reinforcement
        `links`, and the figure `before` and `after`; `optimal` is true only where that is proved.
        `model` is the network with the links, and `text` its file.

    Notes
    -----
    All candidates are ranked from a few passes, and only the best sets are evaluated in full.

    Examples
    --------
    >>> model = blastnet.loads('''
    ... parts: {cord: {fails: 0.01}}
    ... system:
    ...   network: {sources: [s], targets: [a, b, c], links: [{chain: [s, a, b, c], via: cord, both_ways: true}]}
    ... ''')
    >>> [sorted((row["from"], row["to"])) for row in blastnet.reinforce(model, "cord", add=1, both_ways=True).table()]
    [['c', 's']]
    """
    from blastnet.analysis.decide.reinforce import proposal
    from blastnet.reporting.writers.files import check_output, write_output

    settings = settings_in_service("reinforce", (), options)
    path = None if output is None else path_of(output, "output")
    count = None if add is None else whole_number("add", add)
    request = proposal.Request(item_text(via, "via"), count, within, both_ways, figure, path)
    with opened(model, parameters, encoding, settings) as design:
        if path:
            check_output(Path(path), design.source.inputs, force)
        found = proposal.reinforce(design, request, settings)
    if path:
        write_output(Path(path), found.text, inputs=design.source.inputs, overwrite=force)
    return found


def diff(
    old: ModelOrPath,
    new: ModelOrPath,
    analyses: Iterable[str] = (),
    *,
    parameters: Parameters | None = None,
    encoding: str | None = None,
    **options: Unpack[Options],
) -> Difference:
    """Compare two models: what changed between them, and each figure before and after.

    Parameters
    ----------
    old, new : Model, or the path of a network file
    analyses, parameters, encoding, **options
        As for `evaluate`, and for both sides. The limits are for each side.

    Returns
    -------
    Difference
        `changes`, `figures`, and the whole results as `old` and `new`.

    Notes
    -----
    It costs two evaluations.

    Examples
    --------
    >>> single = blastnet.loads("system: {fails: 0.5}")
    >>> doubled = blastnet.loads("system: {parallel: [{fails: 0.5, count: 2}]}")
    >>> [(one.before, one.after) for one in blastnet.diff(single, doubled).figures if one.name == "failure"]
    [(0.5, 0.25)]
    """
    from blastnet.analysis.decide import diff as comparing

    settings = settings_of(analyses, options)
    with within_limits(replace(settings, time_limit=2 * settings.time_limit)):
        before, after = (model_of(side, parameters, encoding, settings) for side in (old, new))
        return comparing.diff(before, after, settings)


def _vary_texts(vary: object, separator: str) -> list[str]:
    """As `--vary` takes them, with `separator` between the values of a list."""
    if isinstance(vary, Mapping):
        return [f"{name}={_values_text(name, values, separator)}" for name, values in vary.items()]
    texts = list(vary) if isinstance(vary, Iterable) and not isinstance(vary, str) else [vary]
    if all(isinstance(text, str) and "=" in text for text in texts):
        return list(map(str, texts))
    name = vary if isinstance(vary, str) else "name"
    example = "[1, 2, 3]" if separator == ";" else "(1, 100)"
    raise misuse(f'`vary` gives a parameter and its values; write {{"{name}": {example}}}, or "{name}=LOW..HIGH"')


def _values_text(name: object, values: object, separator: str) -> str:
    if isinstance(values, str):
        return values
    if not isinstance(values, Iterable):
        raise misuse(f'{name!r} needs several values, or a range such as "1..100", not {kind_of(values)}')
    if isinstance(values, tuple) and len(values) == 2:
        separator = ".."
    return separator.join(scalar_text(value) or "" for value in values)
