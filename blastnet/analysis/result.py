"""What a check finds. Attributes have the names of the JSON keys."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, fields, is_dataclass, replace
from typing import Any, Literal, TypeAlias

from blastnet.analysis.answer import INTERNAL as INTERNAL
from blastnet.analysis.answer import OPTIONAL as OPTIONAL
from blastnet.analysis.answer import Answer
from blastnet.model.metrics import METRICS
from blastnet.model.problems import Place, Problem
from blastnet.model.sentences import without_fields
from blastnet.solve.budget import Limit

Verdict: TypeAlias = Literal["pass", "undecided", "fail", "invalid"]
Method: TypeAlias = Literal["exact", "bounded", "simulated"]
Interval: TypeAlias = tuple[float, float]

RESULT_VERSION = 1
VERDICTS: tuple[Verdict, ...] = ("pass", "undecided", "fail", "invalid")
"""From best to worst."""

METHODS: tuple[Method, ...] = ("exact", "bounded", "simulated")
"""From the surest."""


def worst(verdicts: Iterable[Verdict]) -> Verdict:
    return max(verdicts, key=VERDICTS.index, default="pass")


def least_sure(methods: Iterable[Method]) -> Method:
    return max(methods, key=METHODS.index, default="exact")


@dataclass(frozen=True)
class Figure:
    """A number, and how sure it is. Simulated `bounds` are a 99 % interval; any others are certain."""

    value: float
    bounds: Interval
    method: Method

    @staticmethod
    def exact(value: float) -> "Figure":
        return Figure(value, (value, value), "exact")

    @property
    def low(self) -> float:
        return self.bounds[0]

    @property
    def high(self) -> float:
        return self.bounds[1]


@dataclass(frozen=True)
class Chance:
    """When not exact, `failure` and `reliability` are the middle of the bounds, or the simulation's estimate."""

    reliability: float
    failure: float
    failure_bounds: Interval
    reliability_bounds: Interval
    method: Method
    stopped_by: Limit | None = field(default=None, metadata=OPTIONAL)


@dataclass(frozen=True)
class Cause:
    failed: tuple[str, ...]
    probability: float


@dataclass(frozen=True)
class Situation:
    """The customary figures are None where the situation's own chain is too large."""

    probability: float
    probability_bounds: Interval
    method: Method
    mean_time_h: float | None
    sd_time_h: float | None
    rate_per_year: float | None
    exponential_estimate: float | None


@dataclass(frozen=True)
class HazardFigures:
    """`main_condition` takes part in the most probability; among equals, it is dangerous for the most time."""

    probability: float
    probability_bounds: Interval
    method: Method
    rate_per_year: float | None
    exponential_estimate: float | None
    period_h: float
    main_situation: str
    main_condition: str
    situations: Mapping[str, Situation]
    stopped_by: Limit | None = field(default=None, metadata=OPTIONAL)


@dataclass(frozen=True)
class Judgement:
    """`value` is None where the figure could not be got. `margin` is how many times over the limit is met, on the side
    of failure: under 1, it is not met."""

    name: str
    limit: float
    value: float | None
    verdict: Verdict
    bounds: Interval | None
    margin: float | None
    place: Place = field(default=Place(), metadata=INTERNAL)
    risk: Figure | None = field(default=None, metadata=INTERNAL)
    """The figure on the side of failure, from which the margin comes."""


@dataclass(frozen=True)
class ChainMatrices:
    states: tuple[str, ...]
    step: tuple[tuple[float, ...], ...]
    total: tuple[tuple[float, ...], ...]


@dataclass(frozen=True)
class Importance:
    """A ratio of 0/0 is None."""

    birnbaum: float
    criticality: float | None
    raw: float | None
    rrw: float | None


@dataclass(frozen=True)
class PartImportance:
    birnbaum: float
    criticality: float | None


@dataclass(frozen=True)
class Contributor:
    """A fall of 1 % in its failure figure takes `criticality` % off the system's."""

    name: str
    kind: str
    criticality: float


@dataclass(frozen=True)
class Life:
    mttf_h: float


@dataclass(frozen=True)
class Availability:
    availability: float
    unavailability: float
    failures_per_year: float | None
    mean_down_h: float | None
    targets: "Mapping[str, Availability] | None" = field(default=None, metadata=OPTIONAL)


@dataclass(frozen=True)
class Uncertainty:
    mean: float
    p05: float
    p50: float
    p95: float
    draws: int


@dataclass(frozen=True)
class HolePair:
    """Neighbours, `first` planned `gap_ms` before `second`, and the chance that they fire the other way round."""

    first: str
    second: str
    gap_ms: float
    probability: float
    probability_bounds: Interval
    method: Method


@dataclass(frozen=True)
class Exposure:
    """`hole` is the first to fire within reach of `link`, `by_ms` before the link delivers.

    A `back_up` is not the first to deliver to its node.
    """

    link: str
    hole: str
    by_ms: float
    distance_m: float
    back_up: bool


@dataclass(frozen=True)
class TimingFigures:
    """At planned times. `links_ms` has when each link that is reached goes live, and when it delivers.

    `clearance_m` is None without positions. `pairs` are worst first.
    """

    times_ms: Mapping[str, float]
    links_ms: Mapping[str, Interval]
    clearance_m: float | None
    exposed: tuple[str, ...]
    exposures: tuple[Exposure, ...]
    out_of_sequence: float | None
    out_of_sequence_bounds: Interval | None
    method: Method
    pairs: tuple[HolePair, ...]


Shortfall: TypeAlias = Literal["disconnected", "cut-off", "low-pressure", "shed", "own-item", "not-converged"]
"""Why a target is unserved. `cut-off` is by a hole that fired earlier."""


@dataclass(frozen=True)
class AirFigures:
    """With everything working. `why` is for the `unserved`, and `margin_bar` is the worst among those served."""

    pressure_bar: Mapping[str, float]
    flow_m3_min: Mapping[str, float]
    supplied_m3_min: float
    leak_m3_min: float
    unserved: tuple[str, ...]
    why: Mapping[str, Shortfall]
    margin_bar: float | None


@dataclass(frozen=True)
class Outage:
    """One thing out, and all else working. `failure` is its own chance of failing within the mission.

    `why` leaves out the targets that are simply disconnected. `cut` are the links that earlier holes then cut.
    """

    kind: Literal["link", "node", "element", "compressor", "target"]
    failure: float
    lost: tuple[str, ...]
    why: Mapping[str, Shortfall] | None = field(default=None, metadata=OPTIONAL)
    cut: tuple[Exposure, ...] | None = field(default=None, metadata=OPTIONAL)
    margin_bar: float | None = field(default=None, metadata=OPTIONAL)
    valves: tuple[str, ...] | None = field(default=None, metadata=OPTIONAL)
    part: str | None = field(default=None, compare=False, metadata=INTERNAL)
    """What a compressor is, since its name is only a number."""


@dataclass(frozen=True)
class Records:
    """The site's record beside the failures that the figure leads one to expect in as many uses."""

    uses: int
    failed: int
    expected: float
    p_value: float
    use: str = field(default="use", metadata=INTERNAL)
    """What the file's trade calls one use."""


@dataclass(frozen=True)
class PerYear:
    failures: float
    lost: float | None = field(default=None, metadata=OPTIONAL)
    use: str = field(default="use", metadata=INTERNAL)


@dataclass(frozen=True)
class Advice:
    """One `change`, in words, to the thing `name`, and what the worst-met requirement's `figure` would become."""

    figure: str
    name: str
    kind: str
    change: str
    before: float
    after: float
    after_bounds: Interval
    method: Method
    passes: bool | None
    edits: tuple[Mapping[str, Any], ...] = ()
    """They make the change, through `blastnet.edit`. The floor is no change, and has none."""
    finding: str = field(default="", metadata=INTERNAL)
    """The floor's `change` without the condition under which its figure holds."""


@dataclass(frozen=True, repr=False)
class Result(Answer):
    """One file's entry. What was not asked for, or could not be done, is None.

    `bounds` holds an interval for each added figure that is not exact, under the same keys, and their `method`.
    """

    path: str | None
    name: str | None
    verdict: Verdict
    problems: tuple[Problem, ...] = ()
    system: Chance | None = field(default=None, metadata=OPTIONAL)
    elements: Mapping[str, Chance] | None = field(default=None, metadata=OPTIONAL)
    causes: tuple[Cause, ...] | None = field(default=None, metadata=OPTIONAL)
    hazards: HazardFigures | None = field(default=None, metadata=OPTIONAL)
    requirements: tuple[Judgement, ...] = ()
    targets: Mapping[str, float] | None = field(default=None, metadata=OPTIONAL)
    expected_lost: float | None = field(default=None, metadata=OPTIONAL)
    losses: tuple[float, ...] | None = field(default=None, metadata=OPTIONAL)
    chain: ChainMatrices | None = field(default=None, metadata=OPTIONAL)
    importance: Mapping[str, Importance] | None = field(default=None, metadata=OPTIONAL)
    part_importance: Mapping[str, PartImportance] | None = field(default=None, metadata=OPTIONAL)
    cuts: tuple[tuple[str, ...], ...] | None = field(default=None, metadata=OPTIONAL)
    cuts_truncated: bool | None = field(default=None, metadata=OPTIONAL)
    life: Life | None = field(default=None, metadata=OPTIONAL)
    availability: Availability | None = field(default=None, metadata=OPTIONAL)
    uncertainty: Uncertainty | None = field(default=None, metadata=OPTIONAL)
    contributors: tuple[Contributor, ...] | None = field(default=None, metadata=OPTIONAL)
    bounds: Mapping[str, Any] | None = field(default=None, metadata=OPTIONAL)
    quasi_elements: tuple[str, ...] = field(default=(), metadata=INTERNAL)
    connected: Chance | None = field(default=None, metadata=OPTIONAL)
    timing: TimingFigures | None = field(default=None, metadata=OPTIONAL)
    air: AirFigures | None = field(default=None, metadata=OPTIONAL)
    outages: Mapping[str, Outage] | None = field(default=None, metadata=OPTIONAL)
    records: Records | None = field(default=None, metadata=OPTIONAL)
    per_year: PerYear | None = field(default=None, metadata=OPTIONAL)
    advice: tuple[Advice, ...] | None = field(default=None, metadata=OPTIONAL)
    notes: tuple[Problem, ...] = ()
    inputs: tuple[str, ...] = field(default=(), compare=False, metadata=INTERNAL)
    """The files that `check` read for it."""
    by_pressure: bool = field(default=False, metadata=INTERNAL)
    """Whether its network has `air`."""
    stopped_by: Limit | None = field(default=None, metadata=INTERNAL)
    """The first limit that stopped any of the work."""
    metrics: Mapping[str, Figure] | None = field(default=None, metadata=OPTIONAL)
    """Those that have no attribute of their own."""

    def figure(self, metric: str) -> Figure | None:
        """A metric by its name, such as "failure" or "expected_lost"; None if this result does not have it."""
        path = METRICS[metric].at
        return self.figure_at(*path) if path else (self.metrics or {}).get(metric)

    def figures(self) -> dict[str, Figure]:
        """Every metric that this result has."""
        return {name: figure for name in METRICS if (figure := self.figure(name))}

    def figure_at(self, *path: Any) -> Figure | None:
        """The number that these keys lead to in the JSON, as in `figure_at("targets", "A1")`, with its bounds.

        For a list it is the count, and for a mapping of numbers the largest.
        """
        holder: Any = None
        value: Any = self
        noted: Any = self.bounds
        for key in path:
            if value is None:
                return None
            holder, value = value, value[key] if isinstance(value, Mapping | tuple) else getattr(value, key)
            # A cause's bounds stand for the cause, with no key for its probability.
            noted = noted.get(key) if isinstance(noted, Mapping) else noted[key] if isinstance(noted, list) else noted
        if value is None or isinstance(value, tuple):
            return None if value is None else Figure.exact(len(value))
        if own := getattr(holder, f"{path[-1]}_bounds", None):
            return Figure(value, own, holder.method)
        if isinstance(value, Mapping):
            value, noted = (
                max(value.values(), default=0.0),
                noted and tuple(map(max, zip(*noted.values(), strict=True))),
            )
        is_exact = not noted or not self.bounds or noted[0] == noted[1]
        return Figure.exact(value) if is_exact else Figure(value, noted, (self.bounds or {})["method"])

    def with_metric(self, name: str, figure: Figure) -> "Result":
        return replace(self, metrics={**(self.metrics or {}), name: figure})

    @property
    def fails_a_requirement(self) -> bool:
        return any(judgement.verdict == "fail" for judgement in self.requirements)

    @property
    def says_nothing(self) -> bool:
        """No requirement was judged, and a limit left no figure, or bounds that do not even give its order of size."""
        if self.requirements or not any(problem.code == "limit-reached" for problem in self.problems):
            return False
        ends = [self.system.failure_bounds] if self.system else []
        ends += [self.hazards.probability_bounds] if self.hazards else []
        return all(high > 10 * low or high - low > 0.5 for low, high in ends)

    def to_dict(self) -> dict[str, Any]:
        """The entry as JSON values; `schemas/result.schema.json` describes it."""
        entry: dict[str, Any] = json_value(self)
        return entry

    def _lists(self) -> Mapping[str, Callable[[], Any]]:
        from blastnet.analysis.tables import lists_in

        return lists_in(self)

    def _how_to_get(self, name: str) -> str:
        from blastnet.analysis.tables import how_to_get

        return how_to_get(name, self.tables)


def json_value(value: Any) -> Any:
    """Dataclasses, mappings and tuples as plain JSON values, with infinity as "inf"."""
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None if math.isnan(value) else f"{value}"
    if isinstance(value, Problem):
        return value.to_dict()
    if isinstance(value, tuple | list):
        return [json_value(inner) for inner in value]
    if isinstance(value, Mapping):
        return {without_fields(key): json_value(inner) for key, inner in value.items()}
    if is_dataclass(value):
        entries = (
            (held_field, getattr(value, held_field.name))
            for held_field in fields(value)
            if held_field.metadata != INTERNAL
        )
        entry = {one.name: json_value(held) for one, held in entries if held is not None or one.metadata != OPTIONAL}
        if isinstance(value, Result) and value.outages and value.by_pressure:
            for outage in entry["outages"].values():
                outage.setdefault("margin_bar", None)
        return entry
    return without_fields(value)
