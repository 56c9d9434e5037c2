"""What the commands print."""

from collections.abc import Sequence

import pandas as pd

from energygraph.graph.system import EnergySystem
from energygraph.io.tables.text import for_csv
from energygraph.results.results import Results

_MOST_ROWS = 12


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def size(system: EnergySystem) -> str:
    graph = system.graph
    steps = counted(len(system.timeindex), "step")
    return f"{counted(len(graph), 'node')}, {counted(len(graph.edges), 'flow')} and {steps}"


def plain_csv(series: pd.Series) -> str:
    return str(series.rename(for_csv(str(series.name))).to_csv(index_label="time", lineterminator="\n"))


def summary(results: Results, buses: Sequence[str] | None = None) -> str:
    """Prices, the largest costs and the objective."""
    parts = [_prices(results, buses), _costs(results), f"Objective: {results.objective:,.2f}"]
    if results.gap:
        parts[-1] += f" (gap {100 * results.gap:.3g} %)"
    return "\n\n".join(filter(None, parts))


def _prices(results: Results, buses: Sequence[str] | None) -> str:
    if results.pricing is None:
        return ""
    prices = results.prices if buses is None else results.prices[list(buses)]
    mean = results.hours @ prices / results.hours.sum()
    table = pd.DataFrame({"mean": mean, "lowest": prices.min(), "highest": prices.max()})
    more = f"\n... and {len(table) - _MOST_ROWS:,} more" if len(table) > _MOST_ROWS else ""
    return _table("Prices" if results.pricing == "lp" else f"Prices (integers {results.pricing})", table) + more


def _costs(results: Results) -> str:
    costs = results.costs.sum(axis=1)
    costs = costs[costs.abs() >= 0.005].sort_values(key=abs, ascending=False)
    if len(costs) > _MOST_ROWS:
        rest = costs.iloc[_MOST_ROWS - 1 :]
        costs = pd.concat([costs.iloc[: _MOST_ROWS - 1], pd.Series({f"{len(rest):,} others": rest.sum()})])
    return _table("Costs", costs.to_frame("total"))


def _table(title: str, table: pd.DataFrame) -> str:
    if table.empty:
        return ""
    shown = (table.head(_MOST_ROWS).round(2) + 0.0).rename_axis(index=None, columns=title)
    return str(shown.to_string(float_format="{:,.2f}".format, col_space=9))
