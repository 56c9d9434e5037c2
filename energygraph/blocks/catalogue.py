"""Which block claims which nodes and flows, in the order in which they are built."""

from collections.abc import Callable
from typing import NamedTuple

from energygraph.blocks.block import Block
from energygraph.blocks.commitment import maintenance, status_and_minimum_times
from energygraph.blocks.conversion import extraction_turbine, part_load, polynomials, transformers
from energygraph.blocks.demand_response import diw, dlr, ier, interval, load, tud
from energygraph.blocks.flows import (
    bounds_and_costs,
    cash_flows,
    cost_curves,
    curtailable_sources,
    operating_range,
    quadratic_costs,
    ramp_costs,
    ramp_frequency,
    ramp_limits,
    step_ramps,
)
from energygraph.blocks.limits import capacity_limits, cardinality, emissions_and_budgets, flow_limits, peak_charges
from energygraph.blocks.members import Members
from energygraph.blocks.network import bus_balance, interconnectors, markets, power_flow
from energygraph.blocks.reserves import bids_and_requirements
from energygraph.blocks.storage import end_of_window_bounds, power_limits, state_of_charge, throughput
from energygraph.graph.at_most import AtMost
from energygraph.graph.demand_response import DemandResponse
from energygraph.graph.extraction import ExtractionTurbineCHP
from energygraph.graph.flow import Flow
from energygraph.graph.limits import TotalLimit
from energygraph.graph.lines import Interconnector, Line
from energygraph.graph.market import Market
from energygraph.graph.nodes import Bus, CurtailableSource, Transformer
from energygraph.graph.part import Part
from energygraph.graph.part_load import PiecewiseTransformer
from energygraph.graph.peak_charge import PeakCharge
from energygraph.graph.polynomial import PolynomialTransformer
from energygraph.graph.reserve import Reserve
from energygraph.graph.storage import GenericStorage
from energygraph.graph.sum_limits import CapacityLimit, FlowLimit


class Claim(NamedTuple):
    #: The name of the Pyomo block. Several claims may write to one.
    block: str
    kind: type[Part]
    build: Callable[[Block, Members], None]
    #: If there are any, only parts with one of these fields are claimed.
    having: tuple[str, ...] = ()


#: A block may use what those before it declared.
CLAIMS = [
    Claim("flows", Flow, bounds_and_costs.build),
    Claim("commitment", Flow, status_and_minimum_times.build, ("commitment",)),
    Claim("reserves", Reserve, bids_and_requirements.build),
    Claim("headroom", Flow, operating_range.build),
    Claim("gradients", Flow, ramp_limits.build, ramp_limits.FIELDS),
    Claim("step_ramps", Flow, step_ramps.build, ("step_ramps",)),
    Claim("maintenance", Flow, maintenance.build, ("maintenance",)),
    Claim("ramping", Flow, ramp_frequency.build, ("ramp_frequency",)),
    Claim("gradients", Flow, ramp_costs.build, ramp_costs.FIELDS),
    Claim("cost_curves", Flow, cost_curves.build, ("cost_curve",)),
    Claim("cost_curves", Flow, quadratic_costs.build, ("quadratic_costs",)),
    Claim("buses", Bus, bus_balance.build),
    Claim("sources", CurtailableSource, curtailable_sources.build),
    Claim("transformers", Transformer, transformers.build),
    Claim("transformers", PiecewiseTransformer, part_load.build),
    Claim("transformers", ExtractionTurbineCHP, extraction_turbine.build),
    Claim("polynomials", PolynomialTransformer, polynomials.build),
    Claim("storages", GenericStorage, state_of_charge.build),
    Claim("storages", GenericStorage, power_limits.build),
    Claim("storages", GenericStorage, end_of_window_bounds.build),
    Claim("storages", GenericStorage, throughput.build, throughput.FIELDS),
    Claim("storages", GenericStorage, end_of_window_bounds.build_for_throughput, throughput.LIMITS),
    Claim("lines", Line, power_flow.build),
    Claim("interconnectors", Interconnector, interconnectors.build),
    Claim("markets", Market, markets.build),
    Claim("demand_response", DemandResponse, load.build),
    Claim("interval_balance", DemandResponse, interval.build),
    Claim("diw", DemandResponse, diw.build),
    Claim("dlr", DemandResponse, dlr.build),
    Claim("ier", DemandResponse, ier.build),
    Claim("tud", DemandResponse, tud.build),
    Claim("cash_flows", Flow, cash_flows.build_for_flows, ("cash_flows",)),
    Claim("cash_flows", GenericStorage, cash_flows.build_for_storages, ("cash_flows",)),
    Claim("limits", TotalLimit, emissions_and_budgets.build),
    Claim("limits", FlowLimit, flow_limits.build),
    Claim("limits", CapacityLimit, capacity_limits.build),
    Claim("limits", PeakCharge, peak_charges.build),
    Claim("limits", AtMost, cardinality.build),
]
