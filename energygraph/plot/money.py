"""Revenue by stream and month."""

import math

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes

from energygraph.errors import InputError
from energygraph.graph.summary import readable
from energygraph.markets.valuation import Valuation
from energygraph.plot import style
from energygraph.results.record import LUMP_COSTS
from energygraph.results.results import Results, record_of

_MOST_NAMED_MONTHS = 12
#: A stream keeps its colour from one market's picture to the next.
_COLOURS = {
    "energy": style.PALETTE[0],
    "regulation": style.PALETTE[1],
    "regulation_up": style.PALETTE[1],
    "regulation_down": style.PALETTE[6],
    "deployed_energy": style.PALETTE[2],
    "cap_payout": style.PALETTE[3],
    "throughput": style.PALETTE[9],
}


def revenue(results: Results | Valuation, *, ax: Axes | None = None) -> Axes:
    """Stack each month's streams, gains above zero and losses below, and mark their sum.

    Investments belong to no month, so the title gives them.

    :param results: A :class:`~energygraph.markets.Valuation`, or the results of any solve.
    """
    valuation = results if isinstance(results, Valuation) else Valuation(results)
    table = valuation.revenue_by_month
    if table.empty:
        raise InputError("there is no revenue to draw")
    ax = style.axes(ax)
    x, colours = np.arange(len(table)), style.colours(table.columns, _COLOURS)
    gained, lost = np.zeros((2, len(table)))
    entries: list[tuple[Artist, str]] = []
    for stream in table:
        money = table[stream].to_numpy()
        bars = ax.bar(x, money, 0.7, np.where(money < 0, lost, gained), color=colours[stream], label=stream)
        for bar in bars:
            bar.sticky_edges.y[:] = [0]  # or an empty bar on top of a stack would end the axis there
        gained, lost = gained + money.clip(min=0), lost + money.clip(max=0)
        entries.append((bars[0], stream))
    (net,) = ax.plot(x, gained + lost, "D", color=style.INK, markeredgecolor="white", markersize=7, label="net")
    ax.axhline(0, color=style.INK, linewidth=0.8)
    named = slice(None, None, math.ceil(len(table) / _MOST_NAMED_MONTHS))
    ax.set_xticks(x[named], table.index[named].strftime("%b\n%Y"))
    margin = max(0.6, (4 - len(table)) / 2)  # a single month would fill the picture
    ax.set_xlim(-margin, len(table) - 1 + margin)
    lump = np.nansum(record_of(valuation.results).table(LUMP_COSTS, per_step=False).values)
    style.value_axis(ax, "Revenue", f"Without investments of {readable(lump)}" if lump else "")
    style.legend(ax, [(net, "net"), *entries[::-1]])
    return ax
