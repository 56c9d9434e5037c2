"""What it costs to change a flow."""

import numpy as np

from energygraph.blocks.block import Block
from energygraph.blocks.members import Members
from energygraph.graph.flow import Flow

FIELDS = ("ramp_up_costs", "ramp_down_costs")


def build(block: Block, flows: Members) -> None:
    add_ramp_costs(block, flows)


def add_ramp_costs(block: Block, flows: Members) -> None:
    r"""``ramp`` splits a change into ``rise`` and ``fall``, which cost ``ramp_up_costs`` and ``ramp_down_costs``.

    .. math:: f_t - f_{t-1} = r^+_t - r^-_t

    The first step is free, unless the flow has an ``initial_output`` or a commitment that starts off.
    """
    flow = block.flow(flows)
    power = flows.each(lambda flow: flow.step_ramps and flow.step_ramps.initial_power)
    before = flow.previous + np.nan_to_num(power) * (block.time.steps == 0)
    known = (block.time.steps > 0) | (flows.each(_has_known_start) == 1) | ~np.isnan(power)
    rise, fall = (block.variable(name, flows, upper=np.where(known, np.inf, 0)) for name in ("rise", "fall"))
    block.rows("ramp", flows, flow - before == rise - fall, where=known)
    block.cost("ramping", flows, rise * flows.ramp_up_costs + fall * flows.ramp_down_costs)
    block.program.add_opposites(rise, fall)


def _has_known_start(flow: Flow) -> bool:
    return flow.initial_output is not None or (flow.commitment is not None and not flow.commitment.initial_status)
