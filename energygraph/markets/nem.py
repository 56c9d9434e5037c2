"""A battery that trades energy in Australia's National Electricity Market."""

from typing import Any

import numpy as np
import pandas as pd

from energygraph.errors import InputError
from energygraph.graph.cash_flow import CashFlow
from energygraph.graph.flow import Flow
from energygraph.graph.nodes import Node, Sink, Source
from energygraph.graph.storage import GenericStorage
from energygraph.graph.system import EnergySystem
from energygraph.graph.values import Amount, Efficiency, Number, OptionalLimit, Positive
from energygraph.markets.inputs import BATTERY, GRID, Inputs

_USUAL_STRIKE_PRICE = 300


def nem_battery(
    *,
    energy_price: pd.Series,
    power: float,
    capacity: float,
    charge_efficiency: float,
    discharge_efficiency: float,
    min_storage_level: float = 0,
    max_storage_level: float = 1,
    initial_storage_level: float | None = None,
    capital_costs: float | None = None,
    lifetime_throughput: float | None = None,
    annual_throughput_limit: float | None = None,
    initial_throughput: float | None = None,
    cap_contract: float | None = None,
    cap_strike_price: float | None = None,
) -> EnergySystem:
    """A system of the ``"battery"``, the bus ``"grid"`` and the ``"market"``.

    The battery never charges and discharges at once, and may end with any content.

    :param energy_price: Prices by the starts of the steps, without gaps.
    :param power: Most power for charging and for discharging, measured at the grid.
    :param capacity: The energy that it can hold.
    :param charge_efficiency: Share of the energy bought that is stored.
    :param discharge_efficiency: Share of the energy drawn that is sold.
    :param min_storage_level: Least content at the end of each step, as a share of capacity.
    :param max_storage_level: Most content, likewise.
    :param initial_storage_level: Content at the start, likewise. The default is the least.
    :param capital_costs: Price of a new battery per unit of capacity. It is spread over the ``lifetime_throughput``.
    :param lifetime_throughput: The energy that the battery delivers before it is worn out.
    :param annual_throughput_limit: Most energy delivered per year, shared out by the hour.
    :param initial_throughput: Energy delivered before the run, from which ``cumulative_throughput`` counts on.
    :param cap_contract: Power for which a cap was sold. It pays out what the price exceeds the strike price by.
    :param cap_strike_price: 300 if not given.
    """
    inputs = Inputs(energy_price)
    power, capacity = inputs.checked("power", power, Positive), inputs.checked("capacity", capacity, Positive)
    lowest, highest, initial = inputs.levels(min_storage_level, max_storage_level, initial_storage_level)
    battery = GenericStorage(
        BATTERY,
        inputs={inputs.system[GRID]: Flow(nominal_capacity=power)},
        outputs={inputs.system[GRID]: Flow(nominal_capacity=power)},
        nominal_capacity=capacity,
        inflow_conversion_factor=inputs.checked("charge_efficiency", charge_efficiency, Efficiency),
        outflow_conversion_factor=inputs.checked("discharge_efficiency", discharge_efficiency, Efficiency),
        min_storage_level=_after_start(min(lowest, initial), lowest, len(energy_price)),
        max_storage_level=_after_start(max(highest, initial), highest, len(energy_price)),
        initial_storage_level=initial,
        balanced=False,
        exclusive="where_needed",
        throughput_costs=_wear(inputs, capital_costs, lifetime_throughput) * capacity,
        annual_throughput_limit=inputs.optional("annual_throughput_limit", annual_throughput_limit, OptionalLimit),
        initial_throughput=inputs.optional("initial_throughput", initial_throughput, Amount),
    )
    inputs.system.add(battery, _cap(inputs, cap_contract, cap_strike_price))
    return inputs.system


def _after_start(first: float, later: float, steps: int) -> Any:
    """A battery may start outside its levels, and must then get within them in the first step."""
    return later if first == later else np.append(first, np.full(steps, later))


def _wear(inputs: Inputs, capital_costs: Any, lifetime_throughput: Any) -> float:
    """The cost of delivering one unit of energy, per unit of capacity."""
    if capital_costs is None and lifetime_throughput is None:
        return 0
    if capital_costs is None or lifetime_throughput is None:
        raise InputError("capital_costs and lifetime_throughput must be given together")
    money = inputs.checked("capital_costs", capital_costs, Amount)
    return float(money / inputs.checked("lifetime_throughput", lifetime_throughput, Positive))


def _cap(inputs: Inputs, power: Any, strike_price: Any) -> list[Node]:
    """The contract moves money but no power, so its flow stays apart from the grid."""
    if power is None:
        if strike_price is not None:
            raise InputError("cap_strike_price needs a cap_contract")
        return []
    strike = _USUAL_STRIKE_PRICE if strike_price is None else inputs.checked("cap_strike_price", strike_price, Number)
    payout = CashFlow("cap_payout", price=np.maximum(inputs.energy_price - strike, 0), sign=-1)
    contract = Flow(nominal_capacity=inputs.checked("cap_contract", power, Amount), fix=1, cash_flows=[payout])
    buyer = Sink("cap_buyer")
    return [Source("cap_contract", outputs={buyer: contract}), buyer]
