"""From an investment study to a system that can roll."""

import copy
import warnings
from typing import Any

import numpy as np

from energygraph.errors import EnergyGraphWarning, InputError
from energygraph.graph.at_most import AtMost
from energygraph.graph.investment import Investment
from energygraph.graph.limits import EmissionLimit, InvestmentBudget, investing
from energygraph.graph.nodes import Node
from energygraph.graph.part import label_of
from energygraph.graph.snapshot import Key
from energygraph.graph.storage import INVEST_RELATIONS, GenericStorage
from energygraph.graph.sum_limits import FlowLimit
from energygraph.graph.system import EnergySystem, snapshot_of
from energygraph.results.results import Results, record_of


def fix_capacities(system: EnergySystem, results: Results) -> EnergySystem:
    """A copy of the system in which every investment is the capacity that the results chose.

    Investment budgets, relations and ``AtMost(built=...)`` are left out. A storage without an initial level gets the
    one of the results.
    Of a plan, give the system and the results of one run: ``plan[2040, "dry"]`` and ``results[2040, "dry"]``.
    """
    snapshot = snapshot_of(system)
    tables = map(record_of(results).result, ("_inherited", "_capacity"))
    inherited, standing = (dict(zip(table.keys, table.values[:, 0].tolist(), strict=True)) for table in tables)
    fixed, added = system.copy(), dict(results.investments.items())
    for node in (item for item in fixed if isinstance(item, Node)):
        vars(node).update(inputs=dict(node.inputs), outputs=dict(node.outputs))  # nodes may share a dict
    for key in investing(snapshot):
        name = key if len(key) == 2 else key[0]
        if name not in added:
            raise InputError(f"{snapshot.describe(key)} has an Investment, but the results have none for it")
        plan: Investment = snapshot.parts[key].nominal_capacity
        size = plan.existing + inherited.get(key, 0.0) + float(added[name])
        # Only the results know which units stand in their period.
        _own_part(fixed, key).nominal_capacity = standing[key] if plan.existing_units else size
    fixed.remove(*(item for item in fixed if _binds_investments(item)))
    for storage in (item for item in fixed if isinstance(item, GenericStorage)):
        vars(storage).update(dict.fromkeys(INVEST_RELATIONS))
        if storage._chooses_start() and storage.label in results.storage_content:
            checked, size = snapshot.nodes[storage.label], float(storage.nominal_capacity)  # type: ignore[arg-type]
            level = results.storage_content[storage.label].iloc[0] / size if size else 0.0
            lowest, highest = (np.ravel(bound)[0] for bound in (checked.min_storage_level, checked.max_storage_level))
            storage.initial_storage_level = float(np.clip(level, lowest, highest))
    if (record_of(results).weights != 1).any():
        _warn_of_totals(fixed)
    return fixed


def _warn_of_totals(system: EnergySystem) -> None:
    for item in system:
        is_amount = isinstance(item, FlowLimit) and item.per == "run" and item.share_of is None
        if is_amount or isinstance(item, EmissionLimit):
            text = f"{item.label!r} bounded a weighted sum in the plan, but the copy has no weights; scale it down"
            warnings.warn(text, EnergyGraphWarning, stacklevel=3)


def _binds_investments(item: Any) -> bool:
    return isinstance(item, InvestmentBudget) or (isinstance(item, AtMost) and item.built is not None)


def _own_part(system: EnergySystem, key: Key) -> Any:
    """The node or flow. One ``Flow`` object may serve several edges, so the edge gets a copy of its own."""
    if len(key) == 1:
        return system[key[0]]
    flow = copy.copy(system[key])
    for edges, other in ((system[key[0]].outputs, key[1]), (system[key[1]].inputs, key[0])):
        edges.update({node: flow for node in edges if label_of(node) == other})
    return flow
