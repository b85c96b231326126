"""The answer of `reinforce`, for people."""

from collections.abc import Iterator

from blastnet.analysis.decide.reinforce.proposal import Reinforcement
from blastnet.model.layouts import link_name
from blastnet.report.figures import requirement_table
from blastnet.report.numbers import amount, bounded, limits_of
from blastnet.report.sections import Section, Table

_FIGURES = {
    "failure": "the failure",
    "expected_lost": "the expected number lost",
    "target_failure": "the worst target's failure",
    "unavailability": "the unavailability",
}
_MOST_OF_IT = 0.5


def reinforce_sections(found: Reinforcement) -> Iterator[Section]:
    figure, limits = _FIGURES[found.figure], limits_of(found.requirements, found.figure)
    if found.floor is not None and found.floor > _MOST_OF_IT * found.before:
        share = min(found.floor / found.before, 1.0)
        words = (
            f"Ties cannot help {'much' if share < 1 - 1e-9 else 'here'}: {amount(int(1000 * share + 1e-6) / 10)} % of "
            f"{figure} comes from in-hole items and other parts that no tie goes round. With perfect ties it would "
            f"still be {bounded(found.floor, None, limits)}. `blastnet explain` says which parts to change."
        )
        yield Section("", [words])
    before, after = bounded(found.before, found.before_bounds, limits), bounded(found.after, found.after_bounds, limits)
    simulated = " (simulated)" * (found.method == "simulated")
    if not found.links:
        yield Section("", [f"{_why_none(found)} As it is, {figure} is {before}{simulated}."])
    else:
        count = len(found.links)
        ties = f"{count} tie{'s' * (count > 1)} of {found.request.via}"
        change = f"{figure} from {before} down to {after}" if found.after < found.before else f"{figure} to {after}"
        yield Section("", [f"{ties} take{'s' * (count == 1)} {change}{simulated}.", _how_good(found)])
        yield Section("", [_tie_table(found)])
    if found.requirements:
        yield Section("Requirements" + " with these ties" * bool(found.links), [requirement_table(found.requirements)])


def _why_none(found: Reinforcement) -> str:
    if found.request.add is None and found.verdict == "pass":
        return "It passes with no more ties."
    if not found.candidates:
        return "There is nowhere to put a tie" + "; try a longer --within" * (found.request.within is not None) + "."
    if found.request.add is None and found.verdict == "fail":
        return "No ties of this kind make it pass, however many; --add N shows what the best N would do."
    return "No tie helps." if found.optimal else "No tie that helps was found."


def _how_good(found: Reinforcement) -> str:
    among = f"the {found.candidates:,} possible ties"
    if found.request.add is not None:
        fewer = len(found.links) < min(found.request.add, found.candidates) and " More were not found to help."
        proof = "This is the best choice, proved" if found.optimal else "This is the best found, not proved the best"
        return f"{proof}, among {among}.{fewer or ''}"
    if found.verdict != "pass":
        return f"That is not enough. No set that passes was found among {among}, though one may exist."
    if found.fewest:
        return (
            f"No fewer pass, proved, and this is the best {'such choice' if found.optimal else 'found'} among {among}."
        )
    return f"These are the fewest found to pass, not proved the fewest, among {among}."


def _tie_table(found: Reinforcement) -> Table:
    rows, limits = [], limits_of(found.requirements, found.figure)
    last, last_bounds = found.before, found.before_bounds
    for tie in found.links:
        length = "" if tie.length_m is None else f"{amount(tie.length_m, 3)} m"
        if tie.after is None or tie.after_bounds is None:
            rows.append((link_name(tie.tail, tie.head, tie.both_ways), length, "", "counted with the next"))
            continue
        if tie.after_bounds[1] < last_bounds[0] * (1 - 1e-9):
            buys = f"{amount(100 * (last - tie.after) / found.before, 3)} %"
        elif tie.after_bounds[0] != tie.after_bounds[1]:
            buys = "too little to tell"
        else:
            buys = "nothing" if tie is found.links[-1] else "nothing by itself"
        name = link_name(tie.tail, tie.head, tie.both_ways)
        rows.append((name, length, bounded(tie.after, tie.after_bounds, limits), buys))
        last, last_bounds = tie.after, tie.after_bounds
    measured = any(tie.length_m is not None for tie in found.links)
    return Table(rows, ("tie", "length" * measured, f"{found.figure.replace('_', ' ')} then", "takes off"))
