"""The dispatch of a bus as a stack."""

from collections import defaultdict
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from numpy.typing import NDArray

from energygraph.arguments import check_count
from energygraph.errors import UnknownLabelError, did_you_mean
from energygraph.graph.part import label_of
from energygraph.plot import style
from energygraph.plot.label_patterns import joint_name, stem
from energygraph.plot.selection import nodes_of, time_of
from energygraph.results.results import Results

#: Two rows by step: the power that a unit feeds in, and the power that it takes.
_Exchange = NDArray[np.float64]
_TRADE_COLOUR = "#6aa896"


def dispatch(results: Results, bus: Any, *, max_units: int = 14, ax: Axes | None = None) -> Axes:
    """Stack what feeds a bus above zero, and what draws on it below. Steady units lie nearest to zero.

    :param bus: The bus or its label.
    :param max_units: Most bands. Beyond it, small units are joined: those with like labels, then the rest.
    """
    check_count("max_units", max_units)
    time, label = time_of(results), label_of(bus)
    bands = _bands(_exchanges(results, label), time.hours, max_units)
    bands.sort(key=lambda band: (band[1].any(axis=1).all(), _unsteadiness(band[1].sum(axis=0), time.hours)))
    ax = style.axes(ax)
    x, trade = style.time_axis(ax, time.boundaries), nodes_of(results, "Line", "Interconnector")
    colours = style.colours((name for name, _ in bands), dict.fromkeys(trade, _TRADE_COLOUR))
    reached = np.zeros((2, len(x)))
    above: list[tuple[Artist, str]] = []
    below: list[tuple[Artist, str]] = []
    for name, exchange in bands:
        for side in np.flatnonzero(exchange.any(axis=1)):
            top = reached[side] + (1, -1)[side] * style.held(exchange[side])
            area = ax.fill_between(x, reached[side], top, step="post", color=colours[name], linewidth=0, label=name)
            reached[side] = top
        (above if exchange[0].any() else below).append((area, name))
    ax.axhline(0, color=style.INK, linewidth=0.8)
    style.value_axis(ax, "Power: use (\N{MINUS SIGN}) and supply (+)", label)
    if bands:
        style.legend(ax, above[::-1] + below)
    return ax


def _exchanges(results: Results, bus: Any) -> dict[str, _Exchange]:
    """For each neighbour that is ever active. The negative flow of a line counts on the other side."""
    flows = results.flows
    edges = [edge for edge in flows.columns if bus in edge]
    if not edges:
        known = {label for edge in flows.columns for label in edge}
        raise UnknownLabelError(f"the results have no flow to or from {bus!r}{did_you_mean(bus, known)}")
    power = flows[edges].to_numpy().T
    power = np.where(np.abs(power) > 1e-9 * np.abs(power).max(), power, 0)
    exchanges: dict[str, _Exchange] = defaultdict(lambda: np.zeros((2, len(flows))))
    for (source, target), values in zip(edges, power, strict=True):
        neighbour, feed = (source, values) if target == bus else (target, -values)
        exchanges[neighbour] += np.maximum([feed, -feed], 0)
    return {label: exchange for label, exchange in exchanges.items() if exchange.any()}


def _bands(units: dict[str, _Exchange], hours: NDArray[np.float64], most: int) -> list[tuple[str, _Exchange]]:
    energy = {label: float((exchange @ hours).sum()) for label, exchange in units.items()}
    groups = [[label] for label in units]
    if len(groups) > most:
        large, families = sum(energy.values()) / most, defaultdict(list)
        for label in units:
            families[(label,) if energy[label] >= large else stem(label)].append(label)
        groups = sorted(families.values(), key=lambda group: -sum(map(energy.__getitem__, group)))
    kept = groups if len(groups) <= most else groups[: most - 1]
    named = [(joint_name(group, "units"), group) for group in kept]
    if rest := [label for group in groups[len(kept) :] for label in group]:
        named.append((f"others ({len(rest):,})", rest))
    return [(name, np.sum([units[label] for label in group], axis=0)) for name, group in named]


def _unsteadiness(power: NDArray[np.float64], hours: NDArray[np.float64]) -> float:
    """The mean square over the square of the mean: 1 for a constant."""
    return float(power**2 @ hours * hours.sum() / (power @ hours) ** 2)
