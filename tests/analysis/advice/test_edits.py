"""Every line of advice is held to `check` of the text that its edits give."""

import json
import math
from dataclasses import replace
from unittest.mock import patch

from hypothesis import given, note, settings

import blastnet
from blastnet.analysis.advice.changes import together
from blastnet.analysis.advice.ranking import ranked
from blastnet.model.contents import outer_layouts
from blastnet.model.layouts import expand
from blastnet.solve.timing.delays import planned_ms
from tests.support.commands import RESULT_SCHEMA
from tests.support.models import network_file, randoms


def advised(random, folder):
    """A model, its result with many lines of advice, and every lever that was thought of."""
    file, levers = network_file(random), []
    note("\n".join([file.text, *(f"{name}:\n{text}" for name, text in file.side_files.items())]))
    model = blastnet.load(file.write(folder))

    def noting(found, *rest):
        levers.extend(found)
        return ranked(random.sample(found, min(len(found), 4)), *rest)

    with patch("blastnet.analysis.advice.adviser.ranked", noting):
        return model, blastnet.evaluate(model, tolerance=0), levers


def saved(model, folder):
    (folder / "edited.yaml").write_text(model.text, encoding="utf-8")
    return blastnet.load(folder / "edited.yaml")


@settings(max_examples=settings.default.max_examples // 2)
@given(randoms)
def test_each_line_is_what_check_gives_for_its_edited_text(tmp_path, random):
    model, result, _ = advised(random, tmp_path)
    RESULT_SCHEMA.validate({"version": 1, "verdict": result.verdict, "files": [result.to_dict()]})
    for line, entry in zip(result.advice or (), result.to_dict().get("advice", ()), strict=True):
        assert bool(line.edits) == (line.kind != "floor")
        if line.edits:
            edited = saved(blastnet.edit(model, json.loads(json.dumps(entry["edits"]))), tmp_path)
            with patch("blastnet.analysis.advice.adviser.with_advice", lambda _, result, *rest: result):
                checked = blastnet.evaluate(edited, tolerance=0)
            low, high = checked.figure(line.figure).bounds
            assert low * (1 - 1e-9) - 1e-14 <= line.after_bounds[1], line
            assert line.after_bounds[0] <= high * (1 + 1e-9) + 1e-14, line
            assert line.passes in (None, checked.verdict == "pass") or checked.verdict == "undecided", line


@settings(max_examples=settings.default.max_examples // 2)
@given(randoms)
def test_every_lever_gives_a_valid_file_and_the_same_model_without_its_text(tmp_path, random):
    model, _, levers = advised(random, tmp_path)
    for lever in levers:
        edits = together([random.choice(lever.steps)])
        note(f"{lever.steps[0].words}: {edits}")
        by_text, tried = blastnet.edit(model, edits), model.origin.tried(edits)
        assert replace(by_text, problems=(), notes=()) == replace(tried, problems=(), notes=())
        assert {problem.code for problem in by_text.problems} <= {problem.code for problem in model.problems}
        if all(edit["op"] in ("double", "copy") for edit in edits):
            assert planned_times(by_text) == planned_times(model)


def planned_times(model):
    """When each target's item would fire, and how long the quickest link between each pair of nodes takes."""
    times = []
    for network in map(expand, outer_layouts(model)):
        links = {}
        for link in network.links:
            ends = link.tail, link.head
            links[ends] = min(links.get(ends, math.inf), planned_ms(model, link.via, 1.0))
        times.append((links, [planned_ms(model, item) for item in network.targets.values()]))
    return times
