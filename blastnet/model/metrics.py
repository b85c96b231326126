"""The metrics: every single number that a result can hold about a whole file.

Requirements, advice, `sweep`, `diff`, CSV, tables and text all read this one table, so a new row appears in each.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal


@dataclass(frozen=True)
class Metric:
    """`label` is what a sentence calls it, where `{target}` and `{link}` stand for the words of the file's trade.

    `analysis` is the step that works it out. `at` gives the attributes that lead to it in a result: where they lead to
    a list it is the count, and where they lead to a figure for each target it is the worst. Without `at`, the analysis
    gives it to `Result.with_metric`.

    `kind` says how it is read and shown: a `measure` has a unit, and a change in it or in a `count` is told as a
    difference, not as a ratio. `complement` names the metric that is 1 minus this one. `also_called` has the names
    under which some outputs were released.
    """

    name: str
    label: str
    analysis: str
    at: tuple[str, ...] = ()
    kind: Literal["probability", "amount", "count", "measure"] = "probability"
    better: Literal["lower", "higher"] = "lower"
    complement: str | None = None
    also_called: Mapping[Literal["diff", "csv"], str] = field(default_factory=dict, compare=False)

    @property
    def risk(self) -> str | None:
        """The metric that says the same on the side where less is better, if there is one. Advice lowers that."""
        return self.name if self.better == "lower" else self.complement


def _of_samples(key: str, label: str) -> Metric:
    return Metric(f"failure_{key}", label, "uncertainty", ("uncertainty", key), also_called={"diff": key})


_TABLE = (
    Metric(
        "reliability", "the reliability", "system", ("system", "reliability"), better="higher", complement="failure"
    ),
    Metric("failure", "the failure", "system", ("system", "failure"), complement="reliability"),
    Metric("hazard", "the hazard", "hazards", ("hazards", "probability")),
    Metric("connected_failure", "the failure by connection alone", "system", ("connected", "failure")),
    Metric(
        "availability",
        "the availability",
        "availability",
        ("availability", "availability"),
        better="higher",
        complement="unavailability",
    ),
    Metric(
        "unavailability",
        "the unavailability",
        "availability",
        ("availability", "unavailability"),
        complement="availability",
    ),
    Metric("target_failure", "the weakest {target}'s failure", "targets", ("targets",)),
    Metric("expected_lost", "the expected number lost", "targets", ("expected_lost",), "amount"),
    Metric("mttf_h", "the mean time to failure", "life", ("life", "mttf_h"), "amount", "higher"),
    Metric(
        "out_of_sequence", "the worst pair's chance of firing out of order", "timing", ("timing", "out_of_sequence")
    ),
    Metric("clearance_m", "the clearance", "timing", ("timing", "clearance_m"), "measure", "higher"),
    Metric("exposed", "the number of exposed {link}s", "timing", ("timing", "exposed"), "count"),
    Metric("margin_bar", "the least pressure to spare", "air", ("air", "margin_bar"), "measure", "higher"),
    Metric("unserved", "the number of {target}s short of air", "air", ("air", "unserved"), "count"),
    Metric("supplied_m3_min", "the air supplied", "air", ("air", "supplied_m3_min"), "measure"),
    Metric("leak_m3_min", "the air that leaks", "air", ("air", "leak_m3_min"), "measure"),
    _of_samples("mean", "the mean failure, given the size of the samples"),
    _of_samples("p05", "the failure's 5th percentile"),
    _of_samples("p50", "the failure's median"),
    _of_samples("p95", "the failure's 95th percentile"),
    Metric(
        "failed_uses_per_year",
        "the failed uses in a year",
        "records",
        ("per_year", "failures"),
        "amount",
        also_called={"csv": "per_year_failures"},
    ),
    Metric("records_p_value", "the fit of the site's record", "records", ("records", "p_value"), better="higher"),
    Metric("routes", "the fewest independent routes to any {target}", "routes", kind="count", better="higher"),
    Metric("per_year_lost", "the {target}s lost in a year", "records", ("per_year", "lost"), "amount"),
    Metric(
        "records_expected", "the failures that the record should show", "records", ("records", "expected"), "amount"
    ),
    Metric(
        "failures_per_year", "the outages in a year", "availability", ("availability", "failures_per_year"), "amount"
    ),
    Metric("mean_down_h", "the mean length of an outage", "availability", ("availability", "mean_down_h"), "amount"),
)

METRICS: dict[str, Metric] = {metric.name: metric for metric in _TABLE}
"""In the order of a sweep's columns, so a new one goes last."""
