"""The grid, coloured by price and by loading."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import LinearSegmentedColormap, Normalize
from matplotlib.patheffects import withStroke
from matplotlib.transforms import Bbox

from energygraph.algebra.linear import Floats
from energygraph.errors import InputError
from energygraph.plot import style
from energygraph.plot.grid_state import grid_state
from energygraph.plot.selection import checked_positions
from energygraph.results.results import Results, record_of
from energygraph.results.timeline import step_at

#: From idle to full. Only lines that are nearly full stand out.
LOADING_COLOURS = [(0.0, "#d5d9de"), (0.5, "#9aa3ad"), (0.8, "#f0a04b"), (1.0, "#d7191c")]
_MOST_NAMED = 30
#: Offsets from a bus in points, with the alignment of the text.
_LABEL_SPOTS = [((0, 15), "center"), ((0, -15), "center"), ((11, 0), "left"), ((-11, 0), "right")]
_LABEL_SPOTS += [((0, 27), "center"), ((0, -27), "center")]


def price_map(
    results: Results,
    *,
    time: Any = None,
    positions: Mapping[Any, Any] | pd.DataFrame | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw the buses in the colour of their price, and the lines between them in that of their loading.

    :param time: A time in a step, or its number. The default is the mean over the run.
    :param positions: As for :func:`topology`. The default is the buses' own, or else a layout of the grid.
    """
    record = record_of(results)
    step = None if time is None else step_at(record.time, time)
    state = grid_state(
        record, step, record.positions if positions is None else checked_positions(positions, record.kinds)
    )
    prices = results.prices.columns.intersection(list(state.places)).map(state.prices)
    if prices.empty:
        raise InputError("there is no price to draw")
    ax, size = style.axes(ax, (8.5, 8) if len(state.places) > _MOST_NAMED else (7.5, 5)), len(state.places)
    branches = sorted(state.branches, key=lambda branch: np.nan_to_num(branch.loading))
    loading = 100 * np.array([branch.loading for branch in branches])
    shades = LinearSegmentedColormap.from_list("loading", LOADING_COLOURS).with_extremes(bad=LOADING_COLOURS[0][1])
    widths = (0.7 + 2 * (np.nan_to_num(loading).clip(0, 100) / 100) ** 3) * (1 if size > _MOST_NAMED else 2.5)
    segments = [[state.places[end] for end in branch.ends] for branch in branches]
    lines = LineCollection(segments, array=loading, cmap=shades, norm=Normalize(0, 100), linewidths=widths, gid="lines")
    ax.add_collection(lines)
    buses = [label for label in state.prices if label in state.places]
    x, y = np.array([state.places[label] for label in buses]).reshape(-1, 2).T
    norm, extend = style.colour_range(prices.to_numpy(float))
    area = np.clip(9000 / size, 9, 260)
    dots = ax.scatter(
        x, y, area, prices, cmap="viridis", norm=norm, edgecolors="white", linewidths=0.3, zorder=3, gid="buses"
    )
    if branches:
        ax.figure.colorbar(lines, ax=ax, shrink=0.6, pad=0.04, label="Loading in % of capacity")
    ax.figure.colorbar(dots, ax=ax, shrink=0.6, pad=0.02, extend=extend, label="Price")
    ax.margins(0.03 if size > _MOST_NAMED else 0.15)
    ax.set_aspect(state.aspect, adjustable="datalim")
    ax.set_title("Mean over the run" if step is None else record.time.stamp(step), loc="left")
    ax.set_axis_off()
    if size <= _MOST_NAMED:
        _name_buses(ax, {label: state.places[label] for label in buses})
    return ax


def _name_buses(ax: Axes, places: Mapping[str, Floats]) -> None:
    """Each label takes the first spot that no other has, as the two sides of a converter may share a place."""
    ax.figure.figure.draw_without_rendering()  # the layout settles how far apart the buses are
    look: dict[str, Any] = {"va": "center", "size": 9, "textcoords": "offset points", **style.PLAIN}
    outline, taken = withStroke(linewidth=2.5, foreground="white"), list[Bbox]()
    for label, place in places.items():
        text = ax.annotate(style.shorten(label), tuple(place), (0, 0), path_effects=[outline], **look)
        for offset, side in _LABEL_SPOTS:
            text.set(position=offset, horizontalalignment=side)
            if not text.get_window_extent().count_overlaps(taken):
                break
        taken.append(text.get_window_extent())
