"""What can be said for certain about every set of ties."""

from collections.abc import Collection
from contextlib import suppress
from dataclasses import replace

import numpy as np

from blastnet.analysis.decide.reinforce.candidates import Ties
from blastnet.analysis.decide.reinforce.judging import FIGURES, Judge, Score
from blastnet.analysis.result import Result
from blastnet.model.frozen import FrozenMap
from blastnet.model.items import Network
from blastnet.model.metrics import METRICS
from blastnet.model.rewriting import with_perfect_ties
from blastnet.solve.budget import EffortSpent, LimitReached

_SAME = 1e-9
"""Exact figures are good to this share."""
_SECONDS_TO_TELL_APART = 5.0
_MOST_TIES_AT_ONCE = 60


def floor(judge: Judge) -> Score:
    return _relaxed(judge, with_perfect_ties(judge.candidates.network))


def none_pass(judge: Judge, unchanged: Result, least: Score) -> bool:
    """Whether the file is sure to fail with any of the candidates: by connection, it fails even with all of them."""
    candidates = judge.candidates
    if least.verdict == "fail" or any(one.name == "hazard" and one.verdict == "fail" for one in unchanged.requirements):
        return True
    fed = np.union1d(candidates.heads, candidates.tails if candidates.both_ways else candidates.heads).tolist()
    sources = tuple(dict.fromkeys([*candidates.network.sources, *(candidates.names[node] for node in fed)]))
    if _relaxed(judge, replace(candidates.network, sources=sources)).verdict == "fail":
        return True
    if len(candidates) <= _MOST_TIES_AT_ONCE:
        with suppress(EffortSpent):
            every = candidates.network_with(range(len(candidates)))
            return _relaxed(judge, every, _SECONDS_TO_TELL_APART / 2, routes=True).verdict == "fail"
    return False


def is_best(judge: Judge, ties: Ties, add: int | None, tried_all: Collection[int], least: Score | None) -> bool:
    """Whether no other set that could have been proposed has a lower figure."""
    scores = judge.scores
    if ties not in scores or scores[ties].figure.method == "simulated":
        return not len(judge.candidates)
    if least and least.figure.method != "simulated" and scores[ties].figure.high <= least.figure.low * (1 + _SAME):
        return True
    most = len(ties) if add is None else min(add, len(judge.candidates))
    sizes = (
        range(most + 1)
        if add is not None and judge.candidates.network.has_cut_offs_or_air
        else range(len(ties), most + 1)
    )
    if not all(size in tried_all for size in sizes):
        return False
    rivals = [one for one in scores if len(one) in sizes and one != ties and scores[one].verdict != "fail"]
    if any(scores[one].figure.method == "simulated" for one in rivals):
        return False
    close = [one for one in rivals if scores[one].figure.low * (1 + _SAME) < scores[ties].figure.high]
    if not close:
        return True
    exactly = replace(judge.settings, tolerance=0.0, state_tolerance=0.0)
    budget = judge.budget.effort(_SECONDS_TO_TELL_APART)
    try:
        own, *others = (judge.score(one, exactly, budget).figure for one in (ties, *close))
    except LimitReached:
        return False
    return all(own.high <= other.low * (1 + _SAME) and other.method != "simulated" for other in others)


def _relaxed(judge: Judge, network: Network, seconds: float = float("inf"), routes: bool = False) -> Score:
    """By connection alone, which no cut-off and no want of pressure can improve on."""
    connection = replace(network, timing=None, air=None, compressors=FrozenMap())
    model = judge.model(connection)
    kept = tuple(
        one for one in model.requirements if METRICS[one.name].risk in FIGURES or (routes and one.name == "routes")
    )
    return judge.score_of(replace(model, requirements=kept), connection, judge.settings, judge.budget.effort(seconds))
