"""Hazards: each situation beside the conditions that must coincide."""

from collections.abc import Mapping

from blastnet.analysis.result import HazardFigures
from blastnet.model.hazards import Hazards, Hidden
from blastnet.reporting.content.result import duration
from blastnet.reporting.drawing.legend import Scale
from blastnet.reporting.drawing.scene import (
    DASHED,
    INK,
    MUTED,
    PALE,
    RULE,
    Disc,
    Line,
    Rectangle,
    Scene,
    Text,
    caption,
    stacked,
    text_width,
)
from blastnet.reporting.format.numbers import amount, bounded
from blastnet.reporting.format.safe import shortened

_SHOWN, _IN_A_ROW, _ROW = 12, 4, 52


def situation_scene(hazards: Hazards, figures: HazardFigures, dangerous: Mapping[str, float]) -> Scene:
    ranked = sorted(figures.situations.items(), key=lambda entry: -entry[1].probability)[:_SHOWN]
    scale = Scale.over(situation.probability for _, situation in ranked)
    conditions = {name for situation, _ in ranked for name in hazards.situations[situation]}
    lead = max(150, *(text_width(shortened(name, 30), 12, True) for name, _ in ranked)) + 50
    width = max(150, *(text_width(shortened(name, 24), 11, True) for name in conditions)) + 16
    scene = Scene()
    for name, found in ranked:
        y, figure = scene.height, bounded(found.probability, found.probability_bounds)
        scene.add(
            Disc((10, y + 21), 9, scale.colour(found.probability), tip=f"{name}\nprobability {figure}"),
            Text((28, y + 18), shortened(name, 30), 12, bold=True),
            Text((28, y + 33), figure, 11, colour=MUTED),
        )
        for place, condition in enumerate(hazards.situations[name]):
            x, top = lead + place % _IN_A_ROW * (width + 26), y + place // _IN_A_ROW * _ROW
            hidden = isinstance(hazards.conditions[condition], Hidden)
            share = f"{amount(dangerous[condition], 2)} of the time"
            scene.add(
                Text((x - 13, top + 25), "&" if place else "=", 12, "middle", MUTED),
                Rectangle(
                    (x, top + 2), (width, 38), PALE, INK, dash=DASHED * hidden, tip=f"{condition}\ndangerous {share}"
                ),
                Text((x + 8, top + 18), shortened(condition, 24), 11, bold=True),
                Text((x + 8, top + 33), share, 11, colour=MUTED),
            )
            scene.width, scene.height = max(scene.width, x + width), top + _ROW
    scene.add(Line(((0, scene.height), (scene.width, scene.height)), RULE, 0.6))
    left_out = len(figures.situations) - len(ranked)
    notes = (
        ["A dashed condition stays hidden until an inspection."]
        if any(isinstance(hazards.conditions[name], Hidden) for name in conditions)
        else []
    )
    notes.insert(0, "A situation arises when all of its conditions hold at once.")
    notes += [f"{left_out:,} less likely situations are not drawn."] if left_out else []
    key = scale.bar(f"probability within {duration(figures.period_h)}")
    return stacked([scene, key, *(caption(note, 11) for note in notes)], 12)
