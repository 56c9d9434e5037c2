"""The page of one run."""

import base64
import io
import math
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from energygraph.graph.summary import key_text, readable
from energygraph.plot import style
from energygraph.plot.bands import bands_of
from energygraph.plot.colours import colours_of
from energygraph.plot.energy_streams import energy_streams
from energygraph.plot.grid_state import grid_state
from energygraph.plot.network import draw_graph, graph_of
from energygraph.report import charts
from energygraph.report.content import Exhibit, Page, spelt_out, table
from energygraph.report.groups import MOST_BARS, NodeGroups
from energygraph.results.headline import headline, mean_and_range
from energygraph.results.results import Results, record_of
from energygraph.results.timeline import Timeline
from energygraph.results.totals import CONNECTIONS, branches

_MOST_BANDS, _MOST_LINES, _MOST_VIEWS, _MOST_DRAWN_NODES = 14, 8, 30, 40
_PRICING = {
    "lp": "the duals of the linear problem",
    "fixed": "duals with the integers fixed",
    "relaxed": "duals with the integers relaxed",
    None: "none",
}
#: The lengths to which steps are joined where a report would grow too large, in hours.
_BINS = (1, 2, 3, 6, 12, 24, 168)
#: About as many series as the charts of one bus, the prices and the storages have together.
_LEAST_SERIES = 45
#: How many values in charts a page gets for each row of a table.
_VALUES_PER_ROW = 1200


class RunPage:
    """Its charts over time hold about ``most_values`` numbers at most."""

    def __init__(self, results: Results, most_values: int) -> None:
        self._results, self._record, self._most_values = results, record_of(results), most_values
        self._nodes, self._colours = results.statistics(), colours_of(self._record)
        self._balance, self._groups = results.energy_balance(by="node"), NodeGroups(self._record)
        supply = self._balance["supply"].groupby("bus", sort=False).sum()
        self._buses = supply.sort_values(ascending=False, kind="stable").index.tolist()
        time, bins = self._record.time, most_values / _LEAST_SERIES
        least = time.hours.sum() / bins
        hours = next((count for count in _BINS if count >= least), math.ceil(least))
        self._timeline = Timeline(time, resample=None if len(time) <= bins else f"{hours}h")
        self._means = "" if len(time) <= bins else f", as means over {hours} h"

    def page(self, name: str, *, with_topology: bool = True) -> Page:
        sections = {
            "Topology": [*([topology(self._results)] if with_topology else []), *self._map()],
            "Capacities": list(self._capacities()),
            "Costs": list(self._costs()),
            "Energy balances": list(self._balances()),
            "Dispatch": list(self._dispatch()),
            "Prices": list(self._prices()) if self._results.pricing else [],
            "Storage": list(self._storage()),
            "Statistics": list(self._statistics()),
        }
        figures = headline(self._record, self._results.objective, self._nodes)
        filled = {title: exhibits for title, exhibits in sections.items() if exhibits}
        return Page(name, figures, checks(self._results), self._results.warnings, filled)

    def _table(self, caption: str, frame: pd.DataFrame, *, is_folded: bool = False) -> Exhibit:
        most_rows = max(self._most_values // _VALUES_PER_ROW, 2 * MOST_BARS)
        return table(caption, frame, is_folded=is_folded or len(frame) > 2 * MOST_BARS, most_rows=most_rows)

    def _map(self) -> Iterator[Exhibit]:
        record = self._record
        has_grid = record.positions or len(branches(record)) > 1
        if has_grid and self._results.pricing and (state := grid_state(record, None, record.positions)).branches:
            yield Exhibit("Mean price and mean loading", {"": charts.price_map(state)})

    def _capacities(self) -> Iterator[Exhibit]:
        plants = capacities(self._results, self._nodes)
        for column, caption in (("capacity", "Power"), ("storage_capacity", "Energy of storages")):
            if len(sizes := self._groups.summed(plants[[column]].set_axis(["capacity"], axis=1))):
                paints = {"capacity": list(self._groups.colours(sizes.index).values())}
                yield Exhibit(caption, {"": charts.bars(sizes, paints, "Capacity", legend=False)})
        built = self._results.investments
        if len(built := built[built > 1e-9 * built.max()]):
            yield self._table("Capacity that was added", _column(built, "added"))

    def _costs(self) -> Iterator[Exhibit]:
        if len(costs := self._groups.summed(self._results.costs)):
            costs = costs.loc[:, costs.any()]
            paints = style.colours(costs.columns, dict.fromkeys(costs.columns))
            yield Exhibit("By carrier and kind", {"": charts.bars(costs, paints, "Cost; revenue is negative")})

    def _balances(self) -> Iterator[Exhibit]:
        if (streams := energy_streams(self._record, Timeline(self._record.time))).edges:
            yield Exhibit("Where the energy came from and where it went", {"": charts.sankey(streams)})
        if largest := self._buses[:MOST_BARS]:
            by_node = self._balance["net"].loc[largest].unstack("bus", fill_value=0.0)[largest]
            if (net := self._groups.summed(by_node).T).size:
                caption = "By bus" if largest == self._buses else f"The {len(largest)} buses with the most energy"
                quantity = "Net energy: use (\N{MINUS SIGN}) and supply (+)"
                yield Exhibit(caption, {"": charts.bars(net, self._groups.colours(net), quantity)})
            yield self._table("Energy balance of each bus", self._results.energy_balance(), is_folded=True)

    def _dispatch(self) -> Iterator[Exhibit]:
        views, room = {}, self._most_values - 2 * _MOST_LINES * len(self._timeline.hours)
        for name, buses in list(self._regions().items())[:_MOST_VIEWS]:
            by = "carrier" if len(buses) > 1 else "node"
            if room > 0 and (bands := bands_of(self._record, buses, self._timeline, by, _MOST_BANDS)):
                views[name] = charts.dispatch(bands, self._timeline.boundaries)
                room -= (len(views[name]["data"]) + 2) * (len(self._timeline.hours) + 50)
        if views:
            some = "" if set(self._buses) <= set(views) else " The buses with the most energy are listed."
            yield Exhibit(f"Supply and use{self._means}. Drag to zoom, and double-click to go back.{some}", views)

    def _regions(self) -> dict[str, set[str]]:
        """All buses of one carrier, or that have lines, and then each bus."""
        kinds, carriers, groups = self._record.kinds, self._record.carriers, defaultdict(set)
        joined = {bus for bus, node in self._balance.index if kinds[node] in CONNECTIONS}
        for bus in self._buses:
            if bus in carriers or bus in joined:
                groups[f"All buses of {carriers[bus]}" if bus in carriers else "All buses with lines"].add(bus)
        # A bus that only hands out a fuel is the least telling.
        feeds = self._balance["supply"].gt(0).groupby("bus").sum()
        singles = {bus: {bus} for bus in sorted(self._buses, key=lambda bus: feeds[bus] < 2)}
        return {name: buses for name, buses in groups.items() if len(buses) > 1} | singles

    def _curves(self, frame: pd.DataFrame, labels: list[str], read: Any) -> list[charts.Curve]:
        return [(label, self._colours.of_node(label), read(frame[label].to_numpy())) for label in labels[:_MOST_LINES]]

    def _prices(self) -> Iterator[Exhibit]:
        prices, hours = self._results.prices, self._record.weighted_hours
        is_steady = prices.max() - prices.min() <= 1e-9 * prices.abs().max()  # as that of a fuel often is
        if buses := sorted((bus for bus in self._buses if bus in prices), key=is_steady.get):
            some = "" if len(buses) <= _MOST_LINES else f" of {_MOST_LINES} of the buses with the most energy"
            means, whole = (self._curves(prices, buses, read) for read in (self._timeline.mean, np.asarray))
            yield Exhibit(f"Prices{some}{self._means}", {"": charts.steps(means, self._timeline.boundaries, "Price")})
            yield Exhibit("Duration curves", {"": charts.durations(whole, hours, "Price")})
            yield self._table("By bus", mean_and_range(prices, hours).rename_axis("bus"))
        limits = self._results.shadow_prices
        limits = limits.mean() if self._record.is_rolling else limits
        if len(limits := limits[limits.fillna(0) != 0]):
            caption = "Limits that bind" + ", as means over the windows" * self._record.is_rolling
            yield self._table(caption, _column(limits, "shadow price"))

    def _storage(self) -> Iterator[Exhibit]:
        content = self._results.storage_content
        if storages := content.max().sort_values(ascending=False, kind="stable").index.tolist():
            some = "" if len(storages) <= _MOST_LINES else f" of the {_MOST_LINES} fullest storages"
            curves = self._curves(content, storages, self._timeline.at_boundaries)
            yield Exhibit(f"Content{some}", {"": charts.levels(curves, self._timeline.boundaries, "Stored energy")})
            columns = ["storage_capacity", "capacity", "input", "output", "cycles", "margin"]
            yield self._table("By storage", spelt_out(self._nodes.loc[storages, columns]))

    def _statistics(self) -> Iterator[Exhibit]:
        if has_carriers := not self._record.carriers.keys() <= self._record.buses:
            yield self._table("By carrier", spelt_out(self._results.statistics(by="carrier")))
        yield self._table("By node", spelt_out(self._nodes), is_folded=has_carriers)


def checks(results: Results) -> dict[str, str]:
    record = record_of(results)
    shares = {
        "Largest miss of a constraint, as a share of its terms": results.violation,
        "Duality gap": results.duality_gap,
        "Gap to the best possible plan": results.gap,
    }
    found = {name: f"{share:.2g}" for name, share in shares.items() if share is not None}
    if results.approximation_error:
        found["Most by which the cost may be off through approximation"] = readable(results.approximation_error)
    solved = (
        f"in {len(record.outcomes):,} windows, of which the worst counts here" if record.is_rolling else "as a whole"
    )
    return found | {"Prices": _PRICING[results.pricing], "Solved": solved}


def capacities(results: Results, nodes: pd.DataFrame) -> pd.DataFrame:
    """Those in the statistics of plants and storages."""
    record = record_of(results)
    uses = [label for label, kind in record.kinds.items() if kind in ("Sink", "DemandResponse")]
    plants = nodes[~nodes.index.isin([*uses, *branches(record)])]
    return plants[["capacity", "storage_capacity"]].replace(np.inf, np.nan)


def topology(results: Results) -> Exhibit:
    with plt.ioff():
        figure = draw_graph(graph_of(record_of(results)), results, {}, _MOST_DRAWN_NODES, None).figure
    assert isinstance(figure, Figure)
    with plt.rc_context({"svg.hashsalt": "energygraph"}):  # so that the same results give the same file
        figure.savefig(picture := io.BytesIO(), format="svg", metadata={"Date": None})
    plt.close(figure)
    caption = "Nodes and flows. An edge is as wide as the energy that it carried."
    return Exhibit(caption, picture=base64.b64encode(picture.getvalue()).decode())


def _column(values: pd.Series, name: str) -> pd.DataFrame:
    return pd.DataFrame({name: values.to_numpy()}, list(map(key_text, values.index)))
