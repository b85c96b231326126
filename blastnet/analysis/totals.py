"""A site's yearly figures, summed over its files."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from math import fsum
from typing import Any

from blastnet.analysis.result import OPTIONAL, Result


@dataclass(frozen=True)
class Totals:
    """Each is summed over the files that have it; `files` have `failures`. `bounds` is as in a result."""

    failures: float
    files: int
    lost: float | None = field(default=None, metadata=OPTIONAL)
    bounds: Mapping[str, Any] | None = field(default=None, metadata=OPTIONAL)


def totals_of(results: Sequence[Result]) -> Totals | None:
    counted = [result for result in results if result.per_year]
    sums: dict[str, float] = {}
    bounds: dict[str, Any] = {}
    for key in ("failures", "lost"):
        figures = [(value, one) for one in counted if (value := getattr(one.per_year, key)) is not None]
        ends = [(one.bounds or {}).get("per_year", {}).get(key, (value, value)) for value, one in figures]
        if figures:
            sums[key] = fsum(value for value, _ in figures)
        if any(low != high for low, high in ends):
            bounds[key] = tuple(map(fsum, zip(*ends, strict=True)))
    if bounds:
        methods = {one.bounds["method"] for one in counted if one.bounds and "per_year" in one.bounds}
        bounds["method"] = "simulated" if "simulated" in methods else "bounded"
    return Totals(sums["failures"], len(counted), sums.get("lost"), bounds or None) if counted else None
