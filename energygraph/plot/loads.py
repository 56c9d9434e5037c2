"""What a flexible load did, against the price."""

from functools import partial
from typing import Any

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.transforms import Bbox

from energygraph.errors import InputError
from energygraph.plot import style
from energygraph.plot.colours import colours_of
from energygraph.plot.selection import chosen, time_of
from energygraph.results.results import Results, record_of
from energygraph.results.timeline import Timeline

_COLOURS = {"increase": style.PALETTE[2], "decrease": style.PALETTE[1], "shed": style.PALETTE[3]}
#: The height of a strip and of the gap below it, as shares of the height of the load's axes.
_STRIP, _GAP = 0.45, 0.1


def demand_response(
    results: Results,
    unit: Any = None,
    *,
    start: Any = None,
    end: Any = None,
    resample: Any = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw a unit's load around its baseline. Strips above it show the energy owed and, if there is one, the price.

    The strips take the upper part of ``ax``, and are its ``child_axes``.

    :param unit: A :class:`~energygraph.DemandResponse` or its label. It may be left out if there is only one.
    """
    timeline = Timeline(time_of(results), start, end, resample)
    label, *others = chosen(results.demand_response.columns.unique("node"), unit, "demand response")
    if others:
        raise InputError(f"unit must name one of the {len(others) + 1} units of demand response, such as {label!r}")
    plan, (bus,) = results.demand_response[label], (source for source, target in results.flows if target == label)
    has_price = results.pricing is not None and bus in results.prices
    ax = style.axes(ax, (9, 5.2))
    x = style.time_axis(ax, timeline.boundaries)
    _draw_load(ax, x, {name: timeline.mean(plan[name]) for name in plan}, timeline.mean(results.flows[bus, label]))
    strips = _strips(ax, 1 + has_price)
    owed = timeline.at_boundaries([0.0, *plan["owed"]])
    strips[0].plot(x, owed, color=style.PALETTE[4], linewidth=1.2, label="owed")
    strips[0].fill_between(x, owed, color=style.PALETTE[4], alpha=0.25, linewidth=0)
    style.value_axis(strips[0], "Energy owed", "" if has_price else label)
    if has_price:
        price, colour = timeline.mean(results.prices[bus]), colours_of(record_of(results)).of_node(bus)
        strips[1].step(x, style.held(price), where="post", color=colour, label="price")
        style.value_axis(strips[1], "Price", label)
    return ax


def _draw_load(ax: Axes, x: Any, plan: Any, load: Any) -> None:
    baseline = style.held(plan["baseline"])
    lowered = baseline - style.held(plan["decrease"])
    bands = {
        "increase": (baseline, baseline + style.held(plan["increase"])),
        "decrease": (lowered, baseline),
        "shed": (lowered - style.held(plan["shed"]), lowered),
    }
    entries: list[tuple[Artist, str]] = [
        (ax.step(x, style.held(load), where="post", color=style.INK, linewidth=1.2, label="load")[0], "load"),
        (ax.step(x, baseline, "--", where="post", color=style.INK, linewidth=0.8, label="baseline")[0], "baseline"),
    ]
    for name, (low, high) in bands.items():
        if (high - low).max() > 1e-9 * abs(high).max():
            band = ax.fill_between(x, low, high, step="post", color=_COLOURS[name], linewidth=0, label=name)
            entries.append((band, name))
    ax.update_datalim([(x[0], 0)])
    ax.autoscale_view(scalex=False)
    style.value_axis(ax, "Power")
    style.legend(ax, entries)


def _strips(ax: Axes, count: int) -> list[Axes]:
    """Axes above ``ax``, which shrinks so that together they fill its place in any layout."""
    ax.set_axes_locator(partial(_lower_part, ax.get_axes_locator(), 1 / (1 + count * (_STRIP + _GAP))))
    strips = [ax.inset_axes((0, 1 + _GAP + at * (_STRIP + _GAP), 1, _STRIP), sharex=ax) for at in range(count)]
    for strip in strips:
        strip.tick_params(labelbottom=False)
        strip.xaxis.get_offset_text().set_visible(False)
    return strips


def _lower_part(locator: Any, share: float, ax: Axes, renderer: Any) -> Bbox:
    whole: Bbox = locator(ax, renderer) if locator else ax.get_position(original=True)
    return whole.shrunk(1, share)
