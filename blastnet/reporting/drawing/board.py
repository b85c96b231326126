"""One plan while it is being drawn: what every layer of it needs."""

from collections.abc import Collection

from blastnet.analysis.explain.page_contents import DrawingContents, Site
from blastnet.reporting.drawing.layout.placed import Placed
from blastnet.reporting.drawing.legend import Legend
from blastnet.reporting.drawing.scene import Rectangle, Scene, lettering
from blastnet.reporting.drawing.standing import Standing
from blastnet.reporting.drawing.views import ViewName, view_of
from blastnet.reporting.drawing.wires import wires


class Board:
    """`proposed` names the links that are shown as new."""

    def __init__(
        self, contents: DrawingContents, site: Site, placed: Placed, view: ViewName, proposed: Collection[str]
    ) -> None:
        self.model, self.words = contents.model, contents.words
        self.site, self.placed, self.network = site, placed, placed.network
        self.radius = min(max(placed.pitch * 0.24, 3.0), 9.0)
        self.letters = lettering(max(placed.size))
        self.scene, self.legend = Scene(*placed.size, list(placed.backdrop)), Legend()
        self.scene.add(Rectangle((0, 0), (0, 0), None, facts=(("pitch", f"{placed.pitch:.1f}"),)))
        self.standing = Standing(self.model, site, self.network)
        self.view = view_of(view, site, self.network, self.standing, self.words)
        self.wires = list(wires(placed, self.radius))
        self.proposed = [wire for wire in self.wires if wire.link.name in proposed]

    def label(self, node: str) -> str:
        return self.network.labels.get(node, node)
