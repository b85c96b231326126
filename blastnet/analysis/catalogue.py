"""Every analysis, by its name. A row imports its code when it is run, so a cheap question waits for nothing else."""

from collections.abc import Callable
from typing import TypeAlias

from blastnet.analysis.result import Result
from blastnet.analysis.study import Study
from blastnet.solve.budget import Budget

Analysis: TypeAlias = Callable[[Study, Result, Budget], Result]
"""Gives the result so far with its own figures added."""


def analysis_of(name: str) -> Analysis:
    analysis: Analysis
    match name:
        case "system":
            from blastnet.analysis.figures.system import system_figures as analysis
        case "intact":
            from blastnet.analysis.figures.intact_notes import intact_notes as analysis
        case "routes":
            from blastnet.analysis.figures.routes import routes as analysis
        case "causes":
            from blastnet.analysis.figures.system import causes as analysis
        case "hazards":
            from blastnet.analysis.figures.hazards import hazards as analysis
        case "targets":
            from blastnet.analysis.figures.targets import targets as analysis
        case "losses":
            from blastnet.analysis.figures.losses import losses as analysis
        case "chain":
            from blastnet.analysis.figures.chain import chain as analysis
        case "importance":
            from blastnet.analysis.figures.importance import importance as analysis
        case "cuts":
            from blastnet.analysis.figures.cuts import cuts as analysis
        case "life":
            from blastnet.analysis.figures.life import life as analysis
        case "availability":
            from blastnet.analysis.figures.availability import availability as analysis
        case "uncertainty":
            from blastnet.analysis.figures.uncertainty import uncertainty as analysis
        case "timing":
            from blastnet.analysis.figures.timing import timing as analysis
        case "air":
            from blastnet.analysis.figures.air import air as analysis
        case "outages":
            from blastnet.analysis.figures.outages import outages as analysis
    return analysis
