"""The yearly figures and the site's own record, as a manager would ask for them."""

from collections.abc import Iterator, Sequence

from blastnet.analysis.result import Records, Result
from blastnet.analysis.totals import totals_of
from blastnet.analysis.vocabulary import GENERAL, SHOT, SUPPLY, Vocabulary
from blastnet.model.sentences import how_many
from blastnet.reporting.format.numbers import marked, roughly
from blastnet.reporting.format.sections import Section

_FAILED_USES = {SHOT: "misfired shots", SUPPLY: "periods with a loss of supply"}


def record_sections(result: Result, words: Vocabulary | None = None) -> Iterator[Section]:
    if sentence := record_sentence(result, words):
        yield Section("", [sentence])


def record_sentence(result: Result, words: Vocabulary | None = None) -> str:
    words, bounds = words or _words([result]), result.bounds or {}
    clauses = []
    if yearly := result.per_year:
        own = bounds.get("per_year", {})
        clauses.append(f"{roughly(yearly.failures, own.get('failures'))} {_FAILED_USES.get(words, 'failures')} a year")
        if yearly.lost is not None:
            clauses[0] += f", and {roughly(yearly.lost, own.get('lost'))} {words.target}s lost"
    if record := result.records:
        own = bounds.get("records", {})
        what = "" if yearly else " failed"
        uses = how_many(record.uses, words.use)
        clauses.append(f"the record of {uses} shows {record.failed:,}{what}, {_fit(record, own)}")
    method = bounds["method"] if bounds.keys() & {"per_year", "records"} else "exact"
    return marked("; ".join(clauses), method) if clauses else ""


def totals_sentences(results: Sequence[Result]) -> list[str]:
    if not (totals := totals_of(results)):
        return []
    counted = [result for result in results if result.per_year]
    words, bounds = _words(counted), totals.bounds or {}
    sentence = (
        f"in all, {roughly(totals.failures, bounds.get('failures'))} {_FAILED_USES.get(words, 'failures')} a year"
    )
    sentence += f", counting {totals.files} of the {len(results)} files" if totals.files < len(results) else ""
    if totals.lost is not None:
        with_targets = sum(bool(result.per_year and result.per_year.lost is not None) for result in counted)
        sentence += f"; {roughly(totals.lost, bounds.get('lost'))} {words.target}s lost"
        sentence += f", counting {with_targets}" if with_targets < totals.files else ""
    return [marked(sentence, bounds.get("method", "exact"))]


def _fit(record: Records, bounds: dict[str, tuple[float, float]]) -> str:
    from blastnet.analysis.figures.records import MISFIT

    low, high = bounds.get("p_value", (record.p_value, record.p_value))
    if low >= MISFIT:
        return "which fits"
    expected = f"the rates give {roughly(record.expected, bounds.get('expected'))}"
    return f"which {'does not fit' if high < MISFIT else 'may or may not fit'}: {expected}"


def _words(results: Sequence[Result]) -> Vocabulary:
    """The words of the results' trade if they share one, and otherwise the general words."""
    uses = {held.use for result in results for held in (result.per_year, result.records) if held}
    return next((words for words in (SHOT, SUPPLY) if uses == {words.use}), GENERAL)
