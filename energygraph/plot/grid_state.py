"""The prices of buses and the loading of what joins them, with a place for each bus."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import networkx as nx
import numpy as np

from energygraph.algebra.linear import Floats
from energygraph.results.record import Record
from energygraph.results.totals import branches, carried_power, flow_capacities, main_flows, node_capacities


class Branch(NamedTuple):
    label: str
    ends: tuple[str, str]
    #: As a share of its capacity; NaN if it has none.
    loading: float


class GridState(NamedTuple):
    places: dict[str, Floats]
    prices: dict[str, float]
    branches: list[Branch]
    #: How much longer a unit of y is to be drawn than one of x.
    aspect: float


def grid_state(record: Record, step: int | None, positions: Mapping[str, Any]) -> GridState:
    """In one step, or as means over the run. Buses without a position go near their neighbours."""
    hours = record.weighted_hours
    shares = hours / hours.sum() if step is None else np.arange(len(hours)) == step
    counted, duals = np.flatnonzero(shares), record.result("prices")
    means = (duals.values[:, counted] / hours[counted]) @ shares[counted]
    prices = {key[0]: float(price) for key, price in zip(duals.keys, means, strict=True)}
    joins = _branches(record, shares)
    graph = nx.Graph([branch.ends for branch in joins])
    given = {label: np.asarray(place, float) for label, place in positions.items() if label in record.buses}
    graph.add_nodes_from(given or ([] if graph else prices))
    if not given:
        return GridState(
            nx.kamada_kawai_layout(graph) if len(graph) > 2 else nx.circular_layout(graph), prices, joins, 1.0
        )
    places = dict(given)
    for label, path in nx.multi_source_dijkstra_path(graph, set(given)).items():
        places.setdefault(
            label, np.mean([given[one] for one in graph[label] if one in given] or [given[path[0]]], axis=0)
        )
    corners = np.array(list(given.values()))
    is_geographic = (abs(corners) <= (180, 85)).all()
    aspect = 1 / np.cos(np.radians(corners[:, 1].mean())) if is_geographic else 1.0
    return GridState(places, prices, [branch for branch in joins if branch.ends[0] in places], float(aspect))


def _branches(record: Record, shares: Floats) -> list[Branch]:
    flows, rows, capacities = record.result("_flows"), main_flows(record), flow_capacities(record)
    carried, sizes, found = carried_power(record), node_capacities(record), []
    for label, ends in branches(record).items():
        if label in carried:
            power, capacity = carried[label], sizes.get(label, np.nan)
        else:
            power, capacity = abs(flows.values[rows[label]]), capacities[rows[label]]
        found.append(Branch(label, ends, float(power @ shares / capacity) if capacity > 0 else np.nan))
    return found
