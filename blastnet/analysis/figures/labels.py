"""One name for each element, link, node and target, unique in its file."""

from blastnet.model.sentences import KindPrefix, Sentence, numbered
from blastnet.solve.circuit.build import Circuit
from blastnet.solve.circuit.gates import Named, under


def labels(circuit: Circuit) -> dict[int, str]:
    """The unique name of each element, link, node and target under the system, by gate. The circuit must be `named`.

    With several networks, a name begins with that of the element or part that holds its network. A target's own item is
    `target:NAME`, and a link or node whose name is taken is `link:NAME` or `node:NAME`.
    """
    gates = circuit.gates
    order = under(gates, circuit.system)
    found = {i: gate.name for i in order if isinstance(gate := gates[i], Named) and gate.kind == "element"}
    found = {index: name for index, name in found.items() if name}
    taken = set(circuit.elements)
    networks = [index for index in order if index in circuit.fittings]
    holder: dict[int, str] = {}
    for index in reversed(order) if len(networks) > 1 else ():
        gate = gates[index]
        own = isinstance(gate, Named) and (gate.kind in ("element", "part") or index not in holder)
        name = gate.name if isinstance(gate, Named) and own else holder.get(index)
        holder |= {child: name for child, _ in gate.inputs if name and child not in holder}
    for network in networks:
        prefix = f"{holder.get(network, 'system')}/" if len(networks) > 1 else ""
        for index in dict.fromkeys(circuit.fittings[network]):
            if isinstance(gate := gates[index], Named) and index not in found:
                name = prefix + gate.name
                if gate.kind == "target" or name in taken:
                    name = Sentence(KindPrefix(gate.kind, prefix), gate.name)
                unique, copy = name, 1
                while unique in taken:
                    copy += 1
                    unique = numbered(name, copy)
                taken.add(unique)
                found[index] = unique
    return found
