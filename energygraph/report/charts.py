"""Charts as the plain data that plotly.js draws."""

import base64
from collections.abc import Iterable, Mapping
from html import escape
from typing import Any

import networkx as nx
import numpy as np
import pandas as pd
from matplotlib.colors import LinearSegmentedColormap, to_hex, to_rgb

from energygraph.graph.summary import readable
from energygraph.graph.time import TimeAxis
from energygraph.plot import style
from energygraph.plot.bands import Band
from energygraph.plot.grid_state import GridState
from energygraph.plot.price_maps import LOADING_COLOURS
from energygraph.plot.series import duration_curve
from energygraph.results.timeline import Timeline

#: ``data`` and ``layout``. With ``times``, these are the x of all traces. An ``overview`` is another chart,
#: for views that span more milliseconds than ``widest``.
Chart = dict[str, Any]
#: A name, a colour and values.
Curve = tuple[str, str, Any]
_MOST_DURATION_POINTS, _LOADING_CLASSES, _MOST_NAMED = 600, 10, 30
_MOST_STEPS_SHOWN, _LEAST_DAYS = 1000, 40


def dispatch(bands: list[Band], boundaries: pd.DatetimeIndex) -> Chart:
    """With more steps than pixels, its ``overview`` of daily means is shown until the reader zooms in."""
    quantity = "use (\N{MINUS SIGN}) and supply (+)"
    days = Timeline(TimeAxis(boundaries[:-1], boundaries[-1]), resample="1D")
    chart = _stack(bands, boundaries, f"Power: {quantity}")
    if len(boundaries) > _MOST_STEPS_SHOWN and _LEAST_DAYS <= len(days.hours) <= len(boundaries) / 2:
        means = [band._replace(exchange=days.mean(band.exchange)) for band in bands]
        chart["overview"] = _stack(means, days.boundaries, f"Daily means: {quantity}")
        chart["widest"] = _MOST_STEPS_SHOWN * days.hours.sum() / len(boundaries) * 3_600_000
    return chart


def _stack(bands: list[Band], boundaries: pd.DatetimeIndex, quantity: str) -> Chart:
    traces = []
    for name, colour, exchange in bands:
        for count, side in enumerate(np.flatnonzero(exchange.any(axis=1))):
            look = {"fillcolor": colour, "line": {"width": 0, "color": colour, "shape": "hv"}, "showlegend": not count}
            power = (1, -1)[side] * style.held(exchange[side])
            traces.append(_line(name, colour, power) | look | {"stackgroup": str(side), "legendgroup": _text(name)})
    return _over_time(traces, boundaries, quantity)


def steps(curves: Iterable[Curve], boundaries: pd.DatetimeIndex, quantity: str) -> Chart:
    traces = [_line(name, colour, style.held(values), "hv") for name, colour, values in curves]
    return _over_time(traces, boundaries, quantity)


def levels(curves: Iterable[Curve], boundaries: pd.DatetimeIndex, quantity: str) -> Chart:
    return _over_time([_line(*curve) for curve in curves], boundaries, quantity)


def durations(curves: Iterable[Curve], hours: Any, quantity: str) -> Chart:
    traces = []
    for name, colour, values in curves:
        x, y = duration_curve(values, hours)
        # The ends, where the spikes are, are kept whole.
        rank = np.arange(len(x))
        kept = (np.minimum(rank, rank[::-1]) < 100) | (rank % (len(x) // _MOST_DURATION_POINTS + 1) == 0)
        if len(y):
            traces.append(_line(name, colour, style.held(y)[kept], "hv") | {"x": _array(x[kept])})
    axes = {"xaxis": _titled("Hours at or above the price"), "yaxis": _titled(quantity)}
    return {"data": traces, "layout": axes | {"hovermode": "x unified", "height": 340}}


def bars(table: pd.DataFrame, colours: Mapping[str, Any], quantity: str, *, legend: bool = True) -> Chart:
    """A bar for each row, stacked from the columns. A column's colour may be a list, with one for each row."""
    rows = list(range(len(table)))
    traces = [
        {
            "type": "bar",
            "orientation": "h",
            "name": _text(name),
            "y": rows,
            "x": _array(table[name], "f8"),
            "marker": {"color": colours[name]},
            "hovertext": [f"{_text(row)}, {_text(name)}: {readable(value)}" for row, value in table[name].items()],
            "hoverinfo": "text",
        }
        for name in table
    ]
    names = {"tickvals": rows, "ticktext": list(map(_text, table.index)), "autorange": "reversed"}
    layout = {"barmode": "relative", "height": 90 + 28 * max(len(rows), len(traces) * 3 // 4), "showlegend": legend}
    axes = {"xaxis": _titled(quantity), "yaxis": names | {"zeroline": False, "showgrid": False}}
    return {"data": traces, "layout": layout | axes}


def sankey(graph: nx.DiGraph) -> Chart:
    number = {node: at for at, node in enumerate(graph)}
    colours = dict(graph.nodes(data="colour"))
    nodes = {"label": [_text(name) for _, name in graph.nodes(data="name")], "color": list(colours.values())}
    links = {
        "source": [number[source] for source, _ in graph.edges],
        "target": [number[target] for _, target in graph.edges],
        "value": [float(energy) for *_, energy in graph.edges(data="energy")],
        "color": [_faded(colours[target if source[0] == "bus" else source]) for source, target in graph.edges],
    }
    look = {"align": "center", "pad": 16, "thickness": 14, "line": {"width": 0}}
    trace = {"type": "sankey", "valueformat": ",.4~r", "node": nodes | look, "link": links}
    return {"data": [trace], "layout": {"height": 460}}


def price_map(state: GridState) -> Chart:
    buses = [label for label in state.prices if label in state.places]
    prices = np.array([state.prices[label] for label in buses])
    norm, _ = style.colour_range(prices)
    dots: dict[str, Any] = {"color": _array(prices), "colorscale": "Viridis", "cmin": norm.vmin, "cmax": norm.vmax}
    dots |= {"size": float(np.clip(140 / (len(buses) or 1) ** 0.5, 6, 20))}
    dots |= {"colorbar": _titled("Price") | {"len": 0.45, "y": 0.2}}
    told = [f"{_text(label)}: {readable(price)}" for label, price in zip(buses, prices, strict=True)]
    points = _points(np.array([state.places[label] for label in buses]).reshape(-1, 2), told, dots)
    if len(buses) <= _MOST_NAMED:
        points |= {"mode": "markers+text", "text": list(map(_text, buses)), "textposition": "top center"}
    axes = {"xaxis": {"visible": False}, "yaxis": {"visible": False, "scaleanchor": "x", "scaleratio": state.aspect}}
    layout = {"height": 720 if len(buses) > _MOST_NAMED else 460, "legend": _titled("Loading")}
    return {"data": [*_branches(state), points], "layout": axes | layout}


def _branches(state: GridState) -> list[dict[str, Any]]:
    """A trace for each class of loading, and unseen points at which the lines are read by hovering."""
    shades, traces = LinearSegmentedColormap.from_list("loading", LOADING_COLOURS), []
    loading = np.nan_to_num([branch.loading for branch in state.branches])
    classes = (loading.clip(0, 0.999) * _LOADING_CLASSES).astype(int)
    ends = np.array([[state.places[end] for end in branch.ends] for branch in state.branches]).reshape(-1, 2, 2)
    for number in np.unique(classes):
        share, own = (number + 1) / _LOADING_CLASSES, ends[classes == number]
        x, y = np.concatenate([own, np.full((len(own), 1, 2), np.nan)], axis=1).reshape(-1, 2).T
        look = {"line": {"color": to_hex(shades(share - 0.02)), "width": 1.2 + 2.5 * share**3}, "hoverinfo": "skip"}
        traces.append({"x": _array(x), "y": _array(y), "mode": "lines", "name": f"up to {share:.0%}"} | look)
    told = [
        f"{_text(label)}: {'no limit' if np.isnan(share) else f'{share:.0%}'}" for label, _, share in state.branches
    ]
    return [*traces, _points(ends.mean(axis=1), told, {"size": 6, "opacity": 0})]


def _points(places: Any, told: list[str], marker: dict[str, Any]) -> dict[str, Any]:
    where = {"x": _array(places[:, 0]), "y": _array(places[:, 1])}
    return where | {"mode": "markers", "marker": marker, "hovertext": told, "hoverinfo": "text", "showlegend": False}


def _line(name: str, colour: str, values: Any, shape: str = "linear") -> dict[str, Any]:
    look = {"color": colour, "width": 1.4, "shape": shape}
    return {"name": _text(name), "mode": "lines", "y": _array(values), "line": look, "yhoverformat": ",.5~r"}


def _over_time(traces: list[dict[str, Any]], boundaries: pd.DatetimeIndex, quantity: str) -> Chart:
    """Browsers get the clock times of the results' own zone, whichever they are in themselves."""
    times = (boundaries.tz_localize(None) - pd.Timestamp(0)) / pd.Timedelta(milliseconds=1)
    x = _titled(_text(f"Time ({boundaries.tz})") if boundaries.tz else "") | {"type": "date"}
    layout = {"xaxis": x, "yaxis": _titled(quantity), "hovermode": "x unified", "height": 400}
    return {"data": traces, "times": _array(times, "f8"), "layout": layout}


def _titled(title: str) -> dict[str, Any]:
    return {"title": {"text": title}}


def _text(label: Any) -> str:
    """plotly.js would read tags in a label, and fill in ``%{...}``."""
    return escape(style.shorten(str(label)), quote=False).replace("%{", "&#37;{")


def _faded(colour: str) -> str:
    return f"rgba({', '.join(str(round(255 * part)) for part in to_rgb(colour))}, 0.45)"


def _array(values: Any, kind: str = "f4") -> dict[str, str]:
    return {"dtype": kind, "bdata": base64.b64encode(np.asarray(values, f"<{kind}").tobytes()).decode()}
