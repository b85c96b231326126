"""What can be said for certain about every set of ties."""

from collections.abc import Collection
from contextlib import suppress
from dataclasses import replace

import numpy as np

from blastnet.analysis.decide.reinforce.candidates import Ties
from blastnet.analysis.decide.reinforce.scoring import FIGURES, Score, Scorer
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


def floor(scorer: Scorer) -> Score:
    return _relaxed(scorer, with_perfect_ties(scorer.candidates.network))


def none_pass(scorer: Scorer, unchanged: Result, least: Score) -> bool:
    """Whether the file is sure to fail with any of the candidates: by connection, it fails even with all of them."""
    candidates = scorer.candidates
    if least.verdict == "fail" or any(
        judgement.name == "hazard" and judgement.verdict == "fail" for judgement in unchanged.requirements
    ):
        return True
    fed = np.union1d(candidates.heads, candidates.tails if candidates.both_ways else candidates.heads).tolist()
    sources = tuple(dict.fromkeys([*candidates.network.sources, *(candidates.names[node] for node in fed)]))
    if _relaxed(scorer, replace(candidates.network, sources=sources)).verdict == "fail":
        return True
    if len(candidates) <= _MOST_TIES_AT_ONCE:
        with suppress(EffortSpent):
            every = candidates.network_with(range(len(candidates)))
            return _relaxed(scorer, every, _SECONDS_TO_TELL_APART / 2, routes=True).verdict == "fail"
    return False


def is_best(scorer: Scorer, ties: Ties, add: int | None, tried_all: Collection[int], least: Score | None) -> bool:
    """Whether no other set that could have been proposed has a lower figure."""
    scores = scorer.scores
    if ties not in scores or scores[ties].figure.method == "simulated":
        return not len(scorer.candidates)
    if least and least.figure.method != "simulated" and scores[ties].figure.high <= least.figure.low * (1 + _SAME):
        return True
    most = len(ties) if add is None else min(add, len(scorer.candidates))
    sizes = (
        range(most + 1)
        if add is not None and scorer.candidates.network.has_cut_offs_or_air
        else range(len(ties), most + 1)
    )
    if not all(size in tried_all for size in sizes):
        return False
    rivals = [rival for rival in scores if len(rival) in sizes and rival != ties and scores[rival].verdict != "fail"]
    if any(scores[rival].figure.method == "simulated" for rival in rivals):
        return False
    close = [rival for rival in rivals if scores[rival].figure.low * (1 + _SAME) < scores[ties].figure.high]
    if not close:
        return True
    exactly = replace(scorer.settings, tolerance=0.0, state_tolerance=0.0)
    budget = scorer.budget.effort(_SECONDS_TO_TELL_APART)
    try:
        own, *others = (scorer.score(rival, exactly, budget).figure for rival in (ties, *close))
    except LimitReached:
        return False
    return all(own.high <= other.low * (1 + _SAME) and other.method != "simulated" for other in others)


def _relaxed(scorer: Scorer, network: Network, seconds: float = float("inf"), routes: bool = False) -> Score:
    """By connection alone, which no cut-off and no want of pressure can improve on."""
    connection = replace(network, timing=None, air=None, compressors=FrozenMap())
    model = scorer.model(connection)
    kept = tuple(
        requirement
        for requirement in model.requirements
        if METRICS[requirement.name].risk in FIGURES or (routes and requirement.name == "routes")
    )
    return scorer.score_of(
        replace(model, requirements=kept), connection, scorer.settings, scorer.budget.effort(seconds)
    )
