"""What the commands print."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from energygraph.graph.summary import key_text
from energygraph.graph.system import EnergySystem
from energygraph.io.tables.text import for_csv
from energygraph.planning.plan import Plan
from energygraph.planning.results import PlanResults, runs_of
from energygraph.results.headline import mean_and_range
from energygraph.results.results import Results, record_of

_MOST_ROWS = 12


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def size(system: EnergySystem | Plan) -> str:
    if isinstance(system, Plan):
        return f"a plan of {counted(len(list(system)), 'system')}, the first with {size(system[next(iter(system))])}"
    graph = system.graph
    steps = counted(len(system.timeindex), "step")
    return f"{counted(len(graph), 'node')}, {counted(len(graph.edges), 'flow')} and {steps}"


def plain_csv(series: pd.Series) -> str:
    return str(series.rename(for_csv(str(series.name))).to_csv(index_label="time", lineterminator="\n"))


def summary(results: Results | PlanResults, buses: Sequence[str] | None = None) -> str:
    """What was built, the prices of buses and limits, the largest costs or those of a plan's runs, the objective."""
    if isinstance(results, PlanResults):
        parts = [_additions(results), _limits(results), _runs(results)]
    else:
        parts = [_additions(results), _prices(results, buses), _limits(results), _costs(results)]
    parts.append(f"Objective: {results.objective:,.2f}")
    if results.gap:
        parts[-1] += f" (gap {100 * results.gap:.3g} %)"
    return "\n\n".join(filter(None, parts))


def _prices(results: Results, buses: Sequence[str] | None) -> str:
    if results.pricing is None:
        return ""
    prices = results.prices if buses is None else results.prices[list(buses)]
    table = mean_and_range(prices, record_of(results).weighted_hours)
    return _table("Prices" if results.pricing == "lp" else f"Prices (integers {results.pricing})", table)


def _costs(results: Results) -> str:
    costs = results.costs.sum(axis=1)
    costs = costs[costs.abs() >= 0.005].sort_values(key=abs, ascending=False)
    if len(costs) > _MOST_ROWS:
        rest = costs.iloc[_MOST_ROWS - 1 :]
        costs = pd.concat([costs.iloc[: _MOST_ROWS - 1], pd.Series({f"{len(rest):,} others": rest.sum()})])
    return _table("Costs", costs.to_frame("total"))


def _additions(results: Results | PlanResults) -> str:
    added = results.investments
    table = added.T if isinstance(added, pd.DataFrame) else added.to_frame("total")
    return _table("Added", _largest(table))


def _limits(results: Results | PlanResults) -> str:
    runs = {key_text(run.key, ", "): own for run, own in runs_of(results).items() if own.pricing is not None}
    if not runs:
        return ""
    if isinstance(results, PlanResults):
        table = pd.DataFrame({name: own.shadow_prices for name, own in runs.items()}).fillna(0.0)
    elif record_of(results).is_rolling:
        table = mean_and_range(results.shadow_prices)
    else:
        table = results.shadow_prices.to_frame("per unit")
    return _table("Shadow prices", _largest(table))


def _largest(table: pd.DataFrame) -> pd.DataFrame:
    """The rows that are not 0, by size, with their keys as text."""
    sizes = table.abs().max(axis=1).to_numpy(float)
    rows = [row for row in np.argsort(-sizes, kind="stable") if sizes[row] > 1e-9 * np.nanmax(sizes)]
    return pd.DataFrame(table.to_numpy()[rows], [key_text(table.index[row], " -> ") for row in rows], table.columns)


def _runs(results: PlanResults) -> str:
    table = results.summary[["investment_costs", "operating_costs"]].set_axis(["investment", "operation"], axis=1)
    return _table("Costs of a run", table.set_axis([key_text(key, ", ") for key in table.index]))


def _table(title: str, table: pd.DataFrame) -> str:
    if table.empty:
        return ""
    # Two decimals, or three digits of the largest where the units make all of them small.
    largest = table.abs().max(axis=None)
    decimals = min(2 - int(np.floor(np.log10(largest))), 9) if 1e-9 < largest < 1 else 2
    shown = (table.head(_MOST_ROWS).round(decimals) + 0.0).rename_axis(index=None, columns=title)
    more = f"\n... and {len(table) - _MOST_ROWS:,} more" if len(table) > _MOST_ROWS else ""
    return str(shown.to_string(float_format=f"{{:,.{decimals}f}}".format, col_space=9)) + more
