"""Results in the terms of a storage's owner."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from energygraph.results.results import Results, record_of

_STREAMS = {"purchases": "energy", "sales": "energy"}


class Valuation:
    """What the plan in ``results`` earns. Money earned is positive and money spent negative.

    A *stream* is a kind of ``Results.costs``, with purchases and sales joined as ``"energy"``. Energies and powers are
    summed over all storages.
    """

    def __init__(self, results: Results) -> None:
        record_of(results)  # refuses anything else
        self._results = results

    def __repr__(self) -> str:
        return f"<Valuation: net revenue {self.net_revenue:,.2f} in {self.results.hours.sum():,g} h>"

    @property
    def results(self) -> Results:
        """The plan with all its tables."""
        return self._results

    @cached_property
    def revenue(self) -> pd.Series:
        """Money by stream, at actual prices and not discounted."""
        return _by_stream(self.results.settled_costs).sum()

    @property
    def net_revenue(self) -> float:
        """The sum of ``revenue``."""
        return float(self.revenue.sum())

    @cached_property
    def planned_revenue(self) -> pd.Series:
        """Money by stream at the prices on which it was decided: discounted, or forecast. Its sum was maximised."""
        return _by_stream(self.results.costs).sum()

    @cached_property
    def revenue_by_month(self) -> pd.DataFrame:
        """``revenue`` by the month in which a step starts. Investments belong to no month and are left out."""
        months = self.results.timeindex.tz_localize(None).to_period("M").rename("month")
        return _by_stream(self.results.costs_by_step(settled=True).droplevel("node", axis=1)).groupby(months).sum()

    @cached_property
    def bids(self) -> pd.DataFrame:
        """Power offered, by step and product."""
        return self.results.reserves.T.groupby(level="reserve", sort=False).sum().T

    @cached_property
    def schedule(self) -> pd.DataFrame:
        """By step, the power of ``charge`` and ``discharge``, and the ``content`` at its end."""
        flows, content = self.results.flows, self.results.storage_content
        sides = {"charge": "target", "discharge": "source"}
        power = {
            name: flows.loc[:, flows.columns.isin(content.columns, end)].sum(axis=1) for name, end in sides.items()
        }
        return pd.DataFrame(power).assign(content=content.sum(axis=1).to_numpy()[1:])

    @cached_property
    def throughput(self) -> float:
        """The energy delivered, with regulation that is called."""
        called = sum(self.results.details(label).get("called_up", 0) for label in self.results.storage_content)
        return float((self.schedule["discharge"] + called) @ self.results.hours)

    @property
    def cycles(self) -> float:
        """Full cycles: ``throughput`` over the capacity."""
        sizes, storages = map(record_of(self.results).result, ("_capacity", "_content"))
        by_window = sizes.values[[sizes.keys.index(key) for key in storages.keys]].T
        return self.throughput / capacity if (capacity := float(by_window[0].sum())) else np.nan


@dataclass(frozen=True, kw_only=True)
class Foresight:
    """One storage over one period, with ever better knowledge of prices."""

    #: Window by window on the forecasts.
    forecast_run: Valuation
    #: The same windows on actual prices.
    actual_run: Valuation
    #: The whole period at once on actual prices, without discounting.
    perfect_foresight: Valuation

    @property
    def value_of_perfect_lookahead(self) -> float:
        """The revenue of ``actual_run`` less that of ``forecast_run``, before throughput costs."""
        return _before_wear(self.actual_run) - _before_wear(self.forecast_run)

    @property
    def value_of_perfect_information(self) -> float:
        """The revenue of ``perfect_foresight`` less that of ``forecast_run``, before throughput costs."""
        return _before_wear(self.perfect_foresight) - _before_wear(self.forecast_run)

    @property
    def summary(self) -> pd.DataFrame:
        """By run: the revenue by stream, ``net_revenue`` and ``cycles``."""
        rows = {
            name: {**run.revenue, "net_revenue": run.net_revenue, "cycles": run.cycles}
            for name, run in vars(self).items()
        }
        return pd.DataFrame.from_dict(rows, orient="index")


def _by_stream(costs: pd.DataFrame) -> pd.DataFrame:
    streams = costs.rename(columns=_STREAMS).T.groupby(level=0, sort=False).sum().T
    return 0.0 - streams[sorted(streams, key=lambda name: name != "energy")].rename_axis(columns="stream")


def _before_wear(run: Valuation) -> float:
    return run.net_revenue - float(run.revenue.get("throughput", 0))
