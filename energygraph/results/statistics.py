"""Totals and the ratios that follow from them, for the run or for each month."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from energygraph.errors import InputError
from energygraph.results.record import Record
from energygraph.results.totals import Totals, main_flows

_PERIODS = {"month": "M", "year": "Y"}
_MONEY = ["revenue", "purchases", "costs", "margin"]
_RATIOS = ["capacity_factor", "investment_costs", "operating_costs", "market_value"]
_OF_FLOWS = ["energy", "capacity", "full_load_hours", "curtailment", "emissions", *_MONEY, *_RATIOS, "starts"]
_OF_NODES = ["output", "input", "full_load_hours", "curtailment", "emissions", *_MONEY, "make_whole", "capacity"]
_OF_NODES += [*_RATIOS, "levelised_cost", "starts", "running_hours", "storage_capacity", "cycles", "congestion_rent"]


def statistics(record: Record, by: str | Sequence[str], per: str | None) -> pd.DataFrame:
    if by == "flow":
        return _for_each(record, per, lambda steps: _of_flows(Totals(record, steps)))
    levels: list[Any] = list(by) if isinstance(by, list | tuple) else [by]
    if not levels or any(level not in ("node", "carrier", "bus") or levels.count(level) > 1 for level in levels):
        raise InputError(
            f"by must be 'node' or 'flow', 'carrier', 'bus', or a list like ['bus', 'carrier'], not {by!r}"
        )
    groups = {"node": {}, "carrier": record.carriers, "bus": home_buses(record)}
    return _for_each(
        record, per, lambda steps: _of_nodes(Totals(record, steps), {name: groups[name] for name in levels})
    )


def energy_balance(record: Record, by: str, per: str | None) -> pd.DataFrame:
    if by not in ("node", "carrier"):
        raise InputError(f"by must be 'node' or 'carrier', not {by!r}")
    flows, buses, names = record.result("_flows"), record.buses, record.carriers if by == "carrier" else {}
    order = {label: at for at, label in enumerate(record.kinds)}
    ranks = {names.get(label, label): at for label, at in reversed(order.items())}

    def balance(steps: slice) -> pd.DataFrame:
        hours = record.weighted_hours[steps]
        sums = defaultdict[tuple[str, str], Any](lambda: np.zeros(2))
        for (source, target), power in zip(flows.keys, flows.values[:, steps], strict=True):
            there_and_back = np.maximum([power, -power], 0) @ hours
            for bus, other, way in ((target, source, 1), (source, target, -1)):
                if bus in buses:
                    sums[bus, str(names.get(other, other))] += there_and_back[::way]
        keys = sorted(sums, key=lambda key: (order[key[0]], ranks[key[1]]))
        index = pd.MultiIndex.from_tuples(keys, names=["bus", by])
        frame = pd.DataFrame([sums[key] for key in keys], index, ["supply", "use"], float)
        return frame.assign(net=frame["supply"] - frame["use"])

    return _for_each(record, per, balance)


def home_buses(record: Record) -> dict[str, str]:
    """Where each node counts: at the bus of the flow that rates it, or else at any of its buses."""
    keys, buses = record.result("_flows").keys, record.buses
    homes = {label: label for label in buses}
    for key in [*(keys[row] for row in main_flows(record).values()), *keys]:
        for node, bus in (key, key[::-1]):
            if bus in buses:
                homes.setdefault(node, bus)
    return homes


def _for_each(record: Record, per: str | None, table: Callable[[slice], pd.DataFrame]) -> pd.DataFrame:
    if per is None:
        return table(slice(None))
    if not isinstance(per, str) or per not in _PERIODS:
        raise InputError(f"per must be 'month', 'year' or None, not {per!r}")
    periods = record.time.starts.tz_localize(None).to_period(_PERIODS[per])
    firsts = np.flatnonzero(~periods.duplicated()).tolist()
    spans = zip(firsts, [*firsts[1:], len(periods)], strict=True)
    return pd.concat({periods[first]: table(slice(first, stop)) for first, stop in spans}, names=[per])


def _of_flows(totals: Totals) -> pd.DataFrame:
    flows = totals.by_flow
    sums = flows.assign(traded=flows["energy"].mask(flows["is_two_way"]))
    sums["worth"] = flows["sales"].where((flows["sales"] != 0) | (flows["purchases"] == 0), flows["purchases"])
    return _with_ratios(sums, totals.hours)[[*_OF_FLOWS, "running_hours"]]


def _of_nodes(totals: Totals, groups: dict[str, dict[str, str]]) -> pd.DataFrame:
    """A node without a carrier or bus is a group of its own."""
    nodes = totals.by_node
    # A ratio counts only the members that have both of its parts.
    sums = nodes.assign(
        rated=nodes["rated"].where(nodes["capacity"].notna()),
        drawn=nodes["drawn"].where(nodes["storage_capacity"].notna()),
        worth=nodes["worth"].where(nodes["traded"].notna()),
        spent=(nodes["costs"] + nodes["purchases"]).where(nodes["supplied"].notna()),
    )
    if list(groups) != ["node"]:
        keys = [pd.Index([own.get(label, label) for label in sums.index], name=name) for name, own in groups.items()]
        sums = sums.groupby(keys, sort=False).sum(min_count=1)
    frame = _with_ratios(sums, totals.hours).assign(
        levelised_cost=_ratio(sums["spent"], sums["supplied"]), cycles=_ratio(sums["drawn"], sums["storage_capacity"])
    )
    frame["full_load_hours"] = frame["full_load_hours"].mask(sums["connections"] > 0)
    return frame[[name for name in _OF_NODES if name in frame]]


def _with_ratios(sums: pd.DataFrame, hours: float) -> pd.DataFrame:
    full_load_hours = _ratio(sums["rated"], sums["capacity"])
    margin, money = sums["revenue"] - sums["purchases"] - sums["costs"], sums[["revenue", "purchases", "costs"]].abs()
    return sums.assign(
        full_load_hours=full_load_hours,
        capacity_factor=full_load_hours / hours,
        margin=margin.mask(margin.abs() < 1e-12 * money.sum(axis=1), 0.0),  # rounding
        operating_costs=sums["costs"] - sums["investment_costs"],
        market_value=_ratio(sums["worth"], sums["traded"]),
    )


def _ratio(amounts: pd.Series, base: pd.Series) -> pd.Series:
    return amounts / base.where(base > 0)
