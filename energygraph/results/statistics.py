"""Totals over the run, by flow and by node."""

from collections import defaultdict

import numpy as np
import pandas as pd

from energygraph.algebra.linear import Floats
from energygraph.graph.snapshot import Key, owner_of
from energygraph.results.frames import FLOW_LEVELS, costs_by_node_and_kind, labels
from energygraph.results.record import LUMP_COSTS, STEP_COSTS, Record

_MONEY = ["revenue", "purchases", "costs"]


def by_flow(record: Record) -> pd.DataFrame:
    flows, hours = record.result("_flows"), record.time.hours

    def column(amounts: dict[Key, float], otherwise: float = np.nan) -> Floats:
        return np.array([amounts.get(key, otherwise) for key in flows.keys])

    capacities = record.result("_capacity")
    capacity = column(dict(zip(capacities.keys, capacities.values[:, 0], strict=True)))
    energy = flows.values @ hours
    columns = {
        "energy": energy,
        "capacity": capacity,
        "full_load_hours": energy / np.where(capacity > 0, capacity, np.nan),
        "curtailment": column(_totals(record, "curtailment", hours)),
        "emissions": column(_totals(record, "_emissions", np.ones(len(hours)))),
        "revenue": _worth(record, end=1) + column(_reserve_revenue(record), 0),
        "purchases": _worth(record, end=0),
        "costs": column(_costs(record), 0),
    }
    return _with_margin(pd.DataFrame(columns, index=labels(flows.keys, FLOW_LEVELS)))


def by_node(record: Record) -> pd.DataFrame:
    flows, buses = by_flow(record), record.buses
    owners = np.array([owner_of(key, buses) for key in flows.index], dtype=object)
    owning = set(owners)
    # Reserves and a user's own terms of the objective have costs, but are no nodes.
    paying = [key[0] for key, amount in _costs(record).items() if len(key) == 1 and amount]
    listed = [label for label in record.kinds if label not in buses or label in owning]
    index = pd.Index(list(dict.fromkeys(listed + paying)), name="node")
    energies = {name: flows["energy"].groupby(level=level).sum() for name, level in (("output", 0), ("input", 1))}
    nodes = pd.DataFrame(energies).reindex(index).fillna(0.0)
    outputs_first = np.argsort(owners != flows.index.get_level_values(0), kind="stable")
    nodes["full_load_hours"] = flows["full_load_hours"].iloc[outputs_first].groupby(owners[outputs_first]).first()
    for name in ("curtailment", "emissions"):
        nodes[name] = flows[name].groupby(owners).sum(min_count=1)
    for key, energy in _totals(record, "curtailment", record.time.hours).items():
        if len(key) == 1:
            nodes.loc[key[0], "curtailment"] = energy
    nodes[_MONEY] = flows[_MONEY].groupby(owners).sum(min_count=1).reindex(index, fill_value=0.0)
    for name, amounts in (("revenue", _reserve_revenue(record)), ("costs", _costs(record))):
        nodes[name] += [amounts.get((label,), 0.0) for label in index]
    nodes = _with_margin(nodes)
    if committed := {owner_of(key, buses) for key in record.result("_commitment").keys}:
        invested = costs_by_node_and_kind([record.table(LUMP_COSTS, per_step=False)]).sum(axis=1)
        unpaid = -nodes["margin"] - invested.reindex(index, fill_value=0.0)
        nodes["make_whole"] = unpaid.clip(lower=0).where(index.isin(committed)) + 0.0
    return nodes


def _with_margin(frame: pd.DataFrame) -> pd.DataFrame:
    return frame.assign(margin=frame["revenue"] - frame["purchases"] - frame["costs"])


def _totals(record: Record, name: str, weights: Floats) -> dict[Key, float]:
    table = record.result(name)
    return dict(zip(table.keys, table.values @ weights, strict=True))


def _worth(record: Record, end: int) -> Floats:
    """Each flow's energy at the prices of one of its ends. A node that is no balanced bus trades for nothing."""
    flows, duals = record.result("_flows"), record.result("prices")
    if any(outcome.pricing is None for outcome in record.outcomes):
        return np.full(len(flows.keys), np.nan)
    prices = {key[0]: values for key, values in zip(duals.keys, duals.values, strict=True)}
    pairs = zip(flows.keys, flows.values, strict=True)
    return np.array([power @ prices[key[end]] if key[end] in prices else 0.0 for key, power in pairs])


def _reserve_revenue(record: Record) -> dict[Key, float]:
    duals, earned = record.result("reserve_prices"), defaultdict[Key, float](float)
    prices = dict(zip(duals.keys, duals.values, strict=True))
    bids = record.result("_reserves")
    for key, power in zip(bids.keys, bids.values, strict=True):
        if key[:1] in prices:
            earned[key[1:]] += power @ prices[key[:1]]
    return earned


def _costs(record: Record) -> dict[Key, float]:
    """By flow, and for each node what is booked to none of its flows."""
    costs, flows = defaultdict[Key, float](float), set(record.result("_flows").keys)
    for table in (record.table(STEP_COSTS), record.table(LUMP_COSTS, per_step=False)):
        for key, amount in zip(table.keys, np.nansum(table.values, axis=1), strict=True):
            costs[key[2:] if key[2:] in flows else key[:1]] += amount
    return costs
