"""A scene as PNG, painted shape by shape so that it can be stopped at any moment."""

import io
import math
import warnings
from collections.abc import Iterator

from matplotlib.backend_bases import RendererBase
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.colors import to_rgba
from matplotlib.font_manager import FontProperties
from matplotlib.image import imsave
from matplotlib.patches import BoxStyle
from matplotlib.path import Path
from matplotlib.transforms import Affine2D

from blastnet.model.limits import checkpoint
from blastnet.reporting.drawing.canvas import Picture, canvas, lacks_letters
from blastnet.reporting.drawing.scene import PAPER, SHARE_BEFORE, Disc, Line, Point, Rectangle, Scene, Shape, Text
from blastnet.reporting.format.safe import plain

_MOST_PIXELS, _LONGEST_SIDE = 12e6, 16_000
_HALO = [(math.cos(turn * math.pi / 4) * 1.3, math.sin(turn * math.pi / 4) * 1.3) for turn in range(8)]


def png_file(scene: Scene) -> Picture:
    zoom = min(2, math.sqrt(_MOST_PIXELS / scene.width / scene.height), _LONGEST_SIDE / max(scene.width, scene.height))
    # At 72 dots an inch, a point of type or of line is a pixel.
    agg = RendererAgg(math.ceil(scene.width * zoom), math.ceil(scene.height * zoom), 72)  # type: ignore[no-untyped-call]
    renderer: RendererBase = agg
    paper = Rectangle((-1, -1), (scene.width + 4, scene.height + 4), PAPER)
    out = io.BytesIO()
    with canvas(), warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        for shape, origin, scale in ((paper, (0.0, 0.0), zoom), *_flattened(scene, (0, 0), zoom)):
            checkpoint()
            if isinstance(shape, Text):
                _write(renderer, shape, origin, scale)
            else:
                _paint(renderer, shape, origin, scale)
    pixels = agg.buffer_rgba()  # type: ignore[no-untyped-call]
    imsave(out, pixels, format="png", metadata={"Software": "blastnet"}, pil_kwargs={"compress_level": 3})
    return Picture(out.getvalue(), lacks_letters(caught))


def _flattened(scene: Scene, origin: Point, scale: float) -> Iterator[tuple[Shape, Point, float]]:
    yield from ((shape, origin, scale) for shape in scene.shapes)
    for (x, y), inset in scene.insets:
        yield from _flattened(inset, (origin[0] + x * scale, origin[1] + y * scale), scale * inset.zoom)


def _write(renderer: RendererBase, text: Text, origin: Point, scale: float) -> None:
    words, font = plain(text.text), FontProperties(size=text.size * scale, weight="bold" if text.bold else "normal")
    width = renderer.get_text_width_height_descent(words, font, False)[0]
    x, y = origin[0] + text.at[0] * scale - width * SHARE_BEFORE[text.anchor], origin[1] + text.at[1] * scale
    pen = renderer.new_gc()
    for (dx, dy), colour in (*((step, PAPER) for step in _HALO * text.halo), ((0, 0), text.colour)):
        pen.set_foreground(colour)
        renderer.draw_text(pen, x + dx * scale, y + dy * scale, words, font, 0)


def _paint(renderer: RendererBase, shape: Disc | Rectangle | Line, origin: Point, scale: float) -> None:
    if isinstance(shape, Disc):
        path = Path.circle(shape.at, shape.radius)
    elif isinstance(shape, Rectangle):
        path = BoxStyle.Round(pad=0, rounding_size=shape.rounding)(*shape.corner, *shape.size, 1)
    else:
        path = Path([*shape.points, shape.points[0]], closed=True) if shape.fill else Path(shape.points)
    pen = renderer.new_gc()
    pen.set_snap(False)
    pen.set_linewidth(shape.width * scale if shape.stroke else 0)
    pen.set_foreground(shape.stroke or PAPER)
    if not isinstance(shape, Disc) and shape.dash:
        pen.set_dashes(0, [length * scale for length in shape.dash])
    onto_page = Affine2D.from_values(scale, 0, 0, -scale, origin[0], renderer.get_canvas_width_height()[1] - origin[1])
    renderer.draw_path(pen, path, onto_page, to_rgba(shape.fill) if shape.fill else None)
