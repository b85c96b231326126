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
    unmet = {judgement.name for judgement in found.requirements if judgement.verdict != "pass"}
    obstacles = [
        judgement.name
        for judgement in found.requirements
        if judgement.verdict == "fail" and judgement.name in BEYOND_TIES
    ]
    for name in dict.fromkeys(obstacles):
        which = "The obstacle is" if len(unmet) == 1 else "One obstacle is"
        yield Section("", [f"{which} {_OBSTACLES[name].format(tie)}. `blastnet explain` says what to change."])
    beside_the_point = bool(obstacles) and unmet <= set(obstacles) and found.request.add is None
    if not beside_the_point and found.floor is not None and found.floor > _MOST_OF_IT * found.before:
        share = min(found.floor / found.before + _ROUNDING, 1.0)
        parts = "the sources, the consumers' own items and segments" if found.of_pipes else "the start, in-hole items"
        much = " much" if share < 1 else ""
        words = (
            f"More {tie}s cannot help{much}: {math.floor(100 * share)} % of {figure} comes from "
            f"{parts}, and other parts that no {tie} goes round. With perfect {tie}s it would still be "
            f"{bounded(found.floor, None, limits)}. `blastnet explain` says which parts to change."
        )
        yield Section("", [words])
    before, after = bounded(found.before, found.before_bounds, limits), bounded(found.after, found.after_bounds, limits)
    simulated = ", by simulation" if found.method == "simulated" else ""
    if not found.links:
        why = f"No {tie}s are proposed." if beside_the_point else _why_none(found, tie)
        yield Section("", [f"{why} As it is, {figure} is {before}{simulated}."])
    else:
        ties = f"{len(found.links)} more {tie}{'s' if len(found.links) > 1 else ''}"
        if found.request.via != tie:
            ties += f" of {found.request.via}"
        yield Section("", [f"With {ties}, {figure} is {after}{simulated}; it was {before}.", _how_good(found, tie)])
        yield Section("", [_tie_table(found, tie)])
    if found.requirements:
        yield Section(
            "Requirements with them" if found.links else "Requirements", [requirement_table(found.requirements)]
        )


def _why_none(found: Reinforcement, tie: str) -> str:
    if found.request.add is None and found.verdict == "pass":
        return f"It passes with no more {tie}s."
    if found.stopped:
        return f"A limit ended the search before any {tie} was found."
    if not found.candidates:
        hint = "" if found.request.within is None else Sentence("; try a longer ", Option("--within"))
        return f"There is nowhere to put a {tie}" + hint + "."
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
        if len(found.links) >= min(found.request.add, found.candidates):
            fewer = ""
        proof = "the best choice, proved" if found.optimal else "the best found, not proved the best"
        return f"This is {proof}, {among}.{fewer}"
    if found.verdict != "pass":
        blocked = any(judgement.verdict == "fail" and judgement.name in BEYOND_TIES for judgement in found.requirements)
        return f"That is not enough. No set that passes was found {among}{'' if blocked else ', though one may exist'}."
    if found.fewest:
        return f"No fewer pass, proved, and this is the best {'such choice' if found.optimal else 'found'} {among}."
    return f"These are the fewest found to pass, not proved the fewest, {among}."


def _tie_table(found: Reinforcement, tie: str) -> Table:
    rows, limits = [], limits_of(found.requirements, found.figure)
    last, (low, high) = found.before, found.before_bounds
    for link in found.links:
        name = link_name(link.tail, link.head, link.both_ways)
        length = "" if link.length_m is None else f"{amount(link.length_m, 3)} m"
        if link.after is None or link.after_bounds is None:
            rows.append((name, length, "", "counted with the next"))
            continue
        if link.after_bounds[1] < low * (1 - _ROUNDING):
            buys = f"{amount(100 * (last - link.after) / found.before, 2)} %"
        elif link.after_bounds[0] > high * (1 + _ROUNDING):
            buys = "nothing: it adds to it"
        elif link.after_bounds[0] != link.after_bounds[1] or low != high:
            buys = "too little to tell"
        else:
            buys = "nothing" if link is found.links[-1] else "nothing by itself"
        rows.append((name, length, bounded(link.after, link.after_bounds, limits), buys))
        last, (low, high) = link.after, link.after_bounds
    measured = any(link.length_m is not None for link in found.links)
    return Table(rows, (tie, "length" if measured else "", f"{found.figure.replace('_', ' ')} then", "takes off"))
