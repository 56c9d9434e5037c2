"""Which block claims which nodes and flows, in the order in which they are built."""

from collections.abc import Callable
from typing import NamedTuple

from energygraph.blocks import (
    buses,
    cash_flows,
    commitment,
    cost_curves,
    flows,
    gradients,
    headroom,
    interconnectors,
    limits,
    lines,
    markets,
    polynomials,
    ramping,
    reserves,
    sources,
    storage_power,
    storage_reach,
    storages,
    throughput,
    transformers,
)
from energygraph.blocks.block import Block
from energygraph.blocks.demand_response import diw, dlr, ier, interval, load, tud
from energygraph.blocks.members import Members
from energygraph.graph.demand_response import DemandResponse
from energygraph.graph.flow import Flow
from energygraph.graph.limits import TotalLimit
from energygraph.graph.lines import Interconnector, Line
from energygraph.graph.market import Market
from energygraph.graph.nodes import Bus, CurtailableSource, Transformer
from energygraph.graph.part import Part
from energygraph.graph.polynomial import PolynomialTransformer
from energygraph.graph.reserve import Reserve
from energygraph.graph.storage import GenericStorage


class Claim(NamedTuple):
    #: The name of the Pyomo block. Several claims may write to one.
    block: str
    kind: type[Part]
    build: Callable[[Block, Members], None]
    #: If there are any, only parts with one of these fields are claimed.
    having: tuple[str, ...] = ()


#: A block may use what those before it declared.
CLAIMS = [
    Claim("flows", Flow, flows.build),
    Claim("commitment", Flow, commitment.build, ("commitment",)),
    Claim("reserves", Reserve, reserves.build),
    Claim("headroom", Flow, headroom.build),
    Claim("gradients", Flow, gradients.build, gradients.FIELDS),
    Claim("ramping", Flow, ramping.build, ("ramp_frequency",)),
    Claim("cost_curves", Flow, cost_curves.build, ("cost_curve",)),
    Claim("buses", Bus, buses.build),
    Claim("sources", CurtailableSource, sources.build),
    Claim("transformers", Transformer, transformers.build),
    Claim("polynomials", PolynomialTransformer, polynomials.build),
    Claim("storages", GenericStorage, storages.build),
    Claim("storages", GenericStorage, storage_power.build),
    Claim("storages", GenericStorage, storage_reach.build),
    Claim("storages", GenericStorage, throughput.build, throughput.FIELDS),
    Claim("lines", Line, lines.build),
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
    Claim("limits", TotalLimit, limits.build),
]
