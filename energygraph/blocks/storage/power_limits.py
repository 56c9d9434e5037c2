"""Limits that the inputs, outputs and reserves of a storage share."""

import numpy as np

from energygraph.algebra.linear import Floats, Linear
from energygraph.blocks.block import Block
from energygraph.blocks.flows.bounds_and_costs import shares
from energygraph.blocks.flows.operating_state import scaled
from energygraph.blocks.members import Members
from energygraph.blocks.storage.simultaneous_charging import simultaneous_charging_may_pay
from energygraph.graph.flow import power_at
from energygraph.graph.investment import largest


def build(block: Block, storages: Members) -> None:
    if limited := storages.having("shared_power_limit"):
        add_shared_power(block, limited)
    if exclusive := storages.having("exclusive"):
        add_exclusion(block, exclusive)
    if bidding := storages.within(block.keys_of("reserves.bid")):
        add_reserve_headroom(block, bidding)


def add_shared_power(block: Block, storages: Members) -> None:
    r"""``shared_power``: charging, discharging and all bids fit in the ``shared_power_limit``.

    .. math:: f_{i,t} + f_{o,t} + \sum r_t \le P
    """
    used = block.inflow(storages) + block.outflow(storages) + block.find("reserves.bid", storages)
    block.rows("shared_power", storages, used <= storages.shared_power_limit)


def add_exclusion(block: Block, storages: Members) -> None:
    r"""``charge_only`` and ``discharge_only``: where ``exclusive`` holds, the binary ``charging`` picks a direction.

    .. math:: f_{i,t} \le P_i \, b_t, \qquad f_{o,t} \le P_o (1 - b_t)

    With ``"where_needed"``, :math:`b_t` may be a fraction in steps in which doing both would lose money: where a market
    on the bus takes any amount at the price :math:`p_t`, and :math:`(1 - \eta) p_t + c_i + \eta \, c_o > 0`. Here
    :math:`\eta` is the round-trip efficiency; :math:`c_i` and :math:`c_o` are the costs of charging and discharging.
    """
    holds = storages.each(lambda storage: isinstance(storage.exclusive, str) or storage.exclusive) > 0.5
    needed = storages.each(
        lambda storage: not isinstance(storage.exclusive, str) or simultaneous_charging_may_pay(block, storage)
    )
    charging = block.variable("charging", storages, upper=holds, integer=holds & (needed != 0))
    most_in, most_out = most_power(storages, storages.input_flows()), most_power(storages, storages.output_flows())
    block.rows("charge_only", storages, block.inflow(storages) <= charging * most_in, where=holds)
    block.rows("discharge_only", storages, block.outflow(storages) <= (1 - charging) * most_out, where=holds)


def add_reserve_headroom(block: Block, storages: Members) -> None:
    r"""``headroom_up`` and ``headroom_down``: a bid is met by raising one direction or lowering the other.

    .. math:: r^{up}_t \le (M C_o - f_o) + (f_i - m C_i), \qquad r^{down}_t \le (M C_i - f_i) + (f_o - m C_o)
    """

    def room(flows: Members) -> tuple[Linear, Linear]:
        least, most = shares(flows)
        capacity, flow = block.find("flows.capacity", flows, otherwise=1.0), block.flow(flows)
        above, below = scaled(capacity, most) - flow, flow - capacity * least
        return above.sum_into(flows.parents, len(storages)), below.sum_into(flows.parents, len(storages))

    (more_in, less_in), (more_out, less_out) = room(storages.input_flows()), room(storages.output_flows())
    block.rows("headroom_up", storages, block["reserves.up"].of(storages) <= more_out + less_in)
    block.rows("headroom_down", storages, block["reserves.down"].of(storages) <= more_in + less_out)


def most_power(storages: Members, flows: Members) -> Floats:
    """The most that can pass through all inputs, or all outputs, of each storage."""
    most = shares(flows)[1]
    each = power_at(most, flows.each(lambda flow: largest(flow.nominal_capacity)))
    total = Linear(len(flows), (), each).sum_into(flows.parents, len(storages)).constant
    return np.minimum(total, storages.get("shared_power_limit", np.inf))
