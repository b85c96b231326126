"""A site's yearly figures, summed over its files."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from math import fsum
from typing import Any

from blastnet.analysis.result import OPTIONAL, Figure, Result, least_sure


@dataclass(frozen=True)
class Totals:
    """Yearly figures, each summed over the files that have it.

    `files` counts those that have `failures`. `bounds` is as in a result.
    """

    failures: float
    files: int
    lost: float | None = field(default=None, metadata=OPTIONAL)
    bounds: Mapping[str, Any] | None = field(default=None, metadata=OPTIONAL)


def totals_of(results: Sequence[Result]) -> Totals | None:
    sums = {key: total for key in ("failures", "lost") if (total := _summed(results, key))}
    if not sums:
        return None
    bounds: dict[str, Any] = {key: total.bounds for key, total in sums.items() if total.method != "exact"}
    if bounds:
        bounds["method"] = least_sure(total.method for total in sums.values())
    files = sum(result.per_year is not None for result in results)
    return Totals(sums["failures"].value, files, sums["lost"].value if "lost" in sums else None, bounds or None)


def _summed(results: Sequence[Result], key: str) -> Figure | None:
    figures = [figure for result in results if (figure := result.figure_at("per_year", key))]
    if not figures:
        return None
    value, low, high = map(fsum, zip(*((figure.value, *figure.bounds) for figure in figures), strict=True))
    return Figure(value, (low, high), least_sure(figure.method for figure in figures))
