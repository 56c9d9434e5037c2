"""Draws an arranged graph."""

import math
from collections import defaultdict
from collections.abc import Callable
from typing import Any

import networkx as nx
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.legend import Legend
from matplotlib.lines import Line2D
from matplotlib.patches import FancyBboxPatch

from energygraph.plot import style
from energygraph.plot.node_markers import NodeMarker, shapes_for
from energygraph.plot.topology_elements import (
    BAR_WIDTH,
    FONT_SIZE,
    LINE_HEIGHT,
    RADIUS,
    THINNEST,
    WIDEST,
    Arrangement,
    Points,
    energy_along,
    width_between,
)

_EDGE_GREY = "#8792a0"
_IDLE = (0, (2, 3))


class _Zoom(Artist):
    """Sizes text, shapes and lines to the axes at each draw, so that they stay apart however the figure is resized."""

    def __init__(self, ax: Axes, scale: float) -> None:
        super().__init__()
        self.ax, self.scale = ax, scale
        self.sizes: list[tuple[Callable[[Any], None], Any]] = []
        self.set(zorder=-math.inf, in_layout=False)
        ax.add_artist(self)

    def draw(self, renderer: RendererBase) -> None:
        pixels = np.abs(np.diff(self.ax.transData.transform([(0, 0), (1, 1)]), axis=0)).min()
        factor = min(pixels / renderer.points_to_pixels(self.scale), 1.3)
        for setter, size in self.sizes:
            setter(size * factor)


def extent(sketch: nx.DiGraph, made: Arrangement) -> Points:
    """The lower left and upper right corner of the picture."""
    boxes = [(place, (RADIUS, made.bars.get(label, 2 * RADIUS) / 2)) for label, place in made.places.items()]
    boxes += [(spot, (sketch.nodes[label]["text_width"] / 2, LINE_HEIGHT / 2)) for label, spot in made.labels.items()]
    corners = np.vstack([*(centre + np.outer([-1, 1], half) for centre, half in boxes), *made.routes.values()])
    return np.array([corners.min(axis=0) - 6, corners.max(axis=0) + 6])


def paint(ax: Axes, sketch: nx.DiGraph, made: Arrangement, colours: dict[str, str]) -> Legend:
    bar_colours = {label: colours[label] for label in made.bars}
    has_background = ax.has_data()
    zoom, shapes = _Zoom(ax, made.scale), shapes_for(kind for _, kind in sketch.nodes(data="kind"))
    any_idle = _paint_edges(zoom, sketch, made, bar_colours)
    _paint_bars(ax, made, bar_colours)
    _paint_nodes(zoom, sketch, made, shapes, colours)
    _paint_labels(zoom, sketch, made)
    corners = extent(sketch, made) / made.scale
    if has_background:
        ax.update_datalim(corners)
        ax.autoscale_view()
    else:
        ax.set(xlim=corners[:, 0], ylim=corners[:, 1], aspect="equal")
        ax.set_axis_off()
    return _add_legend(ax, sketch, made, shapes, any_idle)


def _paint_edges(zoom: _Zoom, sketch: nx.DiGraph, made: Arrangement, bar_colours: dict[str, str]) -> bool:
    """Each in the colour of its bus. Returns whether any carried nothing."""
    lines: dict[str, Any] = defaultdict(list)
    heads: dict[str, Any] = defaultdict(list)
    for (a, b), route in sorted(made.routes.items(), key=lambda entry: -width_between(sketch, *entry[0])):
        share = min(made.sizes.get(a, 1), made.sizes.get(b, 1))
        width, is_faint = share * width_between(sketch, a, b), (a, b) in made.faint
        colour = style.shade(bar_colours.get(a) or bar_colours.get(b) or _EDGE_GREY, 0.72 if is_faint else 0.25)
        ways = [way for way in ((a, b), (b, a)) if way in sketch.edges]
        used = [way for way in ways if not _is_idle(sketch, *way)]
        course = route.copy()
        for way in used or ways:
            head = _cut_arrowhead(course if way == (a, b) else course[::-1], width, share)
            if head is not None:
                heads["verts"].append(head / made.scale)
                heads["facecolors"].append(style.shade(colour, -0.15))
        lines["segments"].append(course / made.scale)
        lines["linewidths"].append(width)
        lines["colors"].append(colour)
        lines["linestyles"].append("solid" if used else _IDLE)
    if lines:
        drawn = LineCollection(**lines, capstyle="butt", alpha=0.85, zorder=2, gid="edges")
        zoom.ax.add_collection(drawn, autolim=False)
        zoom.sizes.append((drawn.set_linewidth, np.array(lines["linewidths"])))
    if heads:
        zoom.ax.add_collection(PolyCollection(**heads, linewidths=0, zorder=2.1, gid="arrows"), autolim=False)
    return _IDLE in lines["linestyles"]


def _is_idle(sketch: nx.DiGraph, source: str, target: str) -> bool:
    known = sketch.edges[source, target]["energy"] is not None
    return known and energy_along(sketch, source, target) <= 1e-9 * sketch.graph["most_energy"]


def _cut_arrowhead(course: Points, width: float, share: float) -> Points | None:
    """Shorten a course at its end, and return the triangle that takes the place; None if it is too short for one."""
    tip, last = course[-1].copy(), course[-1] - course[-2]
    length, needed = np.hypot(*last), share * 5 + 0.3 * width
    if length < needed:
        return None
    along = last / length
    course[-1] = base = tip - needed * along
    across = np.array([-along[1], along[0]]) * (width / 2 + share * 2)
    return np.array([tip, base + across, base - across])


def _paint_bars(ax: Axes, made: Arrangement, colours: dict[str, str]) -> None:
    for label, height in made.bars.items():
        x, y = made.places[label] - (BAR_WIDTH / 2, height / 2)
        rounded = f"round,pad=0,rounding_size={BAR_WIDTH / 2}"
        ax.add_patch(FancyBboxPatch((x, y), BAR_WIDTH, height, rounded, fc=colours[label], linewidth=0, zorder=3))


def _paint_nodes(
    zoom: _Zoom, sketch: nx.DiGraph, made: Arrangement, shapes: dict[type, NodeMarker], colours: dict[str, str]
) -> None:
    batches = defaultdict(list)
    for label, node in sketch.nodes.items():
        if label not in made.bars:
            colour = style.INK if node["is_bus"] else colours[label]  # a dot on a map
            batches[node["kind"], made.sizes.get(label, 1), colour].append(made.places[label] / made.scale)
    for (kind, share, colour), places in batches.items():
        x, y = np.transpose(places)
        markers = zoom.ax.add_line(shapes[kind].at(x, y, share, colour))
        markers.set(zorder=3 + share / 2, gid=kind.__name__)
        zoom.sizes.append((markers.set_markersize, markers.get_markersize()))


def _paint_labels(zoom: _Zoom, sketch: nx.DiGraph, made: Arrangement) -> None:
    for label, centre in made.labels.items():
        node = sketch.nodes[label]
        # Anchored at the end that faces the node, the text keeps its distance whatever its true width.
        offset = centre[0] - made.places[label][0]
        side = int(np.sign(offset)) if abs(offset) > node["text_width"] / 2 else 0
        x, y = (centre - (side * node["text_width"] / 2, 0)) / made.scale
        text = zoom.ax.text(x, y, node["text"], size=FONT_SIZE, color=style.INK, zorder=4, **style.PLAIN)
        text.set(ha=("center", "left", "right")[side], va="center", clip_on=True, in_layout=False)
        zoom.sizes.append((text.set_fontsize, FONT_SIZE))
    if made.leaders:
        leaders = [leader / made.scale for leader in made.leaders]
        zoom.ax.add_collection(LineCollection(leaders, colors=style.INK, linewidths=0.4, zorder=2.5), autolim=False)


def _add_legend(
    ax: Axes, sketch: nx.DiGraph, made: Arrangement, shapes: dict[type, NodeMarker], any_idle: bool
) -> Legend:
    as_bar = {sketch.nodes[label]["kind"] for label in made.bars}
    bar = Line2D([], [], linestyle="", marker="|", markersize=11, markeredgewidth=4.5, color=_EDGE_GREY)
    entries: list[tuple[Artist, str]] = [
        (bar if kind in as_bar else shape.at([], [], 0.85, _EDGE_GREY), kind.__name__) for kind, shape in shapes.items()
    ]
    if most := sketch.graph["most_energy"]:
        sample = float(f"{most / 2:.1g}")
        line = Line2D([], [], color=style.GREY, linewidth=WIDEST * sample / most, solid_capstyle="butt")
        line.set_linewidth(line.get_linewidth() * min(made.sizes.values(), default=1))
        entries.append((line, f"Energy {style.number(sample)}"))
    if any_idle:
        entries.append((Line2D([], [], color=_EDGE_GREY, linewidth=THINNEST, linestyle=_IDLE), "Unused"))
    widest = 26 + 0.55 * FONT_SIZE * np.mean([len(name) for _, name in entries])
    rows = math.ceil(len(entries) / max(1, ax.bbox.width * 72 / ax.figure.dpi // widest))
    spacing = {"ncols": math.ceil(len(entries) / rows), "handletextpad": 0.4, "columnspacing": 1.2, "handlelength": 1.6}
    return style.legend(ax, entries, loc="upper center", bbox_to_anchor=(0.5, 0), borderaxespad=0.4, **spacing)
