"""A shape and a colour for each type of node."""

import itertools
from collections.abc import Iterable
from typing import Any, NamedTuple

from matplotlib.lines import Line2D

from energygraph.graph.lines import Interconnector, Line
from energygraph.graph.nodes import Bus, Sink, Source, Transformer
from energygraph.graph.storage import GenericStorage
from energygraph.plot.style import INK, PALETTE


class NodeMarker(NamedTuple):
    marker: Any
    colour: str
    #: In points, such that all shapes look about equally large.
    size: float

    def at(self, x: Any, y: Any, share: float = 1) -> Line2D:
        look: dict[str, Any] = {"marker": self.marker, "markerfacecolor": self.colour, "markeredgecolor": "white"}
        return Line2D(x, y, linestyle="", markersize=share * self.size, markeredgewidth=0.6 * share, **look)


_BUILT_IN = {
    Source: NodeMarker(">", "#4a9f6e", 12),
    Bus: NodeMarker("o", INK, 12),
    Transformer: NodeMarker("s", "#e08a3c", 11),
    GenericStorage: NodeMarker("H", "#8a6bb8", 13.5),
    Line: NodeMarker("D", "#3b7cb8", 9.5),
    Interconnector: NodeMarker("d", "#3aa9b3", 10.5),
    Sink: NodeMarker("v", "#c9524f", 12),
}
_SPARE_MARKERS = ("p", "P", "*", "X", "^", "<", (4, 1, 0), (6, 1, 0), (3, 1, 0), (8, 1, 0), (4, 1, 45))


def shapes_for(kinds: Iterable[type]) -> dict[type, NodeMarker]:
    """In the order of the legend. Any other type gets a shape of its own, in the colour of the type that it extends."""
    present = dict.fromkeys(kinds)
    shapes: dict[type, NodeMarker] = {kind: shape for kind, shape in _BUILT_IN.items() if kind in present}
    spare_colours = itertools.cycle(PALETTE[6:])
    for kind, marker in zip((kind for kind in present if kind not in _BUILT_IN), itertools.cycle(_SPARE_MARKERS)):
        parent = next((_BUILT_IN[base] for base in kind.__mro__ if base in _BUILT_IN), None)
        shapes[kind] = NodeMarker(marker, parent.colour if parent else next(spare_colours), 13.5)
    return shapes
