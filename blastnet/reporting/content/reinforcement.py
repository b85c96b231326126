"""The answer of `reinforce`, for people."""

import math
from collections.abc import Iterator

from blastnet.analysis.decide.reinforce.proposal import BEYOND_TIES, Reinforcement
from blastnet.model.layouts import link_name
from blastnet.model.sentences import Option, Sentence
from blastnet.reporting.content.analyses import FILE_WORDS
from blastnet.reporting.content.result import requirement_table
from blastnet.reporting.format.numbers import amount, bounded, limits_of
from blastnet.reporting.format.sections import Section, Table

_OBSTACLES = {
    "out_of_sequence": "the firing order, which delays and scatter decide: a new {} keeps every planned time",
    "hazard": "the hazard, which no {} changes",
}
_MOST_OF_IT = 0.5
_ROUNDING = 1e-9


def reinforce_sections(found: Reinforcement) -> Iterator[Section]:
    figure, limits = FILE_WORDS.label(found.figure), limits_of(found.requirements, found.figure)
    tie = "pipe" if found.of_pipes else "tie"
    unmet = {one.name for one in found.requirements if one.verdict != "pass"}
    obstacles = [one.name for one in found.requirements if one.verdict == "fail" and one.name in BEYOND_TIES]
    for name in dict.fromkeys(obstacles):
        which = "The obstacle is" if len(unmet) == 1 else "One obstacle is"
        yield Section("", [f"{which} {_OBSTACLES[name].format(tie)}. `blastnet explain` says what to change."])
    beside_the_point = bool(obstacles) and unmet <= set(obstacles) and found.request.add is None
    if not beside_the_point and found.floor is not None and found.floor > _MOST_OF_IT * found.before:
        share = min(found.floor / found.before + _ROUNDING, 1.0)
        parts = "the sources, the consumers' own items and segments" if found.of_pipes else "the start, in-hole items"
        words = (
            f"More {tie}s cannot help{' much' * (share < 1)}: {math.floor(100 * share)} % of {figure} comes from "
            f"{parts}, and other parts that no {tie} goes round. With perfect {tie}s it would still be "
            f"{bounded(found.floor, None, limits)}. `blastnet explain` says which parts to change."
        )
        yield Section("", [words])
    before, after = bounded(found.before, found.before_bounds, limits), bounded(found.after, found.after_bounds, limits)
    simulated = ", by simulation" * (found.method == "simulated")
    if not found.links:
        why = f"No {tie}s are proposed." if beside_the_point else _why_none(found, tie)
        yield Section("", [f"{why} As it is, {figure} is {before}{simulated}."])
    else:
        ties = f"{len(found.links)} more {tie}{'s' * (len(found.links) > 1)}"
        ties += f" of {found.request.via}" * (found.request.via != tie)
        yield Section("", [f"With {ties}, {figure} is {after}{simulated}; it was {before}.", _how_good(found, tie)])
        yield Section("", [_tie_table(found, tie)])
    if found.requirements:
        yield Section("Requirements" + " with them" * bool(found.links), [requirement_table(found.requirements)])


def _why_none(found: Reinforcement, tie: str) -> str:
    if found.request.add is None and found.verdict == "pass":
        return f"It passes with no more {tie}s."
    if found.stopped:
        return f"A limit ended the search before any {tie} was found."
    if not found.candidates:
        return (
            f"There is nowhere to put a {tie}"
            + Sentence("; try a longer ", Option("--within")) * (found.request.within is not None)
            + "."
        )
    if found.request.add is None and found.verdict == "fail":
        if found.beyond_any_ties:
            claim = f"No {tie}s make it pass, however many"
        else:
            claim = f"No set of the {found.candidates:,} possible {tie}s makes it pass, though doubling {tie}s might"
        return Sentence(
            f"{claim}; ",
            Option("--add"),
            " 3 shows what the best three would do.",
        )
    return f"No {tie} helps." if found.optimal else f"No {tie} that helps was found."


def _how_good(found: Reinforcement, tie: str) -> str:
    among = f"among the {found.candidates:,} possible {tie}s"
    if found.request.add is not None:
        fewer = " A limit ended the search for more." if found.stopped else " No more were found that help."
        fewer *= len(found.links) < min(found.request.add, found.candidates)
        proof = "the best choice, proved" if found.optimal else "the best found, not proved the best"
        return f"This is {proof}, {among}.{fewer}"
    if found.verdict != "pass":
        blocked = any(one.verdict == "fail" and one.name in BEYOND_TIES for one in found.requirements)
        return f"That is not enough. No set that passes was found {among}{', though one may exist' * (not blocked)}."
    if found.fewest:
        return f"No fewer pass, proved, and this is the best {'such choice' if found.optimal else 'found'} {among}."
    return f"These are the fewest found to pass, not proved the fewest, {among}."


def _tie_table(found: Reinforcement, tie: str) -> Table:
    rows, limits = [], limits_of(found.requirements, found.figure)
    last, (low, high) = found.before, found.before_bounds
    for one in found.links:
        name = link_name(one.tail, one.head, one.both_ways)
        length = "" if one.length_m is None else f"{amount(one.length_m, 3)} m"
        if one.after is None or one.after_bounds is None:
            rows.append((name, length, "", "counted with the next"))
            continue
        if one.after_bounds[1] < low * (1 - _ROUNDING):
            buys = f"{amount(100 * (last - one.after) / found.before, 2)} %"
        elif one.after_bounds[0] > high * (1 + _ROUNDING):
            buys = "nothing: it adds to it"
        elif one.after_bounds[0] != one.after_bounds[1] or low != high:
            buys = "too little to tell"
        else:
            buys = "nothing" if one is found.links[-1] else "nothing by itself"
        rows.append((name, length, bounded(one.after, one.after_bounds, limits), buys))
        last, (low, high) = one.after, one.after_bounds
    measured = any(one.length_m is not None for one in found.links)
    return Table(rows, (tie, "length" * measured, f"{found.figure.replace('_', ' ')} then", "takes off"))
