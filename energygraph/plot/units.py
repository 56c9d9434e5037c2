"""The status of committed units over time."""

import math
from collections import defaultdict
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.patches import Patch

from energygraph.graph.snapshot import owner_of
from energygraph.plot import style
from energygraph.plot.selection import chosen, nodes_of, time_of
from energygraph.results.results import Results
from energygraph.results.timeline import Timeline

_SHADES = LinearSegmentedColormap.from_list("status", ["#e9edf2", style.PALETTE[0]])
_ROW_POINTS = 12


def commitment(
    results: Results,
    units: Any = None,
    *,
    start: Any = None,
    end: Any = None,
    resample: Any = None,
    ax: Axes | None = None,
) -> Axes:
    """Show when each unit is on. A relaxed or resampled status has a shade between those of on and off.

    :param units: A node or its label, or a list of them. The default is all, those that run longest at the top.
    """
    timeline = Timeline(time_of(results), start, end, resample)
    rows = _rows(results, units)
    status = timeline.mean(results.commitment[list(rows)].to_numpy().T)
    ax = style.axes(ax, (9, min(1.3 + len(rows) * (_ROW_POINTS + 2) / 72, 12)))
    x = style.time_axis(ax, timeline.boundaries)
    ax.pcolormesh(x, np.arange(len(rows) + 1), status, cmap=_SHADES, vmin=0, vmax=1, rasterized=True)
    _name_rows(ax, list(rows.values()))
    ax.spines[["top", "right", "left"]].set_visible(False)
    is_relaxed = ((status > 1e-6) & (status < 1 - 1e-6)).any()
    levels = {"on": 1.0, "half on": 0.5, "off": 0.0} if is_relaxed else {"on": 1.0, "off": 0.0}
    style.legend(ax, [(Patch(color=_SHADES(level)), name) for name, level in levels.items()])
    return ax


def _rows(results: Results, units: Any) -> dict[tuple[str, str], str]:
    """The flows to show. Each is named by its unit, or by both ends if the unit has several."""
    buses, flows = nodes_of(results, "Bus"), defaultdict(list)
    hours_on = results.hours @ results.commitment
    for edge in hours_on.sort_values(ascending=False, kind="stable").index:
        flows[owner_of(edge, buses)].append(edge)
    return {
        edge: unit if len(flows[unit]) == 1 else " → ".join(edge)
        for unit in chosen(flows, units, "commitment")
        for edge in flows[unit]
    }


def _name_rows(ax: Axes, names: list[str]) -> None:
    """Where there is no room for all names, every second or third is shown, and the axis says so."""
    stride = math.ceil(len(names) * _ROW_POINTS * 0.8 / (ax.bbox.height * 72 / ax.figure.dpi) - 0.1) or 1
    shown = range(0, len(names), stride)
    ax.set_yticks([row + 0.5 for row in shown], [style.shorten(names[row]) for row in shown], size=8, **style.PLAIN)
    ax.set_ylim(len(names), 0)
    ax.tick_params(axis="y", length=0)
    if stride > 1:
        ax.set_ylabel(f"{len(names):,} units, of which 1 in {stride} is named")
    else:
        ax.hlines(range(1, len(names)), *ax.get_xlim(), color="white", linewidth=1.5)
