"""The distribution of the number of targets that are lost."""

from contextlib import suppress
from dataclasses import replace
from functools import reduce
from typing import NamedTuple

import numpy as np

from blastnet.analysis.figures.networks import BYTES_PER_TARGET, asking, served_networks
from blastnet.analysis.result import Method, Result, least_sure
from blastnet.analysis.study import NotApplicable, Study, intervals
from blastnet.model.layouts import target_count, targets_needed
from blastnet.model.sentences import Option, Sentence
from blastnet.solve.buckets.losses import loss_distribution
from blastnet.solve.budget import Budget, LimitReached
from blastnet.solve.certified.certify import ROUNDING, Range, ratio
from blastnet.solve.certified.marginals import marginals
from blastnet.solve.circuit.build import Circuit, ladder_graph
from blastnet.solve.circuit.gates import AllOf, Graph, Ladder, is_element, mentions, under
from blastnet.solve.circuit.reduce import GateList
from blastnet.solve.pair import Floats, Pair, stack

_FEW_TARGETS = 12
"""So few are counted in the frontier's own states, which also take shared elements."""


class _Counts(NamedTuple):
    """`figures` has rows for the value, the least and the most, and a column for each number lost."""

    figures: Floats
    method: Method


def losses(study: Study, result: Result, budget: Budget) -> Result:
    circuit = study.circuit(budget)
    networks = [network.gate for network in served_networks(circuit)]
    leaves = study.leaves(circuit, budget)
    sizes = [target_count(circuit.layouts[gate]) for gate in networks]
    budget.need(BYTES_PER_TARGET * sum(sizes))
    times = mentions(circuit.gates, under(circuit.gates, circuit.system))
    shared = {index for index, count in times.items() if count > 1 and is_element(circuit.gates[index])}
    apart = all(shared.isdisjoint(under(circuit.gates, gate)) for gate in networks)
    if len(networks) == 1 and (not apart or sizes[0] <= _FEW_TARGETS or study.settings.method != "auto"):
        found = _in_the_states(study, circuit, networks[0], circuit.system, leaves, budget)
    else:
        found = _in_series(study, circuit, networks, leaves, budget)
    value, low, high = found.figures.clip(0, 1)
    study.note_bounds(found.method, losses=intervals(low * (1 - ROUNDING), (high * (1 + ROUNDING)).clip(0, 1)))
    # The middles of the bounds would count the dropped mass once for each number.
    return replace(result, losses=tuple((low if found.method == "bounded" else value).tolist()))


def _in_series(study: Study, circuit: Circuit, networks: list[int], leaves: Pair, budget: Budget) -> _Counts:
    """A target is lost with anything that is in series with its network, another network that fails included."""
    without = [AllOf(()) if index in networks else gate for index, gate in enumerate(circuit.gates)]
    insides = [*(under(circuit.gates, gate) for gate in networks), under(without, circuit.system)]
    elements = [[index for index in inside if is_element(circuit.gates[index])] for inside in insides]
    if len({index for own in elements for index in own}) < sum(map(len, elements)):
        raise NotApplicable("its networks share an element with each other, or with what is in series with them")
    rest = study.solve(without, circuit.system, leaves, budget.share(0.3))
    study.note_stop("the losses", rest.stopped)
    each = [
        _of_network(study, circuit, gate, leaves, budget.share(1 / (len(networks) - place)))
        for place, gate in enumerate(networks)
    ]
    spares = [target_count(circuit.layouts[gate]) - targets_needed(circuit.layouts[gate]) for gate in networks]
    best, worst = rest.interval
    rests = zip((rest.value.works, worst.works, best.works), (rest.value.fails, best.fails, worst.fails), strict=True)
    figures = [
        _together([counts.figures[row] for counts in each], spares, works[0], fails[0])
        for row, (works, fails) in enumerate(rests)
    ]
    return _Counts(np.array(figures), least_sure([rest.method, *(counts.method for counts in each)]))


def _together(each: list[Floats], spares: list[int], rest_works: float, rest_fails: float) -> Floats:
    found = np.zeros(sum(len(counts) - 1 for counts in each) + 1)
    working = [counts[: spare + 1] for counts, spare in zip(each, spares, strict=True)]
    none_fails = reduce(np.convolve, working)
    found[: len(none_fails)] = none_fails
    none, one_fails, more = 1.0, 0.0, 0.0
    for place, (own, spare) in enumerate(zip(each, spares, strict=True)):
        others_work = np.prod([other.sum() for at, other in enumerate(working) if at != place])
        found[len(found) - len(own) + spare + 1 :] += others_work * own[spare + 1 :]
        works, fails = own[: spare + 1].sum(), own[spare + 1 :].sum()
        none, one_fails, more = none * works, one_fails * works + none * fails, more + one_fails * fails
    found[-1] += more
    found *= rest_works
    found[-1] += rest_fails
    return found


def _of_network(study: Study, circuit: Circuit, network: int, leaves: Pair, budget: Budget) -> _Counts:
    gates, graph = circuit.gates, circuit.gates[network]
    times = mentions(gates, under(gates, network))
    if study.settings.method == "auto" and not any(count > 1 and is_element(gates[i]) for i, count in times.items()):
        graph = ladder_graph(graph, budget) if isinstance(graph, Ladder) else graph
        assert isinstance(graph, Graph)
        own = marginals(GateList(gates), set(graph.variables), {}, leaves, 0, budget.effort(2))
        if all(gate in own and own[gate].exact for gate in set(graph.variables)):
            chances = stack([own[gate].best for gate in graph.variables]).reshaped(-1)
            with suppress(LimitReached):
                if found := loss_distribution(graph, chances, study.settings.tolerance, budget.share(0.7)):
                    least, slack = found
                    return _Counts(np.array([least, least, least + slack]), "bounded" if slack else "exact")
    return _in_the_states(study, circuit, network, network, leaves, budget)


def _in_the_states(study: Study, circuit: Circuit, network: int, root: int, leaves: Pair, budget: Budget) -> _Counts:
    solved = study.solve(asking(circuit, network, "losses"), root, leaves, budget, width_of=_loss_width)
    if solved.method == "bounded" and any(
        isinstance(circuit.gates[i], Graph) for i in under(circuit.gates, network)[:-1]
    ):
        # The chance of exactly k losses is not monotone, so bounds on a link give none on it.
        raise NotApplicable(
            Sentence("its links hold networks that were only bounded; ask for ", Option("--tolerance"), " 0")
        )
    best, worst = solved.interval
    study.note_stop("the losses", solved.stopped)
    sides = (solved.value, solved.value), (worst, best), (best, worst)
    return _Counts(np.array([np.append(some.works[:-1], last.fails[-1]) for some, last in sides]), solved.method)


def _loss_width(found: Range) -> float:
    """The dropped mass beside the chance of any loss: the far tail is too thin to be worth a tolerance of its own."""
    if found.exact:
        return 0.0
    return ratio(
        found.worst.fails[-1:] - found.best.fails[-1:] + found.best.works[1:2] - found.worst.works[1:2],
        found.best.fails[:1],
    )
