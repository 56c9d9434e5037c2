"""Any one series of the results, as a duration curve or as a heat map of day against hour."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from energygraph.algebra.linear import Floats
from energygraph.errors import InputError, UnknownLabelError
from energygraph.graph.part import label_of
from energygraph.plot import style
from energygraph.plot.colours import colours_of
from energygraph.plot.selection import chosen
from energygraph.plot.series import draw_durations
from energygraph.results.results import Results, record_of
from energygraph.results.timeline import Timeline
from energygraph.results.totals import carried_power, main_flows

_MINUTES_A_DAY = 24 * 60


class _Profile(NamedTuple):
    name: str
    #: The node whose colour it has.
    node: str
    quantity: str
    values: Floats


def duration(results: Results, subjects: Any, *, start: Any = None, end: Any = None, ax: Axes | None = None) -> Axes:
    """Draw series from their highest value to their lowest, against the hours for which each is reached.

    :param subjects: One or a list of what :func:`heat_map` takes.
    """
    record = record_of(results)
    profiles = [_profile(results, subject) for subject in (subjects if isinstance(subjects, list) else [subjects])]
    if not profiles:
        raise InputError("there is no series to draw")
    colours, quantities = colours_of(record), dict.fromkeys(profile.quantity for profile in profiles)
    own = {profile.name: colours.of_node(profile.node) for profile in profiles}
    if len(set(own.values())) < len(own):  # such as two flows of one node
        own = style.colours(own, own)
    series = {profile.name: profile.values for profile in profiles}
    ax = draw_durations(ax, record, Timeline(record.time, start, end), series, lambda names: own[names[0]], "series")
    ax.set_xlabel("Hours at or above the value")
    style.value_axis(ax, ", ".join(quantities))
    return ax


def heat_map(results: Results, subject: Any, *, start: Any = None, end: Any = None, ax: Axes | None = None) -> Axes:
    """Colour each hour of each day, by the clock. An hour that the clocks skip is blank, and a repeated one averaged.

    :param subject: A bus for its price, a storage for its content, any other node for its power, a flow as
        ``(source, target)``, or a Series on the steps of the results.
    """
    profile = _profile(results, subject)
    timeline = Timeline(record_of(results).time, start, end)
    edges = timeline.boundaries
    # Cells are no longer than a step, nor than an hour.
    minutes = next((count for count in (60, 30, 15, 10) if count <= timeline.hours.min() * 60 + 1e-6), 5)
    moments = pd.date_range(edges[0], edges[-1], freq=f"{minutes}min", inclusive="left")
    clock = moments.tz_localize(None)
    values = pd.Series(timeline.mean(profile.values)[edges.searchsorted(moments, "right") - 1])
    table = values.groupby([(clock.hour * 60 + clock.minute) // minutes, clock.normalize()]).mean().unstack()
    days = pd.date_range(table.columns[0], table.columns[-1] + pd.Timedelta(days=1))
    table = table.reindex(index=range(_MINUTES_A_DAY // minutes), columns=days[:-1])
    ax = style.axes(ax)
    x, hours = style.time_axis(ax, days), np.linspace(0, 24, len(table) + 1)
    norm, extend = style.colour_range(table.to_numpy())
    mesh = ax.pcolormesh(x, hours, table.to_numpy(), cmap="viridis", norm=norm, rasterized=True)
    ax.figure.colorbar(mesh, ax=ax, extend=extend, pad=0.015).set_label(profile.quantity, **style.PLAIN)
    ax.set(yticks=range(0, 25, 6), ylabel="Hour of the day")
    ax.set_title(style.shorten(profile.name), loc="left", **style.PLAIN)
    return ax


def _profile(results: Results, subject: Any) -> _Profile:
    record = record_of(results)
    flows = record.result("_flows")
    if isinstance(subject, pd.Series):
        try:
            values = record.time.align(subject).astype(float)
        except (ValueError, TypeError, AttributeError) as error:
            raise InputError(f"the series must hold numbers on the steps of the results: {error}") from None
        return _Profile("series" if subject.name is None else str(subject.name), "", "Value", values)
    if isinstance(subject, tuple):
        if (key := tuple(map(label_of, subject))) not in flows.keys:
            raise UnknownLabelError(f"the results have no flow {' -> '.join(map(repr, key))}")
        node = key[1] if key[0] in record.buses else key[0]
        return _Profile(" → ".join(key), node, "Power", flows.values[flows.keys.index(key)])
    (label,) = chosen(record.kinds, [subject], "node", joint="")
    if label in record.buses:
        return _Profile(label, label, "Price", results.prices[chosen(results.prices, label, "price")[0]].to_numpy())
    if label in results.storage_content:
        return _Profile(label, label, "Stored energy", results.storage_content[label].to_numpy()[1:])
    if label in (carried := carried_power(record)):
        return _Profile(label, label, "Power", carried[label])
    rows = main_flows(record)
    row = rows[label] if label in rows else next((at for at, key in enumerate(flows.keys) if label in key), None)
    if row is None:
        raise UnknownLabelError(f"the results have no flow to or from {label!r}")
    return _Profile(label, label, "Power", flows.values[row])
