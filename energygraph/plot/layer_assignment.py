"""Sorts nodes into layers from sources to sinks, and orders each layer so that few edges cross."""

from collections.abc import Hashable
from itertools import pairwise
from statistics import fmean

import networkx as nx
import numpy as np

from energygraph.plot.topology_elements import Edge

#: A node's label, or ``(edge, layer)`` for the place at which a long edge passes through a layer.
Slot = Hashable


def layer_numbers(sketch: nx.DiGraph) -> dict[str, int]:
    """Neighbours never share a layer. Buses that lie on a cycle come first, and its storages and lines after them."""
    parts = nx.condensation(sketch)
    position = {label: at for at, label in enumerate(sketch)}
    layer: dict[str, int] = {}
    in_order = [sorted(parts.nodes[part]["members"], key=position.__getitem__) for part in nx.topological_sort(parts)]
    for members in in_order:
        before = [layer[other] for label in members for other in sketch.pred[label] if other in layer]
        first = max(before, default=-1) + 1
        inside: dict[str, int] = {}
        for label in sorted(members, key=lambda label: not sketch.nodes[label]["is_bus"]):
            taken = {inside[other] for other in nx.all_neighbors(sketch, label) if other in inside}
            lowest = 0 if sketch.nodes[label]["is_bus"] else min(taken, default=0)
            inside[label] = next(depth for depth in range(lowest, lowest + len(taken) + 1) if depth not in taken)
        layer.update({label: first + depth for label, depth in inside.items()})
    for members in reversed(in_order):
        _move_up_to_successors(sketch, members, layer)
    return layer


def _move_up_to_successors(sketch: nx.DiGraph, members: list[str], layer: dict[str, int]) -> None:
    """A wind farm then stands among the other plants of its bus, not far back among the fuels."""
    inside = set(members)
    room = [layer[other] - layer[label] - 1 for label in members for other in sketch.succ[label] if other not in inside]
    for label in members:
        layer[label] += min(room, default=0)


def chains_of(sketch: nx.DiGraph, layer: dict[str, int]) -> dict[Edge, list[Slot]]:
    """For each pair of neighbours, left one first, the slots that its edge visits: one in each layer."""
    pairs = dict.fromkeys((a, b) if layer[a] < layer[b] else (b, a) for a, b in sketch.edges)
    return {(a, b): [a, *(((a, b), at) for at in range(layer[a] + 1, layer[b])), b] for a, b in pairs}


def slot_graph(layer: dict[str, int], chains: dict[Edge, list[Slot]]) -> nx.DiGraph:
    """Slots with their ``layer``; every edge leads to the next layer."""
    slots = nx.DiGraph()
    slots.add_nodes_from((label, {"layer": at}) for label, at in layer.items())
    for (left, _), chain in chains.items():
        slots.add_nodes_from((slot, {"layer": at}) for at, slot in enumerate(chain, layer[left]))
        slots.add_edges_from(pairwise(chain))
    return slots


def ordered_columns(slots: nx.DiGraph, labels: list[str]) -> list[list[Slot]]:
    """The slots of each layer from top to bottom. Where it costs no crossing, ``labels`` keep their order."""
    position = {label: at for at, label in enumerate(labels)}
    columns: list[list[Slot]] = [[] for _ in range(max(at for _, at in slots.nodes(data="layer")) + 1)]
    for slot in sorted(slots, key=lambda slot: position[slot if isinstance(slot, str) else slot[0][0]]):
        columns[slots.nodes[slot]["layer"]].append(slot)
    tries = []
    for backwards_first in (True, False):
        trial = [list(column) for column in columns]
        for sweep in range(6):
            _sweep(slots, trial, backwards=(sweep % 2 == 0) == backwards_first)
            tries.append([list(column) for column in trial])
    return min(tries, key=lambda trial: _crossings(slots, trial))


def _sweep(slots: nx.DiGraph, columns: list[list[Slot]], backwards: bool) -> None:
    """Sort each column by the mean row of its neighbours in the one before. Slots without any keep their rows."""
    neighbours = slots.succ if backwards else slots.pred
    for settled, column in pairwise(columns[::-1] if backwards else columns):
        row = {slot: at for at, slot in enumerate(settled)}
        pull = {slot: fmean(row[other] for other in neighbours[slot]) for slot in column if neighbours[slot]}
        moved = iter(sorted(pull, key=pull.__getitem__))
        column[:] = [next(moved) if slot in pull else slot for slot in column]


def _crossings(slots: nx.DiGraph, columns: list[list[Slot]]) -> int:
    row = {slot: at for column in columns for at, slot in enumerate(column)}
    count = 0
    for column in columns:
        starts, ends = np.reshape([(row[a], row[b]) for a in column for b in slots.succ[a]], (-1, 2)).T
        count += int(((starts[:, None] < starts) & (ends[:, None] > ends)).sum())
    return count
