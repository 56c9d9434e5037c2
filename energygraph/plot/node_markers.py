"""A shape for each type of node."""

import itertools
from collections.abc import Iterable
from typing import Any, NamedTuple

from matplotlib.lines import Line2D

from energygraph.graph.lines import Interconnector, Line
from energygraph.graph.nodes import Bus, Sink, Source, Transformer
from energygraph.graph.storage import GenericStorage


class NodeMarker(NamedTuple):
    marker: Any
    #: In points, such that all shapes look about equally large.
    size: float

    def at(self, x: Any, y: Any, share: float, colour: str) -> Line2D:
        look: dict[str, Any] = {"marker": self.marker, "markerfacecolor": colour, "markeredgecolor": "white"}
        return Line2D(x, y, linestyle="", markersize=share * self.size, markeredgewidth=0.6 * share, **look)


_BUILT_IN = {
    Source: NodeMarker(">", 12),
    Bus: NodeMarker("o", 12),
    Transformer: NodeMarker("s", 11),
    GenericStorage: NodeMarker("H", 13.5),
    Line: NodeMarker("D", 9.5),
    Interconnector: NodeMarker("d", 10.5),
    Sink: NodeMarker("v", 12),
}
_SPARE_MARKERS = ("p", "P", "*", "X", "^", "<", (4, 1, 0), (6, 1, 0), (3, 1, 0), (8, 1, 0), (4, 1, 45))


def shapes_for(kinds: Iterable[type]) -> dict[type, NodeMarker]:
    """In the order of the legend. Any other type gets a shape of its own."""
    present = dict.fromkeys(kinds)
    shapes: dict[type, NodeMarker] = {kind: shape for kind, shape in _BUILT_IN.items() if kind in present}
    for kind, marker in zip((kind for kind in present if kind not in _BUILT_IN), itertools.cycle(_SPARE_MARKERS)):
        shapes[kind] = NodeMarker(marker, 13.5)
    return shapes
