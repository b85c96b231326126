"""Levers for an air network: one more compressor, wider pipes, less leak, and more valves."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

from blastnet.analysis.advice.changes import Change, Lever, at, bare
from blastnet.analysis.advice.doubling import IF_INDEPENDENT
from blastnet.analysis.advice.scaling import lessened
from blastnet.analysis.result import AirFigures
from blastnet.model.air import Air
from blastnet.model.frozen import FrozenMap
from blastnet.model.items import Compressor, Member, Network, Ref
from blastnet.model.model import Model

_BORES_MM = (15, 20, 25, 32, 40, 50, 65, 80, 100, 125, 150, 200, 250, 300, 350, 400, 450, 500, 600, 800, 1000)
_A_SIZE_UP = 1.08
"""A bore that is a little under a usual size is that size."""
_STEPS = 3
_SECONDS_A_MINUTE = 60


def valve_levers(network: Network) -> Iterator[Lever]:
    every = {link.name: (link.tail, link.head) for link in network.links}
    if network.valves is not None and any(set(network.valves.get(name, ())) != set(every[name]) for name in every):
        edit = at(network, partial(replace, valves=FrozenMap(every)))
        yield Lever("valves", "valves", (Change("fit a valve at both ends of every pipe", edit),), 1.0)


def air_levers(model: Model, network: Network, figures: AirFigures | None) -> Iterator[Lever]:
    air = network.air
    assert air is not None
    short = bool(figures and figures.unserved)
    for source, house in network.compressors.items():
        if house and (lever := _more_compressors(model, network, source, max(house, key=lambda one: one.gives))):
            yield replace(lever, threshold=short)
    if any(air.leaks.values()):

        def tighter(words: str, share: float) -> Change:
            leaks = FrozenMap((node, flow * share) for node, flow in air.leaks.items())
            return _of_air(network, words, lambda own: replace(own, leaks=leaks))

        yield Lever("leaks", "leak", lessened("every leak", tighter), 0.6, threshold=short)
    if not air.pipes:
        return
    narrowest = min(pipe.diameter for pipe in air.pipes.values())
    narrow = [name for name, pipe in air.pipes.items() if pipe.diameter == narrowest]
    wanted = {f"every {narrowest * 1000:.4g} mm pipe" if len(narrow) > 1 else narrow[0]: narrow}
    if figures:
        # Friction goes with the length and the flow squared, over the fifth power of the bore.
        friction = {
            name: pipe.length * figures.flow_m3_min.get(name, 0.0) ** 2 / pipe.diameter**5
            for name, pipe in air.pipes.items()
        }
        worst = max(friction, key=lambda name: float(f"{friction[name]:.6g}"))
        wanted = {worst: [worst]} | wanted
    for what, names in wanted.items():
        bores = [mm for mm in _BORES_MM if mm > air.pipes[names[0]].diameter * 1000 * _A_SIZE_UP][:_STEPS]
        steps = tuple(_of_air(network, f"widen {what} to {mm} mm", partial(_widened, names, mm)) for mm in bores)
        if steps:
            yield Lever(what, "pipe", steps, 0.8, threshold=short, covers=tuple(names))


def _of_air(network: Network, words: str, change: Callable[[Air], Air]) -> Change:
    return Change(words, at(network, lambda new: replace(new, air=change(new.air))))


def _widened(names: list[str], mm: int, air: Air) -> Air:
    wider = {name: replace(air.pipes[name], diameter=mm / 1000) for name in names}
    return replace(air, pipes=FrozenMap({**air.pipes, **wider}))


def _more_compressors(model: Model, network: Network, source: str, like: Compressor) -> Lever | None:
    member, place = like.member, network.compressors[source].index(like)
    if member.common and member.common.model != "beta":
        return None
    part = bare(member.item)
    name = part.name if isinstance(part, Ref) else f"the {like.gives * _SECONDS_A_MINUTE:.4g} m3/min ones"
    shared = name in model.elements
    if shared and any(name in group.members for group in model.groups.values()):
        return None

    def more(count: int, new: Network) -> Network:
        house = list(new.compressors[source])
        if shared:
            house.append(Compressor(Member(model.elements[name], count), like.gives))
        else:
            house[place] = replace(house[place], member=replace(house[place].member, count=member.count + count))
        return replace(new, compressors=FrozenMap({**new.compressors, source: tuple(house)}))

    caveat = f" (at beta {member.common.factors[0]:g})" if member.common else IF_INDEPENDENT
    steps = tuple(
        Change(
            f"add {words} like {name} at {source}{caveat}",
            at(network, partial(more, count)),
        )
        for count, words in ((1, "one more compressor"), (2, "two more compressors"))
    )
    return Lever(f"{name} at {source}", "compressor", steps, 1.0)
