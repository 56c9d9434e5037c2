"""Line plots of prices and storage content."""

from collections import defaultdict
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes

from energygraph.plot import style
from energygraph.plot.colours import colours_of
from energygraph.plot.label_patterns import joint_name, stem
from energygraph.plot.selection import chosen
from energygraph.results.record import Record
from energygraph.results.results import Results, record_of
from energygraph.results.timeline import Timeline

_MOST_ENTRIES = 10
#: From the labels that share an entry in the legend to their colour.
ColourOf = Callable[[list[str]], str]


def prices(
    results: Results,
    buses: Any = None,
    *,
    start: Any = None,
    end: Any = None,
    resample: Any = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw prices over time, each held for the length of its step.

    :param buses: A bus or its label, or a list of them. The default is every bus that has a price.
    """
    timeline = Timeline(record_of(results).time, start, end, resample)
    table = results.prices[chosen(results.prices, buses, "price")]
    ax = style.axes(ax)
    x = style.time_axis(ax, timeline.boundaries)
    curves = {label: (x, style.held(timeline.mean(values))) for label, values in table.items()}
    _draw(ax, curves, colours_of(record_of(results)).of_group, "steps-post", "buses")
    style.value_axis(ax, "Price")
    return ax


def price_duration(
    results: Results, buses: Any = None, *, start: Any = None, end: Any = None, ax: Axes | None = None
) -> Axes:
    """Draw prices from the highest to the lowest, against the hours for which each is reached.

    :param buses: A bus or its label, or a list of them. The default is every bus that has a price.
    """
    record = record_of(results)
    table = results.prices[chosen(results.prices, buses, "price")]
    ax = draw_durations(
        ax,
        record,
        Timeline(record.time, start, end),
        dict(table.items()),
        colours_of(record_of(results)).of_group,
        "buses",
    )
    ax.set_xlabel("Hours at or above the price")
    style.value_axis(ax, "Price")
    return ax


def storage_levels(
    results: Results,
    storages: Any = None,
    *,
    start: Any = None,
    end: Any = None,
    resample: Any = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw the energy that storages hold, from the start of the first step to the end of the last.

    :param storages: A storage or its label, or a list of them. The default is all.
    """
    timeline = Timeline(record_of(results).time, start, end, resample)
    table = results.storage_content[chosen(results.storage_content, storages, "storage content")]
    ax = style.axes(ax)
    x = style.time_axis(ax, timeline.boundaries)
    curves = {label: (x, timeline.at_boundaries(values)) for label, values in table.items()}
    _draw(ax, curves, colours_of(record_of(results)).of_group, "default", "storages")
    ax.update_datalim([(x[0], 0)])
    ax.autoscale_view(scalex=False)
    style.value_axis(ax, "Stored energy")
    return ax


def duration_curve(values: Any, hours: Any) -> tuple[Any, Any]:
    """The N+1 sums of hours, and the N values from the highest down, without those that are NaN."""
    order = np.argsort(-values, kind="stable")[: np.count_nonzero(~np.isnan(values))]
    return np.append(0, np.cumsum(hours[order])), values[order]


def draw_durations(
    ax: Axes | None,
    record: Record,
    timeline: Timeline,
    series: Mapping[str, Any],
    colour_of: ColourOf,
    plural: str,
) -> Axes:
    hours = timeline.hours * timeline.mean(record.weights)
    curves = {label: duration_curve(timeline.mean(values), hours) for label, values in series.items()}
    ax = style.axes(ax)
    _draw(ax, {label: (x, style.held(y)) for label, (x, y) in curves.items()}, colour_of, "steps-post", plural)
    ax.set_xlim(0, hours.sum())
    return ax


def _draw(ax: Axes, curves: Mapping[str, tuple[Any, Any]], colour_of: ColourOf, drawstyle: str, plural: str) -> None:
    """Every curve is drawn. Where there are many, those with like labels share a colour and an entry in the legend."""
    families = defaultdict(list)
    for label in curves:
        families[label if len(curves) <= _MOST_ENTRIES else stem(label)].append(label)
    groups = list(families.values()) if len(families) <= _MOST_ENTRIES else [list(curves)]
    names = [joint_name(group, plural) for group in groups]
    entries: list[tuple[Artist, str]] = []
    for at, (name, group) in enumerate(zip(names, groups, strict=True)):
        # Earlier lines are wider, so that they still show where coupled buses have the same price.
        width = np.linspace(1.2, min(0.8 + len(groups) / 2, 2.6), len(groups))[-1 - at] / len(group) ** 0.2
        colour = colour_of(group)
        for label in group:
            (line,) = ax.plot(*curves[label], drawstyle=drawstyle, color=colour, linewidth=width, label=label)
        entries.append((line, name))
    style.legend(ax, entries)
