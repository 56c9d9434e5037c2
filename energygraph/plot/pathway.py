"""Capacity by investment period."""

from collections import defaultdict
from collections.abc import Iterable
from typing import Any, Literal

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes

from energygraph.errors import InputError
from energygraph.graph.snapshot import Key, owner_of
from energygraph.planning.results import PlanResults, runs_of
from energygraph.plot import style
from energygraph.plot.colours import Colours
from energygraph.plot.selection import chosen
from energygraph.results.results import Results, record_of

_MOST_SIDE_BY_SIDE = 24


def capacities(
    results: PlanResults | Results,
    nodes: Any = None,
    *,
    by: Literal["node", "carrier"] = "carrier",
    added: bool = False,
    ax: Axes | None = None,
) -> Axes:
    """Stack the capacity that stands in each period. Only capacities with an :class:`Investment` are drawn.

    Without periods, up to 24 bars stand side by side.

    A node is drawn with the first of its outputs that has one, or else with such an input. Powers and energies make
    no sum, so a storage is drawn with its energy only if all ``nodes`` are storages.

    :param nodes: One node or several; by default all.
    :param by: Whether a bar is a node or a carrier. A node without a carrier stands for itself.
    :param added: Draw what each period adds instead.
    """
    if by not in ("node", "carrier"):
        raise InputError(f"by must be 'node' or 'carrier', not {by!r}")
    records = {run.period: record_of(own) for run, own in runs_of(results).items()}
    kinds = {label: kind for record in records.values() for label, kind in record.kinds.items()}
    carriers = {label: carrier for record in records.values() for label, carrier in record.carriers.items()}
    shown, is_energy = _shown((key for own in records.values() for key in own.result("investments").keys), kinds, nodes)
    tables = [record.result("investments" if added else "_capacity") for record in records.values()]
    sizes = [dict(zip(table.keys, table.values[:, 0], strict=True)) for table in tables]
    heights = defaultdict[str, Any](float)
    for label, key in shown.items():
        heights[carriers.get(label, label) if by == "carrier" else label] += np.array(
            [own.get(key, 0) for own in sizes]
        )
    ax, x, colours = style.axes(ax), np.arange(len(records)), Colours(kinds, carriers)
    top, entries = np.zeros(len(x)), list[tuple[Artist, str]]()
    is_stack = list(records) != [None] or not 0 < len(heights) <= _MOST_SIDE_BY_SIDE
    for place, (name, height) in enumerate(heights.items()):
        colour = colours.of_carrier(name) if by == "carrier" else colours.of_node(name)
        bars = ax.bar(x if is_stack else place, height, 0.6, top if is_stack else 0, color=colour, label=name)
        for bar in bars:
            bar.sticky_edges.y[:] = [0]  # or an empty bar on top of a stack would end the axis there
        top = top + height
        entries.append((bars[0], name))
    names = ["" if year is None else str(year) for year in records] if is_stack else list(map(style.shorten, heights))
    slant: dict[str, Any] = {"rotation": 40, "ha": "right"} if len(names) * max(map(len, names)) > 70 else {}
    ax.set_xticks(range(len(names)), names, **slant, **style.PLAIN)
    margin = max(0.6, (4 - len(names)) / 2)
    ax.set_xlim(-margin, len(names) - 1 + margin)
    style.value_axis(ax, ("Energy capacity" if is_energy else "Capacity") + " added" * added)
    if is_stack:
        style.legend(ax, entries[::-1])
    return ax


def _shown(invested: Iterable[Key], kinds: dict[str, str], nodes: Any) -> tuple[dict[str, Key], bool]:
    """The capacity that rates each node, and whether these are energies."""
    keys, buses = list(dict.fromkeys(invested)), {label for label, kind in kinds.items() if kind == "Bus"}
    labels = chosen(list(dict.fromkeys(owner_of(key, buses) for key in keys)), nodes, "investment")
    energies = {key for key in keys if len(key) == 1 and kinds[key[0]] == "GenericStorage"}
    is_energy = all((label,) in energies for label in labels)
    rating: dict[str, Key] = {}
    for key in sorted(keys, key=lambda key: key[0] in buses):
        if is_energy == (key in energies):
            rating.setdefault(owner_of(key, buses), key)
    return {label: rating[label] for label in labels if label in rating}, is_energy
