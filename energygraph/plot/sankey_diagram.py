"""The Sankey diagram of the energy of a run."""

from itertools import pairwise
from typing import Any

import networkx as nx
import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Rectangle
from matplotlib.patheffects import withStroke

from energygraph.errors import InputError
from energygraph.graph.summary import readable
from energygraph.plot import style
from energygraph.plot.energy_streams import energy_streams, throughput
from energygraph.results.results import Results, record_of
from energygraph.results.timeline import Timeline

#: The width of a bar as a share of the distance between layers, and the gap between bars as one of the fullest layer.
_BAR, _GAP = 0.05, 0.07


def sankey(results: Results, *, start: Any = None, end: Any = None, ax: Axes | None = None) -> Axes:
    """Draw where the energy came from and where it went, by carrier. A plant gives less by its losses."""
    record = record_of(results)
    graph = energy_streams(record, Timeline(record.time, start, end))
    if not graph.edges:
        raise InputError("there is no energy to draw")
    layers = _layers(graph)
    bottoms, height = _stacked(graph, layers)
    ax = style.axes(ax, (min(4 + 1.8 * len(layers), 16), max(4.5, 0.45 * max(map(len, layers)))))
    x = {node: at for at, layer in enumerate(layers) for node in layer}
    leaving, entering = dict(bottoms), dict(bottoms)
    along = np.linspace(0, 1, 30)
    for source, target, edge in sorted(graph.edges(data=True), key=lambda edge: bottoms[edge[0]] + bottoms[edge[1]]):
        low = leaving[source] + (entering[target] - leaving[source]) * along**2 * (3 - 2 * along)
        left, right = (
            x[node] + side * _BAR * ("name" in graph.nodes[node]) for node, side in ((source, 0.5), (target, -0.5))
        )
        ax.fill_between(left + (right - left) * along, low, low + edge["energy"], color=edge["colour"], alpha=0.5, lw=0)
        leaving[source] += edge["energy"]
        entering[target] += edge["energy"]
    for node, look in graph.nodes(data=True):
        if "name" in look:
            size = throughput(graph, node)
            ax.add_patch(
                Rectangle((x[node] - _BAR / 2, bottoms[node]), _BAR, size, color=look["colour"], linewidth=0.6)
            )
            text = f"{style.shorten(look['name'])}  {readable(size)}"
            place = x[node] + _BAR, bottoms[node] + size / 2
            halo = [withStroke(linewidth=2.5, foreground="white")]
            ax.text(*place, text, va="center", size=8.5, path_effects=halo, **style.PLAIN)
    ax.set(xlim=(-_BAR, len(layers) - 1 + _BAR), ylim=(1.03 * height, -0.03 * height))
    ax.set_axis_off()
    return ax


def _layers(graph: nx.DiGraph) -> list[list[Any]]:
    """Colours the edges, and gives one that skips layers a node without a name in each."""
    depth = {node: at for at, layer in enumerate(nx.topological_generations(graph)) for node in layer}
    for node in graph:
        if not graph.in_degree(node):
            depth[node] = min(map(depth.__getitem__, graph.successors(node))) - 1
    for source, target, energy in list(graph.edges(data="energy")):
        passing = {(source, target, at): at for at in range(depth[source] + 1, depth[target])}
        graph.remove_edge(source, target)
        colour = graph.nodes[target if source[0] == "bus" else source]["colour"]
        graph.add_edges_from(pairwise([source, *passing, target]), energy=energy, colour=colour)
        depth |= passing
    return [[node for node in graph if depth[node] == at] for at in range(max(depth.values()) + 1)]


def _stacked(graph: nx.DiGraph, layers: list[list[Any]]) -> tuple[dict[Any, float], float]:
    """Where each bar begins, in an order with few crossings, and the height of the whole."""
    sizes = {node: throughput(graph, node) for node in graph}
    gap = _GAP * max(sum(map(sizes.__getitem__, layer)) for layer in layers)
    heights = [sum(sizes[node] + gap for node in layer) - gap for layer in layers]
    bottoms: dict[Any, float] = {}

    def centre_of_neighbours(node: Any) -> float:
        edges = [(other, edge["energy"]) for side in (graph.pred, graph.succ) for other, edge in side[node].items()]
        placed = [(bottoms[other] + sizes[other] / 2, energy) for other, energy in edges if other in bottoms]
        return float(np.average([y for y, _ in placed], weights=[w for _, w in placed])) if placed else 0.0

    for at in [*range(len(layers)), *reversed(range(len(layers)))] * 2:
        reached = (max(heights) - heights[at]) / 2
        for node in sorted(layers[at], key=lambda node: (round(centre_of_neighbours(node) / gap, 6), -sizes[node])):
            bottoms[node], reached = reached, reached + sizes[node] + gap
    return bottoms, max(heights)
