"""What a topology plot shows, and the arrangement that a layout makes of it. Lengths are in points."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

import networkx as nx
import numpy as np
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path
from numpy.typing import NDArray

from energygraph.graph.flow import TwoWayFlow
from energygraph.graph.nodes import Bus
from energygraph.plot.grouping import group, members_of
from energygraph.plot.label_patterns import joint_name
from energygraph.plot.style import shorten

Edge = tuple[str, str]
Points = NDArray[np.float64]

FONT_SIZE = 9.0
LINE_HEIGHT = 12.0
RADIUS = 6.5
BAR_WIDTH = 7.0
PLAIN_WIDTH, THINNEST, WIDEST = 1.3, 0.6, 9.0


@dataclass
class Arrangement:
    """Where everything goes."""

    places: dict[str, Points] = field(default_factory=dict)
    #: The centre of each label that is shown.
    labels: dict[str, Points] = field(default_factory=dict)
    #: The course of each edge, from the first node of its key to the second.
    routes: dict[Edge, Points] = field(default_factory=dict)
    #: The height of each bus that is drawn as a bar.
    bars: dict[str, float] = field(default_factory=dict)
    #: Nodes that are drawn at a share of the usual size.
    sizes: dict[str, float] = field(default_factory=dict)
    #: Thin lines to labels that found no room beside their node.
    leaders: list[Points] = field(default_factory=list)
    #: Edges that cross a map without being part of its grid, such as those from a fuel bus.
    faint: set[Edge] = field(default_factory=set)
    #: Points per unit of the axes' data.
    scale: float = 1.0


def sketch_of(
    graph: nx.DiGraph, energies: Mapping[Edge, float] | None, most: int, pinned: Collection[str]
) -> nx.DiGraph:
    """A graph of groups, each with its ``kind``, ``is_bus``, ``members``, ``count``, ``text`` and ``text_width``.

    An edge has the ``energy`` that went its way (None without results), and the ``width`` for both ways together.
    """
    whole = nx.DiGraph()
    whole.add_nodes_from((label, {"kind": type(node)}) for label, node in graph.nodes(data="node"))
    whole.add_edges_from(graph.edges)
    whole.add_edges_from((b, a) for a, b, flow in graph.edges(data="flow") if isinstance(flow, TwoWayFlow))
    groups, sketch = group(whole, most, pinned), nx.DiGraph()
    for first, members in members_of(groups).items():
        kind = whole.nodes[first]["kind"]
        text = shorten(joint_name(members, kind.__name__))
        is_bus = issubclass(kind, Bus)
        sketch.add_node(
            first,
            kind=kind,
            is_bus=is_bus,
            members=members,
            count=len(members),
            text=text,
            text_width=_text_width(text),
        )
    for source, target in whole.edges:
        edge = groups[source], groups[target]
        if edge[0] != edge[1]:
            so_far = sketch.edges[edge]["energy"] if edge in sketch.edges else 0.0
            sketch.add_edge(*edge, energy=None if energies is None else so_far + energies.get((source, target), 0.0))
    _set_widths(sketch, weighted=energies is not None)
    return sketch


def _set_widths(sketch: nx.DiGraph, weighted: bool) -> None:
    totals = {(a, b): energy_along(sketch, a, b) + energy_along(sketch, b, a) for a, b in sketch.edges}
    sketch.graph["most_energy"] = most = max(totals.values(), default=0.0)
    for edge, total in totals.items():
        sketch.edges[edge]["width"] = max(THINNEST, WIDEST * total / (most or 1)) if weighted else PLAIN_WIDTH


def energy_along(sketch: nx.DiGraph, source: str, target: str) -> float:
    return float(sketch.get_edge_data(source, target, {}).get("energy") or 0.0)


def width_between(sketch: nx.DiGraph, one: str, other: str) -> float:
    return float((sketch.get_edge_data(one, other) or sketch.edges[other, one])["width"])


def _text_width(text: str) -> float:
    """With a margin, since letters snap to whole pixels on screen."""
    font = FontProperties(size=FONT_SIZE)
    return 1.06 * float(text_to_path.get_text_width_height_descent(text, font, ismath=False)[0]) + 2
