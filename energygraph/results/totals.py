"""What adds up over some steps of a run, by flow and by node."""

from collections import defaultdict
from functools import cached_property

import numpy as np
import pandas as pd

from energygraph.algebra.linear import Floats
from energygraph.algebra.window import Table
from energygraph.graph.snapshot import Key, owner_of
from energygraph.results.frames import FLOW_LEVELS, labels
from energygraph.results.record import LUMP_COSTS, STEP_COSTS, Record

CONNECTIONS = ("Line", "Interconnector")
#: The fixed costs of existing units count here, as those of additions do.
_INVESTMENT_KINDS = ("investment", "existing")
#: The share of a flow's peak below which it counts as standing still.
_STILL = 1e-7


class Totals:
    """Costs that belong to no step are shared out by time, so that the totals of all months make those of the run."""

    def __init__(self, record: Record, steps: slice = slice(None)) -> None:
        self._record, self._steps, self._flows = record, steps, record.result("_flows")
        self._weights = record.weights[steps]
        self._hours = record.time.hours[steps] * self._weights
        self._power = self._flows.values[:, steps]
        self._is_priced = all(outcome.pricing is not None for outcome in record.outcomes)
        self.hours = float(self._hours.sum())

    @cached_property
    def by_flow(self) -> pd.DataFrame:
        keys, record = self._flows.keys, self._record
        peaks = np.maximum(self._flows.values.max(axis=1), -self._flows.values.min(axis=1))
        running = [
            self._hours[abs(power) > _STILL * peak].sum() for power, peak in zip(self._power, peaks, strict=True)
        ]
        amounts = {
            "curtailment": (self._sums("curtailment", self._hours), np.nan),
            "emissions": (self._sums("_emissions", self._weights), np.nan),
            "starts": (self._sums("_starts", self._weights), np.nan),
            "hours_on": (self._sums("_commitment", self._hours), np.nan),
            "reserve_revenue": (self._reserve_revenue, 0.0),
            **{name: (costs, 0.0) for name, costs in self._costs.items()},
        }
        frame = pd.DataFrame(
            {name: [found.get(key, otherwise) for key in keys] for name, (found, otherwise) in amounts.items()},
            index=labels(keys, FLOW_LEVELS),
        )
        sales, energy = self._worth(end=1), self._power @ self._hours
        return frame.assign(
            curtailment=frame["curtailment"].mask(frame["curtailment"].abs() < 1e-10 * energy, 0.0),  # rounding
            energy=energy,
            rated=[abs(power) @ self._hours for power in self._power],
            is_two_way=self._flows.values.min(axis=1) < -_STILL * peaks,
            capacity=flow_capacities(record),
            sales=sales,
            revenue=sales + frame.pop("reserve_revenue"),
            purchases=self._worth(end=0),
            running_hours=frame.pop("hours_on").fillna(pd.Series(running, frame.index)),
        )

    @cached_property
    def by_node(self) -> pd.DataFrame:
        """``rated`` is the energy by which the capacity is used, and ``traded`` that which is ``worth`` so much."""
        flows, record, buses = self.by_flow, self._record, self._record.buses
        sources, targets = (flows.index.get_level_values(level).to_numpy(object) for level in (0, 1))
        owners = np.array([owner_of(key, buses) for key in self._flows.keys], dtype=object)
        # Reserves and a user's own terms of the objective have costs, but are no nodes.
        paying = [key[0] for key, amount in self._costs["costs"].items() if len(key) == 1 and amount]
        owning = set(owners)
        listed = [label for label in record.kinds if label not in buses or label in owning]
        index = pd.Index(list(dict.fromkeys(listed + paying)), name="node")
        ends = {"output": sources, "input": targets}
        nodes = pd.DataFrame({name: flows["energy"].groupby(end).sum() for name, end in ends.items()})
        nodes = nodes.reindex(index).fillna(0.0)
        money = ["revenue", "purchases", "sales", *self._costs]
        nodes[money] = flows[money].groupby(owners).sum(min_count=1).reindex(index, fill_value=0.0)
        for name, amounts in (("revenue", self._reserve_revenue), *self._costs.items()):
            nodes[name] += [amounts.get((label,), 0.0) for label in index]
        counted = ["curtailment", "emissions", "starts"]
        nodes[counted] = flows[counted].groupby(owners).sum(min_count=1)
        own = {key[0]: energy for key, energy in self._sums("curtailment", self._hours).items() if len(key) == 1}
        nodes["curtailment"] = pd.Series(own, dtype=float).combine_first(nodes["curtailment"])
        main = flows.iloc[list((rows := main_flows(record)).values())].set_axis(list(rows))
        nodes[["capacity", "rated", "running_hours"]] = main[["capacity", "rated", "running_hours"]]
        priced = [key[0] for key in record.result("prices").keys]
        delivers = index.isin(sources)
        sold, bought = (flows["energy"].where(pd.Index(end).isin(priced), 0) for end in (targets, sources))
        sold, bought = (energy.groupby(owners).sum().reindex(index) for energy in (sold, bought))
        nodes["traded"] = sold.where(delivers, bought)
        nodes["worth"] = nodes.pop("sales").where(delivers, nodes["purchases"])
        nodes["supplied"] = nodes["output"].where(delivers)
        # Where energy goes both ways, what is left of it says nothing about a mean price or cost.
        nodes.loc[index.isin(owners[flows["is_two_way"]]), ["traded", "supplied"]] = np.nan
        self._add_connections(nodes)
        self._add_storages(nodes)
        if committed := {owner_of(key, buses) for key in record.result("_commitment").keys}:
            unpaid = nodes["purchases"] + nodes["costs"] - nodes["lump_costs"] - nodes["revenue"]
            nodes["make_whole"] = unpaid.clip(lower=0).where(index.isin(committed)) + 0.0
        return nodes

    def _add_connections(self, nodes: pd.DataFrame) -> None:
        record = self._record
        is_line = np.array([record.kinds.get(label) in CONNECTIONS for label in nodes.index], bool)
        carried = {label: power[self._steps] @ self._hours for label, power in carried_power(record).items()}
        for name, own in (("rated", carried), ("capacity", node_capacities(record))):
            nodes[name] = nodes[name].mask(is_line, pd.Series(own, dtype=float).reindex(nodes.index))
        nodes.loc[is_line, ["traded", "supplied", "running_hours"]] = np.nan
        nodes["connections"] = is_line
        nodes["congestion_rent"] = (nodes["revenue"] - nodes["purchases"]).where(nodes.index.isin(branches(record)))

    def _add_storages(self, nodes: pd.DataFrame) -> None:
        content, initial = map(self._record.result, ("_content", "_initial_content"))
        falls = -np.diff(np.hstack([initial.values[:, :1], content.values]))[:, self._steps]
        storages = [key[0] for key in content.keys]
        limits = pd.Series(self._record.power_limits, dtype=float).reindex(nodes.index)
        nodes["capacity"] = nodes["capacity"].where(np.isfinite(nodes["capacity"]) | limits.isna(), limits)
        nodes["drawn"] = pd.Series(falls.clip(min=0) @ self._weights, storages)
        nodes["storage_capacity"] = pd.Series(node_capacities(self._record), dtype=float).reindex(storages)

    def _sums(self, name: str, weights: Floats) -> dict[Key, float]:
        table = self._record.result(name)
        return dict(zip(table.keys, table.values[:, self._steps] @ weights, strict=True))

    def _duals(self, name: str) -> dict[str, Floats]:
        table = self._record.result(name)
        return {key[0]: values for key, values in zip(table.keys, table.values[:, self._steps], strict=True)}

    def _worth(self, end: int) -> Floats:
        """Each flow's energy at the prices of one of its ends. A node that is no balanced bus trades for nothing."""
        if not self._is_priced:
            return np.full(len(self._power), np.nan)
        prices, pairs = self._duals("prices"), zip(self._flows.keys, self._power, strict=True)
        return np.array([power @ prices[key[end]] if key[end] in prices else 0.0 for key, power in pairs])

    @cached_property
    def _reserve_revenue(self) -> dict[Key, float]:
        prices, bids = self._duals("reserve_prices"), self._record.result("_reserves")
        earned = defaultdict[Key, float](float)
        for key, power in zip(bids.keys, bids.values[:, self._steps], strict=True):
            if key[0] in prices:
                earned[key[1:]] += power @ prices[key[0]]
        return earned

    @cached_property
    def _costs(self) -> dict[str, dict[Key, float]]:
        """All, those of no step, and investments: by flow, and for each node what is booked to none of its flows."""
        record, flows = self._record, set(self._flows.keys)
        share = self.hours / float(record.time.hours @ record.weights) if self._steps != slice(None) else 1.0
        by_step, lump = record.table(STEP_COSTS), record.table(LUMP_COSTS, per_step=False)
        costs = {name: defaultdict[Key, float](float) for name in ("costs", "lump_costs", "investment_costs")}
        for table in (
            Table(by_step.keys, by_step.values[:, self._steps]),
            Table(lump.keys, lump.values * share, False),
        ):
            for key, amount in zip(table.keys, np.nansum(table.values, axis=1), strict=True):
                counts = (True, not table.per_step, key[1] in _INVESTMENT_KINDS)
                for own, applies in zip(costs.values(), counts, strict=True):
                    own[key[2:] if key[2:] in flows else key[:1]] += amount * applies
        return dict(costs)


def flow_capacities(record: Record) -> Floats:
    """NaN where there is none. One of 1 that only scales a series, as that of a demand does, gives way to the peak."""
    flows, given, unused = map(record.result, ("_flows", "_capacity", "curtailment"))
    sizes, curtailed = (
        dict(zip(given.keys, given.values[:, 0], strict=True)),
        dict(zip(unused.keys, unused.values, strict=True)),
    )
    capacities = np.array([sizes.get(key, np.nan) for key in flows.keys])
    for row, key in enumerate(flows.keys):
        if capacities[row] == 1 or record.kinds[key[1]] == "Sink":
            peak = abs(flows.values[row] + curtailed.get(key, 0)).max()
            capacities[row] = peak if peak > capacities[row] * (1 + 1e-6) else capacities[row]
    return capacities


def node_capacities(record: Record) -> dict[str, float]:
    """The energy that storages hold, and the power that lines carry."""
    table = record.result("_capacity")
    return {key[0]: size for key, size in zip(table.keys, table.values[:, 0], strict=True) if len(key) == 1}


def main_flows(record: Record) -> dict[str, int]:
    """For each node the row of the flow that rates it: one with a capacity if there is any, and an output if it can."""
    flows, buses, sized = record.result("_flows"), record.buses, set(record.result("_capacity").keys)
    ranked = sorted(
        enumerate(flows.keys), key=lambda item: (item[1] not in sized, owner_of(item[1], buses) != item[1][0])
    )
    rows: dict[str, int] = {}
    for row, key in ranked:
        rows.setdefault(owner_of(key, buses), row)
    return rows


def branches(record: Record) -> dict[str, tuple[str, str]]:
    """The ends of lines and interconnectors, and of transformers between two buses of one carrier."""
    buses, carriers, ends = record.buses, record.carriers, defaultdict[str, dict[str, None]](dict)
    for edge in record.result("_flows").keys:
        for node, bus in (edge, edge[::-1]):
            if bus in buses and node not in buses:
                ends[node][bus] = None
    return {
        label: (first, others[0])
        for label, (first, *others) in ends.items()
        if record.kinds[label] in CONNECTIONS
        or (record.kinds[label] == "Transformer" and [carriers.get(first, "")] == list(map(carriers.get, others)))
    }


def carried_power(record: Record) -> dict[str, Floats]:
    """By step, what each line and interconnector takes in, whichever way."""
    flows, carried = record.result("_flows"), dict[str, Floats]()
    for (_, target), power in zip(flows.keys, flows.values, strict=True):
        if record.kinds[target] in CONNECTIONS:
            carried[target] = carried.get(target, 0) + abs(power)
    return carried
