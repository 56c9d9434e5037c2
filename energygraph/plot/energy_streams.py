"""The energy of a run as a graph without cycles, small enough for a Sankey diagram."""

from collections import Counter, defaultdict

import networkx as nx
import numpy as np

from energygraph.plot.bands import OTHERS_COLOUR
from energygraph.plot.colours import colours_of
from energygraph.plot.label_patterns import joint_name, stem
from energygraph.results.record import Record
from energygraph.results.timeline import Timeline
from energygraph.results.totals import CONNECTIONS

_MOST_BUSES, _MOST_OF_A_ROLE = 8, 10
#: The role of some nodes, and their carrier or label.
Group = tuple[str, str]


def energy_streams(record: Record, timeline: Timeline) -> nx.DiGraph:
    """Nodes have a ``name`` and a ``colour``, and edges their ``energy``.

    Storages and markets stand on both sides. Lines become their net transfer, and what goes round a cycle is cut open.
    """
    energies = _energies(record, timeline)
    groups, graph, colours = _groups(record, energies), nx.DiGraph(), colours_of(record)
    members, sums = defaultdict(list), defaultdict[tuple[Group, Group], float](float)
    for label, group in groups.items():
        members[group].append(label)

    def add(node: Group, group: Group, form: str = "{}") -> Group:
        first = members[group][0]
        if group[1] == record.carriers.get(first):
            name = group[1]
            colour = colours.of_group(members[group]) if group[0] == "bus" else colours.of_carrier(name)
        elif group[1]:
            name, colour = joint_name(members[group], "nodes"), colours.of_group(members[group])
        else:
            name, colour = f"others ({len(members[group]):,})", OTHERS_COLOUR
        graph.add_node(node, name=form.format(name), colour=colour)
        return node

    for (giver, taker), energy in energies.items():
        sums[groups[giver], groups[taker]] += energy
    for (source, target), energy in sorted(sums.items(), key=lambda item: -item[1]):
        if source[0] == target[0] == "bus":
            energy -= sums.get((target, source), 0.0)
        if energy <= 1e-6 * max(sums.values()):
            continue
        start = add(source, source, "{} (out)" if source[0] == "store" else "{}")
        end = add(("into", target[1]), target, "{} (in)") if target[0] == "store" else add(target, target)
        edges = [(start, end)]
        if nx.has_path(graph, end, start):
            edges = [(start, add(("to", repr(target)), target, "to {}"))]
            edges.append((add(("from", repr(source)), source, "from {}"), end))
        for edge in edges:
            graph.add_edge(*edge, energy=energy + graph.edges.get(edge, {}).get("energy", 0.0))
    return graph


def _energies(record: Record, timeline: Timeline) -> dict[tuple[str, str], float]:
    """Between nodes other than lines, in the direction in which it went on the whole."""
    flows = record.result("_flows")
    energies, arriving = {}, defaultdict[str, Counter[str]](Counter)
    totals = timeline.mean(flows.values * record.weights) @ timeline.hours
    for (source, target), energy in zip(flows.keys, totals, strict=True):
        if record.kinds[source] in CONNECTIONS:
            arriving[source][target] += energy
        elif record.kinds[target] in CONNECTIONS:
            arriving[target][source] -= energy
        elif energy:
            energies[(source, target) if energy > 0 else (target, source)] = abs(energy)
    for (target, energy), *_, (source, _) in (ends.most_common() for ends in arriving.values()):
        if energy > 0:
            energies[source, target] = energies.get((source, target), 0.0) + energy
    return energies


def _groups(record: Record, energies: dict[tuple[str, str], float]) -> dict[str, Group]:
    giving, taking = ({edge[end] for edge in energies} for end in (0, 1))
    through: Counter[str] = Counter()
    for edge, energy in energies.items():
        through.update(dict.fromkeys(edge, energy))
    roles = defaultdict(list)
    for label in (label for label in record.kinds if label in through):
        kind, side = record.kinds[label], (label in giving) - (label in taking)
        is_store = kind in ("GenericStorage", "Market") and not side
        roles["bus" if kind == "Bus" else "store" if is_store else ("plant", "source", "sink")[side]].append(label)
    groups: dict[str, Group] = {}
    for role, labels in roles.items():
        most = _MOST_BUSES if role == "bus" else _MOST_OF_A_ROLE
        alone = {label: stem(label) if len(labels) > most else label for label in labels}
        names = (
            alone
            if role == "bus" and len(labels) <= most
            else {one: record.carriers.get(one, alone[one]) for one in labels}
        )
        sizes: Counter[str] = Counter()
        for label, name in names.items():
            sizes[name] += through[label]
        kept = dict(sizes.most_common(most if len(sizes) <= most else most - 1))
        groups |= {label: (role, name if name in kept else "") for label, name in names.items()}
    return groups


def throughput(graph: nx.DiGraph, node: Group) -> float:
    return float(np.maximum(graph.in_degree(node, "energy"), graph.out_degree(node, "energy")))
