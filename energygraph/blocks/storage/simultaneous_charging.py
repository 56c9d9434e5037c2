"""Finds the steps in which it cannot pay a storage to waste energy by charging and discharging at once.

Charge one unit less, and discharge less by the round-trip efficiency: the content stays as it was, and the bus has the
losses to spare. If a market takes them at a gain, and nothing else holds the two flows up, no optimum does both.
"""

from typing import Any

import numpy as np

from energygraph.blocks.block import Block
from energygraph.graph.at_most import AtMost
from energygraph.graph.market import Market
from energygraph.graph.nodes import flows_of
from energygraph.graph.part import Part
from energygraph.graph.peak_charge import PeakCharge
from energygraph.graph.rounding import peak
from energygraph.graph.selection import pick_flows, weights_of
from energygraph.graph.snapshot import Key, Snapshot
from energygraph.graph.storage import GenericStorage
from energygraph.graph.sum_limits import FlowLimit

#: With any other field, lowering a flow or selling more might break a rule or cost money that is not counted here.
_HARMLESS_ON_FLOWS = {"nominal_capacity", "variable_costs", "maximum", "full_load_time_max"}
_HARMLESS_ON_MARKETS = {
    "label",
    "carrier",
    "inputs",
    "outputs",
    "bus",
    "price",
    "spread",
    "buy_limit",
    "sell_limit",
    "emission_factor",
}
#: A gain below this share of the largest price or cost is a tie to the solver, which might then do both.
_NOTICEABLE = 1e-6


def simultaneous_charging_may_pay(block: Block, storage: GenericStorage) -> Any:
    """One truth value, or one for each step of the run. It is true wherever the opposite cannot be shown."""
    ruled = block.time.once("flows under a rule", lambda: _ruled_flows(block.system))
    if not _stands_alone(block, storage) or not ruled.isdisjoint(flows_of(storage)):
        return True
    [(bus, charge)], [discharge] = storage.inputs.items(), storage.outputs.values()
    returned = np.multiply(storage.inflow_conversion_factor, storage.outflow_conversion_factor)
    saved = charge.variable_costs + returned * np.add(discharge.variable_costs, storage.throughput_costs)
    may_pay = np.True_
    for market in (block.system.nodes[label] for label in block.system.nodes[bus].outputs):
        if type(market) is Market and _has_only(market, _HARMLESS_ON_MARKETS) and (bus, market.label) not in ruled:
            gain = saved + (1 - returned) * (market.price - np.divide(market.spread, 2))
            hours = block.time.run.hours
            tie = _NOTICEABLE * peak((np.abs(saved) + np.abs(market.price) + market.spread) * hours)
            may_pay = may_pay & ((gain * hours <= tie) | np.isfinite(market.sell_limit))
    return may_pay


def _stands_alone(block: Block, storage: GenericStorage) -> bool:
    """Whether it trades with one bus through two plain flows, and holds no reserve."""
    flows = [*storage.inputs.values(), *storage.outputs.values()]
    return (
        type(storage) is GenericStorage
        and len(flows) == 2
        and storage.inputs.keys() == storage.outputs.keys() <= block.system.buses
        and all(_has_only(flow, _HARMLESS_ON_FLOWS) for flow in flows)
        and (storage.label,) not in block.keys_of("reserves.bid")
    )


def _ruled_flows(system: Snapshot) -> set[Key]:
    rules = [part for part in system.parts.values() if isinstance(part, FlowLimit | PeakCharge | AtMost)]
    picks = [getattr(rule, field, None) or {} for rule in rules for field in ("flows", "share_of", "running")]
    return {key for selectors in picks for key in weights_of(system, selectors, pick_flows)}


def _has_only(part: Part, names: set[str]) -> bool:
    return not any(map(part.is_given, part.__dataclass_fields__.keys() - names))
