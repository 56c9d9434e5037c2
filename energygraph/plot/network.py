"""The topology plot."""

from collections.abc import Mapping
from typing import Any

import networkx as nx
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from energygraph.arguments import check_count
from energygraph.errors import InputError
from energygraph.graph.flow import TwoWayFlow
from energygraph.graph.nodes import Bus, Node
from energygraph.graph.system import EnergySystem
from energygraph.plot import style
from energygraph.plot.colours import Colours
from energygraph.plot.geographic_layout import on_map
from energygraph.plot.layered_layout import in_columns
from energygraph.plot.selection import checked_positions
from energygraph.plot.topology_drawing import extent, paint
from energygraph.plot.topology_elements import Edge, Points, sketch_of
from energygraph.results.record import Record
from energygraph.results.results import Results, record_of, type_with_hint

_SMALLEST_FIGURE, _LARGEST_FIGURE, _AROUND_LEGEND = (5.5, 0.8), (30, 30), 0.15


def topology(
    system: EnergySystem | Results,
    *,
    results: Results | None = None,
    positions: Mapping[Any, Any] | pd.DataFrame | None = None,
    max_nodes: int = 60,
    ax: Axes | None = None,
) -> Axes:
    """Draw the graph in layers from sources to sinks, or as a map, with a shape for each type of node.

    :param system: It need not be complete or free of faults. Results stand for their system and for ``results``.
    :param results: Makes each edge as wide as the energy that it carried.
    :param positions: ``{node: (x, y)}``, or a table of x and y by label. Other nodes go near their neighbours.
        The default is the ``position`` of each bus that has one.
    :param max_nodes: Beyond so many, alike nodes are drawn as one, with their count.
    :param ax: Where to draw. The default is a new figure of the size that the graph needs.
    """
    if isinstance(system, Results):
        graph, results = graph_of(record_of(system)), system if results is None else results
    elif isinstance(system, EnergySystem):
        graph = system.graph
    else:
        raise InputError(f"system must be an EnergySystem or its Results, not {type_with_hint(system)}")
    check_count("max_nodes", max_nodes)
    if not graph:
        raise InputError("the system has no nodes to draw")
    if positions is None:
        placed = ((label, getattr(node, "position", None)) for label, node in graph.nodes(data="node"))
        positions = {label: position for label, position in placed if position is not None} or None
    pinned = {} if positions is None else checked_positions(positions, graph)
    return draw_graph(graph, results, pinned, max_nodes, ax)


def graph_of(record: Record) -> nx.DiGraph:
    """The graph of what was solved, with nodes that have only their built-in type, carrier and position."""
    graph, kinds = nx.DiGraph(), [Node]
    for kind in kinds:
        kinds += [child for child in kind.__subclasses__() if child.__module__.startswith("energygraph.")]
    by_name = {kind.__name__: kind for kind in kinds}
    for label, name in record.kinds.items():
        node = object.__new__(by_name.get(name, Node))
        vars(node).update(carrier=record.carriers.get(label), position=record.positions.get(label))
        graph.add_node(label, node=node)
    for edge in record.result("_flows").keys:
        graph.add_edge(*edge, flow=TwoWayFlow() if "Line" in map(record.kinds.get, edge) else None)
    return graph


def draw_graph(
    graph: nx.DiGraph, results: Results | None, pinned: dict[str, Points], max_nodes: int, ax: Axes | None
) -> Axes:
    sketch = sketch_of(graph, None if results is None else _energies(results, graph), max_nodes, pinned)
    room = None if ax is None else (style.axes(ax).bbox.width, ax.bbox.height)
    made = on_map(sketch, pinned, room, crowded=len(sketch) > max_nodes) if pinned else in_columns(sketch, room)
    inches = np.ptp(extent(sketch, made), axis=0) / 72
    width, height = np.maximum(inches / max(1, *(inches / _LARGEST_FIGURE)) + 0.1, _SMALLEST_FIGURE)
    ax = style.axes(ax, (width, height))
    nodes = dict(graph.nodes(data="node"))
    kinds = {label: "Bus" if isinstance(node, Bus) else type(node).__name__ for label, node in nodes.items()}
    colours = Colours(kinds, {label: node.carrier for label, node in nodes.items() if isinstance(node.carrier, str)})
    legend = paint(ax, sketch, made, {label: colours.of_group(own) for label, own in sketch.nodes(data="members")})
    if room is None and isinstance(figure := ax.figure, Figure):
        figure.set_figheight(height + legend.get_window_extent().height / figure.dpi + _AROUND_LEGEND)
        ax.set_anchor("N")  # with a fixed aspect, the layout would put half of the legend's room above the picture
        figure.draw_without_rendering()  # and it needs more than one draw to settle
    return ax


def _energies(results: Results, graph: nx.DiGraph) -> dict[Edge, float]:
    """The energy that went from one node to another. A line's negative flow counts for the way back."""
    hours, flows = record_of(results).weighted_hours, results.flows
    if strangers := set(graph.edges).symmetric_difference(flows.columns):
        source, target = min(strangers)
        raise InputError(f"the results are not of this system: only one has the flow {source!r} -> {target!r}")
    power = flows.to_numpy()
    energies = dict(zip(flows.columns, hours @ power.clip(min=0), strict=True))
    for (source, target), back in zip(flows.columns, -hours @ power.clip(max=0), strict=True):
        energies[target, source] = energies.get((target, source), 0.0) + back
    return energies
