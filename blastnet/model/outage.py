"""A model with some things taken out of service, as if they had failed."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from blastnet.model import items
from blastnet.model.frozen import FrozenMap
from blastnet.model.items import Item, Layout, Network, TakenOut
from blastnet.model.layouts import MOST_LINKS, expand, link_count
from blastnet.model.model import Model
from blastnet.model.problems import Problem, refusal
from blastnet.model.rewriting import bare, with_layouts
from blastnet.model.segments import node_names
from blastnet.model.sentences import CopyNumber, KindPrefix, Option, Sentence
from blastnet.model.suggest import quoted, suggestion
from blastnet.model.walk import present

_OUT = TakenOut()


def compressor_name(source: str, number: int) -> str:
    return Sentence(f"{source}/compressor", CopyNumber(number))


def compressor_names(network: Network, elements: Iterable[str]) -> Iterator[tuple[str, str, int, int]]:
    """Each copy's name, its source, its entry's place in that source's list, and its place in the entry."""
    named = set(elements)
    for source, house in network.compressors.items():
        number = 0
        for place, compressor in enumerate(house):
            item = bare(compressor.member.item)
            own = item.name if isinstance(item, items.Ref) and item.name in named else None
            for copy in range(compressor.member.count):
                number += 1
                yield own or compressor_name(source, number), source, place, copy


def holders(model: Model) -> list[tuple[Layout, str]]:
    """The system's layouts, each with what stands before its names: nothing if it is the only one."""
    layouts = [item for item in present(model.system, model.definitions) if isinstance(item, Layout)]
    holder: dict[int, str] = {}
    for name, item in model.definitions.items() if len(layouts) > 1 else ():
        known = model.parts if name in model.elements else {}
        holder |= {id(inner): name for inner in present(item, known) if isinstance(inner, Layout)}
    return [(layout, f"{holder.get(id(layout), 'system')}/" if len(layouts) > 1 else "") for layout in layouts]


def taken_out(model: Model, names: Iterable[str]) -> Model:
    """Names are those of `--with outages`: an element first, then a link, a node, a compressor or `target:NAME`."""
    wanted = [name for name in dict.fromkeys(names) if name not in model.out]
    if not wanted:
        return model
    left = {name for name in wanted if name not in model.elements}
    known = {name: [("element", name)] for name in model.elements}
    changed: dict[int, Item] = {}
    for layout, prefix in holders(model):
        if link_count(layout) > MOST_LINKS and not left:
            continue
        if link_count(layout) > MOST_LINKS:
            raise refusal(
                "too-large",
                Sentence(Option("--out"), " needs the layout link by link, and it is over the limit"),
                model.path,
            )
        written = layout if isinstance(layout, Network) else replace(expand(layout), schematic=True)
        network, own = _without(written, prefix, left, model)
        for name, meanings in own.items():
            known.setdefault(name, []).extend(meanings)
        if left & own.keys():
            changed[id(layout)] = network
    for name in left - known.keys():
        message = Sentence(
            Option("--out"),
            f" {quoted(name)} is no link, node, element or compressor; {suggestion(name, known, 'check it')}",
        )
        raise refusal("unknown-name", message, model.path)
    rest = with_layouts(model, changed)
    with_fields = {name: name for name in known}
    return replace(
        rest,
        elements=FrozenMap((name, _OUT if name in wanted else item) for name, item in rest.elements.items()),
        out=(*model.out, *(with_fields[name] for name in wanted)),
        notes=(*model.notes, *(_which(name, known[name], model) for name in wanted if len(known[name]) > 1)),
    ).read_from(model.origin)


def _which(name: str, meanings: list[tuple[str, str]], model: Model) -> Problem:
    """Each meaning is a kind of thing, and the name that means only such a thing."""
    (kind, _), *rest = meanings
    if others := " or ".join(dict.fromkeys(in_full for own, in_full in rest if own != kind)):
        message = f"{quoted(name)} names several things, and the {kind} is taken out; for another, write {others}"
    else:
        message = (
            f"{quoted(name)} is a {kind} in {len(meanings)} networks, and is taken out of each; to take out one, "
            "define each network under `elements`, and write ELEMENT/NAME"
        )
    return Problem("note", "taken-out", message, model.path)


def _without(
    network: Network, prefix: str, names: set[str], model: Model
) -> tuple[Network, dict[str, list[tuple[str, str]]]]:
    """The network with the named things out of service; and every name in it, with the things that it could mean."""
    known: dict[str, list[tuple[str, str]]] = {}

    def is_out(kind: str, name: str) -> bool:
        in_full = f"{prefix}{kind}:{name}"
        known[Sentence(KindPrefix(kind, prefix), name) if in_full in names else in_full] = [(kind, in_full)]
        if kind != "target" and not (kind == "compressor" and name in model.elements):
            known.setdefault(prefix + name, []).append((kind, in_full))
        return in_full in names or (prefix + name in names and known.get(prefix + name) == [(kind, in_full)])

    links = tuple(link._replace(via=_OUT) if is_out("link", link.name) else link for link in network.links)
    nodes = dict(network.nodes) | {name: _OUT for name in node_names(network) if is_out("node", name)}
    targets = FrozenMap((name, _OUT if is_out("target", name) else own) for name, own in network.targets.items())
    stopped = {
        (at, entry, copy)
        for name, at, entry, copy in compressor_names(network, model.elements)
        if is_out("compressor", name)
    }
    houses = FrozenMap(
        (
            source,
            tuple(
                replace(
                    compressor,
                    out=compressor.out | {copy for at, entry, copy in stopped if (at, entry) == (source, place)},
                )
                for place, compressor in enumerate(house)
            ),
        )
        for source, house in network.compressors.items()
    )
    return replace(network, links=links, nodes=FrozenMap(nodes), targets=targets, compressors=houses), known
