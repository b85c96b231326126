"""Levers for air networks: one more compressor, wider pipes, less leak, and more valves."""

from collections.abc import Iterator
from typing import NamedTuple

from blastnet.analysis.advice.changes import Change, Lever, lessened
from blastnet.analysis.advice.doubling import stated_beta
from blastnet.analysis.advice.scaling import scaled
from blastnet.analysis.advice.sites import Site, Sites, WrittenLayout
from blastnet.analysis.result import AirFigures
from blastnet.loading.editing.revision import Edit
from blastnet.loading.text.python_data import data_of
from blastnet.model.air import Pipe
from blastnet.model.items import Network, Ref
from blastnet.model.outage import holders
from blastnet.model.rewriting import bare, chain

_BORES_MM = (15, 20, 25, 32, 40, 50, 65, 80, 100, 125, 150, 200, 250, 300, 350, 400, 450, 500, 600, 800, 1000)
_A_SIZE_UP = 1.08
"""A bore that is a little under a usual size is that size."""
_STEPS = 3
_SECONDS_A_MINUTE = 60


class _Line(NamedTuple):
    """A pipe of some network. `label` is unique in the file, and `name` in that network."""

    written: WrittenLayout
    label: str
    name: str
    pipe: Pipe


def pipework_levers(sites: Sites, figures: AirFigures | None) -> Iterator[Lever]:
    """A change to every leak or pipe is made in every network."""
    networks = [(written, written.layout) for written in sites.layouts if isinstance(written.layout, Network)]
    prefixes = {id(layout): prefix for layout, prefix in holders(sites.model)}
    short = bool(figures and figures.unserved)
    lines: list[_Line] = []
    for written, network in networks:
        prefix = prefixes.get(id(network), "")
        for source in (source for source, house in network.compressors.items() if house):
            yield from _more_compressors(sites, written, network, source, prefix + source, short)
        lines += (
            [_Line(written, prefix + name, name, pipe) for name, pipe in network.air.pipes.items()]
            if network.air
            else []
        )
    if any(network.air and any(network.air.leaks.values()) for _, network in networks):
        leaks = [site for written, _ in networks for site in written.node_sites("leak")]
        steps = lessened("every leak", lambda share: sites.setting(scaled(sites, leaks, share)))
        yield Lever("leaks", "leak", steps, 0.6, threshold=short)
    if lines:
        yield from _wider_pipes(sites, lines, figures, short)
    if valves := [edit for written, network in networks for edit in _missing_valves(written, network)]:
        yield Lever("valves", "valves", (Change("fit a valve at both ends of every pipe", tuple(valves)),), 1.0)


def _missing_valves(written: WrittenLayout, network: Network) -> Iterator[Edit]:
    if (valves := network.valves) is not None:
        lacking = [link.name for link in network.links if set(valves.get(link.name, ())) != {link.tail, link.head}]
        if lacking:
            yield Site(("valves",), None, written.subject("links", lacking)).edit("set", value="both")


def _wider_pipes(sites: Sites, lines: list[_Line], figures: AirFigures | None, short: bool) -> Iterator[Lever]:
    narrowest = min(line.pipe.diameter for line in lines)
    narrow = [line for line in lines if line.pipe.diameter == narrowest]
    wanted = {f"every {narrowest * 1000:.4g} mm pipe" if len(narrow) > 1 else narrow[0].label: narrow}
    if figures:

        def friction(line: _Line) -> float:
            """It goes with the length and the flow squared, over the fifth power of the bore."""
            return float(
                f"{line.pipe.length * figures.flow_m3_min.get(line.label, 0.0) ** 2 / line.pipe.diameter**5:.6g}"
            )

        worst = max(lines, key=friction)
        wanted = {worst.label: [worst]} | wanted
    for what, chosen in wanted.items():
        diameters = [
            site
            for written in dict.fromkeys(line.written for line in chosen)
            for site in _diameters(written, [line.name for line in chosen if line.written is written])
        ]
        bores = [mm for mm in _BORES_MM if mm > chosen[0].pipe.diameter * 1000 * _A_SIZE_UP][:_STEPS]
        steps = (
            Change(f"widen {what} to {mm} mm", tuple(sites.setting((site, f"{mm} mm") for site in diameters)))
            for mm in bores
        )
        if bores:
            yield Lever(what, "pipe", tuple(steps), 0.8, threshold=short, covers=tuple(line.label for line in chosen))


def _diameters(written: WrittenLayout, names: list[str]) -> list[Site]:
    """Links that state their diameter alike keep their site, so that a parameter which gives it is seen."""
    left = set(names)
    whole = [site for site in written.link_sites("diameter") if left.issuperset(site.subject["links"])]
    left.difference_update(name for site in whole for name in site.subject["links"])
    rest = [name for name in names if name in left]
    return [*whole, Site(("diameter",), None, written.subject("links", rest))] if rest else whole


def _more_compressors(
    sites: Sites, written: WrittenLayout, network: Network, source: str, label: str, short: bool
) -> Iterator[Lever]:
    assert written.places
    model, house = sites.model, network.compressors[source]
    like = max(house, key=lambda compressor: compressor.gives)
    listed = Site(
        ("compressors",), written.places.nodes[source].values["compressors"], written.subject("nodes", [source])
    )
    entry = listed.at(house.index(like))
    part, beta = bare(like.member.item), stated_beta(sites, entry)
    name = part.name if isinstance(part, Ref) else f"the {like.gives * _SECONDS_A_MINUTE:.4g} m3/min ones"
    is_grouped = any(name in group.members for group in model.groups.values())
    # A name that only stands for an element gives no new machine, however often it is used.
    is_alias = any(isinstance(step, Ref) and step.name in model.elements for step in chain(model, part)[1:])
    if is_grouped or is_alias or (entry.has("common") and beta is None):
        return

    def more(count: int) -> list[Edit]:
        if name not in model.elements:
            return sites.setting([(entry.at("count"), like.member.count + count)])
        # An element is one machine, so the new ones are made as it is.
        made = data_of(sites.design.reading.definitions[name])
        copies = (made if isinstance(made, dict) else {"use": made}) | {
            "gives": sites.text(entry.at("gives")),
            "count": count,
        }
        return [listed.edit("append", value=copies)]

    steps = tuple(
        Change(f"add {words} like {name} at {label}", tuple(more(count)), frozenset([beta]))
        for count, words in ((1, "one more compressor"), (2, "two more compressors"))
    )
    yield Lever(f"{name} at {label}", "compressor", steps, 1.0, threshold=short)
