"""Line plots of prices and storage content."""

from collections import defaultdict
from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes

from energygraph.plot import style
from energygraph.plot.label_patterns import joint_name, stem
from energygraph.plot.selection import chosen, time_of
from energygraph.results.results import Results

_MOST_ENTRIES = 10


def prices(results: Results, buses: Any = None, *, ax: Axes | None = None) -> Axes:
    """Draw prices over time, each held for the length of its step.

    :param buses: A bus or its label, or a list of them. The default is every bus that has a price.
    """
    time = time_of(results)
    table = results.prices[chosen(results.prices, buses, "price")]
    ax = style.axes(ax)
    x = style.time_axis(ax, time.boundaries)
    _draw(ax, {label: (x, style.held(values)) for label, values in table.items()}, "steps-post", "buses")
    style.value_axis(ax, "Price")
    return ax


def price_duration(results: Results, buses: Any = None, *, ax: Axes | None = None) -> Axes:
    """Draw prices from the highest to the lowest, against the hours for which each is reached.

    :param buses: A bus or its label, or a list of them. The default is every bus that has a price.
    """
    hours, curves = time_of(results).hours, {}
    for label, values in results.prices[chosen(results.prices, buses, "price")].items():
        order = np.argsort(-values.to_numpy(), kind="stable")[: values.count()]  # steps without a price sort last
        curves[label] = np.append(0, np.cumsum(hours[order])), style.held(values.to_numpy()[order])
    ax = style.axes(ax)
    _draw(ax, curves, "steps-post", "buses")
    ax.set(xlim=(0, hours.sum()), xlabel="Hours at or above the price")
    style.value_axis(ax, "Price")
    return ax


def storage_levels(results: Results, storages: Any = None, *, ax: Axes | None = None) -> Axes:
    """Draw the energy that storages hold, from the start of the first step to the end of the last.

    :param storages: A storage or its label, or a list of them. The default is all.
    """
    time = time_of(results)
    table = results.storage_content[chosen(results.storage_content, storages, "storage content")]
    ax = style.axes(ax)
    x = style.time_axis(ax, time.boundaries)
    _draw(ax, {label: (x, values.to_numpy()) for label, values in table.items()}, "default", "storages")
    ax.update_datalim([(x[0], 0)])
    ax.autoscale_view(scalex=False)
    style.value_axis(ax, "Stored energy")
    return ax


def _draw(ax: Axes, curves: Mapping[str, tuple[Any, Any]], drawstyle: str, plural: str) -> None:
    """Every curve is drawn. Where there are many, those with like labels share a colour and an entry in the legend."""
    families = defaultdict(list)
    for label in curves:
        families[label if len(curves) <= _MOST_ENTRIES else stem(label)].append(label)
    groups = list(families.values()) if len(families) <= _MOST_ENTRIES else [list(curves)]
    names = [joint_name(group, plural) for group in groups]
    colours = style.colours(names, dict.fromkeys(names))  # shades of one colour are too alike for thin lines
    entries: list[tuple[Artist, str]] = []
    for at, (name, group) in enumerate(zip(names, groups, strict=True)):
        # Earlier lines are wider, so that they still show where coupled buses have the same price.
        width = np.linspace(1.2, min(0.8 + len(groups) / 2, 2.6), len(groups))[-1 - at] / len(group) ** 0.2
        for label in group:
            (line,) = ax.plot(*curves[label], drawstyle=drawstyle, color=colours[name], linewidth=width, label=label)
        entries.append((line, name))
    style.legend(ax, entries)
