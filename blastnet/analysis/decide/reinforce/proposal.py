"""`reinforce`: the new links that help a network most, or the fewest with which it passes."""

import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

from blastnet.analysis.answer import INTERNAL, Answer, Row, given
from blastnet.analysis.decide.reinforce.candidates import Candidates, Ties
from blastnet.analysis.decide.reinforce.proofs import floor, is_best, none_pass
from blastnet.analysis.decide.reinforce.scoring import FIGURES, Scorer, figure_or_refusal, most_in_need, settings_for
from blastnet.analysis.decide.reinforce.search import Search
from blastnet.analysis.evaluation import evaluate_model
from blastnet.analysis.result import RESULT_VERSION, Figure, Interval, Judgement, Method, Result, Verdict, json_value
from blastnet.analysis.settings import Settings
from blastnet.loading.design import Design
from blastnet.loading.editing.revision import Edit
from blastnet.loading.text import values
from blastnet.model.limits import limit_message
from blastnet.model.model import Model
from blastnet.model.problems import UNTIED_TARGET, InputError, Problem, refusal
from blastnet.model.sentences import Option, Sentence
from blastnet.model.suggest import listed, suggestion
from blastnet.solve.budget import Budget, LimitReached

_ORDERS_TRIED = 3
_WITHIN = replace(values.length, example="6m")
BEYOND_TIES = ("out_of_sequence", "hazard")
"""The requirements that new ties are no remedy for."""


@dataclass(frozen=True)
class Request:
    """`via` is a name, or an item in YAML. A number in `within` is metres. `output` is where the file is to stand."""

    via: str
    add: int | None = None
    within: str | float | None = None
    both_ways: bool = False
    figure: str | None = None
    output: str | None = None


@dataclass(frozen=True)
class ProposedLink:
    """`after` is the figure with this tie and those before it, if there was time to work that out."""

    tail: str
    head: str
    both_ways: bool
    length_m: float | None
    after: float | None
    after_bounds: Interval | None

    def to_dict(self) -> Row:
        own = json_value(self)
        return {"from": own.pop("tail"), "to": own.pop("head"), **own}


@dataclass(frozen=True, repr=False)
class Reinforcement(Answer):
    """`edits` add the links. `text` is the file with them, and `model` is that file loaded; `after` is its figure.

    `floor` is the figure with perfect ties from the sources to every target: no ties take it lower. `beyond_any_ties`
    says that the file fails even then, and `fewest` that it is proved that no smaller set passes.
    """

    figure: str
    before: float
    before_bounds: Interval
    after: float
    after_bounds: Interval
    method: Method
    floor: float | None
    links: tuple[ProposedLink, ...]
    optimal: bool
    verdict: Verdict
    candidates: int
    requirements: tuple[Judgement, ...]
    problems: tuple[Problem, ...]
    notes: tuple[Problem, ...]
    stopped: bool = field(metadata=INTERNAL)
    of_pipes: bool = field(metadata=INTERNAL)
    request: Request = field(metadata=INTERNAL)
    fewest: bool = field(metadata=INTERNAL)
    beyond_any_ties: bool = field(metadata=INTERNAL)
    text: str = field(metadata=INTERNAL)
    model: Model = field(metadata=INTERNAL)
    edits: tuple[Edit, ...] = ()

    _main_table = "links"

    def to_dict(self) -> dict[str, Any]:
        return {"version": RESULT_VERSION, **json_value(self), "links": [tie.to_dict() for tie in self.links]}

    def _lists(self) -> Mapping[str, Any]:
        rows = [
            {key: value for key, value in tie.to_dict().items() if key != "after_bounds"}
            | dict(zip(("after_low", "after_high"), tie.after_bounds or (None, None), strict=True))
            for tie in self.links
        ]
        return {"links": given(rows)} | {
            key: given(getattr(self, key)) for key in ("requirements", "problems", "notes")
        }


def reinforce(design: Design, request: Request, settings: Settings) -> Reinforcement:
    """If no ties between nodes that are not joined can make it pass, ties against one-way links are tried as well."""
    budget = settings.budget()
    found = _proposal(design, request, settings, budget, against=False)
    if request.add is None and found.verdict == "fail" and not found.beyond_any_ties:
        wider = _proposal(design, request, settings, budget, against=True)
        return wider if wider.verdict != "undecided" else found
    return found


def _proposal(design: Design, request: Request, settings: Settings, budget: Budget, against: bool) -> Reinforcement:
    within, model = _checked(request, settings), design.reading.model
    if request.add is None and not model.requirements:
        message = Sentence(
            "the file requires nothing, so say how many links to propose with ", Option("--add"), ", or add `require`"
        )
        raise refusal("usage", message, model.path)
    candidates = Candidates(design, request.via, within, request.both_ways, against)
    figure = request.figure
    start = budget.work
    first = _checked_result(model, figure or "failure", settings, budget)
    figure = figure or most_in_need(first.requirements) or "failure"
    before = figure_or_refusal(first, figure)
    scorer = Scorer(candidates, figure, request.add is None, settings, _leaving_time(budget))
    scorer.begin_with(first)
    search = Search(scorer, budget.work - start)
    stops: list[Problem] = []
    least, hopeless = None, False
    try:
        least = floor(scorer)
        hopeless = request.add is None and first.verdict != "pass" and none_pass(scorer, first, least)
        if request.add is not None and len(candidates):
            search.best_of(min(request.add, len(candidates)))
        elif len(candidates) and not hopeless and first.verdict != "pass":
            search.fewest_that_pass()
    except LimitReached as reached:
        message = limit_message(reached.limit, "stopped the search for better ties")
        stops.append(Problem("warning", "limit-reached", message, model.path))
    tried_all = search.tried_all
    ties = _chosen(scorer, request.add)
    failed_all = {size for size in tried_all if _all_fail(scorer, size)}
    if request.add is None:
        hopeless |= failed_all >= set(range(len(candidates) + 1))
        in_vain = ties and _only_beyond_ties(first) and scorer.scores[ties].verdict != "pass"
        ties = () if hopeless or in_vain else ties
    fewest = request.add is None and failed_all >= set(range(len(ties)))
    optimal = not stops and is_best(scorer, ties, request.add, tried_all, least)
    ordered = _in_order_of_worth(scorer, ties)
    edits = tuple(candidates.edit(tie) for tie in ordered)
    # Its problems cite the lines of the file that the user has.
    final = design.tried(edits) if ties else model
    last_look = Budget(max(budget.seconds_left, 1.0), budget.memory, budget.progress)
    last = _checked_result(final, figure, settings, last_look) if ties else first
    after = figure_or_refusal(last, figure)
    verdict = last.verdict
    if request.add is None:
        verdict = "pass" if verdict == "pass" else "fail" if hopeless else "undecided"
        optimal = hopeless or (verdict == "pass" and fewest and optimal)
    if any(score.figure.method == "simulated" for score in scorer.scores.values()) and len(candidates):
        optimal = fewest = not ties and verdict == "pass" and request.add is None
    edited = design.edited(edits)
    return Reinforcement(
        figure,
        before.value,
        before.bounds,
        after.value,
        after.bounds,
        after.method,
        least.figure.low if least else None,
        tuple(_described(scorer, ordered, after)),
        optimal,
        verdict,
        len(candidates),
        last.requirements,
        (*(problem for problem in last.problems if problem.code != "no-requirement"), *stops),
        (*last.notes, *_notes(candidates)),
        bool(stops),
        bool(candidates.network.air) or candidates.network.valves is not None,
        request,
        fewest,
        bool(least and least.verdict == "fail") or _fails_beyond_ties(first),
        edited.text_at(request.output) if request.output else edited.text,
        edited.model(),
        (*design.value_edits, *edits),
    )


def _checked(request: Request, settings: Settings) -> float | None:
    """Gives `within` in metres."""
    if request.figure is not None and request.figure not in FIGURES:
        raise refusal("usage", f"there is no figure called {request.figure!r}; {suggestion(request.figure, FIGURES)}")
    if request.add is not None and (not isinstance(request.add, int) or request.add < 1):
        raise refusal("usage", "the number of links to add must be a whole number, 1 or more")
    if settings.out:
        raise refusal("usage", "`reinforce` does not take `out`; remove those links with `without` instead")
    try:
        metres = float(_WITHIN(request.within)) if isinstance(request.within, str) else request.within
    except values.BadValue as bad:
        raise refusal(bad.code, Sentence(Option("--within"), f": {bad}")) from None
    if metres is not None and not 0 < metres < math.inf:
        raise refusal("usage", Sentence(Option("--within"), " must be a length above 0, such as 6m"))
    return metres


def _checked_result(model: Model, figure: str, settings: Settings, budget: Budget) -> Result:
    result = evaluate_model(model, settings_for(figure, settings), budget, advise=False)
    if result.verdict == "invalid":
        raise InputError(result.problems)
    return result


def _leaving_time(budget: Budget) -> Budget:
    """It ends in time for one more check like the first, of the file with its ties."""
    spent = budget.seconds - budget.seconds_left
    return replace(budget, seconds=budget.seconds - spent) if math.isfinite(budget.seconds) else budget


def _chosen(scorer: Scorer, add: int | None) -> Ties:
    scores = scorer.scores
    if passing := [ties for ties, score in scores.items() if add is None and score.verdict == "pass"]:
        return min(passing, key=lambda ties: (len(ties), scores[ties].rank, ties))
    best = min(scores, key=lambda ties: (scores[ties].rank[:-1], len(ties), scores[ties].rank, ties), default=())
    largest = max(map(len, scores), default=0)
    full = min((t for t in scores if len(t) == largest), key=lambda ties: (scores[ties].rank, ties), default=())
    # Fewer are proposed than were asked for only where one more is sure to do harm.
    return best if add is None or (scores and scores[best].figure.high < scores[full].figure.low * (1 - 1e-9)) else full


def _fails_beyond_ties(result: Result) -> bool:
    return any(judgement.name in BEYOND_TIES and judgement.verdict == "fail" for judgement in result.requirements)


def _only_beyond_ties(result: Result) -> bool:
    unmet = {judgement.name for judgement in result.requirements if judgement.verdict != "pass"}
    return (
        bool(unmet) and unmet <= set(BEYOND_TIES) and all(problem.code != UNTIED_TARGET for problem in result.problems)
    )


def _all_fail(scorer: Scorer, size: int) -> bool:
    return () in scorer.scores and all(
        score.verdict == "fail" for ties, score in scorer.scores.items() if len(ties) == size
    )


def _in_order_of_worth(scorer: Scorer, ties: Ties) -> list[int]:
    """Each is the one that helps most after those before it, as far as the sets that were scored can tell."""
    ordered: list[int] = []
    while len(ordered) < len(ties) - 1:
        sets = {tie: tuple(sorted((*ordered, tie))) for tie in ties if tie not in ordered}
        if not any(rival in scorer.scores for rival in sets.values()):
            with suppress(LimitReached):
                scorer(list(sets.values())[:_ORDERS_TRIED])
        known = {tie: scorer.scores[rival].promise for tie, rival in sets.items() if rival in scorer.scores}
        ordered.append(min(known or sets, key=lambda tie: known.get(tie, ())))
    return ordered + [tie for tie in ties if tie not in ordered]


def _described(scorer: Scorer, ordered: Sequence[int], last: Figure) -> Iterator[ProposedLink]:
    for place, tie in enumerate(ordered, 1):
        link, score = scorer.candidates.link(tie), scorer.scores.get(tuple(sorted(ordered[:place])))
        so_far = last if place == len(ordered) else score.figure if score else None
        value, bounds = (so_far.value, so_far.bounds) if so_far else (None, None)
        yield ProposedLink(link.tail, link.head, link.both_ways, scorer.candidates.length(tie), value, bounds)


def _notes(candidates: Candidates) -> Iterator[Problem]:
    if candidates.unplaced:
        message = f"no ties are proposed at {listed(candidates.unplaced, 8)}, for want of a position; give `at`"
        yield Problem("note", "not-given", message, candidates.model.path)
    if candidates.too_quick:
        message = (
            f"{candidates.too_quick:,} possible ties are left out because they would change a hole's firing time; "
            "an item with a longer delay leaves more to choose from"
        )
        yield Problem("note", "not-given", message, candidates.model.path)
