"""What all demand response has, whatever its formulation."""

import numpy as np

from energygraph.algebra.quantity import Quantity
from energygraph.blocks.block import Block
from energygraph.blocks.members import Members
from energygraph.graph.demand_response import DemandResponse
from energygraph.graph.formulations import DIW, DLR


def build(block: Block, units: Members) -> None:
    increase, decrease, shed = add_changes(block, units)
    add_load(block, units, increase, decrease, shed)
    add_energy_owed(block, units, increase, decrease)
    add_costs(block, units, increase, decrease, shed)
    for name in ("baseline", "increase", "decrease", "shed", "owed"):
        block.publish(name, f"_{name}")
    block.publish("loss", "_shifting_loss")


def add_changes(block: Block, units: Members) -> tuple[Quantity, Quantity, Quantity]:
    r"""``increase`` :math:`u`, ``decrease`` :math:`d` and ``shed`` :math:`s` keep within two capacities.

    These are ``capacity_up`` :math:`U` and ``capacity_down`` :math:`D`. The second bound is the row ``reduction``, and
    the third the row ``combined_limit``.

    .. math:: u_t \le U_t, \qquad d_t + s_t \le D_t, \qquad u_t + d_t + s_t \le \max(U_t, D_t)
    """
    up = block.expression("capacity_up", units, units.get("capacity_up", 0)).constant
    down = block.expression("capacity_down", units, units.capacity_down).constant
    increase = block.variable("increase", units, upper=up)
    decrease = block.variable("decrease", units, upper=np.where(units.allow_shift, down, 0.0))
    shed = block.variable("shed", units, upper=np.where(units.allow_shed, down, 0.0))
    block.rows("reduction", units, decrease + shed <= down, where=units.allow_shift * units.allow_shed > 0)
    combined = increase + decrease + shed <= np.maximum(up, down)
    block.rows("combined_limit", units, combined, where=units.each(_is_combined) > 0)
    return increase, decrease, shed


def add_load(block: Block, units: Members, increase: Quantity, decrease: Quantity, shed: Quantity) -> None:
    r"""``load``: the flow into the unit is the ``baseline`` :math:`b`, which is its ``demand``, with these changes.

    .. math:: f_t = b_t + u_t - d_t - s_t
    """
    baseline = block.expression("baseline", units, units.demand)
    block.rows("load", units, block.inflow(units) - increase + decrease + shed == baseline)


def add_energy_owed(block: Block, units: Members, increase: Quantity, decrease: Quantity) -> None:
    r"""``balance``: the energy ``owed`` after a step starts from 0, and is negative if load was brought forward.

    .. math:: O_t = O_{t-1} + \tau (d_t - \eta \, u_t)

    With the ``efficiency`` :math:`\eta`, the power :math:`(1 - \eta) u_t` is the ``loss``. Each formulation says when
    nothing may be owed. That includes the last step of the run, and of every window.
    """
    owed = block.variable("owed", units, lower=-np.inf)
    block.rows("balance", units, owed == owed.previous + (decrease - increase * units.efficiency) * block.time.hours)
    lossy = units.having("efficiency")
    block.expression("loss", lossy, increase.of(lossy) * (1 - lossy.efficiency))
    if lossless := units.where(lambda unit: unit.efficiency == 1):
        block.program.add_opposites(increase.of(lossless), decrease.of(lossless))


def add_costs(block: Block, units: Members, increase: Quantity, decrease: Quantity, shed: Quantity) -> None:
    r"""With ``increase_costs``, ``decrease_costs`` and ``shed_costs``, a unit costs

    .. math:: \tau (c^{up}_t u_t + c^{down}_t d_t + c^{shed}_t s_t)
    """
    for kind, power in {"increase": increase, "decrease": decrease, "shed": shed}.items():
        paying = units.having(f"{kind}_costs")
        block.cost(kind, paying, power.of(paying) * (paying.get(f"{kind}_costs") * block.time.hours))


def _is_combined(unit: DemandResponse) -> bool:
    if unit.combined_limit is None:
        return unit.allow_shift and isinstance(unit.formulation, DIW | DLR)
    return unit.combined_limit
