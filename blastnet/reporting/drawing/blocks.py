"""A block diagram: the system works while some way leads from left to right."""

from blastnet.analysis.explain.block_diagram import Box
from blastnet.reporting.drawing.legend import Legend, Scale
from blastnet.reporting.drawing.scene import (
    ALERT,
    DASHED,
    INK,
    MUTED,
    PAPER,
    RULE,
    WIRE,
    Disc,
    Line,
    Rectangle,
    Scene,
    Text,
    arrowhead,
    caption,
    stacked,
    text_width,
)
from blastnet.reporting.format.numbers import probability
from blastnet.reporting.format.safe import shortened

_GAP, _RAIL, _PAD, _HEADING, _ROW_WIDTH = 22, 18, 10, 20, 1150


def block_scene(root: Box) -> Scene:
    closed = [box for box in root.walk() if not box.members]
    scale = Scale.over(box.failure or 0 for box in closed)
    inner = _Diagram(scale).box(root, top=True)
    y = inner.height / 2
    scene = Scene(inner.width + 60, inner.height, insets=[((30, 0), inner)])
    scene.add(Line(((4, y), (30, y))), Disc((4, y), 4, INK, None), Line(((inner.width + 30, y), (scene.width, y))))
    scene.add(arrowhead((scene.width, y), (0, y), 9, WIRE))
    title = "chance q that one copy fails; round corners mark a thing that is the same wherever it stands"
    single = any(box.alone and box.whole for box in closed)
    key = Legend([scale.bar(title)])
    if single:
        key.marks["single point of failure"] = [Rectangle((-11, -6), (22, 12), PAPER, ALERT, 2.5)]
    return stacked([scene, key.scene()], 16)


class _Diagram:
    """Every scene here is entered and left at half its height."""

    def __init__(self, scale: Scale) -> None:
        self.scale = scale

    def box(self, box: Box, top: bool = False) -> Scene:
        if not box.members:
            return self._closed(box)
        members = [self.box(member) for member in box.members]
        members += [_gap_note(f"{box.hidden:,} more")] if box.hidden else []
        inner = _series(members) if box.arranged == "series" else _parallel(members)
        words = [_title(box), "" if box.words in ("series", "parallel") else box.words]
        if not any(words):
            return inner
        heading = ", ".join(filter(None, [*words, "" if top else _figure(box)]))
        return _framed(inner, heading, box.is_element)

    def _closed(self, box: Box) -> Scene:
        lines = [line for line in (_title(box), shortened(box.words, 30), _figure(box)) if line]
        width = max(text_width(line, 11, not n) for n, line in enumerate(lines or [""])) + 34
        scene = Scene(width, max(14 * len(lines) + 14, 34))
        single = box.alone and box.whole
        tip = "\n".join([box.name or "", box.words, _figure(box), "single point of failure" if single else ""]).strip()
        outline = (ALERT, 2.5) if single else (INK, 1.0)
        scene.add(
            Rectangle((0, 0), (width, scene.height), PAPER, *outline, 9 * box.is_element, tip=tip),
            Disc((13, scene.height / 2), 6, self.scale.colour(box.failure), INK, 0.7, tip),
        )
        first = scene.height / 2 - 7 * len(lines) + 11
        for n, line in enumerate(lines):
            scene.add(Text((25, first + 14 * n), line, 11, "start", MUTED if n else INK, not n))
        return scene


def _title(box: Box) -> str:
    copies = f"{box.count:,} × " if box.count > 1 else ""
    weight = f" weight {float(box.weight):g}" if box.weight != 1 else ""
    return f"{copies}{shortened(box.name or '', 28)}{weight}".strip()


def _figure(box: Box) -> str:
    return "" if box.failure is None else f"q = {probability(box.failure, digits=3)}"


def _gap_note(text: str) -> Scene:
    words = caption(text, 11)
    scene = Scene(words.width + 20, 30, insets=[((10, 7), words)])
    scene.add(Rectangle((0, 0), (scene.width, 30), None, RULE, dash=DASHED))
    return scene


def _framed(inner: Scene, heading: str, is_element: bool) -> Scene:
    width = max(inner.width, text_width(heading, 11)) + 2 * _PAD
    left, height = (width - inner.width) / 2, inner.height + 2 * _HEADING + 4
    scene = Scene(width, height, insets=[((left, _HEADING + 2), inner)])
    scene.add(
        Rectangle((0, 0), (width, height - _HEADING + _PAD), None, RULE, rounding=9 * is_element, dash=DASHED),
        Text((_PAD, 15), heading, 11),
        Line(((0, height / 2), (left, height / 2))),
        Line(((width - left, height / 2), (width, height / 2))),
    )
    return scene


def _series(members: list[Scene]) -> Scene:
    """A long one snakes down the page."""
    rows: list[list[Scene]] = [[]]
    for member in members:
        if rows[-1] and sum(scene.width + _GAP for scene in rows[-1]) + member.width > _ROW_WIDTH:
            rows.append([])
        rows[-1].append(member)
    return _row(rows[0]) if len(rows) == 1 else _snaked([_row(row) for row in rows])


def _row(members: list[Scene]) -> Scene:
    scene = Scene(-_GAP, max(member.height for member in members))
    y = scene.height / 2
    for member in members:
        if scene.insets:
            scene.add(Line(((scene.width, y), (scene.width + _GAP, y))))
        scene.insets.append(((scene.width + _GAP, y - member.height / 2), member))
        scene.width += _GAP + member.width
    return scene


def _snaked(rows: list[Scene]) -> Scene:
    scene = Scene(max(row.width for row in rows) + 4 * _RAIL, sum(row.height + 2 * _PAD for row in rows) - 2 * _PAD)
    left, right, middle, top = 2 * _RAIL, scene.width - _RAIL, scene.height / 2, 0.0
    wire: list[tuple[float, float]] = [(0, middle), (_RAIL / 2, middle)]
    for row in rows:
        y = top + row.height / 2
        scene.add(Line((*wire, (wire[-1][0], y), (left, y))), arrowhead((left - 2, y), (0, y), 7, WIRE))
        scene.insets.append(((left, top), row))
        top += row.height + 2 * _PAD
        wire = [(left + row.width, y), (right - 8, y), (right - 8, top - _PAD), (_RAIL * 1.1, top - _PAD)]
    scene.add(Line((wire[0], (right + 6, wire[0][1]), (right + 6, middle), (scene.width, middle))))
    return scene


def _parallel(members: list[Scene]) -> Scene:
    width = max(member.width for member in members) + 4 * _RAIL
    scene = Scene(width, sum(member.height + _PAD for member in members) - _PAD)
    middle, top = scene.height / 2, 0.0
    for member in members:
        left, y = (width - member.width) / 2, top + member.height / 2
        scene.insets.append(((left, top), member))
        scene.add(
            Line(((0, middle), (_RAIL, middle), (_RAIL, y), (left, y))),
            Line(((width - left, y), (width - _RAIL, y), (width - _RAIL, middle), (width, middle))),
        )
        top += member.height + _PAD
    return scene
