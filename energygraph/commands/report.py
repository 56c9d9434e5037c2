"""What the commands print."""

from collections.abc import Sequence

import pandas as pd

from energygraph.graph.system import EnergySystem
from energygraph.io.tables.text import for_csv
from energygraph.planning.plan import Plan
from energygraph.planning.results import PlanResults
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
    """Prices and the largest costs, or of a plan its additions and the costs of its runs; and the objective."""
    if isinstance(results, PlanResults):
        parts = [_additions(results), _runs(results)]
    else:
        parts = [_prices(results, buses), _costs(results)]
    parts.append(f"Objective: {results.objective:,.2f}")
    if results.gap:
        parts[-1] += f" (gap {100 * results.gap:.3g} %)"
    return "\n\n".join(filter(None, parts))


def _prices(results: Results, buses: Sequence[str] | None) -> str:
    if results.pricing is None:
        return ""
    prices = results.prices if buses is None else results.prices[list(buses)]
    hours = record_of(results).weighted_hours
    mean = hours @ prices / hours.sum()
    table = pd.DataFrame({"mean": mean, "lowest": prices.min(), "highest": prices.max()})
    return _table("Prices" if results.pricing == "lp" else f"Prices (integers {results.pricing})", table)


def _costs(results: Results) -> str:
    costs = results.costs.sum(axis=1)
    costs = costs[costs.abs() >= 0.005].sort_values(key=abs, ascending=False)
    if len(costs) > _MOST_ROWS:
        rest = costs.iloc[_MOST_ROWS - 1 :]
        costs = pd.concat([costs.iloc[: _MOST_ROWS - 1], pd.Series({f"{len(rest):,} others": rest.sum()})])
    return _table("Costs", costs.to_frame("total"))


def _additions(results: PlanResults) -> str:
    added = results.investments
    table = added.T if isinstance(added, pd.DataFrame) else added.to_frame("total")
    table = pd.DataFrame(table.to_numpy(), [_joined(key, " -> ") for key in table.index], table.columns)
    return _table("Added", table[(table.abs() >= 0.005).any(axis=1)])


def _runs(results: PlanResults) -> str:
    table = results.summary[["capacity_costs", "operating_costs"]].set_axis(["capacity", "operation"], axis=1)
    return _table("Costs of a run", table.set_axis([_joined(key, ", ") for key in table.index]))


def _joined(key: object, separator: str) -> str:
    return separator.join(map(str, key)) if isinstance(key, tuple) else str(key)


def _table(title: str, table: pd.DataFrame) -> str:
    if table.empty:
        return ""
    shown = (table.head(_MOST_ROWS).round(2) + 0.0).rename_axis(index=None, columns=title)
    more = f"\n... and {len(table) - _MOST_ROWS:,} more" if len(table) > _MOST_ROWS else ""
    return str(shown.to_string(float_format="{:,.2f}".format, col_space=9)) + more
