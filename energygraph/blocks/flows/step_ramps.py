"""Ramp limits per step, written in the capacity that is on."""

import numpy as np

from energygraph.blocks.block import Block
from energygraph.blocks.flows.operating_state import OperatingState, scaled
from energygraph.blocks.members import Members


def build(block: Block, flows: Members) -> None:
    add_step_ramps(block, OperatingState(block, flows))


def add_step_ramps(block: Block, unit: OperatingState) -> None:
    r"""``rise`` and ``fall`` hold the ``step_ramps``: ``up``, ``down``, ``startup`` and ``shutdown``.

    .. math::

        f_t - f_{t-1} + r^{above}_t &\le up_t \, C u_{t-1} + startup_t \, C (u_t - u_{t-1}) \\
        f_{t-1} - f_t + r^{below}_t &\le down_t \, C u_t + shutdown_t \, C (u_{t-1} - u_t)
    """
    flows, ramps = unit.flows, unit.flows.part("step_ramps")
    added = unit.started - unit.stopped
    given = ~np.isnan(ramps.initial_power)
    change = unit.flow - unit.flow.previous - ramps.get("initial_power", 0) * (block.time.steps == 0)
    holds = unit.has_previous | given
    rise = scaled(unit.online - added, ramps.up) + added * ramps.startup
    fall = scaled(unit.online, ramps.down) - added * ramps.shutdown
    block.rows("rise", flows, change + unit.above <= rise, where=holds)
    block.rows("fall", flows, unit.below - change <= fall, where=holds)
