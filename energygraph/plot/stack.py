"""The dispatch of a bus as a stack."""

from typing import Any, Literal

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes

from energygraph.arguments import check_count
from energygraph.plot import style
from energygraph.plot.bands import bands_of
from energygraph.plot.label_patterns import joint_name
from energygraph.plot.selection import chosen
from energygraph.results.results import Results, record_of
from energygraph.results.timeline import Timeline


def dispatch(
    results: Results,
    bus: Any,
    *,
    by: Literal["node", "carrier"] = "node",
    max_units: int = 14,
    start: Any = None,
    end: Any = None,
    resample: Any = None,
    ax: Axes | None = None,
) -> Axes:
    """Stack what feeds a bus above zero, and what draws on it below. Steady units lie nearest to zero.

    :param bus: The bus or its label, or a list of buses to be taken as one.
    :param by: Whether a band is a node or a carrier.
    :param max_units: Most bands. Beyond it, units are joined: by carrier, small ones by like labels, then the rest.
    """
    check_count("max_units", max_units)
    record = record_of(results)
    connected = dict.fromkeys(label for edge in record.result("_flows").keys for label in edge)
    buses = chosen(connected, [None] if bus is None else bus, "flow to or from", joint="")
    timeline = Timeline(record.time, start, end, resample)
    bands = bands_of(record, set(buses), timeline, by, max_units)
    ax = style.axes(ax)
    x = style.time_axis(ax, timeline.boundaries)
    reached = np.zeros((2, len(x)))
    above: list[tuple[Artist, str]] = []
    below: list[tuple[Artist, str]] = []
    for name, colour, exchange in bands:
        for side in np.flatnonzero(exchange.any(axis=1)):
            top = reached[side] + (1, -1)[side] * style.held(exchange[side])
            area = ax.fill_between(x, reached[side], top, step="post", color=colour, linewidth=0, label=name)
            reached[side] = top
        (above if exchange[0].any() else below).append((area, name))
    ax.axhline(0, color=style.INK, linewidth=0.8)
    style.value_axis(ax, "Power: use (\N{MINUS SIGN}) and supply (+)", joint_name(buses, "buses"))
    if bands:
        style.legend(ax, above[::-1] + below)
    return ax
