"""Sorts the nodes of a large graph into groups of alike ones, as finely as a picture has room for."""

from collections import defaultdict
from collections.abc import Collection, Hashable, Iterator, Mapping

import networkx as nx

from energygraph.graph.nodes import Bus
from energygraph.plot.label_patterns import stem

#: Each node's group, which is named by its first member.
Groups = dict[str, str]


def group(graph: nx.DiGraph, most: int, pinned: Collection[str]) -> Groups:
    """The finest grouping that has at most ``most`` groups, or else the coarsest.

    Nodes have their class as ``"kind"``, and edges that carry power both ways are there in both directions.
    Nodes that are ``pinned`` to a map stay alone, and there only nodes with the same neighbours are joined.
    """
    for groups in _ever_coarser(graph, pinned):
        if len(set(groups.values())) <= most:
            break
    return groups


def _ever_coarser(graph: nx.DiGraph, pinned: Collection[str]) -> Iterator[Groups]:
    alone = {label: label for label in graph}
    kinds = {label: label if label in pinned else kind for label, kind in graph.nodes(data="kind")}
    stems = {label: (kind, stem(label)) for label, kind in kinds.items()}
    yield alone
    yield _by_neighbours(graph, stems, alone)
    yield _by_neighbours(graph, kinds, alone)
    if pinned:
        return
    grids = _grids(graph)
    for traits in (stems, kinds):
        joined = _by_neighbours(graph, traits, grids)
        yield _by_key({label: grids[label] if _is_bus(graph, label) else joined[label] for label in graph})
    yield _by_neighbours(graph, stems, stems)
    yield _by_key(stems)
    roles = _by_neighbours(graph, kinds, kinds)
    yield _by_neighbours(graph, roles, roles)
    yield roles
    yield _by_key(kinds)


def _by_neighbours(graph: nx.DiGraph, own: Mapping[str, Hashable], theirs: Mapping[str, Hashable]) -> Groups:
    """Nodes are alike if they have the same trait, and so have the nodes before and after them."""
    before, after = graph.pred, graph.succ
    return _by_key(
        {
            label: (own[label], frozenset(map(theirs.get, before[label])), frozenset(map(theirs.get, after[label])))
            for label in graph
        }
    )


def _grids(graph: nx.DiGraph) -> Groups:
    """Buses that can all reach each other are one grid."""
    part_of = {label: at for at, part in enumerate(nx.strongly_connected_components(graph)) for label in part}
    return _by_key({label: part_of[label] if _is_bus(graph, label) else label for label in graph})


def _is_bus(graph: nx.DiGraph, label: str) -> bool:
    return issubclass(graph.nodes[label]["kind"], Bus)


def _by_key(keys: Mapping[str, Hashable]) -> Groups:
    first: dict[Hashable, str] = {}
    return {label: first.setdefault(key, label) for label, key in keys.items()}


def members_of(groups: Groups) -> dict[str, list[str]]:
    members = defaultdict(list)
    for label, first in groups.items():
        members[first].append(label)
    return members
