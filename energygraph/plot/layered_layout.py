"""Turns layers into a picture. Edges bend only between the columns, so none runs through a label."""

from itertools import pairwise
from statistics import fmean

import networkx as nx
import numpy as np
from scipy.optimize import isotonic_regression

from energygraph.plot.layer_assignment import Slot, chains_of, layer_numbers, ordered_columns, slot_graph
from energygraph.plot.topology_elements import BAR_WIDTH, LINE_HEIGHT, RADIUS, Arrangement, Edge, Points, width_between

_ROW_GAP, _PORT_GAP, _LABEL_GAP = 6.0, 5.5, 4.0
_ALONG = np.linspace(0, 1, 24)
_BEND = np.column_stack([1.5 * _ALONG - 1.5 * _ALONG**2 + _ALONG**3, 3 * _ALONG**2 - 2 * _ALONG**3])


def in_columns(sketch: nx.DiGraph, room: tuple[float, float] | None) -> Arrangement:
    """Lay out from left to right; stretched to the proportions of ``room``, if there is one to fill."""
    return _LayeredLayout(sketch).arrange(room)


class _LayeredLayout:
    def __init__(self, sketch: nx.DiGraph) -> None:
        self.sketch, self.nodes = sketch, sketch.nodes
        layer = layer_numbers(sketch)
        self.chains = chains_of(sketch, layer)
        self.slots = slot_graph(layer, self.chains)
        for edge, chain in self.chains.items():
            self.slots.add_edges_from(pairwise(chain), width=width_between(sketch, *edge))
        self.columns = [column for column in ordered_columns(self.slots, list(sketch)) if column]
        self.column_of = {slot: at for at, column in enumerate(self.columns) for slot in column}
        self.among_sources = [not all(self.slots.pred[slot] for slot in column) for column in self.columns]
        self.heights = {slot: self._height(slot) for slot in self.slots}
        reaches = {slot: self._reach(slot) for slot in self.slots}
        self.y = self._rows(reaches)
        self.left, self.right = np.array([np.max([reaches[s][:2] for s in c], axis=0) for c in self.columns]).T
        self.x = np.zeros(len(self.columns))

    def arrange(self, room: tuple[float, float] | None) -> Arrangement:
        self._spread(room)
        made = Arrangement()
        for label, node in self.nodes.items():
            made.places[label] = np.array([self.x[self.column_of[label]], self.y[label]])
            made.labels[label] = made.places[label] + self._label_offset(label)
            if node["is_bus"]:
                made.bars[label] = self.heights[label]
        made.routes = {edge: self._route(edge) for edge in self.chains}
        return made

    def _lanes(self, slot: Slot, side: int) -> dict[Slot, float]:
        """The height that each edge on the left (-1) or right (1) of a slot takes up."""
        neighbours = (self.slots.pred if side < 0 else self.slots.succ)[slot]
        return {other: edge["width"] + _PORT_GAP for other, edge in neighbours.items()}

    def _height(self, slot: Slot) -> float:
        needed = max(sum(self._lanes(slot, side).values()) for side in (-1, 1))
        if slot not in self.nodes:
            return needed - _PORT_GAP
        return max(needed + 2, 3 * RADIUS) if self.nodes[slot]["is_bus"] else 2 * RADIUS

    def _label_offset(self, label: Slot) -> Points:
        """On a side that has no edges. Else on top; or, in line with the labels of sources, above the edges."""
        beside = RADIUS + _LABEL_GAP + self.nodes[label]["text_width"] / 2
        if not self.slots.succ[label]:
            return np.array([beside, 0])
        if not self.slots.pred[label]:
            return np.array([-beside, 0])
        if self.among_sources[self.column_of[label]] and not self.nodes[label]["is_bus"]:
            lanes = self._lanes(label, -1)
            highest = max(lanes.values()) - _PORT_GAP + (len(lanes) > 1) * RADIUS * 1.5
            return np.array([-beside, (highest + LINE_HEIGHT) / 2 + 1.5])
        return np.array([0, (self.heights[label] + LINE_HEIGHT) / 2 + 1])

    def _reach(self, slot: Slot) -> tuple[float, float, float, float]:
        """How far a slot and its label extend to the left, to the right, down and up."""
        half = self.heights[slot] / 2
        if slot not in self.nodes:
            return 0, 0, half, half
        (x, y), half_text, arrow = self._label_offset(slot), self.nodes[slot]["text_width"] / 2, RADIUS + 9
        return max(arrow, half_text - x), max(arrow, half_text + x), half, max(half, y + LINE_HEIGHT / 2)

    def _rows(self, reaches: dict[Slot, tuple[float, float, float, float]]) -> dict[Slot, float]:
        """Each slot as near to the mean of its neighbours as the order and the heights in its column allow."""
        packed = [
            -np.cumsum([0, *(reaches[upper][2] + _ROW_GAP + reaches[lower][3] for upper, lower in pairwise(column))])
            for column in self.columns
        ]
        pairs = list(zip(self.columns, packed, strict=True))
        y = {slot: at - tight.mean() for column, tight in pairs for slot, at in zip(column, tight, strict=True)}
        neighbours = {slot: list(nx.all_neighbors(self.slots, slot)) or [slot] for slot in self.slots}
        for _ in range(20):
            for column, tight in pairs + pairs[::-1]:
                wanted = np.array([fmean([y[other] for other in neighbours[slot]]) for slot in column])
                weights = [len(neighbours[slot]) for slot in column]
                slack = isotonic_regression(wanted - tight, weights=weights, increasing=False).x
                y.update(zip(column, tight + slack, strict=True))
        return y

    def _spread(self, room: tuple[float, float] | None) -> None:
        """Steep edges get wider gaps."""
        climbs = [
            max((abs(self.y[a] - self.y[b]) for a in column for b in self.slots.succ[a]), default=0)
            for column in self.columns[:-1]
        ]
        gaps = np.clip(0.7 * np.array(climbs) + 10, 14, 140)
        width, height = (self.left + self.right).sum() + gaps.sum(), np.ptp(list(self.y.values())) + 40
        if room is not None:
            gaps += max(0, min(height * room[0] / room[1], 2 * width) - width) / max(len(gaps), 1)
            stretch = np.clip(width * room[1] / room[0] / height, 1, 1.6)
            self.y = {slot: stretch * at for slot, at in self.y.items()}
        self.x[1:] = np.cumsum(self.right[:-1] + gaps + self.left[1:])

    def _port(self, slot: Slot, other: Slot, side: int) -> float:
        """Edges meet a node side by side, in the order of their far ends."""
        lanes = self._lanes(slot, side)
        below = sum(lane for neighbour, lane in lanes.items() if self.y[neighbour] < self.y[other])
        total = sum(lanes.values())
        return self.y[slot] + (below + (lanes[other] - total) / 2) * min(1, self.heights[slot] / total)

    def _route(self, edge: Edge) -> Points:
        bends = []
        for a, b in pairwise(self.chains[edge]):
            at = self.column_of[a]
            start = np.array([self.x[at] + self.right[at], self._port(a, b, 1)])
            end = np.array([self.x[at + 1] - self.left[at + 1], self._port(b, a, -1)])
            bends.append(start + _BEND * (end - start))
        first, last = (BAR_WIDTH / 2 if self.nodes[label]["is_bus"] else RADIUS for label in edge)
        start_x, end_x = self.x[self.column_of[edge[0]]] + first, self.x[self.column_of[edge[1]]] - last
        return np.vstack([(start_x, bends[0][0, 1]), *bends, (end_x, bends[-1][-1, 1])])
