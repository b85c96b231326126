"""A scene as PNG."""

import math
from collections.abc import Iterator

from matplotlib.collections import PatchCollection
from matplotlib.figure import Figure
from matplotlib.patches import Circle, FancyBboxPatch, Patch, Polygon

from blastnet.report.canvas import Picture, canvas, saved
from blastnet.report.drawing.scene import Disc, Line, Point, Rectangle, Scene, Shape, Text
from blastnet.report.safe import plain

_MOST_PIXELS, _LONGEST_SIDE = 24e6, 16_000
_ALIGNMENT = {"start": "left", "middle": "center", "end": "right"}


def png_file(scene: Scene) -> Picture:
    """One unit of the scene is a point of the figure, so sizes of text and lines carry over."""
    zoom = min(2, math.sqrt(_MOST_PIXELS / scene.width / scene.height), _LONGEST_SIDE / max(scene.width, scene.height))
    with canvas():
        figure = Figure((scene.width / 72, scene.height / 72), 72 * zoom)
        axes = figure.add_axes((0, 0, 1, 1), xlim=(0, scene.width), ylim=(scene.height, 0))
        axes.set_axis_off()
        patches = []
        for (dx, dy), shape in _flattened(scene, (0, 0)):
            if isinstance(shape, Text):
                style = {"ha": _ALIGNMENT[shape.anchor], "weight": "bold" if shape.bold else "normal"}
                axes.text(
                    shape.at[0] + dx, shape.at[1] + dy, plain(shape.text), style, size=shape.size, color=shape.colour
                )
            else:
                patches.append(_patch(shape, dx, dy))
        axes.add_collection(PatchCollection(patches, match_original=True), autolim=False)
        return saved(figure, "png")


def _flattened(scene: Scene, offset: Point) -> Iterator[tuple[Point, Shape]]:
    yield from ((offset, shape) for shape in scene.shapes)
    for (x, y), inset in scene.insets:
        yield from _flattened(inset, (offset[0] + x, offset[1] + y))


def _patch(shape: Disc | Rectangle | Line, dx: float, dy: float) -> Patch:
    patch: Patch
    if isinstance(shape, Disc):
        patch = Circle((shape.at[0] + dx, shape.at[1] + dy), shape.radius)
    elif isinstance(shape, Rectangle):
        style = f"round,pad=0,rounding_size={shape.rounding}"
        patch = FancyBboxPatch((shape.corner[0] + dx, shape.corner[1] + dy), *shape.size, style)
    else:
        patch = Polygon([(x + dx, y + dy) for x, y in shape.points], closed=bool(shape.fill))
    patch.set_facecolor(shape.fill or "none")
    patch.set_edgecolor(shape.stroke or "none")
    patch.set_linewidth(shape.width)
    patch.set_linestyle("--" if not isinstance(shape, Disc) and shape.dashed else "-")
    return patch
