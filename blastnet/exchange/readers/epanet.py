"""EPANET `.inp` pipe networks: which nodes feed, and which way each link passes."""

from fractions import Fraction
from statistics import mean

from blastnet.exchange.draft import Draft, Request
from blastnet.exchange.readers.epanet_left_out import note_left_out
from blastnet.exchange.readers.epanet_text import InputFile, Line
from blastnet.exchange.wiring import ImportedLink, Wiring, finish, position
from blastnet.loading.text import measures
from blastnet.loading.text.units import UNITS
from blastnet.loading.text.values import amount
from blastnet.model.sentences import Option, Sentence
from blastnet.model.suggest import listed, quoted, suggestion

_ONE_WAY_VALVES = ("PRV", "PSV")
"""By EPANET's manual these close against reverse flow, unless they are fixed open. No other type does."""
_VALVES = (*_ONE_WAY_VALVES, "PBV", "FCV", "TCV", "GPV", "PCV")
_FITTING_LENGTH = "1 m"
"""Under `air` every link is a pipe, and EPANET gives pumps and valves no length."""


def read_epanet(data: bytes, request: Request) -> Draft:
    file, draft, wiring = InputFile(data, request), Draft(request, "EPANET"), Wiring()
    if file["CONDUITS"]:
        raise request.refuse("it has [CONDUITS], so it is a SWMM drainage model, and no EPANET network; check the file")
    if not (file["JUNCTIONS"] or (request.targets and (file["RESERVOIRS"] or file["TANKS"]))):
        raise request.refuse(
            "it has no junctions, so there are no consumers to supply; "
            "check that it is a whole EPANET network, with lines under [JUNCTIONS]"
        )
    if not (file["PIPES"] or file["PUMPS"] or file["VALVES"]):
        raise request.refuse("it has no [PIPES], [PUMPS] or [VALVES], so it is no EPANET network; check the file")
    if file["TITLE"]:
        draft.document["name"] = " ".join(file["TITLE"][0].words)
    _nodes(file, draft, wiring)
    _links(file, draft, wiring)
    if request.air:
        _air(file, draft, wiring)
    else:
        draft.note(
            Sentence(
                "only connections, lengths and positions are read; demands, heads, diameters, minor losses, "
                "emitters and leakage are left out (",
                Option("--air"),
                " carries diameters and elevations)",
            )
        )
    note_left_out(file, draft)
    return finish(draft, wiring)


def _nodes(file: InputFile, draft: Draft, wiring: Wiring) -> None:
    request = draft.request
    for number, (name, *_) in (*file["RESERVOIRS"], *file["TANKS"], *file["JUNCTIONS"]):
        if name in wiring.nodes:
            raise request.refuse(f"the node {quoted(name)} is defined twice; rename one", number)
        wiring.nodes[name] = {}
    for _, words in file["COORDINATES"]:
        if len(words) > 2 and words[0] in wiring.nodes:
            wiring.nodes[words[0]] = position(words[1], words[2])
    demands = _net_demands(file, wiring)
    inflows = [name for name, demand in demands.items() if demand < 0]
    wiring.sources = [line.words[0] for line in (*file["RESERVOIRS"], *file["TANKS"])] + inflows
    wiring.targets = {name: None for name, demand in demands.items() if demand >= 0}
    if not (wiring.sources or request.sources):
        raise request.refuse(
            Sentence(
                "it has no reservoir, tank or junction with a negative demand; name the node that is fed with ",
                Option("--source"),
            )
        )
    if not (wiring.targets or request.targets):
        raise request.refuse(
            Sentence(
                "every junction has a negative demand, so none is a consumer; name those with ", Option("--target")
            )
        )
    if inflows:
        taken = "are no targets" if request.sources else "are taken as sources"
        draft.note(f"junctions with a negative net demand feed the network, and {taken}: {listed(inflows, 50)}")


def _net_demands(file: InputFile, wiring: Wiring) -> dict[str, Fraction]:
    """Each junction's demand, averaged over its patterns. Its lines in [DEMANDS] replace that in [JUNCTIONS]."""
    factors: dict[str, list[Fraction]] = {}
    for line in file["PATTERNS"]:
        own = [file.number(line, place, "a factor of the pattern") for place in range(1, len(line.words))]
        factors.setdefault(line.words[0], []).extend(own)
    means = {name: mean(own) for name, own in factors.items() if own}
    usual = file.option("PATT", "1").words[1]

    def demand(line: Line, place: int) -> Fraction:
        if len(line.words) <= place:
            return Fraction(0)
        return file.number(line, place, "the demand of") * means.get(line.word(place + 1) or usual, 1)

    by_category: dict[str, Fraction] = {}
    for line in file["DEMANDS"]:
        if (name := line.words[0]) in wiring.nodes:
            by_category[name] = by_category.get(name, 0) + demand(line, 1)
        elif not name.upper().startswith("MULT"):
            hint = suggestion(name, wiring.nodes, "define it under [JUNCTIONS]")
            raise file.request.refuse(f"this demand is at {quoted(name)}, which is no node; {hint}", line.number)
    return {line.words[0]: by_category.get(line.words[0], demand(line, 2)) for line in file["JUNCTIONS"]}


def _links(file: InputFile, draft: Draft, wiring: Wiring) -> None:
    request = draft.request
    lines: dict[str, tuple[str, Line]] = {}
    for part in ("pipe", "pump", "valve"):
        for line in file[f"{part.upper()}S"]:
            if len(line.words) < 3 or line.words[0] in lines:
                raise request.refuse(
                    f"this {part} needs a name of its own and two nodes; correct the line", line.number
                )
            lines[name := line.words[0]] = part, line
            for end in (end for end in line.words[1:3] if end not in wiring.nodes):
                hint = suggestion(end, wiring.nodes, "define it under [JUNCTIONS]")
                raise request.refuse(
                    f"the {part} {quoted(name)} ends at {quoted(end)}, which is no node; {hint}", line.number
                )
    statuses = file.statuses(lines)
    closed: list[str] = []
    one_way: list[str] = []
    fixed_open: list[str] = []
    for name, (part, line) in lines.items():
        tie, status = ImportedLink(line.words[1], line.words[2], part, part != "pump"), statuses.get(name)
        if part == "pipe":
            flags = {word.upper() for word in line.words[4:]}
            tie.both_ways = "CV" not in flags
            shut = tie.both_ways and (status == "CLOSED" or ("CLOSED" in flags and status != "OPEN"))
            if len(line.words) > 3:
                length = file.number(line, 3, "the length of the pipe", amount)
                tie.more["length"] = _measure(length * UNITS[file.units.length][0], "m")
        elif part == "pump":
            shut = status in ("CLOSED", 0) if status is not None else _speed(file, line) == 0
        else:
            shut = status == "CLOSED"
            if _valve_type(line, request) in _ONE_WAY_VALVES:
                tie.both_ways = status == "OPEN"
                (fixed_open if tie.both_ways else one_way).append(name)
        tie.more["name"] = name
        if shut:
            closed.append(name)
            tie.more["note"] = "closed at the start"
        wiring.ties.append(tie)
    if closed:
        draft.note(
            f"links that start closed are kept, as if they can be opened; remove those that cannot: {listed(closed)}"
        )
    if one_way and not request.both_ways:
        draft.note(f"pressure-reducing and pressure-sustaining valves are one-way: {listed(one_way)}")
    if fixed_open and not request.both_ways:
        draft.note(f"pressure valves that are fixed open are two-way, as in EPANET: {listed(fixed_open)}")


def _speed(file: InputFile, line: Line) -> Fraction:
    places = [place for place in range(4, len(line.words), 2) if line.words[place - 1].upper().startswith("SPEE")]
    return file.number(line, places[-1], "the speed of the pump", amount) if places else Fraction(1)


def _valve_type(line: Line, request: Request) -> str:
    if (kind := line.word(4).upper()[:3]) not in _VALVES:
        raise request.refuse(
            f"the valve {quoted(line.words[0])} has no type that is known, so its direction is not; "
            f"after its diameter, write one of {', '.join(_VALVES)}",
            line.number,
        )
    return kind


def _air(file: InputFile, draft: Draft, wiring: Wiring) -> None:
    """Diameters, elevations and lengths, in the file's own units."""
    units = file.units
    for line in (*file["RESERVOIRS"], *file["TANKS"], *file["JUNCTIONS"]):
        if len(line.words) > 1:
            elevation = _measure(file.number(line, 1, "the elevation of"), units.length)
            file.read(line, elevation, "the elevation of", measures.elevation)
            wiring.nodes[line.words[0]]["elevation"] = elevation
    ties = {tie.more["name"]: tie for tie in wiring.ties}
    absolute_roughness = file.option("HEADL", "H-W").words[1].upper() == "D-W"
    widest: dict[str, Fraction] = {}
    for line in (*file["PIPES"], *file["VALVES"]):
        tie = ties[line.words[0]]
        diameter = file.number(line, 4 if tie.part == "pipe" else 3, f"the diameter of the {tie.part}", amount)
        length = _measure(file.number(line, 3, "the length of"), units.length) if tie.part == "pipe" else None
        tie.more |= {"length": length or _FITTING_LENGTH, "diameter": _measure(diameter, units.diameter)}
        if absolute_roughness and tie.part == "pipe" and len(line.words) > 5:
            # In thousandths of the unit of length.
            millimetres = file.number(line, 5, "the roughness of the pipe", amount) * UNITS[units.length][0]
            tie.more["roughness"] = _measure(millimetres, "mm")
        _check_pipe(file, line, tie)
        widest |= {end: max(diameter, widest.get(end, diameter)) for end in (tie.tail, tie.head)}
    for line in file["PUMPS"]:
        beside = [widest[end] for end in line.words[1:3] if end in widest] or list(widest.values())
        if not beside:
            raise draft.request.refuse(
                Sentence("it has no pipe, so there is no diameter to carry; leave out ", Option("--air"))
            )
        ties[line.words[0]].more |= {"length": _FITTING_LENGTH, "diameter": _measure(max(beside), units.diameter)}
    wiring.more["air"] = {"pressure": None, "needs": None}
    draft.note(
        "EPANET knows nothing of air: fill in `pressure` and `needs` under `air`, and give each consumer its `demand` "
        "of free air under `nodes`; the file's water demands and heads are left out"
    )
    if file["RESERVOIRS"]:
        names = listed(line.words[0] for line in file["RESERVOIRS"])
        draft.note(f"a reservoir has no elevation in EPANET, so its head stands for one; check those of {names}")
    if fittings := [name for name, tie in ties.items() if tie.part != "pipe"]:
        draft.note(
            f"pumps and valves are written as {_FITTING_LENGTH} of pipe, a pump as wide as the widest pipe beside it; "
            f"they neither raise nor regulate the pressure: {listed(fittings)}"
        )
    if not absolute_roughness:
        draft.note("its roughness coefficients are for water, and are left out; give `roughness` where you know it")


def _check_pipe(file: InputFile, line: Line, tie: ImportedLink) -> None:
    """What a network file would refuse is refused here, where the line is known."""
    name = f"the {tie.part} {quoted(line.words[0])}"
    diameter = file.read(line, tie.more["diameter"], f"the diameter of the {tie.part}", measures.diameter)
    if tie.part == "pipe" and not amount(line.word(3)):
        raise file.request.refuse(f"{name} has a length of 0; give it a short one", line.number)
    roughness = file.read(line, tie.more.get("roughness", "0 mm"), "the roughness of the pipe", measures.roughness)
    if 2 * roughness >= diameter:
        message = f"the roughness of {name}, {tie.more['roughness']}, would fill it; check that, and its diameter"
        raise file.request.refuse(message, line.number)


def _measure(number: Fraction, unit: str) -> str:
    return f"{float(number):.15g} {unit}"
