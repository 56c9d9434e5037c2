"""What all plots share: new axes, the time axis, colours, and text that is never read as a formula."""

import itertools
import math
import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import matplotlib.dates as mdates
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.colors import Normalize, to_hex, to_rgb
from matplotlib.legend import Legend
from matplotlib.ticker import FuncFormatter
from numpy.typing import NDArray

from energygraph.errors import InputError

#: Keywords for every text that holds a user's label, so that ``$x$`` is not typeset.
PLAIN: dict[str, Any] = {"parse_math": False, "usetex": False}
INK = "#2b3440"
GREY = "#b4bac2"
PALETTE = ("#3b7cb8", "#e08a3c", "#4a9f6e", "#c9524f", "#8a6bb8", "#3aa9b3", "#c9a227", "#d17aa8", "#8c6d54", "#7d8b99")
LONGEST_LABEL = 36
_LEGEND_ROWS = 16  # as many as fit beside a new figure

# For ticks that are years, months, days, hours, minutes and seconds apart.
_DATE_FORMATS: dict[str, Any] = {
    "formats": ["%Y", "%b", "%d %b", "%H:%M", "%H:%M", "%H:%M:%S"],
    "zero_formats": ["", "%Y", "%d %b", "%d %b", "%H:%M", "%H:%M"],
    "offset_formats": ["", "", "%Y", "%Y", "%d %b %Y", "%d %b %Y"],
}

# Readers expect these colours. The first word of this table that a label contains decides.
_USUAL_COLOURS = {
    "shortage unserved": "#e0202a",
    "battery storage": "#8a6bb8",
    "solar pv": "#f4c542",
    "wind onshore offshore": "#6db3df",
    "hydro reservoir water river": "#2a6f9e",
    "nuclear uranium": "#c2679c",
    "lignite brown": "#8c6d54",
    "coal": "#55595f",
    "gas ccgt ocgt peaker": "#e08a3c",
    "oil": "#7a3b3b",
    "biomass biogas": "#5f9e4f",
    "hydrogen electrolyser": "#3aa9b3",
    "heat": "#c9524f",
    "others": "#8d949c",
    "demand load": "#c5cbd3",
}


def axes(ax: Axes | None, size: tuple[float, float] = (9, 3.8)) -> Axes:
    """The given Axes, or that of a new figure of ``size`` inches."""
    if ax is None:
        return plt.subplots(figsize=size, layout="constrained")[1]
    if not isinstance(ax, Axes):
        raise InputError(f"ax must be one matplotlib Axes, not {type(ax).__name__}")
    return ax


def time_axis(ax: Axes, boundaries: pd.DatetimeIndex) -> NDArray[np.float64]:
    """Make x a time axis that reads in the zone of ``boundaries``, and return their places on it."""
    zone = boundaries.tz or "UTC"  # stamps without a zone are drawn as they are, whatever matplotlib's own zone is
    places = np.asarray(mdates.date2num(boundaries.tz_convert(None) if boundaries.tz else boundaries), dtype=float)
    ax.xaxis_date(zone)
    locator = mdates.AutoDateLocator(tz=zone, minticks=4, maxticks=10)
    ax.xaxis.set_major_locator(locator)
    ax.xaxis.set_major_formatter(mdates.ConciseDateFormatter(locator, tz=zone, **_DATE_FORMATS))
    ax.set_xlim(places[0], places[-1])
    ax.set_xlabel(f"Time ({boundaries.tz})" if boundaries.tz else "", **PLAIN)
    return places


def held(values: Any) -> NDArray[np.float64]:
    """N values as N+1, the last twice, so that ``step="post"`` over the boundaries shows the last step too."""
    steps = np.asarray(values, dtype=float)
    return np.concatenate([steps, steps[-1:]])


def value_axis(ax: Axes, name: str, title: str = "") -> None:
    """Name the y axis and give the plot its light frame."""
    ax.set_ylabel(name, **PLAIN)
    ax.set_title(shorten(title), loc="left", **PLAIN)
    ax.yaxis.set_major_formatter(FuncFormatter(lambda value, _: number(value, max(map(abs, ax.get_ylim())))))
    ax.spines[["top", "right"]].set_visible(False)
    ax.grid(axis="y", color=GREY, alpha=0.4, linewidth=0.6)
    ax.set_axisbelow(True)


def number(value: float, largest: float = 0) -> str:
    """A tick that should be 0 can miss it by the rounding of the ``largest`` beside it."""
    return f"{value if abs(value) > 1e-12 * largest else 0:,.12g}".replace("-", "\N{MINUS SIGN}")


def legend(ax: Axes, entries: Sequence[tuple[Artist, str]], **placing: Any) -> Legend:
    """A legend, by default right of the plot, that shows every label as it is; also ``_x`` and ``$x$``."""
    placing = {"loc": "upper left", "bbox_to_anchor": (1.01, 1), "borderaxespad": 0, "fontsize": 9, **placing}
    placing.setdefault("ncols", math.ceil(len(entries) / _LEGEND_ROWS) or 1)
    made = ax.legend([handle for handle, _ in entries], ["-"] * len(entries), frameon=False, **placing)
    for text, (_, label) in zip(made.get_texts(), entries, strict=True):
        text.set(text=shorten(label), **PLAIN)
    return made


def shorten(label: str) -> str:
    """One line of bounded length. Both ends are kept, since labels often differ only at one."""
    line, half = " ".join(label.splitlines()).replace("\t", " "), LONGEST_LABEL // 2
    return line if len(line) <= LONGEST_LABEL else f"{line[: half - 1]}…{line[-half:]}"


def colours(labels: Iterable[str], wanted: Mapping[str, str | None] | None = None) -> dict[str, str]:
    """A colour for each label: the ``wanted`` one (None for any), or the usual one for wind, solar, coal and so on.

    A colour that is needed again comes in another shade.
    """
    usual = {label: (wanted or {}).get(label, usual_colour(label)) for label in labels}
    spare = itertools.cycle(sorted(PALETTE, key=lambda colour: colour in usual.values()))
    uses: Counter[str] = Counter()
    chosen = {}
    for label, colour in usual.items():
        colour = colour or next(spare)
        chosen[label] = nth_shade(colour, uses[colour])
        uses[colour] += 1
    return chosen


def nth_shade(colour: str, number: int) -> str:
    return shade(colour, (0, 0.4, -0.3, 0.65, -0.5, 0.2, -0.15)[number % 7])


def colour_range(values: NDArray[np.float64]) -> tuple[Normalize, str]:
    """A scale that a few spikes do not use up, and the ends of its bar beyond which there are values."""
    known = values[np.isfinite(values)]
    if not known.size:
        return Normalize(0, 1), "neither"
    low, high = np.percentile(known, [1, 99])
    if known.size < 100 or np.ptp(known) <= 2 * (high - low) or low == high:
        low, high = known.min(), known.max()
    spread = (abs(high) or 1.0) * 0.05 if high - low <= 1e-6 * abs(high) else 0.0  # rounding is not a difference
    beyond = int(known.min() < low) + 2 * int(known.max() > high)
    return Normalize(low - spread, high + spread), ("neither", "min", "max", "both")[beyond]


def shade(colour: str, lighter: float) -> str:
    """The colour moved towards white by a share, or towards black by a negative one."""
    red, green, blue = (part + abs(lighter) * ((lighter > 0) - part) for part in to_rgb(colour))
    return to_hex((red, green, blue))


def usual_colour(label: str) -> str | None:
    words = set(re.findall(r"[^\W\d_]+", label.casefold()))
    return next((colour for names, colour in _USUAL_COLOURS.items() if words.intersection(names.split())), None)
