"""What the solve of a plan with periods or scenarios gives back."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import cached_property
from os import PathLike
from typing import TYPE_CHECKING, Any, NamedTuple

import pandas as pd

from energygraph.errors import EnergyGraphError, UnknownLabelError
from energygraph.graph.summary import as_html, readable
from energygraph.planning.outline import Outline, RunName
from energygraph.results import frames
from energygraph.results.record import DUAL
from energygraph.results.results import Results, record_of


class RunCosts(NamedTuple):
    capacity: float
    operation: float


class PlanResults:
    """``results[period, scenario]`` are ordinary :class:`Results`, in the money of their own year and scenario.

    Leave out what the plan does not have: ``results[2040]`` or ``results["dry"]``. The tables here have the period
    and the scenario as the first levels of their index. Results come from ``solve`` and :func:`load_results`.
    """

    def __init__(
        self,
        outline: Outline,
        runs: dict[RunName, Results],
        costs: dict[RunName, RunCosts],
        own_names: list[str],
        custom_costs: float,
    ) -> None:
        self._outline, self._runs, self._costs = outline, runs, costs
        #: What the user added through Pyomo belongs to no run. Its tables are kept with the first.
        self._own_names, self._custom_costs = own_names, custom_costs
        self._first = next(iter(runs.values()))

    def __repr__(self) -> str:
        levels = " and ".join(self._outline.levels)
        return f"<PlanResults: objective {self.objective:,.2f}, {len(self._runs)} runs by {levels}>"

    def _repr_html_(self) -> str:
        facts = {"Discounted and expected cost": readable(self.objective), "Runs": f"{len(self._runs):,}"}
        return as_html("Results of a plan", facts, self.summary, self.warnings)

    def __getitem__(self, key: Any) -> Results:
        return self._runs[self._outline.run(key)]

    def __iter__(self) -> Iterator[Any]:
        """The keys of its runs."""
        return (run.key for run in self._runs)

    if not TYPE_CHECKING:  # a type checker would take any name for an attribute

        def __getattr__(self, name: str) -> Any:
            if name.startswith("_") or not hasattr(Results, name) or hasattr(PlanResults, name):
                return object.__getattribute__(self, name)
            first = ", ".join(map(repr, next(iter(self._runs)).labels))
            raise AttributeError(
                f"the results of a plan have {name} for each run; take it from "
                f"results[{', '.join(self._outline.levels)}], as in results[{first}].{name}"
            )

    @cached_property
    def objective(self) -> float:
        """The discounted and expected cost of all years, with any CVaR."""
        capacity, operation = ({run: costs[at] for run, costs in self._costs.items()} for at in range(2))
        return self._outline.objective(capacity, operation) + self._custom_costs

    @property
    def custom_costs(self) -> float:
        """What your own terms add to the objective. They belong to no run, so the costs of the runs lack them."""
        return self._custom_costs

    @property
    def gap(self) -> float:
        """The share by which the objective may lie above the best possible; if myopic, the most of any period."""
        return self._first.gap

    @cached_property
    def warnings(self) -> list[str]:
        """What to know before you use the plan. One that holds for some runs only names the first of them."""
        runs = defaultdict(list)
        for run, results in self._runs.items():
            for text in results.warnings:
                runs[text].append(run)
        return [
            text if len(own) == len(self._runs) else f"{own[0].where().strip()}: {text}" for text, own in runs.items()
        ]

    @cached_property
    def investments(self) -> Any:
        """Capacity added: a DataFrame with a row for each period, or without periods a Series as in ``Results``."""
        return self._by_period("investments")

    @cached_property
    def capacities(self) -> Any:
        """Like ``investments``, all that stands of these capacities: what exists, and additions within their life."""
        return self._by_period("_capacity")

    @cached_property
    def summary(self) -> pd.DataFrame:
        """For each run, what it counts for and what it costs: these and ``custom_costs`` make the objective."""
        outline = self._outline
        rows = [
            (*outline.period(run.period)[1:], outline.probabilities[run.scenario], *costs)
            for run, costs in self._costs.items()
        ]
        columns = ["period_weight", "years", "probability", "investment_costs", "operating_costs"]
        return pd.DataFrame(rows, index=outline.index(self._costs), columns=columns)

    @cached_property
    def costs(self) -> pd.DataFrame:
        """The money of one run by node and kind, not discounted. It holds the costs of all vintages that stand."""
        return self._joined(lambda results: results.costs).fillna(0.0)

    @cached_property
    def flows(self) -> pd.DataFrame:
        """Power by step, with the columns ``(source, target)``."""
        return self._joined(lambda results: results.flows)

    @cached_property
    def storage_content(self) -> pd.DataFrame:
        """Energy by storage at the boundaries of the steps."""
        return self._joined(lambda results: results.storage_content)

    @cached_property
    def prices(self) -> pd.DataFrame:
        """By step and bus. With ``risk_aversion=1``, a scenario outside the tail has none."""
        return self._joined(lambda results: results.prices, EnergyGraphError)

    @cached_property
    def shadow_prices(self) -> pd.DataFrame:
        """By run and limit. That of a budget, such as ``"carbon budget"``, is in the money of the first year."""
        return self._joined(lambda results: results.shadow_prices.to_frame().T, EnergyGraphError).droplevel(-1)

    def statistics(self, **options: Any) -> pd.DataFrame:
        """The :meth:`Results.statistics` of all runs."""
        return self._joined(lambda results: results.statistics(**options))

    def energy_balance(self, **options: Any) -> pd.DataFrame:
        """The :meth:`Results.energy_balance` of all runs."""
        return self._joined(lambda results: results.energy_balance(**options))

    def report(self, path: str | PathLike[str], *, title: str | None = None) -> None:
        """Like :meth:`Results.report`, with an overview and a page for each run."""
        from energygraph.report.document import write_report

        write_report(self, path, title)

    def values(self, name: Any) -> Any:
        """The :meth:`Results.values` of all runs, or those of a Pyomo variable of your own."""
        if getattr(name, "name", name) in self._own_names:
            return self._first.values(name)
        return self._joined(lambda results: results.values(name), UnknownLabelError)

    def dual(self, name: Any) -> Any:
        """The :meth:`Results.dual` of all runs, or that of a Pyomo constraint of your own in the objective's money."""
        if DUAL + getattr(name, "name", name) in self._own_names:
            return frames.as_pandas(record := record_of(self._first), record.tables[DUAL + getattr(name, "name", name)])
        return self._joined(lambda results: results.dual(name), EnergyGraphError)

    def save(self, path: str | PathLike[str]) -> None:
        """Write the tables of all runs, as :meth:`Results.save` does for one."""
        from energygraph.io.solutions.files import save_plan_results

        save_plan_results(self, path)

    def _by_period(self, name: str) -> Any:
        records = {run.period: record_of(results) for run, results in self._runs.items()}
        keys = list(dict.fromkeys(key for record in records.values() for key in record.result("investments").keys))
        tables = (record.result(name) for record in records.values())
        sizes = [dict(zip(table.keys, table.values[:, 0], strict=True)) for table in tables]
        rows = [[own.get(key, 0.0) for key in keys] for own in sizes]
        frame = pd.DataFrame(rows, pd.Index(list(records), name="period"), frames.labels(keys), float)
        return frame if self._outline.has_periods else frame.iloc[0].rename(None)

    def _joined(self, read: Callable[[Results], Any], *absent: type[Exception]) -> Any:
        """A run for which reading raises one of these errors is left out, unless all are."""
        found, errors = {}, []
        for run, results in self._runs.items():
            try:
                found[run.key] = read(results)
            except absent as error:
                errors.append(error)
        if not found:
            raise errors[0]
        return pd.concat(found, names=self._outline.levels)


def runs_of(results: Any) -> dict[RunName, Results]:
    """The runs of any results. Those of a system are one."""
    if isinstance(results, PlanResults):
        return results._runs
    record_of(results)  # refuses anything else
    return {RunName(None, None): results}
