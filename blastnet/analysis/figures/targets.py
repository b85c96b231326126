"""Each target's chance of being lost."""

from dataclasses import replace

import numpy as np

from blastnet.analysis.figures.networks import each_network, served_networks
from blastnet.analysis.result import Method, Result
from blastnet.analysis.study import Study, intervals
from blastnet.model.contents import outer_layouts
from blastnet.model.items import Network
from blastnet.model.layouts import first_target_names, target_count
from blastnet.model.sentences import TARGETS, Sentence
from blastnet.model.suggest import listed
from blastnet.solve.budget import Budget


def targets(study: Study, result: Result, budget: Budget) -> Result:
    names: list[str] = []
    columns = []
    methods: set[Method] = set()
    if study.has_cut_offs_or_air:
        from blastnet.analysis.figures.served import served_targets

        each = served_targets(study, False, budget)
    else:
        each = list(each_network(study, study.leaves(study.circuit(budget), budget), budget))
    _note_passed_over(study, budget)
    for own, solved in each:
        names += own
        columns.append(np.array([solved.value.fails, solved.interval.best.fails, solved.interval.worst.fails]))
        methods.add(solved.method)
    failure, low, high = np.concatenate(columns, axis=1)
    if methods != {"exact"}:
        study.note_bounds(
            "simulated" if "simulated" in methods else "bounded",
            targets=dict(zip(names, intervals(low, high), strict=True)),
            expected_lost=(float(low.sum()), float(high.sum())),
        )
    return replace(result, targets=dict(zip(names, failure.tolist(), strict=True)), expected_lost=float(failure.sum()))


def _note_passed_over(study: Study, budget: Budget) -> None:
    """A network with a spare beside it has no targets of the system's. One inside a link is only that link's item."""
    circuit, model = study.circuit(budget, by_connection=True), study.model
    counted = {id(circuit.layouts[network.gate]) for network in served_networks(circuit)}
    for layout in outer_layouts(model):
        if id(layout) not in counted:
            message = Sentence(
                "the ",
                TARGETS,
                f" {listed(first_target_names(layout, 3), 3, target_count(layout))} are left out of `targets`, "
                "`expected_lost` and `target_failure`, since their network is not in series with the system; "
                "check it in a file of its own",
            )
            study.remark("not-given", message, layout.place if isinstance(layout, Network) else None)
