"""A scene as SVG."""

from collections.abc import Iterator
from xml.sax.saxutils import escape, quoteattr

from blastnet.model.limits import checkpoint
from blastnet.reporting.drawing.scene import FONTS, PAPER, Disc, Rectangle, Scene, Shape, Text
from blastnet.reporting.format.safe import plain

_SHAPES_AT_A_STRETCH = 2000


def svg_file(scene: Scene, title: str) -> str:
    return '<?xml version="1.0" encoding="UTF-8"?>\n' + svg_element(scene, title, standalone=True)


def svg_element(scene: Scene, title: str, standalone: bool = False) -> str:
    namespace = ' xmlns="http://www.w3.org/2000/svg"' if standalone else ""
    width, height = round(scene.width), round(scene.height)
    lines = [
        f'<svg{namespace} width="{width}" height="{height}" viewBox="0 0 {width} {height}" role="img" '
        f'aria-label={quoteattr(plain(title))} font-family="{", ".join(FONTS)}, sans-serif" stroke-linejoin="round">',
        f'<rect width="{width}" height="{height}" fill="{PAPER}"/>',
        *_elements(scene),
        "</svg>\n",
    ]
    return "\n".join(lines)


def _elements(scene: Scene) -> Iterator[str]:
    for number, shape in enumerate(scene.shapes, 1):
        if not number % _SHAPES_AT_A_STRETCH:
            checkpoint()
        yield _element(shape)
    for (x, y), inset in scene.insets:
        zoom = f" scale({inset.zoom:.3g})" if inset.zoom != 1 else ""
        yield from (f'<g transform="translate({x:.1f} {y:.1f}){zoom}">', *_elements(inset), "</g>")


def _element(shape: Shape) -> str:
    facts = "".join(f" data-{key}={quoteattr(plain(value))}" for key, value in shape.facts)
    if isinstance(shape, Text):
        style = f'font-size="{shape.size:g}" text-anchor="{shape.anchor}" fill="{shape.colour}"'
        style += (' font-weight="bold"' if shape.bold else "") + facts
        style += f' stroke="{PAPER}" stroke-width="3" paint-order="stroke"' if shape.halo else ""
        return f'<text x="{shape.at[0]:.1f}" y="{shape.at[1]:.1f}" {style}>{escape(plain(shape.text))}</text>'
    if isinstance(shape, Disc):
        tag, own = "circle", f'cx="{shape.at[0]:.1f}" cy="{shape.at[1]:.1f}" r="{shape.radius:.1f}"'
    elif isinstance(shape, Rectangle):
        tag, own = "rect", 'x="{:.1f}" y="{:.1f}" width="{:.1f}" height="{:.1f}"'.format(*shape.corner, *shape.size)
        own += f' rx="{shape.rounding:g}"' if shape.rounding else ""
    else:
        tag = "polygon" if shape.fill else "polyline"
        own = 'points="' + " ".join(f"{x:.1f},{y:.1f}" for x, y in shape.points) + '"'
    own += f' fill="{shape.fill or "none"}"' + (
        f' stroke="{shape.stroke}" stroke-width="{shape.width:.2g}"' if shape.stroke else ""
    )
    if not isinstance(shape, Disc) and shape.dash:
        own += ' stroke-dasharray="' + " ".join(f"{length:.2g}" for length in shape.dash) + '"'
    own += facts
    tip = "\n".join(escape(plain(line)) for line in shape.tip.split("\n") if line)
    return f"<{tag} {own}><title>{tip}</title></{tag}>" if tip else f"<{tag} {own}/>"
